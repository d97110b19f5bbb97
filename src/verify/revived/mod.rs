//! Nothing that one side deleted comes back because the other side moved it.
//!
//! To a merge both sides made the same deletion, and one of them an unrelated addition. [`keys`] finds
//! this for entries that have a name, and [`statements`] for those that do not.

mod keys;
mod statements;

use std::ops::Range;

use super::Findings;
use super::verifier::{LeftOut, Verifier};
use crate::syntax::{Node, Tree};

impl Verifier<'_, '_> {
    pub(super) fn revived(&self, left_out: &[LeftOut]) -> Findings {
        let lines = self.inputs.lines;
        let (mut agreed, mut disputed) = (Vec::new(), Vec::new());
        for region in lines.regions.iter().filter(|region| !region.base.is_empty()) {
            let (texts, bytes) = (lines.text_of(region), lines.lines.base.bytes(region.base.clone()));
            match texts.winner() {
                None => disputed.push(bytes),
                Some(_) if texts.ours.is_empty() && texts.theirs.is_empty() => agreed.push(bytes),
                Some(_) => {}
            }
        }
        let Some(tree) = self.tree.filter(|_| agreed.len() + disputed.len() > 0) else {
            return Ok(Vec::new());
        };

        let inputs = self.inputs.trees()?;
        let [mut agreed, disputed] = [agreed, disputed].map(|ranges| -> Vec<Node> {
            ranges.into_iter().flat_map(|bytes| entries_with_element_in(inputs.base, bytes)).collect()
        });
        agreed.retain(|entry| !left_out.iter().any(|change| change.old.contains(&entry.text())));
        let removed: Vec<Node> = agreed
            .iter()
            .copied()
            .chain(disputed.into_iter().filter(|&own| self.is_removed_by_both(own)))
            .collect();
        Ok([keys::revived(&agreed, tree, inputs), statements::revived(self, &removed, tree, inputs)].concat())
    }

    /// Whether neither side kept the first line of a node of the base.
    fn is_removed_by_both(&self, node: Node) -> bool {
        let lines = self.inputs.lines;
        let line = lines.lines.base.line_at(node.start());
        [&lines.hunks.ours, &lines.hunks.theirs].into_iter().all(|hunks| {
            let next = hunks.get(hunks.partition_point(|hunk| hunk.old.end <= line));
            next.is_some_and(|hunk| hunk.old.start <= line)
        })
    }
}

/// The entries whose element starts in these bytes.
fn entries_with_element_in<'a>(tree: &'a Tree<'a>, bytes: Range<usize>) -> impl Iterator<Item = Node<'a>> {
    tree.overlapping(bytes).filter_map(|leaf| {
        let entry = leaf.ancestors().find(|outer| outer.is_entry())?;
        (entry.core()?.start() == leaf.start()).then_some(entry)
    })
}
