use super::*;

const SHOP: &str = r#"xmroption arrays; xmroption objects; xmroption chars;
class Item {
    public static integer made;
    private integer count = 3;
    public vector place;
    public Item next;
    public integer Sell(integer how_many) {
        count -= how_many;
        return count;
    }
}
class Fruit : Item {}
array stock;
list names = ["apples", 2.5];
integer[,] grid = new integer[,](2, 3);
Item none;
key owner = NULL_KEY;
float price;
default { state_entry() {
    Item item = new Fruit();
    stock["apples"] = item;
    stock[1, "b"] = 'x';
    grid[1, 2] = 9;
    item.Sell(1);
} }"#;

fn in_shop() -> Session {
    let mut session = Session::of(SHOP);
    session.does("break 9").does("continue");
    session
}

#[test]
fn accesses_reach_locals_fields_globals_and_elements() {
    in_shop()
        .prints("how_many + count", "3")
        .prints("this.place.z", "0.0")
        .prints("made + Item.made", "0")
        .prints(r#"stock["apples"].count"#, "2")
        .prints("((Item)stock[llList2String(names, 0)]).count * 2", "4")
        .prints(r#"stock[1, "b"]"#, "'x'")
        .prints(r#"stock["pears"]"#, "undef")
        .prints("grid[1, count]", "9")
        .prints("grid.Length + stock.count", "8")
        .prints("names[1]", "2.5")
        .does("frame 1")
        .prints("item", "Fruit {count: 2, place: <0.0, 0.0, 0.0>, next: undef}");
}

#[test]
fn the_rest_is_the_language_itself() {
    in_shop()
        .prints("7 / 2 + 0x10", "19")
        .prints(r#"llToUpper("a;b") + (string)1.5e0"#, r#""A;B1.500000""#)
        .prints("<1, count, 3> * 2", "<2.0, 4.0, 6.0>")
        .prints("names + [count]", r#"["apples", 2.5, 2]"#)
        .prints("owner == NULL_KEY ? PI > 3 : FALSE", "1")
        .prints(r#"this == stock["apples"]"#, "1")
        .prints("[this is Fruit, none is Item, none is undef, next == undef]", "[1, 0, 1, 1]")
        .prints("none != undef &&& none.count > 0", "0");
}

#[test]
fn second_life_has_its_own_floats() {
    let world = world_in(
        Dialect::SecondLife,
        &[("a.lsl", "float f = 0.1; default { state_entry() { f = 1; } }")],
    );
    Session::on(Timeline::new(world)).prints("f", "0.1").prints("16777217.0 + f", "16777216.0");
}

#[test]
fn what_cannot_be_evaluated_says_why_and_changes_nothing() {
    let mut session = in_shop();
    let before = session.0.world().save();
    let deep = format!("{}1{}", "(".repeat(60), ")".repeat(60));
    for (expression, why) in [
        ("none.count", "cannot read `none`: undef has no field `count`"),
        ("grid[2, 0]", "has no element at that index"),
        ("count / 0", "DivideByZeroException"),
        ("count++", "only `set` does"),
        ("llSay(0, \"hi\")", "it has no value"),
        ("llFrand(1)", "only pure functions"),
        ("this.Sell(1)", "cannot be called here"),
        ("1; } f() { 2", "has no place in an expression"),
        ("(1", "a `)` is missing"),
        ("grid[", "a `]` is missing"),
        ("(", "a `)` is missing"),
        ("\"open", "a closing \" is missing"),
        (&deep, "nest at most"),
        (&"1".repeat(65_537), "at most 65536 bytes"),
    ] {
        let answer = session.answer(&format!("print {expression}"));
        assert!(answer.starts_with("error: ") && answer.contains(why), "{expression}: {answer}");
    }
    assert!(session.0.world().save() == before);
}

#[test]
fn set_stores_as_an_assignment_would() {
    in_shop()
        .check("set price = count", "price = 2.0")
        .check("set place.y = 4", "place.y = 4.0")
        .check("set grid[0, 1] = 5", "grid[0, 1] = 5")
        .check(r#"set names[0] = "pears""#, r#"names[0] = "pears""#)
        .check(r#"set stock["new"] = [1, 2]"#, r#"stock["new"] = [1, 2]"#)
        .check("set stock[1, \"b\"] = undef", "stock[1, \"b\"] = undef")
        .check(
            "set next = this",
            "next = Fruit#1 {count: 2, place: <0.0, 4.0, 0.0>, next: <cycle to Fruit#1>}",
        )
        .check("set none = stock", "error: the value does not fit the type Item")
        .check("set 1 + 2 = 3", "error: only a variable, a field or an element can be set")
        .check("set stock.count = 3", "error: that part of array cannot be set by itself")
        .prints("stock.count", "2");
}
