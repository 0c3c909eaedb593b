//! Which qualifiers may stand on which declaration.

use super::Checker;
use crate::Span;
use crate::ast::{Declaration, DeclarationKind, Qualifier, TypeDeclarationKind};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Access {
    #[default]
    Public,
    Protected,
    Private,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Qualifiers {
    pub access: Access,
    pub is_abstract: bool,
    pub is_final: bool,
    pub is_new: bool,
    pub is_override: bool,
    pub is_static: bool,
    pub is_virtual: bool,
    /// They were in error, so nothing more should be made of them.
    pub are_broken: bool,
}

/// Where a declaration stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Container {
    Script,
    Class,
    Interface,
}

/// The pairs that a method may have besides its access. It may also have one alone, except `final`.
const PAIRS: [[Qualifier; 2]; 5] = [
    [Qualifier::New, Qualifier::Abstract],
    [Qualifier::New, Qualifier::Static],
    [Qualifier::New, Qualifier::Virtual],
    [Qualifier::Override, Qualifier::Abstract],
    [Qualifier::Override, Qualifier::Final],
];

fn keyword(qualifier: Qualifier) -> String {
    format!("{qualifier:?}").to_lowercase()
}

fn access(qualifier: Qualifier) -> Option<Access> {
    match qualifier {
        Qualifier::Public => Some(Access::Public),
        Qualifier::Protected => Some(Access::Protected),
        Qualifier::Private => Some(Access::Private),
        _ => None,
    }
}

/// What to call a declaration, and where to point at it.
pub(super) fn describe(declaration: &Declaration) -> (&'static str, Span) {
    match &declaration.kind {
        DeclarationKind::Variable(variable) => ("field", variable.name.span),
        DeclarationKind::Constant(constant) => ("constant", constant.name.span),
        DeclarationKind::Function(function) => ("method", function.name.span),
        DeclarationKind::Constructor(constructor) => ("constructor", constructor.span),
        DeclarationKind::Property(property) => ("property", property.name.span),
        DeclarationKind::Type(ty) => ("type", ty.name.span),
    }
}

/// Why `qualifier` cannot stand on `declaration`, if it cannot.
fn misplaced(qualifier: Qualifier, declaration: &Declaration, within: Container) -> Option<String> {
    let is_access = access(qualifier).is_some();
    let subject = match (within, &declaration.kind) {
        (_, DeclarationKind::Type(_)) | (Container::Class, _) if is_access => return None,
        (Container::Interface, _) if qualifier == Qualifier::Public => return None,
        (Container::Class, DeclarationKind::Function(_) | DeclarationKind::Property(_)) => {
            return None;
        }
        (Container::Class, DeclarationKind::Variable(_) | DeclarationKind::Constant(_))
            if qualifier == Qualifier::Static =>
        {
            return None;
        }
        (Container::Class, _) | (_, DeclarationKind::Type(_)) => describe(declaration).0,
        (Container::Interface, _) => "member of an interface",
        (Container::Script, _) => "global",
    };
    Some(format!("a {subject} cannot be `{}`", keyword(qualifier)))
}

impl Checker<'_> {
    pub(super) fn qualifiers(
        &mut self,
        declaration: &Declaration,
        within: Container,
    ) -> Qualifiers {
        let errors_before = self.reports.error_count();
        let (what, name_span) = describe(declaration);
        let mut accesses = Vec::new();
        let mut others: Vec<Qualifier> = Vec::new();
        for &(qualifier, span) in &declaration.qualifiers {
            let conflict = others.iter().find(|&&other| {
                !PAIRS.contains(&[other, qualifier]) && !PAIRS.contains(&[qualifier, other])
            });
            if let Some(message) = misplaced(qualifier, declaration, within) {
                self.error(span, message);
            } else if let Some(access) = access(qualifier) {
                accesses.push(access);
            } else if let Some(&other) = conflict {
                let [this, other] = [qualifier, other].map(keyword);
                self.error(span, format!("`{this}` cannot be combined with `{other}`"));
            } else {
                others.push(qualifier);
            }
        }
        if others == [Qualifier::Final] && self.reports.error_count() == errors_before {
            self.error(name_span, "`final` is only for a method that is also `override`");
        }
        let are_broken = self.reports.error_count() != errors_before;

        let is_typedef = matches!(&declaration.kind, DeclarationKind::Type(ty)
            if matches!(ty.kind, TypeDeclarationKind::Typedef(_)));
        if accesses.len() > 1 || (accesses.is_empty() && within == Container::Class && !is_typedef)
        {
            let message =
                format!("this {what} needs exactly one of `public`, `protected` and `private`");
            self.error(name_span, message);
        }
        let has = |qualifier| others.contains(&qualifier);
        Qualifiers {
            access: accesses.first().copied().unwrap_or_default(),
            is_abstract: has(Qualifier::Abstract),
            is_final: has(Qualifier::Final),
            is_new: has(Qualifier::New),
            is_override: has(Qualifier::Override),
            is_static: has(Qualifier::Static) || within == Container::Script,
            is_virtual: has(Qualifier::Virtual),
            are_broken,
        }
    }
}
