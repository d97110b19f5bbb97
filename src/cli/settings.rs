//! Flags, git config, attributes and the environment become one `MergeOptions`.

use std::path::Path;

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::terminal::tell;
use crate::git::Repository;
use crate::git::attributes::Attribute;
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

pub(super) fn lookup<T: Copy>(words: Words<T>, word: &str) -> Option<T> {
    words.iter().find(|(own, _)| *own == word).map(|&(_, value)| value)
}

pub(super) fn word_for<T: PartialEq>(words: Words<T>, value: T) -> &'static str {
    words.iter().find(|(_, own)| *own == value).map_or("", |(word, _)| word)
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
            for (key, value) in apply_config(&config, &mut options) {
                tell!("pleach: ignoring {key}={value}: no such value");
            }
        }
        Err(error) => tell!("pleach: ignoring git's config: {error:#}"),
    }
    options
}

/// Returns the keys whose values make no sense.
pub(super) fn apply_config(config: &Config, options: &mut MergeOptions) -> Vec<(&'static str, String)> {
    let mut refused = Vec::new();
    let mut read = |key, set: &mut dyn FnMut(&str) -> Option<()>| {
        refused.extend(config.get(key).filter(|word| set(word).is_none()).map(|word| (key, word)));
    };
    read("merge.conflictStyle", &mut |word| lookup(STYLES, word).map(|style| options.style = style));
    read("pleach.favor", &mut |word| lookup(FAVORS, word).map(|favor| options.favor = favor));
    read("pleach.versions", &mut |word| lookup(VERSIONS, word).map(|rule| options.versions = rule));
    read("pleach.audit", &mut |word| parse_bool(word).map(|audit| options.audit = audit));
    refused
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
    let Ok([own, linguists]) = repository.attributes(path, ["pleach-language", "linguist-language"]) else {
        return by_name;
    };
    if let Some(name) = own.value() {
        let language = Language::named(name);
        if language.is_none() && name != "text" {
            tell!("pleach: {}: pleach-language={name} names no known language", path.display());
        }
        return language;
    }
    let Some(name) = linguists.value() else { return by_name };
    // Linguist writes the spaces in a name as dashes. It also calls a lock file by its syntax, so a
    // language that was found by the file's whole name knows better.
    let named = Language::named(name).or_else(|| Language::named(&name.replace('-', " ")));
    let whole_name = |language: &Language| language.file_patterns().any(|own| path.ends_with(own));
    by_name.filter(whole_name).or(named)
}

/// The size of the markers that git writes into a file.
pub(super) fn marker_size(repository: &Repository, path: &Path) -> usize {
    let attribute = repository.attributes(path, ["conflict-marker-size"]).ok();
    let size = attribute.and_then(|[attribute]| attribute.value()?.parse().ok());
    size.filter(|&size| size > 0).unwrap_or(MergeOptions::default().marker_size).min(MAX_MARKER_SIZE)
}

/// Whether the attributes tell git not to merge a file's lines.
pub(super) fn forbids_merging(repository: &Repository, path: &Path) -> bool {
    match repository.attributes(path, ["merge"]) {
        Ok([Attribute::Unset]) => true,
        Ok([Attribute::Value(driver)]) => driver == "binary",
        _ => false,
    }
}
