//! `pleach preview`.

use anyhow::Result;

use super::flags::Policy;
use super::report;
use super::status::Status;
use super::terminal::{counted, say};
use crate::Sides;
use crate::git::Repository;
use crate::git::index::no_text;
use crate::git::settings::{self, Driver};
use crate::git::trial::Trial;

/// Say which files a merge would resolve and which would conflict
///
/// Changes nothing. Exits with 0 if the merge would be clean, 1 if conflicts would remain and 2 on
/// trouble.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pleach preview origin/main")]
pub(super) struct Arguments {
    /// The branch or commit to merge into HEAD
    branch: String,
    #[command(flatten)]
    policy: Policy,
}

pub(super) fn run(Arguments { branch, policy }: Arguments) -> Result<Status> {
    let repository = Repository::find()?;
    let trial = Trial::merge(&repository, &branch)?;
    let mut shared = settings::configured(Some(&repository));
    policy.apply(&mut shared);
    shared.labels = Sides { base: "base", ours: "HEAD", theirs: &branch }.into();

    let (mut resolved, mut conflicted) = (0, 0);
    for (path, kind) in trial.other_conflicts.iter().filter(|(path, _)| !trial.unmerged.contains_key(*path)) {
        say!("{}: would conflict: {kind}", repository.path_from_here(path).display())?;
        conflicted += 1;
    }
    for (path, stages) in &trial.unmerged {
        let file = repository.path_from_here(path);
        let obstacle = (no_text(stages).map(|kind| report::no_text(kind, &shared.labels)))
            .or_else(|| trial.other_conflicts.get(path).cloned())
            .or_else(|| {
                (settings::driver(&repository, path) == Driver::Binary).then(|| report::MARKED_BINARY.into())
            });
        if let Some(obstacle) = obstacle {
            say!("{}: would conflict: {obstacle}", file.display())?;
            conflicted += 1;
            continue;
        }
        let options = settings::for_file(&shared, Some(&repository), path);
        let merged = crate::merge(trial.versions(stages)?.slices(), &options);
        if !merged.conflicts().is_empty() {
            say!("{}: would conflict in {}", file.display(), counted(merged.conflicts().len(), "place"))?;
            conflicted += 1;
        } else if let Some(what) = report::resolved(&merged) {
            say!("{}: would resolve {what}", file.display())?;
            resolved += 1;
        }
        for line in report::details(&file, &merged, &options.labels) {
            say!("  {line}")?;
        }
    }
    say!("{} would be resolved by pleach, {conflicted} would conflict", counted(resolved, "file"))?;
    Ok(Status::done_if(conflicted == 0))
}
