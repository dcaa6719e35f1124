//! Which fragment gets each prerequisite: the most shared one where it changes no other build.
//!
//! Where every file would change one, that build's last fragment gets a line that keeps it as it was.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::file::{LineEdit, guard_comment, needs_comment};
use super::prerequisites::{Plan, Prerequisite};
use super::{Amendment, Builds};
use crate::workspace::goals::Planner;

/// A line that some builds lack, with what each of them needs it for.
struct LackingLine<'p> {
    text: String,
    name: String,
    by: BTreeMap<usize, &'p Prerequisite>,
}

pub(super) fn add_prerequisites(all: &mut Builds, mut plans: Vec<Plan>) -> Vec<Amendment> {
    let additions = loop {
        match additions(all, &plans) {
            Ok(additions) => break additions,
            Err((build, name)) => plans[build] = plans[build].without(&all.builds[build], &name),
        }
    };
    let mut amendments = Vec::new();
    let mut edits = Vec::new();
    for (amendment, edit) in additions {
        edits.push((amendment.file, edit));
        amendments.push(amendment);
    }
    if !edits.is_empty() {
        all.edit(edits);
    }
    amendments
}

/// It fails with a build, and the name of a prerequisite of it that no file can take.
fn additions(all: &Builds, plans: &[Plan]) -> Result<Vec<(Amendment, LineEdit)>, (usize, String)> {
    let mut additions = Vec::new();
    for lacking in lacking_lines(all, plans) {
        let mut waiting: Vec<usize> = lacking.by.keys().copied().collect();
        while let Some(build) = waiting.first().copied() {
            let mut places = Vec::new();
            for file in files_for(all, &lacking, build, &waiting) {
                let users = all.users(file).into_iter();
                let harmed = users.filter(|user| harms(all, plans, &lacking, file, *user));
                let guards = harmed.map(|user| guard(all, plans, &lacking, file, user));
                if let Some(guards) = guards.collect::<Option<Vec<_>>>() {
                    places.push((file, guards));
                }
            }
            let best = places.into_iter().min_by_key(|(_, guards)| guards.len());
            let (file, guards) = best.ok_or_else(|| (build, lacking.name.clone()))?;
            let users = all.users(file);
            waiting.retain(|it| !users.contains(it));
            additions.push(addition(&lacking, file, &users));
            additions.extend(guards);
        }
    }
    Ok(additions)
}

fn lacking_lines<'p>(all: &Builds, plans: &'p [Plan]) -> Vec<LackingLine<'p>> {
    let mut lines: Vec<LackingLine> = Vec::new();
    for (build, plan) in plans.iter().enumerate() {
        let engine = &all.builds[build].engine;
        for prerequisite in &plan.prerequisites {
            let text = engine.line_for(&prerequisite.goal);
            let known = lines.iter().position(|it| it.text == text);
            let position = known.unwrap_or(lines.len());
            if known.is_none() {
                lines.push(LackingLine {
                    text,
                    name: engine.name(prerequisite.goal.option).into(),
                    by: BTreeMap::new(),
                });
            }
            lines[position].by.insert(build, prerequisite);
        }
    }
    lines
}

/// The files of a build that could take the line, the best first: those with a line that needs it,
/// and then those of no other builds than the ones that wait for it.
fn files_for(all: &Builds, lacking: &LackingLine, build: usize, waiting: &[usize]) -> Vec<usize> {
    let needed_by = &lacking.by[&build].needed_by;
    let needs = |file: usize| needed_by.iter().filter(|it| it.0.file == file).count();
    let is_namesake = |file: usize| {
        let name = all.files[file].path.file_name();
        (needed_by.iter()).any(|it| all.files[it.0.file].path.file_name() == name)
    };
    let mut files = all.builds[build].stack.clone();
    files.retain(|file| needs(*file) > 0 || all.users(*file).iter().all(|it| waiting.contains(it)));
    files.sort_by_key(|file| {
        let shares = all.users(*file).len();
        Reverse((needs(*file) > 0, shares, needs(*file), is_namesake(*file)))
    });
    files
}

/// Whether the line, in that file, would change a build that does not want it, or be a fault there.
fn harms(all: &Builds, plans: &[Plan], lacking: &LackingLine, file: usize, user: usize) -> bool {
    let build = &all.builds[user];
    if lacking.by.contains_key(&user)
        || build.is_overridden_after(file, &lacking.name)
        || build.engine.find(&lacking.name).is_none()
    {
        return false;
    }
    let requests = build.engine.read_strictly("", &lacking.text).requests;
    let Some(goal) = requests.first().map(|it| &it.goal) else {
        return true;
    };
    let mut trial = plans[user].engine.fork();
    if !trial.apply(&[goal.into()]).is_empty() {
        return true;
    }
    if trial.holds(goal) {
        return false;
    }
    let reasons = trial.explain(goal.option, Some(&goal.value));
    let mut planner = Planner::of(&*trial, &build.weights, &[]);
    !build.means_to_lose(file, &lacking.name, &reasons)
        && !planner.is_out_of_reach(&goal.clone().into())
}

/// The line that takes the lacking one back for one build, if that has a later file of its own.
fn guard(
    all: &Builds,
    plans: &[Plan],
    lacking: &LackingLine,
    file: usize,
    user: usize,
) -> Option<(Amendment, LineEdit)> {
    let last = *all.builds[user].stack.last()?;
    let engine = &plans[user].engine;
    let option = engine.find(&lacking.name)?;
    let is_switch = engine.kind(option).is_switch();
    if last == file || all.users(last) != [user] || !is_switch || engine.choice_of(option).is_some()
    {
        return None;
    }
    let line = engine.line_for(&engine.present(option));
    let amendment = Amendment {
        file: last,
        old: None,
        new: vec![line.clone()],
        needed_by: Vec::new(),
    };
    let path = &all.files[file].path;
    let comment = guard_comment(&path.file_name()?.to_string_lossy());
    Some((amendment, LineEdit::Append(vec![comment, line])))
}

/// The line goes beside the first one in the file that needs it.
fn addition(lacking: &LackingLine, file: usize, users: &[usize]) -> (Amendment, LineEdit) {
    let mut needed_by = Vec::new();
    for prerequisite in users.iter().filter_map(|user| lacking.by.get(user)) {
        needed_by.extend(&prerequisite.needed_by);
    }
    needed_by.sort_by_key(|(id, _)| (id.file != file, *id));
    needed_by.dedup();
    let comment = match needed_by.first() {
        Some((_, name)) => needs_comment(name),
        None => guard_comment("a prerequisite"),
    };
    let lines = vec![comment, lacking.text.clone()];
    let edit = match needed_by.first() {
        Some((id, _)) if id.file == file => LineEdit::Beside(id.number, lines),
        _ => LineEdit::Append(lines),
    };
    let amendment = Amendment {
        file,
        old: None,
        new: vec![lacking.text.clone()],
        needed_by: needed_by.iter().map(|(_, name)| name.clone()).collect(),
    };
    (amendment, edit)
}
