//! One side renamed a variable and gave its name to another, and the other side adds a use of that name.
//!
//! ```text
//! base    def area(w, h): check(w)
//! ours    def area(h, w): check(h)              `w` is now the second parameter,
//! theirs  def area(w, h): check(w); log(w)      and `log(w)` meant the first.
//! ```

use foldhash::HashSet;

use super::{Doubter, MAX_WORDS_COUNTED};
use crate::names::renames::gave_its_name_away;
use crate::text::Side;
use crate::verify::verifier::lossy;
use crate::verify::{Cause, Finding};

impl Doubter<'_, '_, '_> {
    pub(super) fn reassigned_names(&self) -> Vec<Finding> {
        let (baseline, mut findings) = (self.verifier.baseline, Vec::new());
        for author in Side::BRANCHES {
            let (own, renamer) = (self.names[author], author.other());
            let is_contested = |name: &[u8]| {
                let change = baseline.word_change(name);
                change[author].added > 0 && change[renamer].removed > 0 && !own.named(name).is_empty()
            };
            let uses = baseline.added_bytes(author).flat_map(|bytes| own.references_in(bytes, is_contested));
            let mut seen = HashSet::default();
            let used = uses.filter_map(|reference| own.resolve(&reference).definition());
            for definition in used.filter(|definition| seen.insert(definition.name)).take(MAX_WORDS_COUNTED) {
                let Some(&old) = self.names.base.counterparts(definition).first() else { continue };
                let by = |side: Side| gave_its_name_away(old, self.names.base, self.names[side]);
                if by(renamer) && !by(author) {
                    let name = old.name.text();
                    let cause = Cause::Inconsistent(format!("`{}` now names another variable", lossy(name)));
                    let changed = self.verifier.changed_bytes();
                    let uses =
                        changed.flat_map(|bytes| self.merged.references_in(bytes, |word| word == name));
                    let leaves: Vec<_> = uses.map(|reference| reference.leaf).collect();
                    findings.push(Finding { in_base: Some(old.name.range()), ..Finding::at(&leaves, cause) });
                }
            }
        }
        findings
    }
}
