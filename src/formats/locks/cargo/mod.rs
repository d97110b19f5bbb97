//! Cargo.lock. A reference names its package only as fully as it must, so the file is merged as a whole
//! graph and written anew: [`mod@file`] reads and writes cargo's layout, and [`slots`] merges.

mod file;
mod slots;

use foldhash::HashMap;

use super::graph::{Graph, Package, release};
use super::lock::Tool;
use crate::formats::format::{Refusal, read_all};
use crate::text::Sides;
use file::{Index, Lock};

pub(crate) struct Cargo;

impl Tool for Cargo {
    fn splice(&self, texts: Sides<&str>) -> Result<String, Refusal> {
        Ok(slots::merge(read_all(texts, Lock::read)?.as_ref())?.write())
    }

    fn graph<'t>(&self, text: &'t str) -> Option<Graph<'t>> {
        let lock = Lock::read(text)?;
        let index = lock.index();
        let mut packages: Vec<Package> =
            lock.packages.iter().map(|own| package(text, own, &lock, &index)).collect();
        // Cargo checks out one commit of a git source, whatever its other packages say.
        let mut commits = HashMap::default();
        for (own, package) in lock.packages.iter().zip(&mut packages) {
            if let Some((source, commit)) = own.release.source.and_then(|source| source.split_once('#'))
                && *commits.entry(source).or_insert(commit) != commit
            {
                package.findings.push(format!("is at another commit of {source} than its other packages"));
            }
        }
        Some(Graph::new(text, packages))
    }
}

fn package<'t>(text: &'t str, own: &file::Package<'t>, lock: &Lock, index: &Index) -> Package<'t> {
    let (name, source) = (own.release.name, own.release.source);
    // Cargo locks one version of each series from one source.
    let origin = source
        .filter(|source| !source.ends_with("crates.io-index"))
        .and_then(|source| source.split('#').next());
    let id = [name, own.release.series()].into_iter().chain(origin).collect::<Vec<_>>().join(" ");
    let lines = &text[own.range.clone()];
    let mut package = Package {
        name,
        id,
        release: release(own.release),
        lines,
        is_root: source.is_none(),
        ..Package::default()
    };
    for reference in &own.references {
        match index.resolve(reference) {
            Some(target) if package.needs.contains(&target) => {
                package.findings.push(format!("needs `{reference}` twice"))
            }
            Some(target) => {
                package.needs.push(target);
                if !index.is_spelt(reference, lock.packages[target].release) {
                    package.findings.push(format!("needs `{reference}`, which cargo would spell otherwise"));
                }
            }
            None => package.findings.push(format!("needs `{reference}`, which is missing or not unique")),
        }
    }
    package.needs.extend(own.replace.and_then(|by| index.resolve(by)));
    package
}
