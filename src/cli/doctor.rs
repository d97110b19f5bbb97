//! `pleach doctor`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::Result;

use super::install::file_patterns;
use super::terminal::{counted, say};
use super::{Status, settings};
use crate::git::Repository;
use crate::git::attribute_files::{self, AttributeFile};
use crate::git::attributes::{self, Attribute};
use crate::git::config::Config;
use crate::git::program::{self, Git};
use crate::git::scratch::Scratch;
use crate::git::setup::{self, BlockFile, DRIVER_NAME, MERGE_KEY, Scope, shell_quoted};
use crate::{Language, MergeOptions, Sides};

/// Find what keeps git from using pleach
///
/// Checks git, the config, the attributes and PATH, then tries a real merge in a scratch repository.
/// Prints the command that mends each fault, and exits with 1 if there is one.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pleach doctor")]
pub(super) struct Arguments {}

/// A file's name, three versions whose lines conflict, and their merge.
const SAMPLES: [(&str, Sides<&str>, &str); 2] = [
    (
        "sample.json",
        Sides {
            base: "{\n  \"a\": 0,\n  \"b\": 0\n}\n",
            ours: "{\n  \"a\": 1,\n  \"b\": 0\n}\n",
            theirs: "{\n  \"a\": 0,\n  \"b\": 2\n}\n",
        },
        "{\n  \"a\": 1,\n  \"b\": 2\n}\n",
    ),
    (
        "sample.rs",
        Sides {
            base: "const A: u8 = 0;\nconst B: u8 = 0;\n",
            ours: "const A: u8 = 1;\nconst B: u8 = 0;\n",
            theirs: "const A: u8 = 0;\nconst B: u8 = 2;\n",
        },
        "const A: u8 = 1;\nconst B: u8 = 2;\n",
    ),
];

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

    fn examine_driver(&self, driver: &str) -> Result<Vec<Diagnosis>> {
        let words = shlex::split(driver).unwrap_or_default();
        let program =
            words.windows(2).find(|pair| pair[1] == "merge-driver").map(|pair| pair[0].replace("%%", "%"));
        let mut found = Vec::new();
        // What only a shell can expand is left to the trial.
        if let Some(program) = program.filter(|program| !program.contains(['$', '~'])) {
            let Some(file) = setup::find_program(&program) else {
                let what = format!("{MERGE_KEY} runs `{program}`, which is not on PATH");
                let itself = shell_quoted(&std::env::current_exe()?.to_string_lossy());
                return Ok(vec![fault(what, self.install_command().replacen("pleach", &itself, 1))]);
            };
            found.push(Diagnosis::Sound(format!("{MERGE_KEY} runs {}", file.display())));
        }
        let Some(&(name, versions, merged)) =
            SAMPLES.iter().find(|(name, ..)| Language::for_path(name).is_some())
        else {
            found.push(Diagnosis::Note("no merge was tried: this build has neither JSON nor Rust".into()));
            return Ok(found);
        };
        let failed = |how: &str| {
            fault(format!("a trial merge with this driver failed: {how}"), self.install_command())
        };
        found.push(match self.scratch.merge_with(driver, name, versions)? {
            Ok(text) if text.lines().eq(merged.lines()) => {
                Diagnosis::Sound("a trial merge resolved what git alone cannot".into())
            }
            Ok(_) => failed("its result is wrong"),
            Err(output) => failed(output.lines().next().unwrap_or("it left a conflict")),
        });
        Ok(found)
    }

    /// Asks git about one made-up name for each pattern, and about every tracked file. Says whether
    /// any of them is given to pleach.
    fn examine_attributes(&self, found: &mut Vec<Diagnosis>) -> Result<bool> {
        let patterns = file_patterns();
        let mut paths: Vec<PathBuf> =
            patterns.iter().map(|pattern| pattern.replace('*', "any-file").into()).collect();
        let states = match &self.repository {
            Some(repository) => {
                paths.extend(
                    repository.tracked_files()?.into_iter().filter(|path| Language::for_path(path).is_some()),
                );
                attributes::ask_git(|words| repository.git(words), &paths, &["merge"])?
            }
            None => attributes::ask_git(
                |words| Git::new(words).prepared(|git| self.scratch.enter(git)),
                &paths,
                &["merge"],
            )?,
        };
        let is_ours = |state: &Attribute| state.value() == Some(DRIVER_NAME);
        let (by_pattern, by_file) = states.split_at(patterns.len().min(states.len()));
        let tracked: Vec<_> = paths[patterns.len()..].iter().zip(by_file).collect();
        let before = found.len();

        let mut overridden = BTreeMap::<String, (&Attribute, Vec<&str>)>::new();
        let mut missing = Vec::new();
        for (&pattern, state) in patterns.iter().zip(by_pattern) {
            let is_of_kind = |path: &Path| match pattern.strip_prefix('*') {
                Some(ending) => path.to_string_lossy().ends_with(ending),
                None => path.ends_with(pattern),
            };
            let own: Vec<_> =
                tracked.iter().filter(|(path, _)| is_of_kind(path)).map(|&(_, state)| state).collect();
            // The files that are there count for more than a made-up one.
            match own.first().copied().unwrap_or(state) {
                _ if own.iter().any(|state| is_ours(state)) => {}
                state if is_ours(state) => {}
                Attribute::Unspecified => missing.push((pattern, !own.is_empty())),
                state => {
                    overridden.entry(state.spelt("merge")).or_insert((state, Vec::new())).1.push(pattern)
                }
            }
        }
        let is_named = states.iter().any(is_ours);
        let names: Vec<_> = missing.iter().map(|&(pattern, _)| pattern).collect();
        let what = format!("no attribute gives these files to pleach: {}", names.join(" "));
        if !is_named && overridden.is_empty() {
            found.push(fault("no attribute gives any file to pleach", self.install_command()));
        } else if missing.iter().any(|&(_, is_tracked)| is_tracked) {
            found.push(fault(what, self.install_command()));
        } else if !missing.is_empty() {
            found.push(Diagnosis::Note(what));
        }
        for (state, patterns) in overridden.values() {
            found.push(self.overridden(state, patterns)?);
        }
        found.extend(self.stale_block(&patterns)?);

        if !found[before..].iter().any(|diagnosis| matches!(diagnosis, Diagnosis::Fault { .. })) {
            let (given, others): (Vec<_>, Vec<_>) =
                tracked.into_iter().partition(|(_, state)| is_ours(state));
            found.push(Diagnosis::Sound(match self.repository {
                Some(_) => format!("the attributes give {} to pleach", counted(given.len(), "tracked file")),
                None => "the global attributes name pleach".into(),
            }));
            if let Some((path, state)) = others.first() {
                let (count, state) = (counted(others.len(), "file"), state.spelt("merge"));
                found.push(Diagnosis::Note(format!(
                    "other lines keep {count} from pleach, such as {} ({state})",
                    path.display()
                )));
            }
        }
        Ok(is_named)
    }

    fn overridden(&self, state: &Attribute, patterns: &[&str]) -> Result<Diagnosis> {
        let (mut files, strongest) = match &self.repository {
            Some(repository) => {
                (repository.weaker_attribute_files()?, repository.git_path("info/attributes")?)
            }
            None => (Vec::new(), Scope::User.attributes_file()?),
        };
        files.push(AttributeFile::read(strongest.clone(), Path::new("")));
        let rules = attribute_files::rules(&files, "merge");
        let suspects = rules.iter().filter(|rule| rule.state == *state);
        let may_match = |own: &[u8]| {
            let own = String::from_utf8_lossy(own);
            !own.contains('.') || patterns.iter().any(|pattern| own.contains(pattern.trim_start_matches('*')))
        };
        let places: Vec<_> = (suspects.filter(|rule| may_match(&rule.pattern)))
            .map(|rule| format!("{}:{}", rule.file.display(), rule.line))
            .collect();
        let places = if places.is_empty() { "another attribute line".into() } else { places.join(", ") };
        let lines: Vec<_> =
            patterns.iter().map(|pattern| shell_quoted(&format!("{pattern} merge={DRIVER_NAME}"))).collect();
        Ok(fault(
            format!("{} overridden by `{}` in {places}", patterns.join(" "), state.spelt("merge")),
            format!(
                "printf '\\n%s\\n' {} >> {}",
                lines.join(" "),
                shell_quoted(&strongest.to_string_lossy())
            ),
        ))
    }

    /// A clone's block repeats lines of weaker files, and those may have changed since.
    fn stale_block(&self, patterns: &[&str]) -> Result<Option<Diagnosis>> {
        let Ok(scope) = Repository::find().map(Scope::Clone) else { return Ok(None) };
        let file = scope.attributes_file()?;
        let block = BlockFile::read(&file)?;
        let is_stale =
            block.has_block() && block.lines() != scope.block_lines(patterns, block.attributes())?;
        let what = format!(
            "pleach's lines in {} are behind the languages or the other attributes files",
            file.display()
        );
        Ok(is_stale.then(|| fault(what, self.install_command())))
    }
}
