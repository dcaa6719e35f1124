//! The one reader for the files that a user names, for which `-` is standard input.

use std::io::{self, ErrorKind};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use super::text::{read_bytes, read_to_limit, text_from};
use super::{Diagnostic, Result};

/// A second reader would find standard input empty, and take that for an empty file.
static IS_STANDARD_INPUT_READ: AtomicBool = AtomicBool::new(false);

pub fn is_standard_input(path: impl AsRef<Path>) -> bool {
    path.as_ref().as_os_str() == "-"
}

/// The file's name for a sentence, in which a lone `-` would puzzle.
pub fn name_in_words(path: &Path) -> String {
    if is_standard_input(path) {
        return "standard input".into();
    }
    path.display().to_string()
}

/// As `read`, but `-` is standard input, and the error names the file.
pub fn read_named(path: &Path) -> Result<String> {
    text_from(read_named_bytes(path)?).map_err(|cause| Diagnostic::io("read", path, &cause))
}

/// As `read_named`, for a file that need not be text.
pub fn read_named_bytes(path: &Path) -> Result<Vec<u8>> {
    let bytes = if is_standard_input(path) || path == Path::new("/dev/stdin") {
        standard_input_bytes()
    } else {
        read_bytes(path)
    };
    bytes.map_err(|cause| Diagnostic::io("read", path, &cause))
}

/// All of standard input, in any form that `read` takes.
pub fn read_standard_input() -> io::Result<String> {
    text_from(standard_input_bytes()?)
}

fn standard_input_bytes() -> io::Result<Vec<u8>> {
    if IS_STANDARD_INPUT_READ.swap(true, Ordering::Relaxed) {
        let cause = "standard input is named twice, and can be read only once";
        return Err(io::Error::new(ErrorKind::InvalidInput, cause));
    }
    read_to_limit(io::stdin().lock(), Vec::new())
}
