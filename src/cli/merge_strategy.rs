//! `pleach merge-strategy`: what `git-merge-pleach` runs.

use std::ffi::OsString;

use anyhow::{Context, Result};
use bstr::ByteSlice;

use super::report;
use super::status::{Status, catch_bugs};
use super::terminal::{say, tell};
use crate::git::{Repository, strategy};

/// Merge two commits into the index and the work tree, for git-merge-pleach
///
/// Exits with 0 if the merge is clean, 1 if conflicts remain, and 2 if git has to merge by itself.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  git merge --strategy pleach topic")]
pub(super) struct Arguments {
    /// Git's words for a strategy: [--OPTION…] BASE… -- HEAD OTHER
    #[arg(required = true, allow_hyphen_values = true, value_name = "FROM_GIT")]
    pub words: Vec<OsString>,
}

pub(super) fn run(words: &[OsString]) -> Status {
    catch_bugs(|| merge(words)).unwrap_or_else(|error| {
        tell!("pleach: leaving this merge to git: {error:#}");
        Status::Error
    })
}

fn merge(words: &[OsString]) -> Result<Status> {
    let words: Option<Vec<String>> = words.iter().map(|word| word.to_str().map(String::from)).collect();
    let repository = Repository::find()?;
    let merged = strategy::run(&repository, &words.context("an option is not UTF-8")?)?;
    // The merge is made, so nothing may fail from here on.
    report::tell_files(&repository, &merged);
    for message in merged.messages() {
        let _ = message.text.lines().try_for_each(|line| say!("{}", line.as_bstr()));
    }
    Ok(Status::done_if(merged.is_clean()))
}
