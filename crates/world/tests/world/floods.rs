//! Scripts that never stop sending.

use lslvm_world::*;

use crate::harness::*;

#[test]
fn a_flood_of_messages_fills_a_queue_and_no_more() {
    let sleeper = handlers(
        "state_entry() { llListen(1, \"\", \"\", \"\"); llSleep(100); }
         listen(integer c, string n, key k, string m) {} link_message(integer s, integer n, string m, key k) {}",
    );
    let flooder =
        entry("while (TRUE) { llSay(1, \"chat\"); llMessageLinked(LINK_SET, 0, \"link\", \"\"); }");
    let mut stage = Stage::new(Way::Straight);
    let prims = vec![stage.prim("Root", &[&sleeper]), stage.prim("Child", &[&flooder])];
    stage.linkset(0.0, prims);
    assert_eq!(stage.run(RunLimits::new(WhenIdle::Stop).steps(200_000)), Stop::StepLimit);
    assert!(stage.effects.len() > 1_000);
    assert_eq!(stage.world.scripts().next().unwrap().vm().queue().len(), 128);
}

#[test]
fn dialogs_do_not_pile_up() {
    let mut stage = Stage::new(Way::Straight);
    stage.start(&entry(&format!("integer i; while (TRUE) llDialog(\"{OWNER}\", \"?\", [], ++i);")));
    stage.wait(200.0);
    assert_eq!(stage.world.avatar(OWNER).unwrap().dialogs.len(), 64);
}
