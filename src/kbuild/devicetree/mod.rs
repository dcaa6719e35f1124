//! A board's devicetree, read from a blob or from source. No dtc and no compiler is run.
//!
//! | File | Job |
//! | --- | --- |
//! | `tree` | The nodes and their properties, whatever they were read from |
//! | `blob` | A `.dtb` |
//! | `macros`, `preprocessor` | A `.dts` and all that it includes, as one text |
//! | `syntax` | That text to statements |
//! | `draft` | The statements of a board and its overlays to a tree |
//! | `boards` | The boards of a kernel's tree, and reading one by its name or its path |
//! | `family` | The option for a board's family of SoCs |

mod blob;
mod boards;
mod draft;
mod family;
mod macros;
mod preprocessor;
mod syntax;
#[cfg(test)]
mod tests;
mod tree;

pub use boards::{Board, Boards};
pub use tree::{Devicetree, Node};
