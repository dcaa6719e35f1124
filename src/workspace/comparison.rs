//! Another configuration beside the open one: where the two differ, and what taking a part means.

use std::path::Path;

use super::Workspace;
use crate::model::{Engine, Goal, NodeId, OptionId, Value};
use crate::solver::Solvable;
use crate::source::{self, Diagnostic, Result};

/// What to compare with. A file is kept as text, so that it outlives a change of the model.
#[derive(Clone)]
pub enum Reference {
    Saved,
    AsOpened,
    Defaults,
    File { name: String, text: String },
}

pub struct Comparison {
    reference: Reference,
    /// `None` for the saved file, which each save replaces.
    other: Option<Box<dyn Solvable>>,
    /// For each node, how many before it differ; and then how many do in all.
    counts: Vec<u32>,
}

impl Reference {
    pub fn file(path: &Path) -> Result<Reference> {
        Ok(Reference::File {
            name: path.display().to_string(),
            text: source::read(path).map_err(|cause| Diagnostic::io("read", path, &cause))?,
        })
    }
}

impl Comparison {
    pub fn new(workspace: &Workspace, reference: Reference) -> Result<Comparison> {
        let mut other = workspace.engine().fork();
        match &reference {
            Reference::Saved => {}
            Reference::AsOpened => other = workspace.as_opened(),
            Reference::Defaults => other.load(&[]),
            Reference::File { name, text } => {
                let contents = other.load_file(name, text).checked()?;
                if contents.requests.is_empty()
                    && contents.results.is_empty()
                    && contents.parts.is_empty()
                {
                    return Err(Diagnostic::error(format!(
                        "{name} sets no option of this model"
                    )));
                }
            }
        }
        let mut comparison = Comparison {
            other: (!matches!(reference, Reference::Saved)).then_some(other),
            reference,
            counts: Vec::new(),
        };
        comparison.refresh(workspace);
        Ok(comparison)
    }

    /// The same comparison for a workspace whose model has been replaced.
    pub fn renewed(self, workspace: &Workspace) -> Option<Comparison> {
        Comparison::new(workspace, self.reference).ok()
    }

    pub fn name(&self) -> &str {
        match &self.reference {
            Reference::Saved => "the saved file",
            Reference::AsOpened => "the file as opened",
            Reference::Defaults => "the defaults",
            Reference::File { name, .. } => name,
        }
    }

    /// Counts again, after a change.
    pub fn refresh(&mut self, workspace: &Workspace) {
        let tree = workspace.engine().tree();
        let mut counts = vec![0];
        let mut count = 0;
        for node in tree.ids() {
            count += u32::from(self.difference_at(workspace, node).is_some());
            counts.push(count);
        }
        self.counts = counts;
    }

    /// The other value of the node's option, if that differs. An option counts at its main node only.
    pub fn difference_at(&self, workspace: &Workspace, node: NodeId) -> Option<Goal> {
        let engine = workspace.engine();
        let entry = &engine.tree()[node];
        let option = entry.named_option().filter(|_| entry.prompt.is_some())?;
        let other = self.other.as_deref().unwrap_or(workspace.baseline());
        let differs = differs(engine, other, option) && engine.main_node(option) == Some(node);
        differs.then(|| other.present(option))
    }

    /// How many options differ below the node.
    pub fn count_below(&self, engine: &dyn Engine, node: NodeId) -> u32 {
        let count_at = |index: usize| self.counts.get(index).copied().unwrap_or(0);
        count_at(engine.tree().after(node).index()).saturating_sub(count_at(node.index() + 1))
    }

    /// The other values of those of the options that differ. A member of a choice is left by taking
    /// the one that the other configuration has.
    pub fn values_for(&self, workspace: &Workspace, options: &[OptionId]) -> Vec<Goal> {
        let engine = workspace.engine();
        let other = self.other.as_deref().unwrap_or(workspace.baseline());
        let mut goals = Vec::new();
        for option in options
            .iter()
            .copied()
            .filter(|it| differs(engine, other, *it))
        {
            let choice = engine.choice_of(option);
            let is_chosen =
                |it: &&OptionId| engine.choice_of(**it) == choice && *other.value(**it) == Value::Y;
            let chosen = choice.and_then(|_| engine.options().iter().find(is_chosen));
            goals.push(other.present(chosen.copied().unwrap_or(option)));
        }
        goals.sort();
        goals.dedup();
        goals
    }
}

/// A number that is merely hidden on one side differs through the switch that hides it.
fn differs(one: &dyn Engine, other: &dyn Engine, option: OptionId) -> bool {
    let is_there = |engine: &dyn Engine| engine.is_saved(option) || engine.is_changeable(option);
    one.value(option) != other.value(option) && (one.kind(option).is_switch() || is_there(other))
}
