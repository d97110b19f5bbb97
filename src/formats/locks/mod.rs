//! Lock files. One that is called merged is one that its own tool accepts unchanged.

mod cargo;
mod composer;
mod go_sum;
mod json;
mod npm;

pub(super) use cargo::Cargo;
pub(super) use composer::Composer;
pub(super) use go_sum::GoSum;
pub(super) use npm::Npm;

/// What is wrong with a locked package whose release neither side has.
const MIXED_RELEASE: &str = "has a version, source and checksum of different sides";
