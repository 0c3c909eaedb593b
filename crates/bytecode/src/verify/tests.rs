use lslvm_builtins::{EventCode, Type};

use crate::Instruction as I;
use crate::Storage::{Float, Integer, List, Object, Vector};
use crate::*;

const METHOD: FunctionId = FunctionId(1);
const ONE: ConstantId = ConstantId(0);
const TWO: ConstantId = ConstantId(1);
const TEXT: ConstantId = ConstantId(2);
const FIELD: FieldRef = FieldRef { class: ClassId(0), index: 0 };
const START: Location =
    Location { pc: Pc(0), source: SourceId(0), line: 1, column: 1, starts_statement: true };

/// The registers of the method.
const THIS: Place = Place::Register(RegisterId(0));
const NUMBER: Place = Place::Register(RegisterId(1));
const ITEMS: Place = Place::Register(RegisterId(2));
const POINT: Place = Place::Register(RegisterId(3));
const SPARE: Place = Place::Register(RegisterId(4));

fn function(parameters: &[Storage], others: &[Storage]) -> Function {
    Function {
        name: "f".into(),
        signature: Signature { parameters: parameters.to_vec(), result: None },
        registers: [parameters, others].concat(),
        code: vec![I::Return { value: None }],
        guards: Vec::new(),
        locations: vec![START],
        variables: Vec::new(),
    }
}

/// A sound program with one of everything.
fn program() -> Program {
    let method = function(&[Object, Integer, List, Vector], &[Float]);
    let signature = method.signature.clone();
    let member = Member { name: "m".into(), ty: ValueType::Builtin(Type::Integer) };
    let class = Class {
        name: "C".into(),
        base: None,
        fields: vec![member.clone()],
        methods: vec![Method { signature: signature.clone(), function: Some(METHOD) }],
        implements: vec![Implementation {
            interface: InterfaceId(0),
            functions: vec![Some(METHOD)],
        }],
    };
    let bound = Signature { parameters: signature.parameters[1..].to_vec(), result: None };
    Program {
        sources: vec![Source { name: "s".into(), text: String::new() }],
        constants: vec![Constant::Integer(1), Constant::Integer(2), Constant::String("a".into())],
        fixed_arrays: vec![FixedArrayType { name: "A".into(), element: member.ty, rank: 1 }],
        globals: vec![member],
        classes: vec![class.clone(), Class { base: Some(ClassId(0)), ..class }],
        interfaces: vec![Interface { name: "I".into(), methods: vec![signature] }],
        delegates: vec![DelegateType { name: "D".into(), signature: bound }],
        functions: vec![function(&[], &[]), method],
        states: vec![State {
            name: "default".into(),
            handlers: vec![(EventCode::TIMER, FunctionId(0))],
        }],
        ..Program::default()
    }
}

fn method(program: &mut Program) -> &mut Function {
    &mut program.functions[METHOD.index()]
}

#[track_caller]
fn refuses(reason: &str, change: impl FnOnce(&mut Program)) {
    let mut program = program();
    change(&mut program);
    let error = verify(program).expect_err(reason).to_string();
    assert!(error.contains(reason), "{error}");
}

#[track_caller]
fn refuses_instruction(reason: &str, instruction: Instruction) {
    refuses(reason, |program| method(program).code.insert(0, instruction));
}

fn delegate(callee: Callee, receiver: Option<Place>) -> Instruction {
    I::NewDelegate { to: THIS, ty: DelegateId(0), callee, receiver: receiver.map(Operand::from) }
}

fn switch(cases: &[(ConstantId, ConstantId)]) -> Instruction {
    let cases = cases.iter().map(|&(low, high)| Case { low, high, target: Pc(0) }).collect();
    I::Switch { value: NUMBER.into(), cases, default: Pc(0) }
}

#[test]
fn accepts_a_sound_program() {
    let mut program = program();
    let bound = delegate(Callee::Virtual(ClassId(1), MethodSlot(0)), Some(THIS));
    method(&mut program).code = vec![bound, switch(&[(ONE, ONE), (TWO, TWO)])];
    let verified = verify(program).unwrap();
    assert!(verified.liveness(METHOD).is_last_use(Pc(0), RegisterId(0)));
}

#[test]
fn refuses_unsound_tables() {
    refuses("not `default`", |it| it.states.clear());
    refuses("no function 9", |it| it.initializer = FunctionId(9));
    refuses("4 parameters where 0", |it| it.states[0].handlers[0].1 = METHOD);
    refuses("no event 63", |it| it.states[0].handlers[0].0 = EventCode(63));
    refuses("handlers are out of order", |it| it.states[0].handlers.extend_from_within(..));
    refuses("no class 2", |it| it.globals[0].ty = ValueType::Class(ClassId(2)));
    refuses("no delegate type 1", |it| {
        it.fixed_arrays[0].element = ValueType::Delegate(DelegateId(1))
    });
    refuses("no dimensions", |it| it.fixed_arrays[0].rank = 0);
    refuses("more than 32 dimensions", |it| it.fixed_arrays[0].rank = 33);
    let list = |ty, id| Constant::List(vec![(ty, id)]);
    refuses("no earlier constant 3", |it| it.constants.push(list(Type::List, ConstantId(3))));
    refuses("String where Integer", |it| it.constants.push(list(Type::Char, TEXT)));
    refuses("a list or `undef`", |it| {
        it.constants.extend([Constant::Undef, list(Type::Object, ConstantId(3))]);
    });
}

#[test]
fn refuses_unsound_classes() {
    refuses("no earlier class 1", |it| it.classes[1].base = Some(ClassId(1)));
    refuses("those of the base", |it| it.classes[1].methods.clear());
    refuses("interface of the base", |it| it.classes[1].implements.clear());
    refuses("interfaces are out of order", |it| it.classes[1].implements.extend_from_within(..));
    refuses("another signature", |it| it.classes[0].methods[0].function = Some(FunctionId(0)));
    refuses("another signature", |it| it.interfaces[0].methods[0].result = Some(Float));
    refuses("0 interface methods", |it| it.classes[0].implements[0].functions.clear());
    refuses("takes no receiver", |it| it.classes[0].methods[0].signature.parameters.clear());
    refuses("more than 1000 base classes", |it| {
        let class = it.classes[1].clone();
        it.classes
            .extend((1..=1000).map(|base| Class { base: Some(ClassId(base)), ..class.clone() }));
    });
}

#[test]
fn refuses_unsound_functions() {
    refuses("start with the parameters", |it| method(it).registers.swap(0, 1));
    refuses("runs off its end", |it| method(it).code[0] = I::NewArray { to: THIS });
    refuses("has no location", |it| method(it).locations.clear());
    refuses("locations are out of order", |it| method(it).locations.push(START));
    refuses("no source 1", |it| method(it).locations[0].source = SourceId(1));

    let landing = |register| Landing { target: Pc(0), exception: RegisterId(register) };
    let guard =
        Guard { start: Pc(0), end: Pc(1), on_throw: landing(0), on_exit: None, catches: true };
    refuses("guards overlap", |it| method(it).guards = vec![guard; 2]);
    refuses("after the function", |it| method(it).guards.push(Guard { end: Pc(2), ..guard }));
    refuses("Integer where Object", |it| {
        method(it).guards.push(Guard { on_exit: Some(landing(1)), ..guard });
    });

    let variable = |ty| Variable {
        name: "v".into(),
        ty: ValueType::Builtin(ty),
        register: RegisterId(1),
        start: Pc(0),
        end: Pc(1),
    };
    refuses("Integer where List", |it| method(it).variables.push(variable(Type::List)));
    refuses("one register", |it| method(it).variables = vec![variable(Type::Integer); 2]);
}

#[test]
fn refuses_unsound_instructions() {
    let [this, number, items, point] = [THIS, NUMBER, ITEMS, POINT].map(Operand::from);
    let call = |to, callee, arguments: &[_]| I::Call { to, callee, arguments: arguments.to_vec() };
    let compare = |op, side| I::Compare { op, to: NUMBER, left: side, right: side };
    let element = ElementRef { ty: FixedArrayId(0), array: this, indices: vec![number; 2] };
    let nested = ListPart::Element(Boxed { ty: Type::List, value: items });
    for (reason, instruction) in [
        ("register 4 may be read", I::Move { to: SPARE, from: SPARE.into() }),
        ("no register 5", I::NewArray { to: Place::Register(RegisterId(5)) }),
        ("no global 1", I::Move { to: NUMBER, from: Operand::Global(GlobalId(1)) }),
        ("Integer where Object", I::Move { to: THIS, from: number }),
        ("no instruction 2", I::Jump { target: Pc(2) }),
        ("no state 1", I::ChangeState { state: StateId(1) }),
        ("cannot be compared", compare(Comparison::Equal, items)),
        ("cannot be compared", compare(Comparison::Less, point)),
        ("cases overlap", switch(&[(ONE, TWO), (TWO, TWO)])),
        ("cases overlap", switch(&[(TWO, ONE)])),
        ("String where Integer", switch(&[(TEXT, TEXT)])),
        ("1 operands where 4", call(None, Callee::Function(METHOD), &[this])),
        ("no result", call(Some(NUMBER), Callee::Function(FunctionId(0)), &[])),
        ("no delegate to call", call(None, Callee::Delegate(DelegateId(0)), &[])),
        ("no method 1", call(None, Callee::Virtual(ClassId(0), MethodSlot(1)), &[])),
        ("no import 0", call(None, Callee::Import(ImportId(0)), &[])),
        ("1 operands where 0", I::Return { value: Some(number) }),
        ("Integer where String", I::Throw { value: Boxed { ty: Type::Key, value: number } }),
        ("Vector where Rotation", I::GetComponent { to: SPARE, from: point, axis: Axis::S }),
        ("0 operands where 3", I::Compose { to: POINT, components: Vec::new() }),
        ("in a list", I::BuildList { to: ITEMS, parts: vec![nested] }),
        (
            "can be taken",
            I::GetField { to: NUMBER, instance: this, field: FIELD, access: Access::Take },
        ),
        ("List where Integer", I::SetField { instance: this, field: FIELD, value: items }),
        ("2 operands where 1", I::SetElement { element, value: number }),
        ("another signature", delegate(Callee::Function(METHOD), None)),
        ("another signature", delegate(Callee::Function(FunctionId(0)), Some(THIS))),
        ("kind of target", delegate(Callee::Virtual(ClassId(0), MethodSlot(0)), None)),
    ] {
        refuses_instruction(reason, instruction);
    }
}

#[test]
fn refuses_what_is_too_large() {
    const VECTORS: usize = super::MAX_WORDS / Vector.words() + 1;
    refuses("more than 16777216 words of registers", |it| {
        method(it).registers.extend(std::iter::repeat_n(Vector, VECTORS));
    });
    let point = Member { name: String::new(), ty: ValueType::Builtin(Type::Vector) };
    refuses("more than 16777216 words of variables", |it| it.globals = vec![point; VECTORS]);
    let parts = vec![Operand::Constant(TEXT); super::MAX_ENTRIES];
    refuses_instruction("more than 16777215 instructions", I::Concat { to: THIS, parts });
}

#[test]
fn functions_share_one_budget_for_liveness() {
    let mut wide = function(&[], &vec![Integer; 1 << 21]);
    wide.code = vec![I::Return { value: None }; 1 << 16];
    let with_copies = |count| {
        let mut program = program();
        program.functions.extend(vec![wide.clone(); count]);
        verify(program).map(drop).map_err(|error| error.fault)
    };
    assert_eq!(with_copies(2), Err(Fault::TooTangled));
    assert_eq!(with_copies(1), Ok(()));
}
