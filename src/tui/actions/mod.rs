//! What keys and commands do. An action calls the workspace, says what happened, and opens the view
//! or the dialog that comes next. Nothing is drawn here, and nothing is lost without a question.

pub mod compare;
pub mod edit;
pub mod files;
pub mod fix;
pub mod history;
pub mod machine;
pub mod many;
pub mod new_options;
pub mod opening;
pub mod packages;
pub mod toolchain;
pub mod write_back;
