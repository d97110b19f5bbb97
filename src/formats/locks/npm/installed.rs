//! Checks the tree of packages that a merged lock file would install.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::ops::Range;

use foldhash::{HashMap, HashSet};
use serde::Deserialize;

use super::ranges::allows;
use crate::formats::format::{Finding, audit_read, new_findings, range_in};
use crate::formats::locks::MIXED_RELEASE;
use crate::text::Sides;

type Needs<'t> = BTreeMap<&'t str, Cow<'t, str>>;

#[derive(Default, Deserialize)]
#[serde(default, bound(deserialize = "'de: 't"))]
struct File<'t> {
    packages: BTreeMap<&'t str, Package<'t>>,
    /// The only list in version 1. Version 2 has both.
    dependencies: BTreeMap<&'t str, Nested<'t>>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase", bound(deserialize = "'de: 't"))]
struct Package<'t> {
    version: Option<&'t str>,
    resolved: Option<&'t str>,
    integrity: Option<&'t str>,
    link: bool,
    dev: bool,
    extraneous: bool,
    dependencies: Needs<'t>,
    dev_dependencies: Needs<'t>,
    optional_dependencies: Needs<'t>,
    peer_dependencies: Needs<'t>,
}

#[derive(Default, Deserialize)]
#[serde(default, bound(deserialize = "'de: 't"))]
struct Nested<'t> {
    version: Option<&'t str>,
    resolved: Option<&'t str>,
    integrity: Option<&'t str>,
    dev: bool,
    requires: Needs<'t>,
    dependencies: BTreeMap<&'t str, Nested<'t>>,
}

/// The packages of one list by their folders, each with its key in the text.
type Folders<'t> = BTreeMap<Cow<'t, str>, (Range<usize>, Package<'t>)>;

/// The file's two lists.
fn read(text: &str) -> Option<[Folders<'_>; 2]> {
    let File { packages, dependencies } = serde_json::from_str(text).ok()?;
    let flat =
        packages.into_iter().map(|(folder, package)| (folder.into(), (range_in(text, folder), package)));
    let mut nested = Folders::new();
    let mut pending = vec![(String::new(), dependencies)];
    while let Some((parent, children)) = pending.pop() {
        for (name, Nested { version, resolved, integrity, dev, requires, dependencies }) in children {
            let folder = module_folder(&parent, name);
            let package =
                Package { version, resolved, integrity, dev, dependencies: requires, ..Package::default() };
            nested.insert(folder.clone().into(), (range_in(text, name), package));
            pending.push((folder, dependencies));
        }
    }
    Some([flat.collect(), nested])
}

fn module_folder(parent: &str, name: &str) -> String {
    [parent, if parent.is_empty() { "" } else { "/" }, "node_modules/", name].concat()
}

pub(super) fn audit(merged: &str, texts: Sides<&str>) -> Vec<Finding> {
    audit_read(merged, texts, read, audit_lists)
}

fn audit_lists<'t>(merged: &[Folders<'t>; 2], [ours, theirs]: [&[Folders<'t>; 2]; 2]) -> Vec<Finding> {
    let mut findings = Vec::new();
    let known: HashSet<_> =
        ours.iter().chain(theirs).flatten().map(|(_, (_, package))| release(package)).collect();
    for (folder, (key, package)) in merged.iter().flatten() {
        if folder.contains("node_modules/") && !known.contains(&release(package)) {
            let rule = format!("`{folder}` {MIXED_RELEASE}");
            findings.push(Finding { range: key.clone(), rule });
        }
    }
    let [merged, ours, theirs] =
        [merged, ours, theirs].map(|[flat, nested]| if flat.is_empty() { nested } else { flat });
    findings.extend(new_findings(merged, [ours, theirs], unmet_needs));
    findings
}

fn release<'t>(package: &Package<'t>) -> [Option<&'t str>; 3] {
    [package.version, package.resolved, package.integrity]
}

/// The package that Node finds under a name: in the nearest `node_modules` that has it.
fn find<'f, 't>(folders: &'f Folders<'t>, from: &str, name: &str) -> Option<&'f Package<'t>> {
    let parents = from.rmatch_indices('/').map(|(at, _)| &from[..at]);
    let mut places =
        [from].into_iter().chain(parents).chain([""]).filter(|place| !place.ends_with("node_modules"));
    let (_, found) = places.find_map(|place| folders.get(module_folder(place, name).as_str()))?;
    let target = found.resolved.filter(|_| found.link).and_then(|folder| folders.get(folder));
    Some(target.map_or(found, |(_, package)| package))
}

fn unmet_needs(folders: &Folders) -> Vec<Finding> {
    let mut findings = Vec::new();
    let mut verdicts = HashMap::default();
    for (folder, (key, package)) in folders.iter().filter(|(_, (_, package))| !package.extraneous) {
        // Each list, with whether it must be met, and whether in production.
        let lists = [
            (&package.dependencies, true, !package.dev),
            (&package.dev_dependencies, true, false),
            (&package.optional_dependencies, false, !package.dev),
            (&package.peer_dependencies, false, false),
        ];
        for (needs, is_required, in_production) in lists {
            for (name, range) in needs {
                let mut is_allowed =
                    |version| *verdicts.entry((range, version)).or_insert_with(|| allows(range, version));
                let trouble = match find(folders, folder, name) {
                    None if is_required => "is missing".into(),
                    Some(Package { version: Some(version), .. }) if is_allowed(*version) == Some(false) => {
                        format!("is locked at {version}")
                    }
                    Some(found) if found.dev && in_production => "is marked for development only".into(),
                    _ => continue,
                };
                let needer = if folder.is_empty() { "the project".into() } else { format!("`{folder}`") };
                findings.push(Finding {
                    range: key.clone(),
                    rule: format!("{needer} needs `{name}@{range}`, which {trouble}"),
                });
            }
        }
    }
    findings
}
