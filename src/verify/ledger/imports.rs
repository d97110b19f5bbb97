//! The ledger of imports, which are counted by their full path, whatever their spelling.

use foldhash::HashMap;

use super::{Account, Balance, Change};
use crate::names::definitions::Imported;
use crate::syntax::Node;
use crate::syntax::dialects::Import;
use crate::syntax::keys::place;
use crate::text::Sides;
use crate::verify::verifier::Verifier;
use crate::verify::{Cause, Finding, Findings};

impl Verifier<'_, '_> {
    /// An import is off if its count is wrong both in the whole file and at some place: one that
    /// moves with its function changes its place, and one path may be imported at several.
    pub(super) fn unbalanced_imports(&self) -> Findings {
        let has_names = self.inputs.language.grammar().profile.has_names();
        let Some(merged) = has_names.then(|| self.names()).flatten() else { return Ok(Vec::new()) };
        let (inputs, merged) = (self.baseline.names()?.map(|names| &names.imports[..]), &merged.imports);
        let changed = with_a_surplus(inputs, merged);
        if changed.is_empty() {
            return Ok(Vec::new());
        }
        let (mut in_inputs, mut in_merged) = (inputs.map(entries_by_import), entries_by_import(merged));
        let findings = changed.into_iter().filter_map(|import| {
            let inputs = Sides::from_fn(|side| in_inputs[side].remove(import).unwrap_or_default());
            let merged = in_merged.remove(import).unwrap_or_default();
            let excess_among = |counts: &dyn Fn(&Node) -> bool| {
                let count = |entries: &Vec<Node>| entries.iter().filter(|entry| counts(entry)).count() as i64;
                let counts = inputs.as_ref().map(count);
                let change = |now: i64| Change {
                    added: (now - counts.base).max(0),
                    removed: (counts.base - now).max(0),
                };
                let (ours, theirs) = (change(counts.ours), change(counts.theirs));
                let surplus = count(&merged) - counts.base - ours.net() - theirs.net();
                Account { ours, theirs, balance: Balance { surplus, leeway: 0 } }.excess()
            };
            let excess = excess_among(&|_| true);
            let scope = |entry: &Node| entry.parent().map(place);
            let mut scopes = inputs.iter().flatten().chain(&merged).map(scope);
            if excess == 0
                || inputs.iter().all(Vec::is_empty)
                || scopes.all(|one| excess_among(&|entry| scope(entry) == one) == 0)
            {
                return None;
            }
            let name = String::from_utf8_lossy(import.binds.or(import.path.last().copied())?).into_owned();
            Some(match excess < 0 {
                true => Finding {
                    ranges: self.places_of(name.as_bytes()),
                    ..Finding::at(&[], Cause::Dropped(name))
                },
                false => Finding::at(&merged, Cause::Surplus(name)),
            })
        });
        Ok(findings.collect())
    }
}

/// The imports, in order, whose number the merge changes otherwise than the two sides together.
fn with_a_surplus<'s, 'a>(
    inputs: Sides<&'s [Imported<'a>]>,
    merged: &'s [Imported<'a>],
) -> Vec<&'s Import<'a>> {
    let mut surpluses = HashMap::<&Import, i64>::default();
    for (own, sign) in [(inputs.base, 1), (inputs.ours, -1), (inputs.theirs, -1), (merged, 1)] {
        own.iter().for_each(|imported| *surpluses.entry(&imported.import).or_default() += sign);
    }
    let mut changed: Vec<&Import> =
        surpluses.into_iter().filter(|&(_, surplus)| surplus != 0).map(|(import, _)| import).collect();
    changed.sort_unstable();
    changed
}

fn entries_by_import<'s, 'a>(imports: &'s [Imported<'a>]) -> HashMap<&'s Import<'a>, Vec<Node<'a>>> {
    let mut entries = HashMap::<_, Vec<_>>::default();
    imports.iter().for_each(|imported| entries.entry(&imported.import).or_default().push(imported.entry()));
    entries
}
