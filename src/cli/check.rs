//! `pleach check`.

use std::path::PathBuf;

use anyhow::{Context, Result};

use super::report::{self, located};
use super::status::Status;
use super::targets;
use super::terminal::say;
use crate::MergeOptions;
use crate::git::conversion::Conversion;
use crate::git::index::no_text;
use crate::git::resolve::Target;
use crate::git::stopped_file::StoppedFile;
use crate::git::{Repository, files, settings};
use crate::repository::leftovers;
use crate::text::form;

/// Verify conflicts that were resolved by hand
///
/// Compares each file with its three versions in the index, before or after `git add`. Finds leftover
/// markers and labels, broken syntax, duplicates, uses of removed names and changes that were dropped. Exits
/// with 1 if it finds any, and 2 on trouble.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pleach check && git rebase --continue")]
pub(super) struct Arguments {
    /// Files or folders [default: every file that conflicted]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
}

pub(super) fn run(arguments: Arguments) -> Result<Status> {
    let repository = Repository::find()?;
    repository.work_tree()?;
    let mut conflicted = repository.lately_unmerged()?;
    conflicted.extend(repository.unmerged()?);
    let targets = targets::select(Some(&repository), &conflicted, &arguments.paths);
    if targets.is_empty() {
        say!("no conflicted files to check")?;
    }
    let names = repository.merge_names();
    Ok(targets::each(&targets, |target| check(&repository, &names, target)))
}

fn check(
    repository: &Repository,
    names: &[String],
    Target { file, path, stages }: &Target,
) -> Result<Status> {
    let (path, stages) = (path.as_ref().zip(stages.as_ref()))
        .with_context(|| format!("{}: the index holds no conflict to check it against", file.display()))?;
    let options = settings::for_file(&MergeOptions::default(), Some(repository), path);
    let skip = |why: &str| say!("{}: not checked: {why}", file.display()).map(|()| Status::Done);
    if let Some(kind) = no_text(stages) {
        return Ok(skip(&report::no_text(kind, &options.labels))?);
    }
    if !file.exists() {
        say!("{}: the file is gone, though both sides kept it", file.display())?;
        return Ok(Status::WorkLeft);
    }
    let conversion = Conversion::of(repository, path)?;
    let StoppedFile { text: resolution, versions, .. } =
        StoppedFile::forms(repository, &conversion, &files::read(file)?, stages)?.swap_remove(0);
    let Some(((plain, _), inputs)) = form::decode(&resolution).zip(form::decode_all(versions.slices()))
    else {
        return Ok(skip("binary content")?);
    };

    let size = settings::marker_size(repository, path);
    let left = leftovers::find(&plain, size, inputs.texts.as_ref().map(|text| &text[..]), names);
    let mut findings: Vec<_> = left
        .iter()
        .map(|leftover| located(file, Some(leftover.line), "", leftover.kind.describe()))
        .collect();
    // With markers in it, everything else would be found wrong too.
    if findings.is_empty() {
        for finding in crate::merge::check(versions.slices(), &resolution, &options) {
            findings.push(located(
                file,
                finding.line,
                &finding.place,
                &finding.cause.describe(&options.labels),
            ));
        }
    }
    for finding in &findings {
        say!("{finding}")?;
    }
    if findings.is_empty() {
        let limit = if options.language.is_none() {
            " (no language is known, so only markers were looked for)"
        } else {
            ""
        };
        say!("{}: nothing found{limit}", file.display())?;
    }
    Ok(Status::done_if(findings.is_empty()))
}
