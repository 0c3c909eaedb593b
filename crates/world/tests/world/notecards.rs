//! Searching notecards.

use lslvm_builtins::Dialect;
use lslvm_world::{Content, Item};

use crate::harness::{Stage, handlers, three_ways};

fn start_with_card(stage: &mut Stage, text: &str, statements: &str) {
    stage.dialect = Dialect::SecondLife;
    let source = handlers(&format!(
        "state_entry() {{ {statements} }} dataserver(key id, string data) {{ llOwnerSay(data); }}"
    ));
    let mut prim = stage.prim("Book", &[&source]);
    prim.inventory.insert(Item::new("card", Content::Notecard(text.to_owned())));
    stage.linkset(0.0, vec![prim]);
    stage.settle();
}

#[test]
fn matches_are_given_by_line_column_and_length_in_characters() {
    three_ways(|stage| {
        start_with_card(
            stage,
            "née cat, caat\nnone\r\ncat",
            r#"llOwnerSay(llList2CSV(llFindNotecardTextSync("card", "ca+t", 0, 0, [])));
               llOwnerSay(llList2CSV(llFindNotecardTextSync("card", "ca+t", 1, 1, [])));
               llOwnerSay(llList2CSV(llFindNotecardTextSync("card", "^n.*e$", 0, 0, [])));
               llOwnerSay(llList2CSV(llFindNotecardTextSync("card", "(", 0, 0, [])));
               llOwnerSay((string)((string)llFindNotecardTextSync("lost", "a", 0, 0, []) == NAK));
               llFindNotecardTextCount("card", "ca+t", []);"#,
        );
        stage.expect(&["0, 4, 3, 0, 9, 4, 2, 0, 3", "0, 9, 4", "1, 0, 4", "", "1", "3"]);
        assert_eq!(stage.notices.len(), 2, "{:?}", stage.reports());
    });
}

#[test]
fn one_call_gives_at_most_64_matches_but_all_are_counted() {
    three_ways(|stage| {
        start_with_card(
            stage,
            &"a\n".repeat(100),
            r#"llOwnerSay((string)llGetListLength(llFindNotecardTextSync("card", "a", 0, 99, [])));
               llFindNotecardTextCount("card", "a", []);"#,
        );
        stage.expect(&["192", "100"]);
    });
}
