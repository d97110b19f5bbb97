//! The ledger of imports, which are counted by their full path, whatever their spelling.

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::{Account, Balance, Change};
use crate::merge::verify::imports::{Imports, Statement};
use crate::merge::verify::{Fault, Verifier};
use crate::merge::{Cause, Fallback};
use crate::syntax::Node;
use crate::syntax::dialects::Import;
use crate::syntax::keys::place;
use crate::text::Sides;

impl Verifier<'_, '_> {
    /// An import is off if its count is wrong both in the whole file and at some place: one that
    /// moves with its function changes its place, and one path may be imported at several.
    pub(super) fn unbalanced_imports(&self) -> Result<Vec<Fault>, Fallback> {
        let Imports { inputs, merged } = self.imports()?;
        let changed = with_a_surplus(inputs, &merged);
        if changed.is_empty() {
            return Ok(Vec::new());
        }
        let (mut in_inputs, mut in_merged) = (inputs.map(entries_by_import), entries_by_import(&merged));
        let faults = changed.into_iter().filter_map(|import| {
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
                true => {
                    Fault { ranges: self.places_of(name.as_bytes()), ..Fault::at(&[], Cause::Dropped(name)) }
                }
                false => Fault::at(&merged, Cause::Surplus(name)),
            })
        });
        Ok(faults.collect())
    }
}

/// The imports, in order, whose number the merge changes otherwise than the two sides together.
fn with_a_surplus<'s, 'a>(
    inputs: Sides<&'s [Statement<'a>]>,
    merged: &'s [Statement<'a>],
) -> Vec<&'s Import<'a>> {
    // Whole statements cancel out first, as nearly all do.
    let mut statements = HashMap::<&[u8], (i64, &[Import])>::default();
    for (own, sign) in [(inputs.base, 1), (inputs.ours, -1), (inputs.theirs, -1), (merged, 1)] {
        own.iter()
            .for_each(|(entry, imports)| statements.entry(entry.text()).or_insert((0, imports)).0 += sign);
    }
    let mut surpluses = BTreeMap::<&Import, i64>::new();
    for (surplus, imports) in statements.into_values().filter(|&(surplus, _)| surplus != 0) {
        imports.iter().for_each(|import| *surpluses.entry(import).or_default() += surplus);
    }
    surpluses.into_iter().filter(|&(_, surplus)| surplus != 0).map(|(import, _)| import).collect()
}

fn entries_by_import<'s, 'a>(statements: &'s [Statement<'a>]) -> HashMap<&'s Import<'a>, Vec<Node<'a>>> {
    let mut entries = HashMap::<_, Vec<_>>::default();
    for (entry, imports) in statements {
        imports.iter().for_each(|import| entries.entry(import).or_default().push(*entry));
    }
    entries
}
