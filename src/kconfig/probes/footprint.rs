//! All that a command looked at in one run, as it was then. While none of it changes, a command
//! that depends only on files and its environment would give the same answer again.
//!
//! A file that was looked for and not found counts too, since installing a library changes nothing
//! else.

use std::collections::BTreeMap;
use std::fs::{self, Metadata};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, Read, Seek};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::mpsc::channel;
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process_group};
use serde::{Deserialize, Serialize};

use super::command::{answer_of, shell_command, time_limit};
use super::pool::ProbeEnvironment;
use super::trace::trace;

/// These describe the process and the hardware, and differ for each reader.
const UNSTAMPED: [&str; 3] = ["/proc", "/sys", "/dev"];

#[allow(dead_code, reason = "only made on systems that can trace")]
pub enum FileAccess {
    /// The path was opened, run or asked about.
    Path(PathBuf),
    /// The names in the folder were read.
    Listing(PathBuf),
}

#[derive(Default, Hash, Serialize, Deserialize)]
pub struct Footprint {
    pub answer: String,
    /// Stamps by path. As text, paths are far quicker to compare.
    paths: BTreeMap<String, u64>,
    listings: BTreeMap<String, u64>,
    /// It met a path that is not UTF-8, which the cache cannot hold.
    #[serde(skip)]
    is_incomplete: bool,
}

impl Footprint {
    /// Runs the command once under a trace.
    pub fn of(command: &str, environment: &ProbeEnvironment) -> io::Result<Footprint> {
        let (mut stdout, stderr) = (tempfile::tempfile()?, tempfile::tempfile()?);
        let mut process = shell_command(command, &environment.folder, &environment.variables);
        process
            .stdout(stdout.try_clone()?)
            .stderr(stderr.try_clone()?);

        let (start_sender, start) = channel();
        let (end_sender, end) = channel();
        std::thread::Builder::new().spawn(move || {
            let mut footprint = Footprint::default();
            let on_start = |id| start_sender.send(id).unwrap_or_default();
            let outcome = trace(process, on_start, &mut |access| footprint.add(access));
            let _ = end_sender.send(outcome.map(|()| footprint));
        })?;
        let patience = Duration::from_secs(time_limit(&environment.variables));
        let Ok(outcome) = end.recv_timeout(patience) else {
            if let Some(group) = start
                .try_recv()
                .ok()
                .and_then(|id| Pid::from_raw(id as i32))
            {
                let _ = kill_process_group(group, Signal::KILL);
            }
            return Err(io::ErrorKind::TimedOut.into());
        };

        let mut footprint = outcome?;
        if stderr.metadata()?.len() > 0 || !footprint.is_unchanged() {
            return Err(io::Error::other("it complains, or changes what it reads"));
        }
        if footprint.is_incomplete {
            return Err(io::Error::other("it reads a path that is not UTF-8"));
        }
        let mut bytes = Vec::new();
        stdout.rewind()?;
        stdout.read_to_end(&mut bytes)?;
        footprint.answer = answer_of(&bytes);
        Ok(footprint)
    }

    /// Each is stamped before the command first sees it, so a later change cannot be missed.
    fn add(&mut self, access: FileAccess) {
        let (stamps, path, stamp): (_, _, fn(&Path) -> u64) = match access {
            FileAccess::Path(path) => (&mut self.paths, path, path_stamp),
            FileAccess::Listing(path) => (&mut self.listings, path, listing_stamp),
        };
        if UNSTAMPED.iter().any(|top| path.starts_with(top)) {
            return;
        }
        match path.to_str() {
            Some(text) => _ = stamps.entry(text.into()).or_insert_with(|| stamp(&path)),
            None => self.is_incomplete = true,
        }
    }

    pub fn is_unchanged(&self) -> bool {
        let (mut paths, mut listings) = (self.paths.iter(), self.listings.iter());
        paths.all(|(path, stamp)| path_stamp(path.as_ref()) == *stamp)
            && listings.all(|(path, stamp)| listing_stamp(path.as_ref()) == *stamp)
    }
}

fn path_stamp(path: &Path) -> u64 {
    let mut hasher = DefaultHasher::new();
    if let Ok(metadata) = fs::symlink_metadata(path) {
        hash_metadata(&metadata, &mut hasher);
        if metadata.is_symlink()
            && let Ok(target) = fs::metadata(path)
        {
            hash_metadata(&target, &mut hasher);
        }
    }
    hasher.finish()
}

/// A folder's own times change with any file in it, and only a listing can notice that.
fn hash_metadata(metadata: &Metadata, hasher: &mut DefaultHasher) {
    (metadata.dev(), metadata.ino(), metadata.mode()).hash(hasher);
    (metadata.uid(), metadata.gid()).hash(hasher);
    if !metadata.is_dir() {
        (metadata.len(), metadata.ctime(), metadata.ctime_nsec()).hash(hasher);
    }
}

/// Python lists the build folder, where locks, drafts and backups come and go. Their names begin
/// with a dot, which neither an import nor a shell's `*` matches.
fn listing_stamp(folder: &Path) -> u64 {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut names: Vec<_> = entries.map(|entry| entry.file_name()).collect();
    names.retain(|name| !name.as_encoded_bytes().starts_with(b"."));
    names.sort();
    let mut hasher = DefaultHasher::new();
    names.hash(&mut hasher);
    hasher.finish()
}
