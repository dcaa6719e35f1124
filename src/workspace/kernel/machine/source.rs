//! The machines that the user names: a file, a board, `here`, or `ssh:HOST`.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::Arc;

use super::description::Description;
use super::gathering::Gathering;
use super::{board, network, storage, system};
use crate::kbuild::{Board, Boards, KernelSource};
use crate::model::Progress;
use crate::solver::Solvable;
use crate::source::{self, Diagnostic, Result};
use crate::workspace::kernel::Code;
use crate::workspace::needs::Needs;

pub const SCRIPT: &str = include_str!("../../../../assets/machine.sh");
const MAX_QUOTED_LINES: usize = 4;

/// Whether ssh may ask for a password on the terminal.
#[derive(Clone, Copy, PartialEq)]
pub enum Prompts {
    Allowed,
    Forbidden,
}

/// They hold for any model, so they are read once even if the model is read again.
#[derive(Clone)]
pub struct Machines {
    list: Arc<[(String, Machine)]>,
    /// The user has said that the kernel will start with no initramfs.
    pub has_no_initramfs: bool,
}

enum Machine {
    Described(Description),
    Board(Board),
}

impl Machines {
    pub fn read(
        words: &[String],
        has_no_initramfs: bool,
        source: &KernelSource,
        prompts: Prompts,
    ) -> Result<Machines> {
        let mut list = Vec::new();
        for word in words {
            let name = match word.as_str() {
                "here" => "this machine",
                "-" => "the described machine",
                word => word.strip_prefix("ssh:").unwrap_or(word),
            };
            let machine = Machine::named(word, source, prompts)?;
            let name = match &machine {
                Machine::Board(board) => board.name.clone(),
                Machine::Described(_) => name.into(),
            };
            list.push((name, machine));
        }
        Ok(Machines {
            list: list.into(),
            has_no_initramfs,
        })
    }

    /// The configuration counts only in whether it supports an initramfs.
    pub fn needs(&self, code: &Code, engine: &dyn Solvable, progress: Progress) -> Result<Needs> {
        let mut gathering = Gathering::new(code, engine, progress);
        for (name, machine) in self.list.iter() {
            gathering.begin(name, self.list.len() > 1, self.has_no_initramfs);
            match machine {
                Machine::Described(description) => {
                    system::check_architecture(&gathering, description)?;
                    storage::gather(&mut gathering, description);
                    network::gather(&mut gathering, description);
                    system::gather(&mut gathering, description);
                    board::gather_running(&mut gathering, description);
                }
                Machine::Board(board) => board::gather(&mut gathering, board)?,
            }
        }
        Ok(gathering.finish())
    }
}

impl Machine {
    fn named(word: &str, kernel: &KernelSource, prompts: Prompts) -> Result<Machine> {
        let text = match word.strip_prefix("ssh:") {
            Some(host) => describe_over_ssh(host, prompts)?,
            None if word == "here" => describe_here()?,
            None => {
                let boards = Boards::of(&kernel.tree, kernel.arch());
                let path = Path::new(word);
                let hint = "--machine takes a description, a board, `here` or ssh:HOST";
                // A build folder may well have the name of its board.
                if !source::is_standard_input(path) && (path.is_dir() || !path.exists()) {
                    let board = boards.named(word).map_err(|it| it.note(hint))?;
                    return Ok(Machine::Board(board));
                }
                let bytes = source::read_named_bytes(path).map_err(|it| it.note(hint))?;
                if Boards::is_devicetree(path, &bytes) {
                    return boards.read(path, bytes).map(Machine::Board);
                }
                source::text_from(bytes).map_err(|cause| Diagnostic::io("read", path, &cause))?
            }
        };
        let file = source::name_in_words(word.as_ref());
        Description::parse(&file, &text).map(Machine::Described)
    }
}

pub fn describe_here() -> Result<String> {
    run_script(Command::new("sh").arg("-s"), "this machine")
}

fn describe_over_ssh(host: &str, prompts: Prompts) -> Result<String> {
    // ssh would take a word that starts with a dash for an option.
    if host.is_empty() || host.starts_with('-') {
        let error = Diagnostic::error(format!("ssh:{host} names no host"));
        return Err(error.note("write ssh:HOST or ssh:USER@HOST; ~/.ssh/config gives options"));
    }
    let mut ssh = Command::new("ssh");
    if prompts == Prompts::Forbidden {
        ssh.args(["-o", "BatchMode=yes"]);
    }
    run_script(ssh.args([host, "sh", "-s"]), host)
}

/// The child stays in this process group, where ssh can read a password and Ctrl-C reaches it.
fn run_script(shell: &mut Command, machine: &str) -> Result<String> {
    let program = Path::new(shell.get_program()).to_owned();
    let cannot_run = |cause| Diagnostic::io("run", &program, &cause);
    shell.stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = shell.stdin(Stdio::piped()).spawn().map_err(cannot_run)?;
    if let Some(mut input) = child.stdin.take() {
        // If the child ends without reading, its status and its message say why.
        std::thread::spawn(move || input.write_all(SCRIPT.as_bytes()));
    }
    let output = child.wait_with_output().map_err(cannot_run)?;
    if output.status.success() {
        return Ok(String::from_utf8_lossy(&output.stdout).into());
    }
    let failure = format!("{} ended with {}", program.display(), output.status);
    let error = Diagnostic::error(format!("cannot describe {machine}: {failure}"));
    let has_complaint = !output.stderr.is_empty();
    let complaint = String::from_utf8_lossy(if has_complaint {
        &output.stderr
    } else {
        &output.stdout
    });
    let lines = Vec::from_iter(complaint.lines().map(str::trim));
    let last = &lines[lines.len().saturating_sub(MAX_QUOTED_LINES)..];
    Err(last.iter().fold(error, |error, line| error.note(*line)))
}
