//! Finds a package's sources and headers, by the rules of the Component Writer's Guide.

use crate::cdl::repository::Store;
use crate::cdl::syntax::package::Package;

const HEADER_ENDINGS: [&str; 4] = [".h", ".hxx", ".inl", ".inc"];

/// Every path that this returns is relative to the package's folder.
pub struct PackageFiles<'a> {
    pub store: &'a Store,
    pub package: &'a Package,
}

impl PackageFiles<'_> {
    fn path(&self, name: &str) -> String {
        format!("{}/{name}", self.package.release.path)
    }

    /// A file is in the usual folder, unless it is only at the top or there is no such folder.
    pub fn locate(&self, file: &str, usual_folder: &str) -> String {
        let inside = format!("{usual_folder}/{file}");
        let exists = |name: &str| self.store.is_file(&self.path(name));
        if exists(&inside) || (!exists(file) && self.store.is_folder(&self.path(usual_folder))) {
            inside
        } else {
            file.into()
        }
    }

    /// Those that `include_files` names; or else all of `include/`; or else every header.
    pub fn exported_headers(&self) -> Vec<String> {
        if let Some(files) = &self.package.include_files {
            return files
                .iter()
                .map(|file| self.locate(file, "include"))
                .collect();
        }
        let include = self.path("include");
        if self.store.is_folder(&include) {
            let mut files = self.store.files_below(&include);
            files.retain(|file| !file.starts_with("pkgconf/") && !file.ends_with('~'));
            return files.iter().map(|file| format!("include/{file}")).collect();
        }
        let mut files = self.store.files_below(&self.package.release.path);
        files.retain(|file| HEADER_ENDINGS.iter().any(|ending| file.ends_with(ending)));
        files
    }
}
