//! Checks a configuration in any language against a domain. Its options become these facts:
//!
//! - `Option(name, value)` for each, with the value as it is saved, but without quotes;
//! - `On(name)`, `Module(name)` and `Off(name)` for a switch, where a module is also on;
//! - `Number(name, value)` for a number.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::formula::eval::evaluate::Interpretation;
use crate::formula::eval::facts::{MAX_STEPS, propagate_equations};
use crate::formula::explain::diagnosis::{Diagnosis, Witness};
use crate::formula::model::body::Body;
use crate::formula::model::domain::Domain;
use crate::formula::syntax::{self, Constructor, Document};
use crate::formula::term::{Bindings, Pattern, Term};
use crate::model::{Engine, Goal, Kind, Value, parse_number, resolve};
use crate::source::{Diagnostic, File, Result};

const MAX_WITNESSES: usize = 1_000;
const BUILT_IN: [(&str, &[(&str, &str)]); 5] = [
    ("Option", &[("name", "String"), ("value", "String")]),
    ("On", &[("name", "String")]),
    ("Module", &[("name", "String")]),
    ("Off", &[("name", "String")]),
    ("Number", &[("name", "String"), ("value", "Real")]),
];

/// A query that keeps `conforms` from holding.
pub struct Violation {
    pub query: String,
    /// The comment above it.
    pub help: Option<String>,
    pub file: String,
    pub line: u32,
    /// The names of the options that it rests on, or misses. The model need not have them.
    pub names: Vec<String>,
    /// Its bindings, or what it looks for in vain.
    pub matches: Vec<String>,
}

#[derive(Default)]
pub struct Judgement {
    pub violations: Vec<Violation>,
    /// About the policy itself.
    pub warnings: Vec<Diagnostic>,
}

/// Every domain of the file must accept the configuration.
pub fn judge(file: File, engine: &dyn Engine, values: &[Goal]) -> Result<Judgement> {
    let document = syntax::parse(without_prefixes(file, engine))?;
    let mut judgement = Judgement::default();
    for model in &document.models {
        document.domain_of(Some(model))?;
    }
    // A file without any domain would accept everything.
    document.domain_of(None)?;
    for domain in &document.domains {
        let Judgement {
            violations,
            warnings,
        } = judge_domain(&document, domain, engine, values)?;
        judgement.violations.extend(violations);
        judgement.warnings.extend(warnings);
    }
    Ok(judgement)
}

fn judge_domain(
    document: &Document,
    written: &syntax::Domain,
    engine: &dyn Engine,
    values: &[Goal],
) -> Result<Judgement> {
    let constructor = |(name, fields): (&str, &[(&str, &str)])| {
        let fields = fields
            .iter()
            .map(|(label, type_name)| (label.to_string(), type_name.to_string()))
            .collect();
        Constructor {
            name: name.into(),
            fields,
            location: written.place.into(),
        }
    };
    let built_in = BUILT_IN.map(constructor);
    let (domain, mut warnings) = Domain::compile(document, written, &built_in)?;
    let conforms = domain.conforms().ok_or_else(|| {
        document
            .sources
            .error(written.place, "a policy needs a query called conforms")
            .underline(&written.name)
    })?;
    let mut facts: Vec<Term> = values
        .iter()
        .flat_map(|goal| option_facts(engine, goal, &built_in))
        .collect();
    check_redeclared(&domain, &written.constructors, &facts)?;
    for entry in document
        .models
        .iter()
        .filter(|model| model.domain == domain.name)
        .flat_map(|model| &model.facts)
    {
        facts.push(
            domain
                .fact(&entry.fact)
                .map_err(|fault| document.sources.locate_at(fault, entry.location))?,
        );
    }
    let interpretation = domain.evaluate(facts);
    domain.check_limits(&interpretation)?;
    warnings.extend(unknown_names(&domain, &interpretation, engine));
    let diagnosis = Diagnosis {
        domain: &domain,
        interpretation: &interpretation,
        max_witnesses: MAX_WITNESSES,
    };
    let violation = |index: usize| {
        let query = &domain.queries[index];
        let witnesses = diagnosis.witnesses(index);
        let mut names = Vec::new();
        for witness in &witnesses {
            gather_names(witness, &mut names);
        }
        let file = domain.sources.file(query.location.place.file).name.clone();
        let matches = witnesses.into_iter().map(|witness| witness.text).collect();
        Violation {
            query: query.name.clone(),
            help: domain.comment_above(query.location.place),
            file,
            line: query.location.place.line,
            names,
            matches,
        }
    };
    let deciding_queries = if interpretation.truths[conforms] {
        Vec::new()
    } else {
        diagnosis.deciding_queries(conforms)
    };
    Ok(Judgement {
        violations: deciding_queries.into_iter().map(violation).collect(),
        warnings,
    })
}

/// Rewrites `"CONFIG_X"` as `"X"`, since a name is taken with or without the saved file's prefix.
fn without_prefixes(file: File, engine: &dyn Engine) -> File {
    let bare = |piece| {
        Some(engine.bare_name(piece))
            .filter(|bare| *bare != piece && engine.find(bare).is_some())
            .unwrap_or(piece)
    };
    File {
        text: Arc::new(
            file.text
                .split('"')
                .map(bare)
                .collect::<Vec<_>>()
                .join("\""),
        ),
        ..file
    }
}

fn option_facts(
    engine: &dyn Engine,
    Goal { option, value }: &Goal,
    built_in: &[Constructor; 5],
) -> Vec<Term> {
    let [any, on, module, off, number] = built_in;
    let name = Term::Text(engine.name(*option).into());
    let kind = engine.kind(*option);
    let text = if let Value::Text(text) = value {
        text.clone()
    } else {
        engine.spell(*option, value).into()
    };
    let is_in_use =
        value.tri().is_on() || (matches!(kind, Kind::Data | Kind::BoolData) && *value != Value::N);
    let switches = [
        (on, is_in_use),
        (module, *value == Value::M),
        (off, *value == Value::N),
    ];
    let amount = match kind {
        Kind::Hex if !text.to_lowercase().starts_with("0x") => parse_number(&format!("0x{text}")),
        Kind::Int | Kind::Hex | Kind::Real | Kind::Data | Kind::BoolData if *value != Value::N => {
            parse_number(&text)
        }
        _ => None,
    };
    let switches = switches
        .into_iter()
        .filter(|(_, holds)| *holds)
        .map(|(switch, _)| Term::apply(&switch.name, [name.clone()]));
    let amount =
        amount.map(|amount| Term::apply(&number.name, [name.clone(), Term::Number(amount.into())]));
    switches
        .chain(amount)
        .chain([Term::apply(&any.name, [name.clone(), Term::Text(text)])])
        .collect()
}

/// A policy may declare a built-in constructor itself, but only so that it fits the options' facts.
fn check_redeclared(domain: &Domain, declared: &[Constructor], facts: &[Term]) -> Result<()> {
    for own in declared.iter().filter(|own| is_built_in(Some(&own.name))) {
        for fact in facts
            .iter()
            .filter(|fact| fact.constructor() == Some(&own.name))
        {
            if fact.arguments().len() != own.fields.len() || !domain.is_well_typed(fact) {
                let fault = format!("this must take the facts that yconfig gives, such as {fact}");
                return Err(domain.sources.error_at(own.location, fault));
            }
        }
    }
    Ok(())
}

fn is_built_in(constructor: Option<&Arc<str>>) -> bool {
    constructor.is_some_and(|name| BUILT_IN.iter().any(|(built_in, _)| **name == **built_in))
}

/// A misspelled name matches nothing, which would let a configuration pass in silence.
fn unknown_names(
    domain: &Domain,
    interpretation: &Interpretation,
    engine: &dyn Engine,
) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    let mut seen = FxHashSet::default();
    interpretation.facts.allow(MAX_STEPS);
    for body in domain.bodies() {
        for name in &names_asked_for(body, interpretation) {
            if !seen.insert(name.clone()) {
                continue;
            }
            let notes = match resolve(engine, name).map(|option| engine.name(option)) {
                Ok(exact) if *exact == **name => continue,
                Ok(exact) => vec![format!("did you mean {exact}?")],
                Err(error) => error.notes().to_vec(),
            };
            let warning = domain.sources.locate(
                Diagnostic::warning(format!("this model has no option {name}")),
                body.statement.place,
            );
            warnings.push(notes.into_iter().fold(warning, Diagnostic::note));
        }
    }
    warnings
}

/// The names that a body gives to the constructors of options: as constants, or from the policy's
/// own facts.
fn names_asked_for(body: &Body, interpretation: &Interpretation) -> Vec<Arc<str>> {
    let built_in: Vec<&Pattern> = body
        .atoms()
        .filter(|atom| is_built_in(atom.constructor()))
        .collect();
    let known = propagate_equations(&body.steps, vec![None; body.variables.len()]);
    let mut names = Vec::new();
    let mut note = |bindings: &Bindings| {
        let terms = built_in
            .iter()
            .filter_map(|atom| atom.arguments().first()?.term(bindings));
        names.extend(terms.filter_map(|term| {
            if let Term::Text(name) = term {
                Some(name)
            } else {
                None
            }
        }));
        true
    };
    note(&known);
    for step in body.steps.iter().filter(|step| {
        step.atom()
            .is_some_and(|(_, atom)| !is_built_in(atom.constructor()))
    }) {
        interpretation
            .facts
            .each_match(std::slice::from_ref(step), &known, &mut note);
    }
    names
}

/// Adds the names of the options that the witness is about, each once.
fn gather_names(witness: &Witness, names: &mut Vec<String>) {
    for subject in witness
        .subjects
        .iter()
        .filter(|subject| is_built_in(subject.constructor()))
    {
        if let [Term::Text(name)] = subject.arguments()
            && !names.iter().any(|known| **known == **name)
        {
            names.push(name.to_string());
        }
    }
    for cause in &witness.because {
        gather_names(cause, names);
    }
}
