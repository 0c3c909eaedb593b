//! Every fault at every step of a handover, under a stream of events.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::Duration;

use lslvm_host::FaultKind;
use lslvm_rig::{COUNTER, Counter, Fate, Host, Leg, Proxy, Step, eventually, soak};

use super::{host, lslvm};

#[derive(Clone, Copy, Debug)]
enum Fault {
    /// The message in the proxy goes on all the same.
    Kill {
        source: bool,
        target: bool,
    },
    Message(Fate),
}

fn at_every_step(fault: Fault) {
    let (source, target) = (Arc::new(host()), Arc::new(host()));
    for step in [Step::Propose, Step::Program, Step::Offer, Step::Settle, Step::Forget] {
        for leg in [Leg::Request, Leg::Answer] {
            // A source asks for the verdict when the offer was lost, and when its answer was.
            let losses: &[_] = if step == Step::Settle {
                &[Some(Leg::Request), Some(Leg::Answer)]
            } else {
                &[None]
            };
            for &lost in losses {
                move_with(fault, (step, leg), lost, &source, &target);
            }
        }
    }
}

fn move_with(
    fault: Fault,
    moment: (Step, Leg),
    lost: Option<Leg>,
    source: &Arc<Host>,
    target: &Arc<Host>,
) {
    let name: String =
        format!("{moment:?}{lost:?}").chars().filter(char::is_ascii_alphabetic).collect();
    // The comment makes it a program that the target lacks.
    source.deploy(&name, &[&format!("{COUNTER} // {name}")]);
    let counter = Counter::start(&name, &[&source.client, &target.client]);
    counter.await_progress();

    let (proxy, is_armed, (struck, has_struck)) =
        (Proxy::before(&target.url), AtomicBool::new(true), mpsc::channel());
    let hosts = [Arc::clone(source), Arc::clone(target)];
    proxy.judge_by(move |step, leg| {
        if (step, Some(leg)) == (Step::Offer, lost) {
            return Fate::Keep;
        }
        if (step, leg) != moment || !is_armed.swap(false, Ordering::SeqCst) {
            return Fate::Pass;
        }
        let fate = match fault {
            Fault::Message(fate) => fate,
            Fault::Kill { source, target } => {
                hosts
                    .iter()
                    .zip([source, target])
                    .filter(|it| it.1)
                    .for_each(|(host, _)| host.kill());
                Fate::Pass
            }
        };
        struck.send(()).unwrap();
        fate
    });
    let outcome = thread::scope(|scope| {
        let attempt = scope.spawn(|| source.migrate(&name, &proxy.url));
        eventually("the fault has struck", || has_struck.try_recv().ok());
        source.restart();
        target.restart();
        attempt.join().unwrap()
    });

    let has_stayed = eventually("the source has the verdict", || source.runs(&name));
    proxy.deliver_late();
    counter.finish();
    assert_eq!(
        (source.runs(&name), target.runs(&name)),
        (Some(has_stayed), Some(!has_stayed)),
        "{name}"
    );
    match outcome {
        Ok(_) => assert!(!has_stayed, "{name}"),
        Err(error) if error.kind == FaultKind::Refused => assert!(has_stayed, "{name}"),
        Err(error) => assert!(error.kind.is_in_doubt(), "{name}: {error}"),
    }
}

#[test]
fn the_source_is_killed() {
    at_every_step(Fault::Kill { source: true, target: false });
}

#[test]
fn the_target_is_killed() {
    at_every_step(Fault::Kill { source: false, target: true });
}

#[test]
fn both_are_killed() {
    at_every_step(Fault::Kill { source: true, target: true });
}

#[test]
fn a_message_is_lost() {
    at_every_step(Fault::Message(Fate::Drop));
}

#[test]
fn a_message_is_slow() {
    at_every_step(Fault::Message(Fate::Delay(Duration::from_millis(50))));
}

#[test]
fn a_message_comes_when_all_is_over() {
    at_every_step(Fault::Message(Fate::Keep));
}

#[test]
fn a_short_soak() {
    let soaked = soak(lslvm(), 20, 1);
    assert!(soaked.kills > 0 && soaked.events > 0, "{soaked:?}");
}
