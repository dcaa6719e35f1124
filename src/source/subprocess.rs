//! Child processes and temporary folders that do not outlive the program.
//!
//! Each child leads a process group, so that it can be ended with all that it has started. The
//! terminal's Ctrl-C therefore never reaches it, and the program must end it.

use std::fs;
use std::io;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus};
use std::sync::{Mutex, MutexGuard, PoisonError, RwLock};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, WaitId, WaitIdOptions, kill_process_group, waitid};

use super::Patience;

/// Most probes end within this by themselves, and then they tidy up after themselves too.
const TIME_TO_FINISH: Duration = Duration::from_millis(100);
/// A compiler removes its temporary files on SIGTERM.
const TIME_TO_OBEY: Duration = Duration::from_millis(250);

/// Closed for good when the program ends. Then no child starts, and nobody takes the output of one
/// that was cut short for an answer.
static GATE: RwLock<()> = RwLock::new(());
static GROUPS: Mutex<Vec<Pid>> = Mutex::new(Vec::new());
static FOLDERS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// A child that is ended when this is dropped, unless it has been waited for.
pub struct Subprocess {
    pub child: Child,
    has_exited: bool,
    _scratch: Option<ScratchFolder>,
}

/// A folder that is removed when this is dropped, or when the program ends.
pub struct ScratchFolder(PathBuf);

impl Subprocess {
    /// Given the child's id, `scratch` names a folder that the child may make and fail to remove.
    pub fn start(
        command: &mut Command,
        scratch: impl FnOnce(u32) -> Option<PathBuf>,
    ) -> io::Result<Subprocess> {
        let _open = GATE.read();
        let child = command.process_group(0).spawn()?;
        locked(&GROUPS).push(Pid::from_child(&child));
        Ok(Subprocess {
            _scratch: scratch(child.id()).map(ScratchFolder::new),
            has_exited: false,
            child,
        })
    }

    /// `None` when the time is up.
    pub fn wait(&mut self, patience: &mut Patience) -> io::Result<Option<ExitStatus>> {
        // A command nearly always ends as its pipes close, so the pauses start out tiny.
        let mut pause = Duration::from_micros(50);
        loop {
            if let Some(status) = self.try_wait()? {
                return Ok(Some(status));
            }
            let Some(step) = patience.next_step() else {
                return Ok(None);
            };
            std::thread::sleep(pause);
            pause = (pause * 2).min(step);
        }
    }

    fn try_wait(&mut self) -> io::Result<Option<ExitStatus>> {
        let _open = GATE.read();
        let status = self.child.try_wait()?;
        self.has_exited = status.is_some();
        Ok(status)
    }
}

impl Drop for Subprocess {
    fn drop(&mut self) {
        let _open = GATE.read();
        let group = Pid::from_child(&self.child);
        if !self.has_exited {
            end_groups(&[group]);
            let _ = self.child.wait();
        }
        locked(&GROUPS).retain(|other| *other != group);
    }
}

impl ScratchFolder {
    pub fn new(path: PathBuf) -> ScratchFolder {
        locked(&FOLDERS).push(path.clone());
        ScratchFolder(path)
    }

    pub fn path(&self) -> &Path {
        &self.0
    }
}

impl Drop for ScratchFolder {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.0);
        locked(&FOLDERS).retain(|other| *other != self.0);
    }
}

/// Ends all children and removes all folders. Any thread that deals with a child afterwards waits
/// for ever.
pub(super) fn end_all() {
    std::mem::forget(GATE.write());
    let groups = locked(&GROUPS).clone();
    wait_for_leaders(&groups, TIME_TO_FINISH);
    end_groups(&groups);
    for folder in locked(&FOLDERS).iter() {
        let _ = fs::remove_dir_all(folder);
    }
}

fn end_groups(groups: &[Pid]) {
    for signal in [Signal::TERM, Signal::KILL] {
        for group in groups {
            let _ = kill_process_group(*group, signal);
        }
        wait_for_leaders(groups, TIME_TO_OBEY);
    }
}

/// The leaders are not reaped, so their ids cannot pass to other processes meanwhile.
fn wait_for_leaders(groups: &[Pid], longest: Duration) {
    let options = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
    let is_running = |leader: &Pid| matches!(waitid(WaitId::Pid(*leader), options), Ok(None));
    let began = Instant::now();
    while groups.iter().any(is_running) && began.elapsed() < longest {
        std::thread::sleep(Duration::from_micros(500));
    }
}

fn locked<T>(list: &Mutex<T>) -> MutexGuard<'_, T> {
    list.lock().unwrap_or_else(PoisonError::into_inner)
}
