//! Finds the blocks of the base in a side.

use foldhash::HashMap;
use xxhash_rust::xxh3::xxh3_64;

use super::block::{Block, Identity, Kind};
use super::policy::Policy;
use crate::text::sequences::{Hunk, hunks_between, myers};

/// A block is an edit of the one whose place it took if they share this much of their words.
const MIN_EDIT_SIMILARITY: f32 = 0.5;
/// Bounds the words that are compared for one list. Past it, an edit counts as a removal and an addition,
/// which can only cause a conflict.
const MAX_COMPARED_WORDS: usize = 5_000_000;

struct Matching<'b, 't> {
    old: &'b [Block<'t>],
    new: &'b [Block<'t>],
    partners: Vec<Option<usize>>,
    is_taken: Vec<bool>,
    compared_words: usize,
}

/// For each new block, the position of the old one that it is a version of.
pub(crate) fn partners(old: &[Block], new: &[Block], policy: &dyn Policy) -> Vec<Option<usize>> {
    let mut matching = Matching {
        old,
        new,
        partners: vec![None; new.len()],
        is_taken: vec![false; old.len()],
        compared_words: 0,
    };
    let [old_texts, new_texts] =
        [old, new].map(|list| list.iter().map(|block| block.text).collect::<Vec<_>>());
    let equal = myers(&old_texts, &new_texts);
    equal.iter().for_each(|&(old, new)| matching.link(old, new));
    matching.link_by_key();
    for hunk in hunks_between(equal, (old.len(), new.len())) {
        matching.link_edited(&hunk, policy);
    }
    matching.link_renamed(policy);
    matching.partners
}

/// The position of each key that only one block has.
pub(super) fn unique_keys<'b>(
    blocks: impl Iterator<Item = (usize, &'b Block<'b>)>,
) -> HashMap<(Kind, &'b str), Option<usize>> {
    let mut positions = HashMap::default();
    for (at, block) in blocks {
        positions.entry((block.kind, &*block.key)).and_modify(|only| *only = None).or_insert(Some(at));
    }
    positions
}

impl Matching<'_, '_> {
    fn link(&mut self, old: usize, new: usize) {
        if !self.is_taken[old] && self.partners[new].is_none() {
            (self.is_taken[old], self.partners[new]) = (true, Some(old));
        }
    }

    fn link_by_key(&mut self) {
        let [old, new] = [self.old, self.new].map(|list| unique_keys(list.iter().enumerate()));
        for (key, new) in new {
            if let (Some(&Some(old)), Some(new)) = (old.get(&key), new) {
                self.link(old, new);
            }
        }
    }

    /// Links the most similar pairs first, but none that would cross another.
    fn link_edited(&mut self, hunk: &Hunk, policy: &dyn Policy) {
        let old: Vec<usize> = hunk.old.clone().filter(|&at| !self.is_taken[at]).collect();
        let new: Vec<usize> = hunk.new.clone().filter(|&at| self.partners[at].is_none()).collect();
        let can_be_edit = |one: &Block, other: &Block| {
            let is_named = one.identity == Identity::Name && other.identity == Identity::Name;
            same_sort(one.kind, other.kind)
                && (one.key == other.key || !is_named || policy.is_renamed(one, other))
        };
        let bags = |list: &[Block], places: &[usize]| places.iter().map(|&at| bag(list[at].text)).collect();
        let (old_bags, new_bags): (Vec<_>, Vec<_>) = (bags(self.old, &old), bags(self.new, &new));
        let size = |bags: &[Vec<u64>]| bags.iter().map(|bag| bag.len() + 1).sum::<usize>();
        self.compared_words += size(&old_bags) * new.len() + size(&new_bags) * old.len();
        if self.compared_words > MAX_COMPARED_WORDS {
            return;
        }
        let is_only_pair = old.len() == 1 && new.len() == 1;
        let mut candidates = Vec::new();
        for (&one, old_bag) in old.iter().zip(&old_bags) {
            for (&other, new_bag) in new.iter().zip(&new_bags) {
                let score = shared_part(old_bag, new_bag);
                if (score >= MIN_EDIT_SIMILARITY || is_only_pair)
                    && can_be_edit(&self.old[one], &self.new[other])
                {
                    candidates.push((score, one, other));
                }
            }
        }
        candidates.sort_by(|one, other| other.0.total_cmp(&one.0));
        let mut linked = std::collections::BTreeMap::new();
        for (_, old, new) in candidates {
            let is_after_earlier =
                linked.range(..=old).next_back().is_none_or(|(&at, &to)| at < old && to < new);
            if is_after_earlier && linked.range(old..).next().is_none_or(|(_, &to)| new < to) {
                linked.insert(old, new);
                self.link(old, new);
            }
        }
    }

    /// A group may lose its name and all its children at once, as when a release is cut.
    fn link_renamed(&mut self, policy: &dyn Policy) {
        /// More groups than this are not renamed at once, and comparing them all would be slow.
        const MAX_RENAMED_GROUPS: usize = 16;
        let old = (0..self.old.len()).filter(|&at| !self.is_taken[at] && self.old[at].is_group);
        for old in old.take(MAX_RENAMED_GROUPS).collect::<Vec<_>>() {
            let mut new = (0..self.new.len()).filter(|&at| self.partners[at].is_none());
            if let Some(new) = new.find(|&at| policy.is_renamed(&self.old[old], &self.new[at])) {
                self.link(old, new);
            }
        }
    }
}

fn same_sort(one: Kind, other: Kind) -> bool {
    std::mem::discriminant(&one) == std::mem::discriminant(&other)
}

/// The share of their words that two texts have in common, from 0 to 1.
pub(crate) fn similarity(one: &str, other: &str) -> f32 {
    shared_part(&bag(one), &bag(other))
}

/// The sorted hashes of a text's words. A URL is one word, or it would outweigh the prose around it.
fn bag(text: &str) -> Vec<u64> {
    let words =
        text.split_ascii_whitespace().map(|word| word.trim_matches(|char: char| !char.is_alphanumeric()));
    let mut hashes: Vec<u64> =
        words.filter(|word| !word.is_empty()).map(|word| xxh3_64(word.as_bytes())).collect();
    hashes.sort_unstable();
    hashes
}

fn shared_part(one: &[u64], other: &[u64]) -> f32 {
    let (mut rest, mut shared) = (other.iter().peekable(), 0);
    for word in one {
        while rest.next_if(|&next| next < word).is_some() {}
        shared += usize::from(rest.next_if_eq(&word).is_some());
    }
    (2 * shared) as f32 / (one.len() + other.len()).max(1) as f32
}
