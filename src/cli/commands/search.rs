//! `search`: finds options by name, prompt, value or help, or by the code that they build.

use clap::Args;
use rustc_hash::FxHashSet;
use serde::Serialize;

use crate::cli::context::Context;
use crate::cli::output::report;
use crate::cli::progress::Progress;
use crate::cli::render::{Answer, json, text};
use crate::model::{NodeId, OptionId};
use crate::solver::Unloaded;
use crate::source::{Diagnostic, Result, Severity, command_line, printable};
use crate::workspace::kernel::architectures::foreign_names;
use crate::workspace::kernel::{Code, Target, is_clue, list_named};
use crate::workspace::{Found, Index};

#[derive(Args)]
pub struct Search {
    #[arg(required = true)]
    text: Vec<String>,
    /// Show at most this many
    #[arg(long, value_name = "N", default_value_t = 50)]
    limit: usize,
}

#[derive(Serialize)]
struct Hits {
    total: usize,
    options: Vec<json::Definition>,
    near_misses: Vec<String>,
    not_loaded: Vec<Absent>,
}

#[derive(Serialize)]
struct Absent {
    name: String,
    kind: String,
    source: String,
}

impl Search {
    pub fn run(&self, context: &mut Context) -> Result<Answer> {
        context.report_loading();
        let engine = context.workspace.engine();
        let tree = engine.tree();
        let query = self.text.join(" ");
        let mut found = Found::default();
        let is_kernel = context.workspace.project.kernel_source().is_some();
        let is_clue = is_kernel && is_clue(&query);
        if !is_clue || query.contains('/') {
            found = Index::new(engine).search(engine, &query);
        }
        // Menus and unnamed choices match too, but no command can name them.
        let options_at = |nodes: &[NodeId]| -> Vec<(OptionId, NodeId)> {
            let each = nodes
                .iter()
                .filter_map(|node| Some((tree[*node].option?, *node)));
            each.filter(|it| engine.find(engine.name(it.0)).is_some())
                .collect()
        };
        let mut hits = Vec::new();
        if is_kernel && (is_clue || (found.named == 0 && self.text.len() == 1)) {
            let code = Code::of(context.workspace)?;
            let modules = code.which_by_clue(engine, &query, &mut Progress::of_devices());
            for each in modules.unwrap_or_default() {
                let nodes = each.options.iter().filter_map(|it| engine.main_node(*it));
                hits.extend(options_at(&Vec::from_iter(nodes)));
                let message = format!(
                    "that is in {}, at {}:{}",
                    each.module, each.excerpt.file, each.excerpt.line
                );
                if !matches!(Target::parse(&query), Some(Target::List(_))) {
                    report(&[Diagnostic::new(Severity::Note, message)]);
                }
            }
        }
        hits.extend(options_at(&found.hits));
        let mut seen = FxHashSet::default();
        hits.retain(|it| seen.insert(it.0));
        let unloaded = engine
            .packages()
            .map_or(Vec::new(), |it| it.search(&query, true));
        let total = hits.len();
        if let Some(name) = foreign_names(context.workspace, &[&query]).remove(0) {
            let command = command_line("why", std::slice::from_ref(&name));
            let message = format!("another architecture has {name}; see: {command}");
            report(&[Diagnostic::new(Severity::Note, message)]);
        } else if total == 0 && unloaded.is_empty() {
            let message = format!("nothing matches \"{query}\"");
            report(&[Diagnostic::new(Severity::Note, message)]);
        }
        if let Some(list) = list_named(&query).filter(|_| is_kernel) {
            let command = command_line("search", &[list.to_string()]);
            let message = format!("for all that it needs: {command}");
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
        let mut not_loaded = Vec::new();
        for Unloaded {
            name,
            title,
            change,
        } in unloaded.into_iter().take(self.limit)
        {
            let colon = if title.is_empty() { "" } else { ": " };
            text += &text::line(&format!("{name:40} not loaded; {change}{colon}{title}"));
            not_loaded.push(Absent {
                name,
                kind: change.kind,
                source: change.name,
            });
        }
        let near = options_at(&found.near_misses).into_iter();
        let near_misses = Vec::from_iter(near.map(|it| engine.name(it.0).to_owned()));
        let is_found = total > 0 || !not_loaded.is_empty();
        if !is_found && !near_misses.is_empty() {
            let message = format!("near misses: {}", near_misses.join(" "));
            report(&[Diagnostic::new(Severity::Note, message)]);
        }
        let json = Hits {
            total,
            options,
            near_misses,
            not_loaded,
        };
        Ok(Answer::new(is_found, text, json))
    }
}
