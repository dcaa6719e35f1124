//! A thread pool for probes. Each command runs at most once, on whichever thread first needs it.

use std::path::PathBuf;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex, OnceLock};

use rustc_hash::FxHashMap;

use super::capacity::{self, PROCESSES_PER_PROBE};
use super::command::{self, Environment, Output};
use crate::source::{Diagnostic, Result};

/// Where probes run, and with which variables.
pub struct ProbeEnvironment {
    pub folder: PathBuf,
    pub variables: Environment,
    /// How many more processes may start, if that is limited.
    pub spare_processes: Option<u64>,
}

pub struct Pool {
    environment: Arc<ProbeEnvironment>,
    workers: usize,
    jobs: FxHashMap<String, Arc<Job>>,
    /// The workers start with the first job.
    queue: Option<Sender<Arc<Job>>>,
}

/// Whoever first needs the output runs the command, and anyone else waits for that.
struct Job {
    command: String,
    output: OnceLock<Result<Output>>,
}

impl ProbeEnvironment {
    /// How many commands may run on threads of their own.
    pub fn workers(&self) -> usize {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        capacity::workers(cores, self.spare_processes)
    }

    pub fn run(&self, command: &str) -> Result<Output> {
        // The count is as old as the program, and other processes may have ended since.
        if let Some(..PROCESSES_PER_PROBE) = self.spare_processes
            && let Some(spare @ ..PROCESSES_PER_PROBE) = capacity::spare_processes()
        {
            let error = Diagnostic::error(format!(
                "checking the toolchain takes {PROCESSES_PER_PROBE} processes, \
                 and only {spare} more may start"
            ));
            return Err(error.note("raise ulimit -u, or the container's limit on processes"));
        }
        command::run(command, &self.folder, &self.variables)
    }
}

impl Job {
    fn finish(&self, environment: &ProbeEnvironment) -> Result<&Output> {
        let output = self.output.get_or_init(|| environment.run(&self.command));
        output.as_ref().map_err(Diagnostic::clone)
    }
}

impl Pool {
    pub fn new(environment: Arc<ProbeEnvironment>) -> Pool {
        Pool {
            workers: environment.workers(),
            environment,
            jobs: FxHashMap::default(),
            queue: None,
        }
    }

    /// Makes the command a job, without starting it.
    pub fn add(&mut self, command: &str) {
        if !self.contains(command) {
            let job = Job {
                command: command.into(),
                output: OnceLock::new(),
            };
            self.jobs.insert(command.into(), Arc::new(job));
        }
    }

    /// Forgets every job, so that its command can run again.
    pub fn clear(&mut self) {
        self.jobs.clear();
    }

    pub fn contains(&self, command: &str) -> bool {
        self.jobs.contains_key(command)
    }

    /// Hands the command to the workers. If no thread can be had, `wait` runs it.
    pub fn start(&mut self, command: &str) {
        self.add(command);
        let queue = self
            .queue
            .get_or_insert_with(|| spawn_workers(self.workers, &self.environment));
        let _ = queue.send(self.jobs[command].clone());
    }

    /// As `start`, but on a thread of its own and at full priority.
    pub fn start_at_once(&mut self, command: &str) {
        self.add(command);
        if self.workers > 0 {
            let (job, environment) = (self.jobs[command].clone(), self.environment.clone());
            let _ = std::thread::Builder::new().spawn(move || {
                let _ = job.finish(&environment);
            });
        }
    }

    /// The command's output. It runs on this thread, unless a worker has begun it.
    pub fn wait(&mut self, command: &str) -> Result<&Output> {
        self.add(command);
        self.finish(command)
    }

    /// As `wait`, for a command that has been added.
    pub fn finish(&self, command: &str) -> Result<&Output> {
        self.jobs[command].finish(&self.environment)
    }

    /// The command's output, if it has run.
    pub fn output(&self, command: &str) -> Option<&Output> {
        self.jobs.get(command)?.output.get()?.as_ref().ok()
    }
}

fn spawn_workers(count: usize, environment: &Arc<ProbeEnvironment>) -> Sender<Arc<Job>> {
    let (sender, receiver) = channel();
    let receiver = Arc::new(Mutex::new(receiver));
    for _ in 0..count {
        let (receiver, environment) = (receiver.clone(), environment.clone());
        let _ = std::thread::Builder::new().spawn(move || work(&receiver, &environment));
    }
    sender
}

fn work(queue: &Mutex<Receiver<Arc<Job>>>, environment: &ProbeEnvironment) {
    // The parser and the first frame come first. Only Linux gives each thread its own priority.
    #[cfg(target_os = "linux")]
    let _ = rustix::process::nice(5);
    let next = || queue.lock().ok()?.recv().ok();
    while let Some(job) = next() {
        // The job keeps its error for whoever waits for it.
        let _ = job.finish(environment);
    }
}
