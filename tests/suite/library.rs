//! No function of the pure library panics, hangs or outgrows the limit on memory, whatever its
//! arguments.

use std::fmt::Write;
use std::sync::Arc;
use std::time::Duration;

use lslvm_builtins::{Dialect, Function, Type};
use lslvm_bytecode::{FunctionId, Import};
use lslvm_frontend::NoIncludes;
use lslvm_vm::{
    Data, Executable, FailureKind, Host, HostCall, Reply, Rotation, Script, Status, Vector,
};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

const MEMORY: usize = 256 << 10;
/// What a call may really allocate: its working copies, a regular expression's automaton, and the
/// buffers of a result that is measured only once it is built.
const MAX_PEAK: u64 = 8 * MEMORY as u64 + (4 << 20);
const CALLS_PER_FUNCTION: usize = 60;

/// Pieces of everything that the library parses.
#[rustfmt::skip]
const FRAGMENTS: &[&str] = &[
    "", "a", "é", "😀", "ß", "\0", "\n", " ", ",", "<", ">", "<1,2,3>", "0", "-1", "99", "1e999", ".",
    "0x", "nan", "[", "]", "{", "}", "\"", "\\", "\\u", "\\ud800", ":", "{\"a\":", "[1,[]]", "null",
    "\u{FDD1}", "\u{FDD2}", "\u{FDD8}", "%", "%C3", "%00", "=", "QUJD", "/w", "(", ")", "(a|)*", "\\b",
    "$", "$_", "${", "$1", "{0}", "{0,99999999}", "#", ";", "'", "E+0", "‰", "F", "G", "N", "X",
    "sha1", "md5_sha1",
];

fn integers() -> impl Strategy<Value = i32> {
    prop_oneof![4 => -4..5, 1 => select(&[i32::MIN, i32::MIN + 1, i32::MAX][..]), 1 => any::<i32>()]
}

fn floats() -> impl Strategy<Value = f64> {
    const EXTREMES: &[f64] =
        &[0.0, -0.0, 1.0, 1e19, 1e300, 5e-324, f64::MIN, f64::INFINITY, f64::NAN];
    prop_oneof![select(EXTREMES), -2.0..2.0, any::<f64>()]
}

fn strings() -> impl Strategy<Value = String> {
    let repeats = prop_oneof![12 => Just(1), 2 => 0..9usize, 1 => Just(1500)];
    let piece =
        (vec(select(FRAGMENTS), 0..4), repeats).prop_map(|(parts, n)| parts.concat().repeat(n));
    let ends = select(&[["", ""], ["", ""], ["[", "]"], ["{", "}"], ["\"", "\""], ["<", ">"]][..]);
    (vec(piece, 1..3), ends)
        .prop_map(|(pieces, [open, close])| format!("{open}{}{close}", pieces.concat()))
}

fn values(ty: Type) -> BoxedStrategy<Data> {
    let four = || [floats(), floats(), floats(), floats()];
    match ty {
        Type::Integer => integers().prop_map(Data::Integer).boxed(),
        Type::Float => floats().prop_map(Data::Float).boxed(),
        Type::String => strings().prop_map(Data::String).boxed(),
        Type::Key => strings().prop_map(Data::Key).boxed(),
        Type::Vector => four().prop_map(|[x, y, z, _]| Vector::new(x, y, z).into()).boxed(),
        Type::Rotation => four().prop_map(|[x, y, z, s]| Rotation::new(x, y, z, s).into()).boxed(),
        Type::List => {
            use Type::{Float, Integer, Key, Rotation, String, Vector};
            let kinds = [Integer, Integer, Float, String, String, Key, Vector, Rotation];
            let item = proptest::strategy::Union::new(kinds.into_iter().map(values));
            vec(item, 0..5).prop_map(Data::List).boxed()
        }
        // The caller turns it into one of `REFERENCES`.
        Type::Char | Type::Object | Type::Array | Type::Exception => {
            (0..16).prop_map(Data::Integer).boxed()
        }
    }
}

/// All that the VM computes. The world's tests have the others.
fn pure_functions(dialect: Dialect) -> Vec<Function> {
    let is_pure = |function: &Function| {
        let parameters = function.parameter_types().to_vec();
        Executable::computes(&Import {
            name: function.name().into(),
            parameters,
            result: function.returns(),
        })
    };
    Function::all(dialect).filter(is_pure).collect()
}

/// Makes what no host can pass.
const REFERENCES: &str = r#"yoption allowall;
class Thing { public Thing next; }
exception someException(integer n) {
    exception none;
    if (n == 0) return none;
    try {
        if (n == 1) n /= 0;
        if (n == 2) throw someException(3);
        throw someObject(n - 1);
    } catch (exception caught) { return caught; }
}
object someObject(integer n) {
    array table;
    table["self"] = table;
    if (n < 3) return new char[](4);
    if (n < 5) return new integer[](4);
    if (n == 5) return new object[,](2, 2);
    if (n == 6) return new string[](0);
    if (n == 7) return new float[](3);
    if (n == 8) return new Thing[](3);
    if (n == 9) return new list[](3);
    if (n == 10) return new Thing();
    if (n == 11) return table;
    if (n == 12) return [1, "a", <1, 2, 3>, table];
    if (n == 13) return "text";
    if (n == 14) return someException(1);
    return undef;
}"#;

/// A script with a function `callN` for each of `functions`. That first doubles its lists, so that
/// they hold far more text than the memory that they take, and it keeps its result in a global.
fn callers(dialect: Dialect, functions: &[Function]) -> Arc<Executable> {
    let references = if dialect == Dialect::OpenSim { REFERENCES } else { "" };
    let mut source = format!("{references}\nlist kept;\n");
    for (number, function) in functions.iter().enumerate() {
        let (mut parameters, mut arguments, mut doubling) =
            (String::new(), Vec::new(), String::new());
        for (index, ty) in function.parameter_types().iter().enumerate() {
            let (declared, argument) = match ty {
                Type::Object => (Type::Integer, format!("someObject(p{index})")),
                Type::Exception => (Type::Integer, format!("someException(p{index})")),
                _ => (*ty, format!("p{index}")),
            };
            write!(parameters, ", {declared} p{index}").unwrap();
            arguments.push(argument);
            if *ty == Type::List {
                write!(doubling, "p{index} += p{index};").unwrap();
            }
        }
        let call = format!("{}({})", function.name(), arguments.join(", "));
        let call = match function.returns() {
            None => call,
            Some(Type::Object) => format!("kept = [{call}]"),
            Some(_) => format!("kept = (list){call}"),
        };
        let body = format!("while (times--) {{ {doubling} }} {call}; return kept != [];");
        writeln!(source, "integer call{number}(integer times{parameters}) {{ {body} }}").unwrap();
    }
    source.push_str("default { state_entry() { } }");
    let reading = lslvm_frontend::Options { dialect, ..Default::default() };
    let options = lslvm_compiler::Options { optimize: false };
    let compiled =
        lslvm_compiler::compile_source("callers", &source, &reading, &mut NoIncludes, options);
    Executable::new(compiled.program.unwrap_or_else(|| panic!("{:?}", compiled.diagnostics)))
}

struct NoWorld;

impl Host for NoWorld {
    fn call(&mut self, call: HostCall<'_>) -> Reply {
        panic!("{} is not pure", call.function.name)
    }

    fn now(&self, _: u64) -> Duration {
        Duration::ZERO
    }
}

fn finish(script: &mut Script) {
    for _ in 0..1000 {
        if script.run(&mut NoWorld, u64::MAX).status != Status::Ready {
            return;
        }
    }
    panic!("the script does not end");
}

/// Whether it throws on nearly all arguments that are chosen at random.
fn is_fussy(function: &Function) -> bool {
    let fussy =
        ["xmrString2", "xmrEventCallHandler", "xmrEventEnqueue", "xmrArrayCopy", "xmrList2Array"];
    fussy.iter().any(|start| function.name().starts_with(start))
}

fn survives_extreme_arguments(dialect: Dialect) {
    let functions = pure_functions(dialect);
    let executable = callers(dialect, &functions);
    let runner = &mut TestRunner::deterministic();
    let mut refusals = 0;
    for (number, function) in functions.iter().enumerate() {
        let prefix = format!("call{number}(");
        let id = executable
            .program()
            .functions
            .iter()
            .position(|f| f.name.starts_with(&prefix))
            .unwrap();
        let times = select(&[0, 0, 0, 1, 7][..]).prop_map(Data::Integer).boxed();
        let parameters = function.parameter_types().iter().copied().map(values);
        let arguments: Vec<_> = [times].into_iter().chain(parameters).collect();
        let mut answers = 0;
        for _ in 0..CALLS_PER_FUNCTION {
            let mut script = Script::new(Arc::clone(&executable), MEMORY);
            finish(&mut script);
            script
                .start_call(FunctionId(id as u32), arguments.new_tree(runner).unwrap().current())
                .unwrap();
            let peak = allocation_counter::measure(|| finish(&mut script)).bytes_max;
            assert!(peak <= MAX_PEAK, "{} allocated {peak} bytes", function.name());
            answers += usize::from(script.take_call_result().is_some());
            match script.failure().map(|failure| failure.kind) {
                None => assert!(script.memory_used() <= MEMORY, "{}", function.name()),
                Some(FailureKind::Memory | FailureKind::Work) => refusals += 1,
                // The extensions' functions may throw, and LSL's own never do.
                Some(_) => assert!(!function.name().starts_with("ll"), "{}", function.name()),
            }
        }
        assert!(answers > 0 || is_fussy(function), "{}", function.name());
    }
    assert!(
        functions.len() > 90 && refusals > 0,
        "{} functions, {refusals} refusals",
        functions.len()
    );
}

#[test]
fn the_opensim_library_survives_extreme_arguments() {
    survives_extreme_arguments(Dialect::OpenSim);
}

#[test]
fn the_second_life_library_survives_extreme_arguments() {
    survives_extreme_arguments(Dialect::SecondLife);
}
