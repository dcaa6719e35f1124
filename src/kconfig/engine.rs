//! A Kconfig configuration as the language-neutral `Engine`.

use rustc_hash::FxHashSet;

use super::Config;
use super::conf::Fill;
use super::dotconfig::{Reading, evident_value, read};
use super::encode::FILLER;
use super::eval::step::Step;
use super::explain::Explainer;
use super::model::number::without_hex_prefix;
use super::model::{ReverseDep, Role, Symbol};
use super::syntax::help_text;
use crate::model::{
    Change, Contents, Edit, Engine, Evaluation, Explanation, Fact, Format, Goal, Kind, NodeId,
    OptionId, Origin, Reason, Relation, Retired, SavedLine, Schema, Storage, Tree, Tri, Value,
};
use crate::source::Sources;

impl Schema for Config {
    fn tree(&self) -> &Tree {
        &self.model.tree
    }

    fn sources(&self) -> &Sources {
        &self.model.sources
    }

    fn options(&self) -> &[OptionId] {
        &self.model.options
    }

    fn find(&self, name: &str) -> Option<OptionId> {
        let found = self
            .model
            .lookup(name)
            .or_else(|| self.model.lookup(self.bare_name(name)));
        found.filter(|id| !self.model.symbol(*id).transitional)
    }

    fn bare_name<'n>(&self, name: &'n str) -> &'n str {
        name.strip_prefix(&self.model.dialect.prefix)
            .unwrap_or(name)
    }

    fn name(&self, option: OptionId) -> &str {
        &self.model.symbol(option).name
    }

    fn kind(&self, option: OptionId) -> Kind {
        self.model.symbol(option).kind.unwrap_or(Kind::Bool)
    }

    fn nodes(&self, option: OptionId) -> &[NodeId] {
        &self.model.symbol(option).nodes
    }

    fn help(&self, node: NodeId) -> Option<String> {
        let node = &self.model.tree[node];
        node.help
            .map(|span| help_text(self.model.sources.slice(node.place.file, span)))
    }

    fn hint_for_unknown(&self, name: &str) -> Option<String> {
        let retired = self.retired(name)?;
        Some(crate::model::succession_words(self, &retired))
    }

    fn choice_of(&self, option: OptionId) -> Option<OptionId> {
        let Role::Member(choice) = self.model.symbol(option).role else {
            return None;
        };
        Some(self.model.choice(choice).symbol)
    }

    fn is_made_up(&self, goal: &Goal) -> bool {
        let text = goal.value.as_str();
        self.kind(goal.option) == Kind::String
            && !text.is_empty()
            && text.trim_matches(FILLER).is_empty()
    }

    fn parse_value(&self, option: OptionId, text: &str) -> Result<Value, String> {
        let value = evident_value(&self.model.dialect, self.kind(option), text)?;
        let lacks_prefix =
            self.kind(option) == Kind::Hex && without_hex_prefix(value.as_str()).is_none();
        Ok(if lacks_prefix && value != *self.value(option) {
            Value::text(&format!("0x{value}"))
        } else {
            value
        })
    }

    fn spell(&self, option: OptionId, value: &Value) -> String {
        self.model.spell(option, value)
    }
}

impl Evaluation for Config {
    fn value(&self, option: OptionId) -> &Value {
        &self.state(option).value
    }

    fn input(&self, option: OptionId) -> Option<&Value> {
        self.user_value(option)
    }

    fn origin(&self, option: OptionId) -> Origin {
        let (symbol, state) = (self.model.symbol(option), self.state(option));
        let strongest = |reverses: &[ReverseDep]| {
            reverses
                .iter()
                .rev()
                .max_by_key(|reverse| self.rev_dep_level(reverse))
                .map(|reverse| reverse.source)
        };
        let input = self.user_value(option).filter(|_| state.visibility.is_on());
        let default = self
            .active_default(option)
            .map(|default| Origin::Default(default.place));
        let found = match (&state.value, symbol.role) {
            (value, _)
                if input == Some(value)
                    && (state.rev_dep < value.tri() || !state.rev_dep.is_on()) =>
            {
                Some(Origin::Input)
            }
            (Value::Text(_), _) if self.default_text(option).as_ref() == Some(&state.value) => {
                default
            }
            (Value::Text(_), _) => self
                .active_range(option)
                .filter(|_| state.is_written)
                .map(|range| Origin::Limited(range.place)),
            (Value::Tri(Tri::Y), Role::Member(choice)) => self
                .place(self.model.choice(choice).symbol)
                .map(Origin::Default),
            (_, Role::Member(_)) if state.visibility == Tri::Y => None,
            (Value::Tri(level), _) if level.is_on() && state.rev_dep == *level => {
                strongest(&symbol.selected_by).map(Origin::Forced)
            }
            _ if input.is_some() => Some(Origin::Input),
            (Value::Tri(level), _)
                if level.is_on() && state.weak_rev_dep > self.default_level(option) =>
            {
                strongest(&symbol.implied_by).map(Origin::Suggested)
            }
            _ => default,
        };
        found.unwrap_or(Origin::Unset)
    }

    fn is_visible(&self, node: NodeId) -> bool {
        self.is_prompted(node)
    }

    fn allows(&self, option: OptionId, value: &Value) -> bool {
        let is_offered = match value {
            Value::Tri(level) => self.is_assignable(option, *level),
            _ => self.can_change(option) && self.nearest_bound(option, value).is_none(),
        };
        is_offered || self.value(option) == value
    }

    fn retired(&self, name: &str) -> Option<Retired> {
        self.transitional(self.bare_name(name))
    }

    fn starts_afresh(&self, goal: &Goal) -> bool {
        let Role::Member(choice) = self.model.symbol(goal.option).role else {
            return false;
        };
        let mut resets = self.model.choice(choice).resets.iter();
        goal.value == Value::Y && !self.holds(goal) && resets.any(|it| self.level(*it).is_on())
    }

    fn is_changeable(&self, option: OptionId) -> bool {
        match self.model.symbol(option).role {
            Role::Member(choice) if self.selections[choice.index()] == Some(option) => self
                .model
                .choice(choice)
                .members
                .iter()
                .any(|other| *other != option && self.is_assignable(*other, Tri::Y)),
            _ if self.model.symbol(option).is_text() => {
                self.can_change(option) && self.range(option).is_none_or(|(low, high)| low != high)
            }
            _ => Tri::ALL.into_iter().any(|level| {
                level != self.value(option).tri() && self.is_assignable(option, level)
            }),
        }
    }

    fn range(&self, option: OptionId) -> Option<(Value, Value)> {
        let [low, high] = self
            .active_range(option)?
            .bounds
            .map(|bound| self.atom_as_text(bound));
        Some((low, high))
    }

    fn apply(&mut self, edits: &[Edit]) -> Vec<Change> {
        self.edit(edits)
    }

    fn undo(&mut self) -> Vec<Change> {
        self.undo_edit()
    }

    fn conflicts(&self) -> Vec<OptionId> {
        self.model
            .symbol_ids()
            .filter(|id| self.has_unmet_dependency(*id))
            .collect()
    }
}

impl Explanation for Config {
    fn relations(&self, option: OptionId) -> Vec<Relation> {
        let model = &*self.model;
        let having = |list: fn(&Symbol) -> &[ReverseDep]| -> Vec<OptionId> {
            let names_it =
                |id: &OptionId| list(model.symbol(*id)).iter().any(|it| it.source == option);
            self.dependent_symbols(option).filter(names_it).collect()
        };
        let sources = |list: &[ReverseDep]| list.iter().map(|reverse| reverse.source).collect();
        let conditions = model
            .dependencies(option)
            .flat_map(|depends| model.chain(depends));
        let relations = [
            (
                "Depends on",
                conditions
                    .flat_map(|link| model.symbols_in(model.link(link).expr))
                    .collect(),
            ),
            ("Selects", having(|symbol| &symbol.selected_by)),
            ("Implies", having(|symbol| &symbol.implied_by)),
            ("Selected by", sources(&model.symbol(option).selected_by)),
            ("Implied by", sources(&model.symbol(option).implied_by)),
            ("Needed by", self.needing(option)),
        ];
        let tidy = |(heading, mut options): (&'static str, Vec<OptionId>)| {
            options.retain(|id| model.is_writable(*id));
            options.sort_by_key(|id| (!self.value(*id).tri().is_on(), self.name(*id)));
            options.dedup();
            (!options.is_empty()).then_some(Relation { heading, options })
        };
        relations.into_iter().filter_map(tidy).collect()
    }

    fn explain(&self, option: OptionId, wanted: Option<&Value>) -> Vec<Reason> {
        Explainer::run(self, Some(option), |explainer| {
            match wanted.filter(|wanted| *wanted != self.value(option)) {
                Some(wanted) => explainer.obstacles(option, wanted),
                None => explainer.present(option),
            }
        })
    }

    fn explain_hidden(&self, node: NodeId) -> Vec<Reason> {
        Explainer::run(self, None, |explainer| explainer.hidden(node))
    }

    fn explain_conflict(&self, option: OptionId) -> Reason {
        let because = Explainer::run(self, Some(option), |explainer| {
            explainer.unmet_dependency(option)
        });
        Reason::new(Fact::UnmetDependency(option), self.place(option)).because(because)
    }
}

impl Storage for Config {
    fn read(&self, file: &str, text: &str) -> Contents {
        read(&self.model, file, text, Reading::Forgiving).contents
    }

    fn load(&mut self, requests: &[SavedLine]) {
        self.resets_out_of_range = self.model.dialect.out_of_range_resets;
        self.take_lines(requests);
        self.recompute();
        self.adopt_transitional_values();
    }

    fn load_file(&mut self, file: &str, text: &str) -> Contents {
        let contents = self.read(file, text);
        self.load(&contents.requests);
        self.keep_old_defaults(&contents.results);
        contents
    }

    fn read_strictly(&self, file: &str, text: &str) -> Contents {
        read(&self.model, file, text, Reading::AsConf).contents
    }

    fn load_merged(&mut self, requests: &[SavedLine], is_rest_off: bool) {
        self.seed_as_conf(Some(requests));
        self.fill(if is_rest_off {
            Fill::All(Tri::N)
        } else {
            Fill::Defaults
        });
    }

    fn line_for(&self, goal: &Goal) -> String {
        self.model.line(goal).trim_end_matches('\n').into()
    }

    fn is_saved(&self, option: OptionId) -> bool {
        self.state(option).is_written
    }

    /// A new time in the header is no change.
    fn is_saved_as(&self, bytes: &[u8]) -> bool {
        let timed = self
            .model
            .dialect
            .header
            .lines()
            .position(|line| line.contains("${time}"));
        let untimed = |text: &[u8]| -> Vec<Vec<u8>> {
            let lines = text.split(|byte| *byte == b'\n').enumerate();
            lines
                .filter(|(index, _)| Some(*index) != timed)
                .map(|(_, line)| line.into())
                .collect()
        };
        let text = self.full_text();
        let text = crate::source::encode(&text);
        *text == *bytes || (timed.is_some() && untimed(&text) == untimed(bytes))
    }

    fn render(&self, format: Format) -> String {
        match format {
            Format::Full => self.full_text(),
            Format::Minimal => self.minimal_text(),
            Format::Fragment(options) => self.fragment_text(options.iter().copied()),
        }
    }
}

impl Engine for Config {}

impl Config {
    /// The symbols whose values are computed directly from this one's.
    pub(super) fn dependent_symbols(&self, option: OptionId) -> impl Iterator<Item = OptionId> {
        let steps = self.graph.dependents(option.0).iter();
        steps.filter_map(|step| match self.model.step(*step) {
            Step::Symbol(id) => Some(id),
            Step::Link(_) | Step::Selection(_) => None,
        })
    }

    /// The options whose `depends on`, their own or inherited, mentions `option`.
    fn needing(&self, option: OptionId) -> Vec<OptionId> {
        let model = &*self.model;
        let (mut waiting, mut links, mut candidates) =
            (vec![option.0], FxHashSet::default(), Vec::new());
        while let Some(number) = waiting.pop() {
            for dependent in self.graph.dependents(number).iter().copied() {
                match model.step(dependent) {
                    Step::Link(link) if links.insert(link) => waiting.push(dependent),
                    Step::Symbol(id) => candidates.push(id),
                    Step::Link(_) | Step::Selection(_) => {}
                }
            }
        }
        candidates.retain(|id| {
            model
                .dependencies(*id)
                .flatten()
                .any(|link| links.contains(&link))
        });
        candidates
    }

    /// The files that `option defconfig_list` names, for when there is no configuration yet.
    pub fn starting_points(&mut self) -> Vec<String> {
        if self.model.defconfig_list.is_some() {
            self.recompute();
        }
        let defaults = self
            .model
            .defconfig_list
            .iter()
            .flat_map(|list| &self.model.symbol(*list).defaults);
        let active = defaults.filter(|default| self.level(default.condition).is_on());
        active
            .filter_map(|default| {
                Some(
                    self.atom_as_text(self.model.as_atom(default.value)?)
                        .to_string(),
                )
            })
            .collect()
    }
}
