//! Each example in the language manual prints the block that follows it.

use std::fs;

use crate::support::{Sandbox, entries, fixtures};

#[test]
fn examples_print_what_the_manual_says() {
    let docs = fixtures("../docs");
    for page in [docs.join("language.md")].into_iter().chain(entries(&docs.join("language"))) {
        let text = fs::read_to_string(&page).unwrap();
        let blocks: Vec<_> = text.split("```").skip(1).step_by(2).collect();
        assert!(!blocks.is_empty() && blocks.len() % 2 == 0, "{}", page.display());
        for pair in blocks.chunks(2) {
            let script = pair[0].strip_prefix("lsl\n").expect("an example");
            let output = pair[1].strip_prefix("text\n").expect("an example's output");
            let sandbox = Sandbox::new().with("example.lsl", script);
            sandbox.run(&["run", "example.lsl"]).exits(0).prints(output).reports_nothing();
        }
    }
}
