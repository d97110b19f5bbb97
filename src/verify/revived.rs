//! No entry that one side deleted comes back because the other side moved it.
//!
//! To a merge of lines both sides made the same deletion, and one of them an unrelated addition.

use std::ops::Range;

use foldhash::HashSet;

use crate::syntax::keys::Key;
use crate::syntax::{Node, Tree};
use crate::text::Side;
use crate::verify::verifier::{LeftOut, Verifier};
use crate::verify::{Cause, Finding, Findings};

/// The space, name and variant of each entry from a node up to the root.
type Address = Vec<(&'static str, Vec<u8>, Vec<u8>)>;

impl Verifier<'_, '_> {
    pub(super) fn revived(&self, left_out: &[LeftOut]) -> Findings {
        let lines = self.inputs.lines;
        let agreed = lines.regions.iter().filter(|region| {
            let texts = lines.text_of(region);
            !texts.base.is_empty() && texts.ours.is_empty() && texts.theirs.is_empty()
        });
        let agreed: Vec<_> = agreed.map(|region| lines.lines.base.bytes(region.base.clone())).collect();
        let Some(tree) = self.tree.filter(|_| !agreed.is_empty()) else { return Ok(Vec::new()) };

        let inputs = self.inputs.trees()?;
        let is_open = |entry: &Node| left_out.iter().any(|change| change.old.contains(&entry.text()));
        let deleted = agreed.into_iter().flat_map(|bytes| entries_with_element_in(inputs.base, bytes));
        let deleted: HashSet<Address> = deleted.filter(|entry| !is_open(entry)).filter_map(address).collect();
        let revived = entries_at(tree, &deleted);
        if revived.is_empty() {
            return Ok(Vec::new());
        }
        let kept = inputs.map(|input| -> HashSet<Address> {
            entries_at(input, &deleted).into_iter().map(|(address, _)| address).collect()
        });
        let finding = |(address, entry): (Address, Node)| {
            let deleted_in = Side::BRANCHES.into_iter().find(|&side| !kept[side].contains(&address))?;
            Some(Finding::at(&[entry], Cause::DeletedAndEdited { deleted_in }))
        };
        Ok(revived.into_iter().filter_map(finding).collect())
    }
}

/// The entries whose element starts in these bytes.
fn entries_with_element_in<'a>(tree: &'a Tree<'a>, bytes: Range<usize>) -> impl Iterator<Item = Node<'a>> {
    tree.overlapping(bytes).filter_map(|leaf| {
        let entry = leaf.ancestors().find(|outer| outer.is_entry())?;
        (entry.core()?.start() == leaf.start()).then_some(entry)
    })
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
