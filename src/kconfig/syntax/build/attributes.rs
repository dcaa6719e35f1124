//! What each attribute does to the entry that it stands in.

use super::builder::Builder;
use super::draft::{Draft, Property, PropertyKind};
use super::expressions::Usage;
use super::outside_defaults::SetProperty;
use crate::kconfig::model::expr::Expr;
use crate::kconfig::model::{DefaultValue, Model, Role};
use crate::kconfig::syntax::ast::{Attribute, Prompt};
use crate::model::{Kind, NodeKind, OptionId};
use crate::source::{Diagnostic, Place, Result, Span};

/// The entry being read, with what its attributes need of the builder.
struct OpenEntry<'b> {
    draft: &'b mut Draft,
    model: &'b mut Model,
    warnings: &'b mut Vec<String>,
    /// The attribute's line.
    place: Place,
}

impl Builder {
    /// Fails unless there is an entry that can have the attribute.
    pub fn check_attribute(&self, keyword: &str, attribute: &Attribute) -> Result<()> {
        match &self.draft {
            Some(draft)
                if draft.only_has_defaults && !matches!(attribute, Attribute::Default(..)) =>
            {
                Err(Diagnostic::error(
                    "a `configdefault` can only have defaults",
                ))
            }
            Some(draft) if suits(attribute, draft.node.kind) => Ok(()),
            _ => Err(Diagnostic::error(format!(
                "`{keyword}` does not belong to any entry that can have it"
            ))),
        }
    }

    /// Applies an attribute that has passed `check_attribute`.
    pub fn attribute(&mut self, attribute: &Attribute, place: Place) -> Result<()> {
        let Some(draft) = &mut self.draft else {
            return Ok(());
        };
        let symbol = draft.node.option;
        let mut entry = OpenEntry {
            draft,
            model: &mut self.model,
            warnings: &mut self.warnings,
            place,
        };
        entry.apply_to_node(attribute);
        symbol.map_or(Ok(()), |symbol| entry.apply_to_symbol(attribute, symbol))
    }

    pub fn set_help(&mut self, help: Span, text: &str) {
        if text.starts_with(|c: char| !c.is_ascii_whitespace()) {
            let warning = "the next line is not indented, but is taken as help text all the same";
            self.warnings.push(warning.into());
        }
        if let Some(draft) = &mut self.draft {
            draft.node.help = Some(help);
        }
    }

    /// The text of the entry being read now reaches to this offset.
    pub fn extend_definition(&mut self, end: u32) {
        if let Some(draft) = &mut self.draft {
            draft.node.definition.end = end;
        }
    }

    /// `option env`
    pub fn bind_to_variable(&mut self, variable: &str, value: Option<&str>, place: Place) {
        if let Some(symbol) = self.draft.as_ref().and_then(|draft| draft.node.option) {
            bind(&mut self.model, symbol, variable, value, place);
        }
    }

    /// A variable that is a string symbol without any entry.
    pub fn declare_variable(&mut self, name: &str, value: Option<&str>) {
        let symbol = self.model.intern(name);
        self.model.symbol_mut(symbol).kind = Some(Kind::String);
        bind(&mut self.model, symbol, name, value, Place::default());
    }
}

/// The variable's value becomes the symbol's first default.
fn bind(model: &mut Model, symbol: OptionId, variable: &str, value: Option<&str>, place: Place) {
    model.symbol_mut(symbol).variable = Some(variable.into());
    if let Some(value) = value {
        let constant = model.string_constant(value);
        let value = model.add_expr(Expr::Atom(constant));
        model.symbol_mut(symbol).defaults.push(DefaultValue {
            value,
            condition: None,
            inherited: None,
            place,
        });
    }
}

fn suits(attribute: &Attribute, entry: NodeKind) -> bool {
    let is_symbol = matches!(entry, NodeKind::Option | NodeKind::MenuOption);
    match attribute {
        Attribute::DependsOn { .. } => true,
        Attribute::Visible(_) => entry == NodeKind::Menu,
        Attribute::Optional | Attribute::Reset(_) => entry == NodeKind::Choice,
        Attribute::Help => entry != NodeKind::Comment,
        Attribute::Type(..)
        | Attribute::Default(None, ..)
        | Attribute::Prompt(_)
        | Attribute::Warning => is_symbol || entry == NodeKind::Choice,
        _ => is_symbol,
    }
}

impl OpenEntry<'_> {
    /// The attributes that menus and comments can have too.
    fn apply_to_node(&mut self, attribute: &Attribute) {
        let (model, draft) = (&mut *self.model, &mut *self.draft);
        match attribute {
            Attribute::DependsOn {
                dependency,
                condition,
                ..
            } => {
                let mut needed = model.lower(dependency, Usage::Condition);
                if let Some(condition) = model.lower_if(condition) {
                    let exempt = model.as_boolean(condition, false);
                    needed = model.add_expr(Expr::Or(needed, exempt));
                }
                draft.depends.push((needed, self.place));
            }
            // The conf of Linux 6.12 reads `m` as a plain value for the menu itself, and as a
            // condition for the prompts in it.
            Attribute::Visible(Some(condition)) => {
                let for_menu = model.lower(condition, Usage::Value);
                draft.visible_if.push((for_menu, self.place));
                let for_prompts = model.lower(condition, Usage::Condition);
                draft.prompts_visible_if.push((for_prompts, self.place));
            }
            _ => {}
        }
    }

    fn apply_to_symbol(&mut self, attribute: &Attribute, symbol: OptionId) -> Result<()> {
        let (kind, condition) = match attribute {
            Attribute::Default(kind, value, condition) => {
                if let Some(kind) = kind {
                    self.set_type(symbol, *kind)?;
                }
                let value = self.model.lower(value, Usage::Value);
                (PropertyKind::Default(value), condition)
            }
            Attribute::Select(target, condition) => {
                let target = self.model.intern(&target.value);
                (PropertyKind::Select(target), condition)
            }
            Attribute::Imply(target, condition) => {
                let target = self.model.intern(&target.value);
                (PropertyKind::Imply(target), condition)
            }
            Attribute::Set {
                target,
                value,
                is_default,
                condition,
            } => {
                let set = SetProperty {
                    target: self.model.intern(&target.value),
                    value: self.model.lower_atom(value),
                    is_default: *is_default,
                };
                (PropertyKind::Set(set), condition)
            }
            Attribute::Range(bounds, condition) => {
                let bounds = bounds.map(|bound| self.model.lower_atom(bound));
                (PropertyKind::Range(bounds), condition)
            }
            Attribute::Reset(condition) => (PropertyKind::Reset, condition),
            _ => return self.apply_unconditional(attribute, symbol),
        };
        self.draft.properties.push(Property {
            kind,
            condition: self.model.lower_if(condition),
            place: self.place,
        });
        Ok(())
    }

    /// The attributes that take effect at once, whatever the entry depends on.
    fn apply_unconditional(&mut self, attribute: &Attribute, symbol: OptionId) -> Result<()> {
        match attribute {
            Attribute::Type(kind, prompt) => {
                self.set_type(symbol, *kind)?;
                if let Some(prompt) = prompt {
                    self.set_prompt(prompt);
                }
            }
            Attribute::Prompt(prompt) => self.set_prompt(prompt),
            Attribute::Optional if !self.model.dialect.esp_keywords => {
                if let Role::Choice(choice) = self.model.symbol(symbol).role {
                    self.model.choices[choice.index()].optional = true;
                }
            }
            Attribute::Modules => {
                if let Some(other) = self.model.modules.replace(symbol) {
                    let name = &self.model.symbol(other).name;
                    let message = format!("{name} is already the symbol that switches modules on");
                    return Err(Diagnostic::error(message));
                }
            }
            Attribute::Transitional => self.model.symbol_mut(symbol).transitional = true,
            Attribute::DefconfigList => self.model.defconfig_list = Some(symbol),
            Attribute::AllNoConfigY => self.model.symbol_mut(symbol).on_in_allnoconfig = true,
            // Applied elsewhere, or of no effect on values. They are listed so that a new
            // attribute cannot be forgotten.
            Attribute::Default(..)
            | Attribute::DependsOn { .. }
            | Attribute::Select(..)
            | Attribute::Imply(..)
            | Attribute::Range(..)
            | Attribute::Set { .. }
            | Attribute::Warning
            | Attribute::Reset(_)
            | Attribute::Visible(_)
            | Attribute::Help
            | Attribute::Optional
            | Attribute::Env(_) => {}
        }
        Ok(())
    }

    fn set_type(&mut self, id: OptionId, kind: Kind) -> Result<()> {
        let symbol = self.model.symbol_mut(id);
        if matches!(symbol.role, Role::Choice(_)) && !kind.is_switch() {
            let message = format!("a choice cannot be of type {}", kind.name());
            return Err(Diagnostic::error(message));
        }
        let first = *symbol.kind.get_or_insert(kind);
        if first != kind {
            let (name, first, second) = (&symbol.name, first.name(), kind.name());
            let warning = format!("{name} is already {first}, so `{second}` is ignored");
            self.warnings.push(warning);
        }
        Ok(())
    }

    fn set_prompt(&mut self, Prompt { text, condition }: &Prompt) {
        let condition = self.model.lower_if(condition).map(|it| (it, self.place));
        let old_condition = std::mem::replace(&mut self.draft.prompt_condition, condition);
        let text = text.value.trim_ascii_start();
        if self.draft.node.prompt.replace(text.into()).is_some() {
            self.warnings.push("this entry already has a prompt".into());
            self.draft.replaced_prompts.push(old_condition);
        }
    }
}
