use super::*;
use crate::{NoIncludes, analyze, expand, token_texts};

#[track_caller]
fn assert_expands(text: &str, options: &Options, expected: &str) {
    let expansion = expand("dir/main.lsl", text, options, &mut NoIncludes);
    assert_eq!(expansion.diagnostics, []);
    assert_eq!(token_texts(&expansion.text.unwrap()), token_texts(expected));
}

#[test]
fn firestorm_and_the_command_line_define_macros() {
    let defines =
        ["ON", "N=2+3", "TWICE(x)=x x", "__AGENTNAME__=\"Me\""].map(String::from).to_vec();
    assert_expands(
        "ON N TWICE(a) __AGENTNAME__\n__LINE__ __FILE__ __SHORTFILE__ string s = string(1, 2);",
        &Options { defines, ..Options::default() },
        "1 2+3 a a \"Me\" 2 \"dir/main.lsl\" \"main.lsl\" string s = ((string)(1, 2));",
    );
}

#[test]
fn a_script_without_directives_is_left_alone() {
    for text in ["// a path\\\ninteger a;", "//fspreprocessor off\n#define a b\na"] {
        assert_eq!(expand("a", text, &Options::default(), &mut NoIncludes).text.unwrap(), text);
    }
}

#[test]
fn switches_become_jumps() {
    assert_expands(
        "#define USE_SWITCHES\nswitch (a) { case 1: case b + 1 { switch (c) { default: break; } } break; }",
        &Options::default(),
        "{ if ((a) == (1)) jump switch_label_5; if ((a) == (b + 1)) jump switch_label_8;
           jump switch_label_26;
           @switch_label_5; @switch_label_8;
           { { jump switch_label_18; @switch_label_18; jump switch_label_22; @switch_label_22; } }
           jump switch_label_26;
           @switch_label_26; }",
    );
}

#[test]
fn lazy_lists_become_calls() {
    assert_expands(
        "#define USE_LAZY_LISTS\nlist lazy_list_set; if (l[(integer)m[0]] = <1, 2, f(3)>) return [(key)(l[1]), (list)l[1, 2]];",
        &Options::default(),
        "list lazy_list_set; if (l = lazy_list_set(l, llList2Integer(m, 0), [<1, 2, f(3)>]))
         return [(llList2Key(l, 1)), llList2List(l, 1, 2)];",
    );
}

#[test]
fn what_switches_and_lazy_lists_become_checks_clean() {
    let text = "#define USE_SWITCHES\n#define USE_LAZY_LISTS
        default { timer() {
            list l;
            switch ((string)l[0]) { case \"a\": l[2] = 1; break; default { l[0] = string(2); } }
        } }";
    for dialect in [Dialect::OpenSim, Dialect::SecondLife] {
        assert_eq!(analyze("a.lsl", text, &options(dialect), &mut NoIncludes).diagnostics, []);
    }
}

#[test]
fn errors_point_at_what_the_person_wrote() {
    for (text, error) in [
        ("#define BAD 1 \\\n 2\n\ninteger a = BAD;", "4:13: expected `;`, found `2`"),
        ("#define F(x) (x)\ninteger a = F(\\\n 1 2);", "3:4: expected `)`, found `2`"),
        ("#if 1\n#error too  old\n#endif", "2:1: #error too old"),
        ("#warning mind \"this\"", "1:1: #warning mind \"this\""),
        ("#ifdef A\n", "1:1: this `#if` has no `#endif`"),
        ("#endif", "this `#endif` has no `#if`"),
        ("#if 0\n#else\n#elif 1\n#endif", "3:1: `#elif` cannot come after `#else`"),
        ("#if 1 / 0\n#endif", "divides by zero"),
        ("#if 1.5\n#endif", "`1.5` is not an integer"),
        ("#define F(a, b) a\nF(1)", "2:1: the macro `F` takes 2 arguments, not 1"),
        ("#define F(a) a\nF(1", "has no `)`"),
        ("#define F(a, a)", "two parameters"),
        ("#define F(a) #b", "must be followed by a parameter"),
        ("#define F ## a", "something on each side"),
        ("#define A 1\n#define A 1\n#define A 2", "3:9: `A` is redefined"),
        ("#define A\n#defin B", "2:1: unknown preprocessor directive `#defin`"),
    ] {
        assert_one(errors(text), error);
    }
}
