//! The rules that a proof rests on, in words.

use rustc_hash::FxHashSet;

use super::Clause;
use crate::cdl::explain::explainer::rule;
use crate::cdl::model::loaded::{Model, option_of};
use crate::cdl::syntax::entity::{Class, Id, Property};
use crate::cdl::syntax::expr::{Expr, Item, Name};
use crate::model::{Reason, counted};
use crate::solver::{Citation, Rule};

pub fn entity(model: &Model, id: Id, rules: &FxHashSet<Rule>) -> Vec<Citation> {
    let (entity, links) = (model.entity(id), &model.links[id]);
    let is_cited = |clause: Clause| rules.contains(&clause.of(id));
    let property = |verb, Property { content, place, .. }: &Property<Expr>| {
        citation(model, rule(id, verb, content, *place), content.names())
    };
    let mut citations = Vec::new();
    let parent = links.parent.map(|parent| &model.entity(parent).name);
    let parent = parent.filter(|_| is_cited(Clause::Parent) && can_be_off(model, id));
    citations.extend(
        parent.map(|name| citation(model, rule(id, "is below", name, entity.place), [name])),
    );
    let conditions = entity
        .active_if
        .iter()
        .enumerate()
        .filter(|(index, _)| is_cited(Clause::ActiveIf(*index)));
    citations.extend(conditions.map(|(_, goal)| property("is only active if", goal)));
    if is_cited(Clause::Value) && entity.class == Class::Interface {
        let reason = match links.implementers.len() {
            0 => rule(
                id,
                "is implemented by nothing that is loaded",
                "",
                entity.place,
            ),
            count => rule(
                id,
                "counts which are on of its",
                counted(count, "implementer"),
                entity.place,
            ),
        };
        let reason = reason.because(model.other_implementers(id).into_iter().collect());
        citations.push(citation(
            model,
            reason,
            links
                .implementers
                .iter()
                .map(|other| &model.entity(*other).name),
        ));
    } else if is_cited(Clause::Value) {
        let verb = if entity.is_calculated {
            "is calculated as"
        } else {
            "defaults to"
        };
        citations.extend(entity.default.iter().map(|default| property(verb, default)));
    }
    let goals = entity
        .requires
        .iter()
        .enumerate()
        .filter(|(index, _)| is_cited(Clause::Requires(*index)));
    citations.extend(goals.map(|(_, goal)| property("requires", goal)));
    let names = entity
        .legal_items()
        .iter()
        .flat_map(Item::exprs)
        .flat_map(Expr::names);
    let legal = model
        .legal_rule(id)
        .filter(|_| is_cited(Clause::LegalValues));
    citations.extend(legal.map(|reason| citation(model, reason, names)));
    if citations.is_empty() && !entity.is_settable() {
        citations.push(citation(
            model,
            rule(id, "is on while its package is loaded", "", entity.place),
            [],
        ));
    }
    citations
}

/// Whether anything above the entity can keep it from being active. If not, its place needs no mention.
fn can_be_off(model: &Model, id: Id) -> bool {
    let mut above = std::iter::successors(model.links[id].parent, |id| model.links[*id].parent)
        .map(|id| model.entity(id));
    above.any(|entity| {
        !entity.active_if.is_empty()
            || (entity.flavor.has_switch() && entity.class != Class::Package)
    })
}

fn citation<'n>(
    model: &Model,
    mut reason: Reason,
    names: impl IntoIterator<Item = &'n Name>,
) -> Citation {
    let mut mentions = Vec::new();
    for name in names {
        match model.find(name) {
            Some(id) => mentions.push(option_of(id)),
            None => {
                let absence = Reason {
                    place: None,
                    ..model.absence(name, Default::default())
                };
                reason
                    .because
                    .extend((!reason.because.contains(&absence)).then_some(absence));
            }
        }
    }
    Citation {
        reason,
        mentions,
        is_mutual: false,
    }
}
