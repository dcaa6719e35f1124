//! Commands that save take turns, so that each one starts from what the last one saved.

use std::path::Path;
use std::time::Duration;

use super::output::report;
use crate::source::{Diagnostic, Lock, Result, Severity, is_standard_input};

/// The holder may be `--oldconfig`, waiting for somebody's answers.
const PATIENCE: Duration = Duration::from_secs(600);

pub fn wait_for(config: &Path) -> Result<Lock> {
    if config.file_name().is_some_and(is_standard_input) {
        let error = Diagnostic::error("a configuration from standard input cannot be saved");
        return Err(error.note("put it in a file, and name that with -c"));
    }
    let lock = Lock::acquire(config, PATIENCE, || {
        let message = format!(
            "waiting for another yconfig, which is changing {}",
            config.display()
        );
        report(&[Diagnostic::new(Severity::Note, message)]);
    })?;
    report(lock.warning.as_slice());
    Ok(lock)
}
