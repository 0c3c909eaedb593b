//! Arguments that are extreme, or that name something real.

use lslvm_builtins::{Function, Type};
use lslvm_vm::{Data, Rotation, Vector};
use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};

const LONG_TEXT_BYTES: usize = 100_000;
const INTEGERS: [i32; 10] = [i32::MIN, i32::MAX, -4, -3, -2, -1, 0, 1, 2, 3];
const FLOATS: [f64; 11] =
    [0.0, -0.0, 0.5, 1.0, -1.0, 128.0, 1e-320, 1e38, f64::MAX, f64::NEG_INFINITY, f64::NAN];

pub(super) struct Arguments {
    random: TestRng,
    /// Whole rules and options: how each starts, and values of the types that follow.
    rules: Vec<(Vec<Data>, Vec<Data>)>,
    /// Of what is in the scene.
    keys: Vec<String>,
    names: Vec<String>,
}

impl Arguments {
    pub(super) fn new(
        rules: Vec<(Vec<Data>, Vec<Data>)>,
        keys: Vec<String>,
        names: Vec<String>,
    ) -> Self {
        let random = TestRng::from_seed(RngAlgorithm::XorShift, b"any argument 123");
        Self { random, rules, keys, names }
    }

    pub(super) fn below(&mut self, bound: usize) -> usize {
        self.random.random_range(0..bound)
    }

    pub(super) fn of(&mut self, function: Function) -> Vec<Data> {
        function.parameter_types().iter().map(|&ty| self.value(ty)).collect()
    }

    /// Spoils one argument of a call that works, so that the others get it past the guards.
    pub(super) fn near(&mut self, function: Function, working: &[Data]) -> Vec<Data> {
        let mut arguments = working.to_vec();
        if !arguments.is_empty() {
            let index = self.below(arguments.len());
            match &mut arguments[index] {
                Data::List(items) if !items.is_empty() && self.below(4) > 0 => {
                    let index = self.below(items.len());
                    items[index] = self.value(items[index].ty());
                }
                argument => *argument = self.value(function.parameter_types()[index]),
            }
        }
        arguments
    }

    /// Such as an ordinary script might give.
    pub(super) fn mild(&mut self, function: Function) -> Vec<Data> {
        let value = |&ty| match ty {
            Type::Integer => [0, 1, 1, 1, 2, -1, 7, -4][self.below(8)].into(),
            Type::Float => 1.5.into(),
            Type::Vector => Vector::new([128.0, 127.0, -1.0][self.below(3)], 128.0, 26.0).into(),
            Type::Rotation => Rotation::new(0.0, 0.0, 1.0, 0.0).into(),
            Type::List => match self.below(4) {
                0 => Data::List(Vec::new()),
                1 => Data::List(vec![self.text(Type::String)]),
                _ => {
                    let (head, values) = self.rule();
                    Data::List([head, values].concat())
                }
            },
            _ => self.text(ty),
        };
        function.parameter_types().iter().map(value).collect()
    }

    fn float(&mut self) -> f64 {
        FLOATS[self.below(FLOATS.len())]
    }

    /// Many parameters that take a key are declared as strings.
    fn text(&mut self, ty: Type) -> Data {
        let texts = if ty == Type::Key || self.below(3) == 0 { &self.keys } else { &self.names };
        texts[self.random.random_range(0..texts.len())].as_str().into()
    }

    fn rule(&mut self) -> (Vec<Data>, Vec<Data>) {
        let index = self.below(self.rules.len());
        self.rules[index].clone()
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
            (_, 1) => ["", "(a*)*é\n"][self.below(2)].into(),
            _ => self.text(ty),
        }
    }

    /// One item of any type, or a rule with values of the right types.
    fn items(&mut self) -> Vec<Data> {
        use Type::{Float, Integer, Key, Rotation, String, Vector};
        let types = [Integer, Integer, Integer, Float, String, Key, Vector, Rotation];
        if let Some(&ty) = types.get(self.below(2 * types.len())) {
            return vec![self.value(ty)];
        }
        let (head, values) = self.rule();
        head.into_iter().chain(values.iter().map(|value| self.value(value.ty()))).collect()
    }
}
