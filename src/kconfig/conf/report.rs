//! What conf prints about a symbol: its help, and the warning about unmet dependencies.

use std::fmt::Write;

use crate::kconfig::Config;
use crate::kconfig::model::{Condition, ReverseDep, Role};
use crate::model::{Evaluation, NodeId, OptionId, Schema, Tri};

impl Config {
    /// In conf's own layout, which build bots search logs for.
    pub fn unmet_dependency_warning(&self, id: OptionId) -> String {
        let depends: Vec<String> = self
            .model
            .dependencies(id)
            .filter_map(|depends| self.with_values(depends))
            .collect();
        let mut text = format!(
            "\nWARNING: unmet direct dependencies detected for {}\n",
            self.name(id)
        );
        let _ = writeln!(
            text,
            "  Depends on [{}]: {}",
            self.state(id).direct_dep.as_str(),
            depends.join(" || ")
        );
        text + &self.reverse_list(
            "  Selected by",
            &self.model.symbol(id).selected_by,
            &[Tri::Y, Tri::M],
        )
    }

    pub(super) fn long_help(&self, node: NodeId) -> String {
        let model = &*self.model;
        let Some(id) = model.tree[node].option else {
            return String::new();
        };
        let symbol = model.symbol(id);
        let help = self
            .help(node)
            .unwrap_or_else(|| "This option has no help.\n".into());
        if matches!(symbol.role, Role::Choice(_)) {
            return help;
        }
        let mut text = format!("{}{}:\n\n{help}\n", model.dialect.prefix, symbol.name);
        let _ = writeln!(
            text,
            "Symbol: {} [={}]\nType  : {}",
            symbol.name,
            self.value(id),
            self.kind(id).name()
        );
        if let Some((low, high)) = self.range(id) {
            let _ = writeln!(text, "Range : [{low} {high}]");
        }
        for node in symbol.nodes.iter().copied() {
            let _ = writeln!(
                text,
                "Defined at {}",
                model.sources.label(model.tree[node].place)
            );
            if let Some(prompt) = &model.tree[node].prompt {
                let _ = writeln!(text, "  Prompt: {prompt}");
            }
            if let Some(depends) = self.with_values(model.entry(node).depends) {
                let _ = writeln!(text, "  Depends on: {depends}");
            }
            let path = model.tree.path(node).join(" > ");
            if !path.is_empty() {
                let _ = writeln!(text, "  Location: {path}");
            }
        }
        let all = [Tri::Y, Tri::M, Tri::N];
        text + &self.reverse_list("Selected by", &symbol.selected_by, &all)
            + &self.reverse_list("Implied by", &symbol.implied_by, &all)
    }

    fn reverse_list(&self, heading: &str, reverses: &[ReverseDep], levels: &[Tri]) -> String {
        let mut text = String::new();
        for level in levels {
            for (index, reverse) in reverses
                .iter()
                .filter(|reverse| self.rev_dep_level(reverse) == *level)
                .enumerate()
            {
                if index == 0 {
                    let _ = writeln!(text, "{heading} [{}]:", level.as_str());
                }
                let condition = self
                    .with_values(reverse.condition)
                    .map(|text| format!(" && {text}"))
                    .unwrap_or_default();
                let _ = writeln!(
                    text,
                    "  - {} [={}]{condition}",
                    self.name(reverse.source),
                    self.value(reverse.source)
                );
            }
        }
        text
    }

    fn with_values(&self, condition: Condition) -> Option<String> {
        let value = |id| {
            if self.model.symbol(id).kind.is_some() {
                format!(" [={}]", self.value(id))
            } else {
                String::new()
            }
        };
        self.model.print_annotated(condition, None, &value)
    }
}
