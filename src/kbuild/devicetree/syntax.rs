//! The grammar of a devicetree's source, after preprocessing: chapter 6 of the Devicetree
//! Specification. Every `&str` in the result is a part of the text, and so tells its own place.

use nom::branch::alt;
use nom::bytes::complete::{tag, take_while_m_n, take_while1};
use nom::character::complete::{anychar, char, multispace0, none_of};
use nom::combinator::{eof, opt, value, verify};
use nom::error::{ErrorKind, ParseError};
use nom::multi::{many0, many1, separated_list1};
use nom::sequence::{delimited, preceded, terminated};
use nom::{Finish, IResult, Parser};

use super::tree::MAX_DEPTH;
use crate::kbuild::c::{Expression, is_name, token, tokens};

pub struct Source<'t> {
    pub is_overlay: bool,
    pub statements: Vec<Statement<'t>>,
}

/// A label, or a path if it has a `/`.
pub type Reference<'t> = &'t str;

pub enum Statement<'t> {
    Root(Body<'t>),
    Amend(Reference<'t>, Body<'t>),
    Delete(Reference<'t>),
    OmitIfUnused(Reference<'t>),
}

pub struct Body<'t> {
    pub labels: Vec<&'t str>,
    pub is_omitted_if_unused: bool,
    pub items: Vec<Item<'t>>,
}

pub enum Item<'t> {
    Property(&'t str, Vec<Piece<'t>>),
    Node(&'t str, Body<'t>),
    DeleteProperty(&'t str),
    DeleteNode(&'t str),
}

/// A part of a property's value.
pub enum Piece<'t> {
    Bytes(Vec<u8>),
    Phandle(Reference<'t>),
    Path(Reference<'t>),
}

/// The text at which parsing stopped, and what should have been there.
pub struct Expected<'t> {
    pub rest: &'t str,
    pub what: &'static str,
}

type Parsed<'t, T> = IResult<&'t str, T, Expected<'t>>;

impl<'t> ParseError<&'t str> for Expected<'t> {
    fn from_error_kind(rest: &'t str, _: ErrorKind) -> Self {
        let what = "something else";
        Expected { rest, what }
    }

    fn append(_: &'t str, _: ErrorKind, other: Self) -> Self {
        other
    }
}

pub fn parse(text: &str) -> Result<Source<'_>, Expected<'_>> {
    Ok(source(text).finish()?.1)
}

fn failure<'t, T>(rest: &'t str, what: &'static str) -> Parsed<'t, T> {
    let rest = rest.trim_start();
    Err(nom::Err::Failure(Expected { rest, what }))
}

/// Nothing else can stand here.
fn expect<'t, T>(
    what: &'static str,
    mut parser: impl Parser<&'t str, Output = T, Error = Expected<'t>>,
) -> impl FnMut(&'t str) -> Parsed<'t, T> {
    move |input| match parser.parse(input) {
        Err(nom::Err::Error(_)) => failure(input, what),
        other => other,
    }
}

fn mark<'t>(text: &'static str) -> impl FnMut(&'t str) -> Parsed<'t, &'t str> {
    move |input| preceded(multispace0, tag(text)).parse(input)
}

fn semicolon(input: &str) -> Parsed<'_, &str> {
    expect("a semicolon", mark(";")).parse(input)
}

fn source(input: &str) -> Parsed<'_, Source<'_>> {
    let version = || (mark("/dts-v1/"), semicolon);
    let (rest, _) = expect("/dts-v1/, with which a board's source starts", version())(input)?;
    let plugin = (mark("/plugin/"), semicolon);
    let reserved = (
        labels,
        mark("/memreserve/"),
        expect("an address and a size", (number, number)),
        semicolon,
    );
    let header = alt((
        value(false, version()),
        value(true, plugin),
        value(false, reserved),
    ));
    let (rest, headers) = many0(header).parse(rest)?;
    let (rest, first) = expect("the root node", statement)(rest)?;
    let (rest, mut statements) = many0(statement).parse(rest)?;
    let (rest, _) = expect("/ or a reference to a node", (multispace0, eof))(rest)?;
    statements.insert(0, first);
    let source = Source {
        is_overlay: headers.contains(&true),
        statements,
    };
    Ok((rest, source))
}

fn statement(input: &str) -> Parsed<'_, Statement<'_>> {
    let about = |keyword| delimited(mark(keyword), expect("a reference", reference), semicolon);
    let amendment = |input| {
        let (rest, (labels, target)) =
            (labels, alt((value(None, mark("/")), reference.map(Some)))).parse(input)?;
        let (rest, _) = expect("{", mark("{"))(rest)?;
        let (rest, body) = body(rest, labels, 0)?;
        match target {
            Some(target) => Ok((rest, Statement::Amend(target, body))),
            None => Ok((rest, Statement::Root(body))),
        }
    };
    let deletion = about("/delete-node/").map(Statement::Delete);
    let omission = about("/omit-if-no-ref/").map(Statement::OmitIfUnused);
    alt((deletion, omission, amendment)).parse(input)
}

fn word(input: &str) -> Parsed<'_, &str> {
    take_while1(|c: char| c.is_ascii_alphanumeric() || c == '_').parse(input)
}

fn labels(input: &str) -> Parsed<'_, Vec<&str>> {
    many0(delimited(multispace0, verify(word, is_name), char(':'))).parse(input)
}

fn name(input: &str) -> Parsed<'_, &str> {
    let is_allowed = |c: char| c.is_ascii_alphanumeric() || ",._+*#?@-".contains(c);
    preceded((multispace0, opt(char('\\'))), take_while1(is_allowed)).parse(input)
}

fn reference(input: &str) -> Parsed<'_, Reference<'_>> {
    let path = delimited(char('{'), take_while1(|c| !" ;}".contains(c)), char('}'));
    preceded(mark("&"), expect("a label or {/a/path}", alt((word, path)))).parse(input)
}

/// From after the `{` to after the `};`.
fn body<'t>(mut rest: &'t str, labels: Vec<&'t str>, depth: usize) -> Parsed<'t, Body<'t>> {
    if depth > MAX_DEPTH {
        return failure(rest, "nodes that are nested less deeply");
    }
    let mut body = Body {
        labels,
        is_omitted_if_unused: false,
        items: Vec::new(),
    };
    loop {
        if let (after, Some(_)) = opt((mark("}"), semicolon)).parse(rest)? {
            return Ok((after, body));
        }
        let (after, item) = item(rest, depth)?;
        body.items.push(item);
        rest = after;
    }
}

fn item(input: &str, depth: usize) -> Parsed<'_, Item<'_>> {
    let omission = opt(mark("/omit-if-no-ref/"));
    let (rest, (mut labels, omission, more)) = (labels, omission, labels).parse(input)?;
    labels.extend(more);
    let deletion = |keyword| delimited(mark(keyword), expect("a name", name), semicolon);
    let deletion = alt((
        deletion("/delete-node/").map(Item::DeleteNode),
        deletion("/delete-property/").map(Item::DeleteProperty),
    ));
    if let (rest, Some(deletion)) = opt(deletion).parse(rest)? {
        return Ok((rest, deletion));
    }
    let (rest, name) = expect("a property, a node or }", name)(rest)?;
    match expect(
        "=, { or a semicolon",
        alt((mark("="), mark("{"), mark(";"))),
    )(rest)?
    {
        (rest, "{") => {
            let (rest, mut body) = body(rest, labels, depth + 1)?;
            body.is_omitted_if_unused = omission.is_some();
            Ok((rest, Item::Node(name, body)))
        }
        (rest, "=") => {
            let values = separated_list1(mark(","), delimited(self::labels, pieces, self::labels));
            let (rest, values) = terminated(values, semicolon).parse(rest)?;
            let pieces = values.into_iter().flatten().collect();
            Ok((rest, Item::Property(name, pieces)))
        }
        (rest, _) => Ok((rest, Item::Property(name, Vec::new()))),
    }
}

fn pieces(input: &str) -> Parsed<'_, Vec<Piece<'_>>> {
    let text = string.map(|bytes| [&bytes[..], &[0]].concat());
    let bytes = alt((text, byte_string, included_bytes)).map(Piece::Bytes);
    let single = alt((bytes, reference.map(Piece::Path))).map(|piece| vec![piece]);
    expect("a value", alt((cells, single)))(input)
}

fn cells(input: &str) -> Parsed<'_, Vec<Piece<'_>>> {
    let size = verify(number, |bits| [8, 16, 32, 64].contains(bits));
    let size = preceded(mark("/bits/"), expect("8, 16, 32 or 64", size));
    let (mut rest, bits) = terminated(opt(size), mark("<")).parse(input)?;
    let bits = bits.unwrap_or(32) as usize;
    let mut pieces = Vec::new();
    loop {
        let (start, (_, end)) = (labels, opt(mark(">"))).parse(rest)?;
        if end.is_some() {
            return Ok((start, pieces));
        }
        if bits == 32
            && let (after, Some(target)) = opt(reference).parse(start)?
        {
            pieces.push(Piece::Phandle(target));
            rest = after;
            continue;
        }
        let (after, cell) = expect("a number, a reference or >", number)(start)?;
        // A negative number has ones in all the bits that are cut off.
        if (cell.leading_zeros().max(cell.leading_ones()) as usize) < 64 - bits {
            return failure(start, "a number that fits in the cell");
        }
        let bytes = &cell.to_be_bytes()[8 - bits / 8..];
        match pieces.last_mut() {
            Some(Piece::Bytes(before)) => before.extend(bytes),
            _ => pieces.push(Piece::Bytes(bytes.into())),
        }
        rest = after;
    }
}

fn number(input: &str) -> Parsed<'_, u64> {
    if let (rest, Some(letter)) = opt((mark("'"), character("'\\"), char('\''))).parse(input)? {
        return Ok((rest, letter.1.into()));
    }
    let literal = verify(word, |text: &str| !is_name(text));
    let (rest, text) = preceded(multispace0, alt((bracketed, literal))).parse(input)?;
    let parts = Vec::from_iter(tokens(text));
    if let Some(name) = parts.iter().find(|part| is_name(part)) {
        return failure(name, "a number, or a macro that is defined");
    }
    match Expression::parse(&parts).and_then(|it| it.value()) {
        Some(number) => Ok((rest, number)),
        None => failure(input, "a number that can be worked out"),
    }
}

/// From a `(` to the `)` that closes it.
fn bracketed(input: &str) -> Parsed<'_, &str> {
    let (mut rest, _) = char('(').parse(input)?;
    let mut open = 1;
    while open > 0 {
        match token(rest) {
            Ok((_, ";")) | Err(_) => return failure(rest, "a closing bracket"),
            Ok((after, found)) => {
                open += i32::from(found == "(") - i32::from(found == ")");
                rest = after;
            }
        }
    }
    Ok((rest, &input[..input.len() - rest.len()]))
}

fn string(input: &str) -> Parsed<'_, Vec<u8>> {
    let (rest, (_, bytes)) = (mark("\""), many0(character("\"\\"))).parse(input)?;
    match rest.strip_prefix('"') {
        Some(rest) => Ok((rest, bytes)),
        None => failure(input, "a string that is closed"),
    }
}

/// One that is not among `special`, or an escape. The text is all ASCII.
fn character<'t>(special: &'static str) -> impl FnMut(&'t str) -> Parsed<'t, u8> {
    let named = |letter| match "abtnvfr".find(letter) {
        Some(position) => 7 + position as u8,
        None => letter as u8,
    };
    move |input| {
        let hex = preceded(char('x'), digits(16, 1, 2));
        let escape = preceded(char('\\'), alt((hex, digits(8, 1, 3), anychar.map(named))));
        alt((none_of(special).map(|plain| plain as u8), escape)).parse(input)
    }
}

fn digits<'t>(radix: u32, least: usize, most: usize) -> impl FnMut(&'t str) -> Parsed<'t, u8> {
    move |input| {
        let (rest, text) = take_while_m_n(least, most, |c: char| c.is_digit(radix)).parse(input)?;
        let byte = u32::from_str_radix(text, radix).unwrap_or_default() as u8;
        Ok((rest, byte))
    }
}

fn byte_string(input: &str) -> Parsed<'_, Vec<u8>> {
    // A label is looked for only between runs of digits, so that a long run is read once.
    let run = preceded((labels, multispace0), many1(digits(16, 2, 2)));
    let end = expect("two hexadecimal digits or ]", (labels, mark("]")));
    let (rest, runs) = delimited(mark("["), many0(run), end).parse(input)?;
    Ok((rest, runs.concat()))
}

/// `/incbin/("file")`. No driver is chosen by such data, so the file is not opened.
fn included_bytes(input: &str) -> Parsed<'_, Vec<u8>> {
    let arguments = (mark("("), string, many0((mark(","), number)), mark(")"));
    let (rest, _) = (mark("/incbin/"), expect("(\"a file\")", arguments)).parse(input)?;
    Ok((rest, Vec::new()))
}
