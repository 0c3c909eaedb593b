//! What follows `expect`.

use super::cursor::Cursor;
use crate::mistake::Mistake;
use crate::property::PROPERTIES;
use crate::step::{Claim, Expectation, Pattern, Query, Question, Relation, Sighting, Target};

/// Longer symbols come before those that they start with.
const RELATIONS: [(&str, Relation); 7] = [
    ("==", Relation::Equal),
    ("!=", Relation::Unequal),
    ("<=", Relation::AtMost),
    (">=", Relation::AtLeast),
    ("<", Relation::Less),
    (">", Relation::Greater),
    ("contains", Relation::Contains),
];

impl Cursor<'_> {
    pub(super) fn expectation(&mut self) -> Result<Expectation, Mistake> {
        let (negated, claim) = if self.eat_word("silence") {
            (true, Claim::Happens(Sighting::AnySpeech))
        } else {
            (self.eat_word("not") || self.eat_word("no"), self.claim()?)
        };
        let within = self.after(if negated { "for" } else { "within" }, Self::seconds)?;
        Ok(Expectation { claim, negated, within })
    }

    fn claim(&mut self) -> Result<Claim, Mistake> {
        if self.eat_word("dialog") {
            return self.dialog();
        }
        if self.eat_word("request") {
            return Ok(Claim::Happens(Sighting::Request { url: self.pattern()? }));
        }
        if self.eat_word("error") {
            return Ok(Claim::Error(self.pattern()?));
        }
        let target = self.target()?;
        let sighting = if self.eat_word("says") {
            let text = self.pattern()?;
            let channel = self.after("on", |cursor| cursor.integer("channel"))?;
            Sighting::Speech { speaker: target, text, channel }
        } else if self.eat_word("tells") {
            let listener = self.name("avatar")?;
            Sighting::Message { speaker: target, listener, text: self.pattern()? }
        } else if self.eat_word("pays") {
            let payee = self.name("avatar")?;
            Sighting::Payment { payer: target, payee, amount: self.integer("amount")? }
        } else if self.eat_word("calls") {
            let function = self.word("function")?;
            Sighting::Call { caller: target, call: self.call(function)? }
        } else {
            let query = self.query(target)?;
            return Ok(Claim::Holds { query, relation: self.relation()?, value: self.value()? });
        };
        Ok(Claim::Happens(sighting))
    }

    fn dialog(&mut self) -> Result<Claim, Mistake> {
        self.keyword("for")?;
        let avatar = self.name("avatar")?;
        let message = self.pattern()?;
        let buttons = self.after("with", |cursor| {
            cursor.symbol("[")?;
            cursor.separated("]", |cursor| Ok(cursor.string()?.text))
        })?;
        Ok(Claim::Dialog { avatar, message, buttons })
    }

    fn pattern(&mut self) -> Result<Pattern, Mistake> {
        Ok(if self.eat_word("containing") {
            Pattern::Containing(self.string()?.text)
        } else if self.at('"') {
            Pattern::Exactly(self.string()?.text)
        } else {
            Pattern::Any
        })
    }

    pub(super) fn query(&mut self, target: Target) -> Result<Query, Mistake> {
        let question = if !self.eat_symbol(":") {
            let help = "or else `:` and a global or function; `says`, `tells`, `pays` or `calls`";
            let explain = |mut mistake: Mistake| {
                mistake.labels.push((mistake.span, format!("expected a property, {help}")));
                mistake
            };
            Question::Property(self.choice("property", &PROPERTIES).map_err(explain)?)
        } else if self.eat_word("state") {
            Question::State
        } else {
            let name = self.word("global or function")?;
            if self.at('(') { Question::Call(self.call(name)?) } else { Question::Global(name) }
        };
        Ok(Query { target, question })
    }

    fn relation(&mut self) -> Result<Relation, Mistake> {
        let found = RELATIONS.iter().find(|(symbol, _)| self.eat_symbol(symbol));
        found.map(|row| row.1).ok_or_else(|| self.expected("a comparison, such as `==`"))
    }
}
