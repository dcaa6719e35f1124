//! What a merge has done. The text goes by cause, and the JSON has every line.

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::rewrite::Rewrite;
use super::{fixes, json, outcome, text};
use crate::model::{Change, Goal, Reason, Status, abridged, counted};
use crate::solver::Solvable;
use crate::workspace::ask::remedies;
use crate::workspace::fragments::{Asked, Fault, Loss, MAX_EXPLAINED, Merged, Unusable};
use crate::workspace::goals::{Cause, Step};
use crate::workspace::{valueless_numbers, wording};

const MAX_NAMED_GOALS: usize = 6;
const MAX_NAMED: usize = 3;
/// Up to this many lines of one kind are listed one by one.
const MAX_LISTED: usize = 12;
/// About how many lines say why, where there are many causes.
const MAX_REASON_LINES: usize = 3;

pub struct Report<'a> {
    pub engine: &'a dyn Solvable,
    pub merged: &'a Merged,
    /// What has changed besides the requests.
    pub effects: Vec<Change>,
    pub is_verbose: bool,
}

#[derive(Serialize)]
pub struct Answer {
    overrides: Vec<Override>,
    fixes: Vec<json::Fix>,
    effects: Vec<json::Change>,
    kept_off: Vec<String>,
    lost: Vec<Lost>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    inapplicable: Vec<Line>,
    needs_value: Vec<String>,
    #[serde(flatten)]
    pub rewrite: Option<Rewrite>,
    pub saved: bool,
}

#[derive(Serialize)]
struct Override {
    earlier: Line,
    later: Line,
}

/// A kept value has no place.
#[derive(Serialize)]
struct Line {
    #[serde(flatten)]
    goal: json::Goal,
    #[serde(flatten)]
    place: Option<json::Place>,
}

#[derive(Serialize)]
struct Lost {
    #[serde(flatten)]
    line: Line,
    actual: Option<String>,
    status: &'static str,
    reasons: Vec<json::Reason>,
    blocked_by: Vec<Line>,
    drastic: Vec<String>,
    successor: Option<String>,
    #[serde(flatten)]
    remedies: json::Remedies,
}

impl Report<'_> {
    pub fn text(&self) -> String {
        let Report { engine, merged, .. } = *self;
        let mut text = self.overrides();
        // Each fix lists its own, below.
        let of_fixes = merged.fixes.iter().flat_map(|step| &step.fix.effects);
        let of_fixes: FxHashSet<_> = of_fixes.map(|it| (it.option, &it.to)).collect();
        let mut others = self.effects.clone();
        others.retain(|it| !of_fixes.contains(&(it.option, &it.to)));
        if !others.is_empty() {
            text += "Besides what was asked for, the merge:\n";
            text += &text::indented("  ", &text::effects(engine, &others, self.is_verbose));
        }
        for Step { goals, fix } in &merged.fixes {
            let goals = goals.iter().map(|goal| text::assignment(engine, goal));
            text += &format!("Added for {}:\n", abridged(goals, MAX_NAMED_GOALS, " "));
            text += &fixes::fix(engine, fix, self.is_verbose);
        }
        let kept_off = wording::kept_off_words(engine, &merged.kept_off);
        text.extend(kept_off.map(|words| text::line(&format!("The merge {words}"))));
        if !merged.inapplicable.is_empty() {
            let names = self.named(&merged.inapplicable);
            text += &format!("Passed over, as they do not apply here: {names}\n");
        }
        let (listed, rest) = merged
            .losses
            .split_at(self.most(MAX_EXPLAINED).min(merged.losses.len()));
        text.extend(listed.iter().map(|loss| self.loss(loss)));
        if !rest.is_empty() {
            let requests: Vec<Asked> = rest.iter().flat_map(|it| it.requests.clone()).collect();
            let causes = counted(rest.len(), "other cause");
            text += &format!(
                "For {causes}, which --verbose lists: {}\n",
                self.named(&requests)
            );
        }
        text + &self.unusable()
    }

    fn most(&self, usual: usize) -> usize {
        if self.is_verbose { usize::MAX } else { usual }
    }

    fn cited(&self, Asked { file, request, .. }: &Asked) -> String {
        format!(
            "{file}:{}: {}",
            request.line,
            text::assignment(self.engine, &request.goal)
        )
    }

    fn named(&self, requests: &[Asked]) -> String {
        let each = requests
            .iter()
            .map(|it| text::assignment(self.engine, &it.request.goal));
        abridged(each, self.most(MAX_NAMED), ", ")
    }

    fn overrides(&self) -> String {
        let all = &self.merged.overrides;
        let mut text = String::new();
        if all.len() <= self.most(MAX_LISTED) {
            for (earlier, later) in all {
                text += &format!("{} overrides {}\n", self.cited(later), self.cited(earlier));
            }
            return text;
        }
        for ((earlier, later), pairs) in text::grouped(all.iter(), |it| (&it.0.file, &it.1.file)) {
            let lines: Vec<Asked> = pairs.iter().map(|pair| pair.1.clone()).collect();
            let count = counted(lines.len(), "line");
            text += &format!(
                "{later} overrides {count} of {earlier}: {}\n",
                self.named(&lines)
            );
        }
        text
    }

    fn loss(&self, loss: &Loss) -> String {
        let engine = self.engine;
        let first = &loss.requests[0];
        let Goal { option, value } = &first.request.goal;
        let present = wording::value_words(engine, *option);
        let mut lines = String::new();
        for rival in &loss.rivals {
            lines += &format!("it cannot be had together with {}\n", self.cited(rival));
        }
        for keep in self.blocking_keeps(loss) {
            lines += &format!(
                "it cannot be had while keeping {}\n",
                text::assignment(engine, keep)
            );
        }
        match &loss.advice {
            Some(advice) if advice.with_tools.is_some() => {
                let needs = wording::tool_reasons(engine, advice);
                lines += &format!("it needs:\n{}", text::reasons(engine, &needs));
            }
            _ if lines.is_empty() => {
                let mut reasons = engine.explain(*option, Some(value));
                if self.merged.losses.len() > self.most(MAX_NAMED) {
                    Reason::abridge(&mut reasons, MAX_REASON_LINES - 1);
                    Reason::prune(&mut reasons, MAX_REASON_LINES);
                }
                lines += &text::reason_tree(engine, &reasons);
            }
            _ => {}
        }
        match (&loss.cause, &loss.advice) {
            (Cause::Refused(fix), _) if !fix.is_drastic() => {
                let settings = text::assignments(engine, &fix.settings());
                lines += &format!("it would take {settings}, which such a list does not ask for\n");
            }
            (Cause::Refused(fix), _) => {
                let words = wording::drastic_words(engine, fix).unwrap_or_default();
                lines += &text::line(&format!("its only fix is drastic: it {words}"));
            }
            (_, Some(advice)) if !advice.is_dead_end() || loss.elsewhere.is_some() => {
                lines += &outcome::suggestions(&remedies(engine, advice, loss.elsewhere.as_ref()));
            }
            (Cause::Impossible, _) => lines += "no change makes it possible\n",
            (Cause::Unknown, _) => lines += "no fix was found, and no proof that there is none\n",
            _ => {}
        }
        if let [_, others @ ..] = &loss.requests[..]
            && !others.is_empty()
        {
            lines += &format!("the same goes for {}\n", self.named(others));
        }
        let head = text::line(&format!(
            "{} did not hold; it is {present}:",
            self.cited(first)
        ));
        head + &text::indented("  ", &lines)
    }

    fn blocking_keeps<'l>(&self, loss: &'l Loss) -> Vec<&'l Goal> {
        let blocking = loss.cause.blocking().iter();
        blocking
            .filter(|it| self.merged.keeps.contains(it))
            .collect()
    }

    fn unusable(&self) -> String {
        let all = &self.merged.unusable;
        let is_few = all.len() <= self.most(MAX_LISTED);
        let mut text = String::new();
        let kind = |it: &&Unusable| std::mem::discriminant(&it.fault);
        for (_, lines) in text::grouped(all.iter(), kind) {
            // Each of these has its own new name.
            let most = if matches!(lines[0].fault, Fault::Renamed(_)) {
                MAX_LISTED
            } else {
                1
            };
            let (listed, rest) = lines.split_at(if is_few {
                lines.len()
            } else {
                most.min(lines.len())
            });
            for Unusable {
                file,
                line,
                name,
                fault,
            } in listed
            {
                text += &text::line(&format!(
                    "{file}:{line}: {name} did not hold: {}",
                    self.fault(fault)
                ));
            }
            if !rest.is_empty() {
                let names = abridged(rest.iter().map(|it| &it.name), MAX_NAMED, ", ");
                text += &text::line(&format!("  likewise {names}"));
            }
        }
        text
    }

    fn fault(&self, fault: &Fault) -> String {
        match fault {
            Fault::Value => "the line has no value that it can take".into(),
            Fault::ModuleForBool => "it is a bool, so it cannot be m".into(),
            Fault::Foreign(Some(found)) => format!("it {}", wording::architecture_words(found)),
            Fault::Foreign(None) => "only other architectures have it".into(),
            Fault::Renamed(removed) => format!("it {}", wording::fate_words(self.engine, removed)),
            Fault::Unknown(Some(hint)) => format!("this model has no such option; {hint}"),
            Fault::Unknown(None) => "this model has no such option".into(),
        }
    }

    pub fn json(&self) -> Answer {
        let Report { engine, merged, .. } = *self;
        let mut lost = Vec::new();
        for loss in &merged.losses {
            lost.extend(loss.requests.iter().map(|asked| (asked, loss)));
        }
        lost.sort_by_key(|(asked, _)| asked.position);
        let lost = lost.into_iter().map(|(asked, loss)| self.lost(asked, loss));
        let pair = |(earlier, later): &(Asked, Asked)| Override {
            earlier: self.line(earlier),
            later: self.line(later),
        };
        Answer {
            overrides: merged.overrides.iter().map(pair).collect(),
            fixes: merged
                .fixes
                .iter()
                .map(|step| json::fix(engine, &step.fix))
                .collect(),
            effects: json::changes(engine, &self.effects),
            lost: lost
                .chain(merged.unusable.iter().map(|it| self.unusable_json(it)))
                .collect(),
            kept_off: json::names(self.engine, &self.merged.kept_off),
            needs_value: json::names(engine, &valueless_numbers(engine)),
            inapplicable: merged.inapplicable.iter().map(|it| self.line(it)).collect(),
            rewrite: None,
            saved: false,
        }
    }

    fn line(&self, Asked { file, request, .. }: &Asked) -> Line {
        Line {
            goal: json::goal(self.engine, &request.goal),
            place: Some(json::at(file, request.line)),
        }
    }

    fn lost(&self, asked: &Asked, loss: &Loss) -> Lost {
        let engine = self.engine;
        let Goal { option, value } = &asked.request.goal;
        let keeps = self.blocking_keeps(loss).into_iter();
        let keeps = keeps.map(|keep| Line {
            goal: json::goal(engine, keep),
            place: None,
        });
        Lost {
            line: self.line(asked),
            actual: Some(json::value(engine, *option, engine.value(*option))),
            status: loss.cause.status().name(),
            reasons: json::reasons(engine, &engine.explain(*option, Some(value))),
            blocked_by: loss
                .rivals
                .iter()
                .map(|it| self.line(it))
                .chain(keeps)
                .collect(),
            drastic: match &loss.cause {
                Cause::Refused(fix) => json::names(engine, &fix.harm.drastic()),
                _ => Vec::new(),
            },
            successor: None,
            remedies: json::remedies(engine, loss.advice.as_ref(), loss.elsewhere.as_ref()),
        }
    }

    fn unusable_json(
        &self,
        Unusable {
            file,
            line,
            name,
            fault,
        }: &Unusable,
    ) -> Lost {
        let place = json::at(file, *line);
        let (successor, elsewhere) = match fault {
            Fault::Renamed(removed) => (removed.successor.as_ref(), None),
            Fault::Foreign(found) => (None, found.as_ref()),
            _ => (None, None),
        };
        Lost {
            reasons: vec![json::note(&self.fault(fault), place.clone())],
            line: Line {
                goal: json::Goal {
                    name: name.clone(),
                    value: None,
                },
                place: Some(place),
            },
            actual: None,
            status: Status::Impossible.name(),
            blocked_by: Vec::new(),
            drastic: Vec::new(),
            successor: successor.map(|it| self.engine.name(it.option).into()),
            remedies: json::remedies(self.engine, None, elsewhere),
        }
    }
}
