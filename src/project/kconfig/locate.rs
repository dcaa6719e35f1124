//! Finds the tree, its top file and the folder that holds the configuration.

use std::path::{Component, Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::pattern::captured;
use super::profile::Profile;
use super::usual;
use crate::kconfig::Environment;
use crate::project::ProjectArgs;
use crate::source::{self, Diagnostic, Result};

#[derive(Clone, Deserialize, Serialize)]
pub struct Location {
    pub tree: PathBuf,
    /// Where conf would run.
    pub folder: PathBuf,
    pub top: String,
}

struct Search<'a> {
    profiles: &'a [Profile],
    here: &'a Path,
    /// Work in the current folder wherever the model is, as conf does.
    in_place: bool,
}

pub fn locate(
    profiles: &[Profile],
    args: &ProjectArgs,
    here: &Path,
    environment: &Environment,
) -> Result<Location> {
    let search = Search {
        profiles,
        here,
        in_place: args.in_place,
    };
    let model = args.model.as_deref();
    if let Some(folder) = model.map(|model| here.join(model)).filter(|it| it.is_dir()) {
        return match search.tree_of_output(&folder)? {
            Some(tree) => search.location(&tree, &folder, None),
            None => {
                let tree = search.tree_below(&folder).unwrap_or(folder);
                search.location(&tree, search.folder_for(&tree), None)
            }
        };
    }
    let known_tree = match environment.get("srctree") {
        Some(path) if !path.is_empty() => Some(here.join(path)),
        _ => search.tree_of_output(here)?,
    };
    match (known_tree, model) {
        (Some(tree), top) => search.location(&tree, here, top),
        (None, Some(top)) => search.around_top_file(top),
        (None, None) => {
            let below = search.tree_below(here);
            let tree = below.as_deref().or(search.enclosing_tree()).unwrap_or(here);
            search.location(tree, tree, None)
        }
    }
}

impl Search<'_> {
    fn is_tree(&self, folder: &Path) -> bool {
        self.profiles.iter().any(|profile| profile.is_tree(folder))
    }

    /// The tree, if the folder is the top of a repository that keeps it in a subfolder.
    fn tree_below(&self, folder: &Path) -> Option<PathBuf> {
        self.profiles.iter().find_map(|profile| {
            let tree = folder.join(profile.subfolder.as_ref()?);
            (profile.is_tree(&tree) && !folder.join(&profile.top).exists()).then_some(tree)
        })
    }

    /// Inside a kernel tree nearly every folder has a Kconfig, but none of those is the top.
    fn enclosing_tree(&self) -> Option<&Path> {
        if self.here.join(".config").exists() {
            return None;
        }
        self.here.ancestors().find(|folder| self.is_tree(folder))
    }

    fn around_top_file(&self, top: &Path) -> Result<Location> {
        let path = self.here.join(top);
        let tree = path.parent().unwrap_or(self.here);
        // mconf takes the current folder for the tree. That gives way where the file's own folder
        // is evidently meant.
        let is_own_tree = || {
            !self.is_tree(self.here)
                && (!top
                    .components()
                    .all(|it| matches!(it, Component::Normal(_) | Component::CurDir))
                    || (tree.join(".config").exists() && !self.here.join(".config").exists())
                    || usual::sources_beside_itself(&path, self.here))
        };
        if top.is_relative() && !self.is_tree(tree) && (self.in_place || !is_own_tree()) {
            return self.location(self.here, self.here, Some(top));
        }
        let folder = self.folder_for(tree);
        // The bare name would be found in the working folder first, if that has such a file.
        let bare = top.file_name().map(Path::new);
        let bare = bare.filter(|name| folder == tree || !folder.join(name).exists());
        self.location(tree, folder, bare.or(Some(top)))
    }

    /// The working folder for a tree that the user named: that tree, or the current folder.
    fn folder_for<'a>(&'a self, tree: &'a Path) -> &'a Path {
        let is_configured_here = self.in_place || self.here.join(".config").exists();
        if !is_configured_here && (self.is_tree(tree) || tree.join(".config").exists()) {
            tree
        } else {
            self.here
        }
    }

    /// The tree that an output folder's Makefile or its `source` link leads to.
    fn tree_of_output(&self, folder: &Path) -> Result<Option<PathBuf>> {
        let makefile = source::read(&folder.join("Makefile")).unwrap_or_default();
        for profile in self.profiles {
            if profile.is_tree(folder) {
                continue;
            }
            let named = match &profile.tree_of_output {
                Some(capture) => captured(&makefile, capture)?,
                None => None,
            };
            for path in named.as_deref().into_iter().chain(["source"]) {
                if let Ok(tree) = folder.join(path).canonicalize()
                    && profile.is_tree(&tree)
                {
                    return Ok(Some(tree));
                }
            }
        }
        Ok(None)
    }

    fn location(&self, tree: &Path, folder: &Path, top: Option<&Path>) -> Result<Location> {
        Ok(Location {
            tree: tree.into(),
            folder: folder.into(),
            top: match top {
                Some(top) => top.to_string_lossy().into(),
                None => self.usual_top(tree)?,
            },
        })
    }

    fn usual_top(&self, tree: &Path) -> Result<String> {
        let recognized = self.profiles.iter().find(|profile| profile.is_tree(tree));
        let mut usual_tops = usual::TOP_FILES.into_iter();
        let found = recognized.map(|profile| profile.top.as_str());
        let found = found.or_else(|| usual_tops.find(|top| tree.join(top).is_file()));
        found.map(String::from).ok_or_else(|| {
            let error = Diagnostic::error(format!(
                "there is no Kconfig, Config.in, ecos.db, TVL, UVL or FORMULA file in {}",
                tree.display()
            ));
            error
                .note(
                    "run yconfig in a source tree or a build folder, name a model with --model, \
                 or try --demo",
                )
                .note("where `make menuconfig` works, `yconfig make` does too")
        })
    }
}
