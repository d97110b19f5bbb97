//! Git's configuration.

use anyhow::Result;
use bstr::ByteSlice;

use super::Repository;
use super::program::{Git, fields};

/// The settings in force.
pub(crate) enum Config {
    Library(git2::Config),
    /// Keys in lower case, the strongest last.
    Listed(Vec<(String, String)>),
}

impl Config {
    pub fn read(repository: Option<&Repository>) -> Result<Self> {
        match repository.and_then(|repository| repository.library.as_ref()) {
            Some(library) if !set_for_this_command() => Ok(Config::Library(library.config()?)),
            _ => Self::by_git(),
        }
    }

    pub fn by_git() -> Result<Self> {
        let listing = Git::new("config --list -z").run()?;
        let entry = |field: &[u8]| {
            let (key, value) = field.split_once_str("\n").unwrap_or((field, b"true"));
            (key.to_str_lossy().to_lowercase(), value.to_str_lossy().into_owned())
        };
        Ok(Config::Listed(fields(&listing).map(entry).collect()))
    }

    /// A key that stands without a value is `true`, as it is for git.
    pub fn get(&self, key: &str) -> Option<String> {
        match self {
            Config::Library(config) => {
                let entry = config.get_entry(key).ok()?;
                Some(
                    if entry.has_value() { entry.value_bytes() } else { b"true" }.to_str_lossy().into_owned(),
                )
            }
            Config::Listed(entries) => {
                entries.iter().rfind(|(own, _)| own.eq_ignore_ascii_case(key)).map(|(_, value)| value.clone())
            }
        }
    }
}

/// Whether `git -c` or the environment sets something of ours. libgit2 does not look there.
fn set_for_this_command() -> bool {
    let count =
        std::env::var("GIT_CONFIG_COUNT").ok().and_then(|count| count.parse().ok()).unwrap_or(0_usize);
    let keys = (0..count).map_while(|index| std::env::var_os(format!("GIT_CONFIG_KEY_{index}")));
    keys.chain(std::env::var_os("GIT_CONFIG_PARAMETERS")).any(|setting| {
        let setting = setting.to_string_lossy().to_lowercase();
        ["pleach.", "merge.", "include"].iter().any(|section| setting.contains(section))
    })
}

/// A value in any of git's spellings of yes and no.
pub(crate) fn parse_bool(value: &str) -> Option<bool> {
    git2::Config::parse_bool(value).ok()
}
