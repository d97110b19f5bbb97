//! Settles one stretch of children in which a side deleted, inserted or moved something.

use super::context::decided;
use super::order::Slot;
use super::siblings::Siblings;
use crate::diff::Edit;
use crate::merge::plan::{Item, Part};
use crate::syntax::Node;
use crate::text::line_merge::Region;
use crate::text::lines::Hunk;
use crate::text::{Side, Sides};
use crate::verify::Cause;

impl<'a> Siblings<'_, 'a> {
    /// An error makes the whole region a conflict, with that cause.
    pub fn settle(&self, region: &Region) -> Result<Vec<Item<'a>>, Cause> {
        let hunks = Sides::from_fn(|side| self.hunks_in(side, region));
        let mut grafts = Vec::new();
        let followed = self.check_overlaps(hunks, &mut grafts)?;
        for side in Side::BRANCHES {
            for hunk in hunks[side].iter().filter(|hunk| !followed[side].contains(hunk)) {
                self.check_addition(side, hunk)?;
            }
        }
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
    ) -> Result<Sides<Vec<&'h Hunk>>, Cause> {
        let mut followed: Sides<Vec<&Hunk>> = Sides::default();
        for ours in hunks.ours {
            let from = hunks.theirs.partition_point(|theirs| theirs.old.end < ours.old.start);
            for theirs in hunks.theirs[from..].iter().take_while(|theirs| theirs.old.start <= ours.old.end) {
                let pair = Sides { base: ours, ours, theirs };
                let has_witnesses =
                    Side::BRANCHES.into_iter().all(|side| self.keeps_its_conditions(side, pair[side]));
                let Err(cause) =
                    self.check_pair(pair).and(has_witnesses.then_some(()).ok_or(Cause::BothEdited))
                else {
                    continue;
                };
                let follower = Side::BRANCHES.into_iter().find(|&side| {
                    let (inner, outer) = (pair[side], pair[side.other()]);
                    let only_adds = |at: usize| {
                        self.alignments[side].is_inserted(at) && !self.twins[side].contains_key(&at)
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
                let follower = follower.ok_or(cause)?;
                followed[follower].push(pair[follower]);
            }
        }
        Ok(followed)
    }

    /// The rules by which new entries do not fit what the other side did to the rest of the list.
    fn check_addition(&self, side: Side, hunk: &Hunk) -> Result<(), Cause> {
        let rule = if !self.keeps_its_conditions(side, hunk) {
            "a new statement would run under other conditions than its author saw"
        } else if self.adds_an_outdated_row(side, hunk) {
            "a new row has the columns that the table had before"
        } else {
            return Ok(());
        };
        decided(self.parent, rule);
        Err(Cause::Inconsistent(rule.into()))
    }

    fn slot(
        &self,
        side: Side,
        at: usize,
        hunk: Option<&Hunk>,
        region: &Region,
        grafts: &mut Vec<Item<'a>>,
    ) -> Result<Option<Slot<'a>>, Cause> {
        let (node, other) = (self.nodes[side][at], side.other());
        let edit = self.alignments[side].new[at];
        let twin = self.twin_of(side, at);
        let is_far = twin.is_some_and(|twin| !region[other].contains(&twin));
        if is_far && !self.can_roam(node) {
            return Err(if edit == Edit::Delete { Cause::BothAdded } else { Cause::Moved });
        }
        let mut items = Vec::new();
        match (edit, edit.partner().map(|base| self.alignments[other].old[base])) {
            _ if twin.is_some() && side == Side::Theirs => {}
            // What the diff deletes from a side's tree is what that side inserted.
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
        // A value that each side gave to one empty key is joined, if it is a set.
        let fills_a_key = self.parents.base.is_some()
            && self.parent.list_rule().is_none()
            && !self.parent.grammar().profile.has_names();
        let is_dependency = self.combines
            && self.set.is_some_and(|set| set.grouped)
            && self.parent.parent().is_some_and(|pair| !pair.is_entry());
        let combines = fills_a_key
            || is_dependency
            || (self.combines && self.parent.is_entry())
            || self.key(entry).is_some_and(|key| key.rule.combines);
        let versions = Sides { base: None, ours: Some(node), theirs: Some(twin) };
        out.push(match self.reconciler.merge_added(node, twin, combines) {
            Some(part) => Item::Part(part),
            None => Item::conflict(versions, node, Cause::BothAdded),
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
    ) -> Result<(), Cause> {
        let versions = self.versions_of(base);
        let (old, Some(kept)) = (self.nodes.base[base], versions[side]) else { return Ok(()) };
        if self.imports.apply(versions, out) {
            return Ok(());
        }
        if moved && !self.is_free(kept) {
            return Err(Cause::Moved);
        }
        if self.reconciler.follow(old, kept, side, grafts).is_some()
            || self.rewrite_has_edit(base, kept, side)
        {
            return Ok(());
        }
        let cause = Cause::DeletedAndEdited { deleted_in: side.other() };
        if self.free_key(kept).is_none() {
            // Without a key, nothing shows that the other side's code in its place is something else.
            let is_rewritten = self.hunk_over(side.other(), base).is_some_and(|hunk| !hunk.new.is_empty());
            return Err(if is_rewritten { Cause::BothEdited } else { cause });
        }
        out.push(Item::conflict(versions, old, cause));
        Ok(())
    }

    /// The hunk in which a side took a child of the base away.
    fn hunk_over(&self, side: Side, base: usize) -> Option<&Hunk> {
        self.hunks[side].get(self.hunks[side].partition_point(|hunk| hunk.old.end <= base))
    }

    /// Whether what the other side put in a child's place has `editor`'s edit of it already.
    fn rewrite_has_edit(&self, base: usize, edited: Node<'a>, editor: Side) -> bool {
        self.hunk_over(editor.other(), base).is_some_and(|hunk| {
            let (old, new) =
                (&self.nodes.base[hunk.old.clone()], &self.nodes[editor.other()][hunk.new.clone()]);
            self.reconciler.has_edit([self.nodes.base[base], edited], old, new)
        })
    }
}
