//! `pleach check`.

use std::path::PathBuf;

use anyhow::{Context, Result};

use super::report::{self, located};
use super::targets::{self, Target};
use super::terminal::say;
use super::{Status, files, settings};
use crate::MergeOptions;
use crate::git::Repository;
use crate::git::index::no_text;
use crate::text::form;
use crate::text::marker_reader::leftover_markers;

/// Verify conflicts that were resolved by hand
///
/// Compares each file with its three versions in the index, before or after `git add`. Finds leftover
/// markers, broken syntax, duplicates, uses of removed names and changes that were dropped. Exits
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
    Ok(targets::each(&targets, |target| check(&repository, target)))
}

fn check(repository: &Repository, Target { file, path, stages }: &Target) -> Result<Status> {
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
    let (resolution, versions) = (files::read(file)?, repository.checked_out(path, stages)?);
    let Some(((plain, _), inputs)) = form::decode(&resolution).zip(form::decode_all(versions.slices()))
    else {
        return Ok(skip("binary content")?);
    };

    let size = settings::marker_size(repository, path);
    let markers = leftover_markers(&plain, size, inputs.texts.as_ref().map(|text| &text[..]));
    let mut findings: Vec<_> =
        markers.into_iter().map(|line| located(file, Some(line), "", "leftover conflict marker")).collect();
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
