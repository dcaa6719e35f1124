//! The values that override an entity's default, and which of them is in force.
//!
//! As in a savefile, an entity can have a user value, a wizard value and an inferred value at once.

use crate::cdl::syntax::datum::Datum;
use crate::cdl::syntax::entity::Flavor;
use crate::model::Value;

/// The two parts of a value. Which of them matter depends on the flavor.
#[derive(Clone, Debug, PartialEq)]
pub struct Setting {
    pub is_enabled: bool,
    pub data: Datum,
}

/// A savefile's `value_source`, the weakest first. All are stronger than the default.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Source {
    Inferred,
    Wizard,
    User,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Overrides {
    settings: [Option<Setting>; 3],
    /// `None` for the default. A savefile or inference can put a weaker source in force.
    pub source: Option<Source>,
}

impl Setting {
    /// What an entity has before anything gives it a value.
    pub fn blank(flavor: Flavor) -> Setting {
        Setting {
            is_enabled: !flavor.has_switch(),
            data: (flavor == Flavor::None).into(),
        }
    }

    pub fn enabled(data: Datum) -> Setting {
        Setting {
            is_enabled: true,
            data,
        }
    }

    /// One value stands for both parts, as the result of a `default_value` does.
    pub fn from_datum(flavor: Flavor, datum: Datum) -> Setting {
        match flavor {
            Flavor::Bool => Setting {
                is_enabled: datum.is_true(),
                data: Datum::ZERO,
            },
            Flavor::Data => Setting::enabled(datum),
            Flavor::BoolData if datum.is_true() => Setting::enabled(datum),
            _ => Setting::blank(flavor),
        }
    }

    pub fn to_value(&self, flavor: Flavor) -> Value {
        match &self.data {
            _ if !self.is_enabled => Value::N,
            _ if !flavor.has_data() => Value::Y,
            Datum::Text(text) => Value::Text(text.clone()),
            number => Value::text(&number.text()),
        }
    }

    /// Switching keeps the data, so that it is there when the option is switched back.
    pub fn changed_to(&self, flavor: Flavor, value: &Value) -> Setting {
        match value {
            Value::Text(text) => Setting::enabled(Datum::Text(text.clone())),
            _ => Setting {
                is_enabled: value.tri().is_on() || !flavor.has_switch(),
                data: self.data.clone(),
            },
        }
    }
}

impl Source {
    pub const ALL: [Source; 3] = [Source::Inferred, Source::Wizard, Source::User];

    pub fn name(self) -> &'static str {
        ["inferred", "wizard", "user"][self as usize]
    }
}

impl Overrides {
    pub fn get(&self, source: Source) -> Option<&Setting> {
        self.settings[source as usize].as_ref()
    }

    pub fn in_force(&self) -> Option<&Setting> {
        self.get(self.source?)
    }

    pub fn strongest(&self) -> Option<Source> {
        Source::ALL
            .into_iter()
            .rfind(|source| self.get(*source).is_some())
    }

    /// A wizard's value counts as the user's.
    pub fn is_users(&self) -> bool {
        self.source > Some(Source::Inferred)
    }

    /// The setting comes into force unless a stronger source is.
    pub fn with(mut self, source: Source, setting: Setting) -> Overrides {
        self.settings[source as usize] = Some(setting);
        self.source = self.source.max(Some(source));
        self
    }

    /// Even if the user has a value, which is kept.
    pub fn with_inference_in_force(self, setting: Setting) -> Overrides {
        Overrides {
            source: Some(Source::Inferred),
            ..self.with(Source::Inferred, setting)
        }
    }

    pub fn without_users(mut self) -> Overrides {
        self.settings[Source::Wizard as usize..].fill(None);
        self.source = self.strongest();
        self
    }
}
