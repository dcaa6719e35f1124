//! Names, kinds and help, and how values are typed and shown.

use super::config::Config;
use crate::cdl::build::defined_macros;
use crate::cdl::model::{id_of, option_of};
use crate::cdl::syntax::entity::{Class, Flavor, Id};
use crate::cdl::syntax::expr::{Binary, Expr, LegalValue};
use crate::model::{Fact, Kind, NodeId, OptionId, Schema, Tree, Value, parse_truth};
use crate::source::{Sources, single_spaced};

impl Schema for Config {
    fn tree(&self) -> &Tree {
        &self.model().tree
    }

    fn sources(&self) -> &Sources {
        &self.model().definitions.sources
    }

    fn options(&self) -> &[OptionId] {
        &self.model().options
    }

    fn find(&self, name: &str) -> Option<OptionId> {
        self.model().find(name).map(option_of)
    }

    fn hint_for_unknown(&self, name: &str) -> Option<String> {
        match self.model().absence_by_name(name)?.fact {
            Fact::Absent { parts, .. } => Some(format!(
                "it comes with the package {}, which `yconfig set --fix` adds with all that it needs",
                parts.first()?
            )),
            Fact::Note(lack_of_hardware) => Some(lack_of_hardware),
            _ => None,
        }
    }

    fn name(&self, option: OptionId) -> &str {
        &self.model().entity(id_of(option)).name
    }

    fn kind(&self, option: OptionId) -> Kind {
        let entity = self.model().entity(id_of(option));
        match entity.flavor {
            Flavor::Data => Kind::Data,
            Flavor::BoolData if entity.class != Class::Package => Kind::BoolData,
            _ => Kind::Bool,
        }
    }

    fn nodes(&self, option: OptionId) -> &[NodeId] {
        std::slice::from_ref(&self.model().links[id_of(option)].node)
    }

    fn help(&self, node: NodeId) -> Option<String> {
        let entity = self.model().entity(id_of(self.tree()[node].option?));
        let lines = entity.description.as_ref()?.trim().lines();
        Some(lines.map(|line| single_spaced(line) + "\n").collect())
    }

    /// CDL has no choices. It has interfaces that allow one implementer.
    fn are_alternatives(&self, one: OptionId, other: OptionId) -> bool {
        let model = self.model();
        let interfaces = model.entity(id_of(one)).implements.iter();
        let mut interfaces = interfaces.filter_map(|name| model.find(name));
        interfaces
            .any(|id| model.links[id].implementers.contains(&id_of(other)) && self.allows_one(id))
    }

    fn references(&self, option: OptionId) -> Vec<(&'static str, String)> {
        let (model, id) = (self.model(), id_of(option));
        let mut references = Vec::new();
        for (symbol, header) in defined_macros(model, id) {
            references.push(("Defines", format!("{symbol} in <pkgconf/{header}>")));
        }
        let mut documented = std::iter::once(id).chain(model.ancestors(id));
        if let Some((owner, page)) =
            documented.find_map(|it| Some((it, model.entity(it).doc.as_ref()?)))
        {
            // A package's own pages are in its folder, and the reference manual is apart.
            let is_in_manual = page.starts_with("ref/") || page.contains("://");
            let folder = if is_in_manual {
                ""
            } else {
                &format!("{}/doc/", model.package_of(owner).release.path)
            };
            references.push(("Documentation", format!("{folder}{page}")));
        }
        references
    }

    fn listed_values(&self, option: OptionId) -> Vec<Value> {
        let mut values = Vec::new();
        for item in self.model().entity(id_of(option)).legal_list() {
            if let LegalValue::One(expr) = item
                && let Ok(datum) = expr.evaluate(&self.state)
                && !datum.text().is_empty()
            {
                values.push(Value::text(&datum.text()));
            }
        }
        values
    }

    fn parse_value(&self, option: OptionId, text: &str) -> Result<Value, String> {
        if text.contains(['\n', '\r', '\0']) {
            return Err("a value cannot hold a line break".into());
        }
        let may_be_data = ["1", "in", "out"].contains(&&*text.trim().to_lowercase());
        match (self.kind(option), parse_truth(text)) {
            (Kind::Bool, switch) => switch.ok_or_else(|| format!("`{text}` is not 0 or 1")),
            (Kind::BoolData, Some(Value::N)) if !may_be_data => Ok(Value::N),
            (Kind::BoolData, Some(_)) if !may_be_data => {
                let present = &self.state.slots[id_of(option)].setting().data;
                Ok(Value::text(&present.text()))
            }
            (Kind::BoolData, _) => Ok(Value::text(text.strip_prefix("1 ").unwrap_or(text))),
            _ => Ok(Value::text(text)),
        }
    }

    /// Data that could be mistaken for a switch gets the `1` before it that it has in the savefile.
    fn spell(&self, option: OptionId, value: &Value) -> String {
        let reads_back = || self.parse_value(option, value.as_str()).as_ref() == Ok(value);
        match value {
            Value::Tri(level) => u8::from(level.is_on()).to_string(),
            Value::Text(text) if self.kind(option) == Kind::BoolData && !reads_back() => {
                format!("1 {text}")
            }
            _ => value.to_string(),
        }
    }
}

impl Config {
    /// Whether some `requires` of the interface itself reads `1 == X`, `X <= 1` or the like.
    fn allows_one(&self, interface: Id) -> bool {
        let entity = self.model().entity(interface);
        let is_one = |expr: &Expr| matches!(expr, Expr::Constant(one) if one.integer() == Some(1));
        let is_count = |expr: &Expr| expr.reference() == Some(&entity.name);
        entity.requires.iter().any(|goal| {
            let Expr::Binary(operator, operands) = &goal.content else {
                return false;
            };
            let [left, right] = &**operands;
            (matches!(operator, Binary::Equal | Binary::AtMost) && is_count(left) && is_one(right))
                || (matches!(operator, Binary::Equal | Binary::AtLeast)
                    && is_one(left)
                    && is_count(right))
        })
    }
}
