//! The steps that act on the world.

use lslvm_frontend::Span;
use lslvm_world::{self as world, Dialog, Input, Key, ScriptView, Touch, World};

use super::query::library_function;
use super::{Fault, PATIENCE, Progress, Runner};
use crate::mistake::{Mistake, mistake};
use crate::step::{Action, Name, Value};

impl Runner {
    pub(super) fn act(
        &mut self,
        avatar: &Name,
        action: &Action,
        span: Span,
        world: &mut World,
    ) -> Result<Progress, Fault> {
        let key = self.cast.avatar(avatar, world)?;
        if let Some(missing) = missing_prompt(action, key, world) {
            let found = || match action {
                Action::Permit(_) => "no request is open".to_owned(),
                _ => describe_dialogs(key, world),
            };
            let fault = || self.failure(span, missing, found());
            return self.wait_on(PATIENCE, world).ok_or_else(fault);
        }
        let input = self.input(key, action, world)?;
        self.apply(input, span, world)
    }

    pub(super) fn respond(
        &mut self,
        status: i32,
        body: &str,
        span: Span,
        world: &mut World,
    ) -> Result<Progress, Fault> {
        let oldest = world.scripts().find_map(|script| script.open_requests().next());
        let Some(request) = oldest.map(|request| request.id) else {
            let fault =
                || self.failure(span, "there is nothing to respond to", "no request is open");
            return self.wait_on(PATIENCE, world).ok_or_else(fault);
        };
        self.apply(Input::HttpResponse { request, status, body: body.to_owned() }, span, world)
    }

    pub(super) fn answer(
        &self,
        name: &Name,
        value: &Value,
        world: &mut World,
    ) -> Result<(), Mistake> {
        let result = self.cast.value(value, world)?;
        let function = library_function(name)?;
        if !function.returns().is_some_and(|ty| result.fits(ty)) {
            return Err(mistake(value.span, format!("this is not what `{function}` returns")));
        }
        let input = Input::Answer { function: name.text.clone(), result: Some(result) };
        world.apply(input).map_err(|why| mistake(name.span, why))
    }

    fn apply(&mut self, input: Input, span: Span, world: &mut World) -> Result<Progress, Fault> {
        self.begin_action()?;
        world.apply(input).map_err(|why| mistake(span, self.cast.with_names(why.to_string())))?;
        Ok(Progress::Done)
    }

    fn input(&self, avatar: Key, action: &Action, world: &World) -> Result<Input, Mistake> {
        let prim = |target| self.cast.prim(target, world);
        let action = match action {
            Action::Touch { target, face } => {
                world::Action::Touch(Touch { face: *face, ..Touch::click(prim(target)?) })
            }
            Action::Speak { reach, text, channel } => {
                world::Action::Say { reach: *reach, channel: *channel, text: text.clone() }
            }
            Action::Press(button) => world::Action::Press { button: button.text.clone() },
            Action::Type(text) => world::Action::Reply { text: text.clone() },
            Action::Pay { target, amount } => {
                world::Action::Pay { prim: prim(target)?, amount: *amount }
            }
            Action::Sit(target) => world::Action::Sit { prim: prim(target)? },
            Action::Stand => world::Action::Stand,
            Action::Wear { target, point } => {
                let point =
                    point.as_ref().map(|point| self.cast.integer(point, world)).transpose()?;
                world::Action::Wear { object: prim(target)?, point: point.unwrap_or(0) }
            }
            Action::Detach(target) => world::Action::Detach { object: prim(target)? },
            Action::Permit(grant) => world::Action::Permit { script: None, grant: *grant },
            Action::Move(position) => world::Action::Move { position: *position, rotation: None },
            Action::Leave => return Ok(Input::Remove(avatar)),
        };
        Ok(Input::Act { avatar, action })
    }
}

/// Oldest first.
pub(super) fn dialogs(avatar: Key, world: &World) -> impl DoubleEndedIterator<Item = &Dialog> {
    world.avatar(avatar).into_iter().flat_map(|avatar| &avatar.dialogs)
}

pub(super) fn describe_dialogs(avatar: Key, world: &World) -> String {
    match dialogs(avatar, world).next_back() {
        None => "no dialog is open".to_owned(),
        Some(dialog) if dialog.is_text_box() => {
            format!("the newest is the text box {:?}", dialog.text)
        }
        Some(dialog) => format!("the newest dialog is {:?} with {:?}", dialog.text, dialog.buttons),
    }
}

/// What the action answers, if the avatar has not been asked that yet.
fn missing_prompt(action: &Action, avatar: Key, world: &World) -> Option<String> {
    let mut open = dialogs(avatar, world);
    match action {
        Action::Press(button) if !open.any(|dialog| dialog.buttons.contains(&button.text)) => {
            Some(format!("no dialog has the button {:?}", button.text))
        }
        Action::Type(_) if !dialogs(avatar, world).any(Dialog::is_text_box) => {
            Some("no text box is open".to_owned())
        }
        Action::Permit(_)
            if !world
                .scripts()
                .map(ScriptView::permissions)
                .any(|it| it.granter == avatar && it.asked != 0) =>
        {
            Some("no script is waiting for the avatar's permission".to_owned())
        }
        _ => None,
    }
}
