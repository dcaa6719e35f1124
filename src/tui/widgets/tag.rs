//! The word or two at the right of a row: what is special about the option, or what locks it.

use ratatui::style::Style;

use crate::model::{Engine, Fact, Goal, NodeId, NodeKind, OptionId, Origin, Reason, Status};
use crate::solver::{Solvable, Verdict};
use crate::source::shortened;
use crate::tui::session::Session;

const MAX_OTHER_VALUE: usize = 18;

#[derive(Default)]
pub struct Tag {
    pub text: String,
    pub style: Style,
    /// Stands in for the text where there is little room.
    pub status: Option<Status>,
    /// The prompt gives way to it.
    pub is_vital: bool,
}

impl Tag {
    pub fn of(session: &Session, node: NodeId) -> Tag {
        if let Some(text) = selection_words(session, node) {
            return Tag {
                is_vital: true,
                ..Tag::new(&text, session.theme().changed)
            };
        }
        let option = session.engine().tree()[node].option;
        if let Some(tag) = option.and_then(|option| machine_use(session, option)) {
            return tag;
        }
        match option {
            Some(option) if session.summary.conflicts.contains(&option) => {
                Tag::new("conflict", session.theme().bad)
            }
            _ if session.is_locked(node) => locked(session, node),
            Some(option) => available(session, option),
            None => Tag::default(),
        }
    }

    fn new(text: &str, style: Style) -> Tag {
        Tag {
            text: text.into(),
            style,
            ..Tag::default()
        }
    }
}

/// That the row is marked; or its other value, and how many differ below it.
fn selection_words(session: &Session, node: NodeId) -> Option<String> {
    let engine = session.engine();
    if engine.tree()[node]
        .option
        .is_some_and(|it| session.marks.contains(&it))
    {
        return Some("marked".into());
    }
    let mut parts = Vec::new();
    if let Some(Goal { option, value }) = session.difference_at(node) {
        parts.push(format!(
            "other: {}",
            shortened(&engine.spell(option, &value), MAX_OTHER_VALUE)
        ));
    }
    match session.comparison.as_ref()?.count_below(engine, node) {
        0 => {}
        1 => parts.push("1 differs".into()),
        count => parts.push(format!("{count} differ")),
    }
    (!parts.is_empty()).then(|| parts.join(", "))
}

/// What the machine uses the option for, or that it lacks it.
fn machine_use(session: &Session, option: OptionId) -> Option<Tag> {
    let needs = session.workspace.needs()?;
    let engine = session.engine();
    let theme = session.theme();
    let unmet = needs.resting_on(option).find(|need| !need.is_met(engine));
    let name = engine.name(option);
    let mut missing = session.summary.missing.iter();
    if let Some(need) = unmet.filter(|_| missing.any(|it| it.options.iter().any(|it| it == name))) {
        let text = match &*need.purpose.label {
            "in use" => "a device needs it".into(),
            label => format!("{label} needs it"),
        };
        return Some(Tag {
            is_vital: true,
            ..Tag::new(&text, theme.bad)
        });
    }
    if !engine.value(option).tri().is_on() || session.summary.conflicts.contains(&option) {
        return None;
    }
    match needs.resting_on(option).next() {
        Some(need) => Some(Tag {
            is_vital: need.purpose.role.is_vital(),
            ..Tag::new(&need.purpose.label, theme.good)
        }),
        None => needs
            .is_loaded(option)
            .then(|| Tag::new("in use", theme.good)),
    }
}

fn available(session: &Session, option: OptionId) -> Tag {
    let (engine, theme) = (session.engine(), session.theme());
    match engine.origin(option) {
        _ if session.workspace.is_pinned(option) => Tag::new("pinned", theme.changed),
        Origin::Input if engine.leaves_options_open() => Tag::new("decided", theme.changed),
        Origin::Unknown => Tag::new(Status::Unknown.name(), theme.faint),
        Origin::Inferred => Tag::new("inferred", theme.faint),
        _ if session.workspace.is_new(option) => Tag::new("new", theme.good),
        _ => Tag::default(),
    }
}

fn locked(session: &Session, node: NodeId) -> Tag {
    let (engine, style) = (session.engine(), session.theme().faint);
    let entry = &engine.tree()[node];
    let with_cause = |text: String, status| Tag {
        text,
        style,
        status: Some(status),
        is_vital: false,
    };
    if entry.kind == NodeKind::Comment {
        return Tag::default();
    }

    // First, what is known without the solver.
    if let Some(option) = entry.option {
        match engine.origin(option) {
            Origin::Heading => return Tag::default(),
            Origin::Part => return Tag::new("package", style),
            Origin::Fixed(word) => return Tag::new(word, style),
            Origin::Forced(by) if is_excluded_by_decision(engine, option) => {
                return with_cause(format!("excluded by {}", engine.name(by)), Status::Excluded);
            }
            Origin::Forced(by) => {
                return with_cause(format!("set by {}", engine.name(by)), Status::Locked);
            }
            _ => {}
        }
    }

    let is_on = (entry.option).is_some_and(|option| engine.value(option).tri().is_on());
    let advice = session.advice(node);
    if let Some(with_tools) = advice.and_then(|advice| advice.with_tools.as_ref()) {
        return with_cause(
            format!("needs {}", with_tools.tools[0].name),
            Status::Locked,
        );
    }
    match advice.map(|advice| &advice.verdict) {
        Some(Verdict::Impossible) if !lacks_a_package(engine, node) => {
            let impossible = Status::Impossible.name();
            Tag::new(if is_on { "always on" } else { impossible }, style)
        }
        Some(Verdict::Excluded(pins)) => {
            let names: Vec<&str> = pins.iter().map(|pin| engine.name(pin.option)).collect();
            let verb = if is_on { "kept on" } else { "excluded" };
            let text = format!("{verb} by {}", names.join(", "));
            with_cause(text, Status::Excluded)
        }
        _ => {
            let cause = nearest_cause(engine, entry.option, is_on, &obstacles(engine, node));
            let text = cause.unwrap_or(Status::Locked.name().into());
            with_cause(text, Status::Locked)
        }
    }
}

/// Whether a switch is off because the user's decisions rule it out.
pub fn is_excluded_by_decision(engine: &dyn Engine, option: OptionId) -> bool {
    engine.leaves_options_open()
        && matches!(engine.origin(option), Origin::Forced(_))
        && engine.kind(option).is_switch()
        && !engine.value(option).tri().is_on()
}

fn obstacles(engine: &dyn Engine, node: NodeId) -> Vec<Reason> {
    match engine.tree()[node].option {
        Some(option) if engine.is_visible(node) => engine.explain(option, None),
        _ => engine.explain_hidden(node),
    }
}

fn lacks_a_package(engine: &dyn Solvable, node: NodeId) -> bool {
    let is_absence = |reason: &Reason| matches!(reason.fact, Fact::Absent { .. });
    engine.is_made_of_packages() && obstacles(engine, node).first().is_some_and(is_absence)
}

/// The first thing that stands in the way of changing `subject`.
fn nearest_cause(
    engine: &dyn Engine,
    subject: Option<OptionId>,
    is_on: bool,
    reasons: &[Reason],
) -> Option<String> {
    let reason = reasons.first()?;
    match &reason.fact {
        Fact::Needs { option, wanted, .. } if is_on => Some(format!(
            "always on; {}{wanted} frees it",
            engine.name(*option)
        )),
        Fact::Needs { option, wanted, .. } => {
            Some(format!("needs {}{wanted}", engine.name(*option)))
        }
        Fact::Lacks { option, .. } => Some(format!("needs {}", engine.name(*option))),
        Fact::Absent { name, parts } => Some(format!("needs {}", parts.first().unwrap_or(name))),
        // The change would break a rule that belongs to another option.
        Fact::Rule { option: owner, .. } | Fact::HeldBy { option: owner, .. }
            if Some(*owner) != subject =>
        {
            Some(format!("held by {}", engine.name(*owner)))
        }
        Fact::OneOf | Fact::AllOf | Fact::PromptHidden => {
            nearest_cause(engine, subject, is_on, &reason.because)
        }
        _ => None,
    }
}
