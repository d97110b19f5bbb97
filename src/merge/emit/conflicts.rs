//! Turns clashes and the verifier's faults into conflicts on whole lines.

use std::ops::Range;

use bstr::ByteSlice;
use foldhash::HashSet;

use super::Emitted;
use crate::merge::Cause;
use crate::merge::verify::Fault;
use crate::syntax::keys::place;
use crate::text::draft::Draft;
use crate::text::line_merge::merge_lines;
use crate::text::lines::{Hunk, Lines, diff_lines, line_end, line_start, map_range};
use crate::text::{Side, Sides};

/// What is known of a conflict.
#[derive(Clone, Debug)]
pub(in crate::merge) struct Why {
    pub place: String,
    pub cause: Cause,
}

/// Whole lines of a text that give way to a conflict.
pub(in crate::merge) struct Opening {
    range: Range<usize>,
    draft: Draft,
    why: Why,
}

/// The conflicts of a merged tree, in the text of its view of our side.
pub(in crate::merge) fn of_clashes(views: Sides<&Emitted>) -> Vec<Opening> {
    let mut stretches: Vec<(Sides<Range<usize>>, usize)> = Vec::new();
    for index in 0..views.ours.clashes.len() {
        // The separator before a clash and the gap after it differ between the views too.
        let mut lines = views.map(|view| {
            let (text, range) = (&view.text, &view.clashes[index].0);
            line_start(text, range.start)
                ..line_end(text, text.len() - text[range.end..].trim_ascii_start().len())
        });
        let mut first = index;
        let before = |lines: &Sides<Range<usize>>, last: Option<&Sides<Range<usize>>>| {
            Sides::from_fn(|side| {
                views[side].text.get(last.map_or(0, |last| last[side].end)..lines[side].start)
            })
        };
        if !all_equal(before(&lines, stretches.last().map(|last| &last.0))) {
            let last = stretches.pop();
            first = last.as_ref().map_or(index, |last| last.1);
            lines =
                Sides::from_fn(|side| last.as_ref().map_or(0, |last| last.0[side].start)..lines[side].end);
        }
        stretches.push((lines, first));
    }
    if let Some((last, _)) = stretches.last_mut()
        && !all_equal(Sides::from_fn(|side| views[side].text.get(last[side].end..)))
    {
        *last = Sides::from_fn(|side| last[side].start..views[side].text.len());
    }
    let opening = |(lines, first): (Sides<Range<usize>>, usize)| {
        let texts = Sides::from_fn(|side| &views[side].text[lines[side].clone()]);
        let (head, tail) = shared_edges(texts);
        let texts = texts.map(|text| &text[head..text.len() - tail]);
        let clash = views.ours.clashes[first].1;
        let why = Why { place: place(clash.at), cause: clash.cause.clone() };
        (texts.ours != texts.theirs).then(|| Opening {
            range: lines.ours.start + head..lines.ours.end - tail,
            draft: narrowed(texts),
            why,
        })
    };
    stretches.into_iter().filter_map(opening).collect()
}

fn all_equal(texts: Sides<Option<&[u8]>>) -> bool {
    texts.base.is_some() && texts.base == texts.ours && texts.base == texts.theirs
}

/// The bytes in the lines that all three texts start with, and in those that they end with.
fn shared_edges(texts: Sides<&[u8]>) -> (usize, usize) {
    let lines = texts.map(Lines::new);
    let shortest = lines.iter().map(Lines::len).min().unwrap_or(0);
    let is_shared =
        |line: &dyn Fn(&Lines) -> usize| all_equal(lines.as_ref().map(|own| Some(own.line(line(own)))));
    let head = (0..shortest).take_while(|&line| is_shared(&|_| line)).count();
    let tail = (1..=shortest - head).take_while(|&line| is_shared(&|own| own.len() - line)).count();
    (lines.ours.start(head), texts.ours.len() - lines.ours.start(lines.ours.len() - tail))
}

/// Within a clash, what git would merge is merged, as long as a conflict is left to show and
/// neither choice loses a line that one side only moved.
fn narrowed(texts: Sides<&[u8]>) -> Draft {
    let draft = merge_lines(texts);
    let theirs: HashSet<&[u8]> = texts.theirs.lines().collect();
    let keeps_shared_lines = |side| {
        let taken = draft.taking(side);
        let taken: HashSet<&[u8]> = taken.lines().map(<[u8]>::trim_ascii).collect();
        texts.ours.lines().all(|line| !theirs.contains(line) || taken.contains(line.trim_ascii()))
    };
    if !draft.is_clean() && Side::BRANCHES.into_iter().all(keeps_shared_lines) { draft } else { whole(texts) }
}

fn whole(texts: Sides<&[u8]>) -> Draft {
    let mut draft = Draft::default();
    draft.push_open(texts, ());
    draft
}

/// Adds a conflict for each fault in a merged text: its lines on the side that wrote them, against
/// what the other side has there. Nothing of the text is lost. Returns the faults that were not in
/// a conflict already.
pub(in crate::merge) fn of_faults<'f>(
    text: &[u8],
    versions: &Sides<Lines>,
    faults: &'f [Fault],
    openings: &mut Vec<Opening>,
) -> Vec<&'f Fault> {
    let mut opened = Vec::new();
    if faults.is_empty() {
        return opened;
    }
    let merged = Lines::new(text);
    let hunks = versions.as_ref().map(|version| diff_lines(&merged, version));
    for fault in faults {
        let lines_of = |range: &Range<usize>| {
            merged.line_at(range.start)
                ..(merged.line_at(range.end.max(range.start + 1) - 1) + 1).min(merged.len())
        };
        let suspects: Vec<Range<usize>> = fault.ranges.iter().rev().map(lines_of).collect();
        let nearest = || {
            let near = suspects.first().map_or(0, |lines| lines.start);
            let all = Side::BRANCHES
                .into_iter()
                .flat_map(|side| hunks[side].iter().map(move |hunk| (side, hunk.old.clone())));
            all.min_by_key(|(_, lines)| lines.start.abs_diff(near).min(lines.end.abs_diff(near)))
        };
        let Some((lacking, lines)) =
            suspects.iter().find_map(|lines| contested(lines, &hunks)).or_else(nearest)
        else {
            continue;
        };
        let range = merged.bytes(lines.clone());
        let is_open = |range: &Range<usize>| {
            openings
                .iter()
                .any(|open| open.range.start < range.end.max(range.start + 1) && range.start < open.range.end)
        };
        if is_open(&range) || suspects.iter().any(|lines| is_open(&merged.bytes(lines.clone()))) {
            continue;
        }
        let texts = Sides::from_fn(|side| match side == lacking.other() {
            true => &text[range.clone()],
            false => versions[side].slice(map_range(&hunks[side], &lines)),
        });
        let why = Why { place: fault.place.clone(), cause: fault.cause.clone() };
        openings.push(Opening { range, draft: whole(texts), why });
        opened.push(fault);
    }
    openings.sort_by_key(|opening| (opening.range.start, opening.range.end));
    opened
}

/// The side that lacks more of some merged lines, and those lines with all that it has instead.
fn contested(lines: &Range<usize>, hunks: &Sides<Vec<Hunk>>) -> Option<(Side, Range<usize>)> {
    let touching = |side: Side| {
        hunks[side].iter().filter(|hunk| hunk.old.start < lines.end && lines.start < hunk.old.end)
    };
    let lacked = |side: Side| {
        touching(side)
            .map(|hunk| hunk.old.end.min(lines.end) - hunk.old.start.max(lines.start))
            .sum::<usize>()
    };
    let lacking =
        Side::BRANCHES.into_iter().filter(|&side| lacked(side) > 0).max_by_key(|&side| lacked(side))?;
    let replaced = touching(lacking).filter(|hunk| !hunk.new.is_empty());
    Some((
        lacking,
        replaced.fold(lines.clone(), |all, hunk| all.start.min(hunk.old.start)..all.end.max(hunk.old.end)),
    ))
}

/// A text with its openings in place.
pub(in crate::merge) fn draft(text: &[u8], openings: &[Opening]) -> Draft<Why> {
    let mut draft = Draft::default();
    let mut done = 0;
    for opening in openings.iter().filter(|opening| opening.range.start <= text.len()) {
        if let Some(before) = text.get(done..opening.range.start) {
            draft.push_settled(before);
            draft.append(&opening.draft, &opening.why);
            done = opening.range.end;
        }
    }
    draft.push_settled(&text[done..]);
    draft
}
