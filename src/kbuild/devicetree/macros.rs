//! The expansion of C's macros, in full.
//!
//! `c::file` expands lazily, and only as far as a table of IDs needs. A devicetree makes labels by
//! pasting expanded arguments, and has names such as `clock-cells` in which blanks count.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::kbuild::c::{Macro, is_name, line_ends, token};
use crate::source::quoted;

/// The bytes of text that may be handled for one board. The biggest takes a twentieth of it.
const MAX_WORK: usize = 32 << 20;
/// What a token costs besides its text.
const WORK_PER_TOKEN: usize = 8;
const MAX_NESTED_CALLS: usize = 64;

#[derive(Clone)]
pub struct Token {
    pub text: Rc<str>,
    pub follows_blank: bool,
    /// Where it is, or where the macro was used that it comes from.
    pub line: u32,
    /// It names a macro within that macro's own expansion, and so is never expanded.
    is_spent: bool,
}

/// What went wrong, and on which line.
pub struct Fault(pub u32, pub String);

#[derive(Default)]
pub struct Macros {
    definitions: FxHashMap<String, Macro>,
    /// Those whose expansions are being read.
    active: FxHashSet<Rc<str>>,
    work: usize,
}

enum Pending {
    Token(Token),
    EndOf(Rc<str>),
}

/// The tokens of a cleaned text that starts on this line.
pub fn tokenized(mut text: &str, mut line: u32) -> Vec<Token> {
    let mut tokens = Vec::new();
    while let Ok((rest, found)) = token(text) {
        let blanks = &text[..text.len() - rest.len() - found.len()];
        line += line_ends(blanks.as_bytes());
        tokens.push(Token {
            text: found.into(),
            follows_blank: !blanks.is_empty(),
            line,
            is_spent: false,
        });
        text = rest;
    }
    tokens
}

impl Macros {
    pub fn define(&mut self, name: &str, definition: Macro) {
        self.definitions.insert(name.into(), definition);
    }

    pub fn undefine(&mut self, name: &str) {
        self.definitions.remove(name);
    }

    pub fn is_defined(&self, name: &str) -> bool {
        self.definitions.contains_key(name)
    }

    /// Counts bytes against the limit, which ends macros and includes that multiply.
    pub fn spend(&mut self, work: usize, line: u32) -> Result<(), Fault> {
        self.work += work;
        if self.work > MAX_WORK {
            let message = "the includes and macros make more text than any board has";
            return Err(Fault(line, message.into()));
        }
        Ok(())
    }

    pub fn expand(&mut self, tokens: Vec<Token>) -> Result<Vec<Token>, Fault> {
        self.expand_within(tokens, 0)
    }

    fn expand_within(&mut self, tokens: Vec<Token>, depth: usize) -> Result<Vec<Token>, Fault> {
        let mut pending: Vec<Pending> = tokens.into_iter().rev().map(Pending::Token).collect();
        let mut result = Vec::new();
        while let Some(mut name) = self.next(&mut pending) {
            self.spend(WORK_PER_TOKEN + name.text.len(), name.line)?;
            name.is_spent |= self.active.contains(&name.text);
            let definition = match self.definitions.get(&*name.text) {
                Some(it) if !name.is_spent && (it.parameters.is_none() || is_call(&pending)) => it,
                _ => {
                    result.push(name);
                    continue;
                }
            };
            if depth > MAX_NESTED_CALLS {
                return Err(Fault(name.line, "macros are nested too deeply".into()));
            }
            let Macro { parameters, body } = definition.clone();
            let mut bindings = FxHashMap::default();
            if let Some(parameters) = &parameters {
                self.spend(parameters.len(), name.line)?;
                bindings = self.bind(&name, parameters, &mut pending)?;
            }
            self.spend(body.len(), name.line)?;
            let mut expansion = self.substitute(&name, &body, &bindings, depth)?;
            if let Some(first) = expansion.first_mut() {
                first.follows_blank = name.follows_blank;
            }
            self.active.insert(name.text.clone());
            pending.push(Pending::EndOf(name.text));
            pending.extend(expansion.into_iter().rev().map(Pending::Token));
        }
        Ok(result)
    }

    fn next(&mut self, pending: &mut Vec<Pending>) -> Option<Token> {
        loop {
            match pending.pop()? {
                Pending::Token(token) => return Some(token),
                Pending::EndOf(name) => drop(self.active.remove(&name)),
            }
        }
    }

    /// Takes the arguments of a call, from its `(` on, and gives each to its parameter.
    fn bind<'p>(
        &mut self,
        name: &Token,
        parameters: &'p str,
        pending: &mut Vec<Pending>,
    ) -> Result<FxHashMap<&'p str, Vec<Token>>, Fault> {
        let fault = |cause: String| Fault(name.line, format!("the macro {} {cause}", name.text));
        let mut names: Vec<&str> = parameters.split(',').map(str::trim).collect();
        let last = names.len() - 1;
        let rest = names[last].strip_suffix("...").map(str::trim);
        if let Some(rest) = rest {
            names[last] = if rest.is_empty() { "__VA_ARGS__" } else { rest };
        }
        self.next(pending);
        let mut arguments = Vec::new();
        let mut argument = Vec::new();
        let mut open = 0;
        loop {
            let token = self.next(pending);
            let token = token.ok_or_else(|| fault("lacks its closing bracket".into()))?;
            match &*token.text {
                ")" if open == 0 => break,
                "," if open == 0 && (rest.is_none() || arguments.len() < last) => {
                    arguments.push(std::mem::take(&mut argument));
                    continue;
                }
                "(" => open += 1,
                ")" => open -= 1,
                _ => {}
            }
            argument.push(token);
        }
        arguments.push(argument);
        if rest.is_some() && arguments.len() == last {
            arguments.push(Vec::new());
        }
        if arguments.len() != names.len() {
            let given = arguments.len();
            return Err(fault(format!("takes {} arguments, not {given}", last + 1)));
        }
        Ok(names.into_iter().zip(arguments).collect())
    }

    /// The body with its arguments put in. They are expanded first, unless pasted or quoted.
    fn substitute(
        &mut self,
        name: &Token,
        body: &str,
        bindings: &FxHashMap<&str, Vec<Token>>,
        depth: usize,
    ) -> Result<Vec<Token>, Fault> {
        let mut result: Vec<Token> = Vec::new();
        let mut body = tokenized(body, name.line).into_iter().peekable();
        let mut is_pasted = false;
        let mut is_left_empty = true;
        while let Some(mut token) = body.next() {
            token.line = name.line;
            if &*token.text == "##" {
                is_pasted = true;
                continue;
            }
            let follows_blank = token.follows_blank && !is_pasted;
            let is_quoted =
                |next: &Token| &*token.text == "#" && bindings.contains_key(&*next.text);
            let mut piece = if let Some(parameter) = body.next_if(is_quoted) {
                token.text = quoted(spelled(&bindings[&*parameter.text]).trim()).into();
                vec![token]
            } else if let Some(argument) = bindings.get(&*token.text) {
                if is_pasted || body.peek().is_some_and(|next| &*next.text == "##") {
                    argument.clone()
                } else {
                    self.expand_within(argument.clone(), depth + 1)?
                }
            } else {
                vec![token]
            };
            let size = piece.iter().map(|it| WORK_PER_TOKEN + it.text.len()).sum();
            self.spend(size, name.line)?;
            let is_empty = piece.is_empty();
            if let Some(first) = piece.first_mut() {
                first.follows_blank = follows_blank;
                if is_pasted
                    && !is_left_empty
                    && is_word(&first.text)
                    && let Some(left) = result.pop_if(|left| is_word(&left.text))
                {
                    self.spend(left.text.len(), name.line)?;
                    first.text = format!("{}{}", left.text, first.text).into();
                    first.follows_blank = left.follows_blank;
                    first.is_spent = false;
                }
            }
            result.append(&mut piece);
            is_left_empty = is_empty && (is_left_empty || !is_pasted);
            is_pasted = false;
        }
        Ok(result)
    }
}

/// Only names and numbers become one token when pasted. The others just stand side by side.
pub fn is_word(token: &str) -> bool {
    is_name(token) || token.starts_with(|c: char| c.is_ascii_digit())
}

fn is_call(pending: &[Pending]) -> bool {
    for each in pending.iter().rev() {
        if let Pending::Token(token) = each {
            return &*token.text == "(";
        }
    }
    false
}

pub fn spelled(tokens: &[Token]) -> String {
    let mut text = String::new();
    for token in tokens {
        if token.follows_blank {
            text.push(' ');
        }
        text += &token.text;
    }
    text
}
