//! Finds the accesses in the text of an expression. The compiler judges the rest of its grammar.

use lslvm_builtins::Type;
use lslvm_bytecode::{
    ClassId, DelegateId, FixedArrayId, GlobalId, InterfaceId, Program, ValueType,
};
use lslvm_vm::{Call, Root, Script, Selector};

use super::{Access, Expression, Piece, Step};
use crate::DebugError;

const MAX_EXPRESSION_BYTES: usize = 64 << 10;
const MAX_NESTING: usize = 50;

const LONG_OPERATORS: [&str; 22] = [
    "&&&", "|||", "<<=", ">>=", "==", "!=", "<=", ">=", "&&", "||", "<<", ">>", "++", "--", "+=",
    "-=", "*=", "/=", "%=", "&=", "|=", "^=",
];

fn mistake<T>(message: impl Into<String>) -> Result<T, DebugError> {
    Err(DebugError::Expression(message.into()))
}

fn is_name(token: &str) -> bool {
    token.starts_with(|it: char| it.is_alphabetic() || matches!(it, '_' | '$'))
}

/// Each is a part of `text`.
fn tokens(text: &str) -> Result<Vec<&str>, DebugError> {
    if text.len() > MAX_EXPRESSION_BYTES {
        return mistake(format!("an expression can have at most {MAX_EXPRESSION_BYTES} bytes"));
    }
    let (mut tokens, mut rest) = (Vec::new(), text.trim());
    while let Some(first) = rest.chars().next() {
        let is_number =
            rest.strip_prefix('.').unwrap_or(rest).starts_with(|it: char| it.is_ascii_digit());
        let length = match first {
            '"' | '\'' => literal_length(rest, first)?,
            ';' | '{' | '}' | '#' => {
                return mistake(format!("`{first}` has no place in an expression"));
            }
            _ if is_number => number_length(rest),
            _ if is_name(rest) => {
                let is_within = |it: char| it.is_alphanumeric() || matches!(it, '_' | '$');
                rest.find(|it| !is_within(it)).unwrap_or(rest.len())
            }
            _ => LONG_OPERATORS
                .iter()
                .find(|it| rest.starts_with(**it))
                .map_or(first.len_utf8(), |it| it.len()),
        };
        tokens.push(&rest[..length]);
        rest = rest[length..].trim_start();
    }
    Ok(tokens)
}

fn literal_length(text: &str, quote: char) -> Result<usize, DebugError> {
    let mut characters = text.char_indices().skip(1);
    while let Some((at, character)) = characters.next() {
        match character {
            '\\' => _ = characters.next(),
            _ if character == quote => return Ok(at + 1),
            _ => {}
        }
    }
    mistake(format!("a closing {quote} is missing"))
}

fn number_length(text: &str) -> usize {
    let (bytes, is_hex) = (text.as_bytes(), text.starts_with("0x") || text.starts_with("0X"));
    let is_within = |at: usize| match bytes[at] {
        b'+' | b'-' => !is_hex && bytes[at - 1].eq_ignore_ascii_case(&b'e'),
        byte => byte == b'.' || byte.is_ascii_alphanumeric(),
    };
    (1..bytes.len()).find(|at| !is_within(*at)).unwrap_or(bytes.len())
}

/// Refuses what could be an expression in no frame.
pub(crate) fn check_form(text: &str) -> Result<(), DebugError> {
    let tokens = tokens(text)?;
    let changes = |token: &str| {
        matches!(token, "++" | "--")
            || token.ends_with('=') && !matches!(token, "==" | "!=" | "<=" | ">=")
    };
    match tokens.iter().find(|token| changes(token)) {
        Some(token) => mistake(format!("`{token}` would change a variable, which only `set` does")),
        None if tokens.is_empty() => mistake("an expression is missing"),
        None => Ok(()),
    }
}

/// The two sides of `place = value`.
pub(crate) fn split_assignment(text: &str) -> Result<(&str, &str), DebugError> {
    let Some(sign) = tokens(text)?.into_iter().find(|token| *token == "=") else {
        return mistake("expected `VARIABLE = VALUE`");
    };
    let at = sign.as_ptr().addr() - text.as_ptr().addr();
    Ok((text[..at].trim(), text[at + 1..].trim()))
}

pub(super) fn read(
    text: &str,
    script: &Script,
    call: Option<Call<'_>>,
) -> Result<Expression, DebugError> {
    check_form(text)?;
    let tokens = tokens(text)?;
    let mut reader =
        Reader { rest: &tokens, program: script.executable().program(), call, depth: 0 };
    let expression = reader.expression(false)?;
    match reader.rest.first() {
        Some(stray) => mistake(format!("this `{stray}` closes nothing")),
        None => Ok(expression),
    }
}

struct Reader<'a> {
    rest: &'a [&'a str],
    program: &'a Program,
    call: Option<Call<'a>>,
    depth: usize,
}

impl Reader<'_> {
    fn skip(&mut self, count: usize) {
        self.rest = &self.rest[count..];
    }

    fn close(&mut self, bracket: &str) -> Result<(), DebugError> {
        if self.rest.first() != Some(&bracket) {
            return mistake(format!("a `{bracket}` is missing"));
        }
        self.skip(1);
        Ok(())
    }

    /// Up to the bracket that closes it.
    fn expression(&mut self, ends_at_comma: bool) -> Result<Expression, DebugError> {
        if self.depth == MAX_NESTING {
            return mistake(format!("an expression can nest at most {MAX_NESTING} deep"));
        }
        self.depth += 1;
        let mut pieces = Vec::new();
        while let Some(&token) = self.rest.first() {
            let previous = match pieces.last() {
                Some(Piece::Text(text)) => text.as_str(),
                _ => "",
            };
            let piece = match token {
                ")" | "]" => break,
                "," if ends_at_comma => break,
                "(" if !is_name(previous) && self.skip_cast() => continue,
                "(" => self.group(token, ")", !is_name(previous))?,
                "[" => self.group(token, "]", false)?,
                _ if !matches!(previous, "." | "is")
                    && let Some(access) = self.variable() =>
                {
                    self.go_on(access)?
                }
                _ => {
                    self.skip(1);
                    Piece::Text(token.to_owned())
                }
            };
            pieces.push(piece);
        }
        self.depth -= 1;
        Ok(Expression(pieces))
    }

    fn group(&mut self, open: &str, close: &str, may_be_access: bool) -> Result<Piece, DebugError> {
        self.skip(1);
        let mut inner = self.expression(false)?;
        self.close(close)?;
        if let Some(access) = inner.sole_access().filter(|_| may_be_access) {
            return self.go_on(access.clone());
        }
        inner.0.insert(0, Piece::Text(open.to_owned()));
        inner.0.push(Piece::Text(close.to_owned()));
        Ok(Piece::Group(inner))
    }

    /// A cast to a reference type changes no value, and the compiled part would not know the type.
    fn skip_cast(&mut self) -> bool {
        let length = self.type_at(1).map(|(_, length)| length + 1);
        length.filter(|at| self.rest.get(*at) == Some(&")")).map(|at| self.skip(at + 1)).is_some()
    }

    /// The longest name of a reference type that starts `at` tokens ahead, and its tokens.
    fn type_at(&self, at: usize) -> Option<(ValueType, usize)> {
        let program = self.program;
        let classes = (0..program.classes.len()).map(|it| ValueType::Class(ClassId::new(it)));
        let types = classes
            .chain(
                (0..program.interfaces.len()).map(|it| ValueType::Interface(InterfaceId::new(it))),
            )
            .chain((0..program.delegates.len()).map(|it| ValueType::Delegate(DelegateId::new(it))))
            .chain(
                (0..program.fixed_arrays.len())
                    .map(|it| ValueType::FixedArray(FixedArrayId::new(it))),
            )
            .chain([Type::Array, Type::Exception].map(ValueType::Builtin));
        let spelt = |ty| Some((ty, spelling(&self.rest[at..], program.type_name(ty))?));
        types.filter_map(spelt).max_by_key(|(_, length)| *length)
    }

    /// Reads the name of a variable, if one is next.
    fn variable(&mut self) -> Option<Access> {
        let name = *self.rest.first().filter(|it| is_name(it) && self.rest.get(1) != Some(&"("))?;
        let access = |root, steps| Access { name: name.to_owned(), root, steps, test: None };
        let local = |name: &str| {
            let call = self.call?;
            let variable = call.variables().rfind(|variable| variable.name == name)?;
            Some((
                Root::Local { height: call.height(), variable: variable.clone() },
                call.see(variable),
            ))
        };
        let field = || {
            let (root, this) = local("this")?;
            this?.select(&Selector::Field(name.to_owned())).ok()?;
            Some(access(root, vec![Step::Field(name.to_owned())]))
        };
        let (found, length) =
            match local(name).map(|(root, _)| access(root, Vec::new())).or_else(field) {
                Some(found) => (found, 1),
                None => self
                    .global()
                    .map(|(id, length)| (access(Root::Global(id), Vec::new()), length))?,
            };
        self.skip(length);
        Some(found)
    }

    /// A static field of the class whose method runs comes before a global with its name.
    fn global(&self) -> Option<(GlobalId, usize)> {
        let method = self.call.and_then(|call| call.function().name.split('(').next());
        let class = method.and_then(|name| name.rsplit_once('.')).map(|(class, _)| class);
        let globals = || {
            self.program.globals.iter().enumerate().map(|(at, it)| (GlobalId::new(at), &it.name))
        };
        let own = globals().find(|(_, name)| {
            name.rsplit_once('.') == class.zip(Some(self.rest[0])) && class.is_some()
        });
        let named = || {
            globals()
                .filter_map(|(id, name)| Some((id, spelling(self.rest, name)?)))
                .max_by_key(|it| it.1)
        };
        own.map(|(id, _)| (id, 1)).or_else(named)
    }

    /// Reads the fields and indices that follow an access, and a test of its type.
    fn go_on(&mut self, mut access: Access) -> Result<Piece, DebugError> {
        loop {
            match self.rest {
                [".", name, "(", ..] => {
                    return mistake(format!("the method `{name}` cannot be called here"));
                }
                [".", name, ..] if is_name(name) => {
                    access.steps.push(Step::Field((*name).to_owned()));
                    self.skip(2);
                }
                ["[", ..] => {
                    let mut indices = Vec::new();
                    while indices.is_empty() || self.rest.first() == Some(&",") {
                        self.skip(1);
                        indices.push(self.expression(true)?);
                    }
                    self.close("]")?;
                    access.steps.push(Step::Index(indices));
                }
                ["is", ..] if let Some((ty, length)) = self.type_at(1) => {
                    self.skip(1 + length);
                    return Ok(Piece::Access(Access { test: Some(ty), ..access }));
                }
                _ => return Ok(Piece::Access(access)),
            }
        }
    }
}

/// How many of the first `tokens` spell `name`, if any do.
fn spelling(tokens: &[&str], mut name: &str) -> Option<usize> {
    for (count, token) in tokens.iter().enumerate() {
        name = name.strip_prefix(token)?.trim_start();
        if name.is_empty() {
            return Some(count + 1);
        }
    }
    None
}
