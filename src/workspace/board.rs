//! Goals that only another board or CPU has. Nobody changes boards to get an option, so the answer
//! is that this one lacks it, and what fixes the value.

use crate::model::{Edit, Fact, Goal, OptionId, Origin, Reason, Value, titled};
use crate::solver::{Aim, Fix, Solvable, Verdict, Weights};

/// Why this board lacks what the aim asks for. Empty if something else stands in the way.
pub(super) fn reasons_of_board(
    engine: &dyn Solvable,
    weights: &Weights,
    aim: &Aim,
    verdict: &Verdict,
    proof: &[Reason],
) -> Vec<Reason> {
    let is_hardware = |option: OptionId| weights.of(engine, option).is_hardware;
    if let Some(fix) = verdict.fixes().first() {
        let mut switches = fix.settings();
        switches.retain(|it| fix.harm.platform.contains(&it.option) && is_hardware(it.option));
        if switches.is_empty() || aim.goals().iter().any(|goal| is_hardware(goal.option)) {
            return Vec::new();
        }
        return against_switching(engine, aim, fix, &switches);
    }
    // In eCos the board is no option, and its packages fix the values themselves.
    let cited = Reason::flatten(proof).filter_map(Reason::option);
    let mut fixed = cited.filter(|it| matches!(engine.origin(*it), Origin::Fixed(_)));
    let is_boards =
        aim.goals().iter().any(|goal| is_hardware(goal.option)) || fixed.any(is_hardware);
    if *verdict == Verdict::Impossible && engine.is_made_of_packages() && is_boards {
        return proof.to_vec();
    }
    Vec::new()
}

/// The obstacles that only the switches remove, and the values that those would replace.
fn against_switching(
    engine: &dyn Solvable,
    aim: &Aim,
    fix: &Fix,
    switches: &[Goal],
) -> Vec<Reason> {
    let changed = engine
        .fork()
        .apply(&Vec::from_iter(switches.iter().map(Edit::from)));
    let is_lifted = |reason: &Reason| {
        let option = reason.option();
        changed.iter().any(|it| Some(it.option) == option)
    };
    let mut reasons = aim.obstacles(engine);
    if reasons.iter().any(is_lifted) {
        reasons.retain(is_lifted);
        reasons.iter_mut().for_each(|it| it.because.clear());
    }
    for switch in switches {
        let choice = engine.choice_of(switch.option);
        let is_chosen =
            |it: &OptionId| engine.choice_of(*it) == choice && *engine.value(*it) == Value::Y;
        let mut others = fix.effects.iter().map(|it| it.option);
        let (option, text) = match others.find(is_chosen).filter(|_| choice.is_some()) {
            Some(member) => (
                member,
                format!("this build is for {}", titled(engine, member)),
            ),
            None => {
                let present = engine.assignment(&engine.present(switch.option));
                (switch.option, format!("this build has {present}"))
            }
        };
        reasons.push(Reason::new(Fact::Note(text), engine.place(option)));
    }
    reasons
}
