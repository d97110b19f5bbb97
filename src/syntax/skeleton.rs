//! A *skeleton* is a text without the lines that the parser need not see. This file makes one, and
//! finds the way back from a place in it.

use std::borrow::Cow;
use std::cell::Cell;
use std::ops::Range;

/// Whole lines that the parser does not see, as a range of lines or of bytes.
#[derive(Clone, Debug)]
pub(super) struct Cut {
    pub range: Range<usize>,
    pub holds: Holds,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Holds {
    /// Whole siblings, which become one leaf.
    Fold,
    /// Inner lines of a comment, whose leaf has them all the same.
    Prose,
}

pub(super) struct Skeleton {
    /// In bytes, and in rising order.
    cuts: Vec<Cut>,
    /// For each cut, the place in the skeleton at which it was made.
    seams: Vec<usize>,
    /// The stretch of the last question. Nodes are read in order, so the next one is likely in it too.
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

impl Skeleton {
    pub fn new(cuts: Vec<Cut>) -> Self {
        let mut hidden = 0;
        let seams = cuts.iter().map(|cut| {
            hidden += cut.range.len();
            cut.range.end - hidden
        });
        Skeleton { seams: seams.collect(), cuts, latest: Cell::default() }
    }

    pub fn cuts(&self) -> &[Cut] {
        &self.cuts
    }

    pub fn of<'t>(&self, text: &'t [u8]) -> Cow<'t, [u8]> {
        if self.cuts.is_empty() {
            return text.into();
        }
        let (mut seen, mut done) = (Vec::new(), 0);
        for cut in &self.cuts {
            seen.extend_from_slice(&text[done..cut.range.start]);
            done = cut.range.end;
        }
        seen.extend_from_slice(&text[done..]);
        seen.into()
    }

    /// What starts at a seam starts after the cut.
    pub fn start_in_text(&self, at: usize) -> usize {
        self.in_text(at, at + 1)
    }

    /// What ends at a seam ends before the cut.
    pub fn end_in_text(&self, at: usize) -> usize {
        self.in_text(at, at)
    }

    pub fn range_in_text(&self, bytes: Range<usize>) -> Range<usize> {
        let start = self.start_in_text(bytes.start);
        start..self.end_in_text(bytes.end).max(start)
    }

    /// Where a place is if the seams before `passed` lie behind it.
    fn in_text(&self, at: usize, passed: usize) -> usize {
        let mut stretch = self.latest.get();
        if passed <= stretch.start || passed > stretch.end {
            stretch = self.stretch_after_seams_before(passed);
            self.latest.set(stretch);
        }
        stretch.in_text + at.saturating_sub(stretch.start)
    }

    fn stretch_after_seams_before(&self, at: usize) -> Stretch {
        let next = self.seams.partition_point(|&seam| seam < at);
        let (start, in_text) =
            next.checked_sub(1).map_or((0, 0), |last| (self.seams[last], self.cuts[last].range.end));
        Stretch { start, end: self.seams.get(next).copied().unwrap_or(usize::MAX), in_text }
    }
}
