//! The names in lsmod's output, in /proc/modules or in a plain list, wherever its lines end.

use super::list::{List, numbered_lines};
use crate::kbuild::module_name;
use crate::source::Result;

const ADVICE: &str = "give what lsmod prints, or the names of this kernel's modules";

type IsKnown<'a> = &'a dyn Fn(&str) -> bool;

/// `is_known` tells whether the tree has a module of that name.
pub fn read_modules<'a>(file: &'a str, text: &str, is_known: IsKnown) -> Result<List<'a>> {
    let mut list = List::new(file, "module");
    for (number, line) in numbered_lines(text) {
        let mut words = words_of(&line);
        let rows = names_in_rows(&words, is_known);
        if !rows.is_empty() {
            for name in rows {
                list.add(name);
            }
            continue;
        }
        // A filter that keeps lsmod's first column leaves the first word of its heading.
        match words[..] {
            [first, "Size" | "size" | "SIZE", ..] if is_heading(first) => continue,
            [first, ..] if is_heading(first) => drop(words.remove(0)),
            _ => {}
        }
        let Some(names) = plain_names(&words, is_known) else {
            list.pass_over(number, &line);
            continue;
        };
        for name in names {
            if is_known(&name) {
                list.add(name);
            } else {
                list.add_doubtful(name, number, &line);
            }
        }
    }
    list.accepted(ADVICE)
}

fn words_of(line: &str) -> Vec<&str> {
    let words = line.split(|c: char| c.is_whitespace() || ",;".contains(c));
    let words = words.map(|word| word.trim_matches(['"', '\'', '[', ']']));
    words.filter(|word| !word.is_empty()).collect()
}

fn is_heading(word: &str) -> bool {
    word.eq_ignore_ascii_case("module")
}

fn as_name(word: &str) -> Option<String> {
    let name = module_name(word.trim_end_matches('/'));
    let is_name = name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    (is_name && !name.is_empty()).then_some(name)
}

/// The name of each row of `NAME SIZE COUNT USERS`. A shell may have joined all rows into one line.
/// The users are left out, as whoever deletes a module's row means to be rid of it.
fn names_in_rows(words: &[&str], is_known: IsKnown) -> Vec<String> {
    let number = |word: &str| word.parse::<u64>().ok();
    let mut names = Vec::new();
    let mut rest = words;
    while let [name, size, after @ ..] = rest {
        // A few modules, such as 8250, have numbers for names.
        let is_row = match (number(size), after.first()) {
            (None, _) => false,
            (Some(_), Some(count)) if is_known(size) && is_known(count) => false,
            (Some(_), Some(count)) if count.starts_with('-') => true,
            (Some(size), Some(count)) if number(count).is_some_and(|it| it < size) => true,
            (Some(_), _) => rest.len() == words.len() && !is_known(size),
        };
        match as_name(name) {
            Some(name) if is_row => {
                names.push(name);
                rest = after.get(1..).unwrap_or_default();
            }
            _ => rest = &rest[1..],
        }
    }
    names
}

/// `None` for a line that is something else, such as a shell's prompt or a sentence.
fn plain_names(words: &[&str], is_known: IsKnown) -> Option<Vec<String>> {
    let mut names = Vec::new();
    for (index, word) in words.iter().enumerate() {
        // In /etc/modules, a module's parameters follow its name.
        if index > 0 && word.contains('=') {
            break;
        }
        names.push(as_name(word)?);
    }
    (names.len() <= 1 || names.iter().any(|name| is_known(name))).then_some(names)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<List<'static>> {
        let known = ["radio", "check_sum", "8250", "842"];
        read_modules("lsmod", text, &|name| known.contains(&name))
    }

    #[test]
    fn every_form_gives_the_same_names() {
        for text in [
            "Module  Size  Used by\nradio 16384 0\n8250 9000 0\ncheck_sum 12288 2 radio,other",
            "Module Size Used by Not tainted\nradio 16384 - \n8250 9000 -2\ncheck_sum 12288 1",
            "Module Size Used by radio 16384 1 other 8250 9000 0 check_sum 12288 1 radio",
            "radio 16384 0 - Live 0x0\n8250 842 0 - Live 0x0 (OE)\ncheck_sum 1 1 radio, Live 0x0",
            "\"Module\";\"Size\"\n\"radio\";16384\n8250;9000\ncheck_sum;12288",
            "host: radio 16384 0\nhost: 8250 9000 0\nhost: check_sum 12288 0",
            "Module\nradio\r8250\r\u{FEFF}check-sum\n",
            "Module radio 8250 check_sum",
            "radio, 8250, check_sum",
            "# at boot\nradio band=fm,am # the tuner\n8250\n\x1b[01;31mcheck\x1b[m_sum",
            "kernel/drivers/radio.ko.xz: kernel/8250.ko.xz kernel/lib/check-sum.ko.xz",
        ] {
            let list = read(text).unwrap();
            assert_eq!(list.entries, ["radio", "8250", "check_sum"], "{text}");
            assert_eq!(list.warnings, [], "{text}");
        }
    }

    #[test]
    fn names_that_are_numbers_make_no_row() {
        let list = read("radio 8250 842 check_sum").unwrap();
        assert_eq!(list.entries, ["radio", "8250", "842", "check_sum"]);
    }

    #[test]
    fn other_text_is_refused() {
        for text in [
            "bash: lsmod: command not found",
            "Permission denied",
            "CONFIG_RADIO=m\nCONFIG_CHECKSUM=m",
            "one\ntwo\nradio",
            "the radio is not loaded",
        ] {
            let error = read(text).err().unwrap();
            assert_eq!(error.place(), Some(("lsmod", 1)), "{text}");
        }
    }
}
