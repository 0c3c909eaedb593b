//! `llSetKeyframedMotion`.

use lslvm_vm::{Data, Rotation, Vector};

use super::placement::unit;
use super::rule_list::{Fault, RuleList};
use super::visible;
use crate::library::{Call, Complaint, Function};
use crate::motion::{Command, Keyframe, Mode, Motion};
use crate::properties::Field;
use crate::time::Time;

pub(super) static FUNCTIONS: &[Function] = &[visible!("llSetKeyframedMotion", set_motion)];

const KFM_COMMAND: i32 = 0;
const KFM_MODE: i32 = 1;
const KFM_DATA: i32 = 2;
const KFM_ROTATION: i32 = 1;
const KFM_TRANSLATION: i32 = 2;

struct Options {
    command: Command,
    mode: Mode,
    /// What each frame has before its time.
    data: i32,
}

fn read_options(list: &mut RuleList, options: &mut Options) -> Result<(), Fault> {
    const COMMANDS: [Command; 3] = [Command::Play, Command::Stop, Command::Pause];
    const MODES: [Mode; 4] = [Mode::Forward, Mode::Loop, Mode::PingPong, Mode::Reverse];
    while let Some(code) = list.next_code()? {
        let value = list.integer()?;
        let unknown = || Fault::Wrong(format!("{value} is not one of its values"));
        match code {
            KFM_COMMAND => options.command = *COMMANDS.get(value as usize).ok_or_else(unknown)?,
            KFM_MODE => options.mode = *MODES.get(value as usize).ok_or_else(unknown)?,
            KFM_DATA => options.data = value,
            _ => return Err(Fault::unknown(code)),
        }
    }
    Ok(())
}

fn read_frames(list: &mut RuleList, data: i32, frames: &mut Vec<Keyframe>) -> Result<(), Fault> {
    let fields = [(KFM_TRANSLATION, Field::VECTOR), (KFM_ROTATION, Field::Rotation)].into_iter();
    let fields = fields.filter(|(flag, _)| data & flag != 0).map(|(_, field)| field);
    let fields: Vec<_> = fields.chain([Field::FLOAT]).collect();
    while list.next_rule() {
        let mut frame =
            Keyframe { shift: Vector::ZERO, turn: Rotation::IDENTITY, duration: Time::ZERO };
        for value in list.admitted(&fields)? {
            match value {
                Data::Vector(shift) => frame.shift = shift,
                Data::Rotation(turn) => frame.turn = unit(turn),
                Data::Float(seconds) => frame.duration = Time::seconds(seconds),
                _ => {}
            }
        }
        frames.push(frame);
    }
    Ok(())
}

/// New frames replace the object's path. Without any, the options command the one that it has.
fn set_motion(call: &mut Call) -> Result<(), Complaint> {
    let (data, mode) = (KFM_TRANSLATION | KFM_ROTATION, Mode::Forward);
    let (mut options, mut frames) = (Options { command: Command::Stop, mode, data }, Vec::new());
    let mut list = RuleList::new(call.list(1), call.rules);
    let outcome = read_options(&mut list, &mut options);
    list.report(outcome)?;
    let mut list = RuleList::new(call.list(0), call.rules);
    let outcome = read_frames(&mut list, options.data, &mut frames);
    list.report(outcome)?;
    if !call.world.can_follow_path(call.object_id()) {
        return Ok(());
    }
    let scripts = call.world.scripts_of(call.object_id());
    call.charge(scripts.len());
    if frames.is_empty() {
        scripts.into_iter().for_each(|script| call.world.command_motion(script, options.command));
        return Ok(());
    }
    let motion = Motion::new(frames, options.mode);
    call.reserve(motion.size())?;
    for script in scripts {
        if call.world.scripts[script].extras.edited().and_then(|it| it.motion.take()).is_some() {
            call.world.reschedule(script);
        }
    }
    call.instance().extras.edit().motion = Some(Box::new(motion));
    call.world.command_motion(call.script, Command::Play);
    Ok(())
}
