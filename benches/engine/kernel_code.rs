//! The whole program on a kernel's modules, files and devices, in the current build folder.

use std::fs;
use std::process::Command;

use crate::program::time;
use crate::timings::Timings;

const RUNS: usize = 5;
/// Trimming keeps every so many of the modules that are built.
const KEPT_MODULE_STEP: usize = 30;
const DEVICE_QUERY: &str = "which device:pci:8086:2725";

/// Each run gets a fresh copy of the configuration, and all share a cache of their own.
pub fn commands() {
    let scratch = tempfile::tempdir().unwrap();
    let [config, lsmod, cache] = ["config", "lsmod", "cache"].map(|it| scratch.path().join(it));
    let run = |line: &str, timings: &mut Timings| {
        fs::copy(".config", &config).unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_yconfig"));
        command.args(line.split(' '));
        command.env("KCONFIG_CONFIG", &config);
        command.env("LSMOD", &lsmod).env("XDG_CACHE_HOME", &cache);
        String::from_utf8(time(timings, &mut command)).unwrap()
    };

    let mut kept = String::new();
    let modules = run("modules", &mut Timings::default());
    for path in modules.lines().step_by(KEPT_MODULE_STEP) {
        let file = path.rsplit('/').next().unwrap();
        kept += &format!("{}\n", file.trim_end_matches(".ko"));
    }
    fs::write(&lsmod, kept).unwrap();

    let mut timings = Timings::default();
    for _ in 0..RUNS {
        run(DEVICE_QUERY, &mut timings);
        fs::remove_dir_all(cache.join("yconfig/devices")).unwrap();
    }
    timings.report(&format!("{DEVICE_QUERY}, building the index"));

    run(DEVICE_QUERY, &mut Timings::default());
    for line in [
        DEVICE_QUERY,
        "modules",
        "fix file:drivers/media/i2c/imx219.c",
        "fix module:wireguard=y",
        "--localmodconfig",
    ] {
        let mut timings = Timings::default();
        for _ in 0..RUNS {
            run(line, &mut timings);
        }
        timings.report(line);
    }
}
