use lslvm_bytecode::GlobalId;
use serde_json::json;

use super::*;
use crate::report::fingerprint;
use crate::{Inspection, diff};

const RING: &str = "xmroption objects;
    class Node { public integer value; public Node next; }
    Node first;
    Node alias;
    grow(integer count) {
        first = new Node();
        alias = first;
        while (--count) { alias.next = new Node(); alias = alias.next; }
        alias.next = first;
    }
    default { state_entry() { grow(SIZE); alias.value = LAST; } }";

fn ring(size: usize, last: i32) -> World {
    settled(&RING.replace("SIZE", &size.to_string()).replace("LAST", &last.to_string()))
}

fn text_of(world: &World) -> String {
    Inspection(world).paragraphs().collect()
}

fn changes(before: &World, after: &World) -> Vec<String> {
    let of_scripts = diff(before, after)
        .into_iter()
        .filter(|it| it.subject == "a.lsl" && it.path != "(program)");
    of_scripts.map(|difference| difference.to_string()).collect()
}

#[test]
fn cycles_and_sharing_are_marked() {
    let world = ring(2, 7);
    let text = text_of(&world);
    assert!(
        text.contains(
            "Node first = Node#1 {value: 0, next: Node#2 {value: 7, next: <cycle to Node#1>}}"
        ),
        "{text}"
    );
    assert!(text.contains("Node alias = <same as Node#2>"), "{text}");
    let globals = &json!(Inspection(&world))["scripts"][0]["globals"];
    assert_eq!(
        globals[0]["value"]["fields"][1]["value"]["fields"][1]["value"],
        json!({"ref": 1, "cycle": true})
    );
    assert_eq!(
        globals[1],
        json!({"name": "alias", "type": "Node", "value": {"ref": 2, "cycle": false}})
    );
}

#[test]
fn a_long_chain_is_shown_whole_and_compared_without_recursion() {
    let (before, after) = (ring(20_000, 1), ring(20_000, 2));
    assert_eq!(text_of(&before).matches("value: ").count(), 20_000);
    let json = serde_json::to_string(&Inspection(&before)).unwrap();
    assert!(serde_json::from_str::<serde_json::Value>(&json).is_ok());
    let expected = format!("a.lsl: first…{}.value 1 → 2", ".next".repeat(23));
    assert_eq!(changes(&before, &after), [expected]);
}

#[test]
fn differences_are_named_by_path() {
    let shop = |statements: &str| {
        settled(&format!(
            r#"xmroption arrays; xmroption objects;
            class Item {{ public integer count = 3; }}
            array stock; list log = [1, 2]; list order = [1, 2]; float[,] grid = new float[,](2, 2);
            default {{ state_entry() {{
                stock["apples"] = new Item(); stock["pears"] = 1; {statements}
            }} }}"#
        ))
    };
    let after = shop(
        r#"((Item)stock["apples"]).count--; stock["pears"] = undef; stock[5] = "five";
        log += 3; order = [0] + order; grid[1, 0] = 0.5; llSetTimerEvent(2);"#,
    );
    let expected = [
        "a.lsl: (timer) off → every 2 s",
        r#"a.lsl: stock["apples"].count 3 → 2"#,
        r#"a.lsl: stock["pears"] removed: 1"#,
        r#"a.lsl: stock[5] added: "five""#,
        "a.lsl: log[2] added: 3",
        "a.lsl: order [1, 2] → [0, 1, 2]",
        "a.lsl: grid[1, 0] 0.0 → 0.5",
    ];
    assert_eq!(changes(&shop(""), &after), expected);
    assert_eq!(diff(&after, &World::load(&after.save()).unwrap()), []);
}

#[test]
fn what_a_script_does_to_its_prim_is_a_difference() {
    let doing = |statement| settled(&format!("default {{ state_entry() {{ {statement} }} }}"));
    let found = diff(&doing(""), &doing(r#"llLinksetDataWrite("k", "v");"#));
    assert!(
        found.iter().any(|it| it.to_string() == r#"Object: (linkset data.k) added: "v""#),
        "{found:?}"
    );
}

#[test]
fn a_large_value_that_is_shared_is_compared_once() {
    let sharing = |last: i32| {
        settled(&format!(
            r#"xmroption arrays; array copies;
            default {{ state_entry() {{
                string s = "x"; integer i;
                for (i = 0; i < 22; i++) s += s;
                list l = [s];
                for (i = 0; i < 15; i++) l += l;
                l += {last};
                for (i = 0; i < 5000; i++) copies[i] = l;
            }} }}"#
        ))
    };
    let before = sharing(1);
    assert_eq!(changes(&before, &sharing(1)), [""; 0]);
    let prints = [&before, &World::load(&before.save()).unwrap(), &sharing(2)]
        .map(|world| fingerprint(world.scripts().next().unwrap().vm().see_global(GlobalId(0))));
    assert!(prints[0] == prints[1] && prints[0] != prints[2]);
    let found = changes(&before, &sharing(2));
    assert_eq!((found.len(), found[0].as_str()), (5000, "a.lsl: copies[0][32768] 1 → 2"));
}

#[test]
fn a_delegate_of_a_function_is_shown_without_parts() {
    let source = "yoption objects; delegate D(); f() {} D d = f; default { timer() {} }";
    let text = text_of(&settled(source));
    assert!(text.contains("D d = D \"f()\"\n"), "{text}");
}
