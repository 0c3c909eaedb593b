use lslvm::{Program, RestoreError, Script, Status};

use crate::simulator::{Simulator, entering, notes_of};

const COUNTING: &str = "list seen; integer i; for (; i < 5; i++) seen += twice(i); note(seen);";

#[test]
fn saving_at_every_step_changes_nothing() {
    let mut script = entering(COUNTING);
    let program = Program::restore(&script.program().save()).unwrap();
    assert_eq!(program.id(), script.program().id());
    let mut simulator = Simulator::default();
    while script.run(&mut simulator, 1).status == Status::Ready {
        let whole = Script::restore(&script.save()).unwrap();
        script = Script::restore_state(&program, &whole.save_state()).unwrap();
        assert_eq!(script.save(), whole.save());
    }
    assert_eq!(simulator.notes, [0, 2, 4, 6, 8].map(Into::into));
    assert_eq!(simulator.notes, notes_of(&program));
}

#[test]
fn a_suspended_call_is_answered_after_a_restore() {
    let (mut simulator, mut script) = (Simulator::default(), entering(r#"note([ask("?")]);"#));
    simulator.settle(&mut script);
    let mut script = Script::restore(&script.save()).unwrap();
    assert_eq!(script.status(), Status::Suspended);
    script.answer(Some("later".into()));
    simulator.settle(&mut script);
    assert_eq!(simulator.notes, ["later".into()]);
}

#[test]
fn a_state_needs_its_own_program() {
    let (script, other) = (entering(COUNTING), entering(""));
    let needed = RestoreError::NeedsProgram(script.program().id());
    assert_eq!(Script::restore(&script.save_state()).unwrap_err(), needed);
    for bytes in [script.save(), script.save_state()] {
        assert_eq!(Script::restore_state(other.program(), &bytes).unwrap_err(), needed);
        assert!(Script::restore_state(script.program(), &bytes).is_ok());
    }
}

#[test]
fn bad_bytes_are_told_apart() {
    let script = entering(COUNTING);
    let mut bytes = script.save();
    assert_eq!(Program::restore(&bytes).unwrap_err(), RestoreError::Foreign);
    assert_eq!(Script::restore(&script.program().save()).unwrap_err(), RestoreError::Foreign);
    assert!(Script::restore(&bytes[..50]).unwrap_err().to_string().contains("cut short at 50"));
    bytes[50] ^= 1;
    assert!(matches!(Script::restore(&bytes), Err(RestoreError::Damaged(_))));
}
