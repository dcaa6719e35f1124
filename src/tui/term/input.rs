//! Bytes from the terminal to keys, clicks and pastes.
//!
//! crossterm takes an Esc at the end of a read for the Esc key, so over a slow line an arrow key
//! can arrive as three keys. This decoder waits a moment for the rest.

use std::time::{Duration, Instant};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Key {
    Char(char),
    Ctrl(char),
    Enter,
    Esc,
    Tab,
    Backspace,
    Delete,
    Up,
    Down,
    Left,
    Right,
    Home,
    End,
    PageUp,
    PageDown,
    Function(u8),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Event {
    Key(Key),
    Paste(String),
    /// Column and row, from 0.
    Click(u16, u16),
    Wheel {
        down: bool,
    },
}

pub struct Decoder {
    waiting: Vec<u8>,
    waiting_since: Instant,
    escape_wait: Duration,
}

const ESC: u8 = 0x1B;
const PASTE_START: &[u8] = b"\x1b[200~";
const PASTE_END: &[u8] = b"\x1b[201~";
/// More than an Esc has come, so this is no key press, and the rest is worth a long wait.
const SEQUENCE_WAIT: Duration = Duration::from_secs(2);
const PASTE_WAIT: Duration = Duration::from_secs(10);
const MAX_PASTE_LENGTH: usize = 1 << 16;

const NAMES: [(&str, Key); 14] = [
    ("space", Key::Char(' ')),
    ("enter", Key::Enter),
    ("esc", Key::Esc),
    ("tab", Key::Tab),
    ("backspace", Key::Backspace),
    ("delete", Key::Delete),
    ("up", Key::Up),
    ("down", Key::Down),
    ("left", Key::Left),
    ("right", Key::Right),
    ("home", Key::Home),
    ("end", Key::End),
    ("pageup", Key::PageUp),
    ("pagedown", Key::PageDown),
];

impl Key {
    pub fn parse(name: &str) -> Option<Key> {
        let single = |text: &str| text.parse::<char>().ok().filter(|c| !c.is_control());
        let lower = name.to_lowercase();
        (single(name).map(Key::Char))
            .or_else(|| {
                NAMES
                    .iter()
                    .find(|(known, _)| *known == lower)
                    .map(|(_, key)| *key)
            })
            .or_else(|| {
                single(lower.strip_prefix("ctrl-")?)
                    .filter(char::is_ascii_lowercase)
                    .map(Key::Ctrl)
            })
            .or_else(|| {
                lower
                    .strip_prefix('f')?
                    .parse()
                    .ok()
                    .filter(|number| (1..=12).contains(number))
                    .map(Key::Function)
            })
    }

    pub fn name(self) -> String {
        match (NAMES.iter().find(|(_, key)| *key == self), self) {
            (Some((name, _)), _) => name.to_string(),
            (_, Key::Ctrl(letter)) => format!("ctrl-{letter}"),
            (_, Key::Function(number)) => format!("f{number}"),
            (_, Key::Char(c)) => c.into(),
            _ => String::new(),
        }
    }
}

impl Decoder {
    pub fn new(escape_wait: Duration) -> Decoder {
        Decoder {
            waiting: Vec::new(),
            waiting_since: Instant::now(),
            escape_wait,
        }
    }

    /// How much longer the unfinished input may wait for its rest.
    pub fn patience(&self) -> Option<Duration> {
        let allowed = match &self.waiting[..] {
            [] => return None,
            [ESC] => self.escape_wait,
            pasting if pasting.starts_with(PASTE_START) => PASTE_WAIT,
            _ => SEQUENCE_WAIT,
        };
        Some(allowed.saturating_sub(self.waiting_since.elapsed()))
    }

    /// With no bytes, this only gives up on input that has waited too long.
    pub fn feed(&mut self, bytes: &[u8]) -> Vec<Event> {
        if bytes.is_empty() {
            let overdue = if self.patience() == Some(Duration::ZERO) {
                std::mem::take(&mut self.waiting)
            } else {
                Vec::new()
            };
            return if overdue == [ESC] {
                vec![Event::Key(Key::Esc)]
            } else {
                Vec::new()
            };
        }
        self.waiting.extend(bytes);
        self.waiting_since = Instant::now();
        let (mut events, mut used) = (Vec::new(), 0);
        while let Some((event, length)) = decode(&self.waiting[used..]) {
            events.extend(event);
            used += length;
        }
        self.waiting.drain(..used);
        if self.waiting.len() > MAX_PASTE_LENGTH + PASTE_END.len() {
            self.waiting
                .drain(MAX_PASTE_LENGTH..self.waiting.len() - PASTE_END.len());
        }
        events
    }
}

/// The first event, if it is one that matters, and its length. `None` if it is not all there yet.
fn decode(bytes: &[u8]) -> Option<(Option<Event>, usize)> {
    let key = |key, length| Some((Some(Event::Key(key)), length));
    match *bytes {
        [] | [ESC] | [ESC, b'O'] | [ESC, b'[', b'['] => None,
        _ if bytes.starts_with(PASTE_START) => {
            let end = memchr::memmem::find(bytes, PASTE_END)?;
            Some((
                Some(Event::Paste(
                    String::from_utf8_lossy(&bytes[PASTE_START.len()..end]).into(),
                )),
                end + PASTE_END.len(),
            ))
        }
        // The Linux console's first five function keys.
        [ESC, b'[', b'[', letter @ b'A'..=b'E', ..] => key(Key::Function(letter - b'A' + 1), 4),
        // A terminal that knows only the oldest mouse reports.
        [ESC, b'[', b'M', ref rest @ ..] => {
            let [button, column, row] = rest
                .first_chunk()?
                .map(|byte| u16::from(byte.saturating_sub(32)));
            Some((mouse(button, column, row), 6))
        }
        [ESC, b'[', ref rest @ ..] => {
            let end = rest.iter().position(|byte| !(0x20..0x40).contains(byte))?;
            // A control character breaks the sequence off, and counts by itself.
            Some((
                sequence(&rest[..end], rest[end]),
                2 + end + usize::from(rest[end] >= 0x40),
            ))
        }
        [ESC, b'O', b'M', ..] => key(Key::Enter, 3),
        [ESC, b'O', last, ..] => Some((sequence(&[], last), 3)),
        [ESC, ..] => key(Key::Esc, 1),
        [b'\r', b'\n' | 0, ..] => key(Key::Enter, 2),
        [b'\r' | b'\n', ..] => key(Key::Enter, 1),
        [b'\t', ..] => key(Key::Tab, 1),
        [0x08 | 0x7F, ..] => key(Key::Backspace, 1),
        [control @ 1..=26, ..] => key(Key::Ctrl(char::from(b'a' + control - 1)), 1),
        [0..0x20, ..] => Some((None, 1)),
        _ => {
            let start = &bytes[..bytes.len().min(4)];
            match (
                start.utf8_chunks().next()?.valid().chars().next(),
                std::str::from_utf8(start),
            ) {
                (Some(c), _) => key(Key::Char(c), c.len_utf8()),
                (None, Err(error)) if error.error_len().is_none() => None,
                // Not UTF-8, so most likely a Latin-1 terminal.
                _ => key(Key::Char(char::from(bytes[0])), 1),
            }
        }
    }
}

fn sequence(parameters: &[u8], last: u8) -> Option<Event> {
    let text = std::str::from_utf8(parameters).ok()?;
    let numbers: Vec<u16> = text
        .trim_start_matches('<')
        .split(';')
        .filter_map(|number| number.parse().ok())
        .collect();
    Some(Event::Key(match (last, &numbers[..]) {
        (b'M', [button, column, row]) if text.starts_with('<') => {
            return mouse(*button, *column, *row);
        }
        (b'A', _) => Key::Up,
        (b'B', _) => Key::Down,
        (b'C', _) => Key::Right,
        (b'D', _) => Key::Left,
        (b'H', _) | (b'~', [1 | 7, ..]) => Key::Home,
        (b'F', _) | (b'~', [4 | 8, ..]) => Key::End,
        (b'P'..=b'S', [] | [1, _]) => Key::Function(last - b'P' + 1),
        (b'~', [3, ..]) => Key::Delete,
        (b'~', [5, ..]) => Key::PageUp,
        (b'~', [6, ..]) => Key::PageDown,
        (b'~', [code, ..]) => Key::Function(
            [11, 12, 13, 14, 15, 17, 18, 19, 20, 21, 23, 24]
                .iter()
                .position(|known| known == code)? as u8
                + 1,
        ),
        _ => return None,
    }))
}

fn mouse(button: u16, column: u16, row: u16) -> Option<Event> {
    match button {
        0 => Some(Event::Click(
            column.saturating_sub(1),
            row.saturating_sub(1),
        )),
        64 | 65 => Some(Event::Wheel { down: button == 65 }),
        _ => None,
    }
}
