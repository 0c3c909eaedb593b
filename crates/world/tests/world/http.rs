//! Requests in both directions.

use lslvm_world::*;

use crate::harness::*;

fn client(start: &str) -> String {
    handlers(&format!(
        "state_entry() {{ {start} }}
         http_response(key id, integer status, list meta, string body) {{
            print(llList2CSV([status] + meta + llGetSubString(body, 0, 14)));
         }}"
    ))
}

const GET: &str = "llHTTPRequest(\"http://example.test/\", [], \"\")";

#[test]
fn a_request_is_an_effect_and_its_answer_an_input() {
    three_ways(|stage| {
        stage.start(&client(
            "llHTTPRequest(\"https://example.test/a b\", [HTTP_METHOD, \"post\", HTTP_BODY_MAXLENGTH, 4,
                HTTP_CUSTOM_HEADER, \"X-Note\", \"one\\nHost: two\"], \"data\");",
        ));
        let request = stage.world.open_requests().next().unwrap().clone();
        assert_eq!(stage.effects[0].kind, EffectKind::HttpRequest(Box::new(request.clone())));
        assert_eq!((&*request.method, &*request.url), ("POST", "https://example.test/a%20b"));
        assert!(request.headers.contains(&("X-Note".into(), "one?Host: two".into())));

        let answer =
            Input::HttpResponse { request: request.id, status: 200, body: "abcdef".into() };
        stage.apply(answer.clone());
        stage.expect(&["200, 0, 4, abcd"]);
        assert_eq!(stage.world.apply(answer), Err(InputError::NoRequest(request.id)));
    });
}

#[test]
fn an_open_request_times_out_or_is_ended() {
    three_ways(|stage| {
        stage.start(&client(&format!("{GET}; llSleep(20); {GET};")));
        stage.wait(31.0);
        stage.expect(&["499, The request tim"]);
        stage.apply(Input::EndOpenRequests);
        stage.expect(&["499, The request was"]);
        assert_eq!(stage.settle(), Stop::Idle);
    });
}

#[test]
fn bad_and_hasty_requests_are_not_sent() {
    let mut stage = Stage::new(Way::Straight);
    stage.start(&client(&format!(
        "llHTTPRequest(\"file:///notes\", [], \"\");
         llHTTPRequest(\"http://example.test/\", [HTTP_CUSTOM_HEADER, \"Host\", \"x\"], \"\");
         llHTTPRequest(\"http://example.test/\", [HTTP_METHOD], \"\");
         integer i; for (; i < 4; ++i) print((string)({GET} == NULL_KEY));"
    )));
    stage.wait(5.0);
    stage.expect(&["0", "0", "0", "1"]);
    assert_eq!((stage.notices.len(), stage.world.open_requests().count()), (3, 3));
}

#[test]
fn a_script_serves_its_url_until_it_is_reset() {
    let server = handlers(
        "touch_start(integer n) { llRequestURL(); }
         http_request(key id, string method, string body) {
            if (method == URL_REQUEST_GRANTED) print(body);
            else if (method == \"GET\") {
                llSetContentType(id, CONTENT_TYPE_JSON);
                llHTTPResponse(id, 201, llGetHTTPHeader(id, \"x-query-string\") + llGetHTTPHeader(id, \"x-mine\"));
            }
         }",
    );
    three_ways(|stage| {
        let target = stage.start(&server);
        stage.touch(target);
        let granted = stage.heard().remove(0);
        let (url, _) = stage.world.parse_url(&granted).unwrap();
        let request = |id, method: &str| {
            Input::HttpRequest(Box::new(IncomingRequest {
                id: Key::from_u128(id),
                url,
                method: method.into(),
                path: String::new(),
                query: "q=1".into(),
                headers: vec![
                    ("X-Mine".into(), "!".into()),
                    ("X-Query-String".into(), "forged".into()),
                ],
                body: String::new(),
            }))
        };
        stage.apply(request(1, "GET"));
        stage.apply(request(2, "PUT"));
        stage.wait(26.0);
        let answers = stage.effects.iter().filter_map(|effect| match &effect.kind {
            EffectKind::HttpResponse { status, body, .. } => Some((*status, body.as_str())),
            _ => None,
        });
        assert_eq!(answers.collect::<Vec<_>>(), [(201, "q=1!"), (504, "Script timeout")]);
        stage.apply(Input::Reset { target });
        assert_eq!(stage.world.apply(request(3, "GET")), Err(InputError::NoUrl(url)));
    });
}

#[test]
fn a_long_answer_is_cut_whatever_the_script_asks_for() {
    for (options, heard) in [("", "200, 0, 2048"), ("HTTP_BODY_MAXLENGTH, 99999", "200, 0, 16384")]
    {
        let mut stage = Stage::new(Way::Straight);
        stage.start(&client(&format!(
            "llHTTPRequest(\"http://example.test/\", [{options}], \"\");"
        )));
        let request = stage.world.open_requests().next().unwrap().id;
        stage.apply(Input::HttpResponse { request, status: 200, body: "x".repeat(100_000) });
        stage.expect(&[&format!("{heard}, {}", "x".repeat(15))]);
    }
}

#[test]
fn a_url_takes_only_so_many_requests_and_bytes() {
    let mut stage = Stage::new(Way::Straight);
    stage.start(&handlers(
        "state_entry() { llRequestURL(); }
         http_request(key id, string method, string body) {
            if (method == URL_REQUEST_GRANTED) print(body);
            else if (body) { llHTTPResponse(id, 200, body + body); print((string)llStringLength(body)); }
         }",
    ));
    let granted = stage.heard().remove(0);
    let (url, _) = stage.world.parse_url(&granted).unwrap();
    let request = |id, length| {
        Input::HttpRequest(Box::new(IncomingRequest {
            id: Key::from_u128(id),
            url,
            method: "POST".into(),
            path: String::new(),
            query: String::new(),
            headers: Vec::new(),
            body: "x".repeat(length),
        }))
    };
    stage.apply(request(1, 2 << 20));
    stage.expect(&["1048576"]);
    let answer = &stage.effects[1].kind;
    assert!(matches!(answer, EffectKind::HttpResponse { body, .. } if body.len() == 1 << 20));
    (1..=64).for_each(|id| stage.apply(request(id, 0)));
    let refusal = InputError::Full("open requests to one script", 64);
    assert_eq!(stage.world.apply(request(65, 0)), Err(refusal));
}
