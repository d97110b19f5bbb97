//! A text without the lines that the parser need not see, and the way back from a place in it.

use std::borrow::Cow;
use std::cell::Cell;
use std::ops::Range;

/// Whole lines that the parser does not see, as a range of lines or of bytes.
#[derive(Clone, Debug)]
pub(crate) struct Cut {
    pub range: Range<usize>,
    pub holds: Holds,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Holds {
    /// Whole siblings, which become one leaf.
    Fold,
    /// Inner lines of a comment, whose leaf has them all the same.
    Prose,
    /// Inner lines of a table of numbers, which get their leaves all the same.
    Numbers,
}

pub(super) struct Skeleton<'c> {
    cuts: &'c [Cut],
    /// For each cut, the place in the skeleton where it was taken out.
    seams: Vec<usize>,
    /// How many seams lie before the place that was last asked about. The next one is near it.
    passed: Cell<usize>,
}

impl<'c> Skeleton<'c> {
    pub fn new(cuts: &'c [Cut]) -> Self {
        let mut taken = 0;
        let seams = cuts.iter().map(|cut| {
            taken += cut.range.len();
            cut.range.end - taken
        });
        Skeleton { cuts, seams: seams.collect(), passed: Cell::new(0) }
    }

    /// The cuts that are no part of a leaf of the parser's.
    pub fn between_leaves(&self) -> Vec<Cut> {
        self.cuts.iter().filter(|cut| cut.holds != Holds::Prose).cloned().collect()
    }

    pub fn of<'t>(&self, text: &'t [u8]) -> Cow<'t, [u8]> {
        if self.cuts.is_empty() {
            return text.into();
        }
        let starts = [0].into_iter().chain(self.cuts.iter().map(|cut| cut.range.end));
        let ends = self.cuts.iter().map(|cut| cut.range.start).chain([text.len()]);
        starts.zip(ends).map(|(start, end)| &text[start..end]).collect::<Vec<_>>().concat().into()
    }

    /// What starts at a seam starts after the cut.
    pub fn start_in_text(&self, at: usize) -> usize {
        at + self.taken_before(at + 1)
    }

    /// What ends at a seam ends before the cut.
    pub fn end_in_text(&self, at: usize) -> usize {
        at + self.taken_before(at)
    }

    pub fn range_in_text(&self, bytes: Range<usize>) -> Range<usize> {
        let start = self.start_in_text(bytes.start);
        start..self.end_in_text(bytes.end).max(start)
    }

    /// How many bytes were taken out at the seams before a place.
    #[inline]
    fn taken_before(&self, at: usize) -> usize {
        let (before, after) = self.seams.split_at(self.passed.get());
        if before.last().is_some_and(|&seam| seam >= at) || after.first().is_some_and(|&seam| seam < at) {
            self.passed.set(self.seams.partition_point(|&seam| seam < at));
        }
        self.passed.get().checked_sub(1).map_or(0, |last| self.cuts[last].range.end - self.seams[last])
    }
}
