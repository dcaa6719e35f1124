//! What a solver says: verdicts and their fixes, lint's findings, and counts.

use num_bigint::BigUint;

use super::harm::{Harm, Severity, Worth};
use super::{Aim, CHANGE_COST, UnsafeSelect};
use crate::model::{Change, Goal, OptionId, Reason, Status, Value};

/// Making `changes` and then setting the goals reaches the aim.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Fix {
    /// What the user must set, besides the goals. `from` equals `to` where a value must be held.
    pub changes: Vec<Change>,
    /// What then follows by itself.
    pub effects: Vec<Change>,
    /// The conflicts that it adds. There are some only when no harmless fix avoids them.
    pub conflicts: Vec<OptionId>,
    pub harm: Harm,
    /// Each change that the aim does not need, with the option that it saves.
    pub saves: Vec<(OptionId, OptionId)>,
    pub picks: Vec<Pick>,
    /// In a lean fix: the options among the changes that are held off against their defaults.
    pub kept_off: Vec<OptionId>,
    /// The lean form of this fix, if that is known and turns less on.
    pub lean: Option<Box<Fix>>,
    /// The one goal has a prompt that stays hidden, and is on because something else selects it.
    pub(super) relies_on_select: bool,
    /// Some change is there only to avoid a conflict.
    pub(super) dodges_conflict: bool,
    /// The changes, each with its option's weight.
    pub(super) cost: u32,
}

/// A place where any of several options would do, and a fix has taken one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pick {
    /// The choice, the option that must be selected, or the one that depends on any of them.
    pub need: OptionId,
    pub taken: OptionId,
    /// The likeliest first.
    pub others: Vec<Goal>,
    /// The one taken satisfies the model, but the profile knows that it does not serve.
    pub is_unfit: bool,
}

/// Orders fixes, the best first. The fields are compared in turn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rank {
    is_drastic: bool,
    conflicts: usize,
    severity: Severity,
    relies_on_select: bool,
    internal_losses: usize,
    dodges_conflict: bool,
    cost: u32,
    /// Building in what is a module already is less than turning on something new.
    additions: usize,
    effects: usize,
    removals: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    Satisfied,
    /// Best first, and the drastic ones last.
    Fixable(Vec<Fix>),
    /// These kept values stand in the way together, and no fewer do.
    Excluded(Vec<Goal>),
    Impossible,
    Unknown,
}

/// What holds of every configuration of a model.
#[derive(Default)]
pub struct Findings {
    pub existence: Existence,
    /// Off in every configuration.
    pub dead: Vec<OptionId>,
    /// On in every configuration.
    pub core: Vec<OptionId>,
    /// Declared as optional, but on whenever its parent is.
    pub false_optional: Vec<OptionId>,
    /// Options for which one of these questions could not be settled.
    pub undecided: Vec<OptionId>,
    /// Each with the inputs that, over the defaults, bring it about.
    pub unsafe_selects: Vec<(UnsafeSelect, Vec<Goal>)>,
    pub undecided_selects: Vec<UnsafeSelect>,
}

/// The part of lint's work that somebody wants.
#[derive(Clone, Copy)]
pub struct LintScope<'a> {
    /// Whether to ask if the option can be on, or else if it can be off.
    pub asks_about: &'a (dyn Fn(OptionId, bool) -> bool + Sync),
    pub asks_about_select: &'a (dyn Fn(&UnsafeSelect) -> bool + Sync),
    /// What a configuration that shows a select to be unsafe must keep.
    pub keeps: &'a [Goal],
    /// Whether to work on all cores.
    pub is_parallel: bool,
}

impl LintScope<'_> {
    pub const ALL: LintScope<'static> = LintScope {
        asks_about: &|_, _| true,
        asks_about_select: &|_| true,
        keeps: &[],
        is_parallel: true,
    };
}

/// Whether a model has any configuration at all.
#[derive(Clone, Default, PartialEq)]
pub enum Existence {
    #[default]
    Shown,
    Refuted(Vec<Reason>),
    Unknown,
}

/// How many configurations a model has.
#[derive(Debug, PartialEq, Eq)]
pub enum Count {
    Exactly(BigUint),
    /// With an option that can take infinitely many values.
    Infinite(OptionId),
    /// With an option that may, or may not, take infinitely many values.
    Undecidable(OptionId),
    OutOfTime,
}

impl Fix {
    /// A fix whose changes all weigh the same and add no conflict. It loses the options that its
    /// changes take from y.
    pub fn plain(changes: Vec<Change>, effects: Vec<Change>) -> Fix {
        let given_up = changes.iter().filter(|change| change.from == Value::Y);
        Fix {
            harm: Harm::of_losing(given_up.map(|change| change.option).collect()),
            cost: CHANGE_COST * changes.len() as u32,
            changes,
            effects,
            ..Fix::default()
        }
    }

    pub fn is_drastic(&self) -> bool {
        self.harm.is_drastic()
    }

    /// Whether the goals can be set with no other change.
    pub fn is_as_it_is(&self) -> bool {
        self.changes.len() == self.kept_off.len()
    }

    /// Whether it harms nothing, and sets no option but those that are there for the aim itself.
    pub fn is_direct(&self, aim: &Aim) -> bool {
        let is_own = |change: &Change| {
            let mut requirements = aim.requirements().iter();
            self.kept_off.contains(&change.option)
                || requirements.any(|each| each.own_options.contains(&change.option))
        };
        let is_harmless = self.harm.lost.is_empty() && !self.is_drastic();
        self.is_as_it_is() || (is_harmless && self.changes.iter().all(is_own))
    }

    /// How many options it turns on, besides the goals.
    pub fn additions(&self) -> usize {
        let all = self.changes.iter().chain(&self.effects);
        all.filter(|change| change.turns_on()).count()
    }

    pub fn rank(&self) -> Rank {
        let removals = self.changes.iter().filter(|change| change.to == Value::N);
        Rank {
            is_drastic: self.is_drastic(),
            conflicts: self.conflicts.len(),
            severity: self.harm.severity(),
            relies_on_select: self.relies_on_select,
            internal_losses: self.harm.count_gone(Worth::Internal),
            dodges_conflict: self.dodges_conflict,
            cost: self.cost,
            additions: self.additions(),
            effects: self.effects.len(),
            removals: removals.count(),
        }
    }

    /// The same fix in another load of the model. Options that have no id there are left out.
    pub fn translated(mut self, new_id: &dyn Fn(OptionId) -> Option<OptionId>) -> Fix {
        let renumber = |option: &mut OptionId| match new_id(*option) {
            Some(id) => {
                *option = id;
                true
            }
            None => false,
        };
        self.changes.retain_mut(|it| renumber(&mut it.option));
        self.effects.retain_mut(|it| renumber(&mut it.option));
        self.saves
            .retain_mut(|it| renumber(&mut it.0) && renumber(&mut it.1));
        self.picks.clear();
        let harm = &mut self.harm;
        harm.followed.retain_mut(renumber);
        (harm.breakages).retain_mut(|it| renumber(&mut it.change.option));
        harm.gone.retain_mut(|(option, _)| renumber(option));
        harm.intended = harm.intended.iter().copied().filter_map(new_id).collect();
        for options in [
            &mut self.conflicts,
            &mut harm.lost,
            &mut harm.demoted,
            &mut harm.platform,
            &mut harm.made_up,
            &mut harm.collateral,
        ] {
            options.retain_mut(renumber);
        }
        self
    }

    /// The changes, as values to set.
    pub fn settings(&self) -> Vec<Goal> {
        let setting = |change: &Change| Goal::new(change.option, change.to.clone());
        self.changes.iter().map(setting).collect()
    }
}

impl Verdict {
    pub fn fixes(&self) -> &[Fix] {
        match self {
            Verdict::Fixable(fixes) => fixes,
            _ => &[],
        }
    }

    pub fn status(&self) -> Status {
        let needs_no_change = self.fixes().iter().any(Fix::is_as_it_is);
        match self {
            Verdict::Satisfied => Status::Available,
            Verdict::Fixable(_) if needs_no_change => Status::Available,
            Verdict::Fixable(_) => Status::Locked,
            Verdict::Excluded(_) => Status::Excluded,
            Verdict::Impossible => Status::Impossible,
            Verdict::Unknown => Status::Unknown,
        }
    }
}
