//! composer.lock: each package is there once, from one side, with all that it requires.

use std::collections::BTreeMap;

use foldhash::HashSet;
use serde::Deserialize;
use serde_json::Value;
use serde_json::value::RawValue;

use super::json::Json;
use super::reading::{MIXED_RELEASE, as_str, new_flaws, range_in};
use super::{Dialect, Flaw};
use crate::syntax::{Node, Tree};
use crate::text::Sides;

pub(crate) struct ComposerLock;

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

impl Dialect for ComposerLock {
    fn decode_key(&self, key: Node) -> Option<Vec<u8>> {
        Json.decode_key(key)
    }

    fn flaws(&self, tree: &Tree) -> Vec<Flaw> {
        Json.flaws(tree)
    }

    fn mixtures(&self, merged: &[u8], texts: Sides<&[u8]>) -> Vec<Flaw> {
        let texts = [merged, texts.ours, texts.theirs].map(as_str);
        let [Some(merged), Some(ours), Some(theirs)] = texts.each_ref().map(|text| Lock::read(text)) else {
            return Vec::new();
        };
        let known: HashSet<_> = ours.all().chain(theirs.all()).map(Package::release).collect();
        let mixed = merged.all().filter(|package| !known.contains(&package.release()));
        let mut flaws: Vec<Flaw> = mixed.map(|package| merged.flaw(package, MIXED_RELEASE)).collect();
        flaws.extend(new_flaws(&merged, [&ours, &theirs], Lock::flaws));
        flaws
    }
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

    fn flaw(&self, package: &Package, trouble: &str) -> Flaw {
        Flaw {
            range: range_in(self.text, package.name.get()),
            rule: format!("`{}` {trouble}", package.name()),
        }
    }

    fn flaws(&self) -> Vec<Flaw> {
        let (mut flaws, mut names, mut on_offer) = (Vec::new(), HashSet::default(), HashSet::default());
        // A package for production cannot count on one for development.
        for list in [&self.packages[..], self.for_development.as_deref().unwrap_or_default()] {
            for package in list {
                if !names.insert(package.name()) {
                    flaws.push(self.flaw(package, "is locked twice"));
                }
                let stands_for = package.provide.keys().chain(package.replace.keys());
                on_offer.extend(stands_for.map(|name| name.to_ascii_lowercase()).chain([package.name()]));
            }
            for package in list {
                // A name without a vendor is PHP itself or an extension.
                let needs = package.require.keys().filter(|name| name.contains('/'));
                let unmet = needs.filter(|name| !on_offer.contains(&name.to_ascii_lowercase()));
                flaws.extend(
                    unmet.map(|name| self.flaw(package, &format!("needs `{name}`, which is missing"))),
                );
            }
        }
        flaws
    }
}
