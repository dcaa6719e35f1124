//! Reasons from the present values: only the conditions that fail, down to what the user can change.

use rustc_hash::FxHashSet;

use super::Config;
use super::model::expr::{Atom, Comparison, Expr, ExprId};
use super::model::{Condition, DefaultValue, Link, ReverseDep, Role};
use crate::model::{Evaluation, Fact, Kind, NodeId, OptionId, Origin, Reason, Schema, Tri, Value};
use crate::source::Place;

const MAX_DEPTH: usize = 8;
const MAX_FACTS: usize = 300;
const MAX_SIBLINGS: usize = 3;
const MAX_LINES: usize = 10;

/// The side of a level on which something has to be.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Want {
    AtLeast(Tri),
    AtMost(Tri),
}

pub struct Explainer<'a> {
    config: &'a Config,
    /// Options already named as a cause, which need not be named again.
    named: FxHashSet<OptionId>,
    depth: usize,
}

impl Want {
    const ON: Want = Want::AtLeast(Tri::M);
    const OFF: Want = Want::AtMost(Tri::N);

    fn is_met_by(self, level: Tri) -> bool {
        match self {
            Want::AtLeast(least) => level >= least,
            Want::AtMost(most) => level <= most,
        }
    }

    fn negated(self) -> Want {
        match self {
            Want::AtLeast(least) => Want::AtMost(!least),
            Want::AtMost(most) => Want::AtLeast(!most),
        }
    }

    fn is_upward(self) -> bool {
        matches!(self, Want::AtLeast(_))
    }
}

impl<'a> Explainer<'a> {
    pub fn run(
        config: &'a Config,
        subject: Option<OptionId>,
        explain: impl FnOnce(&mut Self) -> Vec<Reason>,
    ) -> Vec<Reason> {
        let mut reasons = explain(&mut Explainer {
            config,
            named: subject.into_iter().collect(),
            depth: 0,
        });
        Reason::prune(&mut reasons, MAX_LINES);
        reasons
    }

    /// Why the option has its value, and, if it is stuck there, why.
    pub fn present(&mut self, id: OptionId) -> Vec<Reason> {
        let config = self.config;
        match config.value(id) {
            _ if config.is_changeable(id) && !config.state(id).rev_dep.is_on() => {
                let mut reasons = self.origin(id);
                if config.state(id).visibility == Tri::M {
                    reasons.extend(self.raise(id, Tri::Y));
                }
                reasons
            }
            Value::Tri(Tri::N) => self.raise(id, Tri::M),
            Value::Tri(_) => self.lower(id, Tri::N),
            _ => [self.origin(id), self.prompt_obstacles(id, Tri::M)].concat(),
        }
    }

    pub fn obstacles(&mut self, id: OptionId, wanted: &Value) -> Vec<Reason> {
        let config = self.config;
        match (wanted, config.value(id).tri()) {
            (Value::Text(_) | Value::Open, _) => [
                self.prompt_obstacles(id, Tri::M),
                self.range_obstacles(id, wanted),
            ]
            .concat(),
            (Value::Tri(Tri::M), _) if config.kind(id) == Kind::Bool => {
                vec![Reason::new(Fact::NotAModule, config.place(id))]
            }
            (Value::Tri(level), present) => {
                let mut reasons = if *level > present {
                    self.raise(id, *level)
                } else {
                    self.lower(id, *level)
                };
                if *level == Tri::M && !config.can_be_module(id) {
                    reasons.extend(self.modules_are_off(config.place(id)));
                }
                reasons
            }
        }
    }

    pub fn hidden(&mut self, node: NodeId) -> Vec<Reason> {
        let entry = self.config.model.entry(node);
        [
            self.failing(entry.prompt, None, Tri::M),
            self.failing(entry.visible_if, None, Tri::M),
        ]
        .concat()
    }

    pub fn unmet_dependency(&mut self, id: OptionId) -> Vec<Reason> {
        let state = self.config.state(id);
        let needs = self.easiest(self.config.model.dependencies(id), state.rev_dep);
        [self.selectors(id, state.direct_dep), needs].concat()
    }

    fn modules_are_off(&mut self, place: Option<Place>) -> Vec<Reason> {
        match self.config.model.modules {
            Some(modules) => self.needs(modules, Want::ON, place).into_iter().collect(),
            None => vec![Reason::new(
                Fact::Note("this model has no modules".into()),
                place,
            )],
        }
    }

    fn deeper(&mut self, explain: impl FnOnce(&mut Self) -> Vec<Reason>) -> Vec<Reason> {
        if self.depth >= MAX_DEPTH || self.named.len() >= MAX_FACTS {
            return Vec::new();
        }
        self.depth += 1;
        let reasons = explain(self);
        self.depth -= 1;
        reasons
    }

    /// What keeps a switch below `level`.
    fn raise(&mut self, id: OptionId, level: Tri) -> Vec<Reason> {
        let (config, symbol) = (self.config, self.config.model.symbol(id));
        let level = if config.can_be_module(id) {
            level
        } else {
            Tri::M
        };
        if !symbol.prompts.is_empty() {
            let mut reasons = self.prompt_obstacles(id, level);
            if let (true, Role::Member(choice)) = (reasons.is_empty(), symbol.role) {
                let pick = config.selections[choice.0 as usize].filter(|pick| *pick != id);
                let holder = config.model.choice(choice).symbol;
                reasons.push(match pick.filter(|_| config.state(id).visibility.is_on()) {
                    Some(pick) => Reason::new(Fact::Chosen(pick), config.place(pick)),
                    None => Reason::new(
                        Fact::Note(format!("its choice is {}", config.value(holder))),
                        config.place(holder),
                    ),
                });
            }
            return reasons;
        }
        let mut reasons = if self.depth == 0 {
            self.prompt_obstacles(id, level)
        } else {
            Vec::new()
        };
        let before = reasons.len();
        reasons.extend(self.environment(id));
        reasons.extend(self.idle_defaults(id, level));
        reasons.extend(self.idle_selectors(id, level));
        if reasons.len() == before {
            reasons.push(Reason::new(Fact::NothingSetsIt, config.place(id)));
        }
        reasons
    }

    /// What keeps a switch above `level`.
    fn lower(&mut self, id: OptionId, level: Tri) -> Vec<Reason> {
        let (config, state) = (self.config, self.config.state(id));
        if state.rev_dep > level {
            let mut reasons = self.selectors(id, level);
            if self.depth == 0 && config.has_prompt(id) {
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

    fn hidden_prompt(&mut self, id: OptionId) -> Vec<Reason> {
        if !self.config.has_prompt(id) {
            return if self.depth == 0 {
                self.prompt_obstacles(id, Tri::M)
            } else {
                Vec::new()
            };
        }
        let obstacles = self.prompt_obstacles(id, Tri::M);
        let reason = (!obstacles.is_empty())
            .then(|| Reason::new(Fact::PromptHidden, self.config.place(id)).because(obstacles));
        reason.into_iter().collect()
    }

    fn prompt_obstacles(&mut self, id: OptionId, level: Tri) -> Vec<Reason> {
        let prompts = &self.config.model.symbol(id).prompts;
        if prompts.is_empty() {
            return vec![Reason::new(Fact::NoPrompt, self.config.place(id))];
        }
        self.easiest(prompts.iter().copied(), level)
    }

    /// What fails of the one among several conditions that is nearest to holding.
    fn easiest(&mut self, conditions: impl Iterator<Item = Condition>, level: Tri) -> Vec<Reason> {
        let distance = |condition: &Condition| self.failing_links(*condition, None, level).len();
        let nearest = conditions.min_by_key(distance);
        nearest
            .map(|condition| self.failing(condition, None, level))
            .unwrap_or_default()
    }

    /// Outermost first, as the user would have to turn them on.
    fn failing_links(&self, condition: Condition, until: Condition, level: Tri) -> Vec<&'a Link> {
        let (config, model) = (self.config, &self.config.model);
        let links = model
            .chain(condition)
            .take_while(|link| Some(*link) != until)
            .map(|link| model.link(link));
        let mut failing: Vec<&Link> = links
            .filter(|link| config.evaluate(link.expr) < level)
            .collect();
        failing.reverse();
        failing
    }

    fn failing(&mut self, condition: Condition, until: Condition, level: Tri) -> Vec<Reason> {
        let links = self.failing_links(condition, until, level);
        let mut reasons: Vec<Reason> = links
            .into_iter()
            .flat_map(|link| self.unmet(link.expr, Want::AtLeast(level), link.place))
            .collect();
        reasons.dedup_by(|a, b| a.fact == b.fact && a.because == b.because);
        reasons
    }

    /// Why an expression is not where it is wanted: a list of things that must all change.
    fn unmet(&mut self, id: ExprId, want: Want, place: Place) -> Vec<Reason> {
        let (config, model) = (self.config, &*self.config.model);
        let leaf = |fact| vec![Reason::new(fact, Some(place))];
        match model.expr(id) {
            _ if want.is_met_by(config.evaluate(id)) => Vec::new(),
            Expr::Not(inner) => self.unmet(inner, want.negated(), place),
            Expr::Atom(Atom::Symbol(symbol)) => self.unmet_symbol(symbol, want, place),
            Expr::Probed(_, probe) => leaf(model.probe_fact(probe)),
            Expr::Modular if config.evaluate(id) == Tri::N => self.modules_are_off(Some(place)),
            Expr::Modular => leaf(Fact::Note("can only be a module".into())),
            Expr::Atom(_) => leaf(Fact::NeedsCondition(model.print(id))),
            Expr::Compare(how, left, right) => self.unmet_comparison(
                if want.is_upward() { how } else { how.negated() },
                left,
                right,
                place,
            ),
            Expr::And(..) | Expr::Or(..) => {
                let is_or = matches!(model.expr(id), Expr::Or(..));
                let operands = model.operands(id, is_or);
                if is_or == want.is_upward() {
                    return self.alternatives(&operands, want, place);
                }
                operands
                    .into_iter()
                    .flat_map(|operand| self.unmet(operand, want, place))
                    .collect()
            }
        }
    }

    fn alternatives(&mut self, operands: &[ExprId], want: Want, place: Place) -> Vec<Reason> {
        let outside = self.named.clone();
        let mut ways = Vec::new();
        for operand in operands {
            // Each way must be complete by itself, whatever its neighbours name.
            self.named.clone_from(&outside);
            let way = if operands.len() > 2 * MAX_SIBLINGS {
                self.shallow(*operand, want, place)
            } else {
                self.unmet(*operand, want, place)
            };
            if way.is_empty() {
                self.named = outside;
                return Vec::new();
            }
            ways.push(way);
        }
        self.named = outside;
        let is_hopeless = |way: &Vec<Reason>| {
            way.iter()
                .any(|reason| matches!(reason.fact, Fact::Undefined(_)))
        };
        if !ways.iter().all(is_hopeless) {
            ways.retain(|way| !is_hopeless(way));
        }
        if ways.len() == 1 {
            return ways.remove(0);
        }
        ways.sort_by_key(|way| Reason::line_count(way));
        let grouped = |mut way: Vec<Reason>| {
            if way.len() == 1 {
                way.remove(0)
            } else {
                Reason::new(Fact::AllOf, None).because(way)
            }
        };
        let mut ways: Vec<Reason> = ways.into_iter().map(grouped).collect();
        Reason::abridge(&mut ways, MAX_SIBLINGS);
        vec![Reason::new(Fact::OneOf, Some(place)).because(ways)]
    }

    fn shallow(&mut self, id: ExprId, want: Want, place: Place) -> Vec<Reason> {
        let depth = std::mem::replace(&mut self.depth, MAX_DEPTH);
        let reasons = self.unmet(id, want, place);
        self.depth = depth;
        reasons
    }

    fn unmet_symbol(&mut self, id: OptionId, want: Want, place: Place) -> Vec<Reason> {
        let (config, symbol) = (self.config, self.config.model.symbol(id));
        match (symbol.kind, symbol.role) {
            (None, _) => vec![Reason::new(
                Fact::Undefined(symbol.name.to_string()),
                Some(place),
            )],
            (_, Role::Choice(_)) if !config.state(id).visibility.is_on() => {
                self.prompt_obstacles(id, Tri::M)
            }
            (_, Role::Choice(_)) => {
                vec![Reason::new(
                    Fact::Note(format!("its choice is {}", config.value(id))),
                    Some(place),
                )]
            }
            _ => self.needs(id, want, Some(place)).into_iter().collect(),
        }
    }

    fn needs(&mut self, id: OptionId, want: Want, place: Option<Place>) -> Option<Reason> {
        if !self.named.insert(id) {
            return None;
        }
        let config = self.config;
        let changeable = Tri::ALL
            .into_iter()
            .any(|level| want.is_met_by(level) && config.is_assignable(id, level));
        let wanted = match want {
            Want::AtLeast(Tri::Y) if config.can_be_module(id) => "=y",
            Want::AtLeast(_) => "",
            Want::AtMost(Tri::M) if config.can_be_module(id) => " off or m",
            Want::AtMost(_) => " off",
        };
        let because = match want {
            _ if changeable => Vec::new(),
            Want::AtLeast(level) => self.deeper(|explainer| explainer.raise(id, level)),
            Want::AtMost(level) => self.deeper(|explainer| explainer.lower(id, level)),
        };
        Some(
            Reason::new(
                Fact::Needs {
                    option: id,
                    wanted: wanted.into(),
                    changeable,
                },
                place,
            )
            .because(because),
        )
    }

    fn unmet_comparison(
        &mut self,
        how: Comparison,
        left: Atom,
        right: Atom,
        place: Place,
    ) -> Vec<Reason> {
        let (config, model) = (self.config, &*self.config.model);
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
        let condition = format!(
            "{} {} {}",
            model.print_atom(left),
            how.sign(),
            model.print_atom(right)
        );
        let defined = [left, right]
            .into_iter()
            .filter_map(Atom::symbol)
            .filter(|id| model.symbol(*id).kind.is_some());
        let is = |option| {
            Reason::new(
                Fact::Is {
                    option,
                    changeable: config.is_changeable(option),
                },
                config.place(option),
            )
        };
        vec![
            Reason::new(Fact::NeedsCondition(condition), Some(place))
                .because(defined.map(is).collect()),
        ]
    }

    /// The defaults that would give `level`, and what stops each.
    fn idle_defaults(&mut self, id: OptionId, level: Tri) -> Vec<Reason> {
        let (config, model) = (self.config, &*self.config.model);
        let symbol = model.symbol(id);
        let mut ways: Vec<(&DefaultValue, Vec<Reason>)> = Vec::new();
        for default in symbol.defaults.iter().filter(|_| symbol.variable.is_none()) {
            let is_plainly_off =
                matches!(model.expr(default.value), Expr::Atom(Atom::Tri(tri)) if tri < level);
            if !is_plainly_off {
                let obstacles = self.failing(default.condition, None, level);
                ways.push((
                    default,
                    [
                        obstacles,
                        self.unmet(default.value, Want::AtLeast(level), default.place),
                    ]
                    .concat(),
                ));
            }
            if config.level(default.condition).is_on() {
                if is_plainly_off && default.condition != default.inherited {
                    return self.origin(id);
                }
                break;
            }
        }
        if ways.len() == 1 {
            let (default, obstacles) = ways.remove(0);
            return if obstacles.is_empty() {
                vec![self.default_fact(default)]
            } else {
                obstacles
            };
        }
        let idle = |(default, obstacles): (&DefaultValue, _)| {
            Reason::new(
                Fact::IdleDefault {
                    value: model.print(default.value),
                },
                Some(default.place),
            )
            .because(obstacles)
        };
        let mut reasons: Vec<Reason> = ways
            .into_iter()
            .filter(|(_, obstacles)| !obstacles.is_empty())
            .map(idle)
            .collect();
        Reason::abridge(&mut reasons, MAX_SIBLINGS);
        reasons
    }

    fn idle_selectors(&mut self, id: OptionId, level: Tri) -> Vec<Reason> {
        let (config, symbol) = (self.config, self.config.model.symbol(id));
        let mut reverses: Vec<&ReverseDep> = symbol
            .selected_by
            .iter()
            .chain(&symbol.implied_by)
            .collect();
        reverses.sort_by_key(|reverse| {
            let obstacles = self.failing_links(reverse.condition, None, level).len();
            (obstacles, !config.is_changeable(reverse.source))
        });
        let mut ways = Vec::new();
        for reverse in reverses.iter().take(MAX_SIBLINGS) {
            ways.extend(if config.value(reverse.source).tri() < level {
                self.needs(reverse.source, Want::AtLeast(level), Some(reverse.place))
            } else {
                let is = Fact::Is {
                    option: reverse.source,
                    changeable: false,
                };
                Some(Reason::new(is, Some(reverse.place)).because(self.failing(
                    reverse.condition,
                    None,
                    level,
                )))
            });
        }
        let heading = Reason::new(
            Fact::NotSelected {
                selectors: reverses.len(),
            },
            None,
        );
        if reverses.len() > MAX_SIBLINGS {
            ways.push(Reason::new(Fact::More(reverses.len() - MAX_SIBLINGS), None));
        }
        (!reverses.is_empty())
            .then(|| heading.because(ways))
            .into_iter()
            .collect()
    }

    /// The selects that hold the symbol above `level`, those that the user can undo first.
    fn selectors(&mut self, id: OptionId, level: Tri) -> Vec<Reason> {
        let config = self.config;
        let holds_it = |reverse: &&ReverseDep| {
            config.rev_dep_level(reverse)
                > if config.can_be_module(id) {
                    level
                } else {
                    Tri::N
                }
        };
        let mut active: Vec<&ReverseDep> = config
            .model
            .symbol(id)
            .selected_by
            .iter()
            .filter(holds_it)
            .collect();
        active.dedup_by_key(|reverse| reverse.source);
        let can_release = |selector| {
            config.is_assignable(selector, level) || config.is_assignable(selector, Tri::N)
        };
        active.sort_by_key(|reverse| !can_release(reverse.source));
        let mut reasons = Vec::new();
        for reverse in active {
            let (selector, changeable) = (reverse.source, can_release(reverse.source));
            let is_followed =
                !changeable && reasons.len() <= MAX_SIBLINGS && self.named.insert(selector);
            let because = if is_followed {
                self.deeper(|explainer| explainer.lower(selector, level))
            } else {
                Vec::new()
            };
            reasons.push(
                Reason::new(
                    Fact::SelectedBy {
                        selector,
                        changeable,
                    },
                    Some(reverse.place),
                )
                .because(because),
            );
        }
        Reason::abridge(&mut reasons, MAX_SIBLINGS);
        reasons
    }

    fn environment(&self, id: OptionId) -> Option<Reason> {
        let variable = self.config.model.symbol(id).variable.as_deref()?.to_owned();
        Some(Reason::new(
            Fact::Environment {
                variable,
                value: self.config.value(id).to_string(),
            },
            self.config.place(id),
        ))
    }

    fn default_fact(&self, default: &DefaultValue) -> Reason {
        let model = &*self.config.model;
        let condition =
            model.print_condition(default.condition, default.inherited, &|_| String::new());
        Reason::new(
            Fact::Default {
                value: model.print(default.value),
                condition,
            },
            Some(default.place),
        )
    }

    fn origin(&mut self, id: OptionId) -> Vec<Reason> {
        let (config, model) = (self.config, &*self.config.model);
        let place = config.place(id);
        if let Some(reason) = self.environment(id) {
            return vec![reason];
        }
        vec![match (config.origin(id), config.active_default(id)) {
            (Origin::Input, _) => Reason::new(Fact::Input, place),
            (Origin::Forced(_), _) => return self.selectors(id, Tri::N),
            (Origin::Limited(_), _) => return self.range_fact(id).into_iter().collect(),
            (Origin::Suggested(implier), _) => Reason::new(
                Fact::ImpliedBy {
                    implier,
                    changeable: config.is_changeable(implier),
                },
                config.place(implier),
            ),
            (Origin::Default(place), None) => Reason::new(
                Fact::Note("is the default of its choice".into()),
                Some(place),
            ),
            (Origin::Default(_), Some(default)) => {
                // What would have to change for the default to stop giving its value is also why it gives it.
                let own = model
                    .chain(default.condition)
                    .take_while(|link| Some(*link) != default.inherited);
                let supports: Vec<ExprId> = own
                    .map(|link| model.link(link).expr)
                    .chain([default.value])
                    .collect();
                let because = self.deeper(|explainer| {
                    supports
                        .into_iter()
                        .flat_map(|expr| explainer.support(expr, default.place))
                        .collect()
                });
                self.default_fact(default).because(because)
            }
            _ => match config
                .choice_of(id)
                .and_then(|_| self.raise(id, Tri::Y).pop())
            {
                Some(reason) => reason,
                None => Reason::new(Fact::NothingSetsIt, place),
            },
        }]
    }

    /// The symbols and probes that give an expression its present value.
    fn support(&mut self, id: ExprId, place: Place) -> Vec<Reason> {
        let (config, model) = (self.config, &*self.config.model);
        match model.expr(id) {
            Expr::Probed(_, probe) => vec![Reason::new(model.probe_fact(probe), Some(place))],
            Expr::Not(inner) => self.support(inner, place),
            Expr::And(left, right) | Expr::Or(left, right) => {
                let deciding = [left, right]
                    .into_iter()
                    .filter(|side| config.evaluate(*side) == config.evaluate(id));
                deciding
                    .flat_map(|side| self.support(side, place))
                    .collect()
            }
            _ => {
                let fresh: Vec<OptionId> = model
                    .symbols_in(id)
                    .into_iter()
                    .filter(|id| model.symbol(*id).kind.is_some() && self.named.insert(*id))
                    .collect();
                let is = |option| {
                    let changeable = config.is_changeable(option);
                    let because = match config.origin(option) {
                        _ if changeable => Vec::new(),
                        Origin::Unset
                            if config.has_prompt(option) && config.choice_of(option).is_none() =>
                        {
                            self.deeper(|explainer| explainer.hidden_prompt(option))
                        }
                        _ => self.deeper(|explainer| explainer.origin(option)),
                    };
                    Reason::new(Fact::Is { option, changeable }, config.place(option))
                        .because(because)
                };
                fresh.into_iter().map(is).collect()
            }
        }
    }

    fn range_fact(&self, id: OptionId) -> Option<Reason> {
        let (range, (low, high)) = (self.config.active_range(id)?, self.config.range(id)?);
        let condition =
            self.config
                .model
                .print_condition(range.condition, range.inherited, &|_| String::new());
        Some(Reason::new(
            Fact::Range {
                low: low.to_string(),
                high: high.to_string(),
                condition,
            },
            Some(range.place),
        ))
    }

    fn range_obstacles(&mut self, id: OptionId, wanted: &Value) -> Vec<Reason> {
        let (config, model) = (self.config, &*self.config.model);
        let (Some(active), Some(nearest)) =
            (config.active_range(id), config.nearest_bound(id, wanted))
        else {
            return Vec::new();
        };
        let crossed = active
            .bounds
            .into_iter()
            .filter(|bound| config.atom_as_text(*bound) == nearest);
        let mut because = Vec::new();
        for bound in crossed
            .filter_map(Atom::symbol)
            .filter(|bound| model.symbol(*bound).kind.is_some())
        {
            let is = Fact::Is {
                option: bound,
                changeable: config.is_changeable(bound),
            };
            because.push(
                Reason::new(is, config.place(bound))
                    .because(self.deeper(|explainer| explainer.origin(bound))),
            );
        }
        let mut reasons: Vec<Reason> = self
            .range_fact(id)
            .map(|reason| reason.because(because))
            .into_iter()
            .collect();
        let number = super::model::number::for_range(config.kind(id), wanted.as_str());
        for range in model
            .symbol(id)
            .ranges
            .iter()
            .filter(|range| !config.level(range.condition).is_on())
        {
            if let (Some(low), Some(high)) =
                (config.bound(id, range, 0), config.bound(id, range, 1))
                && (low.number..=high.number).contains(&number)
            {
                let idle = Fact::IdleRange {
                    low: low.value.to_string(),
                    high: high.value.to_string(),
                };
                reasons.push(Reason::new(idle, Some(range.place)).because(self.failing(
                    range.condition,
                    range.inherited,
                    Tri::M,
                )));
            }
        }
        reasons
    }
}

impl super::model::Model {
    pub fn probe_fact(&self, index: u32) -> Fact {
        let probe = &self.probes[index as usize];
        // The kernel wraps each test so that it prints y or n; the reader wants the test.
        let wrapped = probe
            .command
            .strip_prefix("{ ")
            .and_then(|rest| rest.rsplit_once("; } >/dev/null"));
        let command = wrapped.map_or(&*probe.command, |(test, _)| test);
        let command = command
            .split_once("mkdir .tmp_$$; ")
            .map_or(command, |(_, test)| test);
        let tree = self
            .environment
            .iter()
            .find(|(name, tree)| name == "srctree" && tree.len() > 1);
        let command = tree.map_or(command.into(), |(_, tree)| {
            command.replace(&format!("{tree}/"), "")
        });
        Fact::Probe {
            command,
            answer: probe.answer.clone(),
        }
    }
}
