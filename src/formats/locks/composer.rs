//! composer.lock: each package is there once, from one side, with all that it requires.

use std::collections::BTreeMap;

use foldhash::HashSet;
use serde::Deserialize;
use serde_json::Value;
use serde_json::value::RawValue;

use super::MIXED_RELEASE;
use super::json::{self, Member, Members};
use crate::formats::format::{
    Dispute, Finding, Refusal, Rules, audit_read, new_findings, range_in, read_all,
};
use crate::text::draft::Draft;
use crate::text::lines::{line_end, line_start};
use crate::text::{Side, Sides};

const CONTENT_HASH: &str = "content-hash";

pub(crate) struct Composer;

#[derive(Deserialize)]
struct Lock<'t> {
    #[serde(borrow)]
    packages: Vec<Package<'t>>,
    #[serde(borrow, rename = "packages-dev")]
    for_development: Option<Vec<Package<'t>>>,
    #[serde(skip)]
    text: &'t str,
}

#[derive(Deserialize)]
struct Package<'t> {
    #[serde(borrow)]
    name: &'t RawValue,
    version: Option<Value>,
    source: Option<Value>,
    dist: Option<Value>,
    #[serde(default)]
    require: BTreeMap<String, Value>,
    #[serde(default)]
    provide: BTreeMap<String, Value>,
    #[serde(default)]
    replace: BTreeMap<String, Value>,
}

impl Rules for Composer {
    fn merge(&self, texts: Sides<&str>) -> Result<Draft<Dispute>, Refusal> {
        let texts = json::indented_alike(texts);
        let objects = read_all(texts.as_ref().map(|text| &**text), Members::of_object)?;
        let merged = json::merge(&objects, rank, merge_field)? + "\n";
        let hashes = objects.as_ref().map(|object| object.get(CONTENT_HASH).unwrap_or("\"\""));
        let kept = Members::of_object(&merged).and_then(|object| object.get(CONTENT_HASH));
        Ok(match kept.filter(|_| hashes.winner().is_none()) {
            Some(kept) => with_open_hash(&merged, kept, hashes),
            None => Draft::settled(merged.as_bytes()),
        })
    }

    fn audit(&self, merged: &str, texts: Sides<&str>) -> Vec<Finding> {
        audit_read(merged, texts, Lock::read, |merged, sides| {
            let known: HashSet<_> = sides.iter().flat_map(|side| side.all()).map(Package::release).collect();
            let mixed = merged.all().filter(|package| !known.contains(&package.release()));
            let mixed = mixed.map(|package| merged.finding(package, MIXED_RELEASE));
            mixed.chain(new_findings(merged, sides, Lock::findings)).collect()
        })
    }
}

/// Merges a top-level field that both sides changed. A package comes from one side as a whole.
fn merge_field(key: &str, values: Sides<Option<&str>>) -> Result<String, String> {
    let differ = |key: &str| format!("the sides change `{key}` in different ways");
    let members = match key {
        CONTENT_HASH => return values.ours.map(String::from).ok_or_else(|| differ(key)),
        "packages" | "packages-dev" => values.map(|value| Members::of_named_objects(value?)),
        // PHP writes an empty object as `[]`.
        _ => values.map(|value| Members::of_object(value.filter(|&value| value != "[]").unwrap_or("{}"))),
    };
    json::merge(&members.complete().ok_or_else(|| differ(key))?, rank, |key, _| Err(differ(key)))
}

fn rank(member: &Member) -> String {
    member.key.into()
}

/// The hash covers all of composer.json, so only Composer can tell the merged one.
fn with_open_hash(merged: &str, kept: &str, hashes: Sides<&str>) -> Draft<Dispute> {
    let (bytes, hash) = (merged.as_bytes(), range_in(merged, kept));
    let (start, end) = (line_start(bytes, hash.start), line_end(bytes, hash.end));
    let lines = Sides::from_fn(|side: Side| {
        [&bytes[start..hash.start], hashes[side].as_bytes(), &bytes[hash.end..end]].concat()
    });
    let cause = "both sides changed composer.json; `composer update --lock` renews its hash";
    let mut draft = Draft::settled(&bytes[..start]);
    draft.push_open(lines.slices(), Dispute { place: CONTENT_HASH.into(), cause: Some(cause.into()) });
    draft.push_settled(&bytes[end..]);
    draft
}

impl Package<'_> {
    fn name(&self) -> String {
        serde_json::from_str::<String>(self.name.get()).unwrap_or_default().to_ascii_lowercase()
    }

    fn release(&self) -> (String, [&Option<Value>; 3]) {
        (self.name(), [&self.version, &self.source, &self.dist])
    }
}

impl<'t> Lock<'t> {
    fn read(text: &'t str) -> Option<Self> {
        Some(Lock { text, ..serde_json::from_str(text).ok()? })
    }

    fn all(&self) -> impl Iterator<Item = &Package<'t>> {
        self.packages.iter().chain(self.for_development.iter().flatten())
    }

    fn finding(&self, package: &Package, trouble: &str) -> Finding {
        Finding {
            range: range_in(self.text, package.name.get()),
            rule: format!("`{}` {trouble}", package.name()),
        }
    }

    fn findings(&self) -> Vec<Finding> {
        let (mut findings, mut names, mut on_offer) = (Vec::new(), HashSet::default(), HashSet::default());
        // A package for production cannot count on one for development.
        for list in [&self.packages[..], self.for_development.as_deref().unwrap_or_default()] {
            for package in list {
                if !names.insert(package.name()) {
                    findings.push(self.finding(package, "is locked twice"));
                }
                let stands_for = package.provide.keys().chain(package.replace.keys());
                on_offer.extend(stands_for.map(|name| name.to_ascii_lowercase()).chain([package.name()]));
            }
            for package in list {
                // A name without a vendor is PHP itself or an extension.
                let needs = package.require.keys().filter(|name| name.contains('/'));
                let unmet = needs.filter(|name| !on_offer.contains(&name.to_ascii_lowercase()));
                findings.extend(
                    unmet.map(|name| self.finding(package, &format!("needs `{name}`, which is missing"))),
                );
            }
        }
        findings
    }
}
