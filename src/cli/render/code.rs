//! The files and modules that a patch or a machine needs, and that a configuration goes without.

use serde_json::{Value as Json, json};

use super::{Answer, json as as_json, text};
use crate::model::{Engine, Reason, abridged, counted};
use crate::source::printable;
use crate::workspace::code::{Hindrance, LeftOut, PatchPlan};
use crate::workspace::wording;

const MAX_NAMED: usize = 3;

/// The answer for a patch, from that for the files that can be built, if there are any.
pub fn patch(engine: &dyn Engine, plan: &PatchPlan, for_files: Option<Answer>) -> Answer {
    let mut text = left_out(engine, &plan.left_out);
    if !plan.others.is_empty() {
        let names = abridged(plan.others.iter(), MAX_NAMED, ", ");
        let count = counted(plan.others.len(), "other file");
        text += &format!("Passed over {count}, as no source: {}\n", printable(&names));
    }
    if !plan.deleted.is_empty() {
        let names = abridged(plan.deleted.iter(), MAX_NAMED, ", ");
        let count = counted(plan.deleted.len(), "deleted file");
        text += &format!("Passed over {count}: {}\n", printable(&names));
    }
    let mut answer = for_files.unwrap_or_else(|| Answer {
        is_yes: false,
        text: "None of the patch's files can be built.\n".into(),
        json: json!({"status": "impossible", "fixes": [], "applied": false}),
    });
    if plan.aim.is_some() {
        text += "This goes by files: a changed line within an #ifdef may still not be compiled.\n";
    }
    answer.text.insert_str(0, &text);
    answer.is_yes &= plan.left_out.is_empty();
    answer.json["files"] = json!(plan.files);
    answer.json["left_out"] = left_out_json(engine, &plan.left_out);
    answer.json["passed_over"] = json!(plan.others);
    answer.json["deleted"] = json!(plan.deleted);
    answer
}

pub fn left_out(engine: &dyn Engine, all: &[LeftOut]) -> String {
    let mut text = String::new();
    for LeftOut { name, hindrance } in all {
        let line = format!("Left out {name}: {}", words(engine, hindrance));
        text += &format!("{}\n", printable(&line));
        text += &text::reasons(engine, reasons(hindrance));
    }
    text
}

pub fn left_out_json(engine: &dyn Engine, all: &[LeftOut]) -> Json {
    let one = |LeftOut { name, hindrance }: &LeftOut| {
        let cause = match hindrance {
            Hindrance::Unlisted(_) => "unlisted",
            Hindrance::Impossible(_) => "impossible",
            Hindrance::Harmful(_) => "harmful",
            Hindrance::Clash(_) => "clash",
            Hindrance::Unknown => "unknown",
        };
        json!({
            "name": name,
            "cause": cause,
            "text": words(engine, hindrance),
            "reasons": as_json::reasons(engine, reasons(hindrance)),
        })
    };
    all.iter().map(one).collect()
}

fn reasons(hindrance: &Hindrance) -> &[Reason] {
    match hindrance {
        Hindrance::Impossible(reasons) => reasons,
        _ => &[],
    }
}

fn words(engine: &dyn Engine, hindrance: &Hindrance) -> String {
    match hindrance {
        Hindrance::Unlisted(lines) => lines.join("; "),
        Hindrance::Impossible(_) => "it cannot be built here".into(),
        Hindrance::Harmful(fix) => match wording::drastic_words(engine, fix) {
            Some(words) => format!("its only fix is drastic, and {words}"),
            None => {
                let harmed = [&fix.harm.lost[..], &fix.harm.demoted].concat();
                let names = harmed.iter().map(|option| engine.name(*option));
                let names = abridged(names, MAX_NAMED, ", ");
                format!("its only fix takes {names} out of the kernel's image")
            }
        },
        Hindrance::Clash(Some(rival)) => format!("it cannot be built together with {rival}"),
        Hindrance::Clash(None) => "it cannot be built together with all the others".into(),
        Hindrance::Unknown => "the solver found no fix, and no proof that there is none".into(),
    }
}
