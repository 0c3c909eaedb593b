//! Replaces macros by their bodies, by the rules of C.

use std::rc::Rc;

use super::definition::{Macro, Piece, Role};
use super::{Preprocessor, charge, print};
use crate::lexer::{Kind, Token};
use crate::limits::MAX_MACRO_NESTING;
use crate::literal;
use crate::reader::Fatal;

/// Tokens that wait to be scanned.
struct Input<'a> {
    /// The next is last.
    waiting: Vec<Waiting<'a>>,
    /// Whether the open files come after them.
    continues_in_files: bool,
    /// How many macros' arguments this is within.
    depth: usize,
}

enum Waiting<'a> {
    Token(Token<'a>),
    /// From here on the macro may be expanded again.
    EndOf(Rc<Macro<'a>>),
}

struct Argument<'a> {
    written: Vec<Token<'a>>,
    expanded: Option<Vec<Token<'a>>>,
}

impl<'a> Preprocessor<'_, 'a> {
    pub(super) fn expand_files(&mut self) -> Result<Vec<Token<'a>>, Fatal> {
        self.scan(Input { waiting: Vec::new(), continues_in_files: true, depth: 0 })
    }

    pub(super) fn expand(
        &mut self,
        tokens: Vec<Token<'a>>,
        depth: usize,
    ) -> Result<Vec<Token<'a>>, Fatal> {
        if depth > MAX_MACRO_NESTING
            && let Some(first) = tokens.first()
        {
            let message = format!("macro calls nest more than {MAX_MACRO_NESTING} deep");
            return Err(self.reader.fatal(first.span, message));
        }
        let waiting = tokens.into_iter().rev().map(Waiting::Token).collect();
        self.scan(Input { waiting, continues_in_files: false, depth })
    }

    fn next(&mut self, input: &mut Input<'a>) -> Result<Option<Token<'a>>, Fatal> {
        loop {
            match input.waiting.pop() {
                Some(Waiting::EndOf(definition)) => definition.is_expanding.set(false),
                Some(Waiting::Token(mut token)) => {
                    token.never_expands |= token.kind == Kind::Name
                        && self
                            .macros
                            .get(token.text)
                            .is_some_and(|found| found.is_expanding.get());
                    return Ok(Some(token));
                }
                None if input.continues_in_files => return self.next_in_files(),
                None => return Ok(None),
            }
        }
    }

    fn scan(&mut self, mut input: Input<'a>) -> Result<Vec<Token<'a>>, Fatal> {
        let mut output = Vec::new();
        // The first token that comes out of a macro stands where the macro's name stood.
        let (mut starts_line, mut follows_space) = (false, false);
        while let Some(token) = self.next(&mut input)? {
            starts_line |= token.starts_line;
            follows_space |= token.follows_space;
            if !self.try_macro(token, &mut input)? {
                output.push(Token { starts_line, follows_space, ..token });
                (starts_line, follows_space) = (false, false);
            }
        }
        Ok(output)
    }

    /// If `name` uses a macro, puts the replacement back on `input`.
    fn try_macro(&mut self, mut name: Token<'a>, input: &mut Input<'a>) -> Result<bool, Fatal> {
        let expands = name.kind == Kind::Name && !name.never_expands;
        let Some(definition) = expands.then(|| self.macros.get(name.text).cloned()).flatten()
        else {
            return Ok(false);
        };
        let mut arguments = Vec::new();
        if definition.arity.is_some() {
            let next = self.next(input)?;
            if next.is_none_or(|token| token.kind != Kind::OpenParen) {
                input.waiting.extend(next.map(Waiting::Token));
                return Ok(false);
            }
            arguments = self.arguments(&definition, &mut name, input)?;
        }
        name.fetched |= definition.fetched;
        let mut tokens = self.substitute(&definition, name, &mut arguments, input.depth)?;
        tokens.iter_mut().for_each(|token| token.fetched |= name.fetched);
        if let Some(first) = tokens.first_mut() {
            first.follows_space = false;
        }
        definition.is_expanding.set(true);
        input.waiting.push(Waiting::EndOf(definition));
        input.waiting.extend(tokens.into_iter().rev().map(Waiting::Token));
        Ok(true)
    }

    /// Takes the arguments after the `(`, and stretches the span of `name` over them.
    fn arguments(
        &mut self,
        definition: &Macro,
        name: &mut Token,
        input: &mut Input<'a>,
    ) -> Result<Vec<Argument<'a>>, Fatal> {
        let arity = definition.arity.unwrap_or(0);
        let (mut arguments, mut current) = (Vec::new(), Vec::new());
        let mut parentheses = 0;
        loop {
            let Some(token) = self.next(input)? else {
                let message = format!("this use of the macro `{}` has no `)`", name.text);
                return Err(self.reader.fatal(name.span, message));
            };
            let takes_the_rest = definition.is_variadic && arguments.len() + 1 == arity;
            match token.kind {
                Kind::CloseParen if parentheses == 0 => {
                    name.span = name.span.to(token.span);
                    break;
                }
                Kind::Comma if parentheses == 0 && !takes_the_rest => {
                    arguments.push(std::mem::take(&mut current));
                    continue;
                }
                Kind::OpenParen => parentheses += 1,
                Kind::CloseParen => parentheses -= 1,
                _ => {}
            }
            current.push(token);
        }
        if arity > 0 || !arguments.is_empty() || !current.is_empty() {
            arguments.push(current);
        }
        if definition.is_variadic && arguments.len() + 1 == arity {
            arguments.push(Vec::new());
        }
        if arguments.len() != arity {
            let (macro_name, given) = (name.text, arguments.len());
            let plural = if arity == 1 { "" } else { "s" };
            let message =
                format!("the macro `{macro_name}` takes {arity} argument{plural}, not {given}");
            return Err(self.reader.fatal(name.span, message));
        }
        for argument in &arguments {
            charge(self.reader, argument, name.span)?;
        }
        Ok(arguments.into_iter().map(|written| Argument { written, expanded: None }).collect())
    }

    fn substitute(
        &mut self,
        definition: &Macro<'a>,
        name: Token<'a>,
        arguments: &mut [Argument<'a>],
        depth: usize,
    ) -> Result<Vec<Token<'a>>, Fatal> {
        charge(self.reader, &[], name.span)?;
        let mut output: Vec<Token> = Vec::new();
        // Where the tokens start that a `##` would paste onto. There may be none.
        let mut left_start = 0;
        for (index, piece) in definition.body.iter().enumerate() {
            let next_is_pasted = definition.body.get(index + 1).is_some_and(|next| next.is_pasted);
            let as_written = piece.is_pasted || next_is_pasted;
            let mut tokens = self.piece_tokens(piece, name, arguments, as_written, depth)?;
            charge(self.reader, &tokens, name.span)?;
            if !piece.is_pasted {
                left_start = output.len();
            } else if let Some(&left) = output[left_start..].last() {
                let is_the_rest =
                    definition.is_variadic && piece.role == Role::Parameter(arguments.len() - 1);
                if left.kind == Kind::Comma && is_the_rest {
                    // `, ## __VA_ARGS__` drops the comma when there are no more arguments.
                    output.truncate(output.len() - usize::from(tokens.is_empty()));
                } else if let Some(right) = tokens.first() {
                    let text = self.reader.keep(&format!("{}{}", left.text, right.text));
                    let pasted = Token { span: name.span, ..left }.respelled(text);
                    charge(self.reader, &[Token { text, ..left }], name.span)?;
                    output.pop();
                    tokens.splice(..1, pasted);
                }
            }
            output.append(&mut tokens);
        }
        Ok(output)
    }

    fn piece_tokens(
        &mut self,
        piece: &Piece<'a>,
        name: Token<'a>,
        arguments: &mut [Argument<'a>],
        as_written: bool,
        depth: usize,
    ) -> Result<Vec<Token<'a>>, Fatal> {
        let place = Token { span: name.span, starts_line: false, ..piece.token };
        let text = match piece.role {
            Role::Literal => return Ok(vec![place]),
            Role::Quoted(index) => literal::quoted(&print::on_one_line(&arguments[index].written)),
            Role::Computed(computed) => computed.text(name.span, &self.reader.sources),
            Role::Parameter(index) => {
                let Argument { written, expanded } = &mut arguments[index];
                let mut tokens = match expanded {
                    _ if as_written => written.clone(),
                    Some(tokens) => tokens.clone(),
                    None => expanded.insert(self.expand(written.clone(), depth + 1)?).clone(),
                };
                if let Some(first) = tokens.first_mut() {
                    (first.starts_line, first.follows_space) = (false, place.follows_space);
                }
                return Ok(tokens);
            }
        };
        Ok(place.respelled(self.reader.keep(&text)))
    }
}
