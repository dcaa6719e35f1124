//! What is computed from what: a dependency graph in topological order, or the error for a model
//! whose symbols depend on themselves.

use super::loops::{cut_loop, cut_range, describe};
use crate::kconfig::model::expr::{Expr, ExprId};
use crate::kconfig::model::{ChoiceId, LinkId, Model, ReverseDep, Role};
use crate::model::{Graph, OptionId};
use crate::source::{Diagnostic, Place, Result, push_warning};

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

/// The modules symbol comes as early as it can, since every tristate behind it reads it.
pub fn schedule(model: &mut Model, warnings: &mut Vec<Diagnostic>) -> Result<Graph> {
    // Kconfiglib 14.1 looks for cycles without simplifying first.
    let mut may_fold = !model.dialect.kconfiglib_keywords;
    loop {
        let size = model.symbols.len() + model.links.len() + model.choices.len();
        let cycle = match Graph::new(size, edges(model), model.modules.map(|id| id.0)) {
            Ok(graph) => return Ok(graph),
            Err(cycle) => cycle,
        };
        let cycle: Vec<Step> = cycle.into_iter().map(|number| model.step(number)).collect();
        if cut_range(model, &cycle) {
            continue;
        }
        if std::mem::take(&mut may_fold) {
            model.fold_conditions();
            continue;
        }
        let error = describe(model, &cycle);
        if !model.dialect.tolerates_loops || !cut_loop(model, &cycle) {
            return Err(error);
        }
        push_warning(warnings, error.as_warning());
    }
}

/// Each step with each that it reads.
fn edges(model: &Model) -> Vec<(u32, u32)> {
    let mut edges = Vec::with_capacity(3 * model.links.len() + 2 * model.symbols.len());
    let mut add = |from, to| edges.push((model.step_number(from), model.step_number(to)));
    let mut never_holds = vec![false; model.links.len()];
    for (index, link) in model.links.iter().enumerate() {
        never_holds[index] = link.rest.is_some_and(|rest| never_holds[rest.0 as usize])
            || model.constant_truth(link.expr) == Some(false);
        if never_holds[index] {
            continue;
        }
        let step = Step::Link(LinkId(index as u32));
        if let Some(rest) = link.rest {
            add(step, Step::Link(rest));
        }
        deciding_symbols(model, link.expr, &mut |id| add(step, Step::Symbol(id)));
    }
    for id in model.symbol_ids() {
        inputs(model, id, &mut |input, _, _| add(Step::Symbol(id), input));
    }
    for id in model.choice_ids() {
        let choice = model.choice(id);
        let defaults = model.symbol(choice.symbol).defaults.iter();
        let members = choice.members.iter().map(|member| model.symbol(*member));
        let prompts = members.flat_map(|member| member.prompts.iter().copied());
        for link in defaults.map(|it| it.condition).chain(prompts).flatten() {
            add(Step::Selection(id), Step::Link(link));
        }
        add(Step::Selection(id), Step::Symbol(choice.symbol));
    }
    edges
}

/// The symbols of an expression, without those in parts that are constant.
fn deciding_symbols(model: &Model, id: ExprId, visit: &mut impl FnMut(OptionId)) {
    match model.expr(id) {
        Expr::And(..) | Expr::Or(..) if model.constant_truth(id).is_some() => {}
        Expr::And(left, right) | Expr::Or(left, right) => {
            deciding_symbols(model, left, visit);
            deciding_symbols(model, right, visit);
        }
        _ => model.each_symbol(id, visit),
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
