//! Judges expectations.

use std::time::Duration;

use lslvm_frontend::Span;
use lslvm_world::{EffectKind, Reach, World};

use super::act::{describe_dialogs, dialogs};
use super::journal::Entry;
use super::query::Answer;
use super::{Fault, PATIENCE, Progress, Runner};
use crate::mistake::{Mistake, mistake};
use crate::step::{Claim, Expectation, Name, Pattern, Query, Relation, Sighting, Value};
use crate::values::{are_equal, literal};

/// Whether a claim is true just now.
struct Verdict {
    holds: bool,
    /// What is so, in words.
    found: String,
    /// It came from calling a script's function, which is done only once.
    is_final: bool,
}

impl Verdict {
    fn new(holds: bool, found: impl Into<String>) -> Self {
        Self { holds, found: found.into(), is_final: false }
    }
}

type Test<'a> = Box<dyn Fn(&Entry) -> bool + 'a>;

impl Runner {
    pub(super) fn expect(
        &mut self,
        expectation: &Expectation,
        span: Span,
        world: &mut World,
    ) -> Result<Progress, Fault> {
        let Expectation { claim, negated, within } = expectation;
        let verdict = match claim {
            Claim::Happens(sighting) => self.judge_sighting(sighting, *negated, world)?,
            Claim::Error(pattern) => self.judge_error(pattern),
            Claim::Dialog { avatar, message, buttons } => {
                self.judge_dialog(avatar, message, buttons.as_deref(), world)?
            }
            Claim::Holds { query, relation, value } => {
                let answer = self.ask(query, within.unwrap_or(PATIENCE), span, world)?;
                if let Answer::Pending(progress) = answer {
                    return Ok(progress);
                }
                self.judge_answer(answer, query, *relation, value, world)?
            }
        };
        let is_awaited = !negated && !matches!(claim, Claim::Holds { .. });
        let patience = within.unwrap_or(if is_awaited { PATIENCE } else { Duration::ZERO });
        if !verdict.holds
            && !verdict.is_final
            && let Some(progress) = self.wait_on(patience, world)
        {
            return Ok(progress);
        }
        let message = match (verdict.holds, negated) {
            (true, false) | (false, true) => return Ok(Progress::Done),
            (true, true) => "this was not expected".to_owned(),
            (false, false) if patience.is_zero() || verdict.is_final => {
                "this expectation is not met".to_owned()
            }
            (false, false) => {
                format!("this expectation is not met within {} seconds", patience.as_secs_f64())
            }
        };
        Err(self.failure(span, message, self.cast.with_names(verdict.found)))
    }

    /// What was expected, and all before it, is then past: so expectations come true in order.
    fn judge_sighting(
        &mut self,
        sighting: &Sighting,
        negated: bool,
        world: &World,
    ) -> Result<Verdict, Mistake> {
        let test = self.test_for(sighting, world)?;
        let Some(position) = self.journal.find(test) else {
            return Ok(Verdict::new(false, "this did not happen"));
        };
        let Entry { source, effect, .. } = self.journal.get(position);
        let found = format!("{source} {}", effect.kind);
        if !negated {
            self.journal.drop_oldest(position + 1);
        }
        Ok(Verdict::new(true, found))
    }

    fn test_for<'a>(&self, sighting: &'a Sighting, world: &World) -> Result<Test<'a>, Mistake> {
        use EffectKind::{Call, Chat, HttpRequest, InstantMessage, OwnerSay, Payment, Print};
        let (source, test): (_, Test<'a>) = match sighting {
            Sighting::AnySpeech => (
                None,
                Box::new(|entry| {
                    let kind = &entry.effect.kind;
                    matches!(
                        kind,
                        Chat { .. } | OwnerSay { .. } | Print { .. } | InstantMessage { .. }
                    )
                }),
            ),
            Sighting::Speech { speaker, text: pattern, channel: wanted } => (
                Some(speaker),
                Box::new(move |entry| match (&entry.effect.kind, wanted) {
                    (Chat { channel, text, .. }, Some(wanted)) => {
                        channel == wanted && pattern.matches(text)
                    }
                    (_, Some(_)) => false,
                    (_, None) => entry.effect.text().is_some_and(|text| pattern.matches(text)),
                }),
            ),
            Sighting::Message { speaker, listener, text: pattern } => {
                let listener = self.cast.avatar(listener, world)?;
                let test = move |entry: &Entry| match &entry.effect.kind {
                    OwnerSay { text } => {
                        entry.owner.is_none_or(|it| it == listener) && pattern.matches(text)
                    }
                    InstantMessage { to, text } | Chat { reach: Reach::To(to), text, .. } => {
                        *to == listener && pattern.matches(text)
                    }
                    _ => false,
                };
                (Some(speaker), Box::new(test))
            }
            Sighting::Payment { payer, payee, amount } => {
                let payment = Payment { to: self.cast.avatar(payee, world)?, amount: *amount };
                (Some(payer), Box::new(move |entry| entry.effect.kind == payment))
            }
            Sighting::Call { caller, call } => {
                super::query::library_function(&call.name)?;
                let wanted = self.cast.values(&call.arguments, world)?;
                let test = move |entry: &Entry| {
                    matches!(&entry.effect.kind, Call { function, arguments }
                        if *function == call.name.text
                            && wanted.len() <= arguments.len()
                            && wanted.iter().zip(arguments).all(|(a, b)| are_equal(a, b)))
                };
                (Some(caller), Box::new(test))
            }
            Sighting::Request { url } => (
                None,
                Box::new(
                    |entry| matches!(&entry.effect.kind, HttpRequest(it) if url.matches(&it.url)),
                ),
            ),
        };
        if let (Some(source), None) = (source, self.began) {
            self.cast.check(source, world)?;
        }
        Ok(Box::new(move |entry| {
            source.is_none_or(|it| entry.source.answers_to(it)) && test(entry)
        }))
    }

    fn judge_error(&mut self, pattern: &Pattern) -> Verdict {
        let position = self.errors.iter().position(|error| pattern.matches(&error.message));
        match position.and_then(|position| self.errors.remove(position)) {
            Some(error) => Verdict::new(true, error.to_string()),
            None => Verdict::new(false, "no script stopped with such an error"),
        }
    }

    fn judge_dialog(
        &self,
        avatar: &Name,
        message: &Pattern,
        buttons: Option<&[String]>,
        world: &World,
    ) -> Result<Verdict, Mistake> {
        let avatar = self.cast.avatar(avatar, world)?;
        let holds = dialogs(avatar, world).next_back().is_some_and(|dialog| {
            message.matches(&dialog.text) && buttons.is_none_or(|it| it.iter().eq(&dialog.buttons))
        });
        Ok(Verdict::new(holds, describe_dialogs(avatar, world)))
    }

    fn judge_answer(
        &self,
        answer: Answer,
        query: &Query,
        relation: Relation,
        value: &Value,
        world: &World,
    ) -> Result<Verdict, Fault> {
        let is_final = self.calling.is_some();
        let Answer::Value(actual) = answer else {
            return Err(self.failure(
                query.target.span,
                "there is nothing to compare",
                "no value came",
            ));
        };
        let wanted = self.cast.value(value, world)?;
        let holds = relation.holds(&actual, &wanted).ok_or_else(|| {
            let (actual, wanted) = (actual.ty(), wanted.ty());
            mistake(value.span, format!("{actual} cannot be compared with {wanted} in this way"))
        })?;
        Ok(Verdict { holds, found: format!("it is {}", literal(&actual)), is_final })
    }
}
