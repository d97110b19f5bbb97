//! Signs that two changes which merge by syntax do not fit together, although the file alone
//! cannot prove it. They count only where git would have left a conflict: there a person was about
//! to look anyway, and pleach must not take that look away unless it is sure.

mod flow;
mod imports;
mod phrases;
mod reassigned;
mod rerouted;
mod values;

use std::ops::Range;

use foldhash::{HashMap, HashSet};

use crate::names::Names;
use crate::syntax::{Node, Role, Tree};
use crate::text::line_merge::Region;
use crate::text::lines::map_range;
use crate::text::words::{count_word, words};
use crate::text::{Side, Sides};
use crate::verify::verifier::{Verifier, lossy};
use crate::verify::{Cause, Finding, Findings};

/// A side that takes out this many uses of a word, and one in three of all, is replacing it.
const MIN_USES_SWEPT: i64 = 2;
const SWEPT_ONE_IN: i64 = 3;
/// Different additions that share this many names which the file never had do one job twice.
const MIN_SHARED_NEW_NAMES: usize = 2;
/// In a shorter file every name is new.
const MIN_LINES_FOR_VOCABULARY: usize = 100;
/// More words than this are not counted through the whole file.
const MAX_WORDS_COUNTED: usize = 200;

/// Lines that conflict for git.
struct LineConflict<'d> {
    region: &'d Region,
    /// What they became in the merged text.
    merged: Range<usize>,
}

struct Doubter<'d, 'v, 't> {
    verifier: &'d Verifier<'v, 't>,
    tree: &'d Tree<'d>,
    inputs: Sides<&'d Tree<'d>>,
    merged: &'d Names<'d>,
    names: Sides<&'d Names<'d>>,
    line_conflicts: Vec<LineConflict<'d>>,
}

impl Verifier<'_, '_> {
    pub fn doubts(&self) -> Findings {
        let lines = self.inputs.lines;
        let Some(tree) = self.tree else { return Ok(Vec::new()) };
        let conflicting = lines.regions.iter().filter(|region| lines.text_of(region).winner().is_none());
        let line_conflicts = conflicting.map(|region| LineConflict {
            region,
            merged: self.lines.bytes(map_range(&self.hunks, &region.base)),
        });
        if tree.grammar.profile.names.uses.is_empty() {
            return Ok(as_doubts(self.doubtful_values(tree, line_conflicts.map(|conflict| conflict.merged))));
        }
        let Some(merged) = self.names() else { return Ok(Vec::new()) };
        let doubter = Doubter {
            verifier: self,
            tree,
            inputs: self.inputs.trees()?,
            merged,
            names: self.baseline.names()?,
            line_conflicts: line_conflicts.collect(),
        };
        let imports = [doubter.unused_imports(), doubter.dropped_imports(), doubter.rerouted_imports()];
        let words = [
            doubter.swept_words(),
            doubter.parallel_work(),
            doubter.stale_phrases(),
            doubter.doubled_lines(),
            doubter.reassigned_names(),
        ];
        Ok(as_doubts(
            [imports.concat(), words.concat(), doubter.minified_lines(), doubter.changed_flow()].concat(),
        ))
    }
}

fn as_doubts(findings: Vec<Finding>) -> Vec<Finding> {
    findings.into_iter().map(|finding| finding.proof_if(false)).collect()
}

impl<'d> Doubter<'d, '_, '_> {
    /// By how much each side changed the number of a word.
    fn growth(&self, word: &[u8]) -> Sides<i64> {
        self.verifier.baseline.word_change(word).map(|own| own.added as i64 - own.removed as i64)
    }

    /// The names that a side has in some of its lines, outside imports.
    fn names_in(&self, side: Side, lines: Range<usize>) -> impl Iterator<Item = Node<'d>> {
        let leaves = self.inputs[side].overlapping(self.verifier.inputs.lines.lines[side].bytes(lines));
        let is_import = |outer: Node| outer.grammar().dialect.imports(outer).is_some();
        leaves.filter(move |leaf| {
            (leaf.traits().uses_name || leaf.traits().uses_member) && !leaf.ancestors().any(is_import)
        })
    }

    /// One side is replacing a word throughout the file, and the other adds a use of it.
    fn swept_words(&self) -> Vec<Finding> {
        let mut sweepers = HashMap::<&[u8], Option<Side>>::default();
        let mut findings = Vec::new();
        let code =
            self.line_conflicts.iter().flat_map(|conflict| self.tree.overlapping(conflict.merged.clone()));
        // Keywords come and go with the code around them.
        for leaf in code.filter(|leaf| leaf.role() == Role::Named && !leaf.is_multiline()) {
            for word in words(leaf.text()).filter(|word| !word[0].is_ascii_digit()) {
                let grown = self.growth(word);
                if grown.ours * grown.theirs >= 0 || sweepers.len() > MAX_WORDS_COUNTED {
                    continue;
                }
                let in_base = || count_word(self.inputs.base.text, word) as i64;
                let sweeps = |side: &Side| {
                    -grown[*side] >= MIN_USES_SWEPT && -SWEPT_ONE_IN * grown[*side] >= in_base()
                };
                let sweeper = sweepers.entry(word).or_insert_with(|| Side::BRANCHES.into_iter().find(sweeps));
                if let Some(replaced_in) =
                    sweeper.take_if(|side| self.verifier.is_new_to(*side, leaf.start()))
                {
                    findings
                        .push(Finding::at(&[leaf], Cause::ReplacedName { name: lossy(word), replaced_in }));
                }
            }
        }
        findings
    }

    /// Both sides bring in the same new names at one place, in lines that differ.
    fn parallel_work(&self) -> Vec<Finding> {
        let lines = &self.verifier.inputs.lines.lines;
        let doubt = |conflict: &LineConflict| {
            let [ours, theirs] = Side::BRANCHES.map(|side| -> HashSet<&[u8]> {
                let shared: HashSet<&[u8]> = conflict.region[side.other()]
                    .clone()
                    .map(|line| lines[side.other()].line(line).trim_ascii())
                    .collect();
                let own = conflict.region[side]
                    .clone()
                    .filter(|&line| !shared.contains(lines[side].line(line).trim_ascii()));
                let is_candidate = |word: &[u8]| self.growth(word).ours > 0 && self.growth(word).theirs > 0;
                let own = own.filter(|&line| words(lines[side].line(line)).any(is_candidate));
                own.flat_map(|line| self.names_in(side, line..line + 1))
                    .map(Node::text)
                    .filter(|word| is_candidate(word))
                    .collect()
            });
            let mut shared: Vec<&[u8]> = ours.intersection(&theirs).copied().collect();
            shared.sort_unstable();
            let is_new = |word: &&[u8]| count_word(self.inputs.base.text, word) == 0;
            // One side's lines may be the other's with more besides, or in another layout.
            let is_doubled = |word: &&[u8]| {
                count_word(self.tree.text, word) as i64 > self.growth(word).ours.max(self.growth(word).theirs)
            };
            let new: Vec<&[u8]> =
                shared.into_iter().take(MAX_WORDS_COUNTED).filter(is_new).filter(is_doubled).collect();
            (new.len() >= MIN_SHARED_NEW_NAMES)
                .then(|| self.verifier.finding(conflict.merged.clone(), Cause::BothIntroduced(lossy(new[0]))))
        };
        let line_conflicts =
            self.line_conflicts.iter().filter(|_| lines.base.len() >= MIN_LINES_FOR_VOCABULARY);
        line_conflicts.take(MAX_WORDS_COUNTED).filter_map(doubt).collect()
    }
}
