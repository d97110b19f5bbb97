//! The doubts about a file of data, which has values where code has names. Like the others, they
//! count only in lines that conflict for git.

use std::cell::LazyCell;
use std::hash::Hash;
use std::ops::Range;

use bstr::ByteSlice;
use foldhash::{HashMap, HashSet};

use super::MAX_WORDS_COUNTED;
use crate::syntax::keys::{Key, spelling};
use crate::syntax::profile::Order;
use crate::syntax::{Node, Role, Tree};
use crate::text::words::{count_word, words};
use crate::text::{Side, Sides};
use crate::verify::verifier::Verifier;
use crate::verify::{Cause, Finding};

/// A side that takes out this many of a value, and two in three of all, is replacing it.
const MIN_USES_SWEPT: usize = 2;

impl Verifier<'_, '_> {
    pub(super) fn doubtful_values(
        &self,
        tree: &Tree,
        conflicting: impl Iterator<Item = Range<usize>>,
    ) -> Vec<Finding> {
        let leaves = conflicting.flat_map(|range| tree.overlapping(range));
        let leaves: Vec<Node> =
            leaves.filter(|leaf| leaf.role() == Role::Named && !leaf.is_multiline()).collect();
        let mut seen = HashSet::default();
        let lists = leaves.iter().filter_map(|&leaf| entry_of(leaf)?.parent());
        let lists: Vec<Node> = lists.filter(|list| seen.insert(list.id)).collect();
        [self.swept_values(&leaves), self.doubled_values(&lists), self.shadowed_keys(&lists)].concat()
    }

    /// How often each version has a value.
    fn counts(&self, value: &[u8]) -> Sides<usize> {
        self.inputs.lines.texts().map(|text| count_word(text, value))
    }

    /// One side is replacing a value throughout the file, such as a version, and the other adds it.
    fn swept_values(&self, leaves: &[Node]) -> Vec<Finding> {
        let mut sweepers = HashMap::<&[u8], Option<Side>>::default();
        let mut findings = Vec::new();
        let lines = self.inputs.lines;
        // For each side: all that it removed, and all that it added. Most values are not sought beyond.
        let changed_lines = LazyCell::new(|| {
            Sides::from_fn(|side| {
                let (removed, added): (Vec<_>, Vec<_>) = lines.changes(side).unzip();
                [removed.concat(), added.concat()]
            })
        });
        let is_removed = |value: &[u8]| {
            words(value)
                .all(|word| self.baseline.word_change(word).iter().any(|own| own.removed >= MIN_USES_SWEPT))
        };
        for &leaf in leaves.iter().filter(|&&leaf| is_removed(leaf.text()) && !is_key(leaf)) {
            if sweepers.len() > MAX_WORDS_COUNTED {
                break;
            }
            let sweeper = sweepers.entry(leaf.text()).or_insert_with(|| {
                let scan = || {
                    changed_lines
                        .as_ref()
                        .map(|[old, new]| (count_word(old, leaf.text()), count_word(new, leaf.text())))
                };
                let counts = scan();
                let sweeps = |side: Side| {
                    let ((removed, added), (others_removed, others_added)) =
                        (counts[side], counts[side.other()]);
                    others_added > others_removed
                        && removed >= added + MIN_USES_SWEPT
                        && 3 * (removed - added) >= 2 * count_word(lines.texts().base, leaf.text())
                };
                Side::BRANCHES.into_iter().find(|&side| sweeps(side))
            });
            if let Some(replaced_in) = sweeper.take_if(|side| self.is_new_to(*side, leaf.start())) {
                let name = leaf.text().to_str_lossy().into_owned();
                findings.push(Finding::at(&[leaf], Cause::ReplacedName { name, replaced_in }));
            }
        }
        findings
    }

    /// Both sides add one value to a sequence, at different places.
    fn doubled_values(&self, lists: &[Node]) -> Vec<Finding> {
        let pairs = lists.iter().flat_map(|&list| {
            repeats(list, |entry| Key::of(entry).is_none().then(|| entry.core().map(Node::hash))?)
        });
        let doubt = |pair: [Node; 2]| {
            let value = pair[0].core()?.code().last()?;
            let counts = self.counts(value.text());
            let is_from_both = counts.base == 0
                && count_word(self.lines.text(), value.text()) > counts.ours.max(counts.theirs);
            is_from_both
                .then(|| Finding::at(&pair, Cause::Duplicate(spelling(value).to_str_lossy().into_owned())))
        };
        let mut seen = HashSet::default();
        let distinct = pairs.filter(|pair| seen.insert(pair[0].hash()));
        distinct.take(MAX_WORDS_COUNTED).filter_map(doubt).collect()
    }

    /// One side has a key twice, and the other edits it. Readers take only one of the two.
    fn shadowed_keys(&self, lists: &[Node]) -> Vec<Finding> {
        let name = |entry: Node| {
            Key::of(entry).filter(|key| key.rule.order == Order::Free).map(|key| (key.identity().0, key.name))
        };
        let doubt = |pair: [Node; 2]| {
            let [first, second] = pair.map(|entry| entry.core().unwrap_or(entry));
            let lacks = |side: Side, node: Node| !self.inputs.lines.texts()[side].contains_str(node.text());
            let is_mixed = Side::BRANCHES.iter().all(|&side| lacks(side, first) || lacks(side, second));
            let cause = Cause::Duplicate(name(pair[0])?.1.to_str_lossy().into_owned());
            is_mixed.then(|| Finding::at(&pair, cause))
        };
        lists.iter().flat_map(|&list| repeats(list, name)).take(MAX_WORDS_COUNTED).filter_map(doubt).collect()
    }
}

/// The entries of a list that have the same `identity` as an earlier one, each with that one.
fn repeats<'a, T: Eq + Hash>(
    list: Node<'a>,
    identity: impl Fn(Node<'a>) -> Option<T>,
) -> impl Iterator<Item = [Node<'a>; 2]> {
    let mut seen = HashMap::default();
    let entries = list.children().filter(|child| child.is_entry());
    entries.filter_map(move |entry| Some([seen.insert(identity(entry)?, entry)?, entry]))
}

fn entry_of(leaf: Node<'_>) -> Option<Node<'_>> {
    leaf.ancestors().find(|node| node.is_entry())
}

fn is_key(leaf: Node) -> bool {
    let entry = entry_of(leaf).filter(|entry| entry.core().is_some_and(|core| core.start() == leaf.start()));
    entry.is_some_and(|entry| Key::of(entry).is_some())
}
