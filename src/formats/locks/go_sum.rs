//! go.sum: a sorted set of lines, with one checksum for each version of a module.

use std::collections::BTreeMap;

use foldhash::HashSet;
use semver::Version;

use crate::formats::format::{ConflictNote, Finding, Refusal, Rules, new_findings, read_all};
use crate::text::Sides;
use crate::text::draft::Draft;

pub(crate) struct GoSum;

/// Each checksum by its module and version.
type Checksums<'t> = BTreeMap<(&'t str, &'t str), &'t str>;

impl Rules for GoSum {
    fn merge(&self, texts: Sides<&str>) -> Result<Draft<ConflictNote>, Refusal> {
        let files = read_all(texts, checksums)?;
        let added = files.theirs.keys().filter(|key| !files.ours.contains_key(key));
        let mut keys: Vec<_> = files.ours.keys().chain(added).collect();
        keys.sort_by_cached_key(|&&(module, version)| {
            let number = version.trim_start_matches('v').trim_end_matches("/go.mod");
            (module, Version::parse(number).ok(), version)
        });
        let mut merged = String::new();
        for key @ (module, version) in keys {
            let sums = files.as_ref().map(|file| file.get(key));
            let side = sums
                .winner()
                .ok_or_else(|| format!("the sides disagree on the checksum of `{module} {version}`"))?;
            merged.extend(sums[side].map(|sum| format!("{module} {version} {sum}\n")));
        }
        Ok(Draft::settled(merged.as_bytes()))
    }

    fn audit(&self, merged: &str, texts: Sides<&str>) -> Vec<Finding> {
        new_findings(merged, [texts.ours, texts.theirs], listed_twice)
    }
}

/// `None` if a line is no checksum, or a second one for its version.
fn checksums(text: &str) -> Option<Checksums<'_>> {
    let mut found = Checksums::new();
    for line in text.lines().filter(|line| !line.is_empty()) {
        let [module, version, sum] = line.split(' ').collect::<Vec<_>>()[..] else { return None };
        found.insert((module, version), sum).is_none_or(|earlier| earlier == sum).then_some(())?;
    }
    Some(found)
}

fn listed_twice(text: &str) -> Vec<Finding> {
    let mut seen = HashSet::default();
    let versions = text.lines().filter_map(|line| Some(line.rsplit_once(' ')?.0));
    let repeated = versions.filter(|&version| !seen.insert(version));
    repeated.map(|version| Finding::at(text, version, format!("`{version}` has two checksums"))).collect()
}
