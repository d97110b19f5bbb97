//! What an engine or the TypeScript compiler refuses although the grammar takes it.

use bstr::ByteSlice;
use foldhash::{HashMap, HashSet};

use crate::syntax::dialects::Flaw;
use crate::syntax::{Node, NodeId, Tree};

const FUNCTIONS: [&str; 6] = [
    "arrow_function",
    "function_declaration",
    "function_expression",
    "generator_function",
    "generator_function_declaration",
    "method_definition",
];

pub(super) fn flaws(tree: &Tree) -> Vec<Flaw> {
    let mut flaws = repeated_exports(tree);
    // For each scope and name, whether it is a constant.
    let mut declared = HashMap::<(NodeId, &[u8]), bool>::default();
    let mut assigned = Vec::new();
    for node in tree.nodes() {
        match node.kind_name() {
            "rest_pattern" if node.parent().is_some_and(|entry| entry.separator().is_some()) => {
                flaws.push(flaw(node, "a rest element is not the last".into()));
            }
            "await_expression" if !may_await(node) => {
                flaws.push(flaw(node, "`await` is in a function that is not async".into()));
            }
            "assignment_expression" | "augmented_assignment_expression" | "update_expression" => {
                assigned.extend(
                    node.field("left").or(node.field("argument")).filter(|name| name.is("identifier")),
                );
            }
            _ => {
                let Some((scope, pattern, is_constant)) = declaration(node) else { continue };
                declared.extend(pattern.leaves().map(|name| ((scope.id, name.text()), is_constant)));
            }
        }
    }
    let is_constant = |name: &Node| {
        name.ancestors().find_map(|scope| declared.get(&(scope.id, name.text()))) == Some(&true)
    };
    let constants = assigned.into_iter().filter(is_constant);
    flaws.extend(
        constants.map(|name| flaw(name, format!("the constant `{}` is assigned", name.text().as_bstr()))),
    );
    flaws
}

fn flaw(node: Node, rule: String) -> Flaw {
    Flaw { range: node.range(), rule }
}

fn may_await(expression: Node) -> bool {
    let function = expression.ancestors().find(|outer| FUNCTIONS.contains(&outer.kind_name()));
    function.is_none_or(|function| function.children().any(|child| child.text() == b"async"))
}

/// The scope in which a node declares names, the pattern that holds them, and whether they are constants.
fn declaration(node: Node<'_>) -> Option<(Node<'_>, Node<'_>, bool)> {
    match node.kind_name() {
        "variable_declarator" => {
            let statement = node.owner()?;
            let scope = statement
                .ancestors()
                .skip(1)
                .find(|outer| !outer.is_entry() && !outer.is("export_statement"))?;
            Some((scope, node.field("name")?, statement.text().starts_with(b"const")))
        }
        "formal_parameters" => Some((node.owner()?, node, false)),
        "arrow_function" | "catch_clause" => Some((node, node.field("parameter")?, false)),
        "for_in_statement" => Some((node, node.field("left")?, false)),
        _ => None,
    }
}

fn repeated_exports(tree: &Tree) -> Vec<Flaw> {
    let mut seen = HashSet::default();
    let statements = tree.root().elements().filter(|node| node.is("export_statement"));
    let repeated = statements.flat_map(exported).filter(|name| !seen.insert(name.text()));
    repeated.map(|name| flaw(name, format!("`{}` is exported twice", name.text().as_bstr()))).collect()
}

fn exported(statement: Node<'_>) -> Vec<Node<'_>> {
    let declaration = statement.field("declaration");
    // Overloads and interfaces are declared in several parts.
    if declaration.is_some_and(|own| own.is("function_signature") || own.is("interface_declaration")) {
        return Vec::new();
    }
    if let Some(default) = statement.children().find(|child| child.text() == b"default") {
        return vec![default];
    }
    let list = declaration.or(statement.elements().find(|child| child.is("export_clause")));
    let own_name = declaration.and_then(|own| own.field("name"));
    let items = list.into_iter().flat_map(Node::named_elements);
    let names = items.filter_map(|item| item.field("alias").or(item.field("name")));
    own_name.map_or_else(|| names.collect(), |name| vec![name])
}

#[cfg(test)]
mod tests {
    use crate::{MergeOptions, Outcome, Sides, merge};

    #[test]
    fn a_name_that_each_side_exports_is_a_conflict() {
        let base = "export const rows = 1;\n";
        let ours = format!("export {{ dig, turn }} from './spade';\n{base}");
        for (addition, is_clean) in [
            ("export { fork as dig } from './fork';", false),
            ("export function dig() {}", false),
            ("export { dig as fork } from './fork';", true),
        ] {
            let theirs = format!("{base}{addition}\n");
            let versions = Sides { base, ours: &ours, theirs: &theirs }.map(str::as_bytes);
            let outcome = merge(versions, &MergeOptions::for_path("bed.js")).outcome;
            assert_eq!(outcome == Outcome::Clean, is_clean, "{addition}");
        }
    }
}
