//! The size of a sleeping script's state, and the time to save and restore it.

use anyhow::{Context, Result, ensure};
use lslvm_bytecode::codec;
use lslvm_vm::{Script, Status};
use lslvm_world::{WhenIdle, World};
use serde::{Deserialize, Serialize};

use super::table::{Table, at_most, ratio, time};
use super::timing::each_call;
use super::{Bench, scripts};

const ROUND_TRIP_TARGET: f64 = 3.0;

#[derive(Serialize, Deserialize)]
enum PlainValue {
    Integer(i32),
    String(String),
}

pub(super) fn measure(_: &Bench) -> Result<Table> {
    let mut table = Table::new([
        "Script",
        "Size",
        "Target",
        "Save",
        "Restore",
        "Plain bincode round trip",
        "Ratio",
        "Target",
    ]);
    for (name, size_target, plain) in
        [("small.lsl", 150.0, None), ("list1000.lsl", 6500.0, Some(plain_list()))]
    {
        let mut world = World::default();
        scripts::add(&mut world, &scripts::state_fixture(name)?, 1)?;
        scripts::run(&mut world, WhenIdle::Stop);
        let script = world.scripts().next().context("the script has gone")?.vm();
        ensure!(matches!(script.status(), Status::Waiting { .. }), "{name} is not asleep");

        let bytes = script.save();
        let restore = || Script::restore(script.executable().clone(), &bytes);
        ensure!(restore()?.save() == bytes, "{name} changes when it is restored");
        let (save, restore) = (each_call(|| script.save()), each_call(restore));
        let comparison = plain.map_or_else(Default::default, |values| {
            let plain = each_call(|| codec::decode::<Vec<PlainValue>>(&codec::encode(&values)));
            let factor = (save + restore).div_duration_f64(plain);
            [time(plain), ratio(factor), at_most(factor, ROUND_TRIP_TARGET, "×")]
        });
        let (size, target) =
            (format!("{} B", bytes.len()), at_most(bytes.len() as f64, size_target, " B"));
        table.add(
            [name.to_owned(), size, target, time(save), time(restore)]
                .into_iter()
                .chain(comparison),
        );
    }
    Ok(table)
}

/// The values that `list1000.lsl` holds.
fn plain_list() -> Vec<PlainValue> {
    let value = |i| {
        if i % 2 == 1 { PlainValue::String(format!("item{i}")) } else { PlainValue::Integer(i) }
    };
    (0..1000).map(value).collect()
}
