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

use super::Findings;
use super::verifier::{LeftOut, Verifier};
use crate::names::Names;
use crate::text::words::words;

impl Verifier<'_, '_> {
    pub fn broken_uses(&self, left_out: &[LeftOut]) -> Findings {
        let Some(tree) = self.tree.as_deref().filter(|tree| tree.grammar.profile.has_names()) else {
            return Ok(Vec::new());
        };
        let merged = Names::of(tree);
        let mut suspects = suspects::find(self, &merged)?;
        // A definition in their side of a conflict may yet be kept.
        for word in left_out.iter().flat_map(|conflict| &conflict.new).flat_map(|text| words(text)) {
            suspects.names.remove(word);
        }
        if suspects.names.is_empty() {
            return Ok(Vec::new());
        }
        let needed: HashSet<&[u8]> = suspects.names.union(&suspects.receivers).copied().collect();
        let Some(inputs) = self.inputs.showing(&needed) else {
            return examine::examine(self, &merged, &suspects.names);
        };
        let wider = Verifier::new(&inputs, self.text())?;
        wider
            .tree
            .as_deref()
            .map_or(Ok(Vec::new()), |tree| examine::examine(&wider, &Names::of(tree), &suspects.names))
    }
}
