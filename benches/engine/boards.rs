//! The whole program on a board's devicetree, in an arm64 build folder.

use std::fs;
use std::process::{Command, Stdio};
use std::time::Duration;

use crate::timings::{Timings, peak_memory_of};

const RUNS: usize = 5;
const BOARDS: [&str; 2] = ["rk3588-rock-5b", "sc7280-herobrine-crd"];

/// Each run gets a fresh copy of the configuration.
pub fn commands() {
    // This one fills the caches.
    run(BOARDS[0], "check");
    for board in BOARDS {
        for line in ["check", "check --fix", "--localmodconfig"] {
            let mut timings = Timings::default();
            let mut peak = 0;
            for _ in 0..RUNS {
                peak = peak.max(timings.time("", || run(board, line)));
            }
            timings.report(&format!("--machine {board} {line}, in {peak} MB"));
        }
    }
}

/// Returns the program's peak memory, as it was last seen before the program ended.
fn run(board: &str, line: &str) -> usize {
    let scratch = tempfile::tempdir().unwrap();
    let config = scratch.path().join("config");
    fs::copy(".config", &config).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_yconfig"));
    command.args(["--machine", board]).args(line.split(' '));
    command.env("KCONFIG_CONFIG", &config);
    command.stdout(Stdio::null()).stderr(Stdio::null());
    let mut child = command.spawn().unwrap();
    let mut peak = 0;
    loop {
        peak = peak.max(peak_memory_of(&child.id().to_string()));
        if let Some(status) = child.try_wait().unwrap() {
            assert!(matches!(status.code(), Some(0 | 1)), "{command:?}");
            return peak;
        }
        std::thread::sleep(Duration::from_millis(2));
    }
}
