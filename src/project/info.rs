//! What yconfig has found out about a project, for `yconfig info`.
//!
//! It is meant to be pasted into a bug report, so it holds no variable that the model has no use for.

#[derive(Default)]
pub struct Info {
    /// Each heading, with its names and values.
    pub sections: Vec<(&'static str, Vec<(String, String)>)>,
}

impl Info {
    pub fn add(&mut self, heading: &'static str, name: &str, value: impl ToString) {
        let row = (name.to_owned(), value.to_string());
        match self.sections.iter_mut().find(|(it, _)| *it == heading) {
            Some((_, rows)) => rows.push(row),
            None => self.sections.push((heading, vec![row])),
        }
    }
}
