//! What a model declares. No answer here depends on the configuration.

use crate::model::{Goal, Kind, NodeId, OptionId, Tree, Value};
use crate::source::Sources;

pub trait Schema {
    /// The menus.
    fn tree(&self) -> &Tree;
    /// The files that the model was read from.
    fn sources(&self) -> &Sources;
    /// Every named option, in the order of the menus.
    fn options(&self) -> &[OptionId];
    /// Takes the name with or without the saved file's prefix.
    fn find(&self, name: &str) -> Option<OptionId>;
    fn name(&self, option: OptionId) -> &str;
    fn kind(&self, option: OptionId) -> Kind;
    /// Where the option is defined. There may be several places.
    fn nodes(&self, option: OptionId) -> &[NodeId];
    /// A node's help, without its margin.
    fn help(&self, node: NodeId) -> Option<String>;
    /// A value as the user typed it, or what is wrong with it.
    fn parse_value(&self, option: OptionId, text: &str) -> Result<Value, String>;
    /// A value as the saved file spells it.
    fn spell(&self, option: OptionId, value: &Value) -> String;

    /// The name without the saved file's prefix, such as `CONFIG_`.
    fn bare_name<'n>(&self, name: &'n str) -> &'n str {
        name
    }

    /// Where to get an option that this model lacks.
    fn hint_for_unknown(&self, _name: &str) -> Option<String> {
        None
    }

    /// The choice that the option is a member of.
    fn choice_of(&self, _: OptionId) -> Option<OptionId> {
        None
    }

    /// Whether at most one of the two may be on, although they are in no choice.
    fn are_alternatives(&self, _: OptionId, _: OptionId) -> bool {
        false
    }

    /// Whether the value is only the solver's stand-in for "any other text".
    fn is_made_up(&self, _: &Goal) -> bool {
        false
    }

    /// What else a programmer would look up about the option, each under a heading.
    fn references(&self, _: OptionId) -> Vec<(&'static str, String)> {
        Vec::new()
    }

    /// The values that the model names for an option that is typed in.
    fn listed_values(&self, _: OptionId) -> Vec<Value> {
        Vec::new()
    }

    fn has_prompt(&self, option: OptionId) -> bool {
        let mut nodes = self.nodes(option).iter();
        nodes.any(|node| self.tree()[*node].prompt.is_some())
    }

    /// `NAME=value`.
    fn assignment(&self, goal: &Goal) -> String {
        let value = self.spell(goal.option, &goal.value);
        format!("{}={value}", self.name(goal.option))
    }
}
