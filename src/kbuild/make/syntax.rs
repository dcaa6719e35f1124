//! The grammar of makefiles. Each logical line is one statement, and recipes are left out.
//!
//! A line that does not parse becomes `Statement::Unreadable`, so it spoils no other line.

use std::borrow::Cow;
use std::rc::Rc;

use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_while1};
use nom::character::complete::{anychar, char, space0, space1};
use nom::combinator::{all_consuming, eof, opt, peek, rest, success, value, verify};
use nom::error::{Error, ErrorKind};
use nom::multi::{many0, separated_list1};
use nom::sequence::{delimited, preceded, separated_pair, terminated};
use nom::{IResult, Parser};

use super::words::{LINE_END, TAB};

const MAX_NESTING: usize = 40;

type Parsed<'a, T> = IResult<&'a str, T>;

/// Text to be expanded, cut at its blanks. The pieces of one chunk are glued together.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Text {
    pub chunks: Vec<Vec<Piece>>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Piece {
    Literal(String),
    /// `$(name)`
    Variable(Text),
    /// `$(name:from=to)`
    Substitution(Box<[Text; 3]>),
    /// `$(function a,b)`
    Call(String, Vec<Text>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Statement {
    Assign {
        name: Text,
        operator: Operator,
        value: Rc<Text>,
        is_exported: bool,
    },
    Undefine(Text),
    Export(Text),
    If(Comparison),
    /// `else`, or `else ifeq ...`.
    Else(Option<Comparison>),
    EndIf,
    Include {
        files: Text,
        is_optional: bool,
    },
    /// `targets: prerequisites`, or `targets: pattern: prerequisites`.
    Rule(Vec<Text>),
    /// A line that is there for its effects, such as `$(eval ...)`.
    Expand(Text),
    Unreadable,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    /// `:=`
    Simple,
    /// `=`
    Recursive,
    /// `+=`
    Append,
    /// `?=`
    Default,
    /// `!=`
    Shell,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Comparison {
    pub operands: Operands,
    pub is_negated: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Operands {
    Defined(Text),
    Equal(Text, Text),
    Unreadable,
}

impl Text {
    /// The text itself, if it is one word with nothing to expand.
    pub fn as_literal(&self) -> Option<&str> {
        match &self.chunks[..] {
            [chunk] => match &chunk[..] {
                [Piece::Literal(literal)] => Some(literal),
                _ => None,
            },
            _ => None,
        }
    }
}

/// The statements, each with the number of its first line.
pub fn parse(makefile: &str) -> Vec<(u32, Statement)> {
    let mut statements = Vec::new();
    let mut lines = logical_lines(makefile).into_iter();
    let mut is_in_rule = false;
    while let Some((number, line)) = lines.next() {
        if is_in_rule && line.starts_with('\t') {
            continue;
        }
        let line = without_comment(&line).trim();
        if line.is_empty() {
            continue;
        }
        let statement = match define_head(line) {
            Ok((_, (is_exported, name, operator))) => Statement::Assign {
                name,
                operator,
                value: Rc::new(define_body(&mut lines)),
                is_exported,
            },
            Err(_) => statement(line).map_or(Statement::Unreadable, |(_, parsed)| parsed),
        };
        match statement {
            // A conditional may stand between the lines of a recipe.
            Statement::If(_) | Statement::Else(_) | Statement::EndIf => {}
            _ => is_in_rule = matches!(statement, Statement::Rule(_)),
        }
        statements.push((number, statement));
    }
    statements
}

/// Joins each line that ends in a backslash with the next.
fn logical_lines(makefile: &str) -> Vec<(u32, Cow<'_, str>)> {
    let mut lines: Vec<(u32, Cow<str>)> = Vec::new();
    let mut goes_on = false;
    for (line, number) in makefile.lines().zip(1..) {
        let backslashes = line.len() - line.trim_end_matches('\\').len();
        let is_continued = backslashes % 2 == 1;
        let line = &line[..line.len() - usize::from(is_continued)];
        match lines.last_mut() {
            Some((_, joined)) if goes_on => joined.to_mut().extend([" ", line]),
            _ => lines.push((number, line.into())),
        }
        goes_on = is_continued;
    }
    lines
}

/// As in GNU make 4.3, a `#` within a reference starts no comment.
fn without_comment(line: &str) -> &str {
    let (mut depth, mut previous) = (0_usize, b' ');
    for (index, byte) in line.bytes().enumerate() {
        match byte {
            b'#' if depth == 0 && previous != b'\\' => return &line[..index],
            b'(' | b'{' if depth > 0 || previous == b'$' => depth += 1,
            b')' | b'}' => depth = depth.saturating_sub(1),
            _ => {}
        }
        previous = byte;
    }
    line
}

fn define_head(input: &str) -> Parsed<'_, (bool, Text, Operator)> {
    let name = verify(text(Stop::Operator, 0), |name: &Text| {
        name.chunks.len() == 1
    });
    let operator = alt((operator, success(Operator::Recursive)));
    all_consuming((modifiers, preceded(keyword("define"), name), operator)).parse(input)
}

fn define_body<'a>(lines: &mut impl Iterator<Item = (u32, Cow<'a, str>)>) -> Text {
    let (mut body, mut depth) = (String::new(), 1);
    for (index, (_, line)) in lines.enumerate() {
        match line.split_whitespace().next() {
            Some("define") => depth += 1,
            Some("endef") if depth == 1 => break,
            Some("endef") => depth -= 1,
            _ => {}
        }
        if index > 0 {
            body.extend([" ", LINE_END, " "]);
        }
        if index > 0 && line.starts_with('\t') {
            body.push_str(TAB);
        }
        body.push_str(&line);
    }
    let parsed = all_consuming(text(Stop::End, 0)).parse(&body);
    parsed.map_or_else(|_| unknown_text(), |(_, text)| text)
}

/// No function has an empty name, so calling that one gives the unknown word.
fn unknown_text() -> Text {
    Text {
        chunks: vec![vec![Piece::Call(String::new(), Vec::new())]],
    }
}

fn statement(input: &str) -> Parsed<'_, Statement> {
    let whole = || text(Stop::End, 0);
    let export = preceded(keyword("export"), whole()).map(Statement::Export);
    let undefine = preceded((modifiers, keyword("undefine")), whole()).map(Statement::Undefine);
    let ignored = (alt((keyword("unexport"), keyword("vpath"))), rest);
    alt((
        comparison.map(Statement::If),
        preceded(keyword("else"), opt(comparison)).map(Statement::Else),
        value(Statement::EndIf, keyword("endif")),
        all_consuming(assignment),
        all_consuming(include),
        all_consuming(undefine),
        all_consuming(export),
        value(Statement::Expand(Text::default()), ignored),
        rule,
        all_consuming(verify(whole(), has_no_literal)).map(Statement::Expand),
    ))
    .parse(input)
}

fn has_no_literal(text: &Text) -> bool {
    let mut pieces = text.chunks.iter().flatten();
    pieces.all(|piece| !matches!(piece, Piece::Literal(_)))
}

fn keyword<'a>(word: &'static str) -> impl Fn(&'a str) -> Parsed<'a, &'a str> {
    move |input| terminated(tag(word), alt((space1, eof, peek(tag("("))))).parse(input)
}

/// Returns whether `export` is among them.
fn modifiers(input: &str) -> Parsed<'_, bool> {
    let modifier = alt((keyword("export"), keyword("override"), keyword("private")));
    many0(modifier)
        .map(|words| words.contains(&"export"))
        .parse(input)
}

fn assignment(input: &str) -> Parsed<'_, Statement> {
    let name = verify(text(Stop::Operator, 0), |name: &Text| {
        name.chunks.len() == 1
    });
    (modifiers, name, operator, text(Stop::End, 0))
        .map(|(is_exported, name, operator, value)| Statement::Assign {
            name,
            operator,
            value: Rc::new(value),
            is_exported,
        })
        .parse(input)
}

fn operator(input: &str) -> Parsed<'_, Operator> {
    alt((
        value(Operator::Simple, alt((tag(":="), tag("::="), tag(":::=")))),
        value(Operator::Append, tag("+=")),
        value(Operator::Default, tag("?=")),
        value(Operator::Shell, tag("!=")),
        value(Operator::Recursive, tag("=")),
    ))
    .parse(input)
}

fn include(input: &str) -> Parsed<'_, Statement> {
    let optional = alt((keyword("-include"), keyword("sinclude")));
    let head = alt((value(false, keyword("include")), value(true, optional)));
    (head, text(Stop::End, 0))
        .map(|(is_optional, files)| Statement::Include { files, is_optional })
        .parse(input)
}

fn rule(input: &str) -> Parsed<'_, Statement> {
    let lists = separated_list1(take_while1(|c| c == ':'), text(Stop::At(":;="), 0));
    let (after, mut lists) = verify(lists, |lists: &[Text]| lists.len() > 1).parse(input)?;
    if after.starts_with('=') {
        // This sets a variable for the targets, and gives them no prerequisite.
        lists.clear();
    }
    Ok(("", Statement::Rule(lists)))
}

fn comparison(input: &str) -> Parsed<'_, Comparison> {
    let defined = || text(Stop::End, 0).map(Operands::Defined);
    let equal = || alt((pair, value(Operands::Unreadable, rest)));
    alt((
        (value(false, keyword("ifdef")), defined()),
        (value(true, keyword("ifndef")), defined()),
        (value(false, keyword("ifeq")), equal()),
        (value(true, keyword("ifneq")), equal()),
    ))
    .map(|(is_negated, operands)| Comparison {
        operands,
        is_negated,
    })
    .parse(input)
}

/// `(a,b)` or `"a" "b"`.
fn pair(input: &str) -> Parsed<'_, Operands> {
    let quoted = || {
        alt((
            delimited(char('"'), text(Stop::At("\""), 0), char('"')),
            delimited(char('\''), text(Stop::At("'"), 0), char('\'')),
        ))
    };
    let (left, right) = (text(Stop::At(",)"), 0), text(Stop::At(")"), 0));
    alt((
        delimited(char('('), separated_pair(left, char(','), right), char(')')),
        separated_pair(quoted(), space0, quoted()),
    ))
    .map(|(left, right)| Operands::Equal(left, right))
    .parse(input)
}

/// Where a text ends. Nothing within a reference or within parentheses ends it.
#[derive(Clone, Copy)]
enum Stop {
    End,
    At(&'static str),
    /// At what may be the operator of an assignment.
    Operator,
}

impl Stop {
    fn is_at(self, input: &str) -> bool {
        match self {
            Stop::End => false,
            Stop::At(marks) => input.starts_with(|c| marks.contains(c)),
            Stop::Operator => matches!(
                input.as_bytes(),
                [b':' | b'=', ..] | [b'+' | b'?' | b'!', b'=', ..]
            ),
        }
    }
}

fn text<'a>(stop: Stop, nesting: usize) -> impl Fn(&'a str) -> Parsed<'a, Text> {
    move |mut input| {
        let (mut chunks, mut chunk) = (Vec::new(), Vec::new());
        let mut open_parentheses = 0_usize;
        while let Some(next) = input.chars().next() {
            if open_parentheses == 0 && stop.is_at(input) {
                break;
            }
            if next == '$' && input.len() > 1 && !input.starts_with("$$") {
                let (after, piece) = reference(&input[1..], nesting + 1)?;
                chunk.push(piece);
                input = after;
                continue;
            }
            let is_special = |c: char| c.is_ascii_whitespace() || "$(){},:;=+?!\"'".contains(c);
            let (after, literal) = match take_till(is_special).parse(input)? {
                (_, "") if input.starts_with("$$") => (&input[2..], "$"),
                (_, "") => (&input[1..], &input[..1]),
                plain => plain,
            };
            input = after;
            match next {
                '(' => open_parentheses += 1,
                ')' => open_parentheses = open_parentheses.saturating_sub(1),
                _ => {}
            }
            match chunk.last_mut() {
                None if next.is_ascii_whitespace() => {}
                _ if next.is_ascii_whitespace() => chunks.push(std::mem::take(&mut chunk)),
                Some(Piece::Literal(before)) => before.push_str(literal),
                _ => chunk.push(Piece::Literal(literal.into())),
            }
        }
        if !chunk.is_empty() {
            chunks.push(chunk);
        }
        Ok((input, Text { chunks }))
    }
}

/// What follows a `$`. It never backtracks, so that nesting cannot take exponential time.
fn reference(input: &str, nesting: usize) -> Parsed<'_, Piece> {
    if nesting > MAX_NESTING {
        return Err(nom::Err::Failure(Error::new(input, ErrorKind::TooLarge)));
    }
    let (input, opening) = anychar(input)?;
    let (closing, [argument_ends, name_ends, from_ends, to_ends]) = match opening {
        '(' => (')', [",)", ":)", "=)", ")"]),
        '{' => ('}', [",}", ":}", "=}", "}"]),
        letter => {
            let chunks = vec![vec![Piece::Literal(letter.into())]];
            return Ok((input, Piece::Variable(Text { chunks })));
        }
    };
    let until = |marks| text(Stop::At(marks), nesting);
    let function = take_while1(|c: char| c.is_ascii_lowercase() || c == '-');
    let (mut input, function) = opt(terminated(function, space1)).parse(input)?;
    let piece = if let Some(function) = function {
        // The one argument of `eval` may hold commas.
        let ends = if function == "eval" {
            to_ends
        } else {
            argument_ends
        };
        let arguments;
        (input, arguments) = separated_list1(char(','), until(ends)).parse(input)?;
        Piece::Call(function.into(), arguments)
    } else {
        let change = separated_pair(until(from_ends), opt(char('=')), until(to_ends));
        let (after, parts) = (until(name_ends), opt(preceded(char(':'), change))).parse(input)?;
        input = after;
        match parts {
            (name, Some((from, to))) => Piece::Substitution(Box::new([name, from, to])),
            (name, None) => Piece::Variable(name),
        }
    };
    let (input, _) = nom::combinator::cut(char(closing)).parse(input)?;
    Ok((input, piece))
}
