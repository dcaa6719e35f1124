//! The part of mconf, which gets the project's true variables.

use std::path::Path;

use super::recipe::KCONFIGLIB_FLAG;
use super::{Handover, MENU_MARK};
use crate::cli::output::report;
use crate::cli::progress::{self, Progress};
use crate::cli::{interrupt, open_screen};
use crate::project::{KconfigProject, Probing};
use crate::source::{Diagnostic, Result, Severity, write_in_place};

pub fn run(links: &Path) -> Result<()> {
    let handover = Handover::read(links)?;
    write_in_place(&links.join(MENU_MARK), "")?;
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let uses_kconfiglib = arguments.iter().any(|word| word == KCONFIGLIB_FLAG);
    let top = arguments.iter().rfind(|word| !word.starts_with('-'));
    let top = top.map_or("Kconfig", String::as_str);
    let probing = if handover.uses_cache {
        Probing::Cached
    } else {
        Probing::Uncached
    };
    let project = KconfigProject::under_make(&handover.run, top, uses_kconfiglib, probing)?;
    interrupt::watch();
    progress::start_clock();
    let learned = project.learn(&handover.run, &mut Progress::of_probes())?;
    progress::stop();
    let kept = learned.keep(&handover.run);
    if crate::tui::require_terminal().is_ok() {
        if let Err(error) = kept {
            report(&[error.as_warning()]);
        }
        return open_screen(project.into(), None);
    }
    kept?;
    let note = format!(
        "there is no terminal for the screen; later commands on {} will have make's variables",
        project.config_name
    );
    report(&[Diagnostic::new(Severity::Note, note)]);
    Ok(())
}
