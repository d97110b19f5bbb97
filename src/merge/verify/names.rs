//! No code that one side added uses a name, in this file, that the other side removed or renamed.
//!
//! Many names in a file are bound elsewhere, so an unresolved use alone means nothing. It is a fault
//! if the base bound the name and the merge has more unresolved uses of it than the sides explain.

use std::collections::BTreeMap;
use std::ops::Range;

use foldhash::{HashMap, HashSet};

use super::{Fault, Undecided, Verifier, explained};
use crate::merge::{Cause, Fallback};
use crate::syntax::names::{Name, Names};
use crate::text::words::words;
use crate::text::{Side, Sides};

impl<'t> Verifier<'_, 't> {
    pub(super) fn removed_names(&self, undecided: &Undecided) -> Result<Vec<Fault>, Fallback> {
        let Some(tree) = self.tree.as_deref().filter(|tree| !tree.grammar.profile.names.uses.is_empty())
        else {
            return Ok(Vec::new());
        };
        let mut suspects = self.crossing_words();
        // A binding in their side of a conflict may yet be kept.
        for text in undecided.iter().flat_map(|conflict| &conflict.new) {
            for word in words(text) {
                suspects.remove(word);
            }
        }
        if suspects.is_empty() {
            return Ok(Vec::new());
        }
        let merged = Names::of(tree, |word| suspects.contains_key(word));
        let mut uses = BTreeMap::<Name, Vec<Range<usize>>>::new();
        merged.unresolved().into_iter().for_each(|(name, at)| uses.entry(name).or_default().push(at));
        let in_folds = self.inputs.folds.with_names(uses.keys().map(|name| name.text));
        let in_folds: HashSet<&[u8]> = in_folds.into_iter().map(|(name, _)| name).collect();
        // A binding went away, or moved to where the use cannot see it.
        uses.retain(|name, _| suspects[name.text].1 || merged.binds(*name) || in_folds.contains(name.text));
        if uses.is_empty() {
            return Ok(Vec::new());
        }
        let left: HashSet<&[u8]> = uses.keys().map(|name| name.text).collect();
        let names_in = |side| Ok(Names::of(self.inputs.tree(side)?, |word| left.contains(word)));
        let base = names_in(Side::Base)?;
        uses.retain(|name, _| base.binds(*name));
        if uses.is_empty() {
            return Ok(Vec::new());
        }
        let names = Sides { base, ours: names_in(Side::Ours)?, theirs: names_in(Side::Theirs)? };
        let unresolved = names.as_ref().map(Names::unresolved);
        let mut faults = Vec::new();
        for (name, ranges) in uses {
            let counts = unresolved.as_ref().map(|all| all.iter().filter(|(own, _)| *own == name).count());
            // A binding in a fold makes these too high. So they excuse less, and a fault opens the fold.
            let is_unsure = counts.iter().any(|&count| count > 0) && in_folds.contains(name.text);
            let together = (counts.ours + counts.theirs).saturating_sub(counts.base);
            let most =
                if is_unsure { together.min(counts.ours.max(counts.theirs)) } else { explained(counts) };
            // A side that still uses the name, or imports with a new glob, gets it from elsewhere.
            let lost_it = |side: Side| {
                (is_unsure || counts[side] <= counts.base)
                    && (name.member || names[side].globs.is_subset(&names.base.globs))
            };
            let removers =
                Side::BRANCHES.into_iter().filter(|&side| suspects[name.text].0[side] && lost_it(side));
            let Some(removed_in) =
                removers.min_by_key(|&side| names[side].binds(name)).filter(|_| ranges.len() > most)
            else {
                continue;
            };
            let cause =
                Cause::RemovedName { name: String::from_utf8_lossy(name.text).into_owned(), removed_in };
            let newest = ranges.iter().find(|at| self.is_new_to(removed_in, at.start)).unwrap_or(&ranges[0]);
            faults.push(self.fault(newest.clone(), cause));
        }
        Ok(faults)
    }

    /// The words that are on a line that one side removed and on one that the other added, with
    /// the sides that removed them, and whether such a side has fewer of them than the base.
    fn crossing_words(&self) -> HashMap<&'t [u8], (Sides<bool>, bool)> {
        let crossing = self.changed_words().iter().filter_map(|(&word, counts)| {
            let removers = Sides::from_fn(|side| counts[side].0 > 0 && counts[side.other()].1 > 0);
            let has_fewer =
                Side::BRANCHES.iter().any(|&side| removers[side] && counts[side].0 > counts[side].1);
            (removers.ours || removers.theirs).then_some((word, (removers, has_fewer)))
        });
        crossing.collect()
    }
}
