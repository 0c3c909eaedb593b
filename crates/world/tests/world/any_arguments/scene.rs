//! A world with something for every function to work on.

use lslvm_builtins::Dialect;
use lslvm_vm::{Data, Rotation, Vector};
use lslvm_world::*;

use super::arguments::Arguments;
use crate::harness::{OWNER, Stage, Way, handlers};

const SOURCE: &str = r#"
    state_entry() {
        llSetRemoteScriptAccessPin(1); llLinksetDataWrite("a", "b"); llSitTarget(<0, 0, 1>, <0, 0, 1, 0>);
        llListen(1, "", "", ""); llTarget(ZERO_VECTOR, 1); llSetTimerEvent(99); llSetObjectDesc("a");
        llSetLinkRenderMaterial(LINK_THIS, "wave", 0); llStartObjectAnimation("wave");
        llSensorRepeat("", "", AGENT, 1, 1, 99); llRequestURL();
        llSetLinkPrimitiveParamsFast(LINK_THIS, [PRIM_ROT_LOCAL, <1, 0, 0, 0>,
            PRIM_OMEGA, <0, 0, 1>, 1, 1, PRIM_TEXTURE, ALL_SIDES, "", <1, 1, 0>, <0.5, 0.5, 0>, 1]);
        llSetPrimMediaParams(1, [PRIM_MEDIA_AUTO_PLAY, TRUE]);
    }
    touch_start(integer n) { llRequestPermissions(llGetOwner(), 0xFFFFF); }
    run_time_permissions(integer mask) {
        llStartAnimation("wave"); llSetAnimationOverride("Standing", "wave");
    }
    http_request(key id, string method, string body) {}
    link_message(integer from, integer number, string text, key id) {}
    dataserver(key id, string text) {}
    sensor(integer count) {}
    changed(integer what) {}"#;

/// The first two come twice, since they are needed together with other right arguments.
const NAMES: &str = "a card a card gift wave dance Prim Guest Resident Standing Sandbox \
    sim_channel x-script-url";

/// A linkset with items and a sitter, a worn object and a loose one, each with every permission. The
/// first has also made an NPC and an object, and has a request to answer. Returns the scripts' keys.
pub(super) fn scene(dialect: Dialect) -> (World, Vec<Key>, Arguments) {
    let mut stage = Stage::new(Way::Straight);
    stage.dialect = dialect;
    let mut prim = stage.prim("Prim", &[&handlers(SOURCE)]);
    let gift = ObjectSpec {
        prims: vec![stage.prim("Gift", &[&handlers("timer() {}")])],
        ..ObjectSpec::default()
    };
    let mut card = Item::new("card", Content::Notecard("one\r\n\na two é".to_owned()));
    card.details.description = "a".into();
    prim.inventory.insert(card);
    prim.inventory.insert(Item::new("gift", Content::Object(Template::new(&gift))));
    prim.inventory.insert(Item::new("wave", Content::Animation));
    prim.inventory.insert(Item::new("dance", Content::Animation));
    let child = PrimSpec { position: Vector::new(0.0, 0.0, 1.0), ..prim.clone() };
    let objects = [vec![prim.clone(), child], vec![prim.clone()], vec![prim]]
        .map(|prims| stage.linkset(0.0, prims));
    stage.wait(2.0);
    let guest = stage.avatar("Guest");
    let rotation = Some(Rotation::new(0.0, 1.0, 0.0, 0.0));
    stage.act(OWNER, Action::Move { position: Vector::new(128.0, 128.0, 25.0), rotation });
    stage.act(guest, Action::Sit { prim: objects[0] });
    stage.act(OWNER, Action::Wear { object: objects[1], point: 1 });
    for object in objects {
        stage.touch(object);
        stage.act(OWNER, Action::Permit { script: None, grant: true });
    }

    let mut world = stage.world;
    let first = world.scripts().next().unwrap().key();
    let mut ask = |function, arguments: &[Data]| world.ask(first, function, arguments).unwrap();
    let here = Data::from(Vector::new(128.0, 128.0, 25.0));
    let npc = ask("osNpcCreate", &["Made".into(), "Up".into(), here.clone(), "".into()]).unwrap();
    ask("osNpcSit", &[npc.clone(), objects[2].into(), 0.into()]);
    ask("osNpcPlayAnimation", &[npc, "wave".into()]);
    ask("osSetStandTarget", &[here]);
    ask("osSetSitActiveRange", &[1.into()]);
    ask("osSetParcelMusicURL", &["a".into()]);
    const REZ_PARAM: i32 = 0;
    const REZ_PARAM_STRING: i32 = 13;
    let options = vec![REZ_PARAM.into(), 1.into(), REZ_PARAM_STRING.into(), "a".into()];
    ask("llRezObjectWithParams", &["gift".into(), options.into()]);
    let Some(Data::Key(parcel)) = ask("osGetParcelID", &[]) else { panic!("no parcel") };
    let scripts: Vec<_> = world.scripts().map(ScriptView::key).collect();
    let url = world.script(first).unwrap().urls().next().unwrap();
    let request = Key::from_u128(1);
    let visit = IncomingRequest {
        id: request,
        url: world.parse_url(&url).unwrap().0,
        method: "GET".into(),
        path: String::new(),
        query: String::new(),
        headers: Vec::new(),
        body: String::new(),
    };
    world.apply(Input::HttpRequest(Box::new(visit))).unwrap();

    let prims = world.objects().flat_map(ObjectView::prims).map(PrimView::key);
    let keys = prims.chain(world.avatars().map(|it| it.key)).chain([first, request, Key::NULL]);
    let keys = keys.map(|key| key.to_string()).chain([parcel]).collect();
    let names = NAMES.split(' ').map(str::to_owned).chain([url, String::new()]).collect();
    let arguments = Arguments::new(rules(&mut world, objects[0]), keys, names);
    (world, scripts, arguments)
}

/// The `PRIM_*` rules, as reading them gives their values, and the shapes of other lists: options of
/// requests, media, paths and rezzing, and keyframes.
fn rules(world: &mut World, prim: Key) -> Vec<(Vec<Data>, Vec<Data>)> {
    const PRIM_LINK_TARGET: i32 = 34;
    let mut rules = vec![(vec![PRIM_LINK_TARGET.into()], vec![0.into()])];
    for code in (0..60).map(Data::Integer) {
        let mut read = |query: &[Data]| {
            let values = world.ask(prim, "llGetPrimitiveParams", &[query.to_vec().into()]);
            let Ok(Some(Data::List(values))) = values else { panic!("{values:?}") };
            (!values.is_empty()).then(|| (query.to_vec(), values))
        };
        rules.extend(read(std::slice::from_ref(&code)).or_else(|| read(&[code, 0.into()])));
    }
    assert!(rules.len() > 40);
    let (vector, rotation) =
        (Data::from(Vector::new(0.0, 0.0, 1.0)), Data::from(Rotation::IDENTITY));
    for code in 0..4 {
        let options = [
            vec![],
            vec![1.into()],
            vec!["a".into()],
            vec![vector.clone(), 1.into(), 1.into()],
            vec![rotation.clone(), 1.into()],
        ];
        rules.extend(options.map(|values| (vec![code.into()], values)));
        rules.push((Vec::new(), vec![vector.clone(), rotation.clone(), 0.2.into()]));
    }
    const HTTP_CUSTOM_HEADER: i32 = 5;
    rules.push((vec![HTTP_CUSTOM_HEADER.into()], vec!["a".into(), "a".into()]));
    rules
}
