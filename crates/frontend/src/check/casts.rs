//! The table of casts, implicit and explicit.

use super::expr::{Meaning, node};
use super::limits::MAX_ANCESTORS;
use super::{Checked, Checker, Reported};
use crate::tree::{Conversion, Expr, ExprKind, Type};
use crate::{Diagnostic, Span};

/// When a cast is made without being written. Overloads prefer the earlier kinds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    /// Between key and string.
    Alias,
    /// Loses nothing: to float, to a base or to an interface.
    Widening,
    Boxing,
    /// Implicit in OpenSim, and explicit in Second Life.
    Loose,
    /// Implicit in XMREngine, but today's OpenSim wants it written.
    Outdated,
    Explicit,
}

#[derive(Clone, Copy)]
enum Route {
    Convert(Conversion),
    /// To a list of one item.
    Enlist,
}

/// The casts among the built-in types, with a key taken for a string.
fn builtin_cast(from: Type, to: Type) -> Option<(Kind, Route)> {
    use Type::{Char, Exception, Float, Integer, List, Object, Rotation, String, Vector};
    let (kind, conversion) = match (from, to) {
        (Integer, Float) => (Kind::Widening, Conversion::IntegerToFloat),
        (Char, Integer) => (Kind::Widening, Conversion::Retype),
        (Integer, Char) => (Kind::Loose, Conversion::Retype),
        (Float, Integer) => (Kind::Outdated, Conversion::FloatToInteger),
        (String, Integer | Float | Vector | Rotation) => (Kind::Outdated, Conversion::FromString),
        (Integer | Float | Vector | Rotation | List | Char | Object | Exception, String) => {
            (Kind::Loose, Conversion::ToString)
        }
        (Integer | Float | Vector | Rotation | String | Char | Exception, List) => {
            return Some((Kind::Loose, Route::Enlist));
        }
        (_, Object) => (Kind::Boxing, Conversion::Box),
        (Object, _) => (Kind::Explicit, Conversion::Checked),
        _ => return None,
    };
    Some((kind, Route::Convert(conversion)))
}

fn converted(conversion: Conversion, value: Expr, ty: Type) -> Expr {
    let span = value.span;
    node(ExprKind::Convert(conversion, Box::new(value)), ty, span)
}

/// `value` as a type that is held in the same way.
pub(super) fn retype(value: Expr, ty: Type) -> Expr {
    if value.ty == ty { value } else { converted(Conversion::Retype, value, ty) }
}

fn key_as_string(ty: Type) -> Type {
    if ty == Type::Key { Type::String } else { ty }
}

impl<'a> Checker<'a> {
    /// The cast between two different types.
    fn find_cast(&self, from: Type, to: Type) -> Option<(Kind, Route)> {
        let same_value = |kind| Some((kind, Route::Convert(Conversion::Retype)));
        let (kind, route) = match (from, to) {
            (Type::Key, Type::String) | (Type::String, Type::Key) => {
                return same_value(Kind::Alias);
            }
            (Type::Delegate(a), Type::Delegate(b)) => {
                let [a, b] = [a, b].map(|id| &self.types.delegates[id].signature);
                return same_value(Kind::Widening).filter(|_| self.same_signature(a, b));
            }
            _ if self.distance(from, to).is_some() => return same_value(Kind::Widening),
            (_, Type::Class(_)) if self.distance(to, from).is_some() => {
                return Some((Kind::Explicit, Route::Convert(Conversion::Checked)));
            }
            (Type::Key, Type::List) => builtin_cast(Type::String, to)?,
            _ => builtin_cast(self.rules.canonical(from), self.rules.canonical(to))?,
        };
        Some((
            if kind > Kind::Widening && !self.rules.loose_casts { Kind::Explicit } else { kind },
            route,
        ))
    }

    /// How far a class or interface is from one that it extends or implements.
    fn distance(&self, from: Type, to: Type) -> Option<usize> {
        let (scope, target) = (self.scope_of(from)?, self.scope_of(to)?);
        match to {
            Type::Interface(interface)
                if self.scopes[scope].implementations.contains_key(&interface) =>
            {
                Some(MAX_ANCESTORS + 1 + MAX_ANCESTORS - self.scopes[target].ancestors.len())
            }
            _ => self.lineage(scope).position(|ancestor| ancestor == target),
        }
    }

    /// How unwilling overloads are to pass `argument` as a `ty`. `None` if they cannot.
    pub(super) fn coercion_cost(&self, argument: &Meaning<'a>, ty: Type) -> Option<usize> {
        // More than any distance, so that the kind of cast decides first.
        const STEP: usize = 4 * MAX_ANCESTORS;
        match (argument, ty) {
            (Meaning::Undef(_), Type::Object) => Some(1),
            (Meaning::Undef(_), _) => ty.is_script_defined().then_some(0),
            (Meaning::Functions(functions), Type::Delegate(id)) => {
                self.delegate_target(functions, id).map(|_| 0)
            }
            _ => match argument.ty().filter(|&from| from != Type::Void)? {
                from if from == ty => Some(0),
                from => {
                    let (kind, _) =
                        self.find_cast(from, ty).filter(|&(kind, _)| kind != Kind::Explicit)?;
                    Some(1 + STEP * kind as usize + self.distance(from, ty).unwrap_or(0))
                }
            },
        }
    }

    /// The one of two types that can hold values of both without loss.
    pub(super) fn common_type(&self, a: Type, b: Type) -> Option<Type> {
        let holds = |from, to| {
            from == to || self.find_cast(from, to).is_some_and(|(kind, _)| kind <= Kind::Boxing)
        };
        [(a, b), (b, a)].into_iter().find(|&(from, to)| holds(from, to)).map(|(_, to)| to)
    }

    /// Makes a value of type `ty`, by an implicit cast if need be.
    pub(super) fn coerce(&mut self, meaning: Meaning<'a>, ty: Type) -> Checked<Expr> {
        match (meaning, ty) {
            (Meaning::Undef(span), _) if ty == Type::Object || ty.is_script_defined() => {
                Ok(node(ExprKind::Default, ty, span))
            }
            (Meaning::Undef(span), _) => {
                Err(self.error(span, format!("expected `{}`, found `undef`", self.type_name(ty))))
            }
            (Meaning::Functions(functions), Type::Delegate(id)) => {
                self.make_delegate(functions, id)
            }
            (other, _) => {
                let value = self.value_of(other)?;
                self.convert(value, ty)
            }
        }
    }

    pub(super) fn convert(&mut self, value: Expr, ty: Type) -> Checked<Expr> {
        if value.ty == ty {
            return Ok(value);
        }
        let cast = self.find_cast(value.ty, ty);
        let Some((kind, route)) = cast.filter(|&(kind, _)| kind != Kind::Explicit) else {
            let (wanted, found) = (self.type_name(ty), self.type_name(value.ty));
            let help = cast.map(|_| format!("this needs an explicit cast: `({wanted})`"));
            return Err(self.error_with_help(
                value.span,
                format!("expected `{wanted}`, found `{found}`"),
                help,
            ));
        };
        if kind == Kind::Outdated {
            self.warn_outdated_cast(value.ty, ty, value.span);
        }
        Ok(self.follow(route, value, ty))
    }

    pub(super) fn warn_outdated_cast(&mut self, from: Type, to: Type, span: Span) {
        let (from, to) = (self.type_name(from), self.type_name(to));
        let message =
            format!("implicit cast from `{from}` to `{to}`; today's OpenSim would refuse it");
        self.report(
            Diagnostic::warning(span, message).with_help(format!("write the cast: `({to})`")),
        );
    }

    /// `(ty)meaning`
    pub(super) fn cast(&mut self, meaning: Meaning<'a>, ty: Type, span: Span) -> Checked<Expr> {
        if meaning.ty().is_none() {
            return self.coerce(meaning, ty);
        }
        let value = self.value_of(meaning)?;
        if value.ty == ty {
            return Ok(value);
        }
        let (_, route) =
            self.find_cast(value.ty, ty).ok_or_else(|| self.uncastable(value.ty, ty, span))?;
        let mut cast = self.follow(route, value, ty);
        cast.span = span;
        Ok(cast)
    }

    fn uncastable(&mut self, from: Type, to: Type, span: Span) -> Reported {
        self.error(
            span,
            format!("cannot cast `{}` to `{}`", self.type_name(from), self.type_name(to)),
        )
    }

    fn follow(&self, route: Route, value: Expr, ty: Type) -> Expr {
        match route {
            Route::Enlist => self.enlist(value),
            Route::Convert(Conversion::Retype) => retype(value, ty),
            Route::Convert(Conversion::Box) => converted(Conversion::Box, self.boxable(value), ty),
            Route::Convert(conversion) => {
                let from = key_as_string(value.ty);
                retype(converted(conversion, retype(value, from), key_as_string(ty)), ty)
            }
        }
    }

    /// A list as it is, and anything else as a list of one.
    pub(super) fn enlist(&self, value: Expr) -> Expr {
        if value.ty == Type::List {
            return value;
        }
        let span = value.span;
        node(ExprKind::List(vec![self.boxable(value)], self.rules.list_order), Type::List, span)
    }

    /// `value` with the type that it will have in a list or an object.
    pub(super) fn boxable(&self, value: Expr) -> Expr {
        let ty = self.rules.canonical(value.ty);
        retype(value, ty)
    }

    /// An integer that is 0 exactly when `value` is false.
    pub(super) fn truth(&mut self, value: Expr) -> Checked<Expr> {
        match value.ty {
            Type::Integer | Type::Char => Ok(retype(value, Type::Integer)),
            Type::Key => Ok(converted(self.rules.key_truth, value, Type::Integer)),
            ty if ty.is_reference() => {
                let message = format!("`{}` is neither true nor false", self.type_name(ty));
                Err(self.error_with_help(
                    value.span,
                    message,
                    Some("compare it with `undef`, or cast it"),
                ))
            }
            _ => Ok(converted(Conversion::Truth, value, Type::Integer)),
        }
    }
}
