//! The checker's limits, and what the tree promises the compiler.

use crate::tree::{Cases, ExprKind, Program, StmtKind};
use crate::{Analysis, NoIncludes, Options, analyze};

const ENTRY: &str = "default { state_entry() { } }";

fn with_extensions(text: &str) -> Analysis {
    analyze("test.lsl", &format!("yoption allowall; {text}"), &Options::default(), &mut NoIncludes)
}

fn program(text: &str) -> Program {
    let Analysis { program, diagnostics, .. } = with_extensions(text);
    program.unwrap_or_else(|| panic!("{:?}", diagnostics.first()))
}

/// One line for each number from 1 to `count`.
fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (1..=count).map(|n| line(n) + "\n").collect()
}

#[test]
fn long_chains_do_not_overflow_the_stack() {
    const LENGTH: usize = 5000;
    let body = [
        format!("i = 0{};", " + i - 1".repeat(LENGTH)),
        format!("s = s{};", " + i".repeat(LENGTH)),
        format!("l = l{};", " + i".repeat(LENGTH)),
        format!("if (1{}) ;", " &&& 1".repeat(LENGTH)),
        lines(LENGTH, |n| format!("if (i == {n}) return {n}; else")),
    ];
    let constants = lines(LENGTH, |n| format!("constant C{} = C{n} + 1;", n - 1));
    let typedefs = lines(LENGTH, |n| format!("typedef T{} T{n};", n - 1));
    let program = program(&format!(
        "{constants} constant C{LENGTH} = 0; {typedefs} typedef T{LENGTH} integer;
         T0 f(integer i, string s, list l) {{ {} return C0; }} {ENTRY}",
        body.concat()
    ));
    let function = program.functions.values().next().unwrap();
    assert_eq!(function.body.statements.len(), body.len());
}

#[test]
fn each_limit_is_one_clear_error() {
    let doubling = lines(40, |n| format!("constant S{n} = S{0} + S{0};", n - 1));
    let ladder = lines(300, |n| format!("class C{n} : C{} {{ }}", n - 1));
    let overloads = lines(1025, |n| format!("class C{n} {{ }} f(C{n} c) {{ }}"));
    let instances = lines(300, |n| format!("class C{n} {{ }} Big<C{n}> g{n};"));
    let big = format!("class Big<T> {{ public f() {{ {} }} }}", " ".repeat(1 << 16));
    let sparse = format!("{{ {0} {{ {0} 1 }} }}", ",".repeat(50_000));
    for (text, wanted) in [
        (format!("constant S0 = \"x\"; {doubling}"), "more than 16 MiB"),
        (format!("class C0 {{ }} {ladder}"), "at most 256 others"),
        (overloads, "more than 1024 overloads"),
        (big + &instances, "expand to more than 16 MiB"),
        (format!("integer[,] m = new integer[,] {sparse};"), "more than 2147483647 elements"),
    ] {
        let diagnostics = with_extensions(&(text + ENTRY)).diagnostics;
        let messages: Vec<_> = diagnostics.iter().map(|it| it.message.as_str()).collect();
        assert!(matches!(messages[..], [only] if only.contains(wanted)), "{wanted}: {messages:?}");
    }
}

#[test]
fn overrides_reach_vtables_and_interface_tables() {
    let program = program(&format!(
        "interface Named {{ string Name(); }}
         class Animal : Named {{ public virtual string Name() : Named {{ return \"\"; }} }}
         class Dog : Animal {{ public override string Name() {{ return \"\"; }} }}
         class Cat : Animal {{ public new virtual string Name() {{ return \"\"; }} }} {ENTRY}"
    ));
    let tables = program.types.classes.values().map(|class| {
        let functions = class.vtable.values().chain(class.interfaces[0].methods.values());
        functions.map(|&id| program.functions[id].name.as_str()).collect::<Vec<_>>().join(" ")
    });
    let wanted = [
        "Animal.Name() Animal.Name()",
        "Dog.Name() Dog.Name()",
        "Animal.Name() Cat.Name() Animal.Name()",
    ];
    assert_eq!(tables.collect::<Vec<_>>(), wanted);
}

#[test]
fn types_and_functions_are_named_as_a_script_writes_them() {
    let program = program(&format!(
        "class Map<K,V> {{ public class Entry {{ }} }} typedef Words Map<string,key[]>;
         f(Words.Entry entry, string[,][] jagged) {{ }} {ENTRY}"
    ));
    let names: Vec<_> = program.functions.values().map(|function| function.name.as_str()).collect();
    assert!(names.contains(&"f(Map<string,key[]>.Entry,string[,][])"), "{names:?}");
    assert!(names.contains(&"default state_entry"), "{names:?}");
}

#[test]
fn a_generic_that_prints_its_argument_checks_for_a_class_too() {
    let program = program(&format!(
        "class Box<T> {{ public T held; public string Show() {{ return \"box of \" + held; }} }}
         Box<Box<integer>> outer; {ENTRY}"
    ));
    assert_eq!(program.types.classes.len(), 2);
}

#[test]
fn a_library_of_classes_needs_no_state() {
    assert_eq!(program("class Library { }").states.values().next().unwrap().name, "default");
}

#[test]
fn a_short_handler_still_takes_all_that_its_event_passes() {
    let program = program("default { listen(integer channel) { } }");
    assert_eq!(program.functions.values().next().unwrap().parameter_count, 4);
}

#[test]
fn cases_are_sorted_and_strings_are_joined_flat() {
    let program = program(&format!(
        "f(integer i) {{ switch (i) {{ case 5 ... 3 * 3: default: case -1: }} (\"a\" + i) + \"b\" + i; }} {ENTRY}"
    ));
    let statements = &program.functions.values().next().unwrap().body.statements;
    let StmtKind::Switch(switch) = &statements[0].kind else { panic!("{statements:?}") };
    let Cases::Integer(cases) = &switch.cases else { panic!("{switch:?}") };
    let cases: Vec<_> = cases.iter().map(|case| (case.low, case.high, case.section)).collect();
    assert_eq!((cases, switch.default), (vec![(-1, -1, 2), (5, 9, 0)], Some(1)));
    let StmtKind::Expr(joined) = &statements[1].kind else { panic!("{statements:?}") };
    assert!(matches!(&joined.kind, ExprKind::Concat(parts) if parts.len() == 4), "{joined:?}");
}
