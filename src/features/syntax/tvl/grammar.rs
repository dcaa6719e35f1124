//! TVL's grammar: a nom parser for each rule of section 3 of the specification, under its name.
//!
//! Each comment gives the rule as it is read here, with the liberties that real files take. The
//! first token or two always decide which rule applies, so the parser never backtracks further.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::{cut, opt, value};
use nom::error::context;
use nom::multi::many_till;
use nom::sequence::{delimited, preceded, separated_pair, terminated};

use super::ast::{Block, Clause, DataPair, Declaration, Document, Group};
use crate::features::syntax::expression::{Associativity, Grammar};
use crate::features::syntax::term::{MAX_DEPTH, Operator, Term};
use crate::source::tokens::{Parse, class, comma_list, located, nested, push, token};
use crate::source::{Class, Cursor, Lexicon};

pub const LEXICON: Lexicon = Lexicon {
    symbols: &[
        "<->", "..", "&&", "||", "->", "<-", "==", "!=", "<=", ">=", "<", ">", "!", "+", "-", "*",
        "/", "?", ":", ";", ",", ".", "(", ")", "[", "]", "{", "}",
    ],
    quotes: &[('"', '"')],
    has_escapes: true,
    word_marks: "",
    has_line_ends: false,
    path_word: Some("include"),
};

/// Table 2 of the specification.
const LEVELS: &[(Associativity, &[(&str, Operator)])] = &[
    (Associativity::Right, &[("?", Operator::If)]),
    (Associativity::Right, &[("<-", Operator::ImpliedBy)]),
    (Associativity::Left, &[("->", Operator::Implies)]),
    (Associativity::None, &[("<->", Operator::Iff)]),
    (Associativity::Left, &[("||", Operator::Or)]),
    (Associativity::Left, &[("&&", Operator::And)]),
    (
        Associativity::None,
        &[
            ("==", Operator::Equal),
            ("!=", Operator::Unequal),
            ("in", Operator::In),
        ],
    ),
    (
        Associativity::None,
        &[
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
    (
        Associativity::None,
        &[
            ("requires", Operator::Requires),
            ("excludes", Operator::Excludes),
        ],
    ),
];

const GRAMMAR: Grammar = Grammar {
    levels: LEVELS,
    negated_level: LEVELS.len(),
    functions: &[
        "and", "or", "xor", "abs", "sum", "mul", "min", "max", "count", "avg",
    ],
    quotes_names: false,
};

const BASIC_TYPES: [&str; 4] = ["int", "real", "bool", "enum"];
const KEYWORDS: &str = "root this parent group opt shared allof allOf oneof oneOf someof someOf \
    struct const is in ifin ifIn ifout ifOut data true false requires excludes include children \
    selectedchildren selectedChildren";

pub fn is_reserved(word: &str) -> bool {
    KEYWORDS.split(' ').any(|keyword| keyword == word)
        || BASIC_TYPES.contains(&word)
        || GRAMMAR.functions.contains(&word)
}

/// `MODEL = (TYPE | CONSTANT | FEATURE | ";")*`
pub fn model(mut input: Cursor) -> Parse<Document> {
    let mut document = Document::default();
    while !input.is_at(Class::End) {
        (input, ()) = match input.text() {
            ";" => Ok((input.skip(1), ())),
            "const" => push(&mut document.constants, constant(input)),
            word if word == "struct" || BASIC_TYPES.contains(&word) => {
                push(&mut document.types, declaration(input))
            }
            _ => push(&mut document.blocks, nested(MAX_DEPTH, feature)(input)),
        }?;
    }
    document.end = input.peek().location;
    Ok((input, document))
}

/// `CONSTANT = "const" ID ID OPERAND ";"`
fn constant(input: Cursor) -> Parse<Declaration> {
    let definition = located((id, id, |input| GRAMMAR.lone_operand(input)));
    delimited(token("const"), definition, token(";"))
        .map(|((type_name, name, term), location)| Declaration {
            type_name,
            name,
            clauses: vec![Clause {
                guard: None,
                is_domain: false,
                term,
            }],
            fields: Vec::new(),
            location,
        })
        .parse(input)
}

/// `FEATURE = "root"? LONG_ID (FEATURE_GROUP | FEATURE_BODY)`
fn feature(input: Cursor) -> Parse<Block> {
    // `root` is also a name, by which a later block can extend the root.
    let is_root = input.text() == "root" && !["{", ".", "group"].contains(&input.skip(1).text());
    let (rest, path) = long_id(input.skip(usize::from(is_root)))?;
    if !["{", "group"].contains(&rest.text()) {
        return rest.expected("`{` or `group`");
    }
    let location = input.location_until(rest);
    group_or_body(
        rest,
        Block {
            path,
            is_root,
            location,
            ..Block::default()
        },
    )
}

/// `HIERARCHICAL_FEATURE = MEMBER_NAME (FEATURE_GROUP | FEATURE_BODY)?`; a shared one has neither.
fn hierarchical_feature(input: Cursor) -> Parse<Block> {
    let (rest, block) = member_name(input)?;
    if block.is_shared {
        Ok((rest, block))
    } else {
        group_or_body(rest, block)
    }
}

/// `MEMBER_NAME = "opt"? "shared"? LONG_ID`
fn member_name(input: Cursor) -> Parse<Block> {
    located((opt(token("opt")), opt(token("shared")), long_id))
        .map(|((optional, shared, path), location)| Block {
            path,
            is_optional: optional.is_some(),
            is_shared: shared.is_some(),
            location,
            ..Block::default()
        })
        .parse(input)
}

/// `(FEATURE_GROUP | FEATURE_BODY)?`
fn group_or_body(input: Cursor, mut block: Block) -> Parse<Block> {
    let (rest, ()) = match input.text() {
        "group" => push(&mut block.groups, feature_group(input)),
        "{" => feature_body(input, &mut block),
        _ => Ok((input, ())),
    }?;
    Ok((rest, block))
}

/// `FEATURE_BODY = "{" FEATURE_BODY_ITEM* "}"`
fn feature_body<'a>(input: Cursor<'a>, block: &mut Block) -> Parse<'a, ()> {
    let (mut input, _) = token("{")(input)?;
    while input.text() != "}" {
        if input.is_at(Class::End) {
            let name = block.path.join(".");
            return input.fail_at(
                block.location,
                format!("the body of {name} is never closed"),
            );
        }
        (input, ()) = feature_body_item(input, block)?;
    }
    Ok((input.skip(1), ()))
}

/// `FEATURE_BODY_ITEM = DATA | CONSTRAINT | ATTRIBUTE | FEATURE_GROUP | ";"`
fn feature_body_item<'a>(input: Cursor<'a>, block: &mut Block) -> Parse<'a, ()> {
    let second = input.skip(1);
    let starts_with_two_names = input.is_at(Class::Word)
        && second.is_at(Class::Word)
        && !["in", "requires", "excludes"].contains(&second.text());
    match input.text() {
        ";" => Ok((second, ())),
        "group" => push(&mut block.groups, feature_group(input)),
        "data" => data.map(|pairs| block.data.extend(pairs)).parse(input),
        _ if starts_with_two_names => push(&mut block.attributes, declaration(input)),
        _ => push(&mut block.constraints, constraint(input)),
    }
}

/// `FEATURE_GROUP = "group" CARDINALITY "{" HIERARCHICAL_FEATURE ("," HIERARCHICAL_FEATURE)* "}"`
fn feature_group(input: Cursor) -> Parse<Group> {
    let (input, (bounds, location)) = located(preceded(token("group"), cardinality))(input)?;
    let (input, _) = token("{")(input)?;
    let (input, members) = comma_list(nested(MAX_DEPTH, hierarchical_feature), "}")(input)?;
    if members.is_empty() {
        return input.fail_at(location, "a group needs at least one feature");
    }
    Ok((
        input,
        Group {
            bounds,
            members,
            location,
        },
    ))
}

/// `CARDINALITY = "allOf" | "oneOf" | "someOf" | "[" BOUND ".." BOUND "]"`
fn cardinality(input: Cursor) -> Parse<[String; 2]> {
    let interval = separated_pair(bound, token(".."), bound).map(<[&str; 2]>::from);
    let kinds = alt((
        value(["*", "*"], alt((token("allOf"), token("allof")))),
        value(["1", "1"], alt((token("oneOf"), token("oneof")))),
        value(["1", "*"], alt((token("someOf"), token("someof")))),
        delimited(token("["), interval, token("]")),
    ));
    context("allOf, oneOf, someOf or [LEAST..MOST]", kinds)
        .map(|bounds| bounds.map(String::from))
        .parse(input)
}

/// `BOUND = NATURAL | ID | "*"`
fn bound<'a>(input: Cursor<'a>) -> Parse<'a, &'a str> {
    if input.is_at(Class::Number) || input.is_at(Class::Word) || input.text() == "*" {
        Ok((input.skip(1), input.text()))
    } else {
        input.expected("a natural number, a constant or `*`")
    }
}

/// `DATA = "data" "{" DATA_PAIR* "}"`
fn data(input: Cursor) -> Parse<Vec<DataPair>> {
    preceded(
        (token("data"), token("{")),
        many_till(data_pair, token("}")),
    )
    .map(|(pairs, _)| pairs)
    .parse(input)
}

/// `DATA_PAIR = STRING STRING ";"?`
fn data_pair(input: Cursor) -> Parse<DataPair> {
    let strings = (
        class(Class::Quoted, "a key in quotes"),
        class(Class::Quoted, "a value in quotes"),
    );
    let (rest, (key, value)) = terminated(strings, opt(token(";"))).parse(input)?;
    let location = key.location;
    let [key, value] =
        [key, value].map(|string| string.unquoted(input.sources).replace("\\\"", "\""));
    Ok((
        rest,
        DataPair {
            key,
            value,
            location,
        },
    ))
}

/// `CONSTRAINT = GUARD? EXPRESSION ";"`
fn constraint(input: Cursor) -> Parse<Clause> {
    terminated((opt(guard), expression), token(";"))
        .map(|(guard, term)| Clause {
            guard,
            is_domain: false,
            term,
        })
        .parse(input)
}

/// `GUARD = ("ifIn" | "ifOut") ":"`
fn guard(input: Cursor) -> Parse<bool> {
    let keyword = alt((
        value(true, alt((token("ifIn"), token("ifin")))),
        value(false, alt((token("ifOut"), token("ifout")))),
    ));
    context("ifIn: or ifOut:", terminated(keyword, cut(token(":")))).parse(input)
}

/// `TYPE` and `ATTRIBUTE`, which differ only in what the checks allow later:
///
/// ```text
/// "struct" ID "{" BASE_ATTRIBUTE* "}" | ID ID "{" SUB_ATTRIBUTE* "}" | BASE_ATTRIBUTE
/// ```
fn declaration(input: Cursor) -> Parse<Declaration> {
    let field = match input.text() {
        word if word == "enum" || input.skip(2).text() != "{" => return base_attribute(input),
        "struct" => base_attribute,
        _ => sub_attribute,
    };
    located((id, id, token("{"), many_till(field, token("}"))))
        .map(
            |((type_name, name, _, (fields, _)), location)| Declaration {
                type_name,
                name,
                clauses: Vec::new(),
                fields,
                location,
            },
        )
        .parse(input)
}

/// `BASE_ATTRIBUTE = ID ID ATTRIBUTE_BODY ";"`, which is also `SIMPLE_TYPE` and `RECORD_FIELD`.
fn base_attribute(input: Cursor) -> Parse<Declaration> {
    let is_enum = input.text() == "enum";
    terminated(
        located((id, id, |input| attribute_body(input, is_enum))),
        token(";"),
    )
    .map(|((type_name, name, clauses), location)| Declaration {
        type_name,
        name,
        clauses,
        fields: Vec::new(),
        location,
    })
    .parse(input)
}

/// `SUB_ATTRIBUTE = ID ATTRIBUTE_BODY ";"`
fn sub_attribute(input: Cursor) -> Parse<Declaration> {
    terminated(
        located((id, |input| attribute_body(input, false))),
        token(";"),
    )
    .map(|((name, clauses), location)| Declaration {
        name,
        clauses,
        location,
        ..Declaration::default()
    })
    .parse(input)
}

/// `ATTRIBUTE_BODY = VALUE_OR_DOMAIN? ATTRIBUTE_CONDITIONAL*`. An enum may leave out its `in`.
fn attribute_body(mut input: Cursor, is_enum: bool) -> Parse<Vec<Clause>> {
    let mut clauses = Vec::new();
    if is_enum && input.text() == "{" {
        let domain = |term| Clause {
            guard: None,
            is_domain: true,
            term,
        };
        (input, ()) = push(&mut clauses, set_expression.map(domain).parse(input))?;
    } else if ["is", "in"].contains(&input.text()) {
        (input, ()) = push(&mut clauses, value_or_domain(input))?;
    }
    while input.text() != ";" {
        let expected = if clauses.is_empty() {
            "`is`, `in` or `;`"
        } else {
            "`;`"
        };
        let clause = context(expected, attribute_conditional).parse(input);
        (input, ()) = push(&mut clauses, clause)?;
    }
    Ok((input, clauses))
}

/// `ATTRIBUTE_CONDITIONAL = ","? GUARD VALUE_OR_DOMAIN`
fn attribute_conditional(input: Cursor) -> Parse<Clause> {
    preceded(opt(token(",")), (guard, value_or_domain))
        .map(|(guard, clause)| Clause {
            guard: Some(guard),
            ..clause
        })
        .parse(input)
}

/// `VALUE_OR_DOMAIN = "is" EXPRESSION | "in" SET_EXPRESSION`
fn value_or_domain(input: Cursor) -> Parse<Clause> {
    let fixed = (value(false, token("is")), cut(expression));
    let domain = (value(true, token("in")), cut(set_expression));
    context("`is` or `in`", alt((fixed, domain)))
        .map(|(is_domain, term)| Clause {
            guard: None,
            is_domain,
            term,
        })
        .parse(input)
}

fn expression(input: Cursor) -> Parse<Term> {
    GRAMMAR.expression(input)
}

fn set_expression(input: Cursor) -> Parse<Term> {
    GRAMMAR.set_expression(input)
}

fn long_id(input: Cursor) -> Parse<Vec<String>> {
    GRAMMAR.long_id(input)
}

fn id(input: Cursor) -> Parse<String> {
    GRAMMAR.id(input)
}
