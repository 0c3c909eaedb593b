use super::*;

fn messages(text: &str, files: &[(&str, &str)]) -> Vec<String> {
    parse_with(text, &Options::default(), files).1
}

#[test]
fn each_signature_is_included_once() {
    let files = [
        ("http://host/lib/a.lsl", "// a\nxmroption include \"b.lsl\"; integer a;"),
        ("http://host/lib/b.lsl", "// b\nxmroption include \"a.lsl\"; integer b;"),
        ("copy.lsl", "// b\ninteger copy;"),
    ];
    let text = "xmroption include \"http://host/lib/a.lsl\"; yoption INCLUDE \"copy.lsl\";";
    let (script, messages) = parse_with(text, &Options::default(), &files);
    assert_eq!((script.unwrap().items.len(), messages.len()), (2, 0));
}

#[test]
fn options_neither_enter_nor_leave_a_file() {
    let files = [("lib.lsl", "// lib\ninteger in; yoption trycatch;\ninteger try;")];
    let text = "yoption arrays; xmroption include \"lib.lsl\"; integer try; array a;";
    assert_one(messages(text, &files), "lib.lsl:3:9: expected a name");
}

#[test]
fn include_folders_are_tried_in_order() {
    let options = Options { include_dirs: vec!["x".into(), "y".into()], ..Options::default() };
    let files = [("y/sub/a.lsl", "#include \"b.lsl\""), ("y/sub/b.lsl", "?"), ("x/b.lsl", "")];
    assert_one(parse_with("#include <sub\\a.lsl>", &options, &files).1, "y/sub/b.lsl:1:1");
    assert_one(
        parse_with("#include \"c.lsl\"", &options, &files).1,
        "cannot include `c.lsl`: it was not found, nor `x/c.lsl`, nor `y/c.lsl`",
    );
}

#[test]
fn a_fetched_file_cannot_reach_a_local_one() {
    for (fetched, error) in [
        ("xmroption include \"/local.lsl\";", "`http://host/local.lsl`: it was not found"),
        ("#include \"file:///local.lsl\"", "only http and https"),
        (
            "#define later xmroption include \"/local.lsl\";",
            "a fetched file cannot include a local one",
        ),
    ] {
        let files = [("http://host/a.lsl", fetched), ("/local.lsl", "")];
        assert_one(messages("#include \"http://host/a.lsl\"\nlater", &files), error);
    }
}

#[test]
fn a_loop_of_includes_names_the_file() {
    let files = [("a.lsl", "#include \"a.lsl\"")];
    assert_one(messages(files[0].1, &files), "cannot include `a.lsl`: includes nest more than 64");
}
