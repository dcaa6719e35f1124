//! A file with all that it imports. Each is read once, however often it is imported.

use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::grammar::{self, Feature, Import, LEXICON};
use crate::features::syntax::expression::Term;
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
        let document = grammar::document(&mut Cursor::new(
            self.sources,
            LEXICON.tokens(self.sources, file)?,
        ))?;
        let root = document.root.ok_or_else(|| {
            self.sources
                .error(Place { file, line: 1 }, "this model has no features")
        })?;
        let mut imports: Vec<(String, Rc<Module>)> = Vec::new();
        for import in document.imports {
            if imports.iter().any(|(alias, _)| *alias == import.alias) {
                return Err(self.sources.error(
                    import.place,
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

    fn import(&mut self, Import { path, place, .. }: &Import) -> Result<Rc<Module>> {
        let (importer, relative) = (self.sources.file(place.file), path.join("/") + ".uvl");
        let [name, path] = [Path::new(&importer.name), &importer.path]
            .map(|file| file.with_file_name("").join(&relative));
        match self.modules.get(&path) {
            Some(Some(module)) => Ok(module.clone()),
            Some(None) => Err(self
                .sources
                .error(*place, format!("{} imports itself", name.display()))),
            None if self.sources.inclusions(place.file).count() >= MAX_IMPORT_DEPTH => {
                Err(self.sources.error(
                    *place,
                    format!("imports are nested past the limit of {MAX_IMPORT_DEPTH} levels"),
                ))
            }
            None => {
                let text = source::read(&path).map_err(|cause| {
                    self.sources
                        .locate(Diagnostic::io("read", &name, &cause), *place)
                })?;
                self.module(File {
                    name: name.display().to_string(),
                    path,
                    text: Arc::new(text),
                    included_at: Some(*place),
                })
            }
        }
    }
}
