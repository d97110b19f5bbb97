//! Cuts the diff of two long texts into short ones.
//!
//! The histogram method reads all that is left once for each change that it finds, so scattered
//! changes in a long text would take quadratic time.

use foldhash::HashMap;
use xxhash_rust::xxh3::xxh3_64;

use super::lines::{Hunk, Lines, hunks_between};

/// Shorter texts are compared whole, exactly as git does.
const FEWEST_LINES: usize = 8192;
/// A cut is tried after this many lines.
const SPACING: usize = 512;
const SAMPLED_ONE_IN: u64 = 16;

/// The parts of two texts that lie between lines which they surely share.
pub(super) fn stretches(old: &Lines, new: &Lines) -> Vec<Hunk> {
    let cuts =
        if old.len().min(new.len()) < FEWEST_LINES { Vec::new() } else { in_order(shared_lines(old, new)) };
    hunks_between(cuts, (old.len(), new.len()))
}

/// One line in every so many that each text has once, in the order of `old`.
fn shared_lines(old: &Lines, new: &Lines) -> Vec<(usize, usize)> {
    // For each text: how often it has the line, and where last. A sample keeps the table in the cache.
    let mut found = HashMap::<u64, [(usize, usize); 2]>::default();
    for (side, lines) in [old, new].into_iter().enumerate() {
        for (at, hash) in lines.iter().map(xxh3_64).enumerate().filter(|(_, hash)| hash % SAMPLED_ONE_IN == 0)
        {
            let (count, place) = &mut found.entry(hash).or_default()[side];
            (*count, *place) = (*count + 1, at);
        }
    }
    let unique = found.into_values().filter_map(|places| match places {
        [(1, before), (1, after)] if old.line(before) == new.line(after) => Some((before, after)),
        _ => None,
    });
    // The line with the median shift is one that stayed with its neighbours.
    let typical = |pairs: &mut [(usize, usize)]| {
        *pairs.select_nth_unstable_by_key(pairs.len() / 2, |&(old, new)| (new as i64 - old as i64, old)).1
    };
    let mut unique: Vec<_> = unique.collect();
    unique.sort_unstable();
    unique.chunk_by_mut(|one, next| one.0 / SPACING == next.0 / SPACING).map(typical).collect()
}

/// The pairs that cross no other. Code that moved is thus compared whole, with all that it passed.
fn in_order(pairs: Vec<(usize, usize)>) -> Vec<(usize, usize)> {
    let mut lowest_after = vec![usize::MAX; pairs.len() + 1];
    for (at, &(_, new)) in pairs.iter().enumerate().rev() {
        lowest_after[at] = lowest_after[at + 1].min(new);
    }
    let mut highest_before = 0;
    let uncrossed = pairs.into_iter().zip(&lowest_after[1..]).filter(|&((_, new), &after)| {
        let is_above = new > highest_before;
        highest_before = highest_before.max(new);
        is_above && new < after
    });
    uncrossed.map(|(pair, _)| pair).collect()
}

#[cfg(test)]
mod tests {
    use super::super::lines::diff_lines;
    use super::*;

    fn numbered(numbers: impl Iterator<Item = usize>) -> String {
        numbers.map(|number| format!("{number}\n")).collect()
    }

    #[test]
    fn a_long_text_is_cut_and_gives_the_same_hunks() {
        let (old, new) = (numbered(0..20_000), numbered((0..20_000).filter(|line| line % 1000 != 7)));
        let (old, new) = (Lines::new(old.as_bytes()), Lines::new(new.as_bytes()));
        assert!(stretches(&old, &new).iter().all(|stretch| stretch.old.len() < 2 * SPACING));
        let removal =
            |nth: usize| Hunk { old: nth * 1000 + 7..nth * 1000 + 8, new: nth * 999 + 7..nth * 999 + 7 };
        assert_eq!(diff_lines(&old, &new), (0..20).map(removal).collect::<Vec<_>>());
    }

    #[test]
    fn no_cut_goes_through_a_move() {
        assert_eq!(in_order(vec![(1, 1), (2, 5), (3, 3), (4, 4), (6, 6)]), [(1, 1), (6, 6)]);
    }
}
