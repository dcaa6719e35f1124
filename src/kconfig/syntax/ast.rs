//! One line of Kconfig as it is written: the abstract syntax tree. Names are not looked up yet.

use super::token::Token;
use crate::kconfig::model::expr::Comparison;
use crate::model::Kind;

/// A name or a string. Kconfig allows either in most places.
pub type Text<'a> = &'a Token<'a>;
/// What follows `if` at the end of an attribute.
pub type IfClause<'a> = Option<Expression<'a>>;

pub enum Line<'a> {
    Statement(Statement<'a>),
    /// It belongs to the entry that the last statement began.
    Attribute(Attribute<'a>),
}

pub enum Statement<'a> {
    Config(Text<'a>),
    MenuConfig(Text<'a>),
    /// More defaults for a symbol that is defined elsewhere.
    ConfigDefault(Text<'a>),
    Choice(Option<Text<'a>>),
    Menu(Text<'a>),
    Comment(Text<'a>),
    If(Expression<'a>),
    End(BlockKind),
    MainMenu(Text<'a>),
    Source {
        path: Text<'a>,
        /// To the file that it stands in.
        is_relative: bool,
        is_optional: bool,
    },
    Assignment {
        name: &'a str,
        flavor: Flavor,
        text: &'a str,
    },
}

pub enum Attribute<'a> {
    Type(Kind, Option<Prompt<'a>>),
    Prompt(Prompt<'a>),
    /// `def_bool` and its kin give a type too.
    Default(Option<Kind>, Expression<'a>, IfClause<'a>),
    DependsOn {
        dependency: Expression<'a>,
        condition: IfClause<'a>,
        has_on: bool,
    },
    Select(Text<'a>, IfClause<'a>),
    Imply(Text<'a>, IfClause<'a>),
    Range([Text<'a>; 2], IfClause<'a>),
    /// While the symbol is on, it gives a number or a string this value, or this default.
    Set {
        target: Text<'a>,
        value: Text<'a>,
        is_default: bool,
        condition: IfClause<'a>,
    },
    /// Only ESP-IDF's own menus act on it.
    Warning,
    /// In a menu, choosing another member of the choice drops every other value of the user's.
    Reset(IfClause<'a>),
    Visible(IfClause<'a>),
    /// The help text itself is not made of tokens, and follows on the next lines.
    Help,
    Optional,
    Modules,
    Transitional,
    DefconfigList,
    AllNoConfigY,
    Env(Text<'a>),
}

pub struct Prompt<'a> {
    pub text: Text<'a>,
    pub condition: IfClause<'a>,
}

pub enum Expression<'a> {
    Symbol(Text<'a>),
    Compare(Comparison, Text<'a>, Text<'a>),
    Not(Box<Expression<'a>>),
    And(Vec<Expression<'a>>),
    Or(Vec<Expression<'a>>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BlockKind {
    If,
    Menu,
    Choice,
}

/// How a variable is assigned, in the terms of GNU make.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flavor {
    /// `=`: expanded at each use.
    Recursive,
    /// `:=`: expanded once.
    Simple,
    /// `+=`
    Append,
}

impl BlockKind {
    pub fn keyword(self) -> &'static str {
        match self {
            BlockKind::If => "if",
            BlockKind::Menu => "menu",
            BlockKind::Choice => "choice",
        }
    }
}
