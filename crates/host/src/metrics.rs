//! Counters, and their Prometheus text.

use std::fmt::Write;
use std::sync::atomic::{AtomicU64, Ordering};

#[derive(Default)]
pub(crate) struct Counter(AtomicU64);

impl Counter {
    pub(crate) fn add(&self, amount: u64) {
        self.0.fetch_add(amount, Ordering::Relaxed);
    }
}

#[derive(Default)]
pub(crate) struct Metrics {
    pub(crate) requests: Counter,
    pub(crate) events: Counter,
    pub(crate) steps: Counter,
    pub(crate) lines: Counter,
    pub(crate) checkpoints: Counter,
    pub(crate) store_failures: Counter,
    pub(crate) script_failures: Counter,
    pub(crate) arrivals: Counter,
    pub(crate) departures: Counter,
}

impl Metrics {
    pub(crate) fn render(&self, objects: u64, awake: u64) -> String {
        let gauges = [
            ("objects", "Objects that this host runs.", objects),
            ("objects_awake", "Those of them that are in memory.", awake),
        ];
        let counters = [
            ("http_requests_total", "HTTP requests.", &self.requests),
            ("events_total", "Events accepted.", &self.events),
            ("steps_total", "Steps that scripts have taken.", &self.steps),
            ("log_lines_total", "Lines added to objects' logs.", &self.lines),
            ("checkpoints_total", "Checkpoints made durable.", &self.checkpoints),
            ("store_failures_total", "Failures to load or save an object.", &self.store_failures),
            ("script_failures_total", "Scripts stopped by an error.", &self.script_failures),
            ("arrivals_total", "Objects that came from another host.", &self.arrivals),
            ("departures_total", "Objects that went to another host.", &self.departures),
        ];
        let gauges = gauges.map(|(name, help, value)| ("gauge", name, help, value));
        let counters = counters.map(|(name, help, counter)| {
            ("counter", name, help, counter.0.load(Ordering::Relaxed))
        });
        let mut text = String::new();
        for (kind, name, help, value) in gauges.into_iter().chain(counters) {
            let name = format!("lslvm_{name}");
            let _ = writeln!(text, "# HELP {name} {help}\n# TYPE {name} {kind}\n{name} {value}");
        }
        text
    }
}
