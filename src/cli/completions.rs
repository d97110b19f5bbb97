//! `pleach completions`.

use anyhow::Result;

use super::status::Status;
use super::terminal;

/// Print the completion script for a shell
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  pleach completions bash > ~/.local/share/bash-completion/completions/pleach"
)]
pub(super) struct Arguments {
    /// The shell
    shell: clap_complete::Shell,
}

pub(super) fn run(arguments: Arguments, mut command: clap::Command) -> Result<Status> {
    // The generator panics if a write fails, so it gets a buffer.
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut command, "pleach", &mut script);
    terminal::write_text(std::io::stdout(), &script)?;
    Ok(Status::Done)
}
