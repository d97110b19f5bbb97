//! Marks the changes that leave every token as it was: a statement at another depth where
//! indentation is syntax, or one that a line break now ends elsewhere.

use super::matching::Matching;
use super::pairing::{Pairing, Rehomed};
use super::{BOTH, NEW, OLD};
use crate::syntax::{Kind, Node, Role, Tree};

pub(super) fn mark_changes(trees: [&Tree; 2], pairing: &Pairing, matching: &mut Matching) {
    let has_offside_rule = trees[OLD].grammar.profile.has_offside_rule();
    let mut marks = [Vec::new(), Vec::new()];
    for &Rehomed { nodes, scope } in &pairing.rehomed {
        let origin = scope.checked_sub(1).map(|index| pairing.moves[index].nodes);
        let depth = |side: usize| {
            let inside = nodes[side]
                .ancestors()
                .skip(1)
                .take_while(|&node| origin.is_none_or(|origin| node != origin[side]));
            inside.filter(|node| node.list_rule().is_some_and(|list| list.offside)).count()
        };
        if has_offside_rule && nodes.iter().all(|node| node.starts_line()) && depth(OLD) != depth(NEW) {
            let margins = nodes.map(|node| node.line_prefix().len());
            let side = if margins[OLD] > margins[NEW] { OLD } else { NEW };
            let start = nodes[side].start();
            let added = start - margins[OLD].abs_diff(margins[NEW])..start;
            marks[side].extend((!added.is_empty()).then_some(added));
        } else if opens_entry(nodes[OLD]) != opens_entry(nodes[NEW])
            && !BOTH.into_iter().any(|side| follows_mark(nodes[side], side, matching))
            && nodes[OLD].code().next().map(Node::hash) == nodes[NEW].code().next().map(Node::hash)
        {
            BOTH.into_iter().for_each(|side| marks[side].extend(nodes[side].code().next().map(Node::range)));
        }
    }
    let has_changes =
        matching.has_marks() || !pairing.moves.is_empty() || marks.iter().any(|new| !new.is_empty());
    if !has_changes && let Some(nodes) = first_difference(trees) {
        BOTH.into_iter().for_each(|side| marks[side].extend(nodes[side].code().next().map(Node::range)));
    }
    matching.marks.iter_mut().zip(marks).for_each(|(all, new)| all.extend(new));
    matching.sort();
}

/// Whether an element of a list starts with this node's first token.
fn opens_entry(node: Node) -> bool {
    let Some(token) = node.code().next() else { return false };
    let mut starting = token.ancestors().take_while(|outer| outer.start() == token.start());
    starting.any(|element| {
        let entry = element.parent().filter(|entry| entry.is_entry());
        // A run of bare tokens also ends at a line break, which is layout.
        let before = entry.and_then(|entry| entry.sibling(-1)).filter(|before| before.is_entry());
        let is_parted =
            element.kind() != Kind::RUN || before.is_none_or(|before| before.separator().is_some());
        entry.is_some() && is_parted
    })
}

fn follows_mark(node: Node, side: usize, matching: &Matching) -> bool {
    let previous_end = node.start() - node.gap_before().len();
    !matching.marks_in(side, previous_end.saturating_sub(1)..node.start() + 1).is_empty()
}

/// The first nodes that tell the trees apart, but for the grouping that follows layout.
fn first_difference<'a>(trees: [&'a Tree<'a>; 2]) -> Option<[Node<'a>; 2]> {
    if trees[OLD].root().hash() == trees[NEW].root().hash() {
        return None;
    }
    let is_grouping = |node: &Node| matches!(node.kind(), Kind::ENTRY | Kind::RUN);
    let [old, new] = trees.map(|tree| {
        let nodes = tree.root().descendants().filter(move |node| !is_grouping(node));
        nodes.filter(|node| !matches!(node.role(), Role::Comment | Role::Separator))
    });
    old.zip(new).find(|(old, new)| old.kind_name() != new.kind_name()).map(<[_; 2]>::from)
}
