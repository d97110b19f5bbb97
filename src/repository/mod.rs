//! What takes more than three texts: a whole merge, and a merge that has stopped.
//!
//! - [`remerge`] merges a file again after git stopped on it.
//! - [`leftovers`] finds what a person left of a conflict's markers.
//! - [`verdict`] judges a merged file by what was committed.

pub(crate) mod leftovers;
pub(crate) mod remerge;
pub(crate) mod verdict;
