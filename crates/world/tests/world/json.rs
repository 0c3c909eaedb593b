//! Every kind and field of `--output json`. Releases may add to them, and do nothing else.

use lslvm_world::*;
use serde_json::{Value, json};

use crate::harness::{OWNER, Stage, Way, entry, handlers};

const COMMON_FIELDS: [&str; 4] = ["time", "speaker", "key", "script"];

fn own_fields(effect: &Effect) -> Value {
    let mut line = effect.to_json();
    line.as_object_mut().unwrap().retain(|field, _| !COMMON_FIELDS.contains(&field.as_str()));
    line
}

fn last_effect_of(statement: &str) -> Effect {
    let mut stage = Stage::new(Way::Straight);
    stage.start(&entry(&format!("key owner = llGetOwner(); {statement}")));
    stage.effects.pop().unwrap()
}

#[test]
fn every_line_says_when_and_who() {
    let mut stage = Stage::new(Way::Straight);
    let prim = stage.start(&handlers("money(key payer, integer amount) { print(\"thanks\"); }"));
    stage.wait(1.5);
    stage.act(OWNER, Action::Pay { prim, amount: 5 });
    let [time, later] = [0, 1].map(|index| stage.effects[index].time.as_secs_f64());
    assert!((1.5..1.501).contains(&time));
    let expected = [
        json!({
            "time": time, "speaker": "Test Owner", "key": OWNER, "script": null,
            "kind": "payment", "to": prim, "amount": 5,
        }),
        json!({
            "time": later, "speaker": "Box", "key": prim, "script": "a",
            "kind": "print", "text": "thanks",
        }),
    ];
    assert_eq!(Vec::from_iter(stage.effects.iter().map(Effect::to_json)), expected);
}

#[test]
fn each_kind_has_its_fields() {
    let to = "a11ce000-0000-4000-8000-000000000001";
    for (statement, expected) in [
        (r#"llWhisper(1, "a");"#, json!({ "kind": "whisper", "channel": 1, "text": "a" })),
        (r#"llSay(1, "a");"#, json!({ "kind": "say", "channel": 1, "text": "a" })),
        (r#"llShout(1, "a");"#, json!({ "kind": "shout", "channel": 1, "text": "a" })),
        (r#"llRegionSay(1, "a");"#, json!({ "kind": "region_say", "channel": 1, "text": "a" })),
        (
            r#"llRegionSayTo(owner, 1, "a");"#,
            json!({ "kind": "region_say_to", "to": to, "channel": 1, "text": "a" }),
        ),
        (r#"llOwnerSay("a");"#, json!({ "kind": "owner_say", "text": "a" })),
        (
            r#"llInstantMessage(owner, "a");"#,
            json!({ "kind": "instant_message", "to": to, "text": "a" }),
        ),
        (
            r#"llMessageLinked(LINK_SET, 2, "a", "b");"#,
            json!({ "kind": "link_message", "link": -1, "number": 2, "text": "a", "id": "b" }),
        ),
        (
            r#"llDialog(owner, "a", ["b"], 1);"#,
            json!({ "kind": "dialog", "to": to, "channel": 1, "text": "a", "buttons": ["b"] }),
        ),
        (
            r#"llTextBox(owner, "a", 1);"#,
            json!({ "kind": "text_box", "to": to, "channel": 1, "text": "a" }),
        ),
        (
            "llRequestPermissions(owner, PERMISSION_DEBIT);",
            json!({ "kind": "permission_request", "to": to, "permissions": 2 }),
        ),
        (
            r#"llParticleSystem([1, 2.5, llPow(10, 999), "a", <1, 2, 3>, <1, 2, 3, 4>]);"#,
            json!({ "kind": "call", "function": "llParticleSystem", "arguments": [[
                1, 2.5, null, "a", { "x": 1.0, "y": 2.0, "z": 3.0 },
                { "x": 1.0, "y": 2.0, "z": 3.0, "s": 4.0 },
            ]] }),
        ),
    ] {
        assert_eq!(own_fields(&last_effect_of(statement)), expected);
    }
}

#[test]
fn requests_and_responses_have_their_fields() {
    let mut effect = last_effect_of(r#"llHTTPRequest("http://localhost/", [], "a");"#);
    let EffectKind::HttpRequest(request) = &mut effect.kind else { panic!("{effect}") };
    request.headers.truncate(1);
    let request = request.id;
    let expected = json!({
        "kind": "http_request", "request": request, "method": "GET", "url": "http://localhost/",
        "headers": [["Content-Type", "text/plain; charset=utf-8"]], "body": "a",
    });
    assert_eq!(own_fields(&effect), expected);

    let (content_type, body) = ("text/html".to_owned(), "b".to_owned());
    effect.kind = EffectKind::HttpResponse { request, status: 200, content_type, body };
    let expected = json!({
        "kind": "http_response", "request": request, "status": 200, "content_type": "text/html",
        "body": "b",
    });
    assert_eq!(own_fields(&effect), expected);
}
