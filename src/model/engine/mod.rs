//! What a language implements: one model, with one configuration of it.
//!
//! The work is split by what callers need. [`Schema`] is what the model declares, [`Evaluation`]
//! gives the values, [`Explanation`] gives the reasons for them, and [`Storage`] turns them into
//! text and back. What only some languages can do is an optional capability of [`Engine`].
//!
//! An engine never opens or writes a saved configuration: it is handed text, and returns text. Only
//! CDL's goes to the disk at all, to read the packages of its repository as they are needed.

mod capabilities;
mod evaluation;
mod explanation;
mod schema;
mod storage;

use super::Goal;
pub use capabilities::{Decisions, Facts, SolverNews};
pub use evaluation::{Change, Edit, Evaluation, Origin, Retired};
pub use explanation::{Explanation, Relation};
pub use schema::Schema;
pub use storage::{Contents, FileKind, Format, SavedLine, Storage, UnknownLine};

/// Everything that a front needs of a language.
pub trait Engine: Explanation + Storage + Send {
    fn decisions(&self) -> Option<&dyn Decisions> {
        None
    }

    fn decisions_mut(&mut self) -> Option<&mut dyn Decisions> {
        None
    }

    fn facts(&self) -> Option<&dyn Facts> {
        None
    }

    fn facts_mut(&mut self) -> Option<&mut dyn Facts> {
        None
    }

    /// Whether an option stays open until a decision settles it. Nothing overrules a decision, so it
    /// needs no pin, and one that does not hold has clashed with another.
    fn leaves_options_open(&self) -> bool {
        self.decisions().is_some()
    }

    /// Whether the user can write new facts, so that two files may have different options.
    fn takes_new_facts(&self) -> bool {
        self.facts().is_some()
    }

    /// Whether an option that the user has not set gets a value from the model.
    fn has_defaults(&self) -> bool {
        !self.leaves_options_open() && !self.takes_new_facts()
    }

    /// The configuration as it would be built, with a value for every option. `None` if options
    /// are still open, and no way to complete them was found.
    fn final_values(&self) -> Option<Vec<Goal>> {
        if let Some(decisions) = self.decisions() {
            return decisions.completion();
        }
        let options = self.options().iter();
        Some(options.map(|option| self.present(*option)).collect())
    }
}
