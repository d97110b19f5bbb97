//! The import statements of the four texts, which several checks read.

use std::rc::Rc;

use foldhash::HashMap;

use super::Verifier;
use crate::merge::Fallback;
use crate::syntax::dialects::Import;
use crate::syntax::{Node, Tree};
use crate::text::Sides;

/// An entry, and what it imports.
pub(super) type Statement<'a> = (Node<'a>, Rc<[Import<'a>]>);

pub(super) struct Imports<'a> {
    pub inputs: Sides<&'a [Statement<'a>]>,
    pub merged: Vec<Statement<'a>>,
}

pub(super) struct OfInputs<'a> {
    statements: Sides<Vec<Statement<'a>>>,
    read: Read<'a>,
}

/// By the hash of the entry. Most are the same in all texts, and are read only once.
type Read<'a> = HashMap<u128, Statement<'a>>;

impl Verifier<'_, '_> {
    pub(super) fn imports(&self) -> Result<Imports<'_>, Fallback> {
        let trees = self.inputs.trees()?;
        let OfInputs { statements: inputs, read } = self.input_imports.get_or_init(|| {
            let mut read = Read::default();
            let statements = trees.map(|tree| {
                let own = statements(tree, &read);
                read.extend(own.iter().map(|statement| (statement.0.hash(), statement.clone())));
                own
            });
            OfInputs { statements, read }
        });
        Ok(Imports {
            inputs: inputs.as_ref().map(Vec::as_slice),
            merged: self.tree.as_deref().map(|tree| statements(tree, read)).unwrap_or_default(),
        })
    }
}

fn statements<'a>(tree: &'a Tree<'a>, read: &Read<'a>) -> Vec<Statement<'a>> {
    let statement = |entry: Node<'a>| match read.get(&entry.hash()) {
        Some((known, imports)) if known.text() == entry.text() => Some((entry, Rc::clone(imports))),
        _ => Some((entry, tree.grammar.dialect.imports(entry.core()?)?.into())),
    };
    let entries = tree.nodes().filter(|node| node.is_entry());
    entries.filter_map(statement).filter(|(entry, _)| !entry.has_error()).collect()
}
