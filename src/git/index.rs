//! The index of a stopped merge: which files are unmerged, and their versions.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::Result;
use bstr::ByteSlice;

use super::Repository;
use super::program::{fields, path_bytes, path_from, text_line};
use crate::text::{Side, Sides};

const KIND_BITS: u32 = 0o170000;
const FILE: u32 = 0o100000;
const LINK: u32 = 0o120000;
const SUBMODULE: u32 = 0o160000;

/// One version of a path.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Entry {
    pub mode: u32,
    /// The object's name, in hexadecimal.
    pub id: String,
}

impl Entry {
    pub fn is_file(&self) -> bool {
        self.mode & KIND_BITS == FILE
    }

    pub(super) fn parse(mode: &[u8], id: &[u8]) -> Option<Self> {
        Some(Entry { mode: u32::from_str_radix(mode.to_str().ok()?, 8).ok()?, id: text_line(id) })
    }
}

/// A version is missing where the path does not exist.
pub(crate) type Stages = Sides<Option<Entry>>;
pub(crate) type Unmerged = BTreeMap<PathBuf, Stages>;

/// Why a conflict is not one of text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NoText {
    Submodule,
    Symlink,
    Deleted {
        by: Side,
    },
    /// Renames on both sides, or a file against a folder, leave a path with one version.
    Alone,
}

pub(crate) fn no_text(stages: &Stages) -> Option<NoText> {
    let has =
        |kind| [&stages.ours, &stages.theirs].into_iter().flatten().any(|one| one.mode & KIND_BITS == kind);
    match stages.as_ref().map(Option::is_some) {
        _ if has(SUBMODULE) => Some(NoText::Submodule),
        _ if has(LINK) => Some(NoText::Symlink),
        Sides { ours: true, theirs: true, .. } => None,
        Sides { base: true, ours: true, .. } => Some(NoText::Deleted { by: Side::Theirs }),
        Sides { base: true, theirs: true, .. } => Some(NoText::Deleted { by: Side::Ours }),
        _ => Some(NoText::Alone),
    }
}

/// Reads `MODE ID STAGE<tab>PATH`, as `ls-files` and `merge-tree` print it.
pub(super) fn parse_stages<'o>(listing: impl Iterator<Item = &'o [u8]>) -> Unmerged {
    collect(listing.filter_map(|field| {
        let (facts, path) = field.split_once_str("\t")?;
        let [mode, id, [stage @ b'0'..=b'3']] = facts.split_str(" ").collect::<Vec<_>>()[..] else {
            return None;
        };
        Some((path_from(path), usize::from(stage - b'0'), Entry::parse(mode, id)?))
    }))
}

fn collect(entries: impl Iterator<Item = (PathBuf, usize, Entry)>) -> Unmerged {
    let mut unmerged = Unmerged::new();
    for (path, stage, entry) in entries.filter(|(_, stage, _)| *stage > 0) {
        unmerged.entry(path).or_default()[Side::ALL[stage - 1]] = Some(entry);
    }
    unmerged
}

impl Repository {
    pub fn unmerged(&self) -> Result<Unmerged> {
        let is_readable = self.library.is_some() && std::env::var_os("GIT_INDEX_FILE").is_none();
        let Some(Ok(index)) = is_readable.then(|| git2::Index::open(&self.git_dir().join("index"))) else {
            return Ok(parse_stages(fields(&self.git("ls-files -z --unmerged").run()?)));
        };
        Ok(collect(index.iter().map(|entry| {
            let stage = usize::from(entry.flags >> 12 & 3);
            (path_from(&entry.path), stage, Entry { mode: entry.mode, id: entry.id.to_string() })
        })))
    }

    /// The files that were unmerged until `git add`. The index remembers them until the next merge.
    pub fn lately_unmerged(&self) -> Result<Unmerged> {
        Ok(parse_stages(fields(&self.git("ls-files -z --resolve-undo").run()?)))
    }

    pub fn tracked_files(&self) -> Result<Vec<PathBuf>> {
        let mut paths: Vec<_> = fields(&self.git("ls-files -z").run()?).map(path_from).collect();
        paths.dedup();
        Ok(paths)
    }

    /// The content of each version. A missing one is empty, as it is for a merge driver.
    pub fn staged_versions(&self, stages: &Stages) -> Result<Sides<Vec<u8>>> {
        let read = |entry: &Option<Entry>| match entry.as_ref().filter(|entry| entry.is_file()) {
            Some(entry) => self.git("cat-file blob").arg(&entry.id).run(),
            None => Ok(Vec::new()),
        };
        stages.as_ref().map(read).transpose()
    }

    /// Marks a file as resolved.
    pub fn stage(&self, path: &Path) -> Result<()> {
        self.git("update-index --add --").arg(path).run().map(drop)
    }

    /// Takes back [`stage`](Self::stage), if the index still remembers the versions.
    pub fn unstage(&self, path: &Path) -> Result<()> {
        if self.lately_unmerged()?.contains_key(path) {
            self.git("update-index --unresolve").arg(Path::new(".").join(path)).run()?;
        }
        Ok(())
    }

    /// Makes a file unmerged, with these versions. An empty base stands for none.
    pub fn set_unmerged(&self, path: &Path, versions: Sides<&[u8]>) -> Result<()> {
        let listed = self.git("--literal-pathspecs ls-files -z --stage --").arg(path).run()?;
        let mode = if listed.starts_with(b"100755") { "100755" } else { "100644" };
        let store = |text: &[u8]| self.git("hash-object -w --stdin").input(text.to_vec()).run();
        let ids = versions.map(store).transpose()?.map(|id| text_line(&id));
        let mut lines = vec![format!("0 {}", "0".repeat(ids.ours.len()))];
        let stages = Side::ALL.into_iter().zip(1..).skip(usize::from(versions.base.is_empty()));
        lines.extend(stages.map(|(side, stage)| format!("{mode} {} {stage}", ids[side])));
        let input =
            lines.iter().flat_map(|facts| [facts.as_bytes(), b"\t", &path_bytes(path), b"\0"].concat());
        self.git("update-index -z --index-info").input(input.collect()).run().map(drop)
    }
}
