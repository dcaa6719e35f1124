//! Comparing with another configuration, and taking values from it.

use std::path::Path;

use super::many;
use crate::model::{NodeId, counted};
use crate::tui::dialogs::PathDialog;
use crate::tui::filter::Filter;
use crate::tui::keymap::Action;
use crate::tui::session::Session;
use crate::tui::stack::Stack;
use crate::workspace::{Comparison, Reference};

pub fn with_file(session: &mut Session, stack: &mut Stack, path: &Path) {
    match Reference::file(path).and_then(|it| Comparison::new(&session.workspace, it)) {
        Ok(comparison) => begin(session, stack, comparison),
        Err(error) => stack.ask(PathDialog::comparison(path).after_error(&error)),
    }
}

/// `None` ends the comparison.
pub fn with(session: &mut Session, stack: &mut Stack, reference: Option<Reference>) {
    match reference.map(|it| Comparison::new(&session.workspace, it)) {
        Some(Ok(comparison)) => begin(session, stack, comparison),
        Some(Err(error)) => session.warn(error.message()),
        None => {
            session.comparison = None;
            stack.tree.set_filter(session, Filter::All);
        }
    }
}

fn begin(session: &mut Session, stack: &mut Stack, comparison: Comparison) {
    let count = comparison.count_below(session.engine(), NodeId::ROOT);
    let name = comparison.name().to_owned();
    session.comparison = Some(comparison);
    stack.close_all();
    if count == 0 {
        stack.tree.set_filter(session, Filter::All);
        return session.tell(format!("No option differs from {name}."));
    }
    stack.tree.set_filter(session, Filter::Different);
    let (count, key) = (
        counted(count as usize, "difference"),
        session.key(Action::Take),
    );
    session.tell(format!("{count} from {name} ({key} takes a row or a menu)"));
}

/// Takes the other values of what is marked, or else of the node and all below it.
pub fn take(session: &mut Session, stack: &mut Stack, focus: Option<NodeId>) {
    let Some(comparison) = &session.comparison else {
        let key = session.key(Action::Compare);
        return session.tell(format!(
            "{key} chooses a configuration to take values from."
        ));
    };
    let tree = session.engine().tree();
    let mut options = Vec::from_iter(session.marks.iter().copied());
    if let (Some(top), true) = (focus, options.is_empty()) {
        let nodes = [top].into_iter().chain(tree.descendants(top));
        let offered = nodes.filter(|node| tree[*node].prompt.is_some());
        options.extend(offered.filter_map(|node| tree[node].named_option()));
    }
    let goals = comparison.values_for(&session.workspace, &options);
    let what = match &goals[..] {
        [only] => session.engine().assignment(only),
        _ => counted(goals.len(), "value"),
    };
    let description = format!("Taking {what} from {}", comparison.name());
    many::set(session, stack, goals, description);
}
