//! Results as JUnit XML.

use std::time::Duration;

use lslvm_world::printable;

pub(crate) struct Case {
    pub(crate) name: String,
    pub(crate) time: Duration,
    pub(crate) failure: Option<Failure>,
}

pub(crate) struct Failure {
    pub(crate) message: String,
    pub(crate) details: String,
}

pub(crate) fn junit(cases: &[Case]) -> String {
    let failures = cases.iter().filter(|case| case.failure.is_some()).count();
    let time = cases.iter().map(|case| case.time).sum::<Duration>().as_secs_f64();
    let totals =
        format!(r#"tests="{}" failures="{failures}" errors="0" time="{time:.3}""#, cases.len());
    let cases: String = cases.iter().map(test_case).collect();
    format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<testsuites {totals}>
  <testsuite name="scenarios" {totals}>
{cases}  </testsuite>
</testsuites>
"#
    )
}

fn test_case(case: &Case) -> String {
    let (name, time) = (escape(&case.name), case.time.as_secs_f64());
    let start = format!(
        r#"    <testcase classname="scenarios" name="{name}" file="{name}" time="{time:.3}""#
    );
    match &case.failure {
        None => format!("{start}/>\n"),
        Some(Failure { message, details }) => {
            let failure =
                format!(r#"<failure message="{}">{}</failure>"#, escape(message), escape(details));
            format!("{start}>\n      {failure}\n    </testcase>\n")
        }
    }
}

/// XML has no way to write control characters, nor these two.
fn escape(text: &str) -> String {
    quick_xml::escape::escape(printable(text)).replace(['\u{FFFE}', '\u{FFFF}'], "\u{FFFD}")
}
