//! Typing the name of a file to open or to save to. A leading `~/` is the home folder.

use std::path::{Path, PathBuf};

use super::dialog::{Dialog, Reply};
use crate::source::Diagnostic;
use crate::tui::command::{AfterSave, Command, SaveTarget};
use crate::tui::session::Session;
use crate::tui::term::{Event, Key};
use crate::tui::widgets::text::message_and_notes;
use crate::tui::widgets::{LineEditor, Prompt};
use crate::workspace::SaveFormat;

pub struct PathDialog {
    purpose: Purpose,
    editor: LineEditor,
    error: Option<String>,
}

enum Purpose {
    Open,
    Save(SaveFormat, AfterSave),
}

impl PathDialog {
    pub fn open(suggestion: &Path) -> PathDialog {
        PathDialog::new(Purpose::Open, suggestion)
    }

    /// Suggests the open file, or for a part of it the usual name beside that.
    pub fn save_as(session: &Session, format: SaveFormat, then: AfterSave) -> PathDialog {
        let open_file = Path::new(session.file_name());
        let [minimal, fragment] = session.workspace.project.export_names();
        let suggestion = match format {
            SaveFormat::Full => open_file.to_owned(),
            SaveFormat::Minimal => open_file.with_file_name(minimal),
            SaveFormat::Fragment => open_file.with_file_name(fragment),
        };
        PathDialog::new(Purpose::Save(format, then), &suggestion)
    }

    /// Shows why the last try failed.
    pub fn after_error(mut self, error: &Diagnostic) -> PathDialog {
        self.error = Some(message_and_notes(error).join("; "));
        self
    }

    fn new(purpose: Purpose, suggestion: &Path) -> PathDialog {
        PathDialog {
            purpose,
            editor: LineEditor::new(&suggestion.to_string_lossy()),
            error: None,
        }
    }
}

impl Dialog for PathDialog {
    fn handle(&mut self, event: &Event, _: &mut Session) -> Reply {
        if *event != Event::Key(Key::Enter) {
            self.editor.handle(event);
            return Reply::Stay;
        }
        let typed = self.editor.text().trim();
        if typed.is_empty() {
            self.error = Some("a file name is needed".into());
            return Reply::Stay;
        }
        let path = expand_home(typed);
        Reply::Close(Some(match self.purpose {
            Purpose::Open => Command::Open(path),
            Purpose::Save(format, then) => Command::Save(SaveTarget { path, format, then }),
        }))
    }

    fn prompt(&self, session: &Session, width: usize) -> Prompt {
        let question = match self.purpose {
            Purpose::Open => "Open",
            Purpose::Save(..) => "Save as",
        };
        Prompt::new(question, width, session.theme()).editor(&self.editor, &self.error)
    }
}

fn expand_home(path: &str) -> PathBuf {
    match (path.strip_prefix("~/"), std::env::home_dir()) {
        (Some(rest), Some(home)) => home.join(rest),
        _ => path.into(),
    }
}
