//! Everything that pleach knows about git.
//!
//! A [`Repository`] answers through libgit2, and through the `git` [`program`] where libgit2 cannot
//! open it (reftable, SHA-256, a sparse index). Nothing here prints or merges.
//!
//! - [`config`] and [`attributes`] read the settings that apply to a file.

pub(crate) mod attributes;
pub(crate) mod config;
pub(crate) mod program;
mod repository;

pub(crate) use repository::Repository;
