//! The options that turn on XMR extensions, and the keywords that come with each.

use lslvm_builtins::{Dialect, Type};

use crate::ast::Qualifier;
use crate::dialect::{Rules, opensim_only};
use crate::lexer::{Keyword, Kind};

/// A set of extensions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Extensions(u8);

impl Extensions {
    const NONE: Self = Self(0);
    const FLOW: Self = Self(1);
    const ARRAYS: Self = Self(2);
    const CHARS: Self = Self(4);
    const OBJECTS: Self = Self(8);
    const EXCEPTIONS: Self = Self(16);
    pub(crate) const DOLLAR_SIGNS: Self = Self(32);
    /// What `yoptions;` turns on.
    pub(crate) const USUAL: Self = Self::FLOW.with(Self::EXCEPTIONS);

    /// The options that take no argument.
    pub(crate) const OPTIONS: [(&str, Self); 8] = [
        ("advflowctl", Self::FLOW),
        ("allowall", Self(u8::MAX)),
        ("arrays", Self::ARRAYS),
        ("chars", Self::CHARS),
        ("dollarsigns", Self::DOLLAR_SIGNS),
        ("norighttoleft", Self::NONE),
        ("objects", Self::OBJECTS),
        ("trycatch", Self::EXCEPTIONS),
    ];

    pub(crate) const fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub(crate) fn contains(self, other: Self) -> bool {
        self.with(other) == self
    }

    /// What `word` is where these extensions are on.
    pub(crate) fn classify(self, word: &str) -> Kind {
        keyword(word)
            .filter(|&(_, needs)| self.contains(needs))
            .map_or(Kind::Name, |(kind, _)| kind)
    }
}

/// If `word` would be a keyword under some option, the advice to give a script that uses it as one.
pub(crate) fn missing_option(word: &str, dialect: Dialect) -> Option<String> {
    let (_, needs) = keyword(word).filter(|&(_, needs)| needs != Extensions::NONE)?;
    let (option, _) = Extensions::OPTIONS.iter().find(|&&(_, gives)| gives == needs)?;
    Some(if Rules::of(dialect).has_extensions {
        format!(
            "`{word}` needs `yoption {option};` (or `xmroption {option};`) earlier in this file"
        )
    } else {
        let in_firestorm = matches!(word, "switch" | "case" | "break");
        let hint =
            if in_firestorm { " (`#define USE_SWITCHES` gives Firestorm's `switch`)" } else { "" };
        opensim_only(&format!("`{word}`")) + hint
    })
}

fn keyword(word: &str) -> Option<(Kind, Extensions)> {
    use {Extensions as E, Keyword as K, Qualifier as Q};
    Some(match word {
        "default" => (Kind::Keyword(K::Default), E::NONE),
        "do" => (Kind::Keyword(K::Do), E::NONE),
        "else" => (Kind::Keyword(K::Else), E::NONE),
        "for" => (Kind::Keyword(K::For), E::NONE),
        "if" => (Kind::Keyword(K::If), E::NONE),
        "jump" => (Kind::Keyword(K::Jump), E::NONE),
        "return" => (Kind::Keyword(K::Return), E::NONE),
        "state" => (Kind::Keyword(K::State), E::NONE),
        "while" => (Kind::Keyword(K::While), E::NONE),
        "float" => (Kind::Type(Type::Float), E::NONE),
        "integer" => (Kind::Type(Type::Integer), E::NONE),
        "key" => (Kind::Type(Type::Key), E::NONE),
        "list" => (Kind::Type(Type::List), E::NONE),
        "rotation" | "quaternion" => (Kind::Type(Type::Rotation), E::NONE),
        "string" => (Kind::Type(Type::String), E::NONE),
        "vector" => (Kind::Type(Type::Vector), E::NONE),

        "break" => (Kind::Keyword(K::Break), E::FLOW),
        "case" => (Kind::Keyword(K::Case), E::FLOW),
        "constant" => (Kind::Keyword(K::Constant), E::FLOW),
        "continue" => (Kind::Keyword(K::Continue), E::FLOW),
        "switch" => (Kind::Keyword(K::Switch), E::FLOW),

        "array" => (Kind::Type(Type::Array), E::ARRAYS),
        "object" => (Kind::Type(Type::Object), E::ARRAYS),
        "foreach" => (Kind::Keyword(K::Foreach), E::ARRAYS),
        "in" => (Kind::Keyword(K::In), E::ARRAYS),
        "is" => (Kind::Keyword(K::Is), E::ARRAYS),
        "undef" => (Kind::Keyword(K::Undef), E::ARRAYS),

        "char" => (Kind::Type(Type::Char), E::CHARS),

        "exception" | "scriptexception" => (Kind::Type(Type::Exception), E::EXCEPTIONS),
        "catch" => (Kind::Keyword(K::Catch), E::EXCEPTIONS),
        "finally" => (Kind::Keyword(K::Finally), E::EXCEPTIONS),
        "throw" => (Kind::Keyword(K::Throw), E::EXCEPTIONS),
        "try" => (Kind::Keyword(K::Try), E::EXCEPTIONS),

        "base" => (Kind::Keyword(K::Base), E::OBJECTS),
        "class" => (Kind::Keyword(K::Class), E::OBJECTS),
        "constructor" => (Kind::Keyword(K::Constructor), E::OBJECTS),
        "delegate" => (Kind::Keyword(K::Delegate), E::OBJECTS),
        "interface" => (Kind::Keyword(K::Interface), E::OBJECTS),
        "partial" => (Kind::Keyword(K::Partial), E::OBJECTS),
        "this" => (Kind::Keyword(K::This), E::OBJECTS),
        "typedef" => (Kind::Keyword(K::Typedef), E::OBJECTS),
        "abstract" => (Kind::Qualifier(Q::Abstract), E::OBJECTS),
        "final" => (Kind::Qualifier(Q::Final), E::OBJECTS),
        "new" => (Kind::Qualifier(Q::New), E::OBJECTS),
        "override" => (Kind::Qualifier(Q::Override), E::OBJECTS),
        "private" => (Kind::Qualifier(Q::Private), E::OBJECTS),
        "protected" => (Kind::Qualifier(Q::Protected), E::OBJECTS),
        "public" => (Kind::Qualifier(Q::Public), E::OBJECTS),
        "static" => (Kind::Qualifier(Q::Static), E::OBJECTS),
        "virtual" => (Kind::Qualifier(Q::Virtual), E::OBJECTS),
        _ => return None,
    })
}
