//! Reading values out of JSON.

use std::borrow::Cow;

use super::syntax::{Kind, Member, compacted, is_one_value, members, sound_members, unquote};
use super::{ARRAY, INVALID, NUMBER, OBJECT, STRING};
use crate::convert::{Notation, is_blank, leading_c_float};
use crate::library::rules::{Like, rules};
use crate::library::splitting::push_string;
use crate::meter::Meter;
use crate::trap::Attempt;
use crate::value::{List, Text, Value};

/// `json` with no white space around it, if it passes the dialect's first look.
pub(super) fn document<'a>(meter: &mut Meter, json: &'a str) -> Attempt<Option<Cow<'a, str>>> {
    meter.work(json.len() / 4)?;
    let trimmed = json.trim_matches(is_blank);
    Ok(match rules(meter).json {
        Like::DotNet => compacted(meter, json)?.map(Cow::from),
        Like::Linden => is_one_value(trimmed, Like::Linden).then_some(trimmed.into()),
    })
}

/// Of the members with this key, the last.
pub(super) fn position_of_key(members: &[Member], key: &str, like: Like) -> Option<usize> {
    members.iter().rposition(|member| unquote(member.key, like) == key)
}

/// Linden's also takes a string that starts with digits.
fn array_index(step: &Value, like: Like) -> Option<usize> {
    match step.as_text() {
        Some(text) if like == Like::Linden => {
            text[..text.bytes().take(9).take_while(u8::is_ascii_digit).count()].parse().ok()
        }
        _ => step.as_integer()?.try_into().ok(),
    }
}

fn follow<'a>(meter: &mut Meter, mut value: &'a str, path: &[Value]) -> Attempt<Option<&'a str>> {
    let like = rules(meter).json;
    for step in path {
        let kind = Kind::of(value, like);
        let members = if kind.is_container() { sound_members(meter, value, like)? } else { None };
        let members = members.unwrap_or_default();
        let position = match kind {
            Kind::Object => step.as_text().and_then(|key| position_of_key(&members, key, like)),
            _ => array_index(step, like),
        };
        let Some(member) = position.and_then(|at| members.get(at)) else { return Ok(None) };
        value = member.value;
    }
    Ok(Some(value))
}

/// What `answer` says of the value at `path`, if there is one.
fn look_up(
    meter: &mut Meter,
    json: &str,
    path: &[Value],
    answer: fn(&str, Like) -> Cow<str>,
) -> Attempt<Text> {
    let Some(json) = document(meter, json)? else { return Text::new(meter, INVALID) };
    let found = follow(meter, &json, path)?;
    Text::new(meter, &found.map_or(INVALID.into(), |value| answer(value, rules(meter).json)))
}

pub(super) fn value_type(meter: &mut Meter, json: &str, path: &[Value]) -> Attempt<Text> {
    look_up(meter, json, path, |value, like| {
        Cow::Borrowed(match Kind::of(value, like) {
            Kind::Object => OBJECT,
            Kind::Array => ARRAY,
            Kind::String => STRING,
            Kind::Number => NUMBER,
            Kind::Word(constant) => constant,
            Kind::Junk => INVALID,
        })
    })
}

pub(super) fn get_value(meter: &mut Meter, json: &str, path: &[Value]) -> Attempt<Text> {
    look_up(meter, json, path, |value, like| match Kind::of(value, like) {
        Kind::Number if like == Like::DotNet && !is_whole(value) => respelled(value).into(),
        _ => text_of(value, like),
    })
}

fn text_of(value: &str, like: Like) -> Cow<'_, str> {
    match Kind::of(value, like) {
        Kind::String => unquote(value, like),
        Kind::Word(constant) => constant.into(),
        _ => value.into(),
    }
}

fn is_whole(number: &str) -> bool {
    !number.contains(['.', 'e', 'E'])
}

/// With from one to six decimals.
pub(super) fn respelled(number: &str) -> String {
    let mut text = String::new();
    let _ = Notation::OPENSIM.write(&mut text, number.parse().unwrap_or(0.0));
    let zeros = text.bytes().rev().take(5).take_while(|digit| *digit == b'0').count();
    text.truncate(text.len() - zeros);
    text
}

pub(super) fn to_list(meter: &mut Meter, json: &str) -> Attempt<Vec<Value>> {
    let like = rules(meter).json;
    let checked = document(meter, json)?;
    let trimmed = checked.as_deref().unwrap_or(json.trim_matches(is_blank));
    let is_container = checked.is_some() && Kind::of(trimmed, like).is_container();
    let mut items = Vec::new();
    match like {
        _ if is_container => return container_to_list(meter, trimmed),
        Like::DotNet if !json.is_empty() => push_string(meter, &mut items, json)?,
        Like::Linden if !trimmed.is_empty() => push_value(meter, &mut items, trimmed)?,
        _ => {}
    }
    Ok(items)
}

/// Junk is kept as a string. A key needs a value, and only an object's last entry may lack a key.
fn container_to_list(meter: &mut Meter, container: &str) -> Attempt<Vec<Value>> {
    let is_object = container.starts_with('{');
    let has_keys = |members: &Vec<Member>| {
        members.iter().rev().skip(1).all(|member| !member.key.is_empty())
            && members.iter().all(|member| member.key.is_empty() || !member.value.is_empty())
    };
    let Some(members) = members(meter, container)?.filter(|all| !is_object || has_keys(all)) else {
        return Ok(vec![Text::new(meter, INVALID)?.into()]);
    };
    let mut items = Vec::new();
    for member in members {
        if is_object {
            push_string(meter, &mut items, &unquote(member.key, rules(meter).json))?;
        }
        push_value(meter, &mut items, member.value)?;
    }
    Ok(items)
}

fn push_value(meter: &mut Meter, items: &mut Vec<Value>, value: &str) -> Attempt<()> {
    let like = rules(meter).json;
    if Kind::of(value, like) != Kind::Number {
        return push_string(meter, items, &text_of(value, like));
    }
    meter.ensure(List::size_for(items.len() + 1))?;
    let number = leading_c_float(value).map_or(0.0, |(number, _)| number);
    items.push(if is_whole(value) {
        // One that does not fit becomes the nearest that does.
        Value::integer(number as i32)
    } else {
        Value::float((rules(meter).store)(number))
    });
    Ok(())
}
