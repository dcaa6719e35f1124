//! The processor time of commands that have many goals, in the current build folder.

use std::fs;
use std::path::Path;
use std::process::Command;

use fastrand::Rng;

const RUNS: usize = 5;
const TICKS_PER_SECOND: f64 = 100.0;

/// Two requests that clash, 40 neighbouring drivers, and 300 sources from anywhere.
pub fn generated(tree: &Path) {
    let scratch = tempfile::tempdir().unwrap();
    let write = |name: &str, text: String| {
        fs::write(scratch.path().join(name), text).unwrap();
        scratch.path().join(name).display().to_string()
    };
    let clash = write("clash", "CONFIG_MODULES=n\nCONFIG_MODULE_SIG=y\n".into());
    processor_time(&["merge".into(), clash]);

    let mut anywhere = headers_of_diffs(tree, "**/*.c");
    anywhere.retain(|it| !it.contains("a/tools/") && !it.contains("a/scripts/"));
    Rng::with_seed(1).shuffle(&mut anywhere);
    for (name, headers) in [
        ("pwm", &headers_of_diffs(tree, "drivers/pwm/*.c")[..40]),
        ("random", &anywhere[..300]),
    ] {
        processor_time(&[
            "fix".into(),
            "--patch".into(),
            write(name, headers.concat()),
        ]);
    }
}

fn headers_of_diffs(tree: &Path, pattern: &str) -> Vec<String> {
    let root = glob::Pattern::escape(tree.to_str().unwrap());
    let mut headers = Vec::new();
    for path in glob::glob(&format!("{root}/{pattern}")).unwrap().flatten() {
        let name = path.strip_prefix(tree).unwrap().display();
        headers.push(format!(
            "--- a/{name}\n+++ b/{name}\n@@ -1 +1 @@\n-old\n+new\n"
        ));
    }
    headers
}

/// Each run gets a fresh copy of the configuration, if there is one.
pub fn processor_time(words: &[String]) {
    let mut runs = Vec::new();
    for _ in 0..RUNS {
        let scratch = tempfile::tempdir().unwrap();
        let config = scratch.path().join("config");
        let _ = fs::copy(".config", &config);
        let before = seconds_of_children();
        let mut command = Command::new(env!("CARGO_BIN_EXE_yconfig"));
        let output = command.arg("-c").arg(config).args(words).output().unwrap();
        assert!(matches!(output.status.code(), Some(0 | 1)), "{output:?}");
        let all = output.stdout.iter().chain(&output.stderr);
        runs.push((
            seconds_of_children() - before,
            all.filter(|it| **it == b'\n').count(),
        ));
    }
    runs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (seconds, lines) = runs[RUNS / 2];
    println!("{}: {seconds:.2} s, {lines} lines", words.join(" "));
}

/// In user mode and in the kernel, of all children that have ended.
pub fn seconds_of_children() -> f64 {
    let stat = fs::read_to_string("/proc/self/stat").unwrap();
    let fields = stat.rsplit(')').next().unwrap().split_whitespace();
    let ticks = fields.skip(13).take(2).map(|it| it.parse::<f64>().unwrap());
    ticks.sum::<f64>() / TICKS_PER_SECOND
}
