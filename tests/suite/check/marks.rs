//! The scripts in `fixtures/errors` get exactly the diagnostics that their comments mark.

use std::fs;

use lslvm_builtins::Dialect;
use lslvm_frontend::{Analysis, Diagnostic, NoIncludes, Options, analyze};

use crate::support::{entries, fixtures};

/// Where a script's diagnostics and its `// error:` and `// warning:` marks disagree.
fn disagreements(text: &str, dialect: Dialect) -> Vec<String> {
    let Analysis { sources, diagnostics, .. } =
        analyze("test.lsl", text, &Options { dialect, ..Options::default() }, &mut NoIncludes);
    let describe = |diagnostic: &Diagnostic| {
        let help = diagnostic.help.as_deref().unwrap_or_default();
        let line = sources.locate(diagnostic.span).line;
        (line, diagnostic.is_error(), format!("{} ({help})", diagnostic.message))
    };
    let mut found: Vec<_> = diagnostics.iter().map(describe).collect();
    let mut problems = Vec::new();
    for (line, source) in (1..).zip(text.lines()) {
        for mark in source.split("// ").skip(1) {
            let Some((severity @ ("error" | "warning"), wanted)) = mark.trim().split_once(": ")
            else {
                continue;
            };
            let is_marked = |(at, is_error, text): &(u32, bool, String)| {
                (*at, *is_error) == (line, severity == "error") && text.contains(wanted)
            };
            match found.iter().position(is_marked) {
                Some(position) => drop(found.remove(position)),
                None => problems.push(format!("{line}: missing {mark}")),
            }
        }
    }
    problems.extend(found.into_iter().map(|(line, _, text)| format!("{line}: unexpected {text}")));
    problems
}

#[test]
fn fixtures_get_exactly_the_diagnostics_that_they_mark() {
    let mut report = Vec::new();
    for (folder, dialect) in [
        ("errors/opensim", Dialect::OpenSim),
        ("errors/sl", Dialect::SecondLife),
        ("conformance/extensions", Dialect::OpenSim),
    ] {
        let mut scripts = entries(&fixtures(folder));
        scripts.retain(|path| path.extension().is_some_and(|extension| extension == "lsl"));
        assert!(!scripts.is_empty());
        for path in scripts {
            let problems = disagreements(&fs::read_to_string(&path).unwrap(), dialect);
            let name = path.file_name().unwrap().display();
            report.extend(problems.iter().map(|problem| format!("{folder}/{name}:{problem}")));
        }
    }
    assert!(report.is_empty(), "\n{}", report.join("\n"));
}
