//! LSL expressions over a stopped script.
//!
//! An expression is text with *accesses* in it, such as `stock[name].count`. Those are read from the
//! script by the types that their values really have, so they need no casts and see private fields.
//! The rest goes to the real compiler and runs in a script of its own, with the values as arguments.
//! So operators and library functions are exactly the dialect's, and nothing can be changed.

mod read;
mod scratch;

use lslvm_builtins::Type;
use lslvm_bytecode::{GlobalId, ValueType};
use lslvm_vm::{Assigned, Call, Data, Path, Root, Script, Seen, Selector};

pub(crate) use self::read::{check_form, split_assignment};
pub(crate) use self::scratch::Evaluator;
use self::scratch::Wanted;
use crate::DebugError;

/// Of the values that one expression takes from the script, at one time.
const MAX_COPIED_BYTES: usize = 256 << 20;

/// Its names are bound to the variables of one frame.
#[derive(Clone, Debug, Default)]
pub(crate) struct Expression(Vec<Piece>);

#[derive(Clone, Debug)]
enum Piece {
    Text(String),
    Access(Access),
    /// In parentheses or brackets, which are part of it.
    Group(Expression),
}

#[derive(Clone, Debug)]
struct Access {
    /// The variable's.
    name: String,
    root: Root,
    steps: Vec<Step>,
    /// What follows `is`, if it is a type that only this script has.
    test: Option<ValueType>,
}

#[derive(Clone, Debug)]
enum Step {
    Field(String),
    Index(Vec<Expression>),
}

/// The value of an expression.
pub(crate) enum Outcome<'a> {
    /// It is in the script.
    At(Path, Seen<'a>),
    /// It is the only global of this one.
    Computed(Box<Script>),
}

impl Outcome<'_> {
    pub(crate) fn seen(&self) -> Seen<'_> {
        match self {
            Self::At(_, seen) => *seen,
            Self::Computed(script) => script.see_global(GlobalId(0)),
        }
    }
}

impl Expression {
    /// Names mean the variables of `call`, then the fields of its `this`, then the globals.
    pub(crate) fn read(
        text: &str,
        script: &Script,
        call: Option<Call<'_>>,
    ) -> Result<Self, DebugError> {
        read::read(text, script, call)
    }

    /// The variables that it starts from.
    pub(crate) fn roots(&self) -> Vec<&Root> {
        let mut roots = Vec::new();
        for piece in &self.0 {
            match piece {
                Piece::Text(_) => {}
                Piece::Group(inner) => roots.extend(inner.roots()),
                Piece::Access(Access { root, steps, .. }) => {
                    roots.push(root);
                    for step in steps {
                        if let Step::Index(indices) = step {
                            roots.extend(indices.iter().flat_map(Self::roots));
                        }
                    }
                }
            }
        }
        roots
    }

    fn sole_access(&self) -> Option<&Access> {
        match &self.0[..] {
            [Piece::Access(access)] if access.test.is_none() => Some(access),
            _ => None,
        }
    }

    /// The operands of `operator`, if it joins the whole expression.
    fn split_at(&self, operator: &str) -> Option<Vec<Self>> {
        let is = |piece: &Piece, wanted: &str| matches!(piece, Piece::Text(text) if text == wanted);
        let has = |wanted| self.0.iter().any(|piece| is(piece, wanted));
        let operands = self.0.split(|piece| is(piece, operator)).map(|it| Self(it.to_vec()));
        (has(operator) && !has("?") && !has(",")).then(|| operands.collect())
    }
}

impl Evaluator {
    pub(crate) fn evaluate<'a>(
        &mut self,
        expression: &Expression,
        script: &'a Script,
    ) -> Result<Outcome<'a>, DebugError> {
        match expression.sole_access() {
            Some(access) => self.reach(access, script).map(|(path, seen)| Outcome::At(path, seen)),
            None => self.compute(expression, Wanted::Own, script).map(Outcome::Computed),
        }
    }

    /// As `if` would judge it.
    pub(crate) fn test(
        &mut self,
        expression: &Expression,
        script: &Script,
    ) -> Result<bool, DebugError> {
        let outcome = Outcome::Computed(self.compute(expression, Wanted::Truth, script)?);
        Ok(matches!(outcome.seen(), Seen::Integer(1)))
    }

    /// The place that an expression names.
    pub(crate) fn place(
        &mut self,
        expression: &Expression,
        script: &Script,
    ) -> Result<Path, DebugError> {
        let access = expression.sole_access().ok_or(DebugError::NotAPlace)?;
        self.path(access, script)
    }

    /// What assigning the expression to `place` would store, with the conversions of an assignment.
    pub(crate) fn value_for(
        &mut self,
        place: &Path,
        expression: &Expression,
        script: &Script,
    ) -> Result<Assigned, DebugError> {
        let outcome = match script.declared_type(place)? {
            ValueType::Builtin(ty) if Data::default_of(ty).is_some() => {
                Outcome::Computed(self.compute(expression, Wanted::Type(ty), script)?)
            }
            _ => self.evaluate(expression, script)?,
        };
        Ok(match (outcome.seen(), &outcome) {
            (Seen::Undef, _) => Assigned::Undef,
            (Seen::Char(code), _) => Assigned::Char(code),
            (Seen::Reference(_), Outcome::At(path, _)) => Assigned::Reference(path.clone()),
            (seen, _) => Assigned::Data(seen.to_data().ok_or(DebugError::NotPlain)?),
        })
    }

    fn path(&mut self, access: &Access, script: &Script) -> Result<Path, DebugError> {
        let selectors = self.with_copies(|this| {
            access.steps.iter().map(|step| this.selector(step, script)).collect::<Result<_, _>>()
        })?;
        Ok(Path { root: access.root.clone(), selectors })
    }

    fn selector(&mut self, step: &Step, script: &Script) -> Result<Selector, DebugError> {
        let index = |index| {
            let outcome = self.evaluate(index, script)?;
            self.copy(outcome.seen())
        };
        Ok(match step {
            Step::Field(name) => Selector::Field(name.clone()),
            Step::Index(indices) => {
                Selector::Index(indices.iter().map(index).collect::<Result<_, _>>()?)
            }
        })
    }

    /// What `work` copies counts against the limit until it ends.
    fn with_copies<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let before = self.bytes_copied;
        let outcome = work(self);
        self.bytes_copied = before;
        outcome
    }

    fn copy(&mut self, seen: Seen<'_>) -> Result<Data, DebugError> {
        let data = seen.to_data().ok_or(DebugError::NotPlain)?;
        self.bytes_copied += data.size();
        if self.bytes_copied > MAX_COPIED_BYTES {
            let limit = MAX_COPIED_BYTES >> 20;
            return Err(DebugError::Expression(format!(
                "it takes more than {limit} MiB of the script's values"
            )));
        }
        Ok(data)
    }

    fn reach<'a>(
        &mut self,
        access: &Access,
        script: &'a Script,
    ) -> Result<(Path, Seen<'a>), DebugError> {
        let path = self.path(access, script)?;
        let seen = script
            .see_path(&path)
            .map_err(|why| DebugError::Unreadable(access.name.clone(), why))?;
        Ok((path, seen))
    }

    fn compute(
        &mut self,
        expression: &Expression,
        wanted: Wanted,
        script: &Script,
    ) -> Result<Box<Script>, DebugError> {
        let mut formula = Formula::default();
        match self.short_circuit(expression, script)? {
            Some(truth) => formula.pass(Type::Integer, truth.into()),
            None => self.with_copies(|this| this.spell(expression, script, &mut formula))?,
        }
        self.run(formula, wanted, script.executable().program().dialect)
    }

    /// Accesses are read before the compiled part runs, so `&&&` and `|||` must guard them here.
    fn short_circuit(
        &mut self,
        expression: &Expression,
        script: &Script,
    ) -> Result<Option<bool>, DebugError> {
        for (operator, decisive) in [("|||", true), ("&&&", false)] {
            let Some(operands) = expression.split_at(operator) else { continue };
            for operand in &operands {
                if self.test(operand, script)? == decisive {
                    return Ok(Some(decisive));
                }
            }
            return Ok(Some(!decisive));
        }
        Ok(None)
    }

    fn spell(
        &mut self,
        expression: &Expression,
        script: &Script,
        formula: &mut Formula,
    ) -> Result<(), DebugError> {
        for piece in &expression.0 {
            match piece {
                Piece::Text(text) => formula.write(text),
                Piece::Group(inner) => self.spell(inner, script, formula)?,
                Piece::Access(access) => match (self.reach(access, script)?.1, access.test) {
                    (seen, Some(ty)) => {
                        let passes = matches!(seen, Seen::Reference(it) if it.is(ty));
                        formula.pass(Type::Integer, passes.into());
                    }
                    (Seen::Undef, None) => formula.write("((object)undef)"),
                    (Seen::Reference(it), None) => formula.pass_reference(it.identity()),
                    (seen, None) => match seen.ty() {
                        Some(ValueType::Builtin(ty)) => formula.pass(ty, self.copy(seen)?),
                        _ => return Err(DebugError::NotPlain),
                    },
                },
            }
        }
        Ok(())
    }
}

/// An expression whose accesses have become parameters.
#[derive(Default)]
struct Formula {
    text: String,
    types: Vec<Type>,
    arguments: Vec<Data>,
    references: Vec<u64>,
}

impl Formula {
    fn parameter(index: usize) -> String {
        format!("value_{index}_")
    }

    fn write(&mut self, text: &str) {
        self.text += text;
        self.text.push(' ');
    }

    fn pass(&mut self, ty: Type, value: Data) {
        self.write(&Self::parameter(self.types.len()));
        self.types.push(ty);
        self.arguments.push(value);
    }

    /// As an `object` that equals only another for the same reference.
    fn pass_reference(&mut self, identity: u64) {
        let first = self.references.iter().position(|known| *known == identity);
        let number = first.unwrap_or(self.references.len()) + 1;
        self.references.push(identity);
        self.pass(Type::Object, format!("<reference {number}>").into());
    }
}
