//! Running one shell command, within limits.

use std::io::{self, Read};
use std::os::fd::OwnedFd;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::process::{Pid, Signal, kill_process_group};

use super::Environment;
use crate::source::{Diagnostic, Result, decode, encode};

const TIME_LIMIT_VARIABLE: &str = "YCONFIG_PROBE_SECONDS";
const TIME_LIMIT: u64 = 60;
/// conf reads this much of an answer, and no more.
const MAX_ANSWER_LENGTH: usize = 4095;
const MAX_OUTPUT_LENGTH: usize = 1 << 16;

pub struct Output {
    /// Standard output on one line.
    pub answer: String,
    pub complaints: String,
    /// It ended by itself, not by a signal.
    pub exited: bool,
    pub time: Duration,
}

/// The command's output as one line, as make's and Kconfig's `shell` give it.
pub fn run_command(command: &str, folder: &Path, environment: &Environment) -> Result<String> {
    run(command, folder, environment).map(|output| output.answer)
}

pub fn run(command: &str, folder: &Path, environment: &Environment) -> Result<Output> {
    let os = |text: &str| {
        <std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(encode(text).into_owned())
    };
    let seconds = environment
        .get(TIME_LIMIT_VARIABLE)
        .and_then(|text| text.parse::<u32>().ok())
        .map_or(TIME_LIMIT, u64::from);
    let mut shell = Command::new("/bin/sh");
    shell
        .arg("-c")
        .arg(os(command))
        .current_dir(folder)
        .env_clear();
    shell.envs(
        environment
            .iter()
            .map(|(name, value)| (os(name), os(value))),
    );
    // Its own process group, so that a command past its time can be ended with all its children.
    shell
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .process_group(0);
    let failure = |cause: io::Error| Diagnostic::io("run", Path::new(command), &cause);
    let mut child = shell.spawn().map_err(failure)?;
    let began = Instant::now();
    let deadline = began + Duration::from_secs(seconds);
    let Some([mut answer, complaints]) = collect(&mut child, deadline)
        .map_err(failure)?
        .filter(|_| ends_by(&mut child, deadline))
    else {
        let _ = kill_process_group(Pid::from_child(&child), Signal::KILL);
        let _ = child.wait();
        let error = Diagnostic::error(format!(
            "this command ran past the limit of {seconds} s: {command}"
        ));
        return Err(error.note(format!("{TIME_LIMIT_VARIABLE} sets another limit")));
    };
    answer.truncate(MAX_ANSWER_LENGTH);
    let answer = decode(answer).trim_end_matches('\n').replace('\n', " ");
    let answer = answer.split('\0').next().unwrap_or_default().to_owned();
    Ok(Output {
        answer,
        complaints: decode(complaints),
        exited: child.wait().map_err(failure)?.code().is_some(),
        time: began.elapsed(),
    })
}

/// Both outputs, or `None` when the time is up. A pipe is closed once it has given too much.
fn collect(child: &mut Child, deadline: Instant) -> io::Result<Option<[Vec<u8>; 2]>> {
    let mut pipes = [
        child.stdout.take().map(OwnedFd::from),
        child.stderr.take().map(OwnedFd::from),
    ]
    .map(|fd| fd.map(std::fs::File::from));
    let mut outputs = [Vec::new(), Vec::new()];
    while pipes.iter().any(Option::is_some) {
        let Some(left) = deadline.checked_duration_since(Instant::now()) else {
            return Ok(None);
        };
        let mut watched: Vec<PollFd> = pipes
            .iter()
            .flatten()
            .map(|pipe| PollFd::new(pipe, PollFlags::IN))
            .collect();
        match poll(&mut watched, Timespec::try_from(left).ok().as_ref()) {
            Ok(_) | Err(rustix::io::Errno::INTR) => {}
            Err(cause) => return Err(cause.into()),
        }
        let ready: Vec<bool> = watched
            .iter()
            .map(|pipe| !pipe.revents().is_empty())
            .collect();
        let open = pipes
            .iter_mut()
            .zip(&mut outputs)
            .filter(|(pipe, _)| pipe.is_some());
        for ((pipe, output), _) in open.zip(ready).filter(|(_, is_ready)| *is_ready) {
            let mut buffer = [0; 4096];
            let count = pipe.as_mut().map_or(Ok(0), |pipe| pipe.read(&mut buffer))?;
            output.extend(&buffer[..count]);
            if count == 0 || output.len() > MAX_OUTPUT_LENGTH {
                *pipe = None;
            }
        }
    }
    Ok(Some(outputs))
}

/// A command nearly always ends as its pipes close, so the pauses start out tiny.
fn ends_by(child: &mut Child, deadline: Instant) -> bool {
    let mut pause = Duration::from_micros(50);
    while matches!(child.try_wait(), Ok(None)) {
        if Instant::now() > deadline {
            return false;
        }
        std::thread::sleep(pause);
        pause = (pause * 2).min(Duration::from_millis(50));
    }
    true
}
