//! `#define`.

use std::cell::Cell;
use std::rc::Rc;

use hashbrown::HashMap;

use super::Preprocessor;
use super::predefined::Computed;
use crate::lexer::{Kind, Token, kind_at};
use crate::{Diagnostic, Span};

pub(super) struct Macro<'a> {
    /// How many parameters there are, if the macro takes parentheses.
    pub arity: Option<usize>,
    /// Whether the last parameter takes all remaining arguments.
    pub is_variadic: bool,
    pub body: Vec<Piece<'a>>,
    pub is_expanding: Cell<bool>,
    /// The name in its `#define`; a predefined macro has none.
    pub defined_at: Option<Span>,
    pub fetched: bool,
}

pub(super) struct Piece<'a> {
    pub token: Token<'a>,
    pub role: Role,
    /// Whether `##` comes before it.
    pub is_pasted: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Literal,
    Parameter(usize),
    /// `#parameter`
    Quoted(usize),
    Computed(Computed),
}

type Problem = (Span, &'static str);

impl<'a> Macro<'a> {
    pub(super) fn object(body: Vec<Piece<'a>>) -> Self {
        Self {
            arity: None,
            is_variadic: false,
            body,
            is_expanding: Cell::new(false),
            defined_at: None,
            fetched: false,
        }
    }

    /// Reads what follows the macro's name.
    pub(super) fn parse(mut tokens: &[Token<'a>]) -> Result<Self, Problem> {
        let mut definition = Self::object(Vec::new());
        let mut parameters = HashMap::new();
        if tokens.first().is_some_and(|open| open.kind == Kind::OpenParen && !open.follows_space) {
            let close = tokens.iter().position(|token| token.kind == Kind::CloseParen);
            let close = close.ok_or((tokens[0].span, "this parameter list has no `)`"))?;
            parameters = definition.parse_parameters(&tokens[..close])?;
            tokens = &tokens[close + 1..];
        }
        let parameter = |token: &Token| parameters.get(token.text).copied();
        let mut is_pasted = false;
        let mut rest = tokens.iter();
        while let Some(&token) = rest.next() {
            let role = match token.kind {
                Kind::HashHash if definition.body.is_empty() || rest.len() == 0 => {
                    return Err((token.span, "`##` needs something on each side"));
                }
                Kind::HashHash => {
                    is_pasted = true;
                    continue;
                }
                Kind::Hash if definition.arity.is_some() => {
                    let index = rest.next().and_then(parameter);
                    Role::Quoted(index.ok_or((token.span, "`#` must be followed by a parameter"))?)
                }
                _ => parameter(&token).map_or(Role::Literal, Role::Parameter),
            };
            definition.body.push(Piece { token, role, is_pasted });
            is_pasted = false;
        }
        Ok(definition)
    }

    /// Numbers the parameters in `list`, which starts with the `(`.
    fn parse_parameters(&mut self, list: &[Token<'a>]) -> Result<HashMap<&'a str, usize>, Problem> {
        let mut parameters = HashMap::new();
        let written = list[1..].split(|token| token.kind == Kind::Comma).filter(|_| list.len() > 1);
        for tokens in written {
            let span = tokens.first().unwrap_or(&list[0]).span;
            if self.is_variadic {
                return Err((span, "`...` must be the last parameter"));
            }
            let name = match [0, 1, 2].map(|index| kind_at(tokens, index)) {
                [Kind::Ellipsis, Kind::End, _] => "__VA_ARGS__",
                [Kind::Name, Kind::End, _] | [Kind::Name, Kind::Ellipsis, Kind::End] => {
                    tokens[0].text
                }
                _ => return Err((span, "expected a parameter's name")),
            };
            self.is_variadic = tokens.iter().any(|token| token.kind == Kind::Ellipsis);
            if parameters.insert(name, parameters.len()).is_some() {
                return Err((span, "two parameters have this name"));
            }
        }
        self.arity = Some(parameters.len());
        Ok(parameters)
    }

    fn means_the_same_as(&self, other: &Self) -> bool {
        let essence = |piece: &Piece<'a>| (piece.token.text, piece.role, piece.is_pasted);
        (self.arity, self.is_variadic) == (other.arity, other.is_variadic)
            && self.body.iter().map(essence).eq(other.body.iter().map(essence))
    }
}

impl<'a> Preprocessor<'_, 'a> {
    /// Defines the macro whose name and body are `tokens`.
    pub(super) fn define(&mut self, tokens: &[Token<'a>], span: Span) {
        let Some(name) = tokens.first().filter(|name| name.kind == Kind::Name) else {
            return self.reader.error(span, "expected a macro's name");
        };
        let definition = match Macro::parse(&tokens[1..]) {
            Ok(parsed) => Macro { defined_at: Some(name.span), fetched: name.fetched, ..parsed },
            Err((span, problem)) => return self.reader.error(span, problem),
        };
        if let Some(old) = self.macros.get(name.text)
            && let Some(old_span) = old.defined_at
            && !old.means_the_same_as(&definition)
        {
            let message = format!("`{}` is redefined", name.text);
            let warning = Diagnostic::warning(name.span, message);
            self.reader.diagnostics.push(warning.with_label(old_span, "it was defined here"));
        }
        self.uses_switches |= name.text == "USE_SWITCHES";
        self.uses_lazy_lists |= name.text == "USE_LAZY_LISTS";
        self.macros.insert(name.text, Rc::new(definition));
    }
}
