//! What all of a world's scripts can make it hold together.

use lslvm_world::DEBUG_CHANNEL;

use super::{CAP, numbered, play, source};
use crate::support::{Outcome, Sandbox, script};

const REZ: &str = r#"llRezAtRoot("B", llGetPos(), ZERO_VECTOR, ZERO_ROTATION, 0);"#;

/// With `count` scripts `b`, in an object that a script has rezzed.
fn with_rezzed(count: usize, b: &str, steps: &str) -> Sandbox {
    let scripts = numbered(count, |n| format!("script b.lsl as b{n}\n"));
    let scenario = format!("object A\nscript a.lsl\nobject B inside A\n{scripts}{steps}");
    Sandbox::new().with("a.lsl", script(REZ)).with("b.lsl", b).with("a.scenario", scenario)
}

fn rez(count: usize, b: &str, steps: &str) -> Outcome {
    with_rezzed(count, b, steps).run_after(CAP, &["run", "a.scenario"])
}

#[test]
fn only_so_many_prims_are_rezzed() {
    let steps = format!("object B inside A\n{}", numbered(999, |n| format!("prim P{n}\n")));
    let outcome = play(&script(&REZ.repeat(16)), &format!("{steps}wait 5"));
    outcome.exits(0).reports("at most 15000 rezzed prims");
}

#[test]
fn rezzed_scripts_get_less_memory_as_there_are_more_of_them() {
    let limits = [(0, 65_536), (1, 65_536), (2, 32_768), (127, 1_024), (128, 512), (2_999, 64)];
    let steps =
        limits.map(|(n, kib)| format!("expect B/b{n}: limit() == {}\n", kib << 10)).concat();
    let b = format!("integer limit() {{ return llGetMemoryLimit(); }} {}", script(""));
    let sandbox = with_rezzed(3_000, &b, &steps);
    sandbox.run_after(CAP, &["run", "a.scenario", "--save=s"]).exits(0);

    sandbox.write("steps", "show B/b0: limit()\nshow B/b2999: limit()\n");
    let resume = ["resume", "s", "--memory=1G", "--interactive"];
    let outcome = sandbox.run_after(&format!("{CAP}; exec <steps"), &resume);
    outcome.exits(0).prints(&format!("{}\n{}\n", 128 << 20, 64 << 10));
}

#[test]
fn five_thousand_rezzed_scripts_cannot_exhaust_the_process() {
    let hoarding = format!("string s = \"x\"; {}", script("while (TRUE) s += s;"));
    rez(5_000, &hoarding, "wait 5").exits(3).reports("out of memory: the limit is");
}

#[test]
fn a_link_message_to_five_thousand_rezzed_scripts_reaches_those_with_room() {
    let sending =
        r#"if (llGetScriptName() == "b0") llMessageLinked(LINK_SET, 0, text(1000000), "");"#;
    let handler = r#"link_message(integer from, integer n, string s, key k) { print("."); }"#;
    rez(5_000, &source(sending, handler), "wait 5").exits(0).prints(&".\n".repeat(128));
}

#[test]
fn a_script_whose_variables_pass_its_share_is_not_rezzed() {
    let globals = numbered(5_000, |n| format!("integer g{n} = llAbs(1);\n"));
    let outcome = rez(2_000, &format!("{globals} {}", script("")), "");
    outcome.exits(0).reports("at most 65536 bytes of variables");
}

#[test]
fn all_that_scripts_store_has_one_budget() {
    let filling = r#"
        if (llGetScriptName() != "a") {
            for (; i < 3; i++) llHTTPRequest("http://127.0.0.1/", [], text(1040000));
            return;
        }
        llSleep(5);
        // To the last byte.
        do osMakeNotecard((string)(++i), [text(15000)]);
        while (llGetInventoryType((string)i) == INVENTORY_NOTECARD);
        for (i = 1; !llLinksetDataWrite("k", text(i)); i++);"#;
    let others = numbered(44, |n| format!("script a.lsl as s{n}\n")) + "item animation Wave\n";
    let statements = format!(
        r#"{filling}
        llListen(1, "name", "", "");
        llDialog(llGetOwner(), "?", [], 1);
        llSetColor(ZERO_VECTOR, 0);
        llSetPrimMediaParams(0, []);
        llStartObjectAnimation("Wave");
        llSetKeyframedMotion([ZERO_VECTOR, ZERO_ROTATION, 1], []);
        {REZ}"#
    );
    let functions = "llHTTPRequest osMakeNotecard llListen llDialog llSetColor \
        llSetPrimMediaParams llStartObjectAnimation llSetKeyframedMotion llRezAtRoot";
    let refusal = |function| {
        let complaint = format!("{function}: there can be at most 134217728");
        format!("expect A says containing \"{complaint}\" on {DEBUG_CHANNEL}\n")
    };
    let steps: String = functions.split(' ').map(refusal).collect();
    play(&source(&statements, ""), &format!("{others}object B inside A\n{steps}")).exits(0);
}
