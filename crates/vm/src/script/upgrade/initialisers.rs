//! Gives new globals and fields their first values, by running their statements and no others.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use lslvm_bytecode::{
    ClassId, FieldRef, Function, FunctionId, GlobalId, Instruction, Pc, Place, RegisterId, Storage,
};

use super::CannotUpgrade;
use crate::Host;
use crate::script::activity::Phase;
use crate::script::{Script, Status};
use crate::slot::Held;
use crate::value::Value;

/// For all the initialisers of one upgrade.
const MAX_INITIALISER_STEPS: u64 = 100_000_000;

/// What the compiler calls the function that initialises a class's own fields, after its name.
const FIELD_INITIALISER_SUFFIX: &str = ".fields()";

#[derive(Default)]
pub(super) struct Novelties {
    /// In rising order.
    pub(super) globals: Vec<GlobalId>,
    pub(super) fields: BTreeMap<ClassId, Vec<FieldRef>>,
    /// Those whose classes are in `fields`.
    pub(super) instances: Vec<(ClassId, Value)>,
}

/// The code that gives one member its value.
struct Initialiser {
    member: String,
    function: FunctionId,
    code: Range<Pc>,
}

impl Script {
    pub(super) fn initialise(
        &mut self,
        novelties: &Novelties,
        host: &mut dyn Host,
    ) -> Result<(), CannotUpgrade> {
        let executable = self.executable.clone();
        let program = executable.program();
        let globals =
            self.initialisers(program.initializer, |store| match store.destination()? {
                Place::Global(id) => {
                    let is_new = novelties.globals.binary_search(&id).is_ok();
                    is_new.then(|| program.globals[id.index()].name.clone())
                }
                Place::Register(_) => None,
            });
        let of_class = |(class, fields): (&ClassId, &Vec<FieldRef>)| {
            let lineage = fields.chunk_by(|a, b| a.class == b.class);
            (*class, lineage.flat_map(|own| self.field_initialisers(own)).collect::<Vec<_>>())
        };
        let fields: HashMap<_, _> = novelties.fields.iter().map(of_class).collect();

        // An initialiser may let go of an instance that is still to come, which must not be freed.
        self.probes.get_or_insert_default().pinned =
            novelties.instances.iter().map(|(_, instance)| instance.clone()).collect();
        let mut steps_left = MAX_INITIALISER_STEPS;
        // Globals come first, since a field's first value is most often made from one.
        for initialiser in &globals {
            self.run_initialiser(initialiser, None, host, &mut steps_left)?;
        }
        for (class, instance) in &novelties.instances {
            for initialiser in &fields[class] {
                self.run_initialiser(initialiser, Some(instance), host, &mut steps_left)?;
            }
        }
        self.probes = None;
        Ok(())
    }

    /// For some fields that one class declares.
    fn field_initialisers(&self, fields: &[FieldRef]) -> Vec<Initialiser> {
        let program = self.executable.program();
        let class = &program.classes[fields[0].class.index()];
        let is_it = |function: &Function| {
            function.name.strip_suffix(FIELD_INITIALISER_SUFFIX) == Some(&class.name)
                && function.signature.parameters == [Storage::Object]
        };
        let Some(function) = program.functions.iter().position(is_it) else { return Vec::new() };
        self.initialisers(FunctionId::new(function), |store| match store {
            Instruction::SetField { field, .. } if fields.contains(field) => {
                Some(format!("{}.{}", class.name, class.fields[field.index as usize].name))
            }
            _ => None,
        })
    }

    /// The statements of `id` whose last store is one that `wanted` names.
    fn initialisers(
        &self,
        id: FunctionId,
        wanted: impl Fn(&Instruction) -> Option<String>,
    ) -> Vec<Initialiser> {
        let function = self.executable.function(id);
        let starts = function.locations.iter().filter(|at| at.starts_statement).map(|at| at.pc);
        let bounds: Vec<_> = starts.chain([Pc::new(function.code.len())]).collect();
        let is_store = |it: &&Instruction| {
            matches!(it, Instruction::SetField { .. })
                || matches!(it.destination(), Some(Place::Global(_)))
        };
        let statement = |bounds: &[Pc]| {
            let store =
                function.code[bounds[0].index()..bounds[1].index()].iter().rfind(is_store)?;
            Some(Initialiser { member: wanted(store)?, function: id, code: bounds[0]..bounds[1] })
        };
        bounds.windows(2).filter_map(statement).collect()
    }

    fn run_initialiser(
        &mut self,
        Initialiser { member, function, code }: &Initialiser,
        this: Option<&Value>,
        host: &mut dyn Host,
        steps_left: &mut u64,
    ) -> Result<(), CannotUpgrade> {
        let refuse = |why: &str| Err(CannotUpgrade::Initialiser(member.clone(), why.to_owned()));
        let liveness = self.executable.verified().liveness(*function);
        let needed = liveness.before(self.executable.function(*function), code.start);
        if needed.iter().any(|register| this.is_none() || *register != RegisterId(0)) {
            return refuse("cannot run by itself");
        }
        let state = self.state;
        self.begin(Phase::Calling(*function), *function);
        this.inspect(|this| self.registers().set(0, Held::Value((*this).clone())));
        self.go_to(code.start, false);
        while let Some(call) = self.innermost_call() {
            if let Some(failure) = self.failure() {
                return refuse(&format!("fails: {}", failure.message));
            } else if self.state != state || self.activity().phase != Phase::Calling(*function) {
                return refuse("changes state or resets the script");
            } else if self.status() != Status::Ready {
                return refuse("waits");
            } else if call.height() == 0 && !code.contains(&call.position().pc) {
                break;
            }
            match steps_left.checked_sub(self.run(host, 1).steps) {
                Some(left) => *steps_left = left,
                None => return refuse(&format!("takes over {MAX_INITIALISER_STEPS} steps")),
            }
        }
        self.end_activity();
        if self.state == state { Ok(()) } else { refuse("changes state") }
    }
}
