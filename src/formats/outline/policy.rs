//! What a format decides about the merge of its outline.

use std::cell::OnceCell;
use std::cmp::Ordering;

use super::block::{Block, Kind};
use crate::text::line_merge::merge_lines;
use crate::text::{Side, Sides};

/// What one side did between two blocks that both sides kept.
pub(crate) struct Changes<'b, 't> {
    /// Without those that the other side added too.
    pub added: Vec<&'b Block<'t>>,
    /// Without those that the other side removed too.
    pub removed: Vec<&'b Block<'t>>,
}

/// The children of one block, in each version.
pub(crate) struct Siblings<'b, 't> {
    /// In a version that has it.
    pub parent: &'b Block<'t>,
    pub lists: Sides<&'b [Block<'t>]>,
    are_sorted: OnceCell<bool>,
}

pub(crate) trait Policy {
    /// Whether both sides' changes at one place can be made, whichever comes first.
    fn commute(&self, siblings: &Siblings, ours: &Changes, theirs: &Changes) -> bool;

    /// Which of two blocks that the sides added at one place comes first. `Equal` keeps each side's
    /// additions together.
    fn compare(&self, siblings: &Siblings, ours: &Block, theirs: &Block) -> Ordering {
        siblings.compare_if_sorted(ours, theirs)
    }

    /// Merges a head that both sides changed. The base is empty if both added the block.
    fn merge_head(&self, _block: &Block, heads: Sides<&str>) -> Option<String> {
        by_lines(heads)
    }

    /// Whether the children of two versions of a block are of one sort, so that they can be merged.
    fn can_merge_children(&self, ours: &Block, theirs: &Block) -> bool {
        ours.tail.is_empty() == theirs.tail.is_empty()
    }

    /// Whether a named block is an older one under another name.
    fn is_renamed(&self, _old: &Block, _new: &Block) -> bool {
        false
    }
}

/// The line merge, if it is clean.
pub(crate) fn by_lines(texts: Sides<&str>) -> Option<String> {
    let draft = merge_lines(texts.map(str::as_bytes));
    draft.is_clean().then(|| String::from_utf8(draft.taking(Side::Ours)).ok())?
}

impl<'b, 't> Siblings<'b, 't> {
    pub(super) fn new(parent: &'b Block<'t>, lists: Sides<&'b [Block<'t>]>) -> Self {
        Siblings { parent, lists, are_sorted: OnceCell::new() }
    }

    /// The order of the keys, case aside, if both sides keep the list in that order.
    pub fn compare_if_sorted(&self, ours: &Block, theirs: &Block) -> Ordering {
        let are_sorted =
            || self.lists.base.len() > 1 && is_sorted(self.lists.ours) && is_sorted(self.lists.theirs);
        let are_alike = ours.kind == theirs.kind && ours.kind != Kind::Comment;
        if are_alike && *self.are_sorted.get_or_init(are_sorted) {
            by_key(ours, theirs)
        } else {
            Ordering::Equal
        }
    }
}

fn by_key(one: &Block, other: &Block) -> Ordering {
    one.key.to_lowercase().cmp(&other.key.to_lowercase())
}

/// Only neighbours of one kind count, so each group of a file may be sorted by itself.
fn is_sorted(list: &[Block]) -> bool {
    /// A list that people keep sorted has a few slips. In a shuffled one, every second pair is one.
    const MIN_PAIRS_PER_SLIP: usize = 10;
    let pairs = list.windows(2).filter(|pair| pair[0].kind == pair[1].kind && pair[1].gap.is_empty());
    let pairs: Vec<_> = pairs.filter(|pair| pair[0].kind != Kind::Comment).collect();
    let slips = pairs.iter().filter(|pair| by_key(&pair[0], &pair[1]).is_gt()).count();
    !pairs.is_empty() && slips * MIN_PAIRS_PER_SLIP <= pairs.len()
}
