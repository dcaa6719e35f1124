//! Probe answers from earlier runs.
//!
//! A stale answer is a wrong kernel. So an answer is *trusted* only if its command has a form that
//! the profile knows to depend on nothing but the key. Any other answer serves only as a guess.

use std::cell::LazyCell;
use std::collections::BTreeMap;
use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Read;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use regex_lite::Regex;
use serde::{Deserialize, Serialize};

use super::Environment;
use super::command::{Output, run};

/// What a project's profile knows about its probes. `${NAME}` stands for a variable.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct ProbeRules {
    /// Patterns for the commands whose answer follows from the key alone.
    pure: Vec<String>,
    /// A pattern that keeps a command from being pure all the same.
    impure: String,
    /// Commands, each with a witness: another command, from whose answer and the key its own follows.
    #[serde(default)]
    witnessed: Vec<(String, String)>,
    /// Commands that the parser would otherwise wait for one by one. A first run starts them at once.
    #[serde(default)]
    foreseen: Vec<String>,
    /// The programs that pure commands run.
    tools: Vec<String>,
    /// A command that makes the tools name themselves and the programs that they call.
    identify: String,
    /// The files that pure commands read.
    files: Vec<String>,
    /// A pattern for the variables that no pure command can notice.
    ignored_variables: String,
}

pub struct Cache {
    path: PathBuf,
    key: String,
    entries: BTreeMap<String, Entry>,
    /// `None` when a tool is a script, which could be asking anything.
    rules: Option<ProbeRules>,
    environment: Environment,
    folder: PathBuf,
}

#[derive(Clone, Debug, PartialEq, Hash, Serialize, Deserialize)]
pub struct Entry {
    pub answer: String,
    /// It holds without running anything.
    pub trusted: bool,
    /// It also holds while this other command gives this answer, once that is known.
    pub witness: Option<(String, Option<String>)>,
    /// It has been given twice, so judging it again would change nothing.
    is_confirmed: bool,
    /// What its first run took. Later times would make every run rewrite the file.
    milliseconds: u64,
}

#[derive(Serialize, Deserialize)]
struct Stored {
    checksum: String,
    entries: BTreeMap<String, Entry>,
}

const MAX_FILES: usize = 64;

impl ProbeRules {
    pub(super) fn foreseen(&self, environment: &Environment) -> Vec<String> {
        self.foreseen
            .iter()
            .map(|template| substitute(template, environment, str::to_owned))
            .collect()
    }
}

impl Cache {
    pub fn open(rules: &ProbeRules, folder: &Path, environment: &Environment) -> Option<Cache> {
        let home = crate::source::base_folder("XDG_CACHE_HOME", ".cache", |name| {
            environment.get(name).map(Into::into)
        })?;
        let (key, is_transparent) = key(rules, folder, environment)?;
        let path = home.join("yconfig/probes").join(&key);
        let stored = fs::read(&path)
            .ok()
            .and_then(|bytes| serde_json::from_slice::<Stored>(&bytes).ok());
        let entries = stored
            .filter(|stored| stored.checksum == digest(&(&key, &stored.entries)))
            .map(|stored| stored.entries);
        let rules = is_transparent.then(|| rules.clone());
        Some(Cache {
            path,
            key,
            entries: entries.unwrap_or_default(),
            rules,
            environment: environment.clone(),
            folder: folder.into(),
        })
    }

    pub fn recall(&self, command: &str) -> Option<&Entry> {
        self.entries.get(command)
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// Whether no other command that must run again took as long.
    pub fn is_slowest(&self, command: &str) -> bool {
        let rerun = self
            .entries
            .iter()
            .filter(|(_, entry)| !entry.trusted && entry.witness.is_none());
        rerun
            .max_by_key(|(_, entry)| entry.milliseconds)
            .is_some_and(|(slowest, _)| slowest == command)
    }

    /// A cache that cannot be written only makes the next start slower, so failures are not told.
    /// `heard` gives the output of a witness that has been asked in this run.
    pub fn store<'a>(
        self,
        outputs: &[(&str, &Output)],
        heard: impl Fn(&str) -> Option<&'a Output>,
    ) {
        let (is_pure, mut entries) = (LazyCell::new(|| self.purity()), self.entries.clone());
        let is_clean = |output: &Output| output.exited && output.complaints.is_empty();
        for (command, output) in outputs {
            let old = self
                .recall(command)
                .filter(|old| old.answer == output.answer && is_clean(output));
            if self.is_witness(command)
                || old.is_some_and(|old| old.is_confirmed && old.witness.is_none())
            {
                continue;
            }
            // A full disk or a killed compiler also makes a probe fail, so a failure must repeat.
            let is_settled = old.is_some() || !matches!(&*output.answer, "" | "n");
            let testimony = |witness: &str| {
                heard(witness)
                    .filter(|heard| old.is_some() && is_clean(heard))
                    .map(|heard| heard.answer.clone())
            };
            let entry = Entry {
                answer: output.answer.clone(),
                trusted: is_settled && is_clean(output) && is_pure(command),
                witness: self
                    .witness_of(command)
                    .map(|witness| (witness.clone(), testimony(witness))),
                is_confirmed: old.is_some(),
                milliseconds: self
                    .recall(command)
                    .map_or(output.time.as_millis() as u64, |first| first.milliseconds),
            };
            entries.insert(command.to_string(), entry);
        }
        let is_key_current = || {
            self.rules.as_ref().is_none_or(|rules| {
                key(rules, &self.folder, &self.environment).is_some_and(|(key, _)| key == self.key)
            })
        };
        if entries != self.entries
            && has_room(&self.folder)
            && has_room(&self.temporary_folder())
            && is_key_current()
        {
            let _ = self.write(Stored {
                checksum: digest(&(&self.key, &entries)),
                entries,
            });
        }
    }

    fn temporary_folder(&self) -> PathBuf {
        self.environment
            .get("TMPDIR")
            .map_or("/tmp".into(), PathBuf::from)
    }

    /// What a witness said is kept with the commands that it speaks for.
    fn is_witness(&self, command: &str) -> bool {
        self.rules
            .iter()
            .flat_map(|rules| &rules.witnessed)
            .any(|(_, witness)| witness == command)
    }

    fn witness_of(&self, command: &str) -> Option<&String> {
        let is_it =
            |template: &String| substitute(template, &self.environment, str::to_owned) == command;
        self.rules
            .as_ref()?
            .witnessed
            .iter()
            .find(|(template, _)| is_it(template))
            .map(|(_, witness)| witness)
    }

    fn purity(&self) -> impl Fn(&str) -> bool {
        let patterns = self.rules.as_ref().and_then(|rules| {
            let pure = substitute(
                &format!("^(?:{})$", rules.pure.join("|")),
                &self.environment,
                regex_lite::escape,
            );
            Regex::new(&pure).ok().zip(Regex::new(&rules.impure).ok())
        });
        move |command| {
            patterns
                .as_ref()
                .is_some_and(|(pure, impure)| pure.is_match(command) && !impure.is_match(command))
        }
    }

    fn write(&self, stored: Stored) -> std::io::Result<()> {
        let folder = self.path.parent().unwrap_or(&self.path);
        fs::create_dir_all(folder)?;
        let draft = tempfile::NamedTempFile::new_in(folder)?;
        fs::write(&draft, serde_json::to_vec(&stored)?)?;
        draft.persist(&self.path)?;
        let dated =
            |entry: fs::DirEntry| Some((entry.metadata().ok()?.modified().ok()?, entry.path()));
        let mut files: Vec<_> = fs::read_dir(folder)?.flatten().filter_map(dated).collect();
        files.sort();
        files
            .iter()
            .rev()
            .skip(MAX_FILES)
            .try_for_each(|(_, path)| fs::remove_file(path))
    }
}

/// The key, and whether every tool is a real program that the key therefore describes.
fn key(rules: &ProbeRules, folder: &Path, environment: &Environment) -> Option<(String, bool)> {
    let ignored = Regex::new(&format!("^(?:{})$", rules.ignored_variables)).ok()?;
    let variables: Vec<_> = environment
        .iter()
        .filter(|(name, _)| !ignored.is_match(name))
        .collect();
    let plain = |text: &String| substitute(text, environment, str::to_owned);
    let identity = run(&rules.identify, folder, environment).ok()?;
    let named = identity
        .answer
        .split([' ', '"', '='])
        .filter(|word| word.starts_with('/'))
        .map(PathBuf::from);
    let words: Vec<String> = rules.tools.iter().map(plain).collect();
    let tools = words
        .iter()
        .flat_map(|tool| tool.split_whitespace())
        .map(|word| find_program(word, folder, environment));
    let tools: Vec<PathBuf> = tools.flatten().collect();
    let files = rules.files.iter().map(|file| folder.join(plain(file)));
    let stamps: Vec<_> = tools
        .iter()
        .cloned()
        .chain(named)
        .chain(files)
        .map(|path| (stamp(&path), path))
        .collect();
    let is_writable = rustix::fs::access(folder, rustix::fs::Access::WRITE_OK).is_ok();
    let rules_and_version = (
        &rules.pure,
        &rules.impure,
        &rules.witnessed,
        env!("CARGO_PKG_VERSION"),
    );
    let key = digest(&(
        rules_and_version,
        variables,
        &identity.answer,
        stamps,
        is_writable,
    ));
    Some((key, tools.iter().all(|tool| is_machine_code(tool))))
}

/// Changes whenever the file behind the path does. The change time cannot be set back.
fn stamp(path: &Path) -> Option<(u64, u64, u64, i64, i64)> {
    let metadata = fs::metadata(path).ok().filter(fs::Metadata::is_file)?;
    Some((
        metadata.dev(),
        metadata.ino(),
        metadata.len(),
        metadata.ctime(),
        metadata.ctime_nsec(),
    ))
}

fn find_program(word: &str, folder: &Path, environment: &Environment) -> Option<PathBuf> {
    let search = if word.contains('/') {
        ""
    } else {
        environment.get("PATH")?
    };
    let is_program = |path: &PathBuf| {
        fs::metadata(path).is_ok_and(|metadata| metadata.is_file() && metadata.mode() & 0o111 != 0)
    };
    search
        .split(':')
        .map(|place| folder.join(place).join(word))
        .find(is_program)
}

fn is_machine_code(path: &Path) -> bool {
    let mut magic = [0; 4];
    fs::File::open(path)
        .and_then(|mut file| file.read_exact(&mut magic))
        .is_ok()
        && magic == *b"\x7FELF"
}

fn has_room(folder: &Path) -> bool {
    tempfile::tempfile_in(folder)
        .and_then(|mut file| std::io::Write::write_all(&mut file, &[0; 1 << 16]))
        .is_ok()
}

fn substitute(template: &str, environment: &Environment, quote: fn(&str) -> String) -> String {
    crate::source::fill_in(template, |name| {
        environment.get(name).map(|value| quote(value))
    })
}

/// 128 bits, as hexadecimal digits.
fn digest(value: &impl Hash) -> String {
    let half = |salt: u8| {
        let mut hasher = DefaultHasher::new();
        (salt, value).hash(&mut hasher);
        hasher.finish()
    };
    format!("{:016x}{:016x}", half(0), half(1))
}
