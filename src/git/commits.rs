//! Finds out which commits are being merged: from a driver's labels, or from a merge that has stopped.

use std::path::{Path, PathBuf};

use super::database::Database;
use crate::repository::history::{Commits, History, Pick, SharedBase};
use crate::repository::objects::{ObjectId, Store};
use crate::text::Sides;

/// A squash of more commits than this is rare, and each one has to be looked up.
const MAX_UPCOMING_PICKS: usize = 500;
/// The commands of a todo list that apply a commit.
const PICKING_COMMANDS: [&str; 10] = ["pick", "p", "reword", "r", "edit", "e", "squash", "s", "fixup", "f"];

impl Database<'_> {
    /// The base that the sides really shared for the file that a driver was given. Labels are only hints,
    /// and [`History::shared_base`] believes them only if those commits have these versions.
    pub fn shared_base(
        &self,
        labels: &Sides<String>,
        path: &Path,
        versions: Sides<&[u8]>,
    ) -> Option<SharedBase> {
        let [(ours, our_path), (theirs, their_path)] =
            [&labels.ours, &labels.theirs].map(|label| split_label(label));
        let is_pick = labels.base.starts_with("parent of ");
        // A revert or a stash has a base that is no common ancestor. Their labels are not revisions.
        if theirs.contains(' ') && announced_head(theirs).is_none() {
            return None;
        }
        let commits = Commits {
            ours: self.commit_labelled(ours)?,
            theirs: announced_head(theirs).or_else(|| self.commit_labelled(theirs))?,
            pick: is_pick.then(|| self.pick()),
        };
        let paths = [&our_path, &their_path].map(|own| own.as_deref().unwrap_or(path));
        History::new(&Store::new(self), commits).shared_base(paths, versions)
    }

    /// The commits of the merge, rebase or cherry-pick that has stopped.
    pub fn stopped_commits(&self) -> Option<Commits> {
        let ours = self.commit_named("HEAD")?;
        if let Some(heads) = self.state_file("MERGE_HEAD") {
            return Some(Commits { ours, theirs: ObjectId::parse(heads.trim().as_bytes())?, pick: None });
        }
        // A rebase that stops for an edit has picked the commit already.
        let is_rebasing =
            self.state_file("rebase-merge/onto").is_some() && self.state_file("rebase-merge/amend").is_none();
        let rebased = || is_rebasing.then(|| self.commit_named("REBASE_HEAD")).flatten();
        let theirs = self.commit_named("CHERRY_PICK_HEAD").or_else(rebased)?;
        Some(Commits { ours, theirs, pick: Some(self.pick()) })
    }

    /// The series that the current pick is part of, if any.
    pub fn pick(&self) -> Pick {
        let series =
            [("sequencer/head", "sequencer/todo"), ("rebase-merge/onto", "rebase-merge/git-rebase-todo")];
        let found = series
            .into_iter()
            .find_map(|(onto, todo)| Some((onto, self.state_file(onto)?, self.state_file(todo)?)));
        let Some((name, onto, todo)) = found else { return Pick::default() };
        let picked = |line: &str| {
            let mut words = line.split_whitespace();
            words.next().filter(|command| PICKING_COMMANDS.contains(command))?;
            self.commit_named(words.find(|word| !word.starts_with('-'))?)
        };
        Pick {
            onto: ObjectId::parse(onto.trim().as_bytes()),
            upcoming: todo.lines().filter_map(picked).take(MAX_UPCOMING_PICKS).collect(),
            is_rebase: name.starts_with("rebase"),
        }
    }

    pub(super) fn state_file(&self, name: &str) -> Option<String> {
        let content = std::fs::read(self.repository.git_dir().join(name)).ok()?;
        Some(String::from_utf8_lossy(&content).into_owned())
    }
}

/// A label is `REVISION` or `ID (SUBJECT)`. After a rename, `:PATH` follows.
fn split_label(label: &str) -> (&str, Option<PathBuf>) {
    let (revision, path) = match label.split_once(" (") {
        Some((id, rest)) if !id.contains(':') => {
            (id, rest.rsplit_once("):").filter(|_| !rest.ends_with(')')).unzip().1)
        }
        _ => label.split_once(':').map_or((label, None), |(revision, path)| (revision, Some(path))),
    };
    (revision, path.map(PathBuf::from))
}

/// `git merge` says in `GITHEAD_<id>` what it calls the commit that it merges.
fn announced_head(label: &str) -> Option<ObjectId> {
    let mut named = std::env::vars_os().filter(|(_, value)| value == label);
    named.find_map(|(name, _)| ObjectId::parse(name.as_encoded_bytes().strip_prefix(b"GITHEAD_")?))
}
