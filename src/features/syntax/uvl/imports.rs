//! Reads a UVL file with all that it imports. Each file is read once, and a cycle is an error.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::ast::{Feature, Import};
use super::grammar::{LEXICON, feature_model};
use crate::features::syntax::term::Term;
use crate::source::{self, Cursor, Diagnostic, File, Place, Result, Sources};

const MAX_IMPORT_DEPTH: usize = 50;

pub struct Module {
    /// By the name that the file gives them.
    pub imports: Vec<(String, Rc<Module>)>,
    pub root: Feature,
    pub constraints: Vec<Term>,
}

struct Reader<'a> {
    sources: &'a mut Sources,
    /// `None` while the file is still being read.
    modules: FxHashMap<PathBuf, Option<Rc<Module>>>,
}

pub fn read(sources: &mut Sources, file: File) -> Result<Rc<Module>> {
    Reader {
        sources,
        modules: FxHashMap::default(),
    }
    .module(file)
}

impl Reader<'_> {
    fn module(&mut self, file: File) -> Result<Rc<Module>> {
        let path = file.path.clone();
        self.modules.insert(path.clone(), None);
        let file = self.sources.add(file);
        let tokens = LEXICON.tokens(self.sources, file)?;
        let document = Cursor::new(self.sources, &tokens).parse(feature_model)?;
        let root = document.root.ok_or_else(|| {
            self.sources
                .error(Place { file, line: 1 }, "this model has no features")
        })?;
        let mut imports: Vec<(String, Rc<Module>)> = Vec::new();
        for import in document.imports {
            if imports.iter().any(|(alias, _)| *alias == import.alias) {
                return Err(self.sources.error_at(
                    import.location,
                    format!("two models are imported as {}", import.alias),
                ));
            }
            let module = self.import(&import)?;
            imports.push((import.alias, module));
        }
        let module = Rc::new(Module {
            imports,
            root,
            constraints: document.constraints,
        });
        self.modules.insert(path, Some(module.clone()));
        Ok(module)
    }

    /// `a.b` is the file `a/b.uvl`, relative to the file that imports it.
    fn import(&mut self, import: &Import) -> Result<Rc<Module>> {
        let location = import.location;
        let importer = self.sources.file(location.place.file);
        let relative = import.path.join("/") + ".uvl";
        let name = Path::new(&importer.name).with_file_name("").join(&relative);
        let path = importer.path.with_file_name("").join(&relative);
        if let Some(known) = self.modules.get(&path) {
            let fault = format!("{} imports itself", name.display());
            return known
                .clone()
                .ok_or_else(|| self.sources.error_at(location, fault));
        }
        if self.sources.inclusions(location.place.file).count() >= MAX_IMPORT_DEPTH {
            let fault = format!("imports are nested past the limit of {MAX_IMPORT_DEPTH} levels");
            return Err(self.sources.error_at(location, fault));
        }
        let text = source::read(&path).map_err(|cause| {
            self.sources
                .locate_at(Diagnostic::io("read", &name, &cause), location)
        })?;
        self.module(File::new(name.to_string_lossy(), path, text).included_at(location.place))
    }
}
