//! Signs that two changes which merge by syntax do not fit together, although the file alone
//! cannot prove it. They count only where git would have left a conflict: there a person was about
//! to look anyway, and pleach must not take that look away unless it is sure.

use std::ops::Range;

use foldhash::{HashMap, HashSet};

use super::ledger::import_statements;
use super::{Fault, Verifier};
use crate::merge::{Cause, Fallback};
use crate::syntax::{Node, Role, Tree};
use crate::text::line_merge::Region;
use crate::text::lines::map_range;
use crate::text::words::{count_word, words};
use crate::text::{Side, Sides};

/// A side that takes out this many uses of a word, and one in three of all, is replacing it.
const FEWEST_SWEPT: i64 = 2;
const SWEPT_ONE_IN: i64 = 3;
/// More names than this are not counted through the whole file.
const MOST_COUNTED: usize = 200;

/// By how much each side changed the number of each word.
type Growth<'t> = HashMap<&'t [u8], Sides<i64>>;

impl<'t> Verifier<'_, 't> {
    pub fn doubts(&self) -> Result<Vec<Fault>, Fallback> {
        let lines = self.inputs.lines;
        let disputed: Vec<&Region> =
            lines.regions.iter().filter(|region| lines.text_of(region).winner().is_none()).collect();
        let Some(tree) = self
            .tree
            .as_ref()
            .filter(|tree| !disputed.is_empty() && !tree.grammar.profile.names.uses.is_empty())
        else {
            return Ok(Vec::new());
        };
        let mut growth = Growth::default();
        for (&word, counts) in self.changed_words() {
            growth.insert(word, counts.map(|(removed, added)| added as i64 - removed as i64));
        }
        let merged: Vec<Range<usize>> =
            disputed.iter().map(|region| self.lines.bytes(map_range(&self.hunks, &region.base))).collect();
        let mut faults = self.swept_words(tree, &merged, &growth);
        faults.extend(self.unused_imports(tree, &merged));
        if tree.grammar.profile.names.unnamed_imports {
            faults.extend(self.lost_unnamed_imports(tree, &disputed, &merged, &growth)?);
        }
        Ok(faults)
    }

    /// One side is replacing a word throughout the file, and the other adds a use of it.
    fn swept_words(&self, tree: &Tree, disputed: &[Range<usize>], growth: &Growth) -> Vec<Fault> {
        let base = self.inputs.lines.lines.base.text();
        let mut sweepers = HashMap::<&[u8], Option<Side>>::default();
        let mut faults = Vec::new();
        let code = disputed.iter().flat_map(|range| tree.overlapping(range.clone()));
        // Keywords come and go with the code around them.
        for leaf in code.filter(|leaf| leaf.role() == Role::Named && !leaf.is_multiline()) {
            for word in words(leaf.text()).filter(|word| !word[0].is_ascii_digit()) {
                let Some(&grown) = growth.get(word).filter(|grown| grown.ours * grown.theirs < 0) else {
                    continue;
                };
                if sweepers.len() > MOST_COUNTED {
                    return faults;
                }
                let sweeps = |side: &Side| {
                    -grown[*side] >= FEWEST_SWEPT
                        && -SWEPT_ONE_IN * grown[*side] >= count_word(base, word) as i64
                };
                let sweeper = sweepers.entry(word).or_insert_with(|| Side::BRANCHES.into_iter().find(sweeps));
                if let Some(replaced_in) = sweeper.take_if(|side| self.is_new_to(*side, leaf.start())) {
                    let name = String::from_utf8_lossy(word).into_owned();
                    faults.push(Fault::at(&[leaf], Cause::ReplacedName { name, replaced_in }));
                }
            }
        }
        faults
    }

    /// An import that each side which has it needs, and that nothing in the merge uses.
    fn unused_imports(&self, tree: &Tree, disputed: &[Range<usize>]) -> Vec<Fault> {
        let texts = self.inputs.lines.texts();
        let is_disputed = |entry: &Node| {
            disputed.iter().any(|range| range.start < entry.end() && entry.start() < range.end)
        };
        let statements = import_statements(tree).into_iter().filter(|(entry, _)| is_disputed(entry));
        let names = statements.flat_map(|(entry, imports)| {
            imports.into_iter().filter_map(move |import| Some((entry, import.binds?)))
        });
        let unused = names.take(MOST_COUNTED).filter(|&(_, name)| {
            count_word(tree.text, name) == 1
                && [texts.ours, texts.theirs].iter().all(|text| count_word(text, name) != 1)
        });
        unused
            .map(|(entry, name)| {
                Fault::at(&[entry], Cause::UnusedImport(String::from_utf8_lossy(name).into_owned()))
            })
            .collect()
    }

    /// One side drops an import that works without being named, as a trait's does, and the other
    /// adds calls of methods that it may provide.
    fn lost_unnamed_imports(
        &self,
        tree: &Tree,
        disputed: &[&Region],
        merged: &[Range<usize>],
        growth: &Growth,
    ) -> Result<Vec<Fault>, Fallback> {
        let (lines, trees) = (self.inputs.lines, self.inputs.trees()?);
        let adds_calls = |side: Side| {
            let added = lines.hunks[side].iter().map(|hunk| lines.lines[side].bytes(hunk.new.clone()));
            added.flat_map(|range| names_in(trees[side], &range)).any(|leaf| {
                let is_called = leaf.sibling(-1).is_some()
                    && trees[side].text[leaf.end()..].starts_with(b"(")
                    && !leaf.gap_before().ends_with(b" ");
                is_called && growth.get(leaf.text()).is_some_and(|grown| grown[side] > 0)
            })
        };
        let kept: HashSet<Vec<&[u8]>> = import_statements(tree)
            .into_iter()
            .flat_map(|(_, imports)| imports)
            .map(|import| import.path)
            .collect();
        let mut faults = Vec::new();
        for (entry, imports) in import_statements(trees.base) {
            let overlaps = |region: &&Region| {
                let bytes = lines.lines.base.bytes(region.base.clone());
                bytes.start < entry.end() && entry.start() < bytes.end
            };
            let Some(at) = disputed.iter().position(overlaps) else { continue };
            let dropped = imports
                .iter()
                .filter(|import| !kept.contains(&import.path))
                .filter_map(|import| import.path.last());
            for &name in dropped.filter(|name| name.first().is_some_and(u8::is_ascii_uppercase)) {
                let counts = lines.texts().map(|text| count_word(text, name));
                let is_remover =
                    |side: &Side| counts.base == 1 && counts[*side] == 0 && counts[side.other()] == 1;
                let is_here = words(lines.text_of(disputed[at]).base).any(|word| word == name);
                if let Some(removed_in) = Side::BRANCHES
                    .into_iter()
                    .find(is_remover)
                    .filter(|side| is_here && adds_calls(side.other()))
                {
                    let name = String::from_utf8_lossy(name).into_owned();
                    faults.push(self.fault(merged[at].clone(), Cause::RemovedImport { name, removed_in }));
                }
            }
        }
        Ok(faults)
    }
}

/// The leaves in a range that are names.
fn names_in<'a>(tree: &'a Tree<'a>, range: &Range<usize>) -> impl Iterator<Item = Node<'a>> + use<'a> {
    let inside = tree.overlapping(range.clone());
    inside.filter(|node| node.role() == Role::Named && (node.traits().uses_name || node.traits().uses_member))
}
