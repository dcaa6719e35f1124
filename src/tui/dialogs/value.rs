//! Typing the value of a number or a string. The dialog stays open until the value is well formed.

use super::dialog::{Dialog, Reply};
use crate::model::{Engine, Goal, Kind, OptionId, Value};
use crate::tui::command::Command;
use crate::tui::session::Session;
use crate::tui::term::{Event, Key};
use crate::tui::widgets::{LineEditor, Prompt};
use crate::workspace::lacks_value;

pub struct ValueDialog {
    option: OptionId,
    editor: LineEditor,
    error: Option<String>,
}

impl ValueDialog {
    pub fn new(option: OptionId, text: &str) -> ValueDialog {
        ValueDialog {
            option,
            editor: LineEditor::new(text),
            error: None,
        }
    }

    fn parse(&self, engine: &dyn Engine) -> Result<Value, String> {
        let typed = self.editor.text();
        match engine.kind(self.option) {
            // Quotes that are typed into a string belong to it, so it is quoted as a whole.
            Kind::String | Kind::BoolData => {
                let quoted = engine.spell(self.option, &Value::text(typed));
                engine.parse_value(self.option, &quoted)
            }
            _ => engine.parse_value(self.option, typed),
        }
    }

    /// Replaces the text by the value that follows it in `values`, or else by the first.
    fn cycle(&mut self, values: impl Iterator<Item = Value>) {
        let values: Vec<Value> = values.collect();
        let is_typed = |value: &Value| value.as_str() == self.editor.text();
        let next = values.iter().position(is_typed).map_or(0, |at| at + 1);
        if let Some(value) = values.get(next).or(values.first()) {
            self.editor = LineEditor::new(value.as_str());
        }
        self.error = None;
    }
}

impl Dialog for ValueDialog {
    fn handle(&mut self, event: &Event, session: &mut Session) -> Reply {
        let engine = session.engine();
        let listed = engine.listed_values(self.option).into_iter();
        match event {
            Event::Key(Key::Enter) => match self.parse(engine) {
                Ok(value) => {
                    let goal = Goal::new(self.option, value);
                    return Reply::Close(Some(Command::Set(goal)));
                }
                Err(error) => self.error = Some(error),
            },
            Event::Key(Key::Tab | Key::Down) => self.cycle(listed),
            Event::Key(Key::Up) => self.cycle(listed.rev()),
            _ => {
                self.editor.handle(event);
            }
        }
        Reply::Stay
    }

    fn prompt(&self, session: &Session, width: usize) -> Prompt {
        let (engine, option) = (session.engine(), self.option);
        let listed = engine.listed_values(option);
        let listed: Vec<&str> = listed.iter().map(Value::as_str).collect();
        let allowed = match engine.range(option) {
            Some((low, high)) => format!(", {low} to {high}"),
            None if listed.is_empty() => String::new(),
            None => format!("; tab goes through {}", listed.join(", ")),
        };
        let prompt = engine.prompt(option).unwrap_or(engine.name(option));
        let mut question = format!("{prompt} ({}{allowed})", engine.kind(option).name());
        if lacks_value(engine, option) {
            question = format!("{} needs a value: {question}", engine.name(option));
        }
        Prompt::new(&question, width, session.theme()).editor(&self.editor, &self.error)
    }

    fn holds_ids(&self) -> bool {
        true
    }
}
