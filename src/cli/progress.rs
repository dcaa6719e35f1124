//! One line on a terminal's standard error while work is slow. It is wiped before any other output.
//!
//! Work that can count its steps says how many are done. For any other, a clock shows that the
//! command is alive.

use std::io::{IsTerminal, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::workspace::kernel::Code;

const STEPS_PATIENCE: Duration = Duration::from_millis(250);
const CLOCK_PATIENCE: Duration = Duration::from_secs(1);
const TICK: Duration = STEPS_PATIENCE;

static LINE: Mutex<ProgressLine> = Mutex::new(ProgressLine {
    shown: String::new(),
    steps: None,
    clock: None,
});

struct ProgressLine {
    shown: String,
    steps: Option<String>,
    /// When the command began, for as long as the clock runs.
    clock: Option<Instant>,
}

/// Counts the steps of one piece of work, until it is dropped.
pub struct Progress {
    what: &'static str,
    began: Instant,
}

impl Progress {
    pub fn of_probes() -> impl FnMut(usize, usize) {
        Progress::of("checking the toolchain")
    }

    pub fn of_devices() -> impl FnMut(usize, usize) {
        Progress::of(Code::READING_DEVICES)
    }

    pub fn of(what: &'static str) -> impl Fn(usize, usize) + Send + Sync {
        let began = Instant::now();
        let progress = Progress { what, began };
        move |done, total| progress.show(done, total)
    }

    fn show(&self, done: usize, total: usize) {
        let mut line = line();
        line.steps = Some(format!("{}: {done} of {total}", self.what));
        // A running clock draws the line, and spares a slow link a write for each step.
        if line.clock.is_none()
            && self.began.elapsed() > STEPS_PATIENCE
            && std::io::stderr().is_terminal()
        {
            line.refresh();
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        let mut line = line();
        line.steps = None;
        line.replace(String::new());
    }
}

impl ProgressLine {
    fn refresh(&mut self) {
        let time = self.clock.map(|began| began.elapsed());
        let text = match (&self.steps, time.filter(|time| *time >= CLOCK_PATIENCE)) {
            (steps, Some(time)) => {
                let what = steps.as_deref().unwrap_or("working");
                format!("{what} ({} s; Ctrl-C stops)", time.as_secs())
            }
            (steps, None) => steps.clone().unwrap_or_default(),
        };
        self.replace(text);
    }

    fn end(&mut self) {
        (self.clock, self.steps) = (None, None);
        self.refresh();
    }

    /// Blanks work on any terminal, and escape sequences do not.
    fn replace(&mut self, text: String) {
        if text != self.shown {
            let blanks = " ".repeat(self.shown.len());
            let _ = std::io::stderr().write_all(format!("\r{blanks}\r{text}").as_bytes());
            self.shown = text;
        }
    }
}

/// As a `Watcher`.
pub fn watch(what: &'static str) -> Box<dyn FnMut(usize, usize)> {
    Box::new(Progress::of(what))
}

/// For work during which the user is asked nothing.
pub fn start_clock() {
    if !std::io::stderr().is_terminal() {
        return;
    }
    line().clock = Some(Instant::now());
    let _ = std::thread::Builder::new().spawn(|| {
        loop {
            std::thread::sleep(TICK);
            let mut line = line();
            if line.clock.is_none() {
                return;
            }
            line.refresh();
        }
    });
}

pub fn stop() {
    line().end();
}

/// For the last moment of the program. Output to a full pipe may hold the line for ever.
pub fn wipe_unless_busy() {
    if let Ok(mut line) = LINE.try_lock() {
        line.end();
    }
}

/// Wipes the line, and keeps it away while `print` runs.
pub fn making_way<T>(print: impl FnOnce() -> T) -> T {
    let mut line = line();
    line.replace(String::new());
    print()
}

fn line() -> MutexGuard<'static, ProgressLine> {
    LINE.lock().unwrap_or_else(PoisonError::into_inner)
}
