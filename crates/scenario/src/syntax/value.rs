//! Values and calls, written as in LSL.

use std::time::Duration;

use lslvm_vm::{Data, Rotation, Vector};

use super::cursor::Cursor;
use crate::mistake::{Mistake, mistake};
use crate::step::{Call, Name, Value, ValueKind};

impl Cursor<'_> {
    pub(super) fn value(&mut self) -> Result<Value, Mistake> {
        let start = self.position();
        if !self.eat_symbol("[") {
            return self.element();
        }
        let kind = ValueKind::List(self.separated("]", Self::element)?);
        Ok(Value { kind, span: self.span_from(start) })
    }

    /// The arguments that follow `name`. An empty pair of brackets may be left off.
    pub(super) fn call(&mut self, name: Name) -> Result<Call, Mistake> {
        let arguments =
            if self.eat_symbol("(") { self.separated(")", Self::value)? } else { Vec::new() };
        Ok(Call { name, arguments })
    }

    /// Items with commas between them, up to and including `close`.
    pub(super) fn separated<T>(
        &mut self,
        close: &str,
        item: fn(&mut Self) -> Result<T, Mistake>,
    ) -> Result<Vec<T>, Mistake> {
        let mut items = Vec::new();
        while !self.eat_symbol(close) {
            if !items.is_empty() && !self.eat_symbol(",") {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn element(&mut self) -> Result<Value, Mistake> {
        let start = self.position();
        let mut flags = vec![self.atom()?];
        while self.eat_symbol("|") {
            flags.push(self.atom()?);
        }
        Ok(match <[Value; 1]>::try_from(flags) {
            Ok([only]) => only,
            Err(flags) => Value { kind: ValueKind::Flags(flags), span: self.span_from(start) },
        })
    }

    fn atom(&mut self) -> Result<Value, Mistake> {
        let start = self.position();
        let kind = if self.at('"') {
            ValueKind::Literal(self.string()?.text.into())
        } else if self.at('<') {
            ValueKind::Literal(self.vector_or_rotation()?)
        } else if self.peek_word().starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c)) {
            ValueKind::Literal(self.number("number")?)
        } else if self.eat_word("key") {
            ValueKind::Named(self.name("name")?.text)
        } else {
            ValueKind::Named(self.word("value")?.text)
        };
        Ok(Value { kind, span: self.span_from(start) })
    }

    fn vector_or_rotation(&mut self) -> Result<Data, Mistake> {
        let start = self.position();
        self.symbol("<")?;
        match self.separated(">", |cursor| cursor.float("number"))?[..] {
            [x, y, z] => Ok(Vector::new(x, y, z).into()),
            [x, y, z, s] => Ok(Rotation::new(x, y, z, s).into()),
            _ => Err(self.mistake_from(start, "a vector has three parts, and a rotation four")),
        }
    }

    pub(super) fn vector(&mut self) -> Result<Vector, Mistake> {
        let start = self.position();
        match self.vector_or_rotation()? {
            Data::Vector(vector) => Ok(vector),
            _ => Err(self.mistake_from(start, "expected a vector, found a rotation")),
        }
    }

    pub(super) fn rotation(&mut self) -> Result<Rotation, Mistake> {
        let start = self.position();
        match self.vector_or_rotation()? {
            Data::Rotation(rotation) => Ok(rotation),
            _ => Err(self.mistake_from(start, "expected a rotation, found a vector")),
        }
    }

    fn number(&mut self, what: &str) -> Result<Data, Mistake> {
        let word = self.word(what)?;
        parse_number(&word.text).map_err(|fault| {
            self.mistake_from(word.span.start, &format!("`{}` {fault}", word.text))
        })
    }

    pub(super) fn integer(&mut self, what: &str) -> Result<i32, Mistake> {
        let start = self.position();
        match self.number(what)? {
            Data::Integer(integer) => Ok(integer),
            _ => Err(self.mistake_from(start, &format!("the {what} must be an integer"))),
        }
    }

    fn float(&mut self, what: &str) -> Result<f64, Mistake> {
        Ok(match self.number(what)? {
            Data::Float(float) => float,
            Data::Integer(integer) => integer.into(),
            _ => unreachable!("a number is a float or an integer"),
        })
    }

    pub(super) fn seconds(&mut self) -> Result<Duration, Mistake> {
        let start = self.position();
        let seconds = Duration::try_from_secs_f64(self.float("number of seconds")?)
            .map_err(|_| self.mistake_from(start, "this is not a length of time"))?;
        let _ = self.eat_word("seconds") || self.eat_word("second");
        Ok(seconds)
    }

    pub(super) fn mistake_from(&self, start: u32, message: &str) -> Mistake {
        mistake(self.span_from(start), message)
    }
}

fn parse_number(text: &str) -> Result<Data, &'static str> {
    let (sign, digits) = text.strip_prefix('-').map_or((1, text), |digits| (-1, digits));
    if let Some(hex) = digits.strip_prefix("0x").or_else(|| digits.strip_prefix("0X")) {
        let bits = u32::from_str_radix(hex, 16).map_err(|_| "is not an integer of 32 bits")?;
        return Ok(bits.cast_signed().wrapping_mul(sign).into());
    }
    if !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return text.parse().map(Data::Integer).map_err(|_| "does not fit an integer");
    }
    let float = text.parse().ok().filter(|float: &f64| float.is_finite());
    float.map(Data::Float).ok_or("is not a number")
}
