//! Statements: entries, and the blocks that they stand in.

use super::draft::{Draft, Placed};
use super::expressions::Usage;
use super::outside_defaults::OutsideDefaults;
use super::submenus::Submenus;
use crate::kconfig::Dialect;
use crate::kconfig::model::expr::{Atom, Expr};
use crate::kconfig::model::{Choice, ChoiceId, Condition, Entry, Model, Role};
use crate::kconfig::syntax::ast::{BlockKind, Statement, Text};
use crate::model::{Kind, Node, NodeId, NodeKind, OptionId, Tree, Tri, Value};
use crate::source::{Diagnostic, FileId, Location, Place, Result, Span};

/// Room that is never used costs nothing, while growing a table reads every name again.
const USUAL_SYMBOLS: usize = 24_000;
const MAX_BLOCK_DEPTH: usize = 200;
/// Defaults that refer to each other would be followed for ever.
const MAX_DEFAULT_STEPS: usize = 200;

pub struct Builder {
    pub(super) model: Model,
    pub(super) draft: Option<Draft>,
    /// About the line being read.
    pub(super) warnings: Vec<String>,
    nodes: Vec<Node>,
    /// The innermost open block, and those around it. The outermost is the main menu.
    block: Block,
    outer_blocks: Vec<Block>,
    /// The `visible if`s of the open menus.
    visible_ifs: Vec<Placed>,
    /// Each choice with each symbol right inside it. They share their type.
    choice_children: Vec<(OptionId, OptionId)>,
    outside_defaults: OutsideDefaults,
}

struct Block {
    kind: BlockKind,
    place: Place,
    /// What the entries in it inherit.
    depends: Condition,
    choice: Option<ChoiceId>,
    submenus: Submenus,
    /// How many `visible if`s were in force outside the block.
    outer_visible_ifs: usize,
}

impl Builder {
    pub fn new(dialect: &Dialect) -> Builder {
        let place = Place {
            line: 1,
            ..Place::default()
        };
        let mut model = Model {
            dialect: dialect.clone(),
            entries: vec![Entry::default()],
            ..Model::default()
        };
        model.names.reserve(USUAL_SYMBOLS);
        model.symbols.reserve(USUAL_SYMBOLS);
        Builder {
            model,
            draft: None,
            warnings: Vec::new(),
            nodes: vec![Node::new(NodeKind::Menu, None, place.into())],
            block: Block {
                kind: BlockKind::Menu,
                place,
                depends: None,
                choice: None,
                submenus: Submenus::under(NodeId::ROOT),
                outer_visible_ifs: 0,
            },
            outer_blocks: Vec::new(),
            visible_ifs: Vec::new(),
            choice_children: Vec::new(),
            outside_defaults: OutsideDefaults::default(),
        }
    }

    pub fn dialect(&self) -> &Dialect {
        &self.model.dialect
    }

    /// What `mainmenu` gave.
    pub fn title(&self) -> Option<&str> {
        self.nodes[0].prompt.as_deref()
    }

    pub fn take_warning(&mut self) -> Option<String> {
        (!self.warnings.is_empty()).then(|| self.warnings.remove(0))
    }

    /// Whether the entry being read is a choice, or stands in one.
    pub fn is_at_choice(&self) -> bool {
        let is_choice = |draft: &Draft| draft.node.kind == NodeKind::Choice;
        self.block.choice.is_some() || self.draft.as_ref().is_some_and(is_choice)
    }

    /// The name of the option whose entry is being read.
    pub fn open_option(&self) -> Option<&str> {
        let option = self.draft.as_ref()?.node.named_option()?;
        Some(&self.model.symbol(option).name)
    }

    pub fn is_at_menu(&self) -> bool {
        let draft = self.draft.as_ref();
        draft.is_some_and(|draft| draft.node.kind == NodeKind::Menu)
    }

    /// What the symbol's defaults make of it, as far as the files have been read.
    pub fn value_so_far(&self, name: &str) -> Option<Value> {
        let mut steps = MAX_DEFAULT_STEPS;
        self.model
            .early_value(Atom::Symbol(self.model.lookup(name)?), &mut steps)
    }

    /// Any statement ends the entry before it. `span` is its line.
    pub fn statement(&mut self, statement: &Statement, place: Place, span: Span) -> Result<()> {
        self.finish_entry();
        let (kind, symbol, title) = match statement {
            Statement::Config(name) | Statement::ConfigDefault(name) => {
                (NodeKind::Option, Some(self.defined(name)?), None)
            }
            Statement::MenuConfig(name) => (NodeKind::MenuOption, Some(self.defined(name)?), None),
            Statement::Choice(name) => {
                self.check_nesting(BlockKind::Choice)?;
                (NodeKind::Choice, Some(self.choice(*name)), None)
            }
            Statement::Menu(title) => {
                self.check_nesting(BlockKind::Menu)?;
                (NodeKind::Menu, None, Some(title))
            }
            Statement::Comment(title) => (NodeKind::Comment, None, Some(title)),
            Statement::If(condition) => {
                self.check_nesting(BlockKind::If)?;
                let condition = self.model.lower(condition, Usage::Condition);
                self.open_if((condition, place));
                return Ok(());
            }
            Statement::End(kind) => return self.close(*kind, place.file),
            Statement::MainMenu(title) => {
                self.nodes[0].prompt = Some(title.value.trim_start().into());
                return Ok(());
            }
            Statement::Source { .. } | Statement::Assignment { .. } => return Ok(()),
        };
        let draft = self
            .draft
            .insert(Draft::new(kind, symbol, Location { place, span }));
        draft.only_has_defaults = matches!(statement, Statement::ConfigDefault(_));
        draft.node.prompt = title.map(|title| title.value.trim_ascii_start().into());
        Ok(())
    }

    /// Ends the last entry of a file. Returns a block that the file has left open.
    pub fn end_file(&mut self, file: FileId) -> Option<(BlockKind, Place)> {
        self.finish_entry();
        let is_open = !self.outer_blocks.is_empty() && self.block.place.file == file;
        is_open.then_some((self.block.kind, self.block.place))
    }

    fn defined(&mut self, name: Text) -> Result<OptionId> {
        if Tri::parse(&name.value).is_some() {
            let message = "y, m and n are values, and cannot be defined";
            return Err(Diagnostic::error(message));
        }
        Ok(self.model.intern(&name.value))
    }

    /// A named choice may be continued in another place.
    fn choice(&mut self, name: Option<Text>) -> OptionId {
        let model = &mut self.model;
        let mut label = String::from("<choice>");
        if let Some(name) = name {
            label = format!("<choice {}>", name.value);
            let mut symbols = model.choices.iter().map(|choice| choice.symbol);
            if let Some(known) = symbols.find(|id| *model.symbol(*id).name == label) {
                return known;
            }
        }
        let role = Role::Choice(ChoiceId(model.choices.len() as u32));
        let symbol = model.add_symbol(label.into(), role);
        model.choices.push(Choice {
            symbol,
            members: Vec::new(),
            optional: false,
            resets: Vec::new(),
        });
        if !model.dialect.modal_choices {
            model.symbol_mut(symbol).kind = Some(Kind::Bool);
        }
        symbol
    }

    fn check_nesting(&self, kind: BlockKind) -> Result<()> {
        // In older tools an `if` may hold anything, wherever it stands.
        let is_shielded = self.block.kind == BlockKind::If && self.model.dialect.modal_choices;
        let fault = if kind != BlockKind::If && self.block.choice.is_some() && !is_shielded {
            format!("a `{}` cannot stand inside a choice", kind.keyword())
        } else if self.outer_blocks.len() >= MAX_BLOCK_DEPTH {
            format!("blocks are nested deeper than the limit of {MAX_BLOCK_DEPTH}")
        } else {
            return Ok(());
        };
        Err(Diagnostic::error(fault))
    }

    fn open_if(&mut self, condition: Placed) {
        let depends = self.model.conjoin(self.block.depends, condition);
        let parent = self.block.submenus.parent_for(&self.model, depends);
        self.model.entries[parent.index()].holds_if = true;
        let choice = self.block.choice;
        self.open(BlockKind::If, condition.1, depends, parent);
        self.block.choice = choice;
    }

    fn open(&mut self, kind: BlockKind, place: Place, depends: Condition, parent: NodeId) {
        let block = Block {
            kind,
            place,
            depends,
            choice: None,
            submenus: Submenus::under(parent),
            outer_visible_ifs: self.visible_ifs.len(),
        };
        let outer = std::mem::replace(&mut self.block, block);
        self.outer_blocks.push(outer);
    }

    /// A block must end in the file that it began in.
    fn close(&mut self, kind: BlockKind, file: FileId) -> Result<()> {
        let (closed, open) = (kind.keyword(), self.block.kind.keyword());
        let Some(outer) = self.outer_blocks.pop_if(|_| self.block.place.file == file) else {
            let message = format!("this `end{closed}` has no `{closed}` in its file");
            return Err(Diagnostic::error(message));
        };
        if closed != open {
            let line = self.block.place.line;
            return Err(Diagnostic::error(format!(
                "expected `end{open}` for the `{open}` in line {line}, found `end{closed}`"
            )));
        }
        self.visible_ifs.truncate(self.block.outer_visible_ifs);
        self.block = outer;
        Ok(())
    }

    /// Adds the entry being read to the model. A menu or a choice also opens its block.
    fn finish_entry(&mut self) {
        let Some(draft) = self.draft.take() else {
            return;
        };
        let (mut node, id) = (draft.node, NodeId(self.nodes.len() as u32));
        let (kind, place, symbol) = (node.kind, node.place, node.option);
        let depends = self.model.conjoin_all(self.block.depends, draft.depends);
        let mut entry = Entry {
            depends,
            prompt: depends,
            visible_if: self.model.conjoin_all(None, draft.visible_if),
            holds_if: false,
            only_has_defaults: draft.only_has_defaults,
        };
        if let Some(symbol) = symbol {
            self.model.symbol_mut(symbol).nodes.push(id);
            if node.prompt.is_some() {
                entry.prompt = self.add_prompt(symbol, depends, draft.prompt_condition);
            }
            for condition in draft.replaced_prompts {
                self.add_prompt(symbol, depends, condition);
            }
            for property in draft.properties {
                if draft.only_has_defaults {
                    self.outside_defaults.add_default(&self.model, symbol);
                }
                property.add_to(&mut self.model, &mut self.outside_defaults, symbol, depends);
            }
        }
        let parent = self.block.submenus.parent_for(&self.model, entry.prompt);
        node.parent = Some(parent);
        self.nodes.push(node);
        self.model.entries.push(entry);

        match symbol.map(|symbol| (symbol, self.model.symbol(symbol).role)) {
            Some((_, Role::Choice(choice))) => self.open_choice(choice, id),
            Some((symbol, _)) => self.place_symbol(symbol, id, parent),
            None if kind == NodeKind::Menu => {
                self.open(BlockKind::Menu, place, depends, id);
                self.visible_ifs.extend(draft.prompts_visible_if);
            }
            None => {}
        }
    }

    /// Returns the whole condition on which the prompt is offered.
    fn add_prompt(
        &mut self,
        symbol: OptionId,
        depends: Condition,
        own: Option<Placed>,
    ) -> Condition {
        let parts = self.visible_ifs.iter().copied().chain(own);
        let condition = self.model.conjoin_all(depends, parts);
        self.model.symbol_mut(symbol).prompts.push(condition);
        condition
    }

    /// The members of a modal choice depend on its value, and those of any other on what it does.
    fn open_choice(&mut self, choice: ChoiceId, node: NodeId) {
        let (model, place) = (&mut self.model, self.nodes[node.index()].place);
        let mut inherited = model.entry(node).depends;
        if model.dialect.modal_choices {
            let mode = model.add_expr(Expr::Atom(Atom::Symbol(model.choice(choice).symbol)));
            inherited = model.conjoin(None, (mode, place));
        }
        self.open(BlockKind::Choice, place, inherited, node);
        self.block.choice = Some(choice);
    }

    /// Lets the symbol head an implicit submenu, and join the choice that it stands in.
    fn place_symbol(&mut self, symbol: OptionId, node: NodeId, parent: NodeId) {
        let (model, block) = (&mut self.model, &mut self.block);
        if model.dialect.modal_choices || block.choice.is_none() {
            match self.nodes[node.index()].prompt {
                Some(_) => block.submenus.offer(symbol, model.entry(node).prompt, node),
                None => block.submenus.offer(symbol, None, parent),
            }
        }
        let Some(choice) = block.choice else { return };
        if block.kind == BlockKind::Choice {
            let pair = (model.choice(choice).symbol, symbol);
            self.choice_children.push(pair);
        }
        let is_right_below = self.nodes[parent.index()].kind == NodeKind::Choice;
        if is_right_below && model.symbol(symbol).role == Role::Plain {
            model.symbol_mut(symbol).role = Role::Member(choice);
            model.choices[choice.index()].members.push(symbol);
        }
    }

    pub fn finish(mut self, title: &str) -> Model {
        if self.model.dialect.modal_choices {
            self.share_types_in_choices();
        }
        let mut model = self.model;
        self.outside_defaults.settle(&mut model);
        if model.dialect.implicit_modules && model.modules.is_none() {
            model.modules = model.lookup("MODULES");
        }
        model.normalize_floats();
        if model.dialect.capped_bool_selects {
            model.cap_selects_of_bools();
        }
        for (index, node) in self.nodes.iter().enumerate() {
            if let Some(id) = node.named_option() {
                let symbol = model.symbol(id);
                let is_first = symbol.nodes[0].index() == index;
                if is_first && symbol.kind.is_some() && !symbol.transitional {
                    model.options.push(id);
                }
            }
        }
        self.nodes[0].prompt = Some(title.into());
        model.tree = Tree::new(self.nodes);
        model
    }

    /// A choice has the type of its first typed member, and gives it to those without one.
    fn share_types_in_choices(&mut self) {
        let upward = self.choice_children.iter().copied();
        let downward = upward.clone().map(|(choice, child)| (child, choice));
        for (taker, giver) in upward.chain(downward) {
            if self.model.symbol(taker).kind.is_none() {
                self.model.symbol_mut(taker).kind = self.model.symbol(giver).kind;
            }
        }
    }
}
