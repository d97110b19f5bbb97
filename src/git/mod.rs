//! Everything that pleach knows about git.
//!
//! A [`Repository`] answers through libgit2, and through the `git` [`program`] where libgit2 cannot
//! read it (reftable, SHA-256, a sparse index). Changes to config and index always go through git.
//! Nothing here prints, or merges by syntax.
//!
//! - [`config`] and [`attributes`] read the settings that apply to a file.
//! - [`setup`] writes pleach into them, as a [`block_file`], and reads [`attribute_files`] to override
//!   nobody's lines.
//! - [`index`] has the unmerged files of a stopped merge, and [`records`] what pleach made of them.
//! - [`history`] finds the files of past merges, and [`trial`] those of one that is yet to come.
//! - [`scratch`] is a repository to try things in, and [`merge_file`] gives git's own merge of lines.

pub(crate) mod attribute_files;
pub(crate) mod attributes;
pub(crate) mod block_file;
pub(crate) mod config;
pub(crate) mod history;
pub(crate) mod index;
pub(crate) mod merge_file;
pub(crate) mod program;
pub(crate) mod records;
mod repository;
pub(crate) mod scratch;
pub(crate) mod setup;
pub(crate) mod trial;

pub(crate) use repository::Repository;
