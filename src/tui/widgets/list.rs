//! A list with a cursor.
//!
//! ratatui's `List` draws it, but is handed only the rows in view: a kernel has thousands, and each
//! costs an explanation. So which rows those are is kept here, and not in a `ListState`.

use std::ops::Range;

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;
use ratatui::text::Line;
use ratatui::widgets::{HighlightSpacing, List, ListState, StatefulWidget};

use crate::tui::keymap::{Action, Input};
use crate::tui::term::Event;
use crate::tui::theme::Theme;

const WHEEL_STEP: isize = 3;

/// The selected item of a list, and the first one in view.
#[derive(Clone, Copy, Default)]
pub struct Scroll {
    pub selected: usize,
    pub top: usize,
}

impl Scroll {
    /// Items kept in view beyond the cursor.
    pub const MARGIN: usize = 2;

    pub fn move_by(&mut self, steps: isize, length: usize) {
        let wanted = self.selected.saturating_add_signed(steps);
        self.selected = wanted.min(length.saturating_sub(1));
    }

    /// Scrolls as little as keeps the selection in view.
    pub fn follow(&mut self, length: usize, height: usize) {
        self.move_by(0, length);
        let margin = Scroll::MARGIN.min(height.saturating_sub(1) / 2);
        let lowest = (self.selected + margin + 1).saturating_sub(height);
        let highest = self.selected.saturating_sub(margin);
        self.top = self.top.min(highest).max(lowest);
        self.top = self.top.min(length.saturating_sub(height));
    }

    /// The items in view.
    pub fn window(&self, length: usize, height: usize) -> Range<usize> {
        self.top.min(length)..(self.top + height).min(length)
    }

    /// The cursor's place among the items in view.
    pub fn selected_in_window(&self) -> usize {
        self.selected.saturating_sub(self.top)
    }

    /// Selects the item that a click is on. Returns whether the input opens the selected item:
    /// Enter does, and so does a click on what was selected already.
    pub fn activate(&mut self, input: &Input, area: Rect, item_height: u16, length: usize) -> bool {
        let Event::Click(column, row) = input.event else {
            return input.action == Some(Action::Open);
        };
        if !area.contains(Position::new(column, row)) {
            return false;
        }
        let clicked = self.top + usize::from((row - area.y) / item_height);
        if clicked >= length {
            return false;
        }
        std::mem::replace(&mut self.selected, clicked) == clicked
    }
}

/// By how many items the input moves the cursor, in a list that shows `height` of them.
pub fn movement(input: &Input, height: usize) -> Option<isize> {
    if let Event::Wheel { down } = input.event {
        return Some(if down { WHEEL_STEP } else { -WHEEL_STEP });
    }
    let page = height.max(2) as isize - 1;
    match input.action? {
        Action::Down => Some(1),
        Action::Up => Some(-1),
        Action::PageDown => Some(page),
        Action::PageUp => Some(-page),
        Action::First => Some(isize::MIN),
        Action::Last => Some(isize::MAX),
        _ => None,
    }
}

/// Draws the lines that are in view. `selected` counts from the first of them.
pub fn draw_list(
    lines: Vec<Line>,
    selected: Option<usize>,
    theme: &Theme,
    area: Rect,
    buffer: &mut Buffer,
) {
    let selected = selected.filter(|line| *line < lines.len().min(area.height.into()));
    let list = List::new(lines)
        .highlight_symbol(">")
        .highlight_spacing(HighlightSpacing::Always)
        .highlight_style(Style::reset().patch(theme.cursor));
    let mut state = ListState::default().with_selected(selected);
    list.render(area, buffer, &mut state);
}
