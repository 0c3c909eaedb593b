//! Marks the names of types and the brackets around type arguments.
//!
//! `(T) - x` is a cast and `A<B> c` a declaration only because of what the script declares, perhaps
//! further down. With these marks the parser never has to guess.

use hashbrown::{HashMap, HashSet};
use lslvm_builtins::Type;

use crate::ast::{BinaryOp, Qualifier};
use crate::lexer::{Keyword, Kind, Token, kind_at};
use crate::limits::MAX_TYPE_TOKENS;

pub(super) fn mark(mut tokens: Vec<Token>) -> Vec<Token> {
    let uses_objects = |token: &Token| {
        starts_declaration(token.kind) || token.kind == Kind::Qualifier(Qualifier::New)
    };
    if !tokens.iter().any(uses_objects) {
        return tokens;
    }
    mark_int(&mut tokens);
    let declared = mark_type_parameters(&mut tokens);
    for token in &mut tokens {
        if token.kind == Kind::Name && declared.contains(token.text) {
            token.kind = Kind::TypeName;
        }
    }
    mark_angles(tokens)
}

fn starts_declaration(kind: Kind) -> bool {
    use Keyword::{Class, Delegate, Interface, Typedef};
    matches!(kind, Kind::Keyword(Class | Delegate | Interface | Typedef))
}

/// The specification writes `int` for `integer`. So may a script that has no other use for the word.
fn mark_int(tokens: &mut [Token]) {
    let is_own_name = |around: &[Token]| {
        let (before, after) = (around[0].kind, around[2].kind);
        around[1].text == "int"
            && (starts_declaration(before) && after != Kind::Name
                || matches!(before, Kind::Type(_) | Kind::Name | Kind::Dot | Kind::At)
                || matches!(after, Kind::OpenParen | Kind::Assign | Kind::Semicolon))
    };
    if !tokens.windows(3).any(is_own_name) {
        for token in tokens.iter_mut().filter(|token| token.text == "int") {
            token.kind = Kind::Type(Type::Integer);
        }
    }
}

/// The name and the type parameters of the declaration that `tokens` starts with.
fn header<'a>(tokens: &[Token<'a>]) -> Option<(&'a str, Vec<&'a str>)> {
    let tokens = &tokens[..tokens.len().min(MAX_TYPE_TOKENS)];
    let name = if tokens[0].kind == Kind::Keyword(Keyword::Delegate) {
        // The name comes after the return type, so it is found from the other side.
        let head = &tokens[..tokens.iter().position(|token| token.kind == Kind::OpenParen)?];
        match head.last()?.kind {
            Kind::GREATER => head.iter().rposition(|token| token.kind == Kind::LESS)? - 1,
            _ => head.len() - 1,
        }
    } else {
        1
    };
    let mut parameters = Vec::new();
    if kind_at(tokens, name + 1) == Kind::LESS {
        let listed = tokens[name + 2..].iter().take_while(|token| token.kind != Kind::GREATER);
        parameters.extend(listed.filter(|token| token.kind == Kind::Name).map(|token| token.text));
    }
    Some((tokens.get(name)?.text, parameters))
}

/// Marks each type parameter within its own declaration, and returns the declared types' names.
fn mark_type_parameters<'a>(tokens: &mut [Token<'a>]) -> HashSet<&'a str> {
    let mut declared = HashSet::new();
    // The open declarations: the brace depth and the parameters of each.
    let mut scopes: Vec<(isize, Vec<&str>)> = Vec::new();
    let mut in_scope: HashMap<&str, usize> = HashMap::new();
    let mut braces = 0;
    for index in 0..tokens.len() {
        let Token { kind, text, .. } = tokens[index];
        match kind {
            Kind::Name if in_scope.get(text).is_some_and(|&count| count > 0) => {
                tokens[index].kind = Kind::TypeName;
            }
            Kind::OpenBrace => braces += 1,
            Kind::CloseBrace | Kind::Semicolon => {
                braces -= isize::from(kind == Kind::CloseBrace);
                while let Some((_, parameters)) = scopes.pop_if(|(depth, _)| *depth >= braces) {
                    parameters.iter().for_each(|name| *in_scope.entry(name).or_default() -= 1);
                }
            }
            _ if starts_declaration(kind) => {
                let Some((name, parameters)) = header(&tokens[index..]) else { continue };
                declared.insert(name);
                if scopes.last().is_none_or(|(depth, _)| *depth < braces) {
                    parameters.iter().for_each(|name| *in_scope.entry(name).or_default() += 1);
                    scopes.push((braces, parameters));
                }
            }
            _ => {}
        }
    }
    declared
}

/// Marks each `<` after a type's name that only parts of types divide from a `>`, and that `>`.
fn mark_angles(tokens: Vec<Token>) -> Vec<Token> {
    let mut output: Vec<Token> = Vec::with_capacity(tokens.len());
    let mut open: Vec<usize> = Vec::new();
    for (index, &token) in tokens.iter().enumerate() {
        let closed = match token.kind {
            Kind::GREATER if !open.is_empty() => 1,
            Kind::Binary(BinaryOp::ShiftRight) if open.len() >= 2 => 2,
            _ => 0,
        };
        for start in open.split_off(open.len() - closed) {
            output[start].kind = Kind::OpenAngle;
            output.push(Token { kind: Kind::CloseAngle, text: ">", ..token });
        }
        if closed > 0 {
            continue;
        }
        match token.kind {
            Kind::LESS if index > 0 && could_open(&tokens[index - 1..]) => open.push(output.len()),
            Kind::Name | Kind::TypeName | Kind::Type(_) | Kind::Dot | Kind::Comma => {}
            Kind::OpenBracket | Kind::CloseBracket => {}
            _ => open.clear(),
        }
        output.push(token);
    }
    output
}

/// Whether the `<` that is the second of `tokens` could start type arguments.
fn could_open(tokens: &[Token]) -> bool {
    match [0, 2, 3].map(|index| kind_at(tokens, index)) {
        [Kind::TypeName, ..] => true,
        // A type after the `<` shows a generic type even when its name is misspelt.
        [Kind::Name, Kind::Type(_) | Kind::TypeName, next] => next != Kind::Dot,
        _ => false,
    }
}
