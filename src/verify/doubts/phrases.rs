//! Doubts that the words alone raise: a new copy of a phrase that the other side rewrote, a line
//! that each side brought, and lines that a tool wrote.

use std::cell::LazyCell;
use std::ops::Range;

use foldhash::HashSet;

use super::{Doubter, LineConflict, MAX_WORDS_COUNTED};
use crate::text::lines::{Hunk, Lines, hunks_between, myers};
use crate::text::words::{token_ranges, tokens, words};
use crate::text::{Side, Sides};
use crate::verify::minified::{minified_bytes, minified_cause};
use crate::verify::verifier::lossy;
use crate::verify::{Cause, Finding};

/// An edit of more tokens than these is a new thought, not a new spelling.
const MAX_TOKENS_REPLACED: usize = 4;
const MAX_TOKENS_REPLACING: usize = 8;
/// Longer conflicts are not compared by their tokens.
const MAX_TOKENS_COMPARED: usize = 3000;
/// A sweep shows in the first edits of a conflict.
const MAX_EDITS_READ: usize = 50;

fn count(phrase: &[&[u8]], within: &[&[u8]]) -> usize {
    within.windows(phrase.len()).filter(|window| *window == phrase).count()
}

/// The old tokens of a small edit, with a few of their neighbours.
fn phrases(edit: &Hunk, new: &[&[u8]]) -> impl Iterator<Item = Range<usize>> + use<> {
    let Range { start, end } = edit.old;
    let is_small = edit.old.len() <= MAX_TOKENS_REPLACED && edit.new.len() <= MAX_TOKENS_REPLACING;
    let is_layout = edit.old.is_empty() && new[edit.new.clone()].iter().all(|token| *token == b",");
    let margins = if edit.old.is_empty() { &[(1, 1), (2, 1)][..] } else { &[(1, 1), (2, 0), (0, 2)] };
    let margins = margins.iter().filter(move |_| is_small && !is_layout);
    margins.filter_map(move |&(before, after)| Some(start.checked_sub(before)?..end + after))
}

impl Doubter<'_, '_, '_> {
    /// One side rewrote a phrase and has it nowhere any more, and the other side adds a copy of it.
    pub(super) fn stale_phrases(&self) -> Vec<Finding> {
        self.line_conflicts
            .iter()
            .take(MAX_WORDS_COUNTED)
            .filter_map(|conflict| self.stale_phrase(conflict))
            .collect()
    }

    fn stale_phrase(&self, conflict: &LineConflict) -> Option<Finding> {
        let texts = self.verifier.inputs.lines.text_of(conflict.region);
        let read = |text| tokens(text).take(MAX_TOKENS_COMPARED + 1).collect::<Vec<_>>();
        let (own, merged): (Sides<Vec<&[u8]>>, _) =
            (texts.map(read), read(&self.tree.text[conflict.merged.clone()]));
        if own.iter().any(|tokens| tokens.len() > MAX_TOKENS_COMPARED) {
            return None;
        }
        Side::BRANCHES.into_iter().find_map(|side| {
            let edits = hunks_between(myers(&own.base, &own[side]), (own.base.len(), own[side].len()));
            let is_copied = |range: &Range<usize>| {
                own.base.get(range.clone()).is_some_and(|phrase| {
                    phrase.iter().any(|token| token[0].is_ascii_alphabetic())
                        && count(phrase, &own[side.other()]) > count(phrase, &own.base)
                        && count(phrase, &merged) > 0
                        && !has_phrase(self.inputs[side].text, phrase)
                })
            };
            // A number that changes in one place has not become wrong in another.
            let is_number =
                |edit: &Hunk| matches!(own.base[edit.old.clone()], [token] if token[0].is_ascii_digit());
            let edits = edits.iter().take(MAX_EDITS_READ).filter(|edit| !is_number(edit));
            let stale = edits.flat_map(|edit| phrases(edit, &own[side])).find(is_copied)?;
            let places: Vec<_> = token_ranges(texts.base).skip(stale.start).take(stale.len()).collect();
            let spelt = lossy(&texts.base[places.first()?.start..places.last()?.end]);
            let name = spelt.split_whitespace().collect::<Vec<_>>().join(" ");
            Some(
                self.verifier
                    .finding(conflict.merged.clone(), Cause::ReplacedName { name, replaced_in: side }),
            )
        })
    }

    pub(super) fn minified_lines(&self) -> Vec<Finding> {
        let lines = self.verifier.inputs.lines;
        let minified =
            self.line_conflicts.iter().filter(|conflict| minified_bytes(lines.text_of(conflict.region)) > 0);
        minified.map(|conflict| self.verifier.finding(conflict.merged.clone(), minified_cause())).collect()
    }

    /// One side wrote a line over an old one and the other beside it, and now it is there twice.
    pub(super) fn doubled_lines(&self) -> Vec<Finding> {
        let lines = &self.verifier.inputs.lines.lines;
        let known =
            LazyCell::new(|| doubled(&lines.ours).chain(doubled(&lines.theirs)).collect::<HashSet<_>>());
        let doubt = |conflict: &LineConflict| {
            let merged = Lines::new(&self.tree.text[conflict.merged.clone()]);
            let line = doubled(&merged).find(|line| !known.contains(line))?;
            Some(self.verifier.finding(conflict.merged.clone(), Cause::Surplus(lossy(line))))
        };
        self.line_conflicts.iter().take(MAX_WORDS_COUNTED).filter_map(doubt).collect()
    }
}

/// The lines that have a word and are the same as the next.
fn doubled<'t>(lines: &Lines<'t>) -> impl Iterator<Item = &'t [u8]> {
    let pairs = lines.iter().zip(lines.iter().skip(1));
    pairs
        .filter(|(line, next)| line == next && words(line).next().is_some())
        .map(|(line, _)| line.trim_ascii())
}

/// Whether a text has some tokens in a row, in any layout.
fn has_phrase(text: &[u8], phrase: &[&[u8]]) -> bool {
    let starts = phrase.first().into_iter().flat_map(|first| memchr::memmem::find_iter(text, first));
    starts.map(|at| tokens(&text[at..]).take(phrase.len())).any(|row| row.eq(phrase.iter().copied()))
}
