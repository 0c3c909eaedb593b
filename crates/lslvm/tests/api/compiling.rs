use std::io;

use lslvm::{Compiler, Dialect, Include, Loader, Severity, Value};

use crate::simulator::{compiler, notes_of, program};

#[test]
fn diagnostics_come_as_data_and_as_text() {
    let source = "default {\n  state_entry() { twicee(1); }\n}";
    let error = compiler(Dialect::OpenSim).compile("door.lsl", source).unwrap_err();
    let [found] = &error.diagnostics[..] else { panic!("{error}") };
    assert_eq!((found.severity(), found.message()), (Severity::Error, "unknown function `twicee`"));
    assert_eq!(found.help(), Some("did you mean `twice`?"));
    let (start, end) = (found.start(), found.end());
    assert_eq!((start.file, start.line, start.column, end.column), ("door.lsl", 2, 19, 25));
    assert!(error.to_string().contains("state_entry() { twicee(1); }"), "{error}");
}

#[test]
fn warnings_do_not_stop_a_script() {
    let source = "default { state_entry() { integer whole = 2.5; note([whole]); } }";
    let compiled = compiler(Dialect::OpenSim).compile("test.lsl", source).unwrap();
    assert_eq!(compiled.warnings[0].severity(), Severity::Warning);
    assert_eq!(notes_of(&compiled.program), [Value::Integer(2)]);
}

#[test]
fn declared_functions_are_checked_and_overloaded_in_both_dialects() {
    for dialect in [Dialect::OpenSim, Dialect::SecondLife] {
        let compile = |call| {
            let source = format!("default {{ state_entry() {{ {call}; }} }}");
            compiler(dialect).compile("test.lsl", &source)
        };
        let program =
            compile(r#"note([twice(4)]); note([llToUpper(twice("ab"))])"#).unwrap().program;
        assert_eq!(program.dialect(), dialect);
        assert_eq!(notes_of(&program), [8.into(), "ABAB".into()]);
        let mut needed: Vec<_> = program.host_functions().collect();
        needed.sort_unstable();
        assert_eq!(needed, ["note", "twice", "twice"]);
        let error = compile("ask(1, 2)").unwrap_err();
        assert_eq!(error.diagnostics[0].help(), Some("it is declared as `string ask(string)`"));
    }
}

#[test]
fn a_declared_function_can_be_a_delegate_and_gives_way_to_the_script() {
    let source = r#"xmroption objects;
        delegate list Echo(integer, float, string, key, vector, rotation, list);
        string ask(string question) { return "own"; }
        default { state_entry() {
            Echo call = echo;
            note([ask(""), llList2Integer(call(7, 2, "", "", ZERO_VECTOR, ZERO_ROTATION, []), 0)]);
        } }"#;
    assert_eq!(notes_of(&program(source)), ["own".into(), 7.into()]);
}

#[test]
fn bad_prototypes_are_refused_with_the_reason() {
    let cases = [
        ("door", "write it as"),
        ("(integer)", "write it as"),
        ("integer (integer)", "write it as"),
        ("2door()", "write it as"),
        ("door(integer a b)", "write it as"),
        ("door(integer,)", "write it as"),
        ("int door()", "\"int\" is not one of"),
        ("door(array a)", "\"array\" is not one of"),
        ("float twice(integer other)", "already declared"),
        ("integer llAbs(integer i)", "lslvm computes it"),
    ];
    for (prototype, reason) in cases {
        let error = compiler(Dialect::OpenSim).declare(prototype).unwrap_err().to_string();
        assert!(error.contains(reason), "{error}");
    }
}

struct Library;

impl Loader for Library {
    fn load(&mut self, include: Include<'_>) -> io::Result<Vec<u8>> {
        match include {
            Include::File("lib/answer.lsl") => Ok(b"integer answer() { return BASE + 2; }".into()),
            Include::File(_) => Err(io::ErrorKind::NotFound.into()),
            _ => Err(io::Error::other("this grid is offline")),
        }
    }
}

#[test]
fn includes_come_only_from_the_loader() {
    let script = |include| {
        format!("#include \"{include}\"\ndefault {{ state_entry() {{ note([answer()]); }} }}")
    };
    let mut compiler: Compiler = compiler(Dialect::OpenSim);
    compiler.define("BASE=40").include_dir("lib");
    let found = compiler.compile_with("main.lsl", &script("answer.lsl"), &mut Library);
    assert_eq!(notes_of(&found.unwrap().program), [42.into()]);
    let remote = compiler.compile_with("main.lsl", &script("http://grid.invalid/a"), &mut Library);
    assert!(remote.unwrap_err().to_string().contains("this grid is offline"));
    let alone = compiler.compile("main.lsl", &script("answer.lsl"));
    assert!(alone.unwrap_err().to_string().contains("includes are not available"));
}
