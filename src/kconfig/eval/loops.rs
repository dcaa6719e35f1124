//! Cycles in the dependency graph: cutting those that the dialect allows, and describing the rest.
//!
//! In a cycle, each step reads the next.

use super::step::{Step, inputs};
use crate::kconfig::model::Model;
use crate::kconfig::model::expr::{Atom, Expr, ExprId};
use crate::model::{OptionId, Tri};
use crate::source::{Diagnostic, Place};

/// OpenWrt's conf comes to a loop at the symbol that is first in the menus, and reads that as n
/// when it comes round to it again. This makes that reading. Returns whether it could.
pub fn cut_loop(model: &mut Model, cycle: &[Step]) -> bool {
    let mut edges = Vec::new();
    for (reader, next) in cycle.iter().zip(cycle.iter().cycle().skip(1)) {
        if let Step::Symbol(id) = *next
            && !matches!(reader, Step::Selection(_))
        {
            edges.push((*reader, id));
        }
    }
    edges.sort_by_key(|(_, id)| model.symbol(*id).nodes.first().copied());
    edges
        .into_iter()
        .any(|(reader, id)| read_as_off(model, reader, id))
}

/// Returns whether the reader named the symbol anywhere that can be rewritten.
fn read_as_off(model: &mut Model, reader: Step, id: OptionId) -> bool {
    match reader {
        Step::Link(link) => {
            let old = model.link(link).expr;
            model.links[link.0 as usize].expr = without(model, old, id);
            model.link(link).expr != old
        }
        Step::Symbol(owner) => {
            let mut was_named = false;
            for index in 0..model.symbol(owner).defaults.len() {
                let old = model.symbol(owner).defaults[index].value;
                let new = without(model, old, id);
                model.symbol_mut(owner).defaults[index].value = new;
                was_named |= new != old;
            }
            let symbol = model.symbol_mut(owner);
            for list in [&mut symbol.selected_by, &mut symbol.implied_by] {
                was_named |= list.iter().any(|it| it.source == id);
                list.retain(|it| it.source != id);
            }
            was_named
        }
        Step::Selection(_) => false,
    }
}

/// The expression with n in the symbol's place.
fn without(model: &mut Model, expr: ExprId, id: OptionId) -> ExprId {
    if !model.symbols_in(expr).contains(&id) {
        return expr;
    }
    let off = |atom: Atom| {
        if atom == Atom::Symbol(id) {
            Atom::Tri(Tri::N)
        } else {
            atom
        }
    };
    let new = match model.expr(expr) {
        Expr::Atom(atom) | Expr::Probed(atom, _) => Expr::Atom(off(atom)),
        Expr::Compare(how, left, right) => Expr::Compare(how, off(left), off(right)),
        Expr::Not(inner) => Expr::Not(without(model, inner, id)),
        Expr::And(a, b) => Expr::And(without(model, a, id), without(model, b, id)),
        Expr::Or(a, b) => Expr::Or(without(model, a, id), without(model, b, id)),
        Expr::Modular => Expr::Atom(Atom::Tri(Tri::N)),
    };
    model.add_expr(new)
}

/// The conf of Linux 6.12 lets numbers bound each other, as a minimum and a maximum do. Returns
/// whether the cycle ran through such a bound, which no longer counts as an input.
pub fn cut_range(model: &mut Model, cycle: &[Step]) -> bool {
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
pub fn describe(model: &Model, cycle: &[Step]) -> Diagnostic {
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
