//! `merge`: applies fragments, saves, and accounts for every request in them.

use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;
use rustc_hash::FxHashSet;
use serde_json::{Value as Json, json};

use super::fix::FixFlags;
use crate::cli::context::Context;
use crate::cli::output::report;
use crate::cli::progress::Progress;
use crate::cli::render::{Answer, fixes, json as as_json, text};
use crate::cli::words;
use crate::model::{Engine, Goal, Status, abridged, counted};
use crate::source::{Result, printable};
use crate::workspace::{Asked, Fixing, Fragment, Lost, Merged, valueless_numbers, wording};

const MAX_NAMED_GOALS: usize = 6;

#[derive(Args)]
pub struct Merge {
    #[arg(required = true, value_name = "FRAGMENT")]
    fragments: Vec<PathBuf>,
    #[command(flatten)]
    pub flags: FixFlags,
    /// Fail also if one fragment overrides another or says m for a bool, and save nothing on failure
    #[arg(long)]
    strict: bool,
    /// Do not fail for names that this model lacks
    #[arg(long)]
    ignore_unknown: bool,
}

impl Merge {
    pub fn run(&self, context: &mut Context) -> Result<Answer> {
        // With no file yet, merge_config.sh starts from the defaults, and not from a defconfig.
        if context
            .workspace
            .start()
            .is_some_and(|start| start.is_fallback)
        {
            context.workspace.start_from(None)?;
        }
        context.report_loading();
        let mut fragments = Vec::new();
        for path in &self.fragments {
            fragments.extend(context.workspace.read_fragments(path)?);
        }
        for fragment in &fragments {
            report(&fragment.contents.diagnostics);
        }
        let fixing = Fixing {
            consent: self.flags.consent(),
            keeps: words::subjects(context.workspace, &self.flags.keep)?,
            progress: Arc::new(Progress::of("finding fixes")),
        };
        let merged = context
            .workspace
            .merge(&fragments, self.flags.fix.then_some(&fixing));
        drop(fixing);

        let mut answer = self.describe(context, &fragments, &merged);
        let is_between_fragments = |(earlier, _): &(Asked, Asked)| {
            fragments
                .iter()
                .any(|fragment| fragment.name == earlier.file)
        };
        if self.strict && merged.overrides.iter().any(is_between_fragments) {
            answer.is_yes = false;
        }
        let may_save = answer.is_yes || !self.strict;
        answer.json["saved"] = json!(may_save && !self.flags.dry_run);
        if may_save {
            answer.text += &context.save(self.flags.dry_run)?;
        } else {
            answer.text += "Nothing was saved: --strict allows no lost request, \
                            and no fragment to override another.\n";
        }
        Ok(answer)
    }

    fn describe(&self, context: &Context, fragments: &[Fragment], merged: &Merged) -> Answer {
        let engine = context.workspace.engine();
        let (mut text, mut overrides) = (String::new(), Vec::new());
        for (earlier, later) in &merged.overrides {
            text += &format!(
                "{} overrides {}\n",
                cited(engine, later),
                cited(engine, earlier)
            );
            let [earlier, later] = [earlier, later].map(|asked| asked_json(engine, asked));
            overrides.push(json!({"earlier": earlier, "later": later}));
        }
        let mut effects = Vec::new();
        if context.workspace.start().is_some() {
            effects = context.workspace.changes().consequences;
        }
        // Each fix lists its own, below.
        let of_fixes = merged.fixes.iter().flat_map(|(_, fix)| &fix.effects);
        let of_fixes: FxHashSet<_> = of_fixes.map(|it| (it.option, &it.to)).collect();
        let mut others = effects.clone();
        others.retain(|it| !of_fixes.contains(&(it.option, &it.to)));
        if !others.is_empty() {
            text += "Besides what was asked for, the merge:\n";
            text += &text::indented("  ", &text::effects(engine, &others, context.is_verbose));
        }
        for (goals, fix) in &merged.fixes {
            let goals = goals.iter().map(|goal| text::assignment(engine, goal));
            text += &format!("Added for {}:\n", abridged(goals, MAX_NAMED_GOALS, " "));
            text += &fixes::fix(context, fix);
        }

        let mut lost = Vec::new();
        for each in &merged.lost {
            text += &loss_text(engine, each);
            lost.push(loss_json(engine, each));
        }
        for fragment in fragments {
            let file = &fragment.name;
            for (name, line, cause) in self.refused_lines(engine, fragment) {
                text += &format!("{file}:{line}: {name} did not hold: {cause}\n");
                let reason = json!({"text": cause, "file": file, "line": line, "because": []});
                lost.push(json!({
                    "name": name,
                    "file": file,
                    "line": line,
                    "status": Status::Impossible.name(),
                    "reasons": [reason],
                }));
            }
        }
        if !lost.is_empty() {
            let count = counted(lost.len(), "request");
            text += &format!("{count} did not hold{}\n", self.hint(merged));
        }
        let applied = merged
            .fixes
            .iter()
            .map(|(_, fix)| as_json::fix(engine, fix));
        Answer {
            is_yes: lost.is_empty(),
            text,
            json: json!({
                "overrides": overrides,
                "fixes": applied.collect::<Json>(),
                "effects": as_json::changes(engine, &effects),
                "lost": lost,
                "needs_value": as_json::names(engine, &valueless_numbers(engine)),
            }),
        }
    }

    /// The name, the line and the cause of each request that no configuration could meet.
    fn refused_lines<'a>(
        &self,
        engine: &'a dyn Engine,
        fragment: &'a Fragment,
    ) -> Vec<(&'a str, u32, &'static str)> {
        let mut lines = Vec::new();
        for (name, line) in &fragment.contents.refused {
            let cause = match engine.find(name) {
                Some(_) => "it cannot take that value",
                None if self.ignore_unknown => continue,
                None => "this model has no such option",
            };
            lines.push((name.as_str(), *line, cause));
        }
        if self.strict {
            for raised in &fragment.contents.raised {
                let name = engine.name(raised.goal.option);
                lines.push((name, raised.line, "it is a bool, so it cannot be m"));
            }
        }
        lines
    }

    fn hint(&self, merged: &Merged) -> &'static str {
        let needs_force = merged.lost.iter().any(|lost| lost.drastic.is_some());
        if merged.could_be_fixed {
            "; --fix adds missing dependencies"
        } else if needs_force && self.flags.fix {
            "; --force also makes drastic changes"
        } else {
            ""
        }
    }
}

fn cited(engine: &dyn Engine, Asked { file, request }: &Asked) -> String {
    let assignment = text::assignment(engine, &request.goal);
    format!("{file}:{}: {assignment}", request.line)
}

fn asked_json(engine: &dyn Engine, Asked { file, request }: &Asked) -> Json {
    let mut object = as_json::goal(engine, &request.goal);
    object["file"] = json!(file);
    object["line"] = json!(request.line);
    object
}

fn loss_text(engine: &dyn Engine, lost: &Lost) -> String {
    let Goal { option, value } = &lost.asked.request.goal;
    let line = cited(engine, &lost.asked);
    let present = wording::value_words(engine, *option);
    let mut text = format!("{line} did not hold; it is {}:\n", printable(&present));
    for rival in &lost.rivals {
        text += &format!(
            "  it cannot be had together with {}\n",
            cited(engine, rival)
        );
    }
    for keep in &lost.blocking_keeps {
        let kept = text::assignment(engine, keep);
        text += &format!("  it cannot be had while keeping {kept}\n");
    }
    if lost.rivals.is_empty() && lost.blocking_keeps.is_empty() {
        text += &text::reasons(engine, &engine.explain(*option, Some(value)));
    }
    let drastic = lost.drastic.as_ref();
    if let Some(words) = drastic.and_then(|fix| wording::drastic_words(engine, fix)) {
        text += &format!("  its only fix is drastic: it {}\n", printable(&words));
    } else if lost.status == Status::Impossible {
        text += "  no change makes it possible\n";
    }
    text
}

fn loss_json(engine: &dyn Engine, lost: &Lost) -> Json {
    let Goal { option, value } = &lost.asked.request.goal;
    let drastic = lost.drastic.as_ref().map(|fix| fix.harm.drastic());
    let rivals = lost.rivals.iter().map(|rival| asked_json(engine, rival));
    let keeps = lost
        .blocking_keeps
        .iter()
        .map(|keep| as_json::goal(engine, keep));
    let mut entry = asked_json(engine, &lost.asked);
    entry["actual"] = as_json::value(engine, *option, engine.value(*option));
    entry["status"] = json!(lost.status.name());
    entry["reasons"] = as_json::reasons(engine, &engine.explain(*option, Some(value)));
    entry["blocked_by"] = rivals.chain(keeps).collect();
    entry["drastic"] = as_json::names(engine, &drastic.unwrap_or_default());
    entry
}
