//! Answering every open question at once: `--allyesconfig`, `--randconfig` and their kin.

use fastrand::Rng;

use crate::kconfig::Config;
use crate::kconfig::eval::state::{UserChoice, UserValue};
use crate::kconfig::model::{ChoiceId, Role};
use crate::model::{OptionId, Storage, Tri, Value};

pub enum Fill {
    Defaults,
    All(Tri),
    Random(Rng, Odds),
}

/// In percent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Odds {
    bool_on: u8,
    built_in: u8,
    module: u8,
}

impl Odds {
    /// `KCONFIG_PROBABILITY`: nothing, `N`, `Y:M` or `BOOL:Y:M`.
    pub fn parse(text: &str) -> Option<Odds> {
        let mut percentages = Vec::new();
        if !text.is_empty() {
            for part in text.split(':') {
                percentages.push(part.parse().ok().filter(|n: &u8| *n <= 100)?);
            }
        }
        let (bool_on, built_in, module) = match percentages[..] {
            [] => (50, 33, 33),
            [on] => (on, on - on / 2, on / 2),
            [built_in, module] => (built_in + module, built_in, module),
            [bool_on, built_in, module] => (bool_on, built_in, module),
            _ => return None,
        };
        (built_in + module <= 100).then_some(Odds {
            bool_on,
            built_in,
            module,
        })
    }

    fn draw(self, rng: &mut Rng, is_tristate: bool) -> Tri {
        match rng.u8(..100) {
            roll if !is_tristate => (roll < self.bool_on).into(),
            roll if roll < self.built_in => Tri::Y,
            roll if roll < self.built_in + self.module => Tri::M,
            _ => Tri::N,
        }
    }
}

impl Config {
    /// Gives a user value to each switch that has none yet.
    pub fn fill(&mut self, mut fill: Fill) {
        let model = self.model.clone();
        for id in model.symbol_ids() {
            let symbol = model.symbol(id);
            if !symbol.is_switch() || symbol.prompts.is_empty() {
                continue;
            }
            let level = match &mut fill {
                Fill::Defaults => None,
                Fill::All(Tri::N) if symbol.on_in_allnoconfig => Some(Tri::Y),
                Fill::All(level) => Some(*level),
                Fill::Random(rng, odds) => Some(odds.draw(rng, symbol.is_tristate())),
            };
            match (symbol.role, &mut fill) {
                (Role::Choice(choice), Fill::Random(rng, _)) => {
                    self.draw_choice(choice, level.unwrap_or_default(), rng)
                }
                (Role::Choice(choice), _) if self.user_value(id).is_none() => {
                    let old = self.user_choices[choice.index()];
                    let new = UserChoice {
                        is_set: true,
                        mode: level.unwrap_or(old.mode),
                        ..old
                    };
                    self.set_user_choice(choice, new);
                }
                (Role::Member(_), _) if !model.dialect.modal_choices => {}
                _ if self.user_value(id).is_none() && level.is_some() => {
                    self.set_user_value(id, level.map(Value::Tri))
                }
                _ => {}
            }
        }
        self.recompute();
    }

    /// `--yes2modconfig` and its kin.
    pub fn rewrite_tristates(&mut self, from: Tri, to: Tri) {
        for id in self.model.symbol_ids() {
            match self.model.symbol(id).role {
                _ if !self.can_be_module(id) => {}
                Role::Choice(choice) => {
                    let old = self.user_choices[choice.index()];
                    if old.mode == from {
                        self.set_user_choice(choice, UserChoice { mode: to, ..old });
                    }
                }
                Role::Member(_) if self.state(id).visibility == Tri::Y => {}
                _ if self.user_value(id) == Some(&Value::Tri(from)) => {
                    self.set_user_value(id, Some(Value::Tri(to)));
                }
                _ => {}
            }
        }
        self.recompute_keeping_hidden_members();
    }

    /// Makes the configuration one that reading its own file does not change.
    pub fn reload_until_stable(&mut self) {
        const MAX_ROUNDS: usize = 10;
        let mut text = String::new();
        for _ in 0..MAX_ROUNDS {
            let before = std::mem::replace(&mut text, self.full_text());
            if before == text {
                break;
            }
            self.load(&self.read("", &text).requests);
        }
    }

    fn draw_choice(&mut self, choice: ChoiceId, mode: Tri, rng: &mut Rng) {
        let members = self.model.choice(choice).members.iter().copied();
        let mut open: Vec<OptionId> = members
            .filter(|member| self.user_value(*member).is_none())
            .collect();
        rng.shuffle(&mut open);
        if !self.model.dialect.modal_choices {
            // All ask for y in a random order, below any from the file: the first visible one wins.
            for (member, order) in open.into_iter().zip(0..) {
                self.user_values[member.index()] = UserValue {
                    value: Some(Value::Y),
                    order,
                    is_old_default: false,
                };
            }
            self.schedule_everything();
        } else if !self.user_choices[choice.index()].mode.is_on() {
            let new = UserChoice {
                is_set: true,
                mode,
                selection: open.pop(),
            };
            self.set_user_choice(choice, new);
        }
    }
}
