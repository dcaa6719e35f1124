//! Bytes to text and back.
//!
//! A byte that is not UTF-8 becomes a private-use character, and that byte again on the way out.
//! So the rest of the program works on `str`, and a Latin-1 value is saved as it was read.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::compression::Compression;

const MAX_FILE_SIZE: u64 = 64 << 20;
const RAW_BYTE_BASE: u32 = 0x10_FF00;
/// The first byte of every character that stands for a raw byte.
const RAW_BYTE_LEAD: u8 = 0xF4;

/// A text file as people save them: compressed, UTF-16, with a byte-order mark, with any line ends.
pub fn read(path: &Path) -> io::Result<String> {
    text_from(read_bytes(path)?)
}

/// As `read`, for bytes that come from a pipe or a program.
pub fn text_from(bytes: Vec<u8>) -> io::Result<String> {
    refusing_nuls(text_of(unpacked(bytes)?)?)
}

/// As `read`, but it never opens a pipe or a device, which can be read only once.
pub fn read_regular(path: &Path) -> io::Result<String> {
    if !path.metadata()?.is_file() {
        return Err(invalid("it is not a regular file"));
    }
    read(path)
}

fn refusing_nuls(text: String) -> io::Result<String> {
    if memchr::memchr(0, text.as_bytes()).is_some() {
        return Err(invalid("it holds NUL bytes, so it is not a text file"));
    }
    Ok(text)
}

/// As `read`, for a language whose own tools overlook a NUL in a comment.
pub fn read_with_nuls(path: &Path) -> io::Result<String> {
    text_of(read_unpacked(path)?)
}

fn text_of(bytes: Vec<u8>) -> io::Result<String> {
    let mut text = match bytes[..] {
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, 1..=0x7F, 0, ..] => {
            from_utf16(&bytes, u16::from_le_bytes)?
        }
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, 0, 1..=0x7F, ..] => {
            from_utf16(&bytes, u16::from_be_bytes)?
        }
        _ => decode(bytes),
    };
    if text.starts_with('\u{FEFF}') {
        text.remove(0);
    }
    match memchr::memchr(b'\r', text.as_bytes()) {
        None => Ok(text),
        Some(_) if text.contains('\n') => Ok(text.replace("\r\r\n", "\n").replace("\r\n", "\n")),
        Some(_) => Ok(text.replace('\r', "\n")),
    }
}

/// The file's bytes, decompressed if need be.
pub fn read_unpacked(path: &Path) -> io::Result<Vec<u8>> {
    unpacked(read_bytes(path)?)
}

fn unpacked(bytes: Vec<u8>) -> io::Result<Vec<u8>> {
    let Some(compression) = Compression::of(&bytes) else {
        return Ok(bytes);
    };
    let bytes = compression.decompress(&bytes, MAX_FILE_SIZE)?;
    check_size(bytes.len() as u64)?;
    Ok(bytes)
}

pub fn read_bytes(path: &Path) -> io::Result<Vec<u8>> {
    let file = File::open(path)?;
    let size = file.metadata()?.len();
    check_size(size)?;
    read_to_limit(file, Vec::with_capacity(size as usize + 1))
}

/// Adds the rest to `bytes`. A device or a pipe tells no size, so reading has its own limit.
pub(super) fn read_to_limit(reader: impl Read, mut bytes: Vec<u8>) -> io::Result<Vec<u8>> {
    reader.take(MAX_FILE_SIZE + 1).read_to_end(&mut bytes)?;
    check_size(bytes.len() as u64)?;
    Ok(bytes)
}

fn check_size(size: u64) -> io::Result<()> {
    if size > MAX_FILE_SIZE {
        let limit = MAX_FILE_SIZE >> 20;
        return Err(invalid(&format!(
            "it is larger than the limit of {limit} MiB"
        )));
    }
    Ok(())
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> io::Result<String> {
    let (pairs, rest) = bytes.as_chunks();
    let text: Option<String> = char::decode_utf16(pairs.iter().copied().map(unit))
        .map(|c| c.ok())
        .collect();
    text.filter(|_| rest.is_empty())
        .ok_or_else(|| invalid("it begins as UTF-16, but is not valid UTF-16"))
}

fn invalid(cause: &str) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, cause)
}

/// Any bytes as text, such that [`encode`] gives them back.
pub fn decode(bytes: Vec<u8>) -> String {
    let bytes = match String::from_utf8(bytes) {
        Ok(text) if !may_hold_raw_bytes(&text) => return text,
        Ok(text) => text.into_bytes(),
        Err(error) => error.into_bytes(),
    };
    let stand_in = |byte: &u8| char::from_u32(RAW_BYTE_BASE + u32::from(*byte));
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        for c in chunk.valid().chars() {
            match raw_byte(c) {
                Some(_) => text.extend(
                    c.encode_utf8(&mut [0; 4])
                        .as_bytes()
                        .iter()
                        .filter_map(stand_in),
                ),
                None => text.push(c),
            }
        }
        text.extend(chunk.invalid().iter().filter_map(stand_in));
    }
    text
}

/// As `decode`, for a path or an argument.
pub fn decode_name(name: impl AsRef<std::ffi::OsStr>) -> String {
    decode(name.as_ref().as_encoded_bytes().into())
}

pub fn encode(text: &str) -> Cow<'_, [u8]> {
    if !may_hold_raw_bytes(text) {
        return Cow::Borrowed(text.as_bytes());
    }
    let mut bytes = Vec::with_capacity(text.len());
    for c in text.chars() {
        match raw_byte(c) {
            Some(byte) => bytes.push(byte),
            None => bytes.extend(c.encode_utf8(&mut [0; 4]).as_bytes()),
        }
    }
    Cow::Owned(bytes)
}

/// Plain Unicode, with raw bytes read as Latin-1.
pub fn readable(text: &str) -> Cow<'_, str> {
    if !may_hold_raw_bytes(text) {
        return Cow::Borrowed(text);
    }
    text.chars()
        .map(|c| raw_byte(c).map_or(c, char::from))
        .collect()
}

/// One line that is safe to send to a terminal: control characters are spelled out.
pub fn printable(text: &str) -> Cow<'_, str> {
    if text.bytes().all(|byte| (b' '..=b'~').contains(&byte)) {
        return Cow::Borrowed(text);
    }
    let mut shown = String::with_capacity(text.len());
    for c in readable(text).chars() {
        match c {
            '\t' => shown.push(' '),
            '\0'..='\x1F' | '\x7F' => shown.extend(['^', char::from(c as u8 ^ 0x40)]),
            // C1 controls, and the marks that reorder or break a line.
            '\u{80}'..='\u{9F}' | '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' => {
                shown.push_str(&format!("<{:02X}>", c as u32));
            }
            _ => shown.push(c),
        }
    }
    Cow::Owned(shown)
}

/// A line without the escape sequences that a tool prints for a terminal.
pub fn without_colors(line: &str) -> String {
    if !line.contains('\x1B') {
        return line.into();
    }
    anstream::adapter::strip_str(line).to_string()
}

/// In double quotes, as C has them.
pub fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}

/// Its words, with one blank between them.
pub fn single_spaced(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The first `most` characters, with dots if there are more.
pub fn shortened(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((cut, _)) => format!("{}...", &text[..cut]),
        None => text.to_owned(),
    }
}

/// Replaces each `${NAME}`. A name without a value leaves nothing.
pub fn fill_in(mut template: &str, value: impl Fn(&str) -> Option<String>) -> String {
    let mut text = String::new();
    while let Some((before, (name, after))) = template
        .split_once("${")
        .and_then(|(before, rest)| Some((before, rest.split_once('}')?)))
    {
        text.extend([before, &value(name).unwrap_or_default()]);
        template = after;
    }
    text + template
}

fn may_hold_raw_bytes(text: &str) -> bool {
    memchr::memchr(RAW_BYTE_LEAD, text.as_bytes()).is_some()
}

fn raw_byte(c: char) -> Option<u8> {
    (c as u32)
        .checked_sub(RAW_BYTE_BASE)
        .map(|byte| byte as u8)
        .filter(|byte| *byte >= 0x80)
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::sample::select;
    use proptest::test_runner::RngSeed;

    use super::*;

    const PIECES: [&[u8]; 6] = [
        b"a",
        b"\xE9",
        "é".as_bytes(),
        "\u{10FFE9}".as_bytes(),
        b"\xF4",
        b"\x8F\xBF",
    ];

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn any_bytes_come_back(pieces in vec(select(&PIECES[..]), 0..8)) {
            let bytes = pieces.concat();
            let text = decode(bytes.clone());
            prop_assert_eq!(encode(&text), bytes);
        }
    }

    #[test]
    fn control_characters_are_spelled_out() {
        assert_eq!(
            printable(&decode(b"\x1b[2J caf\xE9 \x9b".to_vec())),
            "^[[2J café <9B>"
        );
    }
}
