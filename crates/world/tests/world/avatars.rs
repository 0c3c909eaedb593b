//! Touching, sitting, wearing, paying, permissions and sensors.

use lslvm_vm::Vector;
use lslvm_world::*;

use crate::harness::*;

#[test]
fn a_touch_goes_to_the_root_unless_the_child_keeps_it() {
    let toucher = |name: &str, start: &str| {
        handlers(&format!(
            "state_entry() {{ {start} }} touch_start(integer n) {{
                print(llList2CSV([\"{name}\", llDetectedName(0), llDetectedLinkNumber(0), llDetectedTouchFace(1)]));
            }}"
        ))
    };
    three_ways(|stage| {
        let prims = vec![
            stage.prim("Root", &[&toucher("root", "")]),
            stage.prim("Bare", &[]),
            stage.prim("Keeps", &[&toucher("keeps", "")]),
            stage.prim("Passes", &[&toucher("passes", "llPassTouches(TRUE);")]),
        ];
        let object = stage.linkset(0.0, prims);
        stage.settle();
        let children: Vec<_> =
            stage.world.object(object).unwrap().prims().skip(1).map(|it| it.key()).collect();
        children.into_iter().for_each(|child| stage.touch(child));
        stage.expect(&[
            "root, Test Owner, 2, -1",
            "keeps, Test Owner, 3, -1",
            "passes, Test Owner, 4, -1",
            "root, Test Owner, 4, -1",
        ]);
    });
}

#[test]
fn a_sitter_grants_animation_and_controls_until_they_stand() {
    let chair = handlers(
        "state_entry() { llSitTarget(<0, 0, 1>, ZERO_ROTATION); }
         changed(integer what) {
            key sitter = llAvatarOnSitTarget();
            if (sitter) llRequestPermissions(sitter, PERMISSION_TRIGGER_ANIMATION | PERMISSION_TAKE_CONTROLS);
            else print(\"empty \" + (string)llGetPermissions());
         }
         run_time_permissions(integer mask) { llStartAnimation(\"dance\"); llTakeControls(CONTROL_FWD, TRUE, FALSE); }
         control(key id, integer held, integer change) { print(llList2CSV([held, change, llGetAnimation(id)])); }",
    );
    three_ways(|stage| {
        let (prim, ann) = (stage.start(&chair), stage.avatar("Ann"));
        stage.act(ann, Action::Sit { prim });
        let avatar = stage.world.avatar(ann).unwrap();
        assert_eq!(avatar.animations[0].0, "dance");
        assert_eq!(stage.world.whereabouts(avatar).0, Vector::new(128.0, 128.0, 26.4));
        for held in [3, 2, 0] {
            stage.act(ann, Action::Control { held });
        }
        stage.act(ann, Action::Stand);
        stage.act(ann, Action::Control { held: 1 });
        stage.expect(&["1, 1, Sitting", "0, 1, Sitting", "empty 16"]);
    });
}

#[test]
fn wearing_changes_the_owner_and_the_object_follows() {
    let hat = handlers(
        "attach(key id) { print(llList2CSV([llGetUsername(id), llGetAttached()])); llDie(); }
         changed(integer what) { print(\"changed \" + (string)what); }",
    );
    three_ways(|stage| {
        let (object, ann) = (stage.start(&hat), stage.avatar("Ann"));
        stage.act(ann, Action::Wear { object, point: 2 });
        let position = Vector::new(1.0, 2.0, 3.0);
        stage.act(ann, Action::Teleport { position });
        assert_eq!(stage.world.prim(object).unwrap().position(), position);
        assert!(
            stage
                .world
                .apply(Input::Act { avatar: ann, action: Action::Sit { prim: object } })
                .is_err()
        );
        stage.act(ann, Action::Detach { object });
        stage.expect(&["changed 128", "ann, 2", "changed 512", ", 0"]);
        assert!(stage.world.object(object).is_none(), "it can die once it is not worn");
    });
}

#[test]
fn a_refund_needs_the_owners_permission() {
    let till = handlers(
        "touch_start(integer n) { llRequestPermissions(llDetectedKey(0), PERMISSION_DEBIT); }
         run_time_permissions(integer mask) { print((string)mask); }
         money(key id, integer amount) { llTransferLindenDollars(id, amount - 1); }
         transaction_result(key id, integer ok, string data) { print(llGetSubString(data, -5, -1)); }",
    );
    three_ways(|stage| {
        let prim = stage.start(&till);
        for grant in [false, true] {
            stage.touch(prim);
            stage.act(OWNER, Action::Permit { script: None, grant });
            stage.act(OWNER, Action::Pay { prim, amount: 10 });
        }
        stage.expect(&["0", "DEBIT", "2", "001,9"]);
        assert!(
            stage.effects.iter().any(|it| it.kind == EffectKind::Payment { to: OWNER, amount: 9 })
        );
    });
}

#[test]
fn sensors_find_the_nearest_first_within_range_and_arc() {
    let sense = |call: &str| {
        handlers(&format!(
            "state_entry() {{ {call} }} no_sensor() {{ print(\"none\"); }}
             sensor(integer n) {{ list names; while (n) names = llDetectedName(--n) + names; print(llList2CSV(names)); }}"
        ))
    };
    three_ways(|stage| {
        for (east, name) in [(8.0, "Ahead"), (-3.0, "Behind"), (97.0, "Far")] {
            stage.object_at(east, name, &[]);
        }
        stage.start(&sense(
            "llSensor(\"\", \"\", PASSIVE, 500, PI); llSensor(\"\", \"\", PASSIVE, 50, 0.5);
             llSensor(\"Nobody\", \"\", AGENT, 50, PI); llSensorRepeat(\"\", \"\", AGENT, 5, PI, 1);",
        ));
        stage.wait(1.5);
        stage.act(OWNER, Action::Move { position: Vector::ZERO, rotation: None });
        stage.wait(1.0);
        stage.expect(&["Behind, Ahead", "Ahead", "none", "Test Owner", "none"]);
    });
}

#[test]
fn any_loaded_list_of_detections_can_be_read() {
    let mut stage = Stage::new(Way::Straight);
    stage.start(&entry(
        "xmrEventLoadDets([1, 2, 3, 4, \"five\", 6, 7, 8, 9, 10, 11, 12]);
         print((string)llDetectedType(0) + (string)llDetectedGroup(0) + llDetectedName(1) + llDetectedName(-1));",
    ));
    stage.expect(&["00"]);
}

#[test]
fn an_npc_speaks_and_leaves() {
    three_ways(|stage| {
        stage.start(&handlers(
            "state_entry() {
                llListen(0, \"\", \"\", \"\");
                osNpcSay(osNpcCreate(\"Bo\", \"Bot\", <128, 128, 25>, \"\"), \"hi\");
             }
             listen(integer c, string name, key id, string text) {
                print(llList2CSV([name, text, osIsNpc(id)])); osNpcRemove(id); print((string)osIsNpc(id));
             }",
        ));
        stage.expect(&["Bo Bot, hi, 1", "0"]);
    });
}

#[test]
fn the_name_of_an_animation_is_cut() {
    let mut stage = Stage::new(Way::Straight);
    stage.start(&entry(&format!("osAvatarPlayAnimation(llGetOwner(), \"{}\");", "x".repeat(300))));
    assert_eq!(stage.world.avatar(OWNER).unwrap().animations[0].0, "x".repeat(255));
}
