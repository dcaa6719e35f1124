//! Measuring, and reporting a distribution rather than a mean.

use std::time::{Duration, Instant};

/// Each time with a label, which is shown for the worst.
#[derive(Default)]
pub struct Timings(pub Vec<(Duration, String)>);

impl Timings {
    pub fn time<T>(&mut self, label: impl Into<String>, work: impl FnOnce() -> T) -> T {
        let began = Instant::now();
        let result = work();
        self.0.push((began.elapsed(), label.into()));
        result
    }

    pub fn report(mut self, what: &str) {
        self.0.sort();
        let Some((worst, label)) = self.0.last() else {
            return println!("{what}: nothing to time");
        };
        let count = self.0.len();
        let (median, most) = (self.0[count / 2].0, self.0[count * 99 / 100].0);
        println!(
            "{what} ({count} times): median {median:.2?}, 99% within {most:.2?}, \
             worst {worst:.2?} {label}"
        );
    }
}

/// In megabytes, or 0 where there is no /proc.
pub fn peak_memory() -> usize {
    peak_memory_of("self")
}

/// `process` is its folder in /proc.
pub fn peak_memory_of(process: &str) -> usize {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).unwrap_or_default();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
    let kilobytes = peak.and_then(|text| text.trim().trim_end_matches(" kB").parse().ok());
    kilobytes.unwrap_or(0_usize) / 1024
}
