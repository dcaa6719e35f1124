//! A loaded Kconfig tree: its symbols, choices and menus. Configurations share it, and never
//! change it.
//!
//! Expressions and conditions live in arenas, and are referred to by index. Every condition is
//! whole: it includes what the entry inherits from the blocks around it.

mod early;
pub mod expr;
pub mod families;
pub mod float;
pub mod number;
pub mod renames;
mod simplify;
pub mod unset;

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::Dialect;
use crate::model::{Goal, Kind, NodeId, OptionId, Tree, Tri, Value};
use crate::source::{Place, Sources};
use expr::{Atom, Expr, ExprId};
use families::Families;
use renames::Renames;
use unset::UnsetVariable;

/// It is serialised only fresh from the parser. `parse_cache` restores what is skipped.
#[derive(Default, Serialize, Deserialize)]
pub struct Model {
    #[serde(skip)]
    pub dialect: Dialect,
    pub sources: Sources,
    pub tree: Tree,
    /// One for each node of the tree.
    pub entries: Vec<Entry>,
    /// Every name met, defined or not, and the choices.
    pub symbols: Vec<Symbol>,
    #[serde(skip)]
    pub names: FxHashMap<Arc<str>, OptionId>,
    /// The typed, named symbols, in the order of their first definitions.
    pub options: Vec<OptionId>,
    pub choices: Vec<Choice>,
    pub exprs: Vec<Expr>,
    pub constants: Vec<Value>,
    pub links: Vec<Link>,
    pub probes: Vec<Probe>,
    pub modules: Option<OptionId>,
    /// The symbols that have a circular bound.
    pub circularly_bounded: Vec<OptionId>,
    /// Its defaults name the files to start from when there is no configuration.
    pub defconfig_list: Option<OptionId>,
    /// The variables that the tree read, with their values.
    pub environment: Vec<(String, String)>,
    pub unset_variables: Vec<UnsetVariable>,
    /// The comment that starts a saved file.
    pub header: String,
    /// The same for a minimal configuration, and for the C header.
    pub minimal_header: String,
    pub c_header_start: Option<String>,
    #[serde(skip)]
    pub renames: Renames,
    /// The user values that count wherever the configuration has no line.
    #[serde(skip)]
    pub base_values: Vec<Goal>,
    /// Whether a default that the file has recorded counts over the model's own.
    pub keeps_old_defaults: bool,
    /// Worked out when the solver first meets a number or a string.
    #[serde(skip)]
    pub families: OnceLock<Families>,
}

/// A conjunction, as a list of links. Entries in one block share the tail. `None` always holds.
pub type Condition = Option<LinkId>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct LinkId(pub u32);

/// One operand of a top-level `&&`, with the line that it came from.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Link {
    pub expr: ExprId,
    pub place: Place,
    pub rest: Condition,
}

/// The conditions of one entry of the menus.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Entry {
    pub depends: Condition,
    /// When the prompt is offered: `depends` and more.
    pub prompt: Condition,
    /// A menu's own `visible if`.
    pub visible_if: Condition,
    /// An `if` stands below it, which has no node of its own.
    pub holds_if: bool,
    /// It is a `configdefault`, whose dependencies are not the symbol's.
    pub only_has_defaults: bool,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Symbol {
    pub name: Arc<str>,
    /// `None` for a name that is only referred to. It stands for itself, as `64` does.
    pub kind: Option<Kind>,
    pub role: Role,
    pub nodes: SmallVec<[NodeId; 2]>,
    pub prompts: SmallVec<[Condition; 2]>,
    pub defaults: Vec<DefaultValue>,
    /// How many of the first defaults are other symbols' `set` or `set default` lines, and how
    /// many of those are `set` lines.
    pub defaults_from_sets: u32,
    pub forced_defaults: u32,
    pub ranges: Vec<Range>,
    pub selected_by: Vec<ReverseDep>,
    pub implied_by: Vec<ReverseDep>,
    pub transitional: bool,
    /// `option allnoconfig_y`.
    pub on_in_allnoconfig: bool,
    /// `option env`: the variable that gives the value.
    pub variable: Option<Box<str>>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Role {
    #[default]
    Plain,
    Choice(ChoiceId),
    Member(ChoiceId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct ChoiceId(pub u32);

#[derive(Debug, Serialize, Deserialize)]
pub struct Choice {
    pub symbol: OptionId,
    pub members: Vec<OptionId>,
    pub optional: bool,
    /// The condition of each `reset`.
    pub resets: Vec<Condition>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct DefaultValue {
    pub value: ExprId,
    pub condition: Condition,
    /// The tail of `condition` that is inherited, not written after `if`.
    pub inherited: Condition,
    pub place: Place,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Range {
    pub bounds: [Atom; 2],
    /// A bound that is itself computed from this symbol. Only the user's input to it is read.
    pub circular: [bool; 2],
    pub condition: Condition,
    pub inherited: Condition,
    pub place: Place,
}

/// A `select` or an `imply`, seen from its target.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct ReverseDep {
    pub source: OptionId,
    pub condition: Condition,
    pub place: Place,
}

/// A `$(shell,...)` whose answer became an operand.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Probe {
    pub command: String,
    pub answer: String,
}

impl Model {
    pub fn symbol(&self, id: OptionId) -> &Symbol {
        &self.symbols[id.index()]
    }

    pub fn symbol_mut(&mut self, id: OptionId) -> &mut Symbol {
        &mut self.symbols[id.index()]
    }

    pub fn add_symbol(&mut self, name: Arc<str>, role: Role) -> OptionId {
        self.symbols.push(Symbol {
            name,
            role,
            ..Symbol::default()
        });
        OptionId(self.symbols.len() as u32 - 1)
    }

    /// Fills `names` from the symbols.
    pub fn index_names(&mut self) {
        self.names.reserve(self.symbols.len());
        for (symbol, id) in self.symbols.iter().zip(self.symbol_ids()) {
            if !matches!(symbol.role, Role::Choice(_)) {
                self.names.insert(symbol.name.clone(), id);
            }
        }
    }

    pub fn add_expr(&mut self, expr: Expr) -> ExprId {
        self.exprs.push(expr);
        ExprId(self.exprs.len() as u32 - 1)
    }

    pub fn add_link(&mut self, link: Link) -> LinkId {
        self.links.push(link);
        LinkId(self.links.len() as u32 - 1)
    }

    pub fn symbol_ids(&self) -> impl Iterator<Item = OptionId> + use<> {
        (0..self.symbols.len() as u32).map(OptionId)
    }

    pub fn choice(&self, id: ChoiceId) -> &Choice {
        &self.choices[id.index()]
    }

    pub fn choice_ids(&self) -> impl Iterator<Item = ChoiceId> + use<> {
        (0..self.choices.len() as u32).map(ChoiceId)
    }

    pub fn entry(&self, node: NodeId) -> &Entry {
        &self.entries[node.index()]
    }

    pub fn link(&self, id: LinkId) -> &Link {
        &self.links[id.0 as usize]
    }

    /// The links of a condition, innermost first.
    pub fn chain(&self, condition: Condition) -> impl Iterator<Item = LinkId> + '_ {
        std::iter::successors(condition, |link| self.link(*link).rest)
    }

    /// The links that `condition` adds to `until`, which is a tail of it.
    pub fn chain_until(
        &self,
        condition: Condition,
        until: Condition,
    ) -> impl Iterator<Item = LinkId> {
        self.chain(condition)
            .take_while(move |link| Some(*link) != until)
    }

    /// A defined symbol.
    pub fn lookup(&self, name: &str) -> Option<OptionId> {
        self.names
            .get(name)
            .copied()
            .filter(|id| self.symbol(*id).kind.is_some())
    }

    /// The symbol's dependencies hold when any of these does, or there are none. In the conf of
    /// Linux 6.12, a definition without dependencies does not lift those of the others.
    pub fn dependencies(&self, id: OptionId) -> impl Iterator<Item = Condition> + '_ {
        let entries = self.symbol(id).nodes.iter().map(|node| self.entry(*node));
        let each = entries
            .filter(|it| !it.only_has_defaults)
            .map(|it| it.depends);
        let is_free =
            self.dialect.free_definitions && each.clone().any(|depends| depends.is_none());
        each.filter(move |depends| depends.is_some() && !is_free)
    }

    /// The tail of a select's condition that is its selector's own dependencies.
    pub fn inherited_by(&self, select: &ReverseDep) -> Condition {
        let nodes = &self.symbol(select.source).nodes;
        let is_inherited = |link| nodes.iter().any(|it| self.entry(*it).depends == Some(link));
        self.chain(select.condition)
            .find(|link| is_inherited(*link))
    }

    /// What stands after a select's `if`.
    pub fn select_condition(&self, select: &ReverseDep) -> Option<String> {
        self.print_condition(select.condition, self.inherited_by(select))
    }

    pub fn first_place(&self, id: OptionId) -> Option<Place> {
        self.symbol(id)
            .nodes
            .first()
            .map(|node| self.tree[*node].place)
    }

    /// Whether the symbol may appear in a saved file at all.
    pub fn is_writable(&self, id: OptionId) -> bool {
        let symbol = self.symbol(id);
        let is_unwritten_list =
            self.defconfig_list == Some(id) && !self.dialect.write_defconfig_list;
        let internal = symbol.transitional || symbol.variable.is_some() || is_unwritten_list;
        symbol.kind.is_some() && !internal && !matches!(symbol.role, Role::Choice(_))
    }

    /// In a tristate choice, a member of another type is offered only while the choice is y.
    pub fn needs_exclusive_mode(&self, member: OptionId, choice: ChoiceId) -> bool {
        self.symbol(self.choice(choice).symbol).is_tristate() && !self.symbol(member).is_tristate()
    }

    /// The value of a symbol that nothing sets.
    pub fn empty_value(&self, id: OptionId) -> Value {
        let symbol = self.symbol(id);
        match symbol.kind {
            None => Value::Text(symbol.name.clone()),
            Some(Kind::Bool | Kind::Tristate) => Value::Tri(Tri::N),
            Some(Kind::Int) if !self.dialect.empty_numbers => Value::text("0"),
            Some(Kind::Hex) if !self.dialect.empty_numbers => Value::text("0x0"),
            Some(_) => Value::Text(Arc::default()),
        }
    }
}

impl ChoiceId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Symbol {
    pub fn is_switch(&self) -> bool {
        self.kind.is_some_and(Kind::is_switch)
    }

    pub fn is_tristate(&self) -> bool {
        self.kind == Some(Kind::Tristate)
    }

    pub fn is_number(&self) -> bool {
        matches!(self.kind, Some(Kind::Int | Kind::Hex | Kind::Real))
    }

    pub fn is_text(&self) -> bool {
        self.kind.is_some_and(|kind| !kind.is_switch())
    }
}
