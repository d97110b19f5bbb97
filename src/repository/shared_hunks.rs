//! Finds the part of a change that two sides shared, where no commit of one holds all of the other's.
//!
//! A squash that was amended, or a backport that needed a hand, brings most of a change. If both sides once
//! had the very same hunk where they now conflict, then all that those two versions had in common is added
//! to the base, inside the conflict and outside it.

use std::ops::Range;
use std::rc::Rc;

use foldhash::HashMap;

use crate::text::Sides;
use crate::text::line_merge::LineMerge;
use crate::text::lines::{Lines, diff_lines};

/// Lines of the base, and what a version has in their place.
type Edit<'t> = (Range<usize>, &'t [u8]);

/// The better base, and which of our versions and of theirs it is from. `histories` are oldest first.
pub(super) fn find(versions: Sides<&[u8]>, histories: [&[Rc<[u8]>]; 2]) -> Option<(Vec<u8>, [usize; 2])> {
    let by_lines = LineMerge::new(versions);
    let conflicts: Vec<_> =
        by_lines.regions.iter().filter(|own| by_lines.text_of(own).winner().is_none()).collect();
    let base = Lines::new(versions.base);
    let edits = histories.map(|history| history.iter().map(|text| edits(&base, text)).collect::<Vec<_>>());

    // The last version of each side that has an edit.
    let [ours, theirs] = edits.each_ref().map(|side| {
        let numbered =
            side.iter().enumerate().flat_map(|(index, edits)| edits.iter().map(move |edit| (edit, index)));
        numbered.collect::<HashMap<&Edit, usize>>()
    });
    let is_in_conflict = |edit: &Edit| conflicts.iter().any(|own| touch(&own.base, &edit.0));
    let is_evidence = |edit: &Edit| is_in_conflict(edit) && !is_recount(base.slice(edit.0.clone()), edit.1);
    let shared = ours.iter().filter(|(edit, _)| is_evidence(edit));
    let shared: Vec<_> = shared.filter_map(|(&edit, &own)| Some((edit, [own, *theirs.get(edit)?]))).collect();
    let last = shared.iter().map(|&(_, pair)| pair).max_by_key(|&[ours, theirs]| (ours + theirs, ours))?;

    let common: Vec<&Edit> =
        edits[0][last[0]].iter().filter(|edit| edits[1][last[1]].contains(edit)).collect();
    // If the sides had two edits of one place in opposite orders, neither came first.
    let is_contested = shared.iter().any(|(edit, pair)| {
        (pair[0] > last[0] || pair[1] > last[1])
            && !common.contains(edit)
            && common.iter().any(|own| touch(&own.0, &edit.0))
    });
    let (mut text, mut done) = (Vec::new(), 0);
    for (lines, new) in &common {
        text.extend([base.slice(done..lines.start), new].concat());
        done = lines.end;
    }
    text.extend(base.slice(done..base.len()));
    let hides_a_count = common.iter().any(|edit| is_in_conflict(edit) && !is_evidence(edit));
    (!is_contested && !hides_a_count && common.iter().any(|edit| is_evidence(edit))).then_some((text, last))
}

fn edits<'t>(base: &Lines, text: &'t [u8]) -> Vec<Edit<'t>> {
    let lines = Lines::new(text);
    diff_lines(base, &lines).into_iter().map(|hunk| (hunk.old, lines.slice(hunk.new))).collect()
}

/// Whether only whole numbers changed. Two sides may raise a count alike, each for a reason of its own.
fn is_recount(old: &[u8], new: &[u8]) -> bool {
    let without_digits =
        |text: &[u8]| text.iter().copied().filter(|byte| !byte.is_ascii_digit()).collect::<Vec<_>>();
    let has_version =
        new.windows(3).any(|own| own[0].is_ascii_digit() && own[1] == b'.' && own[2].is_ascii_digit());
    without_digits(old) == without_digits(new) && !has_version
}

fn touch(one: &Range<usize>, other: &Range<usize>) -> bool {
    one.start <= other.end && other.start <= one.end
}
