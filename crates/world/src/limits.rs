//! What keeps a world's memory and work bounded, whatever its scripts do.

/// Prims in one world that scripts have made. Those that a caller adds are not counted.
pub(crate) const MAX_REZZED_PRIMS: usize = 15_000;
/// Scripts in one world that scripts have made.
pub(crate) const MAX_REZZED_SCRIPTS: usize = 5_000;
/// What the memory limits of those scripts are worked out from: see [`rezzed_memory`].
const REZZED_MEMORY: usize = 128 << 20;
/// What a script has in Second Life.
const MIN_REZZED_MEMORY: usize = 64 << 10;
/// Of all that scripts have put into the world outside their own memory.
pub(crate) const MAX_STORED_BYTES: usize = 128 << 20;
/// Avatars in one world, beyond which scripts can make no more NPCs.
pub(crate) const MAX_AVATARS: usize = 1_000;
/// Prims in one object.
pub(crate) const MAX_LINKS: usize = 1_024;
/// Scripts in one prim.
pub(crate) const MAX_SCRIPTS_IN_PRIM: usize = 10_000;

pub(crate) const MAX_LISTENS: usize = 65;
/// To compile one pattern of `osListenRegex`.
pub(crate) const MAX_PATTERN_STEPS: u64 = 2_000_000;
/// To match one line of chat against all the patterns that listen for it.
pub(crate) const MAX_MATCHING_STEPS: u64 = 100_000_000;
/// Of the two texts of a link message together, and of a message to an object.
pub(crate) const MAX_LINK_MESSAGE_BYTES: usize = 1 << 20;
/// Chat, instant messages and listen filters are cut to this.
pub(crate) const MAX_CHAT_BYTES: usize = 1_023;
/// The names that scripts give to animations and NPCs are cut to this.
pub(crate) const MAX_NAME_BYTES: usize = 255;

/// For one avatar. The oldest is closed to make room.
pub(crate) const MAX_OPEN_DIALOGS: usize = 64;
/// Playing on one avatar.
pub(crate) const MAX_ANIMATIONS: usize = 256;
/// Events that one script is yet to be sent.
pub(crate) const MAX_DELAYED_EVENTS: usize = 64;

/// Of a request's URL and body together, and of a script's answer to a request.
pub(crate) const MAX_HTTP_BYTES: usize = 1 << 20;
/// Of one script, in each direction.
pub(crate) const MAX_OPEN_REQUESTS: usize = 64;
/// Of one script.
pub(crate) const MAX_URLS: usize = 256;

/// The most memory that a script gets if it is the `count`th living one that scripts have made. It
/// halves as their number doubles, so that a few can be large and all together have under 1 GiB.
/// A limit bounds values, frames and the queue as they grow, which no later count of them could.
pub(crate) fn rezzed_memory(count: usize) -> usize {
    (REZZED_MEMORY / count.next_power_of_two()).max(MIN_REZZED_MEMORY)
}

/// The longest start of `text` that has at most `bytes` bytes.
pub(crate) fn clip(text: &str, bytes: usize) -> &str {
    &text[..text.floor_char_boundary(bytes)]
}

#[test]
fn all_the_scripts_that_scripts_can_make_have_under_a_gibibyte() {
    assert!((1..=MAX_REZZED_SCRIPTS).map(rezzed_memory).sum::<usize>() < 1 << 30);
}
