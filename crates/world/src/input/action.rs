//! What an avatar can do.

use lslvm_builtins::EventCode;
use lslvm_vm::Event;

use crate::detected::{Detected, Field};
use crate::object::{Attachment, PrimId};
use crate::{Action, Avatar, Dialog, EffectKind, InputError, Key, Reach, Touch, TouchPhase, World};

impl World {
    pub(crate) fn act(&mut self, key: Key, action: Action) -> Result<(), InputError> {
        let avatar = self.avatars.get(&key).ok_or(InputError::NoAvatar(key))?;
        match action {
            Action::Touch(touch) => {
                let prim = self.prim_id(touch.prim)?;
                self.touch(self.detect_touch(avatar, prim, &touch), prim, touch.phase);
            }
            Action::Say { reach, channel, text } => {
                self.speak(self.avatar_speaker(avatar), reach, channel, &text);
            }
            Action::Press { button } => {
                let has_it = |dialog: &Dialog| dialog.buttons.contains(&button);
                self.answer_dialog(key, has_it, &button)
                    .ok_or_else(|| InputError::NoButton(button.clone()))?;
            }
            Action::Reply { text } => self
                .answer_dialog(key, Dialog::is_text_box, &text)
                .ok_or(InputError::Impossible("the avatar has no text box open"))?,
            Action::Ignore => self.avatar_mut(key)?.dialogs.clear(),
            Action::Pay { prim, amount } => self.pay(key, self.prim_id(prim)?, amount)?,
            Action::Sit { prim } => self.sit(key, self.prim_id(prim)?)?,
            Action::Stand if avatar.seat.is_none() => {
                return Err(InputError::Impossible("the avatar is not sitting"));
            }
            Action::Stand => self.stand(key),
            Action::Wear { object, point } => {
                let worn = Attachment { avatar: key, point, temporary: false };
                self.attach(self.object_id(object)?, worn)?;
            }
            Action::Detach { object } => match self.object_id(object)? {
                object if avatar.attachments.contains(&object) => self.detach(object),
                _ => return Err(InputError::Impossible("the avatar is not wearing that object")),
            },
            Action::Permit { script, grant } => self.permit(key, script, grant)?,
            Action::Control { held } => self.hold_controls(key, held),
            Action::Move { position, rotation } => self.move_avatar(key, position, rotation),
            Action::Teleport { position } => self.teleport(key, position),
            Action::SetFlags(flags) => self.avatar_mut(key)?.flags = flags,
        }
        Ok(())
    }

    fn avatar_mut(&mut self, key: Key) -> Result<&mut Avatar, InputError> {
        self.avatars.get_mut(&key).ok_or(InputError::NoAvatar(key))
    }

    pub(super) fn detect_touch(&self, avatar: &Avatar, prim: PrimId, touch: &Touch) -> Detected {
        self.detect_avatar(avatar)
            .with(Field::Link, self.link_number(prim))
            .with(Field::TouchFace, touch.face)
            .with(Field::TouchSurface, touch.surface)
            .with(Field::TouchPosition, self.prim_placement(prim).position)
    }

    fn touch(&mut self, detected: Detected, prim: PrimId, phase: TouchPhase) {
        let codes: &[_] = match phase {
            TouchPhase::Click => &[EventCode::TOUCH_START, EventCode::TOUCH, EventCode::TOUCH_END],
            TouchPhase::Start => &[EventCode::TOUCH_START],
            TouchPhase::Hold => &[EventCode::TOUCH],
            TouchPhase::End => &[EventCode::TOUCH_END],
        };
        let (root, detected) = (self.object_of(prim).root(), detected.into_list());
        let mut event = Event { code: EventCode::TOUCH, arguments: vec![1.into()], detected };
        for &code in codes {
            event.code = code;
            let goes_on = self.prims[prim].extras.passes_touches || !self.prim_handles(prim, code);
            self.post_to_prim(prim, &event);
            if goes_on && prim != root {
                self.post_to_prim(root, &event);
            }
        }
    }

    /// Closes the newest dialog that `is_it`, and says `text` on its channel.
    fn answer_dialog(
        &mut self,
        key: Key,
        is_it: impl Fn(&Dialog) -> bool,
        text: &str,
    ) -> Option<()> {
        let dialogs = &mut self.avatars.get_mut(&key)?.dialogs;
        let dialog = dialogs.remove(dialogs.iter().rposition(is_it)?);
        let speaker = self.avatar_speaker(self.avatars.get(&key)?);
        self.speak(speaker, Reach::Region, dialog.channel, text);
        Some(())
    }

    fn pay(&mut self, payer: Key, prim: PrimId, amount: i32) -> Result<(), InputError> {
        if amount <= 0 {
            return Err(InputError::Impossible("a payment must be more than nothing"));
        }
        let mut payees = [prim, self.object_of(prim).root()].into_iter();
        let payee = payees.find(|&prim| self.prim_handles(prim, EventCode::MONEY));
        let payee = payee.ok_or(InputError::Impossible("no script there has a money handler"))?;
        let avatar = self.avatars.get(&payer).ok_or(InputError::NoAvatar(payer))?;
        let detected = self.detect_avatar(avatar).with(Field::Link, self.link_number(prim));
        let (to, arguments) = (self.prims[prim].key, vec![payer.into(), amount.into()]);
        self.emit(self.avatar_speaker(avatar), EffectKind::Payment { to, amount });
        let event = Event { code: EventCode::MONEY, arguments, detected: detected.into_list() };
        self.post_to_prim(payee, &event);
        Ok(())
    }

    fn permit(&mut self, avatar: Key, script: Option<Key>, grant: bool) -> Result<(), InputError> {
        let mut askers = self.grantees.get(avatar);
        askers.retain(|&id| {
            let asker = &self.scripts[id];
            asker.extras.permissions.asked != 0 && script.is_none_or(|key| key == asker.key)
        });
        if askers.is_empty() {
            return Err(InputError::Impossible("no script is waiting for the avatar's permission"));
        }
        for id in askers {
            let asked = self.scripts[id].extras.permissions.asked;
            self.grant(id, avatar, if grant { asked } else { 0 });
        }
        Ok(())
    }
}
