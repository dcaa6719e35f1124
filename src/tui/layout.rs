//! Divides the screen, and has each component draw its part.
//!
//! ```text
//! status bar
//! heading
//! view        | pane     (or the pane below the view, or none)
//! message, or dialog
//! hints
//! ```
//!
//! A view may be a *sheet*, which takes only the rows that it needs from the view below it.
//! Any size works: on a small terminal, parts are left out.

use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Position, Rect, Size};
use ratatui::text::Line;
use ratatui::widgets::{Borders, Padding, Paragraph, Widget};

use super::session::{Message, Session};
use super::stack::Stack;
use super::term::Frame;
use super::theme::Theme;
use super::views::View;
use super::widgets::text::{clip_end, span};
use super::widgets::{Page, StatusBar, draw_hints, inset};

const MIN_WIDTH_FOR_PANE_BESIDE: u16 = 100;
const MIN_HEIGHT_FOR_PANE_BELOW: u16 = 18;
const MAX_PANE_WIDTH: u16 = 84;
const MAX_WARNING_HEIGHT: usize = 3;
/// A sheet leaves at least this many rows of the view below it, and needs as many itself.
const MIN_ROWS_BESIDE_SHEET: u16 = 3;

struct Areas {
    status_bar: Rect,
    heading: Rect,
    view: Rect,
    /// If the view is a sheet: what is left for the view below it, and the rule between them.
    covered: Option<(Rect, Rect)>,
    /// With the side on which it meets the view.
    pane: Option<(Rect, Borders)>,
    message_or_dialog: Rect,
    hints: Rect,
}

impl Areas {
    /// A `bottom_height` is for a dialog or a long warning, which may take all the room there is.
    fn new(session: &Session, top: &dyn View, size: Size, bottom_height: Option<u16>) -> Areas {
        let mut areas = Areas::whole(size, top.has_pane(), bottom_height);
        let most = areas.view.height.saturating_sub(MIN_ROWS_BESIDE_SHEET + 1);
        if let Some(height) = top.sheet_height(session, areas.view)
            && most >= 2 * MIN_ROWS_BESIDE_SHEET
        {
            let height = height.clamp(MIN_ROWS_BESIDE_SHEET, most);
            let [covered, rule, sheet] =
                Layout::vertical([Fill(1), Length(1), Length(height)]).areas(areas.view);
            (areas.view, areas.covered) = (sheet, Some((covered, rule)));
        }
        areas
    }

    fn whole(size: Size, has_pane: bool, bottom_height: Option<u16>) -> Areas {
        let row_from = |min_height| u16::from(size.height >= min_height);
        let [status_bar, middle, hints] =
            Layout::vertical([Length(row_from(5)), Fill(1), Length(row_from(3))])
                .areas(Rect::from((Position::ORIGIN, size)));
        let bottom_height = bottom_height.unwrap_or(row_from(6)).min(middle.height);
        let heading_height = row_from(4).min(middle.height - bottom_height);
        let [heading, body, message_or_dialog] =
            Layout::vertical([Length(heading_height), Fill(1), Length(bottom_height)])
                .areas(middle);

        let (view, pane) = if has_pane && size.width >= MIN_WIDTH_FOR_PANE_BESIDE {
            let width = (size.width * 9 / 20).min(MAX_PANE_WIDTH);
            let [view, pane] = Layout::horizontal([Fill(1), Length(width)]).areas(body);
            (view, Some((pane, Borders::LEFT)))
        } else if has_pane && size.height >= MIN_HEIGHT_FOR_PANE_BELOW && body.height > 8 {
            let [view, pane] = Layout::vertical([Fill(1), Length(body.height * 2 / 5)]).areas(body);
            (view, Some((pane, Borders::TOP)))
        } else {
            (body, None)
        };
        Areas {
            status_bar,
            heading,
            view,
            covered: None,
            pane,
            message_or_dialog,
            hints,
        }
    }
}

/// Where the topmost view is while no dialog is open.
pub fn view_area(session: &Session, stack: &Stack, size: Size) -> Rect {
    Areas::new(session, stack.top(), size, None).view
}

/// Also sets the solver to work on what is drawn, and off whatever has left the screen.
pub fn draw(session: &mut Session, stack: &mut Stack, size: Size) -> Frame {
    let theme = &Theme::clone(session.theme());
    let mut buffer = Buffer::empty(Rect::from((Position::ORIGIN, size)));
    let width = usize::from(inset(buffer.area).width);
    let prompt = (stack.dialogs.last()).map(|dialog| dialog.prompt(session, width));
    let message = message_lines(session, width);
    let bottom_height = match &prompt {
        Some(prompt) => Some(prompt.height()),
        None if message.len() > 1 => Some(message.len() as u16),
        None => None,
    };
    let areas = Areas::new(session, stack.top(), size, bottom_height);

    stack.top_mut().draw(session, areas.view, &mut buffer);
    // Only now is it known which rows are in view.
    let mut questions = stack.top().questions(session, areas.view);
    let mut cursor = None;
    if let Some((area, rule)) = areas.covered {
        let covered = stack.second_mut();
        covered.draw(session, area, &mut buffer);
        covered.draw_heading(session, inset(areas.heading), &mut buffer);
        questions.extend(covered.questions(session, area));
        buffer.set_style(area, theme.faint);
        let line = theme.rule(Borders::TOP).border_style(theme.faint);
        line.render(rule, &mut buffer);
    } else {
        cursor = (stack.top()).draw_heading(session, inset(areas.heading), &mut buffer);
    }
    let view = stack.top();
    if let Some((area, side)) = areas.pane {
        let rule = theme.rule(side).border_style(theme.faint);
        let block = rule.padding(Padding::horizontal(1));
        let inner = block.inner(area);
        block.render(area, &mut buffer);
        if let Some(page) = view.pane(session, inner.as_size()) {
            Paragraph::new(page.into_lines()).render(inner, &mut buffer);
        }
    }

    session.ask_solver(questions, stack.tree.hides_impossible());
    // It tells whether any of the above is still being worked on.
    StatusBar(session).render(areas.status_bar, &mut buffer);

    if let Some(prompt) = prompt {
        cursor = prompt.draw(areas.message_or_dialog, &mut buffer);
    } else {
        Paragraph::new(message).render(inset(areas.message_or_dialog), &mut buffer);
    }
    let hints = match stack.dialogs.last() {
        Some(dialog) => dialog.hints(),
        None => stack.top().hints(session),
    };
    draw_hints(hints, theme, inset(areas.hints), &mut buffer);

    Frame {
        buffer,
        cursor,
        scrolling: areas.view.top()..areas.view.bottom(),
        is_ascii: theme.is_ascii,
    }
}

/// Good news is cut to one line, so that the list holds still. A warning is worth reading whole.
fn message_lines(session: &Session, width: usize) -> Vec<Line<'static>> {
    let theme = session.theme();
    let mut page = Page::new(width, theme);
    match &session.message {
        Some(message) if message.is_warning => page.text(&message.text, 0, theme.bad),
        Some(Message { text, .. }) => {
            // What stands in brackets at the end names a key, and outlasts the rest.
            let key = text
                .rfind(" (")
                .filter(|at| text.ends_with(')') && text.len() - at < width / 2);
            let (news, key) = text.split_at(key.unwrap_or(text.len()));
            page.line(span(
                clip_end(news, width - key.len(), theme) + key,
                theme.good,
            ));
        }
        None => {}
    }
    page.truncate(MAX_WARNING_HEIGHT);
    page.into_lines()
}
