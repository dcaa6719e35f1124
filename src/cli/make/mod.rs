//! `yconfig make`: the project's own `make menuconfig`, with yconfig in the place of mconf.
//!
//! Makefiles call mconf by a path of their own, so no variable replaces it. But all recipes go
//! through make's `SHELL`. So this program runs three times over, told apart by the name of the
//! link that starts it:
//!
//! | File | Its part |
//! | --- | --- |
//! | This one | Makes the links in a temporary folder, and runs make |
//! | `shell` | Is make's `SHELL`: hands each recipe on to a real shell, with mconf replaced |
//! | `menu` | Is mconf: learns the variables, and opens the screen |
//!
//! `recipe` finds mconf in a line of shell.

mod menu;
mod recipe;
mod shell;

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::SystemTime;

use clap::Args;
use serde::{Deserialize, Serialize};
use signal_hook::consts::{SIGINT, SIGQUIT};

use super::output::report;
use crate::project::{KconfigProject, MakeRun, Probing, ProjectArgs};
use crate::source::{self, Diagnostic, Result, Severity};

const SHELL_LINK: &str = "yconfig-sh";
const MENU_LINK: &str = "yconfig-mconf";
const HANDOVER_FILE: &str = "handover.json";
/// The menu's part leaves this file, to show that it has run.
const MENU_MARK: &str = "menu-ran";
const MENU_GOALS: [&str; 5] = ["menuconfig", "nconfig", "xconfig", "gconfig", "guiconfig"];

#[derive(Args)]
pub struct Make {
    /// For make: VAR=value, -C FOLDER, or another goal that opens menus, such as linux-menuconfig
    #[arg(allow_hyphen_values = true, trailing_var_arg = true)]
    arguments: Vec<String>,
}

/// What the later parts need to know of the first.
#[derive(Deserialize, Serialize)]
struct Handover {
    run: MakeRun,
    /// The real one, which runs the recipes.
    shell: String,
    uses_cache: bool,
}

impl Handover {
    fn read(links: &Path) -> Result<Handover> {
        let text = source::read_named(&links.join(HANDOVER_FILE))?;
        serde_json::from_str(&text).map_err(|cause| Diagnostic::error(cause.to_string()))
    }
}

/// Plays the shell's or the menu's part, if this process was started for that.
pub fn stand_in() -> Option<ExitCode> {
    let program = PathBuf::from(std::env::args_os().next()?);
    let links = program.parent()?;
    let outcome = match program.file_name()?.to_str()? {
        SHELL_LINK => shell::run(links),
        MENU_LINK => menu::run(links),
        _ => return None,
    };
    super::progress::stop();
    Some(match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            report(&[error]);
            ExitCode::from(2)
        }
    })
}

impl Make {
    pub fn run(&self, project_args: &ProjectArgs, is_demo: bool) -> Result<()> {
        refuse_flags(project_args, is_demo)?;
        let words = project_args.variables.iter();
        let mut arguments: Vec<String> = words.map(|(name, it)| format!("{name}={it}")).collect();
        arguments.extend(self.arguments.iter().cloned());
        let goal = arguments.iter().find(|word| is_menu_goal(word));
        let is_for_project = goal.is_none_or(|goal| MENU_GOALS.contains(&goal.as_str()));
        let mut shells = arguments.iter().filter_map(|it| it.strip_prefix("SHELL="));
        let handover = Handover {
            run: MakeRun::starting_here(&arguments, is_for_project)?,
            shell: shells.next_back().map_or_else(usual_shell, String::from),
            uses_cache: project_args.probing != Probing::Uncached,
        };
        let links = prepare_links(&handover)
            .map_err(|cause| Diagnostic::io("write in", &std::env::temp_dir(), &cause))?;

        let program = std::env::var("MAKE").unwrap_or("make".into());
        let mut make = Command::new(&program);
        make.args(&arguments);
        make.arg(format!("SHELL={}", links.path().join(SHELL_LINK).display()));
        make.arg(format!("{}=$@", MakeRun::TARGET_VARIABLE));
        make.args(goal.is_none().then_some(MENU_GOALS[0]));
        // Ctrl-C goes to make too, and this process must outlive it to remove the links.
        for signal in [SIGINT, SIGQUIT] {
            let _ = signal_hook::flag::register(signal, Arc::new(AtomicBool::new(false)));
        }
        let began = SystemTime::now();
        let status = make.status();
        let status = status.map_err(|cause| Diagnostic::io("run", program.as_ref(), &cause))?;
        if !status.success() {
            return Err(Diagnostic::error(format!("{program} failed ({status})")));
        }
        if !links.path().join(MENU_MARK).exists() {
            let message = format!("{program} has ended without calling a menu that yconfig knows");
            let note = "those are mconf, nconf, qconf, gconf, and Kconfiglib's menuconfig and \
                        guiconfig, when a recipe itself calls them";
            return Err(Diagnostic::error(message).note(note));
        }
        if is_for_project
            && let Ok(project) = KconfigProject::find(&ProjectArgs::default())
            && project
                .config_path
                .metadata()
                .and_then(|it| it.modified())
                .is_ok_and(|it| it >= began)
            && let Some(step) = project.stale_header_step()
        {
            report(&[Diagnostic::new(Severity::Note, step)]);
        }
        Ok(())
    }
}

fn refuse_flags(args: &ProjectArgs, is_demo: bool) -> Result<()> {
    let fault = if args.probing == Probing::Forbidden {
        "`make` runs the project's commands, which --no-shell forbids"
    } else if args.model.is_some() || args.config.is_some() || args.dialect.is_some() {
        "`make` takes the model and the configuration from the project's make; for another \
         folder, use `make -C FOLDER`"
    } else if is_demo {
        "the built-in models have no makefile"
    } else {
        return Ok(());
    };
    Err(Diagnostic::error(fault))
}

/// make does not tell which shell the makefile has asked for. Some need bash, and it suits all.
fn usual_shell() -> String {
    let folders = std::env::var_os("PATH").unwrap_or_default();
    let mut candidates = std::env::split_paths(&folders).map(|folder| folder.join("bash"));
    let bash = candidates.find(|path| path.is_absolute() && path.is_file());
    bash.map_or("/bin/sh".into(), |path| path.display().to_string())
}

/// Also `linux-menuconfig` and `kernel_menuconfig`, but not `xenconfig`.
fn is_menu_goal(word: &str) -> bool {
    let last_part = word.rsplit(['-', '_']).next().unwrap_or(word);
    !word.contains(['=', '/']) && (MENU_GOALS.contains(&last_part) || word.ends_with("menuconfig"))
}

fn prepare_links(handover: &Handover) -> std::io::Result<tempfile::TempDir> {
    // make splits the value of SHELL at blanks, and hands it on through many layers of quoting.
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "/._-".contains(c);
    let mut folder = std::env::temp_dir();
    if !folder.is_absolute() || !folder.to_string_lossy().chars().all(is_plain) {
        folder = "/tmp".into();
    }
    let links = tempfile::Builder::new()
        .prefix("yconfig-")
        .tempdir_in(folder)?;
    for name in [SHELL_LINK, MENU_LINK] {
        std::os::unix::fs::symlink(std::env::current_exe()?, links.path().join(name))?;
    }
    std::fs::write(
        links.path().join(HANDOVER_FILE),
        serde_json::to_vec(handover)?,
    )?;
    Ok(links)
}
