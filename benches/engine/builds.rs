//! `check` on a builds file in the current folder, and on two and four times as many builds.

use std::fs;
use std::process::Command;

use toml::{Table, Value};

use crate::lists::seconds_of_children;
use crate::timings::Timings;

const RUNS: usize = 5;

pub fn check(file: &str) {
    let original: Table = fs::read_to_string(file).unwrap().parse().unwrap();
    for copies in [1, 2, 4] {
        let builds = copied_builds(&original, copies);
        let count = builds.len();
        let mut listing = original.clone();
        listing.insert("build".into(), builds.into());
        // Its paths are relative to it, so it must lie beside the original.
        let scratch = tempfile::NamedTempFile::new_in(".").unwrap();
        fs::write(&scratch, listing.to_string()).unwrap();
        let run = || {
            let mut command = Command::new(env!("CARGO_BIN_EXE_yconfig"));
            command.arg("--builds").arg(scratch.path()).arg("check");
            let output = command.output().unwrap();
            assert!(matches!(output.status.code(), Some(0 | 1)), "{output:?}");
        };
        // This fills the caches.
        run();
        let before = seconds_of_children();
        let mut timings = Timings::default();
        for _ in 0..RUNS {
            timings.time("", run);
        }
        let seconds = (seconds_of_children() - before) / RUNS as f64;
        timings.report(&format!("{count} builds, {seconds:.2} s of processor time"));
    }
}

/// Each copy has a variable of its own, so that it shares no model with the others.
fn copied_builds(listing: &Table, copies: usize) -> Vec<Table> {
    let mut builds = Vec::new();
    for copy in 0..copies {
        for build in listing["build"].as_array().unwrap() {
            let mut build = build.as_table().unwrap().clone();
            build["name"] = format!("{}-{copy}", build["name"].as_str().unwrap()).into();
            let variables = build.entry("variables").or_insert(Table::new().into());
            let variables = variables.as_table_mut().unwrap();
            variables.insert("COPY".into(), Value::String(copy.to_string()));
            builds.push(build);
        }
    }
    builds
}
