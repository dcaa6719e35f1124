//! What `why`, `fix` and `set --fix` do first in a model made of packages: add the missing ones.
//!
//! The command then runs as usual on the larger model, and its answer is headed by the packages.
//! Only a command that saves keeps them.

use serde_json::{Value as Json, json};

use crate::cli::context::Context;
use crate::cli::render::{Answer, json as as_json, text};
use crate::cli::words;
use crate::model::{Engine, Fact, Reason, Status, counted, listed, shell_word};
use crate::source::{Result, printable};
use crate::workspace::{AddedPackages, Consent, PackageOutcome, Wanted, means_off, wording};

pub enum Purpose<'a> {
    /// `why`.
    Explain,
    /// `fix`.
    List,
    /// With the words of `--keep`.
    Apply(Consent, &'a [String]),
}

pub fn run(
    context: &mut Context,
    arguments: &[String],
    purpose: Purpose,
    command: impl FnOnce(&mut Context) -> Result<Answer>,
) -> Result<Answer> {
    let wanted: Vec<Wanted> = arguments.iter().map(|word| words::split(word)).collect();
    let mut unloaded = wanted.clone();
    unloaded.retain(|(name, _)| context.workspace.is_in_another_package(name));
    let request = PackageQuery {
        purpose,
        arguments,
        wanted,
        program: context.program.clone(),
    };

    if let Some((name, _)) = unloaded
        .iter()
        .find(|(_, value)| value.is_some_and(means_off))
    {
        return match request.purpose {
            Purpose::Explain => Ok(request.off_already(name)),
            _ => command(context),
        };
    }
    // For a loaded option, `why` and `fix` name the packages themselves.
    if unloaded.is_empty() && !matches!(request.purpose, Purpose::Apply(..)) {
        return command(context);
    }
    let addition = match context.workspace.add_packages_for(&request.wanted)? {
        PackageOutcome::Unchanged => return command(context),
        PackageOutcome::Added(addition) => addition,
        PackageOutcome::Unobtainable(name, reason) => {
            let head = format!("{name} is not loaded, and is for other hardware:\n");
            let mut answer = request.refusal(context.workspace.engine(), head, &[reason]);
            answer.text += &format!(
                "To build for another board: {} ecos target TARGET\n",
                request.program
            );
            return Ok(answer);
        }
    };
    let mut answer = match request.objection(context.workspace.engine(), &addition) {
        Some(refusal) => refusal,
        None => {
            let answer = command(context)?;
            request.headed(context.workspace.engine(), &addition, answer)
        }
    };
    let engine = context.workspace.engine();
    answer.json["packages"] = json!([as_json::names(engine, &addition.packages)]);
    answer.json["inferred"] = as_json::changes(engine, &addition.inferred);
    Ok(answer)
}

struct PackageQuery<'a> {
    purpose: Purpose<'a>,
    arguments: &'a [String],
    wanted: Vec<Wanted<'a>>,
    program: String,
}

impl PackageQuery<'_> {
    fn subject(&self) -> String {
        printable(&self.arguments.join(" ")).into()
    }

    /// The fields that the command itself would give, with no fix and nothing saved.
    fn json(&self, status: Status, reasons: Json) -> Json {
        let mut json = json!({"status": status.name(), "reasons": reasons, "fixes": []});
        if let (Purpose::Explain, [(name, value)]) = (&self.purpose, &self.wanted[..]) {
            let fields =
                json!({"name": name, "value": "0", "wanted": value, "file": null, "line": null});
            for (key, value) in fields.as_object().into_iter().flatten() {
                json[key] = value.clone();
            }
        } else {
            let goal = |(name, value): &Wanted| json!({"name": name, "value": value});
            json["goals"] = self.wanted.iter().map(goal).collect();
            (json["saved"], json["applied"]) = (json!(false), json!(false));
        }
        json
    }

    fn off_already(&self, name: &str) -> Answer {
        Answer {
            is_yes: true,
            text: format!("{} is 0 already, as it is not loaded.\n", printable(name)),
            json: self.json(Status::Available, json!([])),
        }
    }

    fn refusal(&self, engine: &dyn Engine, head: String, reasons: &[Reason]) -> Answer {
        Answer {
            // As for any option, a bare name asks only why it is as it is.
            is_yes: matches!(
                (&self.purpose, &self.wanted[..]),
                (Purpose::Explain, [(_, None)])
            ),
            text: head + &text::reasons(engine, reasons),
            json: self.json(Status::Impossible, as_json::reasons(engine, reasons)),
        }
    }

    /// Why the packages cannot be had, or may not be without the user's word.
    fn objection(&self, engine: &dyn Engine, addition: &AddedPackages) -> Option<Answer> {
        let names: Vec<&str> = addition
            .packages
            .iter()
            .map(|each| engine.name(*each))
            .collect();
        let (subject, names) = (self.subject(), printable(&names.join(" ")).into_owned());
        if !addition.conflicts.is_empty() {
            let head =
                format!("{subject} is impossible here: adding {names} would leave conflicts:\n");
            let conflicts = addition.conflicts.iter();
            let reasons: Vec<Reason> = conflicts
                .map(|each| engine.explain_conflict(*each))
                .collect();
            let mut answer = self.refusal(engine, head, &reasons);
            answer.text += &format!(
                "To go ahead, and settle them yourself: {} ecos add {names}\n",
                self.program
            );
            return Some(answer);
        }
        let Purpose::Apply(consent, keeps) = self.purpose else {
            return None;
        };
        let is_kept = |option| {
            keeps
                .iter()
                .any(|word| word.eq_ignore_ascii_case(engine.name(option)))
        };
        let changed = addition.inferred.iter().map(|change| change.option);
        if let Some(kept) = changed
            .chain(addition.lost.clone())
            .find(|option| is_kept(*option))
        {
            let kept = printable(engine.name(kept));
            let head = format!(
                "{subject} cannot be had while keeping {kept}: adding {names} changes that.\n"
            );
            return Some(self.refusal(engine, head, &[]));
        }
        if addition.drastic.is_empty() || consent == Consent::Drastic {
            return None;
        }
        let mut text = format!("Adding {names} changes what the build is for:\n");
        text += &text::indented("  ", &text::changes(engine, &addition.drastic));
        text += "Nothing was saved: the fix is drastic. Add --force to apply it anyway.\n";
        let mut json = self.json(Status::Locked, json!([]));
        json["drastic"] = addition
            .drastic
            .iter()
            .map(|change| engine.name(change.option))
            .collect();
        Some(Answer {
            is_yes: false,
            text,
            json,
        })
    }

    /// The command's own answer, with the packages before it.
    fn headed(&self, engine: &dyn Engine, addition: &AddedPackages, mut answer: Answer) -> Answer {
        let titled = |option| printable(&wording::titled(engine, option)).into_owned();
        if matches!(self.purpose, Purpose::Apply(..)) && answer.is_yes {
            let mut text = String::new();
            for package in &addition.packages {
                text += &format!("adds {}\n", titled(*package));
            }
            for option in &addition.lost {
                text += &format!("loses {}\n", titled(*option));
            }
            answer.text = text + &text::changes(engine, &addition.inferred) + &answer.text;
            return answer;
        }

        let mut reasons = Vec::new();
        for option in addition.packages.iter().copied() {
            let fact = Fact::About {
                option,
                text: wording::titled(engine, option),
            };
            reasons.push(Reason::new(fact, engine.place(option)));
        }
        let count = counted(reasons.len(), "more package");
        let mut text = format!(
            "{} needs {count}:\n{}",
            self.subject(),
            text::reasons(engine, &reasons)
        );
        if !addition.lost.is_empty() {
            let titles: Vec<String> = addition.lost.iter().map(|each| titled(*each)).collect();
            text += &format!("That loses {}.\n", listed(&titles));
        }
        if !addition.drastic.is_empty() {
            text += "That is drastic: it changes what the build is for.\n";
            text += &text::indented("  ", &text::changes(engine, &addition.drastic));
        }
        let has_values = self.wanted.iter().all(|(_, value)| value.is_some());
        let is_enough = ["available", "satisfied"]
            .map(Json::from)
            .contains(&answer.json["status"]);
        let is_obtainable =
            is_enough || !has_values || self.wanted.iter().all(|each| holds(engine, each));
        if !has_values {
            let names = addition
                .packages
                .iter()
                .map(|each| shell_word(engine.name(*each)));
            text += &format!(
                "  {} ecos add {}\n",
                self.program,
                printable(&names.collect::<Vec<_>>().join(" "))
            );
        } else if is_obtainable {
            let words: Vec<String> = self.arguments.iter().map(|word| shell_word(word)).collect();
            text += &format!(
                "  {} set --fix {}\n",
                self.program,
                printable(&words.join(" "))
            );
        } else {
            text += &format!("Even then, {}", answer.text);
        }
        answer.text = text;

        let mut all_reasons = as_json::reasons(engine, &reasons);
        if let (Some(all), Some(own)) = (
            all_reasons.as_array_mut(),
            answer.json["reasons"].as_array(),
        ) {
            all.extend(own.iter().cloned());
        }
        answer.json["reasons"] = all_reasons;
        match self.purpose {
            Purpose::Explain => {
                answer.json["value"] = json!("0");
                answer.json["wanted"] = json!(self.wanted[0].1);
                if is_obtainable {
                    answer.json["status"] = json!(Status::Locked.name());
                }
            }
            _ if is_obtainable => answer.json["status"] = json!("fixable"),
            _ => {}
        }
        answer
    }
}

fn holds(engine: &dyn Engine, (name, value): &Wanted) -> bool {
    let goal = value.and_then(|value| crate::model::goal_from(engine, name, value).ok());
    goal.is_some_and(|goal| engine.holds(&goal))
}
