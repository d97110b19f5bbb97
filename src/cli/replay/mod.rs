//! `pleach replay`: this file walks the history and runs each merge again, with pleach and with any
//! [`rival`]; [`verdict`] judges a result against the commit, and [`tally`] prints the figures.

mod progress;
mod rival;
mod tally;
mod verdict;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};
use rayon::prelude::*;

use self::rival::Rival;
use self::verdict::{Attempt, Case, Verdict};
use super::settings::{self, Policy};
use super::{Status, report};
use crate::git::Repository;
use crate::git::history::{MergeCommit, Obstacle};
use crate::git::scratch::Scratch;
use crate::text::form;
use crate::text::line_merge::merge_lines;
use crate::{Language, MergeOptions};

/// Redo this repository's past merges, and compare with what was committed
///
/// Touches neither the work tree, the index nor any ref.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pleach replay v1.0..main --show")]
pub(super) struct Arguments {
    /// The commits to look at, as for `git log` [default: HEAD]
    #[arg(value_name = "REVISION-RANGE")]
    revisions: Vec<String>,
    /// Look at the history of every ref
    #[arg(long)]
    all: bool,
    /// Print the cases whose result is not what was committed
    #[arg(long, conflicts_with = "json")]
    show: bool,
    /// Print the figures and every case as JSON
    #[arg(long)]
    json: bool,
    /// Also score this merge driver, given as 'COMMAND %O %A %B %L %P'; may be repeated
    #[arg(long, value_name = "COMMAND", value_parser = Rival::parse)]
    against: Vec<Rival>,
    /// How long another driver may take for one file
    #[arg(long, value_name = "SECONDS", default_value_t = 20, value_parser = clap::value_parser!(u32).range(1..))]
    time_limit: u32,
    #[command(flatten)]
    policy: Policy,
}

/// One conflicted file of one merge.
struct Replayed {
    merge: String,
    path: PathBuf,
    language: Language,
    /// For pleach, then for each rival.
    scores: Vec<Score>,
}

struct Score {
    verdict: Verdict,
    time: Duration,
    conflict_lines: usize,
    /// The committed text and the result, if `--show` will print them.
    texts: Option<[Vec<u8>; 2]>,
}

/// A file whose lines merge cleanly, and which pleach would not have left at that.
struct Audited {
    merge: String,
    path: PathBuf,
    remarks: Vec<String>,
}

/// What some merges came to.
#[derive(Default)]
struct Findings {
    cases: Vec<Replayed>,
    clean_files: usize,
    audited: Vec<Audited>,
    skipped_merges: BTreeMap<Obstacle, usize>,
    /// Files that a partial clone lacks.
    missing_files: usize,
    /// Files in which the bases of a criss-cross merge differ.
    ambiguous_files: usize,
    /// Conflicted files that the merge commit does not have.
    uncommitted_files: usize,
}

impl Findings {
    fn join(mut self, later: Findings) -> Findings {
        self.cases.extend(later.cases);
        self.audited.extend(later.audited);
        self.clean_files += later.clean_files;
        self.missing_files += later.missing_files;
        self.ambiguous_files += later.ambiguous_files;
        self.uncommitted_files += later.uncommitted_files;
        for (obstacle, count) in later.skipped_merges {
            *self.skipped_merges.entry(obstacle).or_default() += count;
        }
        self
    }
}

pub(super) fn run(mut arguments: Arguments) -> Result<Status> {
    let repository = Repository::find()?;
    if arguments.revisions.is_empty() && !arguments.all {
        arguments.revisions.push("HEAD".into());
    }
    let merges = repository.merge_commits(&arguments.revisions, arguments.all)?;
    // Not the user's config: the same history gives the same figures for everyone.
    let mut shared = MergeOptions::default();
    arguments.policy.apply(&mut shared);

    let progress = progress::Progress::new(merges.len());
    let findings = merges
        .par_iter()
        .map_init(
            || Worker::new(&arguments, &shared),
            |worker, merge| {
                progress.advance();
                worker.as_ref().map_err(|error| anyhow!("{error:#}"))?.replay(merge)
            },
        )
        .try_reduce(Findings::default, |earlier, later| Ok(earlier.join(later)));
    progress.clear();

    let drivers = ["pleach"].into_iter().chain(arguments.against.iter().map(Rival::command)).collect();
    let tally = tally::Tally {
        findings: findings?,
        drivers,
        merges: merges.len(),
        is_shallow: repository.is_shallow()?,
    };
    if arguments.show {
        tally.print_cases()?;
    }
    if arguments.json {
        tally.print_json()?
    } else {
        tally.print_tables()?
    }
    Ok(Status::Done)
}

/// What one thread needs.
struct Worker<'a> {
    arguments: &'a Arguments,
    shared: &'a MergeOptions,
    repository: Repository,
    /// Where the rivals run, if there are any.
    scratch: Option<Scratch>,
}

impl<'a> Worker<'a> {
    fn new(arguments: &'a Arguments, shared: &'a MergeOptions) -> Result<Self> {
        let scratch = (!arguments.against.is_empty()).then(Scratch::new).transpose()?;
        Ok(Worker { arguments, shared, repository: Repository::find()?, scratch })
    }

    fn replay(&self, merge: &MergeCommit) -> Result<Findings> {
        let mut findings = Findings::default();
        let files = self.repository.both_changed(merge).unwrap_or_else(|obstacle| {
            findings.skipped_merges.insert(obstacle, 1);
            Vec::new()
        });
        for file in files {
            let options = settings::for_file(self.shared, Some(&self.repository), &file.path);
            let Some(language) = options.language else { continue };
            if file.base_is_ambiguous {
                findings.ambiguous_files += 1;
                continue;
            }
            let Ok(versions) = self.repository.versions_of(&file) else {
                findings.missing_files += 1;
                continue;
            };
            let versions = versions.slices();
            if versions.iter().any(|text| form::git_calls_binary(text)) {
                continue;
            }
            let by_lines = merge_lines(versions);
            let line_merge = options.markers().write(&by_lines).0;
            let (id, path) = (merge.id.clone(), file.path);
            if by_lines.is_clean() {
                findings.clean_files += 1;
                let merged = crate::merge(versions, &options);
                if merged.text != line_merge {
                    let mended =
                        report::resolved(&merged).map(|what| format!("{}: resolved {what}", path.display()));
                    let remarks =
                        mended.into_iter().chain(report::details(&path, &merged, &options.labels)).collect();
                    findings.audited.push(Audited { merge: id, path, remarks });
                }
                continue;
            }
            match self.repository.committed(merge, &path) {
                Ok(Some(committed)) => {
                    let case =
                        Case { versions, committed: &committed, line_merge: &line_merge, options: &options };
                    findings.cases.push(Replayed {
                        scores: self.scores(&case, &path)?,
                        merge: id,
                        path,
                        language,
                    });
                }
                Ok(None) => findings.uncommitted_files += 1,
                Err(_) => findings.missing_files += 1,
            }
        }
        Ok(findings)
    }

    fn scores(&self, case: &Case, path: &Path) -> Result<Vec<Score>> {
        let started = Instant::now();
        let merged = crate::merge(case.versions, case.options);
        let claims_clean = Ok(merged.conflicts().is_empty());
        let mut attempts = vec![Attempt { claims_clean, text: merged.text, time: started.elapsed() }];
        if let Some(scratch) = &self.scratch {
            let limit = Duration::from_secs(self.arguments.time_limit.into());
            for rival in &self.arguments.against {
                attempts.push(rival.merge(scratch, case.versions, path, limit)?);
            }
        }
        let score = |attempt: Attempt| {
            let verdict = case.judge(&attempt);
            let conflict_lines = case.conflict_lines(&attempt.text);
            let texts =
                (self.arguments.show && verdict.is_wrong()).then(|| [case.committed.to_vec(), attempt.text]);
            Score { verdict, time: attempt.time, conflict_lines, texts }
        };
        Ok(attempts.into_iter().map(score).collect())
    }
}
