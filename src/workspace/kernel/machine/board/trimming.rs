//! Turns off what only other boards need: their families of SoCs, and built-in drivers.
//!
//! A list of modules says nothing of what is built in, but a devicetree names all of its board's
//! hardware, short of what is plugged in. So a driver that only a node can ask for may go.

use rustc_hash::{FxHashMap, FxHashSet};

use super::facts::FACTS;
use crate::kbuild::{Boards, COMPATIBLE, DeviceIndex, Unit};
use crate::model::{Edit, Engine, Goal, OptionId, Requirement, Value};
use crate::solver::Platform;
use crate::workspace::Workspace;
use crate::workspace::kernel::Code;
use crate::workspace::needs::Needs;

/// The requirements go on holding, and gain what the boards may need though no node says so.
/// `may_change` has the last word on each option.
pub fn trim_to_boards(
    workspace: &mut Workspace,
    code: &Code,
    needs: &Needs,
    requirements: &mut Vec<Requirement>,
    may_change: &dyn Fn(&dyn Engine, OptionId) -> bool,
) {
    // Another kind of machine may have hardware that nothing here knows of.
    let has_only_boards = needs.board_count == needs.names.len();
    if has_only_boards {
        let families = families(workspace, code);
        turn_off(workspace, families, requirements, may_change);
    }
    // These come only now, as one of them may depend on another family.
    for unit in code.kbuild.units() {
        let is_kept = |unit: Unit| needs.kept_sources.iter().any(|it| it.matches(unit.stem()));
        if (is_kept(unit) || unit.parts().any(is_kept)) && unit.built().may_hold(workspace.engine())
        {
            requirements.push(Requirement {
                word: format!("module:{}", unit.module()),
                condition: unit.built(),
                own_options: unit.own_tests().options(),
            });
        }
    }
    if has_only_boards {
        let drivers = drivers_of_nodes(workspace.engine(), code);
        turn_off(workspace, drivers, requirements, may_change);
    }
}

fn families(workspace: &Workspace, code: &Code) -> Vec<OptionId> {
    let engine = workspace.engine();
    let listed = Boards::of(code.kbuild.tree(), code.kbuild.source.arch()).families();
    let mut options = engine.options().to_vec();
    options.retain(|option| {
        let name = engine.name(*option);
        (listed.contains(name) || name.starts_with("ARCH_"))
            && workspace.weights().of(engine, *option).platform == Platform::Supports
    });
    options
}

/// The options that build nothing but drivers which only a node can ask for.
fn drivers_of_nodes(engine: &dyn Engine, code: &Code) -> Vec<OptionId> {
    let (for_nodes, for_others) = claiming_sources(code.device_index(&mut |_, _| {}));
    let mut is_spare: FxHashMap<OptionId, bool> = FxHashMap::default();
    for unit in code.kbuild.units() {
        let is_in = |set: &FxHashSet<&str>| unit.parts().any(|it| set.contains(Unit::stem(it)));
        for option in unit.own_tests().options() {
            *is_spare.entry(option).or_insert(true) &= is_in(&for_nodes) && !is_in(&for_others);
        }
    }
    let mut options = engine.options().to_vec();
    options.retain(|option| is_spare.get(option) == Some(&true));
    options
}

/// The sources that claim a compatible, and those that claim a device on a bus that can be asked.
fn claiming_sources(index: &DeviceIndex) -> (FxHashSet<&str>, FxHashSet<&str>) {
    let mut for_nodes = FxHashSet::default();
    let mut for_others = FxHashSet::default();
    for (stem, alias) in index.aliases() {
        let bus = alias.pattern.split(':').next().unwrap_or_default();
        if alias.pattern.starts_with(COMPATIBLE) {
            for_nodes.insert(stem);
        } else if FACTS.discovered.matches(bus) {
            for_others.insert(stem);
        }
    }
    (for_nodes, for_others)
}

/// An option that is selected can go only after its selectors, so this goes round.
fn turn_off(
    workspace: &mut Workspace,
    mut options: Vec<OptionId>,
    requirements: &[Requirement],
    may_change: &dyn Fn(&dyn Engine, OptionId) -> bool,
) {
    let mut engine = workspace.engine().fork();
    let mut watched: FxHashMap<OptionId, Vec<&Requirement>> = FxHashMap::default();
    for requirement in requirements {
        for option in requirement.condition.options() {
            watched.entry(option).or_default().push(requirement);
        }
    }
    options.retain(|option| may_change(&*engine, *option));
    options.retain(|option| !FACTS.kept_options.matches(engine.name(*option)));
    let mut edits = Vec::new();
    loop {
        let count = edits.len();
        for option in &options {
            let goal = Goal::new(*option, Value::N);
            if *engine.value(*option) != Value::Y || !engine.allows(*option, &goal.value) {
                continue;
            }
            let changes = engine.apply(&[Edit::from(&goal)]);
            let mut affected = changes
                .iter()
                .filter_map(|it| watched.get(&it.option))
                .flatten();
            if engine.holds(&goal) && affected.all(|it| it.condition.may_hold(&*engine)) {
                edits.push(Edit::from(&goal));
            } else {
                engine.undo();
            }
        }
        if edits.len() == count {
            break;
        }
    }
    workspace.apply(edits, &[]);
}
