//! `pleach languages`.

use anyhow::Result;

use super::status::Status;
use super::terminal::say;
use crate::Language;

/// List the languages in this build, and their files
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pleach languages")]
pub(super) struct Arguments {}

pub(super) fn run() -> Result<Status> {
    let width = Language::all().map(|language| language.name().len()).max().unwrap_or(0);
    for language in Language::all() {
        say!("{:width$}  {}", language.name(), language.file_patterns().collect::<Vec<_>>().join(" "))?;
    }
    Ok(Status::Done)
}
