//! `pleach install`.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use bstr::ByteSlice;

use super::status::Status;
use super::terminal::say;
use crate::git::Repository;
use crate::git::block_file::BlockFile;
use crate::git::files::{self, Durability};
use crate::git::setup::{
    self, DIFF_KEY, MERGE_KEY, STRATEGY_PROGRAM, STRATEGY_SETTINGS, Scope, file_patterns,
};

/// Make git merge the supported files with pleach
///
/// By default for this clone alone, with no tracked file changed. Run it again after an upgrade, to
/// pick up new languages.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pleach install --global --diff")]
pub(super) struct Arguments {
    #[command(flatten)]
    scope: ScopeFlags,
    /// Make `git diff` use pleach too
    #[arg(long)]
    diff: bool,
    /// Make merge, pull, rebase and cherry-pick follow code and names between files
    #[arg(long)]
    strategy: bool,
}

#[derive(clap::Args)]
#[group(multiple = false)]
pub(super) struct ScopeFlags {
    /// For all your repositories
    #[arg(long)]
    global: bool,
    /// In .gitattributes, to commit for a team
    #[arg(long)]
    shared: bool,
}

impl ScopeFlags {
    pub fn scope(&self) -> Result<Scope> {
        if self.global {
            return Ok(Scope::User);
        }
        let repository = Repository::find().context("without --global, this needs a repository")?;
        Ok(if self.shared { Scope::Team(repository) } else { Scope::Clone(repository) })
    }
}

pub(super) fn run(arguments: Arguments) -> Result<Status> {
    let scope = arguments.scope.scope()?;
    ensure!(
        !arguments.strategy || setup::find_program(STRATEGY_PROGRAM).is_some(),
        "{STRATEGY_PROGRAM} is not on PATH, so `git merge` would not find the strategy; \
         `cargo install` puts it beside pleach"
    );
    let file = scope.attributes_file()?;
    let old = BlockFile::read(&file)?;
    let attributes = if arguments.diff { &["merge", "diff"] } else { old.attributes() };
    let lines = scope.block_lines(&file_patterns(), attributes)?;

    let program = program_name()?;
    let mut commands = vec![(MERGE_KEY, setup::merge_command(&program))];
    let old_diff = scope.get(DIFF_KEY)?;
    if attributes.contains(&"diff")
        || old_diff.as_ref().is_some_and(|command| command.contains(" diff-driver"))
    {
        let options = old_diff.as_deref().map_or("", setup::diff_options);
        commands.push((DIFF_KEY, setup::diff_command(&program, options)));
    }
    let (default_key, name) = STRATEGY_SETTINGS[1];
    if arguments.strategy || scope.get(default_key)?.is_some_and(|value| value == name) {
        commands.extend(STRATEGY_SETTINGS.map(|(key, value)| (key, value.into())));
    }
    let mut changes = Vec::new();
    for (key, command) in commands {
        let before = scope.get(key)?;
        if before.as_ref() != Some(&command) {
            scope.set(key, &command)?;
            changes.extend(before.map(|before| format!("removed {key} = {before}")));
            changes.push(format!("set {key} = {command}"));
        }
    }
    if old.lines() != lines {
        files::create_folder_of(&file)?;
        files::replace(&file, &old.with(&lines), Durability::Synced)?;
        changes.extend(line_changes(&file, &old.lines(), &lines));
    }

    for change in &changes {
        say!("{change}")?;
    }
    match scope {
        _ if changes.is_empty() => say!("pleach is already installed; nothing changed")?,
        Scope::Team(_) => say!("Commit .gitattributes. Each clone then needs `pleach install` once.")?,
        _ => {}
    }
    Ok(Status::Done)
}

/// The bare name outlasts an upgrade or a move, so it is used wherever it works.
fn program_name() -> Result<String> {
    if setup::find_program("pleach").is_some() {
        return Ok("pleach".into());
    }
    let program = std::env::current_exe().context("pleach is not on PATH and cannot find itself")?;
    let name = program.to_str().context("pleach is not on PATH, and its own path is not UTF-8")?;
    Ok(name.replace(std::path::MAIN_SEPARATOR, "/"))
}

pub(super) fn line_changes(file: &Path, old: &[Vec<u8>], new: &[Vec<u8>]) -> Vec<String> {
    let only_in = |own: &[Vec<u8>], other: &[Vec<u8>], sign: char| -> Vec<String> {
        own.iter()
            .filter(|line| !other.contains(line))
            .map(|line| format!("  {sign} {}", line.as_bstr()))
            .collect()
    };
    [vec![format!("changed {}", file.display())], only_in(old, new, '-'), only_in(new, old, '+')].concat()
}
