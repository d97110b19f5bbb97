//! Checks a merged text against the three inputs. It knows nothing of how the text was made: it
//! parses the text again, and is told only where its maker meant each node to be, and which changes
//! were left out on purpose.
//!
//! What a check reports is a [`Finding`], and a finding is either a *proof* that the merge is wrong or
//! a *doubt*. A merge that git finishes is stopped only on proof. A merge that git stops is finished
//! only without doubt.
//!
//! | module | check | gives |
//! |---|---|---|
//! | [`syntax`] | it parses, with no new error, to the tree that was intended | proofs |
//! | [`ledger`] | what a side added is there, what it removed is gone, nothing comes from nowhere | proofs |
//! | [`duplicates`] | no key or member is defined twice | both |
//! | [`names`] | each use still finds its definition, and fits it | both |
//! | [`counts`] | no count that both sides raised alike is now too low | both |
//! | [`revived`] | nothing that one side deleted comes back because the other moved it | both |
//! | [`conditions`] | added lines run under the conditions that their author saw | proofs |
//! | [`doubts`] | nothing else suggests that the changes do not fit together | doubts |

mod baseline;
mod cause;
mod conditions;
mod control;
mod counts;
mod doubts;
mod duplicates;
mod finding;
mod ledger;
pub(crate) mod minified;
mod names;
mod revived;
mod syntax;
#[cfg(all(test, feature = "rust"))]
mod tests;
mod verifier;

pub(crate) use baseline::{Baseline, WordChange};
pub use cause::Cause;
pub(crate) use finding::Finding;
pub(crate) use syntax::Placed;
pub(crate) use verifier::{LeftOut, Verifier};

use crate::syntax::inputs::InputError;

type Findings = Result<Vec<Finding>, InputError>;

impl Baseline<'_> {
    /// Whether a text can be checked, and nothing is proved against it.
    pub fn passes_audit(&self, text: &[u8]) -> bool {
        self.verify(text, |verifier| verifier.audit()).is_ok_and(|findings| findings.is_empty())
    }
}

impl Verifier<'_, '_> {
    /// The checks of the merger's own work. A finding means that the text is not to be used, unless
    /// all are [`Cause::Inconsistent`]: then it is as intended, but the language forbids it.
    pub fn check_splicing(&self, placed: &[Placed], left_out: &[LeftOut]) -> Findings {
        let mut findings = self.syntax_errors()?;
        if findings.is_empty() {
            findings = self.misplaced(placed);
        }
        if findings.is_empty() {
            findings = self.unbalanced(left_out)?;
        }
        Ok([findings, self.violations()?].concat())
    }

    /// The checks of what the two sides' changes mean together.
    pub fn check_meaning(&self, left_out: &[LeftOut]) -> Findings {
        let mut findings = [self.revived(left_out)?, self.mixtures()].concat();
        // These look for more of something than a side has.
        if !self.is_a_side() {
            findings.extend(
                [
                    self.duplicates()?,
                    self.broken_uses_outside(left_out)?,
                    self.stale_counts()?,
                    self.changed_conditions()?,
                ]
                .concat(),
            );
        }
        Ok(findings)
    }

    /// Whether the text would not parse, or have a key twice, although neither side does.
    pub fn breaks_syntax(&self) -> Result<bool, InputError> {
        Ok(!self.syntax_errors()?.is_empty()
            || !self.strict_errors()?.is_empty()
            || self.duplicates()?.iter().any(|own| own.is_proof))
    }

    /// The proofs against a text that a merge of lines made, or a person.
    pub fn audit(&self) -> Findings {
        let mut findings = self.syntax_errors()?;
        // Recovery from an error that an input has is too erratic to blame git for.
        if !findings.is_empty() && self.inputs.trees()?.iter().any(|tree| !tree.errors.is_empty()) {
            findings.clear();
        }
        findings.extend([self.violations()?, self.check_meaning(&[])?].concat());
        findings.retain(|finding| finding.is_proof);
        Ok(findings)
    }
}
