//! The screen without a terminal, for tests and benchmarks.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use ratatui::layout::Size;

use super::app::App;
use super::settings::Settings;
use super::theme::Theme;
use crate::tui::term::input::Decoder;
use crate::tui::term::painter::Painter;
use crate::workspace::Workspace;

pub struct Unattended {
    pub app: App,
    pub size: Size,
    painter: Painter,
    news: Receiver<()>,
}

impl Unattended {
    pub fn new(workspace: Workspace, width: u16, height: u16) -> Unattended {
        let (sender, news) = channel();
        let settings = Settings::defaults(Theme::for_terminal(|name| {
            (name == "LANG").then(|| "C.UTF-8".into())
        }));
        let app = App::new(
            workspace,
            settings,
            Vec::new(),
            Arc::new(move || _ = sender.send(())),
            None,
        );
        let mut screen = Unattended {
            app,
            size: Size::new(width, height),
            painter: Painter::default(),
            news,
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
        self.painter.paint(self.app.draw(self.size))
    }

    pub fn repaint(&mut self) {
        self.painter = Painter::default();
    }

    /// What is painted until the solver has answered everything.
    pub fn settle(&mut self) -> String {
        let mut painted = self.press("");
        while self.app.advisor.is_busy() {
            self.news.recv().unwrap();
            painted += &self.press("");
        }
        painted
    }
}
