//! One side moved a package and rewrote every import from it, and the other side adds an import
//! from where it was.

use foldhash::HashSet;

use super::Doubter;
use crate::syntax::dialects::Import;
use crate::text::Side;
use crate::text::words::{is_word_byte, tokens};
use crate::verify::{Cause, Finding};

/// More changed imports than this on one side are not compared.
const MAX_IMPORTS_COMPARED: usize = 300;

/// An import's path as words and signs, with an empty one after each segment.
type Route<'a> = Vec<&'a [u8]>;

impl Doubter<'_, '_, '_> {
    pub(super) fn rerouted_imports(&self) -> Vec<Finding> {
        let imports = self.names.map(|names| names.imports.iter().map(|own| &own.import).collect::<Vec<_>>());
        let paths = imports.as_ref().map(|all| all.iter().map(|one| &one.path).collect::<HashSet<_>>());
        let mut findings = Vec::new();
        for side in Side::BRANCHES {
            let only_in = |one: Side, other: Side| -> Vec<(&Import, Route)> {
                let own = imports[one].iter().copied().filter(|import| !paths[other].contains(&import.path));
                own.take(MAX_IMPORTS_COMPARED).map(|import| (import, route(import))).collect()
            };
            let (gone, new) = (only_in(Side::Base, side), only_in(side, Side::Base));
            let moves: Vec<(&Route, usize)> = (gone.iter())
                .filter_map(|old| Some((&old.1, new.iter().filter_map(|new| rewritten(old, new)).min()?)))
                .collect();
            if moves.is_empty() {
                continue;
            }
            let remaining: Vec<Route> = imports[side].iter().copied().map(route).collect();
            let all = self.merged.imports.iter().map(|own| (own.entry(), &own.import));
            let added =
                all.filter(|(_, one)| !paths.base.contains(&one.path) && !paths[side].contains(&one.path));
            for (entry, import) in added.take(MAX_IMPORTS_COMPARED) {
                let own = route(import);
                let shared = moves.iter().map(|&(old, least)| (shared_start(old, &own), least));
                let start =
                    shared.filter(|(shared, least)| shared >= least).map(|(shared, _)| &own[..shared]).max();
                let is_left = |start: &[&[u8]]| !remaining.iter().any(|kept| kept.starts_with(start));
                // A module that has lost a name to another is being split, and the new name may have left too.
                let is_split = |start: &[&[u8]]| {
                    import.binds.is_some_and(|name| own[start.len()..] == [name, b""])
                        && self.line_conflicts.iter().any(|conflict| conflict.merged.contains(&entry.start()))
                };
                if let Some(start) = start.filter(|start| is_left(start) || is_split(start)) {
                    findings.push(Finding::at(
                        &[entry],
                        Cause::ReplacedName { name: spelt(start), replaced_in: side },
                    ));
                }
            }
        }
        findings
    }
}

fn route<'a>(import: &Import<'a>) -> Route<'a> {
    import.path.iter().flat_map(|segment| tokens(segment).chain([&b""[..]])).collect()
}

fn shared_start(one: &Route, other: &Route) -> usize {
    one.iter().zip(other).take_while(|(one, other)| one == other).count()
}

/// If two imports are one thing at two places: how long a start of the old route covers the change.
fn rewritten((import, old): &(&Import, Route), (other, new): &(&Import, Route)) -> Option<usize> {
    let end = old.iter().rev().zip(new.iter().rev()).take_while(|(one, other)| one == other).count();
    let ends_in_a_word =
        old[old.len() - end..].iter().any(|token| token.first().is_some_and(|&byte| is_word_byte(byte)));
    let is_same = import.binds == other.binds && (import.binds.is_some() || ends_in_a_word);
    is_same.then(|| (old.len() - end).max(shared_start(old, new) + 1))
}

fn spelt(route: &[&[u8]]) -> String {
    let segments = route.split(|token| token.is_empty()).filter(|segment| !segment.is_empty());
    String::from_utf8_lossy(&segments.map(<[_]>::concat).collect::<Vec<_>>().join(&b'.')).into_owned()
}
