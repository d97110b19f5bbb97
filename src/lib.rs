//! Merges and diffs source files by their syntax.

#![warn(missing_docs)]

mod cli;
mod git;
mod merge;
mod syntax;
mod text;

#[doc(hidden)]
pub use cli::run as run_command_line;
pub use merge::{
    Cause, Conflict, Fallback, Favor, Merge, MergeOptions, Method, Outcome, Reason, Resolution, Versions,
    merge,
};
pub use syntax::{Language, Limit};
pub use text::markers::ConflictStyle;
pub use text::{Side, Sides};
