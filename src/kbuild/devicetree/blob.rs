//! A flattened devicetree, as chapter 5 of the Devicetree Specification lays it out.
//!
//! Every offset and length in the file is checked before it is used.

use super::tree::{Devicetree, MAX_DEPTH};
use crate::source::{Diagnostic, Result};

const MAGIC: [u8; 4] = [0xD0, 0x0D, 0xFE, 0xED];
const HEADER_SIZE: usize = 36;
/// Before this version, nodes had paths for names, and values were aligned otherwise.
const OLDEST_VERSION: usize = 16;
const NEWEST_VERSION: usize = 17;
/// Many properties can share one name, so a long one would take memory without end.
const MAX_NAME_LENGTH: usize = 256;

const BEGIN_NODE: usize = 1;
const END_NODE: usize = 2;
const PROPERTY: usize = 3;
const NOTHING: usize = 4;
const END: usize = 9;

pub fn is_blob(bytes: &[u8]) -> bool {
    bytes.starts_with(&MAGIC)
}

/// `file` is its name, for errors.
pub fn read(file: &str, bytes: &[u8]) -> Result<Devicetree> {
    let refusal = |cause: String| Diagnostic::error(format!("{file} {cause}"));
    let size = bytes.len();
    if !is_blob(bytes) {
        let cause = match size {
            0 => "is empty",
            _ => "is no devicetree blob: it does not start with d00dfeed",
        };
        return Err(refusal(cause.into()));
    }
    if size < HEADER_SIZE {
        return Err(refusal(format!("is cut short: it has only {size} bytes")));
    }
    let [total, structure, strings, version, readable_as] =
        [4, 8, 12, 20, 24].map(|offset| word_at(bytes, offset).unwrap_or_default());
    if total > size {
        let cause = format!("is cut short: it has {size} of its {total} bytes");
        return Err(refusal(cause));
    }
    if version < OLDEST_VERSION || readable_as > NEWEST_VERSION {
        let known = format!("only {OLDEST_VERSION} and {NEWEST_VERSION} can be read");
        return Err(refusal(format!("is a blob of version {version}; {known}")));
    }
    let mut reader = Reader {
        bytes: &bytes[..total],
        offset: structure,
        strings,
    };
    reader.tree().map_err(|cause| {
        let offset = reader.offset;
        refusal(format!("is damaged near byte {offset}: {cause}"))
    })
}

fn word_at(bytes: &[u8], offset: usize) -> Option<usize> {
    Some(u32::from_be_bytes(*bytes.get(offset..)?.first_chunk()?) as usize)
}

fn name_at(bytes: &[u8], offset: usize) -> Option<&str> {
    let rest = bytes.get(offset..)?;
    let length = rest.iter().take(MAX_NAME_LENGTH).position(|it| *it == 0)?;
    let name = str::from_utf8(&rest[..length]).ok()?;
    (!name.contains(char::is_control)).then_some(name)
}

struct Reader<'b> {
    bytes: &'b [u8],
    offset: usize,
    /// Where the names of properties are.
    strings: usize,
}

type Step<T> = std::result::Result<T, &'static str>;

impl<'b> Reader<'b> {
    fn tree(&mut self) -> Step<Devicetree> {
        let mut tree = Devicetree::default();
        if self.token()? != BEGIN_NODE {
            return Err("it has no root node");
        }
        self.node_name()?;
        let mut open = vec![Devicetree::ROOT];
        while let Some(&node) = open.last() {
            match self.token()? {
                BEGIN_NODE if open.len() > MAX_DEPTH => return Err("nodes are nested too deeply"),
                BEGIN_NODE => open.push(tree.add_node(node, self.node_name()?)),
                END_NODE => drop(open.pop()),
                PROPERTY => {
                    let (name, value) = self.property()?;
                    tree.set_property(node, name, value.into());
                }
                END => return Err("it ends inside a node"),
                _ => return Err("this is neither a node nor a property"),
            }
        }
        match self.token()? {
            END => Ok(tree),
            _ => Err("it goes on after the root node"),
        }
    }

    fn word(&mut self) -> Step<usize> {
        let word = word_at(self.bytes, self.offset).ok_or("the nodes run past its end")?;
        self.offset += 4;
        Ok(word)
    }

    fn token(&mut self) -> Step<usize> {
        loop {
            let token = self.word()?;
            if token != NOTHING {
                return Ok(token);
            }
        }
    }

    fn node_name(&mut self) -> Step<&'b str> {
        let name = name_at(self.bytes, self.offset).ok_or("a node's name is not text")?;
        self.offset += (name.len() + 1).next_multiple_of(4);
        Ok(name)
    }

    fn property(&mut self) -> Step<(&'b str, &'b [u8])> {
        let length = self.word()?;
        let name_offset = self.strings.saturating_add(self.word()?);
        let name = name_at(self.bytes, name_offset).ok_or("a property has no name")?;
        let value = self.bytes[self.offset..].get(..length);
        let value = value.ok_or("a property runs past its end")?;
        self.offset += length.next_multiple_of(4);
        Ok((name, value))
    }
}
