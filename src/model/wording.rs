//! The one place where facts become sentences, for the screen, the command line and JSON.

use super::{Change, Engine, Fact, OptionId, Reason, Value};

/// One line of a flattened explanation.
pub struct ReasonLine {
    pub depth: usize,
    pub text: String,
    pub option: Option<OptionId>,
    /// It stands for reasons that are left out.
    pub is_abridgement: bool,
    /// `file:line`.
    pub location: Option<String>,
}

pub fn reason_lines(engine: &dyn Engine, reasons: &[Reason]) -> Vec<ReasonLine> {
    let mut lines = Vec::new();
    let mut waiting: Vec<(usize, &Reason)> =
        reasons.iter().rev().map(|reason| (0, reason)).collect();
    while let Some((depth, reason)) = waiting.pop() {
        let location = reason.location(engine.sources());
        lines.push(ReasonLine {
            depth,
            text: words(engine, &reason.fact),
            option: reason.option(),
            is_abridgement: matches!(reason.fact, Fact::More(_)),
            location: location.map(|(file, line)| format!("{file}:{line}")),
        });
        waiting.extend(reason.because.iter().rev().map(|cause| (depth + 1, cause)));
    }
    lines
}

pub fn words(engine: &dyn Engine, fact: &Fact) -> String {
    let name = |option: &OptionId| engine.name(*option);
    let value = |option: &OptionId| engine.spelled(*option);
    let hint = |changeable: &bool| if *changeable { " (changeable)" } else { "" };
    let when = |condition: &Option<String>| {
        condition
            .as_ref()
            .map(|text| format!(" if {text}"))
            .unwrap_or_default()
    };
    match fact {
        Fact::Needs {
            option,
            wanted,
            changeable,
        } => {
            let joint = if wanted.is_empty() { "which" } else { "but it" };
            format!(
                "needs {}{wanted}, {joint} is {}{}",
                name(option),
                value(option),
                hint(changeable)
            )
        }
        Fact::Is { option, changeable } => {
            format!("{} is {}{}", name(option), value(option), hint(changeable))
        }
        Fact::Lacks { text, .. } | Fact::HeldBy { text, .. } => text.clone(),
        Fact::NeedsCondition(condition) => format!("needs {condition}"),
        Fact::OneOf => "needs one of:".into(),
        Fact::AllOf => "all of:".into(),
        Fact::SelectedBy {
            selector,
            changeable,
        } => {
            format!(
                "selected by {}={}{}",
                name(selector),
                value(selector),
                hint(changeable)
            )
        }
        Fact::ImpliedBy {
            implier,
            changeable,
        } => {
            format!(
                "implied by {}={}{}",
                name(implier),
                value(implier),
                hint(changeable)
            )
        }
        Fact::NotSelected { selectors: 1 } => "one option can select it:".into(),
        Fact::NotSelected { selectors } => format!("any of {selectors} options can select it:"),
        Fact::Default { value, condition } => format!("defaults to {value}{}", when(condition)),
        Fact::IdleDefault { value } => format!("would default to {value}, but that:"),
        Fact::Input => "set in the configuration".into(),
        Fact::NoPrompt => "has no prompt, so it cannot be set directly".into(),
        Fact::PromptHidden => "its prompt is hidden; showing it:".into(),
        Fact::NothingSetsIt => "nothing selects it, and no default applies".into(),
        Fact::Chosen(member) => format!("its choice is set to {}", name(member)),
        Fact::OnlyByChoosingAnother => {
            "goes off only when another member of its choice is chosen".into()
        }
        Fact::Range {
            low,
            high,
            condition,
        } => format!("must be from {low} to {high}{}", when(condition)),
        Fact::IdleRange { low, high } => format!("could be from {low} to {high}, but that:"),
        Fact::NotAModule => "is a bool, so it cannot be a module".into(),
        Fact::Undefined(name) => format!("{name} is not defined for this architecture or tree"),
        Fact::Absent { name, parts } => match &parts[..] {
            [] => format!("{name} is in no package"),
            [only] if only == name => format!("the package {name} is not loaded"),
            _ => format!(
                "{name} is not loaded; it comes with {}",
                alternatives(parts)
            ),
        },
        Fact::Elsewhere(parts) => format!("more would come with {}", alternatives(parts)),
        Fact::Probe { command, answer } => match answer.as_str() {
            "n" => format!("this check of the machine failed: {command}"),
            "y" => format!("this check of the machine succeeded: {command}"),
            _ => format!("this check of the machine gave \"{answer}\": {command}"),
        },
        Fact::Environment { variable, value } if value.is_empty() => {
            format!("comes from the variable {variable}, which is empty; pass {variable}=...")
        }
        Fact::Environment { variable, value } => {
            format!("comes from the environment: {variable}={value}")
        }
        Fact::UnmetDependency(option) => format!(
            "{} is selected although its dependencies are not met",
            name(option)
        ),
        Fact::Pinned(goal) => format!("you pinned {}", engine.assignment(goal)),
        Fact::Decided(goal) => format!("you decided {}", engine.assignment(goal)),
        Fact::Rule {
            option,
            verb,
            object,
        } => format!("{} {verb} {object}", name(option))
            .trim_end()
            .into(),
        Fact::More(count) => format!("and {count} more"),
        Fact::Note(text) | Fact::About { text, .. } | Fact::Outside { text, .. } => text.clone(),
    }
}

fn alternatives(names: &[String]) -> String {
    match names.len().checked_sub(3) {
        None => names.join(" or "),
        Some(others) => format!("{}, {} or one of {} more", names[0], names[1], others + 1),
    }
}

/// `NAME: old -> new`.
pub fn change_words(engine: &dyn Engine, Change { option, from, to }: &Change) -> String {
    // Off and a value of 0 can be spelled alike.
    let is_ambiguous = from != to && engine.spell(*option, from) == engine.spell(*option, to);
    let [old, new] = [from, to].map(|value| {
        if is_ambiguous && *value == Value::N {
            "off".into()
        } else {
            engine.spell(*option, value)
        }
    });
    if from == to {
        format!("{}: keep at {new}", engine.name(*option))
    } else {
        format!("{}: {old} -> {new}", engine.name(*option))
    }
}

/// The first `most` with `joint` between them, and a count of the rest.
pub fn abridged(
    items: impl ExactSizeIterator<Item = impl AsRef<str>>,
    most: usize,
    joint: &str,
) -> String {
    let rest = items
        .len()
        .checked_sub(most)
        .filter(|rest| *rest > 0)
        .map(|rest| format!(" and {rest} more"));
    items
        .take(most)
        .map(|item| item.as_ref().to_owned())
        .collect::<Vec<_>>()
        .join(joint)
        + &rest.unwrap_or_default()
}

/// "a", "a and b", "a, b and c".
pub fn listed(items: &[impl AsRef<str>]) -> String {
    let items: Vec<&str> = items.iter().map(AsRef::as_ref).collect();
    match items.split_last() {
        Some((last, others @ [_, ..])) => format!("{} and {last}", others.join(", ")),
        _ => items.concat(),
    }
}

/// "1 change", "2 changes".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// `NAME "Prompt"`, or the name alone if the prompt adds nothing.
pub fn titled(engine: &dyn Engine, option: super::OptionId) -> String {
    match engine.caption(option) {
        Some(prompt) => format!("{} \"{prompt}\"", engine.name(option)),
        None => engine.name(option).to_owned(),
    }
}

/// The option's value, to follow "it is". A number may have none.
pub fn value_words(engine: &dyn Engine, option: super::OptionId) -> String {
    let spelled = engine.spelled(option);
    if spelled.is_empty() {
        return "without a value".into();
    }
    spelled
}

/// What has become of a retired option.
pub fn succession_words(engine: &dyn Engine, retired: &super::Retired) -> String {
    let old = engine.name(retired.option);
    let names: Vec<&str> = retired
        .successors
        .iter()
        .map(|it| engine.name(*it))
        .collect();
    if names.is_empty() {
        return format!("{old} is retired, and nothing takes over from it");
    }
    format!("{old} is replaced by {}", names.join(", "))
}
