//! What a fix costs the user besides the trouble of making it: options lost, options demoted to
//! modules, and a platform other than the one that the build was for.
//!
//! Harm is measured by replaying the fix on the engine, and never read from a formula.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Aim, Breakage, Platform, Weights, breakages};
use crate::model::{Change, Edit, Engine, Goal, Kind, OptionId, Origin, Tri, Value};

/// A fix that takes away more unrelated options than this is drastic.
pub const MAX_HARMLESS_LOSSES: usize = 5;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Harm {
    /// The options with prompts that were on and are off. Each comes before those that it takes
    /// with it.
    pub lost: Vec<OptionId>,
    /// The options with prompts that go from y to m.
    pub demoted: Vec<OptionId>,
    /// The options that say what the build is for, and change although nobody named them.
    pub platform: Vec<OptionId>,
    /// The changes after which the machine would not come back up, named by the user or not.
    pub breakages: Vec<Breakage>,
    /// The strings that need some value, and get one that means nothing.
    pub made_up: Vec<OptionId>,
    /// Those of `lost` that neither hang from the goal nor give way to another member of a choice.
    pub collateral: Vec<OptionId>,
    /// Those of `lost` and `demoted` that the user asked to be rid of, by lowering what they hang
    /// from.
    pub(super) intended: FxHashSet<OptionId>,
    /// Those of `lost` that could stay on, and go off because their defaults follow the change. The
    /// model's authors meant that, so it is no harm.
    pub(super) followed: Vec<OptionId>,
    /// Every option that goes off, prompt or not, in the order of evaluation.
    pub(super) gone: Vec<(OptionId, Worth)>,
}

/// What an option that is on means to the user.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Worth {
    /// It has a prompt, and would be missed.
    Feature,
    /// It is on only because another option selects it. Once that goes, nothing uses it.
    Helper,
    /// The model derives it, and no menu shows it.
    Internal,
}

/// Orders harms, the least first. The fields are compared in turn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Severity {
    pub platform: usize,
    pub loses_any: bool,
    pub lost: usize,
    pub demoted: usize,
}

impl Harm {
    /// The harm of a fix whose only losses are these options, each given up by name.
    pub fn of_losing(lost: Vec<OptionId>) -> Harm {
        Harm {
            collateral: lost.clone(),
            lost,
            ..Harm::default()
        }
    }

    /// Whether the fix may be applied only with the user's express consent.
    pub fn is_drastic(&self) -> bool {
        let is_for_same_machine = self.platform.is_empty() && self.breakages.is_empty();
        !is_for_same_machine || !self.made_up.is_empty() || self.loses_many()
    }

    /// Whether it loses more than what goes with a goal that is turned off.
    pub fn loses_unasked(&self) -> bool {
        self.severity().lost > 0
    }

    pub(super) fn loses_many(&self) -> bool {
        self.collateral.len() > MAX_HARMLESS_LOSSES
    }

    /// The options that make the fix drastic: what the build is for, then what is lost.
    pub fn drastic(&self) -> Vec<OptionId> {
        let mut options = [&self.platform[..], &self.made_up].concat();
        options.extend(self.breakages.iter().map(|it| it.change.option));
        if self.loses_many() {
            let others = self.collateral.iter();
            options.extend(others.filter(|option| !self.platform.contains(option)));
        }
        options
    }

    pub(super) fn severity(&self) -> Severity {
        let unintended = |options: &[OptionId]| {
            let counts = |option: &&OptionId| {
                !self.intended.contains(option) && !self.followed.contains(option)
            };
            options.iter().filter(counts).count()
        };
        Severity {
            platform: self.platform.len() + self.breakages.len(),
            loses_any: self.lost.len() > self.followed.len(),
            lost: unintended(&self.lost),
            demoted: unintended(&self.demoted),
        }
    }

    pub(super) fn count_gone(&self, worth: Worth) -> usize {
        self.gone.iter().filter(|(_, its)| *its == worth).count()
    }
}

/// Measures the harm of fixes for one aim in one configuration.
pub(super) struct Assessor<'a> {
    aim: &'a Aim,
    weights: &'a Weights,
    /// What setting the goals changes with no fix at all. The user has asked for that.
    by_goals_alone: FxHashMap<OptionId, Value>,
    /// The choices that a goal is a member of.
    goal_choices: Vec<OptionId>,
    /// A goal is itself a platform option, so other platform options are expected to follow it.
    names_platform: bool,
    /// A goal turns something off or down, so what hangs from it is meant to go.
    is_lowering: bool,
}

impl<'a> Assessor<'a> {
    /// `by_goals_alone` is what applying the aim's goals to the engine changes.
    pub fn new(
        engine: &dyn Engine,
        aim: &'a Aim,
        weights: &'a Weights,
        by_goals_alone: Vec<Change>,
    ) -> Assessor<'a> {
        let (mut names_platform, mut is_lowering) = (false, false);
        let mut goal_choices = Vec::new();
        for goal in aim.goals().iter().filter(|goal| !engine.holds(goal)) {
            let choice = engine.choice_of(goal.option);
            names_platform |= weights.of(engine, goal.option).platform == Platform::Defines;
            is_lowering |= goal.value == Value::N
                || goal.value.tri() < engine.value(goal.option).tri()
                || choice.is_some();
            goal_choices.extend(choice);
        }
        let by_goals_alone = by_goals_alone.into_iter();
        Assessor {
            aim,
            weights,
            by_goals_alone: by_goals_alone.map(|each| (each.option, each.to)).collect(),
            goal_choices,
            names_platform,
            is_lowering,
        }
    }

    pub fn names_platform(&self) -> bool {
        self.names_platform
    }

    /// Whether the user named the option, or another member of its choice.
    pub fn is_named(&self, engine: &dyn Engine, option: OptionId) -> bool {
        let choice = engine.choice_of(option);
        self.aim.goals().iter().any(|goal| goal.option == option)
            || choice.is_some_and(|choice| self.goal_choices.contains(&choice))
    }

    /// `changed` is all that the settings and the goals change. The engine is as it was before them.
    pub fn assess(&self, engine: &mut dyn Engine, settings: &[Goal], changed: &[Change]) -> Harm {
        let mut harm = Harm {
            breakages: breakages(self.weights.vital(), engine, changed),
            ..Harm::default()
        };
        let made_up = settings.iter().filter(|it| engine.is_made_up(it));
        harm.made_up.extend(made_up.map(|it| it.option));
        for change in changed {
            let option = change.option;
            if self.is_named(engine, option) {
                continue;
            }
            if self.changes_platform(engine, settings, change)
                && !starts_choice(engine, settings, changed, change)
            {
                harm.platform.push(option);
            }
            if change.to == Value::N && is_on(engine, option) {
                harm.gone.push((option, worth(engine, option)));
            }
            let is_demoted = change.from == Value::Y && change.to == Value::M;
            if is_demoted && worth(engine, option) == Worth::Feature {
                harm.demoted.push(option);
            }
        }
        let features = harm.gone.iter().filter(|(_, its)| *its == Worth::Feature);
        harm.lost = features.map(|(option, _)| *option).collect();
        if harm.lost.is_empty() && harm.demoted.is_empty() {
            return harm;
        }

        harm.followed = self.following_defaults(engine, settings, changed, &harm.lost);
        let hanging = self.hanging_from_goals(engine, settings, changed);
        let chosen = changed.iter().filter(|change| change.to == Value::Y);
        let switched: Vec<_> = chosen
            .filter_map(|to| engine.choice_of(to.option))
            .collect();
        for option in &harm.lost {
            let choice = engine.choice_of(*option);
            let gives_way = choice.is_some_and(|choice| switched.contains(&choice));
            if !hanging.contains(option) && !gives_way && !harm.followed.contains(option) {
                harm.collateral.push(*option);
            }
        }
        if self.is_lowering {
            harm.intended = hanging;
        }
        harm
    }

    fn following_defaults(
        &self,
        engine: &mut dyn Engine,
        settings: &[Goal],
        changed: &[Change],
        lost: &[OptionId],
    ) -> Vec<OptionId> {
        let is_unset = |engine: &dyn Engine, option: OptionId| {
            engine.input(option).is_none() && engine.choice_of(option).is_none()
        };
        let mut unset = lost.to_vec();
        unset.retain(|option| is_unset(engine, *option));
        if unset.is_empty() {
            return unset;
        }
        let all = settings.iter().chain(self.aim.goals());
        engine.apply(&Vec::from_iter(all.map(Edit::from)));
        let mut followed = Vec::new();
        for Change { option, from, .. } in changed.iter().filter(|it| unset.contains(&it.option)) {
            if is_unset(engine, *option) && engine.allows(*option, from) {
                followed.push(*option);
            }
        }
        engine.undo();
        followed
    }

    fn changes_platform(&self, engine: &dyn Engine, settings: &[Goal], change: &Change) -> bool {
        let is_drastic = match self.weights.of(engine, change.option).platform {
            Platform::Unrelated => return false,
            Platform::Supports => change.to == Value::N,
            Platform::Defines => true,
        };
        let is_set = settings.iter().any(|set| set.option == change.option);
        let is_asked_for = self.by_goals_alone.get(&change.option) == Some(&change.to)
            || (self.names_platform && !is_set);
        let is_derived = matches!(engine.origin(change.option), Origin::Fixed(_));
        is_drastic && !is_asked_for && !is_derived
    }

    /// The changed options that lie below the aim's subject in the menus, or that the settings
    /// would leave alone if the goals' own options stayed as they are.
    fn hanging_from_goals(
        &self,
        engine: &mut dyn Engine,
        settings: &[Goal],
        changed: &[Change],
    ) -> FxHashSet<OptionId> {
        let mut hanging: FxHashSet<OptionId> = changed.iter().map(|each| each.option).collect();
        let mut subjects: Vec<OptionId> = self.aim.goals().iter().map(|goal| goal.option).collect();
        let held = subjects.iter().map(|option| engine.present(*option));
        // Turning off the alternative to a goal is part of asking for that goal.
        let makes_way = |setting: &Goal| {
            let mut wanted = self
                .aim
                .goals()
                .iter()
                .filter(|goal| goal.value != Value::N);
            setting.value == Value::N
                && wanted.any(|goal| engine.are_alternatives(goal.option, setting.option))
        };
        let others = settings.iter().filter(|setting| !makes_way(setting));
        let without_goals: Vec<Goal> = others.cloned().chain(held).collect();
        if let Aim::NoConflict(option) = self.aim {
            subjects.push(*option);
        }
        let by_settings = engine.apply(&Vec::from_iter(without_goals.iter().map(Edit::from)));
        engine.undo();

        let tree = engine.tree();
        for change in by_settings.iter().filter(|each| each.to.tri() != Tri::Y) {
            let nodes = engine.nodes(change.option).iter();
            let mut above = nodes.flat_map(|node| tree.ancestors(*node));
            let is_subject = |option: OptionId| subjects.contains(&option);
            if !above.any(|node| tree[node].option.is_some_and(is_subject)) {
                hanging.remove(&change.option);
            }
        }
        hanging
    }
}

/// Whether the change only gives a choice that was out of force its default member. That replaces
/// nothing, whatever the member is called: Zephyr's SOC_LOG_LEVEL_INF comes with logging.
fn starts_choice(
    engine: &dyn Engine,
    settings: &[Goal],
    changed: &[Change],
    change: &Change,
) -> bool {
    let Some(choice) = engine.choice_of(change.option) else {
        return false;
    };
    let was_chosen =
        |other: &Change| other.from != Value::N && engine.choice_of(other.option) == Some(choice);
    !changed.iter().any(was_chosen) && !settings.iter().any(|set| set.option == change.option)
}

/// Whether the option is something that can be switched off, and is not.
pub(super) fn is_on(engine: &dyn Engine, option: OptionId) -> bool {
    match engine.value(option) {
        Value::Tri(level) => level.is_on() && engine.origin(option) != Origin::Heading,
        Value::Text(_) => engine.kind(option) == Kind::BoolData,
        Value::Open => false,
    }
}

/// Whether the option is on, and would be missed.
pub fn is_feature(engine: &dyn Engine, option: OptionId) -> bool {
    is_on(engine, option) && worth(engine, option) == Worth::Feature
}

pub(super) fn worth(engine: &dyn Engine, option: OptionId) -> Worth {
    // A library that the user can see and has a line for stays on when its selectors go.
    let is_wanted = || {
        let mut nodes = engine.nodes(option).iter();
        engine.input(option).is_some() && nodes.any(|node| engine.is_visible(*node))
    };
    match engine.origin(option) {
        Origin::Forced(_) if !engine.has_prompt(option) || !is_wanted() => Worth::Helper,
        Origin::Fixed(_) => Worth::Internal,
        _ if engine.has_prompt(option) => Worth::Feature,
        _ => Worth::Internal,
    }
}
