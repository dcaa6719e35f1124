//! How many more processes and threads may start, under `ulimit -u` and a container's pids limit.
//!
//! A compiler that cannot start its own children fails just as one that rejects a flag does, and a
//! probe hides the message. So the limit has to be known beforehand, and kept well clear of.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use rustix::process::{Resource, getrlimit, getuid};

/// A probe's thread, shell, script, pipeline, compiler driver and its children, with some spare.
pub const PROCESSES_PER_PROBE: u64 = 10;
/// More than all workers together ever use.
const PLENTY: u64 = 500;

/// `None` if there is no limit.
pub fn spare_processes() -> Option<u64> {
    let mut limits = Vec::from_iter(spare_for_user());
    let groups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    for line in groups.lines() {
        // The one hierarchy of cgroup v2 has no name; v1 has one for each controller.
        let fields: Vec<&str> = line.splitn(3, ':').collect();
        if let [_, controller @ ("" | "pids"), group] = fields[..] {
            let root = Path::new("/sys/fs/cgroup").join(controller);
            let groups = Path::new(group.trim_start_matches('/')).ancestors();
            limits.extend(groups.filter_map(|group| spare_in_group(&root.join(group))));
        }
    }
    limits.into_iter().min()
}

fn spare_in_group(group: &Path) -> Option<u64> {
    let number = |name| {
        let text = fs::read_to_string(group.join(name)).ok()?;
        text.trim().parse::<u64>().ok()
    };
    Some(number("pids.max")?.saturating_sub(number("pids.current")?))
}

fn spare_for_user() -> Option<u64> {
    if getuid().is_root() {
        return None;
    }
    let limit = getrlimit(Resource::Nproc).current?;
    // The count for the whole machine is one read, and the user's own takes a pass over /proc.
    let at_least = limit.saturating_sub(all_threads().unwrap_or(0));
    if at_least >= PLENTY {
        return Some(at_least);
    }
    Some(limit.saturating_sub(threads_of_user()))
}

fn all_threads() -> Option<u64> {
    let load = fs::read_to_string("/proc/loadavg").ok()?;
    let (_, rest) = load.split_once('/')?;
    rest.split(' ').next()?.parse().ok()
}

fn threads_of_user() -> u64 {
    let mut threads = 0;
    for entry in fs::read_dir("/proc").into_iter().flatten().flatten() {
        let is_process = entry.file_name().as_encoded_bytes()[0].is_ascii_digit();
        if is_process
            && let Ok(tasks) = fs::metadata(entry.path().join("task"))
            && tasks.uid() == getuid().as_raw()
        {
            // A folder has two links of its own, and one for each folder in it.
            threads += tasks.nlink().saturating_sub(2);
        }
    }
    threads
}

/// How many workers may run probes, besides the parser's thread and that of the slowest probe.
/// With none, the parser runs one probe at a time, as conf does.
pub fn workers(cores: usize, spare_processes: Option<u64>) -> usize {
    // One more than the cores, since a probe also waits: for the disk, and for its children.
    let wanted = cores.min(16) + 1;
    let Some(spare) = spare_processes else {
        return wanted;
    };
    let allowed = (spare / PROCESSES_PER_PROBE).saturating_sub(2);
    allowed.min(wanted as u64) as usize
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn workers_stay_clear_of_the_limit() {
        let limits = [None, Some(60_000), Some(50), Some(29), Some(0)];
        assert_eq!(limits.map(|spare| workers(8, spare)), [9, 9, 3, 0, 0]);
    }
}
