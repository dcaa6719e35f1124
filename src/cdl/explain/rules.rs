//! An entity's rules in words, as the lines of a proof. A proof is about every configuration, so
//! these lines state the rule and not how it stands now.

use super::condition::Condition;
use super::explainer::{about, abridged};
use super::phrase::{MAX_EXPRESSION_LENGTH, phrase, short, shown, titled};
use crate::cdl::eval::State;
use crate::cdl::model::{Model, option_of};
use crate::cdl::syntax::entity::{Class, Flavor, Id, Property};
use crate::cdl::syntax::expr::{Expr, LegalValue, Name};
use crate::model::{self, Reason};
use crate::solver::Citation;
use crate::source::Place;

const MAX_NAMED_VALUES: usize = 8;
const MAX_NAMED_OPTIONS: usize = 3;

/// The properties of an entity that a proof can rest on.
#[derive(Clone, Copy)]
pub enum CitedProperty {
    Parent,
    /// What it is calculated as, or what an interface counts.
    Value,
    LegalValues,
    ActiveIf(usize),
    Requires(usize),
}

/// Those of the entity's rules that `is_cited` picks.
pub fn cite(state: &State, id: Id, is_cited: impl Fn(CitedProperty) -> bool) -> Vec<Citation> {
    let (model, entity) = (&*state.model, state.model.entity(id));
    let rules = CitationWriter { model, id };
    let mut citations = Vec::new();
    if is_cited(CitedProperty::Parent)
        && let Some(parent) = model.links[id].parent
        && model.ancestors(id).any(|above| can_be_off(model, above))
    {
        let name = &model.entity(parent).name;
        citations.push(rules.line(format!("is part of {name}"), entity.place, [name]));
    }
    for (index, goal) in entity.active_if.iter().enumerate() {
        if is_cited(CitedProperty::ActiveIf(index)) {
            citations.push(rules.goal(goal, "needs, to be active,", "is never active"));
        }
    }
    if is_cited(CitedProperty::Value) {
        match &entity.default {
            Some(default) => citations.push(rules.default(default)),
            None if entity.class == Class::Interface => citations.push(rules.interface()),
            None => {}
        }
    }
    for (index, goal) in entity.requires.iter().enumerate() {
        if is_cited(CitedProperty::Requires(index)) {
            citations.push(rules.goal(goal, "needs", "may never be on"));
        }
    }
    if is_cited(CitedProperty::LegalValues)
        && let Some(legal) = &entity.legal_values
    {
        let names = legal
            .content
            .iter()
            .flat_map(LegalValue::exprs)
            .flat_map(Expr::names);
        let text = format!("must be {}", legal_values_words(state, id));
        citations.push(rules.line(text, legal.place, names));
    }
    if citations.is_empty() && !entity.is_settable() {
        let text = match entity.class {
            Class::Package => package_words(model, id),
            _ => format!(
                "has no switch, and is on while {} is loaded",
                model.package_name(model.package_of(id))
            ),
        };
        citations.push(rules.line(text, entity.place, []));
    }
    citations
}

/// What there is to say of a loaded package.
pub(super) fn package_words(model: &Model, id: Id) -> String {
    let name = &model.entity(id).name;
    let target = model.repository.targets.get(&model.target);
    if target.is_some_and(|target| target.packages.iter().any(|package| **package == **name)) {
        return format!(
            "is a package of the target {}; `yconfig ecos target` changes that",
            model.target
        );
    }
    format!("is a loaded package; `yconfig ecos remove {name}` takes it out")
}

/// Such as "from 1 to 32", or "RAM or ROM". A bound that depends on other options is shown with
/// its value in this state.
pub(super) fn legal_values_words(state: &State, id: Id) -> String {
    let bound = |expr: &Expr| match expr.evaluate(state) {
        Ok(value) if expr.is_constant() => shown(&value),
        Ok(value) => match short(expr) {
            Some(text) => format!("{text} (now {})", shown(&value)),
            None => format!("{} as things are", shown(&value)),
        },
        Err(_) => expr.to_string(),
    };
    let item = |item: &LegalValue| match item {
        LegalValue::One(only) => bound(only),
        LegalValue::Range(low, high) => format!("from {} to {}", bound(low), bound(high)),
    };
    alternatives(
        state
            .model
            .entity(id)
            .legal_list()
            .iter()
            .map(item)
            .collect(),
    )
}

/// "a, b or c".
fn alternatives(mut items: Vec<String>) -> String {
    let last = match items.len() {
        0 | 1 => return items.concat(),
        count if count <= MAX_NAMED_VALUES + 1 => items.remove(count - 1),
        _ => format!("one of {} more", items.drain(MAX_NAMED_VALUES..).count()),
    };
    format!("{} or {last}", items.join(", "))
}

/// If no ancestor can be off, an entity's place needs no mention.
fn can_be_off(model: &Model, id: Id) -> bool {
    let entity = model.entity(id);
    !entity.active_if.is_empty() || (entity.flavor.has_switch() && entity.class != Class::Package)
}

/// The expressions that a chain of `?:` can end at.
fn branches(expr: &Expr) -> Vec<&Expr> {
    match expr {
        Expr::Conditional(operands) => operands[1..].iter().flat_map(branches).collect(),
        _ => vec![expr],
    }
}

struct CitationWriter<'a> {
    model: &'a Model,
    id: Id,
}

impl CitationWriter<'_> {
    /// `never` is for a goal that is a constant.
    fn goal(&self, goal: &Property<Expr>, verb: &str, never: &str) -> Citation {
        if goal.content.is_constant() {
            return self.line(format!("{never}, as its script says"), goal.place, []);
        }
        let condition = Condition::new(self.model, &goal.content, true);
        let text = format!("{verb} {}", phrase(self.model, &condition, Some(self.id)));
        // That a name is not loaded is no obstacle where it is wanted off.
        let mut names = Vec::new();
        for leaf in condition.leaves() {
            match leaf.test {
                Some((name, test)) if test.wants_absence() && self.model.find(name).is_none() => {}
                _ => names.extend(leaf.expr.names()),
            }
        }
        self.line(text, goal.place, names)
    }

    fn default(&self, default: &Property<Expr>) -> Citation {
        let (entity, expr) = (self.model.entity(self.id), &default.content);
        let mut names: Vec<&Name> = expr.names().collect();
        names.sort();
        names.dedup();
        let inputs = model::abridged(names.iter(), MAX_NAMED_OPTIONS, ", ");
        let mut outcomes: Vec<String> = branches(expr).iter().map(ToString::to_string).collect();
        outcomes.sort();
        outcomes.dedup();
        let is_short = |text: &String| text.len() <= MAX_EXPRESSION_LENGTH;
        let text = if !entity.is_calculated && entity.flavor != Flavor::None {
            format!("has a default that cannot be worked out from {inputs}")
        } else if !outcomes.iter().all(is_short) {
            format!(
                "is calculated from {}",
                if names.is_empty() {
                    "constants"
                } else {
                    &inputs
                }
            )
        } else if names.is_empty() {
            format!("is fixed by its package, at {expr}")
        } else if outcomes.len() > 1 {
            format!("is {}, depending on {inputs}", alternatives(outcomes))
        } else {
            format!("is calculated as {}", outcomes.concat())
        };
        self.line(text, default.place, expr.names())
    }

    fn interface(&self) -> Citation {
        let implementers = self.model.links[self.id].implementers.iter();
        let names: Vec<&Name> = implementers
            .map(|id| &self.model.entity(*id).name)
            .collect();
        let text = match names[..] {
            [] => "is implemented by nothing that is loaded".into(),
            [only] => format!("is implemented only by {only}"),
            _ => format!(
                "is implemented by {}",
                model::abridged(names.iter(), MAX_NAMED_OPTIONS, ", ")
            ),
        };
        let mut citation = self.line(text, self.model.entity(self.id).place, names);
        citation
            .reason
            .because
            .extend(self.model.other_implementers(self.id));
        citation
    }

    /// The proof goes on from the names that are loaded. Where the others would come from is said
    /// at once.
    fn line<'n>(
        &self,
        predicate: String,
        place: Place,
        names: impl IntoIterator<Item = &'n Name>,
    ) -> Citation {
        let (mut mentions, mut absences) = (Vec::new(), Vec::<Reason>::new());
        for name in names {
            if let Some(id) = self.model.find(name) {
                mentions.push(option_of(id));
                continue;
            }
            let absence = self.model.absence(name, None);
            if !absences.contains(&absence) {
                absences.push(absence);
            }
        }
        let text = format!("{} {predicate}", titled(self.model, self.id));
        Citation {
            reason: about(self.id, text, place).because(abridged(absences)),
            mentions,
            is_mutual: false,
        }
    }
}
