//! TVL's grammar, with the liberties that real files take.

use crate::features::model::Written;
use crate::features::syntax::expression::{
    Grammar, Grouping, MAX_DEPTH, Operator, Term, too_deep, written_from,
};
use crate::source::{Class, Cursor, Lexicon, Place, Result};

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

const LEVELS: &[(Grouping, &[(&str, Operator)])] = &[
    (Grouping::Right, &[("?", Operator::If)]),
    (Grouping::Right, &[("<-", Operator::ImpliedBy)]),
    (Grouping::Left, &[("->", Operator::Implies)]),
    (Grouping::None, &[("<->", Operator::Iff)]),
    (Grouping::Left, &[("||", Operator::Or)]),
    (Grouping::Left, &[("&&", Operator::And)]),
    (
        Grouping::None,
        &[
            ("==", Operator::Equal),
            ("!=", Operator::Unequal),
            ("in", Operator::In),
        ],
    ),
    (
        Grouping::None,
        &[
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
    (
        Grouping::None,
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
const KEYWORDS: &str = "root this parent group opt shared allof allOf oneof oneOf someof someOf struct const is in ifin \
    ifIn ifout ifOut data true false requires excludes include children selectedchildren selectedChildren";

#[derive(Default)]
pub struct Document {
    pub types: Vec<Declaration>,
    pub constants: Vec<Declaration>,
    pub blocks: Vec<Block>,
    pub end: Place,
}

/// A type, a constant, an attribute or a field.
pub struct Declaration {
    /// Empty for a field of an attribute, which has its type from the struct.
    pub type_name: String,
    pub name: String,
    pub clauses: Vec<Clause>,
    pub fields: Vec<Declaration>,
    pub written: Written,
}

/// A constraint, or an `is` or `in` of a declaration.
pub struct Clause {
    /// Whether it only holds while the feature is in, or only while it is out.
    pub guard: Option<bool>,
    pub is_domain: bool,
    pub term: Term,
}

/// The declaration of a feature, or an extension of one.
#[derive(Default)]
pub struct Block {
    pub path: Vec<String>,
    pub is_root: bool,
    pub is_optional: bool,
    pub is_shared: bool,
    pub groups: Vec<Group>,
    pub attributes: Vec<Declaration>,
    pub constraints: Vec<Clause>,
    pub data: Vec<(String, String, Place)>,
    /// Up to the end of its name.
    pub written: Written,
}

pub struct Group {
    /// Digits, a constant's name, or `*`.
    pub bounds: [String; 2],
    pub members: Vec<Block>,
    pub place: Place,
}

pub fn is_reserved(word: &str) -> bool {
    KEYWORDS
        .split(' ')
        .chain(BASIC_TYPES)
        .chain(GRAMMAR.functions.iter().copied())
        .any(|reserved| reserved == word)
}

pub fn document(cursor: &mut Cursor) -> Result<Document> {
    let mut document = Document::default();
    while !cursor.is_at(Class::End) {
        if cursor.eat("const") {
            let first = cursor.peek();
            let (type_name, name) = (GRAMMAR.name(cursor)?, GRAMMAR.name(cursor)?);
            let clauses = vec![Clause {
                guard: None,
                is_domain: false,
                term: GRAMMAR.operand(cursor, 0)?,
            }];
            let written = written_from(cursor, first);
            document.constants.push(Declaration {
                type_name,
                name,
                clauses,
                fields: Vec::new(),
                written,
            });
            cursor.expect(";")?;
        } else if cursor.text() == "struct" || BASIC_TYPES.contains(&cursor.text()) {
            document.types.push(declaration(cursor, true, 0)?);
        } else if !cursor.eat(";") {
            document.blocks.push(block(cursor, 0)?);
        }
    }
    document.end = cursor.peek().place;
    Ok(document)
}

fn block(cursor: &mut Cursor, depth: usize) -> Result<Block> {
    if depth > MAX_DEPTH {
        return Err(too_deep(cursor));
    }
    let (first, mut block) = (cursor.peek(), Block::default());
    block.is_optional = depth > 0 && cursor.eat("opt");
    block.is_shared = depth > 0 && cursor.eat("shared");
    block.is_root =
        depth == 0 && !["{", ".", "group"].contains(&cursor.text_ahead(1)) && cursor.eat("root");
    block.path = GRAMMAR.path(cursor)?;
    block.written = written_from(cursor, first);
    if block.is_shared {
        return Ok(block);
    } else if cursor.text() == "group" {
        block.groups.push(group(cursor, depth)?);
    } else if cursor.eat("{") {
        while !cursor.eat("}") {
            body_item(cursor, &mut block, depth)?;
        }
    } else if depth == 0 {
        return Err(cursor.expected("`{` or `group`"));
    }
    Ok(block)
}

fn body_item(cursor: &mut Cursor, block: &mut Block, depth: usize) -> Result<()> {
    let has_two_names = cursor.is_at(Class::Word)
        && cursor.ahead(1).class == Class::Word
        && !["in", "requires", "excludes"].contains(&cursor.text_ahead(1));
    if cursor.is_at(Class::End) {
        return Err(cursor.error_at(
            block.written.place,
            format!("the body of {} is never closed", block.path.join(".")),
        ));
    } else if cursor.text() == "group" {
        block.groups.push(group(cursor, depth)?);
    } else if cursor.eat("data") {
        cursor.expect("{")?;
        while !cursor.eat("}") {
            let (key, value) = (
                cursor.take(Class::Quoted, "a key in quotes")?,
                cursor.take(Class::Quoted, "a value in quotes")?,
            );
            let [name, text] =
                [key, value].map(|token| token.inside(cursor.sources).replace("\\\"", "\""));
            block.data.push((name, text, key.place));
            cursor.eat(";");
        }
    } else if has_two_names {
        block.attributes.push(declaration(cursor, true, 0)?);
    } else if !cursor.eat(";") {
        block.constraints.push(Clause {
            guard: guard(cursor)?,
            is_domain: false,
            term: GRAMMAR.term(cursor)?,
        });
        cursor.expect(";")?;
    }
    Ok(())
}

fn group(cursor: &mut Cursor, depth: usize) -> Result<Group> {
    let place = cursor.advance().place;
    let named = match cursor.text() {
        "allof" | "allOf" => Some(["*", "*"]),
        "oneof" | "oneOf" => Some(["1", "1"]),
        "someof" | "someOf" => Some(["1", "*"]),
        "[" if cursor.text_ahead(2) == ".." && cursor.text_ahead(4) == "]" => None,
        _ => return Err(cursor.expected("allOf, oneOf, someOf or [LEAST..MOST]")),
    };
    let bounds = named
        .unwrap_or([cursor.text_ahead(1), cursor.text_ahead(3)])
        .map(String::from);
    (0..if named.is_some() { 1 } else { 5 }).for_each(|_| _ = cursor.advance());
    cursor.expect("{")?;
    match cursor.list("}", |cursor| block(cursor, depth + 1))? {
        members if members.is_empty() => {
            Err(cursor.error_at(place, "a group needs at least one feature"))
        }
        members => Ok(Group {
            bounds,
            members,
            place,
        }),
    }
}

fn guard(cursor: &mut Cursor) -> Result<Option<bool>> {
    let guard = match cursor.text() {
        "ifin" | "ifIn" => true,
        "ifout" | "ifOut" => false,
        _ => return Ok(None),
    };
    cursor.advance();
    cursor.expect(":").map(|()| Some(guard))
}

fn declaration(cursor: &mut Cursor, has_type: bool, depth: usize) -> Result<Declaration> {
    let first = cursor.peek();
    let type_name = if has_type {
        GRAMMAR.name(cursor)?
    } else {
        String::new()
    };
    let (name, mut clauses, mut fields) = (GRAMMAR.name(cursor)?, Vec::new(), Vec::new());
    if type_name == "enum" && cursor.text() == "{" {
        clauses.push(Clause {
            guard: None,
            is_domain: true,
            term: GRAMMAR.set(cursor, 0)?,
        });
    } else if depth == 0 && cursor.eat("{") {
        while !cursor.eat("}") {
            fields.push(declaration(cursor, type_name == "struct", depth + 1)?);
        }
        return Ok(Declaration {
            type_name,
            name,
            clauses,
            fields,
            written: written_from(cursor, first),
        });
    }
    while cursor.text() != ";" {
        let has_comma = cursor.eat(",");
        let guard = guard(cursor)?;
        if guard.is_none() && (has_comma || !clauses.is_empty()) {
            return Err(cursor.expected(if has_comma { "ifIn: or ifOut:" } else { "`;`" }));
        }
        let is_domain = cursor.eat("in");
        let term = match is_domain {
            true => GRAMMAR.set(cursor, 0)?,
            false if cursor.eat("is") => GRAMMAR.term(cursor)?,
            false => {
                return Err(cursor.expected(if guard.is_some() {
                    "`is` or `in`"
                } else {
                    "`is`, `in` or `;`"
                }));
            }
        };
        clauses.push(Clause {
            guard,
            is_domain,
            term,
        });
    }
    let written = written_from(cursor, first);
    cursor.advance();
    Ok(Declaration {
        type_name,
        name,
        clauses,
        fields,
        written,
    })
}
