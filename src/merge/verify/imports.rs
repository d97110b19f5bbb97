//! The import statements of the four texts, which several checks read.

use super::Verifier;
use crate::merge::Fallback;
use crate::syntax::dialects::Import;
use crate::syntax::{Node, Tree};
use crate::text::Sides;

/// An entry, and what it imports.
pub(super) type Statement<'a> = (Node<'a>, Vec<Import<'a>>);

pub(super) struct Imports<'a> {
    pub inputs: Sides<&'a [Statement<'a>]>,
    pub merged: Vec<Statement<'a>>,
}

impl Verifier<'_, '_> {
    pub(super) fn imports(&self) -> Result<Imports<'_>, Fallback> {
        let trees = self.inputs.trees()?;
        let inputs = self.input_imports.get_or_init(|| trees.map(statements));
        Ok(Imports {
            inputs: inputs.as_ref().map(Vec::as_slice),
            merged: self.tree.iter().flat_map(statements).collect(),
        })
    }
}

fn statements<'a>(tree: &'a Tree<'a>) -> Vec<Statement<'a>> {
    let entries = tree.nodes().filter(|node| node.is_entry());
    let statements = entries.filter_map(|entry| Some((entry, tree.grammar.dialect.imports(entry.core()?)?)));
    statements.filter(|(entry, _)| !entry.has_error()).collect()
}
