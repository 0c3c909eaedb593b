//! Type declarations as written, with the parts of partial classes put together.

use hashbrown::HashMap;

use super::Checker;
use super::qualifiers::{Access, Container, Qualifiers};
use crate::ast::{self, Declaration, DeclarationKind, TypeDeclaration, TypeDeclarationKind};
use crate::tree::{descend, ids};

ids! {
    pub(super) TemplateId;
}

/// The script or a type declaration. A generic one has a scope for each set of arguments.
#[derive(Default)]
pub(super) struct Template<'a> {
    /// The first part. `None` for the script.
    pub declaration: Option<&'a TypeDeclaration>,
    pub access: Access,
    /// The position of each type parameter.
    pub parameters: HashMap<&'a str, usize>,
    pub bases: Vec<&'a ast::TypeRef>,
    /// All but the nested types, in source order.
    pub members: Vec<(&'a Declaration, Qualifiers)>,
    /// By name and number of type parameters.
    pub nested: HashMap<(&'a str, usize), TemplateId>,
    /// The nested types without parameters of their own, in source order.
    pub plain_nested: Vec<TemplateId>,
    /// The bytes of source in its heading and in `members`.
    pub size: usize,
}

fn is_partial(declaration: &TypeDeclaration) -> bool {
    matches!(declaration.kind, TypeDeclarationKind::Class { partial: true, .. })
}

impl<'a> Checker<'a> {
    /// Gives the script's own template.
    pub(super) fn collect_templates(&mut self, script: &'a ast::Script) -> TemplateId {
        let root = self.templates.push(Template::default());
        for item in &script.items {
            if let ast::Item::Declaration(declaration) = item {
                self.collect_member(root, declaration, Container::Script);
            }
        }
        root
    }

    fn collect_member(&mut self, owner: TemplateId, member: &'a Declaration, within: Container) {
        let qualifiers = self.qualifiers(member, within);
        if let DeclarationKind::Type(declaration) = &member.kind {
            descend(|| self.collect_type(owner, declaration, qualifiers.access, member.size));
        } else {
            self.templates[owner].size += member.size;
            self.templates[owner].members.push((member, qualifiers));
        }
    }

    fn collect_type(
        &mut self,
        owner: TemplateId,
        declaration: &'a TypeDeclaration,
        access: Access,
        size: usize,
    ) {
        let name = &declaration.name;
        let key = (name.text.as_str(), declaration.type_params.len());
        let earlier = self.templates[owner].nested.get(&key).copied();
        let id = match earlier.and_then(|id| Some((id, self.templates[id].declaration?))) {
            Some((id, first)) if is_partial(first) && is_partial(declaration) => {
                let mut pairs = first.type_params.iter().zip(&declaration.type_params);
                if let Some((_, renamed)) = pairs.find(|(a, b)| a.text != b.text) {
                    let message = "every part of a class must have the same type parameters";
                    self.error(renamed.span, message);
                    return;
                }
                id
            }
            Some((_, first)) => {
                self.duplicate(&name.text, name.span, first.name.span);
                return;
            }
            None => {
                let id = self.new_template(declaration, access);
                self.templates[owner].nested.insert(key, id);
                if declaration.type_params.is_empty() {
                    self.templates[owner].plain_nested.push(id);
                }
                id
            }
        };
        self.templates[id].size += size;
        let (bases, members, within) = match &declaration.kind {
            TypeDeclarationKind::Class { bases, members, .. } => (bases, members, Container::Class),
            TypeDeclarationKind::Interface { bases, members } => {
                (bases, members, Container::Interface)
            }
            TypeDeclarationKind::Delegate { .. } | TypeDeclarationKind::Typedef(_) => return,
        };
        self.templates[id].bases.extend(bases);
        for member in members {
            self.collect_member(id, member, within);
        }
    }

    fn new_template(&mut self, declaration: &'a TypeDeclaration, access: Access) -> TemplateId {
        let mut parameters = HashMap::new();
        for (position, name) in declaration.type_params.iter().enumerate() {
            if let Some(first) = parameters.insert(name.text.as_str(), position) {
                self.duplicate(&name.text, name.span, declaration.type_params[first].span);
            }
        }
        let declaration = Some(declaration);
        self.templates.push(Template { declaration, access, parameters, ..Template::default() })
    }
}
