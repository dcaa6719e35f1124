//! Work of a second or more that a page needs, each piece on a thread of its own.
//!
//! The first call for a result starts its job, and gives `None` until the waker has been called.

use std::cell::{Cell, OnceCell, RefCell};
use std::sync::mpsc::Receiver;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::background::Background;
use super::goals::{Batch, batch_job};
use super::kernel::architectures::survey_builds;
use super::kernel::{
    ArchitectureSurvey, Code, MachineRepair, Machines, ModuleMatch, Target, kernel_source,
    machine_repair_job,
};
use super::upgrade::{Repair, repair_job};
use super::{Needs, Waker, Workspace, run_in_background};
use crate::kbuild::KernelSource;
use crate::model::{Engine, Goal, NamedGoal, OptionId, Tri};
use crate::solver::Aim;
use crate::source::Result;

pub struct Jobs {
    waker: Waker,
    /// Some result was missing in this frame, so a wake-up will follow.
    are_awaited: Cell<bool>,
    repair: OnceCell<Background<Repair>>,
    machine_repair: OnceCell<Background<MachineRepair>>,
    architectures: RefCell<FxHashMap<Vec<NamedGoal>, Background<ArchitectureSurvey>>>,
    /// The kernel's makefiles, which the first job that needs them reads for all.
    code: Arc<OnceLock<Code>>,
    reading_modules: OnceCell<Option<Background<()>>>,
    lookups: RefCell<FxHashMap<String, Background<Result<Lookup>>>>,
    clues: RefCell<FxHashMap<String, Background<Vec<ModuleMatch>>>>,
    batches: RefCell<FxHashMap<Vec<Goal>, Background<Arc<Batch>>>>,
}

/// What a word such as `module:wireguard` stands for.
#[derive(Clone)]
pub struct Lookup {
    pub found: Vec<ModuleMatch>,
    pub aim: Aim,
}

impl Jobs {
    pub(super) fn new(waker: Waker) -> Jobs {
        Jobs {
            waker,
            are_awaited: Cell::new(false),
            repair: OnceCell::new(),
            machine_repair: OnceCell::new(),
            architectures: RefCell::default(),
            code: Arc::default(),
            reading_modules: OnceCell::new(),
            lookups: RefCell::default(),
            clues: RefCell::default(),
            batches: RefCell::default(),
        }
    }

    pub(super) fn begin_frame(&mut self) {
        self.are_awaited.set(false);
    }

    pub(super) fn are_awaited(&self) -> bool {
        self.are_awaited.get()
    }

    /// Drops the results that depend on the configuration.
    pub(super) fn forget_stale(&mut self) {
        self.repair.take();
        self.machine_repair.take();
        self.lookups.take();
        self.batches.take();
    }

    /// What would get back the settings that loading has lost.
    pub fn repair(&self, workspace: &Workspace) -> Option<&Repair> {
        let start = || Background::start(&self.waker, repair_job(workspace));
        self.result_of(self.repair.get_or_init(start))
    }

    /// What would add all that the machines lack.
    pub fn machine_repair(&self, workspace: &Workspace) -> Option<&MachineRepair> {
        let needs = workspace.needs()?;
        let start = || {
            let job = machine_repair_job(workspace, needs.clone());
            Background::start(&self.waker, move || job(&mut |_, _| {}))
        };
        self.result_of(self.machine_repair.get_or_init(start))
    }

    /// Gets the machines from `read`, and works out their needs.
    pub fn machines(
        &self,
        workspace: &Workspace,
        read: impl FnOnce(&KernelSource) -> Result<Machines> + Send + 'static,
    ) -> Receiver<Result<(Machines, Needs)>> {
        let source = kernel_source(workspace);
        let code = self.code.clone();
        let engine = workspace.engine().fork();
        run_in_background(&self.waker, move || {
            let source = source?;
            let machines = read(&source)?;
            let code = code.get_or_init(|| Code::read(source, &*engine));
            let needs = machines.needs(code, &*engine, &mut |_, _| {})?;
            Ok((machines, needs))
        })
    }

    /// Where else the goals can be had.
    pub fn architectures(
        &self,
        workspace: &Workspace,
        goals: &[NamedGoal],
    ) -> Option<ArchitectureSurvey> {
        let builds = workspace.other_builds()?.clone();
        let mut jobs = self.architectures.borrow_mut();
        let job = jobs.entry(goals.to_vec()).or_insert_with(|| {
            let questions = vec![goals.to_vec()];
            Background::start(&self.waker, move || {
                survey_builds(&builds, questions, &mut |_, _| {}).remove(0)
            })
        });
        self.result_of(job).cloned()
    }

    /// The names of the kernel modules that the option is there for.
    pub fn modules_of(&self, workspace: &Workspace, option: OptionId) -> Option<&[String]> {
        let start = || {
            let source = workspace.project.kernel_source()?;
            let (code, engine) = (self.code.clone(), workspace.engine().fork());
            Some(Background::start(&self.waker, move || {
                code.get_or_init(|| Code::read(source, &*engine))
                    .modules_by_option();
            }))
        };
        self.result_of(self.reading_modules.get_or_init(start).as_ref()?)?;
        Some(self.code.get()?.modules_by_option().get(&option)?)
    }

    pub fn lookup(&self, workspace: &Workspace, word: &str) -> Option<Result<Lookup>> {
        let mut jobs = self.lookups.borrow_mut();
        let job = jobs.entry(word.into()).or_insert_with(|| {
            let (source, target) = (kernel_source(workspace), Target::with_level(word));
            let (code, engine) = (self.code.clone(), workspace.engine().fork());
            let word = word.to_owned();
            Background::start(&self.waker, move || {
                let (source, target) = (source?, target?);
                let (target, level) = target.unwrap_or_else(|| (Target::guess(&word), None));
                let code = code.get_or_init(|| Code::read(source, &*engine));
                look_up(code, &*engine, target, level)
            })
        });
        self.result_of(job).cloned()
    }

    /// The modules that a search's text is about, in a kernel.
    pub fn modules_for_clue(&self, workspace: &Workspace, text: &str) -> Option<Vec<ModuleMatch>> {
        let Some(source) = workspace.project.kernel_source() else {
            return Some(Vec::new());
        };
        let mut jobs = self.clues.borrow_mut();
        // Each key changes the text, so only one is looked up at a time.
        if !jobs.contains_key(text) && jobs.values().any(|job| self.result_of(job).is_none()) {
            return None;
        }
        let job = jobs.entry(text.into()).or_insert_with(|| {
            let (code, engine) = (self.code.clone(), workspace.engine().fork());
            let text = text.to_owned();
            Background::start(&self.waker, move || {
                let code = code.get_or_init(|| Code::read(source, &*engine));
                code.which_by_clue(&*engine, &text, &mut |_, _| {})
                    .unwrap_or_default()
            })
        });
        self.result_of(job).cloned()
    }

    pub fn batch(&self, workspace: &Workspace, goals: &[Goal]) -> Option<Arc<Batch>> {
        let mut jobs = self.batches.borrow_mut();
        let job = jobs.entry(goals.to_vec()).or_insert_with(|| {
            let job = batch_job(workspace, goals.to_vec());
            Background::start(&self.waker, move || Arc::new(job()))
        });
        self.result_of(job).cloned()
    }

    fn result_of<'j, T: Send + Sync + 'static>(&self, job: &'j Background<T>) -> Option<&'j T> {
        let result = job.result();
        if result.is_none() {
            self.are_awaited.set(true);
        }
        result
    }
}

fn look_up(code: &Code, engine: &dyn Engine, target: Target, level: Option<Tri>) -> Result<Lookup> {
    Ok(Lookup {
        found: code.which(engine, &target, &mut |_, _| {})?,
        aim: code.aim(engine, Vec::new(), &[(target, level)], &mut |_, _| {})?,
    })
}
