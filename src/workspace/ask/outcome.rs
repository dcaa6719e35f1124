//! What a front asks, and all that there is to say about it.

use crate::model::{CitedLine, Goal, NamedGoal, OptionId, Reason, Retired, Status, Tri, Value};
use crate::solver::{Fix, Solvable};
use crate::source::Diagnostic;
use crate::workspace::kernel::{ArchitectureSurvey, Patch, PatchPlan};
use crate::workspace::packages::AddedPackages;
use crate::workspace::{Advice, Applied, Consent, Unneeded, Workspace};

pub struct Request {
    pub action: Action,
    /// Options with values, and code such as `module:wireguard`.
    pub goals: Vec<NamedGoal>,
    /// A diff, all of whose source files are goals too.
    pub patch: Option<Patch>,
    /// What no fix may change. A name without a value stands for its present one.
    pub keeps: Vec<NamedGoal>,
    pub consent: Consent,
    /// Keep off whatever would come on only by default, and the goals do not need.
    pub is_lean: bool,
    /// Also turn off what the options that go off leave behind.
    pub removes_unneeded: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Action {
    /// Says why the one goal holds or does not. It needs no value.
    Explain,
    ListFixes,
    /// Sets the goals, if they hold with no other change.
    Set,
    /// Makes the best fix that the consent covers, and sets the goals.
    Fix,
}

pub struct Outcome {
    pub action: Action,
    /// The configuration that the ids and the reasons speak of. It is from before any fix, and has
    /// the packages that are needed.
    pub engine: Box<dyn Solvable>,
    pub subject: Subject,
    /// The values that were asked for, as the model spells them.
    pub goals: Vec<NamedGoal>,
    /// The old names in the request, for which their successors stand.
    pub renamed: Vec<Retired>,
    pub status: Status,
    pub reasons: Vec<Reason>,
    /// The fixes with their losses, and the tools. `None` if the solver had nothing to answer.
    pub advice: Option<Advice>,
    /// If kept values exclude the goals: the fixes that there would be without those.
    pub fixes_if_released: Vec<Fix>,
    /// If the goals are impossible together: one of them that takes a drastic fix even by itself.
    /// That is then the likely cause, rather than the other goals.
    pub drastic_goal: Option<(Goal, Fix)>,
    /// What the other architectures said, if they were asked.
    pub elsewhere: Option<ArchitectureSurvey>,
    pub packages: Option<AddedPackages>,
    pub patch: Option<PatchPlan>,
    pub applied: Option<Applied>,
    /// Among the applied changes: the options that were held off, for a lean request.
    pub kept_off: Vec<OptionId>,
    /// What is still on, although nothing needs it now that the goals are set.
    pub unneeded: Unneeded,
    pub warnings: Vec<Diagnostic>,
    /// What to do next, the most likely last.
    pub suggestions: Vec<Suggestion>,
}

pub struct Suggestion {
    /// Some lines, or none.
    pub words: String,
    pub command: Option<String>,
}

/// What the answer is about.
pub enum Subject {
    /// The advice's aim.
    Goals,
    /// Values that were set as they are and did not hold, each with its reasons.
    Rejected(Vec<(String, Vec<Reason>)>),
    /// The value that the option has.
    Present(OptionId),
    /// A value that it does not have.
    Wanted(Goal),
    /// The conflict that it is in, which stops the build.
    Conflict(OptionId),
    /// A module, a file or a device's driver.
    Code {
        name: String,
        wanted: Option<Tri>,
        /// `None` if that is unknown.
        built: Option<Tri>,
        /// The first line that lists it.
        excerpt: CitedLine,
    },
    /// A name that this model lacks.
    Absent(Absence),
}

#[derive(PartialEq)]
pub enum Absence {
    OtherArchitecture,
    /// Its package is not loaded, so it is off, as was asked.
    Unloaded,
    /// No package for this target has the name.
    OtherHardware(String),
    /// Adding its packages would leave conflicts.
    Conflicting,
}

impl Request {
    pub fn new(action: Action, goals: Vec<NamedGoal>) -> Request {
        Request {
            action,
            goals,
            patch: None,
            keeps: Vec::new(),
            consent: Consent::Harmless,
            is_lean: false,
            removes_unneeded: false,
        }
    }
}

impl Outcome {
    pub(super) fn new(workspace: &Workspace, request: &Request, subject: Subject) -> Outcome {
        Outcome {
            action: request.action,
            engine: workspace.engine().fork(),
            subject,
            goals: Vec::new(),
            renamed: Vec::new(),
            status: Status::Available,
            reasons: Vec::new(),
            advice: None,
            fixes_if_released: Vec::new(),
            drastic_goal: None,
            elsewhere: None,
            packages: None,
            patch: None,
            applied: None,
            kept_off: Vec::new(),
            unneeded: Unneeded::default(),
            warnings: Vec::new(),
            suggestions: Vec::new(),
        }
    }

    pub(super) fn absent(workspace: &Workspace, request: &Request, absence: Absence) -> Outcome {
        Outcome {
            goals: request.goals.clone(),
            status: Status::Impossible,
            ..Outcome::new(workspace, request, Subject::Absent(absence))
        }
    }

    /// Takes the status and the reasons from the advice, with what adding the packages costs.
    pub(super) fn take_advice(&mut self, mut advice: Advice) {
        self.reasons = advice.reasons(&*self.engine);
        self.status = advice.status();
        if let Some(packages) = &self.packages {
            packages.charge(&mut advice.verdict);
            self.status = self.status.max(Status::Locked);
        }
        self.advice = Some(advice);
    }

    /// Best first, and the drastic ones last.
    pub fn fixes(&self) -> &[Fix] {
        self.advice.as_ref().map_or(&[], |it| it.verdict.fixes())
    }

    /// The fix that was made for the goals, if they needed one.
    pub fn applied_fix(&self) -> Option<&Fix> {
        let is_fixed = self.applied.is_some() && self.action == Action::Fix;
        self.fixes().first().filter(|_| is_fixed)
    }

    /// Lists of packages, of which any one list makes the goals possible.
    pub fn package_sets(&self) -> Vec<Vec<String>> {
        if let Some(added) = &self.packages {
            return vec![added.names(&*self.engine)];
        }
        let sets = self.advice.iter().flat_map(|advice| &advice.parts);
        sets.map(|set| set.iter().map(|it| it.name.clone()).collect())
            .collect()
    }

    /// The fix that changes nothing besides the goals, if they can be set as they are.
    pub fn fix_as_it_is(&self) -> Option<&Fix> {
        let fix = self.fixes().iter().find(|fix| fix.is_as_it_is());
        fix.filter(|_| self.packages.is_none())
    }

    pub fn is_for_other_board(&self) -> bool {
        self.advice.as_ref().is_some_and(|it| it.is_for_other_board)
    }

    /// The option that is explained.
    pub fn option(&self) -> Option<OptionId> {
        match self.subject {
            Subject::Present(option)
            | Subject::Conflict(option)
            | Subject::Wanted(Goal { option, .. }) => Some(option),
            _ => None,
        }
    }

    /// Whether it is impossible in a build that runs, although COMPILE_TEST would offer it.
    pub fn needs_compile_test(&self) -> bool {
        self.status == Status::Impossible && !self.fixes().is_empty()
    }

    /// Whether the request has got what it was after.
    pub fn is_success(&self) -> bool {
        if self
            .patch
            .as_ref()
            .is_some_and(|it| !it.left_out.is_empty())
        {
            return false;
        }
        match (self.action, &self.subject) {
            (Action::Set | Action::Fix, _) => self.applied.is_some(),
            (_, Subject::Absent(Absence::OtherArchitecture)) => false,
            // A bare name asks only why it is as it is, and fails only if it is of no use here.
            (Action::Explain, Subject::Absent(_)) if self.goals[0].value.is_none() => true,
            (_, Subject::Present(option) | Subject::Conflict(option)) => {
                let is_off = *self.engine.value(*option) == Value::N;
                let is_elsewhere = self.elsewhere.iter().any(|it| !it.best().is_empty());
                self.status != Status::Impossible
                    || !(self.needs_compile_test() || (is_off && is_elsewhere))
            }
            _ => self.status < Status::Unknown,
        }
    }
}
