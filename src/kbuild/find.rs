//! The units that a module's name, a path or a device stands for.

use std::path::Path;

use super::devices::{Alias, COMPATIBLE, Device, DeviceIndex};
use super::patch::{Touched, touched_files};
use super::paths::{is_below, joined, module_name, normalized, source_stem, split};
use super::tree::{Kbuild, Unit};
use crate::model::{CitedLine, Condition, Engine, Test, near_misses, unknown_name};
use crate::source::{self, Diagnostic, Result};

/// A unit, as the answer to a query.
#[derive(Clone)]
pub struct Match<'k> {
    pub unit: Unit<'k>,
    /// What must hold besides its being built, such as the `#ifdef` around a device's entry.
    pub only_if: Condition,
    /// The line that makes it a match.
    pub excerpt: CitedLine,
    /// A driver for a whole class of devices ranks after one for this very device.
    pub rank: usize,
}

impl<'k> From<Unit<'k>> for Match<'k> {
    fn from(unit: Unit<'k>) -> Match<'k> {
        Match {
            unit,
            only_if: Condition::always(),
            excerpt: unit.excerpt(),
            rank: 0,
        }
    }
}

impl Kbuild {
    /// Where several units share a name, as `dummy` does, those that can be modules are meant, and
    /// before all those whose options this architecture has.
    pub fn find_module(&self, name: &str) -> Result<Vec<Match<'_>>> {
        let (modules, name) = (self.by_module(), module_name(name));
        let Some(indexes) = modules.get(&name) else {
            let mut names: Vec<&str> = modules.keys().map(String::as_str).collect();
            names.sort_unstable();
            return Err(unknown_name("module", &name, names.into_iter()));
        };
        let rank = |unit: &Unit| {
            let own = unit.own_tests();
            let is_undefined = |(test, _): &(&Test, _)| matches!(test, Test::Undefined(..));
            let is_foreign = !own.is_always() && own.tests().iter().all(is_undefined);
            (is_foreign, !unit.can_be_module())
        };
        let mut units: Vec<Unit> = indexes.iter().map(|index| self.unit(*index)).collect();
        let best = units.iter().map(rank).min();
        units.retain(|unit| Some(rank(unit)) == best);
        Ok(units.into_iter().map(Match::from).collect())
    }

    /// `name` is as lsmod shows it.
    pub fn has_module(&self, name: &str) -> bool {
        self.by_module().contains_key(name)
    }

    /// `path` is a source, an object or a folder.
    pub fn find_file(&self, engine: &dyn Engine, path: &str) -> Result<Vec<Match<'_>>> {
        let path = self.within_tree(path);
        let units = match source_stem(&path) {
            Some(stem) => self.compiling(stem),
            None => {
                let parts = self.units().flat_map(Unit::parts);
                parts.filter(|it| is_below(it.stem(), &path)).collect()
            }
        };
        let mut matches: Vec<Match> = units.into_iter().map(Match::from).collect();
        let full = self.tree().join(&path);
        if matches.is_empty() && (full.is_dir() || (full.exists() && source_stem(&path).is_some()))
        {
            matches = self.including(engine, &path);
        }
        if matches.is_empty() {
            return Err(self.no_such_file(&path));
        }
        Ok(matches)
    }

    /// The files that a diff leaves changed. `file` is the diff's own name.
    pub fn touched_by(&self, file: &str, diff: &str) -> Result<Touched> {
        touched_files(file, diff, self.tree(), &self.stems())
    }

    /// The path from the top of the tree. It may be given from there, or from the current folder.
    pub fn within_tree(&self, path: &str) -> String {
        let from_here = source::resolved(Path::new(path));
        let is_from_top = !path.starts_with('/') && self.tree().join(path).exists();
        match from_here.strip_prefix(source::resolved(self.tree())) {
            Ok(inside) if !is_from_top && (from_here.exists() || path.starts_with('/')) => {
                inside.to_string_lossy().into()
            }
            _ if path.starts_with('/') => path.into(),
            _ => normalized(path),
        }
    }

    /// The units that compile a source, given without its suffix.
    pub fn compiling(&self, stem: &str) -> Vec<Unit<'_>> {
        let mut units = Vec::new();
        for index in self.by_source().get(stem).into_iter().flatten() {
            units.extend(self.unit(*index).parts().filter(|part| part.stem() == stem));
        }
        if units.is_empty() {
            // A composite object has no source of its own name.
            units.extend(self.units().filter(|unit| unit.stem() == stem));
        }
        units
    }

    /// The sources that have an `#include` of the file, or of one in the folder.
    fn including(&self, engine: &dyn Engine, path: &str) -> Vec<Match<'_>> {
        let mut matches = Vec::new();
        for chain in self
            .inclusions()
            .chains(|it| it == path || is_below(it, path))
        {
            let outermost = source_stem(&chain[chain.len() - 1].includer);
            let only_if = Condition::all(chain.iter().map(|it| it.condition(engine)));
            for unit in self.compiling(outermost.unwrap_or_default()) {
                matches.push(Match {
                    unit,
                    only_if: only_if.clone(),
                    excerpt: chain[0].excerpt(),
                    rank: 0,
                });
            }
        }
        matches
    }

    fn no_such_file(&self, path: &str) -> Diagnostic {
        let (full, arch) = (self.tree().join(path), self.source.arch());
        if !full.exists() {
            let error = Diagnostic::error(format!("there is no file {path} in the tree"));
            return match self.files_like(path).join(", ") {
                names if names.is_empty() => error,
                names => error.note(format!("did you mean {names}?")),
            };
        }
        if full.is_file() && source_stem(path).is_none() {
            let error = Diagnostic::error(format!("{path} is not compiled by itself"));
            return error.note("name a .c, .S, .rs or .o file, or a folder");
        }
        let object = format!("{}.o", split(source_stem(path).unwrap_or(path)).1);
        let makefile = source::read(&full.with_file_name("Makefile")).unwrap_or_default();
        if path.starts_with(&format!("arch/{arch}/")) && makefile.contains(&object) {
            let error = Diagnostic::error(format!("when {path} is built is unknown"));
            return error.note("its makefile builds it by rules of its own, as for boot code");
        }
        let error = Diagnostic::error(format!("no makefile of a kernel for {arch} lists {path}"));
        match path
            .strip_prefix("arch/")
            .and_then(|it| it.split('/').next())
        {
            Some(other) if other != arch => error.note(format!("try it with ARCH={other}")),
            _ => error,
        }
    }

    /// Sources of the same name in other folders, or else of a like name in the same folder.
    fn files_like(&self, path: &str) -> Vec<String> {
        let stem = source_stem(path).unwrap_or(path);
        let (folder, name) = split(stem);
        let stems = self.stems();
        let namesakes = stems.iter().filter(|it| split(it).1 == name).take(4);
        let mut like: Vec<String> = namesakes.map(|it| it.to_string()).collect();
        if like.is_empty() {
            let beside = stems.iter().map(|it| split(it)).filter(|it| it.0 == folder);
            let names = near_misses(name, beside.map(|(_, name)| name));
            like.extend(names.iter().map(|name| joined(folder, name)));
        }
        let with_suffix = |stem: &String| {
            let mut paths = ["c", "S", "rs"].iter().map(|it| format!("{stem}.{it}"));
            paths.find(|path| self.tree().join(path).exists())
        };
        like.iter().filter_map(with_suffix).collect()
    }

    /// The units of one source, whose tables have these entries for the device.
    pub fn claiming(
        &self,
        engine: &dyn Engine,
        device: &str,
        stem: &str,
        entries: &[&Alias],
    ) -> Vec<Match<'_>> {
        let file = format!("{stem}.c");
        let only_if = Condition::any(entries.iter().map(|it| it.condition(engine, &file)));
        let excerpt = CitedLine {
            subject: device.into(),
            file,
            line: entries.first().map_or(1, |first| first.line),
        };
        let as_match = |unit| Match {
            unit,
            only_if: only_if.clone(),
            excerpt: excerpt.clone(),
            rank: 0,
        };
        self.compiling(stem).into_iter().map(as_match).collect()
    }

    /// The drivers that claim the device, the most particular first.
    pub fn find_device(
        &self,
        engine: &dyn Engine,
        index: &DeviceIndex,
        id: &str,
    ) -> Result<Vec<Match<'_>>> {
        let device = Device::parse(id)?;
        let mut claims = Vec::new();
        for (stem, alias) in index.aliases() {
            claims.extend(device.matches(&alias.pattern).map(|it| (it, stem, alias)));
        }
        // A private table may also be one of quirks, so it counts only if it fits better.
        let public = claims.iter().filter(|(_, _, alias)| !alias.is_private);
        if let Some(best) = public.map(|(rank, ..)| *rank).min() {
            claims.retain(|(rank, _, alias)| !alias.is_private || *rank < best);
        }
        claims.sort_by_key(|(rank, stem, _)| (*rank, *stem));

        let mut matches = Vec::new();
        for claims in claims.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            let (rank, stem, _) = claims[0];
            let entries = Vec::from_iter(claims.iter().map(|(.., alias)| *alias));
            let found = self.claiming(engine, id, stem, &entries).into_iter();
            matches.extend(found.map(|each| Match { rank, ..each }));
        }
        if !matches.is_empty() {
            return Ok(matches);
        }
        let bus = id.split(':').next().unwrap_or_default();
        if !index.knows_bus(bus) {
            let message = format!("yconfig does not read the drivers' tables for the bus {bus}");
            return Err(Diagnostic::error(message).note("name the driver's module instead"));
        }
        let arch = self.source.arch();
        let mut error = Diagnostic::error(format!("no driver in this tree claims {id} on {arch}"));
        if device.lacks_class() {
            error = error.note("a driver for its whole class may: give its modalias, from /sys");
        }
        if let Some(compatible) = id.strip_prefix("of:") {
            let patterns = index.aliases().map(|(_, alias)| &alias.pattern);
            let known = patterns.filter_map(|it| it.strip_prefix(COMPATIBLE));
            let names = near_misses(compatible, known);
            if !names.is_empty() {
                error = error.note(format!("did you mean of:{}?", names.join(" or of:")));
            }
        }
        Err(error)
    }
}
