//! All about one node: its state, its help, its definition as written, and what it is related to.

use ratatui::style::Style;

use super::pager::Topic;
use crate::model::{Engine, Node, NodeId, Relation};
use crate::tui::keymap::Action;
use crate::tui::session::Session;
use crate::tui::widgets::{Page, pane};

#[derive(PartialEq)]
pub struct Details(pub NodeId);

impl Topic for Details {
    fn title(&self) -> &'static str {
        "Details"
    }

    fn write(&self, session: &Session, page: &mut Page) {
        let (engine, node) = (session.engine(), self.0);
        pane::write_name(session, page, node);
        pane::write_prompt(session, page, node);
        pane::write_state(session, page, node, usize::MAX);
        page.gap();
        page.help(&engine.help(node).unwrap_or_default());

        let tree = engine.tree();
        let Some(option) = tree[node].option else {
            return write_definition(engine, page, &tree[node]);
        };
        page.gap();
        pane::write_references(session, page, option);
        for definition in engine.nodes(option) {
            write_definition(engine, page, &tree[*definition]);
        }
        for Relation { heading, options } in engine.relations(option) {
            page.heading(heading);
            for other in options {
                page.option(engine, other, &engine.assignment(&engine.present(other)));
            }
        }
    }

    fn hints(&self, _: &Session) -> Vec<(Action, &'static str)> {
        vec![
            (Action::Close, "back"),
            (Action::Open, "go to"),
            (Action::Toggle, "toggle"),
            (Action::Why, "why"),
            (Action::Help, "all keys"),
        ]
    }

    fn subject(&self) -> Option<NodeId> {
        Some(self.0)
    }
}

/// The source text, without the help at its end, which the page has shown already.
fn write_definition(engine: &dyn Engine, page: &mut Page, node: &Node) {
    let sources = engine.sources();
    page.heading(&format!("As written in {}", sources.label(node.place)));
    let mut span = node.definition;
    if let Some(help) = node.help
        && help.end == span.end
    {
        span.end = help.start;
    }
    for line in sources.slice(node.place.file, span).lines() {
        let only_introduces_help = line.trim().trim_matches('-') == "help";
        if !only_introduces_help {
            let indent = if line.starts_with([' ', '\t']) { 6 } else { 2 };
            page.text(line.trim(), indent, Style::new());
        }
    }
}
