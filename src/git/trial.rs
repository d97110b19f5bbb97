//! A merge that git works out in a throwaway object store, so that the repository gains nothing.

use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use bstr::ByteSlice;

use super::Repository;
use super::index::{Entry, Stages, Unmerged, parse_stages};
use super::program::{self, complaint, fields, path_from, text_line};
use super::quarantine::Quarantine;
use crate::text::Sides;

/// What merging a commit into `HEAD` would need a merge driver or a person for.
pub(crate) struct Trial<'r> {
    repository: &'r Repository,
    objects: Quarantine,
    /// The files that git cannot merge, and all that it would hand to pleach.
    pub unmerged: Unmerged,
    /// Conflicts that are not about content, by git's name for them: `rename/delete`.
    pub other_conflicts: BTreeMap<PathBuf, String>,
}

impl<'r> Trial<'r> {
    pub fn merge(repository: &'r Repository, revision: &str) -> Result<Self> {
        ensure!(program::version()? >= (2, 38), "a preview needs git 2.38 or later");
        let found = repository
            .git("rev-parse --quiet --verify --end-of-options")
            .arg(format!("{revision}^{{commit}}"));
        let commit = text_line(&found.ask()?.with_context(|| format!("`{revision}` names no commit"))?);

        let objects = Quarantine::new(repository)?;
        // A driver that always fails makes git list each file that it was given.
        let words =
            "-c merge.pleach.driver=false -c merge.pleach.recursive=text merge-tree --write-tree -z HEAD";
        let output =
            repository.git(words).arg(commit).env("GIT_OBJECT_DIRECTORY", objects.path()).finish()?;
        if !matches!(output.status.code(), Some(0 | 1)) || output.stdout.is_empty() {
            return Err(complaint(&output));
        }
        let mut fields = fields(&output.stdout).skip(1);
        let unmerged = parse_stages(fields.by_ref().take_while(|field| !field.is_empty()));
        Ok(Trial { repository, objects, unmerged, other_conflicts: other_conflicts(fields) })
    }

    /// A missing version is empty.
    pub fn versions(&self, stages: &Stages) -> Result<Sides<Vec<u8>>> {
        let read = |entry: &Option<Entry>| {
            let Some(entry) = entry.as_ref().filter(|entry| entry.is_file()) else { return Ok(Vec::new()) };
            self.repository
                .git("cat-file blob")
                .arg(&entry.id)
                .env("GIT_OBJECT_DIRECTORY", self.objects.path())
                .run()
        };
        stages.as_ref().map(read).transpose()
    }
}

/// Each message is a count, that many paths, a kind that stays the same across versions, and prose.
fn other_conflicts<'o>(mut fields: impl Iterator<Item = &'o [u8]>) -> BTreeMap<PathBuf, String> {
    let mut conflicts = BTreeMap::new();
    while let Some(count) = fields.next().and_then(|count| count.to_str().ok()?.parse().ok()) {
        let paths: Vec<_> = fields.by_ref().take(count).collect();
        let kind = fields.next().and_then(|kind| kind.strip_prefix(b"CONFLICT"));
        let kind = kind.map(|kind| kind.to_str_lossy().trim_matches([' ', '(', ')']).to_owned());
        fields.next();
        if let Some((path, kind)) =
            paths.first().zip(kind.filter(|kind| kind != "contents" && kind != "binary"))
        {
            conflicts.insert(path_from(path), kind);
        }
    }
    conflicts
}
