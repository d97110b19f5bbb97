//! What the dialects of several languages do alike with their import statements.

use super::{Import, Violation};
use crate::syntax::{Node, Role, Tree};

/// One name of an import statement, and the node that spells it.
pub(super) type Named<'a> = (Node<'a>, Import<'a>);

/// The text of a statement with only the `wanted` of its `names`. Adding one is the general merge's job.
pub(super) fn narrowed(statement: Node, names: &[Named], wanted: &[Import]) -> Option<Vec<u8>> {
    let (kept, dropped): (Vec<&Named>, Vec<&Named>) =
        names.iter().partition(|(_, name)| wanted.contains(name));
    if kept.len() != wanted.len() || statement.leaves().any(|leaf| leaf.role() == Role::Comment) {
        return None;
    }
    let list = dropped.first()?.0.parent().filter(|entry| entry.is_entry())?.parent()?;
    let entries: Vec<Node> = list.children().filter(|child| child.is_entry()).collect();
    let is_dropped = |entry: &Node| dropped.iter().any(|(name, _)| name.parent() == Some(*entry));
    let staying: Vec<Node> = entries.iter().copied().filter(|entry| !is_dropped(entry)).collect();
    if staying.len() + dropped.len() != entries.len() {
        return None;
    }
    let ((last, earlier), text) = (staying.split_last()?, statement.tree.text);
    let mut written = text[statement.start()..entries.first()?.start()].to_vec();
    for (entry, next) in earlier.iter().zip(&staying[1..]) {
        written.extend([entry.text(), next.gap_before()].concat());
    }
    written.extend([last.core()?.text(), &text[entries.last()?.core()?.end()..statement.end()]].concat());
    Some(written)
}

/// The statements of a file that belong at its head and stand after something that `ends_head`.
pub(super) fn below_the_head(
    tree: &Tree,
    belongs: impl Fn(Node) -> bool,
    ends_head: impl Fn(Node) -> bool,
    rule: &str,
) -> Vec<Violation> {
    let statements = tree.root().named_elements();
    let body = statements.skip_while(|&node| belongs(node) || !ends_head(node));
    body.filter(|&node| belongs(node))
        .map(|node| Violation { range: node.range(), rule: rule.into() })
        .collect()
}

/// What is between the quotes of a string that has no prefix and no escapes.
pub(super) fn unquoted(string: Node<'_>) -> Option<&[u8]> {
    match string.text() {
        [open @ (b'"' | b'\''), body @ .., close] if open == close => {
            (!body.iter().any(|byte| b"\"'\\".contains(byte))).then_some(body)
        }
        _ => None,
    }
}
