use std::time::Duration;

use lslvm_builtins::EventCode;
use lslvm_vm::Event;
use lslvm_world::{Input, Recording};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;
use crate::{Direction, Reason, Stride, diff};

const WORKER: &str = r#"xmroption advflowctl; xmroption arrays; xmroption objects; xmroption trycatch;
    class Node { public integer value; public Node next; }
    Node chain;
    array seen;
    list log;
    integer fib(integer n) { if (n < 2) return n; return fib(n - 1) + fib(n - 2); }
    work(integer amount) {
        list scratch = [amount, llFrand(9), llGetTime()];
        log = llList2List(log + scratch, -9, -1) + llGetUsedMemory();
        Node node = new Node(); node.value = fib(amount); node.next = chain; chain = node;
        try { seen[amount] = 10 / (amount % 3); } catch (exception e) { seen["errors"] = e; }
        finally { llMessageLinked(LINK_THIS, amount, (string)log, ""); }
    }
    default {
        state_entry() { llSetTimerEvent(0.3); }
        timer() { work(4); llSleep(0.1); work(3); }
        touch_start(integer count) { work(count); state busy; }
    }
    state busy {
        state_entry() { work(15); }
        timer() { state default; }
        touch_start(integer count) { llResetScript(); }
    }"#;

const ECHO: &str = r#"string heard;
    default { link_message(integer from, integer n, string text, key id) {
        heard = llGetSubString(heard + text, -40, -1);
        if (n == 5) n /= 0 * n;
        llSleep(0.05);
        llOwnerSay(heard);
    } }"#;

/// When each touch comes: after so many more steps or milliseconds, whichever ends first.
type Touches = Vec<(u64, u64, i32)>;

/// A plain run with these inputs, stopped at the first safe point at or after `step`.
fn straight(touches: &Touches, step: u64) -> (World, Recording) {
    let mut world = world_in(Dialect::OpenSim, &[("a.lsl", WORKER), ("b.lsl", ECHO)]);
    let (mut recording, target) =
        (Recording::of(&mut world), world.scripts().next().unwrap().key());
    for &(steps, millis, count) in touches {
        let limits = RunLimits::new(WhenIdle::PassTime).lasting(Duration::from_millis(millis));
        let left = step.saturating_sub(world.steps());
        run(&mut world, limits.steps(steps.min(left)));
        if world.steps() >= step {
            break;
        }
        let event = Event::new(EventCode::TOUCH_START, vec![count.into()]);
        // Some come while the script has no room for them, or is being reset.
        let _ = world.apply(Input::Event { target, event });
    }
    let left = step.saturating_sub(world.steps());
    run(&mut world, RunLimits::new(WhenIdle::SkipAhead).steps(left));
    recording.follow(&mut world);
    (world, recording)
}

/// Its bytes, without the dead variables that only a debugger keeps.
fn essence(world: &World) -> Vec<u8> {
    World::load_with(&world.save(), &world.programs().cloned().collect::<Vec<_>>()).unwrap().save()
}

fn debugger_of(touches: &Touches, spacing: u64) -> Debugger {
    let bytes = straight(touches, LAST_STEP).1.to_bytes();
    let mut timeline = Timeline::replaying(Recording::from_bytes(&bytes).unwrap());
    timeline.checkpoints().spacing = Some(spacing);
    Debugger::new(timeline)
}

const LAST_STEP: u64 = 40_000;

fn touches() -> impl Strategy<Value = Touches> {
    prop::collection::vec((0..6_000_u64, 0..700_u64, 1..8), 0..6)
}

proptest! {
    #![proptest_config(Config { cases: 16, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() })]

    #[test]
    fn going_to_any_step_from_either_direction_is_like_running_straight_to_it(
        touches in touches(),
        spacing in 100..9_000_u64,
        steps in prop::collection::vec(0..LAST_STEP, 8),
    ) {
        let mut debugger = debugger_of(&touches, spacing);
        for step in steps {
            let expected = straight(&touches, step).0;
            for from in [step / 2, step + 3_000] {
                debugger.go_to(from, &mut drop);
                debugger.go_to(step, &mut drop);
                let differences = diff(&expected, debugger.world());
                prop_assert!(essence(debugger.world()) == essence(&expected), "at {step}: {differences:?}");
            }
        }
    }

    #[test]
    fn stepping_back_retraces_stepping_forward_with_its_edits(
        touches in touches(),
        spacing in 100..9_000_u64,
        start in 0..LAST_STEP,
    ) {
        let mut session = Session(debugger_of(&touches, spacing));
        session.0.go_to(start, &mut drop);
        let mut trail = Vec::new();
        while trail.len() < 30 {
            if session.0.travel(Direction::Forward, Stride::Step, &mut drop).unwrap() != [Reason::Arrived] {
                continue;
            }
            match trail.len() {
                9 => _ = session.answer("event touch_start(2)"),
                19 => _ = session.does("script a.lsl").does("set log = [19]"),
                _ => {}
            }
            trail.push(session.0.world().save());
        }
        trail.pop();
        while let Some(expected) = trail.pop() {
            session.does("reverse-step");
            prop_assert!(session.0.world().save() == expected, "{} from the start", trail.len());
        }
    }
}

#[test]
fn checkpoints_thin_out() {
    let mut timeline =
        Timeline::new(world_of("integer n; default { state_entry() { while (TRUE) n++; } }"));
    timeline.checkpoints().spacing = Some(50);
    timeline.go_to(crate::timeline::Moment::at_step(100_000));
    assert_eq!(timeline.checkpoints().count(), 100);
}

#[test]
fn recorded_inputs_still_come_after_an_edit() {
    let mut world = world_of(
        "integer n; default { state_entry() { n = 1; } touch_start(integer count) { llOwnerSay((string)[n, llRound(llGetTime())]); } }",
    );
    let (mut recording, target) =
        (Recording::of(&mut world), world.scripts().next().unwrap().key());
    run(&mut world, RunLimits::new(WhenIdle::PassTime).lasting(Duration::from_secs(5)));
    world
        .apply(Input::Event { target, event: Event::new(EventCode::TOUCH_START, vec![1.into()]) })
        .unwrap();
    assert_eq!(run(&mut world, RunLimits::new(WhenIdle::Stop)), ["15"]);
    recording.follow(&mut world);
    let mut session = Session::on(Timeline::replaying(recording));
    assert!(session.does("finish").does("set n = 8").answer("continue").starts_with("said: 85\n"));
}

#[test]
fn a_recording_that_does_not_fit_its_scripts_is_noticed() {
    let touches = vec![(5_000, 500, 2)];
    let mut recording = straight(&touches, 9_000).1;
    recording.changes[0].0.time += Duration::from_secs(3);
    let mut session = Session::on(Timeline::replaying(recording));
    assert!(session.answer("continue").contains("note: the run no longer follows the recording"));
}

#[test]
fn a_recording_whose_step_never_comes_is_noticed_while_a_timer_ticks() {
    let mut world = world_of("default { state_entry() { llSetTimerEvent(1); } }");
    let mut recording = Recording::of(&mut world);
    recording.end.steps = 1_000_000;
    recording.end.time = Duration::from_secs(5);
    let mut session = Session::on(Timeline::replaying_to_its_end(recording));
    assert!(session.answer("continue").contains("note: the run no longer follows the recording"));
}
