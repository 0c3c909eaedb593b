//! JSON, as text that is searched and rewritten. No tree is built and nothing recurses. Neither
//! dialect's JSON is the standard's, which is why no parser crate does this.

mod read;
mod syntax;
mod write;

use crate::exec::binding::library;

library! {
    llJson2List(string) -> list = read::to_list;
    llJsonGetValue(string, list) -> string = read::get_value;
    llJsonValueType(string, list) -> string = read::value_type;
    llList2Json(string, list) -> string = write::from_list;
    llJsonSetValue(string, list, string) -> string = write::set_value;
}

// The `JSON_` constants.
const INVALID: &str = "\u{FDD0}";
const OBJECT: &str = "\u{FDD1}";
const ARRAY: &str = "\u{FDD2}";
const NUMBER: &str = "\u{FDD3}";
const STRING: &str = "\u{FDD4}";
const NULL: &str = "\u{FDD5}";
const TRUE: &str = "\u{FDD6}";
const FALSE: &str = "\u{FDD7}";
const DELETE: &str = "\u{FDD8}";

/// JSON's words, and the constants that stand for them.
const WORDS: [(&str, &str); 3] = [("null", NULL), ("true", TRUE), ("false", FALSE)];

/// The characters that have a short escape, and the letters that follow the backslash.
const ESCAPES: [(char, char); 8] = [
    ('"', '"'),
    ('\\', '\\'),
    ('/', '/'),
    ('\x08', 'b'),
    ('\x0C', 'f'),
    ('\n', 'n'),
    ('\r', 'r'),
    ('\t', 't'),
];
