//! A world that moves to another host.

use lslvm_world::*;

use crate::harness::*;

const TRAVELLER: &str = "default {
    state_entry() { llListen(5, \"\", \"\", \"\"); llSetTimerEvent(10); llSleep(6); print(\"woke \" + (string)llGetTime()); }
    timer() { print(\"timer \" + (string)llGetTime()); }
    changed(integer what) { print(\"changed \" + (string)what); }
    listen(integer c, string name, key id, string text) { print(name + \": \" + text); }
}";

#[test]
fn time_left_is_kept_whatever_the_new_date_is() {
    three_ways(|stage| {
        stage.start(TRAVELLER);
        stage.wait(4.0);
        stage.world.set_unix_time(std::time::Duration::from_secs(2_000_000_000));
        stage.world.arrive(Arrival::Moved);
        stage.wait(1.9);
        stage.expect(&[]);
        stage.wait(4.2);
        stage.say(OWNER, 5, "welcome");
        stage.expect(&["woke 6.000000", "changed 256", "timer 10.000000", "Test Owner: welcome"]);
    });
}

#[test]
fn chat_crosses_between_worlds_as_effects_and_inputs() {
    let (mut here, mut there) = (Stage::new(Way::Straight), Stage::new(Way::Straight));
    there.world = World::new(Settings { seed: 1, ..Settings::default() });
    there.start(TRAVELLER);
    there.wait(7.0);
    here.start(&entry("llSay(5, \"over here\");"));
    there.apply(Input::Chat(here.effects[0].message().unwrap()));
    there.expect(&["woke 6.000000", "Box: over here"]);
}

#[test]
fn a_whole_world_can_arrive_from_its_state() {
    let mut stage = Stage::new(Way::Straight);
    stage.start(TRAVELLER);
    stage.wait(4.0);
    let (checkpoint, programs) =
        (stage.world.checkpoint(), Vec::from_iter(stage.world.programs().cloned()));
    let missing = SnapshotError::MissingProgram(programs[0].id());
    assert_eq!(World::restore(checkpoint.state(), &[]).err(), Some(missing));

    stage.world = World::restore(checkpoint.state(), &programs).unwrap();
    stage.world.set_unix_time(std::time::Duration::from_secs(2_000_000_000));
    stage.world.arrive(Arrival::Moved);
    stage.wait(3.0);
    stage.expect(&["woke 6.000000", "changed 256"]);
    assert_eq!(stage.world.unix_time().as_secs(), 2_000_000_002);
}
