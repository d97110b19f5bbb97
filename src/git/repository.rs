//! Finds the repository that a command runs in.

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::program::{Git, path_line};

/// The repository that git would use in this folder and environment.
pub(crate) struct Repository {
    /// `None` where only git itself can read the repository.
    pub(super) library: Option<git2::Repository>,
    /// For a linked worktree, its own.
    git_dir: PathBuf,
    work_tree: Option<PathBuf>,
}

impl Repository {
    pub fn find() -> Result<Self> {
        let Ok(library) = git2::Repository::open_from_env() else { return Self::find_with_git() };
        // A lookup of attributes would read the whole index, which in a large repository takes
        // longer than a merge. Like git, we take them from the work tree.
        library.set_index(&mut git2::Index::new()?)?;
        Ok(Repository {
            git_dir: library.path().to_owned(),
            work_tree: library.workdir().map(Path::to_owned),
            library: Some(library),
        })
    }

    fn find_with_git() -> Result<Self> {
        let git_dir = path_line(&Git::new("rev-parse --absolute-git-dir").run()?);
        let top = Git::new("rev-parse --show-toplevel").run().ok().map(|output| path_line(&output));
        Ok(Repository { library: None, git_dir, work_tree: top.filter(|top| top.is_dir()) })
    }

    /// A run of git at the top of the work tree, where the index's paths mean what they say.
    pub fn git(&self, words: &'static str) -> Git {
        Git::new(words).within(self.work_tree.as_ref().unwrap_or(&self.git_dir))
    }
}
