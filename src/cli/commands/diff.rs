//! `diff`: what differs between two configurations, causes apart from consequences.

use std::path::PathBuf;

use clap::Args;
use serde::Serialize;

use crate::cli::context::Context;
use crate::cli::output::report;
use crate::cli::render::{Answer, json, text};
use crate::model::{Change, Engine, NodeId, NodeKind, branches, change_words};
use crate::source::{self, CommandLine, Diagnostic, Result, Severity, printable};
use crate::workspace::{FileDiff, diff_files};

const MAX_LISTED_CONSEQUENCES: usize = 60;
const COUNTED_DEPTH: usize = 2;
const MAX_NAMED: usize = 3;

#[derive(Args)]
pub struct Diff {
    /// A configuration; - for standard input
    old: PathBuf,
    /// The one to compare it with
    new: PathBuf,
}

#[derive(Serialize)]
struct Differences<'a> {
    causes: Vec<json::Change>,
    consequences: Vec<json::Change>,
    packages_added: &'a [String],
    packages_removed: &'a [String],
    overruled_in_old: Vec<json::Change>,
    overruled_in_new: Vec<json::Change>,
    unknown_in_old: &'a [String],
    unknown_in_new: &'a [String],
}

impl Diff {
    pub fn run(&self, context: &mut Context) -> Result<Answer> {
        context.workspace.set_file_aside()?;
        report(&context.workspace.warnings());
        let (old_name, new_name) = (self.old.to_string_lossy(), self.new.to_string_lossy());
        let old_text = source::read_named(&self.old)?;
        let new_text = source::read_named(&self.new)?;
        let open = context.workspace.engine();
        let diff = diff_files(open, (&old_name, &old_text), (&new_name, &new_text))?;
        report(&diff.warnings);
        if !diff.only_old.ignored.is_empty() || !diff.only_old.overruled.is_empty() {
            let mut on_old = CommandLine::of_process();
            on_old.config = Some(source::decode_name(&self.old));
            let command = on_old.ending_in("check", &[]);
            let message = format!(
                "both files are read in this model; `{command}` also lists what is new in it"
            );
            report(&[Diagnostic::new(Severity::Note, message)]);
        }
        Ok(describe(&diff, context.is_verbose))
    }
}

/// The changes under the paths of their menus, with their prompts.
fn by_menu(engine: &dyn Engine, changes: &[Change]) -> String {
    let mut text = String::new();
    for (path, members) in grouped_by_menu(engine, changes, usize::MAX) {
        let margin = if path.is_empty() { "" } else { "  " };
        text.extend((!path.is_empty()).then(|| text::line(&path)));
        for change in members {
            let prompt = engine
                .caption(change.option)
                .map(|it| format!("  \"{it}\""));
            text += &text::line(&format!(
                "{margin}{}{}",
                change_words(engine, change),
                prompt.unwrap_or_default()
            ));
        }
    }
    text
}

/// A line for each of the upper menus, with a count and the first few names.
fn counted_by_menu(engine: &dyn Engine, changes: &[Change]) -> String {
    let mut text = String::new();
    for (path, members) in grouped_by_menu(engine, changes, COUNTED_DEPTH) {
        let options = Vec::from_iter(members.iter().map(|it| it.option));
        let tops = branches(engine, &options).into_iter().take(MAX_NAMED);
        let tops = Vec::from_iter(tops.map(|it| engine.name(it.top)));
        let path = if path.is_empty() { "At the top" } else { &path };
        text += &text::line(&format!("{path}: {} ({})", members.len(), tops.join(" ")));
    }
    text + "--verbose lists them all.\n"
}

/// In the order of the menus. Only menus count, and no more than `depth` of them.
fn grouped_by_menu<'c>(
    engine: &dyn Engine,
    changes: &'c [Change],
    depth: usize,
) -> Vec<(String, Vec<&'c Change>)> {
    let tree = engine.tree();
    let mut placed = Vec::new();
    for change in changes {
        let node = engine.main_node(change.option);
        let mut menus = Vec::from_iter(node.into_iter().flat_map(|node| tree.ancestors(node)));
        menus.retain(|menu| *menu != NodeId::ROOT && tree[*menu].kind != NodeKind::Option);
        menus.reverse();
        menus.truncate(depth);
        placed.push((menus, node, change));
    }
    placed.sort_by(|a, b| (&a.0, a.1).cmp(&(&b.0, b.1)));
    let mut groups = Vec::new();
    for group in placed.chunk_by(|a, b| a.0 == b.0) {
        let prompts = group[0]
            .0
            .iter()
            .filter_map(|it| tree[*it].prompt.as_deref());
        groups.push((
            Vec::from_iter(prompts).join(" > "),
            group.iter().map(|it| it.2).collect(),
        ));
    }
    groups
}

fn describe(diff: &FileDiff, is_verbose: bool) -> Answer {
    let (engine, old, new) = (&*diff.engine, &diff.only_old, &diff.only_new);
    let (causes, consequences) = (&diff.difference.causes, &diff.difference.consequences);
    let names = |names: &[String]| {
        let lines = names.iter().map(|name| format!("{}\n", printable(name)));
        lines.collect::<String>()
    };
    let changes = |changes| text::changes(engine, changes);
    let sections = [
        ("Packages added", names(&new.packages)),
        ("Packages removed", names(&old.packages)),
        ("Causes", by_menu(engine, causes)),
        (
            "Consequences",
            match is_verbose || consequences.len() <= MAX_LISTED_CONSEQUENCES {
                true => by_menu(engine, consequences),
                false => counted_by_menu(engine, consequences),
            },
        ),
        (
            "Only in the old file, and does not hold",
            changes(&old.overruled),
        ),
        (
            "Only in the new file, and does not hold",
            changes(&new.overruled),
        ),
        (
            "Only in the old file, and ignored by this model",
            names(&old.ignored),
        ),
        (
            "Only in the new file, and ignored by this model",
            names(&new.ignored),
        ),
    ];
    let mut text = String::new();
    for (heading, lines) in sections {
        if !lines.is_empty() {
            text += &format!("{heading}:\n{}", text::indented("  ", &lines));
        }
    }
    let json = Differences {
        causes: json::changes(engine, causes),
        consequences: json::changes(engine, consequences),
        packages_added: &new.packages,
        packages_removed: &old.packages,
        overruled_in_old: json::changes(engine, &old.overruled),
        overruled_in_new: json::changes(engine, &new.overruled),
        unknown_in_old: &old.ignored,
        unknown_in_new: &new.ignored,
    };
    Answer::new(text.is_empty(), text, json)
}
