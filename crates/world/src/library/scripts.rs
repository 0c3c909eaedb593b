//! A script's control over itself, its neighbours and its object's life.

use lslvm_builtins::EventCode;

use super::{Call, Complaint, Function, modelled, recorded};
use crate::instance::ScriptId;

pub(super) static FUNCTIONS: &[Function] = &[
    modelled!("llGetScriptName", |call| call.instance().name.to_string()),
    modelled!("llGetStartParameter", |call| call.instance().extras.start_parameter),
    modelled!("llResetScript", |call| reset(call, call.script)),
    modelled!("llResetOtherScript", |call| named(call).map(|script| reset(call, script))),
    modelled!("osResetAllScripts", reset_all),
    modelled!("llGetScriptState", |call| named(call).map(|it| call.world.scripts[it].is_alive())),
    modelled!("llSetScriptState", switch),
    modelled!("llDie", die),
    modelled!("llGetMemoryLimit", memory_limit),
    modelled!("llSetMemoryLimit", set_memory_limit),
    modelled!("llGetUsedMemory", used_memory),
    modelled!("llGetSPMaxMemory", used_memory),
    modelled!("llGetFreeMemory", |call| memory_limit(call)
        .saturating_sub(used_memory(call))
        .max(0)),
    recorded!("llScriptProfiler"),
];

/// The script in the same prim that the first argument names.
fn named(call: &mut Call) -> Result<ScriptId, Complaint> {
    let name = call.text(0);
    call.world
        .script_named(call.prim, name)
        .ok_or_else(|| format!("Can't find script '{name}'").into())
}

fn reset(call: &mut Call, script: ScriptId) {
    if !(script == call.script && call.rules.ignores_reset_at_start && is_starting(call)) {
        call.world.reset_script(script);
    }
}

/// Whether the caller is in the `state_entry` of `default`.
fn is_starting(call: &Call) -> bool {
    let Some(vm) = &call.caller else { return false };
    let handlers = &vm.executable().program().states[0].handlers;
    let outermost = vm.stack().last();
    outermost.is_some_and(|frame| handlers.contains(&(EventCode::STATE_ENTRY, frame.function)))
}

fn reset_all(call: &mut Call) {
    let scripts = match call.flag(0) {
        true => call.world.scripts_of(call.object_id()),
        false => call.this_prim().scripts.clone(),
    };
    call.charge(scripts.len() * 20);
    scripts.into_iter().for_each(|script| reset(call, script));
}

fn switch(call: &mut Call) -> Result<(), Complaint> {
    named(call).map(|script| call.world.switch_script(script, call.flag(1)))
}

/// An attachment cannot delete itself.
fn die(call: &mut Call) {
    if call.object().extras.attachment.is_none() {
        call.world.delete_object(call.object_id());
    }
}

fn memory_limit(call: &mut Call) -> i32 {
    match call.rules.nominal_memory {
        None => {
            let limit = call.caller.as_ref().map(|vm| vm.memory_limit());
            limit.unwrap_or(call.world.settings.memory_limit).try_into().unwrap_or(i32::MAX)
        }
        Some(most) => call.instance().extras.declared_memory.unwrap_or(most),
    }
}

fn set_memory_limit(call: &mut Call) -> bool {
    let Some(most) = call.rules.nominal_memory else { return false };
    let limit = call.integer(0).min(most);
    let is_accepted = limit >= used_memory(call);
    if is_accepted {
        call.instance().extras.edit().declared_memory = Some(limit);
    }
    is_accepted
}

fn used_memory(call: &mut Call) -> i32 {
    call.caller.as_mut().map_or(0, |vm| vm.memory_used()).try_into().unwrap_or(i32::MAX)
}
