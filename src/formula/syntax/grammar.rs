//! The grammar of a `.4ml` file. What belongs to later versions of FORMULA is refused by its name.

use std::sync::Arc;

use crate::formula::term::Term;
use crate::model::{parse_number, unknown_name};
use crate::source::{Class, Cursor, File, FileId, Lexicon, Place, Result, Sources, Span, Token};

const LEXICON: Lexicon = Lexicon {
    symbols: &[
        "::=", "::", ":?", "?:", ":-", ":=", "<-", "->", "=>", "!=", "<=", ">=", "←", "¬", "=",
        "<", ">", "!", "&", "|", ":", ";", ",", ".", "(", ")", "{", "}", "[", "]", "+", "-", "*",
        "/", "%", "#",
    ],
    quotes: &[('"', '"'), ('“', '”')],
    has_escapes: true,
    word_marks: "'",
    has_line_ends: false,
    path_word: None,
};

/// Words and symbols with what they introduce.
const LATER_SYNTAX: [(&str, &str); 11] = [
    ("::=", "a type definition with `::=`"),
    (":=", "a query defined with `:=`"),
    ("no", "negation with `no`"),
    ("of", "`model ... of ...`"),
    (
        "extends includes restricts ::",
        "the composition of modules",
    ),
    ("transform", "a transform"),
    ("partial", "a partial model"),
    (
        "new primitive fun inj bij sur",
        "a modifier of a constructor",
    ),
    ("count sum minAll maxAll toList {", "a set comprehension"),
    ("[", "a setting in brackets"),
    ("+ * / % ;", "arithmetic, a union type or a disjunction"),
];
const MAX_DEPTH: usize = 50;
const MAX_PARTS: usize = 200;

pub struct Parsed {
    pub sources: Sources,
    pub file: FileId,
    pub domains: Vec<Domain>,
    pub models: Vec<Model>,
}

#[derive(Default)]
pub struct Domain {
    pub name: String,
    pub place: Place,
    pub constructors: Vec<Constructor>,
    pub rules: Vec<(Expression, Body)>,
    /// An unnamed one has an empty name.
    pub queries: Vec<(String, Body)>,
}

#[derive(Clone)]
pub struct Constructor {
    pub name: Arc<str>,
    /// Labels, which may be empty, and the names of types.
    pub fields: Vec<(String, String)>,
    pub place: Place,
    pub span: Span,
}

pub struct Body {
    pub content: Content,
    pub place: Place,
    /// The whole rule or query, and the body alone.
    pub whole: Span,
    pub span: Span,
}

pub enum Content {
    Parts(Vec<Part>),
    Composition(Composition<String>),
}

pub enum Part {
    /// `name is Constructor` has no arguments.
    Atom {
        is_negated: bool,
        name: Option<String>,
        constructor: String,
        arguments: Option<Vec<Expression>>,
    },
    Comparison(&'static str, [Expression; 2]),
}

#[derive(Clone)]
pub enum Composition<Q> {
    Query(Q),
    Not(Box<Composition<Q>>),
    /// All of them if true, and else any.
    Join(bool, Vec<Composition<Q>>),
}

pub enum Expression {
    Constant(Term),
    /// A variable, and the labels that follow it.
    Path(String, Vec<String>),
    Apply(String, Vec<Expression>),
}

pub struct Model {
    pub name: String,
    pub domain: String,
    pub place: Place,
    pub facts: Vec<Entry>,
    /// What is between the braces.
    pub inside: Span,
}

pub struct Entry {
    pub fact: Expression,
    pub place: Place,
    pub span: Span,
    /// The offset of the comma after it.
    pub comma: Option<u32>,
}

impl Parsed {
    pub fn new(file: File) -> Result<Parsed> {
        let (mut sources, mut domains, mut models) = (
            Sources::default(),
            Vec::<Domain>::new(),
            Vec::<Model>::new(),
        );
        let file = sources.add(file);
        let cursor = &mut Cursor::new(&sources, LEXICON.tokens(&sources, file)?);
        while !cursor.is_at(Class::End) {
            let (place, name) = (cursor.peek().place, cursor.text_ahead(1));
            if domains
                .iter()
                .map(|domain| &domain.name)
                .chain(models.iter().map(|model| &model.name))
                .any(|known| known == name)
            {
                return Err(cursor.error(format!("{name} is declared twice")));
            } else if cursor.eat("domain") {
                domains.push(domain(cursor, place)?);
            } else if cursor.eat("model") {
                models.push(model(cursor, place)?);
            } else {
                return Err(unexpected(cursor, "`domain` or `model`"));
            }
        }
        Ok(Parsed {
            sources,
            file,
            domains,
            models,
        })
    }

    /// Without a model, the last.
    pub fn domain_of(&self, model: Option<&Model>) -> Result<&Domain> {
        let found = self
            .domains
            .iter()
            .rfind(|domain| model.is_none_or(|model| model.domain == domain.name));
        found.ok_or_else(|| match model {
            Some(model) => self.sources.locate(
                unknown_name(
                    "domain",
                    &model.domain,
                    self.domains.iter().map(|domain| &*domain.name),
                ),
                model.place,
            ),
            None => self.sources.error(
                Place {
                    file: self.file,
                    line: 1,
                },
                "this file has no domain",
            ),
        })
    }
}

/// One term that someone has typed.
pub fn lone_expression(text: &str) -> Result<Expression> {
    let mut sources = Sources::default();
    let file = sources.add(File {
        name: String::new(),
        path: Default::default(),
        text: Arc::new(text.into()),
        included_at: None,
    });
    let cursor = &mut Cursor::new(&sources, LEXICON.tokens(&sources, file)?);
    let fact = expression(cursor, 0)?;
    cursor.take(Class::End, "the end").map(|_| fact)
}

fn unexpected(cursor: &Cursor, wanted: &str) -> crate::source::Diagnostic {
    match LATER_SYNTAX
        .iter()
        .find(|(marks, _)| marks.split(' ').any(|mark| mark == cursor.text()))
    {
        Some((_, what)) => later(cursor, what),
        None => cursor.expected(wanted),
    }
}

fn later(cursor: &Cursor, what: &str) -> crate::source::Diagnostic {
    cursor.error(format!(
        "{what} belongs to a later version of FORMULA, and is not supported"
    ))
}

fn expect(cursor: &mut Cursor, text: &str) -> Result<()> {
    if cursor.eat(text) {
        Ok(())
    } else {
        Err(unexpected(cursor, &format!("`{text}`")))
    }
}

fn name(cursor: &mut Cursor) -> Result<String> {
    // Any of the later keywords is a fine name, unless another name or a brace follows it.
    let is_keyword = cursor.ahead(1).class == Class::Word
        || (cursor.text_ahead(1) == "(" && cursor.text_ahead(2) == "{");
    let is_later = is_keyword
        && cursor.text_ahead(1) != "is"
        && LATER_SYNTAX
            .iter()
            .any(|(marks, _)| marks.split(' ').any(|mark| mark == cursor.text()));
    if cursor.is_at(Class::Word) && !is_later {
        Ok(cursor.advance().text(cursor.sources).into())
    } else {
        Err(unexpected(cursor, "a name"))
    }
}

fn domain(cursor: &mut Cursor, place: Place) -> Result<Domain> {
    let mut domain = Domain {
        name: name(cursor)?,
        place,
        ..Domain::default()
    };
    expect(cursor, "{")?;
    while !cursor.eat("}") {
        let first = cursor.peek();
        match (cursor.text(), cursor.text_ahead(1)) {
            (":?" | "?:", _) => domain
                .queries
                .push((String::new(), body(cursor, first, true)?)),
            (_, ":?" | "?:") => domain
                .queries
                .push((name(cursor)?, body(cursor, first, true)?)),
            ("conforms", next) if next != ":=" => {
                return Err(later(cursor, "`conforms` without `:?`"));
            }
            (_, ":") => domain.constructors.push(constructor(cursor)?),
            _ if cursor.is_at(Class::End) => {
                return Err(
                    cursor.error_at(place, format!("the domain {} is never closed", domain.name))
                );
            }
            _ => {
                let head = expression(cursor, 0)?;
                if ![":-", "<-", "←", "."].contains(&cursor.text()) {
                    return Err(unexpected(cursor, "`:`, `:?`, `:-` or `.`"));
                }
                domain.rules.push((head, body(cursor, first, false)?));
            }
        }
    }
    Ok(domain)
}

fn constructor(cursor: &mut Cursor) -> Result<Constructor> {
    let (first, own_name) = (cursor.peek(), name(cursor)?);
    cursor.advance();
    expect(cursor, "(")?;
    let field = |cursor: &mut Cursor| {
        let first = name(cursor)?;
        let field = if cursor.eat(":") {
            (first, name(cursor)?)
        } else {
            (String::new(), first)
        };
        if [",", ")"].contains(&cursor.text()) {
            Ok(field)
        } else {
            Err(unexpected(cursor, "`,` or `)`"))
        }
    };
    let fields = cursor.list(")", field)?;
    expect(cursor, ".")?;
    Ok(Constructor {
        name: own_name.into(),
        fields,
        place: first.place,
        span: cursor.span_from(first),
    })
}

/// From the arrow, or from the full stop of a rule that has no body.
fn body(cursor: &mut Cursor, first: Token, is_query: bool) -> Result<Body> {
    let mut parts = Vec::new();
    let has_body = cursor.text() != "." && cursor.advance().class == Class::Symbol;
    let start = cursor.peek();
    let is_composed = ["!", "("].contains(&cursor.text())
        || ["&", "|"].contains(&cursor.text_ahead(1))
        || (cursor.text_ahead(1) == "." && !is_field_access(cursor, 1));
    let content = if is_query && is_composed {
        Content::Composition(composition(cursor, false, 0)?)
    } else {
        // The book writes `;` once, before a `¬`. Later versions mean "or" by it.
        while has_body
            && (parts.is_empty()
                || cursor.eat(",")
                || (cursor.text_ahead(1) == "¬" && cursor.eat(";")))
        {
            parts.push(part(cursor)?);
            if parts.len() > MAX_PARTS {
                return Err(
                    cursor.error(format!("this body is past the limit of {MAX_PARTS} terms"))
                );
            }
        }
        Content::Parts(parts)
    };
    if [",", "&", "|"].contains(&cursor.text()) {
        return Err(cursor.error(MIXED));
    }
    let span = cursor.span_from(start);
    expect(cursor, ".")?;
    Ok(Body {
        content,
        place: first.place,
        whole: cursor.span_from(first),
        span,
    })
}

const MIXED: &str = "a body is either a list of terms or a composition of queries, but never both";

fn composition(cursor: &mut Cursor, is_all: bool, depth: usize) -> Result<Composition<String>> {
    let mut operands = Vec::new();
    while operands.is_empty() || cursor.eat(if is_all { "&" } else { "|" }) {
        operands.push(if is_all {
            factor(cursor, depth)
        } else {
            composition(cursor, true, depth)
        }?);
    }
    Ok(if operands.len() == 1 {
        operands.remove(0)
    } else {
        Composition::Join(is_all, operands)
    })
}

fn factor(cursor: &mut Cursor, depth: usize) -> Result<Composition<String>> {
    if depth > MAX_DEPTH {
        Err(too_deep(cursor))
    } else if cursor.eat("!") {
        Ok(Composition::Not(factor(cursor, depth + 1)?.into()))
    } else if cursor.eat("(") {
        composition(cursor, false, depth + 1).and_then(|inner| expect(cursor, ")").map(|()| inner))
    } else if cursor.text_ahead(1) == "(" {
        Err(cursor.error(MIXED))
    } else {
        name(cursor).map(Composition::Query)
    }
}

fn part(cursor: &mut Cursor) -> Result<Part> {
    let is_negated = cursor.eat("fail") || cursor.eat("¬");
    let alias = if cursor.text_ahead(1) == "is" {
        Some(name(cursor).inspect(|_| _ = cursor.advance())?)
    } else {
        None
    };
    let left = expression(cursor, 0)?;
    let comparison = ["=", "!=", "<", "<=", ">", ">="]
        .into_iter()
        .find(|sign| alias.is_none() && !is_negated && cursor.eat(sign));
    match (comparison, left) {
        (Some(sign), left) => Ok(Part::Comparison(sign, [left, expression(cursor, 0)?])),
        (_, Expression::Apply(constructor, arguments)) => Ok(Part::Atom {
            is_negated,
            name: alias,
            constructor,
            arguments: Some(arguments),
        }),
        (_, Expression::Path(constructor, labels)) if alias.is_some() && labels.is_empty() => {
            Ok(Part::Atom {
                is_negated,
                name: alias,
                constructor,
                arguments: None,
            })
        }
        _ if is_negated => {
            Err(cursor.error("`fail` takes a term, such as `fail State(x)` or `fail s is State`"))
        }
        (_, Expression::Path(_, labels))
            if labels.is_empty() && [",", "."].contains(&cursor.text()) =>
        {
            Err(cursor.error(MIXED))
        }
        _ => Err(unexpected(cursor, "a comparison")),
    }
}

/// A dot ends a statement, unless a label follows it at once and no new statement begins there.
fn is_field_access(cursor: &Cursor, distance: usize) -> bool {
    let (dot, label) = (cursor.ahead(distance), cursor.ahead(distance + 1));
    let begins_statement = [":", ":?", "?:", "("].contains(&cursor.text_ahead(distance + 2));
    cursor.text_ahead(distance) == "."
        && label.class == Class::Word
        && label.span.start == dot.span.end
        && !begins_statement
}

fn expression(cursor: &mut Cursor, depth: usize) -> Result<Expression> {
    if depth > MAX_DEPTH {
        return Err(too_deep(cursor));
    } else if cursor.is_at(Class::Quoted) {
        let token = cursor.advance();
        let mut characters = token.inside(cursor.sources).chars();
        let unescaped = |c, rest: &mut std::str::Chars| {
            if c == '\\' {
                rest.next().filter(|c| "\\\"".contains(*c))
            } else {
                Some(c)
            }
        };
        let text: Option<String> =
            std::iter::from_fn(|| characters.next().map(|c| unescaped(c, &mut characters)))
                .collect();
        let text = text.ok_or_else(|| {
            cursor.error_at(
                token.place,
                "a backslash in a string stands only before \\ or \"",
            )
        })?;
        return Ok(Expression::Constant(Term::Text(text.into())));
    } else if cursor.is_at(Class::Number) || cursor.text() == "-" {
        let (sign, digits) = (
            if cursor.eat("-") { "-" } else { "" },
            cursor.take(Class::Number, "a number")?,
        );
        let number = parse_number(&format!("{sign}{}", digits.text(cursor.sources)))
            .filter(|_| digits.text(cursor.sources).len() < 30);
        let number = number
            .ok_or_else(|| cursor.error_at(digits.place, "a number has fewer than 30 digits"))?;
        return Ok(Expression::Constant(Term::Number(number.into())));
    }
    let (name, mut labels) = (name(cursor)?, Vec::new());
    if cursor.eat("(") {
        let argument = |cursor: &mut Cursor| match expression(cursor, depth + 1)? {
            argument if [",", ")"].contains(&cursor.text()) => Ok(argument),
            _ => Err(unexpected(cursor, "`,` or `)`")),
        };
        return Ok(Expression::Apply(name, cursor.list(")", argument)?));
    }
    while is_field_access(cursor, 0) && labels.len() < MAX_DEPTH {
        cursor.advance();
        labels.push(cursor.advance().text(cursor.sources).into());
    }
    Ok(name
        .parse()
        .map_or(Expression::Path(name, labels), |truth| {
            Expression::Constant(Term::Truth(truth))
        }))
}

fn model(cursor: &mut Cursor, place: Place) -> Result<Model> {
    let name = name(cursor)?;
    expect(cursor, ":")?;
    let (domain, start, mut facts) = (self::name(cursor)?, cursor.peek().span.end, Vec::new());
    expect(cursor, "{")?;
    while cursor.text() != "}" {
        let first = cursor.peek();
        if cursor.text_ahead(1) == "is" {
            return Err(later(cursor, "a named fact"));
        }
        let (fact, span) = (expression(cursor, 0)?, cursor.span_from(first));
        let comma = Some(cursor.peek().span.start).filter(|_| cursor.eat(","));
        if comma.is_none() && cursor.text() != "}" {
            return Err(if cursor.text() == "." {
                later(cursor, "a full stop after a fact")
            } else {
                unexpected(cursor, "`,` or `}`")
            });
        }
        facts.push(Entry {
            fact,
            place: first.place,
            span,
            comma,
        });
    }
    Ok(Model {
        name,
        domain,
        place,
        facts,
        inside: Span {
            start,
            end: cursor.advance().span.start,
        },
    })
}

fn too_deep(cursor: &Cursor) -> crate::source::Diagnostic {
    cursor.error(format!(
        "this is nested past the limit of {MAX_DEPTH} levels"
    ))
}
