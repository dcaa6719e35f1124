//! UVL's grammar: a nom parser for each rule.
//!
//! Indentation gives the structure (the off-side rule), with a tab reaching the next multiple of
//! eight. In the comments, `INDENTED(X)` is a run of X that line up, right of the line above them.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::{cut, opt, value};
use nom::error::context;
use nom::sequence::{delimited, preceded, terminated};

use super::ast::{Attribute, Attributes, Cardinality, Document, Feature, Group, Import, ONCE};
use crate::features::syntax::expression::{Associativity, Grammar, string};
use crate::features::syntax::term::{Form, MAX_DEPTH, Operator, Term};
use crate::source::tokens::{Parse, class, comma_list, located, nested, push, token, unnested};
use crate::source::{Class, Cursor, Lexicon};

pub const LEXICON: Lexicon = Lexicon {
    symbols: &[
        "<=>", "=>", "..", "==", "!=", "<=", ">=", "<", ">", "!", "&", "|", "+", "-", "*", "/",
        ",", ".", "(", ")", "[", "]", "{", "}",
    ],
    quotes: &[('"', '"'), ('\'', '\'')],
    has_escapes: false,
    word_marks: "#§%?\\';",
    has_line_ends: true,
    path_word: None,
};

const GRAMMAR: Grammar = Grammar {
    levels: &[
        (Associativity::Left, &[("<=>", Operator::Iff)]),
        (Associativity::Left, &[("=>", Operator::Implies)]),
        (Associativity::Left, &[("|", Operator::Or)]),
        (Associativity::Left, &[("&", Operator::And)]),
        (
            Associativity::None,
            &[
                ("==", Operator::Equal),
                ("!=", Operator::Unequal),
                ("<", Operator::Less),
                ("<=", Operator::AtMost),
                (">", Operator::Greater),
                (">=", Operator::AtLeast),
            ],
        ),
        (
            Associativity::Left,
            &[("+", Operator::Add), ("-", Operator::Subtract)],
        ),
        (
            Associativity::Left,
            &[("*", Operator::Multiply), ("/", Operator::Divide)],
        ),
    ],
    negated_level: 4,
    functions: &["sum", "avg", "len", "floor", "ceil"],
    quotes_names: true,
};

const MAJOR_LEVELS: [&str; 3] = ["Boolean", "Arithmetic", "Type"];
const MINOR_LEVELS: [&str; 5] = [
    "*",
    "group-cardinality",
    "feature-cardinality",
    "aggregate-function",
    "string-constraints",
];
const TYPES: [&str; 4] = ["Boolean", "Integer", "Real", "String"];

/// `FEATURE_MODEL = (NAMESPACE | INCLUDES | IMPORTS | FEATURES | CONSTRAINTS)*`
pub fn feature_model(mut input: Cursor) -> Parse<Document> {
    let mut document = Document::default();
    while !input.is_at(Class::End) {
        (input, ()) = match input.text() {
            "namespace" => namespace(input),
            "include" => includes(input),
            "imports" => imports
                .map(|imports| document.imports.extend(imports))
                .parse(input),
            "features" => features(input, &mut document.root),
            "constraints" => constraints(input, &mut document.constraints),
            _ => input.expected("namespace, include, imports, features or constraints"),
        }?;
    }
    Ok((input, document))
}

/// `NAMESPACE = "namespace" REFERENCE NEWLINE`
fn namespace(input: Cursor) -> Parse<()> {
    value((), (token("namespace"), reference, newline)).parse(input)
}

/// `INCLUDES = "include" NEWLINE INDENTED(LANGUAGE_LEVEL)`
fn includes(input: Cursor) -> Parse<()> {
    value(
        (),
        (token("include"), newline, indented(input, language_level)),
    )
    .parse(input)
}

/// `LANGUAGE_LEVEL = MAJOR_LEVEL ("." MINOR_LEVEL)? NEWLINE`. Every level is always on.
fn language_level(input: Cursor) -> Parse<()> {
    // A minor level has a hyphen, and so is several tokens.
    let mut rest = input;
    while !rest.is_at(Class::LineEnd) && !rest.is_at(Class::End) {
        rest = rest.skip(1);
    }
    let location = input.location_until(rest);
    let level = input.sources.text_at(location);
    let (major, minor) = level.split_once('.').unwrap_or((level, "*"));
    if !MAJOR_LEVELS.contains(&major) || !MINOR_LEVELS.contains(&minor) {
        return input.fail_at(location, format!("there is no language level {level}"));
    }
    newline(rest)
}

/// `IMPORTS = "imports" NEWLINE INDENTED(IMPORT)`
fn imports(input: Cursor) -> Parse<Vec<Import>> {
    preceded((token("imports"), newline), indented(input, import)).parse(input)
}

/// `IMPORT = REFERENCE ("as" REFERENCE)? NEWLINE`
fn import(input: Cursor) -> Parse<Import> {
    let alias = preceded(token("as"), cut(reference));
    terminated(located((reference, opt(alias))), newline)
        .map(|((path, alias), location)| Import {
            alias: alias.as_ref().unwrap_or(&path).join("."),
            path,
            location,
        })
        .parse(input)
}

/// `FEATURES = "features" NEWLINE INDENTED(FEATURE)`, with one feature in the whole file.
fn features<'a>(input: Cursor<'a>, root: &mut Option<Feature>) -> Parse<'a, ()> {
    let roots = indented(input, nested(MAX_DEPTH, feature));
    let (rest, roots) = preceded((token("features"), newline), roots).parse(input)?;
    for feature in roots {
        if root.is_some() {
            let message = "a model has one root; is this line indented too little?";
            return input.fail_at(feature.location, message);
        }
        *root = Some(feature);
    }
    Ok((rest, ()))
}

/// `FEATURE = FEATURE_LINE NEWLINE INDENTED(GROUP)`
fn feature(input: Cursor) -> Parse<Feature> {
    let (rest, feature) = terminated(feature_line, newline).parse(input)?;
    let (rest, groups) = indented(input, group)(rest)?;
    Ok((rest, Feature { groups, ..feature }))
}

/// `FEATURE_LINE = FEATURE_TYPE? REFERENCE FEATURE_CARDINALITY? ATTRIBUTES?`
fn feature_line(input: Cursor) -> Parse<Feature> {
    if group_keyword(input).is_ok() {
        let word = input.text();
        return input.fail(format!(
            "a feature is needed here; `{word}` must be indented below one"
        ));
    }
    let (mut rest, (type_name, path, cardinality)) =
        (opt(feature_type), reference, opt(feature_cardinality)).parse(input)?;
    let mut found = Attributes::default();
    if rest.text() == "{" {
        (rest, ()) = unnested(|input| attributes(input, "", &mut found))(rest)?;
    }
    let feature = Feature {
        path,
        type_name: type_name.unwrap_or("Boolean"),
        cardinality: cardinality.unwrap_or(ONCE),
        attributes: found,
        groups: Vec::new(),
        location: input.location_until(rest),
    };
    Ok((rest, feature))
}

/// `FEATURE_TYPE = "Boolean" | "Integer" | "Real" | "String"`. Alone, each is a feature's name.
fn feature_type(input: Cursor) -> Parse<&'static str> {
    let rest = input.skip(1);
    let word = input.text();
    match TYPES.into_iter().find(|name| *name == word) {
        Some(name) if rest.is_at(Class::Word) || rest.is_at(Class::Quoted) => Ok((rest, name)),
        _ => input.expected("a type"),
    }
}

/// `FEATURE_CARDINALITY = "cardinality" CARDINALITY`
fn feature_cardinality(input: Cursor) -> Parse<Cardinality> {
    preceded(token("cardinality"), cut(cardinality)).parse(input)
}

/// `GROUP = GROUP_TYPE NEWLINE INDENTED(FEATURE)`
fn group(input: Cursor) -> Parse<Group> {
    let (rest, (bounds, location)) = terminated(located(group_type), newline).parse(input)?;
    let (rest, members) = indented(input, nested(MAX_DEPTH, feature))(rest)?;
    if members.is_empty() {
        return input.fail_at(location, "a group needs a feature indented below it");
    }
    Ok((
        rest,
        Group {
            bounds,
            members,
            place: location.place,
        },
    ))
}

/// `GROUP_TYPE = GROUP_KEYWORD | CARDINALITY`
fn group_type(input: Cursor) -> Parse<Cardinality> {
    let expected = "mandatory, optional, or, alternative or [LEAST..MOST]";
    context(expected, alt((group_keyword, cardinality))).parse(input)
}

/// `GROUP_KEYWORD = "mandatory" | "optional" | "or" | "alternative"`
fn group_keyword(input: Cursor) -> Parse<Cardinality> {
    let bounds = match input.text() {
        "mandatory" => [None, None],
        "optional" => [Some(0), None],
        "or" => [Some(1), None],
        "alternative" => [Some(1), Some(1)],
        _ => return input.expected("a group"),
    };
    Ok((input.skip(1), bounds))
}

/// `CARDINALITY = "[" NATURAL (".." (NATURAL | "*"))? "]"`
fn cardinality(input: Cursor) -> Parse<Cardinality> {
    let most = preceded(
        token(".."),
        cut(alt((value(None, token("*")), natural.map(Some)))),
    );
    let (rest, ((least, most), location)) =
        located(delimited(token("["), (natural, opt(most)), token("]")))(input)?;
    let most = most.unwrap_or(Some(least));
    if most.is_some_and(|most| most < least) {
        return input.fail_at(location, "this cardinality ends before it begins");
    }
    Ok((rest, [Some(least), most]))
}

fn natural(input: Cursor) -> Parse<usize> {
    match input.text().parse() {
        Ok(number) => Ok((input.skip(1), number)),
        Err(_) => input.expected("a natural number"),
    }
}

/// `ATTRIBUTES = "{" (ATTRIBUTE ("," ATTRIBUTE)*)? "}"`. Each key gets the prefix.
fn attributes<'a>(input: Cursor<'a>, prefix: &str, found: &mut Attributes) -> Parse<'a, ()> {
    let (input, _) = token("{")(input)?;
    let (rest, _) = comma_list(|input| attribute(input, prefix, found), "}")(input)?;
    Ok((rest, ()))
}

/// `ATTRIBUTE = "constraint" CONSTRAINT | "constraints" "[" CONSTRAINT_LIST "]" | VALUE_ATTRIBUTE`
fn attribute<'a>(input: Cursor<'a>, prefix: &str, found: &mut Attributes) -> Parse<'a, ()> {
    match input.text() {
        "constraint" => push(&mut found.constraints, constraint(input.skip(1))),
        "constraints" => preceded(token("["), comma_list(constraint, "]"))
            .map(|constraints| found.constraints.extend(constraints))
            .parse(input.skip(1)),
        _ => value_attribute(input, prefix, found),
    }
}

/// `VALUE_ATTRIBUTE = ID VALUE?`. A key alone means true.
fn value_attribute<'a>(input: Cursor<'a>, prefix: &str, found: &mut Attributes) -> Parse<'a, ()> {
    let (rest, name) = GRAMMAR.id(input)?;
    let key = format!("{prefix}{name}");
    let (rest, value) = match rest.text() {
        "," | "}" => (rest, Some(Form::Truth(true))),
        _ => attribute_value(rest, &key, found)?,
    };
    let location = input.location_until(rest);
    found.values.push(Attribute {
        key,
        value,
        location,
    });
    Ok((rest, ()))
}

/// `VALUE = ATTRIBUTES | VECTOR | SCALAR`
fn attribute_value<'a>(
    input: Cursor<'a>,
    key: &str,
    found: &mut Attributes,
) -> Parse<'a, Option<Form>> {
    nested(MAX_DEPTH, |input: Cursor<'a>| match input.text() {
        "{" => Ok((attributes(input, &format!("{key}."), found)?.0, None)),
        "[" => Ok((vector(input)?.0, None)),
        _ => scalar.map(Some).parse(input),
    })(input)
}

/// `VECTOR = "[" (VALUE ("," VALUE)*)? "]"`. No constraint can refer into one, so it is not kept.
fn vector(input: Cursor) -> Parse<()> {
    let element = |input| attribute_value(input, "", &mut Attributes::default());
    value((), (token("["), comma_list(element, "]"))).parse(input)
}

/// `SCALAR = "true" | "false" | NUMBER | STRING`. Older files have their strings in double quotes.
fn scalar(input: Cursor) -> Parse<Form> {
    if input.is_at(Class::Quoted) {
        return string(input);
    }
    let (rest, term) = GRAMMAR.lone_operand(input)?;
    if !matches!(term.form, Form::Truth(_) | Form::Int(_) | Form::Real(_)) {
        let message = "an attribute's value is a truth, a number, a string or a list";
        return input.fail_at(term.location, message);
    }
    Ok((rest, term.form))
}

/// `CONSTRAINTS = "constraints" NEWLINE (CONSTRAINT NEWLINE)*`. They need not line up.
fn constraints<'a>(heading: Cursor<'a>, found: &mut Vec<Term>) -> Parse<'a, ()> {
    let outer = indentation(heading);
    let (mut input, _) = (token("constraints"), newline).parse(heading)?;
    while !input.is_at(Class::End) && indentation(input) > outer {
        (input, ()) = push(found, terminated(constraint, newline).parse(input))?;
    }
    Ok((input, ()))
}

fn constraint(input: Cursor) -> Parse<Term> {
    GRAMMAR.expression(input)
}

/// `REFERENCE = ID ("." ID)*`
fn reference(input: Cursor) -> Parse<Vec<String>> {
    GRAMMAR.long_id(input)
}

fn newline(input: Cursor) -> Parse<()> {
    value((), class(Class::LineEnd, "the end of the line")).parse(input)
}

/// The entries that are indented further than the line of `heading`. They must line up.
fn indented<'a, O>(
    heading: Cursor<'a>,
    mut entry: impl FnMut(Cursor<'a>) -> Parse<'a, O>,
) -> impl FnMut(Cursor<'a>) -> Parse<'a, Vec<O>> {
    let outer = indentation(heading);
    move |mut input| {
        let mut entries = Vec::new();
        let mut first_width = None;
        while !input.is_at(Class::End) {
            let width = indentation(input);
            if width <= outer {
                break;
            }
            if width != *first_width.get_or_insert(width) {
                return input.fail("this line's indentation matches none above it");
            }
            (input, ()) = push(&mut entries, entry(input))?;
        }
        Ok((input, entries))
    }
}

/// In columns, of the line that the next token is on.
fn indentation(input: Cursor) -> usize {
    let location = input.peek().location;
    let before = &input.sources.file(location.place.file).text[..location.span.start as usize];
    let line = before.rsplit('\n').next().unwrap_or_default();
    let mut width = 0;
    for blank in line.chars().take_while(|c| c.is_whitespace()) {
        width = if blank == '\t' {
            width / 8 * 8 + 8
        } else {
            width + 1
        };
    }
    width
}
