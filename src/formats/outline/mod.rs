//! Merges files that are outlines: blocks of whole lines, which may hold further blocks.
//!
//! A format reads its file into [`Block`]s and gives a [`Policy`] for what only it can know. The rest is
//! the same for a changelog, a `pom.xml` and a lock file:
//!
//! | module | step |
//! |---|---|
//! | [`matching`] | finds each base block in a side |
//! | [`plan`] | puts the children of three versions of a block in one order |
//! | [`write`] | merges each of them, splicing the text from the inputs |
//! | [`gaps`] | chooses the blank lines between them |
//! | [`ledger`] | checks by lines and words, knowing no blocks, that nothing is lost or revived |

mod block;
mod gaps;
mod ledger;
mod matching;
mod plan;
mod policy;
mod write;

pub(super) use block::{Block, Identity, Kind, MAX_DEPTH, Reader, defined_twice, normalized};
pub(super) use matching::{partners, similarity};
pub(super) use policy::{Changes, Policy, Siblings, by_lines};
pub(super) use write::merge_blocks;

use super::format::{Dispute, Refusal};
use crate::text::Sides;
use crate::text::draft::Draft;

/// Merges three files, and refuses a result that the [`ledger`] does not explain.
pub(super) fn merge_files(files: &Sides<Block>, policy: &dyn Policy) -> Result<Draft<Dispute>, Refusal> {
    let draft = merge_blocks(files.as_ref(), policy);
    ledger::check(files, &draft)?;
    Ok(draft)
}
