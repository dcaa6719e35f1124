//! Puts finished entries into the model, with the conditions of the blocks around them.

use std::sync::Arc;

use super::submenus::Submenus;
use crate::kconfig::Dialect;
use crate::kconfig::model::expr::{Atom, Expr, ExprId};
use crate::kconfig::model::{
    Choice, ChoiceId, Condition, DefaultValue, Entry, Link, LinkId, Model, Range, ReverseDep, Role,
    Symbol,
};
use crate::model::{Kind, Node, NodeId, NodeKind, OptionId, Tree, Tri, Value};
use crate::source::{Diagnostic, Place, Result, Span};

/// Room that is never used costs nothing, while growing a table reads every name again.
const USUAL_SYMBOLS: usize = 24_000;
const MAX_BLOCK_DEPTH: usize = 200;

/// An entry whose attributes are still being read.
pub struct Draft {
    pub node: Node,
    pub prompt_condition: Option<(ExprId, Place)>,
    pub depends: Vec<(ExprId, Place)>,
    pub visible_if: Vec<(ExprId, Place)>,
    pub prompts_visible_if: Vec<(ExprId, Place)>,
    pub properties: Vec<Property>,
}

pub struct Property {
    pub what: PropertyKind,
    pub condition: Option<ExprId>,
    pub place: Place,
}

pub enum PropertyKind {
    Default(ExprId),
    Range([Atom; 2]),
    Select(OptionId),
    Imply(OptionId),
    /// A prompt that a later one in the same entry replaced. It still makes the symbol settable.
    ReplacedPrompt,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BlockKind {
    Root,
    If,
    Menu,
    Choice,
}

pub struct Block {
    pub kind: BlockKind,
    pub place: Place,
    depends: Condition,
    choice: Option<ChoiceId>,
    submenus: Submenus,
    /// How many `visible if`s were in force outside the block.
    outer_visible_ifs: usize,
}

pub struct Builder {
    pub model: Model,
    pub nodes: Vec<Node>,
    pub blocks: Vec<Block>,
    visible_ifs: Vec<(ExprId, Place)>,
    /// The symbols right inside each choice, which share its type.
    choice_children: Vec<(OptionId, OptionId)>,
}

impl BlockKind {
    pub fn keyword(self) -> &'static str {
        match self {
            BlockKind::Root => "mainmenu",
            BlockKind::If => "if",
            BlockKind::Menu => "menu",
            BlockKind::Choice => "choice",
        }
    }
}

impl Draft {
    pub fn new(kind: NodeKind, option: Option<OptionId>, place: Place, definition: Span) -> Draft {
        Draft {
            node: Node {
                kind,
                option,
                prompt: None,
                parent: None,
                place,
                definition,
                help: None,
            },
            prompt_condition: None,
            depends: Vec::new(),
            visible_if: Vec::new(),
            prompts_visible_if: Vec::new(),
            properties: Vec::new(),
        }
    }
}

impl Builder {
    pub fn new(dialect: &Dialect) -> Builder {
        let place = Place {
            line: 1,
            ..Place::default()
        };
        let root = Block {
            kind: BlockKind::Root,
            place,
            depends: None,
            choice: None,
            submenus: Submenus::under(NodeId::ROOT),
            outer_visible_ifs: 0,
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
            nodes: vec![Draft::new(NodeKind::Menu, None, place, Span::default()).node],
            blocks: vec![root],
            visible_ifs: Vec::new(),
            choice_children: Vec::new(),
        }
    }

    pub fn symbol(&mut self, name: &str) -> OptionId {
        if let Some(id) = self.model.names.get(name) {
            return *id;
        }
        let name: Arc<str> = name.into();
        let id = self.add_symbol(name.clone(), Role::Plain);
        self.model.names.insert(name, id);
        id
    }

    fn add_symbol(&mut self, name: Arc<str>, role: Role) -> OptionId {
        self.model.symbols.push(Symbol {
            name,
            role,
            ..Symbol::default()
        });
        OptionId(self.model.symbols.len() as u32 - 1)
    }

    pub fn symbol_mut(&mut self, id: OptionId) -> &mut Symbol {
        &mut self.model.symbols[id.index()]
    }

    /// A named choice may be continued in another place.
    pub fn choice(&mut self, name: Option<&str>) -> OptionId {
        let label = name.map_or("<choice>".into(), |name| format!("<choice {name}>"));
        if let Some(known) = name.and_then(|_| {
            self.model
                .choices
                .iter()
                .find(|old| *self.model.symbol(old.symbol).name == label)
        }) {
            return known.symbol;
        }
        let symbol = self.add_symbol(
            label.into(),
            Role::Choice(ChoiceId(self.model.choices.len() as u32)),
        );
        self.model.choices.push(Choice {
            symbol,
            members: Vec::new(),
            optional: false,
        });
        if !self.model.dialect.modal_choices {
            self.symbol_mut(symbol).kind = Some(Kind::Bool);
        }
        symbol
    }

    pub fn constant(&mut self, text: &str) -> Atom {
        Tri::parse(text).map(Atom::Tri).unwrap_or_else(|| {
            self.model.constants.push(Value::text(text));
            Atom::Constant(self.model.constants.len() as u32 - 1)
        })
    }

    pub fn expr(&mut self, expr: Expr) -> ExprId {
        self.model.exprs.push(expr);
        ExprId(self.model.exprs.len() as u32 - 1)
    }

    /// `rest && expr`, with one link for each thing that must hold.
    fn conjoin(&mut self, rest: Condition, (expr, place): (ExprId, Place)) -> Condition {
        let halves = match self.model.expr(expr) {
            Expr::And(left, right) => Some([left, right]),
            Expr::Not(inner) => match self.model.expr(inner) {
                Expr::Or(left, right) => Some([left, right].map(|side| self.expr(Expr::Not(side)))),
                Expr::Not(positive) => return self.conjoin(rest, (positive, place)),
                _ => None,
            },
            _ => None,
        };
        if let Some(halves) = halves {
            return self.conjoin_all(rest, halves.map(|half| (half, place)));
        }
        self.model.links.push(Link { expr, place, rest });
        Some(LinkId(self.model.links.len() as u32 - 1))
    }

    fn conjoin_all(
        &mut self,
        rest: Condition,
        parts: impl IntoIterator<Item = (ExprId, Place)>,
    ) -> Condition {
        parts
            .into_iter()
            .fold(rest, |rest, part| self.conjoin(rest, part))
    }

    pub fn block(&self) -> &Block {
        &self.blocks[self.blocks.len() - 1]
    }

    pub fn is_in_choice(&self) -> bool {
        self.block().choice.is_some()
    }

    fn parent_for(&mut self, condition: Condition) -> NodeId {
        let innermost = self.blocks.len() - 1;
        self.blocks[innermost]
            .submenus
            .parent_for(&self.model, condition)
    }

    pub fn open_if(&mut self, condition: ExprId, place: Place) -> Result<()> {
        let depends = self.conjoin(self.block().depends, (condition, place));
        let parent = self.parent_for(depends);
        self.model.entries[parent.index()].holds_if = true;
        self.open(BlockKind::If, place, depends, parent, self.block().choice)
    }

    fn open(
        &mut self,
        kind: BlockKind,
        place: Place,
        depends: Condition,
        parent: NodeId,
        choice: Option<ChoiceId>,
    ) -> Result<()> {
        if self.blocks.len() > MAX_BLOCK_DEPTH {
            return Err(Diagnostic::error(format!(
                "blocks are nested deeper than the limit of {MAX_BLOCK_DEPTH}"
            )));
        }
        let (submenus, outer_visible_ifs) = (Submenus::under(parent), self.visible_ifs.len());
        self.blocks.push(Block {
            kind,
            place,
            depends,
            choice,
            submenus,
            outer_visible_ifs,
        });
        Ok(())
    }

    pub fn close(&mut self) {
        if let Some(block) = self.blocks.pop() {
            self.visible_ifs.truncate(block.outer_visible_ifs);
        }
    }

    /// Adds an entry. A menu or a choice also opens its block.
    pub fn add(&mut self, draft: Draft) -> Result<()> {
        let Draft {
            mut node,
            prompt_condition,
            depends,
            visible_if,
            prompts_visible_if,
            properties,
        } = draft;
        let id = NodeId(self.nodes.len() as u32);
        let depends = self.conjoin_all(self.block().depends, depends);
        let visible_if = self.conjoin_all(None, visible_if);
        let mut entry = Entry {
            depends,
            prompt: depends,
            visible_if,
            holds_if: false,
        };
        if node.option.is_some() && node.prompt.is_some() {
            entry.prompt = self.prompt_condition(depends, prompt_condition);
        }
        let parent = self.parent_for(entry.prompt);
        node.parent = Some(parent);
        let (kind, place, option, has_prompt) =
            (node.kind, node.place, node.option, node.prompt.is_some());
        self.nodes.push(node);
        self.model.entries.push(entry);
        if let Some(option) = option {
            let symbol = self.symbol_mut(option);
            symbol.nodes.push(id);
            symbol.prompts.extend(has_prompt.then_some(entry.prompt));
            properties
                .into_iter()
                .for_each(|property| self.add_property(option, depends, property));
        }
        match (
            kind,
            option.map(|option| (option, self.model.symbol(option).role)),
        ) {
            (NodeKind::Menu, _) => {
                self.open(BlockKind::Menu, place, depends, id, None)?;
                self.visible_ifs.extend(prompts_visible_if);
            }
            (_, Some((option, Role::Choice(choice)))) => {
                let mut inherited = depends;
                if self.model.dialect.modal_choices {
                    let mode = self.expr(Expr::Atom(Atom::Symbol(option)));
                    inherited = self.conjoin(None, (mode, place));
                }
                self.open(BlockKind::Choice, place, inherited, id, Some(choice))?;
            }
            (_, Some((option, _))) => self.place_symbol(option, id, parent),
            _ => {}
        }
        Ok(())
    }

    fn prompt_condition(&mut self, depends: Condition, own: Option<(ExprId, Place)>) -> Condition {
        let parts: Vec<_> = self.visible_ifs.iter().copied().chain(own).collect();
        self.conjoin_all(depends, parts)
    }

    /// Lets the symbol head an implicit submenu, and join the choice that it stands in.
    fn place_symbol(&mut self, option: OptionId, id: NodeId, parent: NodeId) {
        let innermost = self.blocks.len() - 1;
        let block = &mut self.blocks[innermost];
        let modal = self.model.dialect.modal_choices;
        let has_prompt = self.nodes[id.index()].prompt.is_some();
        if modal || block.choice.is_none() {
            let (host, shown_when) = if has_prompt {
                (id, self.model.entry(id).prompt)
            } else {
                (parent, None)
            };
            block.submenus.offer(option, shown_when, host);
        }
        let Some(choice) = block.choice else { return };
        if block.kind == BlockKind::Choice {
            self.choice_children
                .push((self.model.choice(choice).symbol, option));
        }
        if self.nodes[parent.index()].kind == NodeKind::Choice
            && self.model.symbol(option).role == Role::Plain
        {
            self.symbol_mut(option).role = Role::Member(choice);
            self.model.choices[choice.0 as usize].members.push(option);
        }
    }

    fn add_property(
        &mut self,
        owner: OptionId,
        inherited: Condition,
        Property {
            what,
            condition,
            place,
        }: Property,
    ) {
        let own = condition.map(|expr| (expr, place));
        let condition = match what {
            PropertyKind::ReplacedPrompt => self.prompt_condition(inherited, own),
            _ => self.conjoin_all(inherited, own),
        };
        let reverse = ReverseDep {
            source: owner,
            condition,
            place,
        };
        match what {
            PropertyKind::Default(value) => {
                push_exact(
                    &mut self.symbol_mut(owner).defaults,
                    DefaultValue {
                        value,
                        condition,
                        inherited,
                        place,
                    },
                );
            }
            PropertyKind::Range(bounds) => {
                let range = Range {
                    bounds,
                    circular: [false; 2],
                    condition,
                    inherited,
                    place,
                };
                push_exact(&mut self.symbol_mut(owner).ranges, range);
            }
            PropertyKind::Select(target) => {
                push_exact(&mut self.symbol_mut(target).selected_by, reverse)
            }
            PropertyKind::Imply(target) => {
                push_exact(&mut self.symbol_mut(target).implied_by, reverse)
            }
            PropertyKind::ReplacedPrompt => self.symbol_mut(owner).prompts.push(condition),
        }
    }

    pub fn finish(mut self) -> Model {
        if self.model.dialect.modal_choices {
            // A choice has the type of its first typed member, and gives it to those without one.
            let pairs = std::mem::take(&mut self.choice_children);
            for (untyped, typed) in pairs
                .iter()
                .copied()
                .chain(pairs.iter().map(|(choice, child)| (*child, *choice)))
            {
                self.symbol_mut(untyped).kind = self
                    .model
                    .symbol(untyped)
                    .kind
                    .or(self.model.symbol(typed).kind);
            }
        }
        if self.model.dialect.capped_bool_selects {
            self.cap_selects_of_bools();
        }
        let mut model = self.model;
        let definitions = self
            .nodes
            .iter()
            .enumerate()
            .filter_map(|(index, node)| Some((index, node.option?)));
        let firsts = definitions.filter(|(index, option)| {
            let symbol = model.symbol(*option);
            let is_named = !matches!(symbol.role, Role::Choice(_));
            symbol.nodes[0].index() == *index
                && symbol.kind.is_some()
                && is_named
                && !symbol.transitional
        });
        model.options = firsts.map(|(_, option)| option).collect();
        model.tree = Tree::new(self.nodes);
        model
    }
}

/// Most of these lists stay at one item, and a vector would start with room for four.
fn push_exact<T>(list: &mut Vec<T>, item: T) {
    if list.is_empty() {
        list.reserve_exact(1);
    }
    list.push(item);
}
