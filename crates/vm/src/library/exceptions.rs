//! Looking into an exception.

use crate::context::Context;
use crate::exec::binding::library;
use crate::heap::{Exception, Reason};
use crate::trap::{Attempt, ExceptionKind, Trap};
use crate::value::Value;

library! {
    xmrExceptionMessage(exception) -> string = message;
    xmrExceptionStackTrace(exception) -> string = stack_trace;
    xmrExceptionThrownValue(exception) -> object = thrown_value;
    xmrExceptionTypeName(exception) -> string = type_name;
    yExceptionMessage(exception) -> string = message;
    yExceptionStackTrace(exception) -> string = stack_trace;
    yExceptionThrownValue(exception) -> object = thrown_value;
    yExceptionTypeName(exception) -> string = type_name;
}

fn exception<'a>(context: &'a Context<'_>, value: &Value) -> Attempt<&'a Exception> {
    context.heap.get(value).ok_or_else(|| context.mismatch(value, "exception"))
}

fn message(context: &mut Context<'_>, value: &Value) -> Attempt<String> {
    Ok(context.describer().message(exception(context, value)?))
}

fn stack_trace(context: &mut Context<'_>, value: &Value) -> Attempt<String> {
    Ok(context.describer().stack_trace(exception(context, value)?))
}

fn type_name(context: &mut Context<'_>, value: &Value) -> Attempt<&'static str> {
    Ok(exception(context, value)?.type_name())
}

fn thrown_value(context: &mut Context<'_>, value: &Value) -> Attempt<Value> {
    let exception = exception(context, value)?;
    if exception.reason == Reason::Error(ExceptionKind::ScriptThrown) {
        return Ok(exception.value.clone());
    }
    let message = format!("a {} has no thrown value", exception.type_name());
    Err(Trap::throw(ExceptionKind::InvalidCast, message))
}
