//! From the text of a `.4ml` file to its domains and models, as they are written.

mod ast;
mod grammar;

use crate::source::{File, Result, Sources};
pub use ast::*;

pub fn parse(file: File) -> Result<Document> {
    let mut sources = Sources::default();
    let file = sources.add(file);
    let (domains, models) = grammar::run(&sources, file, grammar::modules)?;
    Ok(Document {
        sources,
        file,
        domains,
        models,
    })
}

/// One term that someone has typed.
pub fn parse_term(text: &str) -> Result<Expression> {
    let mut sources = Sources::default();
    let file = sources.add(File::new("", "", text));
    grammar::run(&sources, file, grammar::lone_term)
}
