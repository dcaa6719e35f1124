//! From one frame to the next in few bytes, with nothing but a VT100's sequences.
//!
//! This stands in for ratatui's `CrosstermBackend`, which sends every cell that differs: for a list
//! that scrolls, that is all of them. The painter lets the terminal scroll, clears the end of a
//! line with three bytes, and uses the eight-colour codes that every terminal knows. One step down
//! the kernel's menus at 80x24 takes about 500 bytes, where ratatui 0.30 sends 1,400.

use std::fmt::Write;
use std::ops::Range;

use ratatui::buffer::{Buffer, Cell};
use ratatui::layout::Position;
use ratatui::style::{Color, Modifier};
use unicode_width::UnicodeWidthStr;

const CLEAR_SCREEN: &str = "\x1b[m\x1b[?25l\x1b[2J";
const CLEAR_REST_OF_LINE: &str = "\x1b[K";
const SHOW_CURSOR: &str = "\x1b[?25h";
const HIDE_CURSOR: &str = "\x1b[?25l";
/// Writing over this many unchanged cells is shorter than moving past them.
const MAX_REWRITTEN_CELLS: usize = 4;

pub struct Frame {
    pub buffer: Buffer,
    /// Where text is being typed.
    pub cursor: Option<Position>,
    /// The rows that may have scrolled since the last frame.
    pub scrolling: Range<u16>,
    /// Any other character is shown as `?`.
    pub is_ascii: bool,
}

/// A new painter knows nothing of what the terminal shows, and starts by clearing it.
#[derive(Default)]
pub struct Painter {
    shown: Option<Frame>,
}

/// How the terminal moves the scrolling rows before they are updated.
#[derive(Clone, Copy)]
enum Shift {
    None,
    Up,
    Down,
}

impl Painter {
    /// Returns what to send to the terminal, which is nothing if the frame is the same.
    pub fn paint(&mut self, mut frame: Frame) -> String {
        if frame.is_ascii {
            for cell in &mut frame.buffer.content {
                if !cell.symbol().is_ascii() {
                    cell.set_symbol("?");
                }
            }
        }
        let area = frame.buffer.area;
        let shown = self.shown.take().filter(|old| old.buffer.area == area);
        let mut output = match &shown {
            Some(old) => shortest_update(&old.buffer, &frame),
            None => CLEAR_SCREEN.to_owned() + &update(&Buffer::empty(area), &frame, Shift::None),
        };

        let old_cursor = shown.and_then(|old| old.cursor);
        if let Some(Position { x, y }) = frame.cursor
            && (!output.is_empty() || frame.cursor != old_cursor)
        {
            output += &format!("\x1b[{};{}H", y + 1, x + 1);
        }
        match (old_cursor, frame.cursor) {
            (None, Some(_)) => output += SHOW_CURSOR,
            (Some(_), None) => output += HIDE_CURSOR,
            _ => {}
        }
        self.shown = Some(frame);
        output
    }
}

fn shortest_update(old: &Buffer, new: &Frame) -> String {
    let mut shortest = update(old, new, Shift::None);
    if new.scrolling.len() > 2 {
        for shift in [Shift::Up, Shift::Down] {
            let shifted = update(old, new, shift);
            if shifted.len() < shortest.len() {
                shortest = shifted;
            }
        }
    }
    shortest
}

fn update(old: &Buffer, new: &Frame, shift: Shift) -> String {
    // Sets a scroll region, steps over its edge (line feed, or reverse index), and resets it.
    let (top, bottom) = (new.scrolling.start + 1, new.scrolling.end);
    let (output, offset) = match shift {
        Shift::None => (String::new(), 0),
        Shift::Up => (format!("\x1b[{top};{bottom}r\x1b[{bottom}H\n\x1b[r"), 1),
        Shift::Down => (format!("\x1b[{top};{bottom}r\x1b[{top}H\x1bM\x1b[r"), -1),
    };
    let mut writer = Writer {
        output,
        position: None,
        attributes: Attributes::PLAIN,
    };
    let blank_row = vec![Cell::EMPTY; old.area.width.into()];
    for y in 0..old.area.height {
        let shown = match y.checked_add_signed(offset) {
            _ if !new.scrolling.contains(&y) => row(old, y),
            Some(from) if new.scrolling.contains(&from) => row(old, from),
            _ => &blank_row,
        };
        writer.update_row(y, shown, row(&new.buffer, y));
    }
    writer.set_attributes(Attributes::PLAIN);
    writer.output
}

fn row(buffer: &Buffer, y: u16) -> &[Cell] {
    let width = usize::from(buffer.area.width);
    &buffer.content[usize::from(y) * width..][..width]
}

fn is_blank(cell: &Cell) -> bool {
    cell.symbol() == " " && Attributes::of(cell) == Attributes::PLAIN
}

fn is_wide(cell: &Cell) -> bool {
    // The first test is only the quicker one.
    cell.symbol().len() > 1 && cell.symbol().width() > 1
}

/// The columns up to the end of the last character that shows.
fn used_width(cells: &[Cell]) -> usize {
    match cells.iter().rposition(|cell| !is_blank(cell)) {
        Some(last) => cells.len().min(last + cells[last].symbol().width()),
        None => 0,
    }
}

#[derive(Clone, Copy, PartialEq)]
struct Attributes {
    foreground: Color,
    background: Color,
    modifiers: Modifier,
}

impl Attributes {
    const PLAIN: Attributes = Attributes {
        foreground: Color::Reset,
        background: Color::Reset,
        modifiers: Modifier::empty(),
    };

    /// Those that can be seen: a bold blank is a plain one.
    fn of(cell: &Cell) -> Attributes {
        let attributes = Attributes {
            foreground: cell.fg,
            background: cell.bg,
            modifiers: cell.modifier,
        };
        if cell.symbol() == " " && !attributes.show_on_a_blank() {
            return Attributes::PLAIN;
        }
        attributes
    }

    fn show_on_a_blank(self) -> bool {
        let lines_and_blocks = Modifier::REVERSED | Modifier::UNDERLINED;
        self.background != Color::Reset || self.modifiers.intersects(lines_and_blocks)
    }

    /// The parameters of Select Graphic Rendition.
    fn codes(self) -> Vec<String> {
        let mut codes = Vec::new();
        for (modifier, code) in [
            (Modifier::BOLD, "1"),
            (Modifier::DIM, "2"),
            (Modifier::UNDERLINED, "4"),
            (Modifier::REVERSED, "7"),
        ] {
            if self.modifiers.contains(modifier) {
                codes.push(code.to_owned());
            }
        }
        for (colour, base) in [(self.foreground, 30), (self.background, 40)] {
            match colour {
                Color::Indexed(index @ 0..8) => codes.push((base + index).to_string()),
                Color::Indexed(index) => codes.push(format!("{};5;{index}", base + 8)),
                _ => {}
            }
        }
        codes
    }
}

/// Output so far, and the state that it leaves the terminal in.
struct Writer {
    output: String,
    position: Option<Position>,
    attributes: Attributes,
}

impl Writer {
    fn update_row(&mut self, y: u16, old: &[Cell], new: &[Cell]) {
        let differs = |x: usize| {
            old[x].symbol() != new[x].symbol() || Attributes::of(&old[x]) != Attributes::of(&new[x])
        };
        if !(0..new.len()).any(differs) {
            return;
        }
        // Half of a wide character cannot be left standing, so such a row is written whole.
        let is_written_whole = old.iter().chain(new).any(is_wide);
        let end = used_width(new);
        let mut x = 0;
        while x < end {
            let position = Position::new(x as u16, y);
            let mut just_ahead = x..end.min(x + MAX_REWRITTEN_CELLS + 1);
            let is_on_the_way = self.position == Some(position) && just_ahead.any(differs);
            let width = new[x].symbol().width().max(1);
            if is_written_whole || is_on_the_way || differs(x) {
                self.move_to(position);
                self.write_cell(&new[x]);
                self.position = Some(Position::new((x + width) as u16, y));
            }
            x += width;
        }
        if used_width(old) > end {
            self.move_to(Position::new(end as u16, y));
            self.set_attributes(Attributes::PLAIN);
            self.output += CLEAR_REST_OF_LINE;
        }
    }

    fn write_cell(&mut self, cell: &Cell) {
        // The blank between two bold words may as well be bold.
        if !is_blank(cell) || self.attributes.show_on_a_blank() {
            self.set_attributes(Attributes::of(cell));
        }
        self.output += cell.symbol();
    }

    fn move_to(&mut self, to: Position) {
        // Writing to a string cannot fail.
        let _ = match self.position.replace(to) {
            Some(at) if at == to => Ok(()),
            Some(at) if at.y == to.y && at.x < to.x => write!(self.output, "\x1b[{}C", to.x - at.x),
            _ => write!(self.output, "\x1b[{};{}H", to.y + 1, to.x + 1),
        };
    }

    fn set_attributes(&mut self, new: Attributes) {
        let old = std::mem::replace(&mut self.attributes, new);
        if old == new {
            return;
        }
        // No codes at all is a reset. Otherwise 0 is, and goes first.
        let mut codes = new.codes();
        if old != Attributes::PLAIN && new != Attributes::PLAIN {
            codes.insert(0, "0".into());
        }
        self.output += &format!("\x1b[{}m", codes.join(";"));
    }
}
