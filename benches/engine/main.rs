//! Times the engine, the solver and the screen on a real model:
//!
//! ```text
//! cargo bench --features internals --bench engine -- FOLDER [PART]...
//! ```
//!
//! FOLDER is a configured tree or build folder, or a TVL or UVL file. The parts are memory, load,
//! toggle, fix, status, dead, ecos and keys; and, in a kernel and only when named, code,
//! lists and boards; and in any model, when named, requests. In place
//! of FOLDER, `scale` loads generated models of one and ten times the kernel's size.
//!
//! `FOLDER beside FILE COMMAND WORD...` times `yconfig WORD...` against a project's own COMMAND.
//! `FOLDER time WORD...` gives the processor time of `yconfig WORD...`.
//! `FOLDER builds FILE` times `check` on a builds file in FOLDER.

mod boards;
mod builds;
mod editing;
mod kernel_code;
mod lists;
mod program;
mod solving;
mod timings;

use timings::{Timings, peak_memory};
use yconfig::internals::{Language, Project, ProjectArgs, Workspace};

fn main() {
    let mut words: Vec<String> = std::env::args().skip(1).collect();
    words.retain(|word| word != "--bench");
    let Some((folder, parts)) = words.split_first() else {
        println!("usage: cargo bench --features internals --bench engine -- FOLDER [PART]...");
        return;
    };
    if folder == "scale" {
        return program::scaling();
    }
    let mut args = ProjectArgs::default();
    if std::env::set_current_dir(folder).is_err() {
        args.model = Some(folder.into());
    }
    if let [part, file, reference, words @ ..] = parts
        && part == "beside"
    {
        return program::beside(file, reference, words);
    }
    if let [part, words @ ..] = parts
        && part == "time"
    {
        return lists::processor_time(words);
    }
    if let [part, file] = parts
        && part == "builds"
    {
        return builds::check(file);
    }
    let is_wanted = |part: &str| parts.is_empty() || parts.iter().any(|wanted| wanted == part);

    let mut workspace = open(&args);
    workspace.confirm(&mut |_, _| {}).unwrap();
    let engine = workspace.engine();
    let (title, options) = (engine.tree().title(), engine.options().len());
    println!(
        "{title}: {options} options; peak memory {} MB",
        peak_memory()
    );
    if engine.leaves_options_open() {
        editing::decisions(workspace);
        editing::feature_keys(open(&args));
        return loading("open", &args);
    }
    if is_wanted("toggle") {
        editing::toggles(&workspace);
    }
    if is_wanted("fix") {
        solving::fixes(&workspace);
    }
    if is_wanted("status") {
        solving::statuses(&mut workspace);
    }
    if is_wanted("dead") {
        solving::dead_options(&workspace);
    }
    println!("peak memory with the solver: {} MB", peak_memory());
    if let Language::Ecos(project) = &workspace.project.language
        && is_wanted("ecos")
    {
        program::ecos_commands(&workspace, &project.repository.stores[0].path(""));
    }
    if parts.iter().any(|part| part == "code") {
        kernel_code::commands();
    }
    if parts.iter().any(|part| part == "boards") {
        boards::commands();
    }
    if parts.iter().any(|part| part == "lists") {
        lists::generated(
            &workspace
                .project
                .kernel_source()
                .expect("it is a kernel")
                .tree,
        );
    }
    if parts.iter().any(|part| part == "requests") {
        solving::random_requests(&workspace);
    }
    if is_wanted("keys") {
        editing::keys(workspace);
    }
    if is_wanted("load") {
        loading("find, parse and evaluate", &args);
    }
}

fn open(args: &ProjectArgs) -> Workspace {
    Workspace::open(Project::find(args).unwrap(), &mut |_, _| {}).unwrap()
}

fn loading(what: &str, args: &ProjectArgs) {
    let mut timings = Timings::default();
    for _ in 0..10 {
        let mut workspace = timings.time("", || open(args));
        workspace.confirm(&mut |_, _| {}).unwrap();
    }
    timings.report(what);
}
