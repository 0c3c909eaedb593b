//! Everything that must be true of stored contents before any of them enters a world.

use hashbrown::HashSet;

use super::stored::{Contents, StoredObject, StoredScript};
use crate::Key;
use crate::limits::{
    MAX_ANIMATIONS, MAX_DELAYED_EVENTS, MAX_LINKS, MAX_LISTENS, MAX_OPEN_DIALOGS,
    MAX_OPEN_REQUESTS, MAX_URLS,
};
use crate::rules::Rules;
use crate::scene::first_repeated;
use crate::time::Time;

pub(super) fn ensure(holds: bool, otherwise: &str) -> Result<(), String> {
    if holds { Ok(()) } else { Err(otherwise.to_owned()) }
}

impl Contents<'_> {
    /// Those of the prims and the scripts.
    fn keys(&self) -> impl Iterator<Item = Key> {
        let prims = self.objects.iter().flat_map(|object| &object.prims).map(|prim| prim.key);
        prims.chain(self.scripts.iter().map(|script| script.key))
    }

    pub(super) fn check(&self) -> Result<(), String> {
        let mut keys = HashSet::new();
        let avatars = || self.avatars.iter().map(|avatar| avatar.key);
        if let Some(key) = self.keys().chain(avatars()).find(|&it| it.is_null() || !keys.insert(it))
        {
            return Err(format!("the key {key} is null or is used twice"));
        }
        ensure(self.programs.is_sorted_by(|a, b| a < b), "its programs are out of order")?;
        for avatar in &self.avatars {
            let longest = avatar.animations.len().max(avatar.overrides.len());
            ensure(longest <= MAX_ANIMATIONS, "an avatar has too many animations")?;
            ensure(avatar.dialogs.len() <= MAX_OPEN_DIALOGS, "an avatar has too many dialogs")?;
        }

        let avatars = avatars().collect();
        self.objects.iter().try_for_each(|object| self.check_object(object, &avatars))?;
        let sitters = self.objects.iter().flat_map(|object| &object.extras.sitters);
        let twice = first_repeated(sitters.map(|sitter| sitter.avatar));
        ensure(twice.is_none(), "an avatar sits in two places")?;

        let prims: HashSet<_> =
            self.objects.iter().flat_map(|it| &it.prims).map(|it| it.key).collect();
        let mut names = HashSet::new();
        for script in &self.scripts {
            ensure(prims.contains(&script.prim), "a script is in no prim")?;
            ensure(names.insert((script.prim, &script.name)), "two scripts have one name")?;
            ensure((script.program as usize) < self.programs.len(), "a script has no program")?;
            check_script(script)?;
        }
        let is_script = |&position: &u32| (position as usize) < self.scripts.len();
        let is_queue =
            self.ready.iter().all(is_script) && first_repeated(self.ready.iter()).is_none();
        ensure(is_queue, "the ready queue is not a list of distinct scripts")
    }

    fn check_object(&self, object: &StoredObject, avatars: &HashSet<Key>) -> Result<(), String> {
        ensure(
            (1..=MAX_LINKS).contains(&object.prims.len()),
            "an object has no prims or too many",
        )?;
        for prim in &object.prims {
            prim.properties.check()?;
            prim.inventory.check()?;
        }
        for sitter in &object.extras.sitters {
            ensure(avatars.contains(&sitter.avatar), "a sitter is no avatar")?;
            ensure(object.prims.iter().any(|it| it.key == sitter.prim), "a seat is no prim")?;
        }
        let Some(worn) = object.extras.attachment else { return Ok(()) };
        let is_owner = worn.avatar == object.owner && avatars.contains(&worn.avatar);
        ensure(is_owner, "an object is worn by someone other than its owner")?;
        ensure(object.extras.sitters.is_empty(), "someone sits on a worn object")
    }
}

fn check_script(script: &StoredScript<'_>) -> Result<(), String> {
    let (extras, http) = (&*script.extras, &*script.extras.http);
    ensure(script.clock >= Time::ZERO, "a script's clock is before its start")?;
    let shortest = Rules::shortest_interval();
    let mut periods = script.timer.iter().chain(extras.sensor.iter().map(|it| &it.period));
    ensure(periods.all(|period| period.interval >= shortest), "an interval is too short")?;
    ensure(extras.delayed.is_sorted_by_key(|&(due, _)| due), "delayed events are out of order")?;
    let is_within_limits = script.listens.len() <= MAX_LISTENS
        && extras.delayed.len() <= MAX_DELAYED_EVENTS
        && http.outgoing.len().max(http.incoming.len()) <= MAX_OPEN_REQUESTS
        && http.urls.len() <= MAX_URLS;
    ensure(is_within_limits, "a script has more listens, events, requests or URLs than it may")
}
