//! All that the makefiles of a tree can build, and the condition for each thing.
//!
//! Make *enters* a folder that some entered folder lists. It *links* a folder into the kernel's
//! image if a linked folder lists it in `obj-y`. An object in `obj-y` is built in if its folder is
//! linked, and is otherwise not built at all. One in `obj-m` alone is a module if its folder is
//! entered.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::folder::{Line, Listing, Object, Part, Role};
use super::guard::Guard;
use super::inclusions::Inclusions;
use super::make::Context;
use super::paths::{module_name, split};
use super::symbols::Symbols;
use super::walk::{Folder, walk};
use crate::model::{CitedLine, Condition, Engine, OptionId, Test, Tri};
use crate::source::{CacheFolder, Diagnostic, Place, Sources};

/// Where a kernel's source is, and the variables that its top Makefile would export.
#[derive(Clone)]
pub struct KernelSource {
    pub tree: PathBuf,
    pub environment: BTreeMap<String, String>,
    /// yconfig's folder among the user's caches, if it may be used.
    pub cache: Option<CacheFolder>,
}

pub struct Kbuild {
    pub source: KernelSource,
    sources: Sources,
    symbols: Symbols,
    gaps: Vec<Place>,
    folders: Vec<Reach>,
    objects: Vec<(usize, Object)>,
    by_module: OnceLock<FxHashMap<String, Vec<usize>>>,
    by_source: OnceLock<FxHashMap<String, Vec<usize>>>,
    inclusions: OnceLock<Inclusions>,
}

/// How make gets to a folder.
#[derive(Clone)]
struct Reach {
    entered: Condition,
    linked: Condition,
    /// The test of the nearest makefile that has one, on the way to it.
    nearest: Condition,
}

/// A module or a built-in object, or one source file of it.
#[derive(Clone, Copy)]
pub struct Unit<'k> {
    kbuild: &'k Kbuild,
    reach: &'k Reach,
    object: &'k Object,
    part: Option<&'k Part>,
}

impl KernelSource {
    /// The name of its folder in `arch/`.
    pub fn arch(&self) -> &str {
        self.environment.get("SRCARCH").map_or("", String::as_str)
    }
}

impl Kbuild {
    /// The result holds for every configuration of the engine's model, but for numbers and strings.
    pub fn read(source: KernelSource, engine: &dyn Engine) -> Kbuild {
        let mut context = Context {
            tree: &source.tree,
            engine: Some(engine),
            environment: &source.environment,
            symbols: Symbols::default(),
            sources: Sources::default(),
            gaps: Vec::new(),
        };
        let walk = walk(&mut context, source.arch());
        let mut kbuild = Kbuild {
            sources: context.sources,
            symbols: context.symbols,
            gaps: context.gaps,
            folders: Vec::new(),
            objects: walk.objects,
            by_module: OnceLock::new(),
            by_source: OnceLock::new(),
            inclusions: OnceLock::new(),
            source,
        };
        let mut known = vec![None; walk.folders.len()];
        kbuild.folders = (0..known.len())
            .map(|index| kbuild.reach(&walk.folders, index, &mut known))
            .collect();
        kbuild
    }

    pub fn tree(&self) -> &Path {
        &self.source.tree
    }

    /// Every module and built-in object.
    pub fn units(&self) -> impl Iterator<Item = Unit<'_>> {
        (0..self.objects.len()).map(|index| self.unit(index))
    }

    pub(super) fn unit(&self, index: usize) -> Unit<'_> {
        let (folder, object) = &self.objects[index];
        Unit {
            kbuild: self,
            reach: &self.folders[*folder],
            object,
            part: None,
        }
    }

    /// The indexes of the linked units, by their names.
    pub(super) fn by_module(&self) -> &FxHashMap<String, Vec<usize>> {
        self.by_module.get_or_init(|| {
            let mut modules: FxHashMap<String, Vec<usize>> = FxHashMap::default();
            for (index, unit) in self.units().enumerate() {
                if unit.is_linked() {
                    modules.entry(unit.module()).or_default().push(index);
                }
            }
            modules
        })
    }

    /// The units that each source, without its suffix, is a part of.
    pub(super) fn by_source(&self) -> &FxHashMap<String, Vec<usize>> {
        self.by_source.get_or_init(|| {
            let mut sources: FxHashMap<String, Vec<usize>> = FxHashMap::default();
            for (index, unit) in self.units().enumerate() {
                for part in unit.parts() {
                    let units = sources.entry(part.stem().into()).or_default();
                    if units.last() != Some(&index) {
                        units.push(index);
                    }
                }
            }
            sources
        })
    }

    /// The paths of all sources that the makefiles list, without their suffixes, sorted.
    pub(super) fn stems(&self) -> Vec<&str> {
        let mut stems: Vec<&str> = self.units().flat_map(Unit::parts).map(Unit::stem).collect();
        stems.sort_unstable();
        stems.dedup();
        stems
    }

    /// The first call reads every source.
    pub(super) fn inclusions(&self) -> &Inclusions {
        let read = || Inclusions::read(self.tree(), self.source.arch(), &self.stems());
        self.inclusions.get_or_init(read)
    }

    /// A warning for each line that may build another module, but cannot be worked out.
    pub fn gaps(&self) -> Vec<Diagnostic> {
        let mut warnings = Vec::new();
        for place in self.gaps.iter().filter(|place| place.line > 0) {
            let file = self.sources.file(place.file);
            let line = file.text.lines().nth(place.line as usize - 1);
            let warning = Diagnostic::warning("what this line adds to the build is unknown")
                .at(&file.name, place.line)
                .quoting(line.unwrap_or_default());
            if !warnings.contains(&warning) {
                warnings.push(warning);
            }
        }
        warnings
    }

    fn reach(&self, folders: &[Folder], index: usize, known: &mut [Option<Reach>]) -> Reach {
        if let Some(reach) = &known[index] {
            return reach.clone();
        }
        let Folder { path, parents } = &folders[index];
        let subject = format!("{path}/");
        let (mut entered, mut linked, mut nearest) = (Vec::new(), Vec::new(), Vec::new());
        if parents.is_empty() {
            entered.push(Condition::always());
            linked.push(Condition::always());
        }
        for (parent, listing) in parents {
            let above = self.reach(folders, *parent, known);
            let listed = self.listed(listing, &subject, either);
            nearest.push(if listed.is_always() {
                above.nearest
            } else {
                listed.clone()
            });
            entered.push(Condition::all([listed, above.entered]));
            let as_y = self.listed(listing, &subject, as_y);
            linked.push(Condition::all([as_y, above.linked]));
        }
        let reach = Reach {
            entered: Condition::any(entered),
            linked: Condition::any(linked),
            nearest: Condition::any(nearest),
        };
        known[index].insert(reach).clone()
    }

    /// When some line lists the subject in the way that `pick` picks.
    fn listed(&self, listing: &Listing, subject: &str, pick: fn(&Line) -> Guard) -> Condition {
        let lines = listing.lines.iter();
        Condition::any(lines.map(|line| self.condition(&pick(line), subject, line.place)))
    }

    fn condition(&self, guard: &Guard, subject: &str, place: Place) -> Condition {
        if guard.is_always() {
            return Condition::always();
        }
        let mut cubes = Vec::new();
        for cube in guard.cubes() {
            let excerpt = Arc::new(self.excerpt(subject, place));
            let mut tests = Vec::new();
            for (symbol, levels) in &cube.literals {
                let test = self.symbols.test(*symbol, *levels);
                tests.push(Condition::Test(test, excerpt.clone()));
            }
            if let Some(doubt) = cube.doubt {
                let doubt = if doubt.line == 0 { place } else { doubt };
                let excerpt = Arc::new(self.excerpt(subject, doubt));
                tests.push(Condition::Test(Test::Unknown, excerpt));
            }
            cubes.push(Condition::all(tests));
        }
        Condition::any(cubes)
    }

    fn excerpt(&self, subject: &str, place: Place) -> CitedLine {
        CitedLine {
            subject: subject.into(),
            file: self.sources.file(place.file).name.clone(),
            line: place.line,
        }
    }
}

fn as_y(line: &Line) -> Guard {
    line.as_y.clone()
}

fn as_m(line: &Line) -> Guard {
    line.as_m.clone()
}

fn either(line: &Line) -> Guard {
    let mut guard = line.as_y.clone();
    guard.widen(&line.as_m);
    guard
}

impl<'k> Unit<'k> {
    /// As lsmod shows it, whether or not it can be a module.
    pub fn module(self) -> String {
        module_name(&self.object.stem)
    }

    /// Such as `drivers/usb/serial/ftdi_sio.ko`.
    pub fn module_path(self) -> String {
        format!("{}.ko", self.object.stem)
    }

    /// The path of the part, or else of the object, without a suffix.
    pub fn stem(self) -> &'k str {
        self.part.map_or(&self.object.stem, |part| &part.stem)
    }

    /// Whether it has a name of its own in the kernel, which the member of a library has not.
    pub fn is_linked(self) -> bool {
        self.object.role == Role::Linked
    }

    pub fn can_be_module(self) -> bool {
        let mut lines = self.object.listing.lines.iter();
        lines.any(|line| !line.as_m.is_never())
    }

    /// Each source file of it.
    pub fn parts(self) -> impl Iterator<Item = Unit<'k>> {
        self.object.parts.iter().map(move |part| Unit {
            part: Some(part),
            ..self
        })
    }

    /// The first line that lists it.
    pub fn excerpt(self) -> CitedLine {
        let listing = self.part.map_or(&self.object.listing, |part| &part.listing);
        let subject = object_name(self.stem());
        self.kbuild.excerpt(&subject, listing.lines[0].place)
    }

    /// When it is compiled, whether for a module or not.
    pub fn built(self) -> Condition {
        let listed = self.object_listed(either);
        let is_used = if self.is_linked() {
            let as_y = self.object_listed(as_y);
            Condition::any([as_y.negated(), self.reach.linked.clone()])
        } else {
            Condition::always()
        };
        // Only a module takes the members of its `-m` list.
        let part_is_used = Condition::any([
            self.part_listed(as_m).negated(),
            self.part_listed(as_y),
            self.object_listed(as_y).negated(),
        ]);
        let (part, entered) = (self.part_listed(either), self.reach.entered.clone());
        Condition::all([part, listed, entered, is_used, part_is_used])
    }

    pub fn built_in(self) -> Condition {
        let reach = if self.is_linked() {
            &self.reach.linked
        } else {
            &self.reach.entered
        };
        let (part, listed) = (self.part_listed(as_y), self.object_listed(as_y));
        Condition::all([part, listed, reach.clone()])
    }

    pub fn built_as_module(self) -> Condition {
        let (part, listed) = (self.part_listed(either), self.object_listed(as_m));
        let not_as_y = self.object_listed(as_y).negated();
        Condition::all([part, listed, self.reach.entered.clone(), not_as_y])
    }

    /// The tests that are about it in particular: those of its own lines, or else of the nearest
    /// folder that has any.
    pub fn own_tests(self) -> Condition {
        let mut object = self.object_listed(either);
        if object.is_always() && !self.reach.nearest.is_never() {
            object = self.reach.nearest.clone();
        }
        Condition::all([self.part_listed(either), object])
    }

    /// The options whose being m makes a module of it.
    pub fn switches(self) -> Vec<OptionId> {
        let mut as_module = self.object_listed(as_m);
        if as_module.is_always() {
            as_module = self.reach.nearest.clone();
        }
        let mut options = Vec::new();
        for (test, _) in as_module.tests() {
            if let Test::Level(option, levels) = test
                && !levels.contains(Tri::N)
                && (!levels.contains(Tri::Y) || self.object_listed(as_m).is_always())
            {
                options.push(*option);
            }
        }
        options
    }

    fn object_listed(self, pick: fn(&Line) -> Guard) -> Condition {
        let Object { stem, listing, .. } = self.object;
        self.kbuild.listed(listing, &object_name(stem), pick)
    }

    fn part_listed(self, pick: fn(&Line) -> Guard) -> Condition {
        match self.part {
            Some(Part { stem, listing }) => self.kbuild.listed(listing, &object_name(stem), pick),
            None => Condition::always(),
        }
    }
}

fn object_name(stem: &str) -> String {
    format!("{}.o", split(stem).1)
}
