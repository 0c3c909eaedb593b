//! Linksets: their members, their places, and joining and parting them.

use lslvm_vm::Vector;
use lslvm_world::*;

use crate::harness::{OWNER, Stage, Way, entry, handlers, three_ways};

/// A root with this script, and two children one and two metres east of it.
fn table(stage: &mut Stage, source: &str) -> Key {
    let child =
        |name, east| PrimSpec { position: Vector::new(east, 0.0, 0.0), ..PrimSpec::new(name) };
    let prims = vec![stage.prim("Top", &[source]), child("Leg", 1.0), child("Foot", 2.0)];
    let table = stage.linkset(0.0, prims);
    stage.settle();
    table
}

#[test]
fn children_turn_with_the_root() {
    three_ways(|stage| {
        let source = entry(
            "llSetLinkPrimitiveParamsFast(LINK_ROOT, [PRIM_ROTATION, <0, 0, 1, 0>,
                 PRIM_LINK_TARGET, 3, PRIM_POSITION, <20, 0, 1>, PRIM_ROT_LOCAL, <1, 0, 0, 0>]);
             llOwnerSay((string)llGetLinkPrimitiveParams(LINK_ALL_CHILDREN, [PRIM_NAME, PRIM_POSITION]));
             llOwnerSay((string)llGetLinkPrimitiveParams(3, [PRIM_POS_LOCAL, PRIM_ROTATION]));
             llOwnerSay((string)[llScaleByFactor(2), llScaleByFactor(1000)]);
             llOwnerSay((string)llGetBoundingBox(llGetKey()));",
        );
        table(stage, &source);
        stage.expect(&[
            "Leg<127.000000, 128.000000, 25.000000>Foot<108.000000, 128.000000, 26.000000>",
            "<20.000000, 0.000000, 1.000000><0.000000, 1.000000, 0.000000, 0.000000>",
            "10",
            "<-0.500000, -0.500000, -0.500000><40.500000, 0.500000, 2.500000>",
        ]);
    });
}

#[test]
fn a_sitter_is_the_last_link_and_can_be_moved() {
    three_ways(|stage| {
        let source = handlers(
            "changed(integer what) {
                 integer last = llGetNumberOfPrims();
                 llSetLinkPrimitiveParamsFast(last, [PRIM_COLOR, 0, ZERO_VECTOR, 0, PRIM_POS_LOCAL, <0, 3, 0>]);
                 llOwnerSay(llList2CSV([last, llGetLinkName(last), llGetLinkKey(last) == llGetOwner(),
                     llGetLinkKey(last + 1) == NULL_KEY, osGetLinkNumber(\"Foot\")]));
                 llOwnerSay((string)llGetObjectDetails(llGetOwner(), [OBJECT_POS]));
             }",
        );
        let prim = table(stage, &source);
        stage.act(OWNER, Action::Sit { prim });
        stage.expect(&["4, Test Owner, 1, 1, 3", "<128.000000, 131.000000, 25.000000>"]);
    });
}

#[test]
fn linking_needs_permission_and_merges_linkset_data() {
    three_ways(|stage| {
        let other = stage.object_at(5.0, "Vase", &[&entry("llLinksetDataWrite(\"k\", \"v\");")]);
        let source = handlers(&format!(
            "state_entry() {{
                 llCreateLink(\"{other}\", TRUE);
                 llRequestPermissions(llGetOwner(), PERMISSION_CHANGE_LINKS);
             }}
             run_time_permissions(integer granted) {{
                 llCreateLink(\"{other}\", TRUE);
                 llOwnerSay(llGetLinkName(2) + llLinksetDataRead(\"k\") + (string)llGetNumberOfPrims());
                 llBreakLink(3);
                 llOwnerSay(llGetLinkName(3));
                 llBreakAllLinks();
             }}"
        ));
        table(stage, &source);
        stage.wait(2.0);
        assert!(stage.reports()[0].contains("PERMISSION_CHANGE_LINKS"));
        stage.act(OWNER, Action::Permit { script: None, grant: true });
        stage.wait(2.0);
        stage.expect(&["Vasev4", "Foot"]);
        assert_eq!(stage.world.objects().len(), 4);
        assert_eq!(stage.world.object(other).unwrap().root().position().x, 133.0);
    });
}

#[test]
fn one_call_does_a_bounded_amount_of_work() {
    let mut stage = Stage::new(Way::Straight);
    let object = stage.linkset(0.0, vec![PrimSpec::new("Brick"); 1_000]);
    let mut ask = |function, rule: &[i32]| {
        let rules = Vec::from_iter(rule.repeat(50_000).into_iter().map(Into::into));
        stage.world.ask(object, function, &[(-1).into(), rules.into()]).unwrap();
        stage.world.take_notices()[0].to_string()
    };
    assert!(ask("llSetLinkPrimitiveParamsFast", &[5, 1]).contains("at most 100000 rules"));
    assert!(ask("llGetLinkPrimitiveParams", &[17, -1]).contains("at most 100000 rules"));
}
