//! Obeys `xmroption` statements, and gives each token the meaning that they leave it with.

use super::{Fatal, File, Reader};
use crate::dialect::{Rules, opensim_only};
use crate::extension::Extensions;
use crate::lexer::{Kind, Token, closing_quote, kind_at};
use crate::limits::MAX_NAME_BYTES;
use crate::{Diagnostic, literal};

enum Statement<'a> {
    /// `yoptions;`
    Usual,
    Option(Token<'a>),
    ExpiryDays,
    Include(Token<'a>),
}

impl<'a> Statement<'a> {
    /// The statement that `tokens` start with, and its length.
    fn at_start(tokens: &[Token<'a>], previous: Option<Kind>) -> Option<(Self, usize)> {
        let says = |index: usize, word| tokens[index].text.eq_ignore_ascii_case(word);
        if says(0, "yoptions") && kind_at(tokens, 1) == Kind::Semicolon {
            // Anywhere else it is a variable.
            let stands_alone = matches!(
                previous,
                None | Some(Kind::Semicolon | Kind::OpenBrace | Kind::CloseBrace)
            );
            return stands_alone.then_some((Self::Usual, 2));
        }
        if !(says(0, "xmroption") || says(0, "yoption")) || kind_at(tokens, 1) != Kind::Name {
            return None;
        }
        let (statement, length) = match kind_at(tokens, 2) {
            Kind::String if says(1, "include") => (Self::Include(tokens[2]), 3),
            Kind::Number if says(1, "expirydays") => (Self::ExpiryDays, 3),
            _ => (Self::Option(tokens[1]), 2),
        };
        Some((statement, length + usize::from(kind_at(tokens, length) == Kind::Semicolon)))
    }
}

impl<'a> Reader<'a> {
    /// Appends the tokens of `file`. Options neither enter nor leave it.
    pub(super) fn read_with_options(
        &mut self,
        file: File<'a>,
        depth: usize,
        output: &mut Vec<Token<'a>>,
    ) -> Result<(), Fatal> {
        let rules = Rules::of(self.options.dialect);
        let tokens = self.read_file(file)?;
        let tokens = (rules.adjust_tokens)(tokens, self);
        output.reserve(tokens.len() + 1);
        let mut extensions = Extensions::default();
        let mut rest = tokens.as_slice();
        while let Some(&token) = rest.first() {
            let previous = output.last().map(|token| token.kind);
            let Some((statement, length)) = Statement::at_start(rest, previous) else {
                output.extend(self.classify(token, extensions));
                rest = &rest[1..];
                continue;
            };
            let (written, last) = (&rest[..length], rest[length - 1]);
            rest = &rest[length..];
            if !rules.has_extensions {
                self.error(token.span.to(last.span), opensim_only(&format!("`{}`", token.text)));
            } else if last.kind != Kind::Semicolon {
                self.error(last.span.after(), "expected `;` after the option");
            }
            match statement {
                Statement::Usual => extensions = extensions.with(Extensions::USUAL),
                Statement::Option(name) => extensions = extensions.with(self.option_named(name)),
                Statement::ExpiryDays => {}
                Statement::Include(_) if !rules.has_extensions => return Err(Fatal),
                Statement::Include(name) => {
                    let file = self.include(&literal::string(name.text), written, depth)?;
                    if self.has_new_signature(file, name) {
                        self.read_with_options(file, depth + 1, output)?;
                    }
                }
            }
        }
        Ok(())
    }

    fn option_named(&mut self, name: Token) -> Extensions {
        let options = Extensions::OPTIONS;
        let found = options.iter().find(|(option, _)| option.eq_ignore_ascii_case(name.text));
        found.map(|&(_, extensions)| extensions).unwrap_or_else(|| {
            let names = options.map(|(option, _)| option).join(", ");
            let help = format!("the options are {names}, expirydays N and include \"ADDRESS\"");
            let message = format!("unknown option `{}`", name.text);
            self.diagnostics.push(Diagnostic::error(name.span, message).with_help(help));
            Extensions::default()
        })
    }

    fn has_new_signature(&mut self, file: File<'a>, name: Token) -> bool {
        let signature = file.text.lines().next().unwrap_or_default();
        let is_new = self.signatures.insert(signature);
        // A first line that is no comment was probably not meant as a signature.
        if !is_new && !signature.trim_start().starts_with('/') {
            let message = "this file is skipped: an earlier include has the same first line";
            let help = "start each included file with a comment that names it";
            self.diagnostics.push(Diagnostic::warning(name.span, message).with_help(help));
        }
        is_new
    }

    /// The token as the parser should see it, if at all.
    fn classify(&mut self, token: Token<'a>, extensions: Extensions) -> Option<Token<'a>> {
        let Token { text, span, .. } = token;
        match token.kind {
            Kind::Name if text.len() > MAX_NAME_BYTES => {
                self.error(span, format!("this name is longer than {MAX_NAME_BYTES} bytes"));
            }
            Kind::Name => {
                if text.contains('$') && !extensions.contains(Extensions::DOLLAR_SIGNS) {
                    self.error(
                        span,
                        "`$` in a name needs `yoption dollarsigns;` earlier in this file",
                    );
                }
                return Some(Token { kind: extensions.classify(text), ..token });
            }
            Kind::String if closing_quote(&text[1..]).is_none() => {
                self.error(span, "this string has no closing `\"`");
            }
            Kind::CurlyQuoted => {
                let quote = text.chars().next().unwrap_or_default();
                let message = format!("a curly quote ({quote}) cannot start or end a string");
                let help = "use straight quotes (\"); word processors and web pages curl them";
                self.diagnostics.push(Diagnostic::error(span, message).with_help(help));
                return Some(Token { kind: Kind::String, text: "\"\"", ..token });
            }
            Kind::Stray | Kind::Hash | Kind::HashHash => {
                self.diagnostics.push(stray_error(token));
                return None;
            }
            _ => {}
        }
        Some(token)
    }
}

fn stray_error(token: Token) -> Diagnostic {
    let error = |message: &str| Diagnostic::error(token.span, message);
    match token.text.chars().next().unwrap_or_default() {
        '\'' => error("single quotes hold exactly one character; a string takes double quotes"),
        '#' if token.starts_line => error("unknown preprocessor directive"),
        '#' => error("unexpected character `#`")
            .with_help("Second Life skips it, and so does `--dialect sl`; OpenSim refuses it"),
        c if c.is_ascii_graphic() => error(&format!("unexpected character `{c}`")),
        c => error(&format!("unexpected character `{c}` (U+{:04X})", u32::from(c))),
    }
}
