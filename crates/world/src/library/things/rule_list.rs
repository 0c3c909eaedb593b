//! Reading a list of rules, each a constant followed by its values.

use lslvm_builtins::Type;
use lslvm_vm::Data;

use crate::library::Complaint;
use crate::properties::Field;
use crate::rules::Rules;

pub(super) struct RuleList<'a> {
    items: std::slice::Iter<'a, Data>,
    rules: &'static Rules,
    /// Of the rule being read, from 1.
    number: usize,
    /// The constant that began it, once that is known.
    pub(super) rule: &'static str,
}

/// Why the rest of a list cannot be read.
pub(super) enum Fault {
    Unfinished,
    Wrong(String),
}

impl<'a> RuleList<'a> {
    pub(super) fn new(items: &'a [Data], rules: &'static Rules) -> Self {
        Self { items: items.iter(), rules, number: 0, rule: "" }
    }

    /// Goes on to the next rule, if there is one.
    pub(super) fn next_rule(&mut self) -> bool {
        (self.number, self.rule) = (self.number + 1, "");
        self.items.len() > 0
    }

    /// The constant that begins the next rule.
    pub(super) fn next_code(&mut self) -> Result<Option<i32>, Fault> {
        self.next_rule().then(|| self.integer()).transpose()
    }

    pub(super) fn integer(&mut self) -> Result<i32, Fault> {
        Ok(if let Data::Integer(value) = self.value(Field::INTEGER)? { value } else { 0 })
    }

    pub(super) fn values(&mut self, fields: &[Field]) -> Result<Vec<Data>, Fault> {
        fields.iter().map(|&field| self.value(field)).collect()
    }

    /// The values, each brought within its field's range.
    pub(super) fn admitted(&mut self, fields: &[Field]) -> Result<Vec<Data>, Fault> {
        let values = self.values(fields)?;
        Ok(values.iter().zip(fields).filter_map(|(value, field)| field.admit(value)).collect())
    }

    pub(super) fn value(&mut self, field: Field) -> Result<Data, Fault> {
        let (item, wanted) = (self.items.next().ok_or(Fault::Unfinished)?, field.ty());
        let is_lenient = self.rules.rule_lists_convert_numbers;
        let value = match (wanted, item) {
            (_, Data::String(text)) if text.is_empty() && matches!(field, Field::Optional(_)) => {
                Some(item.clone())
            }
            (Type::Float, &Data::Integer(number)) => Some(f64::from(number).into()),
            (Type::Integer, &Data::Float(number)) if is_lenient => Some((number as i32).into()),
            (Type::Integer, Data::String(text)) if is_lenient => {
                text.trim().parse().ok().map(Data::Integer)
            }
            (Type::Float, Data::String(text)) if is_lenient => {
                text.trim().parse().ok().map(Data::Float)
            }
            _ => item.fits(wanted).then(|| item.clone()),
        };
        value.ok_or_else(|| Fault::Wrong(format!("expected {wanted}, found {}", item.ty())))
    }

    pub(super) fn report(&self, outcome: Result<(), Fault>) -> Result<(), Complaint> {
        let why = match outcome {
            Ok(()) => return Ok(()),
            Err(Fault::Unfinished) if !self.rules.reports_unfinished_rules => return Ok(()),
            Err(Fault::Unfinished) => "the list ends too soon".to_owned(),
            Err(Fault::Wrong(why)) => why,
        };
        let name = if self.rule.is_empty() { String::new() } else { format!(" ({})", self.rule) };
        Err(format!("rule {}{name}: {why}", self.number).into())
    }
}

impl Fault {
    pub(super) fn unknown(code: i32) -> Self {
        Self::Wrong(format!("{code} is not a known rule"))
    }
}
