//! Subscripts, the members of both kinds of array, and new fixed arrays.

use super::expr::{Meaning, literal, node, read};
use super::members::Target;
use super::overloads::Candidate;
use super::report::counted;
use super::{Checked, Checker, Reported, all};
use crate::Span;
use crate::ast::{self, Initializer, Name};
use crate::tree::{
    Expr, ExprKind, FixedArrayId, Intrinsic, Literal, Order, Place, PlaceKind, Type, descend,
};

/// The items between an array's braces, each with its index in every dimension.
struct Layout {
    element: Type,
    lengths: Vec<usize>,
    position: Vec<usize>,
    items: Vec<(Vec<usize>, Expr)>,
}

impl<'a> Checker<'a> {
    pub(super) fn index(
        &mut self,
        target: &'a ast::Expr,
        indices: &'a [ast::Expr],
        span: Span,
    ) -> Checked<Meaning<'a>> {
        let target = self.member_target(target)?;
        if let Some(Type::Class(_) | Type::Interface(_)) = target.meaning.ty() {
            return self.indexer(target, indices, span).map(Meaning::Place);
        }
        let array = self.value_of(target.meaning)?;
        let (intrinsic, ty) = match array.ty {
            Type::Array => {
                let kind = PlaceKind::Entry { array, key: self.array_key(indices, span)? };
                return Ok(Meaning::Place(Place { kind, ty: Type::Object, span }));
            }
            Type::FixedArray(id) => {
                return self.element(array, id, indices, span).map(Meaning::Place);
            }
            Type::List => (Intrinsic::ListItem, Type::Object),
            Type::String | Type::Key => (Intrinsic::StringChar, Type::Char),
            other => return Err(self.not_indexable(other, span)),
        };
        let what = format!("`{}`", self.type_name(array.ty));
        let mut operands = self.integers(indices, 1, &what, "subscript", span)?;
        operands.insert(0, array);
        Ok(Meaning::Value(node(ExprKind::Intrinsic(intrinsic, operands), ty, span)))
    }

    fn element(
        &mut self,
        array: Expr,
        id: FixedArrayId,
        indices: &'a [ast::Expr],
        span: Span,
    ) -> Checked<Place> {
        let indices = self.one_per_dimension(id, indices, "subscript", span)?;
        let ty = self.types.fixed_arrays[id].element;
        Ok(Place { kind: PlaceKind::Element { array, indices }, ty, span })
    }

    fn not_indexable(&mut self, ty: Type, span: Span) -> Reported {
        self.error(span, format!("`{}` cannot take a subscript", self.type_name(ty)))
    }

    fn indexer(
        &mut self,
        target: Target<'a>,
        indices: &'a [ast::Expr],
        span: Span,
    ) -> Checked<Place> {
        let (ty, receiver) = self.receiver(target)?;
        let arguments = self.arguments(indices)?;
        let indexers = self
            .scope_of(ty)
            .map_or(Vec::new(), |scope| self.accessors(scope, ast::Property::INDEXER));
        if indexers.is_empty() {
            return Err(self.not_indexable(ty, span));
        }
        let candidates =
            indexers.iter().map(|indexer| Candidate::Routine(indexer.nearest)).collect();
        let name = format!("{}[]", self.type_name(ty));
        let (chosen, arguments) = self.resolve_call(&name, &[candidates], arguments, span)?;
        let indexer =
            indexers.into_iter().find(|indexer| chosen == Candidate::Routine(indexer.nearest));
        self.property_place(indexer.ok_or(Reported)?, receiver, arguments, span)
    }

    fn array_key(&mut self, indices: &'a [ast::Expr], span: Span) -> Checked<Expr> {
        let parts = all(indices.iter().map(|index| {
            let part = self.value(index)?;
            if part.ty == Type::Array {
                return Err(self.error(part.span, "an array cannot be the key of an array"));
            }
            self.convert(part, Type::Object)
        }))?;
        match <[Expr; 1]>::try_from(parts) {
            Ok([key]) => Ok(key),
            Err(parts) => self.convert(
                node(ExprKind::List(parts, Order::LeftToRight), Type::List, span),
                Type::Object,
            ),
        }
    }

    /// `what` takes exactly `count` integers, each of them a `noun`.
    fn integers(
        &mut self,
        written: &'a [ast::Expr],
        count: usize,
        what: &str,
        noun: &str,
        span: Span,
    ) -> Checked<Vec<Expr>> {
        if written.len() != count {
            return Err(self.error(
                span,
                format!("{what} takes {}, not {}", counted(count, noun), written.len()),
            ));
        }
        all(written.iter().map(|value| self.value_as(value, Type::Integer)))
    }

    fn one_per_dimension(
        &mut self,
        id: FixedArrayId,
        written: &'a [ast::Expr],
        noun: &str,
        span: Span,
    ) -> Checked<Vec<Expr>> {
        let array = &self.types.fixed_arrays[id];
        self.integers(written, array.rank, &format!("`{}`", array.name), noun, span)
    }

    /// `array.name` or `array.name(…)`. Empty parentheses make no difference.
    pub(super) fn array_member(
        &mut self,
        array: Expr,
        name: &Name,
        arguments: &'a [ast::Expr],
        span: Span,
    ) -> Checked<Expr> {
        let (intrinsic, count, ty) = match (array.ty, name.text.as_str()) {
            (Type::Array, "count") => (Intrinsic::ArrayCount, 0, Type::Integer),
            (Type::Array, "clear") => (Intrinsic::ArrayClear, 0, Type::Void),
            (Type::Array, "index") => (Intrinsic::ArrayKeyAt, 1, Type::Object),
            (Type::Array, "value") => (Intrinsic::ArrayValueAt, 1, Type::Object),
            (Type::Array, _) => {
                return Err(self.no_member(
                    array.ty,
                    name,
                    ["count", "clear", "index", "value"].into_iter(),
                ));
            }
            (_, "Length") if arguments.is_empty() => (Intrinsic::FixedLength, 0, Type::Integer),
            (_, "Length") => (Intrinsic::FixedDimension, 1, Type::Integer),
            (Type::FixedArray(id), "Index") => {
                (Intrinsic::FixedOffset, self.types.fixed_arrays[id].rank, Type::Integer)
            }
            (Type::FixedArray(id), "Get") => {
                return self.element(array, id, arguments, span).map(read);
            }
            (Type::FixedArray(id), "Set") if let [indices @ .., value] = arguments => {
                let place = self.element(array, id, indices, span)?;
                let (value, ty) = (self.value_as(value, place.ty)?, place.ty);
                return Ok(node(ExprKind::Assign(Box::new(place), Box::new(value)), ty, span));
            }
            _ => return Err(self.no_member(array.ty, name, ["Length", "Index"].into_iter())),
        };
        let mut operands =
            self.integers(arguments, count, &format!("`{}`", name.text), "argument", span)?;
        operands.insert(0, array);
        Ok(node(ExprKind::Intrinsic(intrinsic, operands), ty, span))
    }

    pub(super) fn array_with_lengths(
        &mut self,
        id: FixedArrayId,
        lengths: &'a [ast::Expr],
        span: Span,
    ) -> Checked<Expr> {
        let lengths = self.one_per_dimension(id, lengths, "length", span)?;
        Ok(node(
            ExprKind::NewFixedArray { lengths, elements: Vec::new() },
            Type::FixedArray(id),
            span,
        ))
    }

    pub(super) fn array_with_items(
        &mut self,
        ty: &'a ast::TypeRef,
        items: &'a [Initializer],
        span: Span,
    ) -> Checked<Expr> {
        match self.type_in_body(ty)? {
            Type::FixedArray(id) => self.filled_array(id, items, span),
            other => {
                let message = format!(
                    "`{}` is not a fixed array, so it cannot be made from braces",
                    self.type_name(other)
                );
                Err(self.error(ty.span, message))
            }
        }
    }

    /// Each dimension is as long as its longest row.
    fn filled_array(
        &mut self,
        id: FixedArrayId,
        items: &'a [Initializer],
        span: Span,
    ) -> Checked<Expr> {
        let array = &self.types.fixed_arrays[id];
        let mut layout = Layout {
            element: array.element,
            lengths: vec![0; array.rank],
            position: Vec::new(),
            items: Vec::new(),
        };
        self.lay_out(&mut layout, items)?;
        let Layout { lengths, items, .. } = layout;
        let total = lengths
            .iter()
            .try_fold(1_i32, |total, &length| total.checked_mul(length.try_into().ok()?));
        if total.is_none() {
            return Err(
                self.error(span, format!("this array would have more than {} elements", i32::MAX))
            );
        }
        let offset = |position: Vec<usize>| {
            position.iter().zip(&lengths).fold(0, |offset, (index, length)| offset * length + index)
        };
        let elements =
            items.into_iter().map(|(position, value)| (offset(position) as u32, value)).collect();
        let lengths = lengths
            .iter()
            .map(|&length| literal((Literal::Integer(length as i32), Type::Integer), span));
        Ok(node(
            ExprKind::NewFixedArray { lengths: lengths.collect(), elements },
            Type::FixedArray(id),
            span,
        ))
    }

    fn lay_out(&mut self, layout: &mut Layout, row: &'a [Initializer]) -> Checked<()> {
        let dimension = layout.position.len();
        layout.lengths[dimension] = layout.lengths[dimension].max(row.len());
        let placed = all(row.iter().enumerate().map(|(index, item)| {
            layout.position.push(index);
            let placed = descend(|| self.place_item(layout, item));
            layout.position.pop();
            placed
        }));
        placed.map(drop)
    }

    fn place_item(&mut self, layout: &mut Layout, item: &'a Initializer) -> Checked<()> {
        let is_element = layout.position.len() == layout.lengths.len();
        let value = match (item, layout.element) {
            (Initializer::Skip, _) => return Ok(()),
            (Initializer::Nested(row, _), _) if !is_element => return self.lay_out(layout, row),
            (Initializer::Nested(items, span), Type::FixedArray(inner)) => {
                self.filled_array(inner, items, *span)?
            }
            (Initializer::Nested(_, span), _) => {
                return Err(
                    self.error(*span, "more levels of braces than the array has dimensions")
                );
            }
            (Initializer::Value(value), element) if is_element => self.value_as(value, element)?,
            (Initializer::Value(value), _) => {
                return Err(
                    self.error(value.span, "fewer levels of braces than the array has dimensions")
                );
            }
        };
        layout.items.push((layout.position.clone(), value));
        Ok(())
    }
}
