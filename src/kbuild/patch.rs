//! The files that a unified diff, or a mailbox of them, leaves changed.

/// In order, each once. As with `patch -p1`, the first folder of each path is dropped, unless
/// `exists` knows the path only with it. A file that the diff deletes is left out.
pub fn touched_files(diff: &str, exists: impl Fn(&str) -> bool) -> Vec<String> {
    let mut files: Vec<String> = Vec::new();
    let mut old = None;
    // How many lines of the new text the hunk still has. One of them may look like a header.
    let mut lines_left = 0;
    for line in diff.lines() {
        if lines_left > 0 && (line.is_empty() || line.starts_with([' ', '+', '-', '\\'])) {
            lines_left -= usize::from(!line.starts_with(['-', '\\']));
            continue;
        }
        lines_left = new_length(line).unwrap_or(0);
        let new = match (old, line.strip_prefix("+++ ")) {
            (Some(old), Some("/dev/null")) => {
                let deleted = stripped(old, &exists);
                files.retain(|file| file != deleted);
                None
            }
            (Some(_), Some(new)) if !new.starts_with("/dev/null") => Some(stripped(new, &exists)),
            _ => line.strip_prefix("rename to "),
        };
        if let Some(new) = new
            && !files.iter().any(|file| file == new)
        {
            files.push(new.into());
        }
        old = line.strip_prefix("--- ");
    }
    files
}

/// The last number of `@@ -1,5 +1,7 @@`.
fn new_length(line: &str) -> Option<usize> {
    let range = line.strip_prefix("@@ -")?.split(' ').nth(1)?;
    range
        .split_once(',')
        .map_or(Some(1), |it| it.1.parse().ok())
}

fn stripped<'a>(header: &'a str, exists: &impl Fn(&str) -> bool) -> &'a str {
    // A time may follow the path.
    let path = header.split('\t').next().unwrap_or(header);
    let path = path.trim_end().trim_matches('"');
    match path.split_once('/') {
        Some((_, rest)) if !exists(path) => rest,
        _ => path,
    }
}
