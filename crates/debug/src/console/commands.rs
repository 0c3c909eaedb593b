//! Every command, in the order of `help`.

use super::{Console, Done, Flow, usage};
use crate::DebugError;
use crate::Direction::{Backward, Forward};
use crate::Stride::{Continue, Finish, Next, Step};

pub(super) struct Command {
    pub(super) name: &'static str,
    short: &'static str,
    /// What may follow the name.
    pub(super) usage: &'static str,
    summary: &'static str,
    pub(super) run: fn(&mut Console<'_>, &str) -> Done,
}

macro_rules! commands {
    ($($name:literal $short:literal $usage:literal $summary:literal $run:expr;)*) => {
        &[$(Command { name: $name, short: $short, usage: $usage, summary: $summary, run: $run },)*]
    };
}

#[rustfmt::skip]
const COMMANDS: &[Command] = commands! {
    "break" "b" "[LINE|FILE:LINE|FUNCTION [if EXPR]]" "stop there; alone, list all that stops a run"
        |it, rest| it.add_breakpoint(rest);
    "watch" "w" "EXPR" "stop when its value changes" |it, rest| it.add_watch(rest);
    "catch" "" "[throw|state|off]" "stop at throws, at state changes, or at both" |it, rest| it.catch(rest);
    "delete" "d" "[NUMBER]" "remove a breakpoint or a watch, or all" |it, rest| it.delete(rest);
    "continue" "c" "[COUNT]" "run until something stops it" |it, rest| it.travel(Forward, Continue, rest);
    "step" "s" "[COUNT]" "go to the next statement" |it, rest| it.travel(Forward, Step, rest);
    "next" "n" "[COUNT]" "the same, over calls" |it, rest| it.travel(Forward, Next, rest);
    "finish" "f" "[COUNT]" "run until this function returns" |it, rest| it.travel(Forward, Finish, rest);
    "reverse-continue" "rc" "[COUNT]" "run backward until something stops it"
        |it, rest| it.travel(Backward, Continue, rest);
    "reverse-step" "rs" "[COUNT]" "go to the previous statement" |it, rest| it.travel(Backward, Step, rest);
    "reverse-next" "rn" "[COUNT]" "the same, over calls" |it, rest| it.travel(Backward, Next, rest);
    "reverse-finish" "rf" "[COUNT]" "go back to the call of this function"
        |it, rest| it.travel(Backward, Finish, rest);
    "goto" "g" "STEP" "go to a step, earlier or later" |it, rest| it.go_to(rest);
    "backtrace" "bt" "" "show the calls" |it, _| it.backtrace();
    "frame" "" "[NUMBER]" "look at one of the calls" |it, rest| it.frame(rest);
    "script" "" "[NAME]" "look at another script; alone, list them" |it, rest| it.script(rest);
    "locals" "" "" "show the variables of the frame" |it, _| it.locals();
    "globals" "" "" "show the script's globals" |it, _| it.globals();
    "inspect" "i" "" "show all that the script holds" |it, _| it.inspect();
    "print" "p" "EXPR" "show the value of an expression" |it, rest| it.print(rest);
    "list" "l" "[LINE|FILE:LINE|FUNCTION]" "show the source" |it, rest| it.list(rest);
    "set" "" "VARIABLE = EXPR" "change a variable, a field or an element" |it, rest| it.set(rest);
    "event" "e" "EVENT(ARGS)" "queue an event, such as touch_start(1)" |it, rest| it.event(rest);
    "save" "" "FILE" "write a snapshot of this moment" |it, rest| it.save(rest);
    "help" "h" "[COMMAND]" "show this" |it, rest| it.help(rest);
    "quit" "q" "" "leave" |it, _| it.quit();
};

impl Command {
    pub(super) fn named(name: &str) -> Result<&'static Self, DebugError> {
        match COMMANDS.iter().find(|command| command.name == name || command.short == name) {
            Some(command) => Ok(command),
            None => usage(format!("there is no command `{name}`; `help` lists them")),
        }
    }

    fn explanation(&self) -> String {
        let Self { name, short, usage, summary, .. } = self;
        format!("{short:>2}  {:<42} {summary}", format!("{name} {usage}"))
    }
}

impl Console<'_> {
    fn help(&mut self, name: &str) -> Done {
        let commands =
            if name.is_empty() { COMMANDS } else { std::slice::from_ref(Command::named(name)?) };
        commands.iter().for_each(|command| self.say(command.explanation()));
        Ok(())
    }

    const fn quit(&mut self) -> Done {
        self.flow = Flow::Quit;
        Ok(())
    }
}
