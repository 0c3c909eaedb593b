//! Making and changing JSON.

use std::borrow::Cow;
use std::fmt::Write;

use super::read::{document, position_of_key, respelled};
use super::syntax::{Kind, Member, compacted, sound_members, unquote};
use super::{ARRAY, DELETE, ESCAPES, INVALID, OBJECT, WORDS};
use crate::context::Context;
use crate::convert::{element_to_text, object_to_text, whole_float};
use crate::library::rules::{Like, rules};
use crate::meter::Meter;
use crate::trap::Attempt;
use crate::value::{Text, Value, View};

/// `JSON_APPEND` in Second Life.
const APPEND: i32 = -1;
/// `JSON_APPEND` in OpenSim.
const APPEND_TEXT: &str = "-1";

fn quote(meter: &mut Meter, text: &str) -> Attempt<String> {
    meter.work(text.len() * 2)?;
    let mut quoted = String::with_capacity(text.len() + 2);
    quoted.push('"');
    for character in text.chars() {
        if let Some((_, letter)) = ESCAPES.iter().find(|escape| escape.0 == character) {
            quoted.extend(['\\', *letter]);
        } else if character < ' ' && rules(meter).json == Like::DotNet {
            meter.ensure(Text::size_for(quoted.len()))?;
            let _ = write!(quoted, "\\u{:04X}", u32::from(character));
        } else {
            quoted.push(character);
        }
    }
    Ok(quoted + "\"")
}

fn word_for(text: &str) -> Option<&'static str> {
    WORDS.iter().find(|(word, constant)| text == *word || text == *constant).map(|pair| pair.0)
}

/// A string that already looks like JSON, and not like a number, goes in as it is.
fn string_to_json<'a>(meter: &mut Meter, text: &'a str) -> Attempt<Cow<'a, str>> {
    meter.work(text.len() / 4)?;
    let like = rules(meter).json;
    let text = text.trim_matches(rules(meter).is_space);
    Ok(match (word_for(text), like, Kind::of(text, like)) {
        (Some(word), ..) => word.into(),
        (_, Like::DotNet, _) if text.starts_with(['[', '{']) => text.into(),
        (_, Like::Linden, Kind::Object | Kind::Array | Kind::String) => text.into(),
        (_, Like::Linden, _) if text == INVALID => "".into(),
        _ => quote(meter, text)?.into(),
    })
}

/// `None` for what only the extensions can put in a list.
fn element_to_json<'a>(context: &mut Context, item: &'a Value) -> Attempt<Option<Cow<'a, str>>> {
    let rules = rules(context);
    let (text, quotes) = match item.view() {
        View::String(text) => return string_to_json(context, text).map(Some),
        View::Float(number) if rules.json == Like::DotNet && !number.is_finite() => {
            return Ok(Some(if number.is_nan() { "\"NaN\"" } else { "\"Inf\"" }.into()));
        }
        View::Float(_) if rules.json == Like::DotNet => (object_to_text(context, item)?, ""),
        View::Integer(_) | View::Float(_) => {
            (element_to_text(context, item, rules.csv_notation)?, "")
        }
        View::Key(_) | View::Vector(_) | View::Rotation(_) => {
            (element_to_text(context, item, rules.csv_notation)?, "\"")
        }
        View::List(_) | View::Char(_) | View::Undef | View::Reference => return Ok(None),
    };
    Ok(Some([quotes, &text, quotes].concat().into()))
}

pub(super) fn from_list(context: &mut Context, kind: &str, items: &[Value]) -> Attempt<String> {
    let (open, close, stride) = match kind {
        ARRAY => ("[", "]", 1),
        OBJECT if items.len().is_multiple_of(2) => ("{", "}", 2),
        _ => return Ok(INVALID.into()),
    };
    context.work(items.len() * 10)?;
    let mut json = String::from(open);
    for (index, entry) in items.chunks(stride).enumerate() {
        json.push_str(if index == 0 { "" } else { "," });
        if let [key, _] = entry {
            let Some(key) = key.as_text() else { return Ok(INVALID.into()) };
            json.extend([&quote(context, key)?, ":"]);
        }
        let Some(value) = element_to_json(context, &entry[stride - 1])? else {
            return Ok(INVALID.into());
        };
        context.ensure(Text::size_for(json.len() + value.len()))?;
        json.push_str(&value);
    }
    Ok(json + close)
}

/// The JSON for `llJsonSetValue`'s value, in which a number is a number.
fn assigned<'a>(meter: &mut Meter, value: &'a str) -> Attempt<Cow<'a, str>> {
    meter.work(value.len())?;
    let like = rules(meter).json;
    let trimmed = value.trim_matches(rules(meter).is_space);
    let kind = Kind::of(trimmed, like);
    if like == Like::Linden {
        return if kind == Kind::Number {
            Ok(trimmed.into())
        } else {
            string_to_json(meter, value)
        };
    }
    let nested = if kind.is_container() { compacted(meter, value)? } else { None };
    Ok(match (word_for(value), whole_float(value).filter(|number| number.is_finite()), nested) {
        (Some(word), ..) => word.into(),
        (_, Some(number), _) if number.fract() == 0.0 && !value.contains('.') => {
            format!("{number}").into()
        }
        (_, Some(_), _) => respelled(trimmed).into(),
        (.., Some(nested)) => nested.into(),
        _ => quote(meter, value)?.into(),
    })
}

/// One container on the path to the value that is being set.
struct Level<'a> {
    is_object: bool,
    /// All but the member on the path.
    others: Vec<Member<'a>>,
    /// How many of them come before it.
    place: usize,
    /// Its key with a colon, or nothing in an array.
    label: String,
    /// Its value so far.
    old: Option<&'a str>,
}

impl<'a> Level<'a> {
    /// Takes one step into `value`. What is not the kind of container that the step needs is
    /// replaced by an empty one.
    fn enter(meter: &mut Meter, value: &'a str, step: &Value) -> Attempt<Option<Self>> {
        let like = rules(meter).json;
        let kind = Kind::of(value, like);
        let appends =
            |key: &str| like == Like::DotNet && key == APPEND_TEXT && kind != Kind::Object;
        let key = step.as_text().filter(|key| !appends(key));
        let is_kept = kind == if key.is_some() { Kind::Object } else { Kind::Array };
        let members = if is_kept { sound_members(meter, value, like)? } else { Some(Vec::new()) };
        let Some(mut others) = members else { return Ok(None) };
        let (found, place) = match (key, step.as_integer()) {
            (Some(key), _) => place_in_object(meter, &mut others, key)?,
            (None, Some(APPEND)) => (false, others.len()),
            (None, None) if step.is_text() => (false, others.len()),
            (None, Some(index)) if index as usize <= others.len() => {
                ((index as usize) < others.len(), index as usize)
            }
            _ => return Ok(None),
        };
        let label = key.map_or(Ok(String::new()), |key| quote(meter, key).map(|key| key + ":"))?;
        let old = found.then(|| others.remove(place).value);
        Ok(Some(Self { is_object: key.is_some(), others, place, label, old }))
    }

    /// The text before the member's value and the text after it, or what is left without it.
    fn surroundings(&self, is_deleted: bool) -> (String, String) {
        let (open, colon, close) = if self.is_object { ("{", ":", "}") } else { ("[", "", "]") };
        let (earlier, later) = self.others.split_at(self.place);
        let (mut before, mut after) = (String::from(open), String::new());
        before.extend(earlier.iter().flat_map(|member| [member.key, colon, member.value, ","]));
        after.extend(later.iter().flat_map(|member| [",", member.key, colon, member.value]));
        if !is_deleted {
            before.push_str(&self.label);
        } else if !earlier.is_empty() {
            before.pop();
        } else if !later.is_empty() {
            after.remove(0);
        }
        (before, after + close)
    }
}

/// Whether the key is there, and its place. Linden's keeps the keys in order, and each once.
fn place_in_object(
    meter: &mut Meter,
    members: &mut Vec<Member>,
    key: &str,
) -> Attempt<(bool, usize)> {
    let like = rules(meter).json;
    if like == Like::DotNet {
        return Ok(
            position_of_key(members, key, like).map_or((false, members.len()), |at| (true, at))
        );
    }
    let pass: usize = members.iter().map(|member| 4 + member.key.len() / 8).sum();
    meter.work(pass.saturating_mul(members.len().max(1).ilog2() as usize))?;
    members.reverse();
    members.sort_by_cached_key(|member| unquote(member.key, like));
    members.dedup_by_key(|member| unquote(member.key, like));
    let found = members.binary_search_by(|member| (*unquote(member.key, like)).cmp(key));
    Ok((found.is_ok(), found.unwrap_or_else(|place| place)))
}

pub(super) fn set_value(
    meter: &mut Meter,
    json: &str,
    path: &[Value],
    value: &str,
) -> Attempt<String> {
    let checked = document(meter, json)?;
    if checked.is_none() && !json.is_empty() && rules(meter).json == Like::DotNet {
        return Ok(INVALID.into());
    }
    let mut current = checked.as_deref().unwrap_or_default();
    let (mut out, mut endings, mut length) = (String::new(), Vec::new(), 0);
    for (depth, step) in path.iter().enumerate() {
        let level = Level::enter(meter, current, step)?;
        let Some(level) = level.filter(|level| level.old.is_some() || value != DELETE) else {
            return Ok(INVALID.into());
        };
        let (before, after) = level.surroundings(value == DELETE && depth + 1 == path.len());
        length += before.len() + after.len();
        meter.work(20)?;
        meter.ensure(Text::size_for(length))?;
        out.push_str(&before);
        endings.push(after);
        current = level.old.unwrap_or_default();
    }
    match value {
        DELETE if path.is_empty() => out.push_str(DELETE),
        DELETE => {}
        _ => out.push_str(&assigned(meter, value)?),
    }
    out.extend(endings.into_iter().rev());
    Ok(out)
}
