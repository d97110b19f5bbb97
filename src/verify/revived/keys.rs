//! An entry with a name that one side deleted and the other moved.

use foldhash::HashSet;

use crate::syntax::keys::Key;
use crate::syntax::{Node, Tree};
use crate::text::{Side, Sides};
use crate::verify::{Cause, Finding};

/// The space, name and variant of each entry from a node up to the root.
type Address = Vec<(&'static str, Vec<u8>, Vec<u8>)>;

pub(super) fn revived(deleted: &[Node], tree: &Tree, inputs: Sides<&Tree>) -> Vec<Finding> {
    let deleted: HashSet<Address> = deleted.iter().copied().filter_map(address).collect();
    let revived = entries_at(tree, &deleted);
    if revived.is_empty() {
        return Vec::new();
    }
    let kept = inputs.map(|input| -> HashSet<Address> {
        entries_at(input, &deleted).into_iter().map(|(address, _)| address).collect()
    });
    let finding = |(address, entry): (Address, Node)| {
        let deleted_in = Side::BRANCHES.into_iter().find(|&side| !kept[side].contains(&address))?;
        Some(Finding::at(&[entry], Cause::DeletedAndEdited { deleted_in }))
    };
    revived.into_iter().filter_map(finding).collect()
}

/// `None` unless the entry and all those around it have names.
fn address(entry: Node) -> Option<Address> {
    let step = |entry: Node| {
        let key = Key::of(entry).filter(|key| !key.rule.repeats)?;
        Some((key.identity().0, key.name, key.variant))
    };
    let is_import = entry.core().is_some_and(|core| core.grammar().dialect.imports(core).is_some());
    let is_named = !is_import && Key::of(entry)?.rule.label.is_some();
    // A file's one value, or its one document, needs no name.
    let is_whole_file = |outer: &Node| {
        let is_alone = [-1, 1].into_iter().all(|offset| {
            outer.sibling(offset).is_none_or(|other| other.range().is_empty() || other.core().is_none())
        });
        outer.parent() == Some(outer.tree.root()) && is_alone && Key::of(*outer).is_none()
    };
    entry
        .ancestors()
        .filter(|outer| outer.is_entry() && !is_whole_file(outer))
        .map(step)
        .collect::<Option<_>>()
        .filter(|_| is_named)
}

/// The entries that a tree has at these addresses.
fn entries_at<'a>(tree: &'a Tree<'a>, wanted: &HashSet<Address>) -> Vec<(Address, Node<'a>)> {
    let around: HashSet<&[_]> =
        wanted.iter().flat_map(|inner| (1..inner.len()).map(|outer| &inner[outer..])).collect();
    let leads_there = |entry: Node| address(entry).is_none_or(|own| around.contains(&own[..]));
    let nodes =
        tree.root().descendants_while(|node| !wanted.is_empty() && (!node.is_entry() || leads_there(node)));
    let entries = nodes.filter(|node| node.is_entry()).filter_map(|entry| Some((address(entry)?, entry)));
    entries.filter(|(address, _)| wanted.contains(address)).collect()
}
