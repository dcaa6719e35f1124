//! Values, where they come from, and changing them.

use super::config::Config;
use crate::cdl::eval::{Lookahead, Source};
use crate::cdl::model::{Facet, id_of, option_of};
use crate::cdl::syntax::entity::{Class, Flavor};
use crate::cdl::syntax::expr::LegalValue;
use crate::model::{Change, Edit, Evaluation, Goal, NodeId, OptionId, Origin, Value};

impl Evaluation for Config {
    fn value(&self, option: OptionId) -> &Value {
        let (id, facet) = Facet::split(option);
        &self.state.slots[id].values[facet as usize]
    }

    fn input(&self, option: OptionId) -> Option<&Value> {
        self.state.slots[id_of(option)].input.as_ref()
    }

    fn origin(&self, option: OptionId) -> Origin {
        let id = id_of(option);
        let (entity, slot) = (self.model().entity(id), &self.state.slots[id]);
        match (entity.class, slot.overrides.source, &entity.default) {
            _ if !slot.is_active => Origin::Unset,
            (Class::Package, ..) => Origin::Part,
            (Class::Interface, ..) => Origin::Fixed("interface"),
            _ if entity.flavor == Flavor::None => Origin::Heading,
            _ if entity.is_calculated => Origin::Fixed("calculated"),
            (_, Some(Source::Inferred), _) => Origin::Inferred,
            (_, Some(_), _) => Origin::Input,
            (_, None, Some(default)) => Origin::Default(default.place),
            (_, None, None) => Origin::Unset,
        }
    }

    fn is_visible(&self, node: NodeId) -> bool {
        let option = self.model().tree[node].option;
        option.is_none_or(|option| self.state.slots[id_of(option)].is_active)
    }

    fn allows(&self, option: OptionId, value: &Value) -> bool {
        self.lookahead
            .allows(&self.state, &Goal::new(option, value.clone()))
    }

    fn is_changeable(&self, option: OptionId) -> bool {
        self.lookahead.is_changeable(&self.state, id_of(option))
    }

    fn range(&self, option: OptionId) -> Option<(Value, Value)> {
        let [LegalValue::Range(low, high)] = self.model().entity(id_of(option)).legal_list() else {
            return None;
        };
        let (low, high) = (
            low.evaluate(&self.state).ok()?,
            high.evaluate(&self.state).ok()?,
        );
        Some((Value::text(&low.text()), Value::text(&high.text())))
    }

    fn apply(&mut self, edits: &[Edit]) -> Vec<Change> {
        self.step(|state| state.edit(edits))
    }

    fn undo(&mut self) -> Vec<Change> {
        self.lookahead = Lookahead::default();
        match self.steps.pop() {
            Some(mark) => self.state.rewind(mark),
            None => Vec::new(),
        }
    }

    fn conflicts(&self) -> Vec<OptionId> {
        let conflicts = self.state.conflicts.iter();
        let mut options: Vec<OptionId> = conflicts.map(|each| option_of(each.id)).collect();
        options.dedup();
        options
    }
}
