//! Why a condition fails. A list of reasons is things that must all change.

use super::explainer::{Explainer, MAX_SIBLINGS, Want};
use crate::kconfig::model::expr::{Atom, Comparison, Expr, ExprId};
use crate::kconfig::model::{Condition, Link, Role};
use crate::model::{Evaluation, Fact, OptionId, Reason, Tri};
use crate::source::Place;

impl<'a> Explainer<'a> {
    /// What keeps the option's prompt from offering `level`.
    pub(super) fn prompt_obstacles(&mut self, id: OptionId, level: Tri) -> Vec<Reason> {
        let prompts = &self.config.model.symbol(id).prompts;
        if prompts.is_empty() {
            return vec![Reason::new(Fact::NoPrompt, self.config.place(id))];
        }
        self.easiest(prompts.iter().copied(), level)
    }

    /// What fails of the one among several conditions that is nearest to holding.
    pub(super) fn easiest(
        &mut self,
        conditions: impl Iterator<Item = Condition>,
        level: Tri,
    ) -> Vec<Reason> {
        let distance = |condition: &Condition| self.failing_links(*condition, None, level).len();
        match conditions.min_by_key(distance) {
            Some(nearest) => self.failing(nearest, None, level),
            None => Vec::new(),
        }
    }

    /// Outermost first, as the user would have to turn them on.
    pub(super) fn failing_links(
        &self,
        condition: Condition,
        until: Condition,
        level: Tri,
    ) -> Vec<&'a Link> {
        let model = &self.config.model;
        let mut failing = Vec::new();
        for id in model.chain_until(condition, until) {
            if self.config.evaluate(model.link(id).expr) < level {
                failing.push(model.link(id));
            }
        }
        failing.reverse();
        failing
    }

    /// What keeps the links from `condition` up to `until` below `level`.
    pub(super) fn failing(
        &mut self,
        condition: Condition,
        until: Condition,
        level: Tri,
    ) -> Vec<Reason> {
        let mut reasons = Vec::new();
        for link in self.failing_links(condition, until, level) {
            reasons.extend(self.unmet(link.expr, Want::AtLeast(level), link.place));
        }
        reasons.dedup_by(|a, b| a.fact == b.fact && a.because == b.because);
        reasons
    }

    /// Why an expression is not where it is wanted.
    pub(super) fn unmet(&mut self, id: ExprId, want: Want, place: Place) -> Vec<Reason> {
        let (config, model) = (self.config, &*self.config.model);
        if want.is_met_by(config.evaluate(id)) {
            return Vec::new();
        }
        let leaf = |fact| vec![Reason::new(fact, Some(place))];
        match model.expr(id) {
            Expr::Not(inner) => self.unmet(inner, want.negated(), place),
            Expr::Atom(Atom::Symbol(symbol)) => self.unmet_symbol(symbol, want, place),
            Expr::Probed(_, probe) => leaf(model.probe_fact(probe)),
            Expr::Modular if config.evaluate(id) == Tri::N => self.modules_are_off(Some(place)),
            Expr::Modular => leaf(Fact::Note("can only be a module".into())),
            Expr::Atom(atom) => vec![self.needs_condition(model.print(id), &[atom], place)],
            Expr::Compare(how, left, right) => {
                let how = if want.is_upward() { how } else { how.negated() };
                self.unmet_comparison(how, left, right, place)
            }
            Expr::And(..) | Expr::Or(..) => {
                let is_or = matches!(model.expr(id), Expr::Or(..));
                let operands = model.operands(id, is_or);
                if is_or == want.is_upward() {
                    return self.alternatives(&operands, want, place);
                }
                let each = operands.into_iter().map(|it| self.unmet(it, want, place));
                each.flatten().collect()
            }
        }
    }

    /// Any one of the operands would do.
    fn alternatives(&mut self, operands: &[ExprId], want: Want, place: Place) -> Vec<Reason> {
        let outside = self.named.clone();
        let mut ways = Vec::new();
        for operand in operands {
            let way = if operands.len() > 2 * MAX_SIBLINGS {
                self.shallow(|explainer| explainer.unmet(*operand, want, place))
            } else {
                self.unmet(*operand, want, place)
            };
            // Each way must be complete by itself, whatever its neighbours name.
            self.named.clone_from(&outside);
            if way.is_empty() {
                // What has been named already would see to this too.
                return Vec::new();
            }
            ways.push(way);
        }
        if !ways.iter().all(|way| is_hopeless(way)) {
            ways.retain(|way| !is_hopeless(way));
        }
        ways.dedup();
        if let [only] = &ways[..] {
            self.named
                .extend(Reason::flatten(only).filter_map(Reason::option));
            return ways.remove(0);
        }
        ways.sort_by_key(|way| Reason::line_count(way));
        vec![Reason::one_of(ways, MAX_SIBLINGS, Some(place))]
    }

    fn unmet_symbol(&mut self, id: OptionId, want: Want, place: Place) -> Vec<Reason> {
        let symbol = self.config.model.symbol(id);
        match (symbol.kind, symbol.role) {
            (None, _) => {
                let undefined = Fact::Undefined(symbol.name.to_string());
                vec![Reason::new(undefined, Some(place))]
            }
            (_, Role::Choice(_)) if self.config.state(id).visibility.is_on() => {
                self.choice_mode(id).into_iter().collect()
            }
            (_, Role::Choice(_)) => self.prompt_obstacles(id, Tri::M),
            _ => self.needs(id, want, Some(place)).into_iter().collect(),
        }
    }

    /// `None` if the option has been named already.
    pub(super) fn needs(
        &mut self,
        id: OptionId,
        want: Want,
        place: Option<Place>,
    ) -> Option<Reason> {
        if !self.named.insert(id) {
            return None;
        }
        let mut reason = self.bare_need(id, want, place);
        reason.because = match (&reason.fact, want) {
            (
                Fact::Needs {
                    changeable: true, ..
                },
                _,
            ) => Vec::new(),
            (_, Want::AtLeast(level)) => self.deeper(|explainer| explainer.raise(id, level)),
            (_, Want::AtMost(level)) => self.deeper(|explainer| explainer.lower(id, level)),
        };
        Some(reason)
    }

    /// As `needs`, without the causes.
    pub(super) fn bare_need(&self, option: OptionId, want: Want, place: Option<Place>) -> Reason {
        let config = self.config;
        let mut levels = Tri::ALL.into_iter();
        let wanted = match want {
            Want::AtLeast(Tri::Y) if config.can_be_module(option) => "=y",
            Want::AtLeast(_) => "",
            Want::AtMost(Tri::M) if config.can_be_module(option) => " off or m",
            Want::AtMost(_) => " off",
        };
        let fact = Fact::Needs {
            option,
            wanted: wanted.into(),
            changeable: levels.any(|it| want.is_met_by(it) && config.is_assignable(option, it)),
        };
        Reason::new(fact, place)
    }

    pub(super) fn modules_are_off(&mut self, place: Option<Place>) -> Vec<Reason> {
        match self.config.model.modules {
            Some(modules) => self.needs(modules, Want::ON, place).into_iter().collect(),
            None => vec![Reason::note("this model has no modules", place)],
        }
    }

    fn unmet_comparison(
        &mut self,
        how: Comparison,
        left: Atom,
        right: Atom,
        place: Place,
    ) -> Vec<Reason> {
        let model = &*self.config.model;
        if let (Atom::Symbol(id), Atom::Tri(level)) = (left, right)
            && !model.symbol(id).is_text()
        {
            let want = match (how, level) {
                (Comparison::Equal, Tri::N) => Some(Want::OFF),
                (Comparison::Equal, Tri::Y) => Some(Want::AtLeast(Tri::Y)),
                (Comparison::Unequal, Tri::N) => Some(Want::ON),
                (Comparison::Unequal, Tri::Y) => Some(Want::AtMost(Tri::M)),
                _ => None,
            };
            if let Some(want) = want {
                return self.unmet_symbol(id, want, place);
            }
        }
        let [first, second] = [left, right].map(|atom| model.print_atom(atom));
        let condition = format!("{first} {} {second}", how.sign());
        vec![self.needs_condition(condition, &[left, right], place)]
    }

    /// The condition, with the values of the symbols and variables that it reads.
    fn needs_condition(&self, condition: String, atoms: &[Atom], place: Place) -> Reason {
        let model = &*self.config.model;
        let mut because = Vec::new();
        for id in atoms.iter().filter_map(|atom| atom.symbol()) {
            if model.symbol(id).kind.is_some() {
                because.push(self.value_fact(id));
            }
        }
        because.extend(model.variable_facts(&condition, place));
        let condition = model.with_variables(condition, place);
        Reason::new(Fact::NeedsCondition(condition), Some(place)).because(because)
    }
}

/// Whether no configuration of this model can remove one of the reasons.
pub(super) fn is_hopeless(reasons: &[Reason]) -> bool {
    reasons.iter().any(|reason| {
        let causes = &reason.because;
        let are_all_hopeless = || causes.chunks(1).all(is_hopeless);
        match &reason.fact {
            Fact::Undefined(_) | Fact::NothingSetsIt => true,
            Fact::OneOf => are_all_hopeless(),
            Fact::AllOf => is_hopeless(causes),
            // Some of an option's causes may be alternatives to each other.
            Fact::Needs { wanted, .. } if !wanted.starts_with(" off") => {
                !causes.is_empty() && are_all_hopeless()
            }
            _ => false,
        }
    })
}
