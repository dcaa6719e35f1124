//! What a key costs: a toggle, a decision in a feature model, and the way to the next frame.

use fastrand::Rng;
use yconfig::internals::{Edit, Goal, OptionId, Unattended, Value, Workspace};

use crate::timings::{Timings, peak_memory};

/// Every other level of the switches that have prompts: those that can be set now, or the rest.
pub fn other_levels(workspace: &Workspace, are_allowed: bool) -> Vec<Goal> {
    let engine = workspace.engine();
    let mut goals = Vec::new();
    for option in engine.options().iter().filter(|id| engine.has_prompt(**id)) {
        for level in engine.kind(*option).levels() {
            let goal = Goal::new(*option, Value::Tri(*level));
            if !engine.holds(&goal) && engine.allows(*option, &goal.value) == are_allowed {
                goals.push(goal);
            }
        }
    }
    goals
}

pub fn toggles(workspace: &Workspace) {
    let mut engine = workspace.engine().fork();
    let mut timings = Timings::default();
    for goal in other_levels(workspace, true) {
        timings.time(engine.assignment(&goal), || {
            engine.apply(&[Edit::from(&goal)])
        });
        engine.undo();
    }
    timings.report("one toggle");
}

/// Random decisions, each on top of those before, until there are fifty; then they are withdrawn.
pub fn decisions(mut workspace: Workspace) {
    let mut rng = Rng::with_seed(4);
    let [
        mut deciding,
        mut withdrawing,
        mut explaining,
        mut completing,
    ] = std::array::from_fn(|_| Timings::default());
    for _ in 0..4 {
        let mut decided = Vec::new();
        while decided.len() < 50 {
            let engine = workspace.engine();
            let options = engine.options().iter();
            let switches = options.filter(|option| engine.kind(**option).is_switch());
            let (open, settled): (Vec<OptionId>, Vec<OptionId>) =
                switches.partition(|option| *engine.value(**option) == Value::Open);
            let Some(option) = rng.choice(open) else {
                break;
            };
            let forced = rng.choice(settled).expect("the root is settled");
            explaining.time(engine.name(forced), || engine.explain(forced, None));

            let goal = Goal::new(option, Value::Tri((rng.u8(..4) > 0).into()));
            let name = engine.name(option).to_owned();
            deciding.time(&name, || workspace.apply(vec![Edit::from(&goal)], &[]));
            decided.push((option, name));
        }
        completing.time("", || workspace.engine().final_values());
        rng.shuffle(&mut decided);
        for (option, name) in decided {
            let edit = Edit::from(&Goal::new(option, Value::Open));
            withdrawing.time(name, || workspace.apply(vec![edit], &[]));
        }
    }
    deciding.report("a decision, propagated");
    withdrawing.report("a withdrawal");
    explaining.report("why a feature is forced");
    completing.report("a whole product");
    println!("peak memory {} MB", peak_memory());
}

/// Browses, searches, edits and asks without a pause, so the solver's thread is never idle.
pub fn keys(workspace: Workspace) {
    let mut screen = Unattended::new(workspace, 120, 40);
    let script = [
        format!("{}\r{}", "j".repeat(14), "\rjj".repeat(30)),
        "/usb serial\r".into(),
        "j".repeat(60),
        " \x1b u/net\r nuU".into(),
        "/crc32\rf".into(),
        "h/a\x7f/mmu wdc".into(),
    ];
    let mut timings = Timings::default();
    for key in script.concat().chars() {
        timings.time(format!("{key:?}"), || screen.press(&key.to_string()));
    }
    timings.report("key to frame");
}

/// Decides, asks and undoes in a feature model, without waiting for the solver to finish.
pub fn feature_keys(workspace: Workspace) {
    let mut screen = Unattended::new(workspace, 120, 40);
    let script = ["\rj".repeat(8), "j jjyjwhj  u".repeat(30), "uU".repeat(10)];
    let mut timings = Timings::default();
    for key in script.concat().chars() {
        timings.time(format!("{key:?}"), || screen.press(&key.to_string()));
    }
    timings.report("key to frame");
}
