//! The program that git runs for `--strategy pleach`. It lets `pleach merge-strategy` do the work.
//!
//! A rebase takes any failure of a strategy for a conflict, and `--continue` then drops the commit. So
//! this is a process of its own, which outlives whatever happens to pleach and then has git merge instead.
//! It uses nothing of the library, which keeps it small.

use std::ffi::OsString;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, fs};

/// The status with which a strategy tells git that it has changed nothing.
const NOT_HANDLED: u8 = 2;

fn main() -> ExitCode {
    let words: Vec<OsString> = env::args_os().skip(1).collect();
    let by_git = || merge(Path::new("git"), "merge-recursive", &words);
    let status = merge(&pleach(), "merge-strategy", &words).or_else(by_git).unwrap_or_else(|| {
        if words.last().and_then(reschedule).is_some() {
            let _ = writeln!(
                std::io::stderr(),
                "pleach: the commit is not picked; `git rebase --continue` tries it again"
            );
        }
        NOT_HANDLED
    });
    ExitCode::from(status)
}

/// The one that was installed with this program, or else the one on `PATH`.
fn pleach() -> PathBuf {
    let name = format!("pleach{}", env::consts::EXE_SUFFIX);
    let beside = env::current_exe().map(|own| own.with_file_name(&name));
    beside.ok().filter(|file| file.is_file()).unwrap_or(name.into())
}

/// 0 for a clean merge and 1 for conflicts. `None` if the program made no merge.
fn merge(program: &Path, command: &str, words: &[OsString]) -> Option<u8> {
    match Command::new(program).arg(command).args(words).status().ok()?.code()? {
        0 => Some(0),
        1 => Some(1),
        _ => None,
    }
}

/// Puts the commit back at the top of a rebase's list. Git does so when its own strategy cannot merge, as
/// when an untracked file is in the way.
fn reschedule(commit: &OsString) -> Option<()> {
    // A merge within a rebase is made by `git merge`, which names its commit and fails without harm.
    if env::var_os(format!("GITHEAD_{}", commit.to_str()?)).is_some() {
        return None;
    }
    let output = Command::new("git").args(["rev-parse", "--git-path", "rebase-merge"]).output().ok()?;
    let folder = PathBuf::from(String::from_utf8(output.stdout).ok()?.strip_suffix('\n')?);
    let done = fs::read(folder.join("done")).ok()?;
    let line = done.trim_ascii_end().rsplit(|&byte| byte == b'\n').next()?;
    line.split(|&byte| byte == b' ').find(|word| !word.is_empty() && commit.as_encoded_bytes() == *word)?;

    let (todo, new) = (folder.join("git-rebase-todo"), folder.join("git-rebase-todo.pleach"));
    fs::write(&new, [line, b"\n", &fs::read(&todo).ok()?].concat()).ok()?;
    fs::rename(new, todo).ok()
}
