//! The aim of building every source file that a diff touches, or as many as one configuration can.

use super::aim::requirement;
use super::fit::{Fitting, LeftOut};
use super::target::Target;
use crate::kbuild::{Touched, source_stem};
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
    pub deleted: Vec<String>,
    /// How the diff's names were taken, where that is not plain.
    pub notes: Vec<Diagnostic>,
}

impl Workspace {
    /// `file` is the diff's own name, and `besides` is what the user asks for along with the diff.
    pub fn plan_patch(
        &self,
        file: &str,
        diff: &str,
        besides: &Aim,
        keeps: &[Goal],
        consent: Consent,
    ) -> Result<PatchPlan> {
        let code = self.code()?;
        let Touched {
            files,
            unapplied,
            deleted,
            notes,
        } = code.kbuild.touched_by(file, diff)?;
        let (sources, others): (Vec<_>, _) = files
            .into_iter()
            .partition(|path| source_stem(path).is_some());
        let (mut wanted, mut left_out) = (Vec::new(), Vec::new());
        for path in sources {
            if unapplied.contains(&path) {
                let error = Diagnostic::error("the patch adds it, and has not been applied");
                left_out.push(LeftOut::unlisted(path, &error));
                continue;
            }
            match code.kbuild.find_file(self.engine(), &path) {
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
            deleted,
            notes,
        })
    }
}
