//! Lists of lines: each line is a pattern, or a key with its value.
//!
//! [`patterns`] has the files in which a later line overrides an earlier one, and [`keys`] those in which
//! order means nothing.

mod keys;
mod list;
mod patterns;

pub(super) use keys::{APPLE_STRINGS, DOTENV, PROPERTIES, REQUIREMENTS, WORDS};
pub(super) use patterns::{ATTRIBUTES, CODE_OWNERS, IGNORE};
