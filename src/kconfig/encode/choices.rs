//! Choices. What they pick depends on the order of the lines in the file, so a change is encoded
//! as a line behind all present ones, and a goal as a line behind those.

use rustc_hash::FxHashMap;

use super::level::Level;
use super::{Circuit, Input};
use crate::kconfig::model::{ChoiceId, Condition, Role};
use crate::model::{OptionId, Tri};
use crate::solver::{Formula, Lit};

/// A line that gives a member a level, if the literal holds.
type Line = (OptionId, Tri, Lit);
/// Members in order of precedence, each with the condition on which it wins.
type Claims = Vec<(OptionId, Lit)>;

impl Circuit<'_> {
    /// Whether the choice can be anything but y while it is shown.
    pub(super) fn has_modes(&self, choice: ChoiceId) -> bool {
        let choice = self.model.choice(choice);
        choice.optional || self.model.symbol(choice.symbol).is_tristate()
    }

    fn mode(&mut self, formula: &mut Formula, choice: ChoiceId) -> Level {
        self.symbol(formula, self.model.choice(choice).symbol)
    }

    pub(super) fn shut_out(&mut self, formula: &mut Formula, id: OptionId) -> Lit {
        match self.model.symbol(id).role {
            Role::Member(choice) if self.model.needs_exclusive_mode(id, choice) => {
                !self.mode(formula, choice).full
            }
            _ => Lit::FALSE,
        }
    }

    pub(super) fn prompt_level(
        &mut self,
        formula: &mut Formula,
        id: OptionId,
        prompt: Condition,
    ) -> Level {
        let (symbol, mut level) = (self.model.symbol(id), self.condition(formula, prompt));
        if let (Role::Member(choice), true) = (symbol.role, symbol.is_tristate()) {
            let is_exclusive = self.mode(formula, choice).full;
            level.on = formula.choose(is_exclusive, level.full, level.on);
        }
        Level::least(
            [level, Level::of_bool(!self.shut_out(formula, id))],
            formula,
        )
    }

    /// The members' lines in the order of the file, and whether all are as they are now.
    fn lines(&mut self, formula: &mut Formula, choice: ChoiceId) -> (Vec<Line>, Lit) {
        let mut members = self.model.choice(choice).members.clone();
        members.sort();
        let member_vars: Vec<_> = members
            .iter()
            .map(|member| self.input_vars(formula, *member))
            .collect();
        let unchanged = |member: OptionId| {
            members
                .binary_search(&member)
                .map_or(Lit::TRUE, |index| member_vars[index].unchanged)
        };
        let present = self
            .config
            .member_lines(choice)
            .into_iter()
            .map(|(member, level)| (member, level, unchanged(member)));
        let (last, mut lines): (Vec<Line>, Vec<Line>) =
            present.partition(|(member, ..)| self.goals.iter().any(|goal| goal.option == *member));
        lines.extend(member_vars.iter().flat_map(|vars| {
            vars.settings
                .iter()
                .map(|(value, lit)| (vars.option, value.tri(), *lit))
        }));
        lines.extend(last);
        (
            lines,
            formula.and(member_vars.iter().map(|vars| vars.unchanged)),
        )
    }

    pub(super) fn choice_input(&mut self, formula: &mut Formula, choice: ChoiceId) -> Input {
        if !self.has_modes(choice) {
            return Input {
                is_set: Lit::FALSE,
                level: Level::N,
            };
        }
        let (lines, is_untouched) = self.lines(formula, choice);
        let (mut level, mut is_void) = (Level::N, Lit::FALSE);
        for (_, said, is_there) in lines {
            if said == Tri::M && self.model.dialect.last_line_sets_mode {
                level.full = formula.and([level.full, !is_there]);
            } else if said == Tri::M {
                let contradicts = formula.and([level.full, is_there]);
                is_void = formula.or([is_void, contradicts]);
            }
            level = Level::most(
                [
                    level,
                    Level::least([said.into(), Level::of_bool(is_there)], formula),
                ],
                formula,
            );
        }
        let answer = self.config.user_choices[choice.0 as usize];
        let is_set = formula.choose(is_untouched, answer.is_set.into(), !is_void);
        Input {
            is_set,
            level: Level::choose(is_untouched, answer.mode.into(), level, formula),
        }
    }

    pub(super) fn selection(
        &mut self,
        formula: &mut Formula,
        choice: ChoiceId,
        member: OptionId,
    ) -> Lit {
        if !self.selections.contains_key(&choice) {
            let claims = self.claims(formula, choice);
            self.selections.insert(choice, winners(formula, &claims));
        }
        let is_picked = self.selections[&choice]
            .get(&member)
            .copied()
            .unwrap_or(Lit::FALSE);
        let is_exclusive = if self.model.dialect.modal_choices {
            self.mode(formula, choice).full
        } else {
            Lit::TRUE
        };
        formula.and([is_picked, is_exclusive])
    }

    fn claims(&mut self, formula: &mut Formula, choice: ChoiceId) -> Claims {
        let members = &self.model.choice(choice).members;
        let visible: FxHashMap<OptionId, Lit> = members
            .iter()
            .map(|member| (*member, self.visibility(formula, *member).on))
            .collect();
        let if_visible = |claims: Claims, formula: &mut Formula| -> Claims {
            claims
                .into_iter()
                .map(|(member, lit)| (member, formula.and([lit, visible[&member]])))
                .collect()
        };
        let mut defaults: Claims = self
            .model
            .default_members(choice)
            .map(|(member, condition)| (member, self.condition(formula, condition).on))
            .collect();
        defaults.extend(members.iter().map(|member| (*member, Lit::TRUE)));
        let defaults = if_visible(defaults, formula);
        let (lines, is_untouched) = self.lines(formula, choice);
        let newest_yes: Claims = lines
            .iter()
            .rev()
            .filter(|(_, level, _)| *level == Tri::Y)
            .map(|(member, _, lit)| (*member, *lit))
            .collect();
        let mut claims = Claims::new();
        if self.model.dialect.modal_choices {
            let (remembered, said) = (
                self.config.user_choices[choice.0 as usize].selection,
                winners(formula, &newest_yes),
            );
            for member in members {
                let is_said = said.get(member).copied().unwrap_or(Lit::FALSE);
                claims.push((
                    *member,
                    formula.choose(is_untouched, (remembered == Some(*member)).into(), is_said),
                ));
            }
            return [if_visible(claims, formula), defaults].concat();
        }
        let default = winners(formula, &defaults);
        let unmentioned = members
            .iter()
            .copied()
            .filter(|member| self.config.user_value(*member).is_none());
        claims.extend(newest_yes);
        claims.extend(unmentioned.clone().map(|member| (member, default[&member])));
        claims.extend(unmentioned.map(|member| (member, Lit::TRUE)));
        claims.extend(lines.iter().map(|(member, _, lit)| (*member, *lit)));
        if_visible(claims, formula)
    }
}

/// For each member, that the first claim to hold is one of its own.
fn winners(formula: &mut Formula, claims: &Claims) -> FxHashMap<OptionId, Lit> {
    let (firsts, _) = formula.first_of(&claims.iter().map(|(_, lit)| *lit).collect::<Vec<_>>());
    let mut winners = FxHashMap::default();
    for ((member, _), is_first) in claims.iter().zip(firsts) {
        let wins = winners.entry(*member).or_insert(Lit::FALSE);
        *wins = formula.or([*wins, is_first]);
    }
    winners
}
