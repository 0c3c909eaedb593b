use super::*;

const CALLS: &str = "\
integer total;
integer double(integer n) {
    integer twice = n * 2;
    return twice;
}
default {
    state_entry() {
        integer i;
        for (i = 0; i < 3; i++) {
            total += double(i);
        }
        llOwnerSay((string)total);
    }
    touch_start(integer count) {
        total = double(total);
        state done;
    }
}
state done {
    state_entry() {
        llOwnerSay(\"done\");
    }
}";

const IDLE: &str = "nothing more will happen without an event\na.lsl is between events";

#[test]
fn strides_go_into_over_and_out_of_calls_both_ways() {
    Session::of(CALLS)
        .check("backtrace", "#0 default state_entry at a.lsl:8")
        .check("next 3", "default state_entry at a.lsl:10")
        .check("step", "double(integer) at a.lsl:3")
        .check("backtrace", "#0 double(integer) at a.lsl:3\n#1 default state_entry at a.lsl:10")
        .check("finish", "default state_entry at a.lsl:10")
        .check("next", "default state_entry at a.lsl:9")
        .check("reverse-step", "double(integer) at a.lsl:4")
        .check("reverse-finish", "default state_entry at a.lsl:10")
        .check("next", "default state_entry at a.lsl:9")
        .check("reverse-next", "default state_entry at a.lsl:10")
        .check("finish", "said: 6\na.lsl is between events");
}

#[test]
fn a_breakpoint_on_the_first_statement_is_hit() {
    Session::of(CALLS)
        .does("break state_entry")
        .check("continue", "breakpoint 1\ndefault state_entry at a.lsl:8")
        .check("continue", &format!("said: 6\n{IDLE}"));
}

#[test]
fn conditions_hold_in_both_directions() {
    Session::of(CALLS)
        .check("break a.lsl:4 if n != 1", "breakpoint 1 in double(integer) at a.lsl:4")
        .does("continue 2")
        .check("locals", "n = 2\ntwice = 4")
        .check("reverse-continue", "breakpoint 1\ndouble(integer) at a.lsl:4")
        .prints("n", "0")
        .does("break 12 if nothing")
        .does("delete 1")
        .check("continue", "breakpoint 2, whose condition fails: unknown name `nothing`\ndefault state_entry at a.lsl:12");
}

#[test]
fn a_loop_on_one_line_stops_at_each_turn() {
    Session::of("integer i;\ninteger sum;\ndefault { state_entry() {\nfor (i = 0; i < 9; i++) sum += i;\n} }")
        .does("break 4 if i == 5")
        .does("continue")
        .prints("sum", "10");
}

#[test]
fn a_replay_says_nothing_again() {
    Session::of(CALLS)
        .check("continue", &format!("said: 6\n{IDLE}"))
        .check(
            "reverse-continue",
            "this is the start of the history\ndefault state_entry at a.lsl:8",
        )
        .check("continue", IDLE);
}

#[test]
fn travel_crosses_handlers_and_state_changes() {
    Session::of(CALLS)
        .does("continue")
        .does("event touch_start(1)")
        .does("catch state")
        .check("continue", "state default → done\ndone state_entry at a.lsl:21")
        .check("reverse-next", "default touch_start at a.lsl:16")
        .check("reverse-next", "default touch_start at a.lsl:15")
        .check("reverse-next", "default state_entry at a.lsl:12")
        .check("next", "default touch_start at a.lsl:15");
}

#[test]
fn a_watch_finds_who_last_changed_a_value() {
    Session::of(CALLS)
        .does("event touch_start(1)")
        .does("continue")
        .check("watch total", "watch 1: total = 12")
        .check("rc", "watch 1: total 6 → 12, by default touch_start at a.lsl:15\ndefault touch_start at a.lsl:15")
        .prints("total", "6")
        .check("rc", "watch 1: total 2 → 6, by default state_entry at a.lsl:10\ndefault state_entry at a.lsl:10")
        .check("continue", "watch 1: total 2 → 6, by default state_entry at a.lsl:10\ndefault state_entry at a.lsl:9");
}

#[test]
fn a_watch_sees_a_change_that_is_undone_and_one_through_another_reference() {
    let script = "xmroption objects;
        class Box { public list items; }
        Box box = new Box();
        fill(Box other) {
            other.items += 1;
            other.items = llDeleteSubList(other.items, 0, 0);
        }
        default { state_entry() { fill(box); } }";
    Session::of(script)
        .does("break fill")
        .does("continue")
        .does("watch box.items")
        .check(
            "continue",
            "watch 2: box.items [] → [1], by fill(Box) at a.lsl:5\nfill(Box) at a.lsl:6",
        )
        .check(
            "continue",
            "watch 2: box.items [1] → [], by fill(Box) at a.lsl:6\na.lsl is between events",
        );
}

#[test]
fn a_watch_on_a_local_is_of_its_own_frame() {
    let script = "down(integer n) {
            if (n) down(n - 1);
            n = 7;
            llOwnerSay((string)n);
        }
        default { state_entry() { down(2); } }";
    Session::of(script).does("step").does("watch n").check(
        "continue",
        "said: 7\nsaid: 7\nwatch 1: n 2 → 7, by down(integer) at a.lsl:3\ndown(integer) at a.lsl:4",
    );
}

#[test]
fn a_watch_stops_when_the_last_statement_of_a_scope_writes_its_local() {
    let script = "integer more(integer n) { return n + 1; }
        last(integer n) {
            n = 7;
        }
        default { state_entry() {
            last(1);
            { integer x = llAbs(1);
              x = more(x); }
            { integer y = llAbs(1);
              llAbs(y); }
            integer z = llAbs(1);
            z = 2;
        } }";
    let gone = |name, place| format!("{name} 1 → <out of scope>, by {place}");
    let (n, x) =
        (gone("n", "last(integer) at a.lsl:3"), gone("x", "default state_entry at a.lsl:8"));
    let z = gone("z", "default state_entry at a.lsl:12");
    Session::of(script)
        .does("step")
        .does("watch n")
        .check("continue", &format!("watch 1: {n}\ndefault state_entry at a.lsl:7"))
        .check("reverse-continue", &format!("watch 1: {n}\nlast(integer) at a.lsl:3"))
        .does("delete")
        .does("next 2")
        .does("watch x")
        .check("continue", &format!("watch 2: {x}\ndefault state_entry at a.lsl:9"))
        .does("next")
        .does("watch y")
        .does("break 12")
        .check("continue", "breakpoint 4\ndefault state_entry at a.lsl:12")
        .does("watch z")
        .check("continue", &format!("watch 5: {z}\na.lsl is between events"));
}

#[test]
fn a_watch_stops_when_its_expression_loses_its_value() {
    let script = "yoption allowall; class Box { public integer count = 2; } Box box = new Box();
        default { state_entry() {
            box = undef;
        } }";
    Session::of(script).does("break 3").does("continue").does("watch box.count").check(
        "continue",
        "watch 2: box.count 2 → <no value>, by default state_entry at a.lsl:3\na.lsl is between events",
    );
}

#[test]
fn a_caught_throw_stops_with_its_frames_standing() {
    let script = "xmroption trycatch;
        integer ratio(integer by) { return 10 / by; }
        default { state_entry() {
            try { ratio(0); } catch (exception e) { llOwnerSay(\"caught\"); }
        } }";
    let stop = "about to throw DivideByZeroException: Math error: division by zero\nratio(integer) at a.lsl:2";
    Session::of(script)
        .does("catch throw")
        .check("continue", stop)
        .prints("by", "0")
        .check("continue", &format!("said: caught\n{IDLE}"))
        .check("reverse-continue", stop);
}

#[test]
fn set_is_part_of_history() {
    Session::of(CALLS)
        .does("break 12")
        .does("continue 2")
        .does("reverse-continue")
        .check(
            "set total = total * 7",
            "note: history takes a new course from here, and its old future is forgotten\ntotal = 42",
        )
        .does("reverse-step")
        .prints("total", "6")
        .does("step")
        .prints("total", "42")
        .check("continue", &format!("said: 42\n{IDLE}"));
}

#[test]
fn a_watch_blames_set_and_a_result_that_was_long_in_coming() {
    let script = "integer g;
        integer slow() { integer i; while (i < 9000) i++; return i; }
        default { state_entry() {
            g = slow();
            llOwnerSay((string)g);
        } }";
    Session::of(script)
        .does("next")
        .does("watch g")
        .check("rc", "watch 1: g 0 → 9000, by default state_entry at a.lsl:4\nslow() at a.lsl:2")
        .does("finish")
        .does("delete")
        .does("continue")
        .does("set g = 1")
        .does("watch g")
        .check(
            "rc",
            "watch 2: g 9000 → 1, from outside the script\ndefault state_entry at a.lsl:6",
        );
}

#[test]
fn variables_outlive_their_last_use_but_a_snapshot_may_lack_them() {
    let script = "default { state_entry() {
        list first = [llGetTime()];
        list second = first + 2;
        llSleep(1);
        llOwnerSay((string)llGetListLength(second));
    } }";
    Session::of(script).does("break 5").does("continue").prints("llGetListLength(first)", "1");
    let snapshot = World::load(&settled(script).save()).unwrap();
    let mut session = Session::on(Timeline::new(snapshot));
    assert!(session.answer("locals").starts_with("first = <no longer held>\nsecond = ["));
    assert!(session.answer("print first").contains("no longer held"));
}

#[test]
fn step_follows_every_script_and_next_its_own() {
    let sleeper = "default { state_entry() {\nllSleep(1);\nllOwnerSay(\"a\");\n} }";
    let other = "default { state_entry() {\nllOwnerSay(\"b\");\n} }";
    let world = world_in(Dialect::OpenSim, &[("a.lsl", sleeper), ("b.lsl", other)]);
    Session::on(Timeline::new(world))
        .check("next", "said: b\na.lsl: default state_entry at a.lsl:3")
        .check("reverse-step", "b.lsl: default state_entry at b.lsl:2")
        .check("reverse-step", "a.lsl: default state_entry at a.lsl:2")
        .check("step", "b.lsl: default state_entry at b.lsl:2")
        .check("script", "a.lsl is sleeping\nb.lsl is running");
}

#[test]
fn an_endless_script_is_paused() {
    let mut session = Session::of("default { state_entry() { while (TRUE) llSleep(25); } }");
    assert!(session.answer("continue").starts_with("paused after 60 seconds of script time\n"));
}

#[test]
fn goto_waits_out_a_long_sleep_but_not_a_timer_that_nothing_handles() {
    let script =
        r#"default { state_entry() { llSleep(900); llOwnerSay("up"); llSetTimerEvent(1); } }"#;
    let answer = Session::of(script).answer("goto 1000000");
    assert!(answer.starts_with("said: up\npaused after 60 seconds"), "{answer}");
}

#[test]
fn mistakes_are_named() {
    Session::of(CALLS)
        .check("jump", "error: there is no command `jump`; `help` lists them")
        .check("break 99", "error: no script has a statement at or after a.lsl:99")
        .check("break nowhere", "error: no script has a function or handler called `nowhere`")
        .check("break 3 if", "error: an expression is missing")
        .check("frame 4", "error: there is no frame 4")
        .check("goto soon", "error: expected the number of a step, found `soon`")
        .check("delete 3", "error: there is no breakpoint or watch 3")
        .check(
            "event timer()",
            "error: the event cannot be delivered: the script's state has no handler for it",
        )
        .check("save here", "error: cannot write here")
        .check("locals now", "error: `locals` takes nothing after it");
}
