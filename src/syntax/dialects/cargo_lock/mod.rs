//! Cargo.lock, as the graph that it is.
//!
//! [`mod@file`] reads and writes cargo's layout, [`graph`] merges packages and their dependencies, and
//! this file checks a merged text, whoever made it.

mod file;
mod graph;

use foldhash::HashSet;

use super::reading::{MIXED_RELEASE, as_str, new_flaws};
use super::toml::Toml;
use super::{Dialect, Flaw};
use crate::syntax::Node;
use crate::text::Sides;
use file::{Lock, Package};

pub(crate) struct CargoLock;

impl Dialect for CargoLock {
    fn decode_key(&self, key: Node) -> Option<Vec<u8>> {
        Toml.decode_key(key)
    }

    fn merge_graph(&self, texts: Sides<&[u8]>) -> Option<Result<Vec<u8>, String>> {
        let locks = texts.map(|text| Lock::read(str::from_utf8(text).ok()?)).complete()?;
        Some(graph::merge(locks.as_ref()).map(|lock| lock.write().into_bytes()))
    }

    fn mixtures(&self, merged: &[u8], texts: Sides<&[u8]>) -> Vec<Flaw> {
        self.audit_graph(merged, texts).unwrap_or_else(|| Toml.mixtures(merged, texts))
    }

    fn audit_graph(&self, merged: &[u8], texts: Sides<&[u8]>) -> Option<Vec<Flaw>> {
        let (text, inputs) = (as_str(merged), texts.map(as_str));
        let (merged, ours, theirs) =
            (Lock::read(&text)?, Lock::read(&inputs.ours)?, Lock::read(&inputs.theirs)?);
        let sides = ours.packages.iter().chain(&theirs.packages);
        let known: HashSet<_> = sides.map(|package| package.release).collect();
        let mixed = merged.packages.iter().filter(|package| !known.contains(&package.release));
        let mut flaws: Vec<Flaw> = mixed.map(|package| flaw(package, MIXED_RELEASE)).collect();
        flaws.extend(new_flaws(&merged, [&ours, &theirs], graph_flaws));
        Some(flaws)
    }
}

fn flaw(package: &Package, trouble: &str) -> Flaw {
    Flaw { range: package.range.clone(), rule: format!("`{}` {trouble}", package.release.name) }
}

/// What would make cargo refuse a lock file, or write it anew.
fn graph_flaws(lock: &Lock) -> Vec<Flaw> {
    let index = lock.index();
    let mut flaws = Vec::new();
    let mut is_used = vec![false; lock.packages.len()];
    for package in &lock.packages {
        let mut targets = HashSet::default();
        for reference in &package.references {
            match index.resolve(reference) {
                Some(target) if !targets.insert(target) => {
                    flaws.push(flaw(package, &format!("depends on `{reference}` twice")));
                }
                Some(target) => is_used[target] = true,
                None => {
                    let trouble = format!("depends on `{reference}`, which is missing or not unique");
                    flaws.push(flaw(package, &trouble));
                }
            }
        }
        package
            .replace
            .and_then(|by| index.resolve(by))
            .into_iter()
            .for_each(|target| is_used[target] = true);
    }
    let mut series = HashSet::default();
    for (package, is_used) in lock.packages.iter().zip(is_used) {
        let release = package.release;
        if !series.insert((release.name, release.series(), release.source)) {
            flaws.push(flaw(package, "is locked twice, in versions that are compatible"));
        } else if !is_used && release.source.is_some() {
            flaws.push(flaw(package, "is locked, but nothing depends on it"));
        }
    }
    flaws
}
