//! Facts about the region, its simulator and its grid. They are those of an idle region on its own.

use lslvm_vm::{Data, Vector};

use super::constants::ByConstant;
use super::count;
use crate::Key;
use crate::library::{Call, Function, modelled};
use crate::limits::MAX_REZZED_PRIMS;
use crate::region::REGION_WIDTH;

pub(super) static FUNCTIONS: &[Function] = &[
    modelled!("llGetRegionName", |call| call.world.region.name.clone()),
    modelled!("llGetRegionCorner", |_| CORNER),
    modelled!("llGetRegionFlags", |_| REGION_FLAG_ALLOW_DIRECT_TELEPORT),
    modelled!("llGetRegionFPS", frame_rate),
    modelled!("llGetRegionTimeDilation", |_| 1.0),
    modelled!("llGetRegionAgentCount", |call| count(call.world.avatars.len())),
    modelled!("llGetSimulatorHostname", |_| HOSTNAME),
    modelled!("llGetEnv", setting),
    modelled!("llGetSimStats", |call| STATISTICS.find(call.integer(0)).map(|(_, it)| it(call))),
    modelled!("llRequestSimulatorData", request_data).delay_ms(1_000),
    modelled!("llEdgeOfWorld", |_| true),
    modelled!("llGetHealth", health),
    modelled!("osGetHealth", health),
    modelled!("osGetRegionSize", |_| Vector::new(REGION_WIDTH, REGION_WIDTH, 10_000.0)),
    modelled!("osGetSimulatorVersion", |_| VERSION),
    modelled!("osGetScriptEngineName", |_| "YEngine"),
    modelled!("osGetPhysicsEngineType", |_| NO_PHYSICS),
    modelled!("osGetPhysicsEngineName", |_| NO_PHYSICS),
    modelled!("osCheckODE", |_| false),
    modelled!("osGetGridName", |_| "lslvm"),
    modelled!("osGetGridNick", |_| "lslvm"),
    modelled!("osGetGridLoginURI", |_| GRID_ADDRESS),
    modelled!("osGetGridHomeURI", |_| GRID_ADDRESS),
    modelled!("osGetGridGatekeeperURI", |_| GRID_ADDRESS),
    modelled!("osGetAvatarHomeURI", |call| call.avatar(0).map(|_| GRID_ADDRESS)),
];

/// Region 1000, 1000 of its grid.
const CORNER: Vector = Vector::new(1_000.0 * REGION_WIDTH, 1_000.0 * REGION_WIDTH, 0.0);
const REGION_FLAG_ALLOW_DIRECT_TELEPORT: i32 = 0x10_0000;
const HOSTNAME: &str = "localhost";
const GRID_ADDRESS: &str = "http://localhost/";
const NO_PHYSICS: &str = "ZeroPhysics";
/// Fixed, so that a script does the same in every release.
const VERSION: &str = "OpenSim 0.9.3 (lslvm)";

fn frame_rate(call: &mut Call) -> f64 {
    call.rules.frame_rate
}

/// The others are zero.
static STATISTICS: ByConstant<fn(&mut Call) -> f64> = ByConstant::new(&[
    ("SIM_STAT_PHYSICS_FPS", frame_rate),
    ("SIM_STAT_FRAME_MS", |call| 1_000.0 / frame_rate(call)),
    ("SIM_STAT_SPARE_MS", |call| 1_000.0 / frame_rate(call)),
    ("SIM_STAT_AGENT_COUNT", |call| call.world.avatars.len() as f64),
    ("SIM_STAT_ACTIVE_SCRIPT_COUNT", |call| call.world.scripts.len() as f64),
    ("SIM_STAT_SCRIPT_RUN_PCT", |_| 100.0),
]);

fn setting(call: &mut Call) -> String {
    let up_time = call.world.now();
    let fixed = match call.text(0).to_ascii_lowercase().as_str() {
        "frame_number" => return ((up_time.as_secs_f64() * frame_rate(call)) as u64).to_string(),
        "region_start_time" => return call.world.settings.epoch.to_string(),
        "region_up_time" => return up_time.as_secs().to_string(),
        "region_max_prims" => return MAX_REZZED_PRIMS.to_string(),
        "sim_channel" | "region_product_sku" => call.rules.simulator_channel,
        "sim_version" => VERSION,
        "simulator_hostname" => HOSTNAME,
        "estate_name" => "My Estate",
        "agent_limit" => "40",
        "estate_id" | "shout_range" => "100",
        "chat_range" => "20",
        "whisper_range" => "10",
        "region_cpu_ratio" | "region_object_bonus" => "1",
        "dynamic_pathfinding" | "region_idle" => "0",
        _ => "",
    };
    fixed.to_owned()
}

fn request_data(call: &mut Call) -> Key {
    const POSITION: i32 = 5;
    const STATUS: i32 = 6;
    const RATING: i32 = 7;
    const RELEASE: i32 = 128;
    let answer = match call.integer(1) {
        _ if !call.text(0).eq_ignore_ascii_case(&call.world.region.name) => "unknown".to_owned(),
        POSITION if call.rules.grid_position_counts_regions => {
            Data::from(CORNER / REGION_WIDTH).to_text(call.dialect)
        }
        POSITION => Data::from(CORNER).to_text(call.dialect),
        STATUS => "up".to_owned(),
        RATING => "PG".to_owned(),
        RELEASE => call.rules.simulator_channel.to_owned(),
        _ => return Key::NULL,
    };
    call.answer_query(&answer)
}

/// Nothing does damage here.
fn health(call: &mut Call) -> f64 {
    if call.avatar(0).is_some() { 100.0 } else { -1.0 }
}
