//! Results go to standard output, everything else to standard error.

use std::io::{ErrorKind, Write};

use super::progress::making_way;
use crate::source::{Diagnostic, encode};

/// `YCONFIG_LOG=debug` prints what yconfig does. It takes the filters of `RUST_LOG`.
pub fn start_logging() {
    if let Ok(filters) = std::env::var("YCONFIG_LOG") {
        // A program that calls `yconfig::main` may have a logger of its own, which then stays.
        let _ = env_logger::Builder::new()
            .parse_filters(&filters)
            .try_init();
    }
}

/// A closed pipe, as after `| head`, is no error; the work goes on, so that files are still saved.
pub fn say(text: &str) {
    let mut out = std::io::stdout().lock();
    match making_way(|| out.write_all(&encode(text)).and_then(|()| out.flush())) {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
            report(&[Diagnostic::io("write", "standard output".as_ref(), &cause)]);
            std::process::exit(2);
        }
        _ => {}
    }
}

/// `None` if standard output is a file or a pipe.
pub fn terminal_width() -> Option<usize> {
    let size = rustix::termios::tcgetwinsize(std::io::stdout()).ok()?;
    (size.ws_col > 0).then_some(size.ws_col.into())
}

pub fn complain(text: &str) {
    let _ = making_way(|| std::io::stderr().write_all(&encode(text)));
}

pub fn report(diagnostics: &[Diagnostic]) {
    let lines = diagnostics.iter().map(|each| format!("{each}\n"));
    complain(&lines.collect::<String>());
}
