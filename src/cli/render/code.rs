//! The files and modules that a patch or a machine needs, and that a configuration goes without.

use serde::Serialize;

use super::{json, text};
use crate::model::{Engine, abridged, counted};
use crate::workspace::goals::Cause;
use crate::workspace::kernel::{LeftOut, PatchPlan};
use crate::workspace::wording;

const MAX_NAMED: usize = 3;
/// More are listed by cause.
const MAX_LISTED: usize = 8;

#[derive(Serialize)]
pub struct PatchJson {
    files: Vec<String>,
    left_out: Vec<LeftOutJson>,
    passed_over: Vec<String>,
    deleted: Vec<String>,
}

#[derive(Serialize)]
pub struct LeftOutJson {
    name: String,
    cause: &'static str,
    text: String,
    reasons: Vec<json::Reason>,
}

/// What is to be said before the answer for the files that can be built.
pub fn patch(engine: &dyn Engine, plan: &PatchPlan, is_verbose: bool) -> String {
    let mut text = left_out(engine, &plan.left_out, is_verbose);
    for (files, noun, remark) in [
        (&plan.others, "other file", ", as no source"),
        (&plan.deleted, "deleted file", ""),
    ] {
        if !files.is_empty() {
            let names = abridged(files.iter(), MAX_NAMED, ", ");
            text += &text::line(&format!(
                "Passed over {}{remark}: {names}",
                counted(files.len(), noun)
            ));
        }
    }
    if plan.aim.is_some() {
        text += "This goes by files: a changed line within an #ifdef may still not be compiled.\n";
    }
    text
}

pub fn patch_json(engine: &dyn Engine, plan: &PatchPlan) -> PatchJson {
    PatchJson {
        files: plan.files.clone(),
        left_out: left_out_json(engine, &plan.left_out),
        passed_over: plan.others.clone(),
        deleted: plan.deleted.clone(),
    }
}

pub fn left_out(engine: &dyn Engine, all: &[LeftOut], is_verbose: bool) -> String {
    let mut text = String::new();
    if all.len() <= MAX_LISTED || is_verbose {
        for each in all {
            text += &text::line(&format!("Left out {}: {}", each.name, words(engine, each)));
            text += &text::reasons(engine, &each.proof);
        }
        return text;
    }
    let cause = |it: &&LeftOut| match it.cause {
        Ok(_) => words(engine, it),
        Err(_) => "this architecture's lists of objects do not have it".into(),
    };
    for (cause, members) in text::grouped(all.iter(), cause) {
        let names = abridged(members.iter().map(|it| &it.name), MAX_NAMED, ", ");
        text += &text::line(&format!("Left out {names}: {cause}"));
    }
    text + "--verbose lists each, with its reasons.\n"
}

pub fn left_out_json(engine: &dyn Engine, all: &[LeftOut]) -> Vec<LeftOutJson> {
    let one = |each: &LeftOut| LeftOutJson {
        name: each.name.clone(),
        cause: match each.cause {
            Err(_) => "unlisted",
            Ok(Cause::Impossible | Cause::Excluded(_)) => "impossible",
            Ok(Cause::Refused(_)) => "harmful",
            Ok(Cause::Clash(_)) => "clash",
            Ok(Cause::Unknown | Cause::Locked) => "unknown",
        },
        text: words(engine, each),
        reasons: json::reasons(engine, &each.proof),
    };
    all.iter().map(one).collect()
}

fn words(engine: &dyn Engine, left_out: &LeftOut) -> String {
    match &left_out.cause {
        Err(error) => [&[error.message().to_owned()], error.notes()]
            .concat()
            .join("; "),
        Ok(Cause::Impossible) => "it cannot be built here".into(),
        Ok(Cause::Excluded(values)) => {
            format!(
                "it cannot be built together with {}",
                text::assignments(engine, values)
            )
        }
        Ok(Cause::Clash(rivals)) => {
            let rivals = abridged(rivals.iter(), MAX_NAMED, ", ");
            format!("it cannot be built together with {rivals}")
        }
        Ok(Cause::Refused(fix)) => match wording::drastic_words(engine, fix) {
            Some(words) => format!("its only fix is drastic, and {words}"),
            None => {
                let harmed = [&fix.harm.lost[..], &fix.harm.demoted].concat();
                let names = abridged(json::names(engine, &harmed).iter(), MAX_NAMED, ", ");
                format!("its only fix takes {names} out of the kernel's image")
            }
        },
        Ok(Cause::Unknown | Cause::Locked) => {
            "the solver found no fix, and no proof that there is none".into()
        }
    }
}
