//! The terminals of a grammar over tokens, and the few combinators that nom lacks.

use nom::Parser;

use super::cursor::{Cursor, Parse};
use super::error::{Expected, SyntaxError};
use super::token::{Class, Lexeme};
use crate::source::Location;

/// A keyword or a symbol.
pub fn token<'a, T: Lexeme + 'a>(
    text: &'static str,
) -> impl Fn(Cursor<'a, T>) -> Parse<'a, &'a T, T> {
    move |input| {
        if input.text() == text {
            Ok((input.skip(1), input.peek()))
        } else {
            input.missing(Expected::Token(text))
        }
    }
}

/// Any token of the class. `what` names it in the error.
pub fn class<'a, T: Lexeme + 'a>(
    class: Class,
    what: &'static str,
) -> impl Fn(Cursor<'a, T>) -> Parse<'a, &'a T, T> {
    move |input| {
        if input.is_at(class) {
            Ok((input.skip(1), input.peek()))
        } else {
            input.expected(what)
        }
    }
}

/// What the rule gives, and where that is written.
pub fn located<'a, T: Lexeme + 'a, O>(
    mut rule: impl Parser<Cursor<'a, T>, Output = O, Error = SyntaxError>,
) -> impl FnMut(Cursor<'a, T>) -> Parse<'a, (O, Location), T> {
    move |input| {
        let (rest, output) = rule.parse(input)?;
        Ok((rest, (output, input.location_until(rest))))
    }
}

/// `(item ("," item)* ","?)? closer`. Unlike nom's `separated_list0`, it keeps a bad item's error.
pub fn comma_list<'a, T: Lexeme + 'a, O>(
    mut item: impl FnMut(Cursor<'a, T>) -> Parse<'a, O, T>,
    closer: &'static str,
) -> impl FnMut(Cursor<'a, T>) -> Parse<'a, Vec<O>, T> {
    move |mut input| {
        let mut items = Vec::new();
        while input.text() != closer {
            let (rest, output) = item(input)?;
            items.push(output);
            input = match rest.text() {
                "," => rest.skip(1),
                next if next == closer => rest,
                _ => return rest.missing(Expected::CommaOr(closer)),
            };
        }
        Ok((input.skip(1), items))
    }
}

/// Adds what a rule has read to a list, for a loop that sorts items of several kinds.
pub fn push<'a, T, O>(list: &mut Vec<O>, parsed: Parse<'a, O, T>) -> Parse<'a, (), T> {
    let (rest, item) = parsed?;
    list.push(item);
    Ok((rest, ()))
}

/// Runs a rule one level deeper. Every cycle of a grammar must pass through this, so that no input
/// can overflow the stack.
pub fn nested<'a, T: Lexeme + 'a, O>(
    max_depth: usize,
    mut rule: impl FnMut(Cursor<'a, T>) -> Parse<'a, O, T>,
) -> impl FnMut(Cursor<'a, T>) -> Parse<'a, O, T> {
    move |mut input| {
        if input.depth > max_depth {
            return input.fail(format!(
                "this is nested past the limit of {max_depth} levels"
            ));
        }
        input.depth += 1;
        let (mut rest, output) = rule(input)?;
        rest.depth -= 1;
        Ok((rest, output))
    }
}

/// Counts nesting from zero within the rule, which must not lead back to its caller.
pub fn unnested<'a, T: Lexeme + 'a, O>(
    mut rule: impl FnMut(Cursor<'a, T>) -> Parse<'a, O, T>,
) -> impl FnMut(Cursor<'a, T>) -> Parse<'a, O, T> {
    move |mut input| {
        let outer = std::mem::take(&mut input.depth);
        let (mut rest, output) = rule(input)?;
        rest.depth = outer;
        Ok((rest, output))
    }
}

#[cfg(test)]
mod tests {
    use nom::branch::alt;
    use nom::error::context;
    use nom::sequence::preceded;

    use super::*;
    use crate::source::{File, Place, Sources, Span};

    /// A token that owns its text, as it must where macros are expanded.
    struct Word(String, Location);

    impl Lexeme for Word {
        fn text<'a>(&'a self, _: &'a Sources) -> &'a str {
            &self.0
        }

        fn location(&self) -> Location {
            self.1
        }

        fn class(&self) -> Class {
            if self.0 == "$" {
                Class::End
            } else {
                Class::Word
            }
        }
    }

    /// `tree = "x" | "(" tree,* ")"`, giving the number of leaves.
    fn tree(input: Cursor<Word>) -> Parse<usize, Word> {
        let branch = preceded(token("("), comma_list(nested(2, tree), ")"));
        let branch = branch.map(|trees| trees.iter().sum());
        context("a tree", alt((branch, token("x").map(|_| 1)))).parse(input)
    }

    fn outcome(text: &str) -> String {
        let mut sources = Sources::default();
        let file = sources.add(File::new("f", "f", text));
        let mut words = Vec::new();
        for (start, letter) in (0..).zip(text.chars()) {
            let place = Place { file, line: 1 };
            let span = Span {
                start,
                end: start + 1,
            };
            words.push(Word(letter.into(), Location { place, span }));
        }
        match Cursor::new(&sources, &words).parse(tree) {
            Ok(leaves) => leaves.to_string(),
            Err(error) => error.message().into(),
        }
    }

    #[test]
    fn a_grammar_over_another_kind_of_token() {
        assert_eq!(outcome("(x,(x,x,),())$"), "3");
        assert_eq!(outcome("(x,(y))$"), "expected a tree, but found `y`");
        assert_eq!(outcome("(x$"), "expected `,` or `)`, but the file ends");
        assert_eq!(outcome("(((x)))$"), "1");
        assert_eq!(
            outcome("((((x))))$"),
            "this is nested past the limit of 2 levels"
        );
    }
}
