//! Which objects wait for a time or for chat. One that waits for neither is not here at all.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use crate::ObjectName;
use crate::store::{Tick, Watch};

#[derive(Default)]
pub(crate) struct Watchlist {
    watches: HashMap<ObjectName, Watch>,
    agenda: BTreeSet<(Tick, ObjectName)>,
    listeners: BTreeMap<i32, BTreeSet<ObjectName>>,
}

impl Watchlist {
    pub(crate) fn get(&self, name: &ObjectName) -> Watch {
        self.watches.get(name).cloned().unwrap_or_default()
    }

    pub(crate) fn set(&mut self, name: &ObjectName, watch: Watch) {
        let old = self.watches.remove(name).unwrap_or_default();
        if let Some(due) = old.due {
            self.agenda.remove(&(due, name.clone()));
        }
        self.agenda.extend(watch.due.map(|due| (due, name.clone())));
        if old.channels != watch.channels {
            for channel in old.channels {
                let listeners = self.listeners.entry(channel).or_default();
                listeners.remove(name);
                if listeners.is_empty() {
                    self.listeners.remove(&channel);
                }
            }
            for &channel in &watch.channels {
                self.listeners.entry(channel).or_default().insert(name.clone());
            }
        }
        if watch != Watch::default() {
            self.watches.insert(name.clone(), watch);
        }
    }

    pub(crate) fn next_due(&self) -> Option<Tick> {
        self.agenda.first().map(|&(due, _)| due)
    }

    /// An object whose time has come. It stays a listener.
    pub(crate) fn take_due(&mut self, now: Tick) -> Option<ObjectName> {
        let (_, name) = self.agenda.first().filter(|(due, _)| *due <= now)?.clone();
        self.set(&name, Watch { due: None, ..self.get(&name) });
        Some(name)
    }

    pub(crate) fn listeners(&self, channel: i32) -> Vec<ObjectName> {
        self.listeners.get(&channel).into_iter().flatten().cloned().collect()
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn a_new_watch_replaces_the_old_and_an_empty_one_leaves_nothing() {
        let at = |seconds| Tick::default().after(Duration::from_secs(seconds));
        let (mut list, name) = (Watchlist::default(), "door".parse().unwrap());
        list.set(&name, Watch { due: Some(at(1)), channels: vec![1, 2] });
        list.set(&name, Watch { due: Some(at(5)), channels: vec![2] });
        assert_eq!((list.take_due(at(4)), list.listeners(1)), (None, vec![]));
        assert_eq!(list.take_due(at(5)).as_ref(), Some(&name));
        assert_eq!((list.next_due(), list.listeners(2)), (None, vec![name.clone()]));
        list.set(&name, Watch::default());
        assert!(list.watches.is_empty() && list.listeners.is_empty());
    }
}
