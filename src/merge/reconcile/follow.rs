//! Carries one side's edit to where the other side moved, wrapped or unwrapped the code.

use foldhash::HashSet;

use super::Reconciler;
use crate::diff::{Edit, EditTree};
use crate::merge::plan::{Content, Graft, GraftMode, Item, Part, Trouble};
use crate::merge::{Cause, Reason};
use crate::syntax::Node;
use crate::syntax::keys::{Key, place};
use crate::text::lines::Hunk;
use crate::text::{Side, Sides};

/// Lighter elements that both sides delete are not looked for elsewhere.
const LIGHTEST_SOUGHT: usize = 12;
/// Lighter code can be in a rewrite by chance.
const LIGHTEST_SHARED_EDIT: usize = 20;

impl<'a> Reconciler<'a> {
    /// Where `mover` has a node of the base.
    fn home(&self, base: Node<'a>, mover: Side) -> Option<Node<'a>> {
        self.edit_trees(mover).old.partner(base).filter(|_| !self.unfollowed.contains(&base.id))
    }

    /// Whether an expression fills its old place on one side at least: then the other side's
    /// nodes around it are all wrapper.
    fn only_changes_depth(&self, base: Node<'a>, home: Node<'a>, mover: Side) -> bool {
        let trees = self.edit_trees(mover);
        let is_whole = |node: Node<'a>, edits: &EditTree<'a>| {
            node.owner().is_some_and(|owner| edits.partner(owner).is_some())
        };
        is_whole(base, &trees.old) || is_whole(home, &trees.new)
    }

    /// Takes `mover`'s version of a node that it wrapped, unwrapped or rebuilt, with the other
    /// side's edits grafted in.
    pub(super) fn follow_into(&self, versions: Sides<Node<'a>>, mover: Side) -> Option<Vec<Item<'a>>> {
        if versions.map(Node::hash).winner().is_some() {
            return None;
        }
        let mut items = vec![Item::Part(Part::of(versions, Content::Copy(mover)))];
        self.follow(versions.base, versions[mover.other()], mover.other(), &mut items)?;
        Some(items)
    }

    /// Grafts all that `editor` changed in a node onto the other side's version, or nothing.
    pub(super) fn follow(
        &self,
        base: Node<'a>,
        edited: Node<'a>,
        editor: Side,
        out: &mut Vec<Item<'a>>,
    ) -> Option<()> {
        let mut grafts = Vec::new();
        self.follow_node(base, edited, editor, &mut grafts)?;
        out.append(&mut grafts);
        Some(())
    }

    fn follow_node(
        &self,
        base: Node<'a>,
        edited: Node<'a>,
        editor: Side,
        out: &mut Vec<Item<'a>>,
    ) -> Option<()> {
        if base.hash() == edited.hash() {
            return Some(());
        }
        let mover = editor.other();
        if let Some(home) = self.home(base, mover) {
            // `n` became `n + 1` on one side and `m` on the other: perhaps one fix, made twice.
            let is_new = |outer: &Node| self.edit_trees(mover).new.partner(*outer).is_none();
            let mut wrappers =
                home.ancestors().skip(1).take_while(|outer| is_new(outer) && !outer.is_entry());
            // Which of two wrappers goes outside, nobody can tell.
            let both_wrap = !base.is_entry() && self.home(base, editor).is_some_and(|inner| inner != edited);
            // An expression is followed into a wrapper or out of one, but not into a rewrite.
            let is_rewritten = !base.is_entry()
                && (home.hash() != base.hash() || !self.only_changes_depth(base, home, mover));
            if both_wrap || is_rewritten || (!home.is_entry() && wrappers.any(|outer| outer.is_indivisible()))
            {
                return None;
            }
            let mut versions = Sides { base, ours: edited, theirs: edited };
            versions[mover] = home;
            let mut items = Vec::new();
            self.merge(versions, &mut items);
            if !base.is_entry() && Trouble::of(&items) != Trouble::None {
                return None;
            }
            out.push(graft(base, home, items, GraftMode::Replace));
            return Some(());
        }
        // An item that is gone takes its edits with it, even if pieces of it live on.
        let is_item = Key::of(base).is_some_and(|key| key.rule.label.is_some());
        if is_item || base.is_leaf() || base.is_indivisible() || !self.differ.same_level(base, edited) {
            return None;
        }
        let alignment = self.differ.align(base, edited);
        let (old, new): (Vec<_>, Vec<_>) = (base.parts().collect(), edited.parts().collect());
        for (&child, &edit) in old.iter().zip(&alignment.old) {
            match edit {
                Edit::Keep(at) => self.follow_node(child, new[at], editor, out)?,
                Edit::Moved(_) => return None,
                Edit::Delete => {}
            }
        }
        alignment.hunks().iter().try_for_each(|hunk| self.follow_hunk(&old, &new, hunk, editor, out))
    }

    /// Grafts a deletion or insertion of entries, if the other side has the entries around it
    /// together and unchanged in their new home.
    pub(super) fn follow_hunk(
        &self,
        base: &[Node<'a>],
        edited: &[Node<'a>],
        hunk: &Hunk,
        editor: Side,
        out: &mut Vec<Item<'a>>,
    ) -> Option<()> {
        let is_insertion = hunk.old.is_empty();
        let around = if is_insertion {
            base.get(hunk.old.start.checked_sub(1)?..=hunk.old.end)?
        } else {
            &base[hunk.old.clone()]
        };
        let added = &edited[hunk.new.clone()];
        if !around.iter().chain(added).all(|node| node.is_entry()) {
            return None;
        }
        let homes: Vec<Node> =
            around.iter().map(|&node| self.home(node, editor.other())).collect::<Option<_>>()?;
        let together = homes.windows(2).all(|pair| pair[0].sibling(1) == Some(pair[1]));
        let unchanged = || around.iter().zip(&homes).all(|(node, home)| node.hash() == home.hash());
        // What the editor moved away has a home of its own, which must not be forgotten.
        let stays_gone = || around.iter().all(|&node| self.edit_trees(editor).old.partner(node).is_none());
        let same_list = around[0].parent().map(Node::kind) == homes[0].parent().map(Node::kind)
            || added.is_empty()
            || around[0].separator().is_none();
        if !together || !same_list || !(is_insertion || (unchanged() && stays_gone())) {
            return None;
        }
        let mut items: Vec<Item> = added.iter().map(|&node| Item::Part(Part::copy(editor, node))).collect();
        if is_insertion {
            out.push(graft(around[0], homes[0], items, GraftMode::Append));
        } else {
            let pairs = around.iter().zip(homes);
            out.extend(
                pairs.map(|(&node, home)| graft(node, home, std::mem::take(&mut items), GraftMode::Replace)),
            );
        }
        Some(())
    }

    /// Whether a rewrite of `old` as `new` has each part that an edit changed, and only in its edited form.
    pub(super) fn has_edit(&self, [base, edited]: [Node<'a>; 2], old: &[Node<'a>], new: &[Node<'a>]) -> bool {
        let hashes = |nodes: &[Node<'a>]| -> HashSet<u128> {
            nodes.iter().flat_map(|node| node.descendants()).map(Node::hash).collect()
        };
        if new.is_empty()
            || !self.differ.budget.spend(old.iter().chain(new).map(|node| 16 * node.weight()).sum())
        {
            return false;
        }
        let (old, new) = (hashes(old), hashes(new));
        let mut pending = vec![(base, edited)];
        while let Some((base, edited)) = pending.pop() {
            let is_there = edited.weight() >= LIGHTEST_SHARED_EDIT
                && new.contains(&edited.hash())
                && !old.contains(&edited.hash())
                && !new.contains(&base.hash());
            if is_there || base.hash() == edited.hash() {
                continue;
            }
            if base.is_leaf()
                || base.kind() != edited.kind()
                || base.parts().count() != edited.parts().count()
            {
                return false;
            }
            pending.extend(base.parts().zip(edited.parts()));
        }
        true
    }

    /// An entry that is gone from its place on both sides may live on in one of them, or in both at
    /// different places. Then one side's wish would be lost without a word.
    pub(super) fn flag_half_deleted(&self, base: Node<'a>, out: &mut Vec<Item<'a>>) {
        if !base.is_entry() || base.weight() < LIGHTEST_SOUGHT {
            return;
        }
        let homes = Side::BRANCHES.map(|side| self.edit_trees(side).old.partner(base));
        if let [Some(ours), Some(theirs)] = homes
            && place(ours) == place(theirs)
        {
            return;
        }
        for (side, home) in Side::BRANCHES.into_iter().zip(homes) {
            let Some(home) = home else { continue };
            let versions = Sides { base: Some(base), ..Part::copy(side, home).origin };
            out.push(graft(base, home, vec![Item::clash(versions, home, Cause::Moved)], GraftMode::Flag));
        }
    }
}

fn graft<'a>(moved: Node<'a>, home: Node<'a>, mut items: Vec<Item<'a>>, mode: GraftMode) -> Item<'a> {
    if let Some(Item::Part(part)) = items.first_mut() {
        part.reason = Some(Reason::Followed);
    }
    Item::Graft(Graft { moved: moved.id, home, items, mode })
}
