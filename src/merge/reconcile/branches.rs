//! Rule: **an edit does not stay behind when its branch is swapped.** Branches pair by their place, so it
//! would land in the wrong one. A branch that is swapped unchanged is followed as a survivor.
//!
//! ```text
//! base    if dry { sow(1); } else { wait(); }
//! ours    if !dry { wait(); } else { sow(1); log(); }      conflict
//! theirs  if dry { sow(2); } else { wait(); }
//! ```

use super::context::Reconciler;
use super::survivors::Survivor;
use crate::syntax::Node;
use crate::text::{Side, Sides};

/// Each branch is compared with all others, so only the first ones of a long `else if` are.
const MAX_BRANCHES_COMPARED: usize = 8;

/// The outermost lists of statements in a node.
fn branches(node: Node<'_>) -> Vec<Node<'_>> {
    let outermost = node.descendants_while(|inner| inner.list_rule().is_none());
    let blocks = outermost.filter(|inner| inner.list_rule().is_some_and(|list| list.separator.is_none()));
    blocks.take(MAX_BRANCHES_COMPARED).collect()
}

/// Rule: **two equal changes of a condition are two changes if one side also swapped the branches.**
///
/// ```text
/// base    if dry { sow(); } else { wait(); }
/// ours    if !dry { wait(); } else { sow(); }      conflict: ours does as before, and theirs the opposite
/// theirs  if !dry { sow(); } else { wait(); }
/// ```
pub(super) fn negates_for_two_reasons(versions: Sides<Node>) -> bool {
    let Some(conditions) = versions.map(|node| node.field("condition").map(Node::hash)).complete() else {
        return false;
    };
    let is_swapped = |side: Side| {
        let [old, new] =
            [Side::Base, side].map(|own| Vec::from_iter(branches(versions[own]).into_iter().map(Node::hash)));
        matches!((&old[..], &new[..]), ([then, other], [first, second]) if then != other && (then == second || other == first))
    };
    conditions.ours == conditions.theirs
        && conditions.ours != conditions.base
        && is_swapped(Side::Ours) != is_swapped(Side::Theirs)
}

impl<'a> Reconciler<'a> {
    /// Whether one side changed a branch that the other side now has in another's place.
    pub(super) fn swaps_branches(&self, versions: Sides<Node<'a>>) -> bool {
        // The entry around a statement is asked, so that a chain of `else if` is read once.
        if !versions.base.parent().is_some_and(Node::is_entry) {
            return false;
        }
        let Sides { base, ours, theirs } = versions.map(branches);
        let all = Sides { base: &base, ours: &ours, theirs: &theirs };
        Side::BRANCHES.into_iter().any(|swapper| {
            let (new, edited) = (all[swapper], all[swapper.other()]);
            // After a branch that came or went, the places no longer correspond.
            let paired = if new.len() == base.len() { base.len() } else { 1 };
            base.iter().zip(new).take(paired).any(|(&old, &in_its_place)| {
                let is_closer = |&other: &Node<'a>| {
                    let closer = || {
                        self.differ.similarity_from(self.differ.similarity(old, in_its_place) + 1, old, other)
                    };
                    other != in_its_place
                        && closer().is_some_and(|score| {
                            base.iter().all(|&rival| self.differ.similarity(rival, other) <= score)
                        })
                };
                old.hash() != in_its_place.hash()
                    && !matches!(self.survivor(old, swapper), Survivor::At(_))
                    && edited.iter().all(|kept| kept.hash() != old.hash())
                    && new.iter().any(is_closer)
            })
        })
    }
}
