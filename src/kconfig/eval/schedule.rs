//! What is computed from what: a dependency graph in topological order, or the error for a model
//! whose symbols depend on themselves.

use super::loops::{cut_loop, cut_range, describe};
use super::step::{Step, inputs};
use crate::kconfig::model::expr::{Expr, ExprId};
use crate::kconfig::model::{LinkId, Model};
use crate::model::{Graph, OptionId};
use crate::source::{Diagnostic, Result, push_warning};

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
