//! Shell: which items of a `case` cannot both apply.

use super::Dialect;
use crate::syntax::Node;

pub(crate) struct Shell;

impl Dialect for Shell {
    fn exclusive(&self, one: Node, other: Node) -> bool {
        words(one).zip(words(other)).is_some_and(|(one, other)| one.iter().all(|word| !other.contains(word)))
    }
}

/// The words that an item matches. `None` if a pattern has a wildcard, a variable or quotes.
fn words(item: Node<'_>) -> Option<Vec<&[u8]>> {
    let is_plain =
        |word: &&[u8]| word.iter().all(|byte| byte.is_ascii_alphanumeric() || b"-_./=:".contains(byte));
    let patterns = item.elements().filter(|node| node.field_name() == Some("value"));
    patterns.map(|pattern| Some(pattern.text()).filter(is_plain)).collect()
}
