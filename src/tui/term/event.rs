//! Keys, clicks and pastes, and the names that keys have in the settings and the hints.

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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Key {
    Char(char),
    Ctrl(char),
    Alt(char),
    Enter,
    Esc,
    Tab,
    Backspace,
    AltBackspace,
    Delete,
    Up,
    Down,
    Left,
    Right,
    /// Left with Alt or Ctrl: terminals differ in which of them they pass on.
    WordLeft,
    WordRight,
    Home,
    End,
    PageUp,
    PageDown,
    Function(u8),
}

const NAMES: [(&str, Key); 17] = [
    ("space", Key::Char(' ')),
    ("enter", Key::Enter),
    ("esc", Key::Esc),
    ("tab", Key::Tab),
    ("backspace", Key::Backspace),
    ("alt-backspace", Key::AltBackspace),
    ("delete", Key::Delete),
    ("up", Key::Up),
    ("down", Key::Down),
    ("left", Key::Left),
    ("right", Key::Right),
    ("alt-left", Key::WordLeft),
    ("alt-right", Key::WordRight),
    ("home", Key::Home),
    ("end", Key::End),
    ("pageup", Key::PageUp),
    ("pagedown", Key::PageDown),
];

impl Key {
    /// The reverse of [`Key::name`]. Case matters only in a name that is one character.
    pub fn parse(name: &str) -> Option<Key> {
        if let Ok(c) = name.parse::<char>() {
            return (!c.is_control()).then_some(Key::Char(c));
        }
        let name = name.to_lowercase();
        if let Some((_, key)) = NAMES.iter().find(|(known, _)| *known == name) {
            return Some(*key);
        }
        let letter_after = |prefix| {
            let letter: char = name.strip_prefix(prefix)?.parse().ok()?;
            letter.is_ascii_lowercase().then_some(letter)
        };
        if let Some(letter) = letter_after("ctrl-") {
            return Some(Key::Ctrl(letter));
        }
        if let Some(letter) = letter_after("alt-") {
            return Some(Key::Alt(letter));
        }
        let number = name.strip_prefix('f')?.parse().ok()?;
        (1..=12).contains(&number).then_some(Key::Function(number))
    }

    pub fn name(self) -> String {
        if let Some((name, _)) = NAMES.iter().find(|(_, key)| *key == self) {
            return name.to_string();
        }
        match self {
            Key::Char(c) => c.into(),
            Key::Ctrl(letter) => format!("ctrl-{letter}"),
            Key::Alt(letter) => format!("alt-{letter}"),
            Key::Function(number) => format!("f{number}"),
            _ => format!("{self:?}"),
        }
    }
}
