//! Reading the prototype of a function that the embedder adds.

use lslvm_builtins::Type;
use lslvm_bytecode::Import;
use lslvm_frontend::HostFunction;
use lslvm_vm::Executable;

/// Why [`Compiler::declare`](crate::Compiler::declare) refused a prototype.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("cannot declare {prototype:?}: {reason}")]
pub struct DeclareError {
    prototype: String,
    reason: String,
}

pub(crate) fn read(text: &str, earlier: &[HostFunction]) -> Result<HostFunction, DeclareError> {
    let refuse = |reason| DeclareError { prototype: text.to_owned(), reason };
    let function = parse(text).map_err(refuse)?;
    let HostFunction { name, parameter_types: parameters, returns: result } = function.clone();
    if earlier.iter().any(|other| other.name == name && other.parameter_types == parameters) {
        Err(refuse("it is already declared".to_owned()))
    } else if Executable::computes(&Import { name, parameters, result }) {
        Err(refuse("lslvm computes it, and would never ask the host".to_owned()))
    } else {
        Ok(function)
    }
}

fn parse(text: &str) -> Result<HostFunction, String> {
    let malformed = || "write it as `integer name(string first, float second)`".to_owned();
    let parts = text.trim_end().strip_suffix(')').and_then(|text| text.split_once('('));
    let (head, parameters) = parts.ok_or_else(malformed)?;
    let (returns, name) = match words(head)[..] {
        [name] if is_name(name) => (None, name),
        [ty, name] if is_name(name) => (Some(type_named(ty)?), name),
        _ => return Err(malformed()),
    };
    let parameter = |text| match words(text)[..] {
        [ty] => type_named(ty),
        [ty, name] if is_name(name) => type_named(ty),
        _ => Err(malformed()),
    };
    let parameter_types = match parameters.trim() {
        "" => Vec::new(),
        parameters => parameters.split(',').map(parameter).collect::<Result<_, _>>()?,
    };
    Ok(HostFunction { name: name.to_owned(), parameter_types, returns })
}

fn words(text: &str) -> Vec<&str> {
    text.split_whitespace().collect()
}

fn is_name(word: &str) -> bool {
    word.chars().all(|character| character.is_ascii_alphanumeric() || character == '_')
        && !word.starts_with(|first: char| first.is_ascii_digit())
        && type_named(word).is_err()
}

fn type_named(word: &str) -> Result<Type, String> {
    use Type::{Float, Integer, Key, List, Rotation, String, Vector};
    let types = [Integer, Float, String, Key, Vector, Rotation, List];
    let found = types.into_iter().find(|ty| ty.name() == word);
    found.ok_or_else(|| format!("{word:?} is not one of LSL's seven types"))
}
