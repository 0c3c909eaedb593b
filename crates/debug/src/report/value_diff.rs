//! What has changed between the values of two scripts, by path. Each object is visited once.

use std::collections::{HashMap, HashSet};

use lslvm_vm::{Compound, Script, Seen};

use super::diff::{Difference, Subject, pair_up};
use super::fingerprint::address_if_large;
use super::literal::label;
use super::{Outliner, fingerprint};

/// A longer path is shown by its two ends.
const MAX_PATH_PARTS: usize = 24;
/// About how much of a changed value is shown.
const MAX_VALUE_BYTES: usize = 1 << 10;

/// A position in `Comparison::trails`.
#[derive(Clone, Copy)]
struct TrailId(usize);

/// The last part of a path. Paths share their beginnings.
struct Trail {
    part: String,
    before: Option<TrailId>,
    variable: TrailId,
}

type Pair<'a> = [Option<Seen<'a>>; 2];

pub(super) struct Comparison<'a, 'r> {
    subject: Subject<'r>,
    scripts: [&'a Script; 2],
    found: &'r mut Vec<Difference>,
    trails: Vec<Trail>,
    /// The last is next.
    waiting: Vec<(TrailId, Pair<'a>)>,
    /// For each old object that has been met, the new one that it was met with.
    partners: HashMap<u64, u64>,
    taken: HashSet<u64>,
    /// Of large values, by their addresses.
    verdicts: HashMap<(u64, u64), bool>,
    walked_lists: HashSet<(u64, u64)>,
}

impl<'a, 'r> Comparison<'a, 'r> {
    pub(super) fn new(
        subject: Subject<'r>,
        scripts: [&'a Script; 2],
        found: &'r mut Vec<Difference>,
    ) -> Self {
        let (trails, waiting, partners, taken, verdicts, walked_lists) = Default::default();
        Self { subject, scripts, found, trails, waiting, partners, taken, verdicts, walked_lists }
    }

    pub(super) fn variables(&mut self, variables: [Vec<(String, Seen<'a>)>; 2]) {
        self.queue(None, variables);
        while let Some((trail, pair)) = self.waiting.pop() {
            self.compare(trail, pair);
        }
    }

    fn queue(&mut self, before: Option<TrailId>, parts: [Vec<(String, Seen<'a>)>; 2]) {
        for pair in pair_up(parts, |(name, _)| name.clone()).into_iter().rev() {
            let values = [0, 1].map(|side| pair[side].as_ref().map(|(_, seen)| *seen));
            if let [Some(old), Some(new)] = values
                && !has_parts(old)
                && self.look_alike(old, new)
            {
                continue;
            }
            let id = TrailId(self.trails.len());
            let part = pair.into_iter().flatten().next().map(|(name, _)| name).unwrap_or_default();
            let variable = before.map_or(id, |before| self.trails[before.0].variable);
            self.trails.push(Trail { part, before, variable });
            self.waiting.push((id, values));
        }
    }

    fn compare(&mut self, trail: TrailId, pair: Pair<'a>) {
        match pair {
            [Some(old @ Seen::List(_)), Some(new @ Seen::List(_))]
                if addresses(old, new).is_some_and(|it| !self.walked_lists.insert(it)) =>
            {
                if !self.look_alike(old, new) {
                    self.report(trail, pair);
                }
            }
            [Some(Seen::List(old)), Some(Seen::List(new))] => {
                // An insertion moves every later element, which as paths would be noise.
                let is_shifted = old.part_count() != new.part_count()
                    && old
                        .parts()
                        .zip(new.parts())
                        .any(|((_, old), (_, new))| !has_parts(old) && !self.look_alike(old, new));
                if is_shifted { self.report(trail, pair) } else { self.descend(trail, [old, new]) }
            }
            [Some(Seen::Reference(old)), Some(Seen::Reference(new))]
                if have_one_shape(old, new) =>
            {
                match self.partners.get(&old.identity()) {
                    Some(partner) if *partner == new.identity() => {}
                    None if self.taken.insert(new.identity()) => {
                        self.partners.insert(old.identity(), new.identity());
                        self.descend(trail, [old, new]);
                    }
                    _ => self.report(trail, pair),
                }
            }
            _ => self.report(trail, pair),
        }
    }

    /// Whether they are equal, if any reference is taken to equal any other of its type.
    fn look_alike(&mut self, old: Seen<'a>, new: Seen<'a>) -> bool {
        if old.type_name() != new.type_name() {
            return false;
        }
        let addresses = addresses(old, new);
        if let Some(known) = addresses.and_then(|it| self.verdicts.get(&it)) {
            return *known;
        }
        let verdict = match (old, new) {
            (Seen::Reference(_), Seen::Reference(_)) => true,
            (Seen::List(old), Seen::List(new)) => {
                let mut parts = old.parts().zip(new.parts());
                old.part_count() == new.part_count()
                    && parts.all(|((_, old), (_, new))| self.look_alike(old, new))
            }
            (Seen::String(old), Seen::String(new)) | (Seen::Key(old), Seen::Key(new)) => old == new,
            _ => fingerprint(old) == fingerprint(new),
        };
        self.verdicts.extend(addresses.map(|it| (it, verdict)));
        verdict
    }

    fn descend(&mut self, trail: TrailId, compounds: [Compound<'a>; 2]) {
        let dialect = self.scripts[0].executable().program().dialect;
        let parts = |it: Compound<'a>| {
            it.parts().map(|(own, seen)| (label(it, own, dialect), seen)).collect()
        };
        self.queue(Some(trail), compounds.map(parts));
    }

    fn report(&mut self, trail: TrailId, pair: Pair<'a>) {
        let show = |side: usize| {
            pair[side]
                .map(|seen| Outliner::clipped_line(self.scripts[side], Some(seen), MAX_VALUE_BYTES))
        };
        let (before, mut after) = (show(0), show(1));
        if before == after && pair.iter().all(|it| matches!(it, Some(Seen::Reference(_)))) {
            after = after.map(|it| format!("another {it}"));
        }
        self.found.push(self.subject.differs(self.path(trail), [before, after]));
    }

    fn path(&self, id: TrailId) -> String {
        let trails =
            std::iter::successors(Some(&self.trails[id.0]), |it| Some(&self.trails[it.before?.0]));
        let ends: Vec<_> = trails.take(MAX_PATH_PARTS).collect();
        let tail: String = ends.iter().rev().map(|trail| trail.part.as_str()).collect();
        match ends.last().filter(|first| first.before.is_some()) {
            Some(first) => format!("{}…{tail}", self.trails[first.variable.0].part),
            None => tail,
        }
    }
}

const fn has_parts(seen: Seen<'_>) -> bool {
    matches!(seen, Seen::List(_) | Seen::Reference(_))
}

/// `None` unless both are large.
fn addresses(old: Seen<'_>, new: Seen<'_>) -> Option<(u64, u64)> {
    address_if_large(old).zip(address_if_large(new))
}

fn have_one_shape(old: Compound<'_>, new: Compound<'_>) -> bool {
    let [old, new] =
        [old, new].map(|it| (Seen::Reference(it).type_name(), it.dimensions(), it.summary()));
    old == new
}
