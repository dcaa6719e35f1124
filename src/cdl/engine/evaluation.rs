//! A CDL configuration behind the interface that every language has.
//!
//! An entity's value is off unless it is active and enabled, and then on, or its data.

use std::sync::Arc;

use crate::cdl::Config;
use crate::cdl::engine::config::Trials;
use crate::cdl::eval::overrides::{Given, Source};
use crate::cdl::eval::state::{Conflict, State};
use crate::cdl::model::loaded::{Facet, id_of, option_of};
use crate::cdl::savefile::setup::Setup;
use crate::cdl::syntax::entity::{Class, Flavor, Id};
use crate::cdl::syntax::expr::Item;
use crate::model::{
    Change, Contents, Edit, Engine, Evaluation, Explanation, FileKind, Format, Goal, Kind, NodeId,
    OptionId, Origin, Reason, Relation, Request, Schema, Storage, Tree, Value, parse_truth,
};
use crate::source::{Sources, single_spaced};

impl State {
    pub(in crate::cdl) fn edited(&self, Edit { option, value }: &Edit) -> Option<(Id, Given)> {
        let id = id_of(*option);
        let (entity, slot) = (self.model.entity(id), &self.slots[id]);
        let given = match value {
            Some(value) => slot.given.clone().with(
                Source::User,
                slot.setting().changed_to(entity.flavor, value),
            ),
            None => slot.given.clone().without_users(),
        };
        entity.is_settable().then_some((id, given))
    }
}

impl Config {
    /// The conflicts that setting the value would bring to options that have none now.
    pub(in crate::cdl) fn broken_by(&self, goal: &Goal) -> Vec<Conflict> {
        let Trials { copy, outcomes } = &mut *self.trials.borrow_mut();
        let try_out = || {
            let copy = copy.get_or_insert_with(|| self.copy().state);
            copy.give(self.state.edited(&goal.into()));
            let is_new =
                |conflict: &&Conflict| self.state.conflicts.iter().all(|old| old.id != conflict.id);
            let broken = copy.conflicts.iter().filter(is_new).copied().collect();
            copy.rewind(0);
            broken
        };
        outcomes.entry(goal.clone()).or_insert_with(try_out).clone()
    }

    pub(in crate::cdl) fn step(&mut self, change: impl FnOnce(&mut State)) -> Vec<Change> {
        let mark = self.state.events.len();
        self.steps.push(mark);
        self.conflicts_before_step = self.state.conflicts.iter().copied().collect();
        self.trials.take();
        change(&mut self.state);
        self.state.changes_since(mark)
    }

    fn on_this_model(&self, file: &str, text: &str) -> (Config, Contents) {
        let (setup, fault) = match Setup::read(self.repository(), file, text) {
            Ok(setup) => (setup, None),
            Err(error) => (Setup::default(), Some(error)),
        };
        let packages = self.frame.packages.clone();
        let (mut config, mut contents) = Config::on(self.state.model.clone(), setup);
        contents.diagnostics.extend(fault);
        let frame = Arc::make_mut(&mut config.frame);
        let has_same_packages = frame
            .packages
            .iter()
            .map(|chosen| &chosen.name)
            .eq(packages.iter().map(|chosen| &chosen.name));
        if has_same_packages {
            frame
                .packages
                .iter_mut()
                .zip(packages)
                .for_each(|(chosen, loaded)| chosen.version = loaded.version);
        } else {
            frame.packages = packages;
        }
        if has_same_packages && contents.diagnostics.is_empty() {
            config.remember_file(text);
        }
        (config, contents)
    }
}

impl Schema for Config {
    fn tree(&self) -> &Tree {
        &self.model().tree
    }

    fn sources(&self) -> &Sources {
        &self.model().definitions.sources
    }

    fn options(&self) -> &[OptionId] {
        &self.model().options
    }

    fn find(&self, name: &str) -> Option<OptionId> {
        self.model().find(name).map(option_of)
    }

    fn hint_for_unknown(&self, name: &str) -> Option<String> {
        let package = self.repository().providers().defining(name).first()?;
        Some(format!(
            "it comes with a package that is not loaded: yconfig ecos add {package}"
        ))
    }

    fn name(&self, option: OptionId) -> &str {
        &self.model().entity(id_of(option)).name
    }

    fn kind(&self, option: OptionId) -> Kind {
        let entity = self.model().entity(id_of(option));
        match entity.flavor {
            Flavor::Data => Kind::Data,
            Flavor::BoolData if entity.class != Class::Package => Kind::BoolData,
            _ => Kind::Bool,
        }
    }

    fn nodes(&self, option: OptionId) -> &[NodeId] {
        &self.model().links[id_of(option)].node
    }

    fn help(&self, node: NodeId) -> Option<String> {
        let description = self
            .model()
            .entity(id_of(self.tree()[node].option?))
            .description
            .as_ref()?;
        Some(
            description
                .trim()
                .lines()
                .map(|line| single_spaced(line) + "\n")
                .collect(),
        )
    }

    fn listed_values(&self, option: OptionId) -> Vec<Value> {
        let items = self.model().entity(id_of(option)).legal_items().iter();
        let singles = items.filter_map(|item| {
            if let Item::One(expr) = item {
                expr.evaluate(&self.state).ok()
            } else {
                None
            }
        });
        singles
            .map(|datum| Value::text(&datum.text()))
            .filter(|value| !value.as_str().is_empty())
            .collect()
    }

    fn parse_value(&self, option: OptionId, text: &str) -> Result<Value, String> {
        let may_be_data = ["1", "in", "out"].contains(&&*text.trim().to_lowercase());
        let switch = parse_truth(text).filter(|_| !may_be_data);
        let present = || Value::text(&self.state.slots[id_of(option)].setting().data.text());
        match self.kind(option) {
            _ if text.contains(['\n', '\r', '\0']) => {
                Err("a value cannot hold a line break".into())
            }
            Kind::Bool => parse_truth(text).ok_or_else(|| format!("`{text}` is not 0 or 1")),
            Kind::BoolData if switch == Some(Value::N) => Ok(Value::N),
            Kind::BoolData if switch.is_some() => Ok(present()),
            Kind::BoolData => Ok(Value::text(text.strip_prefix("1 ").unwrap_or(text))),
            _ => Ok(Value::text(text)),
        }
    }

    /// Data that could be mistaken for a switch gets the `1` before it that it has in the savefile.
    fn spell(&self, option: OptionId, value: &Value) -> String {
        let is_plain = || {
            self.parse_value(option, value.as_str())
                .is_ok_and(|read| read == *value)
        };
        match value {
            Value::Tri(level) => u8::from(level.is_on()).to_string(),
            Value::Text(text) if self.kind(option) == Kind::BoolData && !is_plain() => {
                format!("1 {text}")
            }
            _ => value.to_string(),
        }
    }
}

impl Evaluation for Config {
    fn value(&self, option: OptionId) -> &Value {
        let (id, facet) = Facet::split(option);
        &self.state.slots[id].values[facet as usize]
    }

    fn input(&self, option: OptionId) -> Option<&Value> {
        self.state.slots[id_of(option)].input.as_ref()
    }

    fn origin(&self, option: OptionId) -> Origin {
        let (entity, slot) = (
            self.model().entity(id_of(option)),
            &self.state.slots[id_of(option)],
        );
        match (entity.class, slot.given.source, &entity.default) {
            _ if !slot.is_active => Origin::Unset,
            (Class::Package, ..) => Origin::Part,
            (Class::Interface, ..) => Origin::Fixed("interface"),
            _ if entity.flavor == Flavor::None => Origin::Heading,
            _ if entity.is_calculated => Origin::Fixed("calculated"),
            (_, Some(Source::Inferred), _) => Origin::Inferred,
            (_, Some(_), _) => Origin::Input,
            (_, None, default) => default
                .as_ref()
                .map_or(Origin::Unset, |default| Origin::Default(default.place)),
        }
    }

    fn is_visible(&self, node: NodeId) -> bool {
        self.tree()[node]
            .option
            .is_none_or(|option| self.state.slots[id_of(option)].is_active)
    }

    fn allows(&self, option: OptionId, value: &Value) -> bool {
        let (entity, goal) = (
            self.model().entity(id_of(option)),
            Goal::new(option, value.clone()),
        );
        let fits = match value {
            Value::Text(_) => entity.flavor.has_data(),
            &Value::N => entity.flavor.has_switch(),
            _ => entity.flavor == Flavor::Bool && *value == Value::Y,
        };
        let is_open = entity.is_settable() && self.state.slots[id_of(option)].is_active;
        self.holds(&goal) || (fits && is_open && self.broken_by(&goal).is_empty())
    }

    fn is_changeable(&self, option: OptionId) -> bool {
        match self.kind(option) {
            Kind::Bool => self.allows(option, &Value::Tri(!self.value(option).tri())),
            _ => {
                self.model().entity(id_of(option)).is_settable()
                    && self.state.slots[id_of(option)].is_active
            }
        }
    }

    fn range(&self, option: OptionId) -> Option<(Value, Value)> {
        let [item @ Item::Range(..)] = self.model().entity(id_of(option)).legal_items() else {
            return None;
        };
        let bounds = item.bounds(&self.state).ok()?;
        Some((
            Value::text(&bounds[0].text()),
            Value::text(&bounds[1].text()),
        ))
    }

    fn apply(&mut self, edits: &[Edit]) -> Vec<Change> {
        self.step(|state| {
            state.give(
                edits
                    .iter()
                    .filter_map(|edit| state.edited(edit))
                    .collect::<Vec<_>>(),
            )
        })
    }

    fn undo(&mut self) -> Vec<Change> {
        self.trials.take();
        self.steps
            .pop()
            .map(|mark| self.state.rewind(mark))
            .unwrap_or_default()
    }

    fn conflicts(&self) -> Vec<OptionId> {
        let mut options: Vec<OptionId> = self
            .state
            .conflicts
            .iter()
            .map(|conflict| option_of(conflict.id))
            .collect();
        options.dedup();
        options
    }
}

impl Explanation for Config {
    fn relations(&self, option: OptionId) -> Vec<Relation> {
        let (model, id) = (self.model(), id_of(option));
        let (entity, links) = (model.entity(id), &model.links[id]);
        let required = entity.requires.iter().flat_map(|goal| goal.content.names());
        let groups: [(&str, Vec<Id>); 4] = [
            (
                "Requires",
                required
                    .filter_map(|name| model.find(name))
                    .filter(|other| *other != id)
                    .collect(),
            ),
            (
                "Implements",
                entity
                    .implements
                    .iter()
                    .filter_map(|name| model.find(name))
                    .collect(),
            ),
            ("Implemented by", links.implementers.clone()),
            (
                "Used by",
                links
                    .referrers
                    .iter()
                    .copied()
                    .filter(|other| *other != id)
                    .collect(),
            ),
        ];
        let relation = |(heading, mut ids): (&'static str, Vec<Id>)| {
            ids.sort();
            ids.dedup();
            (!ids.is_empty()).then(|| Relation {
                heading,
                options: ids.into_iter().map(option_of).collect(),
            })
        };
        groups.into_iter().filter_map(relation).collect()
    }

    fn explain(&self, option: OptionId, wanted: Option<&Value>) -> Vec<Reason> {
        self.explainer().option(id_of(option), wanted)
    }

    fn explain_hidden(&self, node: NodeId) -> Vec<Reason> {
        self.tree()[node]
            .option
            .map(|option| self.explainer().inactivity(id_of(option)))
            .unwrap_or_default()
    }

    fn explain_conflict(&self, option: OptionId) -> Reason {
        self.explainer().conflicts(id_of(option))
    }
}

impl Storage for Config {
    fn read(&self, file: &str, text: &str) -> Contents {
        self.on_this_model(file, text).1
    }

    fn load(&mut self, requests: &[Request]) {
        self.state = State::new(
            self.state.model.clone(),
            vec![Given::default(); self.state.slots.len()],
        );
        self.apply(
            &requests
                .iter()
                .map(|request| Edit::from(&request.goal))
                .collect::<Vec<_>>(),
        );
        self.steps.clear();
    }

    fn load_file(&mut self, file: &str, text: &str) -> Contents {
        let (config, contents) = self.on_this_model(file, text);
        if contents.failure().is_none() {
            *self = config;
        }
        contents
    }

    fn is_saved(&self, option: OptionId) -> bool {
        self.state.slots[id_of(option)]
            .given
            .from(Source::User)
            .is_some()
    }

    fn file_kind(&self) -> FileKind {
        FileKind::Inputs
    }

    fn render(&self, format: Format) -> String {
        match (format, self.as_read.as_deref()) {
            (Format::Full, Some((text, meaning))) if *meaning == self.savefile(Format::Minimal) => {
                text.clone()
            }
            _ => self.savefile(format),
        }
    }
}

impl Engine for Config {}
