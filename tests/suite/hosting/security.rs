//! Who is let in, and with what.

use std::fs;

use lslvm_host::{FaultKind, HostUrl, Trust};
use lslvm_rig::{COUNTER, Host, TOKEN, eventually, name, snapshot};

use super::{authorised, host, lslvm, raw};
use crate::support::Sandbox;

#[test]
fn every_route_but_health_needs_the_token() {
    let host = host();
    host.deploy("tally", &[COUNTER]);
    let routes = [
        "GET /metrics",
        "GET /v1/objects",
        "GET /v1/objects/tally",
        "PUT /v1/objects/new",
        "DELETE /v1/objects/tally",
        "POST /v1/objects/tally/events",
        "GET /v1/objects/tally/log",
        "GET /v1/objects/tally/snapshot",
        "PUT /v1/objects/tally/scripts",
        "POST /v1/objects/tally/migrate",
        "POST /v1/drain",
        "PUT /v1/programs/00",
        "POST /v1/handovers/new",
        "PUT /v1/handovers/new/0-0-0",
        "GET /health/../metrics",
    ];
    let near_miss = format!("Authorization: Bearer {TOKEN}x\r\n");
    for route in routes {
        for headers in ["", "Authorization: Bearer \r\n", &near_miss] {
            assert_eq!(raw(&host, route, headers, b"").0, 401, "{route}");
        }
    }
    assert_eq!(raw(&host, "GET /health", "", b"").0, 200);
    assert_eq!(raw(&host, "GET /v2/objects", &authorised(), b"").0, 404);
    assert_eq!(host.runs("tally"), Some(true));
    assert!(!host.log().contains(TOKEN));
    host.log().lines().for_each(|line| {
        assert!(serde_json::from_str::<serde_json::Value>(line).unwrap()["event"].is_string())
    });
}

#[cfg(unix)]
#[test]
fn with_no_token_a_host_makes_one_that_only_its_owner_can_read() {
    use std::os::unix::fs::PermissionsExt;
    let host = Host::new(lslvm(), &[]);
    host.start_after("unset LSLVM_TOKEN");
    host.restart();
    for file in ["data/token", "data/host.redb"] {
        assert_eq!(host.path(file).metadata().unwrap().permissions().mode() & 0o777, 0o600);
    }
    let token = fs::read_to_string(host.path("data/token")).unwrap();
    host.kill();
    host.restart();
    assert_eq!(host.client.list(None).unwrap_err().kind, FaultKind::Unauthorized);
    let sandbox = Sandbox::new().with("token", &token);
    sandbox.run(&["ps", "--host", &host.url.to_string(), "--token-file", "token"]).exits(0);
    assert!(!host.log().contains(token.trim()));
}

#[test]
fn uploads_are_limited_and_verified() {
    let host = host();
    let put = |path: &str, body: &[u8]| raw(&host, &format!("PUT /v1/{path}"), &authorised(), body);
    let (sound, claim) = (snapshot(&[COUNTER]), authorised() + "Content-Length: 999999999999\r\n");
    assert_eq!(raw(&host, "PUT /v1/objects/big", &claim, b"").0, 413);
    for bad_name in ["..", "..%2fup", "a*"] {
        assert_eq!(put(&format!("objects/{bad_name}"), &sound).0, 400);
    }
    let mut damaged = sound.clone();
    damaged[100] ^= 1;
    assert!(put("objects/a", &damaged).1.contains("damaged"));
    assert!(put("objects/a", COUNTER.as_bytes()).1.contains("not an lslvm snapshot"));
    let world = lslvm_world::World::load(&sound).unwrap();
    let program = world.programs().next().unwrap();
    assert!(
        put(&format!("programs/{}", "0".repeat(64)), program.bytes())
            .1
            .contains("does not match its hash")
    );
    assert_eq!(put(&format!("programs/{}", program.id()), b"junk").0, 400);
    assert_eq!(raw(&host, "POST /v1/objects/a/events", &authorised(), b"{").0, 400);
    assert_eq!(host.metric("objects"), 0);
}

#[test]
fn a_data_folder_has_one_host() {
    let host = host();
    let arguments =
        ["serve", "--listen", "127.0.0.1:0", "--data", host.path("data").to_str().unwrap()]
            .map(str::to_owned);
    Sandbox::new()
        .run(&arguments.each_ref().map(String::as_str))
        .exits(4)
        .reports("another host has it open");
}

#[test]
fn listening_beyond_loopback_needs_flags() {
    // The port is taken, so nothing would listen even if the guard failed.
    let taken = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let address = format!("0.0.0.0:{}", taken.local_addr().unwrap().port());
    let serve = ["serve", "--data", "data", "--listen", &address];
    Sandbox::new().run(&serve).exits(2).reports("--insecure-http");
    let nats = format!("nats://{}", taken.local_addr().unwrap());
    let in_fleet = [&serve[..], &["--insecure-http", "--cluster", &nats]].concat();
    Sandbox::new().run(&in_fleet).exits(2).reports("give --url");
}

#[test]
fn an_object_moves_over_tls_only_to_a_target_that_is_trusted() {
    let identity = rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()]).unwrap();
    let sandbox = Sandbox::new()
        .with("cert", identity.cert.pem())
        .with("key", identity.signing_key.serialize_pem());
    let [cert, key] = ["cert", "key"].map(|file| sandbox.path(file).display().to_string());
    let target = Host::start(lslvm(), &["--tls-cert", &cert, "--tls-key", &key]);
    let url: HostUrl = target.url.to_string().replace("http:", "https:").parse().unwrap();
    let (wary, trusting) = (host(), Host::start(lslvm(), &["--tls-ca", &cert]));
    wary.deploy("tally", &[COUNTER]);
    assert!(wary.migrate("tally", &url).unwrap_err().message.contains("see --tls-ca"));
    wary.migrate("tally", &trusting.url).unwrap();
    trusting.migrate("tally", &url).unwrap();

    let client = Trust::new(Some(&sandbox.path("cert")))
        .unwrap()
        .client(url.clone(), TOKEN.parse().unwrap());
    assert_eq!(eventually("it answers", || client.status(&name("tally")).ok()).host, url);
    assert!(target.client.list(None).is_err(), "it answers plain HTTP");
    let swapped = ["--listen", "127.0.0.1:0", "--tls-cert", "key", "--tls-key", "cert"];
    let serve = [&["serve", "--data", "data"], &swapped[..]].concat();
    sandbox.run(&serve).exits(4).reports("cannot use key: it holds no certificate");
}
