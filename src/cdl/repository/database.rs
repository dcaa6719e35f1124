//! What a repository offers: the packages and targets of its `ecos.db`, and its templates.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use crate::cdl::repository::index::Providers;
use crate::cdl::repository::store::Store;
use crate::cdl::syntax::tcl::{self, Host, Outcome, Tcl, Word, error, split_list, usage};
use crate::cdl::syntax::version::newest_first;
use crate::source::{Diagnostic, Result};

pub struct Repository {
    /// An earlier one overrides a later.
    pub stores: Vec<Store>,
    pub packages: BTreeMap<String, Listing>,
    pub targets: BTreeMap<String, Listing>,
    providers: OnceLock<Providers>,
}

/// A package or a target.
#[derive(Default)]
pub struct Listing {
    /// The first is its title.
    pub aliases: Vec<String>,
    pub description: String,
    pub directory: String,
    pub script: String,
    pub is_hardware: bool,
    pub packages: Vec<String>,
    pub presets: Vec<(String, Preset)>,
}

/// What a target does to an option.
#[derive(Clone, Debug, PartialEq)]
pub enum Preset {
    Enabled(bool),
    Data(String),
}

/// One version of a package or a template.
#[derive(Clone)]
pub struct Release {
    pub version: String,
    pub store: usize,
    /// The package's folder, or the template's file.
    pub path: String,
}

#[derive(Default)]
struct Database {
    packages: BTreeMap<String, Listing>,
    targets: BTreeMap<String, Listing>,
    open: Option<Listing>,
}

impl Listing {
    pub fn title(&self) -> &str {
        self.aliases.first().map_or("", |title| title)
    }
}

impl Repository {
    pub fn open(stores: Vec<Store>) -> Result<Repository> {
        let mut database = Database::default();
        for store in &stores {
            let path = store.path("ecos.db");
            let text = store
                .read("ecos.db")
                .map_err(|cause| Diagnostic::io("read", &path, &cause))?;
            tcl::run_text(&mut database, &path.to_string_lossy(), &text)?;
        }
        Ok(Repository {
            stores,
            packages: database.packages,
            targets: database.targets,
            providers: OnceLock::new(),
        })
    }

    /// The installed versions of a package, newest first.
    pub fn releases(&self, package: &str) -> Vec<Release> {
        let Some(Listing {
            directory, script, ..
        }) = self.packages.get(package)
        else {
            return Vec::new();
        };
        self.gather(directory, |store, name, is_folder| {
            let has = |inner: &str| store.is_file(&format!("{directory}/{name}/{inner}{script}"));
            (is_folder && (has("cdl/") || has(""))).then(|| name.into())
        })
    }

    pub fn template_releases(&self, template: &str) -> Vec<Release> {
        self.gather(&format!("templates/{template}"), |_, name, _| {
            name.strip_suffix(".ect").map(String::from)
        })
    }

    fn gather(
        &self,
        folder: &str,
        version_of: impl Fn(&Store, &str, bool) -> Option<String>,
    ) -> Vec<Release> {
        let mut releases = Vec::new();
        for (index, store) in self.stores.iter().enumerate() {
            for (name, is_folder) in store.list(folder) {
                let release = |version| Release {
                    version,
                    store: index,
                    path: format!("{folder}/{name}"),
                };
                releases.extend(version_of(store, &name, is_folder).map(release));
            }
        }
        releases.sort_by(|a, b| newest_first(&a.version, &b.version));
        releases.dedup_by(|a, b| a.version == b.version);
        releases
    }

    pub fn templates(&self) -> Vec<String> {
        let mut names: Vec<String> = self
            .stores
            .iter()
            .flat_map(|store| store.list("templates"))
            .map(|(name, _)| name)
            .collect();
        names.retain(|name| !self.template_releases(name).is_empty());
        names.sort();
        names.dedup();
        names
    }

    pub fn package_named(&self, name: &str) -> Result<&str> {
        named(&self.packages, "package", name)
    }

    pub fn target_named(&self, name: &str) -> Result<&str> {
        named(&self.targets, "target", name)
    }

    /// Reads every package on first use.
    pub fn providers(&self) -> &Providers {
        self.providers.get_or_init(|| Providers::survey(self))
    }
}

/// By its name or by one of its aliases.
fn named<'a>(listings: &'a BTreeMap<String, Listing>, what: &str, name: &str) -> Result<&'a str> {
    let by_alias = || {
        listings
            .iter()
            .find(|(_, listing)| listing.aliases.iter().any(|alias| alias == name))
    };
    listings
        .get_key_value(name)
        .or_else(by_alias)
        .map(|(name, _)| &**name)
        .ok_or_else(|| {
            let spellings = listings
                .iter()
                .flat_map(|(name, listing)| listing.aliases.iter().skip(1).chain([name]));
            crate::model::unknown_name(what, name, spellings.map(String::as_str))
        })
}

impl Host for Database {
    fn call(&mut self, tcl: &mut Tcl, name: &str, words: &[Word]) -> Option<Outcome> {
        let done = match (&mut self.open, name) {
            (None, "package" | "target") => self.list(tcl, name, words),
            (Some(listing), _) => describe(listing, name, &words[1..])?,
            _ => return None,
        };
        Some(done.map(|()| String::new()))
    }
}

impl Database {
    fn list(&mut self, tcl: &mut Tcl, what: &str, words: &[Word]) -> Outcome<()> {
        let [_, name, body] = words else {
            return usage(&format!("{what} name {{...}}"));
        };
        self.open = Some(Listing::default());
        tcl.evaluate(self, body)?;
        let listing = self.open.take().unwrap_or_default();
        if what == "package" && (listing.directory.is_empty() || listing.script.is_empty()) {
            return error(format!(
                "the package {} needs a directory and a script",
                name.text()
            ));
        }
        let listings = if what == "package" {
            &mut self.packages
        } else {
            &mut self.targets
        };
        listings.entry(name.text().into()).or_insert(listing);
        Ok(())
    }
}

fn describe(listing: &mut Listing, property: &str, words: &[Word]) -> Option<Outcome<()>> {
    let items = |word: &Word| split_list(&word.text()).map_err(tcl::Stop::from);
    match (property, words) {
        ("alias", [list]) => return Some(items(list).map(|names| listing.aliases = names)),
        ("packages", [list]) => return Some(items(list).map(|names| listing.packages = names)),
        ("enable" | "disable", [list]) => {
            let preset = |name| (name, Preset::Enabled(property == "enable"));
            return Some(
                items(list).map(|names| listing.presets.extend(names.into_iter().map(preset))),
            );
        }
        ("set_value", [name, value]) => listing
            .presets
            .push((name.text().into(), Preset::Data(value.text().into()))),
        ("description", [text]) => listing.description = text.text().into(),
        ("directory", [path]) => listing.directory = path.text().trim_end_matches('/').into(),
        ("script", [file]) => listing.script = file.text().into(),
        ("hardware", []) => listing.is_hardware = true,
        ("command_prefix" | "cflags" | "attributes", _) => {}
        (
            "alias" | "packages" | "enable" | "disable" | "set_value" | "description" | "directory"
            | "script",
            _,
        ) => {
            return Some(error(format!(
                "`{property}` is given the wrong number of words"
            )));
        }
        _ => return None,
    }
    Some(Ok(()))
}
