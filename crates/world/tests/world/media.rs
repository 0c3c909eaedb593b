//! Media on a prim's faces.

use lslvm_builtins::Dialect;

use crate::harness::{Stage, Way, entry, handlers, three_ways};

#[test]
fn media_is_kept_for_each_face_until_it_is_cleared() {
    three_ways(|stage| {
        stage.start(&handlers(
            r#"state_entry() {
                list asked = [PRIM_MEDIA_HOME_URL, PRIM_MEDIA_AUTO_PLAY, PRIM_MEDIA_WIDTH_PIXELS];
                llSetPrimMediaParams(1, [PRIM_MEDIA_HOME_URL, "http://a.test", PRIM_MEDIA_AUTO_PLAY, 5]);
                llSetLinkMedia(LINK_THIS, 1, [PRIM_MEDIA_WIDTH_PIXELS, 512]);
                llOwnerSay(llList2CSV(llGetPrimMediaParams(1, asked)));
                llOwnerSay(llList2CSV(llGetLinkMedia(LINK_THIS, 2, asked)));
                llOwnerSay(llList2CSV([llClearPrimMedia(1)] + llGetPrimMediaParams(6, asked)));
                llOwnerSay(llList2CSV(llGetPrimMediaParams(1, asked)));
            }
            changed(integer what) { llOwnerSay((string)what); }"#,
        ));
        stage.wait(10.0);
        stage.expect(&["http://a.test, 1, 512", "", "0", "", "2048", "2048", "2048"]);
    });
}

#[test]
fn a_faulty_list_gives_a_status_and_changes_nothing() {
    for (dialect, unfinished) in [(Dialect::OpenSim, "0"), (Dialect::SecondLife, "1000")] {
        let mut stage = Stage::new(Way::Straight);
        stage.dialect = dialect;
        stage.start(&entry(
            r#"llOwnerSay((string)llSetPrimMediaParams(ALL_SIDES, []));
               llOwnerSay((string)llSetLinkMedia(2, 0, []));
               llOwnerSay((string)llSetPrimMediaParams(0, [PRIM_MEDIA_AUTO_PLAY, 1, 15, 1]));
               llOwnerSay((string)llSetPrimMediaParams(0, [PRIM_MEDIA_AUTO_PLAY, ZERO_VECTOR]));
               llOwnerSay(llList2CSV(llGetPrimMediaParams(0, [PRIM_MEDIA_AUTO_PLAY])));
               llOwnerSay((string)llSetPrimMediaParams(0, [PRIM_MEDIA_AUTO_PLAY]));"#,
        ));
        stage.wait(10.0);
        stage.expect(&["1003", "1003", "1000", "1001", "", unfinished]);
    }
}
