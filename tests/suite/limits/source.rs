//! Short sources that would make the compiler build or search far more than they say.

use super::{CAP, assert_refused, numbered, run};
use crate::support::{Sandbox, script};

/// A class and an instance of `G` for each of `count` numbers.
fn instances(count: usize) -> String {
    numbered(count, |n| format!("class C{n} {{}} G<C{n}> g{n};\n"))
}

fn parameters(ty: &str, count: usize) -> String {
    numbered(count, |n| format!("{ty} p{n}, ")) + "key last"
}

#[test]
fn includes_count_against_the_size_of_the_source() {
    let sandbox = Sandbox::new().with("big.lsl", format!("/*{}*/", " ".repeat(1 << 20)));
    sandbox.write("main.lsl", "#include \"big.lsl\"\n".repeat(9));
    sandbox.run_after(CAP, &["check", "main.lsl"]).exits(1).reports("past its limit of 8 MiB");
}

#[test]
fn too_many_tokens_are_refused() {
    assert_refused(&";".repeat(2_000_001), "more than 2000000 tokens");
}

#[test]
fn a_long_name_is_refused_and_a_long_marker_is_cut() {
    assert_refused(&format!("key {};", "k".repeat(1025)), "longer than 1024 bytes");
    let marked = format!("# 7 \"{}\"\nkey k = missing;", "f".repeat(100_000));
    assert_refused(&marked, &format!(" {}:7:9", "f".repeat(1024)));
}

#[test]
fn every_kind_of_nesting_is_refused() {
    for (opening, end) in [
        ("(key)", "a;"),
        ("a ? a : ", "a;"),
        ("a = ", "a;"),
        ("a.", "a;"),
        ("a[", ""),
        ("while (a) ", ";"),
        ("try { ", ""),
        ("switch (a) { default: ", ""),
    ] {
        let function = format!("f(key a) {{ {}{end} }}", opening.repeat(3000));
        assert_refused(&function, "nested more than 1000 levels");
    }
    assert_refused(&format!("#if {}", "(".repeat(300)), "nested more than 200 levels");
}

#[test]
fn warnings_are_limited_as_errors_are() {
    let sandbox = Sandbox::new().with("main.lsl", script(&"{ integer i = 1.5; }\n".repeat(1100)));
    let outcome = sandbox.run_after(CAP, &["check", "--json", "main.lsl"]);
    let warnings = outcome.exits(0).json_lines();
    assert_eq!(warnings.len(), 1000);
    assert_eq!(warnings[999]["help"], "no more than 1000 warnings are reported");
}

#[test]
fn whatever_a_generic_or_a_base_repeats_counts_as_expansion() {
    let text = "x".repeat(100_000);
    let by_macro = format!("#define TEXT \"{text}\"\nclass G<T> {{ public string s = TEXT; }}");
    let in_heading = format!("delegate G<T>({}T);", "T, ".repeat(5000));
    for generic in [by_macro, in_heading] {
        assert_refused(&(generic + &instances(2000)), "expand to more than 16 MiB");
    }
    let base = format!("class B {{ public virtual f({}) {{}} }}", parameters("key", 5000));
    let heirs = numbered(1000, |n| format!("class C{n} : B {{}}\n"));
    assert_refused(&(base + &heirs), "expand to more than 16 MiB");
}

#[test]
fn too_much_looking_up_is_refused() {
    let wide = format!("f() {{}} f({}) {{}}", parameters("key", 5000));
    assert_refused(&format!("{wide} g() {{ {} }}", "f();".repeat(5000)), "50 million visits");
    let class = format!("class {0} {{}} typedef T {0};", "C".repeat(1000));
    let functions = numbered(500, |n| format!("f{n}(MANY) {{}}\n"));
    let titles = format!("#define MANY {}\n{class}{functions}", parameters("T", 500));
    assert_refused(&titles, "50 million visits");
}

#[test]
fn long_cases_count_as_constant_text() {
    let doubling = numbered(20, |n| format!("constant S{} = S{n} + S{n};\n", n + 1));
    let switches = "switch (s) { case S20: }".repeat(20);
    let source = format!("constant S0 = \"x\"; {doubling} f(string s) {{ {switches} }}");
    assert_refused(&source, "constant strings come to more than 16 MiB");
}

#[test]
fn many_cases_labels_clauses_states_and_types_work() {
    const COUNT: usize = 2000;
    let types = numbered(COUNT, |n| format!("class C{n} {{}} typedef T{n} T{};\n", n + 1));
    let states =
        numbered(COUNT, |n| format!("state s{n} {{ state_entry() {{ state s{}; }} }}", n + 1));
    let cases = numbered(COUNT, |n| format!("case {}: jump l{n};\n", 3 * n));
    let clauses = "finally { ++sum; }".repeat(COUNT);
    let labels = numbered(COUNT, |n| format!("@l{n}; ++sum;\n"));
    let body = format!("try {{ switch (llAbs(30)) {{ {cases} }} }} {clauses} {labels} state s0;");
    let source = format!(
        "yoption allowall; {types} typedef T{COUNT} integer; T0 sum; {} {states}
         state s{COUNT} {{ state_entry() {{ llOwnerSay(sum); }} }}",
        script(&body)
    );
    run(&source, &[]).exits(0).prints(&format!("{}\n", 2 * COUNT - 10));
}
