//! Scripts that seat, unseat, undress and remove avatars.

use lslvm_vm::Vector;
use lslvm_world::{Action, Key};

use crate::harness::{OWNER, entry, handlers, three_ways};

#[test]
fn sitting_on_a_link_needs_an_avatar_a_prim_and_a_free_sit_target() {
    three_ways(|stage| {
        let guest = stage.avatar("Guest");
        stage.start(&entry(&format!(
            "llOwnerSay((string)llSitOnLink(llGetOwner(), LINK_THIS));
             llSitTarget(<0, 0, 1>, ZERO_ROTATION);
             llOwnerSay((string)llSitOnLink(NULL_KEY, LINK_THIS));
             llOwnerSay((string)llSitOnLink(llGetOwner(), LINK_SET));
             llOwnerSay((string)llSitOnLink(llGetOwner(), LINK_THIS));
             llOwnerSay((string)llSitOnLink(\"{guest}\", LINK_THIS));
             llOwnerSay(llAvatarOnSitTarget());"
        )));
        stage.expect(&["-3", "-4", "-5", "1", "-3", &OWNER.to_string()]);
    });
}

#[test]
fn a_sitter_gets_up_at_the_stand_target() {
    three_ways(|stage| {
        let prim = stage.start(&entry(
            "llSetRegionPos(<100, 100, 20>); llSetRot(llEuler2Rot(<0, 0, PI_BY_TWO>));
             osSetStandTarget(<2, 0, 0>); osSetLinkSitActiveRange(LINK_SET, 500);
             llOwnerSay(llList2CSV([osGetLinkStandTarget(0), osGetSitActiveRange()]));",
        ));
        stage.wait(1.0);
        stage.expect(&["<2.000000, 0.000000, 0.000000>, 128.000000"]);
        stage.act(OWNER, Action::Sit { prim });
        stage.act(OWNER, Action::Stand);
        let (position, _) = stage.world.whereabouts(stage.world.avatar(OWNER).unwrap());
        assert!((position - Vector::new(100.0, 102.0, 21.05)).length() < 1e-4, "{position:?}");
    });
}

#[test]
fn attachments_are_filtered_by_point_and_dropped_at_a_place() {
    three_ways(|stage| {
        let dropping = handlers(
            "touch_start(integer count) {
                osForceDropAttachmentAt(<1, 2, 3>, ZERO_ROTATION);
                llOwnerSay(llList2CSV([llGetAttached(), llGetPos() == <1, 2, 3>]));
             }",
        );
        let [hat, _, hud] = [2, 5, 31].map(|point| {
            let object = stage.start(&dropping);
            stage.act(OWNER, Action::Wear { object, point });
            object
        });
        stage.start(&entry(
            "llOwnerSay((string)llGetAttachedListFiltered(llGetOwner(), [FILTER_INCLUDE, ATTACH_HEAD]));
             llOwnerSay((string)llGetAttachedListFiltered(llGetOwner(), [FILTER_INCLUDE, ATTACH_ANY_HUD]));
             llOwnerSay((string)llGetAttachedListFiltered(llGetOwner(),
                 [FILTER_INCLUDE, ATTACH_ANY_HUD, FILTER_FLAGS, FILTER_FLAG_HUDS]));",
        ));
        stage.touch(hat);
        stage.expect(&[&hat.to_string(), "", &hud.to_string(), "0, 1"]);
    });
}

#[test]
fn people_npcs_and_those_who_were_kicked_have_different_types() {
    three_ways(|stage| {
        let guest = stage.avatar("Ann Guest");
        stage.start(&entry(&format!(
            r#"key npc = osNpcCreate("Made", "Up", llGetPos(), "");
               llOwnerSay(llList2CSV([osAvatarType("Ann", "Guest"), osAvatarType(npc), osAvatarType("x")]));
               osKickAvatar("Ann", "Guest", ""); osKickAvatar(npc, "bye");
               llOwnerSay(llList2CSV([osAvatarType("{guest}"), osAvatarType("Made", "Up")]));"#
        )));
        stage.expect(&["1, 2, -1", "0, 0"]);
    });
}

#[test]
fn only_an_object_has_a_rezzer() {
    three_ways(|stage| {
        stage.start(&entry(""));
        stage.start(&handlers(
            r#"state_entry() { llSensor("", "", ACTIVE | PASSIVE, 9, PI); llSensor("", "", AGENT, 96, PI); }
               sensor(integer count) { llOwnerSay(llDetectedRezzer(0)); }"#,
        ));
        stage.expect(&[&OWNER.to_string(), &Key::NULL.to_string()]);
    });
}
