//! The steps of evaluation, and those that a symbol reads.

use crate::kconfig::model::{ChoiceId, LinkId, Model, ReverseDep, Role};
use crate::model::OptionId;
use crate::source::Place;

/// One thing that evaluation computes and remembers: a vertex of the graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    Symbol(OptionId),
    Link(LinkId),
    /// Which member a choice has.
    Selection(ChoiceId),
}

impl Model {
    /// Symbols are numbered first, then links, then choices.
    pub fn step_number(&self, step: Step) -> u32 {
        match step {
            Step::Symbol(id) => id.0,
            Step::Link(id) => self.symbols.len() as u32 + id.0,
            Step::Selection(id) => (self.symbols.len() + self.links.len()) as u32 + id.0,
        }
    }

    pub fn step(&self, number: u32) -> Step {
        let Some(rest) = number.checked_sub(self.symbols.len() as u32) else {
            return Step::Symbol(OptionId(number));
        };
        match rest.checked_sub(self.links.len() as u32) {
            Some(choice) => Step::Selection(ChoiceId(choice)),
            None => Step::Link(LinkId(rest)),
        }
    }
}

/// Calls `visit` with each input of a symbol, how the two are related, and where that is written.
pub(super) fn inputs(
    model: &Model,
    id: OptionId,
    visit: &mut impl FnMut(Step, &'static str, Option<Place>),
) {
    let symbol = model.symbol(id);
    for link in model.dependencies(id).flatten() {
        visit(Step::Link(link), "depends on", None);
    }
    for link in symbol.prompts.iter().flatten() {
        visit(Step::Link(*link), "has a prompt that depends on", None);
    }
    for link in symbol.ranges.iter().filter_map(|it| it.condition) {
        visit(Step::Link(link), "has a range that depends on", None);
    }
    for link in symbol.defaults.iter().filter_map(|it| it.condition) {
        visit(Step::Link(link), "has a default that depends on", None);
    }
    let mut visit_all = |reverses: &[ReverseDep], by, depending| {
        for reverse in reverses {
            visit(Step::Symbol(reverse.source), by, Some(reverse.place));
            if let Some(link) = reverse.condition {
                visit(Step::Link(link), depending, None);
            }
        }
    };
    match symbol.role {
        Role::Choice(_) => return,
        Role::Member(choice) => {
            let relation = "is in a choice that depends on";
            visit(Step::Selection(choice), relation, None);
            visit(Step::Symbol(model.choice(choice).symbol), "is in", None);
        }
        Role::Plain => {
            let (selects, implies) = (&symbol.selected_by, &symbol.implied_by);
            visit_all(selects, "is selected by", "is selected depending on");
            visit_all(implies, "is implied by", "is implied depending on");
        }
    }
    for default in &symbol.defaults {
        model.each_symbol(default.value, &mut |input| {
            visit(Step::Symbol(input), "defaults to", Some(default.place));
        });
    }
    for range in &symbol.ranges {
        for (bound, is_circular) in range.bounds.iter().zip(range.circular) {
            if !is_circular && let Some(bound) = bound.symbol() {
                let relation = "has a range bounded by";
                visit(Step::Symbol(bound), relation, Some(range.place));
            }
        }
    }
}
