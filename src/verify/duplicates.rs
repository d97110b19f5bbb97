//! No key or member is defined twice, and no name imported twice, unless an input already had it so.

use std::collections::BTreeMap;

use foldhash::HashMap;

use crate::names::{Definition, Names};
use crate::syntax::Node;
use crate::syntax::dialects::Import;
use crate::syntax::keys::{Key, set_rule};
use crate::syntax::name_rules::NameKind;
use crate::verify::verifier::{Verifier, explained};
use crate::verify::{Cause, Finding, Findings};

/// For each space and name, the pairs of entries that both define it.
type Duplicates<'a> = BTreeMap<(&'static str, Vec<u8>), Vec<[Node<'a>; 2]>>;

/// A key that is there more often than this is compared with the latest ones only, to stay linear.
const MAX_VARIANTS_COMPARED: usize = 16;

impl Verifier<'_, '_> {
    pub(super) fn duplicates(&self) -> Findings {
        let file_name = self.inputs.file_name;
        let found = self.names().map(|names| duplicates_in(names, file_name)).unwrap_or_default();
        if found.is_empty() {
            return Ok(Vec::new());
        }
        let known = self.baseline.names()?.map(|names| duplicates_in(names, file_name));
        let mut findings = Vec::new();
        for (key, pairs) in found {
            let counts = known.as_ref().map(|known| known.get(&key).map_or(0, Vec::len));
            let cause = Cause::Duplicate(String::from_utf8_lossy(&key.1).into_owned());
            findings.extend(
                pairs
                    .iter()
                    .skip(explained(counts))
                    .map(|pair| Finding::at(pair, cause.clone()).proof_if(!is_tolerated(pair))),
            );
        }
        Ok(findings)
    }
}

fn is_tolerated(pair: &[Node; 2]) -> bool {
    pair.iter().all(|&entry| Key::of(entry).is_some_and(|key| key.rule.tolerates_twice))
}

/// Adds the members that one owner has in two of its blocks, such as two `impl`s.
fn add_members_in_two_places<'a>(names: &Names<'a>, found: &mut Duplicates<'a>) {
    for later in
        names.definitions().into_iter().filter(|own| own.owner.is_some_and(|owner| owner.rule.reopens))
    {
        let earlier = names
            .named(later.name.text())
            .iter()
            .take(MAX_VARIANTS_COMPARED)
            .filter(|own| own.name.id < later.name.id);
        for first in earlier.filter(|first| are_one_member(first, later)) {
            found.entry(("member", later.name.text().to_vec())).or_default().push([first.name, later.name]);
        }
    }
}

fn are_one_member(one: &Definition, other: &Definition) -> bool {
    let Some((owner, others)) = one.owner.zip(other.owner) else { return false };
    // A `cfg` attribute or a type argument can keep two definitions apart.
    let is_unconditional = |member: &Definition| {
        let key = member.declaration().parent().and_then(Key::of);
        let is_specialised =
            member.owner.and_then(|own| own.node.field("type")).is_some_and(|own| own.text().contains(&b'<'));
        member.kind() == NameKind::Implementation && !is_specialised
            || !is_specialised
                && key.is_none_or(|key| key.variant.is_empty())
                && !member.owner.is_some_and(|own| own.is_open())
    };
    // Two blocks of one kind are compared by their keys already, if their members are their siblings.
    let share_a_space = match one.kind() {
        NameKind::Implementation => owner.node.kind() != others.node.kind(),
        _ if one.node.grammar().profile.names.fields_clash_with_methods => {
            owner.node.kind() != others.node.kind()
        }
        _ => owner.node.kind() == others.node.kind() && owner.node != others.node,
    };
    share_a_space
        && (owner.name, one.kind(), body_around(owner.node))
            == (others.name, other.kind(), body_around(others.node))
        && is_unconditional(one)
        && is_unconditional(other)
}

/// The body of the module or function that a node is in.
fn body_around(node: Node<'_>) -> Option<Node<'_>> {
    node.ancestors().find(|outer| outer.is_block() && outer.field_id().is_some())
}

fn duplicates_in<'a>(names: &Names<'a>, file_name: &str) -> Duplicates<'a> {
    let (tree, mut found) = (names.tree, Duplicates::new());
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
                        .take(MAX_VARIANTS_COMPARED)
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
                let clash = earlier
                    .iter()
                    .rev()
                    .take(MAX_VARIANTS_COMPARED)
                    .find(|(other, _)| other.clashes_with(&key));
                clash
                    .into_iter()
                    .for_each(|&(_, first)| found.entry(identity.clone()).or_default().push([first, entry]));
                earlier.push((key, entry));
            }
        }
        for (&name, imports) in imported.iter().filter(|_| tree.grammar.profile.flat_imports) {
            // An import may stand for a value or for a type.
            let defined =
                ["", "type"].into_iter().find_map(|space| keys.get(&(space, name.to_vec()))?.first());
            if let Some((&(_, import), &(_, entry))) = imports.first().zip(defined) {
                found.entry(("", name.to_vec())).or_default().push([import, entry]);
            }
        }
        // Clearing a table costs as much as the largest list made it hold.
        if !keys.is_empty() || !imported.is_empty() {
            (keys, imported) = Default::default();
        }
    }
    add_members_in_two_places(names, &mut found);
    found
}
