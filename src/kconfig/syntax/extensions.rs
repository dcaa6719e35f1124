//! The syntax that only some dialects have. The grammar takes all of it.

use super::ast::{Attribute, Line, Prompt, Statement, Text};
use super::token::Token;
use crate::kconfig::Dialect;
use crate::model::Kind;
use crate::source::{Class, Location};

/// Syntax that the dialect lacks.
pub struct Extension {
    /// In words, as in "a named choice".
    pub what: String,
    pub location: Location,
}

impl Extension {
    fn at(token: &Token, what: impl Into<String>) -> Option<Extension> {
        Some(Extension {
            what: what.into(),
            location: token.location,
        })
    }
}

/// The first thing in the line that the dialect lacks. `keyword` is its first token.
pub fn foreign_syntax(
    dialect: &Dialect,
    keyword: &Token,
    line: &Line,
    is_in_choice: bool,
    is_at_menu: bool,
) -> Option<Extension> {
    let needs_quotes = |text: Text, what: &str| {
        if text.class == Class::Quoted || dialect.old_keywords {
            return None;
        }
        Extension::at(text, format!("{what} without quotes"))
    };
    match line {
        Line::Statement(Statement::Assignment { .. }) if dialect.no_macros => {
            Extension::at(keyword, "an assignment")
        }
        Line::Statement(Statement::Assignment { .. }) => None,
        _ if !has_keyword(dialect, &keyword.value) => {
            Extension::at(keyword, format!("`{}`", keyword.value))
        }
        Line::Statement(statement) => match statement {
            Statement::Choice(_) | Statement::Menu(_) if is_in_choice && !dialect.modal_choices => {
                Extension::at(keyword, format!("a `{}` inside a choice", keyword.value))
            }
            Statement::Choice(Some(name)) if !dialect.modal_choices => {
                Extension::at(name, "a named choice")
            }
            Statement::Choice(Some(name))
                if name.class == Class::Quoted && !dialect.kconfiglib_keywords =>
            {
                Extension::at(name, "a choice with its name in quotes")
            }
            Statement::Menu(title) | Statement::Comment(title) | Statement::MainMenu(title) => {
                needs_quotes(title, "a title")
            }
            Statement::Source { path, .. } => needs_quotes(path, "a file name"),
            _ => None,
        },
        Line::Attribute(attribute) => match attribute {
            Attribute::Type(Kind::Tristate, _) | Attribute::Default(Some(Kind::Tristate), ..)
                if is_in_choice && !dialect.modal_choices =>
            {
                Extension::at(keyword, "a tristate choice")
            }
            Attribute::Type(_, Some(Prompt { text, .. }))
            | Attribute::Prompt(Prompt { text, .. }) => needs_quotes(text, "a prompt"),
            Attribute::DependsOn { has_on: false, .. } if !dialect.old_keywords => {
                Extension::at(keyword, "`depends` without `on`")
            }
            Attribute::Help if is_at_menu && !dialect.esp_keywords => {
                Extension::at(keyword, "help for a menu")
            }
            Attribute::Env(_) if !dialect.no_macros && !dialect.kconfiglib_keywords => {
                Extension::at(keyword, "`option env`")
            }
            _ => None,
        },
    }
}

fn has_keyword(dialect: &Dialect, keyword: &str) -> bool {
    match keyword {
        "optional" => dialect.modal_choices,
        "option" | "---help---" | "boolean" | "def_boolean" | "requires" | "enable" => {
            dialect.old_keywords
        }
        "rsource" | "osource" | "orsource" | "def_int" | "def_hex" | "def_string"
        | "configdefault" => dialect.kconfiglib_keywords,
        "set" | "warning" | "float" => dialect.esp_keywords,
        "reset" => dialect.reset_keyword,
        _ => true,
    }
}
