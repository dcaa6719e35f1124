//! Applying fragments, and accounting for every request in them.

use rustc_hash::FxHashMap;

use super::Workspace;
use super::advice::TIME_FOR_A_COMMAND;
use crate::model::{Contents, Edit, Goal, OptionId, Request};
use crate::solver::{Aim, Fix, Limit, Verdict};

pub struct Fragment {
    pub name: String,
    pub contents: Contents,
}

/// A request, with the file that it stands in.
#[derive(Clone)]
pub struct Asked {
    pub file: String,
    pub request: Request,
}

#[derive(Default)]
pub struct Merged {
    /// Pairs of an earlier line and the later one that says something else.
    pub overrides: Vec<(Asked, Asked)>,
    pub fixes: Vec<(Vec<Goal>, Fix)>,
    pub lost: Vec<Lost>,
}

pub struct Lost {
    pub asked: Asked,
    /// The requests that rule it out, where a fix was looked for.
    pub rivals: Vec<Asked>,
}

impl Workspace {
    /// With `may_fix`, adds what lost requests need, as far as that costs no other request.
    pub fn merge(&mut self, fragments: &[Fragment], may_fix: bool) -> Merged {
        let lines = |file: &str, contents: &Contents| -> Vec<Asked> {
            contents
                .requests
                .iter()
                .map(|request| Asked {
                    file: file.into(),
                    request: request.clone(),
                })
                .collect()
        };
        let base = lines(&self.project.config_name, &self.contents);
        let mut latest: FxHashMap<OptionId, Asked> = base
            .into_iter()
            .map(|asked| (asked.request.goal.option, asked))
            .collect();
        let mut wanted: Vec<Asked> = fragments
            .iter()
            .flat_map(|fragment| lines(&fragment.name, &fragment.contents))
            .collect();
        let mut merged = Merged::default();
        for asked in &wanted {
            let earlier = latest.insert(asked.request.goal.option, asked.clone());
            // An override within one file has had its warning already.
            let overridden = earlier.filter(|earlier| {
                earlier.request.goal != asked.request.goal && earlier.file != asked.file
            });
            merged
                .overrides
                .extend(overridden.map(|earlier| (earlier, asked.clone())));
        }
        wanted.retain(|asked| {
            latest
                .get(&asked.request.goal.option)
                .is_some_and(|last| last.request == asked.request && last.file == asked.file)
        });
        let goals: Vec<Goal> = wanted
            .iter()
            .map(|asked| asked.request.goal.clone())
            .collect();
        self.apply(goals.iter().map(Edit::from).collect(), &[]);
        let mut blocking = FxHashMap::default();
        if may_fix {
            let lost: Vec<Goal> = goals
                .iter()
                .filter(|goal| !self.engine.holds(goal))
                .cloned()
                .collect();
            // Together they may share changes; one by one, a hopeless request does not sink the rest.
            self.rescue(lost.clone(), &goals, &mut merged);
            for goal in lost {
                blocking.insert(goal.option, self.rescue(vec![goal], &goals, &mut merged));
            }
        }
        for asked in wanted
            .iter()
            .filter(|asked| !self.engine.holds(&asked.request.goal))
        {
            let blocking = blocking
                .remove(&asked.request.goal.option)
                .unwrap_or_default();
            let rivals = wanted
                .iter()
                .filter(|other| blocking.contains(&other.request.goal))
                .cloned()
                .collect();
            merged.lost.push(Lost {
                asked: asked.clone(),
                rivals,
            });
        }
        merged
    }

    /// Returns the requests that stand in the way, if any do.
    fn rescue(&mut self, lost: Vec<Goal>, all: &[Goal], merged: &mut Merged) -> Vec<Goal> {
        if lost.iter().all(|goal| self.engine.holds(goal)) {
            return Vec::new();
        }
        let keeps: Vec<Goal> = all
            .iter()
            .filter(|goal| self.engine.holds(goal))
            .cloned()
            .collect();
        let verdict = self.solver().fix(
            &Aim::Values(lost.clone()),
            &keeps,
            &Limit::new(TIME_FOR_A_COMMAND),
        );
        match verdict {
            Verdict::Excluded(blocking) => return blocking,
            Verdict::Fixable(fixes) => {
                if let Some(fix) = fixes.into_iter().next() {
                    self.set(&fix.settings(), &lost);
                    merged.fixes.push((lost, fix));
                }
            }
            _ => {}
        }
        Vec::new()
    }
}
