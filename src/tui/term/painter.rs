//! From one frame to the next in as few bytes as a VT100 allows.
//!
//! ratatui's own writer sends every cell that differs, which for a list that scrolls is all of
//! them. This one lets the terminal scroll, and clears the ends of lines with three bytes.

use std::fmt::Write;
use std::ops::Range;

use ratatui::buffer::{Buffer, Cell};
use ratatui::layout::Position;
use ratatui::style::{Color, Modifier};
use unicode_width::UnicodeWidthStr;

pub struct Frame {
    pub buffer: Buffer,
    /// Where text is being typed.
    pub cursor: Option<Position>,
    /// The rows that may have scrolled since the last frame.
    pub scrolling: Range<u16>,
    pub is_ascii: bool,
}

#[derive(Default)]
pub struct Painter {
    shown: Option<(Buffer, Option<Position>)>,
}

type Look = (Color, Color, Modifier);

struct Pen {
    text: String,
    position: Option<Position>,
    look: Look,
}

const PLAIN: Look = (Color::Reset, Color::Reset, Modifier::empty());
/// Writing over this many unchanged cells is shorter than moving past them.
const MAX_BRIDGE_LENGTH: usize = 4;

fn look(cell: &Cell) -> Look {
    let shows_on_blank = cell.bg != Color::Reset
        || cell
            .modifier
            .intersects(Modifier::REVERSED | Modifier::UNDERLINED);
    if cell.symbol() == " " && !shows_on_blank {
        PLAIN
    } else {
        (cell.fg, cell.bg, cell.modifier)
    }
}

fn is_blank(cell: &Cell) -> bool {
    cell.symbol() == " " && look(cell) == PLAIN
}

fn row(buffer: &Buffer, y: u16) -> &[Cell] {
    let width = usize::from(buffer.area.width);
    &buffer.content[usize::from(y) * width..][..width]
}

impl Painter {
    pub fn paint(
        &mut self,
        Frame {
            mut buffer,
            cursor,
            scrolling,
            is_ascii,
        }: Frame,
    ) -> String {
        if is_ascii {
            buffer
                .content
                .iter_mut()
                .filter(|cell| !cell.symbol().is_ascii())
                .for_each(|cell| _ = cell.set_symbol("?"));
        }
        let (mut text, old_cursor) =
            match self.shown.take().filter(|(old, _)| old.area == buffer.area) {
                Some((old, old_cursor)) => {
                    let shifts = [0, 1, -1]
                        .into_iter()
                        .filter(|shift| *shift == 0 || scrolling.len() > 2);
                    let ways = shifts.map(|shift| difference(&old, &buffer, &scrolling, shift));
                    (ways.min_by_key(String::len).unwrap_or_default(), old_cursor)
                }
                None => (
                    "\x1b[m\x1b[?25l\x1b[2J".to_owned()
                        + &difference(&Buffer::empty(buffer.area), &buffer, &scrolling, 0),
                    None,
                ),
            };
        if let Some(Position { x, y }) = cursor.filter(|_| !text.is_empty() || cursor != old_cursor)
        {
            let _ = write!(text, "\x1b[{};{}H", y + 1, x + 1);
        }
        if cursor.is_some() != old_cursor.is_some() {
            text += if cursor.is_some() {
                "\x1b[?25h"
            } else {
                "\x1b[?25l"
            };
        }
        self.shown = Some((buffer, cursor));
        text
    }
}

/// With a shift, the terminal first moves the scrolling rows up (1) or down (-1) by one.
fn difference(old: &Buffer, new: &Buffer, scrolling: &Range<u16>, shift: i16) -> String {
    let mut pen = Pen {
        text: String::new(),
        position: None,
        look: PLAIN,
    };
    let (top, bottom) = (scrolling.start + 1, scrolling.end);
    let _ = match shift {
        0 => Ok(()),
        1 => write!(pen.text, "\x1b[{top};{bottom}r\x1b[{bottom}H\n\x1b[r"),
        _ => write!(pen.text, "\x1b[{top};{bottom}r\x1b[{top}H\x1bM\x1b[r"),
    };
    let blank = vec![Cell::EMPTY; new.area.width.into()];
    for y in 0..new.area.height {
        let source = if scrolling.contains(&y) {
            y.checked_add_signed(shift)
                .filter(|y| scrolling.contains(y))
        } else {
            Some(y)
        };
        pen.update_row(y, source.map_or(&blank, |y| row(old, y)), row(new, y));
    }
    pen.set_look(PLAIN);
    pen.text
}

impl Pen {
    fn update_row(&mut self, y: u16, old: &[Cell], new: &[Cell]) {
        let length = |cells: &[Cell]| {
            cells
                .iter()
                .rposition(|cell| !is_blank(cell))
                .map_or(0, |last| last + cells[last].symbol().width())
        };
        let differs =
            |x: usize| old[x].symbol() != new[x].symbol() || look(&old[x]) != look(&new[x]);
        // Half of a wide character cannot be left standing, so such a row is written whole.
        let is_wide = |cell: &Cell| cell.symbol().len() > 1 && cell.symbol().width() > 1;
        let is_rewritten = old.iter().chain(new).any(is_wide) && (0..new.len()).any(differs);
        let (mut x, end) = (0, length(new).min(new.len()));
        while x < end {
            let is_bridged = self.position == Some(Position::new(x as u16, y))
                && (x..end.min(x + MAX_BRIDGE_LENGTH + 1)).any(differs);
            let width = new[x].symbol().width().max(1);
            if is_rewritten || differs(x) || is_bridged {
                self.move_to(x as u16, y);
                if !(is_blank(&new[x])
                    && self.look.1 == Color::Reset
                    && !self
                        .look
                        .2
                        .intersects(Modifier::REVERSED | Modifier::UNDERLINED))
                {
                    self.set_look(look(&new[x]));
                }
                self.text += new[x].symbol();
                self.position = Some(Position::new((x + width) as u16, y));
            }
            x += width;
        }
        if length(old) > end && end < new.len() {
            self.move_to(end as u16, y);
            self.set_look(PLAIN);
            self.text += "\x1b[K";
        }
    }

    fn move_to(&mut self, x: u16, y: u16) {
        let _ = match self.position.replace(Position::new(x, y)) {
            Some(at) if at.y == y && at.x == x => Ok(()),
            Some(at) if at.y == y && at.x < x => write!(self.text, "\x1b[{}C", x - at.x),
            _ => write!(self.text, "\x1b[{};{}H", y + 1, x + 1),
        };
    }

    fn set_look(&mut self, look: Look) {
        let old = std::mem::replace(&mut self.look, look);
        if old == look {
            return;
        }
        let (foreground, background, modifiers) = look;
        let attributes = [
            (Modifier::BOLD, "1"),
            (Modifier::DIM, "2"),
            (Modifier::UNDERLINED, "4"),
            (Modifier::REVERSED, "7"),
        ];
        let colour = |colour, base: u8| match colour {
            Color::Indexed(index @ 0..8) => Some((base + index).to_string()),
            Color::Indexed(index) => Some(format!("{};5;{index}", base + 8)),
            _ => None,
        };
        let mut codes: Vec<String> = (old != PLAIN && look != PLAIN)
            .then(|| "0".into())
            .into_iter()
            .collect();
        codes.extend(
            attributes
                .iter()
                .filter(|(modifier, _)| modifiers.contains(*modifier))
                .map(|(_, code)| code.to_string()),
        );
        codes.extend(
            [colour(foreground, 30), colour(background, 40)]
                .into_iter()
                .flatten(),
        );
        let _ = write!(self.text, "\x1b[{}m", codes.join(";"));
    }
}
