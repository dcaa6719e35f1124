//! The variables of one run of make, and expansion.
//!
//! Expansion always ends: past a fixed depth or a fixed amount of work, it gives the unknown word.

use std::collections::BTreeMap;
use std::path::Path;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::syntax::{Operator, Piece, Text};
use super::words::{self, Case, UNKNOWN, Word, restricted};
use crate::kbuild::guard::Guard;
use crate::kbuild::symbols::{PREFIX, Symbols};
use crate::model::Engine;
use crate::source::{Place, Sources};

const MAX_DEPTH: usize = 48;
/// In bytes of words made. The kernel's biggest makefile, amdgpu's, takes a fortieth of this.
const MAX_WORK: usize = 16 << 20;
/// What a word costs besides its text.
const WORK_PER_WORD: usize = 32;

/// What all the runs over one tree share.
pub struct Context<'a> {
    pub tree: &'a Path,
    /// Without one, every `CONFIG_` variable is empty.
    pub engine: Option<&'a dyn Engine>,
    /// The variables that the top Makefile exports.
    pub environment: &'a BTreeMap<String, String>,
    pub symbols: Symbols,
    pub sources: Sources,
    /// The lines that may add something to the build, but cannot be worked out.
    pub gaps: Vec<Place>,
}

pub type Variables = FxHashMap<String, Variable>;

#[derive(Clone, Default)]
pub struct Variable {
    segments: Vec<Segment>,
    /// Whether `+=` expands its text at once.
    is_simple: bool,
}

#[derive(Clone)]
enum Segment {
    Words(Vec<Word>),
    /// Expanded at each use.
    Deferred(Rc<Text>, Guard, Place),
}

/// What a target, or a pattern with `%`, is made from. The paths are normalized.
pub struct Rule {
    pub target: String,
    pub prerequisites: Vec<Word>,
}

/// The meaning of a call of one of make's functions.
pub type Functions = fn(&mut Scope, &str, &[Text], Place) -> Vec<Word>;

pub struct Scope<'c, 'a> {
    pub context: &'c mut Context<'a>,
    pub variables: Variables,
    pub exported: Vec<String>,
    pub rules: Vec<Rule>,
    /// When the text that is being expanded is reached, which is when an `$(eval ...)` in it acts.
    pub reached: Guard,
    pub include_depth: usize,
    /// How many words `$(eval ...)` has put in variables of their own.
    pub kept_words: usize,
    functions: Functions,
    depth: usize,
    work: usize,
}

impl Variable {
    pub fn simple(words: Vec<Word>) -> Variable {
        Variable {
            segments: vec![Segment::Words(words)],
            is_simple: true,
        }
    }

    fn restrict(&mut self, guard: &Guard) {
        self.segments.retain_mut(|segment| match segment {
            Segment::Words(words) => {
                *words = restricted(std::mem::take(words), guard);
                !words.is_empty()
            }
            Segment::Deferred(_, when, _) => {
                *when = when.and(guard);
                !when.is_never()
            }
        });
    }

    /// After `x := $(x) more` under a guard, each old word is there once with the guard and once
    /// with its negation. Unless those are joined again, each such line would double the list.
    fn rejoin(&mut self, new: &[Word]) {
        let mut new = new.to_vec();
        for segment in &mut self.segments {
            let Segment::Words(old) = segment else {
                continue;
            };
            for word in old {
                let is_same = |other: &Word| other.place == word.place && other.text == word.text;
                if let Some(index) = new.iter().position(is_same) {
                    word.when.widen(&new.remove(index).when);
                }
            }
        }
        self.segments.push(Segment::Words(new));
    }
}

impl<'c, 'a> Scope<'c, 'a> {
    pub fn new(context: &'c mut Context<'a>, variables: Variables, functions: Functions) -> Self {
        Scope {
            context,
            exported: variables.keys().cloned().collect(),
            variables,
            rules: Vec::new(),
            reached: Guard::always(),
            include_depth: 0,
            kept_words: 0,
            functions,
            depth: 0,
            work: 0,
        }
    }

    /// Counts work done. Returns whether more may be done.
    pub fn spend(&mut self, work: usize) -> bool {
        self.work = self.work.saturating_add(work);
        self.work < MAX_WORK
    }

    /// Does some work that make would do only where the guard holds.
    pub fn under<T>(&mut self, guard: &Guard, work: impl FnOnce(&mut Self) -> T) -> T {
        let inner = self.reached.and(guard);
        let outer = std::mem::replace(&mut self.reached, inner);
        let result = work(self);
        self.reached = outer;
        result
    }

    pub fn expand(&mut self, text: &Text, place: Place) -> Vec<Word> {
        if self.depth > MAX_DEPTH {
            // A variable refers to itself, at which make stops altogether.
            self.work = MAX_WORK;
        }
        let mut all = Vec::new();
        self.depth += 1;
        for chunk in &text.chunks {
            if !self.spend(WORK_PER_WORD) {
                all = vec![Word::new(UNKNOWN, place)];
                break;
            }
            let words = match &chunk[..] {
                [piece] => self.expand_piece(piece, place),
                pieces => self.glue(pieces, place),
            };
            let sizes = words.iter().map(|word| word.text.len() + WORK_PER_WORD);
            self.spend(sizes.sum());
            all.extend(words);
        }
        self.depth -= 1;
        all
    }

    pub fn cases(&mut self, text: &Text, place: Place) -> Vec<Case> {
        match (text.as_literal(), &text.chunks[..]) {
            (Some(literal), _) => vec![(literal.into(), Guard::always())],
            (_, [pieces]) => self.glued_cases(pieces, place),
            _ => words::cases(&self.expand(text, place)),
        }
    }

    fn glued_cases(&mut self, pieces: &[Piece], place: Place) -> Vec<Case> {
        let mut all = vec![(String::new(), Guard::always())];
        for piece in pieces {
            all = words::joined(&all, "", &words::cases(&self.expand_piece(piece, place)));
            if !self.spend(all.iter().map(|(text, _)| text.len()).sum()) {
                return vec![(UNKNOWN.into(), Guard::always())];
            }
        }
        all
    }

    fn glue(&mut self, pieces: &[Piece], place: Place) -> Vec<Word> {
        let mut words = Vec::new();
        for (text, when) in self.glued_cases(pieces, place) {
            words.extend(words::split(&text, &when, place));
        }
        words
    }

    fn expand_piece(&mut self, piece: &Piece, place: Place) -> Vec<Word> {
        match piece {
            Piece::Literal(text) => vec![Word::new(text, place)],
            Piece::Variable(name) => self.look_up(name, place),
            Piece::Call(function, arguments) => (self.functions)(self, function, arguments, place),
            Piece::Substitution(parts) => (self.functions)(self, ":", &parts[..], place),
        }
    }

    /// The value of the variable whose name the text gives.
    pub fn look_up(&mut self, name: &Text, place: Place) -> Vec<Word> {
        let mut all = Vec::new();
        for (name, when) in self.cases(name, place) {
            let words = self.under(&when, |scope| scope.value(&name, place));
            all.extend(restricted(words, &when));
        }
        all
    }

    pub fn value(&mut self, name: &str, place: Place) -> Vec<Word> {
        let Some(variable) = self.variables.get(name) else {
            return self.inherited(name, place);
        };
        let mut all = Vec::new();
        for segment in variable.segments.clone() {
            all.extend(match segment {
                Segment::Words(words) => words,
                Segment::Deferred(text, when, place) => {
                    restricted(self.under(&when, |scope| scope.expand(&text, place)), &when)
                }
            });
        }
        all
    }

    /// The value of a variable that no makefile has set.
    fn inherited(&mut self, name: &str, place: Place) -> Vec<Word> {
        let context = &mut *self.context;
        let cases = if name.contains(UNKNOWN) {
            vec![(UNKNOWN.into(), Guard::always())]
        } else if let Some(name) = name.strip_prefix(PREFIX) {
            match context.engine {
                Some(engine) => context.symbols.values(engine, name),
                None => Vec::new(),
            }
        } else {
            let value = context.environment.get(name);
            Vec::from_iter(value.map(|value| (value.clone(), Guard::always())))
        };
        let mut words = Vec::new();
        for (text, when) in &cases {
            words.extend(words::split(text, when, place));
        }
        words
    }

    /// Gives the variable the value where the guard holds, and leaves it as it is elsewhere.
    pub fn assign(
        &mut self,
        name: &str,
        operator: Operator,
        value: &Rc<Text>,
        mut when: Guard,
        place: Place,
    ) {
        if operator == Operator::Default {
            when = when.and(&words::when_not_empty(&self.value(name, place)).negated());
        }
        if when.is_never() {
            return;
        }
        if !self.variables.contains_key(name) {
            let segments = vec![Segment::Words(self.inherited(name, place))];
            let variable = Variable {
                segments,
                is_simple: false,
            };
            self.variables.insert(name.into(), variable);
        }
        let is_simple = match operator {
            Operator::Append => self.variables[name].is_simple,
            Operator::Simple | Operator::Shell => true,
            Operator::Recursive | Operator::Default => false,
        };
        let segment = match operator {
            Operator::Shell => Segment::Words(restricted(vec![Word::new(UNKNOWN, place)], &when)),
            _ if is_simple => Segment::Words(restricted(self.expand(value, place), &when)),
            _ => Segment::Deferred(value.clone(), when.clone(), place),
        };
        let Some(variable) = self.variables.get_mut(name) else {
            return;
        };
        variable.is_simple = is_simple;
        if operator != Operator::Append {
            variable.restrict(&when.negated());
        }
        match segment {
            Segment::Words(new) if operator == Operator::Simple => variable.rejoin(&new),
            segment => variable.segments.push(segment),
        }
    }

    /// Empties the variable where the guard holds.
    pub fn undefine(&mut self, name: &str, when: &Guard) {
        if let Some(variable) = self.variables.get_mut(name) {
            variable.restrict(&when.negated());
        }
    }

    /// Expands with some variables bound for the while, as `foreach` and `call` do.
    pub fn with_bindings(
        &mut self,
        bindings: Vec<(String, Vec<Word>)>,
        expand: impl FnOnce(&mut Self) -> Vec<Word>,
    ) -> Vec<Word> {
        let mut shadowed = Vec::new();
        for (name, words) in bindings {
            let old = self.variables.insert(name.clone(), Variable::simple(words));
            shadowed.push((name, old));
        }
        let words = expand(self);
        for (name, old) in shadowed {
            match old {
                Some(old) => self.variables.insert(name, old),
                None => self.variables.remove(&name),
            };
        }
        words
    }
}
