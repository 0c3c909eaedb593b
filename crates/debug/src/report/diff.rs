//! What has changed between two worlds.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::fmt;
use std::hash::Hash;

use lslvm_bytecode::GlobalId;
use lslvm_vm::{Call, Seen};
use lslvm_world::{Frame, ObjectView, PrimView, ScriptView, World};
use serde::Serialize;
use serde_json::{Value, json};

use super::facts::{self, Names};
use super::value_diff::Comparison;

/// Its `Display` is one line, such as `vendor.lsl: stock["apples"].count 3 → 2`. Its fields are those
/// of `diff --json`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Difference {
    kind: Kind,
    /// The name of a script or a prim, or `world`.
    pub(crate) subject: String,
    /// The same for people, who need a script's `.lsl` to tell it from a prim.
    #[serde(skip)]
    title: String,
    /// Empty for the subject itself. What is no variable is in parentheses.
    pub(crate) path: String,
    /// `None` for what is new.
    before: Option<String>,
    /// `None` for what is gone.
    after: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
enum Kind {
    World,
    Prim,
    Script,
}

#[derive(Clone, Copy)]
pub(super) struct Subject<'a> {
    kind: Kind,
    name: &'a str,
    title: &'a str,
}

impl<'a> Subject<'a> {
    const fn named(kind: Kind, name: &'a str) -> Self {
        Self { kind, name, title: name }
    }

    pub(super) fn differs(self, path: String, [before, after]: [Option<String>; 2]) -> Difference {
        let (subject, title) = (self.name.to_owned(), self.title.to_owned());
        Difference { kind: self.kind, subject, title, path, before, after }
    }
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { title, path, before, after, .. } = self;
        let change = match (before, after) {
            (Some(before), Some(after)) => format!("{before} → {after}"),
            (Some(before), None) => format!("removed: {before}"),
            (None, after) => format!("added: {}", after.as_deref().unwrap_or_default()),
        };
        let space = if path.is_empty() { "" } else { " " };
        f.write_str(&format!("{title}: {path}{space}{change}").replace('\n', "\\n"))
    }
}

/// Named facts, in the order in which their changes are told.
type Facts = Vec<(String, String)>;

pub fn diff(before: &World, after: &World) -> Vec<Difference> {
    let mut found = Vec::new();
    compare_facts(
        Subject::named(Kind::World, "world"),
        [before, after].map(world_facts),
        &mut found,
    );
    compare_prims([before, after], &mut found);
    compare_scripts([before, after], &mut found);
    found
}

fn compare_prims(worlds: [&World; 2], found: &mut Vec<Difference>) {
    let prims = worlds.map(|world| world.objects().flat_map(ObjectView::prims).collect());
    for pair in match_up(prims, |prim: &PrimView<'_>| prim.key(), |prim| prim.name()) {
        let name = pair.iter().flatten().map(|prim| prim.name()).next_back().unwrap_or_default();
        let subject = Subject::named(Kind::Prim, name);
        if let [Some(old), Some(new)] = pair {
            compare_facts(subject, [old, new].map(prim_facts), found);
        } else {
            let described = pair.map(|it| Some(format!("prim {}", it?.key())));
            found.push(subject.differs(String::new(), described));
        }
    }
}

fn compare_scripts(worlds: [&World; 2], found: &mut Vec<Difference>) {
    let (names, titles) = (worlds.map(Names::of), worlds.map(Names::with_extensions));
    let scripts = worlds.map(|world| world.scripts().collect::<Vec<_>>());
    for pair in match_up(scripts, |it| (it.key(), it.name()), |it| (it.prim().name(), it.name())) {
        let [name, title] = [&names, &titles].map(|names| {
            [1, 0]
                .into_iter()
                .find_map(|side| Some(names[side].script(pair[side]?)))
                .unwrap_or_default()
        });
        let subject = Subject { kind: Kind::Script, name: &name, title: &title };
        if let [Some(old), Some(new)] = pair {
            compare_facts(subject, [old, new].map(script_facts), found);
            compare_variables(subject, [old, new], found);
        } else {
            let described = pair.map(|it| Some(format!("script in {}", it?.prim().name())));
            found.push(subject.differs(String::new(), described));
        }
    }
}

/// Pairs the items that have the same key, in the order of the old ones and then of the new.
pub(super) fn pair_up<T, K: Hash + Eq>(
    [old, new]: [Vec<T>; 2],
    key: impl Fn(&T) -> K,
) -> Vec<[Option<T>; 2]> {
    let mut places = HashMap::<_, VecDeque<_>>::new();
    old.iter()
        .enumerate()
        .for_each(|(at, item)| places.entry(key(item)).or_default().push_back(at));
    let mut pairs: Vec<_> = old.into_iter().map(|item| [Some(item), None]).collect();
    for item in new {
        match places.get_mut(&key(&item)).and_then(VecDeque::pop_front) {
            Some(at) => pairs[at][1] = Some(item),
            None => pairs.push([None, Some(item)]),
        }
    }
    pairs
}

/// By key, and what is left by name, since two runs with different seeds share no keys.
fn match_up<T, K: Hash + Eq, N: Hash + Eq>(
    items: [Vec<T>; 2],
    key: impl Fn(&T) -> K,
    name: impl Fn(&T) -> N,
) -> Vec<[Option<T>; 2]> {
    let (mut pairs, mut left) = (Vec::new(), [Vec::new(), Vec::new()]);
    for pair in pair_up(items, key) {
        match pair {
            [Some(_), Some(_)] => pairs.push(pair),
            pair => left.iter_mut().zip(pair).for_each(|(side, item)| side.extend(item)),
        }
    }
    pairs.extend(pair_up(left, name));
    pairs
}

fn compare_facts(subject: Subject<'_>, facts: [Facts; 2], found: &mut Vec<Difference>) {
    for pair in pair_up(facts, |(name, _)| name.clone()) {
        let path =
            pair.iter().flatten().map(|(name, _)| format!("({name})")).next().unwrap_or_default();
        let [before, after] = pair.map(|fact| fact.map(|(_, value)| value));
        if before != after {
            found.push(subject.differs(path, [before, after]));
        }
    }
}

fn world_facts(world: &World) -> Facts {
    let mut facts = vec![
        ("time".to_owned(), format!("{:.3}", world.now().as_secs_f64())),
        ("steps".to_owned(), world.steps().to_string()),
    ];
    flatten("region", &json_of(world.region()), &mut facts);
    world
        .avatars()
        .for_each(|it| flatten(&format!("avatar {}", it.name), &json_of(it), &mut facts));
    facts
}

fn prim_facts(prim: PrimView<'_>) -> Facts {
    let (position, rotation, object) = (prim.position(), prim.rotation(), prim.object());
    let mut facts = vec![
        ("name".to_owned(), prim.name().to_owned()),
        ("position".to_owned(), format!("<{}, {}, {}>", position.x, position.y, position.z)),
        (
            "rotation".to_owned(),
            format!("<{}, {}, {}, {}>", rotation.x, rotation.y, rotation.z, rotation.s),
        ),
    ];
    flatten("prim", &json_of(prim.properties()), &mut facts);
    flatten("inventory", &json_of(prim.inventory()), &mut facts);
    if object.key() == prim.key() {
        let data: BTreeMap<_, _> = object.linkset_data().iter().collect();
        facts.push(("owner".to_owned(), object.owner().to_string()));
        flatten("object", &json_of(object.properties()), &mut facts);
        flatten("linkset data", &json!(data), &mut facts);
    }
    facts
}

fn json_of(value: &impl Serialize) -> Value {
    serde_json::to_value(value).unwrap_or_default()
}

/// One fact for each leaf, so that what the world models needs no list here.
fn flatten(path: &str, value: &Value, facts: &mut Facts) {
    match value {
        Value::Object(fields) => {
            fields.iter().for_each(|(name, it)| flatten(&format!("{path}.{name}"), it, facts))
        }
        Value::Array(items) if items.iter().any(Value::is_object) => {
            items
                .iter()
                .enumerate()
                .for_each(|(at, it)| flatten(&format!("{path}[{at}]"), it, facts));
        }
        Value::Array(items) if items.is_empty() => {}
        leaf => facts.push((path.to_owned(), leaf.to_string())),
    }
}

fn script_facts(script: ScriptView<'_>) -> Facts {
    let (vm, list) = (script.vm(), |items: Vec<String>| format!("[{}]", items.join("; ")));
    let place =
        vm.innermost_call().and_then(|call| Frame::at(script.program().program(), call.position()));
    let timer = script.timer().map(|(interval, _)| format!("every {} s", interval.as_secs_f64()));
    let facts = [
        ("program", Some(script.program().id().to_string()[..8].to_owned())),
        ("state", Some(facts::state(script).to_owned())),
        ("status", Some(facts::status(script).to_owned())),
        ("error", vm.failure().map(|failure| failure.message.clone())),
        (
            "position",
            Some(
                place.map_or("between events".to_owned(), |it| format!("{}:{}", it.file, it.line)),
            ),
        ),
        ("queue", Some(list(vm.queue().map(facts::event).collect()))),
        ("timer", Some(timer.unwrap_or_else(|| "off".to_owned()))),
        ("listens", Some(list(script.listens().iter().map(facts::listen).collect()))),
    ];
    facts.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?))).collect()
}

fn compare_variables(
    subject: Subject<'_>,
    scripts: [ScriptView<'_>; 2],
    found: &mut Vec<Difference>,
) {
    let [old, new] = scripts.map(|script| script.vm().calls().collect::<Vec<_>>());
    // Only calls of the same functions, from the outermost in, can be the same calls.
    let alike = old.iter().rev().zip(new.iter().rev());
    let shared = alike.take_while(|(old, new)| old.function().name == new.function().name).count();
    let variables = [(scripts[0], old), (scripts[1], new)].map(|(script, calls)| {
        let globals = script.program().program().globals.iter().enumerate();
        let globals =
            globals.map(|(at, it)| (it.name.clone(), script.vm().see_global(GlobalId::new(at))));
        globals.chain(calls.into_iter().rev().take(shared).flat_map(locals)).collect()
    });
    let mut comparison = Comparison::new(subject, scripts.map(ScriptView::vm), found);
    comparison.variables(variables);
}

fn locals(call: Call<'_>) -> impl Iterator<Item = (String, Seen<'_>)> {
    let function = &call.function().name;
    call.variables().filter_map(move |it| Some((format!("{function}/{}", it.name), call.see(it)?)))
}
