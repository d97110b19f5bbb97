//! `pleach diff-driver`: git's external diff protocol.
//!
//! Any status but 0 stops git, and with it the rest of a log. So an error in a file is told, and
//! the status is still 0.

use std::ffi::{OsStr, OsString};
use std::path::Path;
use std::process::Command;

use anyhow::{Result, bail};
use clap::Parser;

use super::diff_view::{Flags, options_for};
use super::status::{Status, catch_bugs};
use super::terminal::{self, say, tell};
use crate::display::heading::{FileStatus, Heading};
use crate::git::config::Config;
use crate::git::conversion::Conversion;
use crate::git::patch::{Patch, USUAL_CONTEXT, Version};
use crate::git::setup::SPOILS_A_PATCH;
use crate::git::{Repository, files};

/// Git's hash and mode for a version that is not there.
const ABSENT: &str = ".";

/// Show one file's changes for git, which runs this command itself
///
/// Writes a plain patch to a file or a pipe, unless an option asks for a certain look. Options go
/// before git's arguments. Exits with 0 even on an error, so that git goes on.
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
    !words.is_empty() && !super::flags::asks_for_help(words)
}

pub(super) fn run(arguments: &Arguments) -> Status {
    if let Some(status) = hand_to_difftool(&arguments.from_git) {
        return status;
    }
    let is_patch = arguments.flags.suit_a_patch();
    if let Err(error) = catch_bugs(|| if is_patch { write_patch(arguments) } else { show(arguments) }) {
        let path = Path::new(&arguments.from_git[0]).display();
        terminal::tell_error(&error.context(format!("no diff for {path}")));
        if is_patch {
            let _ = say!("{SPOILS_A_PATCH} pleach left out a file here");
        }
    }
    Status::Done
}

/// `git difftool` works by an external diff of its own, which a file's diff driver overrides. The
/// person asked for their tool, so it gets the file after all, and decides whether git goes on.
fn hand_to_difftool(from_git: &[OsString]) -> Option<Status> {
    std::env::var_os("GIT_EXTERNAL_DIFF").filter(|command| command == "git-difftool--helper")?;
    let ended = Command::new("git-difftool--helper").args(from_git).status().ok()?;
    Some(if ended.success() { Status::Done } else { Status::Error })
}

fn write_patch(arguments: &Arguments) -> Result<()> {
    let (path, old, new, rest) = match &arguments.from_git[..] {
        [path] => return Ok(say!("* Unmerged path {}", path.display())?),
        [path, words @ ..] if (6..=8).contains(&words.len()) => {
            (path, &words[..3], &words[3..6], &words[6..])
        }
        words => bail!("git passes 1, 7, 8 or 9 arguments, not {}", words.len()),
    };
    let repository = Repository::find().ok();
    let old = stored_version(repository.as_ref(), path, old)?;
    let new = stored_version(repository.as_ref(), rest.first().unwrap_or(path), new)?;

    let no_config = Config::default();
    let config = repository.as_ref().map_or(&no_config, Repository::config);
    let prefixes = [("diff.srcPrefix", "a/"), ("diff.dstPrefix", "b/")].map(|(key, usual)| {
        if config.is_true("diff.noPrefix") { String::new() } else { config.get(key).unwrap_or(usual.into()) }
    });
    let patch = Patch {
        versions: [old.as_ref(), new.as_ref()],
        rename_header: rest.get(1).map_or(&[], |header| header.as_encoded_bytes()),
        prefixes: [&prefixes[0], &prefixes[1]],
        context: arguments.flags.context(config).unwrap_or(USUAL_CONTEXT),
    };
    Ok(terminal::write_text(std::io::stdout(), &patch.write())?)
}

/// Reads a file, an id and a mode. Git hands over the file as it would be checked out, but a patch is
/// between the texts that the repository stores.
fn stored_version(
    repository: Option<&Repository>,
    path: &OsStr,
    words: &[OsString],
) -> Result<Option<Version>> {
    let [id, mode] = [1, 2].map(|index| words[index].to_string_lossy().into_owned());
    if mode == ABSENT {
        return Ok(None);
    }
    let mut text = files::read(Path::new(&words[0]))?;
    let is_tracked_file =
        mode.starts_with("10") && Path::new(path).is_relative() && !Path::new(path).starts_with("..");
    if let Some(repository) = repository.filter(|_| is_tracked_file) {
        text = Conversion::of(repository, Path::new(path))?.stored(&id, text)?;
    }
    Ok(Some(Version { path: path.as_encoded_bytes().to_vec(), mode, id, text }))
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
