//! How alike two nodes are: the share of their words that an edit from one to the other keeps.
//!
//! Words, not nodes, so that the answer does not depend on depth and punctuation counts for nothing.

use std::cell::RefCell;
use std::rc::Rc;

use foldhash::HashMap;
use xxhash_rust::xxh3::xxh3_64;

use super::Differ;
use super::methods::Method;
use crate::syntax::Node;
use crate::text::words::words;

/// In thousandths.
pub(crate) type Score = u32;
pub(crate) const SAME: Score = 1000;
/// Below this the order of the words is not worth a look.
const UNLIKE: Score = 300;
/// Above this many words, their order is not compared.
const LONGEST_ORDERED: usize = 1024;

struct Words {
    in_order: Vec<u64>,
    sorted: Vec<u64>,
}

#[derive(Default)]
pub(super) struct Similarities<'a> {
    words: RefCell<HashMap<Node<'a>, Rc<Words>>>,
    scores: RefCell<HashMap<(Node<'a>, Node<'a>), Score>>,
}

impl<'a> Differ<'a> {
    pub fn similarity(&self, old: Node<'a>, new: Node<'a>) -> Score {
        if old.hash() == new.hash() {
            return SAME;
        }
        if let Some(&known) = self.similarities.scores.borrow().get(&(old, new)) {
            return known;
        }
        if !self.budget.spend(64 + (old.weight() + new.weight()) / 2) {
            return 0;
        }
        let (one, other) = (self.words(old), self.words(new));
        let total = one.sorted.len() + other.sorted.len();
        // Only equal nodes score `SAME`.
        let share = |kept: usize| (2 * kept * SAME as usize / total.max(1)).min(SAME as usize - 1) as Score;
        let mut score = share(shared_count(&one.sorted, &other.sorted));
        if score >= UNLIKE && total <= 2 * LONGEST_ORDERED {
            score = share(common_subsequence(&one.in_order, &other.in_order));
        }
        if Method::Memo.is_on() {
            self.similarities.scores.borrow_mut().insert((old, new), score);
        }
        score
    }

    fn words(&self, node: Node<'a>) -> Rc<Words> {
        let mut known = self.similarities.words.borrow_mut();
        if !Method::Memo.is_on() {
            known.clear();
        }
        Rc::clone(known.entry(node).or_insert_with(|| {
            self.budget.spend(node.weight() * 4);
            let in_order: Vec<u64> = words(node.text()).map(xxh3_64).collect();
            let mut sorted = in_order.clone();
            sorted.sort_unstable();
            Rc::new(Words { in_order, sorted })
        }))
    }
}

/// Whether one node could be the other after an edit, by their sizes alone.
pub(crate) fn are_of_like_weight(one: Node, other: Node) -> bool {
    one.weight().max(other.weight()) <= one.weight().min(other.weight()) * 4 + 32
}

/// The size of the intersection of two sorted bags.
pub(super) fn shared_count(one: &[u64], other: &[u64]) -> usize {
    let (mut left, mut right, mut shared) = (0, 0, 0);
    while let (Some(own), Some(theirs)) = (one.get(left), other.get(right)) {
        shared += usize::from(own == theirs);
        left += usize::from(own <= theirs);
        right += usize::from(own >= theirs);
    }
    shared
}

/// The length of the longest common subsequence, 64 cells of the table at a time (Allison and Dix).
fn common_subsequence(mut one: &[u64], mut other: &[u64]) -> usize {
    let mut length = 0;
    while let ([own, rest @ ..], [theirs, others @ ..]) = (one, other)
        && own == theirs
    {
        (one, other, length) = (rest, others, length + 1);
    }
    while let ([rest @ .., own], [others @ .., theirs]) = (one, other)
        && own == theirs
    {
        (one, other, length) = (rest, others, length + 1);
    }
    let mut carries = vec![false; other.len()];
    let mut positions = HashMap::<u64, u64>::default();
    for block in one.chunks(64) {
        positions.clear();
        block.iter().enumerate().for_each(|(bit, &word)| *positions.entry(word).or_default() |= 1 << bit);
        let mut row = u64::MAX;
        for (word, carry) in other.iter().zip(&mut carries) {
            let matches = positions.get(word).copied().unwrap_or(0);
            let sum = u128::from(row) + u128::from(row & matches) + u128::from(*carry);
            *carry = sum > u128::from(u64::MAX);
            row = sum as u64 | (row & !matches);
        }
        length += row.count_zeros() as usize;
    }
    length
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::diff::astar::tests::best_by_table;
    use crate::seeded;
    use crate::text::lines::myers;

    fn by_table(one: &[u64], other: &[u64]) -> usize {
        best_by_table(one.len(), other.len(), |row, column| (one[row] == other[column]).then_some(1), 0)
            as usize
    }

    proptest! {
        #![proptest_config(seeded(200))]
        #[test]
        fn the_bit_rows_agree_with_the_table(
            one in prop::collection::vec(0..6u64, 0..200),
            other in prop::collection::vec(0..6u64, 0..200),
        ) {
            prop_assert_eq!(common_subsequence(&one, &other), by_table(&one, &other));
        }

        #[test]
        fn myers_keeps_as_much_as_the_table(
            one in prop::collection::vec(0..5u64, 0..40),
            other in prop::collection::vec(0..5u64, 0..40),
        ) {
            let kept = myers(&one, &other);
            prop_assert!(kept.iter().all(|&(old, new)| one[old] == other[new]));
            prop_assert_eq!(kept.len(), by_table(&one, &other));
        }
    }
}
