//! A folder to run shell commands in, with `yconfig` on the path and nothing else from outside.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

pub struct Scratch(tempfile::TempDir);

pub struct Ran {
    pub code: i32,
    /// Standard output and standard error, as they came.
    pub output: String,
}

impl Scratch {
    pub fn new(files: &[(&str, &str)]) -> Scratch {
        let scratch = Scratch(tempfile::tempdir().unwrap());
        files
            .iter()
            .for_each(|(name, text)| scratch.write(name, text));
        scratch
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        String::from_utf8_lossy(&fs::read(self.path(name)).unwrap()).into()
    }

    pub fn environment(&self) -> Vec<(&'static str, String)> {
        let programs = Path::new(env!("CARGO_BIN_EXE_yconfig")).parent().unwrap();
        let path = format!(
            "{}:{}:{}",
            self.path("bin").display(),
            programs.display(),
            std::env::var("PATH").unwrap()
        );
        vec![
            ("PATH", path),
            ("HOME", self.path("home").display().to_string()),
        ]
    }

    pub fn run(&self, script: &str) -> Ran {
        let mut shell = Command::new("sh");
        shell
            .args(["-c", &format!("exec 2>&1; {script}")])
            .current_dir(self.0.path())
            .env_clear()
            .envs(self.environment());
        let done = shell.stdin(std::process::Stdio::null()).output().unwrap();
        let folder = self.0.path().canonicalize().unwrap();
        Ran {
            code: done.status.code().unwrap_or(-1),
            output: String::from_utf8_lossy(&done.stdout).replace(folder.to_str().unwrap(), "$PWD"),
        }
    }

    /// The output of a script that must succeed.
    pub fn output(&self, script: &str) -> String {
        let Ran { code, output } = self.run(script);
        assert_eq!(code, 0, "{script}\n{output}");
        output
    }
}
