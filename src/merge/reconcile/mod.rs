//! Two diffs in, one merged tree out.
//!
//! This file merges one node in its three versions. Where both sides changed it, [`children`] walks
//! the two alignments of its children, and [`region`] settles each stretch that a side changed,
//! with [`twins`] for what both added and [`order`] for what comes first. [`follow`] carries an edit
//! to code that the other side moved, and [`imports`] merges import statements as a set.

mod branches;
mod children;
mod equals;
mod follow;
mod groups;
mod imports;
mod order;
mod region;
mod text;
mod twins;
mod versions;

use std::cell::OnceCell;

use foldhash::{HashMap, HashSet};

pub(super) use order::NEIGHBOURS;

use super::plan::{Content, Item, Part, Trouble};
use super::{Cause, MergeOptions, Reason};
use crate::diff::methods::Method;
use crate::diff::{Differ, EditTrees};
use crate::syntax::keys::set_rule;
use crate::syntax::{Limit, Node, NodeId, Role, Tree};
use crate::text::{Side, Sides};

pub(super) struct Reconciler<'a> {
    trees: Sides<&'a Tree<'a>>,
    options: &'a MergeOptions,
    differ: Differ<'a>,
    /// The whole diff from the base to a side, made only if code has to be followed.
    edit_trees: Sides<OnceCell<EditTrees<'a>>>,
    /// Nodes of the base whose merge failed a check.
    pub refused: HashMap<NodeId, Cause>,
    /// Nodes of the base whose new home cannot take an edit.
    pub unfollowed: HashSet<NodeId>,
}

impl<'a> Reconciler<'a> {
    pub fn new(trees: Sides<&'a Tree<'a>>, options: &'a MergeOptions) -> Self {
        Reconciler {
            trees,
            options,
            differ: Differ::new(&options.file_name),
            edit_trees: Sides::default(),
            refused: HashMap::default(),
            unfollowed: HashSet::default(),
        }
    }

    /// The merged root, or a clash of the three roots.
    pub fn plan(&self) -> Result<Vec<Item<'a>>, Limit> {
        let mut items = Vec::new();
        self.merge(self.trees.map(Tree::root), &mut items);
        self.differ.budget.check().map(|()| items)
    }

    /// The numbers of the folds whose elements a rule asked for, or that were in code that moved.
    pub fn missed_folds(&self) -> Vec<usize> {
        self.edit_trees.iter().filter_map(OnceCell::get).for_each(EditTrees::miss_folds_adrift);
        self.trees.iter().flat_map(|tree| tree.missed_folds()).collect()
    }

    fn merge(&self, versions: Sides<Node<'a>>, out: &mut Vec<Item<'a>>) {
        if let Some(side) = versions.map(Node::text).winner() {
            let is_shared = versions.ours.hash() == versions.theirs.hash()
                && versions.ours.hash() != versions.base.hash();
            let copy = Part::of(versions, Content::Copy(side));
            return out.push(Item::Part(if is_shared { copy.because(Reason::SameChange) } else { copy }));
        }
        if let Some(cause) = self.refused.get(&versions.base.id) {
            return out.push(Item::clash(versions.map(Some), versions.base, cause.clone()));
        }
        let mut items = self
            .merge_changed(versions)
            .unwrap_or_else(|| vec![Item::clash(versions.map(Some), versions.base, Cause::BothEdited)]);
        let trouble = Trouble::of(&items);
        if trouble != Trouble::None {
            let by_lines = || {
                (trouble == Trouble::Soft && stands_on_lines(versions))
                    .then(|| text::merge_by_lines(versions))?
            };
            let newest = || versions::newest(versions, self.options);
            if let Some(part) =
                by_meaning(versions).or_else(newest).or_else(by_lines).or_else(|| text::by_words(versions))
            {
                items = vec![Item::Part(part)];
            }
        }
        out.append(&mut items);
    }

    /// Merges a node whose text both sides changed.
    fn merge_changed(&self, versions: Sides<Node<'a>>) -> Option<Vec<Item<'a>>> {
        if !self.differ.budget.spend(64 + versions.base.text().len() / 16) {
            return None;
        }
        let same_level = Sides::from_fn(|side| self.differ.same_level(versions.base, versions[side]));
        let trivial = by_meaning(versions);
        if same_level.ours != same_level.theirs {
            let mover = if same_level.ours { Side::Theirs } else { Side::Ours };
            return self.follow_into(versions, mover).filter(|_| trivial.is_none());
        }
        let is_opaque = versions.iter().any(|node| node.is_leaf() || node.is_broken());
        let is_one_thought = versions.iter().any(|node| node.is_indivisible())
            || (versions.base.parent().is_some() && !Method::Yang.is_on());
        if !same_level.ours || is_opaque || (is_one_thought && trivial.is_none()) {
            return None;
        }
        if trivial.is_none() && self.swaps_branches(versions) {
            return None;
        }
        let mut part = Part::of(versions, Content::children(self.merge_children(versions.map(Some))?));
        part.reason = trivial.and_then(|trivial| trivial.reason);
        Some(vec![Item::Part(part)])
    }

    /// Merges what both sides added as the same thing. Only sets may differ, and only if `combines`.
    fn merge_added(&self, ours: Node<'a>, theirs: Node<'a>, combines: bool) -> Option<Part<'a>> {
        let origin = Sides { base: None, ours: Some(ours), theirs: Some(theirs) };
        if ours.hash() == theirs.hash() {
            return Some(Part {
                origin,
                content: Content::Copy(fuller(ours, theirs)),
                reason: Some(Reason::SameChange),
            });
        }
        if ours.kind() != theirs.kind() || ours.is_leaf() || theirs.is_leaf() {
            return None;
        }
        let is_set = |list: Node| set_rule(list, self.differ.file_name).is_some();
        let attributes =
            |entry: Node<'a>| entry.children().filter(|child| child.role() == Role::Attached).map(Node::hash);
        let items = if (ours.is_entry() && attributes(ours).eq(attributes(theirs)))
            || (combines && is_set(ours) && is_set(theirs))
        {
            self.merge_children(origin)?
        } else if combines
            && !ours.is_entry()
            && ours.list_rule().is_none()
            && ours.parts().count() == theirs.parts().count()
        {
            let pairs = ours.parts().zip(theirs.parts());
            pairs
                .map(|(ours, theirs)| self.merge_added(ours, theirs, true).map(Item::Part))
                .collect::<Option<_>>()?
        } else {
            return None;
        };
        Some(Part { origin, content: Content::children(items), reason: Some(Reason::BothKept) })
    }

    fn edit_trees(&self, side: Side) -> &EditTrees<'a> {
        self.edit_trees[side].get_or_init(|| self.differ.edit_trees(self.trees.base, self.trees[side]))
    }
}

/// The trivial rule again, with layout left aside.
fn by_meaning(versions: Sides<Node<'_>>) -> Option<Part<'_>> {
    let winner = versions.map(Node::hash).winner()?;
    Some(match versions.ours.hash() == versions.theirs.hash() {
        true => Part::of(versions, Content::Copy(fuller(versions.ours, versions.theirs)))
            .because(Reason::SameChange),
        false => Part::of(versions, Content::Copy(winner)).because(Reason::Layout),
    })
}

/// Chooses between two spellings of one thing, the same way whichever side has which.
fn fuller(ours: Node, theirs: Node) -> Side {
    if (ours.text().len(), ours.text()) >= (theirs.text().len(), theirs.text()) {
        Side::Ours
    } else {
        Side::Theirs
    }
}

/// Whether a node is something that git's line merge can take on its own: text, or a whole element.
fn stands_on_lines(versions: Sides<Node>) -> bool {
    let is_unit = |node: &Node| {
        node.is_leaf() || (node.role() == Role::Named && node.parent().is_some_and(Node::is_entry))
    };
    versions.iter().all(|node| is_unit(node) && node.is_multiline())
}
