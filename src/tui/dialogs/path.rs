//! Typing the name of a file to open or to save to. A leading `~/` is the home folder, Tab
//! completes, and typing replaces the name that is offered.

use std::path::{Path, PathBuf};

use super::dialog::{Dialog, Reply};
use crate::model::abridged;
use crate::source::{Diagnostic, decode_name};
use crate::tui::command::{AfterSave, Command, SaveTarget};
use crate::tui::session::Session;
use crate::tui::term::{Event, Key};
use crate::tui::widgets::text::message_and_notes;
use crate::tui::widgets::{Hint, LineEditor, Prompt};
use crate::workspace::SaveFormat;

const MAX_CANDIDATES: usize = 12;

pub struct PathDialog {
    purpose: Purpose,
    editor: LineEditor,
    /// What was wrong with the last try.
    error: Option<String>,
    /// The names that the last Tab could not choose between.
    candidates: Vec<String>,
    /// No key has been pressed yet, so the text is only an offer.
    is_offer: bool,
}

enum Purpose {
    Open,
    Compare,
    Fragment,
    Machine,
    Save(SaveFormat, AfterSave),
}

impl PathDialog {
    pub fn open(suggestion: &Path) -> PathDialog {
        PathDialog::new(Purpose::Open, suggestion)
    }

    pub fn comparison(suggestion: &Path) -> PathDialog {
        PathDialog::new(Purpose::Compare, suggestion)
    }

    pub fn fragment(suggestion: &Path) -> PathDialog {
        PathDialog::new(Purpose::Fragment, suggestion)
    }

    pub fn machine() -> PathDialog {
        PathDialog::new(Purpose::Machine, "".as_ref())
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
        // It is the user's own text now, and needs correcting.
        self.is_offer = false;
        self
    }

    fn new(purpose: Purpose, suggestion: &Path) -> PathDialog {
        PathDialog {
            purpose,
            editor: LineEditor::new(&suggestion.to_string_lossy()),
            error: None,
            candidates: Vec::new(),
            is_offer: true,
        }
    }

    /// Adds what all the files that start with the text have in common.
    fn complete(&mut self) {
        let typed = self.editor.text();
        let (folder, start) = typed.split_at(typed.rfind('/').map_or(0, |slash| slash + 1));
        let entries = std::fs::read_dir(Path::new(".").join(expand_home(folder)));
        let mut names = Vec::new();
        for entry in entries.into_iter().flatten().flatten() {
            let name = entry.file_name().into_string().unwrap_or_default();
            if !name.is_empty() && name.starts_with(start) {
                names.push(name + if entry.path().is_dir() { "/" } else { "" });
            }
        }
        names.sort();
        if let (Some(first), Some(last)) = (names.first(), names.last()) {
            let shared = first.chars().zip(last.chars()).take_while(|(a, b)| a == b);
            let shared: String = shared.map(|(letter, _)| letter).collect();
            self.editor = LineEditor::new(&format!("{folder}{shared}"));
        }
        if names.len() > 1 {
            self.candidates = vec![abridged(names.iter(), MAX_CANDIDATES, "  ")];
        }
    }
}

impl Dialog for PathDialog {
    fn handle(&mut self, event: &Event, _: &mut Session) -> Reply {
        let is_text = matches!(event, Event::Key(Key::Char(_)) | Event::Paste(_));
        if std::mem::take(&mut self.is_offer) && is_text {
            self.editor = LineEditor::default();
        }
        self.candidates.clear();
        if *event == Event::Key(Key::Tab) {
            self.complete();
        }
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
            Purpose::Compare => Command::CompareWithFile(path),
            Purpose::Fragment => Command::TakeFragment(path),
            Purpose::Machine => Command::ChooseMachine(Some(decode_name(&path))),
            Purpose::Save(format, then) => Command::Save(SaveTarget { path, format, then }),
        }))
    }

    fn prompt(&self, session: &Session, width: usize) -> Prompt {
        let question = match self.purpose {
            Purpose::Open => "Open",
            Purpose::Compare => "Compare with",
            Purpose::Fragment => "Take the lines of",
            Purpose::Machine => "A description, a board or ssh:HOST",
            Purpose::Save(..) => "Save as",
        };
        Prompt::new(question, width, session.theme())
            .details(&self.candidates, session.theme().faint)
            .editor(&self.editor, &self.error)
    }

    fn hints(&self) -> Vec<Hint> {
        vec![
            Hint::new("enter", "accept"),
            Hint::new("tab", "complete"),
            Hint::new("esc", "cancel"),
        ]
    }
}

fn expand_home(path: &str) -> PathBuf {
    match (path.strip_prefix("~/"), std::env::home_dir()) {
        (Some(rest), Some(home)) => home.join(rest),
        _ => path.into(),
    }
}
