//! The first line of an answer.

use super::{Absence, Outcome, Subject};
use crate::model::{Engine, OptionId, Origin, Status, Tri, Value};
use crate::solver::Verdict;
use crate::workspace::lacks_value;
use crate::workspace::wording::{LACKED_BY_BOARD, architecture_words, lack_words, value_words};

const UNDECIDED: &str = "locked, and the solver could not tell whether anything unlocks it";

impl Outcome {
    /// What was asked for, as the user would type it.
    pub fn wanted(&self) -> Vec<String> {
        match &self.advice {
            Some(advice) => advice.aim.words(&*self.engine),
            None => self.goals.iter().map(ToString::to_string).collect(),
        }
    }

    pub fn verdict_words(&self) -> String {
        let engine = &*self.engine;
        let wanted = self.wanted().join(" ");
        let advice = self.advice.as_ref();
        let lack = advice.and_then(|it| it.with_tools.as_ref()).map(lack_words);
        let verdict = advice.map(|it| &it.verdict);
        match &self.subject {
            Subject::Present(option) if self.is_for_other_board() => {
                let name = engine.name(*option);
                format!(
                    "{name} is {}, and this board fixes that:",
                    value_words(engine, *option)
                )
            }
            Subject::Wanted(_) | Subject::Goals | Subject::Code { .. }
                if self.is_for_other_board() =>
            {
                format!("{wanted} {LACKED_BY_BOARD}:")
            }
            Subject::Absent(absence) => self.absence_words(absence),
            Subject::Present(option) | Subject::Conflict(option) => {
                self.present_words(*option, lack)
            }
            Subject::Wanted(goal) => {
                let present = value_words(engine, goal.option);
                match (lack, self.status) {
                    (Some(lack), _) => format!("{wanted} {lack}:"),
                    (_, Status::Available) => {
                        format!("{wanted} is available: it can be set now (it is {present}).")
                    }
                    _ if self.needs_compile_test() => {
                        format!("{wanted} can only be compile-tested here (it is {present}):")
                    }
                    _ if self.needs_packages() => {
                        format!("{wanted} needs a package that is not loaded (it is {present}):")
                    }
                    _ => format!("{wanted} is {} (it is {present}):", self.status_words()),
                }
            }
            Subject::Code {
                name,
                wanted,
                built,
                ..
            } => {
                let state = match built {
                    Some(Tri::Y) => "built in",
                    Some(Tri::M) => "built as a module",
                    Some(Tri::N) => "not built",
                    None => "perhaps built",
                };
                let end = if self.reasons.is_empty() { "." } else { ":" };
                let level = wanted.map_or(String::new(), |it| format!("={}", it.as_str()));
                match lack {
                    _ if verdict == Some(&Verdict::Satisfied) => format!("{name} is {state}{end}"),
                    Some(lack) => format!("{name}{level} {lack} (it is {state}){end}"),
                    None => format!(
                        "{name}{level} is {} (it is {state}){end}",
                        self.status_words()
                    ),
                }
            }
            Subject::Goals | Subject::Rejected(_) => match verdict {
                None => "None of the patch's files can be built.".into(),
                Some(Verdict::Satisfied) => format!("{wanted} holds already."),
                Some(Verdict::Fixable(_)) if self.action == super::Action::Explain => {
                    format!("{wanted} is not met:")
                }
                Some(Verdict::Fixable(_)) => format!("{wanted} is locked:"),
                Some(Verdict::Unknown) => {
                    format!(
                        "No fix for {wanted} was found, and no proof that there is none. Now it:"
                    )
                }
                Some(Verdict::Impossible) if self.needs_packages() => {
                    format!("{wanted} needs a package that is not loaded:")
                }
                Some(Verdict::Impossible) => {
                    format!("{wanted} {}:", lack.unwrap_or("is impossible"))
                }
                Some(Verdict::Excluded(blocking)) => {
                    let kept: Vec<String> =
                        blocking.iter().map(|it| engine.assignment(it)).collect();
                    format!("{wanted} cannot be had while keeping {}:", kept.join(" "))
                }
            },
        }
    }

    /// Whether even the best fix would keep the machine from coming back up.
    pub fn breaks_machine(&self) -> bool {
        let best = self.fixes().first();
        best.is_some_and(|fix| !fix.harm.breakages.is_empty())
    }

    fn status_words(&self) -> &'static str {
        match self.status {
            Status::Unknown => UNDECIDED,
            status => status.name(),
        }
    }

    fn needs_packages(&self) -> bool {
        self.advice.iter().any(|advice| !advice.parts.is_empty())
    }

    fn present_words(&self, option: OptionId, lack: Option<&str>) -> String {
        let engine = &*self.engine;
        let name = engine.name(option);
        let rest = match (lack, self.status) {
            (Some(lack), _) => format!("any other value {lack}"),
            _ if matches!(self.subject, Subject::Conflict(_)) => "in conflict".into(),
            _ if self.needs_compile_test() => "can only be compile-tested here".into(),
            _ if self.needs_packages() => {
                "any other value needs a package that is not loaded".into()
            }
            (_, Status::Locked) if self.advice.is_none() => "is worked out by the model".into(),
            _ if engine.origin(option) == Origin::Unknown => return format!("{name} is unknown:"),
            (_, Status::Available) if lacks_value(engine, option) => {
                return format!("{name} needs a value, and can be given one now:");
            }
            (_, Status::Available) => format!("can be {}", settable(engine, option)),
            (_, Status::Impossible) if engine.kind(option).is_switch() => {
                "any other value is impossible".into()
            }
            (_, Status::Impossible) => "is never offered".into(),
            _ => self.status_words().into(),
        };
        format!("{name} is {}, and {rest}:", value_words(engine, option))
    }

    fn absence_words(&self, absence: &Absence) -> String {
        let name = &self.goals[0].name;
        match (absence, &self.elsewhere, &self.packages) {
            (Absence::OtherHardware(name), ..) => {
                format!("{name} is not loaded, and is for other hardware:")
            }
            (_, Some(found), _) => match &found.prompt {
                Some(prompt) => format!("{name} \"{prompt}\" {}.", architecture_words(found)),
                None => format!("{name} {}.", architecture_words(found)),
            },
            (_, _, Some(added)) => format!(
                "{} is impossible here: adding {} would leave conflicts:",
                self.wanted().join(" "),
                added.names(&*self.engine).join(" ")
            ),
            _ => format!("{name} is 0 already, as it is not loaded."),
        }
    }
}

fn settable(engine: &dyn Engine, option: OptionId) -> String {
    if let Some((low, high)) = engine.range(option) {
        return format!("set from {low} to {high} now");
    }
    let levels = engine.kind(option).levels().iter();
    let mut others = Vec::new();
    for value in levels
        .map(|level| Value::Tri(*level))
        .chain(engine.listed_values(option))
    {
        if value != *engine.value(option) && engine.allows(option, &value) {
            others.push(engine.spell(option, &value));
        }
    }
    if others.is_empty() {
        return "changed now".into();
    }
    format!("set to {} now", others.join(" or "))
}
