//! Finds the names that are worth a closer look, without parsing anything.
//!
//! Such a name is on a line where one side may have changed a definition, and on a line that the other side
//! added in a file that mentions that module. Most merges have none. A name that is missed here is merely
//! not checked, as with git.

use std::cell::{LazyCell, OnceCell};
use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use bstr::ByteSlice;

use super::changed_lines::ChangedLines;
use super::modules::Family;
use crate::Language;
use crate::repository::objects::{Change, Changes, Store};
use crate::text::{Side, Sides};

/// Each pair of our changed file and theirs costs a search. This many take about a second.
const MAX_FILE_PAIRS: usize = 1 << 20;
/// Files of these names stand for their folder.
const FOLDER_STEMS: [&str; 3] = ["mod", "index", "__init__"];
const CRATE_ROOT_STEMS: [&str; 2] = ["lib", "main"];

/// What one side did to one file of code. It is read only as far as it is asked about.
pub(super) struct ChangedFile {
    pub path: PathBuf,
    pub family: Family,
    change: Change,
    new: OnceCell<Rc<[u8]>>,
    lines: OnceCell<ChangedLines>,
}

/// For a file of one side: each suspect name that it adds, with the other side's files that may define it.
pub(super) struct Suspects {
    pub side: Side,
    pub path: PathBuf,
    pub names: BTreeMap<Vec<u8>, Vec<usize>>,
}

#[derive(Default)]
pub(crate) struct Mentions {
    pub(super) files: Sides<Vec<ChangedFile>>,
    pub(super) suspects: Vec<Suspects>,
}

impl Mentions {
    pub fn read(store: &Store, changes: &Sides<Changes>) -> Self {
        let files = Sides::from_fn(|side| {
            // A change that both sides made is news to neither.
            let own = changes[side]
                .iter()
                .filter(|&(path, change)| changes[side.other()].get(path) != Some(change));
            own.filter_map(|(path, &change)| ChangedFile::new(path, change)).collect::<Vec<_>>()
        });
        if files.ours.len().saturating_mul(files.theirs.len()) > MAX_FILE_PAIRS {
            log::debug!("too many files changed on both sides to follow names between them");
            return Mentions::default();
        }
        let suspects = Side::BRANCHES.into_iter().flat_map(|side| suspects(store, &files, side)).collect();
        Mentions { files, suspects }
    }
}

/// `side` is the one that may have added uses.
fn suspects(store: &Store, files: &Sides<Vec<ChangedFile>>, side: Side) -> Vec<Suspects> {
    let (users, definers) = (&files[side], &files[side.other()]);
    let mut found = BTreeMap::<&Path, BTreeMap<Vec<u8>, Vec<usize>>>::new();
    for (index, definer) in definers.iter().enumerate().filter(|(_, own)| own.change.old.is_some()) {
        let names = LazyCell::new(|| definer.lines(store).touched_names(definer.family));
        // The side with fewer files is read first, so that most of the other's need not be.
        if users.iter().all(|user| user.family != definer.family)
            || (definers.len() <= users.len() && names.is_empty())
        {
            continue;
        }
        let mut unchanged = BTreeMap::new();
        for user in users.iter().filter(|user| user.may_import(store, definer)) {
            let is_added =
                |name: &&&[u8]| user.text(store).contains_str(name) && user.lines(store).adds(name);
            for name in names.iter().filter(is_added) {
                if *unchanged
                    .entry(*name)
                    .or_insert_with(|| definer.lines(store).keeps_signatures(name, definer.family))
                {
                    continue;
                }
                found.entry(&user.path).or_default().entry(name.to_vec()).or_default().push(index);
            }
        }
    }
    found.into_iter().map(|(path, names)| Suspects { side, path: path.into(), names }).collect()
}

impl ChangedFile {
    fn new(path: &Path, change: Change) -> Option<Self> {
        let family = Family::of(Language::for_path(path)?)?;
        Some(ChangedFile { path: path.into(), family, change, new: OnceCell::new(), lines: OnceCell::new() })
    }

    /// After the change. It is empty if the file was deleted, or cannot be read.
    pub fn text(&self, store: &Store) -> &Rc<[u8]> {
        self.new.get_or_init(|| store.text(self.change.new).unwrap_or_default())
    }

    pub fn lines(&self, store: &Store) -> &ChangedLines {
        let old = || store.text(self.change.old).unwrap_or_default();
        self.lines.get_or_init(|| ChangedLines::new(old(), self.text(store).clone()))
    }

    fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(Path::new(""))
    }

    fn is_called(&self, stems: &[&str]) -> bool {
        self.path.file_stem().is_some_and(|stem| stems.iter().any(|own| stem == *own))
    }

    fn stands_for_its_folder(&self) -> bool {
        self.family == Family::Go || self.is_called(&FOLDER_STEMS)
    }

    /// The last segment of its module's path. `None` where its file's name does not show that.
    pub fn module_name(&self) -> Option<&OsStr> {
        match self.family {
            Family::Rust if self.is_called(&CRATE_ROOT_STEMS) => None,
            _ if self.stands_for_its_folder() => self.folder().file_name(),
            _ => self.path.file_stem(),
        }
    }

    /// Whether this file mentions the module of another, or needs no import for it.
    pub fn may_import(&self, store: &Store, other: &ChangedFile) -> bool {
        let is_near = match other.family {
            Family::Go => self.folder() == other.folder(),
            _ if other.stands_for_its_folder() => self.path.starts_with(other.folder()),
            Family::Rust => self.path.starts_with(other.path.with_extension("")),
            _ => false,
        };
        let mentions = |name: &OsStr| self.text(store).contains_str(name.as_encoded_bytes());
        self.family == other.family
            && self.path != other.path
            && self.change.new.is_some()
            && (is_near || other.module_name().is_none_or(mentions))
    }
}
