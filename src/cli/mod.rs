//! The command line: one file a subcommand, and all printing and exit codes.
//!
//! The commands share:
//!
//! - [`settings`]: flags, config and attributes become one `MergeOptions`.
//! - [`targets`] and [`files`]: which files to work on, and how to replace one safely.
//! - [`recording`]: the records that `review` and `undo` read.
//! - [`diff_view`]: flags, config and the terminal become one way to show a diff.
//! - [`report`] and [`patch`]: what a merge did, in words and in lines, printed through [`terminal`].

mod check;
mod completions;
mod diff;
mod diff_driver;
mod diff_view;
mod doctor;
mod files;
mod install;
mod languages;
mod man;
mod merge;
mod merge_driver;
mod patch;
mod preview;
mod recording;
mod replay;
mod report;
mod resolve;
mod review;
mod settings;
mod targets;
mod terminal;
mod undo;
mod uninstall;

use std::ffi::OsString;
use std::process::ExitCode;

use anyhow::Result;
use clap::{Parser, Subcommand};

/// Merges and diffs source files by their syntax
#[derive(Parser)]
#[command(name = "pleach", version, max_term_width = 100)]
#[command(after_help = "Example:\n  pleach install && git merge topic")]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Install(install::Arguments),
    Uninstall(uninstall::Arguments),
    Doctor(doctor::Arguments),
    Resolve(resolve::Arguments),
    Review(review::Arguments),
    Undo(undo::Arguments),
    Check(check::Arguments),
    Preview(preview::Arguments),
    Replay(replay::Arguments),
    Merge(merge::Arguments),
    Diff(diff::Arguments),
    Languages(languages::Arguments),
    Completions(completions::Arguments),
    Man(man::Arguments),
    MergeDriver(merge_driver::Arguments),
    DiffDriver(diff_driver::Arguments),
}

impl Command {
    fn run(self) -> Result<Status> {
        match self {
            Command::Install(arguments) => install::run(arguments),
            Command::Uninstall(arguments) => uninstall::run(arguments),
            Command::Doctor(_) => doctor::run(),
            Command::Resolve(arguments) => resolve::run(arguments),
            Command::Review(arguments) => review::run(arguments),
            Command::Undo(arguments) => undo::run(arguments),
            Command::Check(arguments) => check::run(arguments),
            Command::Preview(arguments) => preview::run(arguments),
            Command::Replay(arguments) => replay::run(arguments),
            Command::Merge(arguments) => merge::run(arguments),
            Command::Diff(arguments) => diff::run(arguments),
            Command::Languages(_) => languages::run(),
            Command::Completions(arguments) => completions::run(arguments),
            Command::Man(arguments) => man::run(arguments),
            Command::MergeDriver(arguments) => Ok(merge_driver::run(&arguments.into_words())),
            Command::DiffDriver(arguments) => Ok(diff_driver::run(&arguments)),
        }
    }
}

/// How a command ends. Of several, the worst counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Done = 0,
    /// Conflicts, findings or faults are left for a person.
    WorkLeft = 1,
    Trouble = 2,
    /// The merge driver's trouble. Git would take any lower status for a conflict.
    AbortMerge = 129,
}

impl Status {
    fn done_if(nothing_left: bool) -> Self {
        if nothing_left { Status::Done } else { Status::WorkLeft }
    }
}

/// The whole of the `pleach` binary. It is no part of the library's interface.
pub fn run() -> ExitCode {
    // A panic is caught and told in one line, by the merge or by `catch_bugs`.
    std::panic::set_hook(Box::new(|_| {}));
    let words: Vec<OsString> = std::env::args_os().collect();
    let status = match &words[..] {
        // Git starts the driver for every file, with labels that may look like flags.
        [_, command, rest @ ..] if command == "merge-driver" && !merge_driver::asks_for_help(rest) => {
            merge_driver::run(rest)
        }
        [_, command, rest @ ..] if command == "diff-driver" && diff_driver::is_from_git(rest) => {
            diff_driver::run(&diff_driver::Arguments::from_git(rest))
        }
        _ => catch_bugs(|| CommandLine::parse_from(words).command.run())
            .unwrap_or_else(|error| terminal::trouble(&error)),
    };
    ExitCode::from(status as u8)
}

/// Turns a panic into an error.
fn catch_bugs<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str);
        let message = message.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
        Err(anyhow::anyhow!("pleach hit a bug ({message})"))
    })
}
