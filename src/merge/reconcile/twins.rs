//! Finds the children that both sides added.

use foldhash::HashMap;

use super::children::Siblings;
use crate::diff::{Edit, unique_pairs};
use crate::syntax::Node;
use crate::syntax::keys::Key;
use crate::text::line_merge::Region;
use crate::text::lines::myers;
use crate::text::{Side, Sides};

/// Lighter elements are added at different places for different reasons.
const LIGHTEST_FAR_TWIN: usize = 16;

#[derive(Default)]
struct Twins(Sides<HashMap<usize, usize>>);

impl Twins {
    fn link(&mut self, (ours, theirs): (usize, usize)) {
        if !self.0.ours.contains_key(&ours) && !self.0.theirs.contains_key(&theirs) {
            self.0.ours.insert(ours, theirs);
            self.0.theirs.insert(theirs, ours);
        }
    }
}

impl<'a> Siblings<'_, 'a> {
    pub fn find_twins(&self, regions: &[Region]) -> Sides<HashMap<usize, usize>> {
        let mut twins = Twins::default();
        let added = |side: Side, within: std::ops::Range<usize>, twins: &Twins| -> Vec<usize> {
            let is_new = |at: &usize| {
                self.alignments[side].new[*at] == Edit::Delete && !twins.0[side].contains_key(at)
            };
            within.filter(is_new).filter(|&at| !self.imports.covers(self.nodes[side][at])).collect()
        };
        let all_added =
            |twins: &Twins| Side::BRANCHES.map(|side| added(side, 0..self.nodes[side].len(), twins));
        let [ours, theirs] = all_added(&twins);
        if ours.is_empty() || theirs.is_empty() {
            return twins.0;
        }
        self.twins_by_key(&ours, &theirs).into_iter().for_each(|pair| twins.link(pair));

        let essence =
            |side: Side, at: usize| self.nodes[side][at].core().unwrap_or(self.nodes[side][at]).hash();
        for region in regions.iter().filter(|region| !region.ours.is_empty() && !region.theirs.is_empty()) {
            let [ours, theirs] = Side::BRANCHES.map(|side| added(side, region[side].clone(), &twins));
            if self.parents.base.is_none() && self.parent.is_entry() {
                let core = |side: Side| {
                    self.nodes[side]
                        .iter()
                        .position(|node| Some(*node) == self.parents[side].and_then(Node::core))
                };
                core(Side::Ours).zip(core(Side::Theirs)).into_iter().for_each(|pair| twins.link(pair));
            }
            let hashes =
                |side: Side, added: &[usize]| added.iter().map(|&at| essence(side, at)).collect::<Vec<_>>();
            let equal = myers(&hashes(Side::Ours, &ours), &hashes(Side::Theirs, &theirs));
            equal.into_iter().for_each(|(one, other)| twins.link((ours[one], theirs[other])));
        }

        let [ours, theirs] = all_added(&twins);
        let telling = |side: Side, added: Vec<usize>| {
            let is_telling = move |node: Node| {
                node.is_entry() && (node.weight() >= LIGHTEST_FAR_TWIN || self.free_key(node).is_some())
            };
            added
                .into_iter()
                .filter(move |&at| is_telling(self.nodes[side][at]))
                .map(move |at| (at, self.nodes[side][at].hash()))
        };
        unique_pairs(telling(Side::Ours, ours), telling(Side::Theirs, theirs))
            .into_iter()
            .for_each(|pair| twins.link(pair));
        twins.0
    }

    fn twins_by_key(&self, ours: &[usize], theirs: &[usize]) -> Vec<(usize, usize)> {
        let keyed = |side: Side, added: &[usize]| -> Vec<(usize, Key)> {
            let keys = added.iter().filter_map(|&at| Some((at, self.key(self.nodes[side][at])?)));
            keys.filter(|(_, key)| !key.rule.repeats || key.rule.combines).collect()
        };
        let (ours, theirs) = (keyed(Side::Ours, ours), keyed(Side::Theirs, theirs));
        let mut pairs = Vec::new();
        for with_variant in [true, false] {
            let [left, right] = [&ours, &theirs].map(|keys| {
                keys.iter()
                    .map(move |(_, key)| (key.identity(), with_variant.then_some(&key.variant)))
                    .enumerate()
            });
            let clashing = unique_pairs(left, right).into_iter().filter(|&(one, other)| {
                ours[one].1.rule.repeats || ours[one].1.clashes_with(&theirs[other].1)
            });
            pairs.extend(clashing.map(|(one, other)| (ours[one].0, theirs[other].0)));
        }
        pairs
    }
}
