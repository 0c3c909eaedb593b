//! Choosing among functions of one name, and passing arguments to the one chosen.

use lslvm_builtins as builtins;

use super::expr::Meaning;
use super::report::counted;
use super::scope::RoutineId;
use super::{Checked, Checker, Reported, all};
use crate::Span;
use crate::tree::{Expr, HostFunctionId, Signature, Type};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Candidate {
    Routine(RoutineId),
    Library(builtins::Function),
    Host(HostFunctionId),
}

const PROTOTYPES_SHOWN: usize = 8;

fn imported(parameters: &[builtins::Type], returns: Option<builtins::Type>) -> Signature {
    Signature {
        parameters: parameters.iter().map(|&ty| ty.into()).collect(),
        returns: returns.map_or(Type::Void, Type::from),
    }
}

impl<'a> Checker<'a> {
    /// For an accessor, its subscripts and its property's type.
    pub(super) fn signature(&self, candidate: Candidate) -> Signature {
        match candidate {
            Candidate::Routine(id) => Signature {
                parameters: self.routines[id].parameters.clone(),
                returns: self.routines[id].ty,
            },
            Candidate::Library(function) => {
                imported(function.parameter_types(), function.returns())
            }
            Candidate::Host(id) => {
                let function = &self.host_functions[id];
                imported(&function.parameter_types, function.returns)
            }
        }
    }

    pub(super) fn same_signature(&self, a: &Signature, b: &Signature) -> bool {
        self.effort.spend(a.parameters.len());
        self.rules.same(a.returns, b.returns) && self.rules.all_same(&a.parameters, &b.parameters)
    }

    fn prototype(&self, candidate: Candidate) -> String {
        match candidate {
            Candidate::Routine(id) => format!("`{}`", self.title(id)),
            Candidate::Library(function) => format!("`{function}`"),
            Candidate::Host(id) => format!("`{}`", self.host_functions[id]),
        }
    }

    pub(super) fn check_none_broken(&self, levels: &[Vec<Candidate>]) -> Checked<()> {
        let is_broken = |candidate: &Candidate| matches!(*candidate, Candidate::Routine(id) if self.routines[id].is_broken);
        if levels.iter().flatten().any(is_broken) { Err(Reported) } else { Ok(()) }
    }

    /// Chooses the function, and converts the arguments to its parameters' types.
    pub(super) fn resolve_call(
        &mut self,
        name: &str,
        levels: &[Vec<Candidate>],
        arguments: Vec<Meaning<'a>>,
        span: Span,
    ) -> Checked<(Candidate, Vec<Expr>)> {
        self.check_none_broken(levels)?;
        let chosen = match levels {
            [level] if level.len() == 1 => level[0],
            _ => self.choose(name, levels, &arguments, span)?,
        };
        let parameters = self.signature(chosen).parameters;
        Ok((chosen, self.pass(name, &parameters, arguments, span, Some(chosen))?))
    }

    /// The nearest scope with a function that can take the arguments decides.
    fn choose(
        &mut self,
        name: &str,
        levels: &[Vec<Candidate>],
        arguments: &[Meaning<'a>],
        span: Span,
    ) -> Checked<Candidate> {
        let best = levels
            .iter()
            .map(|level| self.best_fits(level, arguments))
            .find(|best| !best.is_empty());
        let (problem, shown) = match best {
            Some(best) if best.len() == 1 => return Ok(best[0]),
            Some(best) => ("more than one", best),
            None => ("no", levels.concat()),
        };
        let found = arguments.iter().map(|argument| match argument {
            Meaning::Functions(functions) => functions.name,
            _ => argument.ty().map_or("undef", |ty| self.type_name(ty)),
        });
        let message = format!("{problem} `{name}` takes ({})", found.collect::<Vec<_>>().join(","));
        let shown: Vec<_> =
            shown.into_iter().take(PROTOTYPES_SHOWN).map(|it| self.prototype(it)).collect();
        Err(self.error_with_help(span, message, Some(format!("there are {}", shown.join(", ")))))
    }

    /// Those of `candidates` that take the arguments with the least conversion.
    pub(super) fn best_fits(
        &self,
        candidates: &[Candidate],
        arguments: &[Meaning<'a>],
    ) -> Vec<Candidate> {
        let cost = |candidate| {
            let parameters = self.signature(candidate).parameters;
            let costs = arguments
                .iter()
                .zip(&parameters)
                .map(|(argument, &ty)| self.coercion_cost(argument, ty));
            (parameters.len() == arguments.len()).then(|| costs.sum::<Option<usize>>())?
        };
        let fits: Vec<_> = candidates
            .iter()
            .filter_map(|&candidate| Some((cost(candidate)?, candidate)))
            .collect();
        let least = fits.iter().map(|&(cost, _)| cost).min();
        fits.into_iter()
            .filter(|&(cost, _)| Some(cost) == least)
            .map(|(_, candidate)| candidate)
            .collect()
    }

    /// `declared` is what to show the user if the arguments are wrong.
    pub(super) fn pass(
        &mut self,
        name: &str,
        parameters: &[Type],
        arguments: Vec<Meaning<'a>>,
        span: Span,
        declared: Option<Candidate>,
    ) -> Checked<Vec<Expr>> {
        let reports_before = self.reports.len();
        let passed = if arguments.len() == parameters.len() {
            all(arguments
                .into_iter()
                .zip(parameters)
                .map(|(argument, &ty)| self.coerce(argument, ty)))
        } else {
            let wanted = counted(parameters.len(), "argument");
            Err(self.error(span, format!("`{name}` takes {wanted}, not {}", arguments.len())))
        };
        if let (Err(_), Some(declared)) = (&passed, declared) {
            let help = format!("it is declared as {}", self.prototype(declared));
            self.reports.help_since(reports_before, &help);
        }
        passed
    }
}
