//! `diff`: what differs between two configurations, causes apart from consequences.

use std::path::PathBuf;

use clap::Args;
use serde::Serialize;

use crate::cli::context::Context;
use crate::cli::output::report;
use crate::cli::render::{Answer, json, text};
use crate::source::{self, CommandLine, Diagnostic, Result, Severity, printable};
use crate::workspace::{FileDiff, diff_files};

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
        Ok(describe(&diff))
    }
}

fn describe(diff: &FileDiff) -> Answer {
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
        ("Causes", changes(causes)),
        ("Consequences", changes(consequences)),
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
