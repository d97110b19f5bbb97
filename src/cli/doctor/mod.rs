//! `pleach doctor`. This file examines git and its config, and prints; [`attributes`] and [`driver`]
//! examine the rest.

mod attributes;
mod driver;

use anyhow::Result;

use super::terminal::say;
use super::{Status, settings};
use crate::MergeOptions;
use crate::git::Repository;
use crate::git::config::Config;
use crate::git::program::{self, Git};
use crate::git::scratch::Scratch;
use crate::git::setup::MERGE_KEY;

/// Find what keeps git from using pleach
///
/// Checks git, the config, the attributes and PATH, then tries a real merge in a scratch repository.
/// Prints the command that mends each fault, and exits with 1 if there is one.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pleach doctor")]
pub(super) struct Arguments {}

enum Diagnosis {
    Sound(String),
    /// Probably meant, but worth knowing.
    Note(String),
    Fault {
        what: String,
        mend: String,
    },
}

fn fault(what: impl Into<String>, mend: impl Into<String>) -> Diagnosis {
    Diagnosis::Fault { what: what.into(), mend: mend.into() }
}

pub(super) fn run() -> Result<Status> {
    let found = match program::version() {
        Ok(version) => Doctor::new()?.examine(version)?,
        Err(error) => vec![fault(format!("{error:#}"), "install git, and put it on PATH")],
    };
    for diagnosis in &found {
        match diagnosis {
            Diagnosis::Sound(what) => say!("ok     {what}")?,
            Diagnosis::Note(what) => say!("note   {what}")?,
            Diagnosis::Fault { what, mend } => {
                say!("FAULT  {what}")?;
                say!("       to mend it: {mend}")?;
            }
        }
    }
    Ok(Status::done_if(!found.iter().any(|diagnosis| matches!(diagnosis, Diagnosis::Fault { .. }))))
}

struct Doctor {
    /// Without one, the user's global set-up is examined.
    repository: Option<Repository>,
    config: Config,
    scratch: Scratch,
}

impl Doctor {
    fn new() -> Result<Self> {
        Ok(Doctor {
            repository: Repository::find().ok(),
            config: Config::by_git()?,
            scratch: Scratch::new()?,
        })
    }

    fn install_command(&self) -> &'static str {
        if self.repository.is_some() { "pleach install" } else { "pleach install --global" }
    }

    fn examine(&self, (major, minor): (u32, u32)) -> Result<Vec<Diagnosis>> {
        let mut found = vec![match (major, minor) >= (2, 44) {
            true => Diagnosis::Sound(format!("git {major}.{minor}")),
            false => fault(
                format!(
                    "git {major}.{minor} passes no labels, so markers will say `ours` and `theirs`, not the branches"
                ),
                "upgrade git to 2.44 or later",
            ),
        }];
        if settings::switched_off() {
            found.push(fault("PLEACH=0 in the environment asks for plain line merges", "unset PLEACH"));
        }
        for (key, value) in settings::apply_config(&self.config, &mut MergeOptions::default()) {
            let scope = Git::new("config --show-scope").arg(key).run()?;
            let scope = program::text_line(&scope).split('\t').next().unwrap_or("local").to_owned();
            found.push(fault(
                format!("{key}={value} is no possible value"),
                format!("git config --{scope} --unset {key}"),
            ));
        }
        let is_named = self.examine_attributes(&mut found)?;
        match self.config.get(MERGE_KEY) {
            Some(driver) => found.extend(self.examine_driver(&driver)?),
            None if is_named => found.push(fault(
                format!(
                    "the attributes name pleach, but {MERGE_KEY} is not configured, so git merges by lines"
                ),
                self.install_command(),
            )),
            None => found.push(fault(format!("{MERGE_KEY} is not configured"), self.install_command())),
        }
        Ok(found)
    }
}
