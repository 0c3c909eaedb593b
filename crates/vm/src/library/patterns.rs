//! Regular expressions. The engine never backtracks, so it has no look-around or back references.

use lslvm_builtins::Dialect;
use regex_automata::hybrid::dfa::{self, DFA};
use regex_automata::nfa::thompson::pikevm::{self, PikeVM};
use regex_automata::nfa::thompson::{self, NFA};
use regex_automata::util::captures::Captures;
use regex_automata::util::syntax;
use regex_automata::{Input, PatternID, Span};

use super::index::position;
use super::splitting::push_string;
use crate::exec::binding::library;
use crate::meter::Meter;
use crate::trap::{Attempt, Cause, ExceptionKind, Trap};
use crate::value::{Text, Value};

const MAX_PATTERN_LENGTH: usize = 4096;
const MAX_PATTERN_NESTING: u32 = 50;
const MAX_AUTOMATON_SIZE: usize = 1 << 20;
/// The lazy automaton starts again when it has grown to this.
const CACHE_SIZE: usize = 256 << 10;
/// Steps for compiling each byte of a pattern, which may stand for a large class of characters.
const STEPS_PER_PATTERN_BYTE: usize = 200;

library! {
    osRegexIsMatch(string, string) -> integer = is_match;
    osMatchString(string, string, integer) -> list = matches;
    osReplaceString(string, string, string, integer, integer) -> string = replace;
}

struct Matcher {
    engine: PikeVM,
    cache: pikevm::Cache,
    /// Tells how far a search will read, which may be far past the end of its match.
    scout: Option<(DFA, dfa::Cache)>,
    steps_per_byte: usize,
    captures: Captures,
}

fn invalid(reason: impl std::fmt::Display) -> Trap {
    Trap::throw(ExceptionKind::Argument, format!("the regular expression cannot be used: {reason}"))
}

impl Matcher {
    fn new(meter: &mut Meter, pattern: &str) -> Attempt<Self> {
        if pattern.len() > MAX_PATTERN_LENGTH {
            return Err(invalid(format_args!("it is longer than {MAX_PATTERN_LENGTH} bytes")));
        }
        meter.work(pattern.len() * STEPS_PER_PATTERN_BYTE)?;
        let parsed =
            syntax::parse_with(pattern, &syntax::Config::new().nest_limit(MAX_PATTERN_NESTING));
        let parsed = parsed.map_err(|error| {
            invalid(error.to_string().rsplit("error: ").next().unwrap_or_default())
        })?;
        let limit = thompson::Config::new().nfa_size_limit(Some(MAX_AUTOMATON_SIZE));
        let built = NFA::compiler().configure(limit).build_from_hir(&parsed);
        let states = built.as_ref().map_or(MAX_AUTOMATON_SIZE / 16, |nfa| nfa.states().len());
        meter.work(states * 100)?;
        let nfa = built.map_err(invalid)?;
        // Each state may hold a thread, which has its own copy of the groups' positions.
        let slots = nfa.group_info().slot_len();
        meter.ensure(states * slots * 16)?;
        meter.scan(states * slots * 16);
        let steps_per_byte = 4 + threads(&nfa) * (2 + slots / 8);
        let config = DFA::config().cache_capacity(CACHE_SIZE).unicode_word_boundary(true);
        let scout = DFA::builder().configure(config).build_from_nfa(nfa.clone()).ok();
        let scout = scout.map(|dfa| (dfa.create_cache(), dfa)).map(|(cache, dfa)| (dfa, cache));
        let engine = PikeVM::new_from_nfa(nfa).map_err(invalid)?;
        let (cache, captures) = (engine.create_cache(), engine.create_captures());
        Ok(Self { engine, cache, scout, steps_per_byte, captures })
    }

    /// Charges for a search before it is made.
    fn charge(&mut self, meter: &mut Meter, input: &Input) -> Attempt<()> {
        let mut rest = &input.haystack()[input.start()..];
        if let Some((dfa, cache)) = &mut self.scout {
            let mut state = dfa.start_state_forward(cache, input).ok();
            while let (Some(live), [byte, after @ ..]) = (state.filter(|s| !s.is_quit()), rest) {
                if live.is_dead() {
                    return Ok(());
                }
                meter.work(self.steps_per_byte)?;
                (state, rest) = (dfa.next_state(cache, live, *byte).ok(), after);
            }
        }
        meter.work((rest.len() + 1).saturating_mul(self.steps_per_byte))
    }

    /// The first match from byte `*from` on, which is then moved past it.
    fn next(&mut self, meter: &mut Meter, text: &str, from: &mut usize) -> Attempt<Option<Span>> {
        let Some(rest) = text.get(*from..) else { return Ok(None) };
        let input = Input::new(text).range(text.len() - rest.len()..);
        self.charge(meter, &input)?;
        self.engine.search(&mut self.cache, &input, &mut self.captures);
        let Some(found) = self.captures.get_group(0) else { return Ok(None) };
        let next_character = text[found.end..].chars().next().map_or(1, char::len_utf8);
        *from = found.end + if found.is_empty() { next_character } else { 0 };
        Ok(Some(found))
    }

    /// The engine's numbers for the groups, in .NET's order: those with names come last.
    fn groups(&self) -> Vec<usize> {
        let names = self.captures.group_info().pattern_names(PatternID::ZERO);
        let (plain, named): (Vec<_>, Vec<_>) =
            names.enumerate().partition(|(_, name)| name.is_none());
        plain.into_iter().chain(named).map(|(group, _)| group).collect()
    }
}

/// A regular expression for a host's own functions. One that cannot be used matches nothing, and
/// so does one that has used up the steps of an instruction.
pub struct Pattern {
    meter: Meter,
    matcher: Option<Matcher>,
}

impl Pattern {
    pub fn new(pattern: &str) -> Self {
        const MAX_MEMORY: usize = 16 << 20;
        let mut meter = Meter::new(Dialect::OpenSim, MAX_MEMORY);
        Self { matcher: Matcher::new(&mut meter, pattern).ok(), meter }
    }

    pub fn is_match(&mut self, text: &str) -> bool {
        let found = self.matcher.as_mut().map(|it| it.next(&mut self.meter, text, &mut 0));
        matches!(found, Some(Ok(Some(_))))
    }

    pub fn is_valid(&self) -> bool {
        self.matcher.is_some()
    }

    /// The bytes of each match, from left to right.
    pub fn matches(&mut self, text: &str) -> impl Iterator<Item = std::ops::Range<usize>> {
        let mut from = 0;
        std::iter::from_fn(move || {
            Some(self.matcher.as_mut()?.next(&mut self.meter, text, &mut from).ok()??.range())
        })
    }

    /// What it has cost so far.
    pub fn steps(&self) -> u64 {
        self.meter.steps.min(crate::meter::MAX_INSTRUCTION_STEPS)
    }
}

/// About the most states that can be live at once: all but those inside a character.
fn threads(nfa: &NFA) -> usize {
    let is_inside = |first_byte: u8| (0x80..0xC0).contains(&first_byte);
    let counts = |state: &&thompson::State| match state {
        thompson::State::ByteRange { trans } => !is_inside(trans.start),
        thompson::State::Sparse(sparse) => !sparse.transitions.iter().all(|t| is_inside(t.start)),
        _ => true,
    };
    nfa.states().iter().filter(counts).count()
}

/// A pattern that cannot be used matches nothing.
fn is_match(meter: &mut Meter, text: &str, pattern: &str) -> Attempt<bool> {
    match Matcher::new(meter, pattern) {
        Err(Trap(cause)) if matches!(*cause, Cause::Throw(..)) => Ok(false),
        matcher => Ok(matcher?.next(meter, text, &mut 0)?.is_some()),
    }
}

/// The byte at which the character `start` begins.
fn first_byte(meter: &mut Meter, text: &Text, start: i32) -> Option<usize> {
    position(start, text.char_count()).map(|start| text.byte_range(meter, 0..start).end)
}

/// The text and the index of each group of each match.
fn matches(meter: &mut Meter, text: &Text, pattern: &str, start: i32) -> Attempt<Vec<Value>> {
    let mut items = Vec::new();
    let Some(mut from) = first_byte(meter, text, start) else { return Ok(items) };
    let mut matcher = Matcher::new(meter, pattern)?;
    let groups = matcher.groups();
    let (mut counted_bytes, mut characters) = (0, 0);
    while let Some(found) = matcher.next(meter, text, &mut from)? {
        characters += text[counted_bytes..found.start].chars().count();
        counted_bytes = found.start;
        for group in groups.iter().filter_map(|group| matcher.captures.get_group(*group)) {
            push_string(meter, &mut items, &text[group])?;
            let index = characters + text[found.start..group.start].chars().count();
            items.push(Value::integer(index as i32));
        }
    }
    Ok(items)
}

/// A `count` of -1 replaces every match.
fn replace(
    meter: &mut Meter,
    text: &Text,
    pattern: &str,
    template: &str,
    count: i32,
    start: i32,
) -> Attempt<Text> {
    let Some(mut from) = first_byte(meter, text, start) else { return Ok(text.clone()) };
    if count < -1 {
        return Err(Trap::throw(ExceptionKind::ArgumentOutOfRange, "the count is less than -1"));
    }
    let mut matcher = Matcher::new(meter, pattern)?;
    let groups = matcher.groups();
    let (mut replaced, mut copied) = (String::new(), 0);
    for _ in 0..count as u32 {
        let Some(found) = matcher.next(meter, text, &mut from)? else { break };
        meter.work(template.len() * 2)?;
        replaced.push_str(&text[copied..found.start]);
        copied = found.end;
        let mut rest = template;
        while let Some((literal, after)) = rest.split_once('$') {
            let substitution = substitution(after, text, &matcher.captures, &groups);
            let (inserted, length) = substitution.unwrap_or(("$", 0));
            meter.ensure(Text::size_for(replaced.len() + inserted.len()))?;
            replaced.extend([literal, inserted]);
            rest = &after[length..];
        }
        meter.ensure(Text::size_for(replaced.len() + rest.len()))?;
        replaced.push_str(rest);
    }
    Text::new(meter, &(replaced + &text[copied..]))
}

/// What a `$` stands for when `code` follows it, and how much of `code` says so.
fn substitution<'a>(
    code: &str,
    text: &'a str,
    captures: &Captures,
    groups: &[usize],
) -> Option<(&'a str, usize)> {
    let found = captures.get_group(0)?;
    let text_of = |group: usize| captures.get_group(group).map_or("", |span| &text[span]);
    let numbered = |digits: &str| groups.get(digits.parse::<usize>().ok()?).copied();
    let inserted = match code.bytes().next()? {
        b'$' => "$",
        b'&' => &text[found],
        b'`' => &text[..found.start],
        b'\'' => &text[found.end..],
        b'+' => text_of(*groups.last()?),
        b'_' => text,
        b'{' => {
            let length = code[1..].find(|c: char| !c.is_alphanumeric() && c != '_')?;
            let name = code.get(..length + 2)?.strip_suffix('}')?.get(1..)?;
            let group =
                numbered(name).or_else(|| captures.group_info().to_index(PatternID::ZERO, name));
            return Some((text_of(group?), length + 2));
        }
        _ => {
            let length = code.bytes().take_while(u8::is_ascii_digit).count();
            return Some((text_of(numbered(&code[..length])?), length));
        }
    };
    Some((inserted, 1))
}
