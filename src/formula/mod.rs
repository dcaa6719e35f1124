//! FORMULA, as in Nicolescu and Mosterman's "Model-Based Design for Embedded Systems" (2009).
//!
//! A domain is a non-recursive Datalog program over terms, with stratified negation. A model is a
//! set of facts. It opens as a configuration in which each fact is a switch. A domain can also be a
//! policy, which a configuration in any other language is checked against.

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

/// The domain of the named model, or of the first, with no fact loaded yet; and its warnings.
pub fn open(file: File, model_name: Option<&str>) -> Result<(Config, Vec<Diagnostic>)> {
    let document = syntax::parse(file)?;
    for domain in &document.domains {
        Domain::compile(&document, domain, &[])?;
    }
    let models = &document.models;
    let model = models
        .iter()
        .find(|model| model_name.is_none_or(|name| model.name == name));
    let (domain, mut warnings) = Domain::compile(&document, document.domain_of(model)?, &[])?;
    match (model_name, &models[..]) {
        (Some(name), [_, ..]) if model.is_none() => {
            return Err(unknown_name(
                "model",
                name,
                models.iter().map(|model| &*model.name),
            ));
        }
        (None, [first, second, ..]) => {
            let note = format!(
                "this file has {} models, and {} is taken; MODEL={} takes another",
                models.len(),
                first.name,
                second.name
            );
            let note = Diagnostic::new(Severity::Note, note);
            warnings.push(document.sources.locate_at(note, first.location));
        }
        _ => {}
    }
    Ok((Config::new(Arc::new(domain), model_name), warnings))
}

pub fn model_names(file: File) -> Result<Vec<String>> {
    Ok(syntax::parse(file)?
        .models
        .into_iter()
        .map(|model| model.name)
        .collect())
}

#[cfg(test)]
mod tests;
