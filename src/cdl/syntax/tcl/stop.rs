//! The ways in which a script ends early: Tcl's return codes.

use crate::source::{Diagnostic, Location, Place, Sources};

pub type Outcome<T = String> = Result<T, Stop>;

pub enum Stop {
    /// An error without a location gets that of the innermost command that it passes through.
    Error(String, Option<Location>),
    /// A limit was reached. `catch` does not catch this.
    Limit(String, Location),
    Return(String),
    Break,
    Continue,
}

pub fn error<T>(message: impl Into<String>) -> Outcome<T> {
    Err(Stop::Error(message.into(), None))
}

pub fn usage<T>(form: &str) -> Outcome<T> {
    error(format!("the wrong number of words: it should be `{form}`"))
}

impl From<&str> for Stop {
    fn from(message: &str) -> Stop {
        Stop::Error(message.into(), None)
    }
}

impl Stop {
    /// Gives an error this location, unless it has one.
    pub fn at(self, location: Location) -> Stop {
        match self {
            Stop::Error(message, None) => Stop::Error(message, Some(location)),
            other => other,
        }
    }

    pub fn located(self, sources: &Sources, fallback: Place) -> Diagnostic {
        match self {
            Stop::Error(message, Some(location)) | Stop::Limit(message, location) => {
                sources.error_at(location, message)
            }
            Stop::Error(message, None) => sources.error(fallback, message),
            _ => sources.error(fallback, "break or continue stands outside a loop"),
        }
    }
}
