//! Whether a board is one for the architecture of this build.

use super::facts::FACTS;
use crate::kbuild::{Board, Boards, Node};
use crate::source::{Diagnostic, Result};

/// A source tells by its folder, and a blob by its processors. One that does not tell is let pass.
pub fn check(board: &Board, boards: &Boards, arch: &str) -> Result<()> {
    let fitting = match &board.arch {
        Some(own) if own == arch => return Ok(()),
        Some(own) => [vec![own.clone()], boards.architectures_with(&board.name)].concat(),
        None => by_processor(board).to_vec(),
    };
    let Some(usual) = fitting
        .first()
        .filter(|_| !fitting.iter().any(|it| it == arch))
    else {
        return Ok(());
    };
    let name = &board.name;
    let message = format!("{name} is a board for {usual}, and this build is for {arch}");
    Err(Diagnostic::error(message).note(format!("try it with ARCH={usual}")))
}

fn by_processor(board: &Board) -> &'static [String] {
    let cpus = board.tree.root().child("cpus").into_iter();
    for compatible in cpus.flat_map(Node::children).flat_map(Node::compatibles) {
        let mut processors = FACTS.processor.iter();
        if let Some(processor) = processors.find(|it| it.compatible.matches(compatible)) {
            return &processor.architectures;
        }
    }
    &[]
}
