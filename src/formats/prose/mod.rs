//! Documents that people write.
//!
//! [`blocks`] reads Markdown, reStructuredText and plain text alike, since changelogs come in all three and
//! seldom keep to a standard. [`sentences`] merges two edits of one paragraph.

mod additions;
mod blocks;
mod changelog;
mod markdown;
mod sentences;

pub(super) use changelog::{Authors, Changelog};
pub(super) use markdown::Markdown;
