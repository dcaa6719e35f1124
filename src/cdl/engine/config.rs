//! One eCos configuration: a setup made real on a model, and turned back into a setup.

use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::cdl::Repository;
use crate::cdl::eval::overrides::{Given, Setting, Source};
use crate::cdl::eval::state::{Conflict, State};
use crate::cdl::model::loaded::Model;
use crate::cdl::repository::database::Preset;
use crate::cdl::savefile::setup::{Action, Setup, Standing, Statement};
use crate::cdl::syntax::entity::{Entity, Flavor, Id};
use crate::cdl::syntax::script::Definitions;
use crate::model::{Contents, Format, Goal, Request};
use crate::source::{Diagnostic, Result, Severity};

pub struct Config {
    pub(in crate::cdl) state: State,
    /// All of the setup but the values that the state has.
    pub(in crate::cdl) frame: Arc<Setup>,
    /// How many events there were before each step.
    pub(in crate::cdl) steps: Vec<usize>,
    pub(in crate::cdl) conflicts_before_step: Vec<Conflict>,
    /// The file that was read, and what it says in short. While that holds, the file is left as it is.
    pub(in crate::cdl) as_read: Option<Arc<(String, String)>>,
    pub(in crate::cdl) trials: RefCell<Trials>,
}

/// What setting a value would break. It is found on a copy, which is dropped at any change.
#[derive(Default)]
pub(in crate::cdl) struct Trials {
    pub copy: Option<State>,
    pub outcomes: FxHashMap<Goal, Vec<Conflict>>,
}

impl Config {
    pub fn new(repository: Arc<Repository>, mut setup: Setup) -> Result<(Config, Contents)> {
        let mut definitions = Definitions::default();
        setup
            .packages
            .iter()
            .try_for_each(|chosen| chosen.load_into(&mut definitions, &repository))?;
        for (chosen, package) in setup.packages.iter_mut().zip(&definitions.packages) {
            chosen.version = package.release.version.clone();
        }
        let title = ["eCos", &setup.target, &setup.template]
            .join(" ")
            .trim()
            .to_owned();
        Ok(Config::on(
            Arc::new(Model::new(repository, definitions, title)),
            setup,
        ))
    }

    /// The values of a setup on a model, which need not have the same packages.
    pub(in crate::cdl) fn on(model: Arc<Model>, mut setup: Setup) -> (Config, Contents) {
        let mut givens = vec![Given::default(); model.links.len()];
        let mut contents = Contents {
            diagnostics: std::mem::take(&mut setup.warnings),
            ..Contents::default()
        };
        contents.parts = setup
            .packages
            .iter()
            .map(|chosen| chosen.name.clone())
            .collect();
        setup
            .statements
            .retain_mut(|statement| take_in(&model, statement, &mut givens, &mut contents));
        let state = State::new(model, givens);
        (
            Config {
                state,
                frame: Arc::new(setup),
                steps: Vec::new(),
                conflicts_before_step: Vec::new(),
                as_read: None,
                trials: RefCell::default(),
            },
            contents,
        )
    }

    pub fn remember_file(&mut self, text: &str) {
        self.as_read = Some(Arc::new((text.into(), self.savefile(Format::Minimal))));
    }

    pub fn copy(&self) -> Config {
        let mut state = self.state.clone();
        state.events = Vec::new();
        Config {
            state,
            frame: self.frame.clone(),
            steps: Vec::new(),
            conflicts_before_step: Vec::new(),
            as_read: self.as_read.clone(),
            trials: RefCell::default(),
        }
    }

    pub(in crate::cdl) fn model(&self) -> &Model {
        &self.state.model
    }

    pub fn repository(&self) -> &Arc<Repository> {
        &self.model().repository
    }

    pub fn setup(&self) -> Setup {
        let (model, mut setup) = (self.model(), Setup::clone(&self.frame));
        for (id, entity) in model.definitions.entities.iter().enumerate() {
            setup
                .statements
                .extend(self.actions(id).into_iter().map(|action| {
                    let standing =
                        Standing::Within(model.package_name(model.package_of(id)).into());
                    Statement {
                        option: entity.name.to_string(),
                        action,
                        place: None,
                        standing,
                    }
                }));
        }
        setup
    }

    pub(in crate::cdl) fn actions(&self, id: Id) -> Vec<Action> {
        let given = &self.state.slots[id].given;
        let give = |source| Some(Action::Give(source, self.words(id, given.from(source)?)));
        let preference =
            (given.source != given.strongest()).then_some(Action::Prefer(given.source));
        Source::ALL
            .into_iter()
            .rev()
            .filter_map(give)
            .chain(preference)
            .collect()
    }

    /// A setting as a savefile has it.
    pub(in crate::cdl) fn words(&self, id: Id, setting: &Setting) -> Vec<String> {
        let flavor = self.model().entity(id).flavor;
        let switch = flavor
            .has_switch()
            .then(|| u8::from(setting.is_enabled).to_string());
        switch
            .into_iter()
            .chain(flavor.has_data().then(|| setting.data.text().into()))
            .collect()
    }
}

/// Returns whether the statement must be kept as it is, since the state cannot hold it.
fn take_in(
    model: &Model,
    statement: &mut Statement,
    givens: &mut [Given],
    contents: &mut Contents,
) -> bool {
    let Statement {
        option: name,
        action,
        place,
        standing,
    } = statement;
    let line = place.as_ref().map_or(0, |(_, line)| *line);
    let mut tell = |severity, message: String| {
        let diagnostic = Diagnostic::new(severity, message);
        contents
            .diagnostics
            .push(place.iter().fold(diagnostic, |diagnostic, (file, line)| {
                diagnostic.at(file, *line)
            }));
    };
    let reach = if let Action::Preset(_, packages) = action {
        *packages
    } else {
        usize::MAX
    };
    let Some(id) = model
        .find(name)
        .filter(|id| model.entity(*id).package < reach)
    else {
        let is_kept = matches!(
            action,
            Action::Give(Source::User | Source::Wizard, _) | Action::Foreign(_)
        );
        if std::mem::replace(standing, Standing::Aside) == Standing::Plain {
            let fate = if is_kept {
                "is kept for when it is"
            } else {
                "is ignored"
            };
            tell(
                Severity::Warning,
                format!("{name} is not loaded, so its value {fate}"),
            );
            contents.refused.push((name.clone(), line));
        }
        return is_kept;
    };
    match standing {
        _ if matches!(action, Action::Foreign(_)) => return true,
        // ecosconfig would read the file without the value, and both tools must see the same.
        Standing::Aside => {
            tell(
                Severity::Note,
                format!("{name} is loaded already, so the value kept for it is dropped"),
            );
            return false;
        }
        // Another package has an option of the same name.
        Standing::Within(package) if package != model.package_name(model.package_of(id)) => {
            if matches!(action, Action::Give(Source::User, _)) {
                tell(
                    Severity::Warning,
                    format!("your value for {name} goes with {package}"),
                );
            }
            return false;
        }
        Standing::Returning => tell(
            Severity::Note,
            format!("{name} has its earlier value again"),
        ),
        _ => {}
    }
    match applied(model.entity(id), givens[id].clone(), action) {
        Ok(given) => givens[id] = given,
        Err(fault) => tell(
            if place.is_some() {
                Severity::Error
            } else {
                Severity::Warning
            },
            format!("{name} {fault}"),
        ),
    }
    if let (Action::Give(Source::User, _), Some(setting)) = (action, givens[id].from(Source::User))
    {
        let goal = Goal::new(
            crate::cdl::model::loaded::option_of(id),
            setting.to_value(model.entity(id).flavor),
        );
        contents.requests.push(Request { goal, line });
    }
    false
}

fn applied(
    entity: &Entity,
    mut given: Given,
    action: &Action,
) -> std::result::Result<Given, String> {
    let switch = |word: &str| match word {
        "1" | "true" | "True" | "TRUE" => Ok(true),
        "0" | "false" | "False" | "FALSE" => Ok(false),
        _ => Err(format!("is switched by 0 or 1, and not by `{word}`")),
    };
    let blank = Setting::blank(entity.flavor);
    let (source, setting) = match action {
        Action::Prefer(source) if source.is_none_or(|source| given.from(source).is_some()) => {
            given.source = *source;
            return Ok(given);
        }
        Action::Prefer(_) | Action::Foreign(_) => {
            return Err("has no value from that source".into());
        }
        _ if !entity.is_settable() => {
            return Err("cannot be given a value: the model decides it".into());
        }
        Action::Preset(preset, _) => {
            match (preset, given.from(Source::User).cloned().unwrap_or(blank)) {
                (Preset::Enabled(on), earlier) if entity.flavor.has_switch() => (
                    Source::User,
                    Setting {
                        is_enabled: *on,
                        ..earlier
                    },
                ),
                (Preset::Data(text), earlier) if entity.flavor.has_data() => (
                    Source::User,
                    Setting {
                        data: (**text).into(),
                        ..earlier
                    },
                ),
                _ => return Err("has the wrong flavor for what the target gives it".into()),
            }
        }
        Action::Give(source, words) => match (entity.flavor, &words[..]) {
            (Flavor::Bool, [on]) => (
                *source,
                Setting {
                    is_enabled: switch(on)?,
                    ..blank
                },
            ),
            (Flavor::Data, [text]) => (
                *source,
                Setting {
                    data: (**text).into(),
                    ..blank
                },
            ),
            (Flavor::BoolData, [on, text]) => (
                *source,
                Setting {
                    is_enabled: switch(on)?,
                    data: (**text).into(),
                },
            ),
            (Flavor::BoolData, _) => {
                return Err("is booldata, so it takes 0 or 1 and then its data".into());
            }
            _ => return Err("takes one word; a value with blanks needs quotes".into()),
        },
    };
    Ok(given.with(source, setting))
}
