//! One eCos configuration: a setup put on a model, with the steps that have changed it.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::cdl::build::build_tree;
use crate::cdl::eval::{Conflict, Lookahead, State};
use crate::cdl::model::{Model, option_of};
use crate::cdl::repository::Repository;
use crate::cdl::savefile::{self, Setup};
use crate::model::{Change, Contents, Format, OptionId};
use crate::source::Result;

pub struct Config {
    pub(in crate::cdl) state: State,
    /// All of the setup but the values, which are in the state.
    pub(super) setup: Arc<Setup>,
    /// Where each step begins in the state's log.
    pub(super) steps: Vec<usize>,
    pub(super) conflicts_before_step: Vec<Conflict>,
    pub(super) lookahead: Lookahead,
    pub(super) savefile: Option<Arc<Savefile>>,
}

/// The file that a configuration was read from. While the configuration means the same, saving
/// leaves the file as it is, and loading it again needs no parsing.
pub(super) struct Savefile {
    pub name: String,
    pub text: String,
    /// The minimal savefile, which has the meaning and nothing else.
    pub meaning: String,
    pub contents: Contents,
}

impl Config {
    /// Loads the setup's packages, and gives their entities its values.
    pub fn new(repository: Arc<Repository>, mut setup: Setup) -> Result<(Config, Contents)> {
        let definitions = setup.load_packages(&repository)?;
        for (entry, package) in setup.packages.iter_mut().zip(&definitions.packages) {
            entry.version = package.release.version.clone();
        }
        let model = Model::new(repository, definitions, &setup.target, &setup.template);
        Ok(Config::on_model(Arc::new(model), setup))
    }

    /// From the text of a savefile.
    pub fn open(
        repository: Arc<Repository>,
        name: &str,
        text: String,
    ) -> Result<(Config, Contents)> {
        let setup = Setup::read(&repository, name, &text)?;
        let (mut config, contents) = Config::new(repository, setup)?;
        config.remember_savefile(name, text, &contents);
        Ok((config, contents))
    }

    /// The values of a setup on a model, which need not have the same packages.
    pub(super) fn on_model(model: Arc<Model>, mut setup: Setup) -> (Config, Contents) {
        let (overrides, contents) = savefile::bind(&model, &mut setup);
        let config = Config {
            state: State::new(model, overrides),
            setup: Arc::new(setup),
            steps: Vec::new(),
            conflicts_before_step: Vec::new(),
            lookahead: Lookahead::default(),
            savefile: None,
        };
        (config, contents)
    }

    /// Without the steps.
    pub fn copy(&self) -> Config {
        Config {
            state: self.state.fork(),
            setup: self.setup.clone(),
            steps: Vec::new(),
            conflicts_before_step: Vec::new(),
            lookahead: Lookahead::default(),
            savefile: self.savefile.clone(),
        }
    }

    pub(super) fn model(&self) -> &Model {
        &self.state.model
    }

    pub fn repository(&self) -> &Arc<Repository> {
        &self.model().repository
    }

    /// With the values, so that it can be edited and made into another configuration.
    pub fn to_setup(&self) -> Setup {
        savefile::with_values(Setup::clone(&self.setup), &self.state)
    }

    /// Makes a change that `undo` takes back as one.
    pub(super) fn step(&mut self, change: impl FnOnce(&mut State)) -> Vec<Change> {
        let mark = self.state.events.len();
        self.steps.push(mark);
        self.conflicts_before_step = self.state.conflicts.iter().copied().collect();
        self.lookahead = Lookahead::default();
        change(&mut self.state);
        self.state.changes_since(mark)
    }

    pub(super) fn write(&self, format: Format) -> String {
        savefile::write(&self.setup, &self.state, format)
    }

    /// What saving would write.
    pub fn savefile_text(&self) -> Cow<'_, str> {
        // A file that drew warnings is written afresh, so that they do not come again.
        match self.unchanged_savefile(|it| it.contents.diagnostics.is_empty()) {
            Some(known) => Cow::Borrowed(&known.text),
            None => Cow::Owned(self.write(Format::Full)),
        }
    }

    pub(super) fn remember_savefile(&mut self, name: &str, text: String, contents: &Contents) {
        self.savefile = Some(Arc::new(Savefile {
            name: name.into(),
            text,
            meaning: self.write(Format::Minimal),
            contents: contents.clone(),
        }));
    }

    /// The file that was read, if it is the one meant and still says what the configuration is.
    /// Finding out the latter means writing the configuration, so `is_meant` is asked first.
    pub(super) fn unchanged_savefile(
        &self,
        is_meant: impl Fn(&Savefile) -> bool,
    ) -> Option<&Savefile> {
        let savefile = self.savefile.as_deref().filter(|it| is_meant(it))?;
        (savefile.meaning == self.write(Format::Minimal)).then_some(savefile)
    }

    /// Every conflict, as the option and what is wrong with it.
    pub fn complaints(&self) -> Vec<(OptionId, String)> {
        let complaint = |each: &Conflict| (option_of(each.id), self.state.complaint(*each));
        self.state.conflicts.iter().map(complaint).collect()
    }

    /// The headers and makefiles for a build in `folder`, which is absolute. `prefix` is the
    /// install tree.
    pub fn build_tree(
        &self,
        folder: &Path,
        prefix: Option<&Path>,
    ) -> Result<Vec<(PathBuf, String)>> {
        build_tree(&self.state, folder, prefix)
    }
}
