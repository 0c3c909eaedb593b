//! The shape of the code. What it does when it runs is for the conformance fixtures.

use lslvm_builtins::Dialect;
use lslvm_bytecode::{Program, Verified, codec, disassemble, verify};
use lslvm_frontend::NoIncludes;

use crate::{Options, compile_source};

const DECLARATIONS: &str = "
    yoption allowall;
    integer g; list names;
    integer bump() { return ++g; }
    class Bag { public list items; public Touch() { g = 1; } }
";

fn compiled(dialect: Dialect, text: &str) -> Verified {
    let reading = lslvm_frontend::Options { dialect, ..Default::default() };
    let text = format!("{text}\ndefault {{ state_entry() {{}} }}");
    let compilation = compile_source("t.lsl", &text, &reading, &mut NoIncludes, Options::default());
    compilation.program.unwrap_or_else(|| panic!("{:?}", compilation.diagnostics))
}

/// The instructions of the function `test`, with variables by name alone.
fn instructions(program: &Verified) -> Vec<String> {
    let listing = disassemble(program);
    let function = listing.split("\n\n").find(|part| part.contains(" test(")).unwrap();
    let numbered = function.lines().filter(|line| line.trim_start().starts_with(char::is_numeric));
    let without_registers = |line: &str| {
        let mut pieces = line[10..].split(":r");
        let first = pieces.next().unwrap().to_owned();
        pieces.fold(first, |text, piece| {
            text + piece.trim_start_matches(|c: char| c.is_numeric() || c == '!')
        })
    };
    let mut lines: Vec<_> = numbered.map(without_registers).collect();
    lines.pop_if(|last| last == "Return");
    lines
}

#[track_caller]
fn check(body: &str, expected: &[&str]) {
    let test = format!("test(integer i, string s, list l, Bag bag) {{ {body} }}");
    let program = compiled(Dialect::OpenSim, &format!("{DECLARATIONS}{test}"));
    assert_eq!(instructions(&program), expected);
}

#[test]
fn results_go_straight_to_their_variable() {
    check("i++; g = i * g;", &["i = AddInteger i, 1", "@g = MultiplyInteger i, @g"]);
    check("i = g ? 1 : 2;", &["Branch 3 unless @g != 0", "i = 1", "Jump 4", "i = 2"]);
}

#[test]
fn a_variable_is_copied_only_if_it_may_change_while_it_waits() {
    check("i = bump() + i;", &["r4 = Call bump() ()", "i = AddInteger r4, i"]);
    check("i = llAbs(i) + g;", &["r4 = Call llAbs (i)", "i = AddInteger r4, @g"]);
    check("i = bump() + g;", &["r4 = @g", "r5 = Call bump() ()", "i = AddInteger r5, r4"]);
}

#[test]
fn constants_are_folded_unless_they_throw() {
    check("l = [-1, 2 * 1.5, <1, 2, -3>] + \"a\";", &["l = [-1, 3.0, <1.0, 2.0, -3.0>, \"a\"]"]);
    check("s = \"a\" + 1 + 'b';", &["s = \"a1b\""]);
    check("i = 1 / 0;", &["i = DivideInteger 1, 0"]);
    check("if (0) i = 1; while (FALSE) i = 2;", &[]);
}

#[test]
fn a_chain_of_joins_is_one_instruction() {
    check("s += \"<\" + (string)i + \">\";", &["s = Concat s, \"<\", i, \">\""]);
    check("l = l + [i] + names + s;", &["l = BuildList [..l, i, ..@names, s]"]);
    check("l = (l = []) + l + i;", &["r4 = l", "l = []", "l = BuildList [..r4!, i]"]);
}

#[test]
fn a_place_lets_go_of_the_list_that_is_edited() {
    let append = "r4 = BuildList [..r4!, i]";
    let store = "SetField bag.items = r4!";
    check("bag.items += i;", &["r4 = TakeField bag.items", append, store]);
    check(
        "bag.items = bag.items + i;",
        &["r4 = GetField bag.items", "SetField bag.items = []", append, store],
    );
    check(
        "names = llDeleteSubList(names, 0, 0);",
        &["@names = Call llDeleteSubList (@names, 0, 0)"],
    );
    check(
        "names = llDeleteSubList(names, 0, bump());",
        &[
            "r4 = @names",
            "r5 = Call bump() ()",
            "@names = []",
            "@names = Call llDeleteSubList (r4!, 0, r5)",
        ],
    );
}

#[test]
fn loops_test_at_the_bottom() {
    check(
        "while (i < 9 && g) { if (s == \"\") break; ++i; }",
        &[
            "Jump 4",
            "Branch 3 unless s == \"\"",
            "Jump 6",
            "i = AddInteger i, 1",
            "Branch 6 unless i < 9",
            "Branch 1 if @g != 0",
        ],
    );
}

#[test]
fn entering_a_try_costs_nothing() {
    check("try { ++i; } catch (exception e) {}", &["i = AddInteger i, 1"]);
}

#[test]
fn second_life_rounds_when_it_stores() {
    let program = compiled(Dialect::SecondLife, "test(float x) { x = x * x + 1; }");
    let expected = ["r1 = MultiplyFloat x, x", "r1 = AddFloat r1, 1.0", "x = NarrowFloat r1"];
    assert_eq!(instructions(&program), expected);
}

#[test]
fn a_statement_and_a_call_on_its_second_line_each_keep_their_line() {
    let text = "test() {\n  print(\n    (string)llFrand(1));\n}";
    let program = compiled(Dialect::OpenSim, text);
    let locations = program.program().functions[0].locations.iter().take(2);
    let found: Vec<_> = locations.map(|it| (it.line, it.column, it.starts_statement)).collect();
    assert_eq!(found, [(2, 3, true), (3, 13, false)]);
}

#[test]
fn every_statement_that_does_something_is_a_place_to_stop() {
    let text = "yoption advflowctl; test(integer i) { while (i) {
        if (i == 1)
            break;
        if (i == 2)
            continue;
        if (i == 3)
            jump end;
        i = FALSE ? 4 : i - 1;
        switch (i) { default:
            break;
        } } @end; }";
    let program = compiled(Dialect::OpenSim, text);
    let starts = program.program().functions[0].locations.iter().filter(|it| it.starts_statement);
    assert_eq!(starts.map(|it| it.line).collect::<Vec<_>>(), [2, 3, 4, 5, 6, 7, 8, 9, 10, 1]);
}

#[test]
fn registers_are_reused() {
    let block = "{ string t = s + \"x\"; llOwnerSay(t + (string)(i * 2)); }".repeat(50);
    let program = compiled(Dialect::OpenSim, &format!("test(string s, integer i) {{ {block} }}"));
    assert_eq!(program.program().functions[0].registers.len(), 5);
}

#[test]
fn code_grows_in_step_with_nested_finally_clauses() {
    let (depth, exits) = (300, 300);
    let jumps: String = (0..exits).map(|n| format!("if (i == {n}) jump out{n};")).collect();
    let labels: String = (0..exits).map(|n| format!("@out{n}; ++i;")).collect();
    let (open, close) = ("try {".repeat(depth), "} finally { ++i; }".repeat(depth));
    let in_clauses = "try { ++i; } finally {".repeat(depth) + &"}".repeat(depth);
    let text =
        format!("yoption trycatch; test(integer i) {{ {open}{jumps}{close}{labels}{in_clauses} }}");
    assert!(instructions(&compiled(Dialect::OpenSim, &text)).len() < 20 * depth + 5 * exits);
}

#[test]
fn long_chains_do_not_overflow_the_stack() {
    let chain = |operator: &str| format!("i{}", format!(" {operator} i").repeat(10_000));
    let body = format!("i = {}; if ({}) l = l + {};", chain("-"), chain("&&"), chain("+"));
    let program = compiled(Dialect::OpenSim, &format!("test(integer i, list l) {{ {body} }}"));
    assert!(program.program().functions[0].code.len() < 50_000);
}

#[test]
fn a_listing_shows_source_and_cannot_act_on_a_terminal() {
    let listing = disassemble(&compiled(Dialect::OpenSim, "test() { print(\"\u{1b}[2J\"); }"));
    assert!(listing.contains(r#"; 1: test() { print("\u{1b}[2J"); }"#), "{listing}");
    assert!(!listing.contains('\u{1b}'));
}

#[test]
fn altered_programs_are_refused_or_listed_without_a_panic() {
    let test = "
        delegate Action();
        interface Sized { integer Size(); }
        class Big : Bag, Sized { public virtual integer Size() : Sized { return 1; } }
        test(Big big, Sized sized, float[,] grid, array a) {
            Action act = big.Touch;
            try { act(); a[sized.Size()] = grid[g, big.Size()]; } finally { names += [1, 'c']; }
            switch (g) { case 1 ... 3: throw <g, 0, 0>; }
        }";
    let bytes =
        codec::encode(compiled(Dialect::OpenSim, &format!("{DECLARATIONS}{test}")).program());
    let mut refused = 0;
    for (at, change) in (0..bytes.len()).flat_map(|at| [(at, 1), (at, 6), (at, 255)]) {
        let mut altered = bytes.clone();
        altered[at] = altered[at].wrapping_add(change);
        match codec::decode::<Program>(&altered).map(verify) {
            Ok(Ok(verified)) => _ = disassemble(&verified),
            Ok(Err(_)) => refused += 1,
            Err(_) => {}
        }
    }
    assert!(refused > 200, "{refused}");
}
