//! What every dialog implements. A dialog owns its state, its keys, its look and its hints.
//!
//! Esc and Ctrl-C close any dialog with nothing done, and never reach it.

use crate::tui::command::Command;
use crate::tui::session::Session;
use crate::tui::term::Event;
use crate::tui::widgets::{Hint, Prompt};

pub trait Dialog {
    fn handle(&mut self, event: &Event, session: &mut Session) -> Reply;

    /// What to draw, in so many columns.
    fn prompt(&self, session: &Session, width: usize) -> Prompt;

    /// By default, those of a line of text.
    fn hints(&self) -> Vec<Hint> {
        vec![
            Hint::new("enter", "accept"),
            Hint::new("esc", "cancel"),
            Hint::new("ctrl-u", "clear"),
        ]
    }

    /// Whether it holds ids of the model, and so must close if that is replaced.
    fn holds_ids(&self) -> bool {
        false
    }
}

/// What a dialog made of an event.
pub enum Reply {
    Stay,
    /// Close the dialog, and then run the command.
    Close(Option<Command>),
}
