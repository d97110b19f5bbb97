//! Commits, trees and blobs, read through [`Objects`].
//!
//! An object that cannot be read is simply absent. That is how shallow and partial clones look from here.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use bstr::{ByteSlice, ByteVec};
use foldhash::HashMap;

/// Trees and blobs are kept in memory up to this size in all, and then read anew.
const MAX_CACHED_BYTES: usize = 64 << 20;
/// Enough to name a commit in the largest repositories.
const SHORT_ID_DIGITS: usize = 12;

const KIND_BITS: u32 = 0o170000;
const FILE: u32 = 0o100000;
const LINK: u32 = 0o120000;
const SUBMODULE: u32 = 0o160000;
pub(crate) const FOLDER: u32 = 0o040000;

/// A repository's objects. It is all that this folder knows of git.
pub(crate) trait Objects {
    /// The object's content, without git's header.
    fn read(&self, id: ObjectId) -> Option<Vec<u8>>;
}

/// A SHA-1 or a SHA-256.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct ObjectId {
    bytes: [u8; 32],
    length: u8,
}

impl ObjectId {
    pub fn from_bytes(raw: &[u8]) -> Option<Self> {
        let mut bytes = [0; 32];
        bytes.get_mut(..raw.len())?.copy_from_slice(raw);
        matches!(raw.len(), 20 | 32).then_some(ObjectId { bytes, length: raw.len() as u8 })
    }

    /// From all its hexadecimal digits.
    pub fn parse(hex: &[u8]) -> Option<Self> {
        let digit = |byte: u8| char::from(byte).to_digit(16).map(|value| value as u8);
        let (pairs, []) = hex.as_chunks::<2>() else { return None };
        let raw: Option<Vec<u8>> =
            pairs.iter().map(|&[high, low]| Some(digit(high)? << 4 | digit(low)?)).collect();
        Self::from_bytes(&raw?)
    }

    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes[..self.length.into()]
    }

    pub fn short(self) -> String {
        self.to_string()[..SHORT_ID_DIGITS].into()
    }
}

impl fmt::Display for ObjectId {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_bytes().iter().try_for_each(|byte| write!(out, "{byte:02x}"))
    }
}

/// One version of a path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Entry {
    pub mode: u32,
    pub id: ObjectId,
}

impl Entry {
    /// From an octal mode and a hexadecimal id.
    pub fn parse(mode: &[u8], id: &[u8]) -> Option<Self> {
        Some(Entry { mode: parse_mode(mode)?, id: ObjectId::parse(id)? })
    }

    pub fn is_file(&self) -> bool {
        self.mode & KIND_BITS == FILE
    }

    pub fn is_folder(&self) -> bool {
        self.mode & KIND_BITS == FOLDER
    }

    pub fn is_link(&self) -> bool {
        self.mode & KIND_BITS == LINK
    }

    pub fn is_submodule(&self) -> bool {
        self.mode & KIND_BITS == SUBMODULE
    }
}

fn parse_mode(octal: &[u8]) -> Option<u32> {
    u32::from_str_radix(octal.to_str().ok()?, 8).ok()
}

pub(crate) struct Commit {
    pub tree: ObjectId,
    pub parents: Vec<ObjectId>,
    /// When it was committed, in seconds since 1970.
    pub time: i64,
}

impl Commit {
    fn parse(content: &[u8]) -> Option<Self> {
        let values = |key: &'static str| {
            let header = content.lines().take_while(|line| !line.is_empty());
            header.filter_map(move |line| line.strip_prefix(key.as_bytes()))
        };
        let time = values("committer ")
            .next()
            .and_then(|line| line.rsplit_str(" ").nth(1)?.to_str().ok()?.parse().ok());
        Some(Commit {
            tree: ObjectId::parse(values("tree ").next()?)?,
            parents: values("parent ").filter_map(ObjectId::parse).collect(),
            time: time.unwrap_or(0),
        })
    }
}

/// The names and entries in the content of the tree `id`.
pub(crate) fn tree_entries(id: ObjectId, mut content: &[u8]) -> impl Iterator<Item = (&[u8], Entry)> {
    std::iter::from_fn(move || {
        let (mode, rest) = content.split_at(content.find_byte(b' ')?);
        let (name, rest) = rest[1..].split_at(rest[1..].find_byte(0)?);
        let (raw, rest) = rest[1..].split_at_checked(id.as_bytes().len())?;
        content = rest;
        Some((name, Entry { mode: parse_mode(mode)?, id: ObjectId::from_bytes(raw)? }))
    })
}

/// What one side did to a path. Both are files, where they are there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Change {
    pub old: Option<Entry>,
    pub new: Option<Entry>,
}

pub(crate) type Changes = BTreeMap<PathBuf, Change>;

/// Reads each object once.
pub(crate) struct Store<'o> {
    objects: &'o dyn Objects,
    commits: RefCell<HashMap<ObjectId, Option<Rc<Commit>>>>,
    contents: RefCell<HashMap<ObjectId, Rc<[u8]>>>,
    cached_bytes: Cell<usize>,
}

impl<'o> Store<'o> {
    pub fn new(objects: &'o dyn Objects) -> Self {
        Store {
            objects,
            commits: RefCell::default(),
            contents: RefCell::default(),
            cached_bytes: Cell::new(0),
        }
    }

    pub fn commit(&self, id: ObjectId) -> Option<Rc<Commit>> {
        let read = || Commit::parse(&self.objects.read(id)?).map(Rc::new);
        self.commits.borrow_mut().entry(id).or_insert_with(read).clone()
    }

    /// Of a blob or a tree.
    pub fn content(&self, id: ObjectId) -> Option<Rc<[u8]>> {
        let mut contents = self.contents.borrow_mut();
        if let Some(content) = contents.get(&id) {
            return Some(content.clone());
        }
        let content: Rc<[u8]> = self.objects.read(id)?.into();
        if self.cached_bytes.get() > MAX_CACHED_BYTES {
            contents.clear();
            self.cached_bytes.set(0);
        }
        self.cached_bytes.set(self.cached_bytes.get() + content.len());
        contents.insert(id, content.clone());
        Some(content)
    }

    /// A file's content. A file that is not there is empty, as it is for a merge driver.
    pub fn text(&self, entry: Option<Entry>) -> Option<Rc<[u8]>> {
        entry.filter(Entry::is_file).map_or(Some(Rc::from([])), |entry| self.content(entry.id))
    }

    /// What `tree` has at `path`. The outer `None` means that a tree on the way cannot be read.
    pub fn entry(&self, tree: ObjectId, path: &Path) -> Option<Option<Entry>> {
        let mut entry = Entry { mode: FOLDER, id: tree };
        for name in path {
            if !entry.is_folder() {
                return Some(None);
            }
            let content = self.content(entry.id)?;
            match tree_entries(entry.id, &content).find(|(own, _)| *own == name.as_encoded_bytes()) {
                Some((_, found)) => entry = found,
                None => return Some(None),
            }
        }
        Some(Some(entry))
    }

    /// The file that `commit` has at `path`, as for [`entry`](Self::entry).
    pub fn file_in(&self, commit: ObjectId, path: &Path) -> Option<Option<Entry>> {
        Some(self.entry(self.commit(commit)?.tree, path)?.filter(Entry::is_file))
    }

    /// The files that differ between two trees. Folders that are the same are not read.
    pub fn changes(&self, old: ObjectId, new: ObjectId) -> Option<Changes> {
        let mut changes = Changes::new();
        let mut pending = vec![(PathBuf::new(), [Some(old), Some(new)])];
        while let Some((folder, trees)) = pending.pop() {
            let [old, new] = trees.map(|tree| tree.map_or(Some(Rc::from([])), |id| self.content(id)));
            let contents = [old?, new?];
            let mut by_name = HashMap::<&[u8], [Option<Entry>; 2]>::default();
            for (index, tree) in trees.into_iter().enumerate() {
                for (name, entry) in tree.into_iter().flat_map(|id| tree_entries(id, &contents[index])) {
                    by_name.entry(name).or_default()[index] = Some(entry);
                }
            }
            for (name, entries) in by_name.into_iter().filter(|(_, [old, new])| old != new) {
                let path = folder.join(name.to_vec().into_path_buf_lossy());
                let [old, new] = entries.map(|entry| entry.filter(Entry::is_file));
                if old != new {
                    changes.insert(path.clone(), Change { old, new });
                }
                let folders = entries.map(|entry| entry.filter(Entry::is_folder).map(|entry| entry.id));
                pending.extend((folders != [None, None]).then_some((path, folders)));
            }
        }
        Some(changes)
    }
}
