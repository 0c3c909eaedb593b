//! Giving, rezzing and loading scripts into other prims.

use lslvm_vm::Vector;
use lslvm_world::*;

use crate::harness::{Stage, Way, entry, handlers, three_ways};

const PERM_COPY: i32 = 0x8000;

fn stocked(stage: &mut Stage, sources: &[&str], items: impl IntoIterator<Item = Item>) -> Key {
    let mut prim = stage.prim("Chest", sources);
    items.into_iter().for_each(|item| prim.inventory.insert(item));
    stage.linkset(0.0, vec![prim])
}

fn object_item(name: &str, prims: Vec<PrimSpec>) -> Item {
    Item::new(name, Content::Object(Template::new(&ObjectSpec { prims, ..ObjectSpec::default() })))
}

fn item_names(stage: &Stage, prim: Key) -> Vec<String> {
    stage.world.prim(prim).unwrap().inventory().items().map(|it| it.name.to_string()).collect()
}

#[test]
fn items_are_copied_or_moved_and_scripts_arrive_switched_off() {
    three_ways(|stage| {
        let shelf = stage.start(&handlers("changed(integer what) { llOwnerSay((string)what); }"));
        let mut ring = Item::new("ring", Content::Texture);
        ring.details.rights.owner &= !PERM_COPY;
        let source = entry(&format!(
            "llGiveInventoryList(\"{shelf}\", \"\", [\"card\", \"card\", \"ring\", \"none\", \"a\"]);
             llOwnerSay(llGetInventoryKey(\"ring\"));
             llGiveInventory(\"{shelf}\", \"ring\");
             llGiveInventory(llGetOwner(), \"card\");
             llOwnerSay((string)llRound(llGetTime()));"
        ));
        let card = Item::new("card", Content::Notecard(String::new()));
        let chest = stocked(stage, &[&source], [ring, card]);
        stage.wait(5.0);
        stage.expect(&["1", "1", "1", &Key::NULL.to_string(), "1", "3"]);
        assert_eq!(item_names(stage, shelf), ["card", "card 1", "ring"]);
        assert_eq!(item_names(stage, chest), ["card"]);
        let scripts = stage.world.prim(shelf).unwrap().scripts();
        assert!(scripts.map(|it| (it.name(), it.is_on())).eq([("a", true), ("a 1", false)]));
    });
}

#[test]
fn a_stranger_can_give_only_where_drops_are_allowed() {
    three_ways(|stage| {
        let owner = Some(stage.avatar("Stranger"));
        let source = handlers(
            "touch_start(integer n) { llAllowInventoryDrop(TRUE); }
             changed(integer what) { llOwnerSay((string)(what == CHANGED_ALLOWED_DROP)); }",
        );
        let prims = vec![stage.prim("Mailbox", &[&source])];
        let mailbox = stage.world.add_object(&ObjectSpec { owner, prims, ..Default::default() });
        let mailbox = mailbox.unwrap();
        let source =
            format!("touch_start(integer n) {{ llGiveInventory(\"{mailbox}\", \"mp3\"); }}");
        let chest = stocked(stage, &[&handlers(&source)], [Item::new("mp3", Content::Sound)]);
        for prim in [chest, mailbox, chest] {
            stage.touch(prim);
            stage.wait(2.0);
        }
        stage.expect(&["1"]);
        assert_eq!((item_names(stage, mailbox), stage.notices.len()), (vec!["mp3".into()], 1));
    });
}

#[test]
fn a_rezzed_object_knows_its_maker_and_answers() {
    three_ways(|stage| {
        let child = handlers(
            "on_rez(integer parameter) {
                 osMessageObject(osGetRezzingObject(), llList2CSV(
                     [llGetObjectName(), parameter, llGetStartString(), (integer)llVecDist(llGetPos(), <128, 128, 25>)]));
             }",
        );
        let tail = PrimSpec { position: Vector::new(0.0, 0.0, 2.0), ..PrimSpec::new("Tail") };
        let kite = object_item("Kite", vec![stage.prim("Old name", &[&child]), tail]);
        let source = handlers(
            "state_entry() {
                 llRezAtRoot(\"Kite\", llGetPos() + <0, 0, 11>, ZERO_VECTOR, ZERO_ROTATION, 0);
                 llRezAtRoot(\"Kite\", llGetPos() + <0, 0, 5>, ZERO_VECTOR, ZERO_ROTATION, 1);
                 llRezObject(\"Kite\", llGetPos() + <0, 0, 5>, ZERO_VECTOR, ZERO_ROTATION, 2);
                 llRezObjectWithParams(\"Kite\", [REZ_POS, <3, 0, 0>, TRUE, TRUE,
                     REZ_VEL, ZERO_VECTOR, 0, 0, REZ_PARAM, 3, REZ_PARAM_STRING, \"red\"]);
             }
             object_rez(key id) { llOwnerSay(llKey2Name(id)); }
             dataserver(key id, string text) { llOwnerSay(text); osDie(id); }",
        );
        stocked(stage, &[&source], [kite]);
        stage.wait(1.0);
        stage.expect(&["Kite", "Kite, 1, , 5", "Kite", "Kite, 2, , 4", "Kite", "Kite, 3, red, 3"]);
        assert_eq!(stage.world.objects().len(), 1);
    });
}

#[test]
fn a_script_is_loaded_only_with_the_right_pin() {
    three_ways(|stage| {
        let target = stage.start(&entry("llSetRemoteScriptAccessPin(42);"));
        let loader = entry(&format!(
            "llRemoteLoadScriptPin(\"{target}\", \"b\", 41, TRUE, 1);
             llRemoteLoadScriptPin(\"{target}\", \"b\", 42, TRUE, 2);
             llRemoteLoadScriptPin(\"{target}\", \"b\", 42, TRUE, 3);
             llRemoveInventory(llGetScriptName());
             llOwnerSay(\"still here\");"
        ));
        stocked(stage, &[&loader, &entry("llOwnerSay((string)llGetStartParameter());")], []);
        stage.wait(10.0);
        stage.expect(&["0", "2", "3"]);
        assert_eq!(stage.world.scripts().len(), 3);
    });
}

#[test]
fn an_object_that_rezzes_without_end_meets_the_limit() {
    let mut stage = Stage::new(Way::Straight);
    let source =
        entry("while (TRUE) llRezAtRoot(\"Wall\", llGetPos(), ZERO_VECTOR, ZERO_ROTATION, 0);");
    stocked(&mut stage, &[&source], [object_item("Wall", vec![PrimSpec::new("Brick"); 1_000])]);
    stage.wait(4.0);
    assert_eq!(stage.world.objects().len(), 16);
    assert!(stage.reports()[0].contains("at most 15000 rezzed prims"), "{:?}", stage.reports());
}

#[test]
fn storage_is_bounded_and_comes_back_when_items_are_removed() {
    let mut stage = Stage::new(Way::Straight);
    let mut heavy = PrimSpec::new("Book");
    heavy.properties.description = "x".repeat(10 << 20);
    let chest = stocked(&mut stage, &[], [object_item("Book", vec![heavy])]);
    let copy = [chest.into(), "Book".into()];
    for _ in 0..20 {
        stage.world.ask(chest, "llGiveInventory", &copy).unwrap();
    }
    assert_eq!(item_names(&stage, chest).len(), 13);
    assert!(stage.world.take_notices()[0].to_string().contains("bytes of inventory"));
    for name in ["Book 1", "Book 2"] {
        stage.world.ask(chest, "llRemoveInventory", &[name.into()]).unwrap();
    }
    stage.world.ask(chest, "llGiveInventory", &copy).unwrap();
    assert_eq!(item_names(&stage, chest).len(), 12);
}

#[test]
fn an_object_that_changes_hands_keeps_its_creator() {
    three_ways(|stage| {
        let object = stage.start(&handlers(
            "attach(key wearer) {
                 llOwnerSay(llKey2Name(llGetCreator()) + llKey2Name(llGetInventoryCreator(\"a\")));
             }",
        ));
        let buyer = stage.avatar("Buyer");
        stage.act(buyer, Action::Wear { object, point: 1 });
        stage.expect(&["Test OwnerTest Owner"]);
    });
}
