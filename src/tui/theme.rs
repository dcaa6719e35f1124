//! Styles and glyphs, within what the terminal can show. No meaning rests on colour alone.

use ratatui::style::{Color, Style};
use ratatui::symbols::border;
use ratatui::widgets::{Block, Borders};

#[derive(Clone, Copy, Default)]
pub struct Theme {
    pub bar: Style,
    pub cursor: Style,
    pub heading: Style,
    pub faint: Style,
    pub name: Style,
    pub key: Style,
    pub good: Style,
    pub bad: Style,
    pub changed: Style,
    pub is_ascii: bool,
    pub has_colour: bool,
}

pub struct Glyphs {
    pub folded: &'static str,
    pub unfolded: &'static str,
    pub separator: &'static str,
    pub ellipsis: &'static str,
    vertical: &'static str,
    horizontal: &'static str,
}

const ASCII: Glyphs = Glyphs {
    folded: "+",
    unfolded: "-",
    separator: " | ",
    ellipsis: "~",
    vertical: "|",
    horizontal: "-",
};

/// Only characters that every console font has.
const UNICODE: Glyphs = Glyphs {
    folded: "►",
    unfolded: "▼",
    separator: " · ",
    ellipsis: "…",
    vertical: "│",
    horizontal: "─",
};

/// In the order of their numbers.
const COLOURS: [&str; 8] = [
    "black", "red", "green", "yellow", "blue", "magenta", "cyan", "white",
];

impl Theme {
    /// What the environment says of the terminal. The styles are still to be set.
    pub fn for_terminal(variable: impl Fn(&str) -> Option<String>) -> Theme {
        let non_empty = |name| variable(name).filter(|value| !value.is_empty());
        let locale = ["LC_ALL", "LC_CTYPE", "LANG"]
            .into_iter()
            .find_map(non_empty);
        let locale = locale.unwrap_or_default().to_lowercase();
        let is_utf8 = locale.contains("utf-8") || locale.contains("utf8");
        // A vt100, a vt220 and their like have neither colour nor Unicode.
        let terminal = non_empty("TERM").unwrap_or_default();
        let is_dec = terminal
            .strip_prefix("vt")
            .is_some_and(|model| model.starts_with(|c: char| c.is_ascii_digit()));
        Theme {
            is_ascii: is_dec || !is_utf8,
            has_colour: !is_dec && non_empty("NO_COLOR").is_none(),
            ..Theme::default()
        }
    }

    pub fn glyphs(&self) -> &'static Glyphs {
        if self.is_ascii { &ASCII } else { &UNICODE }
    }

    /// A block with a line along its left or its top.
    pub fn rule(&self, side: Borders) -> Block<'static> {
        Block::new().borders(side).border_set(border::Set {
            vertical_left: self.glyphs().vertical,
            horizontal_top: self.glyphs().horizontal,
            ..border::EMPTY
        })
    }

    /// Sets a style from its line in the settings, such as `bad = "bold red"`.
    pub fn set(&mut self, role: &str, words: &str) -> Result<(), String> {
        let mut style = Style::new();
        for word in words.split_whitespace() {
            style = style.patch(self.parse_word(word)?);
        }
        let slot = match role {
            "bar" => &mut self.bar,
            "cursor" => &mut self.cursor,
            "heading" => &mut self.heading,
            "faint" => &mut self.faint,
            "name" => &mut self.name,
            "key" => &mut self.key,
            "good" => &mut self.good,
            "bad" => &mut self.bad,
            "changed" => &mut self.changed,
            _ => return Err(format!("`{role}` is not a part of the theme")),
        };
        *slot = style;
        Ok(())
    }

    fn parse_word(&self, word: &str) -> Result<Style, String> {
        let plain = Style::new();
        let background = word.strip_prefix("on-");
        Ok(match (word, parse_colour(background.unwrap_or(word))) {
            ("bold", _) => plain.bold(),
            ("dim", _) => plain.dim(),
            ("underline", _) => plain.underlined(),
            ("reverse", _) => plain.reversed(),
            (_, None) => return Err(format!("`{word}` is not a style or a colour")),
            (_, Some(_)) if !self.has_colour => plain,
            (_, Some(colour)) if background.is_some() => plain.bg(colour),
            (_, Some(colour)) => plain.fg(colour),
        })
    }
}

fn parse_colour(name: &str) -> Option<Color> {
    let index = match COLOURS.iter().position(|colour| *colour == name) {
        Some(index) => index as u8,
        None => name.parse().ok()?,
    };
    Some(Color::Indexed(index))
}
