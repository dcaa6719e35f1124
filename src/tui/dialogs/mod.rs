//! Questions that want an answer before anything else happens, and the line that text is typed in.

use std::path::PathBuf;

use ratatui::style::Style;
use tui_input::{Input, InputRequest};

use super::app::{App, Request};
use super::editing::Proposal;
use crate::model::{Change, Goal, Kind, OptionId, Value, change_words, counted};
use crate::tui::term::input::{Event, Key};
use crate::tui::widgets::page::Page;
use crate::workspace::{SaveFormat, Unsaved};

pub enum Dialog {
    /// With what was wrong with the last try.
    Text(Purpose, LineEditor, Option<String>),
    BreakPins(Proposal, Vec<Change>),
    SaveFormat,
    /// Warnings that the user must accept for a save to go ahead.
    Save {
        warnings: Vec<String>,
        target: Target,
    },
    Quit,
    Discard(PathBuf),
    Recover(Unsaved),
    Notice(Vec<String>),
}

#[derive(Clone, Copy)]
pub enum Purpose {
    Value(OptionId),
    NewOption,
    SaveAs { format: SaveFormat, then_quit: bool },
    Open,
}

#[derive(Clone)]
pub struct Target {
    pub path: PathBuf,
    pub format: SaveFormat,
    pub then_quit: bool,
}

#[derive(Clone, Default)]
pub struct LineEditor(Input);

const MAX_LISTED: usize = 6;

impl LineEditor {
    pub fn with(text: &str) -> LineEditor {
        LineEditor(Input::new(text.into()))
    }

    pub fn text(&self) -> &str {
        self.0.value()
    }

    pub fn before_cursor(&self) -> String {
        self.text().chars().take(self.0.cursor()).collect()
    }

    /// Returns whether the event is one for editing text.
    pub fn handle(&mut self, event: &Event) -> bool {
        let request = match event {
            Event::Paste(text) => {
                let line = text
                    .trim_matches(['\r', '\n'])
                    .chars()
                    .map(|c| if c.is_control() { ' ' } else { c });
                line.take(4096)
                    .for_each(|c| _ = self.0.handle(InputRequest::InsertChar(c)));
                return true;
            }
            Event::Key(Key::Char(c)) => InputRequest::InsertChar(*c),
            Event::Key(Key::Backspace) => InputRequest::DeletePrevChar,
            Event::Key(Key::Delete | Key::Ctrl('d')) => InputRequest::DeleteNextChar,
            Event::Key(Key::Left | Key::Ctrl('b')) => InputRequest::GoToPrevChar,
            Event::Key(Key::Right | Key::Ctrl('f')) => InputRequest::GoToNextChar,
            Event::Key(Key::Home | Key::Ctrl('a')) => InputRequest::GoToStart,
            Event::Key(Key::End | Key::Ctrl('e')) => InputRequest::GoToEnd,
            Event::Key(Key::Ctrl('u')) => InputRequest::DeleteLine,
            Event::Key(Key::Ctrl('k')) => InputRequest::DeleteTillEnd,
            Event::Key(Key::Ctrl('w')) => InputRequest::DeletePrevWord,
            _ => return false,
        };
        self.0.handle(request);
        true
    }
}

impl Dialog {
    /// Whether it holds no ids, which mean nothing in another model.
    pub fn survives_a_new_model(&self) -> bool {
        !matches!(
            self,
            Dialog::Text(Purpose::Value(_), ..) | Dialog::BreakPins(..)
        )
    }

    pub fn hints(&self) -> &'static [(&'static str, &'static str)] {
        match self {
            Dialog::Text(..) => &[("enter", "accept"), ("esc", "cancel"), ("ctrl-u", "clear")],
            Dialog::BreakPins(..) => &[("y", "go ahead"), ("n", "leave it")],
            Dialog::SaveFormat => &[
                ("f", "full"),
                ("m", "minimal"),
                ("g", "fragment"),
                ("esc", "cancel"),
            ],
            Dialog::Save { .. } => &[("y", "save"), ("n", "do not"), ("a", "save elsewhere")],
            Dialog::Quit => &[("y", "save"), ("n", "discard"), ("esc", "stay")],
            Dialog::Discard(_) => &[("y", "discard and open"), ("n", "stay")],
            Dialog::Recover(_) => &[
                ("y", "restore them"),
                ("n", "discard them"),
                ("esc", "decide next time"),
            ],
            Dialog::Notice(_) => &[("enter", "go on"), ("q", "quit")],
        }
    }
}

impl App {
    pub fn dialog_text(&self, dialog: &Dialog, width: usize) -> Page<'_> {
        let (engine, theme, file) = (
            self.engine(),
            &self.settings.theme,
            &self.workspace.project.config_name,
        );
        let (question, details): (String, Vec<String>) = match dialog {
            Dialog::Text(purpose, _, fault) => {
                let question = match purpose {
                    Purpose::Value(option) => {
                        let listed: Vec<String> = engine
                            .listed_values(*option)
                            .iter()
                            .map(Value::to_string)
                            .collect();
                        let listed = (!listed.is_empty())
                            .then(|| format!("; tab goes through {}", listed.join(", ")));
                        let range = engine
                            .range(*option)
                            .map(|(low, high)| format!(", {low} to {high}"))
                            .or(listed)
                            .unwrap_or_default();
                        format!(
                            "{} ({}{range})",
                            engine.prompt(*option).unwrap_or(engine.name(*option)),
                            engine.kind(*option).name()
                        )
                    }
                    Purpose::NewOption => engine
                        .facts()
                        .and_then(|facts| facts.example())
                        .map(|example| format!("A new fact, such as {example}"))
                        .unwrap_or_default(),
                    Purpose::SaveAs { .. } => "Save as".into(),
                    Purpose::Open => "Open".into(),
                };
                (question, fault.iter().cloned().collect())
            }
            Dialog::BreakPins(proposal, broken) => (
                format!("{} would undo what you set. Go ahead?", proposal.words),
                broken
                    .iter()
                    .map(|change| change_words(engine, change))
                    .collect(),
            ),
            Dialog::SaveFormat => (
                "Save everything, only what differs from the defaults, or only your changes?"
                    .into(),
                Vec::new(),
            ),
            Dialog::Save { warnings, .. } => ("Save all the same?".into(), warnings.clone()),
            Dialog::Quit => (format!("Save {file} before quitting?"), Vec::new()),
            Dialog::Discard(_) => (
                format!("Your changes to {file} are not saved. Discard them?"),
                Vec::new(),
            ),
            Dialog::Recover(unsaved) => {
                let names = unsaved.names();
                (
                    format!(
                        "An earlier run ended with {} to {file}. Restore?",
                        counted(names.len(), "unsaved edit")
                    ),
                    vec![names.join(" ")],
                )
            }
            Dialog::Notice(lines) => ("Before you change anything".into(), lines.clone()),
        };
        let mut page = Page::new(width, theme);
        page.text(&question, 0, theme.heading);
        let style = if matches!(dialog, Dialog::Recover(_)) {
            Style::new()
        } else {
            theme.bad
        };
        details
            .iter()
            .take(MAX_LISTED)
            .for_each(|detail| page.text(detail, 2, style));
        if details.len() > MAX_LISTED {
            page.text(
                &format!("and {} more", details.len() - MAX_LISTED),
                2,
                style,
            );
        }
        page
    }

    pub fn answer_dialog(&mut self, event: &Event) -> Option<Request> {
        if let Some(Dialog::Text(_, editor, _)) = self.dialogs.last_mut()
            && editor.handle(event)
        {
            return None;
        }
        let Event::Key(key) = event else { return None };
        let letter = if let Key::Char(c) = key {
            c.to_ascii_lowercase()
        } else {
            '\0'
        };
        match (self.dialogs.pop()?, *key, letter) {
            (Dialog::Text(purpose, editor, _), Key::Enter, _) => {
                return self.accept(purpose, editor);
            }
            (
                Dialog::Text(Purpose::Value(option), editor, _),
                Key::Tab | Key::Down | Key::Up,
                _,
            ) => {
                let mut listed = self.engine().listed_values(option);
                if *key == Key::Up {
                    listed.reverse();
                }
                let next = listed
                    .iter()
                    .skip_while(|value| value.as_str() != editor.text())
                    .nth(1)
                    .or(listed.first());
                let editor = next.map_or(editor, |value| LineEditor::with(value.as_str()));
                self.dialogs
                    .push(Dialog::Text(Purpose::Value(option), editor, None));
            }
            (Dialog::BreakPins(proposal, _), _, 'y') => self.carry_out(proposal),
            (Dialog::SaveFormat, _, 'f') => {
                self.ask_for_file_to_save(SaveFormat::Full, false, None)
            }
            (Dialog::SaveFormat, _, 'm') => {
                self.ask_for_file_to_save(SaveFormat::Minimal, false, None)
            }
            (Dialog::SaveFormat, _, 'g') => {
                self.ask_for_file_to_save(SaveFormat::Fragment, false, None)
            }
            (Dialog::Save { target, .. }, _, 'y') => return self.write(target),
            (Dialog::Save { target, .. }, _, 'a') => {
                self.ask_for_file_to_save(target.format, target.then_quit, None)
            }
            (Dialog::Quit, _, 'y') => return self.save(true),
            (Dialog::Quit, _, 'n') | (Dialog::Notice(_), _, 'q') => return Some(self.leave()),
            (Dialog::Discard(path), _, 'y') => self.open_file(&path),
            (Dialog::Recover(unsaved), _, 'y' | 'n') => {
                self.settle_recovery((letter == 'y').then_some(&unsaved))
            }
            (Dialog::Notice(_), Key::Enter, _) | (_, Key::Esc | Key::Ctrl('c'), _) => {}
            (Dialog::BreakPins(..) | Dialog::Save { .. } | Dialog::Discard(_), _, 'n') => {}
            (dialog, ..) => self.dialogs.push(dialog),
        }
        None
    }

    fn accept(&mut self, purpose: Purpose, editor: LineEditor) -> Option<Request> {
        let path = expand_home(editor.text().trim());
        match purpose {
            Purpose::Value(option) => {
                let engine = self.engine();
                // Quotes that are typed into a string belong to it.
                let text = if matches!(engine.kind(option), Kind::String | Kind::BoolData) {
                    engine.spell(option, &Value::text(editor.text()))
                } else {
                    editor.text().into()
                };
                match engine.parse_value(option, &text) {
                    Ok(value) => self.ask_for(Goal::new(option, value)),
                    Err(fault) => self
                        .dialogs
                        .push(Dialog::Text(purpose, editor, Some(fault))),
                }
            }
            Purpose::NewOption => {
                if let Err(error) = self.add_option(editor.text()) {
                    let fault = [&[error.message().to_owned()], error.notes()]
                        .concat()
                        .join("; ");
                    self.dialogs
                        .push(Dialog::Text(purpose, editor, Some(fault)));
                }
            }
            _ if editor.text().trim().is_empty() => self.dialogs.push(Dialog::Text(
                purpose,
                editor,
                Some("a file name is needed".into()),
            )),
            Purpose::SaveAs { format, then_quit } => {
                return self.save_to(Target {
                    path,
                    format,
                    then_quit,
                });
            }
            Purpose::Open
                if self.summary.changed.is_empty()
                    && self.workspace.package_changes().is_empty() =>
            {
                self.open_file(&path)
            }
            Purpose::Open => self.dialogs.push(Dialog::Discard(path)),
        }
        None
    }
}

fn expand_home(path: &str) -> PathBuf {
    path.strip_prefix("~/")
        .zip(std::env::home_dir())
        .map_or(path.into(), |(rest, home)| home.join(rest))
}
