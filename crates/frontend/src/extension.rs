//! The options that turn on XMR extensions.

use lslvm_builtins::Dialect;

/// If `word` would be a keyword under some option, the advice to give a script that uses it as one.
pub(crate) fn missing_option(word: &str, dialect: Dialect) -> Option<String> {
    let option = match word {
        "break" | "case" | "constant" | "continue" | "switch" => "advflowctl",
        "array" | "foreach" | "in" | "is" | "object" | "undef" => "arrays",
        "char" => "chars",
        "catch" | "exception" | "finally" | "throw" | "try" => "trycatch",
        "base" | "class" | "new" | "this" => "objects",
        _ => return None,
    };
    Some(match dialect {
        Dialect::OpenSim => format!("`{word}` needs `yoption {option};` earlier in this file"),
        Dialect::SecondLife => format!("`{word}` is an OpenSim-only extension"),
    })
}
