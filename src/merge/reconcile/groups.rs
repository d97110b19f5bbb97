//! In a set whose neighbours tend to belong together, two changes that touch may be about one thing
//! although their keys differ.

use super::children::Siblings;
use super::region::Refusal;
use crate::diff::Edit;
use crate::merge::Cause;
use crate::text::lines::Hunk;
use crate::text::{Side, Sides};

/// This many neighbours, deleted together, are a group.
const SMALLEST_GROUP: usize = 2;

impl Siblings<'_, '_> {
    /// Refuses an addition to a group that the other side deleted, and two different successors of
    /// one entry. The hunks overlap or touch in the base.
    pub fn check_groups(&self, hunks: Sides<&Hunk>) -> Result<(), Refusal> {
        if !self.set.is_some_and(|set| set.grouped) {
            return Ok(());
        }
        let is_deleted = |side: Side, base: usize| self.alignments[side].old[base] == Edit::Delete;
        let deleted = |side: Side| {
            hunks[side]
                .old
                .clone()
                .filter(move |&base| is_deleted(side, base) && self.is_free(self.nodes.base[base]))
        };
        let adds = |side: Side| {
            let is_own = |at: &usize| {
                self.alignments[side].new[*at] == Edit::Delete && !self.twins[side].contains_key(at)
            };
            hunks[side].new.clone().filter(is_own).any(|at| self.is_free(self.nodes[side][at]))
        };
        if adds(Side::Ours)
            && adds(Side::Theirs)
            && deleted(Side::Ours)
                .any(|base| hunks.theirs.old.contains(&base) && is_deleted(Side::Theirs, base))
        {
            return Err(Refusal(Cause::BothEdited));
        }
        let drops_group = |side: Side| {
            deleted(side).filter(|&base| !is_deleted(side.other(), base)).count() >= SMALLEST_GROUP
        };
        let only_adds = |side: Side| adds(side) && hunks[side].old.is_empty();
        match Side::BRANCHES.into_iter().find(|&side| drops_group(side) && only_adds(side.other())) {
            Some(deleted_in) => Err(Refusal(Cause::DeletedAndEdited { deleted_in })),
            None => Ok(()),
        }
    }
}
