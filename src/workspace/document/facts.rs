//! Adding options, in a language where the user can write new facts.

use super::Workspace;
use crate::model::{Goal, OptionId, SavedLine};
use crate::source::{Diagnostic, Result};

impl Workspace {
    /// Adds the text as a new fact if it is written as one, and leaves any other to be looked up.
    pub fn admit(&mut self, text: &str) -> Result<()> {
        let facts = self.engine.facts();
        let is_fact = facts.is_some_and(|facts| facts.looks_like_fact(text));
        if is_fact && self.engine.find(text).is_none() {
            self.add_fact(text)?;
        }
        Ok(())
    }

    /// Adds the fact as an option that is off.
    pub fn add_fact(&mut self, text: &str) -> Result<OptionId> {
        let Some(facts) = self.engine.facts_mut() else {
            return Err(Diagnostic::error(format!("there is no option {text}")));
        };
        let added = facts.add_fact(text)?;

        // The baseline must know the new option too, so it is made again from the new model.
        let mut saved = Vec::new();
        for option in self.baseline.options() {
            if let Some(input) = self.baseline.input(*option) {
                let goal = Goal::new(*option, input.clone());
                saved.push(SavedLine { goal, line: 0 });
            }
        }
        self.baseline = self.engine.fork();
        self.baseline.load(&saved);
        self.generation += 1;
        self.model_generation += 1;
        Ok(added)
    }
}
