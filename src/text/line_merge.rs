//! The three-way merge of lines: which regions the sides changed, and which of those conflict.

use std::ops::Range;

use super::draft::Draft;
use super::lines::{Hunk, Lines, diff_lines};
use super::{Side, Sides};

/// A stretch of lines that at least one side changed, in each version.
pub(crate) type Region = Sides<Range<usize>>;

/// Three texts, and where they differ.
pub(crate) struct LineMerge<'t> {
    pub lines: Sides<Lines<'t>>,
    /// From the base to each version.
    pub hunks: Sides<Vec<Hunk>>,
    /// In order, with at least one untouched line between any two.
    pub regions: Vec<Region>,
}

impl<'t> LineMerge<'t> {
    pub fn new(texts: Sides<&'t [u8]>) -> Self {
        let lines = texts.map(Lines::new);
        let hunks = Sides::from_fn(|side| match side {
            Side::Base => Vec::new(),
            _ => diff_lines(&lines.base, &lines[side]),
        });
        let regions = regions(&hunks);
        LineMerge { lines, hunks, regions }
    }

    pub fn texts(&self) -> Sides<&'t [u8]> {
        self.lines.as_ref().map(Lines::text)
    }

    pub fn text_of(&self, region: &Region) -> Sides<&'t [u8]> {
        Sides::from_fn(|side| self.lines[side].slice(region[side].clone()))
    }

    /// The lines that each hunk of a side removes, and those that it adds.
    pub fn changes(&self, side: Side) -> impl Iterator<Item = (&'t [u8], &'t [u8])> {
        let (old, new) = (&self.lines.base, &self.lines[side]);
        self.hunks[side].iter().map(|hunk| (old.slice(hunk.old.clone()), new.slice(hunk.new.clone())))
    }

    pub fn is_clean(&self) -> bool {
        self.regions.iter().all(|region| self.text_of(region).winner().is_some())
    }

    /// Some lines of the base in order: untouched ones, which are the same in all versions, and regions
    /// in turn. No region may reach across an end of `within`.
    fn passages(&self, within: &Range<usize>) -> impl Iterator<Item = Sides<&'t [u8]>> {
        let first = self.regions.partition_point(|region| region.base.start < within.start);
        let regions = &self.regions[first..self.regions.partition_point(|own| own.base.start <= within.end)];
        let untouched = |lines: Range<usize>| Sides::from_fn(|_| self.lines.base.slice(lines.clone()));
        let ends = [within.start].into_iter().chain(regions.iter().map(|region| region.base.end));
        let pairs = ends
            .zip(regions)
            .flat_map(move |(done, region)| [untouched(done..region.base.start), self.text_of(region)]);
        pairs.chain([untouched(regions.last().map_or(within.start, |last| last.base.end)..within.end)])
    }

    /// The merged text, with our side of each conflict.
    pub fn taking_ours(&self) -> Vec<u8> {
        self.passages(&(0..self.lines.base.len()))
            .map(|texts| texts[texts.winner().unwrap_or(Side::Ours)])
            .collect::<Vec<_>>()
            .concat()
    }

    pub fn draft(&self) -> Draft {
        self.draft_within(&(0..self.lines.base.len()))
    }

    /// The part of the draft that stands for some lines of the base.
    pub fn draft_within(&self, base: &Range<usize>) -> Draft {
        let mut draft = Draft::default();
        for texts in self.passages(base) {
            match texts.winner() {
                Some(side) => draft.push_settled(texts[side]),
                None => draft.push_open(texts, ()),
            }
        }
        draft
    }
}

pub(crate) fn merge_lines(texts: Sides<&[u8]>) -> Draft {
    LineMerge::new(texts).draft()
}

/// Joins the hunks that overlap or touch in the base. Git counts touching changes as a conflict.
pub(crate) fn regions(hunks: &Sides<Vec<Hunk>>) -> Vec<Region> {
    let mut pending = hunks.as_ref().map(|hunks| hunks.iter().peekable());
    // The end of each version's last hunk, in the base and in that version.
    let mut synced = Sides::<(usize, usize)>::default();
    let in_version = |line: usize, (base, own): (usize, usize)| line - base + own;
    let mut regions = Vec::new();
    while let Some(start) =
        Side::BRANCHES.iter().filter_map(|&side| Some(pending[side].peek()?.old.start)).min()
    {
        let starts = synced.map(|synced| in_version(start, synced));
        let mut end = start;
        while let Some((side, hunk)) = Side::BRANCHES
            .iter()
            .find_map(|&side| Some((side, pending[side].next_if(|hunk| hunk.old.start <= end)?)))
        {
            end = end.max(hunk.old.end);
            synced[side] = (hunk.old.end, hunk.new.end);
        }
        regions.push(Sides::from_fn(|side| starts[side]..in_version(end, synced[side])));
    }
    regions
}

#[cfg(test)]
mod tests {
    use super::*;

    fn merged(base: &str, ours: &str, theirs: &str) -> Draft {
        merge_lines(Sides { base, ours, theirs }.map(str::as_bytes))
    }

    #[test]
    fn changes_with_a_line_between_them_merge() {
        assert_eq!(merged("a\nb\nc\n", "A\nb\nc\n", "a\nb\nC\nd"), Draft::settled(b"A\nb\nC\nd"));
    }

    #[test]
    fn changes_that_touch_conflict() {
        let draft = merged("a\nb\nc\n", "A\nb\nc\n", "a\nB\nc\n");
        assert_eq!(draft.conflicts().count(), 1);
        assert_eq!(draft.taking(Side::Theirs), b"a\nB\nc\n");
    }

    #[test]
    fn one_change_on_both_sides_is_made_once() {
        assert_eq!(merged("a\n", "a\nb\n", "a\nb\n"), Draft::settled(b"a\nb\n"));
    }
}
