//! What each operator and function does to values.

use std::ops::Range;

use crate::cdl::syntax::datum::{Datum, Radix};
use crate::cdl::syntax::infix::Operators;
use crate::cdl::syntax::version::newest_first;

/// The error says why there is no value.
pub type Evaluated<T = Datum> = Result<T, String>;

const MAX_TEXT_LENGTH: usize = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Not,
    Negate,
    Plus,
    Invert,
}

/// The operators, and the functions of two values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[rustfmt::skip]
pub enum Binary {
    Implies, Xor, Eqv, Or, And,
    BitOr, BitXor, BitAnd, ShiftLeft, ShiftRight,
    Equal, Unequal, Less, AtMost, Greater, AtLeast,
    Add, Subtract, Join, Multiply, Divide, Remainder,
    HasWords, HasText, CompareVersions,
}

impl Unary {
    pub const ALL: [Unary; 4] = [Unary::Not, Unary::Negate, Unary::Plus, Unary::Invert];

    pub fn spelling(self) -> char {
        ['!', '-', '+', '~'][self as usize]
    }

    pub fn apply(self, datum: &Datum) -> Evaluated {
        match (self, datum.integer(), datum.real()) {
            (Unary::Not, ..) => Ok((!datum.is_true()).into()),
            (Unary::Negate, Some(number), _) => Ok(Datum::whole(number.wrapping_neg())),
            (Unary::Negate, _, Some(number)) => Ok(Datum::Real(-number)),
            (Unary::Plus, _, Some(_)) => Ok(datum.clone()),
            (Unary::Invert, Some(number), _) => Ok(Datum::whole(!number)),
            _ => Err(format!(
                "{} needs a number, and is given \"{}\"",
                self.spelling(),
                datum.text()
            )),
        }
    }
}

impl Binary {
    pub const INFIX: Operators<Binary> = &[
        &[("implies", Binary::Implies)],
        &[("xor", Binary::Xor), ("eqv", Binary::Eqv)],
        &[("||", Binary::Or)],
        &[("&&", Binary::And)],
        &[("|", Binary::BitOr)],
        &[("^", Binary::BitXor)],
        &[("&", Binary::BitAnd)],
        &[("==", Binary::Equal), ("!=", Binary::Unequal)],
        &[
            ("<", Binary::Less),
            ("<=", Binary::AtMost),
            (">", Binary::Greater),
            (">=", Binary::AtLeast),
        ],
        &[("<<", Binary::ShiftLeft), (">>", Binary::ShiftRight)],
        &[
            ("+", Binary::Add),
            ("-", Binary::Subtract),
            (".", Binary::Join),
        ],
        &[
            ("*", Binary::Multiply),
            ("/", Binary::Divide),
            ("%", Binary::Remainder),
        ],
    ];
    pub const FUNCTIONS: [(&str, Binary); 3] = [
        ("is_substr", Binary::HasWords),
        ("is_xsubstr", Binary::HasText),
        ("version_cmp", Binary::CompareVersions),
    ];

    /// With its level, unless it is a function.
    pub fn spelling(self) -> (&'static str, Option<usize>) {
        let levels = Binary::INFIX
            .iter()
            .copied()
            .zip((0..).map(Some))
            .chain([(&Binary::FUNCTIONS[..], None)]);
        let mut all = levels.flat_map(|(each, level)| {
            each.iter()
                .map(move |(text, operator)| (*operator, *text, level))
        });
        all.find(|(operator, ..)| *operator == self)
            .map_or(("", None), |(_, text, level)| (text, level))
    }

    /// The value of a logical operator, or `None` for any other.
    pub fn logic(self, a: bool, b: bool) -> Option<bool> {
        match self {
            Binary::Implies => Some(!a || b),
            Binary::Xor => Some(a != b),
            Binary::Eqv => Some(a == b),
            Binary::Or => Some(a || b),
            Binary::And => Some(a && b),
            _ => None,
        }
    }

    pub fn is_logical(self) -> bool {
        self.logic(false, false).is_some()
    }

    pub fn is_comparison(self) -> bool {
        matches!(
            self,
            Binary::Equal
                | Binary::Unequal
                | Binary::Less
                | Binary::AtMost
                | Binary::Greater
                | Binary::AtLeast
        )
    }

    /// `is_substr` or `is_xsubstr`.
    pub fn is_search(self) -> bool {
        matches!(self, Binary::HasWords | Binary::HasText)
    }

    pub fn apply(self, a: &Datum, b: &Datum) -> Evaluated {
        let failure = || {
            format!(
                "cannot work out \"{}\" {} \"{}\"",
                a.text(),
                self.spelling().0,
                b.text()
            )
        };
        let order = || a.compare(b).ok_or_else(failure);
        Ok(match self {
            _ if self.is_logical() => (self.logic(a.is_true(), b.is_true()) == Some(true)).into(),
            Binary::Equal => a.equals(b).into(),
            Binary::Unequal => (!a.equals(b)).into(),
            Binary::Less => order()?.is_lt().into(),
            Binary::AtMost => order()?.is_le().into(),
            Binary::Greater => order()?.is_gt().into(),
            Binary::AtLeast => order()?.is_ge().into(),
            Binary::Join => match a.text().into_owned() + &b.text() {
                text if text.len() > MAX_TEXT_LENGTH => {
                    return Err(format!("the text is over {MAX_TEXT_LENGTH} bytes long"));
                }
                text => text.as_str().into(),
            },
            Binary::HasWords => find_words(&a.text(), &b.text()).is_some().into(),
            Binary::HasText => a.text().contains(&*b.text()).into(),
            Binary::CompareVersions => Datum::whole(newest_first(&a.text(), &b.text()) as i64),
            _ => self.calculate(a, b).ok_or_else(failure)?,
        })
    }

    fn calculate(self, a: &Datum, b: &Datum) -> Option<Datum> {
        let Some((left, right)) = a.integer().zip(b.integer()) else {
            let (left, right) = a.real().zip(b.real())?;
            return match self {
                Binary::Add => Some(left + right),
                Binary::Subtract => Some(left - right),
                Binary::Multiply => Some(left * right),
                Binary::Divide => Some(left / right),
                _ => None,
            }
            .filter(|number| number.is_finite())
            .map(Datum::Real);
        };
        let number = match self {
            Binary::Add => left.wrapping_add(right),
            Binary::Subtract => left.wrapping_sub(right),
            Binary::Multiply => left.wrapping_mul(right),
            Binary::Divide => left.checked_div(right)?,
            Binary::Remainder => left.checked_rem(right)?,
            Binary::ShiftLeft => left.wrapping_shl(right as u32),
            Binary::ShiftRight => left.wrapping_shr(right as u32),
            Binary::BitAnd => left & right,
            Binary::BitOr => left | right,
            _ => left ^ right,
        };
        Some(Datum::Integer(
            number,
            if a.radix() == Radix::Decimal {
                b.radix()
            } else {
                a.radix()
            },
        ))
    }
}

/// `is_substr`: a blank at either end of the needle also matches that end of the text.
fn find_words(text: &str, needle: &str) -> Option<Range<usize>> {
    let after_blank = needle.strip_prefix(' ');
    let before_blank = after_blank.unwrap_or(needle).strip_suffix(' ');
    let core = before_blank.or(after_blank).unwrap_or(needle);
    let is_gap = |neighbour: Option<char>| neighbour.is_none_or(|c| c == ' ');
    let starts = (0..=text.len()).filter(|start| {
        text.get(*start..)
            .is_some_and(|rest| rest.starts_with(core))
    });
    starts.map(|start| start..start + core.len()).find(|found| {
        (after_blank.is_none() || is_gap(text[..found.start].chars().next_back()))
            && (before_blank.is_none() || is_gap(text[found.end..].chars().next()))
    })
}

/// The text changed so that the search gives `is_wanted`: with the needle at its end, or with
/// every occurrence taken out.
pub fn edit_for_search(search: Binary, text: &str, needle: &str, is_wanted: bool) -> String {
    let find = |text: &str| match search {
        Binary::HasWords => find_words(text, needle),
        _ => text.find(needle).map(|start| start..start + needle.len()),
    };
    let mut text = text.to_owned();
    if is_wanted {
        if find(&text).is_none() {
            text += needle;
        }
        return text;
    }
    while let Some(found) = find(&text).filter(|found| !found.is_empty()) {
        text.replace_range(found, "");
    }
    text
}
