//! A screen in a folder of its own, with a terminal emulator that shows what is painted.

use tempfile::TempDir;

use crate::model::Format;
use crate::project::{
    Document, EcosProject, KconfigProject, Notation, Probing, Project, ProjectArgs, Syntax,
};
use crate::tui::Unattended;
use crate::workspace::Workspace;

/// Chooses the CDL demo's target and template.
pub const KITE: &str = "kite\r\r";

const USUAL: (u16, u16) = (80, 24);

#[derive(Clone, Copy, Debug)]
pub enum Demo {
    Kconfig,
    Cdl,
    Tvl,
    Uvl,
    Formula,
}

pub struct TestScreen {
    pub screen: Unattended,
    pub terminal: vt100::Parser,
    pub folder: TempDir,
}

impl TestScreen {
    pub fn demo(demo: Demo, size: (u16, u16)) -> TestScreen {
        let folder = tempfile::tempdir().unwrap();
        let name = match demo {
            Demo::Kconfig => "demo.config",
            Demo::Cdl => "demo.ecc",
            Demo::Tvl | Demo::Uvl => "demo.toml",
            Demo::Formula => "demo.4ml",
        };
        let path = folder.path().join(name);
        let mut project = match demo {
            Demo::Kconfig => KconfigProject::demo(Some(&path)).map(Project::from),
            Demo::Cdl => EcosProject::demo(Some(&path)),
            Demo::Tvl => Document::demo(Notation::Features(Syntax::Tvl), Some(&path)),
            Demo::Uvl => Document::demo(Notation::Features(Syntax::Uvl), Some(&path)),
            Demo::Formula => Document::demo(Notation::Formula, Some(&path)),
        }
        .unwrap();
        project.config_name = name.into();
        TestScreen::open(project, folder, size, "")
    }

    /// A Kconfig model of the test's own, in a dialect.
    pub fn kconfig(text: &str, dialect: &str, size: (u16, u16)) -> TestScreen {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("Kconfig"), text).unwrap();
        TestScreen::in_folder(folder, dialect, size, "")
    }

    pub fn with_settings(model: &str, settings: &str) -> TestScreen {
        let folder = TestScreen::kconfig(model, "linux", USUAL).folder;
        TestScreen::in_folder(folder, "linux", USUAL, settings)
    }

    pub fn with_file(model: &str, configuration: &str) -> TestScreen {
        let screen = TestScreen::kconfig(model, "linux", USUAL);
        std::fs::write(screen.folder.path().join(".config"), configuration).unwrap();
        screen.reopened()
    }

    /// A Linux tree of the test's own: the files of a transcript.
    pub fn kernel(transcript: &str) -> TestScreen {
        let folder = tempfile::tempdir().unwrap();
        let (setup, _) = transcript.split_once("\n$ ").unwrap();
        for file in setup.split("\n=== ").skip(1) {
            let (name, text) = file.split_once('\n').unwrap_or((file, ""));
            let path = folder.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, format!("{text}\n")).unwrap();
        }
        let args = ProjectArgs {
            model: Some(folder.path().into()),
            config: Some(folder.path().join(".config")),
            variables: vec![("ARCH".into(), "x86".into())],
            probing: Probing::Uncached,
            ..ProjectArgs::default()
        };
        let mut project = Project::find(&args).unwrap();
        project.config_name = ".config".into();
        TestScreen::open(project, folder, USUAL, "")
    }

    /// The next run in the same folder.
    pub fn reopened(self) -> TestScreen {
        drop(self.screen);
        TestScreen::in_folder(self.folder, "linux", USUAL, "")
    }

    fn in_folder(folder: TempDir, dialect: &str, size: (u16, u16), settings: &str) -> TestScreen {
        let args = ProjectArgs {
            model: Some(folder.path().into()),
            config: Some(folder.path().join(".config")),
            dialect: Some(dialect.into()),
            ..ProjectArgs::default()
        };
        let mut project = Project::find(&args).unwrap();
        project.config_name = ".config".into();
        TestScreen::open(project, folder, size, settings)
    }

    fn open(project: Project, folder: TempDir, size: (u16, u16), settings: &str) -> TestScreen {
        let workspace = Workspace::open(project, &mut |_, _| {}).unwrap();
        let mut screen = TestScreen {
            screen: Unattended::with(workspace, size, settings, Some(folder.path().join("state"))),
            terminal: vt100::Parser::default(),
            folder,
        };
        screen.resize(size);
        screen.press("");
        screen
    }

    pub fn resize(&mut self, (width, height): (u16, u16)) {
        self.screen.resize(width, height);
        // The emulator needs two rows, and cannot be told not to wrap at its margin.
        let (rows, columns) = (height.max(2), width + 2);
        let (rows, columns) = (rows.try_into().unwrap(), columns.try_into().unwrap());
        self.terminal = vt100::Parser::new(rows, columns, 0);
    }

    /// Presses keys, and lets the solver finish.
    pub fn press(&mut self, keys: &str) -> &mut TestScreen {
        let painted = self.screen.press(keys) + &self.screen.settle();
        self.terminal.process(painted.as_bytes());
        self
    }

    pub fn text(&self) -> String {
        let rows = self.terminal.screen().rows(0, self.screen.size.width);
        let rows: Vec<String> = rows.map(|row| row.trim_end().to_owned()).collect();
        rows.join("\n")
    }

    #[track_caller]
    pub fn shows(&mut self, wanted: &str) -> &mut TestScreen {
        let text = self.text();
        assert!(text.contains(wanted), "no {wanted:?} on\n{text}");
        self
    }

    #[track_caller]
    pub fn lacks(&mut self, unwanted: &str) -> &mut TestScreen {
        let text = self.text();
        assert!(!text.contains(unwanted), "{unwanted:?} is on\n{text}");
        self
    }

    pub fn value(&self, name: &str) -> String {
        let engine = self.screen.app.session.engine();
        engine.spelled(engine.find(name).unwrap())
    }

    /// The file as it would be saved.
    pub fn configuration(&self) -> String {
        self.screen.app.session.engine().render(Format::Full)
    }
}
