//! go.mod and go.sum.

use std::collections::BTreeMap;

use foldhash::HashSet;
use semver::Version;

use super::reading::{as_str, new_flaws, range_in};
use super::{Dialect, Flaw};
use crate::text::Sides;

pub(crate) struct GoMod;

impl Dialect for GoMod {
    fn mixtures(&self, merged: &[u8], texts: Sides<&[u8]>) -> Vec<Flaw> {
        new_flaws(merged, [texts.ours, texts.theirs], required_twice)
    }
}

/// Direct and indirect requirements are in different blocks, but share one set of names.
fn required_twice(text: &[u8]) -> Vec<Flaw> {
    let text = as_str(text);
    let (mut flaws, mut required, mut block) = (Vec::new(), HashSet::default(), None);
    for line in text.lines() {
        let words: Vec<&str> = line.split_whitespace().take_while(|word| !word.starts_with("//")).collect();
        match (block, &words[..]) {
            (None, &[directive, "("]) => block = Some(directive),
            (Some(_), [")"]) => block = None,
            (Some("require"), &[module, _]) | (None, &["require", module, _])
                if !required.insert(module.trim_matches('"')) =>
            {
                flaws.push(Flaw {
                    range: range_in(&text, line),
                    rule: format!("`{module}` is required twice"),
                });
            }
            _ => {}
        }
    }
    flaws
}

pub(crate) struct GoSum;

/// Each checksum by its module and version.
type Checksums<'t> = BTreeMap<(&'t str, &'t str), &'t str>;

impl Dialect for GoSum {
    fn merge_graph(&self, texts: Sides<&[u8]>) -> Option<Result<Vec<u8>, String>> {
        let files = texts.map(|text| checksums(str::from_utf8(text).ok()?)).complete()?;
        let added = files.theirs.keys().filter(|key| !files.ours.contains_key(key));
        let mut keys: Vec<_> = files.ours.keys().chain(added).collect();
        keys.sort_by_cached_key(|&&(module, version)| {
            let number = version.trim_start_matches('v').trim_end_matches("/go.mod");
            (module, Version::parse(number).ok(), version)
        });
        let line = |key: &(&str, &str)| {
            let (sums, (module, version)) = (files.as_ref().map(|file| file.get(key)), key);
            let side = sums
                .winner()
                .ok_or_else(|| format!("the sides disagree on the checksum of `{module} {version}`"))?;
            Ok(sums[side].map(|sum| format!("{module} {version} {sum}\n")).unwrap_or_default())
        };
        Some(keys.into_iter().map(line).collect::<Result<String, String>>().map(String::into_bytes))
    }

    fn audit_graph(&self, merged: &[u8], _: Sides<&[u8]>) -> Option<Vec<Flaw>> {
        let text = str::from_utf8(merged).ok()?;
        (checksums(text)?.len() == text.lines().count()).then(Vec::new)
    }
}

/// `None` if a line is no checksum, or a second one for its version.
fn checksums(text: &str) -> Option<Checksums<'_>> {
    let mut found = Checksums::new();
    for line in text.lines() {
        let [module, version, sum] = line.split(' ').collect::<Vec<_>>()[..] else { return None };
        found.insert((module, version), sum).is_none_or(|earlier| earlier == sum).then_some(())?;
    }
    Some(found)
}
