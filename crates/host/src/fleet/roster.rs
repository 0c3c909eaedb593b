//! Who is in the fleet, and who has inherited from those who left.
//!
//! Every host replays the same stream of entries, so all come to the same answers. One entry passes
//! on all of a dead host's objects, however many they are.

use std::collections::HashMap;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::id::{Session, digest};
use crate::store::Tick;
use crate::{HostUrl, ObjectName};

/// Each may be stored twice, and late, to no effect.
#[derive(Serialize, Deserialize)]
pub(crate) enum Entry {
    Join {
        session: Session,
        url: HostUrl,
        lease: Duration,
    },
    /// It wants no more objects.
    Drain(Session),
    /// Its lease has been closed. `clock` is its last known reading.
    Leave {
        session: Session,
        clock: Tick,
    },
    /// Every object that it left has been taken up.
    Settled(Session),
}

#[derive(Clone)]
pub(super) struct Member {
    pub(super) session: Session,
    pub(super) url: HostUrl,
    pub(super) lease: Duration,
    pub(super) is_draining: bool,
}

struct Estate {
    /// Members at the time, so no chain of heirs comes back on itself.
    heirs: Vec<Session>,
    clock: Tick,
}

#[derive(Default)]
pub(super) struct Roster {
    /// How many entries it has seen.
    pub(super) length: u64,
    pub(super) founder: Option<Session>,
    /// Oldest first.
    pub(super) members: Vec<Member>,
    /// Those who have left, and whose objects may not all have been taken up.
    pub(super) unsettled: Vec<Session>,
    estates: HashMap<Session, Estate>,
}

impl Roster {
    pub(super) fn apply(&mut self, entry: Entry) {
        self.length += 1;
        match entry {
            Entry::Join { session, url, lease } => {
                self.founder.get_or_insert(session);
                if self.member(session).is_none() && !self.has_left(session) {
                    self.members.push(Member { session, url, lease, is_draining: false });
                }
            }
            Entry::Drain(session) => {
                self.members
                    .iter_mut()
                    .for_each(|member| member.is_draining |= member.session == session);
            }
            // The last member stays until there is someone to inherit from it.
            Entry::Leave { session, clock }
                if self.member(session).is_some() && self.members.len() > 1 =>
            {
                self.members.retain(|member| member.session != session);
                let all_are_draining = self.members.iter().all(|member| member.is_draining);
                let heirs =
                    self.members.iter().filter(|member| all_are_draining || !member.is_draining);
                let heirs = heirs.map(|member| member.session).collect();
                self.estates.insert(session, Estate { heirs, clock });
                self.unsettled.push(session);
            }
            Entry::Leave { .. } => {}
            Entry::Settled(session) => self.unsettled.retain(|&other| other != session),
        }
    }

    pub(super) fn member(&self, session: Session) -> Option<&Member> {
        self.members.iter().find(|member| member.session == session)
    }

    pub(super) fn has_left(&self, session: Session) -> bool {
        self.estates.contains_key(&session)
    }

    pub(super) fn last_clock(&self, session: Session) -> Option<Tick> {
        self.estates.get(&session).map(|estate| estate.clock)
    }

    /// Who owns an object whose record names `holder`. `None` if this roster is behind.
    pub(super) fn owner(&self, mut holder: Session, name: &ObjectName) -> Option<&Member> {
        while let Some(Estate { heirs, .. }) = self.estates.get(&holder) {
            holder = heirs[(digest(&format!("{holder} {name}")) % heirs.len() as u64) as usize];
        }
        self.member(holder)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;

    fn join(number: u64) -> Entry {
        Entry::Join {
            session: Session(number),
            url: "localhost".parse().unwrap(),
            lease: Duration::ZERO,
        }
    }

    fn leave(number: u64) -> Entry {
        Entry::Leave { session: Session(number), clock: Tick::default() }
    }

    /// How many of 300 objects of host 1 each of hosts 1 to 4 owns.
    fn shares(entries: impl IntoIterator<Item = Entry>) -> [usize; 4] {
        let mut roster = Roster::default();
        entries.into_iter().for_each(|entry| roster.apply(entry));
        let mut shares = [0; 4];
        for index in 0..300 {
            let owner = roster.owner(Session(1), &format!("o{index}").parse().unwrap()).unwrap();
            shares[owner.session.0 as usize - 1] += 1;
        }
        shares
    }

    #[test]
    fn an_estate_is_shared_among_those_who_are_not_draining() {
        let [dead, second, third, drained] =
            shares([join(1), join(2), join(3), join(4), Entry::Drain(Session(4)), leave(1)]);
        assert_eq!((dead, drained), (0, 0));
        assert!(second > 100 && third > 100, "{second} and {third}");
    }

    #[test]
    fn hosts_that_bury_each_other_leave_an_owner() {
        assert_eq!(shares([join(1), join(2), leave(1), leave(2)]), [0, 300, 0, 0]);
        assert_eq!(
            shares([join(1), join(2), leave(1), leave(2), join(3), leave(2)]),
            [0, 0, 300, 0]
        );
    }

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

        #[test]
        fn whatever_the_entries_an_object_has_one_owner(
            entries in prop::collection::vec((0..4, 1..=4_u64), 0..20),
        ) {
            let entries = entries.into_iter().map(|(kind, number)| match kind {
                0 => join(number),
                1 => leave(number),
                2 => Entry::Drain(Session(number)),
                _ => Entry::Settled(Session(number)),
            });
            prop_assert_eq!(shares([join(1)].into_iter().chain(entries)).iter().sum::<usize>(), 300);
        }
    }

    #[test]
    fn a_late_entry_brings_nobody_back() {
        assert_eq!(shares([join(1), join(2), leave(1), join(1), leave(1)]), [0, 300, 0, 0]);
    }
}
