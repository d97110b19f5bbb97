//! Lines of a text, and the differences between flat sequences.

use std::hash::Hash;
use std::ops::Range;

use bstr::ByteSlice;
use imara_diff::{Algorithm, Diff, InternedInput, Token};

use super::stretches::stretches;

/// In bytes.
const USUAL_LINE: usize = 32;

/// A text with an index of its lines. Each line includes its line end.
pub(crate) struct Lines<'t> {
    text: &'t [u8],
    /// Where each line starts, then the length of the text.
    starts: Vec<u32>,
}

impl<'t> Lines<'t> {
    pub fn new(text: &'t [u8]) -> Self {
        let mut starts = Vec::with_capacity(text.len() / USUAL_LINE + 2);
        starts.push(0);
        let (blocks, rest) = text.as_chunks::<64>();
        let mut last = [0; 64];
        last[..rest.len()].copy_from_slice(rest);
        for (block, start) in blocks.iter().chain([&last]).zip((0_u32..).step_by(64)) {
            let mut newlines = newlines_in(block);
            while newlines != 0 {
                starts.push(start + newlines.trailing_zeros() + 1);
                newlines &= newlines - 1;
            }
        }
        if !text.is_empty() && !text.ends_with(b"\n") {
            starts.push(text.len() as u32);
        }
        Lines { text, starts }
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn text(&self) -> &'t [u8] {
        self.text
    }

    /// The byte at which a line starts; for the line after the last, the end of the text.
    pub fn start(&self, line: usize) -> usize {
        self.starts[line] as usize
    }

    pub fn bytes(&self, lines: Range<usize>) -> Range<usize> {
        self.start(lines.start)..self.start(lines.end)
    }

    pub fn slice(&self, lines: Range<usize>) -> &'t [u8] {
        &self.text[self.bytes(lines)]
    }

    pub fn line(&self, line: usize) -> &'t [u8] {
        self.slice(line..line + 1)
    }

    /// The line, counted from 0, that holds a byte.
    pub fn line_at(&self, byte: usize) -> usize {
        self.starts.partition_point(|&start| start as usize <= byte) - 1
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &'t [u8]> + ExactSizeIterator + '_ {
        (0..self.len()).map(|line| self.line(line))
    }
}

/// One bit for each byte. Lines are too short for a call of `memchr` to pay.
fn newlines_in(block: &[u8; 64]) -> u64 {
    /// A product with it has the lowest bits of all eight bytes in its highest byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    let flags = block.map(|byte| u8::from(byte == b'\n'));
    let bits = flags.as_chunks().0.iter().map(|&eight| u64::from_le_bytes(eight).wrapping_mul(GATHER) >> 56);
    bits.rfold(0, |all, eight| all << 8 | eight)
}

/// A run of the old sequence that a run of the new one replaces. One of them may be empty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Hunk {
    pub old: Range<usize>,
    pub new: Range<usize>,
}

/// The changed lines, found by the histogram method and slid down, as in git's own merge.
pub(crate) fn diff_lines(old: &Lines, new: &Lines) -> Vec<Hunk> {
    stretches(old, new).into_iter().flat_map(|stretch| diff_stretch(old, new, stretch)).collect()
}

/// Lines that are equal at the two ends are not hashed, but for a few that a hunk may slide into.
fn diff_stretch(old: &Lines, new: &Lines, whole: Hunk) -> Vec<Hunk> {
    const ROOM_TO_SLIDE: usize = 8;
    let head = equal_runs(whole.old.len().min(whole.new.len()), |run| {
        let after = |start: usize| start + run.start..start + run.end;
        old.slice(after(whole.old.start)) == new.slice(after(whole.new.start))
    });
    let rest =
        Hunk { old: whole.old.start + head..whole.old.end, new: whole.new.start + head..whole.new.end };
    let tail = equal_runs(rest.old.len().min(rest.new.len()), |run| {
        let before = |end: usize| end - run.end..end - run.start;
        old.slice(before(rest.old.end)) == new.slice(before(rest.new.end))
    });
    let without = |tail: usize| {
        let (before, after) = (rest.old.start..rest.old.end - tail, rest.new.start..rest.new.end - tail);
        let found = diff_with(
            Algorithm::Histogram,
            &interned(before.map(|at| old.line(at)), after.map(|at| new.line(at))),
        );
        let within = |outer: &Range<usize>, own: Range<usize>| outer.start + own.start..outer.start + own.end;
        let placed = |hunk: Hunk| Hunk { old: within(&rest.old, hunk.old), new: within(&rest.new, hunk.new) };
        found.into_iter().map(placed).collect::<Vec<_>>()
    };
    let left_out = tail.saturating_sub(ROOM_TO_SLIDE);
    let hunks = without(left_out);
    let slid_to_the_end =
        left_out > 0 && hunks.last().is_some_and(|last| last.old.end + left_out == rest.old.end);
    if slid_to_the_end { without(0) } else { hunks }
}

/// How many of the `most` items from the first are equal in two sequences. Asks about many at once.
fn equal_runs(most: usize, are_equal: impl Fn(Range<usize>) -> bool) -> usize {
    [64, 8, 1].into_iter().fold(0, |mut count, step| {
        while count + step <= most && are_equal(count..count + step) {
            count += step;
        }
        count
    })
}

/// Myers' diff of two flat sequences, as the pairs of positions that it keeps. On long sequences
/// it gives up on the shortest answer where that would take quadratic time, as git does.
pub(crate) fn myers<T: Eq + Hash>(old: &[T], new: &[T]) -> Vec<(usize, usize)> {
    const ALWAYS_MINIMAL: usize = 1000;
    let mut input = interned(old.iter(), new.iter());
    // imara-diff would drop frequent items that stand among unshared ones, so it sees none of those.
    let shared = |own: &[Token], other: &[Token]| -> (Vec<usize>, Vec<Token>) {
        let mut is_in_other = vec![false; input.interner.num_tokens() as usize];
        other.iter().for_each(|token| is_in_other[token.0 as usize] = true);
        own.iter().copied().enumerate().filter(|(_, token)| is_in_other[token.0 as usize]).unzip()
    };
    let (left, right);
    ((left, input.before), (right, input.after)) =
        (shared(&input.before, &input.after), shared(&input.after, &input.before));
    let algorithm =
        if left.len() + right.len() <= ALWAYS_MINIMAL { Algorithm::MyersMinimal } else { Algorithm::Myers };
    let hunks = diff_with(algorithm, &input);
    kept_pairs(&hunks, left.len()).map(|(old, new)| (left[old], right[new])).collect()
}

/// What lies between rising pairs of positions in two sequences of the given lengths.
pub(crate) fn hunks_between(
    kept: impl IntoIterator<Item = (usize, usize)>,
    lengths: (usize, usize),
) -> Vec<Hunk> {
    let mut hunks = Vec::new();
    let mut from = (0, 0);
    for to in kept.into_iter().chain([lengths]) {
        if from != to {
            hunks.push(Hunk { old: from.0..to.0, new: from.1..to.1 });
        }
        from = (to.0 + 1, to.1 + 1);
    }
    hunks
}

fn interned<T: Eq + Hash>(old: impl Iterator<Item = T>, new: impl Iterator<Item = T>) -> InternedInput<T> {
    let interner = imara_diff::Interner::new(old.size_hint().0.max(new.size_hint().0));
    let mut input = InternedInput { before: Vec::new(), after: Vec::new(), interner };
    input.update_before(old);
    let mut places = vec![0; input.interner.num_tokens() as usize];
    input.before.iter().zip(1..).for_each(|(token, next)| places[token.0 as usize] = next);
    // Most items follow the same one as in the old sequence, and need no hashing.
    let mut next = 0;
    input.after.extend(new.map(|item| match input.before.get(next) {
        Some(&token) if input.interner[token] == item => {
            next += 1;
            token
        }
        _ => {
            let token = input.interner.intern(item);
            next = places.get(token.0 as usize).copied().unwrap_or(next);
            token
        }
    }));
    input
}

fn diff_with<T>(algorithm: Algorithm, input: &InternedInput<T>) -> Vec<Hunk> {
    let mut diff = Diff::compute(algorithm, input);
    diff.postprocess_no_heuristic(input);
    let widen = |range: Range<u32>| range.start as usize..range.end as usize;
    diff.hunks().map(|hunk| Hunk { old: widen(hunk.before), new: widen(hunk.after) }).collect()
}

/// The pairs of positions that `hunks` leave unchanged in an old sequence of `old_len` items.
pub(crate) fn kept_pairs(hunks: &[Hunk], old_len: usize) -> impl Iterator<Item = (usize, usize)> + '_ {
    let starts = [(0, 0)].into_iter().chain(hunks.iter().map(|hunk| (hunk.old.end, hunk.new.end)));
    let ends = hunks.iter().map(|hunk| hunk.old.start).chain([old_len]);
    starts.zip(ends).flat_map(|((old, new), end)| (old..end).zip(new..))
}

/// Where the line that holds byte `at` starts.
pub(crate) fn line_start(text: &[u8], at: usize) -> usize {
    memchr::memrchr(b'\n', &text[..at]).map_or(0, |newline| newline + 1)
}

/// Where the line after the one that holds byte `at` starts.
pub(crate) fn line_end(text: &[u8], at: usize) -> usize {
    memchr::memchr(b'\n', &text[at..]).map_or(text.len(), |newline| at + newline + 1)
}

pub(crate) fn count_newlines(text: &[u8]) -> usize {
    memchr::memchr_iter(b'\n', text).count()
}

/// The spaces and tabs that a text starts with.
pub(crate) fn indentation(text: &[u8]) -> &[u8] {
    &text[..text.iter().take_while(|byte| matches!(byte, b' ' | b'\t')).count()]
}

/// The indentation that all lines after the first share, in bytes. Blank lines do not count.
pub(crate) fn later_margin(text: &[u8]) -> usize {
    let later = text.lines().skip(1).filter(|line| !line.trim_ascii().is_empty());
    later.map(|line| indentation(line).len()).min().unwrap_or(0)
}

/// What a range of the old sequence became in the new one, with every hunk that it reaches into.
pub(crate) fn map_range(hunks: &[Hunk], old: &Range<usize>) -> Range<usize> {
    let shifted = |at: usize, before: usize| match before.checked_sub(1).map(|last| &hunks[last]) {
        Some(hunk) => at - hunk.old.end + hunk.new.end,
        None => at,
    };
    let before = hunks.partition_point(|hunk| hunk.old.end <= old.start && hunk.old.start < old.start);
    let start = match hunks.get(before) {
        Some(hunk) if hunk.old.start <= old.start => hunk.new.start,
        _ => shifted(old.start, before),
    };
    let reached = hunks.partition_point(|hunk| hunk.old.start < old.end || hunk.old.end <= old.end);
    let end = match reached.checked_sub(1).map(|last| &hunks[last]) {
        Some(hunk) if hunk.old.end >= old.end => hunk.new.end,
        _ => shifted(old.end, reached),
    };
    start..end.max(start)
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded(5000))]
        #[test]
        fn the_index_has_each_line(text in vec(prop_oneof![Just(b'\n'), any::<u8>()], 0..200)) {
            prop_assert!(Lines::new(&text).iter().eq(text.lines_with_terminator()));
        }

        #[test]
        fn guessing_the_next_item_changes_no_token(old in vec(0..9_u8, 0..20), new in vec(0..12_u8, 0..20)) {
            let input = interned(old.iter(), new.iter());
            let mut plain = interned(old.iter(), [].iter());
            plain.update_after(new.iter());
            prop_assert_eq!(input.after, plain.after);
        }

        #[test]
        fn leaving_out_equal_ends_changes_no_hunk(
            runs in vec((0..3_u8, 1..14_usize), 0..8),
            edits in vec((0..60_usize, 0..3_usize, vec(0..3_u8, 0..3)), 0..4),
        ) {
            let old: Vec<u8> = runs.into_iter().flat_map(|(line, count)| vec![line; count]).collect();
            let mut new = old.clone();
            for (at, removed, added) in edits {
                new.splice(at.min(new.len())..(at + removed).min(new.len()), added);
            }
            let [before, after] = [&old, &new].map(|lines| lines.iter().flat_map(|line| [b'a' + line, b'\n']).collect::<Vec<_>>());
            let in_full = diff_with(Algorithm::Histogram, &interned(old.iter(), new.iter()));
            prop_assert_eq!(diff_lines(&Lines::new(&before), &Lines::new(&after)), in_full);
        }
    }
}
