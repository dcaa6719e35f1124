//! Groups the numbers and strings that pass values to each other or are compared (union-find).
//!
//! The solver gives each such *family* one finite set of values.

use std::collections::BTreeSet;

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::Model;
use super::expr::{Atom, Comparison, Expr};
use super::number;
use crate::model::{Kind, OptionId, Value};

#[derive(Default)]
pub struct Families {
    pub of_symbol: Vec<u32>,
    pub families: Vec<Family>,
}

#[derive(Default)]
pub struct Family {
    pub members: Vec<OptionId>,
    /// What members are compared with or bounded by.
    pub thresholds: BTreeSet<Value>,
    pub defaults: BTreeSet<Value>,
    /// Two members are compared, or one bounds another.
    pub is_self_referring: bool,
    /// Something is compared in a way that neighbours do not cover, such as strings by order.
    pub is_irregular: bool,
}

enum Meeting {
    Default,
    Bound,
    Comparison(Comparison),
}

impl Families {
    pub fn new(model: &Model) -> Families {
        let meetings = meetings(model);
        let mut kin = UnionFind::new(model.symbols.len());
        for (id, atom, _) in &meetings {
            if let Some(other) = text_symbol(model, *atom) {
                kin.union(id.0, other.0);
            }
        }
        let mut of_symbol = vec![0; model.symbols.len()];
        let mut families: Vec<Family> = Vec::new();
        let mut numbers = FxHashMap::default();
        for id in model.symbol_ids().filter(|id| model.symbol(*id).is_text()) {
            let number = *numbers.entry(kin.find_mut(id.0)).or_insert(families.len());
            if number == families.len() {
                families.push(Family::default());
            }
            families[number].members.push(id);
            of_symbol[id.index()] = number as u32;
        }
        for (id, atom, meeting) in meetings {
            families[of_symbol[id.index()] as usize].meet(model, id, atom, meeting);
        }
        Families {
            of_symbol,
            families,
        }
    }
}

fn text_symbol(model: &Model, atom: Atom) -> Option<OptionId> {
    atom.symbol().filter(|id| model.symbol(*id).is_text())
}

/// Each text symbol with each operand that it meets.
fn meetings(model: &Model) -> Vec<(OptionId, Atom, Meeting)> {
    let mut meetings = Vec::new();
    for id in model.symbol_ids().filter(|id| model.symbol(*id).is_text()) {
        let symbol = model.symbol(id);
        for atom in symbol
            .defaults
            .iter()
            .filter_map(|it| model.as_atom(it.value))
        {
            meetings.push((id, atom, Meeting::Default));
        }
        for bound in symbol.ranges.iter().flat_map(|range| range.bounds) {
            meetings.push((id, bound, Meeting::Bound));
        }
    }
    for expr in &model.exprs {
        if let Expr::Compare(how, left, right) = *expr {
            for (own, other) in [(left, right), (right, left)] {
                if let Some(id) = text_symbol(model, own) {
                    meetings.push((id, other, Meeting::Comparison(how)));
                }
            }
        }
    }
    meetings
}

impl Family {
    fn meet(&mut self, model: &Model, id: OptionId, atom: Atom, meeting: Meeting) {
        let (own_kind, other_kind) = (model.symbol(id).kind, model.atom_kind(atom));
        if other_kind.is_some_and(|kind| !kind.is_switch()) {
            self.is_self_referring |= !matches!(meeting, Meeting::Default);
            self.is_irregular |= own_kind != other_kind;
        } else if matches!(meeting, Meeting::Default) {
            self.defaults.insert(model.fixed_text(atom));
        } else {
            self.thresholds.insert(model.fixed_text(atom));
        }
        if let Meeting::Comparison(how) = meeting {
            let is_ordering = !matches!(how, Comparison::Equal | Comparison::Unequal);
            let is_numeric = model
                .constant(atom)
                .is_some_and(|value| number::for_comparison(other_kind, value.as_str()).is_some());
            self.is_irregular |= match own_kind {
                _ if other_kind.is_some_and(Kind::is_switch) => true,
                Some(Kind::String) => is_ordering || is_numeric,
                _ => is_ordering && !is_numeric && other_kind.is_none(),
            };
        }
    }
}
