//! Resets, switches, deletion, and functions that are not modelled.

use lslvm_builtins::{Dialect, EventCode};
use lslvm_vm::{Data, Event, Refusal};
use lslvm_world::*;

use crate::harness::*;

#[test]
fn a_reset_forgets_globals_timers_and_listens() {
    three_ways(|stage| {
        let object = stage.start(
            "integer n; default {
                state_entry() { print(\"start \" + (string)n); }
                touch_start(integer c) {
                    n = 1; llSetTimerEvent(1); llListen(0, \"\", \"\", \"\"); llResetScript(); print(\"no\");
                }
                timer() { print(\"no\"); }
                listen(integer c, string n, key k, string m) { print(\"no\"); }
            }",
        );
        stage.touch(object);
        stage.say(OWNER, 0, "hello");
        assert_eq!(stage.wait(5.0), Stop::Idle);
        stage.expect(&["start 0", "start 0"]);
    });
}

#[test]
fn opensim_ignores_a_reset_at_the_start() {
    three_ways(|stage| {
        stage.start(&entry("llResetScript(); print(\"on\");"));
        stage.expect(&["on"]);
    });
}

#[test]
fn a_state_change_keeps_the_timer_and_drops_the_listens() {
    three_ways(|stage| {
        stage.start(
            "default { state_entry() { llSetTimerEvent(1); llListen(0, \"\", \"\", \"\"); state two; } }
             state two {
                timer() { print(\"timer\"); }
                listen(integer c, string n, key k, string m) { print(\"no\"); }
             }",
        );
        stage.say(OWNER, 0, "hello");
        stage.wait(1.5);
        stage.expect(&["timer"]);
    });
}

#[test]
fn a_script_switches_and_resets_another() {
    let boss = entry(
        "llSleep(1.5); llSetScriptState(\"b\", FALSE); print((string)llGetScriptState(\"b\"));
         llSleep(5); llSetScriptState(\"b\", TRUE); llSleep(0.2); llResetOtherScript(\"b\");
         llSetScriptState(\"a\", FALSE); print(\"no\");",
    );
    let worker = entry("integer i; while (i < 3) { print(\"b\" + (string)i++); llSleep(1); }");
    three_ways(|stage| {
        stage.object_at(0.0, "Box", &[&boss, &worker]);
        assert_eq!(stage.wait(20.0), Stop::Idle);
        stage.expect(&["b0", "b1", "0", "b2", "b0", "b1", "b2"]);
    });
}

#[test]
fn dying_takes_the_whole_object_at_once() {
    three_ways(|stage| {
        let bystander =
            entry("llSetTimerEvent(1); llListen(0, \"\", \"\", \"\"); llSleep(1); print(\"no\");");
        stage.object_at(0.0, "Box", &[&bystander, &entry("llDie(); print(\"no\");"), &bystander]);
        assert_eq!(stage.settle(), Stop::Idle);
        stage.say(OWNER, 0, "anyone?");
        stage.expect(&[]);
        assert_eq!(stage.world.objects().len(), 0);
    });
}

#[test]
fn what_is_not_modelled_warns_once_and_can_be_answered() {
    let source = handlers(
        "touch_start(integer n) { print((string)llGetStaticPath(<0,0,0>, <1,1,1>, 1, [])); }",
    );
    three_ways(|stage| {
        let object = stage.start(&source);
        stage.touch(object);
        stage.touch(object);
        assert_eq!(stage.notices.len(), 1);
        assert!(stage.reports()[0].starts_with("a: llGetStaticPath is not modelled"));

        let answer = |result| Input::Answer { function: "llGetStaticPath".into(), result };
        assert!(stage.world.apply(answer(Some(7.into()))).is_err());
        stage.apply(Input::SetStrict(true));
        stage.apply(answer(Some(Data::List(vec![7.into()]))));
        stage.touch(object);
        stage.apply(answer(None));
        stage.touch(object);
        stage.expect(&["", "", "7"]);
        assert!(stage.notices[1].is_failure());
    });
}

#[test]
fn a_raw_event_goes_to_all_or_none() {
    let mut stage = Stage::new(Way::Straight);
    let source = handlers("touch_start(integer n) { print(llDetectedName(0)); }");
    let target = stage.object_at(0.0, "Box", &[&source, &source]);
    stage.settle();
    let second = stage.world.scripts().nth(1).unwrap().key();
    let touch =
        |target| Input::Event { target, event: Event::new(EventCode::TOUCH_START, vec![1.into()]) };
    (0..64).for_each(|_| stage.world.apply(touch(second)).unwrap());
    assert_eq!(stage.world.apply(touch(target)), Err(Refusal::Full.into()));
    let timer = Input::Event { target, event: Event::new(EventCode::TIMER, Vec::new()) };
    assert_eq!(stage.world.apply(timer), Err(Refusal::Unhandled.into()));
    stage.settle();
    stage.expect(&["Test Owner"; 64]);
}

#[test]
fn asking_leaves_the_world_as_it_was() {
    let mut stage = Stage::new(Way::Straight);
    let object = stage.object_at(0.0, "Box", &[]);
    let before = stage.world.save();
    let username = stage.world.ask(object, "llGetUsername", &[OWNER.into()]);
    assert_eq!(username, Ok(Some("test.owner".into())));
    assert!(stage.world.ask(object, "llGetUsername", &[]).is_err());
    stage.world.ask(object, "llListen", &[0.into(), "".into(), "".into(), "".into()]).unwrap();
    assert_eq!(stage.world.save(), before);
}

#[test]
fn asking_takes_an_integer_for_a_float() {
    let mut stage = Stage::new(Way::Straight);
    let object = stage.object_at(0.0, "Box", &[]);
    stage.world.ask(object, "llSetAlpha", &[0.into(), 1.into()]).unwrap();
    assert_eq!(stage.world.ask(object, "llGetAlpha", &[1.into()]), Ok(Some(0.0.into())));
}

/// A snapshot's program can call anything with anything, from any situation.
#[test]
fn no_function_panics_on_extreme_arguments() {
    use lslvm_builtins::{Function, Type};
    let mut stage = Stage::new(Way::Straight);
    for function in Function::all(Dialect::OpenSim) {
        for (integer, float) in
            [(i32::MIN, f64::NAN), (i32::MAX, f64::INFINITY), (-1, -1e300), (1, 0.0)]
        {
            let prims = vec![PrimSpec::new("Root"), PrimSpec::new("Child")];
            stage.world = World::default();
            let object = stage.linkset(0.0, prims);
            let argument = |&ty| match ty {
                Type::Integer => integer.into(),
                Type::Float => float.into(),
                Type::Vector => lslvm_vm::Vector::new(float, float, float).into(),
                Type::String | Type::Key => if integer < 0 { OWNER } else { object }.into(),
                Type::List => Data::List(vec![integer.into(), float.into(), "é".into()]),
                other => Data::default_of(other).unwrap_or(0.into()),
            };
            let arguments: Vec<Data> = function.parameter_types().iter().map(argument).collect();
            if stage.world.ask(object, function.name(), &arguments).is_ok() {
                assert!(World::load(&stage.world.save()).is_ok(), "{function}");
            }
        }
    }
}
