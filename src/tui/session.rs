//! The state that all components share: the workspace, the solver's answers and the message line.
//!
//! After [`Session::refresh`], all that is derived from the workspace agrees with it.

use std::cell::OnceCell;
use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::Receiver;

use rustc_hash::FxHashSet;

use super::command::SaveTarget;
use super::keymap::Action;
use super::settings::Settings;
use super::theme::Theme;
use crate::model::{Change, FileKind, Format, Goal, NodeId, OptionId};
use crate::solver::Solvable;
use crate::source::{Diagnostic, Result};
use crate::workspace::fragments::builds::OpenBuild;
use crate::workspace::kernel::{KernelSource, Machines, Missing, missing};
use crate::workspace::upgrade::{Removed, pending_renames};
use crate::workspace::{
    Advice, Advisor, Comparison, Found, Index, Journal, LoadedFile, Needs, Question, Settled,
    Unneeded, Waker, Workspace, build_stoppers, run_in_background,
};

pub struct Session {
    pub workspace: Workspace,
    pub advisor: Advisor,
    pub settings: Settings,
    pub summary: Summary,
    pub message: Option<Message>,
    /// All that the last step changed.
    pub last_changes: Vec<Change>,
    /// What the last step left behind, and the workspace's generation after it.
    pub unneeded: Option<(u64, Unneeded)>,
    /// Whether fixes are shown, and so applied, in their lean forms.
    pub wants_lean: bool,
    pub marks: BTreeSet<OptionId>,
    pub comparison: Option<Comparison>,
    /// The machines that the kernel is for. The workspace has their needs.
    pub machines: Option<Arc<Machines>>,
    pub reading_machines: Option<Receiver<Result<(Machines, Needs)>>>,
    pub names: Names,
    /// The newest last.
    pub search_history: Vec<String>,
    /// The user is going through the new options, so those that are left are kept for the next run.
    pub is_reviewing: bool,
    /// For provisional steps: what messages call the newest, and the options that they set.
    pub unsettled: Option<(String, Vec<OptionId>)>,
    /// A save that waits for the solver, or for the check of the toolchain.
    pub waiting_save: Option<SaveTarget>,
    /// A file that another thread is loading.
    pub opening: Option<(PathBuf, Receiver<Result<LoadedFile>>)>,
    /// The files that edits are written back to: a build's, or an application's.
    pub fragments: Option<OpenBuild>,
    /// Whether the open file was saved in this run.
    pub has_saved: bool,
    /// `None` if there is no folder to keep it in.
    pub journal: Option<Journal>,
    state_home: Option<PathBuf>,
    /// Warnings about the screen itself, such as mistakes in its settings.
    own_warnings: Vec<Diagnostic>,
    search_index: Option<Index>,
    waker: Waker,
    model_generation: u64,
}

/// Whether rows show the names of their options.
#[derive(Clone, Copy, PartialEq)]
pub enum Names {
    WhereThereIsRoom,
    BeforePrompts,
    Never,
}

/// A few words on what just happened. It stays until the next key.
pub struct Message {
    pub text: String,
    pub is_warning: bool,
}

/// What every frame needs, worked out once for each change.
#[derive(Default)]
pub struct Summary {
    generation: Option<u64>,
    pub is_unsaved: bool,
    /// The options whose values differ from the saved file's.
    pub changed: FxHashSet<OptionId>,
    /// How many of those the file would record.
    pub unsaved_count: usize,
    /// The options that have another value than their default, once a filter has asked.
    off_default: OnceCell<FxHashSet<OptionId>>,
    pending_renames: OnceCell<Vec<Removed>>,
    pub conflicts: Vec<OptionId>,
    /// What the machines need, and the configuration lacks.
    pub missing: Vec<Missing>,
    pub warnings: Vec<Diagnostic>,
    /// Why the journal lacks the latest edits, if it does.
    pub journal_failure: Option<Diagnostic>,
}

impl Session {
    pub fn new(
        mut workspace: Workspace,
        settings: Settings,
        own_warnings: Vec<Diagnostic>,
        waker: Waker,
        state_home: Option<PathBuf>,
    ) -> Session {
        workspace.confirm_in_background(&waker);
        workspace.poll_decisions(&waker);
        Session {
            advisor: Advisor::start(waker.clone()),
            summary: Summary::default(),
            message: None,
            last_changes: Vec::new(),
            unneeded: None,
            wants_lean: false,
            marks: BTreeSet::new(),
            comparison: None,
            machines: None,
            reading_machines: None,
            names: Names::WhereThereIsRoom,
            search_history: Vec::new(),
            is_reviewing: false,
            unsettled: None,
            waiting_save: None,
            opening: None,
            fragments: None,
            has_saved: false,
            journal: None,
            search_index: None,
            model_generation: workspace.model_generation(),
            workspace,
            settings,
            state_home,
            own_warnings,
            waker,
        }
    }

    pub fn engine(&self) -> &dyn Solvable {
        self.workspace.engine()
    }

    pub fn theme(&self) -> &Theme {
        &self.settings.theme
    }

    /// The open file, as the user named it.
    pub fn file_name(&self) -> &str {
        &self.workspace.project.config_name
    }

    /// The build that is open in the place of a file, if one is.
    pub fn build(&self) -> Option<&OpenBuild> {
        let fragments = self.fragments.as_ref();
        fragments.filter(|it| it.is_shown_in(&self.workspace))
    }

    /// The key to name for an action in a message.
    pub fn key(&self, action: Action) -> String {
        self.settings.keymap.name(action)
    }

    pub fn tell(&mut self, text: impl Into<String>) {
        self.message = Some(Message {
            text: text.into(),
            is_warning: false,
        });
    }

    pub fn warn(&mut self, text: impl Into<String>) {
        self.message = Some(Message {
            text: text.into(),
            is_warning: true,
        });
    }

    /// Whether the user can do nothing with the node as things are.
    pub fn is_locked(&self, node: NodeId) -> bool {
        let engine = self.engine();
        match engine.tree()[node].named_option() {
            Some(option) => !engine.is_changeable(option),
            None => !engine.is_visible(node),
        }
    }

    /// What to ask the solver about a node, if it is locked: its fixes, or only its status.
    pub fn question(&self, node: NodeId, in_full: bool) -> Option<Question> {
        self.is_locked(node)
            .then(|| Question::unlocking(self.engine(), node, in_full))
    }

    /// Replaces the questions that the solver's thread works on. The most urgent comes first.
    pub fn ask_solver(&mut self, questions: Vec<Question>, wants_dead_options: bool) {
        self.advisor
            .want(&self.workspace, questions, wants_dead_options);
    }

    /// The solver's answer about a locked node, once it has come.
    pub fn advice(&self, node: NodeId) -> Option<&Advice> {
        let answer = |in_full| {
            let question = Question::unlocking(self.engine(), node, in_full);
            self.advisor.answer(&question)
        };
        answer(true).or_else(|| answer(false))
    }

    pub fn pending_renames(&self) -> &[Removed] {
        let find = || pending_renames(&self.workspace);
        self.summary.pending_renames.get_or_init(find)
    }

    pub fn is_off_default(&self, option: OptionId) -> bool {
        let find = || {
            let engine = self.engine();
            let minimal = engine.read("", &engine.render(Format::Minimal));
            minimal
                .requests
                .iter()
                .map(|line| line.goal.option)
                .collect()
        };
        self.summary.off_default.get_or_init(find).contains(&option)
    }

    /// The value that the compared configuration has for the node, if that is another.
    pub fn difference_at(&self, node: NodeId) -> Option<Goal> {
        self.comparison
            .as_ref()?
            .difference_at(&self.workspace, node)
    }

    /// Takes up the new options that an earlier run left.
    pub fn resume_review(&mut self) {
        let home = self.state_home.as_deref();
        self.is_reviewing = home.is_some_and(|home| self.workspace.resume_new_options(home));
    }

    /// Keeps the new options that are left for the next run.
    pub fn store_review(&self) -> Result<()> {
        match &self.state_home {
            Some(home) if self.is_reviewing => self.workspace.store_new_options(home),
            _ => Ok(()),
        }
    }

    pub fn remember_search(&mut self, query: &str) {
        if !query.is_empty() {
            self.search_history.retain(|it| it != query);
            self.search_history.push(query.into());
        }
    }

    /// The first search builds the index.
    pub fn search(&mut self, query: &str) -> Found {
        let engine = self.workspace.engine();
        let index = self.search_index.get_or_insert_with(|| Index::new(engine));
        index.search(engine, query)
    }

    /// Drops every id of a model that has been replaced. Returns whether one has.
    pub fn follow_model(&mut self) -> bool {
        if self.model_generation == self.workspace.model_generation() {
            return false;
        }
        self.model_generation = self.workspace.model_generation();
        self.advisor = Advisor::start(self.waker.clone());
        self.search_index = None;
        self.last_changes.clear();
        self.marks.clear();
        self.comparison = self
            .comparison
            .take()
            .and_then(|it| it.renewed(&self.workspace));
        self.resume_review();
        self.reading_machines = None;
        if let Some(machines) = self.machines.as_deref().cloned() {
            self.read_machines(move |_| Ok(machines));
        }
        true
    }

    /// Starts to read machines, which will take the place of the present ones.
    pub fn read_machines(
        &mut self,
        read: impl FnOnce(&KernelSource) -> Result<Machines> + Send + 'static,
    ) {
        self.reading_machines = Some(self.advisor.jobs.machines(&self.workspace, read));
    }

    /// Whether another thread will have news.
    pub fn is_busy(&self) -> bool {
        let is_reading = self.opening.is_some() || self.reading_machines.is_some();
        self.advisor.is_busy() || is_reading || self.workspace.is_confirming()
    }

    /// Checks the toolchain again, if the last check has failed.
    pub fn retry_confirmation(&mut self) {
        self.workspace.confirm_in_background(&self.waker);
    }

    /// Runs the job on a thread of its own, and wakes the screen when it is done.
    pub fn in_background<T: Send + 'static>(
        &self,
        job: impl FnOnce() -> T + Send + 'static,
    ) -> Receiver<T> {
        run_in_background(&self.waker, job)
    }

    pub fn poll_decisions(&mut self) -> Option<Settled> {
        self.workspace.poll_decisions(&self.waker)
    }

    /// Takes in the solver's answers. After a change, also writes the journal and the summary.
    pub fn refresh(&mut self) {
        self.advisor.catch_up(&self.workspace);
        if self.summary.generation == Some(self.workspace.generation()) {
            return;
        }
        if let Some(comparison) = &mut self.comparison {
            comparison.refresh(&self.workspace);
        }
        let journal_failure = self.write_journal();
        let mut warnings = Vec::from_iter(journal_failure.clone());
        warnings.extend(self.workspace.warnings());
        warnings.extend(self.build_stoppers());
        warnings.extend(self.own_warnings.iter().cloned());

        let difference = self.workspace.changes();
        let changes = difference.causes.iter().chain(&difference.consequences);
        let changed: FxHashSet<OptionId> = changes.map(|change| change.option).collect();
        self.summary = Summary {
            generation: Some(self.workspace.generation()),
            is_unsaved: self.workspace.is_unsaved(),
            unsaved_count: match self.engine().file_kind() {
                FileKind::Values => changed.len(),
                FileKind::Inputs => difference.causes.len(),
            },
            changed,
            off_default: OnceCell::new(),
            pending_renames: OnceCell::new(),
            conflicts: self.engine().conflicts(),
            missing: match self.workspace.needs() {
                Some(needs) => missing(needs, self.engine()),
                None => Vec::new(),
            },
            warnings,
            journal_failure,
        };
    }

    pub fn build_stoppers(&self) -> Vec<Diagnostic> {
        build_stoppers(self.engine(), &self.workspace.project)
    }

    /// Returns a warning if it fails. The next change tries again.
    fn write_journal(&mut self) -> Option<Diagnostic> {
        let journal = self.journal.as_mut()?;
        let error = journal.record(self.workspace.unsaved()).err()?;
        if self.summary.journal_failure.is_none() {
            self.warn(format!("Edits are unprotected: {}", error.message()));
        }
        let consequence = "until it can be written, or you save, a dropped connection loses them";
        Some(Diagnostic::warning(error.message()).note(consequence))
    }

    /// Starts the journal of the file that is open now, and deletes that of the one before.
    pub fn switch_journal(&mut self) {
        self.clear_journal();
        let config = &self.workspace.project.config_path;
        let state_home = self.state_home.as_deref();
        self.journal = state_home.map(|home| Journal::new(home, config));
    }

    pub fn clear_journal(&mut self) {
        if let Some(journal) = &mut self.journal {
            journal.clear();
        }
    }
}
