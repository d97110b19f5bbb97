//! Reads the statements that decide whether code runs: conditionals and loops.

use crate::syntax::{Node, Role};

pub(super) fn is_control(node: Node) -> bool {
    node.traits().is_loop || (!node.is_entry() && node.field("condition").is_some())
}

/// The conditional that a statement is. In some grammars that is an expression, which the statement starts with.
pub(super) fn conditional(statement: Node<'_>) -> Option<Node<'_>> {
    let mut starts = std::iter::successors(statement.core(), |outer| outer.children().next()).take(2);
    starts.find(|&own| is_control(own) && !own.traits().is_loop)
}

/// The names and values in a conditional's condition. The opposite condition has the same ones.
pub(super) fn operands(conditional: Node<'_>) -> impl Iterator<Item = u128> {
    let code = conditional.field("condition").into_iter().flat_map(Node::code);
    code.filter(|leaf| leaf.role() == Role::Named).map(Node::hash)
}
