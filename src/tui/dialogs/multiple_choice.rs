//! A question that is answered with one key. Its keys and its hints come from the same list.

use ratatui::style::Style;

use super::dialog::{Dialog, Reply};
use crate::tui::command::Command;
use crate::tui::session::Session;
use crate::tui::term::{Event, Key};
use crate::tui::widgets::{Hint, Prompt};

#[derive(Default)]
pub struct MultipleChoice {
    question: String,
    details: Vec<String>,
    warnings: Vec<String>,
    answers: Vec<Answer>,
    holds_ids: bool,
    /// How many of the warnings have been scrolled past.
    scrolled: usize,
}

struct Answer {
    key: Key,
    label: &'static str,
    command: Option<Command>,
}

impl MultipleChoice {
    pub fn new(question: impl Into<String>) -> MultipleChoice {
        MultipleChoice {
            question: question.into(),
            ..MultipleChoice::default()
        }
    }

    pub fn details(self, details: Vec<String>) -> MultipleChoice {
        MultipleChoice { details, ..self }
    }

    pub fn warnings(self, warnings: Vec<String>) -> MultipleChoice {
        MultipleChoice { warnings, ..self }
    }

    /// Says that a command holds ids of the model.
    pub fn holding_ids(mut self) -> MultipleChoice {
        self.holds_ids = true;
        self
    }

    /// Adds an answer that runs a command. The letter is taken in either case.
    pub fn answer(self, letter: char, label: &'static str, command: Command) -> MultipleChoice {
        self.with(Key::Char(letter), label, Some(command))
    }

    /// Adds an answer that only closes the dialog.
    pub fn dismiss(self, key: Key, label: &'static str) -> MultipleChoice {
        self.with(key, label, None)
    }

    fn with(mut self, key: Key, label: &'static str, command: Option<Command>) -> MultipleChoice {
        self.answers.push(Answer {
            key,
            label,
            command,
        });
        self
    }
}

impl Dialog for MultipleChoice {
    fn handle(&mut self, event: &Event, _: &mut Session) -> Reply {
        let key = match *event {
            Event::Key(Key::Char(letter)) => Key::Char(letter.to_ascii_lowercase()),
            Event::Key(Key::Down) => {
                self.scrolled = (self.scrolled + 1)
                    .min(self.warnings.len().saturating_sub(Prompt::MAX_DETAILS));
                return Reply::Stay;
            }
            Event::Key(Key::Up) => {
                self.scrolled = self.scrolled.saturating_sub(1);
                return Reply::Stay;
            }
            Event::Key(key) => key,
            _ => return Reply::Stay,
        };
        match self.answers.iter_mut().find(|answer| answer.key == key) {
            Some(answer) => Reply::Close(answer.command.take()),
            None => Reply::Stay,
        }
    }

    fn prompt(&self, session: &Session, width: usize) -> Prompt {
        Prompt::new(&self.question, width, session.theme())
            .details(&self.details, Style::new())
            .details(&self.warnings[self.scrolled..], session.theme().bad)
    }

    fn hints(&self) -> Vec<Hint> {
        let hint = |answer: &Answer| Hint::new(answer.key.name(), answer.label);
        self.answers.iter().map(hint).collect()
    }

    fn holds_ids(&self) -> bool {
        self.holds_ids
    }
}
