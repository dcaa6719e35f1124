//! The makefiles: facts from the configuration, filled into the templates in `assets/ecos`.
//!
//! Compiling is left to the repository's own `pkgconf/rules.mak`. What must match ecosconfig 3:
//!
//! - A makefile in each active package's folder, with the variables and goals that `rules.mak` and
//!   the packages' own `make` rules use. The templates mark these.
//! - The order of a build: all headers are installed; then come the `make` rules with a priority
//!   below 100, each package's objects, and the other `make` rules by priority.
//! - `compile` and `make_object` put objects into `libtarget.a`, or the library that they name.
//! - A package's flags are the global ones, less `PACKAGE_CFLAGS_REMOVE`, plus `PACKAGE_CFLAGS_ADD`.
//! - Applications read three variables from `include/pkgconf/ecos.mak`.

use std::path::{Path, PathBuf};

use super::sources::PackageFiles;
use crate::cdl::eval::State;
use crate::cdl::syntax::entity::MakeRule;
use crate::cdl::syntax::package::Package;
use crate::source::{Diagnostic, Result, fill_in, single_spaced};

const TOOLS: &str = include_str!("../../../assets/ecos/tools.mak");
const TOP: &str = include_str!("../../../assets/ecos/top.mak");
const PACKAGE: &str = include_str!("../../../assets/ecos/package.mak");
const APPLICATION: &str = include_str!("../../../assets/ecos/application.mak");

const COMPILE_PRIORITY: i64 = 100;
const DEFAULT_LIBRARY: &str = "libtarget.a";

/// Each file's path within the build tree, with its text.
pub fn makefiles(state: &State, install: &Path) -> Result<Vec<(PathBuf, String)>> {
    let mut packages: Vec<&Package> = state.model.definitions.packages.iter().collect();
    packages.retain(|package| state.slots[package.entities.start].is_active);
    let global = |name: &str| data_words(state, &format!("CYGBLD_GLOBAL_{name}")).join(" ");
    let mut command_prefix = global("COMMAND_PREFIX");
    if !command_prefix.is_empty() {
        command_prefix.push('-');
    }
    let globals = [
        ("install", usable_by_make(install, &['='])?),
        ("command_prefix", command_prefix),
        ("cflags", global("CFLAGS")),
        ("ldflags", global("LDFLAGS")),
    ];
    let tools = filled(TOOLS, &globals);

    let mut files = vec![(
        "makefile".into(),
        tools.clone() + &top_makefile(state, &packages),
    )];
    for package in packages {
        let path = Path::new(&package.release.path).join("makefile");
        files.push((path, tools.clone() + &package_makefile(state, package)?));
    }
    files.push(("ecos.mak".into(), filled(APPLICATION, &globals)));
    Ok(files)
}

fn top_makefile(state: &State, packages: &[&Package]) -> String {
    let mut rules = Vec::new();
    let mut folders = String::new();
    for package in packages {
        let folder = &package.release.path;
        folders += &format!("packages += {folder}\n");
        let own = make_rules(state, package).filter(|rule| !rule.is_object);
        rules.extend(own.map(|rule| (folder, rule)));
    }
    rules.sort_by_key(|(_, rule)| rule.priority);
    let (mut early, mut late) = (String::new(), String::new());
    for (folder, rule) in rules {
        let stage = if rule.priority < COMPILE_PRIORITY {
            &mut early
        } else {
            &mut late
        };
        *stage += &format!(
            "\t$(MAKE) -r -C {folder} {}\n",
            with_variables(&rule.target)
        );
    }
    filled(
        TOP,
        &[("packages", folders), ("early", early), ("late", late)],
    )
}

fn package_makefile(state: &State, package: &Package) -> Result<String> {
    let (model, folder) = (&state.model, &package.release.path);
    let store = &model.repository.stores[package.release.store];
    let files = PackageFiles { store, package };
    let name = model.package_name(package);

    let mut archives = String::new();
    for (library, objects) in libraries(state, &files) {
        archives += &format!(
            "stamps += {library}.stamp\n{library}.stamp: {}\n",
            objects.join(" ")
        );
    }
    let mut headers = String::new();
    let include_dir = package.include_dir.as_ref();
    let include_dir = include_dir.map_or(String::new(), |folder| format!("{folder}/"));
    for source in files.exported_headers() {
        let inner = source.strip_prefix("include/").unwrap_or(&source);
        let copy = format!("$(PREFIX)/include/{include_dir}{inner}");
        headers += &format!("exported += {copy}\n{copy}: $(VPATH)/{source}\n");
    }
    let tests = match model
        .find(&format!("{name}_TESTS"))
        .map(|id| &state.slots[id])
    {
        Some(slot) if slot.is_on() => single_spaced(&slot.setting().data.text()),
        _ => String::new(),
    };
    let repository: PathBuf = store.path("").components().collect();
    let unversioned = folder
        .rsplit_once('/')
        .map_or(&**folder, |(outer, _)| outer);
    let values = [
        ("repository", usable_by_make(&repository, &[])?),
        ("package", folder.clone()),
        ("object_prefix", unversioned.replace('/', "_")),
        ("cflags", package_flags(state, name, "CFLAGS")),
        ("ldflags", package_flags(state, name, "LDFLAGS")),
        ("tests", tests),
        ("archives", archives),
        ("headers", headers),
        ("rules", make_rules(state, package).map(rule_text).collect()),
    ];
    Ok(filled(PACKAGE, &values))
}

/// Each library that the package adds to, with what make must bring up to date for it.
fn libraries<'a>(state: &'a State, files: &PackageFiles<'a>) -> Vec<(&'a str, Vec<String>)> {
    let package = files.package;
    let mut members = Vec::new();
    for (_, entity) in state.entities_on(package) {
        for (file, library) in &entity.build.compiles {
            members.push((files.locate(file, "src"), library));
        }
    }
    for rule in make_rules(state, package).filter(|rule| rule.is_object) {
        members.push((rule.target.clone(), &rule.library));
    }
    let mut libraries: Vec<(&str, Vec<String>)> = Vec::new();
    for (file, library) in members {
        let library = library.as_deref().or(package.library.as_deref());
        let library = library.unwrap_or(DEFAULT_LIBRARY);
        let goal = match file.rsplit_once('.') {
            Some((stem, "c" | "cxx" | "cpp" | "S")) => format!("{stem}.o.d"),
            _ => file,
        };
        match libraries.iter_mut().find(|(name, _)| *name == library) {
            Some((_, goals)) if goals.contains(&goal) => {}
            Some((_, goals)) => goals.push(goal),
            None => libraries.push((library, vec![goal])),
        }
    }
    libraries
}

fn make_rules<'a>(state: &'a State, package: &'a Package) -> impl Iterator<Item = &'a MakeRule> {
    let entities = state.entities_on(package);
    entities.flat_map(|(_, entity)| &entity.build.make_rules)
}

fn rule_text(rule: &MakeRule) -> String {
    let mut prerequisites = with_variables(&rule.prerequisites);
    // Packages list files here that only some configurations have.
    if !rule.is_object {
        prerequisites = format!("$(wildcard {prerequisites})");
    }
    let recipe: String = rule
        .recipe
        .iter()
        .map(|line| format!("\t{line}\n"))
        .collect();
    format!(
        "{}: {prerequisites}\n{recipe}\n",
        with_variables(&rule.target)
    )
}

fn package_flags(state: &State, package: &str, kind: &str) -> String {
    let mut flags = data_words(state, &format!("CYGBLD_GLOBAL_{kind}"));
    let removed = data_words(state, &format!("{package}_{kind}_REMOVE"));
    flags.retain(|flag| !removed.contains(flag));
    flags.extend(data_words(state, &format!("{package}_{kind}_ADD")));
    flags.join(" ")
}

/// ecosconfig 3 takes an option's flags even while the option is not active.
fn data_words(state: &State, name: &str) -> Vec<String> {
    let Some(id) = state.model.find(name) else {
        return Vec::new();
    };
    let data = state.slots[id].setting().data.text();
    data.split_whitespace().map(String::from).collect()
}

fn filled(template: &str, values: &[(&str, String)]) -> String {
    fill_in(template, |name| {
        let (_, value) = values.iter().find(|(known, _)| *known == name)?;
        Some(value.clone())
    })
}

/// Replaces the two placeholders that CDL has for rules.
fn with_variables(text: &str) -> String {
    let text = text.replace("<PREFIX>", "$(PREFIX)");
    text.replace("<PACKAGE>", "$(REPOSITORY)/$(PACKAGE)")
}

/// A path that is handed to a sub-make as a goal must not have an `=` either, or it is an assignment.
fn usable_by_make(path: &Path, also: &[char]) -> Result<String> {
    let text = path.to_string_lossy();
    match text
        .chars()
        .find(|c| c.is_whitespace() || "#$:%".contains(*c) || also.contains(c))
    {
        Some(c) => Err(Diagnostic::error(format!(
            "make cannot work in {text}, since that has a {c:?} in it"
        ))),
        None => Ok(text.into()),
    }
}
