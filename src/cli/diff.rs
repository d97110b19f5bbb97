//! `pleach diff`: two files or two folders.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use super::diff_view::{Flags, View, options_for};
use super::flags::language_named;
use super::status::Status;
use super::terminal;
use crate::display::heading::{FileStatus, Heading};
use crate::git::{Repository, files};
use crate::{Difference, Language};

const STANDARD_INPUT: &str = "-";
/// What `git difftool` passes for a version that is not there.
const NO_FILE: &str = "/dev/null";

/// Show how two files or two folders differ, by syntax
///
/// Exits with 0, or with 2 on an error.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  pleach diff old/bed.rs new/bed.rs\n  \
    git show HEAD:package.json | pleach diff --summary - package.json")]
pub(super) struct Arguments {
    /// The old file or folder, or - for standard input
    old: PathBuf,
    /// The new file or folder, or - for standard input
    new: PathBuf,
    /// The file's real name, which shows its language. Folders ignore it
    #[arg(long, allow_hyphen_values = true)]
    path: Option<OsString>,
    /// The language, whatever the file's name
    #[arg(long, value_parser = language_named)]
    language: Option<Language>,
    /// Exit with 1 if more than the layout differs
    #[arg(long)]
    exit_code: bool,
    #[command(flatten)]
    flags: Flags,
}

pub(super) fn run(arguments: Arguments) -> Result<Status> {
    let Arguments { old, new, .. } = &arguments;
    ensure!(old != STANDARD_INPUT || new != STANDARD_INPUT, "only one version can come from standard input");
    let repository = may_be_in_repository().then(Repository::find).and_then(Result::ok);
    let view = arguments.flags.settle(repository.as_ref());
    let mut run = Run { arguments: &arguments, repository, view, status: Status::Done, reader_left: false };
    match [old, new].map(|path| path != STANDARD_INPUT && path.is_dir()) {
        [true, true] => run.folders([Some(old.clone()), Some(new.clone())], Path::new("")),
        [false, false] => run.files([old, new])?,
        [true, false] => run.files([&namesake(old, new)?, new])?,
        [false, true] => run.files([old, &namesake(new, old)?])?,
    }
    Ok(run.status)
}

/// Where there is no repository, the search for one ends by starting git, which costs as much as a diff.
fn may_be_in_repository() -> bool {
    let has_one_above = |here: PathBuf| here.ancestors().any(|folder| folder.join(".git").exists());
    std::env::var_os("GIT_DIR").is_some() || std::env::current_dir().is_ok_and(has_one_above)
}

fn namesake(folder: &Path, file: &Path) -> Result<PathBuf> {
    let name = file.file_name().filter(|_| file != STANDARD_INPUT);
    Ok(folder.join(name.with_context(|| {
        format!("cannot compare the folder {} with {}", folder.display(), file.display())
    })?))
}

struct Run<'a> {
    arguments: &'a Arguments,
    repository: Option<Repository>,
    view: View,
    status: Status,
    reader_left: bool,
}

impl Run<'_> {
    fn files(&mut self, files @ [old, new]: [&Path; 2]) -> Result<()> {
        let [old_text, new_text] = files.map(|file| match file {
            _ if file == NO_FILE => Ok(None),
            _ if file == STANDARD_INPUT => {
                let mut text = Vec::new();
                io::stdin().read_to_end(&mut text).context("cannot read standard input")?;
                Ok(Some(text))
            }
            _ => files::read(file).map(Some),
        });
        let real = self.arguments.path.as_deref().map(Path::new);
        let telling = [new, old].into_iter().find(|file| Language::for_path(file).is_some());
        let names = files.map(|file| real.unwrap_or(file));
        self.show(names, real.or(telling).unwrap_or(new), [old_text?, new_text?])
    }

    /// Compares what is at `within` below the two folders that were named. One of them may lack it.
    fn folders(&mut self, folders: [Option<PathBuf>; 2], within: &Path) {
        let mut names = BTreeSet::new();
        for folder in folders.iter().flatten() {
            let listed = fs::read_dir(folder).and_then(|entries| {
                entries.map(|entry| Ok(entry?.file_name())).collect::<io::Result<Vec<_>>>()
            });
            match listed.with_context(|| format!("cannot read {}", folder.display())) {
                Ok(listed) => names.extend(listed),
                Err(error) => return self.status = terminal::tell_error(&error),
            }
        }
        for name in names.into_iter().filter(|name| name != ".git") {
            // Once the reader has left, only the exit status is still wanted.
            if self.reader_left && (!self.arguments.exit_code || self.status != Status::Done) {
                return;
            }
            let paths = folders.each_ref().map(|folder| Some(folder.as_ref()?.join(&name)));
            let is_folder = |path: &PathBuf| path.is_dir() && !path.is_symlink();
            let within = within.join(name);
            if let Err(error) =
                self.entry(paths.clone().map(|path| path.filter(|path| !is_folder(path))), &within)
            {
                self.status = terminal::tell_error(&error);
            }
            self.folders(paths.map(|path| path.filter(is_folder)), &within);
        }
    }

    fn entry(&mut self, paths: [Option<PathBuf>; 2], within: &Path) -> Result<()> {
        let [old, new] = paths.map(|path| path.map_or(Ok(None), |path| read_entry(&path)));
        let versions = [old?, new?];
        if versions[0] == versions[1] { Ok(()) } else { self.show([within; 2], within, versions) }
    }

    fn show(&mut self, names: [&Path; 2], path: &Path, versions: [Option<Vec<u8>>; 2]) -> Result<()> {
        let status = match versions {
            [None, Some(_)] => FileStatus::Added,
            [Some(_), None] => FileStatus::Deleted,
            _ => FileStatus::Changed,
        };
        let heading =
            Heading { status, paths: names.map(|name| name.display().to_string()), modes: [None, None] };
        let tracked =
            self.repository.as_ref().and_then(|repository| Some((repository, repository.path_within(path)?)));
        let mut options = match &tracked {
            Some((repository, path)) => options_for(Some(repository), path),
            None => options_for(None, path),
        };
        options.language = self.arguments.language.or(options.language);

        let texts = versions.each_ref().map(|text| text.as_deref().unwrap_or_default());
        let shown = self.view.show(&heading, texts, &options)?;
        let differs = shown.difference == Difference::Content || status != FileStatus::Changed;
        self.status = self.status.max(Status::done_if(!(differs && self.arguments.exit_code)));
        self.reader_left |= shown.reader_left;
        Ok(())
    }
}

/// A link to a file is followed, because `git difftool --dir-diff` makes such. Any other link
/// counts as the name of its target.
fn read_entry(path: &Path) -> Result<Option<Vec<u8>>> {
    let cannot_read = || format!("cannot read {}", path.display());
    match fs::symlink_metadata(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        Err(error) => Err(error).with_context(cannot_read),
        Ok(_) if path.is_file() => files::read(path).map(Some),
        Ok(link) if link.is_symlink() => {
            Ok(Some(fs::read_link(path).with_context(cannot_read)?.into_os_string().into_encoded_bytes()))
        }
        Ok(_) => bail!("{}: it is neither a file nor a folder", cannot_read()),
    }
}
