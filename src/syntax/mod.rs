//! From text to a compact tree.

mod language;
mod limits;

pub use language::Language;
pub use limits::Limit;
