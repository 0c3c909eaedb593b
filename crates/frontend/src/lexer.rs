//! Text to tokens.
//!
//! The lexer never fails and knows no keywords. Whether a word is a keyword, or a character a
//! mistake, depends on the preprocessor, the options and the dialect, which all come later.

use logos::{Lexer, Logos};
use lslvm_builtins::Type;

use crate::ast::{BinaryOp, Qualifier, StepOp};
use crate::{FileId, Span};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    /// What the person wrote: for a token that a macro made, the use of the macro.
    pub span: Span,
    pub starts_line: bool,
    pub follows_space: bool,
    /// The name of a macro, met within that macro's own expansion.
    pub never_expands: bool,
    /// Written in a file that came from a URL, or made by a macro of such a file.
    pub fetched: bool,
}

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[\x00-\x09\x0B-\x20]+")]
pub(crate) enum Kind {
    #[token("\n")]
    Newline,
    /// A comment, or what pasting from a web page leaves behind: non-breaking, typographic and
    /// zero-width spaces. Logos is not told to skip these, since it recurses for each that it skips.
    #[token("//", line_comment)]
    #[token("/*", block_comment)]
    #[regex(r"[\u{85}\u{A0}\u{AD}\u{2000}-\u{200F}\u{2028}\u{2029}\u{202F}\u{205F}\u{2060}\u{3000}\u{FEFF}]")]
    Blank,

    #[regex(r"[A-Za-z_$][A-Za-z0-9_$]*")]
    Name,
    /// Anything that starts like a number, valid or not.
    #[regex(r"\.?[0-9]", number)]
    Number,
    /// With its quotes and escapes, and perhaps without its end.
    #[token("\"", string)]
    String,
    #[token("'", character)]
    Char,
    /// A string or character between typographic quotes.
    #[regex("[“”„‘’]", curly_quoted)]
    CurlyQuoted,
    /// A character that is no part of the language.
    Stray,

    #[token("+", |_| BinaryOp::Add)]
    #[token("-", |_| BinaryOp::Subtract)]
    #[token("*", |_| BinaryOp::Multiply)]
    #[token("/", |_| BinaryOp::Divide)]
    #[token("%", |_| BinaryOp::Remainder)]
    #[token("<<", |_| BinaryOp::ShiftLeft)]
    #[token(">>", |_| BinaryOp::ShiftRight)]
    #[token("&", |_| BinaryOp::BitAnd)]
    #[token("|", |_| BinaryOp::BitOr)]
    #[token("^", |_| BinaryOp::BitXor)]
    #[token("==", |_| BinaryOp::Equal)]
    #[token("!=", |_| BinaryOp::NotEqual)]
    #[token("<", |_| BinaryOp::Less)]
    #[token("<=", |_| BinaryOp::LessEqual)]
    #[token(">", |_| BinaryOp::Greater)]
    #[token(">=", |_| BinaryOp::GreaterEqual)]
    #[token("&&", |_| BinaryOp::And)]
    #[token("||", |_| BinaryOp::Or)]
    #[token("&&&", |_| BinaryOp::AndThen)]
    #[token("|||", |_| BinaryOp::OrElse)]
    Binary(BinaryOp),
    #[token("+=", |_| BinaryOp::Add)]
    #[token("-=", |_| BinaryOp::Subtract)]
    #[token("*=", |_| BinaryOp::Multiply)]
    #[token("/=", |_| BinaryOp::Divide)]
    #[token("%=", |_| BinaryOp::Remainder)]
    #[token("<<=", |_| BinaryOp::ShiftLeft)]
    #[token(">>=", |_| BinaryOp::ShiftRight)]
    #[token("&=", |_| BinaryOp::BitAnd)]
    #[token("|=", |_| BinaryOp::BitOr)]
    #[token("^=", |_| BinaryOp::BitXor)]
    Compound(BinaryOp),
    #[token("++", |_| StepOp::Increment)]
    #[token("--", |_| StepOp::Decrement)]
    Step(StepOp),
    #[token("=")]
    Assign,
    #[token("!")]
    Bang,
    #[token("~")]
    Tilde,
    #[token("?")]
    Question,
    #[token(":")]
    Colon,
    #[token(";")]
    Semicolon,
    #[token(",")]
    Comma,
    #[token(".", dot)]
    Dot,
    Ellipsis,
    #[token("@")]
    At,
    #[token("#")]
    Hash,
    #[token("##")]
    HashHash,
    #[token("(")]
    OpenParen,
    #[token(")")]
    CloseParen,
    #[token("[")]
    OpenBracket,
    #[token("]")]
    CloseBracket,
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,

    // What later passes make of the above.
    Keyword(Keyword),
    Type(Type),
    Qualifier(Qualifier),
    /// A name that the script declares as a type or a type parameter.
    TypeName,
    /// The `<` and `>` around type arguments.
    OpenAngle,
    CloseAngle,
    End,
}

impl Kind {
    pub(crate) const LESS: Self = Self::Binary(BinaryOp::Less);
    pub(crate) const GREATER: Self = Self::Binary(BinaryOp::Greater);
    pub(crate) const MINUS: Self = Self::Binary(BinaryOp::Subtract);

    pub(crate) fn is_name(self) -> bool {
        matches!(self, Self::Name | Self::TypeName)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Keyword {
    Base,
    Break,
    Case,
    Catch,
    Class,
    Constant,
    Constructor,
    Continue,
    Default,
    Delegate,
    Do,
    Else,
    Finally,
    For,
    Foreach,
    If,
    In,
    Interface,
    Is,
    Jump,
    Partial,
    Return,
    State,
    Switch,
    This,
    Throw,
    Try,
    Typedef,
    Undef,
    While,
}

/// The kind of the token at `index`, which may be past the end.
pub(crate) fn kind_at(tokens: &[Token], index: usize) -> Kind {
    tokens.get(index).map_or(Kind::End, |token| token.kind)
}

/// How many of `tokens` are on the line of the first.
pub(crate) fn line_length(tokens: &[Token]) -> usize {
    tokens.iter().skip(1).position(|token| token.starts_line).map_or(tokens.len(), |n| n + 1)
}

impl<'a> Token<'a> {
    pub(crate) fn new(kind: Kind, text: &'a str, span: Span) -> Self {
        Self {
            kind,
            text,
            span,
            starts_line: false,
            follows_space: false,
            never_expands: false,
            fetched: false,
        }
    }

    /// The tokens of `text`, standing in this token's place.
    pub(crate) fn respelled(self, text: &'a str) -> Vec<Self> {
        let mut tokens = lex(text, self.span.file);
        for token in &mut tokens {
            (token.span, token.fetched) = (self.span, self.fetched);
        }
        if let Some(first) = tokens.first_mut() {
            (first.starts_line, first.follows_space) = (self.starts_line, self.follows_space);
        }
        tokens
    }
}

/// For comparing two texts whatever their spaces and comments.
pub fn token_texts(text: &str) -> Vec<&str> {
    lex(text, FileId::default()).iter().map(|token| token.text).collect()
}

pub(crate) fn lex(text: &str, file: FileId) -> Vec<Token<'_>> {
    let mut tokens = Vec::with_capacity(text.len() / 6);
    let (mut starts_line, mut previous_end) = (true, 0);
    for (kind, range) in Kind::lexer(text).spanned() {
        let kind = match kind {
            Ok(Kind::Newline) => {
                starts_line = true;
                continue;
            }
            Ok(Kind::Blank) => continue,
            Ok(Kind::Dot) if range.len() > 1 => Kind::Ellipsis,
            Ok(Kind::Char) if range.len() == 1 => Kind::Stray,
            Ok(kind) => kind,
            Err(()) => Kind::Stray,
        };
        let span = Span { file, start: range.start as u32, end: range.end as u32 };
        let follows_space = range.start != previous_end;
        previous_end = range.end;
        tokens.push(Token { starts_line, follows_space, ..Token::new(kind, &text[range], span) });
        starts_line = false;
    }
    tokens
}

fn line_comment(lexer: &mut Lexer<Kind>) {
    let rest = lexer.remainder();
    lexer.bump(rest.find('\n').unwrap_or(rest.len()));
}

/// Both engines let the end of the file close a comment.
fn block_comment(lexer: &mut Lexer<Kind>) {
    let rest = lexer.remainder();
    lexer.bump(rest.find("*/").map_or(rest.len(), |end| end + 2));
}

fn dot(lexer: &mut Lexer<Kind>) {
    if lexer.remainder().starts_with("..") {
        lexer.bump(2);
    }
}

fn number(lexer: &mut Lexer<Kind>) {
    let rest = lexer.remainder().as_bytes();
    let is_hex = matches!(rest.first(), Some(b'x' | b'X'));
    let continues = |index: usize| match rest[index] {
        // `1...5` is a range.
        b'.' => !rest[index..].starts_with(b"..."),
        b'+' | b'-' => !is_hex && matches!(rest[..index].last(), Some(b'e' | b'E')),
        byte => byte.is_ascii_alphanumeric() || byte == b'_',
    };
    lexer.bump((0..rest.len()).take_while(|&index| continues(index)).count());
}

fn string(lexer: &mut Lexer<Kind>) {
    let rest = lexer.remainder();
    lexer.bump(closing_quote(rest).map_or(rest.len(), |quote| quote + 1));
}

/// Where the string ends whose opening quote comes just before `text`.
pub(crate) fn closing_quote(text: &str) -> Option<usize> {
    let mut escaped = false;
    text.bytes().position(|byte| {
        let closes = byte == b'"' && !escaped;
        escaped = byte == b'\\' && !escaped;
        closes
    })
}

/// Takes one character and the closing quote, or nothing.
fn character(lexer: &mut Lexer<Kind>) {
    let rest = lexer.remainder();
    let escape = usize::from(rest.starts_with('\\'));
    let content = rest[escape..].chars().next().filter(|&c| c != '\n' && (c != '\'' || escape > 0));
    if let Some(length) = content.map(|c| escape + c.len_utf8())
        && rest[length..].starts_with('\'')
    {
        lexer.bump(length + 1);
    }
}

/// Takes the text up to a closing quote on the same line, so that it raises no errors of its own.
fn curly_quoted(lexer: &mut Lexer<Kind>) {
    let enders: &[char] = match lexer.slice() {
        "‘" | "’" => &['‘', '’', '\'', '\n'],
        _ => &['“', '”', '„', '"', '\n'],
    };
    if let Some((index, quote)) = lexer.remainder().match_indices(enders).next()
        && quote != "\n"
    {
        lexer.bump(index + quote.len());
    }
}
