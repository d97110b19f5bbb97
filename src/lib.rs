//! Merges and diffs source files by their syntax.

#![warn(missing_docs)]

mod cli;
mod diff;
mod display;
mod git;
mod merge;
mod syntax;
mod text;

#[doc(hidden)]
pub use cli::run as run_command_line;
pub use display::{Diff, DiffOptions, Difference, diff};
pub use merge::{
    Cause, Conflict, Fallback, Favor, Merge, MergeOptions, Method, Outcome, Reason, Resolution, Versions,
    merge,
};
pub use syntax::{Language, Limit};
pub use text::markers::ConflictStyle;
pub use text::{Side, Sides};

/// Settings for a property test that gives the same cases on every run.
#[cfg(test)]
fn seeded(cases: u32) -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
