//! Reads `ecos.db`, the Tcl script that lists a repository's packages and targets.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use crate::cdl::syntax::package::Release;
use crate::cdl::syntax::tcl::{Host, Outcome, Tcl, Word, error, split_list, usage};

const PROPERTIES: [&str; 8] = [
    "alias",
    "packages",
    "enable",
    "disable",
    "set_value",
    "description",
    "directory",
    "script",
];

/// What `ecos.db` says of a package or a target.
#[derive(Default)]
pub struct Listing {
    /// The first is its title.
    pub aliases: Vec<String>,
    pub description: String,
    pub directory: String,
    pub script: String,
    pub is_hardware: bool,
    /// A package's installed versions, once they have been looked for.
    pub(super) releases: OnceLock<Vec<Release>>,
    /// A target's packages.
    pub packages: Vec<String>,
    /// A target's values, each with the name of its option.
    pub presets: Vec<(String, Preset)>,
}

/// What a target does to an option: `enable`, `disable` or `set_value`.
#[derive(Clone, Debug, PartialEq)]
pub enum Preset {
    Enabled(bool),
    Data(String),
}

/// Of two listings with one name, the first counts.
#[derive(Default)]
pub struct Database {
    pub packages: BTreeMap<String, Listing>,
    pub targets: BTreeMap<String, Listing>,
    /// The listing whose body is being run.
    open: Option<Listing>,
}

impl Host for Database {
    fn call(&mut self, tcl: &mut Tcl, name: &str, words: &[Word]) -> Option<Outcome> {
        let done = match (&mut self.open, name) {
            (None, "package" | "target") => self.add_listing(tcl, name, words),
            (Some(listing), "hardware") if words.len() == 1 => {
                listing.is_hardware = true;
                Ok(())
            }
            // Older databases have these, and ecosconfig 3 makes no use of them.
            (Some(_), "command_prefix" | "cflags" | "attributes") => Ok(()),
            (Some(listing), _) if PROPERTIES.contains(&name) => listing.set(name, &words[1..]),
            _ => return None,
        };
        Some(done.map(|()| String::new()))
    }
}

impl Database {
    fn add_listing(&mut self, tcl: &mut Tcl, kind: &str, words: &[Word]) -> Outcome<()> {
        let [_, name, body] = words else {
            return usage(&format!("{kind} name {{...}}"));
        };
        self.open = Some(Listing::default());
        tcl.evaluate(self, body)?;
        let (name, listing) = (name.text(), self.open.take().unwrap_or_default());
        let listings = match kind {
            "target" => &mut self.targets,
            _ if listing.directory.is_empty() || listing.script.is_empty() => {
                return error(format!("the package {name} needs a directory and a script"));
            }
            _ => &mut self.packages,
        };
        listings.entry(name.into()).or_insert(listing);
        Ok(())
    }
}

impl Listing {
    pub fn title(&self) -> &str {
        self.aliases.first().map_or("", |title| title)
    }

    fn set(&mut self, property: &str, words: &[Word]) -> Outcome<()> {
        match (property, words) {
            ("alias", [list]) => self.aliases = split_list(&list.text())?,
            ("packages", [list]) => self.packages = split_list(&list.text())?,
            ("enable" | "disable", [list]) => {
                for name in split_list(&list.text())? {
                    self.presets
                        .push((name, Preset::Enabled(property == "enable")));
                }
            }
            ("set_value", [name, value]) => {
                let preset = Preset::Data(value.text().into());
                self.presets.push((name.text().into(), preset));
            }
            ("description", [text]) => self.description = text.text().into(),
            ("directory", [path]) => self.directory = path.text().trim_end_matches('/').into(),
            ("script", [file]) => self.script = file.text().into(),
            _ => return error(format!("`{property}` is given the wrong number of words")),
        }
        Ok(())
    }
}
