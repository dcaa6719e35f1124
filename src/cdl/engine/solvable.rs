//! What the solver asks of a CDL configuration.

use super::config::Config;
use crate::cdl::encode::Circuit;
use crate::cdl::syntax::expr::Expr;
use crate::model::{Engine, Goal};
use crate::solver::{
    CircuitSolver, Encodable, Encoder, Packages, Solvable, Solver, Undefined, Weights,
};

impl Engine for Config {}

impl Solvable for Config {
    fn solver(&self, weights: Weights) -> Box<dyn Solver> {
        Box::new(CircuitSolver::new(self, weights))
    }

    fn fork(&self) -> Box<dyn Solvable> {
        Box::new(self.copy())
    }

    fn forbids_conflicts(&self) -> bool {
        true
    }

    fn packages(&self) -> Option<&dyn Packages> {
        Some(self)
    }

    /// The names that no package of the whole repository defines.
    fn undefined(&self) -> Vec<Undefined> {
        let (model, mut undefined) = (self.model(), Vec::new());
        for entity in &model.definitions.entities {
            for name in entity
                .exprs()
                .flat_map(Expr::names)
                .chain(&entity.implements)
            {
                if model.find(name).is_none() && model.repository.index().defining(name).is_empty()
                {
                    undefined.push(Undefined {
                        name: name.to_string(),
                        first_use: entity.place,
                    });
                }
            }
        }
        undefined.sort_by(|a, b| a.name.cmp(&b.name));
        undefined.dedup_by(|a, b| a.name == b.name);
        undefined
    }
}

impl Encodable for Config {
    fn duplicate(&self) -> Box<dyn Encodable> {
        Box::new(self.copy())
    }

    fn encoder<'a>(&'a self, goals: &'a [Goal], mentioned: &'a [Goal]) -> Box<dyn Encoder + 'a> {
        // The newest step is the search's own, so it puts up with the conflicts from before it.
        let conflicts = self
            .state
            .conflicts
            .iter()
            .chain(&self.conflicts_before_step);
        let tolerated = conflicts.map(|conflict| conflict.id).collect();
        Box::new(Circuit::new(
            &self.state,
            goals.iter().chain(mentioned).collect(),
            tolerated,
        ))
    }
}
