//! A feature model behind the interface that every language has.

use crate::features::eval::Config;
use crate::features::eval::Status;
use crate::features::model::{Expr, ROOT, Sort};
use crate::features::savefile::{self, Comments};
use crate::model::{
    Change, Contents, Decisions, Edit, Engine, Evaluation, Explanation, Fact, FileKind, Format,
    Goal, Kind, NodeId, OptionId, Origin, Reason, Relation, SavedLine, Schema, Storage, Tree,
    Value, parse_number, parse_truth, spell_number,
};
use crate::solver::Answer;
use crate::source::{Sources, encode};

impl Config {
    fn status_of(&self, option: OptionId) -> Status {
        self.state.statuses[option.index()]
    }

    /// Whether the model has no product at all.
    fn is_void(&self) -> bool {
        matches!(self.state.existence, Answer::No(_))
    }
}

impl Schema for Config {
    fn tree(&self) -> &Tree {
        &self.menu.tree
    }

    fn sources(&self) -> &Sources {
        &self.model.sources
    }

    fn options(&self) -> &[OptionId] {
        &self.menu.options
    }

    fn find(&self, name: &str) -> Option<OptionId> {
        self.menu
            .find(&self.model, name)
            .or_else(|| self.menu.find(&self.model, &name.replace('"', "")))
    }

    fn name(&self, option: OptionId) -> &str {
        &self.menu.names[option.index()]
    }

    fn kind(&self, option: OptionId) -> Kind {
        match self.model.item(option).sort {
            Sort::Bool => Kind::Bool,
            Sort::Int => Kind::Int,
            Sort::Real => Kind::Real,
            Sort::Enum(_) => Kind::Enum,
            Sort::Text | Sort::Struct(_) => Kind::String,
        }
    }

    fn nodes(&self, option: OptionId) -> &[NodeId] {
        &self.menu.nodes[option.index()]
    }

    fn help(&self, node: NodeId) -> Option<String> {
        let notes = &self.model.item(self.tree()[node].option?).notes;
        (!notes.is_empty()).then(|| notes.join("; ") + "\n")
    }

    fn listed_values(&self, option: OptionId) -> Vec<Value> {
        let Sort::Enum(values) = &self.model.item(option).sort else {
            return Vec::new();
        };
        values.iter().cloned().map(Value::Text).collect()
    }

    fn parse_value(&self, option: OptionId, text: &str) -> Result<Value, String> {
        let word = text.trim();
        let sort = &self.model.item(option).sort;
        match sort {
            Sort::Enum(values) if values.iter().any(|value| **value == *word) => {
                Ok(Value::text(word))
            }
            _ if word == "open" || word == "?" => Ok(Value::Open),
            Sort::Bool => {
                parse_truth(word).ok_or_else(|| format!("`{word}` is not true, false or open"))
            }
            Sort::Enum(values) => Err(format!("`{word}` is not one of {}", values.join(", "))),
            Sort::Int | Sort::Real => match parse_number(word) {
                Some(number) if number.is_integer() || *sort == Sort::Real => {
                    Ok(Value::text(&spell_number(&number)))
                }
                _ => Err(format!(
                    "`{word}` is not {}",
                    if *sort == Sort::Int {
                        "an integer"
                    } else {
                        "a decimal or a fraction"
                    }
                )),
            },
            _ => match serde_json::from_str::<String>(word).unwrap_or(text.into()) {
                string if string.contains(['\n', '\r', '\0']) => {
                    Err("a string cannot hold a line break".into())
                }
                string => Ok(Value::text(&string)),
            },
        }
    }

    fn spell(&self, option: OptionId, value: &Value) -> String {
        match value {
            Value::Tri(level) => level.is_on().to_string(),
            Value::Text(text) if self.kind(option) == Kind::String => savefile::quoted(text),
            Value::Open if self.parse_value(option, "open") != Ok(Value::Open) => "?".into(),
            _ => value.to_string(),
        }
    }
}

impl Evaluation for Config {
    fn value(&self, option: OptionId) -> &Value {
        &self.state.values[option.index()]
    }

    fn input(&self, option: OptionId) -> Option<&Value> {
        match self.status_of(option) {
            Status::Decided => Some(self.value(option)),
            _ => self
                .state
                .idle
                .iter()
                .find(|goal| goal.option == option)
                .map(|goal| &goal.value),
        }
    }

    fn origin(&self, option: OptionId) -> Origin {
        match self.status_of(option) {
            Status::Open => Origin::Open,
            Status::Decided => Origin::Input,
            Status::Unknown => Origin::Unknown,
            Status::Forced(_) if self.model.item(option).definition.is_some() => {
                Origin::Fixed("calculated")
            }
            Status::Forced(decision) => Origin::Forced(decision),
            Status::Fixed if !self.model.item(option).is_feature => Origin::Fixed("fixed"),
            Status::Fixed => Origin::Fixed(if *self.value(option) == Value::Y {
                "core"
            } else {
                "dead"
            }),
        }
    }

    fn is_visible(&self, node: NodeId) -> bool {
        let is_alive =
            |feature: OptionId| *self.value(feature) != Value::N || self.is_changeable(feature);
        self.tree()[node]
            .option
            .is_none_or(|option| match self.model.item(option) {
                item if item.is_feature => is_alive(option),
                item => *self.value(item.parents[0]) != Value::N,
            })
    }

    fn allows(&self, option: OptionId, value: &Value) -> bool {
        let goal = Goal::new(option, value.clone());
        match self.status_of(option) {
            _ if self.holds(&goal) => true,
            _ if *value == Value::M => false,
            Status::Forced(_) | Status::Fixed => *value == Value::Open,
            _ if *value == Value::Open => true,
            Status::Open if self.kind(option).is_switch() => true,
            _ => self.is_allowed(goal),
        }
    }

    fn is_changeable(&self, option: OptionId) -> bool {
        !matches!(self.status_of(option), Status::Forced(_) | Status::Fixed)
    }

    fn range(&self, option: OptionId) -> Option<(Value, Value)> {
        self.is_changeable(option).then(|| self.extremes(option))?
    }

    fn apply(&mut self, edits: &[Edit]) -> Vec<Change> {
        let is_untouched = |goal: &&Goal| edits.iter().all(|edit| edit.option != goal.option);
        // The new inputs give way to the decisions, and the idle inputs give way to them.
        let mut inputs: Vec<Goal> = self
            .state
            .decisions
            .iter()
            .filter(is_untouched)
            .cloned()
            .collect();
        for (index, edit) in edits.iter().enumerate() {
            let is_last = edits[index + 1..]
                .iter()
                .all(|later| later.option != edit.option);
            if is_last
                && let Some(value) = &edit.value
                && *value != Value::Open
            {
                inputs.push(Goal::new(edit.option, value.clone()));
            }
        }
        inputs.extend(self.state.idle.iter().filter(is_untouched).cloned());
        self.step_to(inputs)
    }

    fn undo(&mut self) -> Vec<Change> {
        self.history
            .pop(&self.state)
            .map(|state| self.enter(state))
            .unwrap_or_default()
    }

    fn conflicts(&self) -> Vec<OptionId> {
        if self.is_void() {
            vec![ROOT]
        } else {
            Vec::new()
        }
    }

    fn holds(&self, goal: &Goal) -> bool {
        if goal.value == Value::Open {
            self.input(goal.option).is_none()
        } else {
            *self.value(goal.option) == goal.value
        }
    }
}

impl Explanation for Config {
    fn relations(&self, option: OptionId) -> Vec<Relation> {
        let constraints = self
            .model
            .constraints
            .iter()
            .map(|constraint| &constraint.expr);
        let mut related: Vec<OptionId> = constraints
            .filter(|expr| expr.items().any(|item| item == option))
            .flat_map(Expr::items)
            .collect();
        related.sort();
        related.dedup();
        related.retain(|other| *other != option);
        let groups = [
            ("Part of", self.model.item(option).parents.clone()),
            ("In constraints with", related),
        ];
        groups
            .into_iter()
            .filter(|(_, options)| !options.is_empty())
            .map(|(heading, options)| Relation { heading, options })
            .collect()
    }

    fn explain(&self, option: OptionId, wanted: Option<&Value>) -> Vec<Reason> {
        let note = |text: &str| vec![Reason::note(text, self.place(option))];
        let proof = match (wanted, self.status_of(option)) {
            _ if self.is_void() => return vec![self.explain_conflict(ROOT)],
            (Some(value), _) if self.allows(option, value) => return Vec::new(),
            (None, Status::Open) => match self.model.item(option).definition {
                Some(definition) => return vec![self.quote(definition)],
                None => return note("no decision settles it yet"),
            },
            (None, Status::Decided) => {
                return vec![Reason::new(Fact::Decided(self.present(option)), None)];
            }
            (None, Status::Unknown) => {
                return note("the solver could not tell whether the decisions settle it");
            }
            _ => self.cached_proof(&[Goal::new(option, wanted.cloned().unwrap_or(Value::Open))]),
        };
        match self.status_of(option) {
            _ if !proof.is_empty() => proof,
            Status::Forced(decision) => {
                vec![Reason::new(Fact::Decided(self.present(decision)), None)]
            }
            Status::Fixed => note("the model leaves it no other value"),
            _ => note("the solver found no product with that, and no proof that there is none"),
        }
    }

    fn explain_hidden(&self, node: NodeId) -> Vec<Reason> {
        self.tree()[node]
            .option
            .map(|option| self.explain(option, None))
            .unwrap_or_default()
    }

    fn explain_conflict(&self, option: OptionId) -> Reason {
        Reason::note("this model has no product:", self.place(option))
            .because(self.cached_proof(&[]))
    }
}

impl Storage for Config {
    fn read(&self, file: &str, text: &str) -> Contents {
        savefile::read(self, file, text).map_or_else(Contents::from, |(contents, _)| contents)
    }

    fn load_file(&mut self, file: &str, text: &str) -> Contents {
        match savefile::read(self, file, text) {
            Ok((contents, comments)) => {
                self.comments = comments.into();
                self.load(&contents.requests);
                contents
            }
            Err(error) => error.into(),
        }
    }

    fn load(&mut self, requests: &[SavedLine]) {
        let goals = requests.iter().map(|request| request.goal.clone());
        self.start_with(goals.collect());
    }

    fn is_saved(&self, option: OptionId) -> bool {
        self.input(option).is_some()
    }

    fn render(&self, format: Format) -> String {
        let mut decisions: Vec<Goal> = self.state.inputs().cloned().collect();
        match format {
            Format::Full => {
                savefile::render(self, &self.comments, &decisions, self.product().as_deref())
            }
            Format::Minimal => {
                savefile::render(self, &self.comments.of_decisions(), &decisions, None)
            }
            Format::Fragment(options) => {
                decisions.retain(|decision| options.contains(&decision.option));
                savefile::render(self, &Comments::default(), &decisions, None)
            }
        }
    }

    fn is_saved_as(&self, bytes: &[u8]) -> bool {
        // Most of the time the decisions differ, and the product need not be worked out.
        bytes.starts_with(&encode(&self.render(Format::Minimal)))
            && (!self.has_completion_ready() || *bytes == *encode(&self.render(Format::Full)))
    }

    fn file_kind(&self) -> FileKind {
        FileKind::Inputs
    }
}

impl Engine for Config {
    fn decisions(&self) -> Option<&dyn Decisions> {
        Some(self)
    }

    fn decisions_mut(&mut self) -> Option<&mut dyn Decisions> {
        Some(self)
    }
}
