//! Help text: it ends at the first line that is indented less than its own first line.

/// How many bytes and lines of `text`, which follows a `help` line, are the help.
/// With `takes_flush_line`, as in the conf of Linux 6.12, a first line that is not indented
/// is help too.
pub fn help_extent(text: &str, takes_flush_line: bool) -> (usize, u32) {
    let bytes = text.as_bytes();
    let (mut position, mut lines) = (0, 0);
    let mut extent = (0, 0);
    let mut least_indent = 0;
    while position < bytes.len() {
        let (indent, blanks) = indentation(&bytes[position..]);
        let body = position + blanks;
        let end = memchr::memchr(b'\n', &bytes[body..]).map_or(bytes.len(), |length| body + length);
        let is_blank = end == body;
        let is_taken_flush = takes_flush_line && lines == 0;
        if !is_blank && indent < least_indent.max(1) && !is_taken_flush {
            break;
        }
        (position, lines) = (bytes.len().min(end + 1), lines + 1);
        if !is_blank {
            extent = (position, lines);
            if least_indent == 0 {
                least_indent = indent;
            }
        }
    }
    extent
}

/// The help as it is shown: without its margin, and with spaces for the rest of the indentation.
pub fn help_text(indented: &str) -> String {
    let mut margin = 0;
    let mut text = String::with_capacity(indented.len());
    for line in indented
        .lines()
        .map(|line| line.trim_end_matches([' ', '\t']))
    {
        let (indent, blanks) = indentation(line.as_bytes());
        if margin == 0 {
            margin = indent;
        }
        text.extend(std::iter::repeat_n(' ', indent.saturating_sub(margin)));
        text.push_str(&line[blanks..]);
        text.push('\n');
    }
    text
}

/// In columns, and in bytes. A tab reaches the next multiple of eight.
fn indentation(line: &[u8]) -> (usize, usize) {
    let (mut column, mut length) = (0, 0);
    loop {
        match line.get(length) {
            Some(b' ') => column += 1,
            Some(b'\t') => column = column / 8 * 8 + 8,
            _ => return (column, length),
        }
        length += 1;
    }
}
