//! Checks a merged text against the three inputs. It shares no logic with the merger: it sees the
//! text, parses it again, and is told only where the merger meant each node to be.
//!
//! | module | check |
//! |---|---|
//! | [`shape`] | it parses, with no new error, to the tree that was intended |
//! | [`ledger`] | what a side added is there, what it removed is gone, nothing comes from nowhere |
//! | [`duplicates`] | no key is defined twice |
//! | [`names`] | no new code uses a name that the other side removed |
//! | [`revived`] | no entry that one side deleted comes back because the other moved it |
//! | [`doubts`] | where git would have stopped, nothing suggests that the changes do not fit |

mod doubts;
mod duplicates;
mod imports;
mod ledger;
mod names;
mod revived;
mod shape;
#[cfg(all(test, feature = "rust"))]
mod tests;

use std::cell::{OnceCell, RefCell};
use std::ops::Range;

use foldhash::HashMap;

use super::emit::Placed;
use super::inputs::{Inputs, MergedTree};
use super::{Cause, Fallback};
use crate::syntax::Node;
use crate::syntax::keys::place;
use crate::syntax::parse::ParseError;
use crate::text::lines::{Hunk, Lines, diff_lines};
use crate::text::words::words;
use crate::text::{Side, Sides};

#[derive(Clone, Debug)]
pub(super) struct Fault {
    /// The places in the merged text that have to do with it. There may be none.
    pub ranges: Vec<Range<usize>>,
    pub place: String,
    pub cause: Cause,
}

impl Fault {
    fn at(nodes: &[Node], cause: Cause) -> Self {
        let place = nodes.last().map(|&node| place(node)).unwrap_or_default();
        Fault { ranges: nodes.iter().map(|node| node.range()).collect(), place, cause }
    }
}

/// A merged text, parsed again.
pub(super) struct Verifier<'v, 't> {
    inputs: &'v Inputs<'t>,
    lines: Lines<'v>,
    /// From the base to the merged text.
    pub hunks: Vec<Hunk>,
    /// `None` if the grammar makes nothing of it.
    pub tree: Option<MergedTree<'v>>,
    /// It is one side's text, which is common where every change of the other is in a conflict.
    is_a_side: bool,
    changed_words: OnceCell<ChangedWords<'t>>,
    input_imports: OnceCell<imports::OfInputs<'v>>,
    new_lines: RefCell<Sides<HashMap<usize, bool>>>,
}

type ChangedWords<'t> = HashMap<&'t [u8], Sides<(usize, usize)>>;

/// A side's change that is not in the merged text on purpose, as their side of a conflict is not.
pub(super) struct LeftOut<'a> {
    pub old: Vec<&'a [u8]>,
    pub new: Vec<&'a [u8]>,
}

type Undecided<'a> = [LeftOut<'a>];

impl<'v, 't> Verifier<'v, 't> {
    pub fn new(inputs: &'v Inputs<'t>, text: &'v [u8]) -> Result<Self, Fallback> {
        let (lines, side) = (Lines::new(text), inputs.side_with(text));
        let hunks = match side {
            Some(side) => inputs.lines.hunks[side].clone(),
            None => diff_lines(&inputs.lines.lines.base, &lines),
        };
        let tree = match inputs.parse_merged(&lines, &hunks) {
            Ok(tree) => Some(tree),
            Err(ParseError::Unparsable) => None,
            Err(ParseError::Limit(limit)) => return Err(Fallback::Limit(limit)),
        };
        Ok(Verifier {
            inputs,
            lines,
            hunks,
            tree,
            is_a_side: side.is_some(),
            changed_words: OnceCell::new(),
            input_imports: OnceCell::new(),
            new_lines: RefCell::default(),
        })
    }

    pub fn text(&self) -> &[u8] {
        self.lines.text()
    }

    fn fault(&self, range: Range<usize>, cause: Cause) -> Fault {
        let place = self.tree.as_ref().map(|tree| place(tree.covering(range.clone())));
        Fault { ranges: vec![range], place: place.unwrap_or_default(), cause }
    }

    /// Whether the merged line around a byte is nowhere in a side.
    fn is_new_to(&self, side: Side, at: usize) -> bool {
        let number = self.lines.line_at(at);
        // A generated file may have one huge line with many words to ask about.
        *self.new_lines.borrow_mut()[side].entry(number).or_insert_with(|| {
            let line = self.lines.line(number).trim_ascii();
            !self.inputs.lines.lines[side]
                .iter()
                .any(|own| own.len() >= line.len() && own.trim_ascii() == line)
        })
    }

    /// For each word on changed lines: how often each side has it on removed and on added ones.
    fn changed_words(&self) -> &ChangedWords<'t> {
        self.changed_words.get_or_init(|| {
            const MOST_EXPECTED: usize = 1000;
            let lines = self.inputs.lines;
            let changed: usize =
                lines.hunks.iter().flatten().map(|hunk| hunk.old.len() + hunk.new.len()).sum();
            let mut counts =
                ChangedWords::with_capacity_and_hasher(MOST_EXPECTED.min(2 * changed), Default::default());
            for side in Side::BRANCHES {
                for (removed, added) in lines.changes(side) {
                    words(removed).for_each(|word| counts.entry(word).or_default()[side].0 += 1);
                    words(added).for_each(|word| counts.entry(word).or_default()[side].1 += 1);
                }
            }
            counts
        })
    }

    /// The checks of the merger's own work. A fault here means that the text is not to be used,
    /// unless all are [`Cause::Inconsistent`]: then it is as intended, but the language forbids it.
    pub fn check_craft(&self, placed: &[Placed], undecided: &Undecided) -> Result<Vec<Fault>, Fallback> {
        let (flaws, mut faults): (Vec<_>, Vec<_>) = self
            .syntax_faults()?
            .into_iter()
            .partition(|fault| matches!(fault.cause, Cause::Inconsistent(_)));
        if faults.is_empty() {
            faults = self.misplaced(placed);
        }
        if faults.is_empty() {
            faults = self.unbalanced(undecided)?;
        }
        Ok([faults, flaws].concat())
    }

    /// The checks of what the two sides' changes mean together.
    pub fn check_meaning(&self, undecided: &Undecided) -> Result<Vec<Fault>, Fallback> {
        let mixtures =
            self.inputs.language.grammar().dialect.mixtures(self.lines.text(), self.inputs.lines.texts());
        let mixtures =
            mixtures.into_iter().map(|flaw| self.fault(flaw.range, Cause::Inconsistent(flaw.rule)));
        // These two look for more of something than a side has.
        let excesses = match self.is_a_side {
            true => Vec::new(),
            false => [self.duplicates()?, self.removed_names(undecided)?].concat(),
        };
        Ok([excesses, self.revived(undecided)?, mixtures.collect()].concat())
    }

    /// The checks for a text that a merge of lines made, or a person.
    pub fn audit(&self) -> Result<Vec<Fault>, Fallback> {
        let mut faults = self.syntax_faults()?;
        // Recovery from an error that an input has is too erratic to blame git for. But one in a
        // folded input may be the fold's.
        if !faults.is_empty()
            && !self.inputs.is_folded()
            && self.inputs.trees()?.iter().any(|tree| !tree.errors.is_empty())
        {
            faults.retain(|fault| fault.cause != Cause::BrokenSyntax);
        }
        faults.extend(self.check_meaning(&[])?);
        Ok(faults)
    }
}

/// The most of something that a merge may have, given how many each version has.
fn explained(counts: Sides<usize>) -> usize {
    (counts.ours + counts.theirs).saturating_sub(counts.base).max(counts.ours).max(counts.theirs)
}
