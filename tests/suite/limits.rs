//! Past each limit comes a clear refusal, and long things that do not nest just work. All of it is
//! under a cap on memory and on processor time, which only runaway work would meet.
#![cfg(target_os = "linux")]

mod programs;
mod source;
mod tools;
mod world;

use crate::support::{Outcome, Sandbox, script};

pub(crate) const CAP: &str = "ulimit -v 2000000; ulimit -t 120";

fn run(source: &str, flags: &[&str]) -> Outcome {
    let sandbox = Sandbox::new().with("main.lsl", source);
    sandbox.run_after(CAP, &[&["run", "main.lsl"], flags].concat())
}

fn numbered(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect()
}

#[track_caller]
fn assert_refused(declarations: &str, reason: &str) {
    let outcome = run(&format!("yoption allowall;\n{declarations}\n{}", script("")), &[]);
    outcome.exits(1).reports(reason).prints("");
}

#[test]
fn too_much_source_is_refused() {
    run(&" ".repeat((8 << 20) + 1), &[]).exits(1).reports("larger than 8 MiB");
    let parentheses = format!("integer a = {}1{};", "(".repeat(100_000), ")".repeat(100_000));
    assert_refused(&parentheses, "nested more than 1000 levels");
    assert_refused(&format!("f() {}", "{".repeat(100_000)), "nested more than 1000 levels");
    assert_refused(&"integer = `;\n".repeat(2000), "no more than 1000 errors");
}

#[test]
fn too_much_preprocessing_is_refused() {
    let doubling = numbered(40, |n| format!("#define M{} M{n} M{n}\n", n + 1));
    let bomb = format!("#define M0 \"{}\"\n{doubling}M40", "x".repeat(2000));
    assert_refused(&bomb, "macro expansion passes its limit");
    let calls = format!("#define F(x) x\n{}1{}", "F(".repeat(300), ")".repeat(300));
    assert_refused(&calls, "macro calls nest more than 200");
}

#[test]
fn too_many_includes_are_refused() {
    let include = |n| format!("#include \"{n}.lsl\"\n");
    let sandbox = Sandbox::new().with("deep.lsl", include(0));
    sandbox.write("wide.lsl", numbered(600, |n| include(100 + n)));
    (0..100).for_each(|n| sandbox.write(&format!("{n}.lsl"), include(n + 1)));
    (100..700).for_each(|n| sandbox.write(&format!("{n}.lsl"), ""));
    sandbox.run_after(CAP, &["check", "deep.lsl"]).exits(1).reports("more than 64");
    sandbox.run_after(CAP, &["check", "wide.lsl"]).exits(1).reports("500");
}

#[test]
fn types_that_are_too_large_are_refused() {
    assert_refused(&format!("integer{} a;", "[]".repeat(5000)), "more than 500 tokens");
    assert_refused(&format!("integer[{}] a;", ",".repeat(32)), "at most 32 dimensions");
    assert_refused("class A<T> { public A<A<T>> next; } A<key> a;", "longer than 1024 bytes");
    let ancestors = numbered(300, |n| format!("class C{} : C{n} {{}}\n", n + 1));
    assert_refused(&format!("class C0 {{}} {ancestors}"), "at most 256 others");
    let overloads = numbered(1100, |n| format!("class C{n} {{}} f(C{n} it) {{}}\n"));
    assert_refused(&overloads, "more than 1024 overloads");
}

#[test]
fn too_much_expansion_of_types_and_constants_is_refused() {
    let branching = |padding: &str| {
        let level = |n| {
            format!(
                "class G{n}<T> {{ public G{0}<T[]> a; public G{0}<T[,]> b; {padding} }}\n",
                n + 1
            )
        };
        format!("{} class G20<T> {{}} G0<key> root;", numbered(20, level))
    };
    assert_refused(&branching(""), "more than 10000 instances");
    let long_method = format!("public f() {{ {} }}", " ".repeat(20_000));
    assert_refused(&branching(&long_method), "expand to more than 16 MiB");
    let doubling = numbered(40, |n| format!("constant S{} = S{n} + S{n};\n", n + 1));
    assert_refused(&format!("constant S0 = \"text\"; {doubling}"), "more than 16 MiB");
}

#[test]
fn a_script_stops_at_its_limits_on_memory_and_depth() {
    for growth in [
        r#"string s = "x"; while (TRUE) s += s;"#,
        "list l = [1]; while (TRUE) l += l;",
        "array a; integer i; while (TRUE) a[i++] = new integer[](100000);",
        "integer[,] huge = new integer[,](2000000000, 2000000000); llOwnerSay(huge.Length);",
    ] {
        let source = format!("yoption allowall; {}", script(growth));
        run(&source, &[]).exits(3).reports("out of memory: the limit is 64 MiB");
    }
    let recursion = format!("integer f() {{ return f() + 1; }} {}", script("f();"));
    run(&recursion, &[]).exits(3).reports("stack overflow");
    let nesting = "default { state_entry() { xmrEventCallHandler([XMREVENTCODE_state_entry]); } }";
    run(nesting, &["--memory", "4M"]).exits(3).reports("stack overflow");
    run(&script(""), &["--memory", "2G"]).exits(2).reports("at most 1024 MiB");
}

#[test]
fn a_full_queue_drops_events() {
    let flood = |dialect| {
        let source = r#"integer heard; default {
            state_entry() {
                integer i;
                for (; i < 1000; ++i) llMessageLinked(LINK_THIS, i, "", "");
                llSetTimerEvent(1);
            }
            link_message(integer from, integer n, string text, key id) { ++heard; }
            timer() { llOwnerSay((string)heard); llSetTimerEvent(0); }
        }"#;
        run(source, &["--dialect", dialect])
    };
    flood("opensim").exits(0).prints("64\n");
    flood("sl").exits(0).prints("64\n");
}

#[test]
fn a_pattern_that_is_too_large_throws() {
    let (long, deep) = ("a".repeat(5000), format!("{}a{}", "(".repeat(60), ")".repeat(60)));
    for pattern in [&long, &deep, "((a{1000}){1000}){1000}"] {
        let source = script(&format!(r#"osMatchString("a", "{pattern}", 0);"#));
        run(&source, &[]).exits(3).reports("ArgumentException");
    }
}

#[test]
fn long_chains_and_lists_work() {
    let chain = numbered(5000, |n| format!("if (a == {n}) llOwnerSay(\"{n}\"); else\n"));
    let sum = format!("llOwnerSay((string)(0{}));", " + a".repeat(5000));
    let list = format!("list l = [{}a];", numbered(49_999, |n| format!("{n},")));
    let length = "llOwnerSay(llList2CSV([llGetListLength(l), llList2Integer(l, -2)]));";
    let body = format!("integer a = llAbs(-4999); {chain}; {sum} {list} {length}");
    run(&script(&body), &[]).exits(0).prints("4999\n24995000\n50000, 49998\n");
}

#[test]
fn a_megabyte_of_locals_works() {
    const LOCALS: usize = 25_000;
    let declarations = numbered(LOCALS, |n| format!("integer v{n} = one + {n};\n"));
    let uses = numbered(LOCALS, |n| format!("sum += v{n};\n"));
    let body = format!(
        "integer one = llAbs(1); integer sum; {declarations} llSleep(2); {uses} print((string)sum);"
    );
    assert!(body.len() > 1_000_000);
    let sandbox = Sandbox::new().with("main.lsl", script(&body));
    sandbox.run_after(CAP, &["run", "main.lsl", "--for", "1", "--save", "a.snap"]).exits(0);
    let sum = LOCALS * (LOCALS + 1) / 2;
    sandbox.run_after(CAP, &["resume", "a.snap"]).exits(0).prints(&format!("{sum}\n"));
}

#[test]
fn a_chain_of_a_million_objects_is_saved_restored_and_freed() {
    let body = r#"
        Link head; integer count;
        for (; count < 1000000; count++) { Link link = new Link(); link.next = head; head = link; }
        llSleep(30);
        count = 0;
        for (Link at = head; at != undef; at = at.next) count++;
        head = undef;
        llOwnerSay((string)count + " " + (string)(xmrHeapUsed() < 1000));"#;
    let source = format!("yoption allowall; class Link {{ public Link next; }} {}", script(body));
    let sandbox = Sandbox::new().with("main.lsl", source);
    let saving = ["run", "main.lsl", "--for", "10", "--save", "a.snap"];
    sandbox.run_after(CAP, &saving).exits(0).prints("");
    assert!(sandbox.read("a.snap").len() > 1_000_000);
    sandbox.run_after(CAP, &["resume", "a.snap"]).exits(0).prints("1000000 1\n");
}

#[test]
fn a_file_with_no_end_is_refused() {
    let sandbox = Sandbox::new().with("main.lsl", "#include \"/dev/zero\"");
    sandbox.run_after(CAP, &["check", "main.lsl"]).exits(1).reports("/dev/zero");
    sandbox.run_after(CAP, &["check", "/dev/zero"]).exits(1).reports("8 MiB");
    sandbox.run_after(CAP, &["resume", "/dev/zero"]).exits(4).reports("it is not a snapshot");
}
