//! A text without the lines that the parser need not see, and the way back from a place in it.

use std::borrow::Cow;
use std::cell::Cell;
use std::ops::Range;

/// Whole lines that the parser does not see, as a range of lines or of bytes. That of padding is empty.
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
    /// Nothing. The parser sees this many blank lines there.
    Padding { lines: usize },
}

impl Cut {
    fn blank_lines(&self) -> usize {
        if let Holds::Padding { lines } = self.holds { lines } else { 0 }
    }
}

pub(super) struct Skeleton<'c> {
    cuts: &'c [Cut],
    /// For each cut, what stands for it in the skeleton: nothing, or its blank lines.
    seams: Vec<Range<usize>>,
    /// That of the place that was last asked about. The next one is near it.
    latest: Cell<Stretch>,
}

/// The bytes of the skeleton between two seams.
#[derive(Clone, Copy, Default)]
struct Stretch {
    start: usize,
    end: usize,
    /// Where it starts in the text.
    in_text: usize,
}

impl<'c> Skeleton<'c> {
    pub fn new(cuts: &'c [Cut]) -> Self {
        let (mut in_text, mut end) = (0, 0);
        let seams = cuts.iter().map(|cut| {
            let start = end + cut.range.start - in_text;
            (in_text, end) = (cut.range.end, start + cut.blank_lines());
            start..end
        });
        Skeleton { cuts, seams: seams.collect(), latest: Cell::default() }
    }

    /// The cuts that get leaves of their own.
    pub fn between_leaves(&self) -> Vec<Cut> {
        self.cuts.iter().filter(|cut| matches!(cut.holds, Holds::Fold | Holds::Numbers)).cloned().collect()
    }

    pub fn of<'t>(&self, text: &'t [u8]) -> Cow<'t, [u8]> {
        let Some((last, seam)) = self.cuts.last().zip(self.seams.last()) else { return text.into() };
        let (mut seen, mut done) = (Vec::with_capacity(seam.end + text.len() - last.range.end), 0);
        for (cut, seam) in self.cuts.iter().zip(&self.seams) {
            seen.extend_from_slice(&text[done..cut.range.start]);
            seen.resize(seam.end, b'\n');
            done = cut.range.end;
        }
        seen.extend_from_slice(&text[done..]);
        seen.into()
    }

    /// What starts at a seam starts after the cut.
    #[inline]
    pub fn start_in_text(&self, at: usize) -> usize {
        self.in_text(at, at + 1)
    }

    /// What ends at a seam ends before the cut.
    #[inline]
    pub fn end_in_text(&self, at: usize) -> usize {
        self.in_text(at, at)
    }

    pub fn range_in_text(&self, bytes: Range<usize>) -> Range<usize> {
        let start = self.start_in_text(bytes.start);
        start..self.end_in_text(bytes.end).max(start)
    }

    /// Where a place is if the seams that start before `passed` lie behind it.
    #[inline]
    fn in_text(&self, at: usize, passed: usize) -> usize {
        let mut stretch = self.latest.get();
        if passed <= stretch.start || passed > stretch.end {
            stretch = self.stretch_after_seams_before(passed);
            self.latest.set(stretch);
        }
        stretch.in_text + at.saturating_sub(stretch.start)
    }

    fn stretch_after_seams_before(&self, at: usize) -> Stretch {
        let next = self.seams.partition_point(|seam| seam.start < at);
        let (start, in_text) =
            next.checked_sub(1).map_or((0, 0), |last| (self.seams[last].end, self.cuts[last].range.end));
        Stretch { start, end: self.seams.get(next).map_or(usize::MAX, |seam| seam.start), in_text }
    }
}
