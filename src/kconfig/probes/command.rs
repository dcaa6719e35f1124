//! Running one shell command, within limits on its time and its output.
//!
//! A command that the machine did not let finish has no answer. It is tried again while no other
//! command runs, and is an error if that does not help.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::os::fd::OwnedFd;
use std::os::unix::ffi::OsStringExt;
use std::os::unix::fs::MetadataExt;
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::RwLock;
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::process::Signal;

use crate::source::{Diagnostic, Patience, Result, Subprocess, decode, encode};

pub type Environment = BTreeMap<String, String>;

const TIME_LIMIT_VARIABLE: &str = "YCONFIG_PROBE_SECONDS";
const TIME_LIMIT: u64 = 60;
/// The conf of Linux 6.12 reads this much of an answer, and no more.
const MAX_ANSWER_LENGTH: usize = 4095;
const MAX_OUTPUT_LENGTH: usize = 1 << 16;
const RETRY_PAUSES: [Duration; 2] = [Duration::ZERO, Duration::from_millis(200)];
/// What dash, bash and BusyBox's ash say when they cannot start a process.
const FORK_FAILURES: [&str; 3] = ["Cannot fork", "fork: Resource temporarily", "can't fork"];
/// A shell that dies of a signal skips its EXIT trap, and so leaves its temporary files. SIGPIPE
/// is what it gets on answering a yconfig that has been killed.
const EXIT_ON_SIGNALS: &str = "trap 'exit 141' PIPE; trap 'exit 143' TERM; ";
/// The folder that the kernel's probes work in. `$$` is the shell's process id.
const SCRATCH_FOLDER: &str = ".tmp_$$";

/// Shared by commands that run in parallel, and exclusive for one that is tried again.
static TURN: RwLock<()> = RwLock::new(());

pub struct Output {
    /// Standard output as conf takes it: on one line, and cut to length.
    pub answer: String,
    pub stdout: String,
    pub stderr: String,
    pub status: ExitStatus,
    pub time: Duration,
}

impl Output {
    /// It ended by itself, and had nothing to complain of.
    pub fn is_clean(&self) -> bool {
        self.status.code().is_some() && self.stderr.is_empty()
    }

    /// Why the command did not get to answer, where that is certain.
    fn interruption(&self) -> Option<&'static str> {
        if self.status.signal() == Some(Signal::KILL.as_raw()) {
            return Some("it was killed, perhaps for lack of memory");
        }
        let cannot_fork = FORK_FAILURES.iter().any(|text| self.stderr.contains(text));
        cannot_fork.then_some("the limit on processes (ulimit -u) is reached")
    }
}

/// The command's output as one line, as make's and Kconfig's `shell` give it.
pub fn run_command(command: &str, folder: &Path, environment: &Environment) -> Result<String> {
    run(command, folder, environment).map(|output| output.answer)
}

/// How many seconds one command may take, not counting any time for which yconfig is stopped.
pub fn time_limit(environment: &Environment) -> u64 {
    let given = environment.get(TIME_LIMIT_VARIABLE);
    given
        .and_then(|text| text.parse::<u32>().ok())
        .map_or(TIME_LIMIT, u64::from)
}

pub fn run(command: &str, folder: &Path, environment: &Environment) -> Result<Output> {
    let seconds = time_limit(environment);
    let attempt = || run_once(command, folder, environment, Duration::from_secs(seconds));
    let mut outcome = {
        let _shared = TURN.read();
        attempt()
    };
    for pause in RETRY_PAUSES {
        if !is_worth_retrying(command, &outcome) {
            break;
        }
        log::debug!("trying again, alone: {command}");
        let _exclusive = TURN.write();
        std::thread::sleep(pause);
        outcome = attempt();
    }
    match outcome {
        Ok(Some(output)) => match output.interruption() {
            Some(cause) => {
                Err(Diagnostic::error(format!("cannot run a command: {cause}")).note(command))
            }
            None => Ok(output),
        },
        Ok(None) => {
            let message = format!("this command ran past the limit of {seconds} s: {command}");
            let advice = format!("{TIME_LIMIT_VARIABLE} sets another limit");
            Err(Diagnostic::error(message).note(advice))
        }
        Err(cause) => Err(Diagnostic::io("run", Path::new(command), &cause)),
    }
}

fn is_worth_retrying(command: &str, outcome: &io::Result<Option<Output>>) -> bool {
    match outcome {
        Ok(Some(output)) => {
            // The kernel's `if-success` macro ends in `|| echo "n"`, so it fails only if the shell
            // itself gives up. It also hides the shell's message.
            let gave_up = command.contains("|| echo \"")
                && !output.status.success()
                && output.stdout.is_empty()
                && output.stderr.is_empty();
            gave_up || output.interruption().is_some()
        }
        Ok(None) => false,
        Err(cause) => matches!(cause.kind(), ErrorKind::WouldBlock | ErrorKind::OutOfMemory),
    }
}

fn shell_command(command: &str, folder: &Path, environment: &Environment) -> Command {
    let os = |text: &str| OsString::from_vec(encode(text).into_owned());
    let mut script = command.to_owned();
    if command.contains("trap ") {
        script.insert_str(0, EXIT_ON_SIGNALS);
    }
    let mut shell = Command::new("/bin/sh");
    shell
        .arg("-c")
        .arg(os(&script))
        .current_dir(folder)
        .env_clear()
        .envs(environment.iter().map(|(name, text)| (os(name), os(text))))
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    shell
}

/// `None` when the time is up.
fn run_once(
    command: &str,
    folder: &Path,
    environment: &Environment,
    time_limit: Duration,
) -> io::Result<Option<Output>> {
    let scratch = |id: u32| {
        let name = SCRATCH_FOLDER.replace("$$", &id.to_string());
        let is_used = command.contains(&format!("mkdir {SCRATCH_FOLDER}"));
        is_used.then(|| folder.join(name))
    };
    let mut shell = Subprocess::start(&mut shell_command(command, folder, environment), scratch)?;
    let began = Instant::now();
    let mut patience = Patience::new(time_limit);
    if let Some([stdout, stderr]) = read_outputs(&mut shell.child, &mut patience)?
        && let Some(status) = shell.wait(&mut patience)?
    {
        return Ok(Some(Output {
            answer: answer_of(&stdout),
            stdout: decode(stdout),
            stderr: decode(stderr),
            status,
            time: began.elapsed(),
        }));
    }
    Ok(None)
}

fn answer_of(stdout: &[u8]) -> String {
    let text = decode(stdout[..stdout.len().min(MAX_ANSWER_LENGTH)].to_vec());
    let line = text.trim_end_matches('\n').replace('\n', " ");
    line.split('\0').next().unwrap_or_default().to_owned()
}

/// Both outputs, or `None` when the time is up. A pipe is closed once it has given too much.
fn read_outputs(child: &mut Child, patience: &mut Patience) -> io::Result<Option<[Vec<u8>; 2]>> {
    let pipes = [
        child.stdout.take().map(OwnedFd::from),
        child.stderr.take().map(OwnedFd::from),
    ];
    let pipes = pipes.into_iter().flatten().map(File::from);
    let mut open: Vec<(usize, File)> = pipes.enumerate().collect();
    let mut outputs = [Vec::new(), Vec::new()];
    while !open.is_empty() {
        let Some(step) = patience.next_step() else {
            return Ok(None);
        };
        let mut watched: Vec<PollFd> = open
            .iter()
            .map(|(_, pipe)| PollFd::new(pipe, PollFlags::IN))
            .collect();
        match poll(&mut watched, Timespec::try_from(step).ok().as_ref()) {
            Ok(_) | Err(rustix::io::Errno::INTR) => {}
            Err(cause) => return Err(cause.into()),
        }
        let Some(ready) = watched.iter().position(|pipe| !pipe.revents().is_empty()) else {
            continue;
        };
        let (stream, pipe) = &mut open[ready];
        let mut buffer = [0; 4096];
        let count = pipe.read(&mut buffer)?;
        outputs[*stream].extend(&buffer[..count]);
        if count == 0 || outputs[*stream].len() > MAX_OUTPUT_LENGTH {
            open.remove(ready);
        }
    }
    Ok(Some(outputs))
}

/// The file that a shell in `folder` would run for this word.
pub fn find_program(word: &str, folder: &Path, environment: &Environment) -> Option<PathBuf> {
    let search_path = if word.contains('/') {
        ""
    } else {
        environment.get("PATH")?
    };
    search_path
        .split(':')
        .map(|place| folder.join(place).join(word))
        .find(|path| is_program(path))
}

pub fn is_program(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|metadata| metadata.is_file() && metadata.mode() & 0o111 != 0)
}
