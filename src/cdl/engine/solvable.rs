//! What the solver asks of a CDL configuration, besides its encoding.

use crate::cdl::Config;
use crate::cdl::syntax::expr::Expr;
use crate::solver::{CircuitSolver, Packages, Solvable, Solver, Undefined, Weights};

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
                if model.find(name).is_none()
                    && model.repository.providers().defining(name).is_empty()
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
