//! What the user must be told about a configuration before relying on it.

use crate::model::{Engine, Request, Value};
use crate::source::Diagnostic;

/// A warning for each number in a file that its range did not let through.
pub fn dropped_numbers(engine: &dyn Engine, file: &str, requests: &[Request]) -> Vec<Diagnostic> {
    let warning = |Request { goal, line }: &Request| {
        let is_shown = || {
            engine
                .nodes(goal.option)
                .iter()
                .any(|node| engine.is_visible(*node))
        };
        let is_dropped = matches!(goal.value, Value::Text(_))
            && engine.decisions().is_none()
            && !engine.allows(goal.option, &goal.value)
            && is_shown();
        let (low, high) = is_dropped.then(|| engine.range(goal.option))??;
        let message = format!(
            "{} is outside its range, {low} to {high}",
            engine.assignment(goal)
        );
        Some(
            Diagnostic::warning(message)
                .at(file, *line)
                .note(format!("taken as: {}", engine.value(goal.option))),
        )
    };
    let warnings = requests.iter().filter_map(warning);
    warnings.take(crate::source::MAX_WARNINGS).collect()
}

/// A warning for each decision in a file that the model, or the decisions before it, rule out.
pub fn idle_decisions(engine: &dyn Engine, file: &str, requests: &[Request]) -> Vec<Diagnostic> {
    let idle = requests
        .iter()
        .filter(|request| engine.decisions().is_some() && !engine.holds(&request.goal));
    let warning = |Request { goal, line }: &Request| {
        let assignment = engine.assignment(goal);
        let warning =
            Diagnostic::warning(format!("{assignment} is ruled out, so it does not count"));
        warning
            .at(file, *line)
            .note(format!("`yconfig why {assignment}` says by what"))
    };
    idle.map(warning).collect()
}

pub fn refusal_without_shell(skipped_command: Option<&str>) -> Option<Diagnostic> {
    let error = Diagnostic::error(
        "nothing was saved: the result depends on commands that --no-shell did not run",
    );
    skipped_command.map(|command| error.note(format!("the first of them: {command}")))
}
