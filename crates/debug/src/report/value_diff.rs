//! What has changed between the values of two scripts, by path. Each object is visited once.

use std::collections::{HashMap, HashSet};

use lslvm_vm::{Compound, Script, Seen};

use super::diff::{Difference, pair_up};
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
    subject: &'r str,
    scripts: [&'a Script; 2],
    found: &'r mut Vec<Difference>,
    trails: Vec<Trail>,
    /// The last is next.
    waiting: Vec<(TrailId, Pair<'a>)>,
    /// For each old object that has been met, the new one that it was met with.
    partners: HashMap<u64, u64>,
    taken: HashSet<u64>,
}

impl<'a, 'r> Comparison<'a, 'r> {
    pub(super) fn new(
        subject: &'r str,
        scripts: [&'a Script; 2],
        found: &'r mut Vec<Difference>,
    ) -> Self {
        let (partners, taken) = Default::default();
        Self { subject, scripts, found, trails: Vec::new(), waiting: Vec::new(), partners, taken }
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
                && is_same_simple_value(old, new)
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
            [Some(Seen::List(old)), Some(Seen::List(new))] => {
                // An insertion moves every later element, which as paths would be noise.
                let is_shifted = old.part_count() != new.part_count()
                    && old.parts().zip(new.parts()).any(|((_, old), (_, new))| {
                        !has_parts(old) && !is_same_simple_value(old, new)
                    });
                if is_shifted { self.report(trail, pair) } else { self.descend(trail, [old, new]) }
            }
            [Some(Seen::Reference(old)), Some(Seen::Reference(new))] if is_alike(old, new) => {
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
        self.found.push(Difference {
            subject: self.subject.to_owned(),
            path: self.path(trail),
            before,
            after,
        });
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

fn is_same_simple_value(old: Seen<'_>, new: Seen<'_>) -> bool {
    !has_parts(old) && !has_parts(new) && fingerprint(old) == fingerprint(new)
}

fn is_alike(old: Compound<'_>, new: Compound<'_>) -> bool {
    let [old, new] =
        [old, new].map(|it| (Seen::Reference(it).type_name(), it.dimensions(), it.summary()));
    old == new
}
