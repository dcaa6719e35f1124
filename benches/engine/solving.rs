//! What the solver's answers cost.

use std::time::Duration;

use fastrand::Rng;
use yconfig::internals::{Aim, Edit, Goal, Limit, Question, Value, Verdict, Workspace};

use crate::editing::other_levels;
use crate::timings::Timings;

const GOALS: usize = 400;
const REQUESTS: usize = 600;
const SCREEN_ROWS: usize = 36;

fn limit() -> Limit {
    Limit::new(Duration::from_secs(60))
}

/// Locked values that have a fix. A quarter of them turn something off, which is the harder way.
pub fn fixes(workspace: &Workspace) {
    let mut locked = other_levels(workspace, false);
    Rng::with_seed(1).shuffle(&mut locked);
    let (off, on): (Vec<Goal>, Vec<Goal>) =
        locked.into_iter().partition(|goal| goal.value == Value::N);
    let mut solver = workspace.solver();
    let mut timings = Timings::default();
    let (mut changes, mut lossless, mut drastic, mut unknown) = (0, 0, 0, 0);
    for (goals, wanted) in [(off, GOALS / 4), (on, GOALS)] {
        for goal in goals {
            let label = workspace.engine().assignment(&goal);
            let aim = Aim::Values(vec![goal]);
            let verdict = timings.time(label, || solver.fix(&aim, &[], &limit()));
            let Some(best) = verdict.fixes().first() else {
                unknown += usize::from(verdict == Verdict::Unknown);
                timings.0.pop();
                continue;
            };
            changes += best.changes.len();
            lossless += usize::from(best.harm.lost.is_empty());
            drastic += usize::from(best.is_drastic());
            if timings.0.len() >= wanted {
                break;
            }
        }
    }
    let mean = changes as f64 / timings.0.len() as f64;
    println!(
        "the best fix: {mean:.1} changes on average; {lossless} lossless, {drastic} drastic; \
         {unknown} unknown"
    );
    timings.report("up to three ranked fixes");
}

/// Looks for requests that run away. Each has up to three goals, and three in four goals turn
/// something off. A goal is as likely as the number of options that it changes or that hold it.
pub fn random_requests(workspace: &Workspace) {
    let mut engine = workspace.engine().fork();
    let mut goals = [Vec::new(), Vec::new()];
    for goal in [true, false]
        .into_iter()
        .flat_map(|it| other_levels(workspace, it))
    {
        let changed = engine.apply(&[Edit::from(&goal)]).len();
        engine.undo();
        let related = engine
            .relations(goal.option)
            .into_iter()
            .map(|it| it.options.len());
        let weight = 1 + changed + related.sum::<usize>();
        goals[usize::from(goal.value == Value::N)].extend(std::iter::repeat_n(goal, weight));
    }
    let mut rng = Rng::with_seed(4);
    let mut timings = Timings::default();
    let mut unknown = 0;
    for _ in 0..REQUESTS {
        let mut request: Vec<Goal> = Vec::new();
        for _ in 0..rng.usize(1..=3) {
            let is_off = rng.usize(..4) > 0;
            request.extend(rng.choice(&goals[usize::from(is_off)]).cloned());
        }
        request.sort();
        request.dedup_by_key(|goal| goal.option);
        let aim = Aim::Values(request);
        let label = aim.words(workspace.engine()).join(" ");
        let question = Question::for_aim(aim);
        let advice = timings.time(label, || {
            question.answer(&mut *workspace.solver(), &[], &[], &limit())
        });
        unknown += usize::from(advice.verdict == Verdict::Unknown);
    }
    timings.0.sort();
    for (time, label) in timings.0.iter().rev().take(10) {
        println!("  {time:.2?} {label}");
    }
    timings.report(&format!("random requests, {unknown} unknown"));
}

/// A change, and then the statuses of a screenful of neighbouring rows, with nothing remembered.
pub fn statuses(workspace: &mut Workspace) {
    let mut timings = Timings::default();
    for goal in Rng::with_seed(2).choose_multiple(other_levels(workspace, true), 200) {
        timings.time(workspace.engine().assignment(&goal), || {
            workspace.apply(vec![Edit::from(&goal)], &[goal.option]);
            ask_around(workspace, &goal);
        });
        workspace.undo();
    }
    timings.report("a screenful of statuses");
}

fn ask_around(workspace: &Workspace, goal: &Goal) {
    let (engine, mut solver) = (workspace.engine(), workspace.solver());
    let tree = engine.tree();
    let middle = engine.main_node(goal.option).map_or(0, |node| node.index());
    let nodes = tree.ids().skip(middle.saturating_sub(SCREEN_ROWS / 2));
    for node in nodes
        .filter(|node| tree[*node].prompt.is_some())
        .take(SCREEN_ROWS)
    {
        if tree[node]
            .option
            .is_some_and(|option| !engine.is_changeable(option))
        {
            let question = Question::unlocking(engine, node, false);
            question.answer(&mut *solver, &workspace.pins(), &[], &limit());
        }
    }
}

pub fn dead_options(workspace: &Workspace) {
    let mut timings = Timings::default();
    let dead = timings.time("", || workspace.solver().dead_options());
    println!("every dead option ({}): {:.2?}", dead.len(), timings.0[0].0);
}
