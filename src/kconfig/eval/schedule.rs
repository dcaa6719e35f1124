//! What is computed from what, and the error for a model whose symbols depend on themselves.

use crate::kconfig::model::expr::{Expr, ExprId};
use crate::kconfig::model::{ChoiceId, Condition, LinkId, Model, Role};
use crate::model::{Graph, OptionId};
use crate::source::{Diagnostic, Place, Result};

/// One thing that evaluation computes and remembers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    Symbol(OptionId),
    Link(LinkId),
    /// Which member a choice has.
    Selection(ChoiceId),
}

impl Model {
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
        rest.checked_sub(self.links.len() as u32)
            .map_or(Step::Link(LinkId(rest)), |choice| {
                Step::Selection(ChoiceId(choice))
            })
    }
}

/// The modules symbol comes as early as it can, since every tristate behind it reads it.
pub fn schedule(model: &mut Model) -> Result<Graph> {
    let size = model.symbols.len() + model.links.len() + model.choices.len();
    let mut is_folded = false;
    loop {
        let cycle = match Graph::new(size, &edges(model), model.modules.map(|id| id.0)) {
            Ok(graph) => return Ok(graph),
            Err(cycle) => cycle,
        };
        let cycle: Vec<Step> = cycle.into_iter().map(|number| model.step(number)).collect();
        if cut_range(model, &cycle) {
            continue;
        }
        // Kconfiglib 14.1 looks for cycles without simplifying first.
        if is_folded || model.dialect.kconfiglib_keywords {
            return Err(describe(model, &cycle));
        }
        model.fold_conditions();
        is_folded = true;
    }
}

fn edges(model: &Model) -> Vec<(u32, u32)> {
    let mut edges = Vec::with_capacity(3 * model.links.len() + 2 * model.symbols.len());
    let mut never_holds = vec![false; model.links.len()];
    for (index, link) in model.links.iter().enumerate() {
        never_holds[index] = link.rest.is_some_and(|rest| never_holds[rest.0 as usize])
            || model.constant_truth(link.expr) == Some(false);
        if !never_holds[index] {
            let number = model.step_number(Step::Link(LinkId(index as u32)));
            edges.extend(
                link.rest
                    .map(|rest| (number, model.step_number(Step::Link(rest)))),
            );
            deciding_symbols(model, link.expr, &mut |input| edges.push((number, input.0)));
        }
    }
    for id in model.symbol_ids() {
        inputs(model, id, &mut |input, _, _| {
            edges.push((id.0, model.step_number(input)))
        });
    }
    for id in model.choice_ids() {
        let (choice, number) = (model.choice(id), model.step_number(Step::Selection(id)));
        let defaults = model
            .symbol(choice.symbol)
            .defaults
            .iter()
            .map(|default| default.condition);
        let prompts = choice
            .members
            .iter()
            .flat_map(|member| model.symbol(*member).prompts.iter().copied());
        edges.extend(
            defaults
                .chain(prompts)
                .flatten()
                .map(|link| (number, model.step_number(Step::Link(link)))),
        );
        edges.push((number, choice.symbol.0));
    }
    edges
}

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
    let mut condition = |condition: Condition, relation| {
        condition
            .into_iter()
            .for_each(|link| visit(Step::Link(link), relation, None))
    };
    model
        .dependencies(id)
        .for_each(|depends| condition(depends, "depends on"));
    symbol
        .prompts
        .iter()
        .for_each(|prompt| condition(*prompt, "has a prompt that depends on"));
    symbol
        .ranges
        .iter()
        .for_each(|range| condition(range.condition, "has a range that depends on"));
    symbol
        .defaults
        .iter()
        .for_each(|default| condition(default.condition, "has a default that depends on"));
    match symbol.role {
        Role::Choice(_) => return,
        Role::Member(choice) => {
            visit(
                Step::Selection(choice),
                "is in a choice that depends on",
                None,
            );
            visit(Step::Symbol(model.choice(choice).symbol), "is in", None);
        }
        Role::Plain => {
            let relations = [
                (
                    &symbol.selected_by,
                    "is selected by",
                    "is selected depending on",
                ),
                (
                    &symbol.implied_by,
                    "is implied by",
                    "is implied depending on",
                ),
            ];
            for (reverses, by, depending) in relations {
                for reverse in reverses {
                    visit(Step::Symbol(reverse.source), by, Some(reverse.place));
                    reverse
                        .condition
                        .into_iter()
                        .for_each(|link| visit(Step::Link(link), depending, None));
                }
            }
        }
    }
    for default in &symbol.defaults {
        model.each_symbol(default.value, &mut |input| {
            visit(Step::Symbol(input), "defaults to", Some(default.place))
        });
    }
    for range in &symbol.ranges {
        let bounds = range
            .bounds
            .iter()
            .zip(range.circular)
            .filter_map(|(bound, circular)| bound.symbol().filter(|_| !circular));
        bounds.for_each(|bound| {
            visit(
                Step::Symbol(bound),
                "has a range bounded by",
                Some(range.place),
            )
        });
    }
}

/// conf lets numbers bound each other, as a minimum and a maximum do. Returns whether the cycle
/// ran through such a bound, which no longer counts as an input.
fn cut_range(model: &mut Model, cycle: &[Step]) -> bool {
    for (step, next) in cycle.iter().zip(cycle.iter().cycle().skip(1)) {
        let (Step::Symbol(owner), Step::Symbol(input)) = (*step, *next) else {
            continue;
        };
        let ranges = model.symbols[owner.index()].ranges.iter_mut();
        let mut bounds = ranges.flat_map(|range| range.bounds.iter().zip(&mut range.circular));
        if let Some((_, circular)) =
            bounds.find(|(bound, circular)| bound.symbol() == Some(input) && !**circular)
        {
            *circular = true;
            model.circularly_bounded.push(owner);
            return true;
        }
    }
    false
}

fn describe(model: &Model, cycle: &[Step]) -> Diagnostic {
    let mut notes = Vec::new();
    let mut first_place = None;
    for (index, step) in cycle.iter().enumerate() {
        let Step::Symbol(id) = *step else { continue };
        let onward = cycle.iter().cycle().skip(index + 1).copied();
        let (mut relation, mut place) = (None, None);
        inputs(model, id, &mut |input, how, at| {
            if relation.is_none() && Some(input) == onward.clone().next() {
                (relation, place) = (Some(how), at);
            }
        });
        for step in onward {
            match step {
                Step::Link(link) => place = Some(model.link(link).place),
                Step::Selection(_) => {}
                Step::Symbol(next) => {
                    let place = place.or(model.first_place(id)).unwrap_or_default();
                    first_place.get_or_insert(place);
                    let (name, next) = (&model.symbol(id).name, &model.symbol(next).name);
                    notes.push(format!(
                        "{}: {name} {} {next}",
                        model.sources.label(place),
                        relation.unwrap_or("depends on")
                    ));
                    break;
                }
            }
        }
    }
    let error = model
        .sources
        .error(first_place.unwrap_or_default(), "recursive dependency");
    notes.into_iter().fold(error, Diagnostic::note)
}
