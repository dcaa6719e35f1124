//! Styles and glyphs, within what the terminal can show.

use ratatui::style::{Color, Modifier, Style};

#[derive(Clone, Default)]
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
    pub vertical: &'static str,
    pub horizontal: &'static str,
    pub separator: &'static str,
    pub ellipsis: &'static str,
}

const COLOURS: [&str; 8] = [
    "black", "red", "green", "yellow", "blue", "magenta", "cyan", "white",
];

impl Theme {
    /// What the environment says of the terminal. The styles are still to be set.
    pub fn for_terminal(variable: impl Fn(&str) -> Option<String>) -> Theme {
        let set = |name| variable(name).filter(|value| !value.is_empty());
        let locale = set("LC_ALL")
            .or_else(|| set("LC_CTYPE"))
            .or_else(|| set("LANG"))
            .unwrap_or_default()
            .to_lowercase();
        let is_plain = set("TERM").is_some_and(|name| {
            name.starts_with("vt") && name[2..].starts_with(|c: char| c.is_ascii_digit())
        });
        let is_utf8 = locale.contains("utf-8") || locale.contains("utf8");
        Theme {
            is_ascii: is_plain || !is_utf8,
            has_colour: !is_plain && set("NO_COLOR").is_none(),
            ..Theme::default()
        }
    }

    /// Only such as every console font has.
    pub fn glyphs(&self) -> &'static Glyphs {
        match self.is_ascii {
            true => &Glyphs {
                folded: "+",
                unfolded: "-",
                vertical: "|",
                horizontal: "-",
                separator: " | ",
                ellipsis: "~",
            },
            false => &Glyphs {
                folded: "►",
                unfolded: "▼",
                vertical: "│",
                horizontal: "─",
                separator: " · ",
                ellipsis: "…",
            },
        }
    }

    pub fn set(&mut self, role: &str, words: &str) -> Result<(), String> {
        let style = words
            .split_whitespace()
            .try_fold(Style::new(), |style, word| self.add(style, word))?;
        *match role {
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
        } = style;
        Ok(())
    }

    fn add(&self, style: Style, word: &str) -> Result<Style, String> {
        let modifier = match word {
            "bold" => Modifier::BOLD,
            "dim" => Modifier::DIM,
            "underline" => Modifier::UNDERLINED,
            "reverse" => Modifier::REVERSED,
            _ => {
                let name = word.strip_prefix("on-").unwrap_or(word);
                let index = COLOURS
                    .iter()
                    .position(|colour| *colour == name)
                    .map(|index| index as u8)
                    .or(name.parse().ok());
                let colour = Color::Indexed(
                    index.ok_or_else(|| format!("`{word}` is not a style or a colour"))?,
                );
                return Ok(match (self.has_colour, name == word) {
                    (false, _) => style,
                    (true, true) => style.fg(colour),
                    (true, false) => style.bg(colour),
                });
            }
        };
        Ok(style.add_modifier(modifier))
    }
}
