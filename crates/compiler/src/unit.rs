//! A whole program under compilation.

use hashbrown::HashMap;
use lslvm_builtins as builtins;
use lslvm_bytecode::{FunctionId, Import, ImportId, Program, State};
use lslvm_frontend::{SourceMap, tree};

use crate::constants::Constants;
use crate::sources::Sources;
use crate::types::Types;
use crate::{Options, emit};

/// Functions, globals and states keep the numbers that they have in the tree.
pub(crate) struct Unit<'t> {
    pub(crate) script: &'t tree::Program,
    pub(crate) options: Options,
    pub(crate) types: Types<'t>,
    pub(crate) constants: Constants,
    pub(crate) sources: Sources<'t>,
    imports: Vec<Import>,
    import_ids: HashMap<Import, ImportId>,
}

impl<'t> Unit<'t> {
    pub(crate) fn new(script: &'t tree::Program, sources: &'t SourceMap, options: Options) -> Self {
        Self {
            script,
            options,
            types: Types::new(script),
            constants: Constants::default(),
            sources: Sources::new(sources),
            imports: Vec::new(),
            import_ids: HashMap::new(),
        }
    }

    pub(crate) fn compile(mut self) -> Program {
        let script = self.script;
        let mut functions: Vec<_> =
            script.functions.values().map(|function| emit::function(&mut self, function)).collect();
        let types = &self.types;
        Program {
            dialect: script.dialect,
            sources: self.sources.finish(),
            constants: self.constants.keep_those_used_by(&mut functions),
            globals: script.globals.values().map(|it| types.member(&it.name, it.ty)).collect(),
            imports: self.imports,
            classes: types.classes(),
            interfaces: types.interfaces(),
            delegates: types.delegates(),
            fixed_arrays: types.fixed_arrays(),
            functions,
            initializer: FunctionId(script.initialiser.0),
            states: script.states.values().map(state).collect(),
        }
    }

    pub(crate) fn import(&mut self, function: builtins::Function) -> ImportId {
        self.import_by(function.name(), function.parameter_types(), function.returns())
    }

    pub(crate) fn import_from_host(&mut self, id: tree::HostFunctionId) -> ImportId {
        let function = &self.script.host_functions[id];
        self.import_by(&function.name, &function.parameter_types, function.returns)
    }

    fn import_by(
        &mut self,
        name: &str,
        parameters: &[builtins::Type],
        result: Option<builtins::Type>,
    ) -> ImportId {
        let import = Import { name: name.to_owned(), parameters: parameters.to_vec(), result };
        *self.import_ids.entry(import).or_insert_with_key(|import| {
            self.imports.push(import.clone());
            ImportId::new(self.imports.len() - 1)
        })
    }

    pub(crate) fn import_name(&self, import: ImportId) -> &str {
        &self.imports[import.index()].name
    }
}

fn state(state: &tree::State) -> State {
    let mut handlers: Vec<_> =
        state.handlers.iter().map(|it| (it.event, FunctionId(it.function.0))).collect();
    handlers.sort_unstable();
    State { name: state.name.clone(), handlers }
}
