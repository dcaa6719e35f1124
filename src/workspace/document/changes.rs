//! How the open configuration differs from the one that was last loaded or saved: the baseline.

use rustc_hash::FxHashSet;

use super::Workspace;
use super::notices::overruled_lines;
use crate::model::{Change, Edit, FileKind, OptionId, SavedLine, Value};
use crate::workspace::diff::{Difference, differences};

impl Workspace {
    pub fn changes(&self) -> Difference {
        let mut edited: FxHashSet<OptionId> = self.history.pins.keys().copied().collect();
        edited.extend(self.pending_edits().iter().map(|edit| edit.option));
        let is_cause = |change: &Change| {
            let input = self.engine.input(change.option);
            edited.contains(&change.option) && input.is_none_or(|input| *input == change.to)
        };
        let all = differences(&*self.baseline, self.engine());
        let (causes, consequences) = all.into_iter().partition(is_cause);
        Difference {
            causes,
            consequences,
        }
    }

    /// The edits that lead from the baseline to this configuration, oldest first.
    pub(super) fn pending_edits(&self) -> Vec<Edit> {
        let (engine, baseline) = (self.engine(), &*self.baseline);
        let mut edits = Vec::new();
        for option in self.history.touched.iter().copied() {
            let (input, saved) = (engine.input(option), baseline.input(option));
            // Within a choice, saying y again is an edit too, since the newest line wins.
            let is_chosen_again =
                engine.choice_of(option).is_some() && engine.value(option) > baseline.value(option);
            // A default that was saved has become a line of the file.
            let is_saved_default = engine.file_kind() == FileKind::Values
                && input.is_none()
                && saved == Some(engine.value(option));
            if (input != saved && !is_saved_default) || is_chosen_again {
                let value = input.cloned();
                edits.push(Edit { option, value });
            }
        }
        edits
    }

    /// The lines of the loaded file that saving now would drop, through no edit of the user's.
    pub fn lines_lost_on_loading(&self) -> Vec<&SavedLine> {
        if self.engine.file_kind() != FileKind::Values {
            return Vec::new();
        }
        let mut lines = overruled_lines(&*self.baseline, &self.file.contents.requests);
        // Loading has warned of these already.
        let lost_to_tools = self.lines_lost_to_tools();
        lines.retain(|line| {
            !self.engine.holds(&line.goal)
                && !self.history.touched.contains(&line.goal.option)
                && !lost_to_tools.contains(line)
        });
        lines
    }

    pub fn loaded_value(&self, option: OptionId) -> &Value {
        self.baseline.value(option)
    }

    /// Whether the option can be changed, and the file has no line for it. With no file, nothing
    /// is new.
    pub fn was_new(&self, option: OptionId) -> bool {
        let has_file = self
            .file
            .start
            .as_ref()
            .is_some_and(|start| !start.is_fallback);
        has_file
            && self.engine.file_kind() == FileKind::Values
            && self.baseline.input(option).is_none()
            && self.engine.is_changeable(option)
            && !self
                .file
                .contents
                .results
                .iter()
                .any(|line| line.goal.option == option)
    }

    /// Whether oldconfig would still ask about the option.
    pub fn is_new(&self, option: OptionId) -> bool {
        self.was_new(option) && self.engine.input(option).is_none()
    }

    /// The line of the loaded file that gives the option its input, unless that was edited since.
    pub fn line_of(&self, option: OptionId) -> Option<u32> {
        let mut requests = self.file.contents.requests.iter();
        let request = requests.rfind(|request| request.goal.option == option)?;
        let input = self.engine.input(option);
        let is_unedited = input.is_none_or(|input| *input == request.goal.value);
        is_unedited.then_some(request.line)
    }
}
