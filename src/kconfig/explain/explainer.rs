//! The questions that can be asked, and the bounds on the walk that answers them.

use rustc_hash::FxHashSet;

use crate::kconfig::Config;
use crate::model::{Evaluation, Fact, Kind, NodeId, OptionId, Reason, Schema, Tri, Value};

const MAX_DEPTH: usize = 8;
const MAX_FACTS: usize = 300;
const MAX_LINES: usize = 10;
pub(super) const MAX_SIBLINGS: usize = 3;

pub struct Explainer<'a> {
    pub(super) config: &'a Config,
    /// Options already named as a cause, which need not be named again.
    pub(super) named: FxHashSet<OptionId>,
    depth: usize,
}

/// The side of a level on which something has to be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Want {
    AtLeast(Tri),
    AtMost(Tri),
}

impl Want {
    pub const ON: Want = Want::AtLeast(Tri::M);
    pub const OFF: Want = Want::AtMost(Tri::N);

    pub fn is_met_by(self, level: Tri) -> bool {
        match self {
            Want::AtLeast(least) => level >= least,
            Want::AtMost(most) => level <= most,
        }
    }

    pub fn negated(self) -> Want {
        match self {
            Want::AtLeast(least) => Want::AtMost(!least),
            Want::AtMost(most) => Want::AtLeast(!most),
        }
    }

    pub fn is_upward(self) -> bool {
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
        let (config, state) = (self.config, self.config.state(id));
        if config.is_changeable(id) && !state.rev_dep.is_on() {
            let mut reasons = self.origin(id);
            if state.visibility == Tri::M {
                reasons.extend(self.raise(id, Tri::Y));
            }
            reasons.extend(self.conditional_selects(id));
            return reasons;
        }
        match config.value(id) {
            Value::Tri(Tri::N) => self.raise(id, Tri::M),
            Value::Tri(_) => self.lower(id, Tri::N),
            _ => [self.origin(id), self.prompt_obstacles(id, Tri::M)].concat(),
        }
    }

    /// What stands in the way of a value that the option does not have.
    pub fn obstacles(&mut self, id: OptionId, wanted: &Value) -> Vec<Reason> {
        let config = self.config;
        let Value::Tri(level) = *wanted else {
            return self.text_obstacles(id, wanted);
        };
        if level == Tri::M && config.kind(id) == Kind::Bool {
            return vec![Reason::new(Fact::NotAModule, config.place(id))];
        }
        let mut reasons = if level > config.value(id).tri() {
            self.raise(id, level)
        } else {
            self.lower(id, level)
        };
        if level == Tri::M && !config.can_be_module(id) {
            reasons.extend(self.modules_are_off(config.place(id)));
        }
        reasons
    }

    pub fn hidden(&mut self, node: NodeId) -> Vec<Reason> {
        let entry = self.config.model.entry(node);
        let mut reasons = self.failing(entry.prompt, None, Tri::M);
        reasons.extend(self.failing(entry.visible_if, None, Tri::M));
        reasons
    }

    pub fn unmet_dependency(&mut self, id: OptionId) -> Vec<Reason> {
        let state = self.config.state(id);
        let needs = self.easiest(self.config.model.dependencies(id), state.rev_dep);
        [self.selectors(id, state.direct_dep), needs].concat()
    }

    /// Whether the walk is still at the option that was asked about.
    pub(super) fn is_at_subject(&self) -> bool {
        self.depth == 0
    }

    /// The causes of a cause, unless the walk has gone far enough.
    pub(super) fn deeper(&mut self, explain: impl FnOnce(&mut Self) -> Vec<Reason>) -> Vec<Reason> {
        if self.depth >= MAX_DEPTH || self.named.len() >= MAX_FACTS {
            return Vec::new();
        }
        self.depth += 1;
        let reasons = explain(self);
        self.depth -= 1;
        reasons
    }

    /// Explains without following any cause.
    pub(super) fn shallow(
        &mut self,
        explain: impl FnOnce(&mut Self) -> Vec<Reason>,
    ) -> Vec<Reason> {
        let depth = std::mem::replace(&mut self.depth, MAX_DEPTH);
        let reasons = explain(self);
        self.depth = depth;
        reasons
    }

    /// "NAME is y", where it is defined.
    pub(super) fn value_fact(&self, option: OptionId) -> Reason {
        let changeable = self.config.is_changeable(option);
        Reason::new(Fact::Is { option, changeable }, self.config.place(option))
    }
}
