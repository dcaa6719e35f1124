//! A fix in words: its size and cost in one line, and then what it does, the worst first.

use crate::model::{
    Branch, Change, EffectGroup, Engine, OptionId, Value, abridged, branches, change_words,
    counted, grouped_effects, listed, titled,
};
use crate::solver::{Breakage, Fix, Pick};

const MAX_NAMED: usize = 3;
const MAX_LISTED_LOSSES: usize = 6;
const MAX_NAMED_EFFECTS: usize = 12;
/// From this many on, the modules that become built in are the news.
const MANY_MODULES: usize = 50;
/// A lean form that spares this many options is worth offering.
const MANY_SPARED: usize = 10;

/// One line of the account of a fix.
pub enum FixLine<'a> {
    /// A loss, or something else to beware of.
    Harm(String),
    /// A loss that stands for others below it.
    Branch(String),
    /// The count of the losses that no line names.
    MoreLosses(String),
    /// Such as `A: n -> y`, and the option's prompt if no other line has it.
    Change(String, Option<&'a str>, &'a Change),
    /// Which of several options was taken. The others are not in the words.
    Pick(String, &'a Pick),
    /// With whether any is left out.
    Effects(String, bool),
}

/// How big a fix is, and what it costs: "2 changes, loses 3 options".
pub fn fix_summary(engine: &dyn Engine, fix: &Fix) -> String {
    let mut parts = vec![match fix.changes.len() - fix.kept_off.len() {
        0 => "no other change".to_owned(),
        count => counted(count, "change"),
    }];
    parts.extend(cost_words(engine, fix));
    if !fix.kept_off.is_empty() {
        parts.push("lean".into());
    }
    if fix.is_drastic() {
        parts.push("DRASTIC".into());
    }
    parts.join(", ")
}

/// What a fix builds in, loses and turns on, as far as that is worth a word.
pub fn cost_words(engine: &dyn Engine, fix: &Fix) -> Vec<String> {
    let mut parts = Vec::from_iter(built_in_words(&fix.effects));
    parts.extend(match (losses(engine, fix).len(), fix.harm.demoted.len()) {
        (0, 0) if !fix.harm.lost.is_empty() => {
            let replaced = fix.harm.lost.iter().map(|option| engine.name(*option));
            Some(format!("replaces {}", abridged(replaced, 1, "")))
        }
        (0, 0) if fix.is_drastic() => None,
        (0, 0) => Some("loses nothing".into()),
        (0, 1) => Some("makes a module of 1 option".into()),
        (0, demoted) => Some(format!("makes modules of {demoted} options")),
        (lost, _) => Some(format!("loses {}", counted(lost, "option"))),
    });
    let is_addition = |it: &Change| it.turns_on() && engine.choice_of(it.option).is_none();
    if engine.has_defaults() && fix.effects.iter().any(is_addition) {
        parts.push(format!("turns on {}", counted(fix.additions(), "option")));
    }
    parts
}

/// `None` unless they are many.
pub fn built_in_words(effects: &[Change]) -> Option<String> {
    let is_built_in = |it: &&Change| it.from == Value::M && it.to == Value::Y;
    let count = effects.iter().filter(is_built_in).count();
    (count >= MANY_MODULES).then(|| format!("builds in {count} modules"))
}

/// What the lean form would do, if that spares much.
pub fn lean_words(fix: &Fix) -> Option<String> {
    let lean = fix.lean.as_ref().filter(|_| !fix.is_drastic())?.additions();
    let usual = fix.additions();
    (lean + MANY_SPARED <= usual)
        .then(|| format!("Its lean form turns on {lean} in place of {usual}"))
}

/// With `is_verbose`, nothing is cut short.
pub fn fix_lines<'a>(engine: &'a dyn Engine, fix: &'a Fix, is_verbose: bool) -> Vec<FixLine<'a>> {
    let mut lines = Vec::new();
    let harm = &fix.harm;
    if !harm.platform.is_empty() || !harm.made_up.is_empty() || !harm.breakages.is_empty() {
        lines.extend(
            drastic_words(engine, fix).map(|it| FixLine::Harm(format!("drastic: it {it}"))),
        );
    } else if fix.is_drastic() {
        lines.push(FixLine::Harm(
            "drastic: it turns off much besides what depends on the goal".into(),
        ));
    }
    let (loss_lines, titled) = loss_lines(engine, fix, is_verbose);
    lines.extend(loss_lines);
    for change in fix
        .changes
        .iter()
        .filter(|it| !fix.kept_off.contains(&it.option))
    {
        let prompt = engine
            .caption(change.option)
            .filter(|_| !titled.contains(&change.option));
        lines.push(FixLine::Change(
            setting_words(engine, fix, change),
            prompt,
            change,
        ));
    }
    lines.extend(
        fix.picks
            .iter()
            .map(|it| FixLine::Pick(pick_words(engine, it), it)),
    );
    lines.extend(kept_off_words(engine, &fix.kept_off).map(|it| FixLine::Effects(it, false)));
    let mut lost = losses(engine, fix);
    lost.sort();
    let mut effects = fix.effects.clone();
    effects.retain(|effect| lost.binary_search(&effect.option).is_err());
    for group in grouped_effects(engine, &effects) {
        let is_cut = !is_verbose && group.brief(MAX_NAMED_EFFECTS) != group.in_full();
        lines.push(FixLine::Effects(group_words(&group, is_verbose), is_cut));
    }
    lines
}

/// One line for each kind of effect, such as "turns on: A B".
pub fn effect_lines(engine: &dyn Engine, effects: &[Change], is_verbose: bool) -> Vec<String> {
    let groups = grouped_effects(engine, effects);
    groups
        .iter()
        .map(|it| group_words(it, is_verbose))
        .collect()
}

fn group_words(group: &EffectGroup, is_verbose: bool) -> String {
    let names = if is_verbose {
        group.in_full()
    } else {
        group.brief(MAX_NAMED_EFFECTS)
    };
    format!("{}: {names}", group.heading)
}

/// Each is a value that is written, so none is left out.
pub fn kept_off_words(engine: &dyn Engine, options: &[OptionId]) -> Option<String> {
    let names = Vec::from_iter(options.iter().map(|it| engine.name(*it)));
    (!names.is_empty()).then(|| format!("keeps off: {}", names.join(" ")))
}

/// A change, with what it saves if the goal does not need it.
pub fn setting_words(engine: &dyn Engine, fix: &Fix, change: &Change) -> String {
    let words = change_words(engine, change);
    match fix
        .saves
        .iter()
        .find(|(option, _)| *option == change.option)
    {
        Some((_, saved)) if *saved != change.option => {
            format!("{words}, to keep {}", engine.name(*saved))
        }
        _ => words,
    }
}

pub fn pick_words(engine: &dyn Engine, pick: &Pick) -> String {
    let purpose = match engine.prompt(pick.need) {
        Some(prompt) if engine.choice_of(pick.taken) == Some(pick.need) => format!("\"{prompt}\""),
        _ => engine.name(pick.need).into(),
    };
    let doubt = if pick.is_unfit {
        ", which is valid but unlikely to work"
    } else {
        ""
    };
    format!("chooses {} for {purpose}{doubt}", engine.name(pick.taken))
}

/// The pick, and then the others.
pub fn whole_pick_words(engine: &dyn Engine, pick: &Pick) -> String {
    let mut others = Vec::from_iter(pick.others.iter().map(|it| engine.assignment(it)));
    let Some(last) = others.pop() else {
        return pick_words(engine, pick);
    };
    let others = match others[..] {
        [] => last,
        _ => format!("{} or {last}", others.join(", ")),
    };
    format!("{}; {others} would also do", pick_words(engine, pick))
}

/// The options that the user no longer has after the fix. A member of a choice that only gives way
/// to another is left to the list of effects.
pub fn losses(engine: &dyn Engine, fix: &Fix) -> Vec<OptionId> {
    let is_replaced = |option: OptionId| {
        let choice = engine.choice_of(option);
        let mut all = fix.changes.iter().chain(&fix.effects);
        choice.is_some() && all.any(|to| to.to == Value::Y && engine.choice_of(to.option) == choice)
    };
    let mut lost = fix.harm.lost.clone();
    lost.retain(|option| !is_replaced(*option));
    lost
}

/// The tops of what is lost: first those that the fix turns off itself, and then the largest.
pub fn main_losses(engine: &dyn Engine, fix: &Fix) -> Vec<Branch> {
    let mut all = branches(engine, &losses(engine, fix));
    all.sort_by_key(|branch| fix.changes.iter().all(|it| it.option != branch.top));
    all
}

/// A line for each of the main losses, up to a few; and the options that they name.
pub fn loss_lines(
    engine: &dyn Engine,
    fix: &Fix,
    is_verbose: bool,
) -> (Vec<FixLine<'static>>, Vec<OptionId>) {
    let mut lines = Vec::new();
    let mut named = Vec::new();
    let mut unnamed = 0;
    let lists_all = is_verbose || losses(engine, fix).len() <= MAX_LISTED_LOSSES;
    for Branch { top, below } in main_losses(engine, fix) {
        let words = format!("loses {}", titled(engine, top));
        if lists_all {
            lines.push(FixLine::Harm(words));
            lines.extend(
                below
                    .iter()
                    .map(|it| FixLine::Harm(format!("loses {}", titled(engine, *it)))),
            );
            named.extend(below);
        } else if lines.len() == MAX_LISTED_LOSSES {
            unnamed += 1 + below.len();
            continue;
        } else if below.is_empty() {
            lines.push(FixLine::Harm(words));
        } else {
            lines.push(FixLine::Branch(format!(
                "{words}, with {} below it",
                below.len()
            )));
        }
        named.push(top);
    }
    if unnamed > 0 {
        lines.push(FixLine::MoreLosses(format!("loses {unnamed} more")));
    }
    (lines, named)
}

/// What makes a fix drastic, as the end of a sentence that begins "it". `None` if nothing does.
pub fn drastic_words(engine: &dyn Engine, fix: &Fix) -> Option<String> {
    if !fix.is_drastic() {
        return None;
    }
    if let (Some(option), []) = (fix.harm.made_up.first(), &fix.harm.platform[..]) {
        return Some(format!(
            "makes up a value for {}, which needs one of yours",
            engine.name(*option)
        ));
    }
    if let (Some(first), []) = (fix.harm.breakages.first(), &fix.harm.platform[..]) {
        let what = breakage_words(engine, first);
        return Some(format!("keeps the machine from coming back up: {what}"));
    }
    if fix.harm.platform.is_empty() {
        return Some(format!("loses {}", loss_words(engine, fix)));
    }
    // Where the fix itself sets a platform option, the others only follow from that.
    let is_platform = |change: &&Change| fix.harm.platform.contains(&change.option);
    let mut causes: Vec<&Change> = fix.changes.iter().filter(is_platform).collect();
    if causes.is_empty() {
        causes.extend(fix.effects.iter().filter(is_platform));
    }
    let causes = causes.iter().map(|change| change_words(engine, change));
    Some(format!(
        "changes what the build is for ({})",
        abridged(causes, MAX_NAMED, ", ")
    ))
}

/// Such as "the root file system, ext4, needs EXT4_FS".
pub fn breakage_words(engine: &dyn Engine, Breakage { change, subject }: &Breakage) -> String {
    let level = match change.to {
        Value::N => "",
        _ if change.from == Value::Y => " built in",
        _ => " as it is",
    };
    format!("{subject} needs {}{level}", engine.name(change.option))
}

/// The losses within a sentence: all by name, or else their count and the main ones.
pub fn loss_words(engine: &dyn Engine, fix: &Fix) -> String {
    let all = losses(engine, fix);
    if all.len() <= MAX_NAMED {
        return listed(&Vec::from_iter(all.iter().map(|it| titled(engine, *it))));
    }
    let tops = main_losses(engine, fix).into_iter().take(MAX_NAMED);
    let tops = Vec::from_iter(tops.map(|it| engine.name(it.top)));
    format!("{} options, among them {}", all.len(), listed(&tops))
}
