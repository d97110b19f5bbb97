//! The conflicts of a line merge exactly as `git merge` leaves them. `git rerere` knows a conflict by its
//! bytes, so people's recorded resolutions apply only to these.
//!
//! | style | where both sides changed a region, other than by one equal hunk |
//! |---|---|
//! | `diff3` | all of it is a conflict, even if the sides came to the same text |
//! | `zdiff3` | the same, without the first and last lines that the sides share |
//! | `merge` | each hunk between the sides is a conflict; then close conflicts are joined |

use std::ops::Range;

use super::draft::Draft;
use super::line_merge::{LineMerge, Region};
use super::lines::{Lines, diff_lines};
use super::markers::{ConflictStyle, MAX_LINES_BETWEEN_JOINED, without_shared_ends};
use super::{Side, Sides};

/// Lines of our side that give way to a conflict, or else to the lines of `winner`.
struct Change {
    region: Region,
    winner: Option<Side>,
}

impl LineMerge<'_> {
    /// The draft that [`Markers`](super::markers::Markers) of this style write as git does.
    pub fn as_git(&self, style: ConflictStyle) -> Draft {
        let mut changes = Vec::new();
        for region in &self.regions {
            self.add_changes(region, style, &mut changes);
        }
        let (mut draft, mut done) = (Draft::default(), 0);
        let mut marker_ends = Vec::new();
        for Change { region, winner } in &changes {
            draft.push_settled(self.lines.ours.slice(done..region.ours.start));
            match *winner {
                Some(side) => draft.push_settled(self.text_of(region)[side]),
                None => {
                    draft.push_open(self.text_of(region), ());
                    marker_ends.push(self.marker_end(region));
                }
            }
            done = region.ours.end;
        }
        draft.push_settled(self.lines.ours.slice(done..self.lines.ours.len()));
        draft.with_exact_conflicts(marker_ends)
    }

    fn add_changes(&self, region: &Region, style: ConflictStyle, changes: &mut Vec<Change>) {
        let texts = self.text_of(region);
        let hunks = self.hunks.as_ref().map(|hunks| {
            let start = hunks.partition_point(|hunk| hunk.old.start < region.base.start);
            &hunks[start..hunks.partition_point(|hunk| hunk.old.start <= region.base.end)]
        });
        let taking = |side| Change { region: region.clone(), winner: Some(side) };
        match (hunks.ours, hunks.theirs) {
            (_, []) => return changes.push(taking(Side::Ours)),
            ([], _) => return changes.push(taking(Side::Theirs)),
            // An equal hunk counts as no change, so it does not keep two conflicts apart.
            ([ours], [theirs]) if ours.old == theirs.old && texts.ours == texts.theirs => return,
            _ => {}
        }
        let (ours, theirs) = (Lines::new(texts.ours), Lines::new(texts.theirs));
        let conflict = |ours: Range<usize>, theirs: Range<usize>| {
            let within =
                |outer: &Range<usize>, own: Range<usize>| outer.start + own.start..outer.start + own.end;
            let (ours, theirs) = (within(&region.ours, ours), within(&region.theirs, theirs));
            Change { region: Sides { base: region.base.clone(), ours, theirs }, winner: None }
        };
        match style {
            ConflictStyle::Diff3 => changes.push(conflict(0..ours.len(), 0..theirs.len())),
            ConflictStyle::Zdiff3 => {
                let inner = without_shared_ends(&ours, &theirs);
                changes.push(conflict(inner.old, inner.new));
            }
            ConflictStyle::Merge if texts.ours == texts.theirs => changes.push(taking(Side::Ours)),
            ConflictStyle::Merge => {
                for hunk in diff_lines(&ours, &theirs) {
                    push_or_join(conflict(hunk.old, hunk.new), changes);
                }
            }
        }
    }

    /// CRLF if the base starts with such a line, and neither side has a plain LF before the conflict.
    fn marker_end(&self, region: &Region) -> &'static [u8] {
        let is_crlf = |side: Side, line: usize| {
            let lines = &self.lines[side];
            let ended =
                (0..lines.len().min(line + 1)).map(|at| lines.line(at)).rfind(|text| text.ends_with(b"\n"));
            ended.map(|text| text.ends_with(b"\r\n"))
        };
        let allows = |side: Side| is_crlf(side, region[side].start.saturating_sub(1)) != Some(false);
        if is_crlf(Side::Base, 0) == Some(true) && Side::BRANCHES.into_iter().all(allows) {
            b"\r\n"
        } else {
            b"\n"
        }
    }
}

fn push_or_join(conflict: Change, changes: &mut Vec<Change>) {
    match changes.last_mut() {
        Some(Change { region: last, winner: None })
            if conflict.region.ours.start - last.ours.end <= MAX_LINES_BETWEEN_JOINED =>
        {
            Side::ALL.into_iter().for_each(|side| last[side].end = conflict.region[side].end);
        }
        _ => changes.push(conflict),
    }
}
