use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use lslvm::{Compiler, Event, FailureKind, PostError, Program, Script, Status, Value};

use crate::simulator::{Simulator, entering, program};

#[test]
fn scripts_move_between_threads_and_programs_are_shared() {
    fn shared<T: Send + Sync>() {}
    let _ = (shared::<Program>, shared::<Compiler>, shared::<lslvm::CompileError>);
    let mut script = entering("");
    let status = std::thread::spawn(move || Simulator::default().settle(&mut script)).join();
    assert_eq!(status.unwrap(), Status::Idle);
}

#[test]
fn every_type_crosses_both_ways() {
    let mut simulator = Simulator::default();
    simulator.settle(&mut entering(r#"note(echo(1, 2, "s", "k", <1,2,3>, <1,2,3,4>, [5]));"#));
    let (vector, rotation) = (Value::Vector([1., 2., 3.]), Value::Rotation([1., 2., 3., 4.]));
    assert_eq!(simulator.notes[..3], [1.into(), 2.0.into(), "s".into()]);
    assert_eq!(simulator.notes[3..], ["k".into(), vector, rotation]);
}

#[test]
fn a_budget_stops_an_endless_loop() {
    let (mut simulator, mut script) = (Simulator::default(), entering("while (TRUE) ;"));
    let run = script.run(&mut simulator, 10_000);
    assert_eq!(run.status, Status::Ready);
    assert!((10_000..10_010).contains(&run.steps), "{run:?}");
}

#[test]
fn a_call_can_yield_sleep_and_suspend() {
    let mut script = entering(r#"pause(); llSleep(2); note([ask("name?")]);"#);
    let mut simulator = Simulator::default();
    assert_eq!(script.run(&mut simulator, u64::MAX).status, Status::Ready);
    let until = Duration::from_secs(2);
    assert_eq!(simulator.settle(&mut script), Status::Waiting { until });
    assert_eq!(simulator.settle(&mut script), Status::Waiting { until });
    simulator.clock = until;
    assert_eq!(simulator.settle(&mut script), Status::Suspended);
    script.answer(Some("Ada".into()));
    assert_eq!(simulator.settle(&mut script), Status::Idle);
    assert_eq!(simulator.notes, ["Ada".into()]);
}

#[test]
fn a_throw_can_be_caught_and_a_failure_cannot() {
    let mut script = entering(
        "try { refuse(); } catch (exception e) { note([xmrExceptionMessage(e)]); }
        try { forbid(); } catch (exception e) { note([0]); }",
    );
    let mut simulator = Simulator::default();
    assert_eq!(simulator.settle(&mut script), Status::Failed);
    assert_eq!(simulator.notes, ["refused".into()]);
    let failure = script.failure().unwrap();
    assert_eq!((failure.kind, failure.message), (FailureKind::Host, "forbidden"));
    let frames: Vec<_> =
        script.stack().map(|it| (it.function, it.location.unwrap().line)).collect();
    assert_eq!(frames, [("default state_entry", 2)]);
    assert_eq!(script.post(Event::new("timer", [])), Err(PostError::Failed));
    script.reset();
    assert_eq!((script.status(), script.failure()), (Status::Ready, None));
}

#[test]
fn events_are_checked_queued_and_handled() {
    let mut script = Script::new(&program(
        "string toucher;
        default {
            touch_start(integer n) { toucher = llDetectedName(0); remind(); }
            timer() { state open; }
        }
        state open { timer() { llResetScript(); } }",
    ));
    let mut simulator = Simulator::default();
    simulator.settle(&mut script);
    assert_eq!(script.post(Event::new("touched", [])), Err(PostError::UnknownEvent));
    assert_eq!(script.post(Event::new("touch_start", [])), Err(PostError::WrongArguments));
    assert_eq!(script.post(Event::new("touch_end", [1.into()])), Err(PostError::Unhandled));
    assert!(script.handles("touch_start") && !script.handles("touch_end"));

    script.post(Event::new("touch_start", [1.into()]).with_detected(["Ada".into()])).unwrap();
    assert!(script.run(&mut simulator, u64::MAX).steps > 1_000_000);
    assert_eq!(script.post(Event::new("timer", [])), Err(PostError::QueueFull));
    simulator.settle(&mut script);
    assert_eq!((script.state(), script.global("toucher")), ("open", Some("Ada".into())));

    script.post(Event::new("timer", [])).unwrap();
    simulator.settle(&mut script);
    assert_eq!((script.state(), script.global("toucher")), ("default", Some("".into())));
    assert_eq!(simulator.notes, ["state changed".into(), "reset".into()]);
    assert_eq!(script.global("nobody"), None);
}

#[test]
fn memory_is_limited() {
    let mut script = entering(r#"string text = "x"; while (TRUE) text += text;"#);
    script.set_memory_limit(100_000);
    Simulator::default().settle(&mut script);
    assert_eq!(script.failure().unwrap().kind, FailureKind::Memory);
    assert!((30_000..=script.memory_limit()).contains(&script.memory_used()));
}

#[test]
fn a_panic_in_the_host_resets_the_script() {
    let (mut simulator, mut script) = (Simulator::default(), entering("note([1]); crash();"));
    let fresh = script.save_state();
    assert!(catch_unwind(AssertUnwindSafe(|| simulator.settle(&mut script))).is_err());
    assert_eq!(script.save_state(), fresh);
}
