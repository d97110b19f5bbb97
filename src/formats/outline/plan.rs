//! Puts the children of three versions of a block in one order.
//!
//! A block that both sides kept is an *anchor*. What follows an anchor in each version, up to the next one,
//! is a *region*: blocks that a side added or removed. Blocks that both sides added are *twins*.

use std::cmp::Ordering;
use std::collections::VecDeque;

use super::block::{Block, Identity, Kind, normalized};
use super::matching::{partners, unique_keys};
use super::policy::{Changes, Policy, Siblings};
use crate::text::sequences::myers;
use crate::text::{Side, Sides};

/// The position of one block in each version that has it.
pub(super) type Places = Sides<Option<usize>>;
type Region = Sides<Vec<usize>>;

pub(super) enum Step {
    Merge(Places),
    Conflict(Region),
}

struct Planner<'p, 'b, 't> {
    siblings: &'p Siblings<'b, 't>,
    policy: &'p dyn Policy,
    /// For each block of each version.
    places: Sides<Vec<Places>>,
    steps: Vec<Step>,
}

/// `None` if the sides changed the order in different ways.
pub(super) fn plan(siblings: &Siblings, policy: &dyn Policy) -> Option<Vec<Step>> {
    let mut planner = Planner { siblings, policy, places: places(siblings.lists, policy), steps: Vec::new() };
    planner.link_twins_by_key();
    let anchors = planner.places.as_ref().map(|list| {
        list.iter().filter(|places| is_anchor(places)).filter_map(|places| places.base).collect::<Vec<_>>()
    });
    let order = &anchors[anchors.winner()?];
    let mut regions = planner.regions();
    if anchors.ours != anchors.theirs && !planner.follows_moves(&anchors, order, &regions) {
        return None;
    }
    planner.add_region(std::mem::take(&mut regions[0]));
    for &anchor in order {
        planner.steps.push(Step::Merge(planner.places.base[anchor]));
        planner.add_region(std::mem::take(&mut regions[anchor + 1]));
    }
    Some(planner.steps)
}

fn places(lists: Sides<&[Block]>, policy: &dyn Policy) -> Sides<Vec<Places>> {
    let only = |side: Side, at: usize| Sides::from_fn(|own| (own == side).then_some(at));
    let mut places =
        Sides::from_fn(|side| (0..lists[side].len()).map(|at| only(side, at)).collect::<Vec<_>>());
    for side in Side::BRANCHES {
        for (at, base) in partners(lists.base, lists[side], policy).into_iter().enumerate() {
            base.into_iter().for_each(|base| places.base[base][side] = Some(at));
        }
    }
    for shared in places.base.clone() {
        for side in Side::BRANCHES {
            shared[side].into_iter().for_each(|at| places[side][at] = shared);
        }
    }
    places
}

fn is_anchor(places: &Places) -> bool {
    places.iter().all(Option::is_some)
}

fn is_twin(places: &Places) -> bool {
    places.base.is_none() && places.ours.is_some() && places.theirs.is_some()
}

impl<'b, 't> Planner<'_, 'b, 't> {
    fn block(&self, side: Side, at: usize) -> &'b Block<'t> {
        &self.siblings.lists[side][at]
    }

    fn link_twins(&mut self, ours: usize, theirs: usize) {
        let places = Sides { base: None, ours: Some(ours), theirs: Some(theirs) };
        (self.places.ours[ours], self.places.theirs[theirs]) = (places, places);
    }

    fn link_twins_by_key(&mut self) {
        let [ours, theirs] = Side::BRANCHES.map(|side| {
            let added = self.siblings.lists[side].iter().enumerate();
            unique_keys(added.filter(|&(at, block)| {
                self.places[side][at].base.is_none() && block.identity != Identity::Text
            }))
        });
        for (key, ours) in ours {
            if let (Some(ours), Some(&Some(theirs))) = (ours, theirs.get(&key)) {
                self.link_twins(ours, theirs);
            }
        }
    }

    fn link_twins_in(&mut self, region: &Region) {
        let [ours, theirs] = Side::BRANCHES.map(|side| -> (Vec<usize>, Vec<(Kind, &str)>) {
            let is_alone = |at: &&usize| self.places[side][**at].iter().flatten().count() == 1;
            let keyed = |&at: &usize| (at, (self.block(side, at).kind, &*self.block(side, at).key));
            region[side].iter().filter(is_alone).map(keyed).unzip()
        });
        for (one, other) in myers(&ours.1, &theirs.1) {
            self.link_twins(ours.0[one], theirs.0[other]);
        }
    }

    /// The region at the start, then the one after each block of the base.
    fn regions(&self) -> Vec<Region> {
        let mut regions = vec![Region::default(); self.places.base.len() + 1];
        for side in Side::ALL {
            let mut current = 0;
            for (at, places) in self.places[side].iter().enumerate() {
                match places.base.filter(|_| is_anchor(places)) {
                    Some(anchor) => current = anchor + 1,
                    None => regions[current][side].push(at),
                }
            }
        }
        regions
    }

    /// Where one side changed the order, the other's additions go with the block before them. That is
    /// safe if the block after them goes too, or if they commute with what now follows.
    fn follows_moves(&self, anchors: &Sides<Vec<usize>>, order: &[usize], regions: &[Region]) -> bool {
        let side = if anchors.ours == order { Side::Theirs } else { Side::Ours };
        let successors = |order: &[usize]| {
            let mut successors = vec![None; regions.len()];
            let starts = [0].into_iter().chain(order.iter().map(|anchor| anchor + 1));
            starts.zip(order).for_each(|(region, &next)| successors[region] = Some(next));
            successors
        };
        let (own, merged) = (successors(&anchors[side]), successors(order));
        (0..regions.len()).filter(|&region| own[region] != merged[region]).all(|region| {
            let added = self.changes(side, &regions[region]).added;
            let next = merged[region].or(own[region]).map(|at| self.block(Side::Base, at));
            let [added, next] =
                [added, next.into_iter().collect()].map(|added| Changes { added, removed: Vec::new() });
            added.added.is_empty() || self.policy.commute(self.siblings, &added, &next)
        })
    }

    fn changes(&self, side: Side, region: &Region) -> Changes<'b, 't> {
        let added = region[side].iter().filter(|&&at| self.places[side][at].iter().flatten().count() == 1);
        let is_removed = |places: &Places| places[side].is_none() && places[side.other()].is_some();
        let removed = region.base.iter().filter(|&&at| is_removed(&self.places.base[at]));
        Changes {
            added: added.map(|&at| self.block(side, at)).collect(),
            removed: removed.map(|&at| self.block(Side::Base, at)).collect(),
        }
    }

    /// Whether a block that the other side removed has other words than in the base.
    fn is_edited(&self, side: Side, at: usize) -> bool {
        let (old, new) =
            (self.places[side][at].base.map(|at| self.block(Side::Base, at)), self.block(side, at));
        old.is_some_and(|old| old.text != new.text && normalized(old.text) != normalized(new.text))
    }

    fn add_region(&mut self, mut region: Region) {
        if region.ours.is_empty() && region.theirs.is_empty() {
            return;
        }
        self.link_twins_in(&region);
        // A twin that is elsewhere on our side is merged there.
        let is_here = |ours: usize| region.ours.binary_search(&ours).is_ok();
        region.theirs.retain(|&at| self.places.theirs[at].ours.is_none_or(is_here));
        if self.conflicts(&region) {
            let twins = region.ours.iter().filter_map(|&at| self.places.ours[at].theirs);
            region.theirs.extend(twins);
            region.theirs.sort_unstable();
            region.theirs.dedup();
            return self.steps.push(Step::Conflict(region));
        }
        let [mut ours, mut theirs] = Side::BRANCHES.map(|side| {
            let stays = |&at: &usize| self.places[side][at].base.is_none() || self.is_edited(side, at);
            region[side].iter().copied().filter(stays).collect::<VecDeque<_>>()
        });
        // Each twin parts the additions before it from those after it.
        while !ours.is_empty() || !theirs.is_empty() {
            let is_shared = |at: usize| {
                self.places.ours[at].theirs.is_some_and(|twin| theirs.binary_search(&twin).is_ok())
            };
            let our_count = ours.iter().take_while(|&&at| !is_shared(at)).count();
            let twin = ours.get(our_count).map(|&at| self.places.ours[at]);
            let their_count =
                theirs.iter().take_while(|&&at| twin.is_none_or(|twin| twin.theirs != Some(at))).count();
            let is_single = |&at: &usize| !is_twin(&self.places.theirs[at]);
            let singles = theirs.drain(..their_count).filter(is_single).collect();
            self.interleave(ours.drain(..our_count).collect(), singles);
            self.steps.extend(twin.map(Step::Merge));
            ours.pop_front();
            theirs.pop_front();
        }
    }

    fn conflicts(&self, region: &Region) -> bool {
        let loses_an_edit = Side::BRANCHES.into_iter().any(|side| {
            region[side].iter().any(|&at| self.is_edited(side, at) && !self.can_return(side, at))
        });
        let [ours, theirs] = Side::BRANCHES.map(|side| self.changes(side, region));
        let both_add = !ours.added.is_empty() && !theirs.added.is_empty();
        let both_replace = both_add
            && region.base.iter().any(|&at| self.places.base[at].iter().flatten().count() == 1)
            && !region.ours.iter().any(|&at| is_twin(&self.places.ours[at]));
        let meets = |one: &Changes, other: &Changes| !one.added.is_empty() && !other.removed.is_empty();
        let interact = both_add || meets(&ours, &theirs) || meets(&theirs, &ours);
        loses_an_edit || both_replace || (interact && !self.policy.commute(self.siblings, &ours, &theirs))
    }

    /// Whether a block that the other side removed is a group that returns for its new children.
    fn can_return(&self, side: Side, at: usize) -> bool {
        let (old, new) =
            (self.places[side][at].base.map(|at| self.block(Side::Base, at)), self.block(side, at));
        new.is_group && old.is_some_and(|old| old.head == new.head)
    }

    /// Keeps each side's order, and stays with a side for as long as the policy allows.
    fn interleave(&mut self, ours: VecDeque<usize>, theirs: VecDeque<usize>) {
        let mut runs = Sides { base: VecDeque::new(), ours, theirs };
        let (mut last_side, mut is_after_comment) = (None, false);
        loop {
            let side = match (runs.ours.front(), runs.theirs.front()) {
                (None, None) => return,
                (Some(_), None) => Side::Ours,
                (None, Some(_)) => Side::Theirs,
                (Some(&ours), Some(&theirs)) => {
                    let (ours, theirs) = (self.block(Side::Ours, ours), self.block(Side::Theirs, theirs));
                    match (self.policy.compare(self.siblings, ours, theirs), last_side) {
                        (order, Some(side)) if order.is_eq() || is_after_comment => side,
                        (Ordering::Equal, _) if opens_group(ours) && !opens_group(theirs) => Side::Theirs,
                        (Ordering::Greater, _) => Side::Theirs,
                        _ => Side::Ours,
                    }
                }
            };
            let Some(at) = runs[side].pop_front() else { return };
            (last_side, is_after_comment) = (Some(side), self.block(side, at).kind == Kind::Comment);
            self.steps.push(Step::Merge(self.places[side][at]));
        }
    }
}

/// What merely goes on with the lines above comes before a block that is set apart from them.
fn opens_group(block: &Block) -> bool {
    !block.gap.is_empty() || block.kind == Kind::Comment
}
