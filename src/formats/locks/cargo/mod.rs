//! Cargo.lock, as the graph that it is.
//!
//! [`mod@file`] reads and writes cargo's layout, [`graph`] merges packages and their dependencies, and
//! this file checks a merged text, whoever made it.

mod file;
mod graph;

use foldhash::HashSet;

use super::MIXED_RELEASE;
use crate::formats::format::{Dispute, Finding, Refusal, Rules, audit_read, new_findings, read_all};
use crate::text::Sides;
use crate::text::draft::Draft;
use file::{Lock, Package};

pub(crate) struct Cargo;

impl Rules for Cargo {
    fn merge(&self, texts: Sides<&str>) -> Result<Draft<Dispute>, Refusal> {
        let locks = read_all(texts, Lock::read)?;
        Ok(Draft::settled(graph::merge(locks.as_ref())?.write().as_bytes()))
    }

    fn audit(&self, merged: &str, texts: Sides<&str>) -> Vec<Finding> {
        audit_read(merged, texts, Lock::read, |merged, sides| {
            let known: HashSet<_> =
                sides.iter().flat_map(|side| &side.packages).map(|package| package.release).collect();
            let mixed = merged.packages.iter().filter(|package| !known.contains(&package.release));
            let mixed = mixed.map(|package| finding(package, MIXED_RELEASE));
            mixed.chain(new_findings(merged, sides, graph_findings)).collect()
        })
    }
}

fn finding(package: &Package, trouble: &str) -> Finding {
    Finding { range: package.range.clone(), rule: format!("`{}` {trouble}", package.release.name) }
}

/// What would make cargo refuse a lock file, or write it anew.
fn graph_findings(lock: &Lock) -> Vec<Finding> {
    let index = lock.index();
    let mut findings = Vec::new();
    let mut is_used = vec![false; lock.packages.len()];
    for package in &lock.packages {
        let mut targets = HashSet::default();
        for reference in &package.references {
            match index.resolve(reference) {
                Some(target) if !targets.insert(target) => {
                    findings.push(finding(package, &format!("depends on `{reference}` twice")));
                }
                Some(target) => is_used[target] = true,
                None => {
                    let trouble = format!("depends on `{reference}`, which is missing or not unique");
                    findings.push(finding(package, &trouble));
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
            findings.push(finding(package, "is locked twice, in versions that are compatible"));
        } else if !is_used && release.source.is_some() {
            findings.push(finding(package, "is locked, but nothing depends on it"));
        }
    }
    findings
}
