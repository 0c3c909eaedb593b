//! Speaking, listening, dialogs and link messages.

use lslvm_builtins::EventCode;
use lslvm_vm::{Data, Event, Pattern};

use super::{Call, Complaint, Function, Outcome, modelled};
use crate::arena::push_sparingly;
use crate::chat::{REGEX_MESSAGE, REGEX_NAME};
use crate::limits::{MAX_CHAT_BYTES, MAX_LINK_MESSAGE_BYTES, MAX_LISTENS, MAX_PATTERN_STEPS, clip};
use crate::{DEBUG_CHANNEL, Dialog, EffectKind, Listen, Reach};

const MAX_BUTTONS: usize = 12;
const MAX_DIALOG_BYTES: usize = 512;

pub(super) static FUNCTIONS: &[Function] = &[
    modelled!("llWhisper", |call| speak(call, Reach::Whisper)),
    modelled!("llSay", |call| speak(call, Reach::Say)),
    modelled!("llShout", |call| speak(call, Reach::Shout)),
    modelled!("llRegionSay", region_say),
    modelled!("llRegionSayTo", region_say_to),
    modelled!("llOwnerSay", owner_say),
    modelled!("print", |call| call.emit(EffectKind::Print { text: call.text(0).to_owned() })),
    modelled!("llInstantMessage", instant_message).delay_ms(2_000),
    modelled!("llListen", listen),
    modelled!("osListenRegex", listen_for_patterns),
    modelled!("llListenControl", control_listen),
    modelled!("llListenRemove", remove_listen),
    modelled!("llDialog", dialog).delay_ms(1_000),
    modelled!("llTextBox", text_box).delay_ms(1_000),
    modelled!("llMessageLinked", message_linked),
];

fn speak(call: &mut Call, reach: Reach) {
    let speaker = call.world.script_speaker(call.script);
    call.world.speak(speaker, reach, call.integer(0), call.text(1));
}

fn region_say(call: &mut Call) -> Result<(), Complaint> {
    if call.integer(0) == 0 {
        return Err("Cannot use on channel 0".into());
    }
    speak(call, Reach::Region);
    Ok(())
}

fn region_say_to(call: &mut Call) {
    if let Some(target) = call.key(0).non_null().filter(|_| call.integer(1) != DEBUG_CHANNEL) {
        let speaker = call.world.script_speaker(call.script);
        call.world.speak(speaker, Reach::To(target), call.integer(1), call.text(2));
    }
}

fn owner_say(call: &mut Call) {
    let text = clip(call.text(0), call.rules.max_owner_say_bytes);
    call.emit(EffectKind::OwnerSay { text: text.to_owned() });
}

fn instant_message(call: &mut Call) -> Result<(), Complaint> {
    let to = call.key(0).non_null().ok_or("The first parameter must be a valid key")?;
    let text = clip(call.text(1), MAX_CHAT_BYTES).to_owned();
    if !text.is_empty() {
        call.emit(EffectKind::InstantMessage { to, text });
    }
    Ok(())
}

fn listen_for_patterns(call: &mut Call) -> Outcome {
    for (index, bit) in [(1, REGEX_NAME), (3, REGEX_MESSAGE)] {
        if call.integer(4) & bit == 0 {
            continue;
        }
        let pattern = Pattern::new(clip(call.text(index), MAX_CHAT_BYTES));
        call.world.work += pattern.steps();
        if call.text(index).len() > MAX_CHAT_BYTES || pattern.steps() > MAX_PATTERN_STEPS {
            call.complain("The regular expression is too large");
            return (-1).into();
        }
    }
    listen(call)
}

/// `llListen` has no fifth argument, so none of its filters is a pattern.
fn listen(call: &mut Call) -> Outcome {
    let patterns = call.integer(4) & (REGEX_NAME | REGEX_MESSAGE);
    let (channel, id) = (call.integer(0), call.key(2));
    // One character more than chat can have, so that a longer filter still matches nothing.
    let [name, text] = [1, 3].map(|index| clip(call.text(index), MAX_CHAT_BYTES + 4));
    let (rules, listens) = (call.rules, &call.instance().listens);
    let serves = |open: &&Listen| {
        if rules.reuses_wider_listens && open.patterns | patterns == 0 {
            open.matches(channel, name, id, text, &mut 0)
        } else {
            (open.channel, open.id, open.patterns) == (channel, id, patterns)
                && open.name == name
                && open.text == text
        }
    };
    if let Some(open) = listens.iter().find(serves) {
        return open.handle.into();
    }
    let is_free = |handle: &i32| listens.iter().all(|open| open.handle != *handle);
    let handle = (1..=MAX_LISTENS as i32).find(is_free).filter(|_| listens.len() < MAX_LISTENS);
    match handle {
        None if rules.too_many_listens_is_fatal => Outcome::Fail("Too Many Listens".to_owned()),
        None => (-1).into(),
        Some(handle) => {
            let (name, text) = (name.into(), text.into());
            let listen = Listen { handle, channel, name, id, text, patterns, is_active: true };
            if let Err(Complaint(message)) = call.reserve(listen.size()) {
                call.complain(message);
                return (-1).into();
            }
            call.world.edit_listens(call.script, |listens| push_sparingly(listens, listen));
            handle.into()
        }
    }
}

fn control_listen(call: &mut Call) {
    let (handle, is_active) = (call.integer(0), call.flag(1));
    if let Some(listen) = call.instance().listens.iter_mut().find(|it| it.handle == handle) {
        listen.is_active = is_active;
    }
}

fn remove_listen(call: &mut Call) {
    let handle = call.integer(0);
    call.world.edit_listens(call.script, |listens| listens.retain(|it| it.handle != handle));
}

fn dialog(call: &mut Call) -> Result<(), Complaint> {
    if call.list(2).len() > MAX_BUTTONS {
        return Err(format!("No more than {MAX_BUTTONS} buttons can be shown").into());
    }
    let mut buttons: Vec<_> =
        call.list(2).iter().map(|it| label(call, it)).collect::<Result<_, _>>()?;
    if buttons.is_empty() {
        buttons.push(call.rules.default_button.to_owned());
    }
    match check_prompt(call.text(1)) {
        Err(Complaint(message)) if call.rules.shows_bad_dialogs => call.complain(message),
        checked => checked?,
    }
    show(call, call.integer(3), buttons)
}

fn label(call: &Call, button: &Data) -> Result<String, Complaint> {
    let (label, most) = (button.to_text(call.dialect), call.rules.max_button_bytes);
    if label.is_empty() {
        return Err("Button label cannot be blank".into());
    }
    if call.rules.buttons_must_be_strings && !matches!(button, Data::String(_)) {
        return Err("Button labels must be strings".into());
    }
    if label.len() > most {
        return Err(format!("Button labels must be at most {most} bytes long").into());
    }
    Ok(clip(&label, MAX_CHAT_BYTES).to_owned())
}

fn text_box(call: &mut Call) -> Result<(), Complaint> {
    check_prompt(call.text(1))?;
    show(call, call.integer(2), Vec::new())
}

fn check_prompt(text: &str) -> Result<(), Complaint> {
    match text.len() {
        0 => Err("Empty message".into()),
        1..=MAX_DIALOG_BYTES => Ok(()),
        _ => Err(format!("Message longer than {MAX_DIALOG_BYTES} bytes").into()),
    }
}

fn show(call: &mut Call, channel: i32, buttons: Vec<String>) -> Result<(), Complaint> {
    let to = call.key(0).non_null().ok_or("The first parameter must be a valid key")?;
    let text = clip(call.text(1), MAX_CHAT_BYTES).to_owned();
    let dialog = Dialog { from: call.this_prim().key, channel, text, buttons };
    call.reserve(dialog.size())?;
    if let Some(avatar) = call.world.avatars.get_mut(&to) {
        avatar.show(dialog.clone());
    }
    call.emit(EffectKind::Dialog { to, dialog });
    Ok(())
}

fn message_linked(call: &mut Call) -> Result<(), Complaint> {
    let (link, number, text, id) = (call.integer(0), call.integer(1), call.text(2), call.text(3));
    if text.len() + id.len() > MAX_LINK_MESSAGE_BYTES {
        return Err(format!("Message longer than {MAX_LINK_MESSAGE_BYTES} bytes").into());
    }
    let sender = call.link_number();
    let arguments = vec![sender.into(), number.into(), text.into(), Data::Key(id.to_owned())];
    let event = Event::new(EventCode::LINK_MESSAGE, arguments);
    for prim in call.links(0) {
        call.world.post_to_prim(prim, &event);
    }
    call.emit(EffectKind::LinkMessage { link, number, text: text.to_owned(), id: id.to_owned() });
    Ok(())
}
