//! The whole program, from its start to its exit.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use fastrand::Rng;
use tempfile::TempDir;
use yconfig::internals::Workspace;

use crate::timings::Timings;

fn yconfig(folder: &TempDir, words: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_yconfig"));
    command.args(words).current_dir(folder);
    command
}

/// Returns what the command printed.
pub fn time(timings: &mut Timings, command: &mut Command) -> Vec<u8> {
    let output = timings.time("", || command.output().unwrap());
    assert!(output.status.success(), "{command:?}: {output:?}");
    output.stdout
}

/// Each size in turn. Within one process, only the small model would find its memory warm.
pub fn scaling() {
    let mut sizes = [1, 10].map(|scale| (generated_model(scale), Timings::default()));
    for _ in 0..15 {
        for (folder, timings) in &mut sizes {
            time(timings, &mut yconfig(folder, &["get", "O1"]));
        }
    }
    for (folder, timings) in sizes {
        let mut itself = Command::new(std::env::current_exe().unwrap());
        assert!(
            itself
                .arg(folder.path())
                .arg("memory")
                .status()
                .unwrap()
                .success()
        );
        timings.report("get, the whole program");
    }
}

/// Shaped as Linux is: some 1,600 files of eleven options with help.
fn generated_model(scale: usize) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let help = "\t  A line of help that is about as long as the real ones are.\n".repeat(5);
    let mut rng = Rng::with_seed(3);
    let mut top = String::new();
    for file in 0..1600 * scale {
        let mut text = format!("menu \"{file}\"\n");
        for index in 11 * file..11 * (file + 1) {
            text += &format!("config O{index}\n\tbool \"Option {index}\"\n");
            if index > 0 {
                let (a, b) = (rng.usize(..index), rng.usize(..index));
                text += &format!("\tdepends on O{a} || !O{b}\n");
            }
            text += &format!("\tdefault y\n\thelp\n{help}\n");
        }
        std::fs::write(folder.path().join(file.to_string()), text + "endmenu\n").unwrap();
        top += &format!("source \"{file}\"\n");
    }
    std::fs::write(folder.path().join("Kconfig"), top).unwrap();
    folder
}

/// Each time in an empty folder, for the target of the open configuration.
pub fn ecos_commands(workspace: &Workspace, repository: &Path) {
    let title = workspace.engine().tree().title();
    let target = title
        .split(' ')
        .nth(1)
        .expect("the configuration has a target");
    let (mut new, mut tree) = (Timings::default(), Timings::default());
    for _ in 0..20 {
        let folder = tempfile::tempdir().unwrap();
        let mut command = yconfig(&folder, &["ecos", "new", target, "default"]);
        time(&mut new, command.env("ECOS_REPOSITORY", repository));
        let mut command = yconfig(&folder, &["ecos", "tree"]);
        time(&mut tree, command.env("ECOS_REPOSITORY", repository));
    }
    new.report("ecos new");
    tree.report("ecos tree");
}

/// yconfig with these words and a project's own tool, in turn. Both must leave the same `file`.
pub fn beside(file: &str, reference: &str, words: &[String]) {
    let start = std::fs::read(file).expect("the configuration is there to start from");
    let seconds_and_result = |command: &mut Command| {
        std::fs::write(file, &start).unwrap();
        let began = Instant::now();
        let output = command.output().unwrap();
        let seconds = began.elapsed().as_secs_f64();
        assert!(output.status.success(), "{command:?}: {output:?}");
        (seconds, std::fs::read(file).unwrap())
    };
    let (mut times, mut ratios) = (Vec::new(), Vec::new());
    for _ in 0..15 {
        let (ours, our_file) =
            seconds_and_result(Command::new(env!("CARGO_BIN_EXE_yconfig")).args(words));
        let (theirs, their_file) = seconds_and_result(Command::new("sh").args(["-c", reference]));
        assert!(our_file == their_file, "the two save different files");
        times.push(ours);
        ratios.push(ours / theirs);
    }
    let [time, ratio] = [times, ratios].map(|mut all| {
        all.sort_by(f64::total_cmp);
        all[all.len() / 2]
    });
    println!("{:.0} ms, {ratio:.2} of the reference", time * 1000.0);
}
