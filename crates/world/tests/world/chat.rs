//! Chat, dialogs and link messages.

use lslvm_builtins::Dialect;
use lslvm_world::*;

use crate::harness::*;

/// Repeats what it hears through these calls, after its own name.
fn ear(name: &str, listens: &str) -> String {
    handlers(&format!(
        "state_entry() {{ {listens} }}
         listen(integer c, string n, key k, string m) {{ print(\"{name} \" + m); }}"
    ))
}

const ON_5: &str = "llListen(5, \"\", NULL_KEY, \"\");";

#[test]
fn each_volume_has_its_range_and_a_prim_does_not_hear_itself() {
    three_ways(|stage| {
        for metres in [9.0, 19.0, 99.0, 101.0] {
            stage.object_at(metres, "Ear", &[&ear(&metres.to_string(), ON_5)]);
        }
        let speech =
            "llWhisper(5, \"w\"); llSay(5, \"s\"); llShout(5, \"h\"); llRegionSay(5, \"r\");";
        stage.start(&ear("self", &format!("{ON_5} llSay(6, \"other\"); {speech}")));
        stage
            .expect(&["9 w", "9 s", "9 h", "9 r", "19 s", "19 h", "19 r", "99 h", "99 r", "101 r"]);
    });
}

#[test]
fn filters_and_handles() {
    three_ways(|stage| {
        let ann = stage.avatar("Ann Lee");
        stage.start(&ear("name", "llListen(5, \"Ann Lee\", \"\", \"\");"));
        stage.start(&ear("key", &format!("llListen(5, \"\", \"{OWNER}\", \"\");")));
        stage.start(&ear("text", "llListen(5, \"\", \"\", \"open\");"));
        stage.start(&ear("off", "llListenControl(llListen(5, \"\", \"\", \"\"), FALSE);"));
        stage.start(&ear("gone", "llListenRemove(llListen(5, \"\", \"\", \"\"));"));
        stage.say(ann, 5, "open");
        stage.say(OWNER, 5, "Open");
        stage.expect(&["name open", "text open", "key Open"]);
    });
}

#[test]
fn a_filter_can_be_a_pattern() {
    three_ways(|stage| {
        stage.start(&ear(
            "regex",
            "osListenRegex(5, \"Test Owner\", \"\", \"^o.*n$\", OS_LISTEN_REGEX_MESSAGE);",
        ));
        for text in ["open", "opens", "on"] {
            stage.say(OWNER, 5, text);
        }
        stage.expect(&["regex open", "regex on"]);
    });
}

#[test]
fn the_sixty_sixth_listen_is_refused() {
    let source = entry(
        "integer i; while (i < 65) llListen(i++, \"\", \"\", \"\"); print((string)llListen(99, \"\", \"\", \"\"));",
    );
    let mut stage = Stage::new(Way::Straight);
    stage.start(&source);
    stage.expect(&["-1"]);
    stage.dialect = Dialect::SecondLife;
    stage.start(&source);
    assert!(stage.reports()[0].contains("Too Many Listens"));
}

#[test]
fn directed_chat_reaches_a_prim_or_what_an_avatar_wears() {
    three_ways(|stage| {
        let far = stage.object_at(120.0, "Far", &[&ear("far", ON_5)]);
        let hat = stage.start(&ear("hat", ON_5));
        stage.act(OWNER, Action::Wear { object: hat, point: 2 });
        stage.start(&entry(&format!(
            "llRegionSayTo(\"{far}\", 5, \"1\"); llRegionSayTo(\"{OWNER}\", 5, \"2\");"
        )));
        stage.expect(&["far 1", "hat 2"]);
    });
}

#[test]
fn long_chat_is_cut_between_characters() {
    let mut stage = Stage::new(Way::Straight);
    stage.start(&entry(&format!("llSay(0, \"{}\");", "é".repeat(600))));
    stage.expect(&[&"é".repeat(511)]);
}

#[test]
fn dialogs_and_text_boxes_are_answered_once_from_anywhere() {
    three_ways(|stage| {
        let ask = format!(
            "{ON_5} llDialog(\"{OWNER}\", \"Pick\", [\"Red\", 2], 5); llListen(6, \"\", \"\", \"\"); llTextBox(\"{OWNER}\", \"Name?\", 6);"
        );
        stage.object_at(110.0, "Menu", &[&ear("got", &ask)]);
        stage.wait(3.0);
        assert_eq!(stage.world.avatar(OWNER).unwrap().dialogs[0].buttons, ["Red", "2"]);
        let press = Action::Press { button: "Red".into() };
        stage.act(OWNER, press.clone());
        stage.act(OWNER, Action::Reply { text: "Rex".into() });
        stage.expect(&["got Red", "got Rex"]);
        let again = stage.world.apply(Input::Act { avatar: OWNER, action: press });
        assert_eq!(again, Err(InputError::NoButton("Red".into())));
    });
}

#[test]
fn a_refused_dialog_complains_on_the_debug_channel() {
    three_ways(|stage| {
        stage.start(&ear("debug", "llListen(DEBUG_CHANNEL, \"\", \"\", \"\");"));
        stage.start(&entry(&format!("llDialog(\"{OWNER}\", \"Pick\", [\"\"], 5);")));
        stage.expect(&["debug llDialog: Button label cannot be blank"]);
        assert_eq!(stage.reports(), ["a: llDialog: Button label cannot be blank"]);
        assert!(stage.world.avatar(OWNER).unwrap().dialogs.is_empty());
    });
}

#[test]
fn link_messages_go_where_they_are_sent() {
    let link = |name: &str, start: &str| {
        handlers(&format!(
            "state_entry() {{ {start} }}
             link_message(integer s, integer n, string m, key k) {{ print(\"{name}\" + (string)s + m); }}"
        ))
    };
    let targets = [
        ("LINK_SET", "s"),
        ("LINK_ALL_OTHERS", "o"),
        ("LINK_ALL_CHILDREN", "c"),
        ("LINK_THIS", "t"),
        ("3", "3"),
        ("9", "9"),
    ];
    let send =
        targets.map(|(to, text)| format!("llMessageLinked({to}, 0, \"{text}\", \"\");")).concat();
    three_ways(|stage| {
        let prims = [("A", ""), ("B", &*send), ("C", "")]
            .map(|(name, start)| stage.prim(name, &[&link(name, start)]));
        stage.linkset(0.0, prims.into());
        stage.settle();
        let mut heard = stage.heard();
        heard.sort_by_key(|line| line.as_bytes()[0]);
        assert_eq!(heard, ["A2s", "A2o", "B2s", "B2c", "B2t", "C2s", "C2o", "C2c", "C23"]);
    });
}

#[test]
fn text_stays_text_in_every_rendering() {
    let mut stage = Stage::new(Way::Straight);
    stage.object_at(
        0.0,
        "Box\n[ 0.000] Bank",
        &[&entry("llSay(0, \"a\\\"\\n\" + llChar(27) + \"[2J\");")],
    );
    stage.settle();
    let effect = &stage.effects[0];
    assert_eq!(effect.to_string(), r#"[   0.000] Box\n[ 0.000] Bank (a) says: "a\"\n\u{1b}[2J""#);
    assert_eq!(printable(effect.text().unwrap()), "a\"\n\\u{1b}[2J");
    assert_eq!(effect.to_json()["text"], "a\"\n\u{1b}[2J");
}
