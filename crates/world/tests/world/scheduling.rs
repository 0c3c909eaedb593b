//! Time, timers and turns.

use std::time::Duration;

use lslvm_world::*;

use crate::harness::*;

#[test]
fn time_jumps_over_sleeps_and_timers() {
    three_ways(|stage| {
        stage.start(&handlers(
            "state_entry() { llSetTimerEvent(2); llSleep(5); print((string)llGetTime()); }
             timer() { print((string)llGetTime()); if (llGetTime() > 7) llSetTimerEvent(0); }",
        ));
        assert_eq!(stage.run(RunLimits::new(WhenIdle::SkipAhead)), Stop::Idle);
        // The two beats during the sleep make one event.
        stage.expect(&["5.000000", "5.000000", "6.000000", "8.000000"]);
    });
}

#[test]
fn a_timer_is_no_faster_than_the_dialect_allows() {
    three_ways(|stage| {
        stage
            .start(&handlers("state_entry() { llSetTimerEvent(1e-9); } timer() { print(\"t\"); }"));
        assert_eq!(stage.wait(0.35), Stop::TimeLimit);
        stage.expect(&["t", "t", "t"]);
    });
}

#[test]
fn busy_scripts_take_turns_and_timers_still_ring() {
    let busy = entry(
        "integer i; string pad = \"x\"; while (llStringLength(pad) < 20000) pad += pad;
         for (i = 0; i < 60; ++i) { llSHA1String(pad); if (i % 20 == 0) print(llGetScriptName()); }",
    );
    let sleeper =
        entry("llSleep(0.00001); print(\"woke\"); llMessageLinked(LINK_THIS, 0, \"\", \"\");");
    three_ways(|stage| {
        stage.object_at(0.0, "Box", &[&busy, &busy, &sleeper]);
        stage.wait(1.0);
        let mut heard = stage.heard();
        assert_ne!(heard.last().unwrap(), "woke");
        heard.retain(|line| line != "woke");
        assert_eq!(heard, ["a", "b", "a", "b", "a", "b"]);
    });
}

#[test]
fn a_sleep_that_ends_in_another_turn_keeps_its_place() {
    let sleeper = entry("llSleep(0.000001); print(\"woke\");");
    let hearer = handlers("link_message(integer s, integer n, string t, key k) { print(t); }");
    let busy =
        entry("integer i; while (i < 200) ++i; llMessageLinked(LINK_THIS, 0, \"sent\", \"\");");
    three_ways(|stage| {
        stage.object_at(0.0, "Box", &[&hearer, &sleeper, &busy]);
        stage.wait(1.0);
        stage.expect(&["sent", "woke"]);
    });
}

#[test]
fn each_limit_says_that_it_stopped_the_run() {
    let mut stage = Stage::new(Way::Straight);
    stage.object_at(0.0, "Box", &[&entry("llSleep(10); while (TRUE);")]);
    let Stop::Waiting { until } = stage.settle() else { panic!("not waiting") };
    assert_eq!((until.as_secs(), stage.world.next_script()), (10, None));

    assert!(stage.world.skip_ahead());
    assert_eq!(stage.world.next_script(), stage.world.scripts().next().map(|it| it.key()));
    let before = stage.world.steps();
    assert_eq!(stage.run(RunLimits::new(WhenIdle::Stop).steps(50_000)), Stop::StepLimit);
    assert!((50_000..50_010).contains(&(stage.world.steps() - before)));
    assert_eq!(
        stage.world.now() - until,
        Duration::from_nanos(10 * (stage.world.steps() - before))
    );
    assert_eq!(stage.wait(0.001), Stop::TimeLimit);
}

#[test]
fn an_endless_loop_yields_to_the_caller() {
    let mut stage = Stage::new(Way::Straight);
    stage.object_at(0.0, "Box", &[&entry("while (TRUE) llOwnerSay(\"again\");")]);
    assert_eq!(stage.world.run(&mut RunLimits::new(WhenIdle::SkipAhead)), Stop::Yielded);
    assert!((1..2_000).contains(&stage.world.take_effects().len()));
}

#[test]
fn sleeps_of_any_length_are_harmless() {
    three_ways(|stage| {
        stage.start(&entry(
            "llSleep(-1); llSleep(0); print(\"on\"); llSleep(1e300); print(\"no\");",
        ));
        assert_eq!(stage.run(RunLimits::new(WhenIdle::SkipAhead)), Stop::Idle);
        stage.expect(&["on"]);
    });
}

#[test]
fn a_dead_script_stops_alone() {
    let doomed = "integer f(integer n) {\n\treturn 1 / n;\n}\ndefault { state_entry() { f(0); } }";
    three_ways(|stage| {
        stage.object_at(0.0, "Box", &[doomed, &entry("llSleep(1); print(\"alive\");")]);
        stage.wait(2.0);
        stage.expect(&["alive"]);
        let [report] = &stage.reports()[..] else { panic!("{:?}", stage.notices) };
        assert!(report.contains("2 | \treturn 1 / n;"), "{report}");
        assert!(report.contains("at f(integer) <test.lsl(2,"), "{report}");
        assert!(stage.world.scripts().next().unwrap().failure().is_some());
    });
}

#[test]
fn randomness_follows_the_seed_and_nothing_else() {
    let source = entry(
        "print((string)llFrand(1000)); print(llGenerateKey());
         print(llList2CSV(llListRandomize([1, -1, 2, -2, 3, -3, 4, -4, 5, -5], 2)));",
    );
    let draw = |seed, neighbours| {
        let mut stage = Stage::new(Way::Straight);
        stage.world = World::new(Settings { seed, ..Settings::default() });
        stage.object_at(0.0, "Box", &[&entry("llSleep(1);"), &source]);
        for _ in 0..neighbours {
            stage.object_at(0.0, "Other", &[&entry("llFrand(1);")]);
        }
        stage.settle();
        stage.heard()
    };
    let drawn = draw(1, 0);
    assert_eq!(drawn, draw(1, 3));
    assert!(drawn.iter().zip(draw(2, 0)).all(|(one, other)| *one != other));
    let numbers: Vec<i32> = drawn[2].split(", ").map(|it| it.parse().unwrap()).collect();
    assert!(numbers.chunks(2).all(|pair| pair[0] > 0 && pair[1] == -pair[0]), "{numbers:?}");
}

#[test]
fn coverage_outlives_a_deleted_script() {
    let mut stage = Stage::new(Way::Straight);
    stage.world.enable_coverage();
    stage.start(&entry("integer i; for (i = 0; i < 7; ++i) llFrand(1); llDie();"));
    let coverage = stage.world.coverage();
    assert_eq!(stage.world.scripts().len(), 0);
    assert!(coverage[0].counts.values().any(|&count| count == 7), "{coverage:?}");
}
