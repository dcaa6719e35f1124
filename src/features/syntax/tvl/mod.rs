//! TVL, the Textual Variability Language of Classen, Boucher, Faber and Heymans (2010).
//!
//! Loading has four passes: `include`s are expanded among the tokens, the tokens are parsed, the
//! features are declared, and then their attributes and constraints. The last two enforce the
//! well-formedness rules of section 4 of the specification.

mod ast;
mod attributes;
mod grammar;
mod hierarchy;
mod names;

use std::path::Path;

use crate::features::model::Model;
use crate::source::tokens::Lexeme;
use crate::source::{
    Class, Cursor, Diagnostic, File, FileId, Result, Sources, Token, read_with_nuls,
};

const MAX_FILES: usize = 2_000;
const MAX_INCLUSION_DEPTH: usize = 50;

pub fn load(file: File) -> Result<Model> {
    let mut model = Model::default();
    let mut tokens = Vec::new();
    let top = model.sources.add(file);
    let end = expand(&mut model.sources, top, &mut tokens)?;
    tokens.push(end);
    let document = Cursor::new(&model.sources, &tokens).parse(grammar::model)?;
    let mut names = names::Resolver::new(model);
    let blocks = names.declare_features(&document)?;
    names.declare_attributes(&document, &blocks)?;
    Ok(names.model)
}

/// Adds the file's tokens, with each `include` replaced by those of its file. Returns the file's
/// end.
fn expand(sources: &mut Sources, file: FileId, all: &mut Vec<Token>) -> Result<Token> {
    let tokens = grammar::LEXICON.tokens(sources, file)?;
    let mut rest = &tokens[..];
    loop {
        rest = match rest {
            [word, path, after @ ..]
                if word.text(sources) == "include" && path.class == Class::Quoted =>
            {
                let included = include(sources, *path)?;
                expand(sources, included, all)?;
                &after[usize::from(after[0].text(sources) == ";")..]
            }
            [token, after @ ..] if token.class != Class::End => {
                all.push(*token);
                after
            }
            _ => return Ok(rest[0]),
        };
    }
}

/// Every path is relative to the top file.
fn include(sources: &mut Sources, token: Token) -> Result<FileId> {
    let relative = token.unquoted(sources).trim().trim_matches('"');
    let relative = relative.strip_prefix("./").unwrap_or(relative);
    let top = &sources.files()[0];
    let name = Path::new(&top.name).with_file_name("").join(relative);
    let path = top.path.with_file_name("").join(relative);
    let location = token.location;
    let mut open_files = vec![location.place.file];
    open_files.extend(
        sources
            .inclusions(location.place.file)
            .map(|place| place.file),
    );
    if open_files
        .iter()
        .any(|file| sources.file(*file).path == path)
    {
        return Err(sources.error_at(location, format!("{} includes itself", name.display())));
    }
    if open_files.len() > MAX_INCLUSION_DEPTH || sources.files().len() >= MAX_FILES {
        let fault = format!(
            "the includes are past the limits of {MAX_INCLUSION_DEPTH} levels and {MAX_FILES} files"
        );
        return Err(sources.error_at(location, fault));
    }
    let text = read_with_nuls(&path)
        .map_err(|cause| sources.locate_at(Diagnostic::io("read", &name, &cause), location))?;
    let file = File::new(name.to_string_lossy(), path, text);
    Ok(sources.add(file.included_at(location.place)))
}
