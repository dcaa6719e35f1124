//! Explanations as trees of facts. `wording` turns them into sentences.

use super::{Goal, OptionId, preorder};
use crate::source::{Place, Sources};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reason {
    pub fact: Fact,
    pub place: Option<Place>,
    pub because: Vec<Reason>,
}

/// A line of a file that is no part of the model, and what that line is about.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct CitedLine {
    pub subject: String,
    pub file: String,
    pub line: u32,
}

/// Conditions are text, spelled in the model's own language.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fact {
    /// An option is not as a condition needs it. With `changeable`, the user can set it now.
    Needs {
        option: OptionId,
        wanted: String,
        changeable: bool,
    },
    /// As `Needs`, in words of the language's own.
    Lacks {
        option: OptionId,
        text: String,
    },
    /// A rule of this other option stands in the way, in words of the language's own.
    HeldBy {
        option: OptionId,
        text: String,
    },
    /// An option's value, as the cause of something.
    Is {
        option: OptionId,
        changeable: bool,
    },
    /// A condition that is not simply one option, and does not hold.
    NeedsCondition(String),
    OneOf,
    AllOf,
    SelectedBy {
        selector: OptionId,
        changeable: bool,
    },
    ImpliedBy {
        implier: OptionId,
        changeable: bool,
    },
    /// No selector is on; those below it could be.
    NotSelected {
        selectors: usize,
    },
    Default {
        value: String,
        condition: Option<String>,
    },
    /// A default that would help, if its condition held.
    IdleDefault {
        value: String,
    },
    Input,
    NoPrompt,
    /// The option is only offered when the facts below change.
    PromptHidden,
    NothingSetsIt,
    /// The member that a choice has now.
    Chosen(OptionId),
    /// A choice needs some member, and this is it.
    OnlyByChoosingAnother,
    Range {
        low: String,
        high: String,
        condition: Option<String>,
    },
    /// A range that would allow the value, if it were the one in force.
    IdleRange {
        low: String,
        high: String,
    },
    NotAModule,
    Undefined(String),
    /// A name that is not loaded, and the parts that would bring it.
    Absent {
        name: String,
        parts: Vec<String>,
    },
    /// Parts that are not loaded, and could help.
    Elsewhere(Vec<String>),
    Probe {
        command: String,
        answer: String,
    },
    Environment {
        variable: String,
        value: String,
    },
    UnmetDependency(OptionId),
    Pinned(Goal),
    Decided(Goal),
    /// A rule of the model, cited by a proof: "`option` `verb` `object`".
    Rule {
        option: OptionId,
        verb: &'static str,
        object: String,
    },
    /// Words of the language's own, which lead to an option.
    About {
        option: OptionId,
        text: String,
    },
    /// What a line from outside the model says, such as a makefile's. It is the reason's location.
    Outside {
        option: Option<OptionId>,
        text: String,
        excerpt: CitedLine,
    },
    /// Stands for siblings that were left out.
    More(usize),
    Note(String),
}

impl Fact {
    pub fn rule(option: OptionId, verb: &'static str, object: impl Into<String>) -> Fact {
        Fact::Rule {
            option,
            verb,
            object: object.into(),
        }
    }
}

impl Reason {
    pub fn new(fact: Fact, place: Option<Place>) -> Reason {
        Reason {
            fact,
            place,
            because: Vec::new(),
        }
    }

    /// A reason that is only words.
    pub fn note(text: impl Into<String>, place: Option<Place>) -> Reason {
        Reason::new(Fact::Note(text.into()), place)
    }

    pub fn because(mut self, causes: Vec<Reason>) -> Reason {
        self.because = causes;
        self
    }

    /// The file and the line that it rests on.
    pub fn location<'a>(&'a self, sources: &'a Sources) -> Option<(&'a str, u32)> {
        match &self.fact {
            Fact::Outside { excerpt, .. } => Some((&excerpt.file, excerpt.line)),
            _ => self.place.map(|it| (&*sources.file(it.file).name, it.line)),
        }
    }

    /// The option that the reader would go to next.
    pub fn option(&self) -> Option<OptionId> {
        match &self.fact {
            Fact::Needs { option, .. }
            | Fact::Lacks { option, .. }
            | Fact::HeldBy { option, .. }
            | Fact::Is { option, .. }
            | Fact::SelectedBy {
                selector: option, ..
            }
            | Fact::ImpliedBy {
                implier: option, ..
            }
            | Fact::Chosen(option)
            | Fact::UnmetDependency(option)
            | Fact::Pinned(Goal { option, .. })
            | Fact::Decided(Goal { option, .. })
            | Fact::About { option, .. }
            | Fact::Rule { option, .. } => Some(*option),
            Fact::Outside { option, .. } => *option,
            _ => None,
        }
    }

    /// Every reason of the trees, each before its causes.
    pub fn flatten(reasons: &[Reason]) -> impl Iterator<Item = &Reason> {
        preorder(reasons, |reason| &reason.because)
    }

    pub fn line_count(reasons: &[Reason]) -> usize {
        Reason::flatten(reasons).count()
    }

    /// Any one of the ways would do. Each is a list of things that must all change.
    pub fn one_of(ways: Vec<Vec<Reason>>, most: usize, place: Option<Place>) -> Reason {
        let as_one = |mut way: Vec<Reason>| match way.len() {
            1 => way.remove(0),
            _ => Reason::new(Fact::AllOf, None).because(way),
        };
        let mut ways: Vec<Reason> = ways.into_iter().map(as_one).collect();
        Reason::abridge(&mut ways, most);
        Reason::new(Fact::OneOf, place).because(ways)
    }

    /// Keeps the first `most` of a list, and counts the rest.
    pub fn abridge(reasons: &mut Vec<Reason>, most: usize) {
        if reasons.len() > most + 1 {
            let weight = |reason: Reason| {
                if let Fact::More(count) = reason.fact {
                    count
                } else {
                    1
                }
            };
            let left_out = reasons.drain(most..).map(weight).sum();
            reasons.push(Reason::new(Fact::More(left_out), None));
        }
    }

    /// Cuts the deepest levels until about `lines` remain. The reader can ask again further down.
    pub fn prune(reasons: &mut [Reason], lines: usize) {
        while Reason::line_count(reasons) > lines {
            // The widest branch loses first, so that a short chain still reaches its root cause.
            if !Reason::prune_widest(reasons) {
                break;
            }
        }
    }

    fn prune_widest(reasons: &mut [Reason]) -> bool {
        let mut by_size: Vec<&mut Reason> = reasons.iter_mut().rev().collect();
        by_size.sort_by_key(|reason| std::cmp::Reverse(Reason::line_count(&reason.because)));
        by_size.into_iter().any(|reason| {
            if Reason::prune_widest(&mut reason.because) {
                return true;
            }
            let stands_alone = reason.option().is_some() && !reason.because.is_empty();
            if stands_alone {
                reason.because.clear();
            }
            stands_alone
        })
    }
}
