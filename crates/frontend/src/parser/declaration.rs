//! Declarations, states and the script as a whole.

use chumsky::prelude::*;

use super::combinators::*;
use super::error::Expected;
use super::expression::{arguments, expression};
use super::recovery;
use super::statement::{block, constant, variable};
use super::types::{parameter, type_length, type_ref};
use crate::Span;
use crate::ast::{
    Accessor, BinaryOp, Block, Constructor, Declaration, DeclarationKind, Expr, Function, Handler,
    Item, Name, Param, Property, State, TypeDeclaration, TypeDeclarationKind, TypeRef,
};
use crate::lexer::{Keyword, Kind, kind_at};

pub(super) fn script<'t>() -> Rule<'t, Vec<Item>> {
    let ty = type_ref();
    let expr = expression(ty.clone());
    let grammar = Grammar {
        block: block(ty.clone(), expr.clone()),
        params: expect(Kind::OpenParen)
            .ignore_then(list_until(parameter(ty.clone()), 0, Kind::CloseParen))
            .boxed(),
        ty,
        expr,
    };
    let declaration = grammar.declaration().map(Box::new).map(Item::Declaration);
    let item = grammar.state().map(Item::State).or(declaration);
    between_semicolons(item.boxed(), recovery::items).then_ignore(token(Kind::End)).boxed()
}

type Many<'t, O> = fn(Rule<'t, O>) -> Rule<'t, Vec<O>>;

/// `many` of `item`, among which spare semicolons mean nothing.
fn between_semicolons<'t, O: 't>(item: Rule<'t, O>, many: Many<'t, Option<O>>) -> Rule<'t, Vec<O>> {
    let item = item.map(Some).or(token(Kind::Semicolon).map(|_| None));
    many(item.boxed()).map(|items| items.into_iter().flatten().collect()).boxed()
}

/// Whether a method with this name overloads an operator.
fn is_overloadable(kind: Kind) -> bool {
    matches!(kind, Kind::Binary(_) | Kind::Compound(_) | Kind::Bang | Kind::Tilde)
        && !matches!(kind, Kind::Binary(BinaryOp::AndThen | BinaryOp::OrElse))
}

/// Whether `rest` starts with a return type, rather than with the name of what is declared.
fn starts_return_type(rest: Tokens) -> bool {
    matches!(rest[0].kind, Kind::Type(_))
        || !matches!(kind_at(rest, type_length(rest)), Kind::OpenParen | Kind::Colon)
}

fn size_of_source(kind: &DeclarationKind, tokens: Tokens) -> usize {
    let is_type = matches!(kind, DeclarationKind::Type(_));
    let own = tokens.iter().take_while(|token| !is_type || token.kind != Kind::OpenBrace);
    let expanded: usize = own.clone().map(|token| 1 + token.text.len()).sum();
    let written = own.map(|token| token.span).reduce(Span::to).unwrap_or_default();
    expanded.max((written.end - written.start) as usize)
}

fn type_declaration(
    (name, type_params): (Name, Vec<Name>),
    kind: TypeDeclarationKind,
) -> DeclarationKind {
    DeclarationKind::Type(TypeDeclaration { name, type_params, kind })
}

/// The name of a type that is being declared, and its type parameters.
fn type_header<'t>() -> Rule<'t, (Name, Vec<Name>)> {
    let params =
        token(Kind::OpenAngle).ignore_then(list_until(name().boxed(), 1, Kind::CloseAngle));
    name().then(params.or_not().map(Option::unwrap_or_default)).boxed()
}

/// The rules of which declarations are made.
struct Grammar<'t> {
    ty: Rule<'t, TypeRef>,
    expr: Rule<'t, Expr>,
    block: Rule<'t, Block>,
    /// With their parentheses.
    params: Rule<'t, Vec<Param>>,
}

impl<'t> Grammar<'t> {
    fn state(&self) -> Rule<'t, State> {
        let handler = name()
            .then(self.params.clone())
            .then(self.block.clone())
            .map(|((name, params), body)| Handler { name, params, body })
            .labelled(Expected::HANDLER);
        let handlers = recovery::members(handler.boxed())
            .delimited_by(expect(Kind::OpenBrace), recovery::closing_brace());
        keyword(Keyword::Default)
            .map(name_of)
            .or(keyword(Keyword::State).ignore_then(name()))
            .then(handlers)
            .map(|(name, handlers)| State { name, handlers })
            .labelled(Expected::STATE)
            .boxed()
    }

    fn declaration(&self) -> Rule<'t, Declaration> {
        recursive(|member| {
            let qualifier = pick(Expected::NOTHING, |rest| match rest[0].kind {
                Kind::Qualifier(qualifier) => Some((qualifier, rest[0].span)),
                _ => None,
            });
            let ending_in_semicolon = choice([
                variable(self.ty.clone(), self.expr.clone()).map(DeclarationKind::Variable).boxed(),
                constant(self.expr.clone()).map(DeclarationKind::Constant).boxed(),
                self.delegate(),
                self.typedef(),
            ]);
            let kind = choice([
                ending_in_semicolon.then_ignore(expect(Kind::Semicolon)).boxed(),
                self.function(),
                self.property(),
                self.constructor(),
                self.class_or_interface(nested(member.boxed())),
            ]);
            let qualifiers = qualifier.repeated().collect();
            qualifiers.then(kind.labelled(Expected::DECLARATION)).map_with(
                |(qualifiers, kind), matched| {
                    let size = size_of_source(&kind, matched.slice());
                    Declaration { qualifiers, kind, size }
                },
            )
        })
        .boxed()
    }

    /// `: A, B`, or nothing. YEngine also takes `: A : B`.
    fn supertypes(&self) -> Rule<'t, Vec<TypeRef>> {
        let types = self.ty.clone().separated_by(token(Kind::Comma).or(token(Kind::Colon)));
        let listed = token(Kind::Colon).ignore_then(types.at_least(1).collect());
        listed.or_not().map(Option::unwrap_or_default).boxed()
    }

    fn return_type(&self) -> Rule<'t, Option<TypeRef>> {
        ahead(starts_return_type).ignore_then(self.ty.clone()).or_not().boxed()
    }

    fn body(&self) -> Rule<'t, Option<Block>> {
        self.block.clone().map(Some).or(token(Kind::Semicolon).map(|_| None)).boxed()
    }

    fn function(&self) -> Rule<'t, DeclarationKind> {
        let operator = pick(Expected::NOTHING, |rest| {
            let is_name = is_overloadable(rest[0].kind) && kind_at(rest, 1) == Kind::OpenParen;
            is_name.then(|| name_of(&rest[0]))
        });
        // The specification puts the interfaces before the parameters, and YEngine after.
        let signature = self.supertypes().then(self.params.clone()).then(self.supertypes()).boxed();
        self.return_type()
            .then(name().or(operator))
            .then(signature)
            .then(self.body())
            .map(|(((returns, name), ((mut implements, params), later)), body)| {
                implements.extend(later);
                DeclarationKind::Function(Function { returns, name, params, implements, body })
            })
            .boxed()
    }

    fn property(&self) -> Rule<'t, DeclarationKind> {
        let indexer = token(Kind::OpenBracket)
            .map(|open| Name { text: Property::INDEXER.to_owned(), span: open.span })
            .then(list_until(parameter(self.ty.clone()), 1, Kind::CloseBracket));
        let word = pick(Expected::ACCESSOR, |rest| {
            matches!(rest[0].text, "get" | "set").then_some(&rest[0])
        });
        let accessors = word.then(self.body()).repeated().at_least(1).collect::<Vec<_>>();
        let accessors = accessors.delimited_by(token(Kind::OpenBrace), recovery::closing_brace());
        self.ty
            .clone()
            .then(name().map(|name| (name, Vec::new())).or(indexer).boxed())
            .then(self.supertypes())
            .then(accessors.boxed())
            .map_with(|(((ty, (name, params)), implements), accessors), matched| {
                let mut property = Property { ty, name, params, implements, get: None, set: None };
                for (word, body) in accessors {
                    let slot =
                        if word.text == "get" { &mut property.get } else { &mut property.set };
                    if slot.replace(Accessor { span: word.span, body }).is_some() {
                        let message = format!("this property already has a `{}`", word.text);
                        matched.state().complain(word.span, message);
                    }
                }
                DeclarationKind::Property(property)
            })
            .boxed()
    }

    fn constructor(&self) -> Rule<'t, DeclarationKind> {
        let base_call = token(Kind::Colon)
            .ignore_then(keyword(Keyword::Base).or_not())
            .ignore_then(expect(Kind::OpenParen).rewind())
            .ignore_then(arguments(self.expr.clone()))
            .map_with(|args, matched| (args, span_of(matched)))
            .boxed();
        keyword(Keyword::Constructor)
            .then(self.params.clone())
            .then(base_call.or_not())
            .then(self.block.clone())
            .map(|(((word, params), base_call), body)| {
                DeclarationKind::Constructor(Constructor {
                    span: word.span,
                    params,
                    base_call,
                    body,
                })
            })
            .boxed()
    }

    fn class_or_interface(&self, member: Rule<'t, Declaration>) -> Rule<'t, DeclarationKind> {
        let members = between_semicolons(member, recovery::members)
            .delimited_by(expect(Kind::OpenBrace), recovery::closing_brace());
        let partial_class =
            keyword(Keyword::Partial).then_ignore(expect(Kind::Keyword(Keyword::Class)));
        choice((keyword(Keyword::Class), keyword(Keyword::Interface), partial_class))
            .then(type_header())
            .then(self.supertypes())
            .then(members.boxed())
            .map(|(((word, header), bases), members)| {
                let partial = word.kind == Kind::Keyword(Keyword::Partial);
                let kind = match word.kind {
                    Kind::Keyword(Keyword::Interface) => {
                        TypeDeclarationKind::Interface { bases, members }
                    }
                    _ => TypeDeclarationKind::Class { partial, bases, members },
                };
                type_declaration(header, kind)
            })
            .boxed()
    }

    fn delegate(&self) -> Rule<'t, DeclarationKind> {
        let param = self.ty.clone().then_ignore(name().or_not()).boxed();
        keyword(Keyword::Delegate)
            .ignore_then(self.return_type())
            .then(type_header())
            .then(expect(Kind::OpenParen).ignore_then(list_until(param, 0, Kind::CloseParen)))
            .map(|((returns, header), params)| {
                type_declaration(header, TypeDeclarationKind::Delegate { returns, params })
            })
            .boxed()
    }

    fn typedef(&self) -> Rule<'t, DeclarationKind> {
        keyword(Keyword::Typedef)
            .ignore_then(type_header())
            .then(self.ty.clone())
            .map(|(header, ty)| type_declaration(header, TypeDeclarationKind::Typedef(ty)))
            .boxed()
    }
}
