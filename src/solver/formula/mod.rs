//! A Boolean circuit that goes into the SAT solver as it is built, by the Tseitin transformation.
//!
//! Gates are hashed by their operands, so each exists once. The formula also knows which variables
//! stand for each option's value and input. The other files here add arithmetic to it.

mod pseudo_boolean;
mod sum;
mod threshold;

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::sat::{Lit, Sat};
use crate::model::{Kind, OptionId, Value};
pub use pseudo_boolean::PseudoBoolean;
pub use sum::Sum;
pub use threshold::MIN_LAZY_TERMS;

type Operands = SmallVec<[Lit; 4]>;

pub struct Formula {
    pub(super) sat: Sat,
    variable_count: i32,
    gates: FxHashMap<Operands, Lit>,
    cases: FxHashMap<OptionId, Cases>,
    /// Options that are declared, but not defined yet.
    pub(super) undefined: Vec<OptionId>,
    pub(super) inputs: Vec<Rc<InputVars>>,
    input_indices: FxHashMap<OptionId, usize>,
    /// When a proof is wanted: the literal that switches each rule on.
    pub(super) guards: Option<Guards>,
    /// When the clauses are wanted as such. They then do not reach the solver.
    pub(super) transcript: Option<Vec<Vec<Lit>>>,
    pub(super) pseudo_booleans: Vec<PseudoBoolean>,
}

#[derive(Default)]
pub(super) struct Guards {
    in_order: Vec<(Rule, Lit)>,
    by_rule: FxHashMap<Rule, Lit>,
}

/// The values of an option, of which exactly one holds.
#[derive(Clone)]
pub struct Cases(Rc<[(Value, Lit)]>);

/// The variables for what the user can do to one option: leave its input, or give it one new one.
pub struct InputVars {
    pub option: OptionId,
    pub unchanged: Lit,
    /// The gentlest first.
    pub settings: Vec<(Value, Lit)>,
    /// Inputs that exist, so that a proof must allow for them, but that no fix can spell out.
    pub unoffered: Vec<Lit>,
}

/// A part of the model that a proof can cite. The numbers mean something only to the language.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Rule {
    /// How an option's value follows from its parts.
    Definition(OptionId),
    Condition(u32),
    Property(OptionId, u32),
}

impl Cases {
    pub fn is(&self, value: &Value) -> Lit {
        self.0
            .iter()
            .find(|(case, _)| case == value)
            .map_or(Lit::FALSE, |(_, lit)| *lit)
    }

    pub fn all(&self) -> &[(Value, Lit)] {
        &self.0
    }
}

impl InputVars {
    /// True when the user gives the option this input.
    pub fn set_to(&self, value: &Value) -> Lit {
        let setting = self.settings.iter().find(|(each, _)| each == value);
        setting.map_or(Lit::FALSE, |(_, literal)| *literal)
    }
}

impl Formula {
    pub(super) fn new() -> Formula {
        let mut sat = Sat::new();
        sat.add(&[Lit::TRUE]);
        Formula {
            sat,
            variable_count: Lit::OFFERED_ONLY.0,
            gates: FxHashMap::default(),
            cases: FxHashMap::default(),
            undefined: Vec::new(),
            inputs: Vec::new(),
            input_indices: FxHashMap::default(),
            guards: None,
            transcript: None,
            pseudo_booleans: Vec::new(),
        }
    }

    /// A formula for a proof, in which each rule of the model can be switched off.
    pub(super) fn guarded() -> Formula {
        Formula {
            guards: Some(Guards::default()),
            ..Formula::new()
        }
    }

    /// Each rule with the literal that switches it on, in the order in which they were met.
    pub(super) fn guarded_rules(&self) -> &[(Rule, Lit)] {
        self.guards.as_ref().map_or(&[], |guards| &guards.in_order)
    }

    /// A formula that keeps its clauses, and solves nothing.
    pub fn recording() -> Formula {
        Formula::recording_after(Lit::OFFERED_ONLY.0)
    }

    /// One whose gates can be added to a formula of so many variables.
    pub(super) fn recording_after(variable_count: i32) -> Formula {
        Formula {
            variable_count,
            transcript: Some(Vec::new()),
            ..Formula::new()
        }
    }

    /// A gate for whether the sum is at least zero. It gets no clauses unless the formula solves as it goes.
    pub(super) fn pseudo_boolean(&mut self, sum: Sum) -> Lit {
        if self.transcript.is_none() {
            return sum.by_adders(self);
        }
        let gate = self.fresh();
        self.pseudo_booleans.push(PseudoBoolean { gate, sum });
        gate
    }

    pub fn variable_count(&self) -> i32 {
        self.variable_count
    }

    pub fn fresh(&mut self) -> Lit {
        self.variable_count += 1;
        Lit(self.variable_count)
    }

    pub fn clause(&mut self, literals: &[Lit]) {
        match &mut self.transcript {
            _ if literals.contains(&Lit::TRUE) => {}
            Some(transcript) => transcript.push(literals.to_vec()),
            None => self.sat.add(literals),
        }
    }

    pub fn and(&mut self, operands: impl IntoIterator<Item = Lit>) -> Lit {
        let mut operands: Operands = operands
            .into_iter()
            .filter(|lit| *lit != Lit::TRUE)
            .collect();
        operands.sort_unstable_by_key(|lit| (lit.0.abs(), lit.0));
        operands.dedup();
        match operands[..] {
            [] => return Lit::TRUE,
            [only] => return only,
            [Lit::FALSE, ..] => return Lit::FALSE,
            _ if operands.windows(2).any(|pair| pair[0] == !pair[1]) => return Lit::FALSE,
            _ => {}
        }
        if let Some(gate) = self.gates.get(&operands) {
            return *gate;
        }
        let gate = self.fresh();
        for operand in &operands {
            self.clause(&[!gate, *operand]);
        }
        self.clause(
            &operands
                .iter()
                .map(|operand| !*operand)
                .chain([gate])
                .collect::<Operands>(),
        );
        self.gates.insert(operands, gate);
        gate
    }

    pub fn or(&mut self, operands: impl IntoIterator<Item = Lit>) -> Lit {
        !self.and(operands.into_iter().map(|operand| !operand))
    }

    pub fn choose(&mut self, condition: Lit, then: Lit, otherwise: Lit) -> Lit {
        if then == otherwise {
            return then;
        }
        let branches = [
            self.and([condition, then]),
            self.and([!condition, otherwise]),
        ];
        self.or(branches)
    }

    pub fn xor(&mut self, a: Lit, b: Lit) -> Lit {
        if [a, b].iter().any(|lit| lit.0.abs() == Lit::TRUE.0) || a.0.abs() == b.0.abs() {
            return self.choose(a, !b, b);
        }
        let gate = self.fresh();
        for clause in [[!a, !b, !gate], [a, b, !gate], [a, !b, gate], [!a, b, gate]] {
            self.clause(&clause);
        }
        gate
    }

    /// For each condition, that it is the first one to hold; and that none holds.
    pub fn first_of(&mut self, conditions: &[Lit]) -> (Vec<Lit>, Lit) {
        let mut none_yet = Lit::TRUE;
        let mut firsts = Vec::with_capacity(conditions.len());
        for condition in conditions {
            firsts.push(self.and([none_yet, *condition]));
            none_yet = self.and([none_yet, !*condition]);
        }
        (firsts, none_yet)
    }

    /// New literals of which at most one holds, and that none does. They are negative, so that the
    /// solver, which tries true first, leaves them off.
    pub fn at_most_one(&mut self, count: usize) -> (Vec<Lit>, Lit) {
        let inputs: Vec<Lit> = (0..count).map(|_| !self.fresh()).collect();
        let mut none_yet = Lit::TRUE;
        for input in &inputs {
            self.clause(&[none_yet, !*input]);
            none_yet = self.and([none_yet, !*input]);
        }
        (inputs, none_yet)
    }

    pub fn declared(&self, option: OptionId) -> Option<Cases> {
        self.cases.get(&option).cloned()
    }

    pub fn declare_switch(&mut self, option: OptionId, kind: Kind) -> Cases {
        let on = self.fresh();
        if kind == Kind::Bool {
            return self.declare(option, [(Value::N, !on), (Value::Y, on)].into());
        }
        let full = self.fresh();
        self.clause(&[!full, on]);
        let module = self.and([on, !full]);
        self.declare(
            option,
            [(Value::N, !on), (Value::M, module), (Value::Y, full)].into(),
        )
    }

    pub fn declare_values(&mut self, option: OptionId, values: &[Value]) -> Cases {
        let (literals, none) = self.at_most_one(values.len());
        self.clause(&[!none]);
        self.declare(option, values.iter().cloned().zip(literals).collect())
    }

    fn declare(&mut self, option: OptionId, cases: Rc<[(Value, Lit)]>) -> Cases {
        self.undefined.push(option);
        self.cases.entry(option).or_insert(Cases(cases)).clone()
    }

    /// The variables for the option's input, made on first use.
    pub fn input_vars(
        &mut self,
        option: OptionId,
        offered: &[Value],
        unoffered: usize,
    ) -> Rc<InputVars> {
        if let Some(place) = self.input_indices.get(&option) {
            return self.inputs[*place].clone();
        }
        let (mut literals, unchanged) = self.at_most_one(offered.len() + unoffered);
        let unoffered = literals.split_off(offered.len());
        for setting in &unoffered {
            self.clause(&[!Lit::OFFERED_ONLY, !*setting]);
        }
        self.input_indices.insert(option, self.inputs.len());
        self.inputs.push(Rc::new(InputVars {
            option,
            unchanged,
            settings: offered.iter().cloned().zip(literals).collect(),
            unoffered,
        }));
        self.inputs[self.inputs.len() - 1].clone()
    }

    pub(super) fn input_vars_of(&self, option: OptionId) -> Option<&InputVars> {
        self.input_indices
            .get(&option)
            .map(|place| &*self.inputs[*place])
    }

    /// Makes two literals equal, for as long as the rule is in force.
    pub fn equate(&mut self, rule: Rule, a: Lit, b: Lit) {
        let guard = self.guard(rule);
        self.clause(&[!guard, !a, b]);
        self.clause(&[!guard, a, !b]);
    }

    /// `literal` while the rule is in force, and anything at all when a proof does without it.
    pub fn under(&mut self, rule: Rule, literal: Lit) -> Lit {
        if self.guards.is_none() {
            return literal;
        }
        let stand_in = self.fresh();
        self.equate(rule, stand_in, literal);
        stand_in
    }

    /// `literal` in a search for fixes, and anything at all in a proof: for what is usually so, but not always.
    pub fn usually(&mut self, literal: Lit) -> Lit {
        let stand_in = self.fresh();
        self.clause(&[!Lit::OFFERED_ONLY, !stand_in, literal]);
        self.clause(&[!Lit::OFFERED_ONLY, stand_in, !literal]);
        stand_in
    }

    fn guard(&mut self, rule: Rule) -> Lit {
        let Some(guards) = &mut self.guards else {
            return Lit::TRUE;
        };
        *guards.by_rule.entry(rule).or_insert_with(|| {
            self.variable_count += 1;
            guards.in_order.push((rule, Lit(self.variable_count)));
            Lit(self.variable_count)
        })
    }
}
