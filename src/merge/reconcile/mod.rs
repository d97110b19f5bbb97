//! Two diffs in, one merged tree out, by named rules.
//!
//! [`node`] merges one node in its three versions, and is where to start. If both sides changed it,
//! [`children`] walks the two alignments of its children, as diff3 walks lines, and [`region`] settles
//! each stretch that a side changed. Each rule has a doc comment that starts with "Rule:", and cases in
//! `tests/cases/rules.txt`. `--debug` says why an edit was carried or refused.
//!
//! | module | rule |
//! |---|---|
//! | [`follow`], [`survivors`] | an edit follows its code, and belongs where that code survives |
//! | [`identity`] | an edit is not carried onto a replacement |
//! | [`surroundings`] | an edit does not follow its code to where it would mean something else |
//! | [`jumps`] | a jump must reach what it reached for its author |
//! | [`conditions`], [`branches`] | new code must run under the conditions that its author saw |
//! | [`tables`] | a new row needs the table's new columns |
//! | [`overlaps`] | when changes of the two sides that touch may both be made |
//! | [`twins`] | what both sides added is there once |
//! | [`order`] | additions at one place are both kept where their order is free |
//! | [`equals`] | among equal neighbours, no diff can tell which one changed |
//! | [`imports`] | import statements merge as one set of paths |
//! | [`text`] | comments and long strings merge by their lines |
//! | [`versions`] | on request, the higher version of a dependency wins |

mod branches;
mod children;
mod conditions;
mod context;
mod equals;
mod follow;
mod identity;
mod import_plan;
mod imports;
mod jumps;
mod node;
mod order;
mod overlaps;
mod region;
mod siblings;
mod surroundings;
mod survivors;
mod tables;
mod text;
mod twins;
mod versions;

pub(super) use context::Reconciler;
