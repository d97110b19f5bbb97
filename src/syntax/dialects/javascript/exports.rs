//! No name may be exported twice.

use bstr::ByteSlice;
use foldhash::HashSet;

use crate::syntax::dialects::Violation;
use crate::syntax::{Node, Tree};

fn violation(node: Node, rule: String) -> Violation {
    Violation { range: node.range(), rule }
}

pub(super) fn repeated_exports(tree: &Tree) -> Vec<Violation> {
    let mut seen = HashSet::default();
    let statements = tree.root().elements().filter(|node| node.is("export_statement"));
    let repeated = statements.flat_map(exported).filter(|name| !seen.insert(name.text()));
    repeated.map(|name| violation(name, format!("`{}` is exported twice", name.text().as_bstr()))).collect()
}

fn exported(statement: Node<'_>) -> Vec<Node<'_>> {
    let declaration = statement.field("declaration");
    // Overloads and interfaces are declared in several parts, and a type may share a value's name.
    if declaration.is_some_and(|own| {
        ["function_signature", "interface_declaration", "type_alias_declaration"].contains(&own.kind_name())
    }) {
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
