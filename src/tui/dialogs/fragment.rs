//! Picking the fragment for edits that have no line yet.

use ratatui::style::Style;

use super::dialog::{Dialog, Reply};
use crate::model::abridged;
use crate::tui::command::{Command, WriteBack};
use crate::tui::session::Session;
use crate::tui::term::{Event, Key};
use crate::tui::widgets::{Hint, LineEditor, Prompt};
use crate::workspace::fragments::builds::OpenBuild;

const MAX_NAMED: usize = 3;

pub struct FragmentDialog {
    question: String,
    /// The last to be merged comes first, as it is mostly the build's own.
    rows: Vec<Row>,
    editor: LineEditor,
    /// Among the rows that have the typed text.
    selected: usize,
    wish: WriteBack,
}

struct Row {
    file: usize,
    name: String,
    sharing: String,
}

impl FragmentDialog {
    pub fn new(build: &OpenBuild, edits: &[String], wish: WriteBack) -> FragmentDialog {
        let mut rows = Vec::new();
        for (file, name, others) in build.files().into_iter().rev() {
            let sharing = match others.is_empty() {
                true => "only this build".into(),
                false => format!("also {}", abridged(others.iter(), MAX_NAMED, ", ")),
            };
            rows.push(Row {
                file,
                name: name.into(),
                sharing,
            });
        }
        let edits = abridged(edits.iter(), MAX_NAMED, " ");
        FragmentDialog {
            question: format!("Which fragment gets {edits}?"),
            rows,
            editor: LineEditor::default(),
            selected: 0,
            wish,
        }
    }

    fn matching(&self) -> Vec<&Row> {
        let typed = self.editor.text().trim();
        self.rows
            .iter()
            .filter(|it| it.name.contains(typed))
            .collect()
    }
}

impl Dialog for FragmentDialog {
    fn handle(&mut self, event: &Event, _: &mut Session) -> Reply {
        let count = self.matching().len();
        match event {
            Event::Key(Key::Down) => self.selected = (self.selected + 1).min(count.max(1) - 1),
            Event::Key(Key::Up) => self.selected = self.selected.saturating_sub(1),
            Event::Key(Key::Enter) if count > 0 => {
                let mut wish = self.wish.clone();
                wish.placement.file = Some(self.matching()[self.selected].file);
                return Reply::Close(Some(Command::WriteBack(wish)));
            }
            _ => {
                self.editor.handle(event);
                self.selected = 0;
            }
        }
        Reply::Stay
    }

    fn prompt(&self, session: &Session, width: usize) -> Prompt {
        let first = (self.selected + 1).saturating_sub(Prompt::MAX_DETAILS);
        let mut lines = Vec::new();
        for (index, row) in self.matching().into_iter().enumerate().skip(first) {
            let mark = if index == self.selected { '>' } else { '-' };
            lines.push(format!("{mark} {} ({})", row.name, row.sharing));
        }
        let error = (lines.is_empty()).then(|| "No fragment of this build has that name.".into());
        Prompt::new(&self.question, width, session.theme())
            .details(&lines, Style::new())
            .editor(&self.editor, &error)
    }

    fn hints(&self) -> Vec<Hint> {
        vec![
            Hint::new("enter", "write there"),
            Hint::new("down", "next"),
            Hint::new("type", "narrow"),
            Hint::new("esc", "cancel"),
        ]
    }

    fn holds_ids(&self) -> bool {
        true
    }
}
