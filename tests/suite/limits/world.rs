//! The limits of the world, as a script meets them.

mod totals;
mod upgrades;

use super::{CAP, numbered, run};
use crate::support::{Outcome, Sandbox, script};

const HELPERS: &str = r#"
    integer i; key id;
    string text(integer length) {
        string s = "x";
        while (llStringLength(s) < length) s += s;
        return llGetSubString(s, 0, length - 1);
    }
    list copies(integer count, list item) {
        while (llGetListLength(item) < count) item += item;
        return llList2List(item, 0, count - 1);
    }
    key npc(string surname) { return osNpcCreate("Ann", surname, llGetPos(), ""); }"#;

fn source(statements: &str, handlers: &str) -> String {
    format!("{HELPERS} default {{ state_entry() {{ {statements} }} {handlers} }}")
}

fn start(statements: &str, handlers: &str) -> Outcome {
    run(&source(statements, handlers), &["--for", "100000"])
}

/// Plays these steps after `object A`, whose script `a` is `source`.
fn play(source: &str, steps: &str) -> Outcome {
    let scenario = format!("object A\nscript a.lsl\n{steps}");
    let sandbox = Sandbox::new().with("a.lsl", source).with("a.scenario", scenario);
    sandbox.run_after(CAP, &["run", "a.scenario", "--for", "100000"])
}

#[test]
fn one_call_cannot_work_without_bound() {
    for call in [
        r#"osRegexIsMatch(text(1000000), "[a-z]{1000}[0-9]")"#,
        "llListSort(copies(100000, [text(1000000)]), 1, TRUE)",
    ] {
        let outcome = start(&format!("print((string){call});"), "");
        outcome.exits(3).reports("too much work").reports("500000000 steps").prints("");
    }
}

#[test]
fn a_call_past_a_limit_complains_and_the_script_goes_on() {
    for (statements, complaint) in [
        ("for (; i < 1000; i++) npc((string)i);", "at most 1000 avatars"),
        ("for (; i <= 10000; i++) osMakeNotecard((string)i, [1]);", "at most 10000 items"),
        (
            r#"osMakeNotecard("n", [1]); for (; i < 256; i++) llGiveInventory(llGetKey(), "n");"#,
            "already has 255 copies",
        ),
        (r#"llGiveInventoryList(llGetOwner(), "f", copies(1001, ["n"]));"#, "at most 1000 items"),
        ("llGetObjectDetails(llGetKey(), copies(100001, [OBJECT_NAME]));", "than 100000 items"),
        ("llGetPrimitiveParams(copies(20000, [PRIM_TYPE]));", "than 100000 items"),
        (
            "llSetPrimMediaParams(0, [PRIM_MEDIA_AUTO_PLAY, TRUE]);
             llGetPrimMediaParams(0, copies(1001, [PRIM_MEDIA_HOME_URL]));",
            "at most 1000 settings",
        ),
        (r#"osListenRegex(1, "", "", "(a{200}){100}", OS_LISTEN_REGEX_MESSAGE);"#, "too large"),
        (r#"llMessageLinked(LINK_THIS, 0, text(1 << 20), "x");"#, "longer than 1048576 bytes"),
        ("osMessageObject(llGetKey(), text((1 << 20) + 1));", "at most 1048576 bytes"),
        (r#"osMessageAttachments(llGetOwner(), text(2 << 20), [], 1);"#, "at most 1048576 bytes"),
        ("llGetParcelDetails(llGetPos(), copies(100001, [PARCEL_DETAILS_ID]));", "100000 items"),
        ("llSetPrimitiveParams(copies(200002, [PRIM_PHANTOM, TRUE]));", "at most 100000 rules"),
        (r#"llHTTPRequest("http://127.0.0.1/", [], text(1 << 20));"#, "longer than 1048576 bytes"),
    ] {
        let outcome = start(&format!(r#"{statements} print("on");"#), "");
        outcome.exits(0).reports(complaint).prints("on\n");
    }
}

#[test]
fn what_is_too_long_is_cut_or_not_kept() {
    for (statements, question, answer) in [
        // Reading a notecard ends its last line.
        (
            r#"osMakeNotecard("n", copies(100, [text(999)]));"#,
            r#"llStringLength(osGetNotecard("n"))"#,
            65_536 + 1,
        ),
        ("id = npc(text(300));", "llStringLength(llKey2Name(id))", 255),
        (
            r#"id = osNpcCreate(text(300), "Lee", llGetPos(), "");"#,
            "llStringLength(llKey2Name(id))",
            255,
        ),
        (
            r#"llRequestPermissions(npc("Lee"), PERMISSION_OVERRIDE_ANIMATIONS);
               llSetAnimationOverride("Standing", text(300));"#,
            r#"llStringLength(llGetAnimationOverride("Standing"))"#,
            255,
        ),
        (r#"for (; i < 65; i++) llListen(i, "", "", "");"#, r#"llListen(-1, "", "", "")"#, -1),
        // The list has the avatar's stance too.
        (
            r#"id = npc("Lee"); for (; i < 300; i++) osNpcPlayAnimation(id, llGenerateKey());"#,
            "llGetListLength(llGetAnimationList(id))",
            256 + 1,
        ),
        (
            r#"llLinksetDataWrite("k", text(32767)); i = llLinksetDataWrite("k", text(32768));"#,
            r#"(i == LINKSETDATA_EMEMORY) * llStringLength(llLinksetDataRead("k"))"#,
            32_767,
        ),
    ] {
        let outcome = start(&format!("{statements} print((string)({question}));"), "");
        outcome.exits(0).prints(&format!("{answer}\n"));
    }
}

#[test]
fn a_script_has_only_so_many_targets_and_urls() {
    for (statements, handlers, expected) in [
        (
            "vector goal = llGetPos() + <5, 0, 0>; for (; i < 9; i++) llTarget(goal, 1); llSetPos(goal);",
            "at_target(integer n, vector a, vector b) { print((string)n); llTargetRemove(n); }",
            "2\n3\n4\n5\n6\n7\n8\n9\n",
        ),
        (
            "llRequestURL();",
            "http_request(key request, string verdict, string url) {
                if (verdict == URL_REQUEST_DENIED) print((string)i); else { i++; llRequestURL(); }
            }",
            "256\n",
        ),
    ] {
        start(statements, handlers).exits(0).prints(expected);
    }
}

#[test]
fn patterns_stop_matching_a_line_that_has_cost_too_much() {
    let statements = r#"
        for (; i < 64; i++) osListenRegex(1, "", "", "x|a{" + (string)(17000 + i) + "}", OS_LISTEN_REGEX_MESSAGE);
        osNpcSay(npc("Lee"), 1, "x");"#;
    let outcome = start(statements, "listen(integer c, string n, key k, string m) { print(m); }");
    let heard = outcome.exits(0).reports_nothing().stdout.lines().count();
    assert!((50..64).contains(&heard), "{heard}");
}

#[test]
fn an_object_has_only_so_many_prims_and_scripts() {
    let rez = r#"llRezAtRoot("B", llGetPos(), ZERO_VECTOR, ZERO_ROTATION, 0);"#;
    let sandbox =
        Sandbox::new().with("idle.lsl", script("")).with("rez.lsl", script(&rez.repeat(2)));
    let scripts = |count| numbered(count, |n| format!("script idle.lsl as s{n}\n"));
    for (steps, status, reason) in [
        (numbered(1024, |n| format!("prim P{n}\n")), 1, "1024 prims, not 1025"),
        (scripts(10_001), 1, "at most 10000 scripts in one prim"),
        (format!("script rez.lsl\nobject B inside A\n{}", scripts(2501)), 0, "5000 rezzed scripts"),
    ] {
        sandbox.write("a.scenario", format!("object A\n{steps}"));
        sandbox.run_after(CAP, &["run", "a.scenario"]).exits(status).reports(reason);
    }
}

#[test]
fn chat_and_instant_messages_are_cut() {
    let cut = "x".repeat(1023);
    let steps = format!("expect A says \"{cut}\"\nexpect A tells Owner \"{cut}\"");
    play(&source("llSay(0, text(9999)); llInstantMessage(llGetOwner(), text(9999));", ""), &steps)
        .exits(0);
}

#[test]
fn second_life_has_its_own_limits_on_linkset_data_and_listens() {
    let statements = r#"
        print((string)llLinksetDataWrite("k", text(131071)));
        print((string)(llLinksetDataWrite("k", text(131072)) == LINKSETDATA_EMEMORY));
        for (; i <= 65; i++) llListen(i, "", "", "");"#;
    let helpers = HELPERS.split("key npc").next().unwrap();
    let outcome = run(&format!("{helpers} {}", script(statements)), &["--dialect", "sl"]);
    outcome.exits(3).prints("0\n1\n").reports("Too Many Listens");
}

#[test]
fn the_oldest_dialog_closes() {
    let dialogs = r#"for (; i <= 64; i++) llDialog(llGetOwner(), "?", [(string)i], i);"#;
    let outcome = play(&source(dialogs, ""), "wait 70\nOwner presses 1\nOwner presses 0");
    outcome.exits(1).reports("no dialog has the button \"0\"");
}

/// A queue would drop the same answers later, but a snapshot that had them would be refused.
#[test]
fn a_script_waits_for_only_so_many_answers() {
    let asking = "for (; i < 100; i++) llRequestUsername(llGetOwner());";
    let source = source(asking, r#"dataserver(key query, string name) { print("."); }"#);
    let sandbox = Sandbox::new().with("a.lsl", source);
    sandbox.run_after(CAP, &["run", "a.lsl", "--for=0.0009", "--save=s"]).exits(0).prints("");
    sandbox.run_after(CAP, &["resume", "s"]).exits(0).prints(&".\n".repeat(64));
}

/// The throttle keeps a running script below this limit, but the requests of one that is switched
/// off do not time out.
#[test]
fn a_script_has_only_so_many_open_requests() {
    let request = |relation| {
        format!(
            "wait 1\nexpect A/a: llHTTPRequest(\"http://127.0.0.1/\", [], \"\") {relation} NULL_KEY\n"
        )
    };
    let steps = request("!=").repeat(64) + &request("==");
    play(&script(r#"llSetScriptState("a", FALSE);"#), &steps).exits(0);
}

#[test]
fn a_long_response_is_cut() {
    let handler = "http_response(key id, integer status, list details, string body) {
        print(llList2CSV(details + llStringLength(body)));
    }";
    let requests = r#"llHTTPRequest("http://127.0.0.1/", [], "");
        llHTTPRequest("http://127.0.0.1/", [HTTP_BODY_MAXLENGTH, 99999], "");"#;
    let steps = format!("respond 200 \"{}\"\n", "x".repeat(99_999)).repeat(2);
    play(&source(requests, handler), &steps).exits(0).prints("0, 2048, 2048\n0, 16384, 16384\n");
}

#[test]
fn a_list_cannot_repeat_a_long_text_without_bound() {
    let steps = format!("description \"{}\"", "x".repeat(1 << 20));
    for call in [
        "llGetObjectDetails(llGetKey(), copies(100000, [OBJECT_DESC]));",
        "llGetPrimitiveParams(copies(100000, [PRIM_DESC]));",
    ] {
        play(&source(call, ""), &steps).exits(0).reports("more than 67108864 bytes");
    }
}

#[test]
fn a_list_of_rules_cannot_raise_events_without_bound() {
    let rules = "[PRIM_SIZE, <1, 1, 1>, PRIM_SIZE, <2, 2, 2>]";
    let statements =
        format!(r#"if (llGetScriptName() == "a") llSetPrimitiveParams(copies(200000, {rules}));"#);
    let others = numbered(5000, |n| format!("script a.lsl as s{n}\n"));
    play(&source(&statements, ""), &others).exits(0).reports("at most 10000000 steps");
}

#[test]
fn a_snapshot_that_is_too_large_is_not_read() {
    let sandbox = Sandbox::new().with("a.lsl", script(""));
    sandbox.run(&["run", "a.lsl", "--save=s"]).exits(0);
    // The file is sparse, and takes no room.
    let file = std::fs::File::options().write(true).open(sandbox.path("s")).unwrap();
    file.set_len((4095 << 20) + 1).unwrap();
    sandbox.run_after(CAP, &["resume", "s"]).exits(4).reports("larger than 4095 MiB");
}
