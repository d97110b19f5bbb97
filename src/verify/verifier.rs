//! A merged text, parsed again, with what several checks need to know of it.

use std::cell::{OnceCell, RefCell};
use std::ops::Range;

use foldhash::{HashMap, HashSet};

use super::cause::Cause;
use super::finding::Finding;
use crate::names::Names;
use crate::syntax::inputs::{InputError, Inputs, MergedTree, Reparsed};
use crate::syntax::keys::place;
use crate::text::lines::{Hunk, Lines, diff_lines};
use crate::text::words::words;
use crate::text::{Side, Sides};

pub(crate) struct Verifier<'v, 't> {
    pub(super) inputs: &'v Inputs<'t>,
    pub lines: Lines<'v>,
    /// From the base to the merged text.
    pub hunks: Vec<Hunk>,
    /// `None` if the grammar makes nothing of it.
    pub tree: Option<MergedTree<'v>>,
    changed_words: OnceCell<HashMap<&'t [u8], Sides<WordChange>>>,
    input_names: Sides<OnceCell<Names<'v>>>,
    /// Each side's lines, without their indentation.
    side_lines: Sides<OnceCell<HashSet<&'t [u8]>>>,
    /// For each side, whether it lacks a merged line, by the line's number.
    new_lines: RefCell<Sides<HashMap<usize, bool>>>,
}

/// How often a side has a word on the lines that it removed, and on those that it added.
#[derive(Clone, Copy, Default)]
pub(super) struct WordChange {
    pub removed: usize,
    pub added: usize,
}

/// A side's change that is not in the merged text on purpose, as their side of a conflict is not.
pub(crate) struct LeftOut<'a> {
    pub old: Vec<&'a [u8]>,
    pub new: Vec<&'a [u8]>,
}

impl<'v, 't> Verifier<'v, 't> {
    pub fn new(inputs: &'v Inputs<'t>, text: &'v [u8]) -> Result<Self, InputError> {
        let lines = Lines::new(text);
        let hunks = match inputs.side_with(text) {
            Some(side) => inputs.lines.hunks[side].clone(),
            None => diff_lines(&inputs.lines.lines.base, &lines),
        };
        let Reparsed { tree, inputs } = inputs.reparse(&lines, &hunks)?;
        let (changed_words, input_names, side_lines, new_lines) = Default::default();
        Ok(Verifier { inputs, lines, hunks, tree, changed_words, input_names, side_lines, new_lines })
    }

    pub fn text(&self) -> &'v [u8] {
        self.lines.text()
    }

    /// Whether it is one side's text, which is common where every change of the other is in a conflict.
    pub(super) fn is_a_side(&self) -> bool {
        self.inputs.side_with(self.text()).is_some()
    }

    pub(super) fn finding(&self, range: Range<usize>, cause: Cause) -> Finding {
        let place = self.tree.as_ref().map(|tree| place(tree.covering(range.clone())));
        Finding { place: place.unwrap_or_default(), ..Finding::new(vec![range], cause) }
    }

    pub(super) fn names_of(&self, side: Side) -> Result<&Names<'v>, InputError> {
        let trees = self.inputs.trees()?;
        Ok(self.input_names[side].get_or_init(|| Names::of(trees[side])))
    }

    pub(super) fn input_names(&self) -> Result<Sides<&Names<'v>>, InputError> {
        Sides::from_fn(|side| self.names_of(side)).transpose()
    }

    /// The bytes of each run of merged lines that the base does not have.
    pub(super) fn changed_bytes(&self) -> impl Iterator<Item = Range<usize>> {
        self.hunks.iter().map(|hunk| self.lines.bytes(hunk.new.clone()))
    }

    /// The same for a side's own text.
    pub(super) fn added_bytes(&self, side: Side) -> impl Iterator<Item = Range<usize>> {
        let lines = self.inputs.lines;
        lines.hunks[side].iter().map(move |hunk| lines.lines[side].bytes(hunk.new.clone()))
    }

    /// Whether the merged line around a byte is nowhere in a side.
    pub(super) fn is_new_to(&self, side: Side, at: usize) -> bool {
        let number = self.lines.line_at(at);
        // A generated file may have one huge line with many words to ask about.
        *self.new_lines.borrow_mut()[side].entry(number).or_insert_with(|| {
            let own = || self.inputs.lines.lines[side].iter().map(<[u8]>::trim_ascii).collect();
            !self.side_lines[side].get_or_init(own).contains(self.lines.line(number).trim_ascii())
        })
    }

    pub(super) fn word_change(&self, word: &[u8]) -> Sides<WordChange> {
        self.changed_words.get_or_init(|| self.count_changed_words()).get(word).copied().unwrap_or_default()
    }

    fn count_changed_words(&self) -> HashMap<&'t [u8], Sides<WordChange>> {
        let mut counts = HashMap::<_, Sides<WordChange>>::default();
        for side in Side::BRANCHES {
            for (removed, added) in self.inputs.lines.changes(side) {
                words(removed).for_each(|word| counts.entry(word).or_default()[side].removed += 1);
                words(added).for_each(|word| counts.entry(word).or_default()[side].added += 1);
            }
        }
        counts
    }
}

/// The most of something that a merge may have, given how many each version has.
pub(super) fn explained(counts: Sides<usize>) -> usize {
    (counts.ours + counts.theirs).saturating_sub(counts.base).max(counts.ours).max(counts.theirs)
}

pub(super) fn lossy(text: &[u8]) -> String {
    String::from_utf8_lossy(text).into_owned()
}
