//! The terminal itself: bytes in, bytes out, and giving it back. Nothing here knows of options.

mod decoder;
mod event;
mod job_control;
mod painter;
mod terminal;

#[cfg(any(test, feature = "internals"))]
pub use decoder::Decoder;
pub use event::{Event, Key};
pub use job_control::is_ignored;
pub use painter::{Frame, Painter};
pub use terminal::{Terminal, TerminalEvent, handles_signals, require_terminal};
