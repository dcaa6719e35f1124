//! What is computed from what: a dependency graph in topological order, or the error for a model
//! whose symbols depend on themselves.

use crate::kconfig::model::expr::{Expr, ExprId};
use crate::kconfig::model::{ChoiceId, LinkId, Model, ReverseDep, Role};
use crate::model::{Graph, OptionId};
use crate::source::{Diagnostic, Place, Result};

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
pub fn schedule(model: &mut Model) -> Result<Graph> {
    // Kconfiglib 14.1 looks for cycles without simplifying first.
    let mut may_fold = !model.dialect.kconfiglib_keywords;
    loop {
        let size = model.symbols.len() + model.links.len() + model.choices.len();
        let cycle = match Graph::new(size, &edges(model), model.modules.map(|id| id.0)) {
            Ok(graph) => return Ok(graph),
            Err(cycle) => cycle,
        };
        let cycle: Vec<Step> = cycle.into_iter().map(|number| model.step(number)).collect();
        if cut_range(model, &cycle) {
            continue;
        }
        if !std::mem::take(&mut may_fold) {
            return Err(describe(model, &cycle));
        }
        model.fold_conditions();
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
fn inputs(model: &Model, id: OptionId, visit: &mut impl FnMut(Step, &'static str, Option<Place>)) {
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

/// The conf of Linux 6.12 lets numbers bound each other, as a minimum and a maximum do. Returns
/// whether the cycle ran through such a bound, which no longer counts as an input.
fn cut_range(model: &mut Model, cycle: &[Step]) -> bool {
    for (step, next) in cycle.iter().zip(cycle.iter().cycle().skip(1)) {
        let (Step::Symbol(owner), Step::Symbol(input)) = (*step, *next) else {
            continue;
        };
        for range in &mut model.symbols[owner.index()].ranges {
            for (bound, is_circular) in range.bounds.iter().zip(&mut range.circular) {
                if bound.symbol() == Some(input) && !*is_circular {
                    *is_circular = true;
                    model.circularly_bounded.push(owner);
                    return true;
                }
            }
        }
    }
    false
}

/// An error with a note for each symbol of the cycle.
fn describe(model: &Model, cycle: &[Step]) -> Diagnostic {
    let mut notes = Vec::new();
    for (index, step) in cycle.iter().enumerate() {
        if let Step::Symbol(id) = *step {
            let onward = [&cycle[index + 1..], &cycle[..=index]].concat();
            notes.push(describe_edge(model, id, &onward));
        }
    }
    let first_place = notes.first().map(|(place, _)| *place).unwrap_or_default();
    let mut error = model.sources.error(first_place, "recursive dependency");
    for (place, text) in notes {
        error = error.note(format!("{}: {text}", model.sources.label(place)));
    }
    error
}

/// How and where `id` leads to the next symbol among the `onward` steps.
fn describe_edge(model: &Model, id: OptionId, onward: &[Step]) -> (Place, String) {
    let mut found = None;
    inputs(model, id, &mut |input, relation, place| {
        if Some(&input) == onward.first() {
            found.get_or_insert((relation, place));
        }
    });
    let (relation, mut place) = found.unwrap_or(("depends on", None));
    let mut next = id;
    for step in onward {
        match *step {
            Step::Link(link) => place = Some(model.link(link).place),
            Step::Selection(_) => {}
            Step::Symbol(symbol) => {
                next = symbol;
                break;
            }
        }
    }
    let (name, next) = (&model.symbol(id).name, &model.symbol(next).name);
    let place = place.or(model.first_place(id)).unwrap_or_default();
    (place, format!("{name} {relation} {next}"))
}
