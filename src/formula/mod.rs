//! FORMULA, as in Nicolescu and Mosterman's "Model-Based Design for Embedded Systems" (2009): domains of
//! non-recursive rules over terms, and models that are sets of facts.
//!
//! A model opens as a configuration whose facts are switches. A domain can also be a policy, which
//! any other configuration is held against.

mod encode;
mod engine;
mod eval;
mod explain;
mod model;
mod policy;
mod savefile;
mod syntax;
mod term;

use std::sync::Arc;

use crate::model::unknown_name;
use crate::source::{Diagnostic, File, Result, Severity};
pub use eval::config::Config;
use model::domain::Domain;
pub use policy::{Judgement, Violation, judge};
use syntax::Parsed;

/// The domain of the named model, or of the first, with no fact loaded yet; and its warnings.
pub fn open(file: File, model_name: Option<&str>) -> Result<(Config, Vec<Diagnostic>)> {
    let parsed = Parsed::new(file)?;
    parsed
        .domains
        .iter()
        .try_for_each(|domain| Domain::new(&parsed, domain, &[]).map(drop))?;
    let is_meant = |model: &&syntax::Model| model_name.is_none_or(|name| model.name == name);
    let (domain, mut warnings) = Domain::new(
        &parsed,
        parsed.domain_of(parsed.models.iter().find(is_meant))?,
        &[],
    )?;
    if let Some(name) = model_name.filter(|_| {
        !parsed.models.is_empty() && !parsed.models.iter().any(|model| is_meant(&model))
    }) {
        return Err(unknown_name(
            "model",
            name,
            parsed.models.iter().map(|model| &*model.name),
        ));
    }
    if let ([first, second, ..], None) = (&parsed.models[..], model_name) {
        let note = format!(
            "this file has {} models, and {} is taken; MODEL={} takes another",
            parsed.models.len(),
            first.name,
            second.name
        );
        warnings.push(
            parsed
                .sources
                .locate(Diagnostic::new(Severity::Note, note), first.place),
        );
    }
    Ok((Config::new(Arc::new(domain), model_name), warnings))
}

pub fn model_names(file: File) -> Result<Vec<String>> {
    Ok(Parsed::new(file)?
        .models
        .into_iter()
        .map(|model| model.name)
        .collect())
}

#[cfg(test)]
mod tests;
