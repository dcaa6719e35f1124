//! Holding any configuration against a domain. Its options become facts of these constructors:
//!
//! - `Option(name, value)` for each, with the value as it is saved, but without quotes;
//! - `On(name)`, `Module(name)` and `Off(name)` for a switch, where a module is also on;
//! - `Number(name, value)` for a number.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::formula::eval::evaluate::{MAX_STEPS, Outcome};
use crate::formula::explain::diagnosis::{Clue, Diagnosis, known_without_facts};
use crate::formula::model::body::Body;
use crate::formula::model::domain::Domain;
use crate::formula::syntax::{self, Constructor, Parsed};
use crate::formula::term::{Bindings, Pattern, Term};
use crate::model::{Engine, Goal, Kind, Value, parse_number, resolve};
use crate::source::{Diagnostic, File, Result};

const MAX_CLUES: usize = 1_000;
const GIVEN: [(&str, &[(&str, &str)]); 5] = [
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
    /// Those of the options that it rests on, or misses. The model need not have them.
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
    let (parsed, mut judgement) = (
        Parsed::new(without_prefixes(file, engine))?,
        Judgement::default(),
    );
    parsed
        .models
        .iter()
        .map(Some)
        .chain([None])
        .try_for_each(|model| parsed.domain_of(model).map(drop))?;
    for domain in &parsed.domains {
        let Judgement {
            violations,
            warnings,
        } = judge_by(&parsed, domain, engine, values)?;
        judgement.violations.extend(violations);
        judgement.warnings.extend(warnings);
    }
    Ok(judgement)
}

fn judge_by(
    parsed: &Parsed,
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
            place: written.place,
            span: Default::default(),
        }
    };
    let given = GIVEN.map(constructor);
    let (domain, mut warnings) = Domain::new(parsed, written, &given)?;
    let conforms = domain.conforms().ok_or_else(|| {
        parsed
            .sources
            .error(written.place, "a policy needs a query called conforms")
    })?;
    let mut facts: Vec<Term> = values
        .iter()
        .flat_map(|goal| option_facts(engine, goal, &given))
        .collect();
    let own = written
        .constructors
        .iter()
        .filter(|own| given.iter().any(|given| given.name == own.name));
    for own in own {
        let mut its_facts = facts
            .iter()
            .filter(|fact| fact.constructor() == Some(&own.name));
        if let Some(misfit) = its_facts
            .find(|fact| fact.arguments().len() != own.fields.len() || !domain.is_well_typed(fact))
        {
            return Err(parsed.sources.error(
                own.place,
                format!("this must take the facts that yconfig gives, such as {misfit}"),
            ));
        }
    }
    for entry in parsed
        .models
        .iter()
        .filter(|model| model.domain == domain.name)
        .flat_map(|model| &model.facts)
    {
        facts.push(
            domain
                .fact(&entry.fact)
                .map_err(|fault| parsed.sources.locate(fault, entry.place))?,
        );
    }
    let outcome = domain.evaluate(facts);
    domain.require_whole(&outcome)?;
    warnings.extend(unknown_names(&domain, &outcome, engine));
    let diagnosis = Diagnosis {
        domain: &domain,
        outcome: &outcome,
        most_clues: MAX_CLUES,
    };
    let violation = |index: usize| {
        let (query, clues, mut names) =
            (&domain.queries[index], diagnosis.clues(index), Vec::new());
        clues.iter().for_each(|clue| gather_names(clue, &mut names));
        let (file, matches) = (
            domain.sources.file(query.place.file).name.clone(),
            clues.into_iter().map(|clue| clue.text).collect(),
        );
        Violation {
            query: query.name.clone(),
            help: domain.comment_above(query.place),
            file,
            line: query.place.line,
            names,
            matches,
        }
    };
    let culprits = if outcome.truths[conforms] {
        Vec::new()
    } else {
        diagnosis.culprits(conforms)
    };
    Ok(Judgement {
        violations: culprits.into_iter().map(violation).collect(),
        warnings,
    })
}

/// A name is taken with or without the saved file's prefix, here as everywhere.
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
    given: &[Constructor; 5],
) -> Vec<Term> {
    let [any, on, module, off, number] = given;
    let (name, kind) = (
        Term::Text(engine.name(*option).into()),
        engine.kind(*option),
    );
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

fn is_given(constructor: Option<&Arc<str>>) -> bool {
    constructor.is_some_and(|name| GIVEN.iter().any(|(given, _)| **name == **given))
}

/// A misspelled name matches nothing, which would let a configuration pass in silence.
fn unknown_names(domain: &Domain, outcome: &Outcome, engine: &dyn Engine) -> Vec<Diagnostic> {
    let (mut warnings, mut seen) = (Vec::new(), FxHashSet::default());
    outcome.facts.allow(MAX_STEPS);
    for body in domain.bodies() {
        for name in names_asked_for(body, outcome)
            .iter()
            .filter(|name| seen.insert((*name).clone()))
        {
            let notes = match resolve(engine, name).map(|option| engine.name(option)) {
                Ok(exact) if *exact == **name => continue,
                Ok(exact) => vec![format!("did you mean {exact}?")],
                Err(error) => error.notes().to_vec(),
            };
            let warning = domain.sources.locate(
                Diagnostic::warning(format!("this model has no option {name}")),
                body.place,
            );
            warnings.push(notes.into_iter().fold(warning, Diagnostic::note));
        }
    }
    warnings
}

/// The names that a body gives to the constructors of options: as constants, or from the policy's own facts.
fn names_asked_for(body: &Body, outcome: &Outcome) -> Vec<Arc<str>> {
    let given: Vec<&Pattern> = body
        .atoms()
        .filter(|atom| is_given(atom.constructor()))
        .collect();
    let known = known_without_facts(&body.steps, vec![None; body.variables.len()]);
    let mut names = Vec::new();
    let mut note = |bindings: &Bindings| {
        let terms = given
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
            .is_some_and(|(_, atom)| !is_given(atom.constructor()))
    }) {
        outcome
            .facts
            .each_match(std::slice::from_ref(step), &known, &mut note);
    }
    names
}

fn gather_names(clue: &Clue, names: &mut Vec<String>) {
    for subject in clue
        .subjects
        .iter()
        .filter(|subject| is_given(subject.constructor()))
    {
        if let [Term::Text(name)] = subject.arguments()
            && !names.iter().any(|known| **known == **name)
        {
            names.push(name.to_string());
        }
    }
    clue.because
        .iter()
        .for_each(|cause| gather_names(cause, names));
}
