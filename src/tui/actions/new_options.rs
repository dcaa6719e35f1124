//! Going through the options that are new to the file, one by one.

use crate::model::counted;
use crate::tui::filter::Filter;
use crate::tui::keymap::Action;
use crate::tui::session::Session;
use crate::tui::stack::Stack;

pub fn toggle_list(session: &mut Session, stack: &mut Stack) {
    stack.close_all();
    if stack.tree.filter() == Filter::New {
        return stack.tree.set_filter(session, Filter::All);
    }
    stack.tree.set_filter(session, Filter::New);
    go_to_unseen(session, stack);
}

/// Accepts the option under the cursor as it is, and goes on.
pub fn next(session: &mut Session, stack: &mut Stack) {
    if stack.tree.filter() != Filter::New {
        return toggle_list(session, stack);
    }
    stack.close_all();
    let cursor = stack.tree.cursor();
    if let Some(option) = cursor.and_then(|node| session.engine().tree()[node].option) {
        session.workspace.mark_seen(option);
    }
    go_to_unseen(session, stack);
}

/// The first after the cursor, or else the first of all.
fn go_to_unseen(session: &mut Session, stack: &mut Stack) {
    session.is_reviewing = true;
    let unseen = session.workspace.unseen_options().into_iter();
    let mut nodes = Vec::from_iter(unseen.filter_map(|option| session.engine().main_node(option)));
    nodes.sort();
    let after_cursor = nodes
        .iter()
        .find(|node| Some(**node) >= stack.tree.cursor());
    let Some(node) = after_cursor.or(nodes.first()) else {
        return session.tell("No new option is left.");
    };
    stack.tree.reveal(session, *node);
    let (left, key) = (
        counted(nodes.len(), "new option"),
        session.key(Action::NextNew),
    );
    session.tell(format!(
        "{left} left. {key} accepts this one and goes to the next."
    ));
}
