//! `pleach uninstall`.

use anyhow::Result;

use super::install::{ScopeFlags, line_changes};
use super::status::Status;
use super::terminal::say;
use crate::git::block_file::BlockFile;
use crate::git::files::{self, Durability};
use crate::git::setup::{DIFF_KEY, MERGE_KEY, STRATEGY_SETTINGS, Scope};

/// Take out what `pleach install` added
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pleach uninstall --global")]
pub(super) struct Arguments {
    #[command(flatten)]
    scope: ScopeFlags,
}

pub(super) fn run(arguments: Arguments) -> Result<Status> {
    let scope = arguments.scope.scope()?;
    let file = scope.attributes_file()?;
    let old = BlockFile::read(&file)?;
    let mut changes = Vec::new();
    if old.has_block() {
        match old.with(&[]) {
            rest if rest.is_empty() && !file.is_symlink() => {
                files::remove(&file)?;
            }
            rest => files::replace(&file, &rest, Durability::Synced)?,
        }
        changes = line_changes(&file, &old.lines(), &[]);
    }
    // These keys are git's own, so only pleach's values go. The alias guards the strategy, and goes last.
    for (key, value) in STRATEGY_SETTINGS.into_iter().rev() {
        if scope.get(key)?.is_some_and(|own| own == value) {
            scope.unset(key)?;
            changes.push(format!("removed {key} = {value}"));
        }
    }
    for key in [MERGE_KEY, DIFF_KEY] {
        if let Some(command) = scope.get(key)? {
            scope.unset(key)?;
            changes.push(format!("removed {key} = {command}"));
        }
    }

    for change in &changes {
        say!("{change}")?;
    }
    if changes.is_empty() {
        say!("pleach is not installed here; nothing changed")?;
    }
    if let Scope::Clone(repository) = scope
        && let Ok(shared) = Scope::Team(repository).attributes_file()
        && BlockFile::read(&shared).is_ok_and(|shared| shared.has_block())
    {
        say!("The team's lines in .gitattributes stay; `pleach uninstall --shared` takes them out.")?;
    }
    Ok(Status::Done)
}
