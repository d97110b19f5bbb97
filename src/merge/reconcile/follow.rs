//! Rule: **an edit follows its code** to where the other side moved, wrapped or unwrapped it.
//!
//! ```text
//! base    sow(1);
//! ours    if dry { sow(1); }      result: `if dry { sow(2); }`
//! theirs  sow(2);
//! ```
//!
//! The side that moved the code is the *mover*, the other the *editor*. The code's place in the mover's
//! version is its *home*, and an edit that is carried there is a [`Graft`].

use foldhash::HashSet;

use super::context::{Reconciler, decided};
use super::surroundings::edits_a_changed_parameter;
use super::survivors::{Survivor, is_call};
use crate::diff::{Edit, EditTree};
use crate::merge::outcome::Reason;
use crate::merge::plan::{Content, Graft, GraftMode, Item, Part, Severity};
use crate::syntax::keys::{Key, place};
use crate::syntax::{Kind, Node, Role};
use crate::text::lines::Hunk;
use crate::text::{Side, Sides};
use crate::verify::Cause;

/// An entry that both sides delete is looked for elsewhere from this size. `i += 1;` is there by chance.
const MIN_SOUGHT_BYTES: usize = 12;
/// A rewrite is taken to include an edit from this size. It can hold shorter code by chance.
const MIN_SHARED_EDIT_BYTES: usize = 20;

impl<'a> Reconciler<'a> {
    /// Where `mover` has a node of the base.
    fn home(&self, base: Node<'a>, mover: Side) -> Option<Node<'a>> {
        let home = match self.survivor(base, mover) {
            Survivor::At(home) => Some(home),
            Survivor::None => self.edit_trees(mover).old.partner(base),
            Survivor::Unclear => None,
        };
        home.filter(|_| !self.unfollowed.contains(&base.id))
    }

    /// Takes `mover`'s version of a node that it wrapped, unwrapped or rebuilt, with the other side's
    /// edits grafted in.
    pub(super) fn follow_into(&self, versions: Sides<Node<'a>>, mover: Side) -> Option<Vec<Item<'a>>> {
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
        let mut grafts = Vec::new();
        let home = self.home(base, editor.other());
        let followed = match home {
            Some(home) => self.graft_edit(base, edited, home, editor, &mut grafts),
            None => self.follow_parts(base, edited, editor, &mut grafts),
        };
        if followed.is_none() {
            grafts.clear();
            self.follow_survivors(base, edited, editor, home, &mut grafts)?;
        }
        out.append(&mut grafts);
        Some(())
    }

    /// Takes `mover`'s version of a node, if all of the other side's edits are in code that it moved out.
    pub(super) fn follow_out_of(&self, versions: Sides<Node<'a>>, mover: Side) -> Option<Vec<Item<'a>>> {
        let mut items = vec![Item::Part(Part::of(versions, Content::Copy(mover)))];
        self.follow_survivors(
            versions.base,
            versions[mover.other()],
            mover.other(),
            Some(versions[mover]),
            &mut items,
        )?;
        Some(items)
    }

    /// Grafts the edits inside a node, if each is in a part that survives as a whole. A part that is still
    /// inside the node's `rewrite` counts only if it is a callback or a block, which is a thing of its own.
    fn follow_survivors(
        &self,
        base: Node<'a>,
        edited: Node<'a>,
        editor: Side,
        rewrite: Option<Node<'a>>,
        out: &mut Vec<Item<'a>>,
    ) -> Option<()> {
        let is_level = |old: Node, new: Node| {
            !old.is_leaf() && old.kind() == new.kind() && old.parts().count() == new.parts().count()
        };
        is_level(base, edited).then_some(())?;
        let mut pending: Vec<_> = base.parts().zip(edited.parts()).collect();
        while let Some((old, new)) = pending.pop() {
            if old.hash() == new.hash() {
                continue;
            }
            let is_own_thing = |home: Node| {
                old.traits().function || old.is_block() || rewrite.is_none_or(|own| !own.contains(home))
            };
            match self.survivor(old, editor.other()) {
                Survivor::At(home)
                    if is_own_thing(home)
                        && self.is_no_chance(old, home, editor.other())
                        && !self.unfollowed.contains(&old.id) =>
                {
                    self.graft_edit(old, new, home, editor, out)?;
                }
                _ if is_level(old, new) && self.differ.budget.spend(16) => {
                    pending.extend(old.parts().zip(new.parts()))
                }
                _ => return None,
            }
        }
        Some(())
    }

    fn graft_edit(
        &self,
        base: Node<'a>,
        edited: Node<'a>,
        home: Node<'a>,
        editor: Side,
        out: &mut Vec<Item<'a>>,
    ) -> Option<()> {
        let mover = editor.other();
        let fits = base.is_entry() || self.expression_fits(base, edited, home, mover);
        // Merging a changed node at its home would look for that same home again, without end.
        let is_level = home.hash() == base.hash() || self.differ.same_level(base, home);
        let means_the_same = || {
            self.jumps_reach_alike(&[base], &[edited], [base, home], mover)
                && !edits_a_changed_parameter(base, edited, home)
                && !self.has_a_variant(base, home, mover)
                && !self.edits_a_copied_call([base, edited, home], mover)
        };
        (fits && is_level && means_the_same()).then_some(())?;
        let mut versions = Sides { base, ours: edited, theirs: edited };
        versions[mover] = home;
        let mut items = Vec::new();
        self.merge(versions, &mut items);
        (base.is_entry() || Severity::of(&items) == Severity::None).then_some(())?;
        decided(base, &format!("the edit follows this code to {}", home.describe()));
        out.push(graft(base, home, items, GraftMode::Replace));
        Some(())
    }

    /// Whether an edit of an expression still means the same at its home.
    fn expression_fits(&self, base: Node<'a>, edited: Node<'a>, home: Node<'a>, mover: Side) -> bool {
        let is_survivor = matches!(self.survivor(base, mover), Survivor::At(_));
        // Which of two wrappers goes outside, nobody can tell. One more link of a chain is a wrapper too.
        let both_wrap = self.home(base, mover.other()).is_some_and(|inner| inner != edited)
            || extends_chain(base, edited);
        // An expression is followed into a wrapper or out of one, but not into a rewrite.
        let is_intact =
            home.hash() == base.hash() && (is_survivor || self.only_changes_depth(base, home, mover));
        // `n` became `n + 1` on one side and `m` on the other: perhaps one fix, made twice.
        let is_new = |outer: &Node| self.edit_trees(mover).new.partner(*outer).is_none();
        let mut wrappers = home.ancestors().skip(1).take_while(|outer| is_new(outer) && !outer.is_entry());
        let may_be_one_fix = wrappers.any(|outer| outer.is_indivisible()) && !edits_only_inside(base, edited);
        is_intact && !both_wrap && !may_be_one_fix && !loses_its_brackets(base, edited, home)
    }

    /// Whether an expression fills its old place on one side at least: then the other side's nodes
    /// around it are all wrapper.
    fn only_changes_depth(&self, base: Node<'a>, home: Node<'a>, mover: Side) -> bool {
        let trees = self.edit_trees(mover);
        let is_whole = |node: Node<'a>, edits: &EditTree<'a>| {
            node.owner().is_some_and(|owner| edits.partner(owner).is_some())
        };
        is_whole(base, &trees.old) || is_whole(home, &trees.new)
    }

    /// Follows each edit inside a node that has no home of its own.
    fn follow_parts(
        &self,
        base: Node<'a>,
        edited: Node<'a>,
        editor: Side,
        out: &mut Vec<Item<'a>>,
    ) -> Option<()> {
        // A definition that is gone takes its edits with it, even if pieces of it look like new code.
        let is_definition =
            Key::of(base).is_some_and(|key| key.rule.label.is_some() || !base.grammar().profile.has_names());
        if is_definition || base.is_leaf() || base.is_indivisible() || !self.differ.same_level(base, edited) {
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

    /// Grafts a deletion or insertion of entries, if the other side has the entries around it together
    /// in their new home.
    pub(super) fn follow_hunk(
        &self,
        base: &[Node<'a>],
        edited: &[Node<'a>],
        hunk: &Hunk,
        editor: Side,
        out: &mut Vec<Item<'a>>,
    ) -> Option<()> {
        let (mover, added) = (editor.other(), &edited[hunk.new.clone()]);
        let (around, mode) = match hunk.old.is_empty() {
            true => self.neighbours_of_insertion(base, hunk.old.start, mover)?,
            false => (&base[hunk.old.clone()], GraftMode::Replace),
        };
        around.iter().chain(added).all(|node| node.is_entry()).then_some(())?;
        let homes = self.homes_together(around, mover)?;
        let is_intact = || around.iter().zip(&homes).all(|(node, home)| node.hash() == home.hash());
        // What the editor moved away has a home of its own, which must not be forgotten.
        let stays_gone = || around.iter().all(|&node| self.edit_trees(editor).old.partner(node).is_none());
        let same_list = around[0].parent().map(Node::kind) == homes[0].parent().map(Node::kind)
            || added.is_empty()
            || around[0].separator().is_none();
        let fits = same_list && (mode != GraftMode::Replace || (is_intact() && stays_gone()));
        (fits && self.jumps_reach_alike(&base[hunk.old.clone()], added, [around[0], homes[0]], mover))
            .then_some(())?;

        decided(around[0], &format!("the change beside this code follows it to {}", homes[0].describe()));
        let mut items: Vec<Item> = added.iter().map(|&node| Item::Part(Part::copy(editor, node))).collect();
        let grafts =
            around.iter().zip(homes).map(|(&node, home)| graft(node, home, std::mem::take(&mut items), mode));
        out.extend(grafts.take(if mode == GraftMode::Replace { usize::MAX } else { 1 }));
        Some(())
    }

    /// The entries that an insertion before `base[at]` goes with. At the edge of a block there is only
    /// one, so all of the block must have gone along, and not into a wrapper: the insertion could be meant
    /// for inside that or outside.
    fn neighbours_of_insertion<'b>(
        &self,
        base: &'b [Node<'a>],
        at: usize,
        mover: Side,
    ) -> Option<(&'b [Node<'a>], GraftMode)> {
        let first = base.iter().position(|node| node.is_entry())?;
        let end = base.iter().rposition(|node| node.is_entry())? + 1;
        if first < at && at < end {
            return Some((&base[at - 1..=at], GraftMode::Append));
        }
        let block = base[first].parent().filter(|list| list.is_block())?;
        let home = *self.homes_together(&base[first..end], mover)?.first()?;
        let is_wrapped = self
            .edit_trees(mover)
            .old
            .partner(block)
            .is_some_and(|own| own.contains(home) && home.parent() != Some(own));
        match at {
            _ if is_wrapped => None,
            at if at == first => Some((&base[first..=first], GraftMode::Prepend)),
            at => Some((base.get(end - 1..end).filter(|_| at == end)?, GraftMode::Append)),
        }
    }

    /// The homes of some entries, if each has one and they follow each other there too.
    fn homes_together(&self, entries: &[Node<'a>], mover: Side) -> Option<Vec<Node<'a>>> {
        let home_of = |&entry: &Node<'a>| {
            let by_element = || self.home(entry.core()?, mover)?.parent().filter(|own| own.is_entry());
            by_element().filter(|own| own.hash() == entry.hash()).or_else(|| self.home(entry, mover))
        };
        let homes: Vec<Node> = entries.iter().map(home_of).collect::<Option<_>>()?;
        homes.windows(2).all(|pair| pair[0].sibling(1) == Some(pair[1])).then_some(homes)
    }

    /// Rule: **an edit that the other side's rewrite already has is made.** That is so if the rewrite of
    /// `old` as `new` has each part that the edit changed, and only in its edited form.
    ///
    /// ```text
    /// base    let depth = measure(bed);
    /// ours    let depth = measure_again(bed);            result: theirs
    /// theirs  return report(measure_again(bed));
    /// ```
    pub(super) fn has_edit(&self, [base, edited]: [Node<'a>; 2], old: &[Node<'a>], new: &[Node<'a>]) -> bool {
        if new.is_empty()
            || !self.differ.budget.spend(old.iter().chain(new).map(|node| 16 * node.weight()).sum())
        {
            return false;
        }
        let (old, new) = (all_hashes(old), all_hashes(new));
        let mut pending = vec![(base, edited)];
        while let Some((base, edited)) = pending.pop() {
            let is_there = edited.weight() >= MIN_SHARED_EDIT_BYTES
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

    /// Rule: **a deletion follows its code too.** An entry that is gone from its place on both sides may
    /// live on in one of them, or in both at different places. That is a conflict where it lives on.
    ///
    /// ```text
    /// base    fn a() { sow(broad_beans, bed, 12); }  fn b() {}
    /// ours    fn a() {}  fn b() { sow(broad_beans, bed, 12); }      the moved line conflicts
    /// theirs  fn a() {}  fn b() {}
    /// ```
    pub(super) fn flag_half_deleted(&self, base: Node<'a>, out: &mut Vec<Item<'a>>) {
        if !base.is_entry()
            || (base.weight() < MIN_SOUGHT_BYTES && !base.parent().is_some_and(Node::is_block))
        {
            return;
        }
        let homes = Side::BRANCHES.map(|side| {
            self.homes_together(&[base], side)
                .and_then(|homes| homes.first().copied())
                .or_else(|| self.nearby_copy(base, side))
        });
        if let [Some(ours), Some(theirs)] = homes
            && place(ours) == place(theirs)
        {
            return;
        }
        for (side, home) in Side::BRANCHES.into_iter().zip(homes) {
            let Some(home) = home else { continue };
            decided(base, "conflict: one side moved what the other side deleted or moved elsewhere");
            let versions = Sides { base: Some(base), ..Part::copy(side, home).origin };
            out.push(graft(base, home, vec![Item::conflict(versions, home, Cause::Moved)], GraftMode::Flag));
        }
    }
}

fn all_hashes(nodes: &[Node]) -> HashSet<u128> {
    nodes.iter().flat_map(|node| node.descendants()).map(Node::hash).collect()
}

/// Whether an edit adds a link at the end of a chain, which gives it another value.
fn extends_chain(base: Node, edited: Node) -> bool {
    let method =
        |chain: Node| chain.children().next_back().and_then(|link| link.children().nth(1)).map(Node::hash);
    edited.kind() == Kind::CHAIN
        && (base.kind() != Kind::CHAIN
            || (edited.parts().count() > base.parts().count() && method(edited) != method(base)))
}

/// Whether an edit leaves the callee or the operators of an expression as they are.
fn edits_only_inside(base: Node, edited: Node) -> bool {
    let frame = |node: Node| -> Vec<u128> {
        let outside_arguments = node.descendants_while(|inner| !inner.traits().arguments);
        outside_arguments
            .filter(|leaf| leaf.is_leaf() && (is_call(node) || leaf.role() == Role::Token))
            .map(Node::hash)
            .collect()
    };
    !base.is_leaf() && base.kind() == edited.kind() && frame(base) == frame(edited)
}

/// Whether an expression that spans lines would leave the brackets that allow it to.
fn loses_its_brackets(base: Node, edited: Node, home: Node) -> bool {
    let is_bracketed = |node: Node| node.sibling(-1).is_some_and(|before| before.text() == b"(");
    edited.is_multiline()
        && !home.is_multiline()
        && is_bracketed(base)
        && !is_bracketed(home)
        && base.grammar().profile.has_offside_rule()
}

fn graft<'a>(moved: Node<'a>, home: Node<'a>, mut items: Vec<Item<'a>>, mode: GraftMode) -> Item<'a> {
    if let Some(Item::Part(part)) = items.first_mut() {
        part.reason = Some(Reason::Followed);
    }
    Item::Graft(Graft { moved: moved.id, home, items, mode })
}
