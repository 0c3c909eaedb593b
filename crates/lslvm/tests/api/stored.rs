//! Bytes that earlier versions saved. See `fixtures/stored/README.md`.

use lslvm::{Program, Script, Status};

use crate::simulator::Simulator;

fn sample(extension: &str) -> Vec<u8> {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/stored/embedding-v1");
    std::fs::read(format!("{folder}/embedded.{extension}")).unwrap()
}

#[test]
fn a_script_goes_on_with_its_program_or_apart_from_it() {
    let program = Program::restore(&sample("program")).unwrap();
    let apart = Script::restore_state(&program, &sample("state")).unwrap();
    for mut script in [apart, Script::restore(&sample("script")).unwrap()] {
        assert_eq!((script.status(), script.program().id()), (Status::Suspended, program.id()));
        script.answer(Some("Ada".into()));
        let mut simulator = Simulator::default();
        assert_eq!(simulator.settle(&mut script), Status::Idle);
        assert_eq!(simulator.notes, ["saved".into(), "Ada".into(), 1.into(), "Bob".into()]);
    }
}
