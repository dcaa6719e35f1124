//! Choosing the target, the template and the packages, which makes another model.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::config::Config;
use crate::cdl::infer::LoadOrder;
use crate::cdl::repository::Listing;
use crate::cdl::savefile::Setup;
use crate::model::{Edit, Evaluation, Goal, Reason, Schema, counted};
use crate::solver::{Catalogue, Entry, PackageChange, Packages, Solvable, Unloaded};
use crate::source::{Diagnostic, Result, Severity, Topic, single_spaced};

const TARGET: &str = "target";
const TEMPLATE: &str = "template";
const PACKAGE: &str = "package";
/// Shorter words are in most names of a repository.
const MIN_QUERY_LENGTH: usize = 3;

fn entries(listings: &BTreeMap<String, Listing>, is_chosen: impl Fn(&str) -> bool) -> Vec<Entry> {
    let entry = |(name, listing): (&String, &Listing)| Entry {
        name: name.clone(),
        title: listing.title().into(),
        description: description(listing),
        is_chosen: is_chosen(name),
    };
    listings.iter().map(entry).collect()
}

/// A target's packages are a part of it, since their names tell its CPU.
fn description(listing: &Listing) -> String {
    let text = single_spaced(&listing.description);
    match listing.packages[..] {
        [] => text,
        _ => format!("{text} Packages: {}", listing.packages.join(" ")),
    }
}

impl Config {
    /// Gives this configuration the user values that `old` has for options of the same names, unless
    /// one adds a conflict. Returns a warning about those that are lost.
    fn take_values_from(&mut self, old: &Config) -> Option<Diagnostic> {
        let mut lost = Vec::new();
        for old_option in old.options().iter().copied() {
            let Some(value) = old.input(old_option) else {
                continue;
            };
            let mut is_kept = false;
            if let Some(option) = self
                .find(old.name(old_option))
                .filter(|it| self.kind(*it) == old.kind(old_option))
            {
                let conflicts = self.conflicts().len();
                let goal = Goal::new(option, value.clone());
                let was_there = self.input(option) == Some(value);
                self.apply(&[Edit::from(&goal)]);
                is_kept = was_there || (self.holds(&goal) && self.conflicts().len() <= conflicts);
                if !is_kept {
                    self.undo();
                }
            }
            if !is_kept {
                lost.push(old.assignment(&Goal::new(old_option, value.clone())));
            }
        }
        let message = format!("this target does not take {}", lost.join(" "));
        (!lost.is_empty()).then(|| Diagnostic::warning(message))
    }

    fn template_entry(&self, name: String) -> Entry {
        // A faulty template is listed with as much of it as can be read. Choosing it says why.
        let (repository, mut alone) = (self.repository(), Setup::default());
        if let Ok((file, text)) = repository.read_template(&name, "") {
            let _ = alone.import(repository, &file, &text);
        }
        Entry {
            is_chosen: name == self.setup.template,
            name,
            title: counted(alone.packages.len(), "package"),
            description: single_spaced(&alone.description),
        }
    }
}

impl Packages for Config {
    fn catalogues(&self) -> Vec<Catalogue> {
        let (repository, setup) = (self.repository(), &self.setup);
        let mut packages = entries(&repository.packages, |name| setup.has(name));
        packages
            .sort_by_key(|entry| repository.packages[&entry.name].is_hardware && !entry.is_chosen);
        let targets = entries(&repository.targets, |name| name == setup.target);
        let names = repository.templates().into_iter();
        let mut templates: Vec<Entry> = names.map(|name| self.template_entry(name)).collect();
        templates.sort_by_key(|entry| entry.name != "default");

        let catalogue = |(kind, entries)| Catalogue {
            kind,
            takes_one: kind != PACKAGE,
            entries,
        };
        [
            (PACKAGE, packages),
            (TARGET, targets),
            (TEMPLATE, templates),
        ]
        .map(catalogue)
        .into()
    }

    fn with_changes(
        &self,
        changes: &[PackageChange],
    ) -> Result<(Box<dyn Solvable>, Vec<Diagnostic>)> {
        let (repository, mut setup) = (self.repository(), self.to_setup());
        let mut order = LoadOrder::Together;
        for PackageChange {
            kind,
            name,
            is_wanted,
        } in changes
        {
            match (kind.as_str(), is_wanted) {
                (TARGET, _) => setup.set_target(repository, name)?,
                (TEMPLATE, _) => setup.set_template(repository, name, "")?,
                (_, false) => setup.remove(repository, name)?,
                (_, true) => {
                    setup.add(repository, name)?;
                    order = LoadOrder::OneByOne;
                }
            }
        }
        // A target alone is full of conflicts that its template will settle.
        let awaits_template =
            setup.template.is_empty() && changes.iter().any(|each| each.kind == TARGET);
        if changes.iter().any(|each| each.kind == TARGET) {
            // ecosconfig forgets the values of packages that it loads again, but here they come back.
            setup
                .warnings
                .retain(|it| it.topic() != Topic::ForgottenValues);
        }
        let (mut config, contents) = Config::new(repository.clone(), setup)?;
        let mut news = contents.diagnostics;
        if !awaits_template {
            let earlier = (!self.setup.template.is_empty()).then_some(self);
            for option in config.resolve(earlier, order) {
                let value = config.assignment(&config.present(option));
                news.push(Diagnostic::new(Severity::Note, format!("inferred {value}")));
            }
        }
        if changes.iter().any(|each| each.kind == TARGET) {
            news.extend(config.take_values_from(self));
        }
        config.savefile = self.savefile.clone();
        Ok((Box::new(config), news))
    }

    fn search(&self, words: &str, may_wait: bool) -> Vec<Unloaded> {
        let repository = self.repository();
        let words = words.to_lowercase();
        let has_words = |text: &str| {
            let text = text.to_lowercase();
            words.split_whitespace().all(|word| text.contains(word))
        };
        let mut found = Vec::new();
        if words.trim().len() < MIN_QUERY_LENGTH {
            return found;
        }
        let mut add = |name: &str, title: &str, kind: &str, source: &str| {
            let change = PackageChange {
                kind: kind.into(),
                name: source.into(),
                is_wanted: true,
            };
            found.push(Unloaded {
                name: name.into(),
                title: title.into(),
                change,
            });
        };
        for (name, listing) in &repository.packages {
            let is_offered = !listing.is_hardware && !self.setup.has(name);
            if is_offered && has_words(&format!("{name} {}", listing.aliases.join(" "))) {
                add(name, listing.title(), PACKAGE, name);
            }
        }
        for (name, listing) in &repository.targets {
            let cpus = listing
                .packages
                .iter()
                .filter(|it| it.starts_with("CYGPKG_HAL_"));
            let text = cpus.fold(format!("{name} {}", listing.title()), |text, it| {
                text + " " + it
            });
            if *name != self.setup.target && has_words(&text) {
                add(name, listing.title(), TARGET, name);
            }
        }
        let index = if may_wait {
            Some(repository.index())
        } else {
            repository.index_if_ready()
        };
        let mut options = Vec::from_iter(index.iter().flat_map(|it| it.definitions()));
        options.retain(|(name, _)| {
            has_words(name) && self.find(name).is_none() && !repository.packages.contains_key(*name)
        });
        options.sort();
        for (name, definers) in options {
            if let Some(package) = self.model().addable(definers).first() {
                add(name, repository.packages[package].title(), PACKAGE, package);
            }
        }
        found
    }

    fn companions(&self, added: &[String]) -> Vec<String> {
        self.model().companions(added)
    }

    fn reversal(&self, change: &PackageChange) -> Option<PackageChange> {
        let (name, is_wanted) = match change.kind.as_str() {
            TARGET => (&self.setup.target, true),
            TEMPLATE => (&self.setup.template, true),
            _ => (&change.name, !change.is_wanted),
        };
        (!name.is_empty()).then(|| PackageChange {
            kind: change.kind.clone(),
            name: name.clone(),
            is_wanted,
        })
    }

    fn adding(&self, package: &str) -> PackageChange {
        PackageChange {
            kind: PACKAGE.into(),
            name: package.into(),
            is_wanted: true,
        }
    }

    fn absence(&self, name: &str) -> Option<Reason> {
        self.model().absence_by_name(name)
    }

    fn indexing_job(&self) -> Box<dyn FnOnce() + Send> {
        let repository = self.repository().clone();
        Box::new(move || {
            repository.index();
        })
    }

    fn model_for(&self, file: &str, text: &str) -> Result<Option<Box<dyn Solvable>>> {
        if self.unchanged_savefile(|it| it.text == text).is_some() {
            return Ok(None);
        }
        let (config, _) = Config::open(self.repository().clone(), file, text.into())?;
        Ok(Some(Box::new(config)))
    }

    fn products(&self, folder: &Path) -> Result<Vec<(PathBuf, String)>> {
        self.build_tree(folder, None)
    }
}
