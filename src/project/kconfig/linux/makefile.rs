//! Reads plain assignments from a Makefile. It expands nothing, and follows no condition.

/// What each line that assigns to `name` gives it, by `=`, `:=`, `?=` or `+=`.
pub fn values<'t>(makefile: &'t str, name: &str) -> impl Iterator<Item = &'t str> {
    makefile.lines().filter_map(move |line| {
        let rest = line.trim_start().strip_prefix(name)?.trim_start();
        let value = rest.trim_start_matches([':', '?', '+']).strip_prefix('=')?;
        Some(value.split('#').next()?.trim())
    })
}

/// The first value that `name` is given.
pub fn value<'t>(makefile: &'t str, name: &str) -> Option<&'t str> {
    values(makefile, name).next()
}

/// The text up to the end of the last line that mentions `name`.
pub fn through_last<'t>(makefile: &'t str, name: &str) -> &'t str {
    let start = makefile.rfind(name).unwrap_or(0);
    let length = makefile[start..].find('\n');
    &makefile[..length.map_or(makefile.len(), |length| start + length)]
}
