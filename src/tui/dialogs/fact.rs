//! Typing a new fact, in a model that takes those. The dialog stays open until it is accepted.

use super::dialog::{Dialog, Reply};
use crate::tui::command::Command;
use crate::tui::session::Session;
use crate::tui::term::{Event, Key};
use crate::tui::widgets::text::message_and_notes;
use crate::tui::widgets::{LineEditor, Prompt};

#[derive(Default)]
pub struct FactDialog {
    editor: LineEditor,
    error: Option<String>,
}

impl Dialog for FactDialog {
    fn handle(&mut self, event: &Event, session: &mut Session) -> Reply {
        if *event != Event::Key(Key::Enter) {
            self.editor.handle(event);
            return Reply::Stay;
        }
        match session.workspace.add_fact(self.editor.text()) {
            Ok(option) => Reply::Close(Some(Command::SetNewFact(option))),
            Err(error) => {
                self.error = Some(message_and_notes(&error).join("; "));
                Reply::Stay
            }
        }
    }

    fn prompt(&self, session: &Session, width: usize) -> Prompt {
        let question = match session.engine().facts().and_then(|facts| facts.example()) {
            Some(example) => format!("A new fact, such as {example}"),
            None => "A new fact".into(),
        };
        Prompt::new(&question, width, session.theme()).editor(&self.editor, &self.error)
    }
}
