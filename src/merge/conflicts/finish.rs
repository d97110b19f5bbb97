//! Chooses how each passage is written, so that a person can finish the conflicts by choosing sides.

use bstr::ByteSlice;
use foldhash::{HashMap, HashSet};

use super::explanation::Explanation;
use super::passages::{Passage, Passages, Writing};
use crate::syntax::inputs::Inputs;
use crate::text::Side;
use crate::text::draft::Draft;
use crate::text::line_merge::{LineMerge, merge_lines};
use crate::text::lines::{Lines, diff_lines};
use crate::text::words::words;
use crate::verify::{Cause, Verifier};

/// Each try parses the file twice, so only this many passages are tried one by one.
const MAX_SINGLE_TRIES: usize = 8;

impl Passages<'_> {
    /// `parses` is a text that is known to have no new syntax error.
    pub fn make_finishable(&mut self, inputs: &Inputs, parses: &[u8]) {
        for at in 0..self.all.len() {
            let passage = &self.all[at];
            if matches!(passage.writing, Writing::Merged)
                && !passage.merged.is_clean()
                && !is_better_than_gits(passage, self.lines)
            {
                log::debug!(
                    "line {} of the base: git's conflict is left, as pleach's is no better",
                    passage.base.start + 1
                );
                self.rewrite(at, passage.gits_writing());
            }
        }
        Side::BRANCHES.into_iter().for_each(|side| self.open_what_is_needed(inputs, side));
        if !self.sides_parse(inputs, parses) {
            log::debug!("taking one side everywhere does not parse, so more is left to choose");
            self.open_until_sides_parse(inputs, parses);
        }
    }

    /// Opens the changes of the other side that take away a name which this side's conflicts use.
    fn open_what_is_needed(&mut self, inputs: &Inputs, side: Side) {
        let draft = self.draft();
        let used: HashSet<&[u8]> = draft.conflicts().flat_map(|(texts, _)| words(&texts[side])).collect();
        let taken = draft.taking(side);
        let takes_one_away = |passage: &Passage| {
            let left = passage.draft().taking(side);
            let kept: HashSet<&[u8]> = words(&left).collect();
            words(passage.inputs[side]).any(|word| used.contains(word) && !kept.contains(word))
        };
        if !inputs.language.grammar().profile.has_names() || !self.all.iter().any(takes_one_away) {
            return;
        }
        let findings = Verifier::new(inputs, &taken).and_then(|verifier| verifier.broken_uses(&[]));
        for finding in findings.unwrap_or_default().into_iter().filter(|finding| finding.is_proof) {
            if matches!(&finding.cause, Cause::RemovedName { name, removed_in } if *removed_in != side && used.contains(name.as_bytes()))
            {
                finding.in_base.iter().for_each(|bytes| self.open_changes_of(bytes, &finding.cause));
            }
        }
    }

    fn sides_parse(&self, inputs: &Inputs, parses: &[u8]) -> bool {
        let draft = self.draft();
        let is_fine = |text: Vec<u8>| {
            let verify = || Verifier::new(inputs, &text)?.breaks_syntax();
            text == parses || inputs.side_with(&text).is_some() || !verify().unwrap_or(false)
        };
        Side::BRANCHES.into_iter().all(|side| is_fine(draft.taking(side)))
    }

    /// Opens as few more passages as it can find. With all open, each side is its own file again.
    fn open_until_sides_parse(&mut self, inputs: &Inputs, parses: &[u8]) {
        let conflicts: Vec<usize> = (0..self.all.len()).filter(|&at| self.all[at].is_conflict()).collect();
        let distance = |at: usize| {
            let next = conflicts.partition_point(|&conflict| conflict < at);
            let near = conflicts[next.saturating_sub(1)..].iter().take(2);
            near.map(|&conflict| self.all[conflict].base.start.abs_diff(self.all[at].base.start)).min()
        };
        let mut candidates: Vec<usize> =
            (0..self.all.len()).filter(|&at| self.all[at].mixes_sides()).collect();
        candidates.sort_by_key(|&at| distance(at));
        let opening = |chosen: &[usize]| {
            let mut tried = self.clone();
            chosen.iter().for_each(|&at| tried.open(at, &self.why_opened(at)));
            Some(tried).filter(|tried| tried.sides_parse(inputs, parses))
        };
        let singles = candidates.iter().take(MAX_SINGLE_TRIES).find_map(|&at| opening(&[at]));
        let several = || {
            let lengths =
                std::iter::successors(Some(2), |&length| (length < candidates.len()).then_some(length * 2));
            let mut prefixes = lengths.map(|length| &candidates[..length.min(candidates.len())]);
            let (mut chosen, mut best) =
                prefixes.find_map(|chosen| Some((chosen.to_vec(), opening(chosen)?)))?;
            for spare in chosen.clone().into_iter().rev().take(MAX_SINGLE_TRIES) {
                let fewer: Vec<usize> = chosen.iter().copied().filter(|&at| at != spare).collect();
                if let Some(better) = opening(&fewer) {
                    (chosen, best) = (fewer, better);
                }
            }
            Some(best)
        };
        if let Some(mended) = singles.or_else(several) {
            *self = mended;
        }
    }

    fn why_opened(&self, at: usize) -> Explanation {
        let own = self.all[at].draft().conflicts().next().map(|(_, explanation)| explanation.clone());
        own.unwrap_or(Explanation {
            place: String::new(),
            cause: Cause::Inconsistent("this change belongs with the conflict near it".into()),
        })
    }
}

impl Passage<'_> {
    /// Whether taking a side here gives anything else than that side's own lines.
    fn mixes_sides(&self) -> bool {
        let draft = self.draft();
        Side::BRANCHES.into_iter().any(|side| draft.taking(side) != self.inputs[side])
    }
}

/// Whether the merge's conflicts in a passage are shorter than git's, and hold only lines that a side wrote.
/// Where git has none, the merge's stand.
fn is_better_than_gits(passage: &Passage, inputs: &LineMerge) -> bool {
    let gits = merge_lines(passage.inputs);
    let is_written = |side: Side| {
        let own = squeezed(passage.inputs[side]);
        let mut lines = passage.merged.conflicts().flat_map(|(texts, _)| texts[side].lines());
        // The merge derives the separator at the end of a line.
        lines.all(|line| {
            inputs.texts()[side].contains_str(line.trim_ascii())
                || own.contains_str(squeezed(line).trim_end_with(|sign| matches!(sign, ',' | ';')))
        })
    };
    // A line that the other side moved out of the conflict would be there twice.
    let [ours, theirs] = Side::BRANCHES.map(|side| line_counts(passage.inputs[side]));
    let doubles_a_line = |side: Side| {
        let most = |line: &[u8]| ours.get(line).zip(theirs.get(line)).map(|(&one, &other)| one.max(other));
        line_counts(&passage.merged.taking(side))
            .into_iter()
            .any(|(line, count)| most(line) == Some(1) && count > 1 && words(line).count() > 1)
    };
    Side::BRANCHES.into_iter().all(|side| is_written(side) && !doubles_a_line(side))
        && (gits.is_clean() || width(&passage.merged) <= width(&gits))
}

fn line_counts(text: &[u8]) -> HashMap<&[u8], usize> {
    let mut counts = HashMap::default();
    text.lines().for_each(|line| *counts.entry(line.trim_ascii()).or_default() += 1);
    counts
}

fn squeezed(text: &[u8]) -> Vec<u8> {
    text.iter().copied().filter(|byte| !byte.is_ascii_whitespace()).collect()
}

/// How many lines a person has to choose between.
fn width<Known>(draft: &Draft<Known>) -> usize {
    let hunks = draft
        .conflicts()
        .flat_map(|(texts, _)| diff_lines(&Lines::new(&texts.ours), &Lines::new(&texts.theirs)));
    hunks.map(|hunk| hunk.old.len() + hunk.new.len()).sum()
}
