//! The aim of building every source file that a diff touches, or as many as one configuration can.

use super::aim::requirement;
use super::fit::{Fitting, LeftOut};
use super::target::Target;
use crate::kbuild::{source_stem, touched_files};
use crate::model::{Condition, Goal, Requirement, counted};
use crate::solver::{Aim, Fix};
use crate::source::{Diagnostic, Result};
use crate::workspace::{Consent, Workspace};

pub struct PatchPlan {
    /// `None` if none of the files can be built.
    pub aim: Option<Aim>,
    /// The source files that the aim builds.
    pub files: Vec<String>,
    /// The other source files.
    pub left_out: Vec<LeftOut>,
    /// Headers, and all else that is not compiled by itself.
    pub others: Vec<String>,
}

impl Workspace {
    /// `besides` is what the user asks for along with the diff.
    pub fn plan_patch(
        &self,
        diff: &str,
        besides: &Aim,
        keeps: &[Goal],
        consent: Consent,
    ) -> Result<PatchPlan> {
        let code = self.code()?;
        let touched = touched_files(diff, |path| code.kbuild.tree().join(path).is_file());
        if touched.is_empty() {
            let error = Diagnostic::error("the patch changes no file");
            return Err(error.note("it should be a unified diff, as `git diff` prints"));
        }
        let (sources, others): (Vec<_>, _) = touched
            .into_iter()
            .partition(|path| source_stem(path).is_some());
        let (mut wanted, mut left_out) = (Vec::new(), Vec::new());
        for path in sources {
            match code.kbuild.find_file(&path) {
                Ok(matches) => wanted.push(Requirement {
                    word: path.clone(),
                    ..requirement(&Target::File(path), None, &matches)
                }),
                Err(error) => left_out.push(LeftOut::unlisted(path, &error)),
            }
        }
        // Of two files that clash, the one that is built now stays.
        wanted.sort_by_key(|each| !each.condition.may_hold(self.engine()));

        let accepts = |fix: &Fix| consent.covers(fix);
        let mut fitting = Fitting::new(self, besides.goals(), keeps, &accepts);
        fitting.met = besides.requirements().to_vec();
        fitting.add(&wanted);
        left_out.extend(fitting.left_out);
        let mut requirements = fitting.met;
        let met = requirements.split_off(besides.requirements().len());
        requirements.push(Requirement {
            word: format!("building {}", counted(met.len(), "file")),
            condition: Condition::all(met.iter().map(|each| each.condition.clone())),
            own_options: met.iter().flat_map(|it| it.own_options.clone()).collect(),
        });
        Ok(PatchPlan {
            aim: (!met.is_empty()).then(|| Aim::of(besides.goals().to_vec(), requirements)),
            files: met.into_iter().map(|each| each.word).collect(),
            left_out,
            others,
        })
    }
}
