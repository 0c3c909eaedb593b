//! Tests of everything from text to the syntax tree.

mod diagnostics;
mod grammar;
mod includes;
mod limits;
mod preprocessor;
mod second_life;

use lslvm_builtins::Dialect;

use crate::ast::{DeclarationKind, Expr, ExprKind, Item, Script, TypeRef, TypeRefKind};
use crate::{Address, LoadError, Loader, Options, pipeline};

/// Files by their addresses.
struct Files<'a>(&'a [(&'a str, &'a str)]);

impl Loader for Files<'_> {
    fn load(&mut self, address: &Address) -> Result<Vec<u8>, LoadError> {
        let found = self.0.iter().find(|(name, _)| Address::new(name) == *address);
        found.map(|(_, text)| text.as_bytes().to_vec()).ok_or(LoadError::NotFound)
    }
}

fn options(dialect: Dialect) -> Options {
    Options { dialect, ..Options::default() }
}

/// The tree of `main.lsl`, and each diagnostic as `file:line:column: message`.
fn parse_with(
    text: &str,
    options: &Options,
    files: &[(&str, &str)],
) -> (Option<Script>, Vec<String>) {
    let parse = || pipeline::parse("main.lsl", text, options, &mut Files(files));
    let (sources, diagnostics, script) = stacker::grow(pipeline::SYNTAX_STACK_BYTES, parse);
    let describe = |diagnostic: crate::Diagnostic| {
        assert!(diagnostic.render(&sources, false).ends_with('\n'));
        let at = sources.locate(diagnostic.span);
        format!("{}:{}:{}: {}", at.file, at.line, at.column, diagnostic.message)
    };
    (script, diagnostics.into_sorted().into_iter().map(describe).collect())
}

fn errors_in(dialect: Dialect, text: &str) -> Vec<String> {
    let (script, messages) = parse_with(text, &options(dialect), &[]);
    assert!(script.is_some() || !messages.is_empty(), "no tree and no error for {text}");
    messages.iter().map(|message| message.trim_start_matches("main.lsl:").to_owned()).collect()
}

fn errors(text: &str) -> Vec<String> {
    errors_in(Dialect::OpenSim, text)
}

#[track_caller]
fn assert_one(messages: Vec<String>, part: &str) {
    assert!(matches!(&messages[..], [only] if only.contains(part)), "wanted {part}: {messages:?}");
}

/// The initialiser of the last global of `text`, fully bracketed.
fn last_value(dialect: Dialect, text: &str) -> String {
    let (script, messages) = parse_with(text, &options(dialect), &[]);
    let script = script.unwrap_or_else(|| panic!("{text}: {messages:?}"));
    let Some(Item::Declaration(global)) = script.items.last() else { panic!("no global") };
    let DeclarationKind::Variable(variable) = &global.kind else { panic!("no variable") };
    show(variable.value.as_ref().expect("an initialiser"))
}

fn show(expr: &Expr) -> String {
    let mut operands = Vec::new();
    expr.kind.each_operand(&mut |operand| operands.push(show(operand)));
    let head = match &expr.kind {
        ExprKind::Integer(value) => return value.to_string(),
        ExprKind::Float(value) => return format!("{value:?}"),
        ExprKind::String(value) => return format!("{value:?}"),
        ExprKind::Char(value) => return format!("{value:?}"),
        ExprKind::Name(name) => return name.clone(),
        ExprKind::Type(ty) => return show_type(ty),
        ExprKind::Parenthesized(_) => return operands.concat(),
        ExprKind::Binary { rest, .. } => rest.iter().map(|link| link.op.symbol()).collect(),
        ExprKind::Unary { op, .. } => op.symbol().to_owned(),
        ExprKind::Member { name, .. } => format!(".{}", name.text),
        ExprKind::Cast { ty, .. } => format!("as {}", show_type(ty)),
        ExprKind::New { ty, .. } | ExprKind::NewArray { ty, .. } => {
            format!("new {}", show_type(ty))
        }
        other => format!("{other:?}").chars().take_while(char::is_ascii_alphabetic).collect(),
    };
    operands.insert(0, head);
    format!("({})", operands.join(" "))
}

fn show_type(ty: &TypeRef) -> String {
    match &ty.kind {
        TypeRefKind::Builtin(ty) => ty.to_string(),
        TypeRefKind::Array { element, rank } => format!("{rank}d:{}", show_type(element)),
        TypeRefKind::Named(path) => {
            let segments = path.iter().map(|segment| {
                let args: Vec<_> = segment.args.iter().map(show_type).collect();
                format!("{}<{}>", segment.name.text, args.join(",")).replace("<>", "")
            });
            segments.collect::<Vec<_>>().join(".")
        }
    }
}
