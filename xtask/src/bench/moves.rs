//! The pause of a move, beside the two syncs and the round trip that it cannot do without.

use std::fs::{self, File};
use std::io::{Read, Seek, Write};
use std::net::{TcpListener, TcpStream};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::Result;
use lslvm_host::api::Activity;
use lslvm_rig::{Host, eventually, name};
use lslvm_world::World;

use super::Bench;
use super::table::{Table, at_most, ratio, time};
use super::timing::median;

const MOVES: usize = 101;
const TARGET: f64 = 2.0;
/// Lets the hosts finish with one move before anything else is timed.
const REST: Duration = Duration::from_millis(10);

pub(super) fn measure(bench: &Bench) -> Result<Table> {
    let lslvm = bench.lslvm()?;
    let (source, target) = (Host::start(&lslvm, &[]), Host::start(&lslvm, &[]));
    let mut table =
        Table::new(["Script", "State", "Pause", "Two syncs and a round trip", "Ratio", "Target"]);
    for script in ["small.lsl", "list1000.lsl"] {
        let text = fs::read_to_string(crate::root().join("fixtures/bench/state").join(script))?;
        let (mut bare, mut state) = (Bare::new(&source, &target)?, Vec::new());
        let (mut pauses, mut floors) = (Vec::new(), Vec::new());
        for number in 0..MOVES {
            let object = format!("{script}{number}");
            source.deploy(&object, &[&text]);
            let activity = || Some(source.client.status(&name(&object)).ok()?.scripts[0].activity);
            eventually("it is at its llSleep", || {
                activity().filter(|&it| it == Activity::Sleeping)
            });
            state =
                World::load(&source.client.pull(&name(&object))?)?.checkpoint().state().to_vec();
            pauses
                .push(Duration::from_secs_f64(source.migrate(&object, &target.url)?.pause_seconds));
            target.client.remove(&name(&object), false)?;
            thread::sleep(REST);
            floors.push(bare.time(&state)?);
        }
        let (pause, floor) = (median(pauses), median(floors));
        let factor = pause.div_duration_f64(floor);
        table.add([
            script.to_owned(),
            format!("{} B", state.len()),
            time(pause),
            time(floor),
            ratio(factor),
            at_most(factor, TARGET, "×"),
        ]);
    }
    Ok(table)
}

/// A sender that syncs some bytes and sends them, and a receiver that syncs them and answers.
struct Bare {
    file: File,
    socket: TcpStream,
}

impl Bare {
    fn new(source: &Host, target: &Host) -> Result<Self> {
        let listener = TcpListener::bind("127.0.0.1:0")?;
        let socket = TcpStream::connect(listener.local_addr()?)?;
        socket.set_nodelay(true)?;
        let mut receiver =
            Self { file: File::create(target.path("bare"))?, socket: listener.accept()?.0 };
        thread::spawn(move || while receiver.receive().is_ok() {});
        Ok(Self { file: File::create(source.path("bare"))?, socket })
    }

    fn sync(&mut self, bytes: &[u8]) -> Result<()> {
        self.file.rewind()?;
        self.file.write_all(bytes)?;
        Ok(self.file.sync_data()?)
    }

    fn time(&mut self, bytes: &[u8]) -> Result<Duration> {
        let started = Instant::now();
        self.sync(bytes)?;
        self.socket.write_all(&[&bytes.len().to_le_bytes(), bytes].concat())?;
        self.socket.read_exact(&mut [0])?;
        Ok(started.elapsed())
    }

    fn receive(&mut self) -> Result<()> {
        let mut length = [0; size_of::<usize>()];
        self.socket.read_exact(&mut length)?;
        let mut bytes = vec![0; usize::from_le_bytes(length)];
        self.socket.read_exact(&mut bytes)?;
        self.sync(&bytes)?;
        Ok(self.socket.write_all(&[0])?)
    }
}
