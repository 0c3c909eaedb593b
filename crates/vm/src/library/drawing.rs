//! OpenSim's drawing functions, each of which only adds a command to a string.

use std::fmt::Arguments;

use crate::Vector;
use crate::context::Context;
use crate::convert::{Notation, join};
use crate::exec::binding::library;
use crate::meter::Meter;
use crate::trap::Attempt;
use crate::value::{List, Text, Value};

/// A function that adds the formatted command.
macro_rules! command {
    (|$($parameter:ident: $type:ty),*| $format:literal) => {
        |meter: &mut Context, commands: &mut Text, $($parameter: $type),*| {
            add(meter, commands, format_args!($format, $($parameter),*))
        }
    };
}

library! {
    osMovePen(string, integer, integer) -> edited = command!(|x: i32, y: i32| "MoveTo {},{};");
    osDrawLine(string, integer, integer) -> edited = command!(|x: i32, y: i32| "LineTo {},{}; ");
    osDrawLine(string, integer, integer, integer, integer) -> edited =
        command!(|x0: i32, y0: i32, x1: i32, y1: i32| "MoveTo {},{}; LineTo {},{}; ");
    osDrawText(string, string) -> edited = command!(|text: &str| "Text {}; ");
    osDrawEllipse(string, integer, integer) -> edited =
        command!(|width: i32, height: i32| "Ellipse {},{}; ");
    osDrawFilledEllipse(string, integer, integer) -> edited =
        command!(|width: i32, height: i32| "FillEllipse {},{}; ");
    osDrawRectangle(string, integer, integer) -> edited =
        command!(|width: i32, height: i32| "Rectangle {},{}; ");
    osDrawFilledRectangle(string, integer, integer) -> edited =
        command!(|width: i32, height: i32| "FillRectangle {},{}; ");
    osDrawImage(string, integer, integer, string) -> edited =
        command!(|width: i32, height: i32, url: &str| "Image {},{},{}; ");
    osDrawPolygon(string, list, list) -> edited =
        |context, commands, xs, ys| polygon(context, commands, "Polygon", xs, ys);
    osDrawFilledPolygon(string, list, list) -> edited =
        |context, commands, xs, ys| polygon(context, commands, "FillPolygon", xs, ys);
    osDrawResetTransform(string) -> edited =
        |context: &mut Context, commands| add(context, commands, format_args!("ResetTransf;"));
    osDrawRotationTransform(string, float) -> edited =
        |context, commands, degrees| transform(context, commands, "RotTransf", &[degrees]);
    osDrawScaleTransform(string, float, float) -> edited =
        |context, commands, x, y| transform(context, commands, "ScaleTransf", &[x, y]);
    osDrawTranslationTransform(string, float, float) -> edited =
        |context, commands, x, y| transform(context, commands, "TransTransf", &[x, y]);
    osSetFontName(string, string) -> edited = command!(|name: &str| "FontName {}; ");
    osSetFontSize(string, integer) -> edited = command!(|size: i32| "FontSize {}; ");
    osSetPenSize(string, integer) -> edited = command!(|size: i32| "PenSize {}; ");
    osSetPenCap(string, string, string) -> edited = command!(|end: &str, cap: &str| "PenCap {},{}; ");
    osSetPenColour(string, string) -> edited = command!(|name: &str| "PenColour {}; ");
    osSetPenColor(string, string) -> edited = command!(|name: &str| "PenColor {}; ");
    osSetPenColor(string, vector) -> edited =
        |context: &mut Context, commands, colour| pen_colour(context, commands, colour, 1.0);
    osSetPenColor(string, vector, float) -> edited = pen_colour;
}

fn add(meter: &mut Meter, commands: &mut Text, command: Arguments) -> Attempt<()> {
    let command = command.to_string();
    meter.work(command.len())?;
    commands.splice(meter, commands.len()..commands.len(), &command)
}

fn transform(
    context: &mut Context,
    commands: &mut Text,
    name: &str,
    amounts: &[f64],
) -> Attempt<()> {
    let amounts: Vec<Value> = amounts.iter().copied().map(Value::float).collect();
    let amounts = join(context, &amounts, ",", Notation::OPENSIM)?;
    add(context, commands, format_args!("{name} {};", amounts.as_str()))
}

/// What is no polygon loses all the commands so far.
fn polygon(
    context: &mut Context,
    commands: &mut Text,
    name: &str,
    xs: &List,
    ys: &List,
) -> Attempt<()> {
    if xs.len() != ys.len() || xs.len() < 3 {
        *commands = Text::EMPTY;
        return Ok(());
    }
    let corners: Vec<Value> = xs.iter().zip(ys.iter()).flat_map(<[_; 2]>::from).cloned().collect();
    let corners = join(context, &corners, ",", Notation::OPENSIM)?;
    add(context, commands, format_args!("{name} {}; ", corners.as_str()))
}

fn pen_colour(meter: &mut Meter, commands: &mut Text, colour: Vector, alpha: f64) -> Attempt<()> {
    let argb = [alpha, colour.x, colour.y, colour.z].map(|level| (level as f32 * 255.0) as u8);
    add(meter, commands, format_args!("PenColor {:08X}; ", u32::from_be_bytes(argb)))
}
