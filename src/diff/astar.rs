//! The best pairing of two sequences in order, found as a shortest path.
//!
//! The search visits only the part of the table that could hold a better path, so scores are asked
//! for near the diagonal alone. Leaving the diagonal has a cost of its own: edits that sit together
//! are preferred to scattered ones.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use foldhash::HashMap;

use super::methods::Method;
use super::similarity::{SAME, Score};

/// Leaving out two nodes costs as much as pairing two that have nothing in common.
const SKIP: u64 = SAME as u64 / 2;
/// Among equally good pairings, this picks the one with the fewest gaps.
const OPEN_GAP: u32 = SAME / 50;

/// How much of each sequence is done, and whether the last step skipped an item.
type State = (usize, usize, bool);

/// The pairs with the highest sum of scores. `score` gives `None` for items that may not pair.
/// The search visits a number of states that is linear in the lengths, and gives `None` if that
/// is not enough.
pub(super) fn best_pairs(
    old_len: usize,
    new_len: usize,
    mut score: impl FnMut(usize, usize) -> Option<Score>,
) -> Option<Vec<(usize, usize)>> {
    let at_least = |(old, new, _): State| match Method::AStar.is_on() {
        true => SKIP * (old_len - old).abs_diff(new_len - new) as u64,
        false => 0,
    };
    let start = (0, 0, false);
    let mut reached = HashMap::<State, (u64, State)>::default();
    // Among equal estimates the state that got furthest goes first.
    let mut frontier = BinaryHeap::from([(Reverse(at_least(start)), 0, start)]);
    for _ in 0..20_000 + 8 * (old_len + new_len) {
        let (_, cost, state) = frontier.pop()?;
        let (old, new, in_gap) = state;
        if reached.get(&state).is_some_and(|&(best, _)| best < cost) {
            continue;
        }
        if (old, new) == (old_len, new_len) {
            let path = std::iter::successors(Some(state), |state| Some(reached.get(state)?.1));
            let paired = path.filter(|&(old, _, in_gap)| old > 0 && !in_gap);
            let mut pairs: Vec<_> = paired.map(|(old, new, _)| (old - 1, new - 1)).collect();
            pairs.reverse();
            return Some(pairs);
        }
        let skip = SKIP + if in_gap { 0 } else { u64::from(OPEN_GAP) };
        let pair = (old < old_len && new < new_len).then(|| score(old, new)).flatten();
        let steps = [
            pair.map(|score| ((old + 1, new + 1, false), u64::from(SAME - score))),
            (old < old_len).then_some(((old + 1, new, true), skip)),
            (new < new_len).then_some(((old, new + 1, true), skip)),
        ];
        for (next, step) in steps.into_iter().flatten() {
            if reached.get(&next).is_none_or(|&(best, _)| cost + step < best) {
                reached.insert(next, (cost + step, state));
                frontier.push((Reverse(cost + step + at_least(next)), cost + step, next));
            }
        }
    }
    None
}

#[cfg(test)]
pub(super) mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::seeded;

    /// The best sum of scores, less `open` for each gap, by the plain full table.
    pub fn best_by_table(
        rows: usize,
        columns: usize,
        score: impl Fn(usize, usize) -> Option<u32>,
        open: u32,
    ) -> i64 {
        const NEVER: i64 = i64::MIN / 2;
        // For each cell, the best that ends in a pair and the best that ends in a gap.
        let mut table = vec![vec![(NEVER, NEVER); columns + 1]; rows + 1];
        table[0][0].0 = 0;
        for (row, column) in (0..=rows).flat_map(|row| (0..=columns).map(move |column| (row, column))) {
            let (paired, gap) = table[row][column];
            let skipped = gap.max(paired - i64::from(open));
            for (next_row, next_column) in [(row + 1, column), (row, column + 1)] {
                if let Some(cell) = table.get_mut(next_row).and_then(|cells| cells.get_mut(next_column)) {
                    cell.1 = cell.1.max(skipped);
                }
            }
            if let Some(score) = (row < rows && column < columns).then(|| score(row, column)).flatten() {
                table[row + 1][column + 1].0 = paired.max(gap) + i64::from(score);
            }
        }
        table[rows][columns].0.max(table[rows][columns].1)
    }

    proptest! {
        #![proptest_config(seeded(500))]
        #[test]
        fn it_finds_what_the_full_table_finds(
            rows in 0..9usize,
            columns in 0..9usize,
            scores in prop::collection::vec(prop::option::of(0..=SAME), 81),
        ) {
            let score = |row: usize, column: usize| scores[row * 9 + column];
            let pairs = best_pairs(rows, columns, score).unwrap();
            let starts = [(0, 0)].into_iter().chain(pairs.iter().map(|&(row, column)| (row + 1, column + 1)));
            let gaps = starts.zip(pairs.iter().copied().chain([(rows, columns)])).filter(|(from, to)| from != to).count();
            let sum: u32 = pairs.iter().map(|&(row, column)| score(row, column).unwrap()).sum();
            prop_assert_eq!(i64::from(sum) - gaps as i64 * i64::from(OPEN_GAP), best_by_table(rows, columns, score, OPEN_GAP));
        }
    }

    #[test]
    fn a_long_list_is_scored_near_its_diagonal_only() {
        let mut asked = 0;
        let pairs = best_pairs(5000, 5001, |old, new| {
            asked += 1;
            (new == old + usize::from(old >= 2500)).then_some(SAME)
        });
        assert_eq!(pairs.map(|pairs| pairs.len()), Some(5000));
        assert!(asked < 20_000, "{asked}");
    }
}
