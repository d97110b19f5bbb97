//! Walks the children of one node in its three versions, as diff3 walks lines.

use std::rc::Rc;

use foldhash::HashMap;

use super::Reconciler;
use super::imports::ImportPlan;
use super::region::Refusal;
use crate::diff::{Alignment, Edit};
use crate::merge::Cause;
use crate::merge::plan::{Clash, Item};
use crate::syntax::Node;
use crate::syntax::keys::{Key, set_rule};
use crate::syntax::profile::{Order, SetRule};
use crate::text::line_merge::{Region, regions};
use crate::text::lines::Hunk;
use crate::text::{Side, Sides};

/// The children of one node in its three versions, and how they correspond.
pub(super) struct Siblings<'r, 'a> {
    pub reconciler: &'r Reconciler<'a>,
    pub parents: Sides<Option<Node<'a>>>,
    /// The parent in some version.
    pub parent: Node<'a>,
    pub nodes: Sides<Vec<Node<'a>>>,
    /// From the base to each side.
    pub alignments: Sides<Rc<Alignment>>,
    pub hunks: Sides<Vec<Hunk>>,
    /// Why the order is free, if it is in all versions.
    pub set: Option<&'static SetRule>,
    /// For a child that both sides added, its position in the other side.
    pub twins: Sides<HashMap<usize, usize>>,
    pub imports: ImportPlan<'a>,
}

impl<'a> Reconciler<'a> {
    /// `None` if the whole node is to be one conflict.
    pub(super) fn merge_children(&self, parents: Sides<Option<Node<'a>>>) -> Option<Vec<Item<'a>>> {
        let parent = parents.base.or(parents.ours)?;
        let nodes: Sides<Vec<Node>> =
            parents.map(|parent| parent.into_iter().flat_map(Node::parts).collect());
        let alignments = Sides::from_fn(|side| match (side, parents.base.zip(parents[side])) {
            (Side::Base, _) => Rc::new(Alignment::unrelated(0, 0)),
            (_, Some((base, changed))) => self.differ.align(base, changed),
            (_, None) => Rc::new(Alignment::unrelated(0, nodes[side].len())),
        });
        let mut rules = parents.iter().flatten().map(|&list| set_rule(list, self.differ.file_name));
        let set = rules.next().flatten().filter(|_| rules.all(|rule| rule.is_some()));
        let hunks = alignments.as_ref().map(|alignment| alignment.hunks());
        let (twins, imports) = Default::default();
        let mut siblings =
            Siblings { reconciler: self, parents, parent, nodes, alignments, hunks, set, twins, imports };
        siblings.miss_loose_folds();
        if siblings.guesses_among_equals() {
            return None;
        }
        siblings.merge(&[]).or_else(|| {
            // A conflict cannot hold one end of a move, so the moves become deletions and insertions.
            let moves = siblings.moves();
            siblings.alignments =
                siblings.alignments.as_ref().map(|alignment| Rc::new(alignment.without_moves()));
            (!moves.is_empty()).then(|| siblings.merge(&moves))?
        })
    }
}

/// A child's position in the base, and in the side that moved it.
type Move = [(Side, usize); 2];

impl<'a> Siblings<'_, 'a> {
    fn merge(&mut self, broken_moves: &[Move]) -> Option<Vec<Item<'a>>> {
        let regions = regions(&self.hunks);
        self.imports = self.plan_imports();
        self.twins = self.find_twins(&regions);
        // The regions come first: if one gives up, nothing below the kept children is merged twice.
        let mut settled: Vec<Vec<Item>> =
            regions.iter().map(|region| self.settle_or_clash(region)).collect::<Option<_>>()?;
        self.open_both_ends(broken_moves, &regions, &mut settled)?;
        let mut items = Vec::with_capacity(self.nodes.ours.len());
        let mut done = 0;
        for (region, mut settled) in regions.iter().zip(settled) {
            (done..region.base.start).for_each(|kept| self.merge_base_child(kept, &mut items));
            items.append(&mut settled);
            done = region.base.end;
        }
        (done..self.nodes.base.len()).for_each(|kept| self.merge_base_child(kept, &mut items));
        self.rehome_additions(&mut items);
        Some(items)
    }

    /// Notes the folds that left their place in this list.
    fn miss_loose_folds(&self) {
        for side in Side::BRANCHES {
            for hunk in &self.hunks[side] {
                let changed =
                    self.nodes.base[hunk.old.clone()].iter().chain(&self.nodes[side][hunk.new.clone()]);
                changed.for_each(|node| node.miss_if_folded());
            }
        }
    }

    fn moves(&self) -> Vec<Move> {
        let of_side = |side: Side| {
            self.alignments[side].old.iter().enumerate().filter_map(move |(base, edit)| match edit {
                Edit::Moved(at) => Some([(Side::Base, base), (side, *at)]),
                _ => None,
            })
        };
        Side::BRANCHES.into_iter().flat_map(of_side).collect()
    }

    /// Where one end of a move is in a conflict, so is the other. Else whoever decides the conflict
    /// for the other side would lose the child, or have it twice.
    fn open_both_ends(
        &self,
        moves: &[Move],
        regions: &[Region],
        settled: &mut [Vec<Item<'a>>],
    ) -> Option<()> {
        let region_of = |(side, at): (Side, usize)| regions.partition_point(|region| region[side].end <= at);
        let cause_in = |items: &[Item]| match items {
            [Item::Clash(clash)] => Some(clash.cause.clone()),
            _ => None,
        };
        let half_open = |settled: &[Vec<Item>], ends: &Move| {
            let [from, to] = ends.map(region_of);
            match (cause_in(settled.get(from)?), cause_in(settled.get(to)?)) {
                (Some(cause), None) => Some((to, cause)),
                (None, Some(cause)) => Some((from, cause)),
                _ => None,
            }
        };
        while let Some((other_end, cause)) = moves.iter().find_map(|ends| half_open(settled, ends)) {
            self.reconciler.differ.budget.spend(moves.len()).then_some(())?;
            settled[other_end] = self.clash(&regions[other_end], cause)?;
        }
        Some(())
    }

    fn settle_or_clash(&self, region: &Region) -> Option<Vec<Item<'a>>> {
        self.settle(region).map_or_else(|Refusal(cause)| self.clash(region, cause), Some)
    }

    fn clash(&self, region: &Region, cause: Cause) -> Option<Vec<Item<'a>>> {
        let is_move = |edit: &Edit<usize>| matches!(edit, Edit::Moved(_));
        let holds_a_move = Side::BRANCHES.iter().any(|&side| {
            let alignment = &self.alignments[side];
            alignment.old[region.base.clone()].iter().chain(&alignment.new[region[side].clone()]).any(is_move)
        });
        let runs = Sides::from_fn(|side| self.nodes[side][region[side].clone()].to_vec());
        // An entry has one element, whatever else is in doubt.
        let splits_entry = self.parent.is_entry()
            && runs.iter().flatten().any(|node| node.parent().and_then(Node::core) == Some(*node));
        let at = match runs.base[..] {
            [only] => only,
            _ => self.parent,
        };
        (!holds_a_move && !splits_entry).then(|| vec![Item::Clash(Clash { runs, cause, at })])
    }

    /// A child of the base in every version that still has it.
    pub fn versions_of(&self, base: usize) -> Sides<Option<Node<'a>>> {
        Sides::from_fn(|side| match side {
            Side::Base => Some(self.nodes.base[base]),
            _ => self.alignments[side].old[base].partner().map(|at| self.nodes[side][at]),
        })
    }

    /// Merges a child of the base that both sides still have.
    pub fn merge_base_child(&self, base: usize, out: &mut Vec<Item<'a>>) {
        let versions = self.versions_of(base);
        if !self.imports.apply(versions, out)
            && let Some(versions) = versions.complete()
        {
            self.reconciler.merge(versions, out);
        }
    }

    pub fn key(&self, node: Node) -> Option<Key> {
        Key::within(node, self.set)
    }

    /// The key of a child whose position means nothing.
    pub fn free_key(&self, node: Node) -> Option<Key> {
        let in_set = self.set.is_some() || self.parent.is_entry();
        in_set.then(|| self.key(node)).flatten().filter(|key| key.rule.order != Order::Fixed)
    }
}
