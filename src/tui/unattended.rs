//! The screen without a terminal, for tests and benchmarks.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use ratatui::layout::Size;

use super::app::App;
use super::session::Session;
use super::settings::Settings;
use super::term::{Decoder, Painter};
use super::theme::Theme;
use crate::workspace::Workspace;

pub struct Unattended {
    pub(super) app: App,
    pub(super) size: Size,
    painter: Painter,
    wake_ups: Receiver<()>,
}

impl Unattended {
    /// With the default settings and no journal.
    #[cfg(feature = "internals")]
    pub fn new(workspace: Workspace, width: u16, height: u16) -> Unattended {
        Unattended::with(workspace, (width, height), "", None)
    }

    /// `own_settings` is the text of a settings file.
    pub(super) fn with(
        workspace: Workspace,
        (width, height): (u16, u16),
        own_settings: &str,
        state_home: Option<PathBuf>,
    ) -> Unattended {
        let (sender, wake_ups) = channel();
        let waker = Arc::new(move || {
            let _ = sender.send(());
        });
        let theme = Theme::for_terminal(|name| (name == "LANG").then(|| "C.UTF-8".into()));
        let mut settings = Settings::defaults(theme);
        let mistakes = settings.apply("", own_settings);
        let mut screen = Unattended {
            app: App::new(Session::new(
                workspace, settings, mistakes, waker, state_home,
            )),
            size: Size::new(width, height),
            painter: Painter::default(),
            wake_ups,
        };
        screen.app.draw(screen.size);
        screen
    }

    /// Handles the bytes of some keys, and returns what would be sent to the terminal.
    pub fn press(&mut self, keys: &str) -> String {
        let mut decoder = Decoder::new(Duration::ZERO);
        for event in [decoder.feed(keys.as_bytes()), decoder.feed(&[])].concat() {
            self.app.handle(event);
        }
        self.app.resume();
        self.painter.paint(self.app.draw(self.size))
    }

    /// The next frame has this size, and is painted whole.
    pub fn resize(&mut self, width: u16, height: u16) {
        self.size = Size::new(width, height);
        self.painter = Painter::default();
    }

    /// What is painted until the solver has answered everything.
    pub fn settle(&mut self) -> String {
        let mut painted = self.press("");
        while self.app.session.is_busy() && self.wake_ups.recv().is_ok() {
            painted += &self.press("");
        }
        painted
    }
}
