//! What keeps a bool or a tristate down, or up: its prompt, its choice, defaults and selects.

use super::conditions::is_hopeless;
use super::explainer::{Explainer, MAX_SIBLINGS, Want};
use crate::kconfig::model::expr::{Atom, Expr};
use crate::kconfig::model::{DefaultValue, ReverseDep, Role};
use crate::model::{Evaluation, Fact, OptionId, Reason, Schema, Tri};

impl Explainer<'_> {
    /// What keeps a switch below `level`.
    pub(super) fn raise(&mut self, id: OptionId, level: Tri) -> Vec<Reason> {
        let config = self.config;
        let level = if config.can_be_module(id) {
            level
        } else {
            Tri::M
        };
        if config.has_prompt(id) {
            let mut reasons = self.prompt_obstacles(id, level);
            if reasons.is_empty() {
                reasons.extend(self.choice_obstacle(id));
            }
            return reasons;
        }
        let mut ways = Vec::from_iter(self.environment(id));
        ways.extend(self.idle_defaults(id, level));
        // Further down, one way to turn it on is enough.
        if self.is_at_subject() || ways.is_empty() || is_hopeless(&ways) {
            ways.extend(self.idle_selectors(id, level));
        }
        if ways.is_empty() {
            ways.push(Reason::new(Fact::NothingSetsIt, config.place(id)));
        }
        if self.is_at_subject() {
            ways.insert(0, Reason::new(Fact::NoPrompt, config.place(id)));
        }
        ways
    }

    /// What keeps a switch above `level`.
    pub(super) fn lower(&mut self, id: OptionId, level: Tri) -> Vec<Reason> {
        let (config, state) = (self.config, self.config.state(id));
        if state.rev_dep > level {
            let mut reasons = self.selectors(id, level);
            if self.is_at_subject() && config.has_prompt(id) {
                reasons.extend(self.hidden_prompt(id));
            }
            return reasons;
        }
        match config.model.symbol(id).role {
            Role::Member(_) if state.visibility == Tri::Y => {
                vec![Reason::new(Fact::OnlyByChoosingAnother, config.place(id))]
            }
            _ if state.visibility.is_on() => Vec::new(),
            _ => [self.origin(id), self.hidden_prompt(id)].concat(),
        }
    }

    pub(super) fn hidden_prompt(&mut self, id: OptionId) -> Vec<Reason> {
        if !self.config.has_prompt(id) && !self.is_at_subject() {
            return Vec::new();
        }
        let obstacles = self.prompt_obstacles(id, Tri::M);
        if obstacles.is_empty() || !self.config.has_prompt(id) {
            return obstacles;
        }
        vec![Reason::new(Fact::PromptHidden, self.config.place(id)).because(obstacles)]
    }

    /// What the choice itself does to keep a member from y.
    pub(super) fn choice_obstacle(&self, member: OptionId) -> Option<Reason> {
        let config = self.config;
        let Role::Member(choice) = config.model.symbol(member).role else {
            return None;
        };
        let is_offered = config.state(member).visibility.is_on();
        match config.selections[choice.index()] {
            Some(chosen) if chosen != member && is_offered => {
                Some(Reason::new(Fact::Chosen(chosen), config.place(chosen)))
            }
            _ => self.choice_mode(config.model.choice(choice).symbol),
        }
    }

    /// For a choice that is offered, but is not in the mode in which one member is y.
    pub(super) fn choice_mode(&self, choice: OptionId) -> Option<Reason> {
        let config = self.config;
        let mode = match config.value(choice).tri() {
            _ if !config.state(choice).visibility.is_on() => return None,
            Tri::Y => return None,
            Tri::M => "m, so its members can only be modules",
            Tri::N => "off",
        };
        let prompt = config.prompt(choice).unwrap_or_default();
        let text = format!("its choice \"{prompt}\" is {mode}");
        Some(Reason::note(text, config.place(choice)))
    }

    /// The defaults that would give `level`, and what stops each.
    fn idle_defaults(&mut self, id: OptionId, level: Tri) -> Vec<Reason> {
        let (config, model) = (self.config, &*self.config.model);
        let symbol = model.symbol(id);
        if symbol.variable.is_some() {
            return Vec::new();
        }
        let mut ways: Vec<(&DefaultValue, Vec<Reason>)> = Vec::new();
        for default in &symbol.defaults {
            let value = model.expr(default.value);
            let is_too_low = matches!(value, Expr::Atom(Atom::Tri(tri)) if tri < level);
            if !is_too_low {
                let mut obstacles = self.failing(default.condition, None, level);
                obstacles.extend(self.unmet(default.value, Want::AtLeast(level), default.place));
                ways.push((default, obstacles));
            }
            // The first default that applies hides those after it.
            if config.level(default.condition).is_on() {
                if is_too_low && default.condition != default.inherited {
                    return self.origin(id);
                }
                break;
            }
        }
        if let [(default, obstacles)] = &ways[..] {
            if obstacles.is_empty() {
                return vec![self.default_fact(default)];
            }
            return obstacles.clone();
        }
        self.idle_default_facts(ways)
    }

    /// A line for each of the defaults that something stops.
    pub(super) fn idle_default_facts(
        &self,
        mut ways: Vec<(&DefaultValue, Vec<Reason>)>,
    ) -> Vec<Reason> {
        ways.retain(|(_, obstacles)| !obstacles.is_empty());
        ways.sort_by_key(|(_, obstacles)| is_hopeless(obstacles));
        let mut reasons = Vec::new();
        for (default, obstacles) in ways {
            let value = self.config.model.print(default.value);
            let idle = Reason::new(Fact::IdleDefault { value }, Some(default.place));
            reasons.push(idle.because(obstacles));
        }
        Reason::abridge(&mut reasons, MAX_SIBLINGS);
        reasons
    }

    /// The options that could select it, the nearest to doing so first.
    fn idle_selectors(&mut self, id: OptionId, level: Tri) -> Option<Reason> {
        let (config, symbol) = (self.config, self.config.model.symbol(id));
        let mut selects: Vec<&ReverseDep> = symbol.selected_by.iter().collect();
        selects.extend(&symbol.implied_by);
        selects.sort_by_key(|select| {
            let obstacles = self.failing_links(select.condition, None, level).len();
            (
                obstacles,
                !config.is_changeable(select.source),
                select.source,
            )
        });
        selects.dedup_by_key(|select| select.source);
        let selectors = selects.len();
        // Where some can be turned on now, what locks the others is of no interest.
        let is_ready = |select: &&ReverseDep| config.is_changeable(select.source);
        if selects.first().is_some_and(is_ready) && selectors > 1 {
            selects.retain(is_ready);
        }
        selects.truncate(MAX_SIBLINGS);
        let mut ways = Vec::new();
        for select in selects {
            ways.push(self.idle_selector(select, level));
        }
        if selectors > ways.len() {
            ways.push(Reason::new(Fact::More(selectors - ways.len()), None));
        }
        (selectors > 0).then(|| Reason::new(Fact::NotSelected { selectors }, None).because(ways))
    }

    fn idle_selector(&mut self, select: &ReverseDep, level: Tri) -> Reason {
        let (config, option) = (self.config, select.source);
        let (want, place) = (Want::AtLeast(level), Some(select.place));
        if config.value(option).tri() >= level {
            let text = format!(
                "{} is on, and would select it, but that:",
                config.name(option)
            );
            let obstacles = self.failing(select.condition, None, level);
            return Reason::new(Fact::About { option, text }, place).because(obstacles);
        }
        // It is listed even if it was named before, so that the list has no gaps.
        let mut reason = match self.needs(option, want, place) {
            Some(reason) => reason,
            None => self.bare_need(option, want, place),
        };
        let inherited = config.model.inherited_by(select);
        reason
            .because
            .extend(self.failing(select.condition, inherited, Tri::M));
        reason
    }

    /// The selects that hold the symbol above `level`, those that the user can undo first.
    pub(super) fn selectors(&mut self, id: OptionId, level: Tri) -> Vec<Reason> {
        let config = self.config;
        let ceiling = if config.can_be_module(id) {
            level
        } else {
            Tri::N
        };
        let mut selects: Vec<&ReverseDep> = config.model.symbol(id).selected_by.iter().collect();
        selects.retain(|select| config.rev_dep_level(select) > ceiling);
        selects.dedup_by_key(|select| select.source);
        let can_release = |selector| {
            config.is_assignable(selector, level) || config.is_assignable(selector, Tri::N)
        };
        selects.sort_by_key(|select| !can_release(select.source));

        let mut reasons = Vec::new();
        for select in selects {
            let (selector, changeable) = (select.source, can_release(select.source));
            let mut because = Vec::new();
            if let Some(condition) = config.model.select_condition(select) {
                because.push(Reason::note(format!("as long as {condition}"), None));
            }
            if !changeable && reasons.len() <= MAX_SIBLINGS && self.named.insert(selector) {
                because.extend(self.deeper(|explainer| explainer.lower(selector, level)));
            }
            let fact = Fact::SelectedBy {
                selector,
                changeable,
            };
            reasons.push(Reason::new(fact, Some(select.place)).because(because));
        }
        Reason::abridge(&mut reasons, MAX_SIBLINGS);
        reasons
    }

    /// What the option would pull in as well, if the conditions of its selects came to hold.
    pub(super) fn conditional_selects(&self, id: OptionId) -> Vec<Reason> {
        let (config, model) = (self.config, &*self.config.model);
        let mut reasons = Vec::new();
        for option in config.dependent_symbols(id) {
            let symbol = model.symbol(option);
            if symbol.kind.is_none() || config.value(option).tri().is_on() {
                continue;
            }
            for select in symbol.selected_by.iter().filter(|it| it.source == id) {
                if let Some(condition) = model.select_condition(select) {
                    let text = format!("would select {} if {condition}", symbol.name);
                    reasons.push(Reason::new(
                        Fact::About { option, text },
                        Some(select.place),
                    ));
                }
            }
        }
        Reason::abridge(&mut reasons, MAX_SIBLINGS);
        reasons
    }
}
