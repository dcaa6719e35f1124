//! What every view implements. A view owns its state, its keys, its drawing and its hints.
//!
//! Several keys may be handled between two frames, so a view is told its `area` at each call, and
//! never relies on having been drawn.

use std::any::Any;

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect, Size};

use crate::model::{NodeId, OptionId};
use crate::tui::command::Command;
use crate::tui::keymap::Input;
use crate::tui::session::Session;
use crate::tui::widgets::{Hint, Page};
use crate::workspace::Question;

pub trait View: Any {
    fn handle(&mut self, input: &Input, session: &mut Session, area: Rect) -> Response;

    fn draw(&mut self, session: &Session, area: Rect, buffer: &mut Buffer);

    /// Draws the line above the view. Returns the cursor, if text is being typed there.
    fn draw_heading(&self, session: &Session, area: Rect, buffer: &mut Buffer) -> Option<Position>;

    fn hints(&self, session: &Session) -> Vec<Hint>;

    /// The node that keys such as `y` and `w` act on.
    fn focus(&self, _session: &Session, _area: Rect) -> Option<NodeId> {
        None
    }

    /// All the options that the view lists, whether or not they are in sight.
    fn listed_options(&self, _session: &Session) -> Vec<OptionId> {
        Vec::new()
    }

    /// For a view that covers only the bottom of the one below it: how many rows it wants.
    fn sheet_height(&self, _session: &Session, _area: Rect) -> Option<u16> {
        None
    }

    /// Whether to leave room for a pane.
    fn has_pane(&self) -> bool {
        false
    }

    /// What the pane says about the selected item.
    fn pane(&self, _session: &Session, _size: Size) -> Option<Page> {
        None
    }

    /// What the solver should answer for the view as it is drawn, most urgent first.
    fn questions(&self, _session: &Session, _area: Rect) -> Vec<Question> {
        Vec::new()
    }
}

/// What a view made of an input.
pub enum Response {
    /// It is left to the keys that work in every view.
    Ignored,
    Handled,
    Run(Command),
}
