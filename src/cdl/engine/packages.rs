//! Choosing the target, the template and the packages, which makes another model.

use std::path::{Path, PathBuf};

use crate::cdl::savefile::setup::Setup;
use crate::cdl::{Arrival, Config, Layout};
use crate::model::{Evaluation, Format, Schema};
use crate::solver::{Catalogue, Entry, PackageChange, Packages, Solvable};
use crate::source::{Diagnostic, Result, Severity, single_spaced};

const TARGET: &str = "target";
const TEMPLATE: &str = "template";
const PACKAGE: &str = "package";

impl Config {
    fn template_entry(&self, name: String) -> Entry {
        let (repository, mut alone) = (self.repository(), Setup::default());
        let release = repository.template_releases(&name).into_iter().next();
        let text =
            release.and_then(|release| repository.stores[release.store].read(&release.path).ok());
        let _ = alone.import(repository, &name, &text.unwrap_or_default());
        let title = crate::model::counted(alone.packages.len(), "package");
        Entry {
            is_chosen: name == self.frame.template,
            name,
            title,
            description: single_spaced(&alone.description),
        }
    }
}

impl Packages for Config {
    fn catalogues(&self) -> Vec<Catalogue> {
        let (repository, frame) = (self.repository(), &self.frame);
        let entries = |listings: &std::collections::BTreeMap<
            String,
            crate::cdl::repository::database::Listing,
        >,
                       is_chosen: &dyn Fn(&str) -> bool| {
            let entry =
                |(name, listing): (&String, &crate::cdl::repository::database::Listing)| Entry {
                    name: name.clone(),
                    title: listing.title().into(),
                    description: single_spaced(&listing.description),
                    is_chosen: is_chosen(name),
                };
            listings.iter().map(entry).collect::<Vec<_>>()
        };
        let mut templates: Vec<Entry> = repository
            .templates()
            .into_iter()
            .map(|name| self.template_entry(name))
            .collect();
        templates.sort_by_key(|entry| entry.name != "default");
        let mut packages = entries(&repository.packages, &|name| frame.has(name));
        packages
            .sort_by_key(|entry| repository.packages[&entry.name].is_hardware && !entry.is_chosen);
        vec![
            Catalogue {
                kind: PACKAGE,
                takes_one: false,
                entries: packages,
            },
            Catalogue {
                kind: TARGET,
                takes_one: true,
                entries: entries(&repository.targets, &|name| name == frame.target),
            },
            Catalogue {
                kind: TEMPLATE,
                takes_one: true,
                entries: templates,
            },
        ]
    }

    fn with_change(
        &self,
        PackageChange {
            kind,
            name,
            is_wanted,
        }: &PackageChange,
    ) -> Result<(Box<dyn Solvable>, Vec<Diagnostic>)> {
        let (repository, mut setup) = (self.repository(), self.setup());
        match (kind.as_str(), is_wanted) {
            (TARGET, _) => setup.set_target(repository, name)?,
            (TEMPLATE, _) => setup.set_template(repository, name, "")?,
            (_, true) => setup.add(repository, name)?,
            (_, false) => setup.remove(repository, name)?,
        }
        // A target alone is full of conflicts that its template will settle.
        let awaits_template = setup.template.is_empty() && kind == TARGET;
        let (mut config, mut contents) = Config::new(repository.clone(), setup)?;
        let inferred = if awaits_template {
            Vec::new()
        } else {
            config.resolve(
                Some(self).filter(|_| !self.frame.template.is_empty()),
                Arrival::Together,
            )
        };
        let inferred = inferred.into_iter().map(|option| {
            format!(
                "{}={}",
                config.name(option),
                config.spell(option, config.value(option))
            )
        });
        contents.diagnostics.extend(
            inferred.map(|value| Diagnostic::new(Severity::Note, format!("inferred {value}"))),
        );
        config.as_read = self.as_read.clone();
        Ok((config.fork(), contents.diagnostics))
    }

    fn adding(&self, part: &str) -> PackageChange {
        PackageChange {
            kind: PACKAGE.into(),
            name: part.into(),
            is_wanted: true,
        }
    }

    fn model_for(&self, file: &str, text: &str) -> Result<Option<Box<dyn Solvable>>> {
        if self
            .as_read
            .as_ref()
            .is_some_and(|read| read.0 == text && read.1 == self.savefile(Format::Minimal))
        {
            return Ok(None);
        }
        let setup = Setup::read(self.repository(), file, text)?;
        Ok(Some(Box::new(
            Config::new(self.repository().clone(), setup)?.0,
        )))
    }

    fn products(&self, folder: &Path) -> Result<Vec<(PathBuf, String)>> {
        self.build_tree(&Layout::new(folder, None))
    }
}
