//! `search`: finds options by name, prompt, value or help.

use clap::Args;
use serde_json::json;

use crate::cli::context::Context;
use crate::cli::output::report;
use crate::cli::render::{Answer, json as as_json, text};
use crate::source::{Diagnostic, Result, Severity, printable};
use crate::workspace::Index;

#[derive(Args)]
pub struct Search {
    #[arg(required = true)]
    text: Vec<String>,
    /// Show at most this many
    #[arg(long, value_name = "N", default_value_t = 50)]
    limit: usize,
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
        if let Some(name) = context.workspace.foreign_name(&query) {
            let program = &context.program;
            let message = format!("another architecture has {name}; see: {program} why {name}");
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
            options.push(as_json::option(engine, option, node));
        }
        Ok(Answer {
            is_yes: total > 0,
            text,
            json: json!({"total": total, "options": options}),
        })
    }
}
