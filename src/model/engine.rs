use super::{Goal, Kind, NodeId, NodeKind, OptionId, Reason, Tree, Value};
use crate::source::{Diagnostic, Place, Severity, Sources};

/// One model of one language, with one configuration of it. It does no I/O.
///
/// The user's *inputs* go in through [`Engine::apply`]; *values* follow from them. An input that
/// the model does not allow now is kept, and takes effect when it does.
pub trait Engine: Send {
    fn tree(&self) -> &Tree;
    fn sources(&self) -> &Sources;

    /// Every named option, in the order of the menus.
    fn options(&self) -> &[OptionId];
    /// Takes the name with or without the saved file's prefix.
    fn find(&self, name: &str) -> Option<OptionId>;
    fn name(&self, option: OptionId) -> &str;
    fn kind(&self, option: OptionId) -> Kind;
    /// Where the option is defined.
    fn nodes(&self, option: OptionId) -> &[NodeId];
    /// A node's help, without its margin.
    fn help(&self, node: NodeId) -> Option<String>;
    /// What the option acts on and what acts on it, under headings.
    fn relations(&self, option: OptionId) -> Vec<Relation>;

    fn value(&self, option: OptionId) -> &Value;
    fn input(&self, option: OptionId) -> Option<&Value>;
    fn origin(&self, option: OptionId) -> Origin;
    /// Whether the project's own menus would show the node now.
    fn is_visible(&self, node: NodeId) -> bool;
    /// Whether the option has this value, or can be given it with no other change.
    fn allows(&self, option: OptionId, value: &Value) -> bool;
    /// Whether any other value is allowed.
    fn is_changeable(&self, option: OptionId) -> bool;
    /// The lowest and the highest value allowed now, for a number that has such limits.
    fn range(&self, option: OptionId) -> Option<(Value, Value)>;

    /// A value as the user typed it, or what is wrong with it.
    fn parse_value(&self, option: OptionId, text: &str) -> Result<Value, String>;
    /// A value as the saved file spells it.
    fn spell(&self, option: OptionId, value: &Value) -> String;

    /// Sets inputs as one step, and reports every value that changed.
    fn apply(&mut self, edits: &[Edit]) -> Vec<Change>;
    /// Takes back the newest step.
    fn undo(&mut self) -> Vec<Change>;

    /// Why the option has its value; or, given another value, what stands in the way of that.
    fn explain(&self, option: OptionId, wanted: Option<&Value>) -> Vec<Reason>;
    /// Why the node is not visible.
    fn explain_hidden(&self, node: NodeId) -> Vec<Reason>;
    /// The options whose value breaks a rule of the model, in ascending order.
    fn conflicts(&self) -> Vec<OptionId>;
    fn explain_conflict(&self, option: OptionId) -> Reason;

    /// Reads a saved file or a fragment, taking the evident meaning of each line.
    fn read(&self, file: &str, text: &str) -> Contents;
    /// Forgets all inputs and steps, and starts from these.
    fn load(&mut self, requests: &[Request]);
    /// Whether the saved file has a line for the option.
    fn is_saved(&self, option: OptionId) -> bool;
    fn render(&self, format: Format) -> String;

    fn bare_name<'n>(&self, name: &'n str) -> &'n str {
        name
    }

    /// The choice that the option is a member of.
    fn choice_of(&self, _: OptionId) -> Option<OptionId> {
        None
    }

    /// Forgets all inputs and steps, and starts from a saved file.
    fn load_file(&mut self, file: &str, text: &str) -> Contents {
        let contents = self.read(file, text);
        if contents.failure().is_none() {
            self.load(&contents.requests);
        }
        contents
    }

    /// Whether saving would leave a file with these bytes as it is.
    fn is_saved_as(&self, bytes: &[u8]) -> bool {
        *crate::source::encode(&self.render(Format::Full)) == *bytes
    }

    /// Whether the saved file also has the values that nobody set.
    fn saves_defaults(&self) -> bool {
        true
    }

    /// The values that the model names for an option that is typed in.
    fn listed_values(&self, _: OptionId) -> Vec<Value> {
        Vec::new()
    }

    /// Where to get an option that this model lacks.
    fn hint_for_unknown(&self, _name: &str) -> Option<String> {
        None
    }

    /// Whether inputs are decisions, which leave open all that does not follow from them.
    fn takes_decisions(&self) -> bool {
        false
    }

    /// The configuration as it would be built, with a value for each option that is still open.
    fn finished(&self) -> Vec<Goal> {
        self.options()
            .iter()
            .map(|option| self.present(*option))
            .collect()
    }

    /// Whether the node is worth a row while nobody asks for it.
    fn is_listed(&self, node: NodeId) -> bool {
        self.tree()[node].kind != NodeKind::Comment || self.is_visible(node)
    }

    /// What a new option is called, and an example, in a model where the user can write new ones.
    fn novelty(&self) -> Option<(&'static str, String)> {
        None
    }

    /// Adds an option that is off. Every `OptionId` keeps its meaning, but no `NodeId` does.
    fn introduce(&mut self, name: &str) -> Result<OptionId, Diagnostic> {
        Err(Diagnostic::error(format!("there is no option {name}")))
    }

    /// The definition to show and to jump to: one that is visible, or else has a prompt.
    fn main_node(&self, option: OptionId) -> Option<NodeId> {
        let rank = |node: &NodeId| (!self.is_visible(*node), self.tree()[*node].prompt.is_none());
        self.nodes(option).iter().copied().min_by_key(rank)
    }

    fn place(&self, option: OptionId) -> Option<Place> {
        self.main_node(option).map(|node| self.tree()[node].place)
    }

    fn prompt(&self, option: OptionId) -> Option<&str> {
        self.tree()[self.main_node(option)?].prompt.as_deref()
    }

    /// The prompt, if that says more than the name.
    fn caption(&self, option: OptionId) -> Option<&str> {
        self.prompt(option)
            .filter(|prompt| !super::repeats(self.name(option), prompt))
    }

    fn has_prompt(&self, option: OptionId) -> bool {
        self.nodes(option)
            .iter()
            .any(|node| self.tree()[*node].prompt.is_some())
    }

    fn present(&self, option: OptionId) -> Goal {
        Goal::new(option, self.value(option).clone())
    }

    /// Its value as the saved file spells it, or "unknown".
    fn spelled(&self, option: OptionId) -> String {
        let is_unknown =
            *self.value(option) == Value::Open && self.origin(option) == Origin::Unknown;
        if is_unknown {
            "unknown".into()
        } else {
            self.spell(option, self.value(option))
        }
    }

    fn holds(&self, goal: &Goal) -> bool {
        *self.value(goal.option) == goal.value
    }

    /// `NAME=value`.
    fn assignment(&self, goal: &Goal) -> String {
        format!(
            "{}={}",
            self.name(goal.option),
            self.spell(goal.option, &goal.value)
        )
    }
}

/// A new input. `None` returns the option to its default.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    pub option: OptionId,
    pub value: Option<Value>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Change {
    pub option: OptionId,
    pub from: Value,
    pub to: Value,
}

#[derive(Clone, Default)]
pub struct Contents {
    pub requests: Vec<Request>,
    pub diagnostics: Vec<Diagnostic>,
    /// Names that were given a value, but are unknown or cannot take it, with their lines.
    pub refused: Vec<(String, u32)>,
    /// The parts that the file wants the model to be made of.
    pub parts: Vec<String>,
    /// What the file records as having followed from its requests.
    pub results: Vec<Request>,
}

impl Contents {
    /// The error that made the file unreadable. Loading such a file changes nothing.
    pub fn failure(&self) -> Option<&Diagnostic> {
        self.diagnostics
            .iter()
            .find(|diagnostic| diagnostic.severity() == Severity::Error)
    }

    pub fn checked(self) -> Result<Contents, Diagnostic> {
        self.failure().cloned().map_or(Ok(self), Err)
    }
}

/// One line of a saved file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Request {
    pub goal: Goal,
    pub line: u32,
}

/// What decided a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Input,
    Default(Place),
    /// Another option forces it.
    Forced(OptionId),
    /// Another option raises its default.
    Suggested(OptionId),
    /// A range moved it.
    Limited(Place),
    /// It was set for the user, to settle a conflict.
    Inferred,
    /// The model alone decides it, for being what the word says.
    Fixed(&'static str),
    /// It stands for a part of the model, which is there.
    Part,
    /// It only heads other options, and has no value of its own.
    Heading,
    /// No decision has settled it.
    Open,
    /// The solver could not tell whether the decisions settle it.
    Unknown,
    /// Nothing gives it a value.
    Unset,
}

pub struct Relation {
    pub heading: &'static str,
    pub options: Vec<OptionId>,
}

#[derive(Clone, Copy)]
pub enum Format<'a> {
    Full,
    /// Only what differs from the defaults.
    Minimal,
    Fragment(&'a [OptionId]),
}

impl From<Diagnostic> for Contents {
    fn from(failure: Diagnostic) -> Contents {
        Contents {
            diagnostics: vec![failure],
            ..Contents::default()
        }
    }
}

impl From<&Goal> for Edit {
    fn from(goal: &Goal) -> Edit {
        Edit {
            option: goal.option,
            value: Some(goal.value.clone()),
        }
    }
}
