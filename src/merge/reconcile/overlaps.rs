//! Rules: when a change of each side, which overlap or touch in the base, may both be made.

use super::siblings::Siblings;
use crate::diff::Edit;
use crate::syntax::profile::Order;
use crate::syntax::{Kind, Node, Role};
use crate::text::lines::Hunk;
use crate::text::{Side, Sides};
use crate::verify::Cause;

impl<'a> Siblings<'_, 'a> {
    /// Gives the cause if the two hunks conflict. The hunk of the base is not read.
    pub fn check_pair(&self, hunks: Sides<&Hunk>) -> Result<(), Cause> {
        let (ours, theirs) = (&hunks.ours.old, &hunks.theirs.old);
        let only_touch =
            (ours.end == theirs.start || theirs.end == ours.start) && !(ours.is_empty() && theirs.is_empty());
        let get_in_each_others_way = || {
            self.strands_a_comment(hunks) || self.fills_two_positions(hunks) || self.wraps_half_a_split(hunks)
        };
        if self.has_two_successors(hunks) || (only_touch && get_in_each_others_way()) {
            return Err(Cause::BothEdited);
        }
        // Bare tokens have no structure that would show whether two changes are independent.
        let are_tokens = self.parent.kind() == Kind::RUN;
        if only_touch && !are_tokens && self.neighbours_keep_their_order(hunks) {
            return Ok(());
        }
        self.reconciler.differ.budget.spend(8 * (hunks.ours.new.len() + hunks.theirs.new.len()));
        let own = Side::BRANCHES.map(|side| self.unshared(side, hunks));
        let one_has_none = own.iter().any(Vec::is_empty);
        let one_includes_the_other =
            one_has_none && (own[0].len() < hunks.ours.new.len() || own.iter().all(Vec::is_empty));
        let is_beside_deletion =
            only_touch && one_has_none && own.iter().flatten().all(|&node| self.is_inert(node));
        // What each side put in place of one case is likely that case, in two new forms.
        let is_replaceable = |base: usize| {
            self.free_key(self.nodes.base[base])
                .is_some_and(|key| key.rule.order != Order::Exclusive || one_has_none)
        };
        let mut both_deleted = ours.start.max(theirs.start)..ours.end.min(theirs.end);
        if one_includes_the_other
            || is_beside_deletion
            || (!are_tokens && both_deleted.all(is_replaceable) && self.commute(&own[0], &own[1]))
        {
            return Ok(());
        }
        Err(self.cause_of(hunks))
    }

    fn cause_of(&self, hunks: Sides<&Hunk>) -> Cause {
        let is_deleted = |side: Side| {
            hunks[side].new.is_empty()
                && hunks[side].old.clone().all(|base| self.alignments[side].old[base] == Edit::Delete)
        };
        match Side::BRANCHES.into_iter().find(|&side| is_deleted(side)) {
            Some(deleted_in) if !hunks[deleted_in.other()].old.is_empty() => {
                Cause::DeletedAndEdited { deleted_in }
            }
            _ if hunks.ours.old.is_empty() && hunks.theirs.old.is_empty() => Cause::BothInserted,
            _ => Cause::BothEdited,
        }
    }

    /// The children that a side put in, and the other side did not put in at this place too.
    fn unshared(&self, side: Side, hunks: Sides<&Hunk>) -> Vec<Node<'a>> {
        let is_shared =
            |at: usize| self.twin_of(side, at).is_some_and(|twin| hunks[side.other()].new.contains(&twin));
        hunks[side].new.clone().filter(|&at| !is_shared(at)).map(|at| self.nodes[side][at]).collect()
    }

    /// Rule: **changes next to each other are both made**, if their order is plain. A child that is
    /// replaced one for one keeps its place. Beside a rewrite, new code has none.
    ///
    /// ```text
    /// base    f(a, b)
    /// ours    f(x, b)        result: `f(x, y)`
    /// theirs  f(a, y)
    /// ```
    fn neighbours_keep_their_order(&self, hunks: Sides<&Hunk>) -> bool {
        let Some(deleter) = Side::BRANCHES.into_iter().find(|&side| hunks[side].new.is_empty()) else {
            return hunks.iter().any(|hunk| hunk.old.len() == hunk.new.len());
        };
        let adds = hunks[deleter.other()].new.len() > hunks[deleter.other()].old.len();
        let deleted = || hunks[deleter].old.clone().map(|base| self.nodes.base[base]);
        // A new link relies on the one next to it. A new statement may be meant to go where its neighbour went.
        let relies_on_them = match self.parent.kind() == Kind::CHAIN {
            true => true,
            false => {
                self.parent.is_block()
                    && deleted().any(|node| {
                        !self.is_inert(node)
                            && !self.is_sibling_of_its_kind(node, hunks[deleter.other()], deleter)
                    })
            }
        };
        !(adds && relies_on_them)
    }

    /// Whether a deleted statement is gone for good, and the new ones only continue its series, as one
    /// more `assert` does.
    fn is_sibling_of_its_kind(&self, deleted: Node<'a>, added: &Hunk, deleter: Side) -> bool {
        let first_token = |node: Node<'a>| node.code().next().map(Node::hash);
        let mut new =
            self.nodes[deleter.other()][added.new.clone()].iter().filter(|node| node.core().is_some());
        !deleted.core().is_some_and(Node::is_multiline)
            && new.all(|&node| first_token(node) == first_token(deleted))
            && self.reconciler.edit_trees(deleter).old.partner(deleted).is_none()
            && self.reconciler.nearby_copy(deleted, deleter).is_none()
    }

    /// Rule: **one entry has one successor.** In data, two entries in the place of one are likely two new
    /// names for it.
    ///
    /// ```text
    /// base    { "colour": 1 }
    /// ours    { "color": 1 }      conflict
    /// theirs  { "hue": 1 }
    /// ```
    fn has_two_successors(&self, hunks: Sides<&Hunk>) -> bool {
        let adds = |side: Side| {
            let is_own =
                |&at: &usize| self.alignments[side].is_inserted(at) && !self.twins[side].contains_key(&at);
            hunks[side].new.clone().filter(is_own).any(|at| self.is_free(self.nodes[side][at]))
        };
        let both_delete = |base: usize| {
            Side::BRANCHES.into_iter().all(|side| {
                hunks[side].old.contains(&base) && self.alignments[side].old[base] == Edit::Delete
            }) && self.is_free(self.nodes.base[base])
        };
        self.set.is_some_and(|set| set.grouped)
            && adds(Side::Ours)
            && adds(Side::Theirs)
            && hunks.ours.old.clone().any(both_delete)
    }

    /// Rule: **equal arguments in two positions are two arguments.** The hunks only touch.
    ///
    /// ```text
    /// base    sow(trim(bed))
    /// ours    sow(bed)                  conflict: the two new `bed`s are not one
    /// theirs  sow(trim(bed), bed)
    /// ```
    fn fills_two_positions(&self, hunks: Sides<&Hunk>) -> bool {
        let is_shared = |at: usize| {
            self.twin_of(Side::Ours, at).is_some_and(|twin| hunks.theirs.new.contains(&twin))
                && !self.is_inert(self.nodes.ours[at])
        };
        self.parent.traits().arguments && hunks.ours.new.clone().any(is_shared)
    }

    /// Rule: **a wrapper does not take half of a statement that the other side split.** The hunks only touch.
    ///
    /// ```text
    /// base    sow(depth(bed))
    /// ours    n = depth(bed); sow(n)        conflict: `depth(bed)` would run without the check
    /// theirs  if bed: sow(depth(bed))
    /// ```
    fn wraps_half_a_split(&self, hunks: Sides<&Hunk>) -> bool {
        let splits = |side: Side| {
            let (added, replaced) = (hunks[side], &hunks[side.other()].old);
            let beside = if added.old.end == replaced.start { replaced.start } else { replaced.end - 1 };
            let versions = self.versions_of(beside);
            let is_edited = versions[side].zip(versions.base).is_some_and(|(new, old)| {
                !self.is_inert(old) && new.core().map(Node::hash) != old.core().map(Node::hash)
            });
            is_edited && self.unshared(side, hunks).into_iter().any(|node| !self.is_inert(node))
        };
        self.parent.is_block()
            && self.parent.grammar().profile.has_names()
            && Side::BRANCHES.into_iter().filter(|side| !hunks[side.other()].old.is_empty()).any(splits)
    }

    /// Whether one side adds a comment at the end of a line whose code the other side deletes.
    fn strands_a_comment(&self, hunks: Sides<&Hunk>) -> bool {
        Side::BRANCHES.into_iter().any(|side| {
            let (own, other) = (hunks[side], hunks[side.other()]);
            let is_trailing = |node: &Node| node.role() == Role::Comment && !node.starts_line();
            other.new.is_empty()
                && other.old.end == own.old.start
                && self.nodes[side][own.new.clone()].first().is_some_and(is_trailing)
        })
    }
}
