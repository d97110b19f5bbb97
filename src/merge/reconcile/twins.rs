//! Rule: **what both sides added is there once.** This file finds such children, the *twins*.
//!
//! ```text
//! base    fn dig() {}
//! ours    fn dig() {} fn sow() {}      result: one `fn sow`
//! theirs  fn sow() {} fn dig() {}
//! ```

use foldhash::HashMap;

use super::siblings::Siblings;
use crate::diff::{Score, unique_pairs};
use crate::syntax::keys::Key;
use crate::syntax::{Kind, Node, Role};
use crate::text::line_merge::Region;
use crate::text::lines::myers;
use crate::text::{Side, Sides};

/// Equal additions at different places count as one from this size. Shorter ones, like `i += 1;`, match by chance.
const MIN_SHARED_ADDITION_BYTES: usize = 16;
/// Two items with different keys are compared from this size. Short ones are all alike.
const MIN_NEAR_COPY_BYTES: usize = 120;
/// Two added items are one item under two names if they are this alike.
const MIN_SCORE_UNDER_TWO_NAMES: Score = 930;
/// Two added calls of one macro are one call in two wordings if they are this alike.
const MIN_SCORE_IN_TWO_WORDINGS: Score = 850;
/// Bounds the quadratic search for such items.
const MAX_PAIRS_COMPARED: usize = 400;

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
            let is_new =
                |at: &usize| self.alignments[side].is_inserted(*at) && !twins.0[side].contains_key(at);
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
            if let ([one], [other]) = (&ours[..], &theirs[..])
                && self.fill_one_empty_slot([self.nodes.ours[*one], self.nodes.theirs[*other]])
            {
                twins.link((*one, *other));
            }
            let hashes =
                |side: Side, added: &[usize]| added.iter().map(|&at| essence(side, at)).collect::<Vec<_>>();
            let equal = myers(&hashes(Side::Ours, &ours), &hashes(Side::Theirs, &theirs));
            equal.into_iter().for_each(|(one, other)| twins.link((ours[one], theirs[other])));
        }

        let [ours, theirs] = all_added(&twins);
        let telling = |side: Side, added: Vec<usize>| {
            let is_telling = move |node: Node| {
                node.kind() == Kind::LINK
                    || (node.is_entry()
                        && (node.weight() >= MIN_SHARED_ADDITION_BYTES || self.free_key(node).is_some()))
            };
            added
                .into_iter()
                .filter(move |&at| is_telling(self.nodes[side][at]))
                .map(move |at| (at, self.nodes[side][at].hash()))
        };
        unique_pairs(telling(Side::Ours, ours), telling(Side::Theirs, theirs))
            .into_iter()
            .for_each(|pair| twins.link(pair));
        let [ours, theirs] = all_added(&twins);
        let alike = [self.near_copies(&ours, &theirs), self.same_attributes(&ours, &theirs)];
        alike.concat().into_iter().for_each(|pair| twins.link(pair));
        twins.0
    }

    /// Whether each side gave a set to a key of data that had no value.
    fn fill_one_empty_slot(&self, added: [Node; 2]) -> bool {
        let is_data = !self.parent.grammar().profile.has_names();
        is_data
            && !self.parent.is_entry()
            && added.iter().all(|node| node.list_rule().is_some())
            && added[0].kind() == added[1].kind()
    }

    /// Attributes that the profile does not know, and that have one name.
    fn same_attributes(&self, ours: &[usize], theirs: &[usize]) -> Vec<(usize, usize)> {
        let named = |side: Side, added: &[usize]| -> Vec<(usize, &[u8])> {
            let name = |node: Node<'a>| {
                let is_unknown = node.role() == Role::Attached && self.key(node).is_none();
                node.text().split(|&byte| byte == b'(').next().filter(|_| is_unknown)
            };
            added.iter().filter_map(|&at| Some((at, name(self.nodes[side][at])?))).collect()
        };
        unique_pairs(named(Side::Ours, ours).into_iter(), named(Side::Theirs, theirs).into_iter())
    }

    /// Items that no key shows to be one, but that are too alike to be two: a function under two
    /// names, or one call of a macro in two wordings.
    fn near_copies(&self, ours: &[usize], theirs: &[usize]) -> Vec<(usize, usize)> {
        let items = |side: Side, added: &[usize]| -> Vec<(usize, Node<'a>, Key)> {
            let heavy = added
                .iter()
                .map(|&at| (at, self.nodes[side][at]))
                .filter(|(_, node)| node.weight() >= MIN_NEAR_COPY_BYTES);
            heavy
                .filter_map(|(at, node)| {
                    Some((at, node, self.key(node).filter(|key| key.rule.renames || key.rule.repeats)?))
                })
                .collect()
        };
        let (ours, theirs) = (items(Side::Ours, ours), items(Side::Theirs, theirs));
        if ours.len() * theirs.len() > MAX_PAIRS_COMPARED {
            return Vec::new();
        }
        let pairs = ours.iter().flat_map(|one| theirs.iter().map(move |other| (one, other)));
        let alike = pairs.filter(|((_, one, key), (_, other, other_key))| {
            let least = if key.rule.repeats && key.identity() == other_key.identity() {
                MIN_SCORE_IN_TWO_WORDINGS
            } else {
                MIN_SCORE_UNDER_TWO_NAMES
            };
            let cores = one
                .core()
                .zip(other.core())
                .filter(|_| std::ptr::eq(key.rule, other_key.rule) && key.variant == other_key.variant);
            cores.is_some_and(|(one, other)| self.reconciler.differ.similarity(one, other) >= least)
        });
        alike.map(|(one, other)| (one.0, other.0)).collect()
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
