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
        let text_symbol = |atom: Atom| atom.symbol().filter(|id| model.symbol(*id).is_text());
        let mut meetings: Vec<(OptionId, Atom, Meeting)> = Vec::new();
        for id in model.symbol_ids().filter(|id| model.symbol(*id).is_text()) {
            let symbol = model.symbol(id);
            meetings.extend(
                symbol.defaults.iter().filter_map(|default| {
                    Some((id, model.as_atom(default.value)?, Meeting::Default))
                }),
            );
            meetings.extend(
                symbol
                    .ranges
                    .iter()
                    .flat_map(|range| range.bounds)
                    .map(|bound| (id, bound, Meeting::Bound)),
            );
        }
        for expr in &model.exprs {
            if let Expr::Compare(how, left, right) = *expr {
                let sides = [(left, right), (right, left)].into_iter();
                meetings.extend(sides.filter_map(|(own, other)| {
                    Some((text_symbol(own)?, other, Meeting::Comparison(how)))
                }));
            }
        }
        let mut kin = UnionFind::new(model.symbols.len());
        meetings
            .iter()
            .filter_map(|(id, atom, _)| Some((*id, text_symbol(*atom)?)))
            .for_each(|(id, other)| _ = kin.union(id.0, other.0));
        let (mut all, mut numbers) = (
            Families {
                of_symbol: vec![0; model.symbols.len()],
                families: Vec::new(),
            },
            FxHashMap::default(),
        );
        for id in model.symbol_ids().filter(|id| model.symbol(*id).is_text()) {
            all.of_symbol[id.index()] = *numbers.entry(kin.find_mut(id.0)).or_insert_with(|| {
                all.families.push(Family::default());
                all.families.len() as u32 - 1
            });
            all.families[all.of_symbol[id.index()] as usize]
                .members
                .push(id);
        }
        for (id, atom, meeting) in meetings {
            all.families[all.of_symbol[id.index()] as usize].meet(model, id, atom, meeting);
        }
        all
    }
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
