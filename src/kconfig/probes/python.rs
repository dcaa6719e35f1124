//! The Python functions that Kconfiglib lets a tree define, such as Zephyr's `$(dt_...)`.
//!
//! One Python process serves a whole load. It is started at once, so that it imports the module
//! while parsing begins. Its answers are never remembered between runs.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Write};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::process::{ChildStdin, ChildStdout, Command, Stdio};
use std::time::Duration;

use rustc_hash::{FxHashMap, FxHashSet};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use serde::Deserialize;

use super::command::{Environment, time_limit};
use crate::kconfig::syntax::{Call, Returned};
use crate::source::{Diagnostic, Patience, Result, Subprocess, decode};

const HOST: &str = include_str!("../../../assets/kconfiglib/host.py");
/// What each reply starts with. A launcher of Python may print lines of its own before the first.
const REPLY_MARK: &str = "yconfig-reply:";
/// How much is shown of what one call prints.
const MAX_PRINTED: u64 = 1 << 16;

pub struct PythonFunctions {
    module: String,
    /// The error is given only when a function is called.
    process: Result<Process>,
    /// Known once the module is imported.
    names: Option<FxHashSet<String>>,
    answers: FxHashMap<(String, Vec<String>), String>,
}

struct Process {
    _python: Subprocess,
    requests: ChildStdin,
    replies: BufReader<ChildStdout>,
    /// All that the tree's code prints. Unlike a pipe, a file never makes it wait.
    printed: Option<File>,
    printed_length: u64,
    time_limit: Duration,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Reply {
    value: String,
    error: Option<String>,
}

impl PythonFunctions {
    /// `None` if the tree has no such module.
    pub fn start(
        folder: &Path,
        tree: &Path,
        environment: &Environment,
        may_run: bool,
    ) -> Option<Self> {
        let named = environment.get("KCONFIG_FUNCTIONS");
        let module = named.map_or("kconfigfunctions", String::as_str);
        let search_path = environment.get("PYTHONPATH").map_or("", String::as_str);
        let listed = search_path.split(':').filter(|path| !path.is_empty());
        let mut homes: Vec<PathBuf> = listed.map(|path| folder.join(path)).collect();
        homes.push(tree.join("scripts/kconfig"));
        let home = homes
            .iter()
            .find(|it| it.join(format!("{module}.py")).is_file());
        // A module that was asked for by name may also be an installed one.
        let home = home.or(named.and(homes.last()))?;
        let process = if may_run {
            Process::start(module, home, folder, environment)
        } else {
            let message = "this needs a function written in Python, which --no-shell forbids";
            Err(Diagnostic::error(message))
        };
        Some(PythonFunctions {
            module: module.into(),
            process,
            names: None,
            answers: FxHashMap::default(),
        })
    }

    /// `None` if the module has no such function.
    pub fn call(&mut self, call: &Call) -> Result<Option<Returned>> {
        let Call {
            name,
            arguments,
            file,
            line,
        } = call;
        let process = match &mut self.process {
            Ok(process) => process,
            // Without arguments, it is more likely a variable that is not set.
            Err(_) if arguments.is_empty() => return Ok(None),
            Err(error) => return Err(error.clone()),
        };
        if self.names.is_none() {
            let failure =
                |cause| Diagnostic::error(format!("cannot import {}: {cause}", self.module));
            let list = process.receive().map_err(failure)?.value;
            self.names = Some(list.split(' ').map(String::from).collect());
        }
        if !self
            .names
            .as_ref()
            .is_some_and(|names| names.contains(*name))
        {
            return Ok(None);
        }
        let key = (name.to_string(), arguments.to_vec());
        if let Some(value) = self.answers.get(&key).cloned() {
            let printed = String::new();
            return Ok(Some(Returned { value, printed }));
        }
        let request = serde_json::json!([name, arguments, file, line]);
        // If this fails, the process has ended, and receiving says so.
        let _ = process
            .requests
            .write_all(format!("{request}\n").as_bytes());
        let failure =
            |cause| Diagnostic::error(format!("the Python function `{name}` failed: {cause}"));
        let returned = process.receive().map_err(failure)?;
        self.answers.insert(key, returned.value.clone());
        Ok(Some(returned))
    }
}

impl Process {
    fn start(
        module: &str,
        home: &Path,
        folder: &Path,
        environment: &Environment,
    ) -> Result<Process> {
        let python = environment
            .get("PYTHON_EXECUTABLE")
            .map_or("python3", String::as_str);
        let mut command = Command::new(python);
        // -B, as nothing may be written in the tree; -u, so that what a call prints comes with it.
        command.args(["-B", "-u", "-c", HOST, REPLY_MARK, module]);
        command.arg(home);
        command.env_clear().envs(environment);
        if folder.is_dir() {
            command.current_dir(folder);
        }
        let printed = tempfile::tempfile().ok();
        let stderr = printed.as_ref().and_then(|file| file.try_clone().ok());
        command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(stderr.map_or_else(Stdio::null, Stdio::from));
        let failure = |cause: io::Error| {
            Diagnostic::error(format!(
                "cannot run {python} for the tree's functions: {cause}"
            ))
            .note("install Python 3, or name it with PYTHON_EXECUTABLE=")
        };
        let mut python = Subprocess::start(&mut command, |_| None).map_err(failure)?;
        let pipes = python.child.stdin.take().zip(python.child.stdout.take());
        let (requests, replies) = pipes.ok_or_else(|| failure(io::ErrorKind::BrokenPipe.into()))?;
        Ok(Process {
            _python: python,
            requests,
            replies: BufReader::new(replies),
            printed,
            printed_length: 0,
            time_limit: Duration::from_secs(time_limit(environment)),
        })
    }

    /// The error is the cause in words.
    fn receive(&mut self) -> std::result::Result<Returned, String> {
        let mut patience = Patience::new(self.time_limit);
        loop {
            let line = self.read_line(&mut patience)?;
            let Some(json) = line.strip_prefix(REPLY_MARK) else {
                continue;
            };
            let reply: Reply = serde_json::from_str(json)
                .map_err(|cause| format!("its answer is not text: {cause}"))?;
            let returned = Returned {
                value: reply.value,
                printed: self.newly_printed().unwrap_or_default(),
            };
            return reply.error.map_or(Ok(returned), Err);
        }
    }

    fn read_line(&mut self, patience: &mut Patience) -> std::result::Result<String, String> {
        let mut line = Vec::new();
        while !line.ends_with(b"\n") {
            let Some(step) = patience.next_step() else {
                return Err(format!("no answer within {} s", self.time_limit.as_secs()));
            };
            let mut pipe = [PollFd::new(self.replies.get_ref(), PollFlags::IN)];
            let step = Timespec::try_from(step).ok();
            if self.replies.buffer().is_empty() && poll(&mut pipe, step.as_ref()) != Ok(1) {
                continue;
            }
            let Ok(ready @ [_, ..]) = self.replies.fill_buf() else {
                return Err("Python ended without an answer".into());
            };
            let count = memchr::memchr(b'\n', ready).map_or(ready.len(), |end| end + 1);
            line.extend(&ready[..count]);
            self.replies.consume(count);
        }
        Ok(decode(line))
    }

    fn newly_printed(&mut self) -> Option<String> {
        let file = self.printed.as_ref()?;
        let length = file.metadata().ok()?.len();
        let start = std::mem::replace(&mut self.printed_length, length);
        let mut bytes = vec![0; length.saturating_sub(start).min(MAX_PRINTED) as usize];
        file.read_exact_at(&mut bytes, start).ok()?;
        Some(decode(bytes))
    }
}
