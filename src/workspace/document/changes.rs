//! How the open configuration differs from the one that was last loaded or saved: the baseline.

use rustc_hash::FxHashSet;

use super::Workspace;
use super::notices::overruled_lines;
use crate::model::{Change, Edit, FileKind, OptionId, SavedLine, Value};
use crate::solver::Solvable;
use crate::workspace::diff::{Difference, differences};

impl Workspace {
    pub fn changes(&self) -> Difference {
        let mut edited: FxHashSet<OptionId> = self.history.pins.keys().copied().collect();
        edited.extend(self.pending_edits().iter().map(|edit| edit.option));
        self.changes_from(&*self.baseline, &edited)
    }

    /// The configuration as it was before any edit or save of this run, in the present model.
    pub fn as_opened(&self) -> Box<dyn Solvable> {
        let mut opened = self.engine.fork();
        match &self.file.opened {
            Some(start) => drop(opened.load_file(&start.name, &start.text)),
            None => opened.load(&[]),
        }
        opened
    }

    /// The options that the user has given other values, whether or not those are saved.
    pub(super) fn set_since_opening(&self) -> Vec<OptionId> {
        let edited = self.history.touched.iter().chain(self.history.pins.keys());
        let causes = self
            .changes_from(&*self.as_opened(), &edited.copied().collect())
            .causes;
        causes.iter().map(|change| change.option).collect()
    }

    fn changes_from(&self, earlier: &dyn Solvable, edited: &FxHashSet<OptionId>) -> Difference {
        let is_cause = |change: &Change| {
            let input = self.engine.input(change.option);
            edited.contains(&change.option) && input.is_none_or(|input| *input == change.to)
        };
        let all = differences(earlier, self.engine());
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

    /// The line of the loaded file that gives the option its input, unless that was edited since.
    pub fn line_of(&self, option: OptionId) -> Option<u32> {
        let mut requests = self.file.contents.requests.iter();
        let request = requests.rfind(|request| request.goal.option == option)?;
        let input = self.engine.input(option);
        let is_unedited = input.is_none_or(|input| *input == request.goal.value);
        is_unedited.then_some(request.line)
    }
}
