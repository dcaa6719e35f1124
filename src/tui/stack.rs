//! What is open: the tree, the views that cover it, and the dialogs over those.
//!
//! Only the topmost dialog, or else the topmost view, gets input. Components hold ids of the model,
//! so whoever may have replaced the model calls [`Stack::follow_model`] next.

use std::any::Any;

use super::dialogs::Dialog;
use super::session::Session;
use super::views::{Pager, Topic, TreeView, View};
use crate::model::NodeId;

#[derive(Default)]
pub struct Stack {
    pub tree: TreeView,
    views: Vec<Box<dyn View>>,
    pub dialogs: Vec<Box<dyn Dialog>>,
    history: Vec<JumpOrigin>,
}

/// Where the tree's cursor was before a jump, and what covered the tree.
struct JumpOrigin {
    cursor: Option<NodeId>,
    views: Vec<Box<dyn View>>,
}

fn downcast<V: View>(view: &dyn View) -> Option<&V> {
    (view as &dyn Any).downcast_ref()
}

impl Stack {
    pub fn top(&self) -> &dyn View {
        match self.views.last() {
            Some(view) => &**view,
            None => &self.tree,
        }
    }

    pub fn top_mut(&mut self) -> &mut dyn View {
        match self.views.last_mut() {
            Some(view) => &mut **view,
            None => &mut self.tree,
        }
    }

    /// The view that the topmost one covers.
    pub fn second_mut(&mut self) -> &mut dyn View {
        match &mut self.views[..] {
            [.., second, _] => &mut **second,
            _ => &mut self.tree,
        }
    }

    pub fn is_on_top<T: Topic>(&self) -> bool {
        downcast::<Pager<T>>(self.top()).is_some()
    }

    pub fn is_tree_covered(&self) -> bool {
        !self.views.is_empty()
    }

    /// Opens a page over what is there. The same page further down is closed.
    pub fn show<T: Topic>(&mut self, topic: T) {
        self.views.retain(|view| {
            downcast::<Pager<T>>(&**view).is_none_or(|pager| *pager.topic() != topic)
        });
        self.views.push(Box::new(Pager::new(topic)));
    }

    /// Opens a view in place of all that cover the tree.
    pub fn show_only(&mut self, view: impl View) {
        self.views = vec![Box::new(view)];
    }

    pub fn close_top(&mut self) {
        self.views.pop();
    }

    /// Closes every page of one kind.
    pub fn close_pages<T: Topic>(&mut self) {
        self.views
            .retain(|view| downcast::<Pager<T>>(&**view).is_none());
    }

    pub fn close_all(&mut self) {
        self.views.clear();
    }

    pub fn ask(&mut self, dialog: impl Dialog + 'static) {
        self.dialogs.push(Box::new(dialog));
    }

    /// Shows a node in the tree, and remembers the way back.
    pub fn jump(&mut self, session: &Session, node: NodeId) {
        self.history.push(JumpOrigin {
            cursor: self.tree.cursor(),
            views: std::mem::take(&mut self.views),
        });
        self.tree.reveal(session, node);
    }

    /// Undoes the last jump.
    pub fn go_back(&mut self, session: &mut Session) {
        let Some(origin) = self.history.pop() else {
            return session.tell("There is no jump to go back from.");
        };
        if let Some(node) = origin.cursor {
            self.tree.reveal(session, node);
        }
        self.views = origin.views;
    }

    /// If the model was replaced, closes all that held ids of the old one, and returns true.
    pub fn follow_model(&mut self, session: &mut Session) -> bool {
        let is_replaced = session.follow_model();
        if is_replaced {
            self.tree = TreeView::new(session);
            self.views.clear();
            self.history.clear();
            self.dialogs.retain(|dialog| !dialog.holds_ids());
        }
        is_replaced
    }
}
