use super::*;

const SL: Dialect = Dialect::SecondLife;

#[test]
fn its_lexer_and_precedence_are_followed() {
    for (text, tree) in [
        ("#a + $b$ \\ ` é ?", "(+ a b)"),
        ("L\"x\"", "\"\\\"x\""),
        ("99999999999", "-1"),
        ("a \"\n + $b", "(+ a b)"),
        ("a + b = c + d", "(+ a (Assign b (+ c d)))"),
        ("a / -b * c + d", "(+ (/ a (- (* b c))) d)"),
        ("a / -2 * c", "(/* a (- 2) c)"),
        ("(integer)-PI * c", "(* (as integer (- PI)) c)"),
    ] {
        assert_eq!(last_value(SL, &format!("string #version;\ninteger x = {text};")), tree);
    }
}

#[test]
fn an_extension_is_named_as_one() {
    for body in [
        "yoption arrays;",
        "switch (a) { case 1: break; }",
        "a = b ? c : d;",
        "a = l[0];",
        "a |= 1;",
        "a = b &&& c;",
        "a = 'c';",
        "a, b;",
        "@a:;",
        "integer[] a;",
        "for (integer i; i; ) ;",
    ] {
        assert_one(errors_in(SL, &format!("f() {{ {body} }}")), "is an OpenSim-only extension");
    }
    assert_one(errors_in(SL, "integer a { get { return 1; } }"), "a property is an OpenSim-only");
}

#[test]
fn its_grammar_is_stricter() {
    for (text, rule) in [
        ("default { timer() {} } integer a;", "before the first state"),
        ("state a { timer() {} } default { timer() {} }", "must be the first state"),
        ("default { }", "at least one event handler"),
        ("f() { };", "cannot stand alone"),
        ("integer event;", "reserved word"),
        ("print() { }", "reserved word"),
        ("f() { for (;;) ; }", "needs a condition"),
        ("f() { a = g().x; }", "only a variable's components"),
        ("f() { (a) = 1; }", "can be assigned to"),
        ("f() { a = (string)(integer)b; }", "parentheses after a cast"),
        ("f() { a = (string)-b; }", "parentheses after a cast"),
        ("f() { a = <0, 0, b & 1>; }", "parentheses before the closing"),
    ] {
        assert_one(errors_in(SL, text), rule);
        assert_eq!(errors(text), [""; 0]);
    }
    assert_eq!(errors_in(SL, "f() { for (a, b; c; d, e) print((string)-1); }"), [""; 0]);
}
