//! The rules that can only be checked once every file has been read.

use crate::kconfig::model::number::is_well_formed;
use crate::kconfig::model::{Model, Role, Symbol};
use crate::model::{Kind, NodeId, NodeKind, OptionId};
use crate::source::{Diagnostic, Place, Result, push_warning};

pub fn validate(model: &Model, warnings: &mut Vec<Diagnostic>) -> Result<()> {
    for id in model.symbol_ids() {
        let symbol = model.symbol(id);
        let Some(place) = model.first_place(id) else {
            continue;
        };
        if let Some((place, fault)) = fatal_fault(model, symbol, place) {
            return Err(model
                .sources
                .error(place, format!("{} {fault}", symbol.name)));
        }
        oddities(model, id, place, &mut |place, fault| {
            let warning = Diagnostic::warning(format!("{} {fault}", symbol.name));
            push_warning(warnings, model.sources.locate(warning, place));
        });
    }
    Ok(())
}

fn fatal_fault(model: &Model, symbol: &Symbol, place: Place) -> Option<(Place, &'static str)> {
    if symbol.transitional {
        let has_more =
            !symbol.prompts.is_empty() || !symbol.defaults.is_empty() || !symbol.ranges.is_empty();
        let has_dependencies = symbol
            .nodes
            .iter()
            .any(|node| model.entry(*node).depends.is_some());
        return (has_more || has_dependencies).then_some((
            place,
            "is transitional, so it can only have a type and help",
        ));
    }
    let is_in_choice = |node| {
        model.tree[node]
            .parent
            .is_some_and(|parent| model.tree[parent].kind == NodeKind::Choice)
    };
    let is_misplaced = |node: &&NodeId| model.tree[**node].prompt.is_some() != is_in_choice(**node);
    match symbol.role {
        _ if model.dialect.modal_choices => None,
        Role::Choice(_) if symbol.prompts.is_empty() => Some((place, "needs a prompt")),
        Role::Member(_) if symbol.kind != Some(Kind::Bool) => {
            Some((place, "is in a choice, so it must be bool"))
        }
        Role::Member(_) if !symbol.defaults.is_empty() => Some((
            symbol.defaults[0].place,
            "is in a choice, so only the choice can give it a default",
        )),
        Role::Member(_) => symbol.nodes.iter().find(is_misplaced).map(|node| {
            (
                model.tree[*node].place,
                "needs its prompt inside its choice, and only there",
            )
        }),
        _ => None,
    }
}

fn oddities(model: &Model, id: OptionId, place: Place, warn: &mut dyn FnMut(Place, &str)) {
    let symbol = model.symbol(id);
    let Some(kind) = symbol.kind else {
        return warn(place, "has no type, so it is ignored");
    };
    let is_number = |atom| match model.constant(atom) {
        Some(value) => is_well_formed(kind, value.as_str()),
        None => matches!(
            model.atom_kind(atom),
            Some(Kind::Int | Kind::Hex | Kind::Real)
        ),
    };
    for default in &symbol.defaults {
        let atom = model.as_atom(default.value);
        let target = atom.and_then(|atom| atom.symbol());
        match symbol.role {
            Role::Choice(choice)
                if target
                    .is_none_or(|target| model.symbol(target).role != Role::Member(choice)) =>
            {
                warn(
                    default.place,
                    "has a default that is not one of its members",
                );
            }
            _ if symbol.is_text() && atom.is_none() => {
                warn(default.place, "needs a single value as its default")
            }
            _ if symbol.is_number() && !atom.is_some_and(is_number) => {
                warn(default.place, "has a default that is not a number")
            }
            _ => {}
        }
    }
    for range in &symbol.ranges {
        if !symbol.is_number() {
            warn(range.place, "is not a number, so its range is ignored");
        } else if !range.bounds.into_iter().all(is_number) {
            warn(range.place, "has a bound that is not a number");
        }
    }
    for reverse in symbol.selected_by.iter().chain(&symbol.implied_by) {
        if symbol.is_text() || model.symbol(reverse.source).is_text() {
            warn(
                reverse.place,
                "is not selected or implied here: that takes a bool or a tristate on both sides",
            );
        }
    }
}
