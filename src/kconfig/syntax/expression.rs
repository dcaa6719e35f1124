//! The tokens of one line, read as names, strings and expressions.

use super::builder::Builder;
use super::lexer::{Sign, Token};
use crate::kconfig::model::Probe;
use crate::kconfig::model::expr::{Atom, Expr, ExprId};
use crate::model::{OptionId, Tri};
use crate::source::{Diagnostic, Result};

const MAX_EXPRESSION_DEPTH: usize = 100;

/// `m` means something else in a condition than in a value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Usage {
    Condition,
    Value,
}

/// What is left of a line.
#[derive(Clone)]
pub struct Line<'a, 't> {
    tokens: &'a [Token<'t>],
    depth: usize,
}

impl<'a, 't> Line<'a, 't> {
    pub fn new(tokens: &'a [Token<'t>]) -> Self {
        Line { tokens, depth: 0 }
    }

    pub fn is_done(&self) -> bool {
        self.tokens.is_empty()
    }

    pub fn end(&self) -> Result<()> {
        if self.is_done() {
            Ok(())
        } else {
            Err(self.expected("the end of the line"))
        }
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        let found = self
            .tokens
            .first()
            .map_or("the end of the line".into(), Token::describe);
        Diagnostic::error(format!("expected {what}, found {found}"))
    }

    fn take<T>(&mut self, accept: impl FnOnce(&'a Token<'t>) -> Option<T>) -> Option<T> {
        let (first, rest) = self.tokens.split_first()?;
        let taken = accept(first)?;
        self.tokens = rest;
        Some(taken)
    }

    pub fn keyword(&mut self, keyword: &str) -> bool {
        self.take(|token| matches!(token, Token::Word(word) if word == keyword).then_some(()))
            .is_some()
    }

    pub fn sign(&mut self, sign: Sign) -> bool {
        self.take(|token| matches!(token, Token::Sign(found) if *found == sign).then_some(()))
            .is_some()
    }

    pub fn word(&mut self) -> Option<&'a str> {
        self.take(|token| match token {
            Token::Word(word) if word != "if" => Some(&**word),
            Token::Probed(probe) => Some(&probe.answer),
            _ => None,
        })
    }

    pub fn quoted(&mut self) -> Option<&'a str> {
        self.take(|token| {
            if let Token::Quoted(text) = token {
                Some(&**text)
            } else {
                None
            }
        })
    }

    /// A prompt or a path.
    pub fn string(&mut self, builder: &Builder, what: &str) -> Result<&'a str> {
        let quoted = self.quoted();
        let text = quoted.or_else(|| builder.model.dialect.old_keywords.then(|| self.word())?);
        text.ok_or_else(|| self.expected(&format!("{what} in quotes")))
    }

    pub fn symbol(&mut self, builder: &mut Builder) -> Result<OptionId> {
        let name = self
            .word()
            .ok_or_else(|| self.expected("the name of a symbol"))?;
        Ok(builder.symbol(name))
    }

    pub fn atom(&mut self, builder: &mut Builder) -> Result<Atom> {
        if let Some(text) = self.quoted() {
            return Ok(builder.constant(text));
        }
        let name = self
            .word()
            .ok_or_else(|| self.expected("a symbol or a value"))?;
        Ok(Tri::parse(name).map_or_else(|| Atom::Symbol(builder.symbol(name)), Atom::Tri))
    }

    /// An optional `if EXPRESSION`.
    pub fn condition(&mut self, builder: &mut Builder) -> Result<Option<ExprId>> {
        self.keyword("if")
            .then(|| self.expression(builder, Usage::Condition))
            .transpose()
    }

    pub fn expression(&mut self, builder: &mut Builder, usage: Usage) -> Result<ExprId> {
        self.run_of(Sign::Or, builder, usage)
    }

    fn run_of(&mut self, joint: Sign, builder: &mut Builder, usage: Usage) -> Result<ExprId> {
        let mut operands = smallvec::SmallVec::<[ExprId; 8]>::new();
        loop {
            operands.push(match joint {
                Sign::Or => self.run_of(Sign::And, builder, usage)?,
                _ => self.operand(builder, usage)?,
            });
            if !self.sign(joint) {
                return Ok(balanced(
                    builder,
                    &operands,
                    if joint == Sign::Or {
                        Expr::Or
                    } else {
                        Expr::And
                    },
                ));
            }
        }
    }

    fn operand(&mut self, builder: &mut Builder, usage: Usage) -> Result<ExprId> {
        if self.sign(Sign::Not) {
            let inner = self.nested(|line| line.operand(builder, usage))?;
            return Ok(builder.expr(Expr::Not(inner)));
        }
        if self.sign(Sign::Open) {
            let inner = self.nested(|line| line.expression(builder, usage))?;
            return if self.sign(Sign::Close) {
                Ok(inner)
            } else {
                Err(self.expected("`)`"))
            };
        }
        let first = self.tokens.first();
        let left = self.atom(builder)?;
        let comparison = self.take(|token| {
            if let Token::Sign(Sign::Compare(how)) = token {
                Some(*how)
            } else {
                None
            }
        });
        let expr = match (comparison, first) {
            (Some(how), _) => Expr::Compare(how, left, self.atom(builder)?),
            _ if left == Atom::Tri(Tri::M) && usage == Usage::Condition => Expr::Modular,
            (None, Some(Token::Probed(probe))) => {
                builder.model.probes.push(Probe {
                    command: probe.command.clone(),
                    answer: probe.answer.clone(),
                });
                Expr::Probed(left, builder.model.probes.len() as u32 - 1)
            }
            _ => Expr::Atom(left),
        };
        Ok(builder.expr(expr))
    }

    fn nested(&mut self, parse: impl FnOnce(&mut Self) -> Result<ExprId>) -> Result<ExprId> {
        if self.depth >= MAX_EXPRESSION_DEPTH {
            return Err(Diagnostic::error(format!(
                "this expression is nested deeper than the limit of {MAX_EXPRESSION_DEPTH}"
            )));
        }
        self.depth += 1;
        let inner = parse(self);
        self.depth -= 1;
        inner
    }
}

/// A long run of one operator must not become a deep tree, since walks over it recurse.
fn balanced(
    builder: &mut Builder,
    operands: &[ExprId],
    join: fn(ExprId, ExprId) -> Expr,
) -> ExprId {
    if let [only] = operands {
        return *only;
    }
    let (left, right) = operands.split_at(operands.len().div_ceil(2));
    let joined = join(
        balanced(builder, left, join),
        balanced(builder, right, join),
    );
    builder.expr(joined)
}
