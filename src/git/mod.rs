//! Everything that pleach knows about git, and all its work on files.
//!
//! A [`Repository`] answers through libgit2, and through the `git` [`program`] where libgit2 reads less
//! than git does. Changes to config and index always go through git. Nothing here prints.
//!
//! | files | their job |
//! |---|---|
//! | [`config`], [`attributes`], [`settings`], [`conversion`] | what applies to a file, read as git reads it |
//! | [`setup`], [`block_file`], [`attribute_files`], [`doctor`] | putting pleach into config and attributes |
//! | [`index`], [`stopped_file`], [`stopped_merge`], [`resolve`], [`check`] | a merge that has stopped |
//! | [`records`], [`recording`], [`undo`] | what pleach did, and taking it back |
//! | [`database`], [`commits`] | objects, and which commits are being merged |
//! | [`whole_merge`], [`tree_merge`], [`merge_settings`] | a whole merge: git's own, then pleach's on top |
//! | [`strategy`], [`replay`] | a whole merge into the work tree, and past merges again |
//! | [`changes`], [`changed_files`], [`folders`], [`external_diff`] | the files of a diff: of revisions, on disk, or from git |
//! | [`pager`], [`shell`] | the commands in a user's config |
//! | [`files`], [`patch`], [`merge_file`], [`scratch`], [`quarantine`] | tools for the others |

pub(crate) mod attribute_files;
pub(crate) mod attributes;
pub(crate) mod block_file;
pub(crate) mod changed_files;
pub(crate) mod changes;
pub(crate) mod check;
mod commits;
pub(crate) mod config;
pub(crate) mod conversion;
pub(crate) mod database;
pub(crate) mod doctor;
pub(crate) mod external_diff;
pub(crate) mod files;
pub(crate) mod folders;
pub(crate) mod index;
pub(crate) mod install;
pub(crate) mod merge_file;
mod merge_settings;
pub(crate) mod pager;
pub(crate) mod patch;
pub(crate) mod program;
pub(crate) mod quarantine;
pub(crate) mod recording;
pub(crate) mod records;
pub(crate) mod replay;
mod repository;
pub(crate) mod resolve;
pub(crate) mod scratch;
pub(crate) mod settings;
pub(crate) mod setup;
mod shell;
pub(crate) mod stopped_file;
pub(crate) mod stopped_merge;
pub(crate) mod strategy;
pub(crate) mod tree_merge;
pub(crate) mod undo;
pub(crate) mod whole_merge;

pub(crate) use repository::Repository;
