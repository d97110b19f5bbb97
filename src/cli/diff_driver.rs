//! `pleach diff-driver`: git's external diff protocol.
//!
//! Any status but 0 stops git, and with it the rest of a log. So trouble with a file is told, and
//! the status is still 0.

use std::ffi::{OsStr, OsString};
use std::path::Path;
use std::process::Command;

use anyhow::{Result, bail};
use clap::Parser;

use super::diff_view::{Flags, options_for};
use super::terminal::{self, tell};
use super::{Status, catch_bugs, files};
use crate::display::heading::{FileStatus, Heading};
use crate::git::Repository;

/// Git's hash and mode for a version that is not there.
const ABSENT: &str = ".";

/// Show one file's changes for git, which runs this command itself
///
/// Options go before git's arguments. Exits with 0 even on trouble, so that git goes on.
#[derive(Parser)]
#[command(name = "pleach diff-driver")]
#[command(after_help = "Example:\n  git -c diff.external='pleach diff-driver --summary' diff")]
pub(super) struct Arguments {
    #[command(flatten)]
    flags: Flags,
    /// PATH, then a file, hash and mode for the old version and the new, then for a rename or copy
    /// the new path and git's account of it
    #[arg(required = true, value_name = "FROM_GIT")]
    from_git: Vec<OsString>,
}

impl Arguments {
    /// Reads the words after the command's name. A path in them may look like a flag, so git's are
    /// found from the end, by their modes. An unmerged path comes alone.
    pub fn from_git(words: &[OsString]) -> Self {
        let is_mode = |word: &OsStr| {
            word == ABSENT || (word.len() == 6 && word.as_encoded_bytes().iter().all(u8::is_ascii_digit))
        };
        let mut starts = [9, 8, 7].into_iter().filter_map(|count| words.len().checked_sub(count));
        let start = starts.find(|start| is_mode(&words[start + 3]) && is_mode(&words[start + 6]));
        let (own, from_git) = words.split_at(start.unwrap_or(words.len().saturating_sub(1)));

        let name = [OsString::from("pleach diff-driver")];
        let line =
            name.into_iter().chain(own.iter().cloned()).chain(["--".into()]).chain(from_git.iter().cloned());
        Self::try_parse_from(line).unwrap_or_else(|error| {
            let error = error.to_string();
            tell!("pleach: ignoring diff-driver's options: {}", error.lines().next().unwrap_or_default());
            Arguments { flags: Flags::default(), from_git: from_git.to_vec() }
        })
    }
}

pub(super) fn is_from_git(words: &[OsString]) -> bool {
    !words.is_empty() && !super::merge_driver::asks_for_help(words)
}

pub(super) fn run(arguments: &Arguments) -> Status {
    if let Some(status) = hand_to_difftool(&arguments.from_git) {
        return status;
    }
    if let Err(error) = catch_bugs(|| show(arguments)) {
        let path = Path::new(&arguments.from_git[0]).display();
        terminal::trouble(&error.context(format!("no diff for {path}")));
    }
    Status::Done
}

/// `git difftool` works by an external diff of its own, which a file's diff driver overrides. The
/// person asked for their tool, so it gets the file after all, and decides whether git goes on.
fn hand_to_difftool(from_git: &[OsString]) -> Option<Status> {
    std::env::var_os("GIT_EXTERNAL_DIFF").filter(|command| command == "git-difftool--helper")?;
    let ended = Command::new("git-difftool--helper").args(from_git).status().ok()?;
    Some(if ended.success() { Status::Done } else { Status::Trouble })
}

fn show(arguments: &Arguments) -> Result<()> {
    let text = |word: &OsString| word.to_string_lossy().into_owned();
    let (heading, versions, path) = match &arguments.from_git[..] {
        [path] => {
            (Heading { status: FileStatus::Unmerged, ..Heading::changed(&text(path)) }, <_>::default(), path)
        }
        [path, old, _, old_mode, new, _, new_mode, rest @ ..] if rest.len() <= 2 => {
            let new_path = rest.first().unwrap_or(path);
            let modes = [old_mode, new_mode].map(|mode| Some(text(mode)).filter(|mode| mode != ABSENT));
            let account = rest.get(1).map(text).unwrap_or_default();
            let says = |start| account.lines().any(|line| line.starts_with(start));
            let status = match &modes {
                [None, _] => FileStatus::Added,
                [_, None] => FileStatus::Deleted,
                _ if says("copy from ") => FileStatus::Copied,
                _ if says("rename from ") => FileStatus::Renamed,
                _ => FileStatus::Changed,
            };
            let read = |file, mode: &OsString| {
                if mode == ABSENT { Ok(Vec::new()) } else { files::read(Path::new(file)) }
            };
            let versions = [read(old, old_mode)?, read(new, new_mode)?];
            let heading = Heading { status, paths: [path, new_path].map(text), modes };
            (heading, versions, if status == FileStatus::Deleted { path } else { new_path })
        }
        words => bail!("git passes 1, 7, 8 or 9 arguments, not {}", words.len()),
    };

    let repository = Repository::find().ok();
    let mut options = options_for(repository.as_ref(), Path::new(path));
    // The content of a symbolic link or a submodule is in no language, whatever its name.
    let is_file = heading.modes.iter().flatten().all(|mode| mode.starts_with("10"));
    options.language = options.language.filter(|_| is_file);
    let view = arguments.flags.settle(repository.as_ref());
    view.show(&heading, versions.each_ref().map(Vec::as_slice), &options).map(drop)
}
