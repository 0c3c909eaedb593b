//! The conditions of `#if` and `#elif`, which follow C: 64-bit integers, and `&&` before `||`.

use super::Preprocessor;
use crate::ast::BinaryOp;
use crate::lexer::{Kind, Token, kind_at};
use crate::limits::MAX_MACRO_NESTING;
use crate::reader::Fatal;
use crate::{Span, literal};

impl<'a> Preprocessor<'_, 'a> {
    pub(super) fn evaluate(&mut self, condition: &[Token<'a>], span: Span) -> Result<bool, Fatal> {
        let mut tokens = condition.to_vec();
        for index in 0..tokens.len() {
            if tokens[index].text == "defined" {
                let operand =
                    index + 1 + usize::from(kind_at(&tokens, index + 1) == Kind::OpenParen);
                tokens.get_mut(operand).into_iter().for_each(|name| name.never_expands = true);
            }
        }
        let tokens = self.expand(tokens, 0)?;
        let is_defined = |name: &str| self.macros.contains_key(name);
        let mut evaluator = Evaluator { rest: &tokens, is_defined: &is_defined, depth: 0 };
        let value = evaluator.whole();
        value.map(|value| value != 0).map_err(|problem| {
            self.reader.fatal(span, format!("cannot evaluate this condition: {problem}"))
        })
    }
}

/// `None` after a division by zero, which is an error only if the result depends on it.
type Value = Option<i64>;

struct Evaluator<'e> {
    rest: &'e [Token<'e>],
    is_defined: &'e dyn Fn(&str) -> bool,
    depth: usize,
}

impl<'e> Evaluator<'e> {
    fn whole(&mut self) -> Result<i64, String> {
        let value = self.conditional()?;
        match self.rest.first() {
            Some(extra) => Err(format!("did not expect `{}`", extra.text)),
            None => value.ok_or_else(|| "it divides by zero".to_owned()),
        }
    }

    fn take(&mut self, kind: Kind) -> Option<&'e Token<'e>> {
        if kind_at(self.rest, 0) == kind { self.rest.split_off_first() } else { None }
    }

    fn require(&mut self, kind: Kind, what: &str) -> Result<&'e Token<'e>, String> {
        self.take(kind).ok_or_else(|| format!("expected {what}"))
    }

    fn nested(&mut self, rule: fn(&mut Self) -> Result<Value, String>) -> Result<Value, String> {
        if self.depth == MAX_MACRO_NESTING {
            return Err(format!("it is nested more than {MAX_MACRO_NESTING} levels deep"));
        }
        self.depth += 1;
        let value = rule(self);
        self.depth -= 1;
        value
    }

    fn conditional(&mut self) -> Result<Value, String> {
        let condition = self.binary(0)?;
        if self.take(Kind::Question).is_none() {
            return Ok(condition);
        }
        let then = self.nested(Self::conditional)?;
        self.require(Kind::Colon, "`:`")?;
        let otherwise = self.nested(Self::conditional)?;
        Ok(condition.and_then(|condition| if condition != 0 { then } else { otherwise }))
    }

    /// Operators that bind tighter than `floor`.
    fn binary(&mut self, floor: u8) -> Result<Value, String> {
        let precedence = |op| if op == BinaryOp::Or { 1 } else { BinaryOp::precedence(op) };
        let mut left = self.operand()?;
        while let Kind::Binary(op) = kind_at(self.rest, 0)
            && precedence(op) > floor
        {
            self.rest = &self.rest[1..];
            let right = self.binary(precedence(op))?;
            left = left.and_then(|left| apply(op, left, right));
        }
        Ok(left)
    }

    fn operand(&mut self) -> Result<Value, String> {
        let token = self.rest.split_off_first().ok_or("expected a value")?;
        Ok(match token.kind {
            Kind::Number => Some(integer(token.text)?),
            Kind::Char => Some(u32::from(literal::character(token.text)).into()),
            Kind::Name if token.text == "defined" => {
                let is_parenthesized = self.take(Kind::OpenParen).is_some();
                let name = self.require(Kind::Name, "a name after `defined`")?;
                if is_parenthesized {
                    self.require(Kind::CloseParen, "`)`")?;
                }
                Some((self.is_defined)(name.text).into())
            }
            // Firestorm's preprocessor is one for C++.
            Kind::Name => Some((token.text == "true").into()),
            Kind::Bang => self.nested(Self::operand)?.map(|value| (value == 0).into()),
            Kind::Tilde => self.nested(Self::operand)?.map(|value| !value),
            Kind::MINUS => self.nested(Self::operand)?.map(i64::wrapping_neg),
            Kind::Binary(BinaryOp::Add) => self.nested(Self::operand)?,
            Kind::OpenParen => {
                let value = self.nested(Self::conditional)?;
                self.require(Kind::CloseParen, "`)`")?;
                value
            }
            _ => return Err(format!("expected an integer, found `{}`", token.text)),
        })
    }
}

fn integer(text: &str) -> Result<i64, String> {
    let lowercase = text.to_ascii_lowercase();
    let bare = lowercase.trim_end_matches(['u', 'l']);
    let (digits, radix) = match bare.strip_prefix("0x") {
        Some(digits) => (digits, 16),
        None => (bare, if bare.starts_with('0') { 8 } else { 10 }),
    };
    let value = u64::from_str_radix(digits, radix).map(u64::cast_signed);
    value.map_err(|_| format!("`{text}` is not an integer"))
}

fn apply(op: BinaryOp, left: i64, right: Value) -> Value {
    Some(match op {
        BinaryOp::And | BinaryOp::AndThen => (left != 0 && right? != 0).into(),
        BinaryOp::Or | BinaryOp::OrElse => (left != 0 || right? != 0).into(),
        BinaryOp::Add => left.wrapping_add(right?),
        BinaryOp::Subtract => left.wrapping_sub(right?),
        BinaryOp::Multiply => left.wrapping_mul(right?),
        BinaryOp::Divide => left.wrapping_div(right.filter(|&right| right != 0)?),
        BinaryOp::Remainder => left.wrapping_rem(right.filter(|&right| right != 0)?),
        BinaryOp::ShiftLeft => left.unbounded_shl(right? as u32),
        BinaryOp::ShiftRight => left.unbounded_shr(right? as u32),
        BinaryOp::BitAnd => left & right?,
        BinaryOp::BitOr => left | right?,
        BinaryOp::BitXor => left ^ right?,
        BinaryOp::Equal => (left == right?).into(),
        BinaryOp::NotEqual => (left != right?).into(),
        BinaryOp::Less => (left < right?).into(),
        BinaryOp::LessEqual => (left <= right?).into(),
        BinaryOp::Greater => (left > right?).into(),
        BinaryOp::GreaterEqual => (left >= right?).into(),
    })
}
