//! pleach as a merge strategy: a whole merge, put into the index and the work tree.
//!
//! Everything is worked out before the first change to either, and git itself makes the changes, so
//! it guards uncommitted work as in any merge. After an error, `git-merge-pleach` has git merge instead.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use bstr::ByteSlice;

use super::conversion::Conversion;
use super::database::Database;
use super::index::stage_lines;
use super::program::path_bytes;
use super::recording::{self, LinkedFile};
use super::whole_merge::{MergedTree, Request, WholeMerge};
use super::{Repository, settings};
use crate::repository::objects::{ObjectId, Store};
use crate::repository::state::MergedFile;
use crate::{Side, Sides};

/// Git's own labels abbreviate ids to this many digits, in all but large repositories.
const LABEL_ID_DIGITS: usize = 7;

/// Reads `[--OPTION…] BASE… -- HEAD OTHER`, and makes the merge.
pub(crate) fn run(repository: &Repository, words: &[String]) -> Result<WholeMerge> {
    let Some((before, [_, head, other])) =
        words.split_last_chunk::<3>().filter(|(_, [dashes, ..])| dashes == "--")
    else {
        bail!("a strategy takes [--OPTION…] BASE… -- HEAD OTHER");
    };
    let database = Database::new(repository, None);
    let request = read_request(&database, before, head, other)?;
    let is_unchanged =
        repository.git("diff-index --cached --quiet --ita-visible-in-index").arg(head).arg("--").ask()?;
    ensure!(is_unchanged.is_some(), "the index has changes that are not committed");

    let merged = request.merge(&database)?;
    let gits_labels =
        Sides { base: request.base.as_deref().unwrap_or(""), ours: &request.ours, theirs: &request.theirs };
    let relabel = |text: &[u8]| relabeled(text, gits_labels, &request.options.labels);
    let written = merged.write(&database, relabel)?;
    check_out(repository, head, &written)?;
    keep_records(&database, &merged, relabel);
    Ok(merged)
}

fn read_request(database: &Database, before: &[String], head: &str, other: &str) -> Result<Request> {
    let (options, bases): (Vec<&String>, Vec<_>) = before.iter().partition(|word| word.starts_with("--"));
    let mut request = Request {
        ours: head.into(),
        theirs: other.into(),
        // Git finds several bases again by itself, and merges them as its own strategy does.
        base: if let [base] = bases[..] { Some(base.clone()) } else { None },
        strategy_options: options.iter().map(|option| option[2..].into()).collect(),
        allows_unrelated: bases.is_empty(),
        options: settings::configured(Some(database.repository)),
        ..Request::default()
    };
    let short = |id: &str| id.chars().take(LABEL_ID_DIGITS).collect::<String>();
    let (base, theirs) = match std::env::var(format!("GITHEAD_{other}")) {
        Ok(name) => (request.base.as_deref().map_or("merged common ancestors".into(), short), name),
        // Only `git merge` names the commit, so this is a pick.
        Err(_) => {
            let commit = ObjectId::parse(other.as_bytes()).and_then(|id| Store::new(database).content(id));
            let message =
                commit.as_ref().and_then(|commit| commit.split_once_str("\n\n")).unwrap_or_default().1;
            let label =
                format!("{} ({})", short(other), message.lines().next().unwrap_or_default().as_bstr());
            request.pick = Some(database.pick());
            (format!("parent of {label}"), label)
        }
    };
    request.options.labels = Sides { base, ours: "HEAD".into(), theirs };
    Ok(request)
}

/// `git merge-tree` calls the commits by their ids. `None` if no marker does.
fn relabeled(text: &[u8], old: Sides<&str>, new: &Sides<String>) -> Option<Vec<u8>> {
    let mut relabeled = text.to_vec();
    for (side, sign) in [(Side::Base, '|'), (Side::Ours, '<'), (Side::Theirs, '>')] {
        if ObjectId::parse(old[side].as_bytes()).is_some() {
            let label = new[side].replace(char::is_control, " ");
            relabeled = relabeled.replace(format!("{sign} {}", old[side]), format!("{sign} {label}"));
        }
    }
    (relabeled != text).then_some(relabeled)
}

/// Between these steps the index has no unmerged entry yet, and `git reset --merge` takes all of it back.
fn check_out(repository: &Repository, head: &str, MergedTree { tree, unmerged }: &MergedTree) -> Result<()> {
    repository.git("update-index -q --refresh").finish()?;
    repository.git("read-tree -m -u").arg(head).arg(tree.to_string()).run()?;
    if unmerged.is_empty() {
        return Ok(());
    }
    if repository.config().is_true("core.sparseCheckout") {
        let top = repository.work_tree()?;
        let hidden = unmerged.keys().filter(|path| !top.join(path).exists());
        let input = hidden.flat_map(|path| [path_bytes(path), vec![0]]).flatten().collect();
        // A path that has no file in the result is an error here, and the others are written all the same.
        repository.git("checkout-index -z --stdin --ignore-skip-worktree-bits").input(input).finish()?;
    }
    let lines: Vec<_> = unmerged.values().map(stage_lines).collect();
    let entries: Vec<_> =
        unmerged.keys().map(|path| path.as_path()).zip(lines.iter().map(Vec::as_slice)).collect();
    repository.set_entries(&entries).context("cannot mark the conflicts in the index")?;
    // Only `git diff AUTO_MERGE` needs it.
    let _ = repository.git("update-ref AUTO_MERGE").arg(tree.to_string()).finish();
    Ok(())
}

fn keep_records(database: &Database, merged: &WholeMerge, relabel: impl Fn(&[u8]) -> Option<Vec<u8>>) {
    let (repository, series) = (database.repository, recording::new_series());
    for (path, file) in merged.files.iter().filter(|(_, file)| !file.gains_nothing()) {
        let Some(link) = &file.link else {
            if recording::did_more_than_git(&file.merge) {
                recording::keep(repository, path, file.versions.slices(), &file.merge, &file.options);
            }
            continue;
        };
        match as_git_left_it(database, merged, path, file, &relabel) {
            Ok(linked) => {
                recording::keep_linked(repository, path, &format!("{series}-{}", link.group), &linked, file)
            }
            Err(error) => log::warn!("{}: no record was kept for review and undo: {error:#}", path.display()),
        }
    }
}

fn as_git_left_it(
    database: &Database,
    merged: &WholeMerge,
    path: &Path,
    file: &MergedFile,
    relabel: impl Fn(&[u8]) -> Option<Vec<u8>>,
) -> Result<LinkedFile> {
    let (store, conversion) = (Store::new(database), Conversion::of(database.repository, path)?);
    let entry = merged.gits_entry(&store, path).context("git's merge lacks the file")?;
    let text = store.content(entry.id).context("git's merge lacks the file")?;
    let merged_line = || vec![format!("{:06o} {} 0", entry.mode, entry.id)];
    Ok(LinkedFile {
        before: conversion.to_work_tree(&relabel(&text).unwrap_or(text.to_vec()))?,
        index_before: merged.git.unmerged.get(path).map_or_else(merged_line, stage_lines),
        after: (!file.is_deleted).then(|| conversion.to_work_tree(&file.merge.text)).transpose()?,
    })
}
