//! Bytes from the terminal to events, by the grammar of ECMA-48's control sequences.
//!
//! A sequence is taken whole or dropped whole: no part of one is ever read as a key.
//!
//! crossterm 0.29's reader cannot promise that. It takes an Esc at the end of a read for the Esc
//! key, so over a slow line an arrow can arrive as three keys, and it reads a terminal's OSC and
//! DCS replies as typed text. This decoder waits a moment for the rest of a sequence.

use std::time::{Duration, Instant};

use super::event::{Event, Key};

const ESC: u8 = 0x1B;
const BELL: u8 = 0x07;
const CTRL_C: u8 = 0x03;
const PASTE_START: &[u8] = b"\x1b[200~";
const PASTE_END: &[u8] = b"\x1b[201~";

/// More than an Esc has come, so this is no key press, and the rest is worth a long wait.
const SEQUENCE_WAIT: Duration = Duration::from_secs(2);
const PASTE_WAIT: Duration = Duration::from_secs(10);
/// A longer paste or sequence loses its middle.
const MAX_PENDING_BYTES: usize = 1 << 16;

pub struct Decoder {
    /// The start of something whose end has not come yet.
    pending: Vec<u8>,
    last_input: Instant,
    escape_wait: Duration,
}

/// What is at the start of some bytes: an event, or something to drop.
struct Token {
    event: Option<Event>,
    length: usize,
}

impl Decoder {
    /// `escape_wait` is how long a lone Esc waits for the rest of a sequence.
    pub fn new(escape_wait: Duration) -> Decoder {
        Decoder {
            pending: Vec::new(),
            last_input: Instant::now(),
            escape_wait,
        }
    }

    /// How much longer unfinished input may wait for its rest. After that, feed no bytes.
    pub fn timeout(&self) -> Option<Duration> {
        Some(
            self.allowed_wait()?
                .saturating_sub(self.last_input.elapsed()),
        )
    }

    /// With no bytes, this only gives up on input that has waited too long.
    pub fn feed(&mut self, bytes: &[u8]) -> Vec<Event> {
        self.feed_after(self.last_input.elapsed(), bytes)
    }

    /// As `feed`, given how long it has been since the last bytes.
    pub fn feed_after(&mut self, pause: Duration, bytes: &[u8]) -> Vec<Event> {
        let mut events = Vec::new();
        let has_ended = match bytes.first() {
            None => self.allowed_wait().is_some_and(|wait| pause >= wait),
            // Alt sends Esc and its key together. Fingers that type one and then the other lag.
            Some(next) => {
                self.is_only_escapes() && !continues_escape(*next) && pause > self.escape_wait / 4
            }
        };
        if has_ended {
            if self.is_only_escapes() {
                events = vec![Event::Key(Key::Esc); self.pending.len()];
            }
            self.pending.clear();
        }
        if bytes.is_empty() {
            return events;
        }

        self.pending.extend(bytes);
        self.last_input = Instant::now();
        let mut used = 0;
        while let Some(token) = token(&self.pending[used..]) {
            events.extend(token.event);
            used += token.length;
        }
        self.pending.drain(..used);
        // The tail is kept, since it may hold the start of the terminator.
        let tail = self.pending.len().saturating_sub(PASTE_END.len());
        if tail > MAX_PENDING_BYTES {
            self.pending.drain(MAX_PENDING_BYTES..tail);
        }
        events
    }

    fn is_only_escapes(&self) -> bool {
        matches!(self.pending[..], [ESC] | [ESC, ESC])
    }

    fn allowed_wait(&self) -> Option<Duration> {
        if self.pending.is_empty() {
            None
        } else if self.is_only_escapes() {
            Some(self.escape_wait)
        } else if self.pending.starts_with(PASTE_START) {
            Some(PASTE_WAIT)
        } else {
            Some(SEQUENCE_WAIT)
        }
    }
}

/// Whether Esc and this byte open a sequence.
fn continues_escape(byte: u8) -> bool {
    b"[O".contains(&byte) || opens_string(byte)
}

/// OSC, DCS, APC, PM and SOS: after an Esc, each opens a text that runs up to a terminator.
fn opens_string(byte: u8) -> bool {
    b"]P_^X".contains(&byte)
}

fn key(key: Key, length: usize) -> Option<Token> {
    let event = Some(Event::Key(key));
    Some(Token { event, length })
}

fn dropped(length: usize) -> Option<Token> {
    let event = None;
    Some(Token { event, length })
}

/// Here and below, `None` means that the token is not all there yet.
fn token(bytes: &[u8]) -> Option<Token> {
    match *bytes {
        [] | [ESC] | [ESC, ESC] => None,
        _ if bytes.starts_with(PASTE_START) => paste(bytes),
        [ESC, b'[', ..] => csi(bytes, 2),
        [ESC, b'O', ..] => ss3(bytes, 2),
        [ESC, opener, ..] if opens_string(opener) => control_string(bytes, 2),
        // rxvt sends Alt with an arrow as Esc and the arrow's own sequence.
        [ESC, ESC, b'[' | b'O', ..] => with_alt(bytes),
        [ESC, ESC, ..] => key(Key::Esc, 1),
        [ESC, ..] => with_alt(bytes),
        // The same openers as single bytes (C1), from a terminal that is set to eight bits.
        [0x9B, ..] => csi(bytes, 1),
        [0x8F, ..] => ss3(bytes, 1),
        [0x90 | 0x98 | 0x9D..=0x9F, ..] => control_string(bytes, 1),
        [b'\r', b'\n' | 0, ..] => key(Key::Enter, 2),
        [b'\r' | b'\n', ..] => key(Key::Enter, 1),
        [b'\t', ..] => key(Key::Tab, 1),
        [0x08 | 0x7F, ..] => key(Key::Backspace, 1),
        [control @ 1..=26, ..] => key(Key::Ctrl(char::from(b'a' + control - 1)), 1),
        [0..0x20, ..] => dropped(1),
        _ => character(bytes),
    }
}

fn character(bytes: &[u8]) -> Option<Token> {
    let start = &bytes[..bytes.len().min(4)];
    let is_cut_short = str::from_utf8(start).is_err_and(|error| error.error_len().is_none());
    let (c, length) = match start.utf8_chunks().next()?.valid().chars().next() {
        Some(c) => (c, c.len_utf8()),
        None if is_cut_short => return None,
        // Not UTF-8, so most likely a Latin-1 terminal.
        None => (char::from(bytes[0]), 1),
    };
    if c.is_control() {
        return dropped(length);
    }
    key(Key::Char(c), length)
}

/// Esc, and then a key.
fn with_alt(bytes: &[u8]) -> Option<Token> {
    let plain = token(&bytes[1..])?;
    let length = 1 + plain.length;
    match plain.event {
        Some(Event::Key(Key::Char(c))) => key(Key::Alt(c), length),
        Some(Event::Key(Key::Backspace)) => key(Key::AltBackspace, length),
        Some(Event::Key(Key::Left)) => key(Key::WordLeft, length),
        Some(Event::Key(Key::Right)) => key(Key::WordRight, length),
        Some(Event::Key(_)) | None => dropped(length),
        // A click or a paste never comes with Alt in this way, so the Esc was a key of its own.
        Some(_) => key(Key::Esc, 1),
    }
}

/// Bracketed paste.
fn paste(bytes: &[u8]) -> Option<Token> {
    let end = memchr::memmem::find(bytes, PASTE_END)?;
    let text = String::from_utf8_lossy(&bytes[PASTE_START.len()..end]);
    Some(Token {
        event: Some(Event::Paste(text.into())),
        length: end + PASTE_END.len(),
    })
}

/// A terminal's reply, such as its colours or its name. `start` is the length of the opener.
fn control_string(bytes: &[u8], start: usize) -> Option<Token> {
    const EIGHT_BIT_TERMINATOR: u8 = 0x9C;
    for (index, byte) in bytes.iter().enumerate().skip(start) {
        match *byte {
            BELL => return dropped(index + 1),
            // In a string that was opened by Esc, this byte may be part of a UTF-8 character.
            EIGHT_BIT_TERMINATOR if start == 1 => return dropped(index + 1),
            ESC if *bytes.get(index + 1)? == b'\\' => return dropped(index + 2),
            // Another sequence, or the user, breaks it off: Alt-] looks like an opener too.
            ESC | CTRL_C => return dropped(index),
            _ => {}
        }
    }
    None
}

/// Control Sequence Introducer. `start` is the length of that.
fn csi(bytes: &[u8], start: usize) -> Option<Token> {
    match bytes[start..] {
        // The Linux console's first five function keys.
        [b'[', letter @ b'A'..=b'E', ..] => key(Key::Function(letter - b'A' + 1), start + 2),
        [b'[', _, ..] => dropped(start + 2),
        [b'['] => None,
        // The X10 mouse report, from a terminal that knows no later one.
        [b'M', ref report @ ..] => {
            let decode = |byte: u8| u16::from(byte.saturating_sub(b' '));
            let [button, column, row] = report.first_chunk()?.map(decode);
            Some(Token {
                event: mouse(button, column, row),
                length: start + 4,
            })
        }
        _ => parameters_and_final_byte(bytes, start),
    }
}

/// Single Shift 3, which the arrows and the keypad send in application mode.
fn ss3(bytes: &[u8], start: usize) -> Option<Token> {
    match bytes[start..] {
        [b'M', ..] => key(Key::Enter, start + 1),
        _ => parameters_and_final_byte(bytes, start),
    }
}

fn parameters_and_final_byte(bytes: &[u8], start: usize) -> Option<Token> {
    let is_parameter = |byte: &u8| (0x20..0x40).contains(byte);
    let end = start + bytes[start..].iter().position(|byte| !is_parameter(byte))?;
    // A control character breaks the sequence off, and counts by itself.
    if bytes[end] < 0x20 {
        return dropped(end);
    }
    Some(Token {
        event: sequence_event(&bytes[start..end], bytes[end]),
        length: end + 1,
    })
}

/// The sequences of xterm and its kin that mean something here.
fn sequence_event(parameters: &[u8], final_byte: u8) -> Option<Event> {
    const SHIFT: u16 = 2;
    const ALT: u16 = 3;
    const CTRL: u16 = 5;
    const FUNCTION_CODES: [u16; 12] = [11, 12, 13, 14, 15, 17, 18, 19, 20, 21, 23, 24];

    let parameters = str::from_utf8(parameters).ok()?;
    if let Some(report) = parameters.strip_prefix('<') {
        return match (final_byte, &numbers(report)?[..]) {
            (b'M', &[button, column, row]) => mouse(button, column, row),
            _ => None,
        };
    }
    Some(Event::Key(match (final_byte, &numbers(parameters)?[..]) {
        (b'A', [] | [1, SHIFT]) => Key::Up,
        (b'B', [] | [1, SHIFT]) => Key::Down,
        (b'C', [] | [1, SHIFT]) => Key::Right,
        (b'D', [] | [1, SHIFT]) => Key::Left,
        (b'C', [1, ALT | CTRL]) => Key::WordRight,
        (b'D', [1, ALT | CTRL]) => Key::WordLeft,
        (b'H', [] | [1, SHIFT | CTRL]) | (b'~', [1 | 7]) => Key::Home,
        (b'F', [] | [1, SHIFT | CTRL]) | (b'~', [4 | 8]) => Key::End,
        (b'P'..=b'S', []) => Key::Function(final_byte - b'P' + 1),
        (b'~', [3]) => Key::Delete,
        (b'~', [5]) => Key::PageUp,
        (b'~', [6]) => Key::PageDown,
        (b'~', [code]) => {
            let index = FUNCTION_CODES.iter().position(|known| known == code)?;
            Key::Function(index as u8 + 1)
        }
        _ => return None,
    }))
}

/// `None` unless the text is only numbers with semicolons between them.
fn numbers(text: &str) -> Option<Vec<u16>> {
    let numbers = text.split_terminator(';');
    numbers.map(|number| number.parse().ok()).collect()
}

/// Takes the column and row as the terminal counts them, from 1.
fn mouse(button: u16, column: u16, row: u16) -> Option<Event> {
    match button {
        0 => Some(Event::Click(
            column.saturating_sub(1),
            row.saturating_sub(1),
        )),
        64 => Some(Event::Wheel { down: false }),
        65 => Some(Event::Wheel { down: true }),
        _ => None,
    }
}
