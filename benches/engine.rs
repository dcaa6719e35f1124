//! Times the engine, the solver and the screen on a real model:
//!
//! ```text
//! cargo bench --bench engine -- FOLDER [PART]...
//! ```
//!
//! FOLDER is a configured tree or build folder. The parts are memory, load, toggle, fix, status, dead, ecos
//! and keys. In place of FOLDER, `scale` loads generated models of one and ten times the kernel's size.
//! It may also be a TVL or UVL file.
//! What is timed here is private to the program, so its modules are compiled in.
#![expect(unused, reason = "the benchmark uses only a part of each module")]

#[path = "../src/cdl/mod.rs"]
mod cdl;
#[path = "../src/features/mod.rs"]
mod features;
#[path = "../src/formula/mod.rs"]
mod formula;
#[path = "../src/kconfig/mod.rs"]
mod kconfig;
#[path = "../src/model/mod.rs"]
mod model;
#[path = "../src/project/mod.rs"]
mod project;
#[path = "../src/solver/mod.rs"]
mod solver;
#[path = "../src/source/mod.rs"]
mod source;
#[path = "../src/tui/mod.rs"]
mod tui;
#[path = "../src/workspace/mod.rs"]
mod workspace;

use std::process::Command;
use std::time::{Duration, Instant};

use fastrand::Rng;
use model::{Edit, Goal, NodeId, Value};
use project::{Language, Project, ProjectArgs};
use solver::{Aim, Limit, Verdict};
use workspace::{Question, Workspace};

const GOALS: usize = 400;
const SCREEN_ROWS: usize = 36;

fn main() {
    let words: Vec<String> = std::env::args()
        .skip(1)
        .filter(|word| word != "--bench")
        .collect();
    let Some((folder, parts)) = words.split_first() else {
        return println!("usage: cargo bench --bench engine -- FOLDER [PART]...");
    };
    if folder == "scale" {
        return scaling();
    }
    let model = std::env::set_current_dir(folder)
        .is_err()
        .then(|| folder.into());
    let project_args = ProjectArgs {
        model,
        ..ProjectArgs::default()
    };
    let open = || Workspace::open(Project::find(&project_args).unwrap(), &mut |_, _| {}).unwrap();
    let is_wanted = |part: &str| parts.is_empty() || parts.iter().any(|wanted| wanted == part);
    let mut workspace = open();
    workspace.confirm(&mut |_, _| {}).unwrap();
    println!(
        "{}: {} options; peak memory {} MB",
        workspace.engine().tree().title(),
        workspace.engine().options().len(),
        peak_memory()
    );
    if workspace.engine().decisions().is_some() {
        report(
            "open",
            (0..5).map(|_| (timed(open).0, String::new())).collect(),
        );
        return decisions(workspace);
    }
    if is_wanted("toggle") {
        toggles(&workspace);
    }
    if is_wanted("fix") {
        fixes(&workspace);
    }
    if is_wanted("status") {
        statuses(&mut workspace);
    }
    if is_wanted("dead") {
        let (time, dead) = timed(|| workspace.solver().dead_options());
        println!("every dead option ({}): {time:.2?}", dead.len());
    }
    println!("peak memory with the solver: {} MB", peak_memory());
    if let Language::Ecos(project) = &workspace.project.language
        && is_wanted("ecos")
    {
        ecos_commands(&workspace, project.repository.stores[0].path(""));
    }
    if is_wanted("keys") {
        report("key to frame", keys(workspace));
    }
    if is_wanted("load") {
        let load = |_| {
            let (time, mut workspace) = timed(open);
            workspace.confirm(&mut |_, _| {}).unwrap();
            (time, String::new())
        };
        report("find, parse and evaluate", (0..10).map(load).collect());
    }
}

/// The whole program on each size in turn: within one process, only the small model would find its memory warm.
fn scaling() {
    let (folders, mut times) = ([1, 10].map(generated_model), [Vec::new(), Vec::new()]);
    for _ in 0..15 {
        for (times, folder) in times.iter_mut().zip(&folders) {
            times.push(whole_program(&["get", "O1"], |command| {
                command.current_dir(folder)
            }));
        }
    }
    for (times, folder) in times.into_iter().zip(&folders) {
        let itself = std::env::current_exe().unwrap();
        assert!(
            Command::new(itself)
                .arg(folder.path())
                .arg("memory")
                .status()
                .unwrap()
                .success()
        );
        report("get, the whole program", times);
    }
}

fn whole_program(
    words: &[&str],
    prepare: impl FnOnce(&mut Command) -> &mut Command,
) -> (Duration, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_yconfig"));
    let command = prepare(command.args(words));
    let (time, output) = timed(|| command.output().unwrap());
    assert!(output.status.success());
    (time, String::new())
}

/// Shaped as Linux is: some 1,600 files of eleven options with help.
fn generated_model(scale: usize) -> tempfile::TempDir {
    let (folder, mut rng, mut top) = (
        tempfile::tempdir().unwrap(),
        Rng::with_seed(3),
        String::new(),
    );
    for file in 0..1600 * scale {
        let option = |index: usize| {
            let [a, b] = [(); 2].map(|()| rng.usize(..index.max(1)));
            let needs = if index == 0 {
                "y".into()
            } else {
                format!("O{a} || !O{b}")
            };
            let help = "\t  A line of help that is about as long as the real ones are.\n".repeat(5);
            format!(
                "config O{index}\n\tbool \"Option {index}\"\n\tdepends on {needs}\n\tdefault y\n\thelp\n{help}\n"
            )
        };
        let options: String = (11 * file..11 * (file + 1)).map(option).collect();
        std::fs::write(
            folder.path().join(file.to_string()),
            format!("menu \"{file}\"\n{options}endmenu\n"),
        )
        .unwrap();
        top += &format!("source \"{file}\"\n");
    }
    std::fs::write(folder.path().join("Kconfig"), top).unwrap();
    folder
}

fn timed<T>(work: impl FnOnce() -> T) -> (Duration, T) {
    let began = Instant::now();
    let result = work();
    (began.elapsed(), result)
}

fn report(what: &str, mut times: Vec<(Duration, String)>) {
    times.sort();
    let at = |percent: usize| {
        times
            .get((times.len() * percent / 100).min(times.len().saturating_sub(1)))
            .cloned()
            .unwrap_or_default()
    };
    println!(
        "{what} ({} times): median {:.2?}, 99% within {:.2?}, worst {:.2?} {}",
        times.len(),
        at(50).0,
        at(99).0,
        at(100).0,
        at(100).1
    );
}

/// The whole program, each time in an empty folder, for the folder's own target.
fn ecos_commands(workspace: &Workspace, repository: std::path::PathBuf) {
    let title = workspace.engine().tree().title();
    let target = title
        .split(' ')
        .nth(1)
        .expect("the configuration has a target");
    let mut times = [Vec::new(), Vec::new()];
    for _ in 0..20 {
        let folder = tempfile::tempdir().unwrap();
        for (times, words) in times
            .iter_mut()
            .zip([&["ecos", "new", target, "default"][..], &["ecos", "tree"]])
        {
            times.push(whole_program(words, |command| {
                command
                    .env("ECOS_REPOSITORY", &repository)
                    .current_dir(&folder)
            }));
        }
    }
    times
        .into_iter()
        .zip(["ecos new", "ecos tree"])
        .for_each(|(times, what)| report(what, times));
}

fn peak_memory() -> usize {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    status
        .lines()
        .find_map(|line| {
            line.strip_prefix("VmHWM:")?
                .split_whitespace()
                .next()?
                .parse::<usize>()
                .ok()
        })
        .unwrap_or(0)
        / 1024
}

/// Every other level of every switch that has a prompt, with whether it can be set now.
fn other_levels(workspace: &Workspace) -> Vec<(Goal, bool)> {
    let engine = workspace.engine();
    let prompted = engine
        .options()
        .iter()
        .copied()
        .filter(|option| engine.has_prompt(*option));
    let goals = prompted.flat_map(|option| {
        engine
            .kind(option)
            .levels()
            .iter()
            .map(move |level| Goal::new(option, Value::Tri(*level)))
    });
    goals
        .filter(|goal| !engine.holds(goal))
        .map(|goal| (goal.clone(), engine.allows(goal.option, &goal.value)))
        .collect()
}

fn toggles(workspace: &Workspace) {
    let mut engine = workspace.engine().fork();
    let toggle = |(goal, _): (Goal, bool)| {
        let (time, _) = timed(|| engine.apply(&[Edit::from(&goal)]));
        engine.undo();
        (time, engine.assignment(&goal))
    };
    report(
        "one toggle",
        other_levels(workspace)
            .into_iter()
            .filter(|(_, is_allowed)| *is_allowed)
            .map(toggle)
            .collect(),
    );
}

/// Random decisions, of which each builds on those before, until there are fifty; then they are withdrawn.
fn decisions(mut workspace: Workspace) {
    let (mut rng, mut times) = (Rng::with_seed(4), [(); 4].map(|()| Vec::new()));
    for _ in 0..4 {
        let mut decided = Vec::new();
        while decided.len() < 50 {
            let engine = workspace.engine();
            let switches = engine
                .options()
                .iter()
                .copied()
                .filter(|option| engine.kind(*option).is_switch());
            let (open, settled): (Vec<_>, Vec<_>) =
                switches.partition(|option| *engine.value(*option) == Value::Open);
            let Some(option) = rng.choice(open) else {
                break;
            };
            let forced = rng.choice(settled).expect("the root is settled");
            times[2].push((
                timed(|| engine.explain(forced, None)).0,
                engine.name(forced).to_owned(),
            ));
            let (goal, name) = (
                Goal::new(option, Value::Tri((rng.u8(..4) > 0).into())),
                engine.name(option).to_owned(),
            );
            times[0].push((
                timed(|| workspace.apply(vec![Edit::from(&goal)], &[])).0,
                name.clone(),
            ));
            decided.push((option, name));
        }
        times[3].push((timed(|| workspace.engine().final_values()).0, String::new()));
        rng.shuffle(&mut decided);
        for (option, name) in decided {
            times[1].push((
                timed(|| workspace.apply(vec![Edit::from(&Goal::new(option, Value::Open))], &[])).0,
                name,
            ));
        }
    }
    let names = [
        "a decision, propagated",
        "a withdrawal",
        "why a feature is forced",
        "a whole product",
    ];
    names
        .into_iter()
        .zip(times)
        .for_each(|(what, times)| report(what, times));
    println!("peak memory {} MB", peak_memory());
}

/// A quarter of the goals turn something off, which is the harder way.
fn fixes(workspace: &Workspace) {
    let mut locked: Vec<Goal> = other_levels(workspace)
        .into_iter()
        .filter(|(_, is_allowed)| !is_allowed)
        .map(|(goal, _)| goal)
        .collect();
    Rng::with_seed(1).shuffle(&mut locked);
    let (off, on): (Vec<Goal>, Vec<Goal>) =
        locked.into_iter().partition(|goal| goal.value == Value::N);
    let (mut solver, mut times, mut changes, mut unknown) = (workspace.solver(), Vec::new(), 0, 0);
    for (goals, wanted) in [(off, GOALS / 4), (on, GOALS)] {
        for goal in goals {
            let (time, verdict) = timed(|| {
                solver.fix(
                    &Aim::Values(vec![goal.clone()]),
                    &[],
                    &Limit::new(Duration::from_secs(60)),
                )
            });
            unknown += usize::from(verdict == Verdict::Unknown);
            if let Verdict::Fixable(fixes) = verdict {
                changes += fixes[0].changes.len();
                times.push((time, workspace.engine().assignment(&goal)));
            }
            if times.len() >= wanted {
                break;
            }
        }
    }
    println!(
        "{:.1} changes in the best fix on average; {unknown} unknown",
        changes as f64 / times.len() as f64
    );
    report("up to three ranked fixes", times);
}

/// Browses, searches, edits and asks without a pause, so the solver's thread is never idle.
fn keys(workspace: Workspace) -> Vec<(Duration, String)> {
    let mut screen = tui::Unattended::new(workspace, 120, 40);
    let script = [
        format!("{}\r{}", "j".repeat(14), "\rjj".repeat(30)),
        "/usb serial\r".into(),
        "j".repeat(60),
        " \x1b u/net\r nuU".into(),
        "/crc32\rf".into(),
        "h/a\x7f/mmu wdc".into(),
    ];
    let press = |key: char| {
        (
            timed(|| screen.press(&key.to_string())).0,
            format!("{key:?}"),
        )
    };
    script.concat().chars().map(press).collect()
}

/// A change, and then the statuses of a screenful of neighbouring rows, with nothing remembered.
fn statuses(workspace: &mut Workspace) {
    let mut rng = Rng::with_seed(2);
    let allowed: Vec<Goal> = other_levels(workspace)
        .into_iter()
        .filter(|(_, is_allowed)| *is_allowed)
        .map(|(goal, _)| goal)
        .collect();
    let screenful = |goal: Goal| {
        let (time, ()) = timed(|| {
            workspace.apply(vec![Edit::from(&goal)], &[goal.option]);
            let (engine, mut solver) = (workspace.engine(), workspace.solver());
            let first = engine
                .main_node(goal.option)
                .map_or(0, |node| node.index().saturating_sub(SCREEN_ROWS / 2));
            let rows = engine
                .tree()
                .ids()
                .skip(first)
                .filter(|node| engine.tree()[*node].prompt.is_some())
                .take(SCREEN_ROWS);
            for node in rows.filter(|node: &NodeId| {
                engine.tree()[*node]
                    .option
                    .is_some_and(|option| !engine.is_changeable(option))
            }) {
                Question::unlocking(engine, node, false).answer(
                    &mut *solver,
                    &workspace.pins(),
                    &[],
                    &Limit::new(Duration::from_secs(60)),
                );
            }
        });
        workspace.undo();
        (time, workspace.engine().assignment(&goal))
    };
    report(
        "a screenful of statuses",
        rng.choose_multiple(allowed, 200)
            .into_iter()
            .map(screenful)
            .collect(),
    );
}
