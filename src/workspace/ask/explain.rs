//! Why an option has its value or a piece of code is built, or what stands in the way of another.

use super::{Outcome, Request, Subject, names};
use crate::model::{CitedLine, Fact, NamedGoal, OptionId, Origin, Reason, Status, Tri, Watcher};
use crate::solver::{Aim, Solvable, Verdict};
use crate::source::{Diagnostic, Result};
use crate::workspace::Workspace;
use crate::workspace::advice::{Advice, Question, advise};
use crate::workspace::document::retired;
use crate::workspace::kernel::architectures::is_only_compile_tested;
use crate::workspace::kernel::{Code, Target, built, doubts};
use crate::workspace::packages::AddedPackages;
use crate::workspace::wording::value_words;

const MAX_USES: usize = 3;

pub(super) fn explain(
    workspace: &mut Workspace,
    request: &Request,
    packages: Option<AddedPackages>,
    watcher: Watcher,
) -> Result<Outcome> {
    let [word] = &request.goals[..] else {
        return Err(Diagnostic::error(
            "only one thing can be explained at a time",
        ));
    };
    if let Some((target, level)) = Target::with_level(&word.to_string())? {
        return explain_code(workspace, request, (target, level), watcher);
    }
    let old = retired(workspace.engine(), &word.name, word.value.as_deref())?;
    let old = old.filter(|it| !it.successors.is_empty());
    let (option, wanted) = match &old {
        Some(old) => match old.goals.first() {
            Some(goal) if word.value.is_some() => (goal.option, Some(goal.clone())),
            _ => (old.successors[0], None),
        },
        None => names::subject(workspace, word)?,
    };
    let engine = workspace.engine();
    let subject = match wanted.clone() {
        // Before the packages were added, it did not hold.
        Some(goal) if !engine.holds(&goal) || packages.is_some() => Subject::Wanted(goal),
        _ if engine.forbids_conflicts() && engine.conflicts().contains(&option) => {
            Subject::Conflict(option)
        }
        _ => Subject::Present(option),
    };
    let mut outcome = Outcome::new(workspace, request, subject);
    outcome.goals = vec![match &wanted {
        Some(goal) => NamedGoal::of(engine, goal),
        None => NamedGoal::parse(engine.name(option)),
    }];
    outcome.renamed.extend(old);
    outcome.packages = packages;
    explain_option(workspace, option, &mut outcome);
    let uses = machine_uses(workspace, option).into_iter();
    (outcome.reasons)
        .extend(uses.map(|words| Reason::note(format!("on the machine, {words}"), None)));
    Ok(outcome)
}

fn explain_option(workspace: &Workspace, option: OptionId, outcome: &mut Outcome) {
    let engine = workspace.engine();
    let is_switch = engine.kind(option).is_switch();
    // There is nothing to unlock in data that the model works out.
    let is_derived = matches!(engine.origin(option), Origin::Fixed(_)) && !is_switch;
    let question = match &outcome.subject {
        Subject::Wanted(goal) => Some(Question::about(vec![goal.clone()])),
        _ if outcome.packages.is_some() => Some(Question::about(Vec::new())),
        Subject::Conflict(_) => Some(Question::for_aim(Aim::NoConflict(option))),
        _ if engine.is_changeable(option) || is_derived => None,
        _ => Question::unlocking_anywhere(engine, option),
    };
    match question {
        Some(question) => outcome.take_advice(advise(workspace, &question, &[])),
        None if engine.origin(option) == Origin::Unknown => outcome.status = Status::Unknown,
        None if is_derived => outcome.status = Status::Locked,
        None => {}
    }
    let is_impossible = outcome.status == Status::Impossible;
    match (&outcome.subject, outcome.advice.as_ref().map(|it| &it.aim)) {
        (Subject::Conflict(_), _) if !is_impossible => {
            outcome.reasons = engine.explain_conflict(option).because;
        }
        (Subject::Conflict(_) | Subject::Wanted(_), _) => {}
        _ if (is_impossible && is_switch) || outcome.is_for_other_board() => {}
        (_, Some(Aim::Visible(node))) if Some(*node) != engine.main_node(option) => {
            outcome.reasons = engine.explain_hidden(*node);
        }
        _ => outcome.reasons = explain_present(workspace, option),
    }
    let is_only_tested = |advice: &Advice| is_only_compile_tested(workspace, advice);
    if outcome.advice.iter().any(is_only_tested) {
        outcome.status = Status::Impossible;
    }
}

fn explain_code(
    workspace: &Workspace,
    request: &Request,
    (target, wanted): (Target, Option<Tri>),
    watcher: Watcher,
) -> Result<Outcome> {
    let engine = workspace.engine();
    let code = Code::of(workspace)?;
    let progress = &mut *watcher(Code::READING_DEVICES);
    let mut subject = Subject::Goals;
    let is_code = !matches!(target, Target::List(_));
    if is_code {
        let matches = code.matches_for(engine, &target, wanted, progress)?;
        subject = Subject::Code {
            name: target.to_string(),
            wanted,
            built: built(engine, &matches),
            excerpt: matches[0].excerpt.clone(),
        };
    }
    let aim = code.aim(engine, Vec::new(), &[(target, wanted)], progress)?;
    let mut outcome = Outcome::new(workspace, request, subject);
    outcome.warnings = doubts(&aim);
    let advice = advise(workspace, &Question::for_aim(aim.clone()), &[]);
    let is_satisfied = advice.verdict == Verdict::Satisfied;
    outcome.take_advice(advice);
    if let ([only], true) = (aim.requirements(), is_satisfied && is_code) {
        outcome.reasons = only.supports(engine);
    }
    Ok(outcome)
}

/// What the machines need the option for, such as "the root disk, vda, needs it".
pub fn machine_uses(workspace: &Workspace, option: OptionId) -> Vec<String> {
    let Some(needs) = workspace.needs() else {
        return Vec::new();
    };
    let mut uses = Vec::new();
    for need in needs.resting_on(option) {
        let level = if need.purpose.is_built_in {
            " built in"
        } else {
            ""
        };
        let words = format!("{} needs it{level}", need.purpose.opening());
        if !uses.contains(&words) {
            uses.push(words);
        }
    }
    if uses.len() > MAX_USES {
        let others = uses.split_off(MAX_USES - 1);
        uses.push(format!("{} other things need it", others.len()));
    }
    if uses.is_empty() && needs.is_loaded(option) {
        uses.push("its module is loaded".into());
    }
    uses
}

/// Why the option has its value. One that was set is cited from the file, with its default.
pub fn explain_present(workspace: &Workspace, option: OptionId) -> Vec<Reason> {
    let engine = workspace.engine();
    let mut reasons = engine.explain(option, None);
    let input = reasons.iter_mut().find(|it| it.fact == Fact::Input);
    let (Some(input), Some(file), Some(line)) =
        (input, workspace.start(), workspace.line_of(option))
    else {
        return reasons;
    };
    let mut text = format!("set in {}", file.name);
    if let Some(trial) = with_default(workspace, option) {
        text += &format!("; by default it would be {}", value_words(&*trial, option));
        let mut causes = trial.explain(option, None);
        causes.retain(|cause| matches!(cause.fact, Fact::Default { .. }));
        input.because = causes;
    }
    input.fact = Fact::Outside {
        option: None,
        text,
        excerpt: CitedLine {
            subject: engine.name(option).into(),
            file: file.name.clone(),
            line,
        },
    };
    reasons
}

/// The configuration with the option left to its default, if that gives it another value.
pub fn with_default(workspace: &Workspace, option: OptionId) -> Option<Box<dyn Solvable>> {
    let engine = workspace.engine();
    if !engine.has_defaults() {
        return None;
    }
    let mut trial = engine.fork();
    trial.apply(&workspace.resetting(option));
    (trial.value(option) != engine.value(option)).then_some(trial)
}
