//! A text without its folds, and the way back from a place in it.

use std::borrow::Cow;
use std::ops::Range;

pub(super) struct Skeleton<'f> {
    pub folds: &'f [Range<usize>],
    /// For each fold, the place in the skeleton where it was cut out.
    seams: Vec<usize>,
}

impl<'f> Skeleton<'f> {
    pub fn new(folds: &'f [Range<usize>]) -> Self {
        let mut cut = 0;
        let seams = folds.iter().map(|fold| {
            cut += fold.len();
            fold.end - cut
        });
        Skeleton { folds, seams: seams.collect() }
    }

    pub fn of<'t>(&self, text: &'t [u8]) -> Cow<'t, [u8]> {
        if self.folds.is_empty() {
            return text.into();
        }
        let starts = [0].into_iter().chain(self.folds.iter().map(|fold| fold.end));
        let ends = self.folds.iter().map(|fold| fold.start).chain([text.len()]);
        starts.zip(ends).map(|(start, end)| &text[start..end]).collect::<Vec<_>>().concat().into()
    }

    /// What starts at a seam starts after the fold.
    pub fn start_in_text(&self, at: usize) -> usize {
        self.after_folds(self.seams.partition_point(|&seam| seam <= at), at)
    }

    /// What ends at a seam ends before the fold.
    pub fn end_in_text(&self, at: usize) -> usize {
        self.after_folds(self.seams.partition_point(|&seam| seam < at), at)
    }

    fn after_folds(&self, count: usize, at: usize) -> usize {
        count.checked_sub(1).map_or(at, |last| self.folds[last].end + at - self.seams[last])
    }
}
