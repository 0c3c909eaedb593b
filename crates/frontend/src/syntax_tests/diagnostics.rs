use super::*;
use crate::NoIncludes;

#[test]
fn one_pass_finds_each_error() {
    let text = "integer a = ;
f(integer) { }
default {
    timer() {
        a = 1
        b = 2;
        if (a b) { g(1, ; }
        v = <1, 2>;
        if (a) integer z;
        a = 1x + 99999999999 ` ;
    touch(integer n) { for (;) a; }
state other { timer() { } }";
    assert_eq!(
        errors(text),
        [
            "1:13: expected an expression, found `;`",
            "2:10: expected a name, found `)`",
            "5:14: expected `;`, found `b`",
            "7:15: expected `)`, found `b`",
            "7:25: expected an expression, found `;`",
            "8:18: expected `,`, found `>`",
            "9:16: a declaration needs `{ }` around it here",
            "10:13: `1x` is not a valid number",
            "10:18: `99999999999` does not fit in an integer's 32 bits",
            "10:30: unexpected character ```",
            "11:5: expected a statement or `}`, found `touch`",
            "11:30: expected an expression or `;`, found `)`",
            "12:1: expected an event handler or `}`, found the keyword `state`",
        ]
    );
}

#[test]
fn an_error_names_the_missing_option() {
    for (text, option) in [
        ("f() { switch (1) { case 1: break; } }", "advflowctl"),
        ("f() { try { } catch (exception e) { } }", "trycatch"),
        ("f() { throw \"up\"; }", "trycatch"),
        ("f() { foreach (k, v in a) g(); }", "arrays"),
        ("f() { if (a is integer) g(); }", "arrays"),
        ("class A { public integer a; }", "objects"),
        ("f() { a = new A(); }", "objects"),
        ("integer $a;", "dollarsigns"),
    ] {
        assert_one(errors(text), &format!("needs `yoption {option};`"));
    }
    assert_one(errors("f(string object) { g(object 1); }"), "expected `,` or `)`");
    assert_one(errors("yoption array;"), "unknown option `array`");
    assert_one(errors("yoption arrays\narray a;"), "1:15: expected `;`");
}

#[test]
fn quotes_that_are_wrong_are_named() {
    assert_one(errors("string s = “hello, world”;"), "1:12: a curly quote (“)");
    assert_one(errors_in(Dialect::SecondLife, "string s = “it\";"), "a curly quote");
    assert!(errors("string s = \"open;\n")[0].contains("1:12: this string has no closing"));
    assert!(errors("string s = 'two';")[0].contains("exactly one character"));
}

#[test]
fn line_markers_renumber_what_follows() {
    let text = "integer a;\n# 12 \"other.lsl\" 1\n\n/* é */ integer = 1;\n# 3\ninteger ;";
    let places = [
        "other.lsl:13:17: expected a name, found `=`",
        "other.lsl:3:9: expected a name, found `;`",
    ];
    assert_eq!(errors(text), places);
    assert_eq!(errors(&text.replace("# ", "#line ")), places);
}

#[test]
fn a_report_shows_the_line_and_no_control_characters() {
    let text = "integer a;\nstring s = \"\x1b[2J\u{9b}\" 5;";
    let (sources, diagnostics, _) =
        pipeline::parse("a\x07.lsl", text, &Options::default(), &mut NoIncludes);
    let report = diagnostics.into_sorted()[0].render(&sources, false);
    assert!(report.starts_with("Error: expected `;`, found `5`\n"), "{report}");
    assert!(
        report.contains("a\u{FFFD}.lsl:2:20") && report.contains(" 2 │ string s = "),
        "{report}"
    );
    assert!(!report.contains(|c: char| c.is_control() && c != '\n'));
}

#[test]
fn a_report_on_a_long_line_is_short_and_has_the_true_column() {
    let text = format!("list l = [{} ;{}", "1,".repeat(5000), " ".repeat(5000));
    let (sources, diagnostics, _) =
        pipeline::parse("a.lsl", &text, &Options::default(), &mut NoIncludes);
    let report = diagnostics.into_sorted()[0].render(&sources, false);
    assert!(report.len() < 2000 && report.contains("a.lsl:1:10012"), "{report}");
}

#[test]
fn a_string_that_swallows_the_next_line_is_pointed_out() {
    let text = "f() {\n    g(\"one);\n    g(\"two\");\n}";
    let (sources, diagnostics, _) =
        pipeline::parse("a.lsl", text, &Options::default(), &mut NoIncludes);
    let report = diagnostics.into_sorted()[0].render(&sources, false);
    assert!(report.contains("a.lsl:2:7") && report.contains("runs over several lines"), "{report}");
}
