use super::*;
use crate::limits::{MAX_DIAGNOSTICS, MAX_NESTING, MAX_SOURCE_BYTES};
use crate::{NoIncludes, analyze};

fn in_handler(body: &str) -> String {
    format!("default {{ timer() {{ {body} }} }}")
}

#[test]
fn long_things_and_things_just_within_the_limit_check_clean() {
    for body in [
        format!("{} ;", "if (a) b++; else ".repeat(5000)),
        format!("a = 1{};", " + b * 2".repeat(5000)),
        format!("l = [1{}];", ", 2".repeat(50_000)),
        format!("a = {}1{};", "(".repeat(MAX_NESTING - 9), ")".repeat(MAX_NESTING - 9)),
        format!("{}a = {}1;", "if (a) ".repeat(MAX_NESTING - 9), "!".repeat(MAX_NESTING - 9)),
    ] {
        for dialect in [Dialect::OpenSim, Dialect::SecondLife] {
            let text = format!("integer a; integer b; list l; {}", in_handler(&body));
            assert_eq!(analyze("a.lsl", &text, &options(dialect), &mut NoIncludes).diagnostics, []);
        }
    }
}

#[test]
fn deep_things_are_refused() {
    let deep = |piece: &str, end: &str| in_handler(&(piece.repeat(5 * MAX_NESTING) + end));
    for text in [
        in_handler(&format!("a = {}1{};", "(".repeat(100_000), ")".repeat(100_000))),
        deep("{", ""),
        deep("[", ""),
        deep("< ", ""),
        deep("f(", ""),
        deep("- ", "1;"),
        deep("a = ", "1;"),
        deep("a.", "b;"),
        deep("a ? ", ""),
        deep("a ? b : ", "c;"),
        deep("if (a) ", ";"),
        deep("do ", ""),
        format!("object a = new a[] {}", "{".repeat(5000)),
        format!("object a = a is {}", "~".repeat(5000)),
        format!("object a = a{};", " is key".repeat(5000)),
        format!("class A<T> {{}} {}T{} a;", "A<".repeat(5000), " >".repeat(5000)),
        "class A { public ".repeat(5000),
    ] {
        assert_one(errors(&format!("yoption allowall; {text}")), "nested more than 1000 levels");
    }
    assert_one(errors(&format!("integer{} a;", "[]".repeat(5000))), "more than 500 tokens");
}

#[test]
fn a_tree_that_is_too_high_is_dropped_at_any_depth_and_from_a_small_stack() {
    let refuse_each = || {
        for depth in (0..MAX_NESTING).step_by(13) {
            let text = format!("key a = {}{}1;", "(".repeat(depth), "- ".repeat(MAX_NESTING + 1));
            let analysis = analyze("a.lsl", &text, &Options::default(), &mut NoIncludes);
            assert!(analysis.diagnostics[0].message.contains("nested more than"));
        }
    };
    std::thread::Builder::new().stack_size(128 << 10).spawn(refuse_each).unwrap().join().unwrap();
}

#[test]
fn long_runs_of_what_is_skipped_need_no_stack() {
    for blank in ["/**/", "\u{A0} ", " ", "//\n"] {
        assert_eq!(errors(&blank.repeat(200_000)), [""; 0]);
    }
}

/// If any of these were parsed twice at each level, the test would never end.
#[test]
fn an_error_deep_inside_is_found_without_backtracking() {
    for piece in
        ["<1, 2, 3>(", "<1, 2, 3>[", "(a)(", "a < <", "a ? (", "if (a) if (b) ; else ", "do try {"]
    {
        let text = format!("yoption allowall; {}", in_handler(&(piece.repeat(100) + "@")));
        assert!(!errors(&text).is_empty());
    }
}

#[test]
fn too_much_is_refused() {
    assert_one(errors(&" ".repeat(MAX_SOURCE_BYTES + 1)), "past its limit of 8 MiB");
    assert_eq!(errors(&"integer = `;".repeat(1000)).len(), MAX_DIAGNOSTICS);

    let doubling: String = (0..40).map(|n| format!("#define M{} M{n} M{n}\n", n + 1)).collect();
    let text = format!("#define M0 \"{}\"\n{doubling}M40", "x".repeat(2000));
    assert_one(errors(&text), "42:1: macro expansion passes its limit");
    let text = format!("#define F(x) x\n{}1{}", "F(".repeat(300), ")".repeat(300));
    assert_one(errors(&text), "macro calls nest more than 200");
    assert_one(errors(&format!("#if {}", "1|1^1&1==1<1+1*(".repeat(300))), "nested more than 200");
}

/// Random runs of tokens give a tree or an error, and never a panic.
#[test]
fn any_tokens_give_a_tree_or_an_error() {
    let pieces: Vec<&str> = "\n#define \n#if \n#else\n \n#endif\n \n#include \n#line \n# \n \\\n # ## A A( B< T f( ( ) [ ] { } < > >> , ; : ? . ... = - ++ \
        1 \"s\" \" ' 'c' “ é $ L @ integer (key) class delegate typedef new is if else for switch( case default state break try catch get public __LINE__"
        .split(' ')
        .collect();
    let preludes =
        ["", "yoption allowall;", "#define USE_SWITCHES\n#define USE_LAZY_LISTS\nf(){switch(a){"];
    let mut seed = 1_u64;
    let mut below = |limit: usize| {
        seed = seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (seed >> 33) as usize % limit
    };
    for round in 0..1500 {
        let mut text = preludes[round % 3].to_owned();
        for _ in 0..below(25) {
            text += pieces[below(pieces.len())];
            text += [" ", " ", ""][below(3)];
        }
        errors_in([Dialect::OpenSim, Dialect::SecondLife][round % 2], &text);
    }
}
