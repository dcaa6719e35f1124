//! UVL's grammar. Indentation gives the structure, with a tab reaching the next multiple of eight.

use crate::features::model::Written;
use crate::features::syntax::expression::{
    Form, Grammar, Grouping, MAX_DEPTH, Operator, Term, too_deep, written_from,
};
use crate::source::{Class, Cursor, Lexicon, Place, Result};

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
        (Grouping::Left, &[("<=>", Operator::Iff)]),
        (Grouping::Left, &[("=>", Operator::Implies)]),
        (Grouping::Left, &[("|", Operator::Or)]),
        (Grouping::Left, &[("&", Operator::And)]),
        (
            Grouping::None,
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
            Grouping::Left,
            &[("+", Operator::Add), ("-", Operator::Subtract)],
        ),
        (
            Grouping::Left,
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

#[derive(Default)]
pub struct Document {
    pub imports: Vec<Import>,
    pub root: Option<Feature>,
    pub constraints: Vec<Term>,
}

pub struct Import {
    pub path: Vec<String>,
    pub alias: String,
    pub place: Place,
}

#[derive(Default)]
pub struct Feature {
    /// With dots, it is the root of an imported model.
    pub path: Vec<String>,
    pub type_name: &'static str,
    pub attributes: Vec<Attribute>,
    pub constraints: Vec<Term>,
    pub groups: Vec<Group>,
    pub written: Written,
}

pub struct Attribute {
    /// With dots, for one within another.
    pub key: String,
    /// A truth, a number or a string. A list has none.
    pub value: Option<Form>,
    pub written: Written,
}

pub struct Group {
    /// `None` stands for all the members.
    pub bounds: [Option<usize>; 2],
    pub members: Vec<Feature>,
    pub place: Place,
}

pub fn document(cursor: &mut Cursor) -> Result<Document> {
    let mut document = Document::default();
    while !cursor.is_at(Class::End) {
        let (depth, section) = (indentation(cursor), cursor.text());
        if !["namespace", "include", "imports", "features", "constraints"].contains(&section) {
            return Err(cursor.expected("namespace, include, imports, features or constraints"));
        }
        cursor.advance();
        if section == "namespace" {
            GRAMMAR.path(cursor)?;
        }
        end_line(cursor)?;
        match section {
            "include" => _ = indented(cursor, depth, language_level)?,
            "imports" => document.imports.extend(indented(cursor, depth, import)?),
            "features" => {
                for root in indented(cursor, depth, |cursor| feature(cursor, 0))? {
                    let place = root.written.place;
                    if document.root.replace(root).is_some() {
                        return Err(cursor.error_at(
                            place,
                            "a model has one root; is this line indented too little?",
                        ));
                    }
                }
            }
            // A constraint is one line, so its indentation means nothing.
            "constraints" => {
                while !cursor.is_at(Class::End) && indentation(cursor) > depth {
                    document.constraints.push(GRAMMAR.term(cursor)?);
                    end_line(cursor)?;
                }
            }
            _ => {}
        }
    }
    Ok(document)
}

/// That of the line which the next token is on.
fn indentation(cursor: &Cursor) -> usize {
    let token = cursor.peek();
    let before = &cursor.sources.file(token.place.file).text[..token.span.start as usize];
    let blanks = before
        .rsplit('\n')
        .next()
        .unwrap_or_default()
        .chars()
        .take_while(|c| c.is_whitespace());
    blanks.fold(0, |width, c| {
        if c == '\t' {
            width / 8 * 8 + 8
        } else {
            width + 1
        }
    })
}

fn end_line(cursor: &mut Cursor) -> Result<()> {
    cursor.take(Class::LineEnd, "the end of the line").map(drop)
}

/// The entries that are indented further than `outer`, which must line up.
fn indented<T>(
    cursor: &mut Cursor,
    outer: usize,
    mut entry: impl FnMut(&mut Cursor) -> Result<T>,
) -> Result<Vec<T>> {
    let (own, mut entries) = (indentation(cursor), Vec::new());
    while !cursor.is_at(Class::End) && indentation(cursor) > outer {
        if indentation(cursor) != own {
            return Err(cursor.error("this line's indentation matches none above it"));
        }
        entries.push(entry(cursor)?);
    }
    Ok(entries)
}

/// Every level is always on, so this only has to be one.
fn language_level(cursor: &mut Cursor) -> Result<()> {
    let first = cursor.peek();
    while !cursor.is_at(Class::LineEnd) && !cursor.is_at(Class::End) {
        cursor.advance();
    }
    let level = cursor
        .sources
        .slice(first.place.file, cursor.span_from(first));
    let (major, minor) = level.split_once('.').unwrap_or((level, "*"));
    if !MAJOR_LEVELS.contains(&major) || !MINOR_LEVELS.contains(&minor) {
        return Err(cursor.error_at(first.place, format!("there is no language level {level}")));
    }
    end_line(cursor)
}

fn import(cursor: &mut Cursor) -> Result<Import> {
    let (place, path) = (cursor.peek().place, GRAMMAR.path(cursor)?);
    let alias = if cursor.eat("as") {
        GRAMMAR.path(cursor)?.join(".")
    } else {
        path.join(".")
    };
    end_line(cursor).map(|()| Import { path, alias, place })
}

fn feature(cursor: &mut Cursor, nesting: usize) -> Result<Feature> {
    let (first, depth, mut feature) = (cursor.peek(), indentation(cursor), Feature::default());
    if nesting > MAX_DEPTH {
        return Err(too_deep(cursor));
    } else if group_bounds(cursor.text()).is_some() {
        return Err(cursor.error(format!(
            "a feature is needed here; `{}` must be indented below one",
            cursor.text()
        )));
    }
    let has_type = matches!(cursor.ahead(1).class, Class::Word | Class::Quoted);
    feature.type_name = TYPES
        .into_iter()
        .find(|name| has_type && cursor.eat(name))
        .unwrap_or("Boolean");
    feature.path = GRAMMAR.path(cursor)?;
    if cursor.eat("cardinality") && !matches!(cardinality(cursor)?, [Some(1), Some(1)]) {
        let error = cursor.error_at(
            first.place,
            "feature cardinality, which clones a feature, is not supported",
        );
        return Err(
            error.note("give each copy a name of its own, or import one model under several names")
        );
    }
    if cursor.eat("{") {
        attributes(cursor, &mut feature, "", 0)?;
    }
    feature.written = written_from(cursor, first);
    end_line(cursor)?;
    feature.groups = indented(cursor, depth, |cursor| group(cursor, nesting))?;
    Ok(feature)
}

fn group_bounds(word: &str) -> Option<[Option<usize>; 2]> {
    match word {
        "mandatory" => Some([None, None]),
        "optional" => Some([Some(0), None]),
        "or" => Some([Some(1), None]),
        "alternative" => Some([Some(1), Some(1)]),
        _ => None,
    }
}

fn group(cursor: &mut Cursor, nesting: usize) -> Result<Group> {
    let (place, depth) = (cursor.peek().place, indentation(cursor));
    let bounds = match group_bounds(cursor.text()).inspect(|_| _ = cursor.advance()) {
        Some(bounds) => bounds,
        None if cursor.text() == "[" => cardinality(cursor)?,
        None => {
            return Err(cursor.expected("mandatory, optional, or, alternative or [LEAST..MOST]"));
        }
    };
    end_line(cursor)?;
    match indented(cursor, depth, |cursor| feature(cursor, nesting + 1))? {
        members if members.is_empty() => {
            Err(cursor.error_at(place, "a group needs a feature indented below it"))
        }
        members => Ok(Group {
            bounds,
            members,
            place,
        }),
    }
}

/// `[2]`, `[2..5]` or `[2..*]`.
fn cardinality(cursor: &mut Cursor) -> Result<[Option<usize>; 2]> {
    let natural = |cursor: &mut Cursor| {
        let number = cursor
            .text()
            .parse::<usize>()
            .map_err(|_| cursor.expected("a natural number"));
        number.inspect(|_| _ = cursor.advance())
    };
    cursor.expect("[")?;
    let least = natural(cursor)?;
    let most = if cursor.eat("..") {
        (!cursor.eat("*")).then(|| natural(cursor)).transpose()?
    } else {
        Some(least)
    };
    if most.is_some_and(|most| most < least) {
        return Err(cursor.error("this cardinality ends before it begins"));
    }
    cursor.expect("]").map(|()| [Some(least), most])
}

/// After the opening brace.
fn attributes(
    cursor: &mut Cursor,
    feature: &mut Feature,
    prefix: &str,
    nesting: usize,
) -> Result<()> {
    let entry = |cursor: &mut Cursor| {
        let first = cursor.peek();
        if cursor.eat("constraint") {
            feature.constraints.push(GRAMMAR.term(cursor)?);
        } else if cursor.eat("constraints") {
            cursor.expect("[")?;
            feature
                .constraints
                .extend(cursor.list("]", |cursor| GRAMMAR.term(cursor))?);
        } else {
            let key = format!("{prefix}{}", GRAMMAR.name(cursor)?);
            let is_bare = [",", "}"].contains(&cursor.text());
            let value = if is_bare {
                Some(Form::Truth(true))
            } else {
                value(cursor, feature, &key, nesting)?
            };
            feature.attributes.push(Attribute {
                key,
                value,
                written: written_from(cursor, first),
            });
        }
        Ok(())
    };
    cursor.list("}", entry).map(drop)
}

fn value(
    cursor: &mut Cursor,
    feature: &mut Feature,
    key: &str,
    nesting: usize,
) -> Result<Option<Form>> {
    if nesting > MAX_DEPTH {
        Err(too_deep(cursor))
    } else if cursor.eat("{") {
        attributes(cursor, feature, &format!("{key}."), nesting + 1).map(|()| None)
    } else if cursor.eat("[") {
        cursor
            .list("]", |cursor| {
                value(cursor, &mut Feature::default(), key, nesting + 1)
            })
            .map(|_| None)
    } else if cursor.is_at(Class::Quoted) {
        // Older files have their strings in double quotes.
        Ok(Some(Form::Text(
            cursor.advance().inside(cursor.sources).into(),
        )))
    } else {
        let term = GRAMMAR.operand(cursor, 0)?;
        match term.form {
            Form::Truth(_) | Form::Int(_) | Form::Real(_) => Ok(Some(term.form)),
            _ => Err(cursor.error_at(
                term.written.place,
                "an attribute's value is a truth, a number, a string or a list",
            )),
        }
    }
}
