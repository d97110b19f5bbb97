//! Doubts about imports that the merge no longer needs, or may need and lacks.

use std::ops::Range;

use foldhash::HashSet;

use super::{Dispute, Doubter, MOST_COUNTED, lossy};
use crate::merge::Cause;
use crate::merge::verify::Fault;
use crate::merge::verify::imports::Statement;
use crate::syntax::Node;
use crate::syntax::dialects::Import;
use crate::syntax::names::Names;
use crate::text::words::count_word;
use crate::text::{Side, Sides};

impl Doubter<'_, '_, '_> {
    /// An import that each side which has it needs, and that nothing in the merge uses.
    pub(super) fn unused_imports(&self) -> Vec<Fault> {
        let is_disputed = |entry: Node| self.disputes.iter().any(|dispute| overlaps(&dispute.merged, entry));
        let statements = self.imports.merged.iter().filter(|(entry, _)| is_disputed(*entry));
        let names = statements.flat_map(|(entry, imports)| {
            imports.iter().filter_map(move |import| Some((*entry, import.binds?)))
        });
        let unused = names.take(MOST_COUNTED).filter(|&(_, name)| {
            count_word(self.tree.text, name) == 1
                && Side::BRANCHES.iter().all(|&side| count_word(self.inputs[side].text, name) != 1)
        });
        unused.map(|(entry, name)| Fault::at(&[entry], Cause::UnusedImport(lossy(name)))).collect()
    }

    /// One side drops an import that the other side's new code may need: by its name, or without
    /// naming it, as a method call needs its trait.
    pub(super) fn dropped_imports(&self) -> Vec<Fault> {
        let lines = self.verifier.inputs.lines;
        let mut dropped = Vec::new();
        let kept = names_of(&self.imports.merged);
        for (entry, imports) in self.imports.inputs.base {
            let Some(dispute) = self
                .disputes
                .iter()
                .find(|dispute| overlaps(&lines.lines.base.bytes(dispute.region.base.clone()), *entry))
            else {
                continue;
            };
            dropped.extend(
                imports
                    .iter()
                    .filter_map(name_of)
                    .filter(|name| !kept.contains(name))
                    .map(|name| (name, dispute)),
            );
        }
        if dropped.is_empty() {
            return Vec::new();
        }
        let imported = self.imports.inputs.map(names_of);
        let wanted: HashSet<&[u8]> = dropped.iter().map(|&(name, _)| name).collect();
        let unresolved = Names::of(self.tree, |word| wanted.contains(word)).unresolved();
        let adds_code = Sides::from_fn(|side| {
            let mut added = lines.hunks[side].iter().flat_map(|hunk| self.names_in(side, hunk.new.clone()));
            self.tree.grammar.profile.names.unnamed_imports
                && added.any(|leaf| self.growth(leaf.text())[side] > 0)
        });
        let doubt = |(name, dispute): &(&[u8], &Dispute)| {
            let removed_in = Side::BRANCHES
                .into_iter()
                .find(|&side| !imported[side].contains(name) && imported[side.other()].contains(name))?;
            let is_named = || {
                unresolved.iter().any(|(used, at)| {
                    used.text == *name && !used.member && self.verifier.is_new_to(removed_in, at.start)
                })
            };
            let is_unnamed = || name[0].is_ascii_uppercase() && count_word(self.inputs.base.text, name) == 1;
            let cause = Cause::RemovedImport { name: lossy(name), removed_in };
            (is_named() || (adds_code[removed_in.other()] && is_unnamed()))
                .then(|| self.verifier.fault(dispute.merged.clone(), cause))
        };
        dropped.iter().take(MOST_COUNTED).filter_map(doubt).collect()
    }
}

fn names_of<'a>(statements: &[Statement<'a>]) -> HashSet<&'a [u8]> {
    statements.iter().flat_map(|(_, imports)| imports.iter()).filter_map(name_of).collect()
}

fn name_of<'a>(import: &Import<'a>) -> Option<&'a [u8]> {
    import.binds.or(import.path.last().copied()).filter(|name| !import.is_glob && !name.is_empty())
}

fn overlaps(range: &Range<usize>, node: Node) -> bool {
    range.start < node.end() && node.start() < range.end
}
