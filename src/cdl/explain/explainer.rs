//! Why an entity has its value, is not active, or is in conflict, as things are now.

use crate::cdl::Config;
use crate::cdl::eval::overrides::Source;
use crate::cdl::eval::state::{Conflict, Fault, Site};
use crate::cdl::model::loaded::{Model, option_of};
use crate::cdl::syntax::entity::{Class, Flavor, Id, Property};
use crate::cdl::syntax::expr::{Binary, Expr, Query, Unary};
use crate::model::{Evaluation, Fact, Goal, Reason, Value};
use crate::source::Place;

const MAX_DEPTH: usize = 3;
const MAX_SIBLINGS: usize = 4;
const MAX_LINES: usize = 12;

#[derive(Clone, Copy)]
pub struct Explainer<'a> {
    config: &'a Config,
    model: &'a Model,
    depth: usize,
}

pub fn rule(id: Id, verb: &'static str, object: impl ToString, place: Place) -> Reason {
    Reason::new(
        Fact::Rule {
            option: option_of(id),
            verb,
            object: object.to_string(),
        },
        Some(place),
    )
}

fn abridged(mut reasons: Vec<Reason>) -> Vec<Reason> {
    Reason::abridge(&mut reasons, MAX_SIBLINGS);
    Reason::prune(&mut reasons, MAX_LINES);
    reasons
}

impl Model {
    /// Of the packages that are not loaded, the likeliest first: those with a place to go, and those for any board.
    fn likeliest(&self, packages: &[String]) -> Vec<String> {
        let mut packages: Vec<String> = packages
            .iter()
            .filter(|name| self.find(name).is_none())
            .cloned()
            .collect();
        let is_orphan = |name: &str| {
            self.repository
                .providers()
                .parent_of(name)
                .is_some_and(|parent| self.find(parent).is_none())
        };
        packages.sort_by_cached_key(|name| {
            (self.repository.packages[name].is_hardware, is_orphan(name))
        });
        packages
    }

    pub fn absence(&self, name: &str, place: Place) -> Reason {
        let fact = match self.repository.packages.contains_key(name) {
            true => Fact::Absent {
                name: name.into(),
                parts: vec![name.into()],
            },
            false => Fact::Absent {
                name: name.into(),
                parts: self.likeliest(self.repository.providers().defining(name)),
            },
        };
        Reason::new(fact, Some(place))
    }

    pub fn other_implementers(&self, interface: Id) -> Option<Reason> {
        let parts = self.likeliest(
            self.repository
                .providers()
                .implementing(&self.entity(interface).name),
        );
        (!parts.is_empty()).then(|| Reason::new(Fact::Elsewhere(parts), None))
    }

    pub fn legal_rule(&self, id: Id) -> Option<Reason> {
        let Property { content, place, .. } = self.entity(id).legal_values.as_ref()?;
        Some(rule(
            id,
            "must be",
            content
                .iter()
                .map(ToString::to_string)
                .collect::<Vec<_>>()
                .join(", "),
            *place,
        ))
    }
}

impl Config {
    pub(in crate::cdl) fn explainer(&self) -> Explainer<'_> {
        Explainer {
            config: self,
            model: self.model(),
            depth: 0,
        }
    }

    /// The property that has no value, and why.
    fn failure(&self, id: Id, site: Site) -> (&'static str, Option<Place>, String) {
        let entity = self.model().entity(id);
        let (name, property) = match site {
            Site::Default => (
                if entity.is_calculated {
                    "calculated"
                } else {
                    "default_value"
                },
                entity.default.as_ref(),
            ),
            Site::ActiveIf(index) => ("active_if", entity.active_if.get(index)),
            Site::Requires(index) => ("requires", entity.requires.get(index)),
            Site::LegalValues => {
                let cause = self
                    .state
                    .is_legal(id, &self.state.slots[id].setting().data)
                    .err()
                    .unwrap_or_default();
                return (
                    "legal_values",
                    entity.legal_values.as_ref().map(|legal| legal.place),
                    cause,
                );
            }
        };
        let cause = property
            .and_then(|property| property.content.evaluate(&self.state).err())
            .unwrap_or_default();
        (name, property.map(|property| property.place), cause)
    }

    /// What follows the name on a `C` line. Scripts match on the first two forms, so they are ecosconfig's.
    pub(in crate::cdl) fn complaint(&self, Conflict { id, fault }: Conflict) -> String {
        let entity = self.model().entity(id);
        match fault {
            Fault::Requires(index) => {
                format!(
                    "\"requires\" constraint not satisfied: {}",
                    entity.requires[index].written
                )
            }
            Fault::IllegalValue => format!(
                "Illegal current value {}\nLegal values are: {}",
                self.state.slots[id].setting().data.text(),
                entity
                    .legal_values
                    .as_ref()
                    .map_or("", |legal| &legal.written)
            ),
            Fault::Evaluation(site) => {
                let (property, _, cause) = self.failure(id, site);
                format!("its {property} expression has no value: {cause}")
            }
            Fault::Restless(_) => "its value depends on itself, and never settles".into(),
        }
    }
}

impl Explainer<'_> {
    fn deeper(self, explain: impl FnOnce(Self) -> Vec<Reason>) -> Vec<Reason> {
        if self.depth < MAX_DEPTH {
            explain(Explainer {
                depth: self.depth + 1,
                ..self
            })
        } else {
            Vec::new()
        }
    }

    pub fn option(self, id: Id, wanted: Option<&Value>) -> Vec<Reason> {
        let (entity, slot, option) = (
            self.model.entity(id),
            &self.config.state.slots[id],
            option_of(id),
        );
        if !slot.is_active {
            return self.inactivity(id);
        }
        let other =
            (entity.flavor == Flavor::Bool).then(|| Value::Tri(!self.config.value(option).tri()));
        let other = wanted.or(other.as_ref()).filter(|_| entity.is_settable());
        let broken = other
            .map(|value| self.config.broken_by(&Goal::new(option, value.clone())))
            .unwrap_or_default();
        let mut reasons: Vec<Reason> = broken
            .iter()
            .flat_map(|conflict| self.objection(id, *conflict))
            .collect();
        if reasons.is_empty() {
            reasons = self.provenance(id, wanted);
        }
        abridged(reasons)
    }

    /// A conflict that changing the entity would cause.
    fn objection(self, changed: Id, conflict: Conflict) -> Vec<Reason> {
        let own = match conflict.fault {
            Fault::Requires(index) if conflict.id == changed => {
                Some(&self.model.entity(changed).requires[index])
            }
            _ => None,
        };
        let is_about_others = |goal: &&Property<Expr>| {
            goal.content
                .names()
                .all(|name| self.model.find(name) != Some(changed))
        };
        let unmet = own
            .filter(is_about_others)
            .map(|goal| self.unmet_goal(&goal.content, goal.place));
        unmet
            .filter(|reasons| !reasons.is_empty())
            .unwrap_or_else(|| vec![self.broken_rule(conflict)])
    }

    fn broken_rule(self, conflict @ Conflict { id, fault }: Conflict) -> Reason {
        let entity = self.model.entity(id);
        let in_words = |place| {
            rule(
                id,
                "is in conflict:",
                self.config.complaint(conflict),
                place,
            )
        };
        match fault {
            Fault::Requires(index) => rule(
                id,
                "requires",
                &entity.requires[index].content,
                entity.requires[index].place,
            ),
            Fault::IllegalValue => self
                .model
                .legal_rule(id)
                .unwrap_or_else(|| in_words(entity.place)),
            Fault::Evaluation(site) => {
                in_words(self.config.failure(id, site).1.unwrap_or(entity.place))
            }
            Fault::Restless(_) => in_words(entity.place),
        }
    }

    fn provenance(self, id: Id, wanted: Option<&Value>) -> Vec<Reason> {
        let (entity, slot) = (self.model.entity(id), &self.config.state.slots[id]);
        let note = |text: String| Reason::new(Fact::Note(text), Some(entity.place));
        vec![match (entity.class, slot.given.source, &entity.default) {
            (Class::Package, ..) => note(format!(
                "is a package, loaded in version {}",
                slot.setting().data.text()
            )),
            (Class::Interface, ..) => return self.implementers(id, wanted),
            _ if entity.flavor == Flavor::None => {
                note("has no value of its own, and is on while it is active".into())
            }
            (_, Some(Source::Inferred), _) => {
                let users = self.model.links[id]
                    .referrers
                    .iter()
                    .filter(|other| self.config.state.slots[**other].is_on());
                let goals = users.flat_map(|other| {
                    self.model
                        .entity(*other)
                        .requires
                        .iter()
                        .map(move |goal| (*other, goal))
                });
                let about =
                    goals.filter(|(_, goal)| goal.content.names().any(|name| *name == entity.name));
                let rules =
                    about.map(|(other, goal)| rule(other, "requires", &goal.content, goal.place));
                Reason::new(
                    Fact::Note("was inferred, to settle a conflict".into()),
                    None,
                )
                .because(abridged(rules.collect()))
            }
            (_, Some(_), _) => Reason::new(Fact::Input, None),
            (_, None, Some(Property { content, place, .. })) => {
                let fact = match entity.is_calculated {
                    true => Fact::Note(format!("is calculated as {content}")),
                    false => Fact::Default {
                        value: content.to_string(),
                        condition: None,
                    },
                };
                Reason::new(fact, Some(*place)).because(match wanted {
                    Some(Value::Tri(level)) => self.unmet(content, level.is_on(), *place),
                    _ => self.operands(content, *place),
                })
            }
            (_, None, None) => note("has no default_value, so it starts at 0".into()),
        }]
    }

    fn implementers(self, id: Id, wanted: Option<&Value>) -> Vec<Reason> {
        let all = &self.model.links[id].implementers;
        let on: Vec<Id> = all
            .iter()
            .copied()
            .filter(|other| self.config.state.slots[*other].is_on())
            .collect();
        let (text, shown) = match (all.len(), on.len()) {
            (0, _) => ("is an interface that nothing loaded implements", &on),
            (_, 0) => ("is an interface, and none of its implementers is on:", all),
            _ => (
                "is an interface, and counts those of its implementers that are on:",
                &on,
            ),
        };
        let shown = abridged(shown.iter().map(|other| self.is(*other)).collect());
        let elsewhere = (on.is_empty() && wanted.is_some())
            .then(|| self.model.other_implementers(id))
            .flatten();
        let own =
            Reason::new(Fact::Note(text.into()), Some(self.model.entity(id).place)).because(shown);
        [own].into_iter().chain(elsewhere).collect()
    }

    fn is(self, id: Id) -> Reason {
        let option = option_of(id);
        Reason::new(
            Fact::Is {
                option,
                changeable: self.config.is_changeable(option),
            },
            Some(self.model.entity(id).place),
        )
    }

    fn operands(self, expr: &Expr, place: Place) -> Vec<Reason> {
        let mut reasons = Vec::new();
        for name in expr.names() {
            let reason = self
                .model
                .find(name)
                .map_or_else(|| self.model.absence(name, place), |id| self.is(id));
            reasons.extend((!reasons.contains(&reason)).then_some(reason));
        }
        abridged(reasons)
    }

    /// Skips the parents that are only passing on the state of theirs.
    pub fn inactivity(self, id: Id) -> Vec<Reason> {
        let (state, mut reasons, mut next) = (&self.config.state, Vec::new(), Some(id));
        while let Some(id) = next.take().filter(|id| !state.slots[*id].is_active) {
            let entity = self.model.entity(id);
            let failing = state
                .failing_active_ifs(id)
                .map(|index| &entity.active_if[index]);
            let mut own: Vec<Reason> = failing
                .flat_map(|goal| self.unmet_goal(&goal.content, goal.place))
                .collect();
            match self.model.links[id].parent {
                Some(parent) if !state.slots[parent].setting().is_enabled => {
                    own.insert(0, self.needs(parent, "", Some(&Value::Y), entity.place));
                }
                parent => next = parent,
            }
            own.retain(|reason| {
                reasons
                    .iter()
                    .all(|known: &Reason| known.fact != reason.fact)
            });
            reasons.splice(..0, own);
        }
        reasons.dedup_by(|a, b| a.fact == b.fact);
        abridged(reasons)
    }

    fn needs(self, id: Id, wanted: &str, value: Option<&Value>, place: Place) -> Reason {
        let option = option_of(id);
        let changeable = self.config.is_changeable(option);
        let value = value.filter(|_| {
            !self.model.entity(id).is_settable() || !self.model.entity(id).flavor.has_data()
        });
        let causes = if changeable {
            Vec::new()
        } else {
            self.deeper(|deeper| deeper.option(id, value))
        };
        Reason::new(
            Fact::Needs {
                option,
                wanted: wanted.into(),
                changeable,
            },
            Some(place),
        )
        .because(causes)
    }

    /// As `unmet`, for the whole of a `requires` or an `active_if`, which has another rule of truth.
    fn unmet_goal(self, goal: &Expr, place: Place) -> Vec<Reason> {
        let is_met = goal
            .evaluate(&self.config.state)
            .is_ok_and(|value| value.meets_goal());
        if is_met {
            Vec::new()
        } else {
            self.hindrances(goal, true, place)
        }
    }

    /// What keeps an expression from having that truth. Empty if it has it.
    fn unmet(self, expr: &Expr, truth: bool, place: Place) -> Vec<Reason> {
        let has_it = expr
            .evaluate(&self.config.state)
            .is_ok_and(|value| value.is_true() == truth);
        if has_it {
            Vec::new()
        } else {
            self.hindrances(expr, truth, place)
        }
    }

    fn hindrances(self, expr: &Expr, truth: bool, place: Place) -> Vec<Reason> {
        let whole = || {
            Reason::new(
                Fact::NeedsCondition(if truth {
                    expr.to_string()
                } else {
                    format!("!({expr})")
                }),
                Some(place),
            )
        };
        vec![match expr {
            Expr::Unary(Unary::Not, inner) => return self.unmet(inner, !truth, place),
            Expr::Query(query, name) => match self.model.find(name) {
                None => self.model.absence(name, place),
                Some(id) if *query == Query::Value => self.needs(
                    id,
                    if truth { "" } else { "=0" },
                    Some(&Value::Tri(truth.into())),
                    place,
                ),
                Some(id) => whole().because(self.deeper(|deeper| deeper.option(id, None))),
            },
            Expr::Binary(operator @ (Binary::And | Binary::Or | Binary::Implies), operands) => {
                let left = self.unmet(&operands[0], truth != (*operator == Binary::Implies), place);
                let sides = [left, self.unmet(&operands[1], truth, place)];
                if (*operator == Binary::And) == truth {
                    return sides.concat();
                }
                let way = |mut side: Vec<Reason>| match &mut side[..] {
                    [
                        Reason {
                            fact: Fact::OneOf,
                            because,
                            ..
                        },
                    ] => std::mem::take(because),
                    [] | [_] => side,
                    _ => vec![Reason::new(Fact::AllOf, None).because(side)],
                };
                Reason::new(Fact::OneOf, Some(place))
                    .because(abridged(sides.into_iter().flat_map(way).collect()))
            }
            Expr::Binary(operator, operands) if truth && operator.is_comparison() => {
                let simple = |(side, other): (&Expr, &Expr)| {
                    Some((
                        self.model.find(side.reference()?)?,
                        other.names().next().is_none().then(|| other.to_string())?,
                    ))
                };
                let mirrored = || {
                    (*operator == Binary::Equal)
                        .then_some((&operands[1], &operands[0]))
                        .and_then(simple)
                };
                match simple((&operands[0], &operands[1])).or_else(mirrored) {
                    Some((id, other)) => self.needs(
                        id,
                        &format!(" {} {other}", operator.spelling().0),
                        Some(&Value::text(&other)),
                        place,
                    ),
                    None => whole().because(self.operands(expr, place)),
                }
            }
            _ => whole().because(self.operands(expr, place)),
        }]
    }

    pub fn conflicts(self, id: Id) -> Reason {
        let (entity, mut causes) = (self.model.entity(id), Vec::new());
        for conflict in self
            .config
            .state
            .conflicts
            .iter()
            .filter(|conflict| conflict.id == id)
        {
            match conflict.fault {
                Fault::Requires(index) => causes.extend(self.unmet_goal(
                    &entity.requires[index].content,
                    entity.requires[index].place,
                )),
                Fault::IllegalValue => {
                    causes.push(self.broken_rule(*conflict).because(vec![self.is(id)]))
                }
                _ => causes.push(self.broken_rule(*conflict)),
            }
        }
        rule(id, "is in conflict", "", entity.place).because(abridged(causes))
    }
}
