//! What a kernel's tree can build, and which of that a configuration does build.
//!
//! The makefiles are read when a `Code` is made, and the device tables at the first question about
//! a device. A `Code` holds for every configuration of one model.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::checklists::{Item, items_of};
use super::target::Target;
use crate::kbuild::{DeviceIndex, Kbuild, KernelSource, Match, Unit};
use crate::model::{CitedLine, Condition, Engine, Levels, OptionId, Progress, Test, Tri, Truth};
use crate::source::{Diagnostic, Result};
use crate::workspace::Workspace;

pub struct Code {
    pub(super) kbuild: Kbuild,
    devices: OnceLock<DeviceIndex>,
    modules_by_option: OnceLock<FxHashMap<OptionId, Vec<String>>>,
}

/// One module, or built-in object, that a target stands for.
#[derive(Clone)]
pub struct ModuleMatch {
    pub module: String,
    /// The options that its own lines test.
    pub options: Vec<OptionId>,
    /// The names that those lines test, but that the model lacks.
    pub undefined: Vec<String>,
    /// `None` if that is unknown.
    pub built: Option<Tri>,
    pub excerpt: CitedLine,
}

pub struct Modules {
    /// Sorted, such as `drivers/usb/serial/ftdi_sio.ko`.
    pub paths: Vec<String>,
    /// The lines by which there may be more.
    pub warnings: Vec<Diagnostic>,
}

pub fn kernel_source(workspace: &Workspace) -> Result<KernelSource> {
    workspace.project.kernel_source().ok_or_else(|| {
        let error = "modules, files and devices need a Linux tree, and this model is not one";
        Diagnostic::error(error).note("run it in the kernel's source, or in a build folder")
    })
}

impl Code {
    pub const READING_DEVICES: &str = "reading device tables";

    /// Reads the tree's makefiles.
    pub fn of(workspace: &Workspace) -> Result<Code> {
        Ok(Code::read(kernel_source(workspace)?, workspace.engine()))
    }

    pub fn read(source: KernelSource, engine: &dyn Engine) -> Code {
        Code {
            kbuild: Kbuild::read(source, engine),
            devices: OnceLock::new(),
            modules_by_option: OnceLock::new(),
        }
    }

    pub fn modules(&self, engine: &dyn Engine) -> Modules {
        let (mut paths, mut warnings) = (Vec::new(), self.kbuild.gaps());
        for unit in self.kbuild.units().filter(|unit| unit.can_be_module()) {
            let condition = unit.built_as_module();
            match condition.truth(engine) {
                Truth::Yes => paths.push(unit.module_path()),
                Truth::Unknown => warnings.extend(doubts_in(&unit.module_path(), &condition)),
                Truth::No => {}
            }
        }
        paths.sort();
        paths.dedup();
        Modules { paths, warnings }
    }

    /// The names of the modules that each option is there for.
    pub fn modules_by_option(&self) -> &FxHashMap<OptionId, Vec<String>> {
        self.modules_by_option.get_or_init(|| {
            let mut modules: FxHashMap<OptionId, Vec<String>> = FxHashMap::default();
            for unit in self.kbuild.units().filter(|unit| unit.can_be_module()) {
                for option in unit.switches() {
                    let names = modules.entry(option).or_default();
                    if !names.contains(&unit.module()) {
                        names.push(unit.module());
                    }
                }
            }
            modules
        })
    }

    /// Never empty: finding nothing is an error, which has the near misses.
    pub(super) fn matches(
        &self,
        engine: &dyn Engine,
        target: &Target,
        progress: Progress,
    ) -> Result<Vec<Match<'_>>> {
        match target {
            Target::Module(name) => self.kbuild.find_module(name),
            Target::File(path) => self.kbuild.find_file(engine, path),
            Target::Device(id) => self
                .kbuild
                .find_device(engine, self.device_index(progress), id),
            Target::List(_) => Err(Diagnostic::error(format!(
                "{target} is a list of options, and no code"
            ))),
        }
    }

    pub(super) fn device_index(&self, progress: Progress) -> &DeviceIndex {
        self.devices
            .get_or_init(|| DeviceIndex::of(&self.kbuild, progress))
    }

    /// What the target stands for, each module once.
    pub fn which(
        &self,
        engine: &dyn Engine,
        target: &Target,
        progress: Progress,
    ) -> Result<Vec<ModuleMatch>> {
        if let Target::List(name) = target {
            let items = items_of(engine, name, Levels::ON)?.into_iter();
            return Ok(items.map(|item| found_for_item(engine, item)).collect());
        }
        let mut groups: Vec<Vec<Match>> = Vec::new();
        let mut by_module = FxHashMap::default();
        for each in self.matches(engine, target, progress)? {
            let index = *by_module.entry(each.unit.module()).or_insert(groups.len());
            if index == groups.len() {
                groups.push(Vec::new());
            }
            groups[index].push(each);
        }
        Ok(groups.iter().map(|group| found(engine, group)).collect())
    }
}

fn found(engine: &dyn Engine, matches: &[Match]) -> ModuleMatch {
    let own = own_tests(matches);
    let mut undefined = Vec::new();
    for (test, _) in own.tests() {
        if let Test::Undefined(name, _) = test
            && !undefined.contains(&name.to_string())
        {
            undefined.push(name.to_string());
        }
    }
    ModuleMatch {
        module: matches[0].unit.module(),
        options: own.options(),
        undefined,
        built: built(engine, matches),
        excerpt: matches[0].excerpt.clone(),
    }
}

/// A purpose stands in the place of a module. It is built in if no option of it is a module.
fn found_for_item(engine: &dyn Engine, Item { excerpt, condition }: Item) -> ModuleMatch {
    let options = condition.options();
    let built = match condition.may_hold(engine) {
        false => Tri::N,
        true if options.iter().any(|it| engine.value(*it).tri() == Tri::M) => Tri::M,
        true => Tri::Y,
    };
    ModuleMatch {
        module: excerpt.subject.clone(),
        options,
        undefined: Vec::new(),
        built: Some(built),
        excerpt,
    }
}

/// When any of the matches is built in the way that `how` gives.
pub(super) fn when<'k>(matches: &[Match<'k>], how: fn(Unit<'k>) -> Condition) -> Condition {
    let each = matches.iter();
    Condition::any(each.map(|it| Condition::all([how(it.unit), it.only_if.clone()])))
}

pub(super) fn own_tests(matches: &[Match]) -> Condition {
    let each = matches.iter();
    Condition::all(each.flat_map(|it| [it.unit.own_tests(), it.only_if.clone()]))
}

pub fn built(engine: &dyn Engine, matches: &[Match]) -> Option<Tri> {
    let built_in = when(matches, Unit::built_in).truth(engine);
    match (built_in, when(matches, Unit::built_as_module).truth(engine)) {
        (Truth::Yes, _) => Some(Tri::Y),
        (_, Truth::Yes) => Some(Tri::M),
        (Truth::No, Truth::No) => Some(Tri::N),
        _ => None,
    }
}

/// A warning for each line of the condition that cannot be worked out.
pub(super) fn doubts_in(subject: &str, condition: &Condition) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for (test, excerpt) in condition.tests() {
        let message = format!("whether this line lets {subject} be built is unknown");
        let warning = || Diagnostic::warning(&message).at(&excerpt.file, excerpt.line);
        if *test == Test::Unknown && !warnings.contains(&warning()) {
            warnings.push(warning());
        }
    }
    warnings
}
