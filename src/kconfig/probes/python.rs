//! The Python functions that Kconfiglib lets a tree define, such as Zephyr's `$(dt_...)`.
//!
//! One Python process serves a whole load. It is started at once, so that it imports the module
//! while parsing begins. Its answers are never remembered between runs.

use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};

use rustc_hash::{FxHashMap, FxHashSet};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use serde::Deserialize;

use super::command::{Environment, time_limit};
use crate::kconfig::syntax::{Call, Returned};
use crate::source::{Diagnostic, Result};

const HOST: &str = include_str!("../../../assets/kconfiglib/host.py");

pub struct PythonFunctions {
    module: String,
    /// The error is given only when a function is called.
    process: Result<Process>,
    /// Known once the module is imported.
    names: Option<FxHashSet<String>>,
    answers: FxHashMap<(String, Vec<String>), String>,
}

struct Process {
    child: Child,
    requests: ChildStdin,
    replies: BufReader<ChildStdout>,
    patience: Timespec,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Reply {
    value: String,
    printed: String,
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
        let Reply { value, printed, .. } = process.receive().map_err(failure)?;
        self.answers.insert(key, value.clone());
        Ok(Some(Returned { value, printed }))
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
        // -B, as nothing may be written in the tree.
        command.args(["-B", "-c", HOST, module]).arg(home);
        command.env_clear().envs(environment);
        if folder.is_dir() {
            command.current_dir(folder);
        }
        command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null());
        let failure = |cause: io::Error| {
            Diagnostic::error(format!(
                "cannot run {python} for the tree's functions: {cause}"
            ))
            .note("install Python 3, or name it with PYTHON_EXECUTABLE=")
        };
        let mut child = command.spawn().map_err(failure)?;
        let pipes = child.stdin.take().zip(child.stdout.take());
        let (requests, replies) = pipes.ok_or_else(|| failure(io::ErrorKind::BrokenPipe.into()))?;
        Ok(Process {
            child,
            requests,
            replies: BufReader::new(replies),
            patience: Timespec {
                tv_sec: time_limit(environment) as i64,
                tv_nsec: 0,
            },
        })
    }

    /// The error is the cause in words.
    fn receive(&mut self) -> std::result::Result<Reply, String> {
        let mut pipe = [PollFd::new(self.replies.get_ref(), PollFlags::IN)];
        if self.replies.buffer().is_empty() && poll(&mut pipe, Some(&self.patience)) == Ok(0) {
            return Err(format!("no answer within {} s", self.patience.tv_sec));
        }
        let mut line = String::new();
        if !matches!(self.replies.read_line(&mut line), Ok(1..)) {
            return Err("Python ended without an answer".into());
        }
        let stray = |_| format!("Python printed `{}`", line.trim());
        let reply: Reply = serde_json::from_str(&line).map_err(stray)?;
        reply.error.clone().map_or(Ok(reply), Err)
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // It may have ended already.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
