//! Trimming a configuration to the modules that one machine uses, as `make localmodconfig` means to.
//!
//! It is deletion-based minimisation on the real engine: each module's option is turned off in turn,
//! and the step is taken back if a listed module, or a driver that is built in, would go with it.
//! So nothing listed is lost, and no option that is left can be turned off by itself.
//!
//! A listed helper module stays only as long as some option selects it. The options with the
//! largest footprint go first, so that the selector that is left is a cheap one. A selector that
//! brings no module of its own stays in any case.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use super::aim::{keep_most_particular, requirement};
use super::catalogue::{Code, when};
use super::footprint::Footprints;
use super::left_out::{LeftOut, fit};
use super::listed::Listed;
use super::machine::{trim_to_boards, trimming_doubts};
use super::target::Target;
use crate::kbuild::{Match, Unit};
use crate::model::{
    Change, Condition, Edit, Engine, Goal, Kind, OptionId, Progress, Requirement, Tri, Value,
};
use crate::solver::{Fix, Solvable};
use crate::source::{Diagnostic, Result};
use crate::workspace::goals::Planner;
use crate::workspace::{Needs, Workspace};

pub struct Trimmed {
    /// How many modules were built.
    pub before: usize,
    pub after: usize,
    /// What the machine needs and the configuration lacked, and now has.
    pub added: Vec<String>,
    /// What it needs and cannot have.
    pub left_out: Vec<LeftOut>,
    /// The modaliases that no driver's table has.
    pub unclaimed: Vec<String>,
    pub warnings: Vec<Diagnostic>,
}

/// The requirements that a machine comes to.
#[derive(Default)]
struct Wanted {
    requirements: Vec<Requirement>,
    /// The options that add a part to a listed module.
    features: FxHashSet<OptionId>,
    unlisted: Vec<LeftOut>,
    unclaimed: Vec<String>,
}

/// With `builds_in`, the modules that are left are then built in, as far as they can be.
pub fn trim(
    workspace: &mut Workspace,
    code: &Code,
    listed: &Listed,
    builds_in: bool,
    progress: Progress,
) -> Result<Trimmed> {
    let engine = workspace.engine().fork();
    let mut wanted = Wanted::of(code, &*engine, listed, progress);
    if let Some(needs) = workspace.needs() {
        wanted.add_machines(code, &*engine, needs);
    }
    if wanted.requirements.is_empty() {
        let cause = match wanted.unclaimed.first() {
            Some(first) => format!("no driver claims any listed device, such as {first}"),
            None => "no module is listed".into(),
        };
        let error = Diagnostic::error(format!("{cause}, so all would be turned off"));
        return Err(error.note("--mod2noconfig does that"));
    }
    let keeps_what_is_built_in = |fix: &Fix| {
        let mut harmed = fix.harm.lost.iter().chain(&fix.harm.demoted);
        !fix.is_drastic() && harmed.all(|option| *engine.value(*option) != Value::Y)
    };
    let mut planner = Planner::new(workspace, &[]);
    let mut met = wanted.requirements;
    let left_out = fit(
        &mut *workspace.solver(),
        &mut planner,
        &mut met,
        &keeps_what_is_built_in,
        &mut |_, _| {},
    );
    workspace.apply(planner.edits(), &[]);
    if let Some(needs) = workspace.needs().cloned() {
        let may_change = |engine: &dyn Engine, option| !listed.keeps(engine, option);
        trim_to_boards(workspace, code, &needs, &mut met, &may_change);
    }

    let mut trimmer = Trimmer::new(workspace.engine().fork(), code, &met, listed);
    let is_wanted = |option: &OptionId| {
        wanted.features.contains(option) && !code.modules_by_option().contains_key(option)
    };
    trimmer.change_modules(Tri::N, &|option| !is_wanted(&option));
    if builds_in {
        trimmer.change_modules(Tri::Y, &|_| true);
    }
    workspace.apply(trimmer.edits, &[]);

    met.retain(|each| !each.condition.may_hold(&*engine));
    let mut added = Vec::from_iter(met.into_iter().map(|each| each.word));
    added.dedup();
    Ok(Trimmed {
        before: code.modules(&*engine).paths.len(),
        after: code.modules(workspace.engine()).paths.len(),
        added,
        left_out: wanted.unlisted.into_iter().chain(left_out).collect(),
        unclaimed: wanted.unclaimed,
        warnings: match workspace.needs() {
            Some(_) => Vec::new(),
            None => trimming_doubts(code, &*engine, workspace.engine(), &listed.modules),
        },
    })
}

impl Wanted {
    fn of(code: &Code, engine: &dyn Engine, listed: &Listed, progress: Progress) -> Wanted {
        let mut wanted = Wanted::default();
        for name in &listed.modules {
            let target = Target::Module(name.clone());
            match code.matches(engine, &target, progress) {
                Ok(matches) => wanted.add(&target, &matches),
                Err(error) => {
                    let left_out = LeftOut::unlisted(target.to_string(), error);
                    wanted.unlisted.push(left_out);
                }
            }
        }
        for modalias in &listed.modaliases {
            let target = Target::Device(modalias.clone());
            let Ok(mut matches) = code.matches(engine, &target, progress) else {
                wanted.unclaimed.push(modalias.clone());
                continue;
            };
            // udev loads every module that claims a device, and only they can tell which drives it.
            let known = wanted.requirements.len();
            for each in matches.chunks(1) {
                if when(each, Unit::built).may_hold(engine) {
                    wanted.add(&target, each);
                }
            }
            if wanted.requirements.len() == known {
                keep_most_particular(&mut matches);
                wanted.add(&target, &matches);
            }
        }
        wanted.requirements.extend_from_slice(&listed.kept);
        wanted
    }

    /// What is vital goes first, so that nothing else can stand in its way.
    fn add_machines(&mut self, code: &Code, engine: &dyn Engine, needs: &Needs) {
        let each = needs.list.iter().map(|need| need.requirement.clone());
        self.requirements.splice(0..0, each);
        let precautions = needs.precautions.iter();
        let held = precautions.filter(|it| it.condition.may_hold(engine));
        self.requirements.extend(held.cloned());
        for module in &needs.loaded {
            if let Ok(matches) = code.kbuild.find_module(&module.word) {
                self.add(&Target::Module(module.word.clone()), &matches);
            }
        }
    }

    fn add(&mut self, target: &Target, matches: &[Match]) {
        self.requirements.push(requirement(target, None, matches));
        for part in matches.iter().flat_map(|each| each.unit.parts()) {
            self.features.extend(part.own_tests().options());
        }
    }
}

struct Trimmer<'a> {
    engine: Box<dyn Solvable>,
    code: &'a Code,
    /// The conditions that must go on holding, by the options that they test.
    watched: FxHashMap<OptionId, Vec<&'a Condition>>,
    /// The options that must keep their values.
    frozen: FxHashSet<OptionId>,
    edits: Vec<Edit>,
}

impl<'a> Trimmer<'a> {
    fn new(
        engine: Box<dyn Solvable>,
        code: &'a Code,
        requirements: &'a [Requirement],
        listed: &Listed,
    ) -> Trimmer<'a> {
        let mut watched: FxHashMap<OptionId, Vec<&Condition>> = FxHashMap::default();
        for Requirement { condition, .. } in requirements {
            for option in condition.options() {
                watched.entry(option).or_default().push(condition);
            }
        }
        let is_frozen = |option: &OptionId| {
            let mut nodes = engine.nodes(*option).iter();
            match engine.value(*option).tri() {
                // A library that no menu shows is there for its users, and goes with the last.
                Tri::Y if engine.kind(*option) == Kind::Tristate => {
                    engine.has_prompt(*option) && nodes.any(|node| engine.is_visible(*node))
                }
                Tri::M => listed.keeps(&*engine, *option),
                _ => false,
            }
        };
        Trimmer {
            frozen: engine.options().iter().copied().filter(is_frozen).collect(),
            engine,
            code,
            watched,
            edits: Vec::new(),
        }
    }

    /// Gives the level to each option that is m and can take it. One that is selected can be turned
    /// off only once its selectors are, so this goes round until nothing changes.
    fn change_modules(&mut self, level: Tri, may_change: &dyn Fn(OptionId) -> bool) {
        let mut options = self.engine.options().to_vec();
        options.retain(|option| may_change(*option) && !self.frozen.contains(option));
        if level == Tri::N {
            let staying = self.watched.keys().copied().collect();
            let footprints = Footprints::new(&*self.engine, self.code, staying);
            // Such a selector names a variant of the hardware, and which one is there is not known.
            let is_helper =
                |it: OptionId| self.watched.contains_key(&it) && !self.engine.has_prompt(it);
            options.retain(|option| {
                !footprints.needs_any(*option, &is_helper) || footprints.of(*option) > 0
            });
            options.sort_by_cached_key(|option| Reverse(footprints.of(*option)));
        }
        loop {
            let count = options.len();
            options.retain(|option| !self.try_to_set(&Goal::new(*option, Value::Tri(level))));
            if options.len() == count {
                return;
            }
        }
    }

    fn try_to_set(&mut self, goal: &Goal) -> bool {
        let Goal { option, value } = goal;
        if *self.engine.value(*option) != Value::M || !self.engine.allows(*option, value) {
            return false;
        }
        let changes = self.engine.apply(&[goal.into()]);
        if self.engine.holds(goal) && changes.iter().all(|it| self.is_harmless(it, value)) {
            self.edits.push(goal.into());
            return true;
        }
        self.engine.undo();
        false
    }

    fn is_harmless(&self, change: &Change, level: &Value) -> bool {
        let mut conditions = self.watched.get(&change.option).into_iter().flatten();
        if !conditions.all(|condition| condition.may_hold(&*self.engine)) {
            return false;
        }
        if *level == Value::Y {
            return change.to.tri() > change.from.tri() || !self.frozen.contains(&change.option);
        }
        // With `depends on A || !A`, turning A off can build in what was a module.
        let has_module = self.code.modules_by_option().contains_key(&change.option);
        let is_built_in = has_module && change.from == Value::M && change.to == Value::Y;
        !is_built_in && !self.frozen.contains(&change.option)
    }
}
