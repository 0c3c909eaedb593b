//! What `inspect --json` prints. Programs rely on these names, so none comes from a type elsewhere.
//!
//! It is written as it is walked, since a tree of JSON would be many times the size of the values.

use lslvm_builtins::Dialect;
use lslvm_vm::{Data, Event, Label, Rotation, Seen, Vector};
use lslvm_world::{Frame, Listen, ScriptView};
use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use super::inspection::{Contents, Inspection, Variable};
use super::outline::{Node, Relation};
use super::{facts, literal};

/// An array whose items are made as they are written.
struct Lazy<F>(F);

impl<F: Fn() -> I, I: Iterator<Item: Serialize>> Serialize for Lazy<F> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_seq(self.0())
    }
}

impl Serialize for Inspection<'_> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let mut map = to.serialize_map(None)?;
        map.serialize_entry("time", &self.0.now().as_secs_f64())?;
        map.serialize_entry("steps", &self.0.steps())?;
        map.serialize_entry("scripts", &Lazy(|| self.0.scripts().map(Contents::of)))?;
        map.end()
    }
}

impl Serialize for Contents<'_> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let dialect = self.script.program().program().dialect;
        let stack = self.frames.iter().map(|(frame, locals)| FrameJson {
            place: Place::of(frame),
            locals: variables(locals, dialect),
        });
        ScriptJson {
            facts: facts_of(self.script, dialect),
            position: self.frames.first().map(|(frame, _)| Place::of(frame)),
            globals: variables(&self.globals, dialect),
            stack: stack.collect(),
            omitted_frames: self.omitted_frames,
            deep_objects: self.remainder.iter().map(|node| NodeJson(node, dialect)).collect(),
        }
        .serialize(to)
    }
}

#[derive(Serialize)]
struct ScriptJson<'a> {
    #[serde(flatten)]
    facts: Value,
    position: Option<Place<'a>>,
    globals: Vec<VariableJson<'a>>,
    stack: Vec<FrameJson<'a>>,
    omitted_frames: usize,
    deep_objects: Vec<NodeJson<'a>>,
}

#[derive(Serialize)]
struct Place<'a> {
    function: &'a str,
    file: &'a str,
    line: u32,
    column: u32,
}

impl<'a> Place<'a> {
    fn of(frame: &'a Frame) -> Self {
        Self {
            function: &frame.function,
            file: &frame.file,
            line: frame.line,
            column: frame.column,
        }
    }
}

#[derive(Serialize)]
struct FrameJson<'a> {
    #[serde(flatten)]
    place: Place<'a>,
    locals: Vec<VariableJson<'a>>,
}

#[derive(Serialize)]
struct VariableJson<'a> {
    name: &'a str,
    r#type: &'a str,
    value: NodeJson<'a>,
}

fn variables<'a>(all: &'a [Variable<'a>], dialect: Dialect) -> Vec<VariableJson<'a>> {
    let variable = |it: &'a Variable<'a>| VariableJson {
        name: it.name,
        r#type: it.ty,
        value: NodeJson(&it.value, dialect),
    };
    all.iter().map(variable).collect()
}

/// All but its variables and frames.
fn facts_of(script: ScriptView<'_>, dialect: Dialect) -> Value {
    let (vm, prim, object) = (script.vm(), script.prim(), script.prim().object());
    let timer = script.timer().map(
        |(interval, left)| json!({ "interval": interval.as_secs_f64(), "due_in": left.as_secs_f64() }),
    );
    let requests = script
        .open_requests()
        .map(|it| json!({ "key": it.id, "method": it.method, "url": it.url }));
    json!({
        "name": script.name(),
        "key": script.key(),
        "file": facts::file(script),
        "dialect": match dialect {
            Dialect::OpenSim => "opensim",
            Dialect::SecondLife => "sl",
        },
        "object": { "name": object.name(), "key": object.key() },
        "prim": { "name": prim.name(), "key": prim.key(), "link": prim.link_number() },
        "state": facts::state(script),
        "status": facts::status(script),
        "error": vm.failure().map(|failure| &failure.message),
        "wakes_in": script.sleep_left().map(|left| left.as_secs_f64()),
        "queue": vm.queue().map(|it| event(it, dialect)).collect::<Value>(),
        "timer": timer,
        "listens": script.listens().iter().map(listen).collect::<Value>(),
        "open_requests": requests.collect::<Value>(),
        "memory": { "used": vm.memory_used(), "limit": vm.memory_limit() },
    })
}

fn event(event: &Event, dialect: Dialect) -> Value {
    let arguments: Value = event.arguments.iter().map(|it| data(it, dialect)).collect();
    json!({ "event": event.name(), "arguments": arguments })
}

fn listen(listen: &Listen) -> Value {
    json!({
        "handle": listen.handle,
        "channel": listen.channel,
        "name": listen.name.as_str(),
        "key": listen.id,
        "text": listen.text.as_str(),
        "active": listen.is_active,
    })
}

struct NodeJson<'a>(&'a Node<'a>, Dialect);

impl Serialize for NodeJson<'_> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let Self(node, dialect) = *self;
        let (compound, number, parts, omitted) = match node {
            Node::Simple(seen) => return simple(*seen, dialect).serialize(to),
            Node::Clipped(text) => return json!({ "starts_with": text }).serialize(to),
            Node::NotHeld => return json!({ "held": false }).serialize(to),
            Node::Elsewhere { number, relation, .. } => {
                let is_cycle = *relation == Relation::Cycle;
                return json!({ "ref": number, "cycle": is_cycle }).serialize(to);
            }
            Node::Whole { compound, number, parts, omitted } => (compound, number, parts, *omitted),
        };
        let items = Lazy(|| parts.iter().map(|(label, node)| Part::of(*label, node, dialect)));
        if number.is_none() && omitted == 0 {
            return items.serialize(to);
        }
        let mut map = to.serialize_map(None)?;
        number.iter().try_for_each(|number| map.serialize_entry("id", number))?;
        map.serialize_entry("type", compound.type_name())?;
        match compound {
            Seen::Reference(it) if !it.dimensions().is_empty() => {
                map.serialize_entry("dimensions", it.dimensions())?;
                map.serialize_entry("elements", &items)?;
            }
            Seen::Reference(_) if compound.type_name() == "array" => {
                map.serialize_entry("entries", &items)?;
            }
            Seen::Reference(it) => {
                it.summary().iter().try_for_each(|it| map.serialize_entry("summary", it))?;
                map.serialize_entry("fields", &items)?;
            }
            _ => map.serialize_entry("elements", &items)?,
        }
        if omitted > 0 {
            map.serialize_entry("omitted", &omitted)?;
        }
        map.end()
    }
}

#[derive(Serialize)]
#[serde(untagged)]
enum Part<'a> {
    Field { name: &'a str, value: NodeJson<'a> },
    Entry { key: Value, value: NodeJson<'a> },
    Element(NodeJson<'a>),
}

impl<'a> Part<'a> {
    fn of(label: Label<'a>, node: &'a Node<'a>, dialect: Dialect) -> Self {
        let value = NodeJson(node, dialect);
        match label {
            Label::Field(name) => Self::Field { name, value },
            Label::Key(key) => Self::Entry { key: simple(key, dialect), value },
            Label::Position(_) => Self::Element(value),
        }
    }
}

fn data(value: &Data, dialect: Dialect) -> Value {
    let seen = match value {
        Data::Integer(value) => Seen::Integer(*value),
        Data::Float(value) => Seen::Float(*value),
        Data::String(text) | Data::Key(text) => Seen::String(text),
        Data::Vector(value) => Seen::Vector(*value),
        Data::Rotation(value) => Seen::Rotation(*value),
        Data::List(items) => return items.iter().map(|item| data(item, dialect)).collect(),
    };
    simple(seen, dialect)
}

fn simple(seen: Seen<'_>, dialect: Dialect) -> Value {
    // JSON has no infinities.
    let number = |value: f64| {
        let text = literal::float(value, dialect);
        text.parse::<f64>().ok().filter(|it| it.is_finite()).map_or(text.into(), Value::from)
    };
    match seen {
        Seen::Integer(value) => value.into(),
        Seen::Char(code) => {
            char::from_u32(code as u32).map_or(code.into(), |it| it.to_string().into())
        }
        Seen::Float(value) => number(value),
        Seen::String(text) | Seen::Key(text) => text.into(),
        Seen::Vector(Vector { x, y, z }) => json!({"x": number(x), "y": number(y), "z": number(z)}),
        Seen::Rotation(Rotation { x, y, z, s }) => {
            json!({"x": number(x), "y": number(y), "z": number(z), "s": number(s)})
        }
        Seen::List(list) => list.parts().map(|(_, item)| simple(item, dialect)).collect(),
        Seen::Undef | Seen::Reference(_) => Value::Null,
    }
}
