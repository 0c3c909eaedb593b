//! `constant` declarations. Each is evaluated when it is first needed, so they may come in any order.

use super::body::Body;
use super::evaluate::{self, Failure};
use super::limits::MAX_CONSTANT_TEXT;
use super::scope::ScopeId;
use super::{Checked, Checker, Reported};
use crate::tree::{Id, Literal, Table, Type, descend, ids};
use crate::{Span, ast};

ids! {
    pub(super) ConstantId;
}

pub(super) struct Constants<'a> {
    declared: Table<ConstantId, Constant<'a>>,
    /// How many of them are sure to have been evaluated.
    checked: usize,
    text_left: usize,
}

impl Default for Constants<'_> {
    fn default() -> Self {
        Self { declared: Table::default(), checked: 0, text_left: MAX_CONSTANT_TEXT }
    }
}

struct Constant<'a> {
    scope: ScopeId,
    written: &'a ast::Constant,
    is_underway: bool,
    value: Option<Checked<(Literal, Type)>>,
}

impl<'a> Checker<'a> {
    pub(super) fn declare_constant(
        &mut self,
        scope: ScopeId,
        written: &'a ast::Constant,
    ) -> ConstantId {
        self.constants.declared.push(Constant { scope, written, is_underway: false, value: None })
    }

    /// Evaluates one more constant, used or not, and says whether there was one.
    pub(super) fn check_next_constant(&mut self) -> bool {
        if self.constants.checked == self.constants.declared.len() {
            return false;
        }
        let id = ConstantId::from_index(self.constants.checked);
        self.constants.checked += 1;
        self.constant(id, self.constants.declared[id].written.name.span).ok();
        true
    }

    /// The value of a constant that is mentioned at `span`.
    pub(super) fn constant(&mut self, id: ConstantId, span: Span) -> Checked<(Literal, Type)> {
        let constant = &mut self.constants.declared[id];
        if let Some(known) = &constant.value {
            return known.clone();
        }
        let Constant { scope, written, .. } = *constant;
        if std::mem::replace(&mut constant.is_underway, true) {
            return Err(
                self.error(span, format!("constant `{}` is defined by itself", written.name.text))
            );
        }
        let (value, _) = descend(|| {
            self.within(Body::new(scope), |checker| checker.constant_value(&written.value))
        });
        self.constants.declared[id].value = Some(value.clone());
        value
    }

    pub(super) fn constant_value(&mut self, written: &'a ast::Expr) -> Checked<(Literal, Type)> {
        let value = self.value(written)?;
        let (span, message) = match evaluate::literal(&value, &mut self.constants.text_left) {
            Ok(literal) => return Ok((literal, value.ty)),
            Err(Failure::NotConstant(span)) => (span, "this is not a constant"),
            Err(Failure::DivisionByZero(span)) => (span, "this constant divides by zero"),
            Err(Failure::TooMuchText(span)) => return Err(self.too_much_text(span)),
        };
        Err(self.error(span, message))
    }

    /// A case's string counts as constant text each time, since it is compared with the others.
    pub(super) fn case_constant(&mut self, written: &'a ast::Expr) -> Checked<(Literal, Type)> {
        let (value, ty) = self.constant_value(written)?;
        if let Literal::String(text) = &value {
            let left = self.constants.text_left.checked_sub(text.len());
            self.constants.text_left = left.ok_or_else(|| self.too_much_text(written.span))?;
        }
        Ok((value, ty))
    }

    fn too_much_text(&mut self, span: Span) -> Reported {
        let limit = MAX_CONSTANT_TEXT >> 20;
        self.give_up(span, format!("constant strings come to more than {limit} MiB"))
    }
}
