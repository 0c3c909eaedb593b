// A door that is saved while it stands open, and closes in another simulator.

use std::time::Duration;

use lslvm::{Call, Compiler, Dialect, Event, Host, Reply, Script, Status, Value};

const DOOR: &str = "
    default {
        touch_start(integer touchers) {
            swingDoor(90);
            llSleep(5);
            swingDoor(0);
        }
    }";

#[derive(Default)]
struct Simulator {
    clock: Duration,
    door_angle: i32,
}

impl Host for Simulator {
    fn call(&mut self, call: &mut Call<'_>) -> Reply {
        match (call.name(), call.arguments()) {
            ("swingDoor", &[Value::Integer(degrees)]) => {
                self.door_angle = degrees;
                Reply::Return(None)
            }
            ("llSleep", &[Value::Float(seconds)]) => {
                Reply::Sleep(None, Duration::try_from_secs_f64(seconds).unwrap_or_default())
            }
            (name, _) => Reply::Throw(format!("{name} is not available here")),
        }
    }

    fn now(&self, _steps: u64) -> Duration {
        self.clock
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut compiler = Compiler::new(Dialect::OpenSim);
    compiler.declare("swingDoor(integer degrees)")?;
    let program = compiler.compile("door.lsl", DOOR)?.program;

    let mut here = Simulator::default();
    let mut script = Script::new(&program);
    script.post(Event::new("touch_start", [Value::Integer(1)]))?;
    while script.run(&mut here, 10_000).status == Status::Ready {}
    assert_eq!(here.door_angle, 90);
    assert_eq!(script.status(), Status::Waiting { until: Duration::from_secs(5) });

    let bytes = script.save();

    let mut there = Simulator { clock: Duration::from_secs(5), door_angle: 90 };
    let mut script = Script::restore(&bytes)?;
    assert_eq!(script.run(&mut there, 10_000).status, Status::Idle);
    assert_eq!(there.door_angle, 0);
    Ok(())
}
