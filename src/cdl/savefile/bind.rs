//! Between a setup's statements, which go by name, and the overrides of a model's entities.

use super::setup::{Action, Scope, Setup, Statement};
use crate::cdl::eval::{Overrides, Setting, Source, State};
use crate::cdl::model::{Model, option_of};
use crate::cdl::repository::Preset;
use crate::cdl::syntax::entity::{Entity, Flavor, Id};
use crate::model::{Contents, Goal, SavedLine};
use crate::source::Severity;

struct Binder<'a> {
    model: &'a Model,
    overrides: Vec<Overrides>,
    contents: Contents,
    /// What no entity can hold.
    kept: Vec<Statement>,
}

/// Moves the setup's values into overrides, one for each entity of the model. The setup keeps the
/// statements about options that are not loaded, and those of other tools.
pub fn bind(model: &Model, setup: &mut Setup) -> (Vec<Overrides>, Contents) {
    let mut binder = Binder {
        model,
        overrides: vec![Overrides::default(); model.links.len()],
        contents: Contents {
            diagnostics: std::mem::take(&mut setup.warnings),
            parts: setup
                .packages
                .iter()
                .map(|entry| entry.name.clone())
                .collect(),
            ..Contents::default()
        },
        kept: Vec::new(),
    };
    for statement in std::mem::take(&mut setup.statements) {
        let is_in_reach = |id: &Id| match statement.action {
            Action::Preset(_, packages) => model.entity(*id).package < packages,
            _ => true,
        };
        match model.find(&statement.option).filter(is_in_reach) {
            Some(id) => binder.take(id, statement),
            None => binder.park(statement),
        }
    }
    setup.statements = binder.kept;
    (binder.overrides, binder.contents)
}

/// The reverse of `bind`.
pub fn with_values(mut setup: Setup, state: &State) -> Setup {
    let model = &state.model;
    for (id, entity) in model.definitions.entities.iter().enumerate() {
        for action in actions(state, id) {
            setup.statements.push(Statement {
                option: entity.name.to_string(),
                action,
                scope: Scope::Package(model.package_name(model.package_of(id)).into()),
                line: None,
            });
        }
    }
    setup
}

/// The lines that give an entity its overrides, the strongest first.
pub fn actions(state: &State, id: Id) -> Vec<Action> {
    let (overrides, mut actions) = (&state.slots[id].overrides, Vec::new());
    for source in Source::ALL.into_iter().rev() {
        if let Some(setting) = overrides.get(source) {
            actions.push(Action::value(
                source,
                state.model.entity(id).flavor,
                setting,
            ));
        }
    }
    if overrides.source != overrides.strongest() {
        actions.push(Action::ValueSource(overrides.source));
    }
    actions
}

impl Binder<'_> {
    fn report(&mut self, statement: &Statement, severity: Severity, message: String) {
        let diagnostic = statement.diagnostic(severity, message);
        self.contents.diagnostics.push(diagnostic);
    }

    fn park(&mut self, mut statement: Statement) {
        let is_worth_keeping = matches!(
            statement.action,
            Action::Value(Source::User | Source::Wizard, _) | Action::Extension(_)
        );
        if statement.scope == Scope::Any {
            let name = &statement.option;
            let fate = if is_worth_keeping {
                "is kept for when it is"
            } else {
                "is ignored"
            };
            let message = format!("{name} is not loaded, so its value {fate}");
            self.report(&statement, Severity::Warning, message);
            self.contents
                .refused
                .push((name.clone(), statement.line_number()));
        }
        if is_worth_keeping {
            statement.scope = Scope::Parked;
            self.kept.push(statement);
        }
    }

    fn take(&mut self, id: Id, statement: Statement) {
        if matches!(statement.action, Action::Extension(_)) {
            return self.kept.push(statement);
        }
        if !self.is_in_scope(id, &statement) {
            return;
        }
        let entity = self.model.entity(id);
        match apply(entity, self.overrides[id].clone(), &statement.action) {
            Ok(overrides) => self.overrides[id] = overrides,
            Err(fault) => {
                // What comes from no file, the user cannot mend.
                let severity = match statement.line {
                    Some(_) => Severity::Error,
                    None => Severity::Warning,
                };
                self.report(&statement, severity, format!("{} {fault}", entity.name));
            }
        }
        if statement.action.is_user_value()
            && let Some(setting) = self.overrides[id].get(Source::User)
        {
            self.contents.requests.push(SavedLine {
                goal: Goal::new(option_of(id), setting.to_value(entity.flavor)),
                line: statement.line_number(),
            });
        }
    }

    /// Whether the statement is about this entity. Says so where that may surprise.
    fn is_in_scope(&mut self, id: Id, statement: &Statement) -> bool {
        let name = &statement.option;
        match &statement.scope {
            // ecosconfig has added the package, and reads the file without the parked value. Both
            // tools must see the same.
            Scope::Parked => {
                let message =
                    format!("{name} is loaded already, so the value kept for it is dropped");
                self.report(statement, Severity::Note, message);
                false
            }
            Scope::Package(package)
                if package != self.model.package_name(self.model.package_of(id)) =>
            {
                if statement.action.is_user_value() {
                    let message = format!("your value for {name} goes with {package}");
                    self.report(statement, Severity::Warning, message);
                }
                false
            }
            Scope::Unparked => {
                let message = format!("{name} has its earlier value again");
                self.report(statement, Severity::Note, message);
                true
            }
            Scope::Any | Scope::Package(_) => true,
        }
    }
}

/// The error is the rest of a sentence about the entity.
fn apply(entity: &Entity, mut overrides: Overrides, action: &Action) -> Result<Overrides, String> {
    let flavor = entity.flavor;
    match action {
        Action::ValueSource(Some(source)) if overrides.get(*source).is_none() => {
            Err("has no value from that source".into())
        }
        Action::ValueSource(source) => {
            overrides.source = *source;
            Ok(overrides)
        }
        Action::Extension(_) => Ok(overrides),
        _ if !entity.is_settable() => Err("cannot be given a value: the model decides it".into()),
        Action::Value(source, words) => Ok(overrides.with(*source, parse_setting(flavor, words)?)),
        Action::Preset(preset, _) => {
            let earlier = overrides.get(Source::User).cloned();
            let mut setting = earlier.unwrap_or(Setting::blank(flavor));
            match preset {
                Preset::Enabled(is_on) if flavor.has_switch() => setting.is_enabled = *is_on,
                Preset::Data(text) if flavor.has_data() => setting.data = text.as_str().into(),
                _ => return Err("has the wrong flavor for what the target gives it".into()),
            }
            Ok(overrides.with(Source::User, setting))
        }
    }
}

fn parse_setting(flavor: Flavor, words: &[String]) -> Result<Setting, String> {
    let parse_switch = |word: &str| match word {
        "1" | "true" | "True" | "TRUE" => Ok(true),
        "0" | "false" | "False" | "FALSE" => Ok(false),
        _ => Err(format!("is switched by 0 or 1, and not by `{word}`")),
    };
    let mut setting = Setting::blank(flavor);
    match (flavor, words) {
        (Flavor::Bool, [switch]) => setting.is_enabled = parse_switch(switch)?,
        (Flavor::Data, [data]) => setting.data = data.as_str().into(),
        (Flavor::BoolData, [switch, data]) => {
            setting.is_enabled = parse_switch(switch)?;
            setting.data = data.as_str().into();
        }
        (Flavor::BoolData, _) => {
            return Err("is booldata, so it takes 0 or 1 and then its data".into());
        }
        _ => return Err("takes one word; a value with blanks needs quotes".into()),
    }
    Ok(setting)
}
