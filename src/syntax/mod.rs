//! From text to a compact tree, and what a language says about that tree.
//!
//! - A [`Language`] is a tree-sitter grammar, a [`profile`] from `grammars/`, and a
//!   [`Dialect`](dialects::Dialect) for the little that data cannot say. [`Grammar`] is the three
//!   loaded together.
//! - [`parse`] runs tree-sitter within the [`limits`]; `build` and `group` turn its tree into a
//!   [`Tree`], in which a list's elements are entries that carry their comments and attributes.
//!   A merge spares the parser the lines that [`fold`] finds, and every parse those of `numbers`.
//!   With [`padding`], it can reuse more of another version's tree.
//! - [`select`] finds nodes by a profile's paths. With it, [`keys`] reads an entry's key and place,
//!   and [`names`] reads what binds and uses a name.

mod build;
pub(crate) mod dialects;
mod flaws;
pub(crate) mod fold;
mod grammar;
mod group;
pub(crate) mod keys;
mod language;
pub(crate) mod limits;
pub(crate) mod names;
mod numbers;
pub(crate) mod padding;
pub(crate) mod parse;
mod parser;
pub(crate) mod profile;
mod reuse;
pub(crate) mod select;
mod skeleton;
mod tree;

pub(crate) use grammar::{Grammar, Kind};
pub(crate) use language::Language;
pub use limits::Limit;
pub(crate) use tree::{Node, NodeId, Role, Tree};
