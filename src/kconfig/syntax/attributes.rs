//! The lines inside an entry: type, prompt, defaults, dependencies, help and the rest.

use super::builder::{Draft, Property, PropertyKind};
use super::expression::{Line, Usage};
use super::lexer::{Lexer, Sign};
use super::statements::Parser;
use crate::kconfig::model::Role;
use crate::kconfig::model::expr::{Atom, Comparison, Expr, ExprId};
use crate::model::{Kind, NodeKind, OptionId, Tri};
use crate::source::{Diagnostic, Place, Result};

#[derive(Clone, Copy)]
enum Attribute {
    Type(Kind),
    Default(Option<Kind>),
    Prompt,
    Depends,
    Select,
    Imply,
    Range,
    Help,
    Visible,
    Optional,
    Modules,
    Transitional,
    Option,
}

impl Parser<'_> {
    pub fn attribute(
        &mut self,
        keyword: &str,
        line: &mut Line,
        draft: Option<&mut Draft>,
        lexer: &mut Lexer,
        place: Place,
    ) -> Result<()> {
        let attribute = self.recognize(keyword)?;
        let Some(draft) = draft.filter(|draft| attribute.suits(draft.node.kind)) else {
            return Err(Diagnostic::error(format!(
                "`{keyword}` does not belong to any entry that can have it"
            )));
        };
        match (attribute, draft.node.option) {
            (Attribute::Depends, _) => draft.depends.push((self.dependency(line)?, place)),
            (Attribute::Visible, _) => {
                if line.keyword("if") {
                    // conf reads `m` as a plain value for the menu itself, and as a condition for its prompts.
                    draft.visible_if.push((
                        line.clone().expression(&mut self.builder, Usage::Value)?,
                        place,
                    ));
                    draft
                        .prompts_visible_if
                        .push((line.expression(&mut self.builder, Usage::Condition)?, place));
                }
            }
            (Attribute::Help, _) => {
                let help = lexer.read_help();
                let text = self.builder.model.sources.slice(place.file, help);
                if text.starts_with(|c: char| !c.is_ascii_whitespace()) {
                    self.macros.warn(
                        "the next line is not indented, but is taken as help text all the same",
                    );
                }
                draft.node.help = Some(help);
            }
            (_, Some(symbol)) => self.symbol_attribute(attribute, symbol, line, draft, place)?,
            (_, None) => {}
        }
        Ok(())
    }

    fn recognize(&mut self, keyword: &str) -> Result<Attribute> {
        let dialect = self.dialect;
        let (attribute, is_native) = match keyword {
            "bool" => (Attribute::Type(Kind::Bool), true),
            "tristate" => (Attribute::Type(Kind::Tristate), true),
            "int" => (Attribute::Type(Kind::Int), true),
            "hex" => (Attribute::Type(Kind::Hex), true),
            "string" => (Attribute::Type(Kind::String), true),
            "default" => (Attribute::Default(None), true),
            "def_bool" => (Attribute::Default(Some(Kind::Bool)), true),
            "def_tristate" => (Attribute::Default(Some(Kind::Tristate)), true),
            "prompt" => (Attribute::Prompt, true),
            "depends" => (Attribute::Depends, true),
            "select" => (Attribute::Select, true),
            "imply" => (Attribute::Imply, true),
            "range" => (Attribute::Range, true),
            "help" => (Attribute::Help, true),
            "visible" => (Attribute::Visible, true),
            "modules" => (Attribute::Modules, true),
            "transitional" => (Attribute::Transitional, true),
            "optional" => (Attribute::Optional, dialect.modal_choices),
            "def_int" => (
                Attribute::Default(Some(Kind::Int)),
                dialect.kconfiglib_keywords,
            ),
            "def_hex" => (
                Attribute::Default(Some(Kind::Hex)),
                dialect.kconfiglib_keywords,
            ),
            "def_string" => (
                Attribute::Default(Some(Kind::String)),
                dialect.kconfiglib_keywords,
            ),
            "option" => (Attribute::Option, dialect.old_keywords),
            "---help---" => (Attribute::Help, dialect.old_keywords),
            "boolean" => (Attribute::Type(Kind::Bool), dialect.old_keywords),
            "def_boolean" => (Attribute::Default(Some(Kind::Bool)), dialect.old_keywords),
            "requires" => (Attribute::Depends, dialect.old_keywords),
            "enable" => (Attribute::Select, dialect.old_keywords),
            _ => return Err(Diagnostic::error(format!("unknown keyword `{keyword}`"))),
        };
        if is_native {
            Ok(attribute)
        } else {
            Err(self.foreign(&format!("`{keyword}`")))
        }
    }

    fn dependency(&mut self, line: &mut Line) -> Result<ExprId> {
        if !line.keyword("on") && !self.dialect.old_keywords {
            return Err(line.expected("`on`"));
        }
        let needed = line.expression(&mut self.builder, Usage::Condition)?;
        let Some(when) = line.condition(&mut self.builder)? else {
            return Ok(needed);
        };
        let exempt = self.test_of(when, false);
        Ok(self.builder.expr(Expr::Or(needed, exempt)))
    }

    /// Whether the condition is on, or off, with m counting as y before any `!` applies.
    fn test_of(&mut self, expr: ExprId, is_on: bool) -> ExprId {
        let test = match self.builder.model.expr(expr) {
            Expr::Atom(atom) | Expr::Probed(atom, _) => Expr::Compare(
                if is_on {
                    Comparison::Unequal
                } else {
                    Comparison::Equal
                },
                atom,
                Atom::Tri(Tri::N),
            ),
            Expr::Not(inner) => return self.test_of(inner, !is_on),
            Expr::Compare(..) if is_on => return expr,
            Expr::Compare(how, left, right) => Expr::Compare(how.negated(), left, right),
            Expr::Modular => Expr::Atom(Atom::Tri(is_on.into())),
            Expr::And(left, right) | Expr::Or(left, right) => {
                let needs_both = matches!(self.builder.model.expr(expr), Expr::And(..)) == is_on;
                let [left, right] = [left, right].map(|side| self.test_of(side, is_on));
                if needs_both {
                    Expr::And(left, right)
                } else {
                    Expr::Or(left, right)
                }
            }
        };
        self.builder.expr(test)
    }

    fn symbol_attribute(
        &mut self,
        attribute: Attribute,
        symbol: OptionId,
        line: &mut Line,
        draft: &mut Draft,
        place: Place,
    ) -> Result<()> {
        let what = match attribute {
            Attribute::Type(kind) => {
                self.set_kind(symbol, kind)?;
                return if line.is_done() {
                    Ok(())
                } else {
                    self.prompt(line, draft, place)
                };
            }
            Attribute::Prompt => return self.prompt(line, draft, place),
            Attribute::Default(kind) => {
                kind.map(|kind| self.set_kind(symbol, kind)).transpose()?;
                PropertyKind::Default(line.expression(&mut self.builder, Usage::Value)?)
            }
            Attribute::Select => PropertyKind::Select(line.symbol(&mut self.builder)?),
            Attribute::Imply => PropertyKind::Imply(line.symbol(&mut self.builder)?),
            Attribute::Range => {
                PropertyKind::Range([line.atom(&mut self.builder)?, line.atom(&mut self.builder)?])
            }
            flag => return self.flag(flag, symbol, line, place),
        };
        draft.properties.push(Property {
            what,
            condition: line.condition(&mut self.builder)?,
            place,
        });
        Ok(())
    }

    fn flag(
        &mut self,
        flag: Attribute,
        symbol: OptionId,
        line: &mut Line,
        place: Place,
    ) -> Result<()> {
        let model = &mut self.builder.model;
        match (flag, model.symbol(symbol).role) {
            (Attribute::Optional, Role::Choice(choice)) => {
                model.choices[choice.0 as usize].optional = true
            }
            (Attribute::Transitional, _) => model.symbols[symbol.index()].transitional = true,
            (Attribute::Modules, _) => {
                if let Some(other) = model.modules.replace(symbol) {
                    let name = &model.symbol(other).name;
                    return Err(Diagnostic::error(format!(
                        "{name} is already the symbol that switches modules on"
                    )));
                }
            }
            _ if line.keyword("modules") => self.flag(Attribute::Modules, symbol, line, place)?,
            _ if line.keyword("defconfig_list") => model.defconfig_list = Some(symbol),
            _ if line.keyword("allnoconfig_y") => {
                model.symbols[symbol.index()].on_in_allnoconfig = true
            }
            _ if line.keyword("env") && line.sign(Sign::Compare(Comparison::Equal)) => {
                if !self.dialect.no_macros && !self.dialect.kconfiglib_keywords {
                    return Err(self.foreign("`option env`"));
                }
                let variable = line.string(&self.builder, "the name of a variable")?;
                self.take_from_environment(symbol, variable, place);
            }
            _ => return Err(line.expected("env=, modules, defconfig_list or allnoconfig_y")),
        }
        Ok(())
    }

    fn set_kind(&mut self, id: OptionId, kind: Kind) -> Result<()> {
        let symbol = self.builder.symbol_mut(id);
        let old = *symbol.kind.get_or_insert(kind);
        let (name, is_choice) = (symbol.name.clone(), matches!(symbol.role, Role::Choice(_)));
        if is_choice && !kind.is_switch() {
            return Err(Diagnostic::error(format!(
                "a choice cannot be of type {}",
                kind.name()
            )));
        }
        if kind == Kind::Tristate
            && !self.dialect.modal_choices
            && (is_choice || self.builder.is_in_choice())
        {
            return Err(self.foreign("a tristate choice"));
        }
        if old != kind {
            self.macros.warn(format!(
                "{name} is already {}, so `{}` is ignored",
                old.name(),
                kind.name()
            ));
        }
        Ok(())
    }

    fn prompt(&mut self, line: &mut Line, draft: &mut Draft, place: Place) -> Result<()> {
        let text = line.string(&self.builder, "a prompt")?.trim_ascii_start();
        let own = line.condition(&mut self.builder)?.map(|expr| (expr, place));
        let condition = std::mem::replace(&mut draft.prompt_condition, own).map(|(expr, _)| expr);
        if draft.node.prompt.replace(text.into()).is_some() {
            self.macros.warn("this entry already has a prompt");
            draft.properties.push(Property {
                what: PropertyKind::ReplacedPrompt,
                condition,
                place,
            });
        }
        Ok(())
    }
}

impl Attribute {
    fn suits(self, entry: NodeKind) -> bool {
        let is_symbol = matches!(entry, NodeKind::Option | NodeKind::MenuOption);
        match self {
            Attribute::Depends => true,
            Attribute::Visible => entry == NodeKind::Menu,
            Attribute::Optional => entry == NodeKind::Choice,
            Attribute::Type(_) | Attribute::Default(None) | Attribute::Prompt | Attribute::Help => {
                is_symbol || entry == NodeKind::Choice
            }
            _ => is_symbol,
        }
    }
}
