//! What the compiler refuses in declarations and function bodies although the grammar takes it.

use bstr::ByteSlice;
use foldhash::HashSet;

use crate::syntax::dialects::Flaw;
use crate::syntax::{Kind, Node, Role, Tree};
use crate::text::words::words;

/// A variable whose scope goes on for more words than this is taken to be used.
const MOST_SEARCHED: usize = 2000;

pub(super) fn flaws(tree: &Tree) -> Vec<Flaw> {
    let mut flaws = Vec::new();
    let mut flaw = |node: Node, rule: String| flaws.push(Flaw { range: node.range(), rule });
    let mut members = HashSet::default();
    for node in tree.nodes() {
        match node.kind_name() {
            "return_statement" if miscounts(node) == Some(true) => {
                flaw(node, "a return has another number of values than its function has results".into());
            }
            "short_var_declaration" => {
                for name in unused(node) {
                    flaw(name, format!("{} is declared and not used", name.text().as_bstr()));
                }
            }
            "field_declaration" | "method_declaration" => {
                let Some(owner) = type_of_member(node) else { continue };
                let names = node.fields("name").filter(|name| name.text() != b"_");
                for name in names.filter(|name| !members.insert((owner.text(), name.text()))) {
                    let [owner, member] = [owner, name].map(|part| part.text().as_bstr());
                    flaw(name, format!("{owner}.{member} is declared twice"));
                }
            }
            _ => {}
        }
    }
    flaws
}

fn named(list: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    list.elements().filter(|child| child.role() == Role::Named)
}

/// `None` for a bare return, and for one call, which may give any number of values.
fn miscounts(statement: Node) -> Option<bool> {
    let values: Vec<Node> = named(named(statement).next()?).collect();
    if matches!(values[..], [only] if only.kind() == Kind::CHAIN || only.is("call_expression")) {
        return None;
    }
    let functions = ["func_literal", "function_declaration", "method_declaration"];
    let results =
        match statement.ancestors().find(|outer| functions.contains(&outer.kind_name()))?.field("result") {
            Some(list) if list.is("parameter_list") => {
                named(list).map(|one| one.fields("name").count().max(1)).sum()
            }
            result => usize::from(result.is_some()),
        };
    Some(values.len() != results)
}

/// The variables that no later text of their scope mentions.
fn unused(declaration: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    let end = declaration.owner().unwrap_or(declaration).end();
    let is_clause = declaration.owner().is_some_and(|owner| owner.is("for_clause"));
    let rest = &declaration.tree.text[declaration.end()..end];
    let names: Vec<Node> = declaration.field("left").into_iter().flat_map(named).collect();
    // With several names, one may be an old variable that is only assigned.
    let only = Some(names).filter(|names| names.len() == 1 && !is_clause).into_iter().flatten();
    only.filter(move |name| {
        !words(rest).enumerate().any(|(at, word)| word == name.text() || at > MOST_SEARCHED)
    })
}

/// The name of the type at the top of the file that has a field or a method.
fn type_of_member(member: Node<'_>) -> Option<Node<'_>> {
    match member.field("receiver") {
        Some(receiver) => receiver.leaves().find(|leaf| leaf.is("type_identifier")),
        None => {
            let spec = member.owner()?.owner()?.owner().filter(|spec| spec.is("type_spec"))?;
            spec.field("name").filter(|_| spec.owner().and_then(Node::owner) == Some(spec.tree.root()))
        }
    }
}
