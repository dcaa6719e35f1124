//! Keys and theme from `config.toml`. A mistake in it is named, and the rest still applies.

use std::collections::BTreeMap;
use std::io::ErrorKind;
use std::path::PathBuf;
use std::time::Duration;

use toml::{Spanned, Value};

use super::keymap::{Action, Keymap};
use super::theme::Theme;
use crate::source::{self, Diagnostic};
use crate::tui::term::input::Key;

pub struct Settings {
    pub keymap: Keymap,
    pub theme: Theme,
    pub mouse: bool,
    pub escape_wait: Duration,
}

type Sections = BTreeMap<String, BTreeMap<Spanned<String>, Value>>;

const DEFAULTS: &str = include_str!("../../assets/config.toml");
const MAX_MISTAKES: usize = 50;

impl Settings {
    pub fn load(path: Option<PathBuf>) -> (Settings, Vec<Diagnostic>) {
        let mut settings = Settings::defaults(Theme::for_terminal(|name| std::env::var(name).ok()));
        let mistakes = match path.map(|path| (source::read(&path), path)) {
            Some((Ok(text), path)) => settings.apply(&path.display().to_string(), &text),
            Some((Err(cause), path)) if cause.kind() != ErrorKind::NotFound => {
                vec![Diagnostic::io("read", &path, &cause)]
            }
            _ => Vec::new(),
        };
        (settings, mistakes)
    }

    pub fn defaults(theme: Theme) -> Settings {
        let mut settings = Settings {
            keymap: Keymap::default(),
            theme,
            mouse: true,
            escape_wait: Duration::ZERO,
        };
        let mistakes = settings.apply("", DEFAULTS);
        debug_assert_eq!(mistakes, []);
        settings
    }

    pub fn apply(&mut self, file: &str, text: &str) -> Vec<Diagnostic> {
        let mut lines: Vec<&str> = text.lines().collect();
        let mut mistakes = Vec::new();
        while mistakes.len() < MAX_MISTAKES {
            let text = lines.join("\n");
            let line_at = |offset: usize| {
                text.bytes()
                    .take(offset)
                    .filter(|byte| *byte == b'\n')
                    .count()
            };
            let mistake = |offset, fault: &str| {
                Diagnostic::warning(format!("{fault}; ignored"))
                    .at(file, line_at(offset) as u32 + 1)
            };
            match toml::from_str::<Sections>(&text) {
                Ok(sections) => {
                    let entries = sections.iter().flat_map(|(section, entries)| {
                        entries.iter().map(move |entry| (section, entry))
                    });
                    let faults = entries.filter_map(|(section, (key, value))| {
                        Some((
                            key.span().start,
                            self.set(section, key.get_ref(), value).err()?,
                        ))
                    });
                    mistakes.extend(faults.map(|(offset, fault)| mistake(offset, &fault)));
                    break;
                }
                Err(error) => {
                    // Reading goes on without the line, or without the one that left something open.
                    let offset = error.span().map_or(0, |span| span.start);
                    let is_faulty = |line: &&str| {
                        !line.trim().is_empty() && !line.trim_start().starts_with('#')
                    };
                    let upto = lines.len().min(line_at(offset) + 1);
                    let is_broken_alone = |line: &&str| {
                        line.contains('=')
                            && line.parse::<toml::Table>().is_err()
                            && !line.trim_end().ends_with('[')
                    };
                    let Some(culprit) = lines[..upto]
                        .iter()
                        .position(is_broken_alone)
                        .or(lines[..upto].iter().rposition(is_faulty))
                    else {
                        break;
                    };
                    mistakes.push(
                        Diagnostic::warning(format!("{}; ignored", error.message()))
                            .at(file, culprit as u32 + 1),
                    );
                    lines[culprit] = "";
                }
            }
        }
        mistakes
    }

    fn set(&mut self, section: &str, key: &str, value: &Value) -> Result<(), String> {
        let expected = |what| format!("`{key}` takes {what}");
        match (section, key) {
            ("screen", "mouse") => self.mouse = value.as_bool().ok_or(expected("true or false"))?,
            ("screen", "ascii") => {
                self.theme.is_ascii |= value.as_bool().ok_or(expected("true or false"))?
            }
            ("screen", "escape-wait-ms") => {
                let time = value
                    .as_integer()
                    .filter(|time| (0..=5000).contains(time))
                    .ok_or(expected("a number up to 5000"))?;
                self.escape_wait = Duration::from_millis(time as u64);
            }
            ("theme", role) => self
                .theme
                .set(role, value.as_str().ok_or(expected("a string"))?)?,
            ("keys", name) => {
                let action: Action = Value::from(name)
                    .try_into()
                    .map_err(|_| format!("`{name}` is not an action"))?;
                let names = value
                    .as_array()
                    .map_or(std::slice::from_ref(value), Vec::as_slice);
                let keys = names.iter().map(|name| {
                    name.as_str()
                        .and_then(Key::parse)
                        .ok_or(format!("{name} is not a key"))
                });
                self.keymap.bind(action, keys.collect::<Result<_, _>>()?);
            }
            _ => return Err(format!("there is no setting `{key}` in [{section}]")),
        }
        Ok(())
    }
}
