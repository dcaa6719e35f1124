//! Why a goal cannot be met. Most of that takes only proofs, which cost far less than fixes.

use rustc_hash::FxHashSet;

use super::{Accepts, Planner, TIME_FOR_A_QUESTION, joined};
use crate::model::{Goal, OptionId, Reason, Status};
use crate::solver::{Aim, Fix, Platform, Verdict};

const MIN_TIMES_FOR_TRUST: usize = 4;

#[derive(Clone, Debug, PartialEq)]
pub enum Cause {
    /// It has a fix, which was not looked for.
    Locked,
    /// It takes this fix, which is not acceptable.
    Refused(Box<Fix>),
    /// These values, kept or met, rule it out together.
    Excluded(Vec<Goal>),
    /// It could be had, but not together with these requirements, which are met.
    Clash(Vec<String>),
    Impossible,
    /// The solver found neither a fix nor a proof.
    Unknown,
}

impl Cause {
    /// The values that rule it out.
    pub fn blocking(&self) -> &[Goal] {
        match self {
            Cause::Excluded(values) => values,
            _ => &[],
        }
    }

    pub fn status(&self) -> Status {
        match self {
            Cause::Locked | Cause::Refused(_) => Status::Locked,
            Cause::Excluded(_) | Cause::Clash(_) => Status::Excluded,
            Cause::Impossible => Status::Impossible,
            Cause::Unknown => Status::Unknown,
        }
    }
}

impl From<Verdict> for Cause {
    fn from(verdict: Verdict) -> Cause {
        match verdict {
            Verdict::Satisfied | Verdict::Fixable(_) => Cause::Locked,
            Verdict::Excluded(blocking) => Cause::Excluded(blocking),
            Verdict::Impossible => Cause::Impossible,
            Verdict::Unknown => Cause::Unknown,
        }
    }
}

impl Planner {
    /// Why an aim does not hold. With `wants_fix`, it is `Refused` rather than `Locked`.
    pub fn cause(&mut self, aim: &Aim, wants_fix: bool) -> Cause {
        let cause = self.proved_cause(aim);
        if cause != Cause::Locked || !wants_fix {
            return cause;
        }
        match self.best_fix(aim, &self.kept(), &|_| true) {
            Ok(fix) => Cause::Refused(fix.into()),
            Err(cause) => cause,
        }
    }

    /// Whether no configuration for the same machine has the aim.
    pub fn is_out_of_reach(&mut self, aim: &Aim) -> bool {
        let platform = self.platform_values(aim);
        let cause = self.status(aim, &platform);
        matches!(cause, Cause::Excluded(_) | Cause::Impossible)
    }

    pub(super) fn fix_or_cause(&mut self, aim: &Aim, accepts: Accepts) -> Result<Fix, Cause> {
        match self.proved_cause(aim) {
            Cause::Locked => {}
            Cause::Refused(fix) if accepts(&fix) => {}
            cause => return Err(cause),
        }
        self.acceptable_fix(aim, &self.kept(), accepts)
    }

    /// What the build is for is blamed first. A driver for a 32-bit machine also clashes with
    /// whatever needs 64 bits, but nobody would give that up for it.
    fn proved_cause(&mut self, aim: &Aim) -> Cause {
        if let Some(cause) = self.evident_cause(aim) {
            return cause;
        }
        let platform = self.platform_values(aim);
        let all = [self.kept(), platform.clone()].concat();
        let blocking = match self.status(aim, &all) {
            Cause::Excluded(blocking) => blocking,
            cause => return cause,
        };
        let is_platform = |goal: &Goal| platform.contains(goal);
        let mut by_platform = Cause::Excluded(blocking.clone());
        if !blocking.iter().all(is_platform) {
            by_platform = self.status(aim, &platform);
        }
        match by_platform {
            Cause::Excluded(values) => self.other_platform(aim, values),
            _ if blocking.iter().any(is_platform) => self.status(aim, &self.kept()),
            _ => Cause::Excluded(blocking),
        }
    }

    /// Tries the kept values that stand in the way now. A proof may rest on any others as well, such
    /// as on a helper that the goal selects, and would then blame those.
    fn evident_cause(&mut self, aim: &Aim) -> Option<Cause> {
        let obstacles = aim.obstacles(&*self.engine);
        let named: FxHashSet<OptionId> = Reason::flatten(&obstacles)
            .filter_map(Reason::option)
            .collect();
        let kept = self.keeps.iter().chain(&self.met_values);
        let suspects: Vec<Goal> = kept
            .filter(|it| named.contains(&it.option))
            .cloned()
            .collect();
        if suspects.is_empty() {
            return None;
        }
        // That the value is also needed to rule the aim out takes most of the time to show. It is
        // taken on trust from one that has ruled out many.
        for suspect in &suspects {
            if self.times_blamed.get(suspect) >= Some(&MIN_TIMES_FOR_TRUST) {
                let both = joined([aim, &suspect.clone().into()].into_iter());
                if self.status(&both, &[]) == Cause::Impossible {
                    return Some(Cause::Excluded(vec![suspect.clone()]));
                }
            }
        }
        let cause = self.status(aim, &suspects);
        if let [only] = cause.blocking() {
            *self.times_blamed.entry(only.clone()).or_default() += 1;
        }
        matches!(cause, Cause::Excluded(_) | Cause::Impossible).then_some(cause)
    }

    /// For an aim that these values of the platform rule out.
    fn other_platform(&mut self, aim: &Aim, mut values: Vec<Goal>) -> Cause {
        values.sort();
        let kept = self.kept();
        if values.iter().all(|value| kept.contains(value)) {
            return Cause::Excluded(values);
        }
        if let Some(fix) = self.drastic_fixes.get(&values) {
            return Cause::Refused(fix.clone().into());
        }
        match self.best_fix(aim, &self.keeps.clone(), &|_| true) {
            Ok(fix) if fix.harm.platform.is_empty() => self.status(aim, &kept),
            Ok(fix) => {
                self.drastic_fixes.insert(values, fix.clone());
                Cause::Refused(fix.into())
            }
            Err(cause) => cause,
        }
    }

    fn status(&mut self, aim: &Aim, keeps: &[Goal]) -> Cause {
        let limit = self.limit.within(TIME_FOR_A_QUESTION);
        self.solver().status(aim, keeps, &limit).into()
    }

    /// The values that say what the build is for. None count if the aim itself is about one of them.
    pub(super) fn platform_values(&mut self, aim: &Aim) -> Vec<Goal> {
        let engine = &*self.engine;
        let defines = |option: &OptionId| {
            engine.has_prompt(*option)
                && self.weights.of(engine, *option).platform == Platform::Defines
        };
        if aim.goals().iter().any(|goal| defines(&goal.option)) {
            return Vec::new();
        }
        let find = || engine.options().iter().copied().filter(defines).collect();
        let options = self.platform.get_or_insert_with(find).iter();
        options.map(|option| engine.present(*option)).collect()
    }
}
