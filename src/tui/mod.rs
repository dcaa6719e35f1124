//! The screen: a thin front over `workspace`, made of components. It names no language.
//!
//! One loop waits for input, a signal or news from a thread, handles all that has come, and then
//! paints once. So held keys never queue up frames, and nothing is written while nothing happens.
//!
//! Each module imports only those below it in this list:
//!
//! - `app` routes each event to a component, and each command to an action.
//! - `actions` carry out commands: editing, saving, changing packages. `layout` draws a frame.
//! - `stack` holds the views and dialogs that are open.
//! - `views` and `dialogs` are the components. Each owns its state, keys, drawing and hints.
//! - `widgets` are what components draw with.
//! - `command` is what a component can ask for, and `session` is the state that all of them share.
//! - `settings`, `keymap`, `filter` and `theme` are what `config.toml` sets.
//! - `term` talks to the terminal.

mod actions;
mod app;
mod command;
mod dialogs;
mod filter;
mod keymap;
mod layout;
mod session;
mod settings;
mod stack;
mod term;
mod theme;
mod views;
mod widgets;

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Arc;

use crate::source::{Diagnostic, Result};
use crate::workspace::Workspace;
use crate::workspace::fragments::builds::OpenBuild;
use crate::workspace::kernel::Machines;
use app::App;
use command::Request;
use session::Session;
use settings::Settings;
use term::{Painter, Terminal, TerminalEvent};
pub use term::{handles_signals, is_ignored, require_terminal};

/// Shows the screen until the user quits. The workspace has the needs of the machines already, and
/// shows the build if there is one.
pub fn run(
    workspace: Workspace,
    machines: Option<Machines>,
    build: Option<OpenBuild>,
) -> Result<()> {
    let config_home = base_folder("XDG_CONFIG_HOME", ".config");
    let state_home = base_folder("XDG_STATE_HOME", ".local/state");
    let (settings, mistakes) =
        Settings::load(config_home.map(|folder| folder.join("yconfig/config.toml")));
    let failure = |cause| Diagnostic::io("use", "the terminal".as_ref(), &cause);

    let mut terminal = Terminal::open(settings.mouse, settings.escape_wait).map_err(failure)?;
    let mut session = Session::new(workspace, settings, mistakes, terminal.waker(), state_home);
    session.machines = machines.map(Arc::new);
    session.fragments = build;
    let last_words = event_loop(&mut App::new(session), &mut terminal).map_err(failure)?;
    drop(terminal);
    let _ = io::stderr().write_all(last_words.as_bytes());
    Ok(())
}

/// Returns what to print once the terminal is given back.
fn event_loop(app: &mut App, terminal: &mut Terminal) -> io::Result<String> {
    let mut painter = Painter::default();
    loop {
        if let Some(Request::Quit(last_words)) = app.resume() {
            return Ok(last_words);
        }
        let frame = app.draw(terminal.size());
        terminal.write(&painter.paint(frame))?;
        for event in terminal.wait()? {
            let request = match event {
                TerminalEvent::Input(event) => app.handle(event),
                TerminalEvent::Disturbed => Some(Request::Redraw),
            };
            match request {
                None => continue,
                Some(Request::Quit(last_words)) => return Ok(last_words),
                Some(Request::Redraw) => {}
                Some(Request::Mouse(is_on)) => terminal.set_mouse(is_on)?,
                Some(Request::Suspend) => terminal.suspend()?,
                Some(Request::Editor(path, line)) => {
                    let failure = terminal.run_editor(&path, line)?;
                    app.editor_ended(failure);
                }
            }
            // What the terminal shows is no longer known, so the next frame is painted whole.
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
#[cfg(any(test, feature = "internals"))]
mod unattended;
#[cfg(feature = "internals")]
pub use term::Decoder;
#[cfg(any(test, feature = "internals"))]
pub use unattended::Unattended;
