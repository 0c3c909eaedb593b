//! No function of the world panics, hoards memory or spoils a snapshot, whatever it is given.

use std::time::Duration;

use lslvm_builtins::{Dialect, Function, Type};
use lslvm_vm::{Data, Rotation, Vector};
use lslvm_world::*;
use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};

use crate::harness::{OWNER, Stage, Way, handlers};

const CALLS: usize = 40;
const LONG_TEXT_BYTES: usize = 100_000;
/// Less than two of the long texts, of which most functions are given several.
const MAX_GROWTH: usize = 150_000;
/// These are there to keep text, each up to a stated limit of its own.
const STORES: [&str; 4] =
    ["llHTTPRequest", "llLinksetDataWrite", "llLinksetDataWriteProtected", "osMakeNotecard"];

const INTEGERS: [i32; 10] = [i32::MIN, i32::MAX, -4, -3, -2, -1, 0, 1, 2, 3];
const FLOATS: [f64; 11] =
    [0.0, -0.0, 0.5, 1.0, -1.0, 128.0, 1e-320, 1e38, f64::MAX, f64::NEG_INFINITY, f64::NAN];
const NAMES: [&str; 8] = ["", "a", "b", "card", "gift", "wave", "(a*)*é\n", "http://localhost/"];

/// Makes arguments that are extreme, or that name something real.
struct Arguments {
    random: TestRng,
    keys: Vec<Key>,
    /// Whole `PRIM_*` rules, as reading them gives their values.
    rules: Vec<(Vec<Data>, Vec<Data>)>,
}

impl Arguments {
    fn below(&mut self, bound: usize) -> usize {
        self.random.random_range(0..bound)
    }

    fn float(&mut self) -> f64 {
        FLOATS[self.below(FLOATS.len())]
    }

    fn value(&mut self, ty: Type) -> Data {
        match (ty, self.below(8)) {
            (Type::Integer, 0..5) => INTEGERS[self.below(INTEGERS.len())].into(),
            (Type::Integer, _) => (self.below(70) as i32).into(),
            (Type::Float, _) => self.float().into(),
            (Type::Vector, 0..3) => Vector::new(128.0, 128.0, 26.0).into(),
            (Type::Vector, _) => Vector::new(self.float(), self.float(), self.float()).into(),
            (Type::Rotation, _) => {
                Rotation::new(self.float(), self.float(), self.float(), self.float()).into()
            }
            (Type::List, _) => {
                (0..self.below(5)).flat_map(|_| self.items()).collect::<Vec<_>>().into()
            }
            (_, 0) => "é".repeat(LONG_TEXT_BYTES / 2).into(),
            (Type::Key, 2..) | (_, 1..4) => {
                let index = self.below(self.keys.len());
                self.keys[index].into()
            }
            _ => NAMES[self.below(NAMES.len())].into(),
        }
    }

    /// One item of any type, or a rule with values of the right types.
    fn items(&mut self) -> Vec<Data> {
        use Type::{Float, Integer, Key, Rotation, String, Vector};
        let types = [Integer, Integer, Integer, Float, String, Key, Vector, Rotation];
        if let Some(&ty) = types.get(self.below(2 * types.len())) {
            return vec![self.value(ty)];
        }
        let index = self.below(self.rules.len());
        let (head, values) = self.rules[index].clone();
        head.into_iter().chain(values.iter().map(|value| self.value(value.ty()))).collect()
    }

    fn of(&mut self, function: Function) -> Vec<Data> {
        function.parameter_types().iter().map(|&ty| self.value(ty)).collect()
    }
}

/// A linkset with items and a sitter, a worn object and a loose one. Returns the scripts' keys.
fn scene(dialect: Dialect) -> (World, Vec<Key>, Arguments) {
    let mut stage = Stage::new(Way::Straight);
    stage.dialect = dialect;
    let source = handlers(
        "state_entry() { llSetRemoteScriptAccessPin(1); llLinksetDataWrite(\"a\", \"b\"); }
         touch_start(integer n) { llRequestPermissions(llGetOwner(), 0xFFFFF); }",
    );
    let mut prim = stage.prim("Prim", &[&source]);
    let gift = ObjectSpec { prims: vec![prim.clone(); 2], ..ObjectSpec::default() };
    prim.inventory.insert(Item::new("gift", Content::Object(Template::new(&gift))));
    prim.inventory.insert(Item::new("card", Content::Notecard("one\r\n\ntwo é".to_owned())));
    prim.inventory.insert(Item::new("wave", Content::Animation));
    let objects = [3, 1, 1].map(|prims| stage.linkset(0.0, vec![prim.clone(); prims]));
    let guest = stage.avatar("Guest");
    stage.act(guest, Action::Sit { prim: objects[0] });
    stage.act(OWNER, Action::Wear { object: objects[1], point: 1 });
    for object in objects {
        stage.touch(object);
        // The wearer may not have been asked.
        let _ = stage.world.apply(Input::Act {
            avatar: OWNER,
            action: Action::Permit { script: None, grant: true },
        });
    }
    let mut world = stage.world;
    let mut rules = vec![(vec![34.into()], vec![0.into()])];
    for code in (0..60).map(Data::Integer) {
        let mut read = |query: &[Data]| {
            let values = world.ask(objects[0], "llGetPrimitiveParams", &[query.to_vec().into()]);
            let Ok(Some(Data::List(values))) = values else { panic!("{values:?}") };
            (!values.is_empty()).then(|| (query.to_vec(), values))
        };
        rules.extend(read(std::slice::from_ref(&code)).or_else(|| read(&[code, 0.into()])));
    }
    assert!(rules.len() > 40);
    let scripts = world.scripts().map(|script| script.key()).collect();
    let prims = world.scripts().map(|script| script.prim().key());
    let keys = prims.chain([OWNER, guest, Key::NULL]).collect();
    let random = TestRng::from_seed(RngAlgorithm::XorShift, b"any argument 123");
    (world, scripts, Arguments { random, keys, rules })
}

fn table(dialect: Dialect) -> Vec<Function> {
    let classes = [FunctionClass::Modelled, FunctionClass::Recorded];
    Function::all(dialect).filter(|&it| classes.contains(&function_class(it))).collect()
}

fn call(world: &mut World, script: Key, function: Function, arguments: &[Data]) {
    match world.ask(script, function.name(), arguments) {
        Ok(result) => {
            let fits = result.zip(function.returns()).is_none_or(|(value, ty)| value.fits(ty));
            assert!(fits, "{function} gave another type");
        }
        // It may have been deleted by an earlier call.
        Err(InputError::NoTarget(_)) => {}
        Err(error) => assert!(matches!(error, InputError::Invalid(_)), "{function}: {error}"),
    }
    world.take_effects();
    world.take_notices();
}

/// Lets the scripts answer, and returns the size of the state, which must survive a restore.
fn settle(world: &mut World, after: &str) -> usize {
    world.run(&mut RunLimits::new(WhenIdle::PassTime).lasting(Duration::from_secs(1)));
    let saved = world.checkpoint();
    let restored = saved.restore().unwrap_or_else(|error| panic!("after {after}: {error}"));
    assert!(restored.checkpoint().state() == saved.state(), "after {after}");
    saved.state().len()
}

fn each_function(dialect: Dialect) {
    let (mut world, scripts, mut arguments) = scene(dialect);
    let (size, start) = (settle(&mut world, "the start"), world.checkpoint());
    for function in table(dialect) {
        let mut world = start.restore().unwrap();
        for &script in scripts.iter().cycle().take(CALLS) {
            call(&mut world, script, function, &arguments.of(function));
        }
        let growth = settle(&mut world, function.name()).saturating_sub(size);
        assert!(growth < MAX_GROWTH || STORES.contains(&function.name()), "{function}: {growth}");
    }
}

#[test]
fn each_function_of_opensim() {
    each_function(Dialect::OpenSim);
}

#[test]
fn each_function_of_second_life() {
    each_function(Dialect::SecondLife);
}

#[test]
fn all_functions_in_any_order() {
    let (world, scripts, mut arguments) = scene(Dialect::OpenSim);
    let (table, start) = (table(Dialect::OpenSim), world.checkpoint());
    for round in 0..20 {
        let mut world = start.restore().unwrap();
        for &script in scripts.iter().cycle().take(500) {
            let function = table[arguments.below(table.len())];
            call(&mut world, script, function, &arguments.of(function));
        }
        settle(&mut world, &format!("round {round}"));
    }
}
