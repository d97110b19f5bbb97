//! Heckel's idea: what occurs once in each version is the same thing, wherever it went.

use std::hash::Hash;

use foldhash::HashMap;

/// The positions, old and new, of each value that occurs exactly once in both. In the old order.
pub(crate) fn unique_pairs<K: Hash + Eq>(
    old: impl Iterator<Item = (usize, K)>,
    new: impl Iterator<Item = (usize, K)>,
) -> Vec<(usize, usize)> {
    #[derive(Clone, Copy, Default)]
    struct Seen {
        count: usize,
        at: usize,
    }
    let mut table = HashMap::<K, [Seen; 2]>::default();
    for (at, value) in old {
        let [seen, _] = table.entry(value).or_default();
        *seen = Seen { count: seen.count + 1, at };
    }
    for (at, value) in new {
        if let Some([_, seen]) = table.get_mut(&value) {
            *seen = Seen { count: seen.count + 1, at };
        }
    }
    let unique = table.into_values().filter(|[old, new]| old.count == 1 && new.count == 1);
    let mut pairs: Vec<_> = unique.map(|[old, new]| (old.at, new.at)).collect();
    pairs.sort_unstable();
    pairs
}

/// Which pairs stayed in order: the heaviest run that rises on both sides. The others moved.
/// `pairs` is in the old order.
pub(super) fn heaviest_chain(pairs: &[(usize, usize)], weight: impl Fn(usize) -> usize) -> Vec<bool> {
    if pairs.is_sorted_by_key(|pair| pair.1) {
        return vec![true; pairs.len()];
    }
    // A Fenwick tree over new positions, of the heaviest chain that ends at or before each.
    let size = pairs.iter().map(|pair| pair.1 + 2).max().unwrap_or(0);
    let mut best: Vec<(usize, Option<usize>)> = vec![(0, None); size];
    let before = |best: &[(usize, Option<usize>)], position: usize| {
        let steps = std::iter::successors(Some(position), |&at| (at > 0).then(|| at & (at - 1)));
        steps.map(|at| best[at]).max().unwrap_or_default()
    };
    let mut previous = Vec::with_capacity(pairs.len());
    for (index, &(old, new)) in pairs.iter().enumerate() {
        let (total, last) = before(&best, new);
        previous.push(last);
        let mut at = new + 1;
        while at < size {
            best[at] = best[at].max((total + weight(old), Some(index)));
            at += at & at.wrapping_neg();
        }
    }
    let mut in_order = vec![false; pairs.len()];
    std::iter::successors(before(&best, size - 1).1, |&index| previous[index])
        .for_each(|index| in_order[index] = true);
    in_order
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::diff::astar::tests::best_by_table;
    use crate::seeded;

    #[test]
    fn only_what_is_unique_in_both_is_an_anchor() {
        assert_eq!(unique_pairs("abcc".chars().enumerate(), "cbba".chars().enumerate()), [(0, 3)]);
    }

    proptest! {
        #![proptest_config(seeded(300))]
        #[test]
        fn the_chain_is_as_heavy_as_the_table_says(order in Just((0..12).collect::<Vec<usize>>()).prop_shuffle()) {
            let weight = |old: usize| old % 5 + 1;
            let pairs: Vec<_> = order.iter().copied().enumerate().collect();
            let chain: Vec<_> = pairs.iter().zip(heaviest_chain(&pairs, weight)).filter(|pair| pair.1).collect();
            prop_assert!(chain.is_sorted_by_key(|(pair, _)| pair.1));
            let by_table = best_by_table(12, 12, |old, new| (order[old] == new).then(|| weight(old) as u32), 0);
            prop_assert_eq!(chain.iter().map(|(pair, _)| weight(pair.0) as i64).sum::<i64>(), by_table);
        }
    }
}
