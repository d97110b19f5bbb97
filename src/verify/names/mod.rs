//! Each use of a name still finds its definition, and fits it.
//!
//! ```text
//! base    fn dig() {}                 The merge has a use of `dig` and no definition.
//! ours    (removes it)                Neither side has such a use, so the merge made it.
//! theirs  fn tend() { dig() }
//! ```
//!
//! It takes two steps. [`suspects`] looks only at the changed lines, for uses that resolve otherwise
//! than on their own side. As a rule there are none. For those names, the whole file is then read, and
//! [`examine`] says what is wrong with each use.

mod examine;
mod misfit;
mod origin;
mod suspects;

use foldhash::HashSet;

use super::verifier::{LeftOut, Verifier};
use super::{Baseline, Findings};
use crate::text::words::words;

impl Verifier<'_, '_> {
    /// What is in a conflict is the person's to decide, and a definition in their side of one may yet be kept.
    pub(super) fn broken_uses_outside(&self, left_out: &[LeftOut]) -> Findings {
        let texts = left_out.iter().flat_map(|change| &change.new);
        let undecided: HashSet<&[u8]> = texts.flat_map(|text| words(text)).collect();
        let conflicts: Vec<_> = left_out.iter().filter_map(|change| change.conflict.as_ref()).collect();
        self.broken_uses(&|name, at| {
            let next = conflicts.get(conflicts.partition_point(|bytes| bytes.end <= at));
            !undecided.contains(name) && !next.is_some_and(|bytes| bytes.contains(&at))
        })
    }

    /// Looks at a name only if `matters` holds for it and the byte at which a changed line has it.
    pub fn broken_uses(&self, matters: &dyn Fn(&[u8], usize) -> bool) -> Findings {
        let has_names = self.inputs.language.grammar().profile.has_names();
        let Some(merged) = has_names.then(|| self.names()).flatten() else { return Ok(Vec::new()) };
        let suspects = suspects::find(self, merged, matters)?;
        if suspects.names.is_empty() {
            return Ok(Vec::new());
        }
        let needed: HashSet<&[u8]> = suspects.names.union(&suspects.receivers).copied().collect();
        match self.inputs.showing(&needed) {
            Some(wider) => {
                Baseline::new(&wider).verify(self.text(), |own| examine::examine(own, &suspects.names))
            }
            None => examine::examine(self, &suspects.names),
        }
    }
}
