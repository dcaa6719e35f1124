//! Loading and saving, on the model that a configuration already has.

use std::sync::Arc;

use super::config::Config;
use crate::cdl::eval::{Lookahead, Overrides, Source, State};
use crate::cdl::model::id_of;
use crate::cdl::savefile::Setup;
use crate::model::{Contents, Edit, FileKind, Format, OptionId, SavedLine, Storage};

impl Config {
    /// The file's values with this configuration's packages, whichever packages the file names.
    fn with_values_of(&self, name: &str, text: &str) -> (Config, Contents) {
        if let Some(known) = self.unchanged_savefile(|it| (&*it.name, &*it.text) == (name, text)) {
            return (self.copy(), known.contents.clone());
        }
        let setup = match Setup::read(self.repository(), name, text) {
            Ok(setup) => setup,
            Err(error) => return (self.copy(), error.into()),
        };
        let (mut config, contents) = Config::on_model(self.state.model.clone(), setup);
        let (named, loaded) = (
            &mut Arc::make_mut(&mut config.setup).packages,
            &self.setup.packages,
        );
        if !contents
            .parts
            .iter()
            .eq(loaded.iter().map(|entry| &entry.name))
        {
            named.clone_from(loaded);
            return (config, contents);
        }
        for (named, loaded) in named.iter_mut().zip(loaded) {
            named.version.clone_from(&loaded.version);
        }
        config.remember_savefile(name, text.into(), &contents);
        (config, contents)
    }
}

impl Storage for Config {
    fn read(&self, file: &str, text: &str) -> Contents {
        self.with_values_of(file, text).1
    }

    fn load(&mut self, requests: &[SavedLine]) {
        let blank = vec![Overrides::default(); self.state.slots.len()];
        self.state = State::new(self.state.model.clone(), blank);
        let edits: Vec<Edit> = requests.iter().map(|each| Edit::from(&each.goal)).collect();
        self.state.edit(&edits);
        self.steps.clear();
        self.conflicts_before_step.clear();
        self.lookahead = Lookahead::default();
    }

    fn load_file(&mut self, file: &str, text: &str) -> Contents {
        let (config, contents) = self.with_values_of(file, text);
        if contents.failure().is_none() {
            *self = config;
        }
        contents
    }

    fn is_saved(&self, option: OptionId) -> bool {
        let overrides = &self.state.slots[id_of(option)].overrides;
        overrides.get(Source::User).is_some()
    }

    fn file_kind(&self) -> FileKind {
        FileKind::Inputs
    }

    fn render(&self, format: Format) -> String {
        match format {
            Format::Full => self.savefile_text().into_owned(),
            _ => self.write(format),
        }
    }
}
