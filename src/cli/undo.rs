//! `pleach undo`.

use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use bstr::ByteSlice;

use super::files::{self, Durability};
use super::settings::{MAX_MARKER_SIZE, STYLES, lookup};
use super::terminal::say;
use super::{Status, recording};
use crate::git::Repository;
use crate::git::records::{Header, Source, fingerprint};
use crate::{MergeOptions, Sides};

/// Put back a file as it was before pleach resolved it
///
/// The file gets its conflicts back, and is unmerged in the index again. No commit changes.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pleach undo src/lib.rs")]
pub(super) struct Arguments {
    /// The file
    path: PathBuf,
    /// Do it even if the file has changed since, and lose those changes
    #[arg(long)]
    force: bool,
}

pub(super) fn run(Arguments { path, force }: Arguments) -> Result<Status> {
    let repository = Repository::find()?;
    let (record, header) = recording::of_file(&repository, &path)?.swap_remove(0);
    let within = repository.path_within(&path).context("the file is outside the work tree")?;
    let current = if force && !path.exists() { Vec::new() } else { files::read(&path)? };
    let is_result = |text: &[u8]| fingerprint(text) == header.result;
    // Git may have checked the driver's result out with other line ends.
    let converted =
        header.source == Source::MergeDriver && !is_result(&current) && current.contains_str("\r\n");
    ensure!(
        force || is_result(&current) || (converted && is_result(&current.replace("\r\n", "\n"))),
        "{} has changed since pleach resolved it; --force would discard those changes",
        path.display()
    );

    match (header.source, &record.texts().context("cannot read the record")?[..]) {
        (Source::Resolve, [before]) => {
            files::replace(&path, before, Durability::Synced)?;
            repository.unstage(&within)?;
        }
        (Source::MergeDriver, [base, ours, theirs]) => {
            let versions = Sides { base, ours, theirs }.map(Vec::as_slice);
            let mut before = line_merge(versions, header);
            if converted && !before.contains(&b'\r') {
                before = before.replace("\n", "\r\n");
            }
            // The index first: markers in a file that git holds for resolved are easily committed.
            repository.set_unmerged(&within, versions)?;
            files::replace(&path, &before, Durability::Synced)?;
        }
        _ => bail!("{}: its record is damaged", path.display()),
    }
    record.remove();
    say!("{}: put back as it was before pleach merged it", path.display())?;
    Ok(Status::Done)
}

fn line_merge(versions: Sides<&[u8]>, header: Header) -> Vec<u8> {
    let options = MergeOptions {
        style: lookup(STYLES, &header.style).unwrap_or_default(),
        marker_size: header.marker_size.min(MAX_MARKER_SIZE),
        labels: header.labels,
        ..MergeOptions::default()
    };
    crate::merge(versions, &options).text
}
