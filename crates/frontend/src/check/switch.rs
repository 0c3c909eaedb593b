//! `switch`.

use std::sync::Arc;

use super::body::Nesting;
use super::{Checked, Checker, Reported};
use crate::ast::{self, CaseLabel};
use crate::tree::{Case, Cases, Expr, Literal, StmtKind, Switch, Type};
use crate::{Diagnostic, Span};

/// What a switch can be on.
trait Subject: Ord + Clone {
    const DESCRIPTION: &str;

    fn from_literal(literal: Literal) -> Option<Self>;
}

impl Subject for i32 {
    const DESCRIPTION: &str = "`integer` or `char`";

    fn from_literal(literal: Literal) -> Option<Self> {
        if let Literal::Integer(value) = literal { Some(value) } else { None }
    }
}

impl Subject for Arc<str> {
    const DESCRIPTION: &str = "`string`";

    fn from_literal(literal: Literal) -> Option<Self> {
        if let Literal::String(text) = literal { Some(text) } else { None }
    }
}

impl<'a> Checker<'a> {
    pub(super) fn switch(
        &mut self,
        subject: &'a ast::Expr,
        written: &'a [ast::Case],
    ) -> Checked<StmtKind> {
        let subject = self.switch_subject(subject);
        let nesting = self.body.nesting;
        let nesting =
            Nesting { in_branch: true, break_depth: Some(nesting.finally_depth), ..nesting };
        let (sections, cases) = self.nested(nesting, |checker| {
            checker.scoped(|checker| {
                written.iter().for_each(|case| checker.declare_labels(&case.statements));
                let sections =
                    written.iter().map(|case| checker.statements(&case.statements)).collect();
                let cases = match subject.as_ref().map(|subject| subject.ty) {
                    Ok(Type::String) => checker.cases(written).map(Cases::String),
                    Ok(_) => checker.cases(written).map(Cases::Integer),
                    Err(_) => Err(Reported),
                };
                (sections, cases)
            })
        });
        let mut defaults =
            written.iter().enumerate().filter(|(_, case)| matches!(case.label, CaseLabel::Default));
        let default = defaults.next();
        if let (Some((_, first)), Some((_, second))) = (default, defaults.next()) {
            let error = Diagnostic::error(second.span, "a switch can have only one `default`");
            return Err(self.report(error.with_label(first.span, "the first is here")));
        }
        let default = default.map(|(section, _)| section);
        Ok(StmtKind::Switch(Box::new(Switch {
            subject: subject?,
            cases: cases?,
            default,
            sections,
        })))
    }

    fn switch_subject(&mut self, written: &'a ast::Expr) -> Checked<Expr> {
        let subject = self.value(written)?;
        let is_text = matches!(subject.ty, Type::String | Type::Key);
        self.convert(subject, if is_text { Type::String } else { Type::Integer })
    }

    fn cases<T: Subject>(&mut self, written: &'a [ast::Case]) -> Checked<Vec<Case<T>>> {
        let mut outcome = Ok(());
        let mut cases = Vec::new();
        for (section, case) in written.iter().enumerate() {
            match self.case_range(&case.label, case.span) {
                Ok(range) => cases.extend(range.map(|(low, high)| Case { low, high, section })),
                Err(reported) => outcome = Err(reported),
            }
        }
        cases.sort_by(|a: &Case<T>, b| a.low.cmp(&b.low));
        let mut furthest: Option<&Case<T>> = None;
        for case in &cases {
            if let Some(other) = furthest.filter(|other| other.high >= case.low) {
                let [first, second] =
                    [case.section.min(other.section), case.section.max(other.section)];
                let error =
                    Diagnostic::error(written[second].span, "this case overlaps an earlier one");
                outcome =
                    Err(self.report(error.with_label(written[first].span, "the earlier case")));
            }
            furthest = furthest.filter(|other| other.high >= case.high).or(Some(case));
        }
        outcome.map(|()| cases)
    }

    fn case_range<T: Subject>(
        &mut self,
        label: &'a CaseLabel,
        span: Span,
    ) -> Checked<Option<(T, T)>> {
        match label {
            CaseLabel::Default => Ok(None),
            CaseLabel::Value(value) => {
                self.case_value(value).map(|value: T| Some((value.clone(), value)))
            }
            CaseLabel::Range(low, high) => {
                let (low, high) = (self.case_value::<T>(low), self.case_value(high));
                let (low, high) = (low?, high?);
                if low > high {
                    return Err(self.error(span, "this range ends before it starts"));
                }
                Ok(Some((low, high)))
            }
        }
    }

    fn case_value<T: Subject>(&mut self, written: &'a ast::Expr) -> Checked<T> {
        let (literal, ty) = self.case_constant(written)?;
        T::from_literal(literal).ok_or_else(|| {
            let message = format!("expected {}, found `{}`", T::DESCRIPTION, self.type_name(ty));
            self.error(written.span, message)
        })
    }
}
