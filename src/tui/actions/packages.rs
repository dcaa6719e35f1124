//! Changing the packages, target and template of a model that is made of those.
//!
//! Each change replaces the model, so what is kept across it is carried over by name.

use crate::model::{NamedGoal, counted};
use crate::solver::{Aim, Catalogue, PackageChange, Unloaded};
use crate::source::Severity;
use crate::tui::keymap::Action;
use crate::tui::session::Session;
use crate::tui::stack::Stack;
use crate::tui::views::{Fixes, PackagesView};
use crate::workspace::packages::{
    PackageOutcome, add_packages_for, carried_over, is_in_another_package,
};
use crate::workspace::wording::part_names;

pub fn choose(session: &mut Session, stack: &mut Stack) {
    if choose_what_is_missing(session, stack) {
        return;
    }
    let catalogues = catalogues(session);
    if catalogues.is_empty() {
        session.tell("This model has no parts to choose.");
    } else {
        stack.show_only(PackagesView::new(catalogues, 0));
    }
}

/// Opens the list of targets or templates if a new configuration has none yet, and returns true.
pub fn choose_what_is_missing(session: &Session, stack: &mut Stack) -> bool {
    if session.workspace.start().is_some() {
        return false;
    }
    let catalogues = catalogues(session);
    let lacks_a_choice = |list: &Catalogue| {
        let has_choice = list.entries.iter().any(|entry| entry.is_chosen);
        list.takes_one && !list.entries.is_empty() && !has_choice
    };
    let Some(missing) = catalogues.iter().position(lacks_a_choice) else {
        return false;
    };
    stack.show_only(PackagesView::new(catalogues, missing));
    true
}

fn catalogues(session: &Session) -> Vec<Catalogue> {
    match session.engine().packages() {
        Some(packages) => packages.catalogues(),
        None => Vec::new(),
    }
}

/// Adds a package with all that it needs, and goes to what the search had found in it.
pub fn load(session: &mut Session, stack: &mut Stack, found: &Unloaded) {
    if !is_in_another_package(&session.workspace, &found.name) {
        return change(session, stack, std::slice::from_ref(&found.change), None);
    }
    let outcome = add_packages_for(&mut session.workspace, &[NamedGoal::parse(&found.name)]);
    stack.follow_model(session);
    let engine = session.engine();
    if let Some(node) = engine.find(&found.name).and_then(|it| engine.main_node(it)) {
        stack.tree.reveal(session, node);
    }
    match outcome {
        Ok(PackageOutcome::Added(added)) => {
            let summary = format!("Now with {}", added.names(engine).join(" "));
            report(session, summary, added.inferred.len());
        }
        Ok(_) => session.warn(format!("No package for this target has {}.", found.name)),
        Err(error) => session.warn(error.message()),
    }
}

/// Makes the changes. If they are for the sake of an aim, goes on to its fixes.
pub fn change(
    session: &mut Session,
    stack: &mut Stack,
    changes: &[PackageChange],
    aim: Option<&Aim>,
) {
    let old_engine = session.engine().fork();
    let outcome = session.workspace.change_packages(changes.to_vec());
    stack.follow_model(session);
    let news = match outcome {
        Ok(news) => news,
        Err(error) => return session.warn(error.to_string().lines().next().unwrap_or_default()),
    };
    let (inferred, warnings): (Vec<_>, Vec<_>) =
        news.iter().partition(|it| it.severity() == Severity::Note);

    let summary = match changes {
        [only] => format!("Now {only}"),
        _ => format!("Now with {}", part_names(changes)),
    };
    if choose_what_is_missing(session, stack) {
        return session.tell(summary);
    }
    match warnings.last() {
        Some(warning) => session.warn(format!("{summary}, but {}", warning.message())),
        None => report(session, summary, inferred.len()),
    }

    let engine = session.engine();
    let aim = aim.and_then(|aim| carried_over(aim, &*old_engine, engine));
    let subject = match aim.as_ref().and_then(|aim| aim.goals().first()) {
        Some(goal) => Some(goal.option),
        None => changes.last().and_then(|change| engine.find(&change.name)),
    };
    if let Some(node) = subject.and_then(|option| engine.main_node(option)) {
        stack.tree.reveal(session, node);
    }
    if let Some(aim) = aim
        && !engine.has_reached(&aim)
    {
        stack.show(Fixes::for_aim(aim));
    }
}

fn report(session: &mut Session, mut message: String, inferred_values: usize) {
    if inferred_values > 0 {
        message += &format!("; {} followed", counted(inferred_values, "value"));
    }
    match session.engine().conflicts().len() {
        0 => session.tell(message),
        count => {
            let (conflicts, key) = (counted(count, "conflict"), session.key(Action::Problems));
            session.warn(format!("{message}; {conflicts} ({key})"));
        }
    }
}
