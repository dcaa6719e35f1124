//! What the user must be told about a configuration before relying on it.

use rustc_hash::FxHashMap;

use super::review::is_loss;
use super::valueless::valueless_numbers;
use crate::model::{
    Engine, Fact, Goal, OptionId, SavedLine, Value, abridged, counted, listed, titled, value_words,
};
use crate::project::{EcosProject, Language, MissingFile, Project};
use crate::solver::Solvable;
use crate::source::{Diagnostic, MAX_WARNINGS, command_line};

const MAX_NAMED: usize = 4;

/// A warning for each number in a file that its range did not let through.
pub fn dropped_numbers(engine: &dyn Engine, file: &str, requests: &[SavedLine]) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for SavedLine { goal, line } in requests {
        if let Some((low, high)) = violated_range(engine, goal)
            && warnings.len() < MAX_WARNINGS
        {
            let assignment = engine.assignment(goal);
            let message = format!("{assignment} is outside its range, {low} to {high}");
            let outcome = format!("taken as: {}", engine.value(goal.option));
            warnings.push(Diagnostic::warning(message).at(file, *line).note(outcome));
        }
    }
    warnings
}

fn violated_range(engine: &dyn Engine, goal: &Goal) -> Option<(Value, Value)> {
    let is_refused = matches!(goal.value, Value::Text(_))
        && !engine.leaves_options_open()
        && !engine.allows(goal.option, &goal.value);
    let mut nodes = engine.nodes(goal.option).iter();
    if is_refused && nodes.any(|node| engine.is_visible(*node)) {
        engine.range(goal.option)
    } else {
        None
    }
}

/// A warning for each decision in a file that the model, or the decisions before it, rule out.
pub fn idle_decisions(engine: &dyn Engine, file: &str, requests: &[SavedLine]) -> Vec<Diagnostic> {
    if !engine.leaves_options_open() {
        return Vec::new();
    }
    let mut warnings = Vec::new();
    for SavedLine { goal, line } in requests.iter().filter(|line| !engine.holds(&line.goal)) {
        let assignment = engine.assignment(goal);
        let message = format!("{assignment} is ruled out, so it does not count");
        let hint = format!("see why: {}", command_line("why", &[assignment]));
        warnings.push(Diagnostic::warning(message).at(file, *line).note(hint));
    }
    warnings
}

/// The lines of a file whose values do not hold, and that no other warning covers: first what the
/// user loses, and of that, first what has a prompt.
pub fn overruled_lines<'r>(engine: &dyn Engine, requests: &'r [SavedLine]) -> Vec<&'r SavedLine> {
    // The last line about an option counts, and in a choice, the last y.
    let mut latest: FxHashMap<OptionId, u32> = FxHashMap::default();
    let key = |goal: &Goal| match engine.choice_of(goal.option) {
        Some(choice) if goal.value == Value::Y => choice,
        _ => goal.option,
    };
    for SavedLine { goal, line } in requests {
        latest.insert(goal.option, *line);
        latest.insert(key(goal), *line);
    }
    let mut lines = Vec::new();
    for request in requests.iter().filter(|line| !engine.holds(&line.goal)) {
        let goal = &request.goal;
        let is_last = latest[&goal.option] == request.line && latest[&key(goal)] == request.line;
        let matters = match goal.value {
            // Without a prompt, it is something like the compiler's version.
            Value::Text(_) => engine.has_prompt(goal.option) && is_loss(engine, request),
            _ => engine.has_prompt(goal.option) || is_loss(engine, request),
        };
        if is_last && matters && violated_range(engine, goal).is_none() {
            lines.push(request);
        }
    }
    lines.sort_by_key(|line| (!is_loss(engine, line), !engine.has_prompt(line.goal.option)));
    lines
}

/// One short warning about lines that saving drops.
pub fn dropped_lines(engine: &dyn Engine, file: &str, lines: &[&SavedLine]) -> Option<Diagnostic> {
    let first = lines.first()?;
    let wanted = engine.assignment(&first.goal);
    let message = if let [only] = lines {
        let now = match engine.value(only.goal.option) {
            Value::Text(_) if !engine.is_saved(only.goal.option) => "hidden".to_owned(),
            _ => value_words(engine, only.goal.option),
        };
        format!("{wanted} does not hold; it is {now}")
    } else {
        let names = lines.iter().map(|line| engine.assignment(&line.goal));
        let count = counted(lines.len(), "line");
        format!("{count} do not hold: {}", abridged(names, MAX_NAMED, ", "))
    };
    let hint = format!("see why: {}", command_line("why", &[wanted]));
    Some(Diagnostic::warning(message).at(file, first.line).note(hint))
}

fn unmet_undeclared_needs(engine: &dyn Engine) -> Vec<Diagnostic> {
    let is_on = |name: &str| engine.find(name).map(|it| engine.value(it).tri().is_on());
    let mut warnings = Vec::new();
    for need in EcosProject::undeclared_needs() {
        if is_on(&need.option) == Some(true) && is_on(&need.needs) == Some(false) {
            let warning = Diagnostic::warning(format!(
                "{} does not compile without {}, though its CDL does not say so; the build stops in {}",
                need.option, need.needs, need.stops_in
            ));
            let command = command_line("set --fix", &[format!("{}=1", need.needs)]);
            warnings.push(warning.note(format!("to turn it on: {command}")));
        }
    }
    warnings
}

/// A warning for each value at which the project's build will stop.
pub fn build_stoppers(engine: &dyn Solvable, project: &Project) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for option in project
        .kconfig()
        .map_or(Vec::new(), |it| it.provider_names(engine))
    {
        let providers = engine.rival_defaults(option);
        if providers.len() > 1 {
            let providers = listed(&Vec::from_iter(providers.iter().map(Value::as_str)));
            let name = engine.name(option);
            warnings.push(Diagnostic::warning(format!(
                "{name} has the providers {providers}, and make refuses to build with more than one"
            )));
        }
    }
    for MissingFile {
        option,
        path,
        remedy,
    } in project.missing_files(engine)
    {
        let name = engine.name(option);
        let warning = Diagnostic::warning(format!(
            "{name} names {path}, which does not exist, so the build will stop there"
        ));
        let remedy = command_line(
            "set",
            &[format!("{}={}", engine.name(remedy.option), remedy.value)],
        );
        warnings.push(warning.note(format!("to build without it: {remedy}")));
    }
    warnings.extend(refused_settings(engine, project));
    if let Language::Ecos(_) = project.language {
        warnings.extend(unmet_undeclared_needs(engine));
    }
    for option in valueless_numbers(engine) {
        let title = titled(engine, option);
        let warning = Diagnostic::warning(format!("{title} needs a value, and has no default"));
        let command = command_line("set", &[format!("{}=NUMBER", engine.name(option))]);
        warnings.push(warning.note(format!("to give it one: {command}")));
    }
    warnings
}

/// Those of the build stoppers that the profile names.
pub fn refused_settings(engine: &dyn Solvable, project: &Project) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for (name, consequence) in project.build_stoppers() {
        let Some(option) = engine
            .find(name)
            .filter(|id| engine.value(*id).tri().is_on())
        else {
            continue;
        };
        let mut culprits = Vec::new();
        for reason in engine.explain(option, None) {
            if let Fact::SelectedBy { selector, .. } = reason.fact {
                culprits.push(selector);
            }
        }
        if culprits.is_empty() {
            culprits.push(option);
        }
        let names = abridged(culprits.iter().map(|it| engine.name(*it)), MAX_NAMED, ", ");
        let warning = Diagnostic::warning(format!("{names}: {consequence}"));
        let first = engine.name(culprits[0]);
        let remedy = if engine.allows(culprits[0], &Value::N) {
            format!(
                "to build without it: {}",
                command_line("set", &[format!("{first}=n")])
            )
        } else {
            format!("see why: {}", command_line("why", &[first.into()]))
        };
        warnings.push(warning.note(remedy));
    }
    warnings
}

pub fn refusal_without_shell(skipped_command: Option<&str>) -> Option<Diagnostic> {
    let message = "nothing was saved: the result depends on commands that --no-shell did not run";
    let command = skipped_command?;
    Some(Diagnostic::error(message).note(format!("the first of them: {command}")))
}
