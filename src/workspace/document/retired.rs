//! Lines about options that the model itself says are retired, as Kconfig's `transitional` does.
//!
//! Such a name only gives its successor a default, which any line for the successor beats. A
//! fragment or a question means more by it than that, so here it stands for the successor.

use crate::model::{
    Contents, Edit, Engine, Goal, Retired, SavedLine, Value, find_typed, succession_words,
};
use crate::solver::Solvable;
use crate::source::{Diagnostic, Result, Severity};

/// What the name has become, if it is retired. The goals are for `value`, if that is given.
pub fn retired(engine: &dyn Solvable, name: &str, value: Option<&str>) -> Result<Option<Retired>> {
    if find_typed(engine, name).is_some() {
        return Ok(None);
    }
    let name = name.to_uppercase();
    let retired = engine.retired(&name);
    let (Some(Retired { option, .. }), Some(text)) = (&retired, value) else {
        return Ok(retired);
    };
    let value = (engine.parse_value(*option, text))
        .map_err(|fault| Diagnostic::error(format!("{name}: {fault}")))?;
    let mut trial = engine.fork();
    trial.apply(&[Edit::from(&Goal::new(*option, value))]);
    Ok(trial.retired(&name))
}

/// Turns a fragment's requests for retired names into requests for their successors, and says so.
pub fn carry_over(engine: &dyn Solvable, file: &str, contents: &mut Contents) {
    let is_retired = |line: &SavedLine| engine.retired(engine.name(line.goal.option)).is_some();
    let old_lines: Vec<SavedLine> = contents
        .requests
        .extract_if(.., |it| is_retired(it))
        .collect();
    if old_lines.is_empty() {
        return;
    }
    // A successor's default may rest on several lines, so they are all applied first.
    let mut trial = engine.fork();
    let lines = contents.requests.iter().chain(&old_lines);
    trial.apply(&lines.map(|it| Edit::from(&it.goal)).collect::<Vec<_>>());

    let mut carried = Vec::new();
    for SavedLine { goal, line } in old_lines {
        let name = engine.name(goal.option);
        let Some(retired) = trial.retired(name) else {
            continue;
        };
        if retired.goals.is_empty() && goal.value != Value::N {
            contents.refused.push((name.into(), line));
        }
        let mut note = Diagnostic::new(Severity::Note, succession_words(engine, &retired));
        for goal in retired.goals {
            let assignment = engine.assignment(&goal);
            match own_line(engine, contents, &goal) {
                Some(own) => note = note.note(format!("line {} counts instead", own.line)),
                None => {
                    note = note.note(format!("taken as: {assignment}"));
                    carried.push(SavedLine { goal, line });
                }
            }
        }
        contents.diagnostics.push(note.at(file, line));
    }
    contents.requests.extend(carried);
    contents.requests.sort_by_key(|request| request.line);
}

/// Adds a request for each value that a retired name of the loaded file fails to hand on, so that
/// it is reported like any other line that is lost.
pub fn add_lost_successors(engine: &dyn Engine, contents: &mut Contents) {
    let mut lost = Vec::new();
    for SavedLine { goal, line } in &contents.requests {
        let retired = engine.retired(engine.name(goal.option));
        for goal in retired.into_iter().flat_map(|it| it.goals) {
            if !engine.holds(&goal) && own_line(engine, contents, &goal).is_none() {
                lost.push(SavedLine { goal, line: *line });
            }
        }
    }
    for request in lost {
        let place = (contents.requests).partition_point(|it| it.line <= request.line);
        contents.requests.insert(place, request);
    }
}

/// The file's own line for a successor, or for its choice. As in conf, that beats the old name.
fn own_line<'c>(engine: &dyn Engine, contents: &'c Contents, goal: &Goal) -> Option<&'c SavedLine> {
    let choice = engine.choice_of(goal.option);
    contents.requests.iter().rfind(|line| {
        let is_rival = choice.is_some()
            && engine.choice_of(line.goal.option) == choice
            && line.goal.value == Value::Y;
        line.goal.option == goal.option || is_rival
    })
}
