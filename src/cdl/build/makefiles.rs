//! The makefiles. They set the variables that the repository's `pkgconf/rules.mak` and the rules
//! in its packages expect, and leave compiling to those.

use std::path::{Path, PathBuf};

use super::Layout;
use crate::cdl::Config;
use crate::cdl::repository::store::Store;
use crate::cdl::syntax::entity::Step;
use crate::cdl::syntax::script::Package;
use crate::source::{Diagnostic, Result, fill_in, single_spaced};

const COMMON: &str = include_str!("../../../assets/ecos/common.mak");
const TOP: &str = include_str!("../../../assets/ecos/top.mak");
const PACKAGE: &str = include_str!("../../../assets/ecos/package.mak");
const LIBRARY: &str = include_str!("../../../assets/ecos/library.mak");
/// Steps of a lower priority than this come before the compiling.
const COMPILING: i64 = 100;
const HEADER_ENDINGS: [&str; 4] = [".h", ".hxx", ".inl", ".inc"];

/// A package's files.
struct Folder<'a> {
    store: &'a Store,
    path: &'a str,
}

fn filled(template: &str, values: &[(&str, &str)]) -> String {
    fill_in(template, |name| {
        values
            .iter()
            .find(|(known, _)| *known == name)
            .map(|(_, value)| value.to_string())
    })
}

fn with_variables(text: &str) -> String {
    text.replace("<PREFIX>", "$(PREFIX)")
        .replace("<PACKAGE>", "$(REPOSITORY)/$(PACKAGE)")
}

fn usable_by_make(path: &Path) -> Result<String> {
    let text = path.to_string_lossy();
    match text
        .chars()
        .find(|c| c.is_whitespace() || "#$:%".contains(*c))
    {
        Some(c) => Err(Diagnostic::error(format!(
            "make cannot work in {text}, since that has a {c:?} in it"
        ))),
        None => Ok(text.into()),
    }
}

impl Config {
    pub(super) fn makefiles(&self, layout: &Layout) -> Result<Vec<(PathBuf, String)>> {
        let model = self.model();
        let packages = model
            .definitions
            .packages
            .iter()
            .filter(|package| self.state.slots[package.entities.start].is_active);
        let packages: Vec<&Package> = packages.collect();
        let tools = Some(self.flags("COMMAND_PREFIX", None))
            .filter(|name| !name.is_empty())
            .map_or(String::new(), |name| name + "-");
        let common = filled(
            COMMON,
            &[
                ("install", &usable_by_make(&layout.install)?),
                ("tools", &tools),
            ],
        );
        let mut files = vec![(
            layout.build.join("makefile"),
            common.clone() + &self.top_makefile(&packages),
        )];
        for package in packages {
            files.push((
                layout.build.join(&package.release.path).join("makefile"),
                common.clone() + &self.package_makefile(package)?,
            ));
        }
        let [cflags, ldflags] = ["CFLAGS", "LDFLAGS"].map(|kind| self.flags(kind, None));
        let summary = format!(
            "ECOS_GLOBAL_CFLAGS = {cflags}\nECOS_GLOBAL_LDFLAGS = {ldflags}\nECOS_COMMAND_PREFIX = {tools}\n"
        );
        files.push((layout.build.join("ecos.mak"), summary));
        Ok(files)
    }

    /// The global ones, less and plus the package's own. libcdl takes their data even while they are not active.
    fn flags(&self, kind: &str, package: Option<&Package>) -> String {
        let words = |name: String| -> Vec<String> {
            let data = self
                .model()
                .find(&name)
                .map(|id| self.state.slots[id].setting().data.text());
            data.unwrap_or_default()
                .split_whitespace()
                .map(String::from)
                .collect()
        };
        let own = |action| {
            package.map_or(Vec::new(), |package| {
                words(format!(
                    "{}_{kind}_{action}",
                    self.model().package_name(package)
                ))
            })
        };
        let (mut flags, removed) = (words(format!("CYGBLD_GLOBAL_{kind}")), own("REMOVE"));
        flags.retain(|flag| !removed.contains(flag));
        [flags, own("ADD")].concat().join(" ")
    }

    fn steps<'a>(&'a self, package: &Package) -> impl Iterator<Item = &'a Step> + use<'a> {
        self.contributors(package)
            .flat_map(|(_, entity)| &entity.output.steps)
    }

    fn top_makefile(&self, packages: &[&Package]) -> String {
        let call = |package: &Package, goal: &str| {
            format!("\t$(MAKE) -r -C {} {goal}\n", package.release.path)
        };
        let own = |package| {
            self.steps(package)
                .filter(|step| !step.is_object)
                .map(move |step| (package, step))
        };
        let mut steps: Vec<(&Package, &Step)> = packages.iter().copied().flat_map(own).collect();
        steps.sort_by_key(|(_, step)| step.priority);
        let calls = |is_early: bool| -> String {
            let due = steps
                .iter()
                .filter(|(_, step)| (step.priority < COMPILING) == is_early);
            due.map(|(package, step)| call(package, &with_variables(&step.target)))
                .collect()
        };
        let each: String = packages.iter().map(|package| call(package, "$@")).collect();
        filled(
            TOP,
            &[
                ("before", &calls(true)),
                ("packages", &each),
                ("after", &calls(false)),
            ],
        )
    }

    fn package_makefile(&self, package: &Package) -> Result<String> {
        let folder = Folder {
            store: &self.repository().stores[package.release.store],
            path: &package.release.path,
        };
        let usual = package.library.as_deref().unwrap_or("libtarget.a");
        let mut libraries: Vec<(&str, Vec<String>)> = Vec::new();
        let compiles = self
            .contributors(package)
            .flat_map(|(_, entity)| &entity.output.compiles);
        let objects = self
            .steps(package)
            .filter(|step| step.is_object)
            .map(|step| (step.target.clone(), &step.library));
        for (file, library) in compiles
            .map(|(file, library)| (folder.locate(file, "src"), library))
            .chain(objects)
        {
            let library = library.as_deref().unwrap_or(usual);
            match libraries.iter_mut().find(|(name, _)| *name == library) {
                Some((_, files)) => files.extend((!files.contains(&file)).then_some(file)),
                None => libraries.push((library, vec![file])),
            }
        }
        let mut rules: String = libraries
            .iter()
            .map(|(name, files)| library_rule(name, files))
            .collect();
        rules.extend(self.steps(package).map(step_rule));
        let mut headers = String::new();
        for (source, name) in folder.headers(package) {
            let target = format!(
                "$(PREFIX)/include/{}{name}",
                package
                    .include_dir
                    .iter()
                    .map(|dir| format!("{dir}/"))
                    .collect::<String>()
            );
            headers += &format!(
                "headers: {target}\n{target}: $(REPOSITORY)/$(PACKAGE)/{source}\n\t$(install-header)\n"
            );
        }
        let tests = self
            .model()
            .find(&format!("{}_TESTS", self.model().package_name(package)));
        let tests = tests
            .map(|id| &self.state.slots[id])
            .filter(|slot| slot.is_on())
            .map(|slot| slot.setting().data.text());
        let values = [
            (
                "repository",
                &*usable_by_make(&folder.store.path("").components().collect::<PathBuf>())?,
            ),
            ("package", folder.path),
            (
                "object_prefix",
                &folder
                    .path
                    .rsplit_once('/')
                    .map_or(folder.path, |(outer, _)| outer)
                    .replace('/', "_"),
            ),
            ("cflags", &self.flags("CFLAGS", Some(package))),
            ("ldflags", &self.flags("LDFLAGS", Some(package))),
            ("tests", &single_spaced(&tests.unwrap_or_default())),
            (
                "stamps",
                &libraries
                    .iter()
                    .map(|(name, _)| format!(" {name}.stamp"))
                    .collect::<String>(),
            ),
            ("rules", &rules),
            ("headers", &headers),
        ];
        Ok(filled(PACKAGE, &values))
    }
}

fn library_rule(library: &str, files: &[String]) -> String {
    let object = |file: &String| match file.rsplit_once('.') {
        Some((stem, "c" | "cxx" | "cpp" | "S")) => format!(" {stem}.o.d"),
        _ => format!(" {file}"),
    };
    filled(
        LIBRARY,
        &[
            ("library", library),
            ("objects", &files.iter().map(object).collect::<String>()),
        ],
    )
}

fn step_rule(
    Step {
        target,
        needs,
        recipe,
        is_object,
        ..
    }: &Step,
) -> String {
    let needs = if *is_object {
        with_variables(needs)
    } else {
        format!("$(wildcard {})", with_variables(needs))
    };
    let recipe: String = recipe.iter().map(|line| format!("\t{line}\n")).collect();
    format!("{}: {needs}\n{recipe}\n", with_variables(target))
}

impl Folder<'_> {
    fn has_folder(&self, name: &str) -> bool {
        self.store.path(&format!("{}/{name}", self.path)).is_dir()
    }

    /// A file is in the usual folder, unless it is only at the top or there is no such folder.
    fn locate(&self, file: &str, usual: &str) -> String {
        let (inside, has) = (format!("{usual}/{file}"), |name: &str| {
            self.store.is_file(&format!("{}/{name}", self.path))
        });
        if has(&inside) || (!has(file) && self.has_folder(usual)) {
            inside
        } else {
            file.into()
        }
    }

    /// Each exported header: where it is, and its name below the package's `include_dir`.
    fn headers(&self, package: &Package) -> Vec<(String, String)> {
        let sources: Vec<String> = match &package.include_files {
            Some(files) => files
                .iter()
                .map(|file| self.locate(file, "include"))
                .collect(),
            None if self.has_folder("include") => {
                let files = self
                    .store
                    .files_below(&format!("{}/include", self.path))
                    .into_iter();
                files
                    .filter(|file| !file.starts_with("pkgconf/") && !file.ends_with('~'))
                    .map(|file| format!("include/{file}"))
                    .collect()
            }
            None => {
                let files = self.store.files_below(self.path).into_iter();
                files
                    .filter(|file| HEADER_ENDINGS.iter().any(|ending| file.ends_with(ending)))
                    .collect()
            }
        };
        sources
            .into_iter()
            .map(|source| {
                (
                    source.clone(),
                    source.strip_prefix("include/").unwrap_or(&source).into(),
                )
            })
            .collect()
    }
}
