//! Settles one stretch of children in which a side deleted, inserted or moved something.

use std::ops::Range;

use super::children::Siblings;
use crate::diff::Edit;
use crate::merge::plan::{Item, Part};
use crate::merge::{Cause, Reason};
use crate::syntax::profile::Order;
use crate::syntax::{Kind, Node, Role};
use crate::text::line_merge::Region;
use crate::text::lines::Hunk;
use crate::text::{Side, Sides};

/// The whole region is a conflict.
pub(super) struct Refusal(pub Cause);

/// One side's child that has a place in the result.
pub(super) struct Slot<'a> {
    pub side: Side,
    pub at: usize,
    /// The base's children that its hunk replaces, or that it is.
    pub span: Range<usize>,
    /// The other side has it too, there. Our slot holds the items for both.
    pub twin: Option<usize>,
    pub items: Vec<Item<'a>>,
}

impl<'a> Siblings<'_, 'a> {
    pub fn settle(&self, region: &Region) -> Result<Vec<Item<'a>>, Refusal> {
        let hunks = Sides::from_fn(|side| {
            let all = &self.hunks[side];
            &all[all.partition_point(|hunk| hunk.old.start < region.base.start)
                ..all.partition_point(|hunk| hunk.old.start <= region.base.end)]
        });
        let mut grafts = Vec::new();
        let followed = self.check_overlaps(hunks, &mut grafts)?;
        let mut slots: Sides<Vec<Slot>> = Sides::default();
        for side in Side::BRANCHES {
            for at in region[side].clone() {
                let hunk = hunks[side].get(hunks[side].partition_point(|hunk| hunk.new.end <= at));
                let hunk = hunk.filter(|hunk| hunk.new.contains(&at));
                if !hunk.is_some_and(|hunk| followed[side].contains(&hunk)) {
                    slots[side].extend(self.slot(side, at, hunk, region, &mut grafts)?);
                }
            }
        }
        for base in region.base.clone() {
            let is_followed = followed.iter().flatten().any(|hunk| hunk.old.contains(&base));
            let Sides { base: node, ours, theirs } = self.versions_of(base);
            if let (Some(node), None, None, false) =
                (node, ours, theirs, is_followed || self.imports.covers(self.nodes.base[base]))
            {
                self.reconciler.flag_half_deleted(node, &mut grafts);
            }
        }
        let mut items = self.interleave(region, slots);
        items.append(&mut grafts);
        Ok(items)
    }

    /// Refuses hunks of the two sides that get in each other's way. Returns those that went
    /// along with code that the other side moved.
    fn check_overlaps<'h>(
        &self,
        hunks: Sides<&'h [Hunk]>,
        grafts: &mut Vec<Item<'a>>,
    ) -> Result<Sides<Vec<&'h Hunk>>, Refusal> {
        let mut followed: Sides<Vec<&Hunk>> = Sides::default();
        for ours in hunks.ours {
            let from = hunks.theirs.partition_point(|theirs| theirs.old.end < ours.old.start);
            for theirs in hunks.theirs[from..].iter().take_while(|theirs| theirs.old.start <= ours.old.end) {
                let pair = Sides { base: ours, ours, theirs };
                let Err(refusal) = self.check_pair(pair) else { continue };
                let follower = Side::BRANCHES.into_iter().find(|&side| {
                    let (inner, outer) = (pair[side], pair[side.other()]);
                    let only_adds = |at: usize| {
                        self.alignments[side].new[at] == Edit::Delete && !self.twins[side].contains_key(&at)
                    };
                    outer.old.start <= inner.old.start
                        && inner.old.end <= outer.old.end
                        && inner.old != outer.old
                        && inner.new.clone().all(only_adds)
                        && inner.old.clone().all(|base| self.alignments[side].old[base] == Edit::Delete)
                        && self
                            .reconciler
                            .follow_hunk(&self.nodes.base, &self.nodes[side], inner, side, grafts)
                            .is_some()
                });
                let follower = follower.ok_or(refusal)?;
                followed[follower].push(pair[follower]);
            }
        }
        Ok(followed)
    }

    /// Checks one hunk of each side, which overlap or touch in the base.
    fn check_pair(&self, hunks: Sides<&Hunk>) -> Result<(), Refusal> {
        self.check_groups(hunks)?;
        let (ours, theirs) = (&hunks.ours.old, &hunks.theirs.old);
        let only_touch =
            (ours.end == theirs.start || theirs.end == ours.start) && !(ours.is_empty() && theirs.is_empty());
        // A child replaced one for one keeps its place. Beside a rewrite, new code has none.
        let is_edit = |hunk: &Hunk| hunk.old.len() == hunk.new.len();
        // A new statement may rely on the one next to it; an argument does not.
        let are_steps = self.parent.kind() == Kind::CHAIN
            || self.parent.list_rule().is_some_and(|list| list.separator.is_none());
        let keeps_order = match Side::BRANCHES.into_iter().find(|&side| hunks[side].new.is_empty()) {
            Some(deleter) => {
                !are_steps
                    || hunks[deleter.other()].new.len() <= hunks[deleter.other()].old.len()
                    || hunks[deleter].old.clone().all(|base| self.is_inert(self.nodes.base[base]))
            }
            None => hunks.iter().any(|hunk| is_edit(hunk)),
        };
        // Bare tokens have no structure that would show whether two changes are independent.
        let are_tokens = self.parent.kind() == Kind::RUN;
        if only_touch && self.strands_a_comment(hunks) {
            return Err(Refusal(Cause::BothEdited));
        }
        if only_touch && keeps_order && !are_tokens {
            return Ok(());
        }
        self.reconciler.differ.budget.spend(8 * (hunks.ours.new.len() + hunks.theirs.new.len()));
        let is_shared = |side: Side, at: usize| {
            self.twin_of(side, at).is_some_and(|twin| hunks[side.other()].new.contains(&twin))
        };
        let own = Side::BRANCHES.map(|side| {
            let unshared = hunks[side].new.clone().filter(|&at| !is_shared(side, at));
            unshared.map(|at| self.nodes[side][at]).collect::<Vec<_>>()
        });
        let shares_some = own[0].len() < hunks.ours.new.len();
        if own.iter().all(Vec::is_empty) || (shares_some && own.iter().any(Vec::is_empty)) {
            return Ok(());
        }
        let mut both_deleted =
            (ours.start.max(theirs.start)..ours.end.min(theirs.end)).map(|base| self.nodes.base[base]);
        let beside_deletion = only_touch
            && own.iter().any(Vec::is_empty)
            && own.iter().flatten().all(|&node| self.is_inert(node));
        if beside_deletion {
            return Ok(());
        }
        // What each side put in place of one case is likely that case, in two new forms.
        let is_replaceable = |node| {
            self.free_key(node).is_some_and(|key| key.rule.order != Order::Exclusive)
                || (self.is_free(node) && own.iter().any(Vec::is_empty))
        };
        if !are_tokens && both_deleted.all(is_replaceable) && self.commute(&own[0], &own[1]) {
            return Ok(());
        }
        Err(Refusal(match Side::BRANCHES.into_iter().find(|&side| hunks[side].new.is_empty()) {
            Some(deleted_in) => Cause::DeletedAndEdited { deleted_in },
            None if ours.is_empty() && theirs.is_empty() => Cause::BothInserted,
            None => Cause::BothEdited,
        }))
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

    /// Where the other side put a child that both sides added or both moved.
    fn twin_of(&self, side: Side, at: usize) -> Option<usize> {
        match self.alignments[side].new[at] {
            Edit::Moved(base) => match self.alignments[side.other()].old[base] {
                Edit::Moved(twin) => Some(twin),
                _ => None,
            },
            _ => self.twins[side].get(&at).copied(),
        }
    }

    fn slot(
        &self,
        side: Side,
        at: usize,
        hunk: Option<&Hunk>,
        region: &Region,
        grafts: &mut Vec<Item<'a>>,
    ) -> Result<Option<Slot<'a>>, Refusal> {
        let (node, other) = (self.nodes[side][at], side.other());
        let edit = self.alignments[side].new[at];
        let twin = self.twin_of(side, at);
        let is_far = twin.is_some_and(|twin| !region[other].contains(&twin));
        if is_far && !self.can_roam(node) {
            return Err(Refusal(if edit == Edit::Delete { Cause::BothAdded } else { Cause::Moved }));
        }
        let mut items = Vec::new();
        match (edit, edit.partner().map(|base| self.alignments[other].old[base])) {
            _ if twin.is_some() && side == Side::Theirs => {}
            (Edit::Delete, _) => self.add(side, node, twin.map(|twin| self.nodes[other][twin]), &mut items),
            (Edit::Keep(base) | Edit::Moved(base), Some(Edit::Delete)) => {
                self.keep_or_delete(side, base, matches!(edit, Edit::Moved(_)), &mut items, grafts)?;
            }
            (Edit::Moved(base), _) => self.merge_base_child(base, &mut items),
            (Edit::Keep(_), _) => {}
        }
        let twin = twin.filter(|_| !is_far);
        let span = hunk
            .map(|hunk| hunk.old.clone())
            .or(edit.partner().map(|base| base..base + 1))
            .unwrap_or_default();
        Ok((twin.is_some() || !items.is_empty()).then_some(Slot { side, at, span, twin, items }))
    }

    fn add(&self, side: Side, node: Node<'a>, twin: Option<Node<'a>>, out: &mut Vec<Item<'a>>) {
        let Some(twin) = twin else {
            let part = Part::copy(side, node);
            if !self.imports.apply(part.origin, out) {
                out.push(Item::Part(part));
            }
            return;
        };
        let entry = if self.parent.is_entry() && self.key(node).is_none() { self.parent } else { node };
        let combines = self.key(entry).is_some_and(|key| key.rule.combines);
        let versions = Sides { base: None, ours: Some(node), theirs: Some(twin) };
        out.push(match self.reconciler.merge_added(node, twin, combines) {
            Some(part) => Item::Part(part),
            None => Item::clash(versions, node, Cause::BothAdded),
        });
    }

    /// Decides a child of the base that `side` still has and the other side does not.
    fn keep_or_delete(
        &self,
        side: Side,
        base: usize,
        moved: bool,
        out: &mut Vec<Item<'a>>,
        grafts: &mut Vec<Item<'a>>,
    ) -> Result<(), Refusal> {
        let versions = self.versions_of(base);
        let (old, Some(kept)) = (self.nodes.base[base], versions[side]) else { return Ok(()) };
        if self.imports.apply(versions, out) {
            return Ok(());
        }
        if moved && !self.is_free(kept) {
            return Err(Refusal(Cause::Moved));
        }
        if self.reconciler.follow(old, kept, side, grafts).is_some()
            || self.rewrite_has_edit(base, kept, side)
        {
            return Ok(());
        }
        let cause = Cause::DeletedAndEdited { deleted_in: side.other() };
        if self.free_key(kept).is_none() {
            return Err(Refusal(cause));
        }
        out.push(Item::clash(versions, old, cause));
        Ok(())
    }

    /// Whether what the other side put in a child's place has `editor`'s edit of it already.
    fn rewrite_has_edit(&self, base: usize, edited: Node<'a>, editor: Side) -> bool {
        let hunks = &self.hunks[editor.other()];
        hunks.get(hunks.partition_point(|hunk| hunk.old.end <= base)).is_some_and(|hunk| {
            let (old, new) =
                (&self.nodes.base[hunk.old.clone()], &self.nodes[editor.other()][hunk.new.clone()]);
            self.reconciler.has_edit([self.nodes.base[base], edited], old, new)
        })
    }
}

impl Slot<'_> {
    pub fn mark_both_kept(&mut self) {
        if let Some(Item::Part(part)) = self.items.first_mut() {
            part.reason = part.reason.or(Some(Reason::BothKept));
        }
    }
}
