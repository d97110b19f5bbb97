//! `pleach resolve`. This file goes through the files and says what happened. [`mod@remerge`] reads one
//! file's markers, [`stopped`] merges it again with the index, and [`conflicted_file`] without.

mod conflicted_file;
mod remerge;
mod stopped;

use std::path::PathBuf;

use anyhow::{Context, Result};

use self::remerge::{Remerged, remerge};
use super::files::{self, Durability};
use super::recording::{self, Before};
use super::settings::{self, Policy};
use super::targets::{self, Target};
use super::terminal::{counted, say};
use super::{Status, patch, report};
use crate::git::Repository;
use crate::git::index::no_text;
use crate::{Merge, MergeOptions};

/// Resolve the conflicts in files where a merge has stopped
///
/// Needs no set-up, and keeps whatever was edited since the merge stopped. Exits with 0 if nothing is
/// left, 1 if conflicts remain and 2 on trouble.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pleach resolve --add && git rebase --continue")]
pub(super) struct Arguments {
    /// Files or folders [default: every unmerged file of the repository]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Stage each file that has no conflict left
    #[arg(long)]
    add: bool,
    /// Show the changes, and write nothing
    #[arg(short = 'n', long)]
    dry_run: bool,
    #[command(flatten)]
    policy: Policy,
}

pub(super) fn run(arguments: Arguments) -> Result<Status> {
    let repository = match Repository::find().and_then(|found| found.work_tree().map(drop).map(|()| found)) {
        Err(error) if arguments.paths.is_empty() => return Err(error.context("name the files to resolve")),
        found => found.ok(),
    };
    let repository = repository.as_ref();
    let unmerged = repository.map(Repository::unmerged).transpose()?.unwrap_or_default();
    let targets = targets::select(repository, &unmerged, &arguments.paths);
    if targets.is_empty() {
        say!("no unmerged files")?;
    }
    let mut shared = repository.map(|repository| settings::configured(Some(repository))).unwrap_or_default();
    arguments.policy.apply(&mut shared);
    Ok(targets::each(&targets, |target| {
        let place = repository.zip(target.path.as_ref());
        Job { arguments: &arguments, target, place }.run(&shared)
    }))
}

/// The work on one file.
struct Job<'a> {
    arguments: &'a Arguments,
    target: &'a Target,
    /// Its repository, and its name there.
    place: Option<(&'a Repository, &'a PathBuf)>,
}

impl Job<'_> {
    fn run(&self, shared: &MergeOptions) -> Result<Status> {
        let Target { file, stages, .. } = self.target;
        if let Some(kind) = stages.as_ref().and_then(no_text) {
            return self.leave(&report::no_text(kind, &shared.labels));
        }
        if stages.is_some() && (file.is_symlink() || !file.is_file()) {
            return self.leave("it is no longer a file in the work tree");
        }
        let text = files::read(file)?;
        let in_index = self.place.zip(stages.as_ref());
        let versions = in_index.map(|((repository, path), stages)| repository.checked_out(path, stages));
        let versions = versions.transpose().with_context(|| file.display().to_string())?;
        if let Some((repository, path)) = self.place
            && versions.as_ref().is_some_and(|versions| versions.ours == text)
            && settings::forbids_merging(repository, path)
        {
            return self.leave(report::MARKED_BINARY);
        }

        let (repository, path) = self.place.unzip();
        let mut options = settings::for_file(shared, repository, path.unwrap_or(file));
        let likely_size = self.place.map(|(repository, path)| settings::marker_size(repository, path));
        match remerge(&text, versions.as_ref().map(|versions| versions.slices()), likely_size, &mut options) {
            Remerged::Refused(why) => self.leave(&why),
            Remerged::NoMarkers => {
                // A merge driver that could not be started leaves this too.
                let only_ours = versions.is_some_and(|versions| versions.ours == text);
                let doubt = if only_ours { ", but it is our version alone (see `pleach check`)" } else { "" };
                say!("{}: no conflicts are marked in it{doubt}{}", file.display(), self.stage()?)?;
                Ok(Status::Done)
            }
            Remerged::Merged(merged) => self.write(&text, &merged, &options),
        }
    }

    fn leave(&self, why: &str) -> Result<Status> {
        say!("{}: left alone: {why}", self.target.file.display())?;
        Ok(Status::WorkLeft)
    }

    fn write(&self, before: &[u8], merged: &Merge, options: &MergeOptions) -> Result<Status> {
        let file = &self.target.file;
        if merged.text != before && self.arguments.dry_run {
            let name = file.display().to_string();
            patch::print([&name, &name], [before, &merged.text])?;
        } else if merged.text != before {
            files::replace(file, &merged.text, Durability::Synced)?;
            if let Some((repository, path)) = self.place {
                recording::keep(repository, path, Before::File(before), merged, options);
            }
        }
        let verb = if self.arguments.dry_run { "would resolve" } else { "resolved" };
        let outcome = match (report::resolved(merged), merged.conflicts().len()) {
            (None, 0) => format!("{verb} by lines{}", self.stage()?),
            (Some(what), 0) => format!("{verb} {what}{}", self.stage()?),
            (None, left) => format!("{} left", counted(left, "conflict")),
            (Some(what), left) => format!("{verb} {what}; {} left", counted(left, "conflict")),
        };
        say!("{}: {outcome}", file.display())?;
        for line in report::details(file, merged, &options.labels) {
            say!("  {line}")?;
        }
        Ok(Status::done_if(merged.conflicts().is_empty()))
    }

    /// Stages the file if that was asked for, and gives the words that say so.
    fn stage(&self) -> Result<&'static str> {
        let Arguments { add, dry_run, .. } = *self.arguments;
        match self.place.filter(|_| add && !dry_run && self.target.stages.is_some()) {
            Some((repository, path)) => {
                repository
                    .stage(path)
                    .with_context(|| format!("cannot stage {}", self.target.file.display()))?;
                Ok("; staged")
            }
            None => Ok(""),
        }
    }
}
