//! `search`: finds options by name, prompt, value or help.

use clap::Args;
use serde::Serialize;

use crate::cli::context::Context;
use crate::cli::output::report;
use crate::cli::render::{Answer, json, text};
use crate::source::{Diagnostic, Result, Severity, command_line, printable};
use crate::workspace::Index;
use crate::workspace::kernel::architectures::foreign_names;

#[derive(Args)]
pub struct Search {
    #[arg(required = true)]
    text: Vec<String>,
    /// Show at most this many
    #[arg(long, value_name = "N", default_value_t = 50)]
    limit: usize,
}

#[derive(Serialize)]
struct Found {
    total: usize,
    options: Vec<json::Definition>,
}

impl Search {
    pub fn run(&self, context: &mut Context) -> Result<Answer> {
        context.report_loading();
        let engine = context.workspace.engine();
        let tree = engine.tree();
        let query = self.text.join(" ");
        let mut hits = Vec::new();
        for node in Index::new(engine).search(engine, &query) {
            // Menus and unnamed choices match too, but no command can name them.
            if let Some(option) = tree[node].option
                && engine.find(engine.name(option)).is_some()
            {
                hits.push((option, node));
            }
        }
        let total = hits.len();
        if let Some(name) = foreign_names(context.workspace, &[&query]).remove(0) {
            let command = command_line("why", std::slice::from_ref(&name));
            let message = format!("another architecture has {name}; see: {command}");
            report(&[Diagnostic::new(Severity::Note, message)]);
        } else if total == 0 {
            let message = format!("no name, prompt, value or help matches \"{query}\"");
            report(&[Diagnostic::new(Severity::Note, message)]);
        }
        if total > self.limit {
            let message = format!("showing {} of {total}; --limit shows more", self.limit);
            report(&[Diagnostic::new(Severity::Note, message)]);
            hits.truncate(self.limit);
        }

        let (mut text, mut options) = (String::new(), Vec::new());
        for (option, node) in hits {
            let mut path = tree.path(node);
            path.push(tree[node].prompt.as_deref().unwrap_or("(no prompt)"));
            let tag = if engine.is_changeable(option) {
                ""
            } else {
                "locked"
            };
            let (present, path) = (text::present(engine, option), path.join(" > "));
            text += &format!("{present:40} {tag:6} {}\n", printable(&path));
            options.push(json::definition(engine, option, node));
        }
        Ok(Answer::new(total > 0, text, Found { total, options }))
    }
}
