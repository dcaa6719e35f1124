//! TVL, the Textual Variability Language of Classen, Boucher, Faber and Heymans (2010).

mod attributes;
mod grammar;
mod hierarchy;
mod names;

use std::path::Path;
use std::sync::Arc;

use crate::features::model::Model;
use crate::source::{
    Class, Cursor, Diagnostic, File, FileId, Result, Sources, Token, read_with_nuls,
};

const MAX_FILES: usize = 2_000;
const MAX_INCLUSION_DEPTH: usize = 50;

pub fn load(file: File) -> Result<Model> {
    let (mut model, mut tokens) = (Model::default(), Vec::new());
    let top = model.sources.add(file);
    let end = expand(&mut model.sources, top, &mut tokens)?;
    tokens.push(end);
    let document = grammar::document(&mut Cursor::new(&model.sources, tokens))?;
    let mut names = names::Names::new(model);
    let blocks = names.declare_features(&document)?;
    names.declare_attributes(&document, &blocks)?;
    Ok(names.model)
}

/// Adds the file's tokens, with each `include` replaced by those of its file. Returns the file's end.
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
    let written = token.inside(sources).trim().trim_matches('"');
    let (top, written) = (
        &sources.files()[0],
        written.strip_prefix("./").unwrap_or(written),
    );
    let (name, path) = (
        Path::new(&top.name).with_file_name("").join(written),
        top.path.with_file_name("").join(written),
    );
    let outer: Vec<FileId> = sources
        .inclusions(token.place.file)
        .map(|place| place.file)
        .chain([token.place.file])
        .collect();
    if outer.iter().any(|file| sources.file(*file).path == path) {
        return Err(sources.error(token.place, format!("{} includes itself", name.display())));
    } else if outer.len() > MAX_INCLUSION_DEPTH || sources.files().len() >= MAX_FILES {
        let fault = format!(
            "the includes are past the limits of {MAX_INCLUSION_DEPTH} levels and {MAX_FILES} files"
        );
        return Err(sources.error(token.place, fault));
    }
    let text = read_with_nuls(&path)
        .map_err(|cause| sources.locate(Diagnostic::io("read", &name, &cause), token.place))?;
    Ok(sources.add(File {
        name: name.display().to_string(),
        path,
        text: Arc::new(text),
        included_at: Some(token.place),
    }))
}
