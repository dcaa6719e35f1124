//! Loading the models and the fragments of some builds.

use std::path::PathBuf;

use super::Builds;
use super::build::Build;
use super::file::FragmentFile;
use super::listing::{BuildEntry, Listing};
use crate::model::{Progress, map_in_parallel};
use crate::project::{Probing, Project, ProjectArgs};
use crate::solver::{Solvable, Weights};
use crate::source::{Diagnostic, Result, resolved};
use crate::workspace::Workspace;
use crate::workspace::document::refusal_without_shell;
use crate::workspace::fragments::base::{Base, kconfig_of};

/// The tree as one set of variables makes it.
struct Model {
    project: Project,
    engine: Box<dyn Solvable>,
    weights: Weights,
    warnings: Vec<Diagnostic>,
    skipped_command: Option<String>,
}

impl Listing {
    /// A build's variables go over those of the command line.
    pub(super) fn project(&self, build: &BuildEntry, args: &ProjectArgs) -> Result<Project> {
        let mut args = args.clone();
        let is_own = |name: &String| build.variables.iter().any(|(own, _)| own == name);
        args.variables.retain(|(name, _)| !is_own(name));
        args.variables.extend(build.variables.iter().cloned());
        // Lines are judged, and files written, by what the probes answer now.
        if args.probing == Probing::Deferred {
            args.probing = Probing::Cached;
        }
        let project = Project::find(&args)?;
        kconfig_of(&project)?;
        Ok(project)
    }

    /// Every fragment once, and for each build the positions of its own.
    fn read_files(&self) -> Result<(Vec<FragmentFile>, Vec<Vec<usize>>)> {
        let mut files = Vec::new();
        let mut positions = std::collections::BTreeMap::new();
        let mut stacks = Vec::new();
        for build in &self.builds {
            let mut stack = Vec::new();
            for fragment in &build.fragments {
                let path = fragment.get_ref();
                let position = *positions.entry(resolved(path)).or_insert(files.len());
                if position == files.len() {
                    let file = FragmentFile::read(&path.display().to_string(), path);
                    let file = file.map_err(|error| self.locate(error, fragment.span()))?;
                    files.push(file);
                }
                stack.push(position);
            }
            stacks.push(stack);
        }
        // An edit to such a file would change a build unseen.
        for BuildEntry { base, .. } in &self.builds {
            if positions.contains_key(&resolved(&self.folder().join(base.get_ref()))) {
                let error = self.error(base.span(), format!("{base} is a fragment too"));
                return Err(error.note("list it as this build's first fragment instead"));
            }
        }
        Ok((files, stacks))
    }

    fn model(&self, build: &BuildEntry, args: &ProjectArgs) -> Result<Model> {
        let project = self.project(build, args)?;
        let mut opened = project.open(&mut |_, _| {})?;
        let confirmed = (opened.confirm)(&mut |_, _| {})?;
        let as_drafted = (opened.warnings, opened.engine);
        let (mut warnings, engine) = confirmed.corrected.unwrap_or(as_drafted);
        warnings.extend(confirmed.warnings);
        Ok(Model {
            weights: project.weights()?,
            project,
            engine,
            warnings,
            skipped_command: opened.skipped_command,
        })
    }
}

impl Builds {
    /// Builds with the same variables share one model.
    pub fn open(listing: &Listing, args: &ProjectArgs, progress: Progress) -> Result<Builds> {
        let (files, stacks) = listing.read_files()?;
        let mut distinct: Vec<&BuildEntry> = Vec::new();
        let mut model_numbers = Vec::new();
        for build in &listing.builds {
            let same = distinct
                .iter()
                .position(|it| it.variables == build.variables);
            model_numbers.push(same.unwrap_or(distinct.len()));
            if same.is_none() {
                distinct.push(build);
            }
        }
        let load = |build: &&BuildEntry| {
            let of_build = |error: Diagnostic| error.note(format!("for the build {}", build.name));
            listing.model(build, args).map_err(of_build)
        };
        let models = map_in_parallel(&distinct, progress, load);
        let models: Vec<Model> = models.into_iter().collect::<Result<_>>()?;

        let mut builds = Vec::new();
        for (index, listed) in listing.builds.iter().enumerate() {
            let model = &models[model_numbers[index]];
            let engine = &*model.engine;
            let base = Base::named(
                listed.base.get_ref(),
                listing.folder(),
                &model.project,
                engine,
            )
            .map_err(|error| listing.locate(error, listed.base.span()))?;
            let mut build = Build::new(listed.name.get_ref(), engine, &model.weights, base);
            build.model = model_numbers[index];
            for file in &stacks[index] {
                build.push_file(*file);
            }
            let accepted = listed.accepted.iter();
            build.accepted = accepted.map(|it| engine.bare_name(it).into()).collect();
            builds.push(build);
        }
        let skipped = models.iter().find_map(|it| it.skipped_command.as_deref());
        let mut all = Builds {
            files,
            builds,
            project: models[0].project.clone(),
            refusal: refusal_without_shell(skipped),
            warnings: models.into_iter().flat_map(|it| it.warnings).collect(),
        };
        all.evaluate();
        Ok(all)
    }

    /// One build of the open model.
    pub fn of_list(workspace: &Workspace, base: Base, paths: &[PathBuf]) -> Result<Builds> {
        let mut files = Vec::new();
        for path in paths {
            files.push(FragmentFile::read(&path.display().to_string(), path)?);
        }
        Builds::of_files(workspace, base, files)
    }

    pub(super) fn of_files(
        workspace: &Workspace,
        base: Base,
        files: Vec<FragmentFile>,
    ) -> Result<Builds> {
        kconfig_of(&workspace.project)?;
        let name = &workspace.project.config_name;
        let mut build = Build::new(name, workspace.engine(), workspace.weights(), base);
        let mut distinct: Vec<FragmentFile> = Vec::new();
        for file in files {
            // Two paths that lead to one file are one fragment.
            let path = resolved(&file.path);
            let known = distinct.iter().position(|it| resolved(&it.path) == path);
            build.push_file(known.unwrap_or(distinct.len()));
            if known.is_none() {
                distinct.push(file);
            }
        }
        let mut all = Builds {
            files: distinct,
            builds: vec![build],
            project: workspace.project.clone(),
            warnings: Vec::new(),
            refusal: workspace.refusal_to_save(),
        };
        all.evaluate();
        Ok(all)
    }
}
