//! The named entries around a position, each key read only once.

use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;

use foldhash::HashMap;

use super::comparison::Syntax;
use super::ink::printable;
use crate::syntax::Node;
use crate::syntax::keys::Key;

/// How many neighbours a heading names.
const MOST_NAMES: usize = 3;
/// An import is named by the list of all that it imports.
const LONGEST_LIST: usize = 44;

/// An entry that has a name for people.
pub(super) struct Named<'a> {
    pub entry: Node<'a>,
    pub key: Key,
    pub label: String,
}

/// Outermost first.
pub(super) type Path<'a> = Vec<Rc<Named<'a>>>;

pub(super) struct Places<'a> {
    syntax: &'a Syntax<'a>,
    known: RefCell<HashMap<Node<'a>, Option<Rc<Named<'a>>>>>,
}

impl<'a> Places<'a> {
    pub fn new(syntax: &'a Syntax<'a>) -> Self {
        Places { syntax, known: RefCell::default() }
    }

    pub fn named(&self, entry: Node<'a>) -> Option<Rc<Named<'a>>> {
        let read = || {
            let key = Key::of(entry)?;
            Some(Rc::new(Named { entry, label: key.label()?, key }))
        };
        entry.is_entry().then(|| self.known.borrow_mut().entry(entry).or_insert_with(read).clone())?
    }

    pub fn path(&self, node: Node<'a>) -> Path<'a> {
        let mut path: Path = node.ancestors().filter_map(|outer| self.named(outer)).collect();
        path.reverse();
        path
    }

    pub fn path_at(&self, side: usize, bytes: Range<usize>) -> Path<'a> {
        self.path(self.syntax.roots[side].tree.covering(bytes))
    }

    /// A path of the old version, with the new names and places of the entries that stayed.
    pub fn in_new_version(&self, path: Path<'a>) -> Path<'a> {
        let partner = |at: usize| Some((at, self.syntax.edits.old.partner(path[at].entry)?));
        match (0..path.len()).rev().find_map(partner) {
            Some((at, partner)) => [&self.path(partner), &path[at + 1..]].concat(),
            None => path,
        }
    }

    /// As [`crate::syntax::keys::place`].
    pub fn place(&self, node: Node<'a>) -> String {
        self.join(self.path(node).iter().map(|named| named.label.clone()))
    }

    /// One place for several: what they share, then where they part, as in `impl Bed › fn dig, fn sow`.
    pub fn shared_place(&self, paths: &[Path]) -> String {
        let mut paths: Vec<&Path> = paths.iter().filter(|path| !path.is_empty()).collect();
        // Imports would crowd out the code that they are for.
        if !paths.iter().all(|path| is_import(path)) {
            paths.retain(|path| !is_import(path));
        }
        let Some(first) = paths.first() else { return String::new() };
        let is_shared = |depth: usize| {
            paths.iter().all(|path| path.get(depth).is_some_and(|named| named.label == first[depth].label))
        };
        let shared = (0..first.len()).take_while(|&depth| is_shared(depth)).count();
        let mut names = Vec::new();
        if paths.iter().all(|path| path.len() > shared) {
            for name in paths.iter().map(|path| path[shared].label.as_str()) {
                if names.len() <= MOST_NAMES && !names.contains(&name) {
                    names.push(if names.len() < MOST_NAMES { name } else { "…" });
                }
            }
        }
        let names = (!names.is_empty()).then(|| names.into_iter().map(short).collect::<Vec<_>>().join(", "));
        self.join(first[..shared].iter().map(|named| short(&named.label)).chain(names))
    }

    fn join(&self, labels: impl Iterator<Item = String>) -> String {
        self.syntax.roots[0].grammar().profile.place(&labels.collect::<Vec<_>>())
    }
}

fn is_import(path: &Path) -> bool {
    let core = path.last().and_then(|named| named.entry.core());
    core.is_some_and(|core| core.grammar().dialect.imports(core).is_some())
}

fn short(name: &str) -> String {
    match name.split_once('{') {
        Some((start, _)) if name.len() > LONGEST_LIST && name.ends_with('}') => format!("{start}{{…}}"),
        _ => printable(name, name.contains(',').then_some(LONGEST_LIST)),
    }
}
