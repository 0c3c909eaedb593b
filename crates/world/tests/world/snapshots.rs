//! Loading trusts nothing.

use std::time::Duration;

use lslvm_world::*;

use crate::harness::*;

const HEADER_BYTES: usize = 28;

/// A world that uses most kinds of state.
fn busy_world() -> World {
    let source = handlers(
        "state_entry() {
            llSitTarget(<0, 0, 1>, ZERO_ROTATION); llListen(1, \"\", \"\", \"\"); llSetTimerEvent(0.5);
            llSensorRepeat(\"\", \"\", AGENT, 9, PI, 0.7); llHTTPRequest(\"http://example.test\", [], \"\");
            llRequestURL(); llRequestUsername(llGenerateKey()); llSleep(0.3);
         }
         timer() { llSay(1, \"tick\"); }",
    );
    let mut stage = Stage::new(Way::Straight);
    let (prim, object) = (stage.start(&source), stage.start(&source));
    stage.act(OWNER, Action::Sit { prim });
    stage.act(OWNER, Action::Wear { object, point: 1 });
    stage.object_at(0.0, "New", &[&source, &source]);
    stage.run(RunLimits::new(WhenIdle::Stop).steps(20));
    stage.world
}

/// Makes the checksums agree with an altered body.
fn reseal(file: &mut [u8]) {
    let body = crc32fast::hash(&file[HEADER_BYTES..]);
    file[20..24].copy_from_slice(&body.to_le_bytes());
    let header = crc32fast::hash(&file[..24]);
    file[24..HEADER_BYTES].copy_from_slice(&header.to_le_bytes());
}

#[test]
fn a_snapshot_needs_nothing_else_and_holds_each_program_once() {
    let file = busy_world().save();
    assert!(is_snapshot(&file));
    assert_eq!(World::load(&file).unwrap().save(), file);
    let source = b"llSay(1, \"tick\")";
    assert_eq!(file.windows(source.len()).filter(|window| window == source).count(), 1);
}

#[test]
fn an_altered_program_does_not_match_its_hash() {
    let mut file = busy_world().save();
    let position = file.windows(4).position(|window| window == b"tick").unwrap();
    file[position] = b's';
    reseal(&mut file);
    let error = World::load(&file).err().unwrap();
    assert_eq!(error.to_string(), "the snapshot is damaged: a program does not match its hash");
}

#[test]
fn altered_state_with_good_checksums_is_refused_or_runs() {
    let world = busy_world();
    let (file, programs) = (world.save(), Vec::from_iter(world.programs().cloned()));
    let state = file.len() - world.checkpoint().state().len()..file.len();
    let mut refused = 0;
    for (position, change) in state.zip([1, 0x80, 0xff].into_iter().cycle()) {
        let mut file = file.clone();
        file[position] ^= change;
        reseal(&mut file);
        let Ok(mut world) = World::load_with(&file, &programs) else {
            refused += 1;
            continue;
        };
        let mut limits = RunLimits::new(WhenIdle::SkipAhead).lasting(Duration::from_secs(1));
        while world.run(&mut limits) == Stop::Yielded {}
        assert!(world.checkpoint().restore().is_ok(), "byte {position}");
    }
    assert!(refused > 100, "{refused}");
}

#[test]
fn what_a_host_does_to_a_world_reaches_its_journal() {
    let mut world = busy_world();
    world.open_journal();
    world.set_url_base("http://other.test/".to_owned());
    world.arrive(Arrival::Moved);
    let journal = world.close_journal().unwrap();
    let [_, (_, Change::Replace(last))] = &journal[..] else { panic!("{} changes", journal.len()) };
    assert!(last.restore().unwrap().save() == world.save());
}
