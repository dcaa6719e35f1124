//! A condition that the user has asked for, and the reasons why it holds or does not.
//!
//! Each reason is a line from outside the model, with the model's own reasons below it. An option
//! is explained once.

use rustc_hash::FxHashSet;

use super::condition::{Condition, Levels, Test, Truth};
use super::reason::CitedLine;
use super::{Engine, Fact, OptionId, Reason, Tri, Value};

const MAX_ALTERNATIVES: usize = 3;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Requirement {
    /// How the user asked for it, such as `module:wireguard`.
    pub word: String,
    pub condition: Condition,
    /// The options that are there for this very thing. Setting them is no further change.
    pub own_options: Vec<OptionId>,
}

impl Requirement {
    /// The same requirement in another model. `None` if that lacks one of its options.
    pub fn translated(&self, there: &dyn Fn(OptionId) -> Option<OptionId>) -> Option<Requirement> {
        Some(Requirement {
            word: self.word.clone(),
            condition: self.condition.translated(there)?,
            own_options: self
                .own_options
                .iter()
                .filter_map(|it| there(*it))
                .collect(),
        })
    }

    /// Whether it tests the option, and no other would do in its place.
    pub fn insists_on(&self, option: OptionId) -> bool {
        let mut waiting = vec![&self.condition];
        while let Some(condition) = waiting.pop() {
            match condition {
                Condition::All(parts) => waiting.extend(parts.iter()),
                Condition::Test(Test::Level(tested, _), _) if *tested == option => return true,
                _ => {}
            }
        }
        false
    }

    /// What stands in its way now.
    pub fn obstacles(&self, engine: &dyn Engine) -> Vec<Reason> {
        if self.condition.is_never() {
            let text = format!(
                "no option changes how the makefiles build {}",
                self.subject()
            );
            return vec![Reason::note(text, None)];
        }
        obstacles(engine, &self.condition, &mut FxHashSet::default())
    }

    /// What it rests on, if it holds.
    pub fn supports(&self, engine: &dyn Engine) -> Vec<Reason> {
        let mut reasons: Vec<Reason> = Vec::new();
        let mut waiting = vec![&self.condition];
        while let Some(condition) = waiting.pop() {
            match condition {
                Condition::All(parts) => waiting.extend(parts.iter().rev()),
                Condition::Any(parts) => {
                    waiting.extend(parts.iter().rev().max_by_key(|part| part.truth(engine)));
                }
                Condition::Test(test, excerpt) => {
                    let mut reason = test.cited(engine, excerpt);
                    let option = reason.option();
                    if option.is_some() && reasons.iter().any(|it| it.option() == option) {
                        continue;
                    }
                    if let Some(own) = option.filter(|it| self.own_options.contains(it)) {
                        reason.because = engine.explain(own, None);
                    }
                    reasons.push(reason);
                }
            }
        }
        reasons
    }

    /// The name of the innermost option that it needs, whether or not this model defines that.
    pub fn innermost_name(&self, engine: &dyn Engine) -> Option<String> {
        let mut name = self.own_options.last().map(|it| engine.name(*it).into());
        for (test, _) in self.condition.tests() {
            if let Test::Undefined(undefined, _) = test {
                name = Some(undefined.to_string());
            }
        }
        name
    }

    fn subject(&self) -> &str {
        self.word.rsplit_once('=').map_or(&self.word, |it| it.0)
    }
}

impl Test {
    /// Such as "ftdi_sio.o needs USB_SERIAL_FTDI_SIO, which is n".
    pub fn cited(&self, engine: &dyn Engine, excerpt: &CitedLine) -> Reason {
        let subject = &excerpt.subject;
        let (option, text) = match self {
            Test::Level(option, levels) => {
                let mut possible = engine.kind(*option).levels().iter();
                let is_bool = possible.all(|level| *level != Tri::M);
                let needed = needed(engine.name(*option), *levels, is_bool);
                let value = engine.spelled(*option);
                let text = format!("{subject} needs {needed}, which is {value}");
                (Some(*option), text)
            }
            Test::Undefined(name, levels) => {
                let needed = needed(name, *levels, false);
                let lack = "which is not defined for this architecture or tree";
                (None, format!("{subject} needs {needed}, {lack}"))
            }
            Test::Unknown => (None, format!("what {subject} needs here is unknown")),
        };
        let excerpt = excerpt.clone();
        let fact = Fact::Outside {
            option,
            text,
            excerpt,
        };
        Reason::new(fact, None)
    }
}

/// `NAME` for on, and otherwise such as `NAME=y` or `NAME=n or m`.
fn needed(name: &str, levels: Levels, is_bool: bool) -> String {
    let possible = levels.iter().filter(|level| !is_bool || *level != Tri::M);
    let spelled: Vec<&str> = possible.map(Tri::as_str).collect();
    if levels == Levels::ON {
        name.into()
    } else {
        format!("{name}={}", spelled.join(" or "))
    }
}

fn obstacles(engine: &dyn Engine, of: &Condition, told: &mut FxHashSet<OptionId>) -> Vec<Reason> {
    if of.truth(engine) != Truth::No {
        return Vec::new();
    }
    match of {
        Condition::Test(Test::Level(option, _), _) if told.contains(option) => Vec::new(),
        Condition::Test(test, excerpt) => {
            let mut reason = test.cited(engine, excerpt);
            if let Test::Level(option, levels) = test {
                reason.because = in_the_way(engine, *option, *levels);
            }
            let reasons = vec![reason];
            told.extend(Reason::flatten(&reasons).filter_map(Reason::option));
            reasons
        }
        Condition::All(parts) => {
            let each = parts.iter().map(|part| obstacles(engine, part, told));
            each.flatten().collect()
        }
        Condition::Any(parts) => alternatives(engine, parts, told),
    }
}

fn alternatives(
    engine: &dyn Engine,
    parts: &[Condition],
    told: &mut FxHashSet<OptionId>,
) -> Vec<Reason> {
    let mut ways: Vec<Vec<Reason>> = Vec::new();
    for part in parts {
        let reasons = obstacles(engine, part, &mut told.clone());
        if reasons.is_empty() {
            // What has been told of already would see to this too.
            return Vec::new();
        }
        let causes = |reasons: &[Reason]| Vec::from_iter(reasons.iter().map(Reason::option));
        if ways.iter().all(|way| causes(way) != causes(&reasons)) {
            ways.push(reasons);
        }
    }
    ways.sort_by_key(|way| Reason::line_count(way));
    if let Some(shortest) = ways.first() {
        told.extend(Reason::flatten(shortest).filter_map(Reason::option));
    }
    if ways.len() <= 1 {
        return ways.concat();
    }
    vec![Reason::one_of(ways, MAX_ALTERNATIVES, None)]
}

/// What keeps the option from the nearest of the levels. Nothing, if it can be set to one now.
fn in_the_way(engine: &dyn Engine, option: OptionId, levels: Levels) -> Vec<Reason> {
    let possible = engine.kind(option).levels().iter();
    let values = possible.filter(|it| levels.contains(**it));
    let values: Vec<Value> = values.map(|level| Value::Tri(*level)).collect();
    if values.iter().any(|value| engine.allows(option, value)) {
        return Vec::new();
    }
    let each = values.iter().map(|it| engine.explain(option, Some(it)));
    each.min_by_key(|reasons| Reason::line_count(reasons))
        .unwrap_or_default()
}
