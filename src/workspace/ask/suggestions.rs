//! The end of an answer: what a person can do about it, with the command that does it.

use std::collections::BTreeMap;

use super::{Absence, Action, Outcome, Request, Subject, Suggestion};
use crate::model::{Edit, Engine, Goal, NamedGoal, OptionId, abridged, listed};
use crate::project::ToolRemedy;
use crate::solver::{Aim, Fix, Solvable, Verdict};
use crate::source::{CommandLine, command_line, shell_flag};
use crate::workspace::kernel::ArchitectureSurvey;
use crate::workspace::{Advice, wording};

const MAX_NAMED_CHANGES: usize = 16;

fn saying(words: impl Into<String>) -> Suggestion {
    Suggestion {
        words: words.into(),
        command: None,
    }
}

fn offering(words: impl Into<String>, command: String) -> Suggestion {
    Suggestion {
        words: words.into(),
        command: Some(command),
    }
}

/// The commands are for the configuration once it is saved.
pub(super) fn after_applying(now: &dyn Engine, outcome: &Outcome) -> Vec<Suggestion> {
    let mut all = Vec::new();
    if let Some(fix) = outcome.applied_fix()
        && let Some((words, lean)) = wording::lean_words(fix).zip(fix.lean.as_ref())
    {
        // What the defaults have selected is a line of the file by now, so each is named.
        let mut trial = outcome.engine.fork();
        let goals = outcome.advice.iter().flat_map(|it| it.aim.goals());
        trial.apply(&Vec::from_iter(
            lean.settings().iter().chain(goals).map(Edit::from),
        ));
        let spared = fix
            .effects
            .iter()
            .filter(|it| it.turns_on() && trial.is_changeable(it.option));
        let mut kept_off = Vec::from_iter(spared.map(|it| trial.present(it.option)));
        kept_off.retain(|it| !now.holds(it));
        all.push(saying(format!("{words}; --lean asks for that.")));
        if kept_off.len() <= MAX_NAMED_CHANGES {
            all.push(offering(
                "To get it now:",
                command_line("set", &assignments(now, &kept_off)),
            ));
        }
    }
    let unneeded = &outcome.unneeded;
    if !unneeded.settings.is_empty() {
        let names = wording::unneeded_names(now, unneeded, MAX_NAMED_CHANGES);
        all.push(saying(format!(
            "No option needs these now, and --autoremove would take them back: {names}"
        )));
        if unneeded.is_guess {
            all.push(saying("That goes by the model alone: you may have had them before, or need them at run time."));
        }
        all.push(offering(
            "To do that now:",
            command_line("set", &assignments(now, &unneeded.settings)),
        ));
    }
    all
}

pub(super) fn for_outcome(request: &Request, outcome: &Outcome) -> Vec<Suggestion> {
    let engine = &*outcome.engine;
    let adding = outcome
        .packages
        .as_ref()
        .map(|it| command_line("ecos add", &it.names(engine)));
    let Some(advice) = &outcome.advice else {
        return Vec::from_iter(match &outcome.subject {
            Subject::Absent(Absence::OtherHardware(_)) => {
                let command = command_line("ecos target TARGET", &[]);
                Some(offering("To build for another board:", command))
            }
            Subject::Absent(Absence::Conflicting) => {
                adding.map(|command| offering("To go ahead, and settle them yourself:", command))
            }
            _ => outcome
                .elsewhere
                .as_ref()
                .and_then(|found| asking_again("", found)),
        });
    };
    let mut all = Vec::new();
    if let Some((goal, fix)) = &outcome.drastic_goal {
        let words = wording::drastic_words(engine, fix).unwrap_or_default();
        let goal = engine.assignment(goal);
        all.push(saying(format!(
            "Even by itself, {goal} takes a fix that {words}."
        )));
    }
    if let Some(fix) = outcome.fixes_if_released.first() {
        let settings = assignments(engine, &[&fix.settings(), advice.aim.goals()].concat());
        all.push(saying(format!(
            "Without keeping that, set {}",
            settings.join(" ")
        )));
    }
    let nothing_more = Fix::plain(Vec::new(), Vec::new());
    let needs_only_packages = adding.is_some() && advice.verdict == Verdict::Satisfied;
    match advice
        .best_fix()
        .or(needs_only_packages.then_some(&nothing_more))
    {
        Some(best) => {
            if let Some(words) =
                wording::lean_words(best).filter(|_| request.action == Action::ListFixes)
            {
                let verb = format!("{} --lean", verb_for(best));
                all.push(match request.patch.is_none() && request.keeps.is_empty() {
                    true => offering(format!("{words}:"), command_line(&verb, &outcome.wanted())),
                    false => saying(format!("{words}; --lean asks for that.")),
                });
            }
            let mut suggestion = for_fix(request, outcome, &advice.aim, best);
            suggestion.command = suggestion
                .command
                .or(adding.filter(|_| request.action == Action::Explain));
            all.push(suggestion);
        }
        None if request.action == Action::Set => all.push(saying("Nothing was saved.")),
        None => {}
    }
    all.extend(remedies(engine, advice, outcome.elsewhere.as_ref()));
    all
}

fn for_fix(request: &Request, outcome: &Outcome, aim: &Aim, fix: &Fix) -> Suggestion {
    let engine = &*outcome.engine;
    let wanted = outcome.wanted();
    if let (Some(option), false) = (fix.harm.made_up.first(), wanted.is_empty()) {
        let name = engine.name(*option);
        let operands = [vec![format!("{name}=VALUE")], wanted].concat();
        let words = format!("{name} needs a value first. With yours in place of VALUE:");
        return offering(words, command_line("set --fix", &operands));
    }
    match (request.action, wording::drastic_words(engine, fix)) {
        (Action::Explain | Action::Set, _) if outcome.is_for_other_board() => {
            let operands = if wanted.is_empty() {
                assignments(engine, &fix.settings())
            } else {
                wanted
            };
            let saved = if request.action == Action::Set {
                "Nothing was saved. "
            } else {
                ""
            };
            offering(
                format!("{saved}Only a build for another board or CPU has it. To see one:"),
                command_line("fix", &operands),
            )
        }
        (Action::Explain, _) => way_out(outcome, aim, fix),
        (Action::ListFixes, _) => applying(request, outcome, fix),
        (Action::Set, None) => offering(
            "Nothing was saved. To also make the changes that are needed:",
            command_line("set --fix", &wanted),
        ),
        (Action::Set, Some(words)) if fix.is_as_it_is() && outcome.breaks_machine() => offering(
            format!("Nothing was saved: it {words}. To do it all the same:"),
            command_line("set --fix --force", &wanted),
        ),
        (Action::Set, Some(words)) => offering(
            format!("Nothing was saved. The only fix {words}. To see it:"),
            command_line("fix", &wanted),
        ),
        (Action::Fix, _) => {
            saying("Nothing was saved: the fix is drastic. Add --force to apply it anyway.")
        }
    }
}

fn applying(request: &Request, outcome: &Outcome, fix: &Fix) -> Suggestion {
    let mut verb = "set --fix".to_owned();
    let mut operands = outcome.wanted();
    if let Some(patch) = &request.patch {
        operands = request.goals.iter().map(NamedGoal::to_string).collect();
        match &patch.path {
            Some(path) => verb = format!("fix --apply {}", shell_flag("--patch", path)),
            // The diff came through a pipe, and cannot be read again.
            None => operands.extend(assignments(&*outcome.engine, &fix.settings())),
        }
    }
    if fix.is_drastic() {
        verb += " --force";
    }
    if request.is_lean {
        verb += " --lean";
    }
    for keep in &request.keeps {
        verb += &format!(" {}", shell_flag("--keep", &keep.to_string()));
    }
    let which = if outcome.is_for_other_board() {
        "it, and build for that other board"
    } else if outcome.fixes().len() > 1 {
        "the first"
    } else {
        "it"
    };
    offering(format!("To apply {which}:"), command_line(&verb, &operands))
}

/// The best fix in a line or two.
fn way_out(outcome: &Outcome, aim: &Aim, fix: &Fix) -> Suggestion {
    let engine = &*outcome.engine;
    let wanted = outcome.wanted();
    let settings = assignments(engine, &fix.settings());
    if outcome.needs_compile_test() {
        let operands = if wanted.is_empty() { settings } else { wanted };
        return offering(
            "To compile it all the same:",
            command_line("fix", &operands),
        );
    }
    let purpose = match aim {
        _ if outcome.fix_as_it_is().is_some() => "Or else".into(),
        Aim::Required(..) if wanted.first().is_some_and(|it| it.starts_with("for:")) => {
            "To meet it".into()
        }
        Aim::Values(_) | Aim::Required(..) => format!("For {}", wanted.join(" ")),
        Aim::NoConflict(_) => "To settle it".into(),
        Aim::Visible(_) | Aim::UnsafeSelect(_) => "To show it".into(),
    };
    let mut lines = Vec::new();
    if !settings.is_empty() {
        lines.push(format!("{purpose}, set {}.", settings_words(engine, fix)));
    }
    for pick in fix.picks.iter().filter(|_| !settings.is_empty()) {
        lines.push(format!("That {}.", wording::whole_pick_words(engine, pick)));
    }
    let is_as_it_is = outcome.fix_as_it_is() == Some(fix);
    let losses = wording::losses(engine, fix);
    match wording::drastic_words(engine, fix) {
        _ if is_as_it_is => {}
        Some(words) => lines.push(format!("That is drastic: it {words}.")),
        None if losses.is_empty() => {}
        None => lines.push(format!("That loses {}.", wording::loss_words(engine, fix))),
    }
    let command = match (wanted.is_empty(), settings.is_empty()) {
        (true, true) => None,
        (true, false) => Some(command_line("set", &settings)),
        _ if is_as_it_is && !outcome.breaks_machine() => Some(command_line("set", &wanted)),
        _ => Some(command_line(verb_for(fix), &wanted)),
    };
    let words = lines.join("\n");
    Suggestion { words, command }
}

/// Such as "A=y B=m, and C=y to keep D".
fn settings_words(engine: &dyn Engine, fix: &Fix) -> String {
    let mut by_purpose: BTreeMap<Option<OptionId>, Vec<String>> = BTreeMap::new();
    for setting in fix.settings() {
        let saved = fix
            .saves
            .iter()
            .find(|it| it.0 == setting.option)
            .map(|it| it.1);
        by_purpose
            .entry(saved)
            .or_default()
            .push(engine.assignment(&setting));
    }
    let mut parts = Vec::new();
    for (saved, settings) in by_purpose {
        let purpose = saved.map_or(String::new(), |it| format!(" to keep {}", engine.name(it)));
        parts.push(abridged(settings.iter(), MAX_NAMED_CHANGES, " ") + &purpose);
    }
    parts.join(", and ")
}

/// Nobody should paste a drastic fix before reading what it does.
fn verb_for(fix: &Fix) -> &'static str {
    if fix.is_drastic() { "fix" } else { "set --fix" }
}

/// The packages, the tools, the value or the architectures that would make the aim possible.
pub fn remedies(
    engine: &dyn Solvable,
    advice: &Advice,
    elsewhere: Option<&ArchitectureSurvey>,
) -> Vec<Suggestion> {
    let mut all = Vec::new();
    for packages in &advice.parts {
        let names: Vec<String> = packages.iter().map(|it| it.name.clone()).collect();
        let words = if all.is_empty() {
            "To make it possible:"
        } else {
            "Or:"
        };
        all.push(offering(words, command_line("ecos add", &names)));
    }
    if let Some(with_tools) = &advice.with_tools {
        all.push(installing(engine, &advice.aim, with_tools));
    }
    if let Some(goal) = &advice.as_module {
        let words = format!("{} can be a module, though.", engine.name(goal.option));
        all.push(offering(
            words,
            command_line("set --fix", &[engine.assignment(goal)]),
        ));
    }
    if let Some(words) = wording::closing_words(engine, advice, elsewhere) {
        let command = elsewhere.and_then(|found| asking_again(&words, found));
        all.push(command.unwrap_or(saying(words)));
    }
    all
}

/// The same question for one of the architectures that have the goals.
fn asking_again(words: &str, found: &ArchitectureSurvey) -> Option<Suggestion> {
    let there = CommandLine::of_process().with_variable(&format!("ARCH={}", found.example()?));
    let is_one = found.goals.len() == 1;
    let mut operands = Vec::new();
    for goal in &found.goals {
        let lacks_value = goal.value.is_none() && !is_one;
        operands.push(goal.to_string() + if lacks_value { "=y" } else { "" });
    }
    let verb = if is_one { "why" } else { "fix" };
    Some(offering(words, there.ending_in(verb, &operands)))
}

fn installing(engine: &dyn Engine, aim: &Aim, with_tools: &ToolRemedy) -> Suggestion {
    let fix = &with_tools.fixes[0];
    let mut sentences = wording::tool_advice(with_tools);
    let settings = assignments(engine, &fix.settings());
    if settings.len() > MAX_NAMED_CHANGES {
        sentences.push(format!("It also needs {}.", settings_words(engine, fix)));
    } else if !settings.is_empty() {
        sentences.push(format!("It also needs {}.", listed(&settings)));
    }
    if let Some(words) = wording::drastic_words(engine, fix) {
        sentences.push(format!("That is drastic: it {words}."));
    }
    let mut start = CommandLine::of_process();
    if let Some(variable) = with_tools
        .tools
        .iter()
        .find_map(|it| it.variable.as_deref())
    {
        start = start.with_variable(variable);
    }
    let wanted = aim.words(engine);
    Suggestion {
        words: sentences.join(" "),
        command: (!wanted.is_empty()).then(|| start.ending_in(verb_for(fix), &wanted)),
    }
}

fn assignments(engine: &dyn Engine, goals: &[Goal]) -> Vec<String> {
    goals.iter().map(|goal| engine.assignment(goal)).collect()
}
