//! Why an aim is impossible or excluded: a minimal unsatisfiable core, laid out as a tree.
//!
//! Each rule of the model gets a guard literal (a selector), and the core is minimised by deletion.

use rustc_hash::FxHashSet;

use super::encoder::{Citation, Encoder};
use super::problem::{Failure, Problem};
use super::replay::Demands;
use super::solver::CircuitSolver;
use crate::model::{Condition, Engine, Fact, Goal, OptionId, Reason, Test, Tri};
use crate::solver::{Aim, Formula, Limit, Lit, Rule};

const MAX_DEPTH: usize = 12;
const MAX_SIBLINGS: usize = 4;
const MAX_LINES: usize = 14;
/// Minimising stops after this much work, leaving a core that is true but not the smallest.
const WORK_FOR_MINIMISING: u64 = 20_000_000;

/// The rules that rule an aim out, given that some options must stay out of conflict.
pub struct Core {
    pub rules: FxHashSet<Rule>,
    pub kept_from_conflict: Vec<OptionId>,
}

pub fn refute(solver: &mut CircuitSolver, aim: &Aim, keeps: &[Goal], limit: &Limit) -> Vec<Reason> {
    let reasons = with_core(solver, aim, keeps, limit, |problem, core| {
        let mut layout = Layout {
            encoder: &*problem.encoder,
            rules: &core.rules,
            shown: FxHashSet::default(),
        };
        let mut reasons = match aim {
            Aim::Visible(node) => {
                layout.expand(problem.encoder.cite_visibility(*node, &core.rules), 0)
            }
            Aim::NoConflict(option) => layout.expand_once(*option, 0),
            _ => Vec::new(),
        };
        for goal in aim.goals() {
            reasons.extend(layout.about(goal.option, 0));
        }
        for requirement in aim.requirements() {
            reasons.extend(layout.about_tests(problem.scratch, &requirement.condition));
        }
        for keep in keeps {
            let place = problem.scratch.place(keep.option);
            let pinned = Reason::new(Fact::Pinned(keep.clone()), place);
            reasons.push(pinned.because(layout.about(keep.option, 1)));
        }
        for option in &core.kept_from_conflict {
            reasons.extend(layout.about(*option, 0));
        }
        Reason::prune(&mut reasons, MAX_LINES);
        reasons
    });
    reasons.unwrap_or_default()
}

/// `None` if the aim is possible, or time runs out.
pub fn with_core<T>(
    solver: &mut CircuitSolver,
    aim: &Aim,
    keeps: &[Goal],
    limit: &Limit,
    use_core: impl FnOnce(&mut Problem, Core) -> T,
) -> Option<T> {
    // Any option may object to a change, and only a search finds out which do.
    let mut kept_from_conflict = Vec::new();
    if solver.scratch.forbids_conflicts() {
        let Err(Failure::Unsatisfiable(core)) = solver.witness(aim, keeps, limit) else {
            return None;
        };
        kept_from_conflict = core.kept_from_conflict;
    }
    let demands = Demands::new(aim, keeps);
    solver.with_problem(&demands, Formula::guarded(), |problem, _, _| {
        for keep in keeps {
            problem.keep(keep);
        }
        let formula = &mut problem.formula;
        problem
            .encoder
            .forbid_conflicts(formula, &kept_from_conflict);
        let core = Core {
            rules: minimal_core(problem, limit)?,
            kept_from_conflict,
        };
        Some(use_core(problem, core))
    })
}

fn minimal_core(problem: &mut Problem, limit: &Limit) -> Option<FxHashSet<Rule>> {
    let all_guards = |formula: &Formula| {
        let guards = formula.guarded_rules().iter();
        guards.map(|(_, guard)| *guard).collect()
    };
    if problem.solve_exactly(all_guards, limit)? {
        return None;
    }
    let demanded = problem.demanded_literals();
    let formula = &mut problem.formula;
    let mut core: Vec<(Rule, Lit)> = formula.guarded_rules().to_vec();
    core.retain(|(_, guard)| formula.sat.failed(*guard));

    // The rules met last are furthest from the aim, so doing without them shortens the story most.
    let mut needed = Vec::new();
    for _ in 0..WORK_FOR_MINIMISING / formula.variable_count() as u64 {
        let Some(doubted) = core.pop() else { break };
        let others = core.iter().chain(&needed).map(|(_, guard)| *guard);
        match formula
            .sat
            .solve(demanded.iter().copied().chain(others), limit)
        {
            Some(false) => core.retain(|(_, guard)| formula.sat.failed(*guard)),
            _ => needed.push(doubted),
        }
    }
    core.extend(needed);
    Some(core.into_iter().map(|(rule, _)| rule).collect())
}

/// Puts each option's cited rules below the first rule that mentions it.
struct Layout<'a> {
    encoder: &'a dyn Encoder,
    rules: &'a FxHashSet<Rule>,
    shown: FxHashSet<OptionId>,
}

impl Layout<'_> {
    fn about(&mut self, option: OptionId, depth: usize) -> Vec<Reason> {
        if depth > MAX_DEPTH || !self.rules.contains(&Rule::Definition(option)) {
            return Vec::new();
        }
        self.expand_once(option, depth)
    }

    /// Each test that the core has a rule about, or that can never hold, with those rules below it.
    fn about_tests(&mut self, engine: &dyn Engine, condition: &Condition) -> Vec<Reason> {
        let mut reasons = Vec::new();
        for (test, excerpt) in condition.tests() {
            let (because, is_lacking) = match test {
                Test::Level(option, _) => (self.about(*option, 1), false),
                Test::Undefined(_, levels) => (Vec::new(), !levels.contains(Tri::N)),
                Test::Unknown => continue,
            };
            let reason = test.cited(engine, excerpt).because(because);
            if (is_lacking || !reason.because.is_empty()) && !reasons.contains(&reason) {
                reasons.push(reason);
            }
        }
        Reason::abridge(&mut reasons, MAX_SIBLINGS);
        reasons
    }

    fn expand_once(&mut self, option: OptionId, depth: usize) -> Vec<Reason> {
        if !self.shown.insert(option) {
            return Vec::new();
        }
        self.expand(self.encoder.cite(option, self.rules), depth)
    }

    fn expand(&mut self, citations: Vec<Citation>, depth: usize) -> Vec<Reason> {
        let mut reasons = Vec::new();
        for citation in citations {
            let (mut reason, mentions) = (citation.reason, citation.mentions);
            let is_told = !mentions.is_empty() && mentions.iter().all(|o| self.shown.contains(o));
            if citation.is_mutual && is_told {
                continue;
            }
            for option in mentions {
                reason.because.extend(self.about(option, depth + 1));
            }
            reasons.push(reason);
        }
        Reason::abridge(&mut reasons, MAX_SIBLINGS);
        reasons
    }
}
