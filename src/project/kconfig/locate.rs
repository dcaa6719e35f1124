//! Finds the tree, its top file and the folder that holds the configuration.

use std::path::{Path, PathBuf};

use super::profile::Profile;
use super::variables::captured;
use crate::kconfig::Environment;
use crate::source::{self, Diagnostic, Result};

pub struct Location {
    pub tree: PathBuf,
    /// Where conf would run.
    pub folder: PathBuf,
    pub top: String,
}

/// With `in_place`, the current folder is the one to work in, as it is for conf.
pub fn locate(
    profiles: &[Profile],
    model: Option<&Path>,
    here: &Path,
    environment: &Environment,
    in_place: bool,
) -> Result<Location> {
    let is_tree = |folder: &Path| profiles.iter().any(|profile| profile.is_tree(folder));
    let declared = environment
        .get("srctree")
        .filter(|path| !path.is_empty())
        .map(|path| here.join(path));
    let given = model.map(|model| here.join(model));
    let start = given.as_deref().filter(|path| path.is_dir());
    let known_tree = match start {
        Some(start) => tree_of_output(profiles, start)?,
        None => declared.or(tree_of_output(profiles, here)?),
    };
    let (tree, folder, top) = match (known_tree, start, model) {
        (Some(tree), Some(output), _) => (tree, output.to_owned(), None),
        (Some(tree), None, top) => (tree, here.to_owned(), top),
        (None, None, None) => {
            // Inside a kernel tree nearly every folder has a Kconfig, but none of those is the top.
            let above = here
                .ancestors()
                .find(|folder| is_tree(folder))
                .filter(|_| !here.join(".config").exists());
            (
                above.unwrap_or(here).to_owned(),
                above.unwrap_or(here).to_owned(),
                None,
            )
        }
        (None, None, Some(top))
            if in_place
                && top.is_relative()
                && !given.as_deref().and_then(Path::parent).is_some_and(is_tree) =>
        {
            (here.to_owned(), here.to_owned(), Some(top))
        }
        (None, start, model) => {
            let tree = start
                .or(given.as_deref().and_then(Path::parent))
                .unwrap_or(here);
            let is_configured_there =
                !here.join(".config").exists() && (is_tree(tree) || tree.join(".config").exists());
            let folder = if is_configured_there && !in_place {
                tree
            } else {
                here
            };
            // The bare name would be found in the current folder first.
            let short = model
                .and_then(Path::file_name)
                .map(Path::new)
                .filter(|name| folder == tree || !folder.join(name).exists());
            (
                tree.to_owned(),
                folder.to_owned(),
                short.or(model).filter(|_| start.is_none()),
            )
        }
    };
    let top = match top {
        Some(top) => top.to_string_lossy().into_owned(),
        None => usual_top(profiles, &tree)?,
    };
    Ok(Location { tree, folder, top })
}

fn tree_of_output(profiles: &[Profile], folder: &Path) -> Result<Option<PathBuf>> {
    let makefile = source::read(&folder.join("Makefile")).unwrap_or_default();
    for profile in profiles.iter().filter(|profile| !profile.is_tree(folder)) {
        let named = profile
            .tree_of_output
            .as_ref()
            .map(|capture| captured(&makefile, capture))
            .transpose()?
            .flatten();
        let candidates = named
            .into_iter()
            .chain(["source".into()])
            .map(|path| folder.join(path));
        if let Some(tree) = candidates
            .filter_map(|path| path.canonicalize().ok())
            .find(|tree| profile.is_tree(tree))
        {
            return Ok(Some(tree));
        }
    }
    Ok(None)
}

fn usual_top(profiles: &[Profile], tree: &Path) -> Result<String> {
    let recognized = profiles.iter().find(|profile| profile.is_tree(tree));
    let found = recognized.or_else(|| {
        profiles
            .iter()
            .rev()
            .find(|profile| tree.join(&profile.top).is_file())
    });
    found.map(|profile| profile.top.clone()).ok_or_else(|| {
        let error = Diagnostic::error(format!(
            "there is no Kconfig, Config.in, ecos.db, TVL, UVL or FORMULA file in {}",
            tree.display()
        ));
        error.note("run yconfig in a source tree or a build folder, name a model with --model, or try --demo")
    })
}
