//! Kconfig's grammar: a nom parser for each rule, in the order of the kernel's
//! `Documentation/kbuild/kconfig-language.rst`.
//!
//! It covers one line, and takes the syntax of every dialect. `extensions` then refuses what the
//! dialect at hand lacks, and `build` matches each `if`, `menu` and `choice` with its end.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::{cut, opt};
use nom::error::context;
use nom::sequence::{delimited, preceded, terminated};

use super::ast::{
    Attribute, BlockKind, Expression, Flavor, IfClause, Line, Prompt, Statement, Text,
};
use super::token::Token;
use crate::kconfig::model::expr::Comparison;
use crate::model::Kind;
use crate::source::tokens::{self, class, nested, token};
use crate::source::{Class, Cursor};

type Input<'a> = Cursor<'a, Token<'a>>;
type Parse<'a, O> = tokens::Parse<'a, O, Token<'a>>;

const MAX_EXPRESSION_DEPTH: usize = 100;

/// `LINE = (ASSIGNMENT | STATEMENT | ATTRIBUTE) NEWLINE`
pub fn line(input: Input<'_>) -> Parse<'_, Line<'_>> {
    let newline = class(Class::LineEnd, "the end of the line");
    terminated(line_by_keyword, newline).parse(input)
}

/// The first word decides which rule reads the rest.
fn line_by_keyword(input: Input<'_>) -> Parse<'_, Line<'_>> {
    let (rest, keyword) = class(Class::Word, "a keyword")(input)?;
    if let Some(flavor) = flavor(rest) {
        return statement(assignment(&keyword.value, flavor, rest.skip(1)));
    }
    match &*keyword.value {
        "config" => statement(name.map(Statement::Config).parse(rest)),
        "menuconfig" => statement(name.map(Statement::MenuConfig).parse(rest)),
        "configdefault" => statement(name.map(Statement::ConfigDefault).parse(rest)),
        "choice" => statement(choice(rest)),
        "comment" => statement(title.map(Statement::Comment).parse(rest)),
        "menu" => statement(title.map(Statement::Menu).parse(rest)),
        "if" => statement(expression.map(Statement::If).parse(rest)),
        "endchoice" => statement(end(BlockKind::Choice, rest)),
        "endmenu" => statement(end(BlockKind::Menu, rest)),
        "endif" => statement(end(BlockKind::If, rest)),
        "source" | "rsource" | "osource" | "orsource" => statement(source(&keyword.value, rest)),
        "mainmenu" => statement(title.map(Statement::MainMenu).parse(rest)),

        "bool" | "boolean" => attribute(type_definition(Kind::Bool, rest)),
        "tristate" => attribute(type_definition(Kind::Tristate, rest)),
        "string" => attribute(type_definition(Kind::String, rest)),
        "hex" => attribute(type_definition(Kind::Hex, rest)),
        "int" => attribute(type_definition(Kind::Int, rest)),
        "float" => attribute(type_definition(Kind::Real, rest)),
        "prompt" => attribute(prompt.map(Attribute::Prompt).parse(rest)),
        "default" => attribute(default(None, rest)),
        "def_bool" | "def_boolean" => attribute(default(Some(Kind::Bool), rest)),
        "def_tristate" => attribute(default(Some(Kind::Tristate), rest)),
        "def_string" => attribute(default(Some(Kind::String), rest)),
        "def_hex" => attribute(default(Some(Kind::Hex), rest)),
        "def_int" => attribute(default(Some(Kind::Int), rest)),
        "depends" | "requires" => attribute(depends_on(rest)),
        "select" | "enable" => attribute(select(rest)),
        "imply" => attribute(imply(rest)),
        "set" => attribute(set(rest)),
        "warning" => attribute(title.map(|_| Attribute::Warning).parse(rest)),
        "reset" => attribute(if_clause.map(Attribute::Reset).parse(rest)),
        "visible" => attribute(if_clause.map(Attribute::Visible).parse(rest)),
        "range" => attribute(range(rest)),
        "help" | "---help---" => attribute(Ok((rest, Attribute::Help))),
        "modules" => attribute(Ok((rest, Attribute::Modules))),
        "transitional" => attribute(Ok((rest, Attribute::Transitional))),
        "optional" => attribute(Ok((rest, Attribute::Optional))),
        "option" => attribute(option(rest)),
        unknown => input.fail(format!("unknown keyword `{unknown}`")),
    }
}

fn statement<'a>(parsed: Parse<'a, Statement<'a>>) -> Parse<'a, Line<'a>> {
    parsed.map(|(rest, statement)| (rest, Line::Statement(statement)))
}

fn attribute<'a>(parsed: Parse<'a, Attribute<'a>>) -> Parse<'a, Line<'a>> {
    parsed.map(|(rest, attribute)| (rest, Line::Attribute(attribute)))
}

// Statements

/// `ASSIGNMENT = WORD ("=" | ":=" | "+=") TEXT`. The lexer gives the rest of the line as one token.
fn assignment<'a>(name: &'a str, flavor: Flavor, input: Input<'a>) -> Parse<'a, Statement<'a>> {
    let (rest, text) = class(Class::Quoted, "a value")(input)?;
    let text = &text.value;
    Ok((rest, Statement::Assignment { name, flavor, text }))
}

fn flavor(input: Input<'_>) -> Option<Flavor> {
    match input.peek().class {
        Class::Symbol if input.text() == "=" => Some(Flavor::Recursive),
        Class::Symbol if input.text() == ":=" => Some(Flavor::Simple),
        Class::Symbol if input.text() == "+=" => Some(Flavor::Append),
        _ => None,
    }
}

/// `CHOICE = "choice" SYMBOL?`
fn choice(input: Input<'_>) -> Parse<'_, Statement<'_>> {
    opt(symbol).map(Statement::Choice).parse(input)
}

/// `END = "endchoice" | "endmenu" | "endif"`
fn end(kind: BlockKind, input: Input<'_>) -> Parse<'_, Statement<'_>> {
    Ok((input, Statement::End(kind)))
}

/// `SOURCE = ("source" | "rsource" | "osource" | "orsource") STRING`
fn source<'a>(keyword: &str, input: Input<'a>) -> Parse<'a, Statement<'a>> {
    context("a file name in quotes", symbol)
        .map(|path| Statement::Source {
            path,
            is_relative: keyword.ends_with("rsource"),
            is_optional: keyword.starts_with('o'),
        })
        .parse(input)
}

// Attributes

/// `TYPE_DEFINITION = ("bool" | "tristate" | "string" | "hex" | "int" | "float") PROMPT?`
fn type_definition(kind: Kind, input: Input<'_>) -> Parse<'_, Attribute<'_>> {
    if input.is_at(Class::LineEnd) {
        return Ok((input, Attribute::Type(kind, None)));
    }
    prompt
        .map(|prompt| Attribute::Type(kind, Some(prompt)))
        .parse(input)
}

/// `PROMPT = STRING IF_CLAUSE`
fn prompt(input: Input<'_>) -> Parse<'_, Prompt<'_>> {
    (context("a prompt in quotes", symbol), if_clause)
        .map(|(text, condition)| Prompt { text, condition })
        .parse(input)
}

/// `DEFAULT = ("default" | "def_bool" | "def_tristate" | ...) EXPRESSION IF_CLAUSE`
fn default(kind: Option<Kind>, input: Input<'_>) -> Parse<'_, Attribute<'_>> {
    (expression, if_clause)
        .map(|(value, condition)| Attribute::Default(kind, value, condition))
        .parse(input)
}

/// `DEPENDS_ON = "depends" "on"? EXPRESSION IF_CLAUSE`
fn depends_on(input: Input<'_>) -> Parse<'_, Attribute<'_>> {
    (opt(token("on")), expression, if_clause)
        .map(|(on, dependency, condition)| Attribute::DependsOn {
            dependency,
            condition,
            has_on: on.is_some(),
        })
        .parse(input)
}

/// `SELECT = "select" NAME IF_CLAUSE`
fn select(input: Input<'_>) -> Parse<'_, Attribute<'_>> {
    (name, if_clause)
        .map(|(target, condition)| Attribute::Select(target, condition))
        .parse(input)
}

/// `IMPLY = "imply" NAME IF_CLAUSE`
fn imply(input: Input<'_>) -> Parse<'_, Attribute<'_>> {
    (name, if_clause)
        .map(|(target, condition)| Attribute::Imply(target, condition))
        .parse(input)
}

/// `SET = "set" "default"? NAME "=" SYMBOL IF_CLAUSE`
fn set(input: Input<'_>) -> Parse<'_, Attribute<'_>> {
    (opt(token("default")), name, token("="), symbol, if_clause)
        .map(|(default, target, _, value, condition)| Attribute::Set {
            target,
            value,
            is_default: default.is_some(),
            condition,
        })
        .parse(input)
}

/// `RANGE = "range" SYMBOL SYMBOL IF_CLAUSE`
fn range(input: Input<'_>) -> Parse<'_, Attribute<'_>> {
    (symbol, symbol, if_clause)
        .map(|(low, high, condition)| Attribute::Range([low, high], condition))
        .parse(input)
}

/// `OPTION = "option" ("env" "=" STRING | "modules" | "defconfig_list" | "allnoconfig_y")`
fn option(input: Input<'_>) -> Parse<'_, Attribute<'_>> {
    let variable = context("the name of a variable in quotes", symbol);
    let options = alt((
        preceded((token("env"), token("=")), variable).map(Attribute::Env),
        token("modules").map(|_| Attribute::Modules),
        token("defconfig_list").map(|_| Attribute::DefconfigList),
        token("allnoconfig_y").map(|_| Attribute::AllNoConfigY),
    ));
    context("env=, modules, defconfig_list or allnoconfig_y", options).parse(input)
}

/// `IF_CLAUSE = ("if" EXPRESSION)?`
fn if_clause(input: Input<'_>) -> Parse<'_, IfClause<'_>> {
    opt(preceded(token("if"), cut(expression))).parse(input)
}

// Expressions, from the loosest operator to the tightest

/// `EXPRESSION = CONJUNCTION ("||" CONJUNCTION)*`
fn expression(input: Input<'_>) -> Parse<'_, Expression<'_>> {
    joined("||", conjunction, Expression::Or, input)
}

/// `CONJUNCTION = FACTOR ("&&" FACTOR)*`
fn conjunction(input: Input<'_>) -> Parse<'_, Expression<'_>> {
    joined("&&", factor, Expression::And, input)
}

/// `FACTOR = "!" FACTOR | "(" EXPRESSION ")" | COMPARISON`
fn factor(input: Input<'_>) -> Parse<'_, Expression<'_>> {
    match input.text() {
        "!" => preceded(token("!"), nested(MAX_EXPRESSION_DEPTH, factor))
            .map(|inner| Expression::Not(Box::new(inner)))
            .parse(input),
        "(" => {
            let inner = nested(MAX_EXPRESSION_DEPTH, expression);
            delimited(token("("), inner, token(")")).parse(input)
        }
        _ => comparison(input),
    }
}

/// `COMPARISON = SYMBOL (("=" | "!=" | "<" | "<=" | ">" | ">=") SYMBOL)?`
fn comparison(input: Input<'_>) -> Parse<'_, Expression<'_>> {
    let (rest, left) = symbol(input)?;
    let how = match rest.text() {
        "=" => Comparison::Equal,
        "!=" => Comparison::Unequal,
        "<" => Comparison::Less,
        "<=" => Comparison::LessOrEqual,
        ">" => Comparison::Greater,
        ">=" => Comparison::GreaterOrEqual,
        _ => return Ok((rest, Expression::Symbol(left))),
    };
    symbol
        .map(|right| Expression::Compare(how, left, right))
        .parse(rest.skip(1))
}

/// `operand (operator operand)*`. Most have one operand, which needs no list.
fn joined<'a>(
    operator: &str,
    operand: impl Fn(Input<'a>) -> Parse<'a, Expression<'a>>,
    join: fn(Vec<Expression<'a>>) -> Expression<'a>,
    input: Input<'a>,
) -> Parse<'a, Expression<'a>> {
    let (mut rest, first) = operand(input)?;
    if rest.text() != operator {
        return Ok((rest, first));
    }
    let mut operands = Vec::with_capacity(4);
    operands.push(first);
    while rest.text() == operator {
        (rest, ()) = tokens::push(&mut operands, operand(rest.skip(1)))?;
    }
    Ok((rest, join(operands)))
}

// Words and strings

/// `SYMBOL = NAME | STRING`. A number is a name that nothing defines.
fn symbol(input: Input<'_>) -> Parse<'_, Text<'_>> {
    match input.peek().class {
        Class::Quoted => Ok((input.skip(1), input.peek())),
        _ => context("a symbol or a value", name).parse(input),
    }
}

/// `NAME`: any word but `if`.
fn name(input: Input<'_>) -> Parse<'_, Text<'_>> {
    match input.peek().class {
        Class::Word if input.text() != "if" => Ok((input.skip(1), input.peek())),
        _ => input.expected("the name of a symbol"),
    }
}

fn title(input: Input<'_>) -> Parse<'_, Text<'_>> {
    context("a title in quotes", symbol).parse(input)
}
