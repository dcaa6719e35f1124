//! A FORMULA model behind the interface that every language has.
//!
//! Its one possible conflict is a failing `conforms`.

use std::sync::Arc;

use crate::formula::eval::config::Config;

use crate::formula::savefile::ModelText;
use crate::formula::syntax::parse_term;
use crate::formula::term::Term;
use crate::model::{
    Change, Contents, Edit, Engine, Evaluation, Explanation, Fact, Facts, FileKind, Format, Goal,
    Kind, NodeId, OptionId, Origin, Reason, Relation, SavedLine, Schema, Storage, Tree, Value,
    parse_truth,
};
use crate::source::{Diagnostic, Sources};

impl Config {
    fn typed_fact(&self, text: &str) -> Result<Term, Diagnostic> {
        self.domain.fact(&parse_term(text)?)
    }

    fn contents(&self, model_text: &ModelText) -> Contents {
        let mut contents = Contents::default();
        for line in model_text.lines.iter().filter(|line| line.is_on) {
            match self.universe.ids.get(&line.fact) {
                Some(option) => contents.requests.push(SavedLine {
                    goal: Goal::new(*option, Value::Y),
                    line: line.number,
                }),
                None => contents.refused.push((line.fact.to_string(), line.number)),
            }
        }
        contents
    }

    fn read_model_text(&self, file: &str, text: &str) -> Result<ModelText, Diagnostic> {
        let model_text = ModelText::read(&self.domain, self.wanted_model.as_deref(), file, text)?;
        let facts = model_text
            .lines
            .iter()
            .filter(|line| line.is_on)
            .map(|line| line.fact.clone());
        self.domain
            .check_limits(&self.domain.evaluate(facts))
            .map(|()| model_text)
    }
}

impl Schema for Config {
    fn tree(&self) -> &Tree {
        &self.universe.tree
    }

    fn sources(&self) -> &Sources {
        &self.universe.sources
    }

    fn options(&self) -> &[OptionId] {
        &self.universe.options
    }

    fn find(&self, name: &str) -> Option<OptionId> {
        match self
            .domain
            .queries
            .iter()
            .position(|query| query.name == name)
        {
            Some(index) => Some(OptionId(index as u32)),
            None => self.universe.ids.get(&self.typed_fact(name).ok()?).copied(),
        }
    }

    fn name(&self, option: OptionId) -> &str {
        &self.universe.names[option.index()]
    }

    fn kind(&self, _: OptionId) -> Kind {
        Kind::Bool
    }

    fn nodes(&self, option: OptionId) -> &[NodeId] {
        &self.universe.nodes[option.index()]
    }

    fn help(&self, node: NodeId) -> Option<String> {
        let node = &self.tree()[node];
        let is_in_domain = node.option.is_none_or(|option| self.fact(option).is_none());
        is_in_domain.then(|| self.domain.comment_above(node.place))?
    }

    fn parse_value(&self, _: OptionId, text: &str) -> Result<Value, String> {
        parse_truth(text).ok_or_else(|| format!("`{text}` is not true or false"))
    }

    fn spell(&self, _: OptionId, value: &Value) -> String {
        value.tri().is_on().to_string()
    }
}

impl Evaluation for Config {
    fn value(&self, option: OptionId) -> &Value {
        &self.values[option.index()]
    }

    fn input(&self, option: OptionId) -> Option<&Value> {
        Some(self.value(option)).filter(|value| self.fact(option).is_some() && **value == Value::Y)
    }

    fn origin(&self, option: OptionId) -> Origin {
        match self.fact(option) {
            None => Origin::Fixed("query"),
            Some(_) => self.input(option).map_or(Origin::Unset, |_| Origin::Input),
        }
    }

    fn is_visible(&self, _: NodeId) -> bool {
        true
    }

    fn is_listed(&self, node: NodeId) -> bool {
        match self.tree()[node].option {
            Some(option) => {
                self.fact(option).is_none() || self.shown.contains(&option) || self.is_saved(option)
            }
            None => self
                .tree()
                .children(node)
                .any(|child| self.is_listed(child)),
        }
    }

    fn allows(&self, option: OptionId, value: &Value) -> bool {
        self.value(option) == value
            || (self.fact(option).is_some() && [Value::N, Value::Y].contains(value))
    }

    fn is_changeable(&self, option: OptionId) -> bool {
        self.fact(option).is_some()
    }

    fn range(&self, _: OptionId) -> Option<(Value, Value)> {
        None
    }

    fn apply(&mut self, edits: &[Edit]) -> Vec<Change> {
        let wanted: std::collections::BTreeMap<OptionId, bool> = edits
            .iter()
            .map(|edit| (edit.option, edit.value == Some(Value::Y)))
            .collect();
        let is_switched = |(option, is_on): &(OptionId, bool)| {
            self.fact(*option).is_some() && *is_on != self.is_saved(*option)
        };
        let switched: Vec<OptionId> = wanted
            .into_iter()
            .filter(is_switched)
            .map(|(option, _)| option)
            .collect();
        let changes = self.switch(&switched);
        self.history.push(switched);
        changes
    }

    fn undo(&mut self) -> Vec<Change> {
        self.history
            .pop()
            .map(|switched| self.switch(&switched))
            .unwrap_or_default()
    }

    fn conflicts(&self) -> Vec<OptionId> {
        self.domain
            .conforms()
            .filter(|index| self.values[*index] == Value::N)
            .map(|index| OptionId(index as u32))
            .into_iter()
            .collect()
    }
}

impl Explanation for Config {
    fn relations(&self, option: OptionId) -> Vec<Relation> {
        let parts = |index: usize| {
            self.domain.queries[index]
                .compositions
                .iter()
                .flat_map(|each| each.queries())
        };
        let own = match self.fact(option) {
            None => parts(option.index()).collect(),
            Some(_) => Vec::new(),
        };
        let users = (0..self.domain.queries.len())
            .filter(|index| parts(*index).any(|part| part == option.index()))
            .collect();
        let relation = |(heading, queries): (&'static str, Vec<usize>)| {
            (!queries.is_empty()).then(|| Relation {
                heading,
                options: queries
                    .into_iter()
                    .map(|index| OptionId(index as u32))
                    .collect(),
            })
        };
        [("Composed of", own), ("Used by", users)]
            .into_iter()
            .filter_map(relation)
            .collect()
    }

    fn explain(&self, option: OptionId, wanted: Option<&Value>) -> Vec<Reason> {
        match (self.fact(option), wanted) {
            (None, _) => self.diagnose(option.index()),
            (Some(_), None) if self.is_saved(option) => {
                vec![Reason::new(Fact::Input, self.place(option))]
            }
            (Some(_), None) => vec![Reason::note("the model does not state it", None)],
            (Some(_), Some(value)) => {
                let mut changed = self.copy();
                changed.apply(&[Edit {
                    option,
                    value: Some(value.clone()),
                }]);
                let (Some(&conforms), []) = (changed.conflicts().first(), &self.conflicts()[..])
                else {
                    return Vec::new();
                };
                let reason = Reason::note("then conforms would fail:", self.place(conforms));
                vec![reason.because(changed.diagnose(conforms.index()))]
            }
        }
    }

    fn explain_hidden(&self, _: NodeId) -> Vec<Reason> {
        Vec::new()
    }

    fn explain_conflict(&self, option: OptionId) -> Reason {
        let fact = Fact::rule(option, "fails:", "");
        Reason::new(fact, self.place(option)).because(self.diagnose(option.index()))
    }
}

impl Storage for Config {
    fn read(&self, file: &str, text: &str) -> Contents {
        self.read_model_text(file, text)
            .map_or_else(Contents::from, |model_text| self.contents(&model_text))
    }

    fn load(&mut self, requests: &[SavedLine]) {
        self.values.fill(Value::N);
        self.apply(
            &requests
                .iter()
                .map(|request| Edit::from(&request.goal))
                .collect::<Vec<_>>(),
        );
        self.history.clear();
    }

    fn load_file(&mut self, file: &str, text: &str) -> Contents {
        self.model_text = match self.read_model_text(file, text) {
            Ok(model_text) => Arc::new(model_text),
            Err(error) => return error.into(),
        };
        self.shown.clear();
        self.extend(
            &self
                .model_text
                .lines
                .iter()
                .map(|line| line.fact.clone())
                .collect::<Vec<_>>(),
        );
        let contents = self.contents(&self.model_text);
        self.load(&contents.requests);
        contents
    }

    fn is_saved(&self, option: OptionId) -> bool {
        self.input(option).is_some()
    }

    fn render(&self, format: Format) -> String {
        let mut facts: Vec<&Term> = self.facts_on().collect();
        if let Format::Fragment(options) = format {
            facts.retain(|fact| options.contains(&self.universe.ids[*fact]));
        }
        if matches!(format, Format::Full) {
            self.model_text.with(&self.domain, &facts)
        } else {
            self.model_text.model_alone(&self.domain, &facts)
        }
    }

    fn file_kind(&self) -> FileKind {
        FileKind::Inputs
    }
}

impl Engine for Config {
    fn facts(&self) -> Option<&dyn Facts> {
        Some(self)
    }

    fn facts_mut(&mut self) -> Option<&mut dyn Facts> {
        Some(self)
    }
}

impl Facts for Config {
    fn looks_like_fact(&self, text: &str) -> bool {
        text.contains('(')
    }

    fn example(&self) -> Option<String> {
        let constructor = self.domain.constructors.first()?;
        if let Some(fact) = self.facts_on().next() {
            return Some(fact.to_string());
        }
        let fields = vec!["..."; constructor.fields.len()].join(", ");
        Some(format!("{}({fields})", constructor.name))
    }

    fn conformance(&self) -> Option<OptionId> {
        self.find("conforms")
    }

    fn add_fact(&mut self, name: &str) -> Result<OptionId, Diagnostic> {
        let fact = self.typed_fact(name).map_err(Diagnostic::unplaced)?;
        self.extend(std::slice::from_ref(&fact));
        Ok(self.universe.ids[&fact])
    }
}
