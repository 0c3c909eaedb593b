use lslvm_vm::{CannotUpgrade, Upgrade};
use lslvm_world::{Losses, UpgradeError};

use super::*;

const OLD: &str = r#"xmroption arrays; xmroption objects;
    delegate integer Getter();
    class Item {
        public integer count = 1;
        public Item next;
        public integer Get() { return count; }
    }
    array stock;
    Item best;
    Getter getter;
    list names = ["a name that is too long to be held inline"];
    integer handle = llListen(7, "", NULL_KEY, "");
    default { state_entry() { state open; } }
    state open {
        state_entry() {
            best = new Item(); best.count = 5; best.next = best;
            stock["best"] = best; getter = best.Get;
            llSetTimerEvent(10); llListen(1, "", NULL_KEY, "");
        }
        timer() { llOwnerSay("old"); }
    }"#;

fn upgrade(world: &mut World, text: &str, losses: Losses) -> Result<Upgrade, UpgradeError> {
    let key = world.scripts().next().unwrap().key();
    let before = world.save();
    let outcome = world.upgrade(&[(key, compile_in(Dialect::OpenSim, "a.lsl", text))], losses);
    assert!(outcome.is_ok() || world.save() == before, "a refusal changed the world");
    outcome.map(|mut reports| reports.remove(0))
}

fn next_ten_seconds(world: &mut World) -> Vec<String> {
    *world = World::load(&world.save()).unwrap();
    run(world, RunLimits::new(WhenIdle::SkipAhead).lasting(std::time::Duration::from_secs(11)))
}

#[test]
fn values_keep_their_sharing_and_new_ones_get_their_initialisers() {
    let new = OLD
        .replace("public integer count = 1;", "public integer limit = count * 2 + bonus; public integer count = 1;")
        .replace("array stock;", "integer bonus = llGetListLength(names) + 99; key owner = llGetOwner(); array stock;")
        .replace(r#""old""#, r#"llList2CSV([best.limit, getter(), best.next == stock["best"], owner == llGetOwner()] + names)"#);
    let mut world = settled(OLD);
    let report = upgrade(&mut world, &new, Losses::Refuse).unwrap();
    assert_eq!(
        report.to_string(),
        "kept: state open, stock, best, getter, names, handle, Item.count, Item.next\n\
         added: bonus, owner, Item.limit"
    );
    let listens = world.scripts().next().unwrap().listens().iter().map(|listen| listen.channel);
    assert_eq!(listens.collect::<Vec<_>>(), [1], "a kept global's initialiser ran again");
    assert_eq!(world.programs().count(), 1);
    assert_eq!(
        next_ten_seconds(&mut world),
        ["110, 5, 1, 1, a name that is too long to be held inline"]
    );
}

#[test]
fn each_kind_of_loss_is_refused_and_named_unless_accepted() {
    let without_items =
        "xmroption arrays; array stock; default { timer() {} } state open { timer() {} }";
    for (new, loss) in [
        (
            OLD.replace("list names", "list titles"),
            "the global `names`, which the new source does not have",
        ),
        (
            OLD.replace("integer handle", "float handle"),
            "the global `handle`, whose type changes from integer to float",
        ),
        (OLD.replace("next", "other"), "the field `Item.next`, which the new source does not have"),
        (
            OLD.replace("Get(", "Read(").replace(".Get;", ".Read;"),
            "each Getter for `Item.Get()`, which the new source does not have",
        ),
        (without_items.to_owned(), "each Item, which the new source does not have"),
    ] {
        let mut world = settled(OLD);
        let refusal = upgrade(&mut world, &new, Losses::Refuse).unwrap_err().to_string();
        assert!(refusal.contains(loss), "{refusal}");
        assert!(
            upgrade(&mut world, &new, Losses::Accept).unwrap().dropped.contains(&loss.to_owned())
        );
        next_ten_seconds(&mut world);
    }
}

#[test]
fn what_is_impossible_changes_nothing_even_when_losses_are_accepted() {
    let why = |new: &str| match upgrade(&mut settled(OLD), new, Losses::Accept) {
        Err(UpgradeError::Impossible(_, why)) => why.to_string(),
        other => panic!("{other:?}"),
    };
    assert_eq!(
        why(&OLD.replace("open", "ajar")),
        "it is in the state `open`, which the new source does not have"
    );
    let failing =
        r#"integer zero = llListen(9, "", "", "") * 0; integer bad = 1 / zero; array stock;"#;
    assert!(
        why(&OLD.replace("array stock;", failing))
            .starts_with("the initialiser of `bad` fails: DivideByZero")
    );
}

#[test]
fn the_old_handler_ends_first_and_the_queue_goes_to_the_new_one() {
    let script = |word| {
        format!(
            r#"default {{
                state_entry() {{ llMessageLinked(LINK_THIS, 0, "", ""); llSleep(2); llOwnerSay("{word} entry"); }}
                link_message(integer from, integer n, string s, key k) {{ llOwnerSay("{word} message"); }}
            }}"#
        )
    };
    let mut world = settled(&script("old"));
    let refusal = upgrade(&mut world, &script("new"), Losses::Accept);
    assert_eq!(refusal, Err(UpgradeError::Impossible("a.lsl".into(), CannotUpgrade::Busy)));
    let key = world.scripts().next().unwrap().key();
    assert!(world.finish_handlers(&[key]));
    let deaf = upgrade(&mut world, "default { timer() {} }", Losses::Refuse).unwrap_err();
    assert!(deaf.to_string().ends_with("a queued link_message event, which is no longer handled"));
    upgrade(&mut world, &script("new"), Losses::Refuse).unwrap();
    assert_eq!(run(&mut world, RunLimits::new(WhenIdle::SkipAhead)), ["old entry", "new message"]);
}

#[test]
fn a_handler_that_never_ends_is_given_up_on() {
    let mut world = settled("default { state_entry() { while (TRUE) llSleep(100); } }");
    let key = world.scripts().next().unwrap().key();
    assert!(!world.finish_handlers(&[key]));
}
