//! Choosing the target, the template and the packages, which makes another model.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::config::Config;
use crate::cdl::infer::LoadOrder;
use crate::cdl::repository::Listing;
use crate::cdl::savefile::Setup;
use crate::model::{Evaluation, Reason, Schema, counted};
use crate::solver::{Catalogue, Entry, PackageChange, Packages, Solvable};
use crate::source::{Diagnostic, Result, Severity, single_spaced};

const TARGET: &str = "target";
const TEMPLATE: &str = "template";
const PACKAGE: &str = "package";

fn entries(listings: &BTreeMap<String, Listing>, is_chosen: impl Fn(&str) -> bool) -> Vec<Entry> {
    let entry = |(name, listing): (&String, &Listing)| Entry {
        name: name.clone(),
        title: listing.title().into(),
        description: single_spaced(&listing.description),
        is_chosen: is_chosen(name),
    };
    listings.iter().map(entry).collect()
}

impl Config {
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
        let (mut config, contents) = Config::new(repository.clone(), setup)?;
        let mut news = contents.diagnostics;
        if !awaits_template {
            let earlier = (!self.setup.template.is_empty()).then_some(self);
            for option in config.resolve(earlier, order) {
                let value = config.assignment(&config.present(option));
                news.push(Diagnostic::new(Severity::Note, format!("inferred {value}")));
            }
        }
        config.savefile = self.savefile.clone();
        Ok((Box::new(config), news))
    }

    fn companions(&self, added: &[String]) -> Vec<String> {
        self.model().companions(added)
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
