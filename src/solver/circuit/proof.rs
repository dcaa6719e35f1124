//! Why an aim is impossible or excluded: a minimised unsatisfiable core, laid out as a tree.

use rustc_hash::FxHashSet;

use super::replay::Demands;
use super::search::Search;
use super::{CircuitSolver, Citation, Encoder};
use crate::model::{Fact, Goal, OptionId, Reason};
use crate::solver::formula::Guards;
use crate::solver::{Aim, Formula, Limit, Lit, Rule};

const MAX_DEPTH: usize = 12;
const MAX_SIBLINGS: usize = 4;
const MAX_LINES: usize = 14;
/// Minimising stops after this much search work, leaving a core that is true but not the smallest.
const WORK_FOR_MINIMISING: u64 = 20_000_000;

impl CircuitSolver {
    pub(super) fn proof(&mut self, aim: &Aim, keeps: &[Goal], limit: &Limit) -> Vec<Reason> {
        self.with_core(aim, keeps, limit, |search, rules, peaceful| {
            let mut layout = Layout {
                encoder: &*search.encoder,
                rules,
                shown: FxHashSet::default(),
            };
            let mut reasons = match aim {
                Aim::Visible(node) => {
                    layout.expand(search.encoder.cite_visibility(*node, rules), 0)
                }
                Aim::NoConflict(option) => layout.expand_once(*option, 0),
                _ => aim
                    .goals()
                    .iter()
                    .flat_map(|goal| layout.about(goal.option, 0))
                    .collect(),
            };
            for keep in keeps {
                reasons.push(
                    Reason::new(
                        Fact::Pinned(keep.clone()),
                        search.scratch.place(keep.option),
                    )
                    .because(layout.about(keep.option, 1)),
                );
            }
            reasons.extend(peaceful.iter().flat_map(|option| layout.about(*option, 0)));
            Reason::prune(&mut reasons, MAX_LINES);
            reasons
        })
        .unwrap_or_default()
    }

    pub(super) fn with_core<T>(
        &mut self,
        aim: &Aim,
        keeps: &[Goal],
        limit: &Limit,
        use_core: impl FnOnce(&mut Search, &FxHashSet<Rule>, &[OptionId]) -> T,
    ) -> Option<T> {
        // Any option may object to a change, and only a search finds out which do.
        let peaceful = if self.scratch.forbids_conflicts() {
            self.witness(aim, keeps, limit).err()??.peaceful
        } else {
            Vec::new()
        };
        let mut formula = Formula::new();
        formula.guards = Some(Guards::default());
        self.search(
            &Demands {
                aim,
                keeps,
                tolerated: None,
            },
            formula,
            |search| {
                keeps.iter().for_each(|keep| search.keep(keep));
                keep_peace(&mut *search.encoder, &mut search.formula, &peaceful);
                let rules = search.smallest_core(limit)?;
                Some(use_core(search, &rules, &peaceful))
            },
        )
    }
}

pub(super) fn keep_peace(encoder: &mut dyn Encoder, formula: &mut Formula, options: &[OptionId]) {
    for option in options {
        let conflict = encoder.conflict(formula, *option);
        formula.clause(&[!conflict]);
    }
}

impl Search<'_> {
    fn smallest_core(&mut self, limit: &Limit) -> Option<FxHashSet<Rule>> {
        let guards = |formula: &Formula| {
            formula
                .guards
                .iter()
                .flat_map(|guards| &guards.in_order)
                .copied()
                .collect::<Vec<_>>()
        };
        if self.solve_exactly(
            |formula| {
                guards(formula)
                    .into_iter()
                    .map(|(_, guard)| guard)
                    .collect()
            },
            limit,
        )? {
            return None;
        }
        let mut core: Vec<(Rule, Lit)> = guards(&self.formula);
        core.retain(|(_, guard)| self.formula.sat.failed(*guard));
        // The rules met last are furthest from the aim, so doing without them shortens the story most.
        let (firm, mut needed) = (self.firm_literals(), Vec::new());
        let mut calls_left = WORK_FOR_MINIMISING / self.formula.variable_count() as u64;
        while let Some(doubted) = core.pop_if(|_| calls_left > 0) {
            calls_left -= 1;
            let others = core.iter().chain(&needed).map(|(_, guard)| *guard);
            match self
                .formula
                .sat
                .solve(firm.iter().copied().chain(others), limit)
            {
                Some(false) => core.retain(|(_, guard)| self.formula.sat.failed(*guard)),
                _ => needed.push(doubted),
            }
        }
        Some(
            core.into_iter()
                .chain(needed)
                .map(|(rule, _)| rule)
                .collect(),
        )
    }
}

/// Puts each option's cited rules below the first rule that mentions it.
struct Layout<'a> {
    encoder: &'a dyn Encoder,
    rules: &'a FxHashSet<Rule>,
    shown: FxHashSet<OptionId>,
}

impl Layout<'_> {
    fn about(&mut self, option: OptionId, depth: usize) -> Vec<Reason> {
        let is_cited = depth <= MAX_DEPTH && self.rules.contains(&Rule::Definition(option));
        if is_cited {
            self.expand_once(option, depth)
        } else {
            Vec::new()
        }
    }

    fn expand_once(&mut self, option: OptionId, depth: usize) -> Vec<Reason> {
        if self.shown.insert(option) {
            self.expand(self.encoder.cite(option, self.rules), depth)
        } else {
            Vec::new()
        }
    }

    fn expand(&mut self, citations: Vec<Citation>, depth: usize) -> Vec<Reason> {
        let mut reasons = Vec::new();
        for Citation {
            mut reason,
            mentions,
            is_mutual,
        } in citations
        {
            if is_mutual
                && !mentions.is_empty()
                && mentions.iter().all(|option| self.shown.contains(option))
            {
                continue;
            }
            reason.because.extend(
                mentions
                    .into_iter()
                    .flat_map(|option| self.about(option, depth + 1)),
            );
            reasons.push(reason);
        }
        Reason::abridge(&mut reasons, MAX_SIBLINGS);
        reasons
    }
}
