//! Flags, git config, attributes and the environment become one `MergeOptions`.

use std::path::Path;

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::terminal::tell;
use crate::git::Repository;
use crate::git::config::{Config, parse_bool};
use crate::{ConflictStyle, Favor, Language, MergeOptions, Versions};

/// The words for a setting's values, the same in flags and in config.
type Words<T> = &'static [(&'static str, T)];

pub(super) const STYLES: Words<ConflictStyle> =
    &[("merge", ConflictStyle::Merge), ("diff3", ConflictStyle::Diff3), ("zdiff3", ConflictStyle::Zdiff3)];
const FAVORS: Words<Option<Favor>> = &[
    ("ours", Some(Favor::Ours)),
    ("theirs", Some(Favor::Theirs)),
    ("union", Some(Favor::Union)),
    ("none", None),
];
const VERSIONS: Words<Versions> = &[("conflict", Versions::Conflict), ("newest", Versions::Newest)];

/// Far above any use, and far below what would exhaust memory.
pub(super) const MAX_MARKER_SIZE: usize = 1000;

fn lookup<T: Copy>(words: Words<T>, word: &str) -> Option<T> {
    words.iter().find(|(own, _)| *own == word).map(|&(_, value)| value)
}

pub(super) fn one_of<T: Copy + Send + Sync>(words: Words<T>) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(words.iter().map(|&(word, _)| word))
        .try_map(move |word| lookup(words, &word).ok_or("not a possible value"))
}

pub(super) fn language_named(name: &str) -> Result<Language, &'static str> {
    Language::named(name).ok_or("no such language; `pleach languages` lists them")
}

/// The flags that decide what is a conflict.
#[derive(clap::Args, Clone, Copy, Default)]
pub(super) struct Policy {
    /// Decide the true conflicts for one side, or keep both
    #[arg(long, value_name = "SIDE", value_parser = one_of(FAVORS))]
    favor: Option<FavorFlag>,
    /// What to do where both sides raised one dependency's version
    #[arg(long, value_name = "RULE", value_parser = one_of(VERSIONS))]
    versions: Option<Versions>,
    /// Do not check merges that are clean by lines
    #[arg(long)]
    no_audit: bool,
}

/// Under its own name, or clap would read `Option<Option<_>>` as a flag whose value may be left out.
type FavorFlag = Option<Favor>;

impl Policy {
    pub fn apply(self, options: &mut MergeOptions) {
        options.favor = self.favor.unwrap_or(options.favor);
        options.versions = self.versions.unwrap_or(options.versions);
        options.audit &= !self.no_audit;
    }
}

/// Whether `PLEACH=0` asks for plain line merges.
pub(super) fn switched_off() -> bool {
    std::env::var_os("PLEACH").is_some_and(|value| value == "0")
}

/// The options that git's config sets for every file. A value that makes no sense is told and
/// ignored, because a typing mistake should not stop a rebase.
pub(super) fn configured(repository: Option<&Repository>) -> MergeOptions {
    let mut options = MergeOptions::default();
    match Config::read(repository) {
        Ok(config) => {
            read_key(&config, "merge.conflictStyle", |word| lookup(STYLES, word), &mut options.style);
            read_key(&config, "pleach.favor", |word| lookup(FAVORS, word), &mut options.favor);
            read_key(&config, "pleach.versions", |word| lookup(VERSIONS, word), &mut options.versions);
            read_key(&config, "pleach.audit", parse_bool, &mut options.audit);
        }
        Err(error) => tell!("pleach: ignoring git's config: {error:#}"),
    }
    options
}

fn read_key<T>(config: &Config, key: &str, parse: impl Fn(&str) -> Option<T>, setting: &mut T) {
    let Some(word) = config.get(key) else { return };
    match parse(&word) {
        Some(value) => *setting = value,
        None => tell!("pleach: ignoring {key}={word}: no such value"),
    }
}

/// `shared`, with the language and name of one file.
pub(super) fn for_file(shared: &MergeOptions, repository: Option<&Repository>, path: &Path) -> MergeOptions {
    let MergeOptions { language, file_name, .. } = MergeOptions::for_path(path);
    let language = match repository {
        _ if switched_off() => None,
        Some(repository) => language_by_attributes(repository, path, language),
        None => language,
    };
    MergeOptions { language, file_name, ..shared.clone() }
}

fn language_by_attributes(
    repository: &Repository,
    path: &Path,
    by_name: Option<Language>,
) -> Option<Language> {
    let value = |name| Some(repository.attribute(path, name).ok()?.value()?.to_owned());
    if let Some(name) = value("pleach-language") {
        let language = Language::named(&name);
        if language.is_none() && name != "text" {
            tell!("pleach: {}: pleach-language={name} names no known language", path.display());
        }
        return language;
    }
    let Some(name) = value("linguist-language") else { return by_name };
    // Linguist writes the spaces in a name as dashes. It also calls a lock file by its syntax, so a
    // language that was found by the file's whole name knows better.
    let named = Language::named(&name).or_else(|| Language::named(&name.replace('-', " ")));
    let whole_name = |language: &Language| language.file_patterns().any(|own| path.ends_with(own));
    by_name.filter(whole_name).or(named)
}

/// The size of the markers that git writes into a file.
pub(super) fn marker_size(repository: &Repository, path: &Path) -> usize {
    let attribute = repository.attribute(path, "conflict-marker-size").ok();
    let size = attribute.and_then(|attribute| attribute.value()?.parse().ok());
    size.filter(|&size| size > 0).unwrap_or(MergeOptions::default().marker_size).min(MAX_MARKER_SIZE)
}
