//! Finds and loads what a repository has installed.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use super::database::{Database, Listing};
use super::index::{PackageExports, PackageIndex};
use super::store::Store;
use crate::cdl::syntax::package::{Definitions, Release};
use crate::cdl::syntax::tcl;
use crate::cdl::syntax::version::newest_first;
use crate::model::{map_in_parallel, unknown_name};
use crate::source::{Diagnostic, File, Result};

pub struct Repository {
    /// An earlier one overrides a later.
    pub stores: Vec<Store>,
    pub packages: BTreeMap<String, Listing>,
    pub targets: BTreeMap<String, Listing>,
    index: OnceLock<PackageIndex>,
}

impl Repository {
    pub fn open(stores: Vec<Store>) -> Result<Repository> {
        let mut database = Database::default();
        for store in &stores {
            let name = store.path("ecos.db");
            tcl::run_text(
                &mut database,
                &name.to_string_lossy(),
                &store.read("ecos.db")?,
            )?;
        }
        Ok(Repository {
            stores,
            packages: database.packages,
            targets: database.targets,
            index: OnceLock::new(),
        })
    }

    /// The installed versions of a package, newest first.
    pub fn releases(&self, package: &str) -> Vec<Release> {
        let Some(listing) = self.packages.get(package) else {
            return Vec::new();
        };
        let Listing {
            directory, script, ..
        } = listing;
        let version_of = |store: &Store, name: &str| {
            find_script(store, &format!("{directory}/{name}"), script).map(|_| name.into())
        };
        let find = || self.releases_in(directory, version_of);
        listing.releases.get_or_init(find).clone()
    }

    pub fn template_releases(&self, template: &str) -> Vec<Release> {
        self.releases_in(&format!("templates/{template}"), |_, name| {
            name.strip_suffix(".ect").map(String::from)
        })
    }

    /// `version_of` tells which version an entry of the folder is, if it is one.
    fn releases_in(
        &self,
        folder: &str,
        version_of: impl Fn(&Store, &str) -> Option<String>,
    ) -> Vec<Release> {
        let mut releases = Vec::new();
        for (store, files) in self.stores.iter().enumerate() {
            for (name, _) in files.list(folder) {
                if let Some(version) = version_of(files, &name) {
                    let path = format!("{folder}/{name}");
                    releases.push(Release {
                        version,
                        store,
                        path,
                    });
                }
            }
        }
        releases.sort_by(|a, b| newest_first(&a.version, &b.version));
        releases.dedup_by(|a, b| a.version == b.version);
        releases
    }

    pub fn templates(&self) -> Vec<String> {
        let entries = self.stores.iter().flat_map(|store| store.list("templates"));
        let mut names: Vec<String> = entries.map(|(name, _)| name).collect();
        names.retain(|name| !self.template_releases(name).is_empty());
        names.sort();
        names.dedup();
        names
    }

    /// A template's file: its name and its text. An empty `version` is the newest.
    pub fn read_template(&self, name: &str, version: &str) -> Result<(String, String)> {
        let releases = self.template_releases(name);
        if releases.is_empty() {
            let known = self.templates();
            return Err(unknown_name(
                "template",
                name,
                known.iter().map(String::as_str),
            ));
        }
        let Some(release) = pick(releases, version) else {
            let message = format!("the template {name} has no version {version}");
            return Err(Diagnostic::error(message));
        };
        let text = self.stores[release.store].read(&release.path)?;
        Ok((release.path, text))
    }

    /// Runs a package's scripts. An empty `version` is the newest.
    pub fn load(&self, name: &str, version: &str, definitions: &mut Definitions) -> Result<()> {
        let Some(release) = pick(self.releases(name), version) else {
            return Err(Diagnostic::error(format!(
                "the package {name} is not installed"
            )));
        };
        let (store, folder) = (&self.stores[release.store], release.path.clone());
        let read_script = |script: &str| {
            let name = find_script(store, &folder, script)
                .unwrap_or_else(|| format!("{folder}/cdl/{script}"));
            Ok(File::new(&name, store.path(&name), store.read(&name)?))
        };
        definitions.load(name, release, &self.packages[name].script, &read_script)
    }

    /// The package's own name, given that or an alias.
    pub fn package_named(&self, name: &str) -> Result<&str> {
        named(&self.packages, "package", name)
    }

    pub fn target_named(&self, name: &str) -> Result<&str> {
        named(&self.targets, "target", name)
    }

    pub fn index_if_ready(&self) -> Option<&PackageIndex> {
        self.index.get()
    }

    /// The first call runs the scripts of every package.
    pub fn index(&self) -> &PackageIndex {
        self.index.get_or_init(|| {
            let mut index = PackageIndex::default();
            let names: Vec<&String> = self.packages.keys().collect();
            let loaded = map_in_parallel(&names, &mut |_, _| {}, |name| {
                let mut alone = Definitions::default();
                self.load(name, "", &mut alone).ok()?;
                Some(PackageExports::of(alone))
            });
            for (name, exports) in names.into_iter().zip(loaded) {
                // A package that cannot be loaded provides nothing.
                if let Some(exports) = exports {
                    index.add_package(name, exports);
                }
            }
            for template in self.templates() {
                if let Ok((_, text)) = self.read_template(&template, "") {
                    index.add_template(&text);
                }
            }
            index
        })
    }
}

fn pick(releases: Vec<Release>, version: &str) -> Option<Release> {
    let mut releases = releases.into_iter();
    releases.find(|release| version.is_empty() || release.version == version)
}

/// A script is in the package's `cdl` folder, or failing that at its top.
fn find_script(store: &Store, package: &str, script: &str) -> Option<String> {
    let paths = ["cdl/", ""].map(|inner| format!("{package}/{inner}{script}"));
    paths.into_iter().find(|path| store.is_file(path))
}

fn named<'a>(listings: &'a BTreeMap<String, Listing>, kind: &str, name: &str) -> Result<&'a str> {
    if let Some((name, _)) = listings.get_key_value(name) {
        return Ok(name);
    }
    let mut spellings = Vec::new();
    for (own_name, listing) in listings {
        if listing.aliases.iter().any(|alias| alias == name) {
            return Ok(own_name);
        }
        spellings.extend(listing.aliases.iter().skip(1).chain([own_name]));
    }
    Err(unknown_name(
        kind,
        name,
        spellings.into_iter().map(String::as_str),
    ))
}
