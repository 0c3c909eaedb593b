//! The primitive-params family: lists of rules that set and read what a prim is like.

mod rules;

use lslvm_vm::Data;

use self::rules::{RULES, Rule};
use super::faces::{self, ALL_SIDES};
use super::links::Link;
use super::rule_list::{Fault, RuleList};
use super::{ResultList, visible};
use crate::World;
use crate::inventory::PERM_MODIFY;
use crate::library::{Call, Complaint, Function, modelled};
use crate::object::{LINK_THIS, PrimId, changed};
use crate::properties::{Attribute, CHANGED_SHAPE, Faces, ShapeKind};

pub(super) static FUNCTIONS: &[Function] = &[
    visible!("llSetPrimitiveParams", |call| set(call, call.prim, LINK_THIS, 0)).delay_ms(200),
    visible!("llSetLinkPrimitiveParams", set_link).delay_ms(200),
    visible!("llSetLinkPrimitiveParamsFast", set_link),
    visible!("osSetPrimitiveParams", |call| own_prim(call).map(|it| set(call, it, LINK_THIS, 1))),
    modelled!("llGetPrimitiveParams", |call| get(call, call.prim, LINK_THIS, 0)),
    modelled!("llGetLinkPrimitiveParams", get_link),
    modelled!("osGetLinkPrimitiveParams", get_link),
    modelled!("osGetPrimitiveParams", |call| own_prim(call).map(|it| get(call, it, LINK_THIS, 1))),
];

/// Rules times the links that they apply to, in one call.
const MAX_RULE_APPLICATIONS: usize = 100_000;
/// Of one call. Each rule can raise an event in thousands of scripts.
const MAX_RULE_LIST_STEPS: u64 = 10_000_000;
/// For applying one rule to one link.
const RULE_STEPS: usize = 20;

/// The prim that the first argument names, if the caller's owner may change it.
fn own_prim(call: &Call) -> Option<PrimId> {
    call.world.prims.find(call.key(0)).filter(|&prim| {
        let object = call.world.object_of(prim);
        object.owner == call.owner() && object.extras.properties.rights.allow(PERM_MODIFY)
    })
}

fn set_link(call: &mut Call) -> Result<(), Complaint> {
    set(call, call.prim, call.integer(0), 1)
}

fn get_link(call: &mut Call) -> Result<Vec<Data>, Complaint> {
    get(call, call.prim, call.integer(0), 1)
}

/// Counts a call's work against [`MAX_RULE_APPLICATIONS`] and [`MAX_RULE_LIST_STEPS`].
struct Effort(usize);

impl Effort {
    fn spend(&mut self, call: &mut Call, links: usize) -> Result<(), Fault> {
        self.0 += links;
        call.charge(links * RULE_STEPS);
        if self.0 > MAX_RULE_APPLICATIONS {
            let why = format!("one call can apply at most {MAX_RULE_APPLICATIONS} rules to links");
            return Err(Fault::Wrong(why));
        }
        if call.world.work > MAX_RULE_LIST_STEPS {
            let why = format!("one call's rules can take at most {MAX_RULE_LIST_STEPS} steps");
            return Err(Fault::Wrong(why));
        }
        Ok(())
    }
}

/// The rules before a faulty one still take effect.
fn set(call: &mut Call, from: PrimId, link: i32, argument: usize) -> Result<(), Complaint> {
    let mut list = RuleList::new(call.list(argument), call.rules);
    let outcome = apply_rules(call, from, link, &mut list);
    list.report(outcome)
}

fn apply_rules(call: &mut Call, from: PrimId, link: i32, list: &mut RuleList) -> Result<(), Fault> {
    let (mut links, mut effort) = (call.world.members(from, link), Effort(0));
    while let Some(code) = list.next_code()? {
        let (name, rule) = RULES.find(code).ok_or_else(|| Fault::unknown(code))?;
        list.rule = name;
        effort.spend(call, links.len())?;
        let prims = links.iter().filter_map(|link| link.prim());
        match *rule {
            Rule::LinkTarget => links = call.world.members(from, list.integer()?),
            Rule::Stored(attribute) => {
                let face = if attribute.is_per_face() { list.integer()? } else { ALL_SIDES };
                let values = list.values(attribute.fields())?;
                faces::change(call, prims, attribute, face, 0, values);
            }
            Rule::Shape => set_shape(call, prims, list)?,
            Rule::Special { fields, set, .. } => {
                let values = list.admitted(fields)?;
                links.iter().for_each(|&link| set(call, link, &values));
            }
        }
    }
    Ok(())
}

fn set_shape(
    call: &mut Call,
    prims: impl Iterator<Item = PrimId>,
    list: &mut RuleList,
) -> Result<(), Fault> {
    let code = list.integer()?;
    let kind = ShapeKind::from_code(code);
    let attribute = kind.ok_or_else(|| Fault::Wrong(format!("{code} is not a shape")))?.attribute();
    let mut values = list.values(attribute.fields())?;
    faces::resolve_assets(call, attribute.fields(), &mut values);
    for prim in prims {
        let properties = call.world.prims[prim].properties.edit();
        properties.set(Attribute::ShapeKind, Faces::All, 0, &[code.into()]);
        properties.set(attribute, Faces::All, 0, &values);
        call.world.post_to_prim(prim, &changed(CHANGED_SHAPE));
    }
    Ok(())
}

/// A rule to read, with its face.
type Query = (&'static Rule, i32);

/// Between two link targets, all the rules are read for one link and then for the next.
fn get(call: &mut Call, from: PrimId, link: i32, argument: usize) -> Result<Vec<Data>, Complaint> {
    let mut list = RuleList::new(call.list(argument), call.rules);
    let (mut result, mut effort, mut next_link) = (ResultList::default(), Effort(0), Some(link));
    while let Some(link) = next_link.take() {
        let (links, mut queries) = (call.world.members(from, link), Vec::new());
        let outcome = read_queries(&mut list, &mut queries).map(|link| next_link = link);
        list.report(outcome)?;
        list.report(effort.spend(call, links.len() * queries.len().max(1)))?;
        for link in links {
            for &(rule, face) in &queries {
                result.add(read_rule(call.world, link, rule, face))?;
            }
        }
    }
    Ok(result.items)
}

/// Reads up to the next link target, and returns that. OpenSim skips rules that it does not know.
fn read_queries(list: &mut RuleList, queries: &mut Vec<Query>) -> Result<Option<i32>, Fault> {
    while let Some(code) = list.next_code()? {
        let Some((name, rule)) = RULES.find(code) else { continue };
        list.rule = name;
        match rule {
            Rule::LinkTarget => return list.integer().map(Some),
            Rule::Stored(it) if it.is_per_face() => queries.push((rule, list.integer()?)),
            _ => queries.push((rule, 0)),
        }
    }
    Ok(None)
}

fn read_rule(world: &World, link: Link, rule: &Rule, face: i32) -> Vec<Data> {
    match rule {
        Rule::LinkTarget => Vec::new(),
        Rule::Special { get, .. } => get(world, link),
        Rule::Shape => {
            let properties = world.properties_of(link);
            let attributes = [Attribute::ShapeKind, properties.shape_kind().attribute()];
            attributes.into_iter().flat_map(|attribute| properties.get(attribute, 0)).collect()
        }
        &Rule::Stored(attribute) => {
            let properties = world.properties_of(link);
            let chosen =
                if attribute.is_per_face() { faces::read(&properties, face) } else { 0..1 };
            chosen.flat_map(|face| properties.get(attribute, face)).collect()
        }
    }
}
