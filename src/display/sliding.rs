//! Slides a run of marks onto whole lines, where that leaves the same tokens kept.
//!
//! The tree takes `&& b` out of `a && b && c` as `b &&`. If each `&&` starts a line, that marks two
//! lines for the loss of one.

use std::ops::Range;

use super::BOTH;
use super::matching::{Link, Matching};
use super::pairing::Move;
use crate::text::lines::Lines;
use crate::text::words::is_word_byte;

/// How many signs a run may pass.
const FARTHEST: usize = 3;

pub(super) fn slide_onto_lines(lines: &[Lines; 2], moves: &[Move], matching: &mut Matching) {
    for side in BOTH {
        let mut fences: Vec<usize> =
            moves.iter().flat_map(|moved| [moved.nodes[side].start(), moved.nodes[side].end()]).collect();
        fences.sort_unstable();
        for links in &mut matching.links {
            let (text, marks) = (lines[side].text(), &mut matching.marks[side]);
            for next in 1..links.len() {
                let first = marks.partition_point(|mark| mark.start < links[next - 1][side].end);
                let end = marks.partition_point(|mark| mark.start < links[next][side].start);
                if first < end {
                    Run { text, side, fences: &fences, marks: &mut marks[first..end] }.slide(links, next);
                }
            }
        }
    }
}

/// The marks between two links.
struct Run<'r> {
    text: &'r [u8],
    side: usize,
    /// The ends of moved code, which no mark may pass.
    fences: &'r [usize],
    marks: &'r mut [Range<usize>],
}

impl Run<'_> {
    /// The run stands before link `next`.
    fn slide(self, links: &mut [Link], next: usize) {
        let count = self.marks.len();
        if self.fills_lines(self.marks) {
            return;
        }
        for distance in 1..=FARTHEST.min(count) {
            for (passed, goes_up) in
                [(next.wrapping_sub(distance)..next, true), (next..next + distance, false)]
            {
                let Some(passed) = links.get_mut(passed) else { continue };
                let linked: Vec<_> = passed.iter().map(|link| link[self.side].clone()).collect();
                if linked.iter().any(|link| self.text[link.clone()].iter().any(|&byte| is_word_byte(byte))) {
                    continue;
                }
                let all = if goes_up { [&linked, &*self.marks] } else { [&*self.marks, &linked] }.concat();
                let (head, tail) = all.split_at(if goes_up { count } else { distance });
                let (marks, kept) = if goes_up { (head, tail) } else { (tail, head) };
                let is_alike = |(one, other): (&Range<usize>, &Range<usize>)| {
                    self.text[one.clone()] == self.text[other.clone()]
                };
                if linked.iter().zip(kept).all(is_alike) && self.fills_lines(marks) && self.is_unbroken(&all)
                {
                    passed.iter_mut().zip(kept).for_each(|(link, kept)| link[self.side] = kept.clone());
                    return self.marks.clone_from_slice(marks);
                }
            }
        }
    }

    fn fills_lines(&self, marks: &[Range<usize>]) -> bool {
        let is_solid = |byte: &&u8| !matches!(byte, b' ' | b'\t' | b'\r');
        let before = self.text[..marks[0].start].iter().rfind(is_solid);
        let after = self.text[marks[marks.len() - 1].end..].iter().find(is_solid);
        [before, after].iter().all(|byte| byte.is_none_or(|&byte| byte == b'\n'))
    }

    /// Whether nothing else lies among these ranges.
    fn is_unbroken(&self, ranges: &[Range<usize>]) -> bool {
        let fence = self.fences.get(self.fences.partition_point(|&fence| fence <= ranges[0].start));
        let between = |pair: &[Range<usize>]| self.text.get(pair[0].end..pair[1].start);
        fence.is_none_or(|&fence| fence >= ranges[ranges.len() - 1].end)
            && ranges.windows(2).all(|pair| between(pair).is_some_and(|text| text.trim_ascii().is_empty()))
    }
}
