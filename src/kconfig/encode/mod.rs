//! Kconfig as a circuit from the user's inputs to the final values.
//!
//! Each function here is the twin of one in `eval`, over literals. Property tests hold the two
//! together.

mod choices;
mod cite;
mod level;
mod pools;
mod selects;
mod text;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Config;
use super::model::expr::{Atom, Expr, ExprId};
use super::model::{ChoiceId, Condition, LinkId, Model, ReverseDep, Role};
use crate::model::{Evaluation, Goal, NodeId, OptionId, Schema, Tri, Value};
use crate::solver::{
    Cases, Citation, Encodable, Encoder, Formula, InputVars, Lit, Need, Rule, UnsafeSelect,
};
use level::Level;
use pools::Pool;

struct Circuit<'a> {
    config: &'a Config,
    model: &'a Model,
    goals: &'a [Goal],
    mentioned: &'a [Goal],
    links: FxHashMap<LinkId, Level>,
    /// For each choice, which member it picks.
    selections: FxHashMap<ChoiceId, FxHashMap<OptionId, Lit>>,
    pools: FxHashMap<u32, Rc<Pool>>,
}

/// A switch's input: whether there is one, and which.
#[derive(Clone, Copy)]
struct Input {
    is_set: Lit,
    level: Level,
}

/// A run of these stands for any string that the model does not name.
pub const FILLER: char = 'x';

impl Encodable for Config {
    fn duplicate(&self) -> Box<dyn Encodable> {
        Box::new(self.without_history())
    }

    fn encoder<'a>(&'a self, goals: &'a [Goal], mentioned: &'a [Goal]) -> Box<dyn Encoder + 'a> {
        let (links, selections, pools) = Default::default();
        Box::new(Circuit {
            config: self,
            model: &self.model,
            goals,
            mentioned,
            links,
            selections,
            pools,
        })
    }

    fn members_by_preference(&self, choice: OptionId) -> Vec<OptionId> {
        let Role::Choice(choice) = self.model.symbol(choice).role else {
            return Vec::new();
        };
        let defaults = self.model.default_members(choice);
        let active = defaults.filter(|(_, condition)| self.level(*condition).is_on());
        let members = self.model.choice(choice).members.iter().copied();
        active.map(|(member, _)| member).chain(members).collect()
    }

    fn needs(&self, goals: &[OptionId], turned_on: &FxHashSet<OptionId>) -> Vec<Need> {
        super::needs::needs(self, goals, turned_on)
    }

    fn unsafe_selects(&self) -> Vec<UnsafeSelect> {
        self.model.doubtful_selects()
    }
}

impl Encoder for Circuit<'_> {
    fn cases(&mut self, formula: &mut Formula, option: OptionId) -> Cases {
        formula
            .declared(option)
            .unwrap_or_else(|| match self.config.kind(option) {
                kind if kind.is_switch() => formula.declare_switch(option, kind),
                _ => formula.declare_values(option, &self.pool(option).values),
            })
    }

    fn define(&mut self, formula: &mut Formula, option: OptionId) {
        if self.model.symbol(option).is_text() {
            return self.define_text(formula, option);
        }
        let (declared, computed) = (self.symbol(formula, option), self.switch(formula, option));
        formula.equate(Rule::Definition(option), declared.on, computed.on);
        if declared.on != declared.full {
            formula.equate(Rule::Definition(option), declared.full, computed.full);
        }
    }

    fn visible(&mut self, formula: &mut Formula, node: NodeId) -> Lit {
        let (entry, tree) = (self.model.entry(node), &self.model.tree);
        let level = match tree[node].option {
            _ if tree[node].prompt.is_none() => return Lit::FALSE,
            Some(option) => self.prompt_level(formula, option, entry.prompt),
            None => self.condition(formula, entry.prompt),
        };
        let own = self.condition(formula, entry.visible_if);
        formula.and([level.on, own.on])
    }

    fn conflict(&mut self, formula: &mut Formula, option: OptionId) -> Lit {
        if self.model.dialect.weak_selects {
            return Lit::FALSE;
        }
        let selected = self.strongest(formula, option, &self.model.symbol(option).selected_by, 0);
        selected.exceeds(self.direct_dep(formula, option), formula)
    }

    fn unsafe_select(&mut self, formula: &mut Formula, unsafe_select: UnsafeSelect) -> Lit {
        let selects: Vec<ReverseDep> = self.model.selects(unsafe_select).copied().collect();
        self.strongest(formula, unsafe_select.target, &selects, 0)
            .exceeds(self.direct_dep(formula, unsafe_select.target), formula)
    }

    fn cite(&self, option: OptionId, rules: &FxHashSet<Rule>) -> Vec<Citation> {
        cite::Citer {
            config: self.config,
            rules,
        }
        .symbol(option)
    }

    fn cite_visibility(&self, node: NodeId, rules: &FxHashSet<Rule>) -> Vec<Citation> {
        cite::Citer {
            config: self.config,
            rules,
        }
        .node(node)
    }
}

impl Circuit<'_> {
    fn symbol(&mut self, formula: &mut Formula, id: OptionId) -> Level {
        if !self.model.symbol(id).is_switch() {
            return Level::N;
        }
        let cases = self.cases(formula, id);
        Level {
            on: !cases.is(&Value::N),
            full: cases.is(&Value::Y),
        }
    }

    fn expression(&mut self, formula: &mut Formula, id: ExprId) -> Level {
        match self.model.expr(id) {
            Expr::Atom(atom) | Expr::Probed(atom, _) => match atom {
                Atom::Tri(tri) => tri.into(),
                Atom::Symbol(symbol) => self.symbol(formula, symbol),
                Atom::Constant(_) => Level::N,
            },
            Expr::Modular => Level {
                on: self
                    .model
                    .modules
                    .map_or(Lit::FALSE, |modules| self.symbol(formula, modules).on),
                full: Lit::FALSE,
            },
            Expr::Not(inner) => !self.expression(formula, inner),
            // What is constant is no dependency, and following it could lead round in a circle.
            Expr::And(..) | Expr::Or(..) if self.model.constant_truth(id).is_some() => {
                self.config.evaluate(id).into()
            }
            Expr::And(left, right) => Level::least(
                [
                    self.expression(formula, left),
                    self.expression(formula, right),
                ],
                formula,
            ),
            Expr::Or(left, right) => Level::most(
                [
                    self.expression(formula, left),
                    self.expression(formula, right),
                ],
                formula,
            ),
            Expr::Compare(how, left, right) => {
                Level::of_bool(self.comparison(formula, how, left, right))
            }
        }
    }

    fn condition(&mut self, formula: &mut Formula, condition: Condition) -> Level {
        let model = self.model;
        let missing: Vec<LinkId> = model
            .chain(condition)
            .take_while(|link| !self.links.contains_key(link))
            .collect();
        for id in missing.into_iter().rev() {
            let link = model.link(id);
            let rest = link.rest.map_or(Level::Y, |rest| self.links[&rest]);
            let own = if rest == Level::N {
                rest
            } else {
                self.expression(formula, link.expr)
                    .under(Rule::Condition(id.0), formula)
            };
            self.links.insert(id, Level::least([own, rest], formula));
        }
        condition.map_or(Level::Y, |link| self.links[&link])
    }

    fn can_be_module(&mut self, formula: &mut Formula, id: OptionId) -> Lit {
        let modules = self
            .config
            .modules_for(id)
            .filter(|_| self.model.symbol(id).is_tristate());
        modules.map_or(Lit::FALSE, |modules| self.symbol(formula, modules).on)
    }

    fn rounded(&mut self, formula: &mut Formula, id: OptionId, level: Level) -> Level {
        if level.on == level.full {
            return level;
        }
        let may_be_module = self.can_be_module(formula, id);
        Level {
            on: level.on,
            full: formula.choose(may_be_module, level.full, level.on),
        }
    }

    fn visibility(&mut self, formula: &mut Formula, id: OptionId) -> Level {
        let symbol = self.model.symbol(id);
        let prompts: Vec<Level> = symbol
            .prompts
            .iter()
            .map(|prompt| self.prompt_level(formula, id, *prompt))
            .collect();
        let best = Level::most(prompts, formula);
        if symbol.transitional {
            Level::Y
        } else {
            self.rounded(formula, id, best)
        }
    }

    fn direct_dep(&mut self, formula: &mut Formula, id: OptionId) -> Level {
        let each: Vec<Level> = self
            .model
            .dependencies(id)
            .map(|depends| self.condition(formula, depends))
            .collect();
        let best = if each.is_empty() {
            Level::Y
        } else {
            Level::most(each, formula)
        };
        self.rounded(formula, id, best)
    }

    /// The selects or implies are numbered from `first_rule`, for proofs to cite.
    fn strongest(
        &mut self,
        formula: &mut Formula,
        id: OptionId,
        reverses: &[ReverseDep],
        first_rule: u32,
    ) -> Level {
        let mut strengths = Vec::new();
        for (reverse, number) in reverses.iter().zip(first_rule..) {
            let parts = [
                self.symbol(formula, reverse.source),
                self.condition(formula, reverse.condition),
            ];
            strengths.push(Level::least(parts, formula).under(Rule::Property(id, number), formula));
        }
        let best = Level::most(strengths, formula);
        self.rounded(formula, id, best)
    }

    /// For each default, that it is the one in force.
    fn active_defaults(&mut self, formula: &mut Formula, id: OptionId) -> (Vec<Lit>, Lit) {
        let is_admitted = !self.shut_out(formula, id);
        let defaults = self
            .model
            .symbol(id)
            .defaults
            .iter()
            .filter(|_| !matches!(self.model.symbol(id).role, Role::Choice(_)));
        let mut conditions = Vec::new();
        for default in defaults {
            let holds = self.condition(formula, default.condition).on;
            conditions.push(formula.and([holds, is_admitted]));
        }
        formula.first_of(&conditions)
    }

    fn default_level(&mut self, formula: &mut Formula, id: OptionId) -> Level {
        let mut levels = Vec::new();
        for (default, is_active) in self
            .model
            .symbol(id)
            .defaults
            .iter()
            .zip(self.active_defaults(formula, id).0)
        {
            let cap = if self.model.dialect.early_defaults {
                Level::Y
            } else {
                self.condition(formula, default.condition)
            };
            if is_active != Lit::FALSE {
                levels.push(Level::least(
                    [
                        Level::of_bool(is_active),
                        cap,
                        self.expression(formula, default.value),
                    ],
                    formula,
                ));
            }
        }
        Level::most(levels, formula)
    }

    fn input_vars(&mut self, formula: &mut Formula, id: OptionId) -> Rc<InputVars> {
        let symbol = self.model.symbol(id);
        let present = self.config.value(id).tri();
        let mut levels: Vec<Tri> = match symbol.role {
            _ if symbol.transitional => return formula.input_vars(id, &[], 3),
            Role::Member(choice) if !self.has_modes(choice) => vec![Tri::Y],
            _ => self.config.kind(id).levels().to_vec(),
        };
        levels.sort_by_key(|level| (*level as i8 - present as i8).abs());
        // Having no input is another thing than any input only where a default can exceed the visibility.
        let may_reset = symbol.is_tristate()
            && self.config.user_value(id).is_some()
            && !(symbol.defaults.is_empty() && symbol.implied_by.is_empty());
        formula.input_vars(
            id,
            &levels.into_iter().map(Value::Tri).collect::<Vec<_>>(),
            may_reset.into(),
        )
    }

    fn input(&mut self, formula: &mut Formula, id: OptionId) -> Input {
        let symbol = self.model.symbol(id);
        match symbol.role {
            Role::Choice(choice) => return self.choice_input(formula, choice),
            _ if symbol.prompts.is_empty() && !symbol.transitional => {
                return Input {
                    is_set: Lit::FALSE,
                    level: Level::N,
                };
            }
            _ => {}
        }
        let (vars, present) = (
            self.input_vars(formula, id),
            self.config.user_value(id).map(Value::tri),
        );
        let mut lines: Vec<(Tri, Lit)> = vars
            .settings
            .iter()
            .map(|(value, lit)| (value.tri(), *lit))
            .collect();
        lines.extend(present.map(|level| (level, vars.unchanged)));
        lines.extend(
            Tri::ALL
                .into_iter()
                .zip(vars.unoffered.iter().copied())
                .filter(|_| symbol.transitional),
        );
        let mut at_least = |least| {
            formula.or(lines
                .iter()
                .filter(|(level, _)| *level >= least)
                .map(|(_, lit)| *lit))
        };
        let level = Level {
            on: at_least(Tri::M),
            full: at_least(Tri::Y),
        };
        let always_set = present.is_some() && vars.unoffered.is_empty();
        Input {
            is_set: if always_set {
                Lit::TRUE
            } else {
                at_least(Tri::N)
            },
            level,
        }
    }

    fn switch(&mut self, formula: &mut Formula, id: OptionId) -> Level {
        let (symbol, dialect) = (self.model.symbol(id), &self.model.dialect);
        let visible = self.visibility(formula, id);
        let (mut selected, mut implied) = (Level::N, Level::N);
        match symbol.role {
            Role::Plain if !symbol.transitional => {
                selected = self.strongest(formula, id, &symbol.selected_by, 0);
                implied = self.strongest(
                    formula,
                    id,
                    &symbol.implied_by,
                    symbol.selected_by.len() as u32,
                );
            }
            Role::Choice(choice) if !self.model.choice(choice).optional => {
                selected = Level {
                    on: visible.on,
                    full: Lit::FALSE,
                }
            }
            _ => {}
        }
        let input = self.input(formula, id);
        let mut default = self.default_level(formula, id);
        if dialect.early_defaults {
            let is_reached = formula.or([visible.on, selected.on]);
            let capped = Level::least(
                [
                    Level::choose(input.is_set, input.level, default, formula),
                    visible,
                ],
                formula,
            );
            default = Level::choose(is_reached, capped, default, formula);
        } else if implied != Level::N {
            let allowed = self.direct_dep(formula, id);
            if dialect.strong_imply {
                implied = Level::least([implied, Level::of_bool(allowed.on)], formula);
            }
            let suggested = Level::most([default, implied], formula);
            let capped = if dialect.strong_imply {
                suggested
            } else {
                Level::least([suggested, allowed], formula)
            };
            default = Level::choose(implied.on, capped, default, formula);
        }
        let (applies_user_value, asked) = (
            formula.and([visible.on, input.is_set]),
            Level::least([input.level, visible], formula),
        );
        let mut level = Level::most(
            [
                Level::choose(applies_user_value, asked, default, formula),
                selected,
            ],
            formula,
        );
        if dialect.strong_imply {
            level.full = formula.choose(implied.full, level.on, level.full);
        }
        if dialect.weak_selects && selected != Level::N {
            let is_allowed = self.direct_dep(formula, id).on;
            let stands = formula.or([is_allowed, !selected.on]);
            level = Level::least([level, Level::of_bool(stands)], formula);
        }
        let level = self.rounded(formula, id, level);
        // This follows from the above, but lets the solver go from an option to its dependencies without search.
        let mut sources = vec![!level.on, visible.on, selected.on, implied.on];
        sources.extend(
            symbol
                .defaults
                .iter()
                .map(|default| self.condition(formula, default.condition).on),
        );
        formula.clause(&sources);
        let Role::Member(choice) = symbol.role else {
            return level;
        };
        let is_picked = self.selection(formula, choice, id);
        Level::choose(visible.full, Level::of_bool(is_picked), level, formula)
    }
}
