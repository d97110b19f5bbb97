//! Doubts about what comes to stand next to what: code after an exit, and a case that control now
//! falls into.

use foldhash::HashSet;

use super::{Doubter, LineConflict, MAX_WORDS_COUNTED};
use crate::syntax::keys::Key;
use crate::syntax::profile::Order;
use crate::syntax::{Node, Tree};
use crate::text::Side;
use crate::verify::{Cause, Finding};

fn entries_starting_in<'a>(tree: &'a Tree<'a>, range: std::ops::Range<usize>) -> Vec<Node<'a>> {
    let starts = |leaf: Node<'a>| leaf.ancestors().take_while(move |outer| outer.start() == leaf.start());
    tree.overlapping(range).flat_map(starts).filter(|node| node.is_entry()).collect()
}

/// The nearest entry in one direction that is more than a comment.
fn neighbour(entry: Node<'_>, direction: isize) -> Option<Node<'_>> {
    let siblings = std::iter::successors(entry.sibling(direction), |sibling| sibling.sibling(direction));
    siblings.take_while(|sibling| sibling.is_entry()).find(|sibling| sibling.core().is_some())
}

/// The entries that come right after an exit, where either of the two is among `entries`.
fn unreachable<'a>(entries: &[Node<'a>]) -> impl Iterator<Item = Node<'a>> {
    let is_exit = |entry: Node| {
        // In some grammars an exit is an expression, which its statement starts with.
        let starts = std::iter::successors(entry.core(), |outer| outer.children().next());
        starts.take(2).any(|node| node.traits().exit)
    };
    entries.iter().filter(|entry| entry.core().is_some()).filter_map(move |&entry| match is_exit(entry) {
        true => neighbour(entry, 1),
        false => neighbour(entry, -1).filter(|&before| is_exit(before)).map(|_| entry),
    })
}

fn is_fixed(entry: Node) -> Option<bool> {
    Key::of(entry).map(|key| key.rule.order == Order::Fixed)
}

impl Doubter<'_, '_, '_> {
    pub(super) fn changed_flow(&self) -> Vec<Finding> {
        let line_conflicts =
            self.line_conflicts.iter().filter(|_| !self.tree.grammar.profile.exits.is_empty());
        line_conflicts.take(MAX_WORDS_COUNTED).filter_map(|conflict| self.changed_flow_in(conflict)).collect()
    }

    fn changed_flow_in(&self, conflict: &LineConflict) -> Option<Finding> {
        let lines = &self.verifier.inputs.lines.lines;
        let merged = entries_starting_in(self.tree, conflict.merged.clone());
        let after_exits: Vec<Node> = unreachable(&merged).collect();
        let dependent: Vec<Node> =
            merged.into_iter().filter(|&entry| is_fixed(entry) == Some(true)).collect();
        if after_exits.is_empty() && dependent.is_empty() {
            return None;
        }
        let known = Side::BRANCHES
            .map(|side| {
                entries_starting_in(self.inputs[side], lines[side].bytes(conflict.region[side].clone()))
            })
            .concat();
        // A label or a hoisted function follows an exit on some side too, if perhaps in other words.
        let reached: HashSet<_> = unreachable(&known).filter_map(Node::core).map(Node::kind).collect();
        let is_dead = |entry: &Node| entry.core().is_some_and(|core| !reached.contains(&core.kind()));
        let was = |fixed: bool| -> HashSet<u128> {
            known.iter().filter(|&&entry| is_fixed(entry) == Some(fixed)).map(|entry| entry.hash()).collect()
        };
        let (free, fixed) = (was(false), was(true));
        let lost_its_freedom = |entry: &&Node| free.contains(&entry.hash()) && !fixed.contains(&entry.hash());
        let rule = match after_exits.iter().any(is_dead) {
            true => "a statement can no longer be reached",
            false => dependent
                .iter()
                .find(lost_its_freedom)
                .map(|_| "an addition now depends on what is above it")?,
        };
        Some(self.verifier.finding(conflict.merged.clone(), Cause::Inconsistent(rule.into())))
    }
}
