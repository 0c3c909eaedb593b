//! Bytes that earlier versions saved. See `fixtures/stored/README.md`.

use lslvm::{Program, Script, Status};

use crate::simulator::Simulator;

fn sample(name: &str) -> Vec<u8> {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/stored/embedding-v1");
    std::fs::read(format!("{folder}/{name}")).unwrap()
}

#[test]
fn a_script_goes_on_with_its_program_or_apart_from_it() {
    let program = Program::restore(&sample("embedded.program")).unwrap();
    let apart = Script::restore_state(&program, &sample("embedded.state")).unwrap();
    for mut script in [apart, Script::restore(&sample("embedded.script")).unwrap()] {
        assert_eq!((script.status(), script.program().id()), (Status::Suspended, program.id()));
        script.answer(Some("Ada".into()));
        let mut simulator = Simulator::default();
        assert_eq!(simulator.settle(&mut script), Status::Idle);
        assert_eq!(simulator.notes, ["saved".into(), "Ada".into(), 1.into(), "Bob".into()]);
    }
}

#[test]
fn an_exception_of_the_embedder_is_kept() {
    let mut script = Script::restore(&sample("refused.script")).unwrap();
    script.answer(Some("because".into()));
    let mut simulator = Simulator::default();
    assert_eq!(simulator.settle(&mut script), Status::Idle);
    assert_eq!(simulator.notes, ["because".into(), "ScriptException".into(), "refused".into()]);
}
