//! The clauses that restrict products, each under the rule that an explanation would cite.
//!
//! All other clauses only define gates, so leaving a rule out never takes away more than that rule.

use rustc_hash::FxHashMap;

use super::encoder::Encoder;
use crate::features::model::{Expr, Function, Group, ROOT};
use crate::model::OptionId;
use crate::solver::{Lit, Sum};
use crate::source::Result;

#[derive(Clone, Copy, Debug)]
pub enum Rule {
    Root,
    /// The feature needs a parent.
    NeedsParent(OptionId),
    /// A member of this group is mandatory.
    Mandatory(usize, OptionId),
    /// This group has enough members.
    AtLeast(usize),
    /// This group has not too many.
    AtMost(usize),
    Constraint(usize),
}

type Clauses = Vec<Vec<Lit>>;
/// The rules, and each clause with the index of its rule.
type Numbered = (Vec<Rule>, Vec<(usize, Vec<Lit>)>);

/// Up to this size, "at most one" is a clause for each pair.
const MAX_PAIRED_SIZE: usize = 8;

impl Encoder<'_> {
    pub fn rules(&mut self, definitions: &FxHashMap<usize, Lit>) -> Result<Numbered> {
        let model = self.model;
        let mut all: Vec<(Rule, Clauses)> = vec![(Rule::Root, vec![vec![self.is_in(ROOT)]])];
        for feature in model.ids().skip(1).filter(|id| model.item(*id).is_feature) {
            let mut clause: Vec<Lit> = model
                .item(feature)
                .parents
                .iter()
                .map(|parent| self.is_in(*parent))
                .collect();
            clause.push(!self.is_in(feature));
            all.push((Rule::NeedsParent(feature), vec![clause]));
        }
        for (index, group) in model.groups.iter().enumerate() {
            let parent = self.is_in(group.parent);
            if group.takes_all() {
                all.extend(group.counted().map(|member| {
                    (
                        Rule::Mandatory(index, member),
                        vec![vec![!parent, self.is_in(member)]],
                    )
                }));
            } else if group.needed() > 0 {
                all.push((Rule::AtLeast(index), vec![self.at_least(group)]));
            }
            if group.max < group.members.len() {
                all.push((Rule::AtMost(index), self.at_most(group)));
            }
        }
        for (index, constraint) in model.constraints.iter().enumerate() {
            let mut clauses = Clauses::new();
            match definitions.get(&index) {
                Some(is_sound) => clauses.push(vec![*is_sound]),
                None => self.require(&constraint.expr, true, &mut clauses),
            }
            self.check_size(Some(constraint.location))?;
            all.push((Rule::Constraint(index), clauses));
        }
        let rules = all.iter().map(|(rule, _)| *rule).collect();
        let numbered = all
            .into_iter()
            .enumerate()
            .flat_map(|(number, (_, each))| each.into_iter().map(move |clause| (number, clause)));
        Ok((rules, numbered.collect()))
    }

    fn is_in(&mut self, feature: OptionId) -> Lit {
        self.truth(&Expr::Item(feature))
    }

    fn at_least(&mut self, group: &Group) -> Vec<Lit> {
        let mut clause: Vec<Lit> = group.counted().map(|member| self.is_in(member)).collect();
        if group.needed() > 1 {
            clause = vec![
                (Sum::count(clause) - Sum::constant(group.needed()))
                    .is_at_least_zero(&mut self.formula),
            ];
        }
        clause.push(!self.is_in(group.parent));
        clause
    }

    fn at_most(&mut self, group: &Group) -> Clauses {
        let members: Vec<Lit> = group
            .members
            .iter()
            .map(|(member, _)| self.is_in(*member))
            .collect();
        let mut clauses = Clauses::new();
        if group.max != 1 {
            clauses.push(vec![
                (Sum::constant(group.max) - Sum::count(members))
                    .is_at_least_zero(&mut self.formula),
            ]);
        } else if members.len() <= MAX_PAIRED_SIZE {
            let pairs = members
                .iter()
                .enumerate()
                .flat_map(|(index, a)| members[..index].iter().map(move |b| vec![!*a, !*b]));
            clauses.extend(pairs);
        } else {
            // The sequential (ladder) encoding.
            let mut none_yet = Lit::TRUE;
            for member in members {
                clauses.push(vec![none_yet, !member]);
                none_yet = self.formula.and([none_yet, !member]);
            }
        }
        // A shared member can be in while this parent is not.
        if group
            .members
            .iter()
            .any(|(member, _)| self.model.item(*member).parents.len() > 1)
        {
            let parent = self.is_in(group.parent);
            for clause in &mut clauses {
                clause.push(!parent);
            }
        }
        clauses
    }

    /// Splits what it can into clauses, which need no variable of their own.
    fn require(&mut self, expr: &Expr, truth: bool, clauses: &mut Clauses) {
        match expr {
            Expr::Apply(Function::Not, operands) => self.require(&operands[0], !truth, clauses),
            Expr::Apply(function, operands)
                if *function == if truth { Function::And } else { Function::Or } =>
            {
                for operand in operands {
                    self.require(operand, truth, clauses);
                }
            }
            _ => {
                let mut clause = Vec::new();
                self.add_disjuncts(expr, truth, &mut clause);
                clauses.push(clause);
            }
        }
    }

    /// Adds literals of which one holds just when the expression has this truth.
    fn add_disjuncts(&mut self, expr: &Expr, truth: bool, clause: &mut Vec<Lit>) {
        match expr {
            Expr::Apply(Function::Not, operands) => {
                self.add_disjuncts(&operands[0], !truth, clause)
            }
            Expr::Apply(function, operands)
                if *function == if truth { Function::Or } else { Function::And } =>
            {
                for operand in operands {
                    self.add_disjuncts(operand, truth, clause);
                }
            }
            _ => clause.push(self.truth(expr).being(truth)),
        }
    }
}
