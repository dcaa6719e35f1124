//! Keys and theme from `config.toml`. A mistake in it is named, and the rest still applies.

use std::collections::BTreeMap;
use std::io::ErrorKind;
use std::path::PathBuf;
use std::time::Duration;

use toml::{Spanned, Value};

use super::filter::Filter;
use super::keymap::{Action, Keymap};
use super::term::Key;
use super::theme::Theme;
use crate::source::{self, Diagnostic};

pub struct Settings {
    pub keymap: Keymap,
    pub theme: Theme,
    pub mouse: bool,
    pub has_one_menu: bool,
    pub filter: Filter,
    pub escape_wait: Duration,
}

type Sections = BTreeMap<String, BTreeMap<Spanned<String>, Value>>;

const DEFAULTS: &str = include_str!("../../assets/config.toml");
const MAX_MISTAKES: usize = 50;

impl Settings {
    /// The defaults with the user's file over them, and the mistakes in that file.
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
            has_one_menu: false,
            filter: Filter::All,
            escape_wait: Duration::ZERO,
        };
        let mistakes = settings.apply("", DEFAULTS);
        debug_assert_eq!(mistakes, []);
        settings
    }

    /// Applies a settings file over what is set, and returns its mistakes.
    pub fn apply(&mut self, file: &str, text: &str) -> Vec<Diagnostic> {
        let mistake = |line_index: usize, cause: &str| {
            Diagnostic::warning(format!("{cause}; ignored")).at(file, line_index as u32 + 1)
        };
        let mut mistakes = Vec::new();
        // The TOML parser stops at its first error, so that line is blanked and it runs again.
        let mut lines: Vec<&str> = text.lines().collect();
        while mistakes.len() < MAX_MISTAKES {
            let text = lines.join("\n");
            match toml::from_str::<Sections>(&text) {
                Ok(sections) => {
                    for (section, entries) in &sections {
                        for (key, value) in entries {
                            if let Err(cause) = self.set(section, key.get_ref(), value) {
                                mistakes.push(mistake(line_at(&text, key.span().start), &cause));
                            }
                        }
                    }
                    break;
                }
                Err(error) => {
                    let stopped_at = line_at(&text, error.span().map_or(0, |span| span.start));
                    let lines_read = lines.len().min(stopped_at + 1);
                    let Some(broken) = broken_line(&lines[..lines_read]) else {
                        break;
                    };
                    mistakes.push(mistake(broken, error.message()));
                    lines[broken] = "";
                }
            }
        }
        mistakes
    }

    fn set(&mut self, section: &str, key: &str, value: &Value) -> Result<(), String> {
        let expected = |what| format!("`{key}` takes {what}");
        match (section, key) {
            ("screen", "mouse") => self.mouse = value.as_bool().ok_or(expected("true or false"))?,
            ("screen", "one-menu") => {
                self.has_one_menu = value.as_bool().ok_or(expected("true or false"))?
            }
            ("screen", "filter") => {
                let names = "all, possible, changeable, on, modules, non-default or new";
                self.filter = value.clone().try_into().map_err(|_| expected(names))?;
            }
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

/// The index of the line that holds a byte.
fn line_at(text: &str, offset: usize) -> usize {
    let before = text.bytes().take(offset);
    before.filter(|byte| *byte == b'\n').count()
}

/// Which line to blame when parsing stopped in the last of these. An unclosed quote or bracket is
/// only noticed lines later, so a setting that is wrong by itself comes first.
fn broken_line(lines: &[&str]) -> Option<usize> {
    let is_wrong_alone = |line: &&str| {
        let opens_a_list = line.trim_end().ends_with('[');
        line.contains('=') && line.parse::<toml::Table>().is_err() && !opens_a_list
    };
    let has_content = |line: &&str| !line.trim().is_empty() && !line.trim_start().starts_with('#');
    let first_wrong = lines.iter().position(is_wrong_alone);
    first_wrong.or_else(|| lines.iter().rposition(has_content))
}
