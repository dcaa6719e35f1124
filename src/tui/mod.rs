//! The screen: a thin front over `workspace`. It names no language.
//!
//! One loop waits for input, a signal or news from a thread, handles all that has come, and then
//! paints once. So held keys never queue up frames, and nothing is written while nothing happens.

mod app;
mod dialogs;
mod draw;
mod editing;
mod keymap;
mod moving;
mod pages;
mod saving;
mod settings;
mod term;
mod theme;
mod views;
mod widgets;

use std::path::PathBuf;

use crate::source::{Diagnostic, Result};
use crate::workspace::Workspace;
use app::{App, Request};
use settings::Settings;
use term::painter::Painter;
pub use term::terminal::require_terminal;
use term::terminal::{Happening, Terminal};

pub fn run(workspace: Workspace) -> Result<()> {
    let (settings, mistakes) = Settings::load(
        base_folder("XDG_CONFIG_HOME", ".config").map(|folder| folder.join("yconfig/config.toml")),
    );
    let failure = |cause| Diagnostic::io("use", "the terminal".as_ref(), &cause);
    let mut terminal = Terminal::open(settings.mouse, settings.escape_wait).map_err(failure)?;
    let mut app = App::new(
        workspace,
        settings,
        mistakes,
        terminal.waker(),
        base_folder("XDG_STATE_HOME", ".local/state"),
    );
    let farewell = converse(&mut app, &mut terminal).map_err(failure)?;
    drop(terminal);
    let _ = std::io::Write::write_all(&mut std::io::stderr(), farewell.as_bytes());
    Ok(())
}

fn converse(app: &mut App, terminal: &mut Terminal) -> std::io::Result<String> {
    let mut painter = Painter::default();
    loop {
        terminal.write(&painter.paint(app.draw(terminal.size())))?;
        for happening in terminal.wait()? {
            let request = match happening {
                Happening::Input(event) => app.handle(event),
                Happening::Disturbed => Some(Request::Redraw),
                Happening::Suspend => Some(Request::Suspend),
            };
            match request {
                None => continue,
                Some(Request::Quit(farewell)) => return Ok(farewell),
                Some(Request::Redraw) => {}
                Some(Request::Mouse(is_on)) => terminal.set_mouse(is_on)?,
                Some(Request::Suspend) => terminal.suspend()?,
                Some(Request::Editor(path, line)) => {
                    app.editor_ended(terminal.run_editor(&path, line)?)
                }
            }
            painter = Painter::default();
        }
    }
}

fn base_folder(variable: &str, in_home: &str) -> Option<PathBuf> {
    crate::source::base_folder(variable, in_home, |name| {
        std::env::var_os(name).map(PathBuf::from)
    })
}

#[cfg(test)]
mod tests;
#[cfg(test)]
mod unattended;
#[cfg(test)]
pub use unattended::Unattended;
