//! Tests that speak to JetStream themselves. `cargo xtask fleet` runs these.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;
use std::time::Duration;

use lslvm_rig::{COUNTER, Nats, event, eventually, name};
use serde_json::Value;

use super::lslvm;

/// Sends all the messages before it reads any answer. Each is a subject, a header or none, and a body.
fn ask_at_once(port: u16, messages: &[(String, Option<String>, String)]) -> Vec<Value> {
    let mut text = "CONNECT {\"headers\":true,\"verbose\":false}\r\nSUB answers 1\r\n".to_owned();
    for (subject, header, body) in messages {
        let head = format!(
            "NATS/1.0\r\n{}\r\n",
            header.as_ref().map_or(String::new(), |it| format!("{it}\r\n"))
        );
        text += &format!(
            "HPUB {subject} answers {} {}\r\n{head}{body}\r\n",
            head.len(),
            head.len() + body.len()
        );
    }
    let mut socket = TcpStream::connect(("127.0.0.1", port)).unwrap();
    socket.set_read_timeout(Some(Duration::from_secs(30))).unwrap();
    socket.write_all(text.as_bytes()).unwrap();
    let lines =
        BufReader::new(socket).lines().map(Result::unwrap).filter(|line| line.starts_with('{'));
    lines.take(messages.len()).map(|line| serde_json::from_str(&line).unwrap()).collect()
}

/// What fleets assume of it.
#[test]
#[ignore = "needs nats-server"]
fn of_many_writes_to_a_new_subject_one_wins_and_a_late_write_loses() {
    let nats = Nats::start(3, &[]);
    // It makes the streams.
    let host = nats.host(lslvm(), &[]);
    eventually("the fleet works", || host.client.list(None).ok());
    let write = |expected: u64, times| {
        let header = format!("Nats-Expected-Last-Subject-Sequence: {expected}");
        let answers = ask_at_once(
            nats.ports[0],
            &vec![("lslvm.objects.x".to_owned(), Some(header), "v".to_owned()); times],
        );
        let (stored, refused): (Vec<_>, Vec<_>) =
            answers.into_iter().partition(|it| it["error"].is_null());
        assert!(refused.iter().all(|it| it["error"]["err_code"] == 10071), "{refused:?}");
        stored.iter().map(|it| it["seq"].as_u64().unwrap()).collect::<Vec<_>>()
    };
    let [first] = write(0, 50)[..] else { panic!("not exactly one write has won") };
    let [second] = write(first, 1)[..] else { panic!("a timely write has lost") };
    assert!(write(first, 1).is_empty());

    // Whichever server is asked, a read sees the write, and only the latest is kept.
    for &port in &nats.ports {
        let read = |query: String| ("$JS.API.STREAM.MSG.GET.lslvm_objects".to_owned(), None, query);
        let latest = ask_at_once(port, &[read(r#"{"last_by_subj":"lslvm.objects.*"}"#.to_owned())]);
        assert_eq!(latest[0]["message"]["seq"], second);
        assert!(
            ask_at_once(port, &[read(format!(r#"{{"seq":{first}}}"#))])[0]["message"].is_null()
        );
    }
}

#[test]
#[ignore = "needs nats-server"]
fn junk_in_the_streams_harms_no_other_object_and_can_be_removed() {
    let nats = Nats::start(1, &[]);
    let host = nats.host(lslvm(), &[]);
    host.deploy("tally", &[COUNTER]);
    let junk = |subject: &str| (format!("lslvm.{subject}"), None, "junk".to_owned());
    ask_at_once(nats.ports[0], &["objects.broken", "objects.-", "leases.0.1"].map(junk));
    let errors =
        || Vec::from_iter(host.client.list(None).unwrap().objects.into_iter().map(|it| it.error));
    assert_eq!(errors(), [Some("the data does not match its checksum".to_owned()), None]);
    assert!(host.send("broken", &event(1)).unwrap_err().message.contains("remove --force"));
    host.client.remove(&name("broken"), true).unwrap();
    assert_eq!(errors(), [None]);
    host.send("tally", &event(1)).unwrap();
    assert_eq!(host.said("tally", 1), ["1 1"]);
}
