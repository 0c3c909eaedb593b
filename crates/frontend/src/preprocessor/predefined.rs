//! The macros that exist before the first line.

use std::rc::Rc;

use super::Preprocessor;
use super::definition::{Macro, Piece, Role};
use crate::lexer::{Kind, Token, lex};
use crate::{Address, FileId, SourceMap, Span, literal};

/// A macro whose value depends on where it is used.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Computed {
    Line,
    File,
    ShortFile,
}

const COMPUTED: [(&str, Computed); 3] = [
    ("__LINE__", Computed::Line),
    ("__FILE__", Computed::File),
    ("__SHORTFILE__", Computed::ShortFile),
];

const NULL_KEY: &str = "\"00000000-0000-0000-0000-000000000000\"";

/// What the viewer takes from its login and its clock is fixed here, so that a script always
/// compiles to the same program.
const FIXED: [(&str, &str); 8] = [
    ("__AGENTID__", NULL_KEY),
    ("__AGENTKEY__", NULL_KEY),
    ("__AGENTIDRAW__", "00000000-0000-0000-0000-000000000000"),
    ("__AGENTNAME__", "\"Resident\""),
    ("__ASSETID__", NULL_KEY),
    ("__UNIXTIME__", "0"),
    ("__DATE__", "\"Jan  1 1970\""),
    ("__TIME__", "\"00:00:00\""),
];

/// Each can be called like a function, for a cast.
const TYPES: [&str; 8] =
    ["float", "integer", "key", "list", "quaternion", "rotation", "string", "vector"];

/// Whether `name` could only be meant as a predefined macro.
pub(super) fn is_reserved(name: &str) -> bool {
    name.starts_with("__")
        && (COMPUTED.iter().any(|&(known, _)| known == name)
            || FIXED.iter().any(|&(known, _)| known == name))
}

impl Computed {
    pub(super) fn text(self, span: Span, sources: &SourceMap) -> String {
        let location = sources.locate(span);
        match self {
            Self::Line => location.line.to_string(),
            Self::File => literal::quoted(location.file),
            Self::ShortFile => {
                literal::quoted(location.file.rsplit(['/', '\\']).next().unwrap_or_default())
            }
        }
    }
}

impl<'a> Preprocessor<'_, 'a> {
    pub(super) fn predefine(&mut self) {
        for (name, computed) in COMPUTED {
            let token = Token::new(Kind::Name, name, Span::default());
            let piece = Piece { token, role: Role::Computed(computed), is_pasted: false };
            self.macros.insert(name, Rc::new(Macro::object(vec![piece])));
        }
        let casts = TYPES.map(|ty| (ty, self.reader.keep(&format!("(...)(({ty})(__VA_ARGS__))"))));
        for (name, text) in FIXED.into_iter().chain(casts) {
            let definition = Macro::parse(&lex(text, FileId::default()));
            self.macros.insert(name, Rc::new(definition.expect("the tables above are valid")));
        }
        for define in &self.reader.options.defines {
            let (name, value) = define.split_once('=').unwrap_or((define, "1"));
            let address = Address::File("<command line>".to_owned());
            let file = self.reader.add_file(address, &format!("{name} {value}"));
            let span = Span { file: file.id, start: 0, end: name.len() as u32 };
            self.define(&self.reader.lex(file), span);
        }
    }
}
