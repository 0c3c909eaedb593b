//! Reads the files line by line, and obeys the lines that start with `#`.

use std::vec;

use super::splice::lex_joined;
use super::{Preprocessor, line_marker, print};
use crate::lexer::{Kind, Token, kind_at, line_length};
use crate::reader::{Fatal, File};
use crate::{Diagnostic, Span, literal};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Directive {
    Define,
    Undef,
    Include,
    If,
    Ifdef,
    Ifndef,
    Elif,
    Else,
    Endif,
    Line,
    Error,
    Warning,
    Pragma,
}

impl Directive {
    /// The directive named just after the `#` that `tokens` start with.
    pub(super) fn named_in(tokens: &[Token]) -> Option<Self> {
        Some(match tokens.get(1).filter(|name| !name.starts_line)?.text {
            "define" => Self::Define,
            "undef" => Self::Undef,
            "include" => Self::Include,
            "if" => Self::If,
            "ifdef" => Self::Ifdef,
            "ifndef" => Self::Ifndef,
            "elif" => Self::Elif,
            "else" => Self::Else,
            "endif" => Self::Endif,
            "line" => Self::Line,
            "error" => Self::Error,
            "warning" => Self::Warning,
            "pragma" => Self::Pragma,
            _ => return None,
        })
        // Second Life skips a stray `#`, so `#line = 3;` assigns to a variable.
        .filter(|_| !matches!(kind_at(tokens, 2), Kind::Assign | Kind::Compound(_)))
    }
}

pub(super) struct OpenFile<'a> {
    text: &'a str,
    tokens: vec::IntoIter<Token<'a>>,
    conditionals: Vec<Conditional>,
}

/// An `#if` whose `#endif` has not come yet.
struct Conditional {
    span: Span,
    branch: Branch,
    has_else: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Branch {
    Taken,
    /// No condition has held so far.
    Sought,
    /// An earlier branch was taken, or the whole `#if` is being skipped.
    Passed,
}

impl OpenFile<'_> {
    fn is_skipping(&self) -> bool {
        self.conditionals.last().is_some_and(|open| open.branch != Branch::Taken)
    }
}

impl<'a> Preprocessor<'_, 'a> {
    pub(super) fn open(&mut self, file: File<'a>) {
        let tokens = lex_joined(file, self.reader).into_iter();
        self.files.push(OpenFile { text: file.text, tokens, conditionals: Vec::new() });
    }

    /// The next token that is neither skipped nor part of a directive.
    pub(super) fn next_in_files(&mut self) -> Result<Option<Token<'a>>, Fatal> {
        while let Some(file) = self.files.last_mut() {
            let rest = file.tokens.as_slice();
            match rest.first() {
                None => {
                    if let Some(open) = file.conditionals.last() {
                        return Err(self.reader.fatal(open.span, "this `#if` has no `#endif`"));
                    }
                    self.files.pop();
                }
                Some(token) if token.kind == Kind::Hash && token.starts_line => {
                    let length = line_length(rest);
                    let line: Vec<_> = file.tokens.by_ref().take(length).collect();
                    self.obey(&line)?;
                }
                Some(_) if file.is_skipping() => drop(file.tokens.next()),
                Some(_) => return Ok(file.tokens.next()),
            }
        }
        Ok(None)
    }

    fn file(&mut self) -> &mut OpenFile<'a> {
        self.files.last_mut().expect("a directive is in a file")
    }

    fn obey(&mut self, line: &[Token<'a>]) -> Result<(), Fatal> {
        use Directive as D;
        let span = line[0].span.to(line[line.len() - 1].span);
        let arguments = line.get(2..).unwrap_or_default();
        match Directive::named_in(line) {
            Some(directive @ (D::If | D::Ifdef | D::Ifndef)) => {
                let branch = match self.file().is_skipping() {
                    true => Branch::Passed,
                    false => self.decide(directive, arguments, span)?,
                };
                self.file().conditionals.push(Conditional { span, branch, has_else: false });
            }
            Some(directive @ (D::Elif | D::Else | D::Endif)) => {
                self.end_branch(directive, line, span)?;
            }
            _ if self.file().is_skipping() => {}
            Some(D::Define) => self.define(arguments, span),
            Some(D::Undef) => {
                let name = self.macro_name(arguments, span)?;
                self.macros.remove(name);
            }
            Some(D::Include) => self.include(line, span)?,
            Some(D::Line) => {
                let arguments = self.expand(arguments.to_vec(), 0)?;
                if line_marker::mark(&arguments, &mut self.reader.sources).is_none() {
                    self.reader.error(span, "`#line` takes a number, and then perhaps a string");
                }
            }
            Some(D::Error) => return Err(self.reader.fatal(span, print::on_one_line(line))),
            Some(D::Warning) => {
                self.reader.diagnostics.push(Diagnostic::warning(span, print::on_one_line(line)));
            }
            Some(D::Pragma) if arguments.first().is_some_and(|word| word.text == "once") => {
                let text = self.file().text;
                self.included_once.insert(text);
            }
            Some(D::Pragma) => {}
            None if line.len() == 1 => {}
            None => {
                if line_marker::mark(&line[1..], &mut self.reader.sources).is_none() {
                    let message = format!("unknown preprocessor directive `#{}`", line[1].text);
                    self.reader.error(span, message);
                }
            }
        }
        Ok(())
    }

    fn macro_name(&mut self, arguments: &[Token<'a>], span: Span) -> Result<&'a str, Fatal> {
        let name = arguments.first().filter(|name| name.kind == Kind::Name);
        name.map(|name| name.text).ok_or_else(|| self.reader.fatal(span, "expected a macro's name"))
    }

    fn decide(
        &mut self,
        directive: Directive,
        arguments: &[Token<'a>],
        span: Span,
    ) -> Result<Branch, Fatal> {
        let holds = match directive {
            Directive::Ifdef | Directive::Ifndef => {
                let name = self.macro_name(arguments, span)?;
                self.macros.contains_key(name) == (directive == Directive::Ifdef)
            }
            Directive::Else => true,
            _ => self.evaluate(arguments, span)?,
        };
        Ok(if holds { Branch::Taken } else { Branch::Sought })
    }

    fn end_branch(
        &mut self,
        directive: Directive,
        line: &[Token<'a>],
        span: Span,
    ) -> Result<(), Fatal> {
        let name = line[1].text;
        let Some(open) = self.file().conditionals.pop() else {
            return Err(self.reader.fatal(span, format!("this `#{name}` has no `#if`")));
        };
        if directive == Directive::Endif {
            return Ok(());
        }
        if open.has_else {
            return Err(self.reader.fatal(span, format!("`#{name}` cannot come after `#else`")));
        }
        let branch = match open.branch {
            Branch::Sought => self.decide(directive, &line[2..], span)?,
            Branch::Taken | Branch::Passed => Branch::Passed,
        };
        let has_else = directive == Directive::Else;
        self.file().conditionals.push(Conditional { branch, has_else, ..open });
        Ok(())
    }

    fn include(&mut self, line: &[Token<'a>], span: Span) -> Result<(), Fatal> {
        let mut request = line[2..].to_vec();
        if kind_at(&request, 0) == Kind::Name {
            request = self.expand(request, 0)?;
        }
        let reference = match request.as_slice() {
            [name, ..] if name.kind == Kind::String => literal::unquoted(name.text).to_owned(),
            [open, name @ .., close] if open.kind == Kind::LESS && close.kind == Kind::GREATER => {
                print::on_one_line(name)
            }
            _ => return Err(self.reader.fatal(span, "`#include` takes \"FILE\" or <FILE>")),
        };
        let file = self.reader.include(&reference, &request, self.files.len() - 1)?;
        if !self.included_once.contains(file.text) {
            self.open(file);
        }
        Ok(())
    }
}
