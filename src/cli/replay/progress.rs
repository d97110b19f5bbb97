//! One line on a terminal that tells how far a replay is.
//!
//! The usual crate for this needs `libm`, which every start of the merge driver would then load.

use std::io::{IsTerminal, Write, stderr};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

/// The line is written about this many times.
const UPDATES: usize = 1000;
/// Of the longest line.
const WIDTH: usize = 40;

pub(super) struct Progress {
    total: usize,
    begun: AtomicUsize,
    since: Instant,
    is_shown: bool,
}

impl Progress {
    pub fn new(total: usize) -> Self {
        Progress {
            total,
            begun: AtomicUsize::new(0),
            since: Instant::now(),
            is_shown: stderr().is_terminal(),
        }
    }

    /// Counts a merge that is about to be replayed.
    pub fn advance(&self) {
        let done = self.begun.fetch_add(1, Ordering::Relaxed);
        if done > 0 && done.is_multiple_of(1 + self.total / UPDATES) {
            let left =
                self.since.elapsed().as_secs_f64() * self.total.saturating_sub(done) as f64 / done as f64;
            self.show(&format!("{done}/{} merges, {left:.0} s left", self.total));
        }
    }

    pub fn clear(&self) {
        self.show("");
    }

    fn show(&self, line: &str) {
        if self.is_shown {
            let _ = stderr().write_all(format!("{line:WIDTH$}\r").as_bytes());
        }
    }
}
