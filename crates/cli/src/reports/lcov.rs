//! Line coverage, in LCOV's format.

use std::collections::BTreeMap;
use std::fmt;

use lslvm_bytecode::FunctionId;
use lslvm_world::{Coverage, printable};

/// By file and line: how often the statement that ran most was started.
#[derive(Default)]
pub(crate) struct LineCoverage(BTreeMap<String, BTreeMap<u32, u64>>);

impl LineCoverage {
    pub(crate) fn add(&mut self, coverage: &Coverage) {
        let program = coverage.program.program();
        // The compiler may make several copies of a statement, such as a loop's test.
        let mut statements = BTreeMap::<_, u64>::new();
        for (index, function) in program.functions.iter().enumerate() {
            for at in function.locations.iter().filter(|at| at.starts_statement) {
                let count = coverage.counts.get(&(FunctionId::new(index), at.pc));
                *statements.entry((at.source, at.line, at.column)).or_default() +=
                    count.unwrap_or(&0);
            }
        }
        let mut lines = BTreeMap::<_, u64>::new();
        for ((source, line, _), count) in statements {
            let most = lines.entry((source, line)).or_default();
            *most = count.max(*most);
        }
        for ((source, line), count) in lines {
            let file = self.0.entry(program.sources[source.index()].name.clone()).or_default();
            *file.entry(line).or_default() += count;
        }
    }
}

impl fmt::Display for LineCoverage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (file, lines) in &self.0 {
            writeln!(f, "SF:{}", printable(file).replace('\n', "\\n"))?;
            for (line, count) in lines {
                writeln!(f, "DA:{line},{count}")?;
            }
            let hit = lines.values().filter(|&&count| count > 0).count();
            writeln!(f, "LF:{}\nLH:{hit}\nend_of_record", lines.len())?;
        }
        Ok(())
    }
}
