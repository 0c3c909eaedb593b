//! `lslvm ps`

use clap::Args;
use lslvm_host::ObjectName;
use lslvm_host::api::{Activity, ObjectList, ObjectStatus, ScriptStatus};

use crate::exit::{Exit, Result};
use crate::remote::HostFlags;
use crate::terminal::Terminal;

/// List the objects of a host or its fleet
#[derive(Args)]
#[command(after_help = "Examples:
  lslvm ps
  lslvm ps --host https://a.example:7700 door --json")]
pub(crate) struct Ps {
    /// Only this object, wherever it has moved to
    name: Option<ObjectName>,
    /// Print JSON Lines
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    host: HostFlags,
}

impl Ps {
    pub(super) fn run(self, terminal: &mut Terminal) -> Result<Exit> {
        let client = self.host.client()?;
        let mut page = match &self.name {
            Some(name) => ObjectList { objects: vec![client.status(name)?], next: None },
            None => client.list(None)?,
        };
        let mut heading = Some(["NAME", "HOST", "INBOX", "SCRIPTS"].map(str::to_owned));
        loop {
            if self.json {
                page.objects.iter().try_for_each(|object| terminal.json(object))?;
            } else {
                let rows = heading.take().into_iter().chain(page.objects.iter().map(row));
                print_rows(&rows.collect::<Vec<_>>(), terminal)?;
            }
            match &page.next {
                Some(after) => page = client.list(Some(after))?,
                None => return Ok(Exit::Success),
            }
        }
    }
}

fn print_rows(rows: &[[String; 4]], terminal: &mut Terminal) -> Result<()> {
    let [names, hosts] =
        [0, 1].map(|column| rows.iter().map(|row| row[column].len()).max().unwrap_or(0));
    rows.iter().try_for_each(|[name, host, inbox, scripts]| {
        terminal.line(&format!("{name:names$}  {host:hosts$}  {inbox:>5}  {scripts}"))
    })
}

fn row(object: &ObjectStatus) -> [String; 4] {
    let scripts = match (&object.error, &object.moving_to) {
        (Some(error), _) => format!("unreadable: {error}"),
        (_, Some(target)) => format!("stopped, until {target} says whether it has taken them"),
        _ => object.scripts.iter().map(describe).collect::<Vec<_>>().join(", "),
    };
    [object.name.to_string(), object.host.to_string(), object.inbox.to_string(), scripts]
}

fn describe(ScriptStatus { name, state, activity }: &ScriptStatus) -> String {
    let activity = match activity {
        Activity::Idle => "idle",
        Activity::Running => "running",
        Activity::Sleeping => "sleeping",
        Activity::Off => "off",
        Activity::Failed => "failed",
        Activity::Unknown => "unknown",
    };
    format!("{} ({}, {activity})", name.escape_debug(), state.escape_debug())
}
