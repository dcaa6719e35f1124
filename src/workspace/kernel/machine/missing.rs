//! The needs that a configuration does not meet, each purpose in one sentence.

use serde::Serialize;

use crate::model::{Condition, Engine, Fact, Levels, OptionId, Reason, Test, Tri, listed};
use crate::source::Diagnostic;
use crate::workspace::Workspace;
use crate::workspace::needs::{Need, Needs, Role};

#[derive(Clone, Serialize)]
pub struct Missing {
    pub role: Role,
    /// Each option that is off, or must be built in. None, if the tree lacks the driver.
    pub options: Vec<String>,
    pub text: String,
}

/// An option that is not as a need has it.
#[derive(Clone, Copy, PartialEq)]
struct Lack {
    option: OptionId,
    wanted: Levels,
}

/// The most vital first.
pub fn missing(needs: &Needs, engine: &dyn Engine) -> Vec<Missing> {
    let mut groups: Vec<Vec<&Need>> = Vec::new();
    for need in needs.list.iter().filter(|need| !need.is_met(engine)) {
        match groups.iter_mut().find(|it| it[0].purpose == need.purpose) {
            Some(group) => group.push(need),
            None => groups.push(vec![need]),
        }
    }
    let mut all: Vec<Missing> = Vec::new();
    for group in groups {
        let next = describe(engine, &group);
        // A second mount on the same disk has the same lacks, and is no news.
        let says_it = |known: &Missing| {
            known.role == Role::Root
                && next.role == Role::Root
                && !next.options.is_empty()
                && next.options.iter().all(|it| known.options.contains(it))
        };
        if !all.iter().any(says_it) {
            all.push(next);
        }
    }
    for minimum in needs.minimums.iter().filter(|it| !it.is_met(engine)) {
        let name = engine.name(minimum.option);
        let value = engine.spelled(minimum.option);
        let lack = format!("{name} of at least {}, which is {value}", minimum.least);
        all.push(Missing {
            role: minimum.purpose.role,
            options: vec![name.into()],
            text: format!("{} needs {lack}", minimum.purpose.opening()),
        });
    }
    for gap in needs.gaps.iter().filter(|gap| gap.is_fatal) {
        all.push(Missing {
            role: gap.role,
            options: Vec::new(),
            text: gap.text.clone(),
        });
    }
    all.sort_by_key(|it| it.role);
    all
}

/// `None` if the machines would come back up, or if none is named.
pub fn machine_warning(workspace: &Workspace) -> Option<Diagnostic> {
    let needs = workspace.needs()?;
    let mut vital = missing(needs, workspace.engine());
    vital.retain(|it| it.role.is_vital());
    let names = listed(&needs.names);
    let warning = Diagnostic::warning(format!("this kernel would not come back up on {names}"));
    (!vital.is_empty()).then(|| vital.iter().fold(warning, |all, it| all.note(&it.text)))
}

fn describe(engine: &dyn Engine, needs: &[&Need]) -> Missing {
    let mut clauses: Vec<Vec<Lack>> = Vec::new();
    let mut options: Vec<OptionId> = Vec::new();
    for need in needs {
        let mut causes = Vec::new();
        prerequisites(engine, &need.requirement.obstacles(engine), &mut causes);
        let own = without_implied(lacks(engine, &need.requirement.condition), &causes);
        options.extend(own.iter().flatten().map(|lack| lack.option));
        options.extend(&causes);
        // An option with no prompt means little to the reader, and what it waits for does.
        let mut named = own.clone();
        named.retain(|clause| clause.iter().any(|lack| engine.has_prompt(lack.option)));
        let offered = causes.into_iter().find(|it| engine.has_prompt(*it));
        match (offered, own.first()) {
            _ if !named.is_empty() => clauses.extend(named),
            (Some(option), Some(first)) => clauses.push(vec![Lack { option, ..first[0] }]),
            _ => clauses.extend(own),
        }
    }
    let purpose = &needs[0].purpose;
    let mut names: Vec<String> = Vec::new();
    for name in options.iter().map(|option| engine.name(*option)) {
        if !names.iter().any(|known| known == name) {
            names.push(name.into());
        }
    }
    Missing {
        role: purpose.role,
        options: names,
        text: format!("{} needs {}", purpose.opening(), words(engine, &clauses)),
    }
}

/// Clauses that must all come to hold, each by any one of its members.
fn lacks(engine: &dyn Engine, condition: &Condition) -> Vec<Vec<Lack>> {
    if condition.may_hold(engine) {
        return Vec::new();
    }
    match condition {
        Condition::Test(Test::Level(option, wanted), _) => vec![vec![Lack {
            option: *option,
            wanted: *wanted,
        }]],
        Condition::Test(..) => Vec::new(),
        Condition::All(parts) => parts.iter().flat_map(|it| lacks(engine, it)).collect(),
        Condition::Any(parts) => {
            let mut ways = Vec::from_iter(parts.iter().map(|it| lacks(engine, it)));
            ways.retain(|way| !way.is_empty());
            let only_raises =
                |way: &Vec<Vec<Lack>>| way.iter().flatten().all(|it| !it.wanted.contains(Tri::N));
            if ways.iter().any(only_raises) {
                ways.retain(only_raises);
            }
            let shortest = ways.iter().map(Vec::len).min().unwrap_or(0);
            ways.retain(|way| way.len() == shortest);
            if shortest != 1 {
                return ways.into_iter().next().unwrap_or_default();
            }
            let mut clause: Vec<Lack> = Vec::new();
            for lack in ways.into_iter().flatten().flatten() {
                match clause.iter_mut().find(|it| it.option == lack.option) {
                    Some(known) => known.wanted = known.wanted.or(lack.wanted),
                    None => clause.push(lack),
                }
            }
            vec![clause]
        }
    }
}

/// Leaves out "A or B" where A is needed in any case: by itself, or as one of the `prerequisites`.
fn without_implied(mut clauses: Vec<Vec<Lack>>, prerequisites: &[OptionId]) -> Vec<Vec<Lack>> {
    for clause in &mut clauses {
        if let Some(lack) = clause.iter().find(|it| prerequisites.contains(&it.option)) {
            *clause = vec![*lack];
        }
    }
    let certain = clauses.iter().filter(|clause| clause.len() == 1);
    let certain = Vec::from_iter(certain.map(|clause| clause[0].option));
    clauses.retain(|it| it.len() == 1 || it.iter().all(|lack| !certain.contains(&lack.option)));
    clauses
}

/// The options that the reasons need higher, leaving out what is only one way of several.
fn prerequisites(engine: &dyn Engine, reasons: &[Reason], found: &mut Vec<OptionId>) {
    for reason in reasons {
        match &reason.fact {
            Fact::OneOf | Fact::NotSelected { .. } | Fact::PromptHidden => continue,
            Fact::Needs { option, wanted, .. }
                if engine.value(*option).tri() != Tri::Y && !wanted.contains('n') =>
            {
                found.push(*option);
            }
            _ => {}
        }
        prerequisites(engine, &reason.because, found);
    }
}

/// Such as "A and B, which are n; and C built in, which is m".
fn words(engine: &dyn Engine, clauses: &[Vec<Lack>]) -> String {
    let mut parts = Vec::new();
    for (level, demand) in [(Tri::N, ""), (Tri::M, " built in"), (Tri::Y, " off")] {
        let mut names: Vec<String> = Vec::new();
        let mut count = 0;
        for clause in clauses {
            let present = clause.iter().map(|it| engine.value(it.option).tri()).max();
            let at_level = clause
                .iter()
                .filter(|it| engine.value(it.option).tri() == level);
            let each = Vec::from_iter(at_level.map(|it| engine.name(it.option)));
            if present == Some(level) && !names.contains(&each.join(" or ")) {
                count += each.len();
                names.push(each.join(" or "));
            }
        }
        let verb = if count == 1 { "is" } else { "are" };
        if count > 0 {
            let level = level.as_str();
            parts.push(format!("{}{demand}, which {verb} {level}", listed(&names)));
        }
    }
    if parts.is_empty() {
        return "code that no option builds on this architecture".into();
    }
    parts.join("; and ")
}
