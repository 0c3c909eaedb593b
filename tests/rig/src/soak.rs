//! Moves a counter round three hosts, with kills and lost messages at random.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use crate::{COUNTER, Counter, Fate, Host, Leg, Proxy, Step, eventually};

const NAME: &str = "counter";

#[derive(Debug, Default)]
pub struct Soaked {
    pub moves: u64,
    /// Attempts after which the object was where it had been.
    pub refusals: u64,
    pub kills: u64,
    pub messages_lost: u64,
    pub events: u64,
}

/// SplitMix64.
struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let bits = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((bits ^ bits >> 31) % bound as u64) as usize
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }
}

/// The seed chooses the targets and the faults. Where a timed kill falls also depends on the machine.
pub fn soak(lslvm: &Path, moves: u64, seed: u64) -> Soaked {
    let hosts = [(); 3].map(|()| Arc::new(Host::start(lslvm, &["--threads", "1"])));
    let proxies = hosts.each_ref().map(|host| Proxy::before(&host.url));
    hosts[0].deploy(NAME, &[COUNTER]);
    let counter = Counter::start(NAME, &hosts.each_ref().map(|host| &host.client));
    let (mut random, mut tally, mut source) = (Random(seed), Soaked::default(), 0);
    while tally.moves < moves {
        assert!(tally.refusals <= 10 * moves, "hardly any move succeeds");
        let target = (source + 1 + random.below(2)) % hosts.len();
        let (proxy, victim) =
            (&proxies[target], Arc::clone(&hosts[random.pick(&[source, target])]));
        let moment = (
            random.pick(&[Step::Propose, Step::Offer, Step::Offer, Step::Forget]),
            random.pick(&[Leg::Request, Leg::Answer]),
        );
        let (fault, delay) = (random.below(6), Duration::from_micros(random.below(8_000) as u64));
        let fate = random.pick(&[Fate::Drop, Fate::Keep]);
        let (is_armed, doomed) = (Arc::new(AtomicBool::new(fault < 2)), Arc::clone(&victim));
        let trigger = Arc::clone(&is_armed);
        // A kill in the judge is over before the hosts are started again.
        let judging = Arc::new(std::sync::Mutex::new(()));
        let judge_lock = Arc::clone(&judging);
        proxy.judge_by(move |step, leg| {
            let _judging = judge_lock.lock().unwrap();
            match (step, leg) == moment && trigger.swap(false, Ordering::SeqCst) {
                true if fault == 0 => doomed.kill(),
                true => return fate,
                false => {}
            }
            Fate::Pass
        });
        let revive = || {
            let _judging = judging.lock().unwrap();
            hosts.iter().for_each(|host| host.restart());
        };
        thread::scope(|scope| {
            let attempt = scope.spawn(|| hosts[source].migrate(NAME, &proxy.url));
            if fault == 2 {
                thread::sleep(delay);
                victim.kill();
            }
            eventually("the attempt is over", || {
                revive();
                attempt.is_finished().then_some(())
            });
        });
        let has_struck = fault < 2 && !is_armed.swap(false, Ordering::SeqCst);
        tally.kills += u64::from(fault == 2 || has_struck && fault == 0);
        tally.messages_lost += u64::from(has_struck && fault == 1);
        revive();
        let owner = sole_owner(&hosts, source);
        proxy.deliver_late();
        assert_eq!(sole_owner(&hosts, source), owner, "a late message changed the outcome");
        *(if owner == source { &mut tally.refusals } else { &mut tally.moves }) += 1;
        source = owner;
        counter.check();
    }
    Soaked { events: counter.finish(), ..tally }
}

/// Waits until the source knows the outcome. Then exactly one host must run the object.
fn sole_owner(hosts: &[Arc<Host>], source: usize) -> usize {
    eventually("the source has the verdict", || hosts[source].runs(NAME));
    let runs = |&index: &usize| eventually("a host answers", || hosts[index].runs(NAME));
    let owners: Vec<_> = (0..hosts.len()).filter(runs).collect();
    assert_eq!(owners.len(), 1, "the object runs on hosts {owners:?}");
    owners[0]
}
