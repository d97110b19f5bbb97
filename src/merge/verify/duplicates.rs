//! No key is defined twice, and no name imported twice, unless an input already had it so.

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::{Fault, Verifier, explained};
use crate::merge::{Cause, Fallback};
use crate::syntax::dialects::Import;
use crate::syntax::keys::{Key, set_rule};
use crate::syntax::{Node, Tree};

/// For each space and name, the pairs of entries that both define it.
type Duplicates<'a> = BTreeMap<(&'static str, Vec<u8>), Vec<[Node<'a>; 2]>>;

/// A key that is there more often than this is compared with the latest ones only.
const MOST_VARIANTS: usize = 16;

impl Verifier<'_, '_> {
    pub(super) fn duplicates(&self) -> Result<Vec<Fault>, Fallback> {
        let file_name = &self.inputs.options.file_name;
        let found = self.tree.as_ref().map(|tree| duplicates_in(tree, file_name)).unwrap_or_default();
        if found.is_empty() {
            return Ok(Vec::new());
        }
        let known = self.inputs.trees()?.map(|tree| duplicates_in(tree, file_name));
        let mut faults = Vec::new();
        for (key, pairs) in found {
            let counts = known.as_ref().map(|known| known.get(&key).map_or(0, Vec::len));
            let cause = Cause::Duplicate(String::from_utf8_lossy(&key.1).into_owned());
            faults.extend(pairs.iter().skip(explained(counts)).map(|pair| Fault::at(pair, cause.clone())));
        }
        Ok(faults)
    }
}

fn duplicates_in<'a>(tree: &'a Tree<'a>, file_name: &str) -> Duplicates<'a> {
    let mut found = Duplicates::new();
    let dialect = tree.grammar.dialect;
    let mut keys = HashMap::<(&str, Vec<u8>), Vec<(Key, Node)>>::default();
    let mut imported = HashMap::<&[u8], Vec<(Import, Node)>>::default();
    for list in tree.nodes().filter(|node| node.list_rule().is_some() && node.children().len() > 1) {
        let taken =
            list.list_rule().into_iter().flat_map(|rule| &rule.taken).flat_map(|names| names.select(list));
        for name in taken.filter(|name| name.text() != b"_") {
            keys.insert(("", name.text().to_vec()), vec![(Key::plain(name), name)]);
        }
        let set = set_rule(list, file_name);
        for entry in list.children().filter(|child| child.is_entry()) {
            if let Some(imports) = entry.core().and_then(|core| dialect.imports(core)) {
                for (name, import) in imports.into_iter().filter_map(|import| Some((import.binds?, import))) {
                    let earlier = imported.entry(name).or_default();
                    let clash = earlier
                        .iter()
                        .rev()
                        .take(MOST_VARIANTS)
                        .find(|(other, _)| !dialect.imports_may_share_a_name(other, &import));
                    clash.into_iter().for_each(|&(_, first)| {
                        found.entry(("import", name.to_vec())).or_default().push([first, entry])
                    });
                    earlier.push((import, entry));
                }
                continue;
            }
            for key in Key::within(entry, set).into_iter().flat_map(|key| key.claims(entry)) {
                let identity = (key.identity().0, key.name.clone());
                let earlier = keys.entry(identity.clone()).or_default();
                let clash =
                    earlier.iter().rev().take(MOST_VARIANTS).find(|(other, _)| other.clashes_with(&key));
                clash
                    .into_iter()
                    .for_each(|&(_, first)| found.entry(identity.clone()).or_default().push([first, entry]));
                earlier.push((key, entry));
            }
        }
        for (&name, imports) in imported.iter().filter(|_| tree.grammar.profile.flat_imports) {
            let identity = ("", name.to_vec());
            if let Some((&(_, import), &(_, entry))) =
                imports.first().zip(keys.get(&identity).and_then(|all| all.first()))
            {
                found.entry(identity).or_default().push([import, entry]);
            }
        }
        // Clearing a table costs as much as the largest list made it hold.
        if !keys.is_empty() || !imported.is_empty() {
            (keys, imported) = Default::default();
        }
    }
    found
}
