//! Checks a domain as it is written, and compiles its rules and queries.

use rustc_hash::FxHashMap;

use super::compile_body::BodyCompiler;
use super::domain::{BASIC_TYPES, Domain, Query};
use super::strata;
use crate::formula::syntax::{self, Composition, Constructor, Content, Document};
use crate::model::unknown_name;
use crate::source::{Diagnostic, Result};

impl Domain {
    /// The domain and its warnings. It may use the `built_in` constructors without declaring them.
    pub fn compile(
        document: &Document,
        written: &syntax::Domain,
        built_in: &[Constructor],
    ) -> Result<(Domain, Vec<Diagnostic>)> {
        let mut domain = Domain {
            name: written.name.clone(),
            place: written.place,
            sources: document.sources.clone(),
            ..Domain::default()
        };
        for constructor in &written.constructors {
            domain.declare(constructor)?;
        }
        for constructor in built_in {
            if !domain.by_name.contains_key(&constructor.name) {
                domain.declare(constructor)?;
            }
        }
        for constructor in &domain.constructors {
            domain.check_fields(constructor)?;
        }
        let mut warnings = Vec::new();
        let mut rules = Vec::new();
        for (head, body) in &written.rules {
            rules.push(BodyCompiler::new(&domain, body, &mut warnings).rule(head)?);
        }
        domain.rules = strata::in_order(rules, &domain.sources)?;
        domain.queries = domain.compile_queries(&written.queries, &mut warnings)?;
        domain.query_order = strata::query_order(&domain.queries, &domain.sources)?;
        Ok((domain, warnings))
    }

    fn declare(&mut self, constructor: &Constructor) -> Result<()> {
        let name = &constructor.name;
        if self.by_name.contains_key(name) || BASIC_TYPES.contains(&&**name) {
            let fault = format!("{name} is declared already");
            return Err(self.sources.error_at(constructor.location, fault));
        }
        self.by_name.insert(name.clone(), self.constructors.len());
        self.constructors.push(constructor.clone());
        Ok(())
    }

    fn check_fields(&self, constructor: &Constructor) -> Result<()> {
        let Constructor {
            name,
            fields,
            location,
        } = constructor;
        for (index, (label, type_name)) in fields.iter().enumerate() {
            if !label.is_empty() && fields[..index].iter().any(|(earlier, _)| earlier == label) {
                let fault = format!("{name} has the label {label} twice");
                return Err(self.sources.error_at(*location, fault));
            }
            if !BASIC_TYPES.contains(&&**type_name) && !self.by_name.contains_key(&**type_name) {
                let declared = self.constructors.iter().map(|known| &*known.name);
                let error = unknown_name("type", type_name, declared.chain(BASIC_TYPES));
                return Err(self.sources.locate_at(error, *location));
            }
        }
        Ok(())
    }

    /// Definitions that share a name make one query.
    fn compile_queries(
        &self,
        definitions: &[(String, syntax::Body)],
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Vec<Query>> {
        let mut queries = Vec::new();
        let mut indices = FxHashMap::default();
        let mut owners = Vec::new();
        for ((name, body), number) in definitions.iter().zip(1..) {
            let name = if name.is_empty() {
                format!("query#{number}")
            } else {
                name.clone()
            };
            let index = *indices.entry(name.clone()).or_insert(queries.len());
            if index == queries.len() {
                queries.push(Query {
                    name,
                    bodies: Vec::new(),
                    compositions: Vec::new(),
                    location: body.statement,
                });
            }
            owners.push(index);
        }
        for ((_, body), owner) in definitions.iter().zip(owners) {
            match &body.content {
                Content::Conjunction(_) => {
                    let compiled = BodyCompiler::new(self, body, warnings).query()?;
                    queries[owner].bodies.push(compiled);
                }
                Content::Composition(composition) => {
                    let resolved = resolve(composition, &indices)
                        .map_err(|fault| self.sources.locate_at(fault, body.statement))?;
                    queries[owner].compositions.push(resolved);
                }
            }
        }
        Ok(queries)
    }
}

/// Replaces the name of each query by its index.
fn resolve(
    composition: &Composition<String>,
    indices: &FxHashMap<String, usize>,
) -> Result<Composition<usize>> {
    let resolve_all = |operands: &[Composition<String>]| -> Result<Vec<_>> {
        operands
            .iter()
            .map(|operand| resolve(operand, indices))
            .collect()
    };
    Ok(match composition {
        Composition::Query(name) => match indices.get(name) {
            Some(index) => Composition::Query(*index),
            None => {
                return Err(unknown_name(
                    "query",
                    name,
                    indices.keys().map(String::as_str),
                ));
            }
        },
        Composition::Not(inner) => Composition::Not(resolve(inner, indices)?.into()),
        Composition::And(operands) => Composition::And(resolve_all(operands)?),
        Composition::Or(operands) => Composition::Or(resolve_all(operands)?),
    })
}
