//! FORMULA's grammar: a nom parser for each rule.
//!
//! The book defines the language by example, so the comments here give the rules. What belongs to
//! later versions of FORMULA is refused by its name.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::{cut, opt, peek, value};
use nom::multi::{many_till, separated_list1};
use nom::sequence::{delimited, preceded, separated_pair, terminated};
use rustc_hash::FxHashSet;

use super::ast::{
    Body, Composition, Conjunct, Constructor, Content, Domain, Expression, Model, ModelFact,
};
use crate::formula::term::Term;
use crate::model::parse_number;
use crate::source::tokens::{Lexeme, Parse, class, comma_list, located, nested, push, token};
use crate::source::{Class, Cursor, FileId, Lexicon, Result, Sources, Span};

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
const MAX_CONJUNCTS: usize = 200;
const COMPARISONS: [&str; 6] = ["=", "!=", "<", "<=", ">", ">="];
const MIXED: &str = "a body is either a list of terms or a composition of queries, but never both";

/// Reads a file by one rule.
pub fn run<O>(sources: &Sources, file: FileId, rule: fn(Cursor) -> Parse<O>) -> Result<O> {
    let tokens = LEXICON.tokens(sources, file)?;
    Cursor::new(sources, &tokens).parse_with_hints(rule, |text| later_syntax(text).map(unsupported))
}

/// What the word or symbol introduces in later versions of FORMULA.
fn later_syntax(text: &str) -> Option<&'static str> {
    let is_among = |marks: &str| marks.split(' ').any(|mark| mark == text);
    LATER_SYNTAX
        .into_iter()
        .find(|(marks, _)| is_among(marks))
        .map(|(_, what)| what)
}

fn unsupported(what: &str) -> String {
    format!("{what} belongs to a later version of FORMULA, and is not supported")
}

/// `MODULES = (DOMAIN | MODEL)*`
pub fn modules(mut input: Cursor) -> Parse<(Vec<Domain>, Vec<Model>)> {
    let mut domains = Vec::new();
    let mut models = Vec::new();
    let mut names = FxHashSet::default();
    while !input.is_at(Class::End) {
        let name = input.skip(1);
        if !names.insert(name.text()) {
            return name.fail(format!("{} is declared twice", name.text()));
        }
        (input, ()) = match input.text() {
            "domain" => push(&mut domains, domain(input)),
            "model" => push(&mut models, model(input)),
            _ => input.expected("`domain` or `model`"),
        }?;
    }
    Ok((input, (domains, models)))
}

/// `DOMAIN = "domain" NAME "{" (CONSTRUCTOR | QUERY | RULE)* "}"`
fn domain(input: Cursor) -> Parse<Domain> {
    let heading = located(preceded(token("domain"), name));
    let (mut input, (name, location)) = terminated(heading, token("{")).parse(input)?;
    let mut domain = Domain {
        name,
        place: location.place,
        ..Domain::default()
    };
    while input.text() != "}" {
        (input, ()) = match (input.text(), input.skip(1).text()) {
            (":?" | "?:", _) | (_, ":?" | "?:") => push(&mut domain.queries, query(input)),
            ("conforms", next) if next != ":=" => {
                input.fail(unsupported("`conforms` without `:?`"))
            }
            (_, ":") => push(&mut domain.constructors, constructor(input)),
            _ if input.is_at(Class::End) => input.fail_at(
                location,
                format!("the domain {} is never closed", domain.name),
            ),
            _ => push(&mut domain.rules, rule(input)),
        }?;
    }
    Ok((input.skip(1), domain))
}

/// `CONSTRUCTOR = NAME ":" "(" (FIELD ("," FIELD)*)? ")" "."`
fn constructor(input: Cursor) -> Parse<Constructor> {
    let fields = preceded(token("("), comma_list(field, ")"));
    located(terminated(
        separated_pair(name, token(":"), fields),
        token("."),
    ))
    .map(|((name, fields), location)| Constructor {
        name: name.into(),
        fields,
        location,
    })
    .parse(input)
}

/// `FIELD = (NAME ":")? NAME`
fn field(input: Cursor) -> Parse<(String, String)> {
    (
        opt(terminated(name, token(":"))).map(Option::unwrap_or_default),
        name,
    )
        .parse(input)
}

/// `RULE = TERM ((":-" | "<-" | "←") CONJUNCTION)? "."`
fn rule(input: Cursor) -> Parse<(Expression, Body)> {
    let (rest, head) = term(input)?;
    let (rest, body) = match rest.text() {
        ":-" | "<-" | "←" => body(input, rest.skip(1), conjunction),
        "." => body(input, rest, |input| {
            Ok((input, Content::Conjunction(Vec::new())))
        }),
        _ => rest.expected("`:`, `:?`, `:-` or `.`"),
    }?;
    Ok((rest, (head, body)))
}

/// `QUERY = NAME? (":?" | "?:") (COMPOSITION | CONJUNCTION) "."`
fn query(input: Cursor) -> Parse<(String, Body)> {
    let sign = |input| alt((token(":?"), token("?:"))).parse(input);
    let (rest, name) = alt((sign.map(|_| String::new()), terminated(name, sign))).parse(input)?;
    let second = rest.skip(1);
    let is_composed = ["!", "("].contains(&rest.text())
        || ["&", "|"].contains(&second.text())
        || (second.text() == "." && !is_field_access(second));
    let (rest, body) = if is_composed {
        body(input, rest, |input| {
            composition.map(Content::Composition).parse(input)
        })
    } else {
        body(input, rest, conjunction)
    }?;
    Ok((rest, (name, body)))
}

/// The content, and the full stop that ends the statement which began at `start`.
fn body<'a>(
    start: Cursor<'a>,
    input: Cursor<'a>,
    content: fn(Cursor) -> Parse<Content>,
) -> Parse<'a, Body> {
    let (rest, (content, location)) = located(content)(input)?;
    if [",", "&", "|"].contains(&rest.text()) {
        return rest.fail(MIXED);
    }
    let (rest, _) = token(".")(rest)?;
    Ok((
        rest,
        Body {
            content,
            statement: start.location_until(rest),
            span: location.span,
        },
    ))
}

/// `COMPOSITION = ALL ("|" ALL)*`
fn composition(input: Cursor) -> Parse<Composition<String>> {
    separated_list1(token("|"), cut(all))
        .map(|operands| joined(operands, Composition::Or))
        .parse(input)
}

/// `ALL = FACTOR ("&" FACTOR)*`
fn all(input: Cursor) -> Parse<Composition<String>> {
    separated_list1(token("&"), cut(nested(MAX_DEPTH, factor)))
        .map(|operands| joined(operands, Composition::And))
        .parse(input)
}

fn joined<T>(mut operands: Vec<T>, join: fn(Vec<T>) -> T) -> T {
    if operands.len() == 1 {
        operands.remove(0)
    } else {
        join(operands)
    }
}

/// `FACTOR = "!" FACTOR | "(" COMPOSITION ")" | NAME`
fn factor(input: Cursor) -> Parse<Composition<String>> {
    match input.text() {
        "!" => preceded(token("!"), nested(MAX_DEPTH, factor))
            .map(|inner| Composition::Not(inner.into()))
            .parse(input),
        "(" => delimited(token("("), composition, token(")")).parse(input),
        _ if input.skip(1).text() == "(" => input.fail(MIXED),
        _ => name.map(Composition::Query).parse(input),
    }
}

/// `CONJUNCTION = CONJUNCT (AND CONJUNCT)*`
fn conjunction(input: Cursor) -> Parse<Content> {
    let (rest, conjuncts) = separated_list1(and, cut(conjunct)).parse(input)?;
    if conjuncts.len() > MAX_CONJUNCTS {
        return input.fail(format!(
            "this body is past the limit of {MAX_CONJUNCTS} terms"
        ));
    }
    Ok((rest, Content::Conjunction(conjuncts)))
}

/// `AND = ","`. The book writes `;` once, before a `¬`; later versions mean "or" by it.
fn and(input: Cursor) -> Parse<()> {
    value(
        (),
        alt((token(","), terminated(token(";"), peek(token("¬"))))),
    )
    .parse(input)
}

/// `CONJUNCT = ("fail" | "¬")? ((NAME "is")? APPLICATION | NAME "is" NAME) | TERM SIGN TERM`
fn conjunct(input: Cursor) -> Parse<Conjunct> {
    let negation = opt(alt((token("fail"), token("¬")))).map(|sign| sign.is_some());
    let (rest, (is_negated, name, left)) =
        (negation, opt(terminated(name, token("is"))), term).parse(input)?;
    if let Some(sign) = COMPARISONS.into_iter().find(|sign| *sign == rest.text())
        && name.is_none()
        && !is_negated
    {
        let (rest, right) = term(rest.skip(1))?;
        return Ok((rest, Conjunct::Comparison(sign, [left, right])));
    }
    let location = input.location_until(rest);
    let (constructor, arguments) = match left {
        Expression::Apply(constructor, arguments) => (constructor, Some(arguments)),
        Expression::Path(constructor, labels) if name.is_some() && labels.is_empty() => {
            (constructor, None)
        }
        _ if is_negated => {
            let message = "`fail` takes a term, such as `fail State(x)` or `fail s is State`";
            return input.fail_at(location, message);
        }
        Expression::Path(_, labels) if labels.is_empty() && [",", "."].contains(&rest.text()) => {
            return input.fail_at(location, MIXED);
        }
        _ => return rest.expected("a comparison"),
    };
    Ok((
        rest,
        Conjunct::Atom {
            is_negated,
            name,
            constructor,
            arguments,
        },
    ))
}

/// One term, and nothing after it.
pub fn lone_term(input: Cursor) -> Parse<Expression> {
    terminated(term, class(Class::End, "the end")).parse(input)
}

/// `TERM = STRING | NUMBER | APPLICATION | PATH`
fn term<'a>(input: Cursor<'a>) -> Parse<'a, Expression> {
    nested(MAX_DEPTH, |input: Cursor<'a>| {
        if input.is_at(Class::Quoted) {
            string.map(Expression::Constant).parse(input)
        } else if input.is_at(Class::Number) || input.text() == "-" {
            number.map(Expression::Constant).parse(input)
        } else if input.skip(1).text() == "(" {
            application(input)
        } else {
            path(input)
        }
    })(input)
}

/// `APPLICATION = NAME "(" (TERM ("," TERM)*)? ")"`
fn application(input: Cursor) -> Parse<Expression> {
    separated_pair(name, token("("), comma_list(term, ")"))
        .map(|(name, arguments)| Expression::Apply(name, arguments))
        .parse(input)
}

/// `PATH = "true" | "false" | NAME ("." NAME)*`
fn path(input: Cursor) -> Parse<Expression> {
    let (mut input, name) = name(input)?;
    let mut labels = Vec::new();
    while is_field_access(input) && labels.len() < MAX_DEPTH {
        labels.push(input.skip(1).text().into());
        input = input.skip(2);
    }
    match name.parse() {
        Ok(truth) => Ok((input, Expression::Constant(Term::Truth(truth)))),
        Err(_) => Ok((input, Expression::Path(name, labels))),
    }
}

/// A dot ends a statement, unless a label follows it at once and no new statement begins there.
fn is_field_access(input: Cursor) -> bool {
    let label = input.skip(1);
    input.text() == "."
        && label.is_at(Class::Word)
        && label.peek().location.span.start == input.peek().location.span.end
        && ![":", ":?", "?:", "("].contains(&input.skip(2).text())
}

/// `STRING`: text in quotes, in which `\\` and `\"` are the only escapes.
fn string(input: Cursor) -> Parse<Term> {
    let (rest, quoted) = class(Class::Quoted, "a string")(input)?;
    let mut text = String::new();
    let mut characters = quoted.unquoted(input.sources).chars();
    while let Some(c) = characters.next() {
        if c != '\\' {
            text.push(c);
        } else if let Some(escaped @ ('\\' | '"')) = characters.next() {
            text.push(escaped);
        } else {
            return input.fail("a backslash in a string stands only before \\ or \"");
        }
    }
    Ok((rest, Term::Text(text.into())))
}

/// `NUMBER = "-"? DIGITS`
fn number(input: Cursor) -> Parse<Term> {
    let (rest, (minus, digits)) =
        (opt(token("-")), class(Class::Number, "a number")).parse(input)?;
    let text = digits.text(input.sources);
    match parse_number(text) {
        Some(size) if text.len() < 30 => {
            let number = if minus.is_some() { -size } else { size };
            Ok((rest, Term::Number(number.into())))
        }
        _ => input.fail_at(digits.location, "a number has fewer than 30 digits"),
    }
}

/// `NAME = WORD`. A keyword of a later version is a fine name, unless it is used as that keyword.
fn name(input: Cursor) -> Parse<String> {
    let next = input.skip(1);
    let is_used_as_keyword = (next.is_at(Class::Word) && next.text() != "is")
        || (next.text() == "(" && input.skip(2).text() == "{");
    if !input.is_at(Class::Word) || (is_used_as_keyword && later_syntax(input.text()).is_some()) {
        return input.expected("a name");
    }
    Ok((next, input.text().into()))
}

/// `MODEL = "model" NAME ":" NAME "{" FACT* "}"`
fn model(input: Cursor) -> Parse<Model> {
    let heading = located(preceded(
        token("model"),
        separated_pair(name, token(":"), name),
    ));
    (heading, token("{"), many_till(fact, token("}")))
        .map(
            |(((name, domain), location), opener, (facts, closer))| Model {
                name,
                domain,
                location,
                facts,
                inside: Span {
                    start: opener.location.span.end,
                    end: closer.location.span.start,
                },
            },
        )
        .parse(input)
}

/// `FACT = TERM ","`. The last of a model needs no comma.
fn fact(input: Cursor) -> Parse<ModelFact> {
    if input.skip(1).text() == "is" {
        return input.fail(unsupported("a named fact"));
    }
    let (rest, ((fact, location), comma)) = (located(term), opt(token(","))).parse(input)?;
    let comma = comma.map(|comma| comma.location.span.start);
    match (comma, rest.text()) {
        (Some(_), _) | (None, "}") => Ok((
            rest,
            ModelFact {
                fact,
                location,
                comma,
            },
        )),
        (None, ".") => rest.fail(unsupported("a full stop after a fact")),
        (None, _) => rest.expected("`,` or `}`"),
    }
}
