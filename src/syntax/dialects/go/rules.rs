//! What the compiler refuses in declarations and function bodies although the grammar takes it.

use bstr::ByteSlice;

use crate::syntax::dialects::Violation;
use crate::syntax::{Kind, Node, Tree};
use crate::text::lines::line_start;
use crate::text::words::words;

/// A variable whose scope goes on for more words than this is taken to be used.
const MAX_WORDS_SEARCHED: usize = 2000;

pub(super) fn violations(tree: &Tree) -> Vec<Violation> {
    let mut violations = Vec::new();
    let mut violation = |node: Node, rule: String| violations.push(Violation { range: node.range(), rule });
    for node in tree.nodes() {
        match node.kind_name() {
            "return_statement" if miscounts(node) == Some(true) => {
                violation(node, "a return has another number of values than its function has results".into());
            }
            "short_var_declaration" | "FOLD" => {
                for name in unused(node) {
                    violation(node, format!("{} is declared and not used", name.as_bstr()));
                }
            }
            _ => {}
        }
    }
    violations
}

/// `None` for a bare return, and for one call, which may give any number of values.
fn miscounts(statement: Node) -> Option<bool> {
    let values: Vec<Node> = statement.named_elements().next()?.named_elements().collect();
    if matches!(values[..], [only] if only.kind() == Kind::CHAIN || only.is("call_expression")) {
        return None;
    }
    let functions = ["func_literal", "function_declaration", "method_declaration"];
    let results =
        match statement.ancestors().find(|outer| functions.contains(&outer.kind_name()))?.field("result") {
            Some(list) if list.is("parameter_list") => {
                list.named_elements().map(|one| one.fields("name").count().max(1)).sum()
            }
            result => usize::from(result.is_some()),
        };
    Some(values.len() != results)
}

/// The variables that some statements declare alone, and that no later text of their scope mentions.
/// The statements may be folded, so their text is read.
fn unused(statements: Node<'_>) -> impl Iterator<Item = &[u8]> {
    let scope = statements.owner().filter(|owner| !owner.is("for_clause"));
    let text = &statements.tree.text[statements.start()..scope.map_or(statements.start(), Node::end)];
    let own = &text[..statements.text().len().min(text.len())];
    own.find_iter(" := ").filter_map(move |at| {
        let before = &text[line_start(text, at)..at];
        let name = before.strip_prefix(statements.indentation()).unwrap_or(before);
        let is_used =
            || words(&text[at..]).enumerate().any(|(count, word)| word == name || count > MAX_WORDS_SEARCHED);
        (words(name).next() == Some(name) && !is_used()).then_some(name)
    })
}
