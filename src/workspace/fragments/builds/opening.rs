//! Loading the models and the fragments of some builds.

use std::path::{Path, PathBuf};

use super::Builds;
use super::build::Build;
use super::file::FragmentFile;
use super::listing::{Listed, Listing};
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
    pub(super) fn project(&self, build: &Listed, args: &ProjectArgs) -> Result<Project> {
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

    fn model(&self, build: &Listed, args: &ProjectArgs) -> Result<Model> {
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
        let mut all = Builds::none();
        let stacks = all.read_listed_files(listing)?;
        let mut distinct: Vec<&Listed> = Vec::new();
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
        let load = |build: &&Listed| {
            let of_build = |error: Diagnostic| error.note(format!("for the build {}", build.name));
            listing.model(build, args).map_err(of_build)
        };
        let models = map_in_parallel(&distinct, progress, load);
        let models: Vec<Model> = models.into_iter().collect::<Result<_>>()?;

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
            all.builds.push(build);
        }
        all.other_builds = models[0].project.other_builds();
        let skipped = models.iter().find_map(|it| it.skipped_command.as_deref());
        all.refusal = refusal_without_shell(skipped);
        all.warnings = models.into_iter().flat_map(|it| it.warnings).collect();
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
        let mut all = Builds::none();
        let name = &workspace.project.config_name;
        let mut build = Build::new(name, workspace.engine(), workspace.weights(), base);
        for file in files {
            let known = all.position_of(&file.path);
            build.push_file(known.unwrap_or(all.files.len()));
            if known.is_none() {
                all.files.push(file);
            }
        }
        all.builds.push(build);
        all.other_builds = workspace.project.other_builds();
        all.refusal = workspace.refusal_to_save();
        all.evaluate();
        Ok(all)
    }

    fn none() -> Builds {
        Builds {
            files: Vec::new(),
            builds: Vec::new(),
            other_builds: None,
            warnings: Vec::new(),
            refusal: None,
        }
    }

    /// Two paths that lead to one file are one fragment.
    fn position_of(&self, path: &Path) -> Option<usize> {
        let path = resolved(path);
        self.files.iter().position(|it| resolved(&it.path) == path)
    }

    /// Returns the files of each build.
    fn read_listed_files(&mut self, listing: &Listing) -> Result<Vec<Vec<usize>>> {
        let mut positions = std::collections::BTreeMap::new();
        let mut stacks = Vec::new();
        for build in &listing.builds {
            let mut stack = Vec::new();
            for fragment in &build.fragments {
                let path = fragment.get_ref();
                let position = *positions.entry(resolved(path)).or_insert(self.files.len());
                if position == self.files.len() {
                    let file = FragmentFile::read(&path.display().to_string(), path);
                    let file = file.map_err(|error| listing.locate(error, fragment.span()))?;
                    self.files.push(file);
                }
                stack.push(position);
            }
            stacks.push(stack);
        }
        // An edit to such a file would change a build unseen.
        for Listed { base, .. } in &listing.builds {
            if positions.contains_key(&resolved(&listing.folder().join(base.get_ref()))) {
                let error = listing.error(base.span(), format!("{base} is a fragment too"));
                return Err(error.note("list it as this build's first fragment instead"));
            }
        }
        Ok(stacks)
    }
}
