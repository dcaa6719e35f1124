//! Opening a project, and loading a file into its workspace.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::confirmation::Confirmation;
use super::notices::{dropped_numbers, idle_decisions};
use super::retired::add_lost_successors;
use super::{History, Loading, SavedFile, Workspace};
use crate::model::{Contents, Format};
use crate::project::{Mismatch, Opened, Project, Start, unset_variables};
use crate::solver::Solvable;
use crate::source::{self, Diagnostic, Result, Severity, read_unpacked};

/// Another file than the open one, loaded into an engine of its own.
pub struct LoadedFile {
    path: PathBuf,
    on_disk: Option<Vec<u8>>,
    start: Start,
    engine: Box<dyn Solvable>,
    contents: Contents,
    is_other_model: bool,
}

impl Workspace {
    /// The model may rest on remembered probes until `confirm` has run, which saving sees to.
    pub fn open(project: Project, progress: &mut dyn FnMut(usize, usize)) -> Result<Workspace> {
        let on_disk = snapshot(&project.config_path);
        let Opened {
            mut engine,
            start,
            warnings,
            skipped_command,
            unset_variables,
            confirm,
        } = project.open(progress)?;
        let (contents, _) = load(&mut engine, start.as_ref())?;
        let mut workspace = Workspace {
            baseline: engine.fork(),
            weights: project.weights()?,
            needs: None,
            other_builds: project.other_builds().map(Arc::new),
            loading: Loading {
                warnings,
                unset_variables,
                skipped_command,
                confirmation: Confirmation::Waiting(confirm),
            },
            file: SavedFile {
                contents,
                on_disk,
                ..SavedFile::default()
            },
            history: History::default(),
            new_options: Default::default(),
            earlier: Vec::new(),
            later: Vec::new(),
            generation: 1,
            model_generation: 0,
            project,
            engine,
        };
        workspace.note_start(start);
        Ok(workspace)
    }

    /// Forgets every edit.
    pub fn start_from(&mut self, start: Option<Start>) -> Result<()> {
        let (contents, is_other_model) = load(&mut self.engine, start.as_ref())?;
        self.begin(start, contents, is_other_model);
        Ok(())
    }

    /// Starts from a configuration of the same model that no one file holds, and forgets every edit.
    pub fn start_from_merged(&mut self, name: &str, engine: Box<dyn Solvable>) {
        self.engine = engine;
        self.begin(None, Contents::default(), false);
        self.file.opened = Some(Start {
            name: name.into(),
            text: self.engine.render(Format::Full),
            is_fallback: false,
        });
        self.file.start.clone_from(&self.file.opened);
    }

    /// Loads a file without touching the workspace. In a feature model that takes the solver, so it
    /// can be run on another thread.
    pub fn loading_job(&self, path: &Path) -> impl FnOnce() -> Result<LoadedFile> + Send + use<> {
        let (path, mut engine) = (path.to_owned(), self.engine.fork());
        move || {
            let on_disk = snapshot(&path);
            let start = Start {
                name: path.display().to_string(),
                // Standard input is the screen's keyboard, so `-` is only a name here.
                text: source::read(&path).map_err(|cause| Diagnostic::io("read", &path, &cause))?,
                is_fallback: false,
            };
            let (contents, is_other_model) = load(&mut engine, Some(&start))?;
            Ok(LoadedFile {
                path,
                on_disk,
                start,
                engine,
                contents,
                is_other_model,
            })
        }
    }

    /// Makes the file the open one, and forgets every edit.
    pub fn switch_to(&mut self, file: LoadedFile) {
        self.engine = file.engine;
        self.begin(Some(file.start), file.contents, file.is_other_model);
        self.move_to(&file.path);
        self.file.on_disk = file.on_disk;
    }

    /// Takes what the engine has just loaded as the state that edits start from.
    fn begin(&mut self, start: Option<Start>, contents: Contents, is_other_model: bool) {
        self.file.contents = contents;
        self.baseline = self.engine.fork();
        self.note_start(start);
        self.history = History::default();
        self.file.saved_edits.clear();
        self.file.package_changes.clear();
        self.file.backup.take();
        self.earlier.clear();
        self.later.clear();
        self.generation += 1;
        if is_other_model {
            self.model_generation += 1;
        }
    }

    fn note_start(&mut self, start: Option<Start>) {
        self.file.mismatches = match &start {
            Some(start) => self.find_mismatches(start),
            None => Vec::new(),
        };
        self.file.opened.clone_from(&start);
        self.file.start = start;
        self.find_new_options();
    }

    fn find_mismatches(&self, start: &Start) -> Vec<Mismatch> {
        let understood = self.file.contents.requests.len() + self.file.contents.results.len();
        let mut mismatches = match self.project.kconfig() {
            Some(project) => project.mismatches(start, understood, &*self.engine),
            None => Vec::new(),
        };
        mismatches.extend(self.changed_identity(start));
        // A ruinous mismatch is the cause of the changes, and says what to do about them.
        if !start.is_fallback && !mismatches.iter().any(|mismatch| mismatch.is_ruinous) {
            mismatches.extend(self.losses_to_tools(&start.name));
            mismatches.extend(self.unexplained_changes(&start.name));
        }
        mismatches
    }

    pub fn start(&self) -> Option<&Start> {
        self.file.start.as_ref()
    }

    /// Where the configuration comes from, if not from its own file.
    pub fn start_note(&self) -> Option<Diagnostic> {
        let origin = match &self.file.start {
            Some(start) if !start.is_fallback => return None,
            Some(start) => &start.name,
            None if self.engine.leaves_options_open() => "no decisions",
            None => "the defaults",
        };
        Some(Diagnostic::new(
            Severity::Note,
            format!(
                "there is no {} yet; starting from {origin}",
                self.project.config_name
            ),
        ))
    }

    /// All that was wrong with the model and the file.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        let mismatches = self
            .file
            .mismatches
            .iter()
            .map(|mismatch| &mismatch.warning);
        let unset = unset_variables::warning(&self.loading.unset_variables, &*self.baseline);
        self.confirmation_failure()
            .into_iter()
            .chain(&unset)
            .chain(mismatches)
            .chain(&self.file.contents.diagnostics)
            .chain(&self.loading.warnings)
            .chain(self.earlier.iter().flat_map(|earlier| &earlier.warnings))
            .cloned()
            .collect()
    }
}

/// Also tells whether the file has brought another model, as it can in eCos and FORMULA. After an
/// error the engine is as it was.
fn load(engine: &mut Box<dyn Solvable>, start: Option<&Start>) -> Result<(Contents, bool)> {
    let Some(Start { name, text, .. }) = start else {
        engine.load(&[]);
        return Ok((Contents::default(), false));
    };
    let mut replacement = match engine.packages() {
        Some(packages) => packages.model_for(name, text)?,
        None => None,
    };
    let nodes = engine.tree().ids().len();
    let target = replacement.as_mut().unwrap_or(engine);
    let mut contents = target.load_file(name, text).checked()?;
    let is_other_model = replacement.is_some() || engine.tree().ids().len() != nodes;
    if let Some(replacement) = replacement {
        *engine = replacement;
    }
    add_lost_successors(&**engine, &mut contents);
    let diagnostics = &mut contents.diagnostics;
    let requests = &contents.requests;
    diagnostics.extend(dropped_numbers(&**engine, name, requests));
    diagnostics.extend(idle_decisions(&**engine, name, requests));
    Ok((contents, is_other_model))
}

/// What a file holds, to tell later whether somebody else has saved it. Take it before the file is
/// loaded: taken after, it could hold a save that the loading missed, and that would be lost.
pub(super) fn snapshot(path: &Path) -> Option<Vec<u8>> {
    if !path.is_file() {
        return None;
    }
    read_unpacked(path).ok()
}
