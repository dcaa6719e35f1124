//! The part of `check` and `check --fix` that is about the machines which the kernel is for.

use serde::Serialize;

use crate::cli::render::{Answer, code, json, text};
use crate::model::{Engine, abridged, counted, listed};
use crate::source::command_line;
use crate::workspace::kernel::{MachineRepair, Missing, missing};
use crate::workspace::{Needs, Role, wording};

/// Up to this many lesser things are listed without `--verbose`.
const MAX_LISTED: usize = 3;
const MAX_NAMED: usize = 8;

pub struct MachineReport {
    is_yes: bool,
    /// It goes before the lines about loading, and `last_words` after them.
    text: String,
    last_words: String,
    json: MachineJson,
}

#[derive(Serialize)]
struct MachineJson {
    names: Vec<String>,
    missing: Vec<Missing>,
    notes: Vec<Note>,
    /// The modules that are loaded on the machines, and would not be built.
    unbuilt_modules: Vec<String>,
    #[serde(flatten)]
    repair: Option<RepairJson>,
}

#[derive(Serialize)]
struct Note {
    role: Role,
    text: String,
}

#[derive(Serialize)]
struct RepairJson {
    changes: Vec<json::Change>,
    effects: Vec<json::Change>,
    kept_off: Vec<String>,
    left_out: Vec<code::LeftOutJson>,
}

impl MachineReport {
    /// About the configuration as it is now, after the repair if there was one.
    pub fn of(
        needs: &Needs,
        engine: &dyn Engine,
        repair: Option<&MachineRepair>,
        is_verbose: bool,
    ) -> MachineReport {
        let missing = missing(needs, engine);
        let names = listed(&needs.names);
        let need = if needs.names.len() == 1 {
            "needs"
        } else {
            "need"
        };
        let is_repaired = repair.is_some_and(|it| !it.settings.is_empty());
        let has = if is_repaired { "now has" } else { "has" };
        let (vital, lesser): (Vec<&Missing>, Vec<&Missing>) =
            missing.iter().partition(|it| it.role.is_vital());
        let mut text = text::line(&match vital.is_empty() {
            true => format!("This kernel {has} what {names} {need} to come back up."),
            false => format!("This kernel would not come back up on {names}:"),
        });
        text.extend(vital.iter().map(|it| text::line(&format!("  {}", it.text))));
        if let Some(repair) = repair {
            text += &repair_text(engine, repair, is_verbose);
        }

        let notes = Vec::from_iter(needs.gaps.iter().filter(|it| !it.is_fatal));
        for note in notes.iter().filter(|it| it.role.is_vital()) {
            text += &text::line(&format!("Mind that {}.", note.text));
        }
        let lesser = Vec::from_iter(lesser.iter().map(|it| &*it.text));
        text += &section(&lesser, "other device", "would not work", is_verbose);
        let others = notes.iter().filter(|it| !it.role.is_vital());
        let others = Vec::from_iter(others.map(|it| &*it.text));
        text += &section(&others, "device", "could not be settled", is_verbose);
        let mut unbuilt = Vec::new();
        for module in &needs.loaded {
            if !module.condition.may_hold(engine) {
                unbuilt.push(module.word.clone());
            }
        }
        if !unbuilt.is_empty() && vital.is_empty() {
            let most = if is_verbose { usize::MAX } else { MAX_NAMED };
            let names = abridged(unbuilt.iter(), most, " ");
            text += &text::line(&format!("Loaded there, and not built: {names}"));
        }

        let mut last_words = String::new();
        if repair.is_none() && missing.iter().any(|it| !it.options.is_empty()) {
            let command = command_line("check --fix", &[]);
            last_words = format!("To add what is missing:\n  {command}\n");
        }
        let notes = notes.iter().map(|it| Note {
            role: it.role,
            text: it.text.clone(),
        });
        MachineReport {
            is_yes: vital.is_empty(),
            text,
            last_words,
            json: MachineJson {
                names: needs.names.clone(),
                notes: notes.collect(),
                unbuilt_modules: unbuilt,
                repair: repair.map(|it| repair_json(engine, it)),
                missing,
            },
        }
    }

    /// Puts the answer about loading into this one.
    pub fn around(self, loading: Answer) -> Answer {
        #[derive(Serialize)]
        struct Both {
            #[serde(flatten)]
            loading: serde_json::Value,
            machine: MachineJson,
        }
        let text = self.text + &loading.text + &self.last_words;
        let both = Both {
            loading: loading.json,
            machine: self.json,
        };
        Answer::new(self.is_yes && loading.is_yes, text, both)
    }
}

fn section(lines: &[&str], noun: &str, verdict: &str, is_verbose: bool) -> String {
    let heading = format!("{} {verdict}", counted(lines.len(), noun));
    if lines.is_empty() {
        return String::new();
    }
    if lines.len() > MAX_LISTED && !is_verbose {
        return format!("{heading}; --verbose lists them.\n");
    }
    let each = lines.iter().map(|it| text::line(&format!("  {it}")));
    format!("{heading}:\n{}", String::from_iter(each))
}

fn repair_text(engine: &dyn Engine, repair: &MachineRepair, is_verbose: bool) -> String {
    let mut text = String::new();
    if !repair.settings.is_empty() {
        let each = repair.settings.iter();
        let each = each.map(|it| engine.assignment(&engine.present(it.option)));
        text += &text::line(&format!("Set {}", Vec::from_iter(each).join(" ")));
    }
    let kept_off = Vec::from_iter(repair.kept_off.iter().map(|it| it.option));
    let mut lines = wording::effect_lines(engine, &repair.effects, is_verbose);
    lines.extend(wording::kept_off_words(engine, &kept_off));
    text.extend(lines.iter().map(|line| text::line(&format!("  {line}"))));
    text + &code::left_out(engine, &repair.left_out, is_verbose)
}

fn repair_json(engine: &dyn Engine, repair: &MachineRepair) -> RepairJson {
    let kept_off = repair.kept_off.iter();
    RepairJson {
        changes: json::changes(engine, &repair.settings),
        effects: json::changes(engine, &repair.effects),
        kept_off: kept_off.map(|it| engine.name(it.option).into()).collect(),
        left_out: code::left_out_json(engine, &repair.left_out),
    }
}
