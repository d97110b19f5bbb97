//! Merges three dependency graphs.
//!
//! Cargo locks one version of a crate for each source and series of compatible versions. Such a
//! *slot* is a node here, so a dependency that one side adds follows the other side's update within
//! the series. The result holds what the workspace still reaches.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};

use super::file::{Lock, Package, Release};
use crate::text::{Side, Sides};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Slot<'t> {
    name: &'t str,
    series: &'t str,
    source: Option<&'t str>,
}

/// A package's dependencies, by name. It can depend on several versions of one crate.
type Edges<'t> = BTreeMap<&'t str, Vec<Slot<'t>>>;

#[derive(Clone)]
struct Vertex<'l, 't> {
    package: &'l Package<'t>,
    edges: Edges<'t>,
    replacement: Option<Slot<'t>>,
}

type Graph<'l, 't> = HashMap<Slot<'t>, Vertex<'l, 't>>;

impl<'t> Slot<'t> {
    /// A package from a path or from git is the same one whatever its version or commit.
    fn of(release: Release<'t>) -> Self {
        let is_published = release.source.is_some_and(|source| !source.starts_with("git+"));
        let commit = |source: &str| memchr::memchr2(b'?', b'#', source.as_bytes());
        let source = release.source.map(|source| &source[..commit(source).unwrap_or(source.len())]);
        Slot { name: release.name, series: if is_published { release.series() } else { "" }, source }
    }

    fn exactly(release: Release<'t>) -> Self {
        Slot { name: release.name, series: release.version, source: release.source }
    }
}

impl<'t> Vertex<'_, 't> {
    fn targets(&self) -> impl Iterator<Item = Slot<'t>> {
        self.edges.values().flatten().copied().chain(self.replacement)
    }

    fn is_same_as(&self, other: &Self) -> bool {
        self.package.release == other.package.release && self.edges == other.edges
    }
}

pub(super) fn merge<'t>(locks: Sides<&Lock<'t>>) -> Result<Lock<'t>, String> {
    let mut crowded = HashSet::default();
    for lock in locks.iter() {
        let mut seen = HashSet::default();
        let slots = lock.packages.iter().map(|package| Slot::of(package.release));
        crowded.extend(slots.filter(|&slot| !seen.insert(slot)));
    }
    let slot_of = |release| match Slot::of(release) {
        slot if crowded.contains(&slot) => Slot::exactly(release),
        slot => slot,
    };
    let graphs = locks.map(|lock| graph_of(lock, slot_of)).transpose()?;
    let merged = reach(&graphs)?;
    for side in Side::BRANCHES {
        check_nothing_is_lost(&graphs, side, &merged)?;
    }
    let mut lock = frame(locks)?;
    fill(&mut lock, &merged);
    Ok(lock)
}

fn graph_of<'l, 't>(
    lock: &'l Lock<'t>,
    slot_of: impl Fn(Release<'t>) -> Slot<'t>,
) -> Result<Graph<'l, 't>, String> {
    let index = lock.index();
    let slots: Vec<Slot> = lock.packages.iter().map(|package| slot_of(package.release)).collect();
    let resolve = |reference: &str| match index.resolve(reference) {
        Some(at) => Ok(slots[at]),
        None => Err(format!("`{reference}` is already missing or not unique in one of the versions")),
    };
    let mut graph = Graph::default();
    for (package, &slot) in lock.packages.iter().zip(&slots) {
        let mut edges = Edges::new();
        for reference in &package.references {
            let target = resolve(reference)?;
            edges.entry(target.name).or_default().push(target);
        }
        edges.values_mut().for_each(|targets| targets.sort_unstable());
        let replacement = package.replace.map(resolve).transpose()?;
        if graph.insert(slot, Vertex { package, edges, replacement }).is_some() {
            return Err(format!("`{}` is already locked twice in one of the versions", slot.name));
        }
    }
    Ok(graph)
}

/// Merges the packages that the workspace reaches. Among them may be one that a side dropped as
/// unused and the other side newly needs.
fn reach<'l, 't>(graphs: &Sides<Graph<'l, 't>>) -> Result<Graph<'l, 't>, String> {
    let is_deleted = |slot: &Slot| {
        graphs.base.contains_key(slot)
            && !(graphs.ours.contains_key(slot) && graphs.theirs.contains_key(slot))
    };
    let mut pending = Vec::new();
    for graph in [&graphs.ours, &graphs.theirs] {
        let used: HashSet<Slot> = graph.values().flat_map(Vertex::targets).collect();
        let roots = graph.keys().filter(|slot| slot.source.is_none() || !used.contains(slot));
        pending.extend(roots.filter(|slot| !is_deleted(slot)));
    }
    pending.sort_unstable();
    let mut merged = Graph::default();
    while let Some(slot) = pending.pop() {
        if merged.contains_key(&slot) {
            continue;
        }
        if slot.source.is_none() && is_deleted(&slot) {
            return Err(format!("`{}` is removed on one side and needed on the other", slot.name));
        }
        let vertex = merge_vertex(slot.name, graphs.as_ref().map(|graph| graph.get(&slot)))?;
        pending.extend(vertex.targets());
        merged.insert(slot, vertex);
    }
    Ok(merged)
}

fn merge_vertex<'l, 't>(
    name: &str,
    versions: Sides<Option<&Vertex<'l, 't>>>,
) -> Result<Vertex<'l, 't>, String> {
    let (Some(ours), Some(theirs)) = (versions.ours, versions.theirs) else {
        return versions.ours.or(versions.theirs).cloned().ok_or_else(|| format!("`{name}` is missing"));
    };
    let releases = versions.map(|vertex| vertex.map(|vertex| (vertex.package.release, vertex.replacement)));
    let winner = releases.winner().ok_or_else(|| format!("the sides lock `{name}` to different releases"))?;
    let mut merged = Vertex { edges: Edges::new(), ..*if winner == Side::Ours { ours } else { theirs } };
    // What one release of a crate depends on says nothing about another.
    let is_updated = releases.ours != releases.theirs && merged.package.release.source.is_some();
    for &needed in ours.edges.keys().chain(theirs.edges.keys()) {
        let targets = versions.map(|vertex| vertex?.edges.get(needed));
        let side = targets.winner().filter(|&side| !is_updated || targets[side] == targets[winner]);
        let side = side.ok_or_else(|| format!("the sides disagree on how `{name}` depends on `{needed}`"))?;
        merged.edges.extend(targets[side].map(|targets| (needed, targets.clone())));
    }
    Ok(merged)
}

/// Refuses a result that lacks a release which `side` chose, or gives its new code an older one.
fn check_nothing_is_lost(graphs: &Sides<Graph>, side: Side, merged: &Graph) -> Result<(), String> {
    let mut own: Vec<_> = graphs[side].iter().collect();
    own.sort_unstable_by_key(|(slot, _)| **slot);
    for (slot, vertex) in own {
        let (old, release) = (graphs.base.get(slot), vertex.package.release);
        let is_chosen = match (old, slot.source) {
            (Some(old), Some(_)) => old.package.release != release,
            (old, _) => old.is_none_or(|old| !old.is_same_as(vertex)),
        };
        if is_chosen && !merged.contains_key(slot) {
            return Err(format!("`{}` is changed on one side and no longer used on the other", slot.name));
        }
        let is_new = |target: &Slot| {
            old.and_then(|old| old.edges.get(target.name)).is_none_or(|known| !known.contains(target))
        };
        for target in vertex.targets().filter(is_new) {
            let versions =
                [&graphs[side], merged].map(|graph| graph.get(&target)?.package.release.parsed_version());
            if matches!(versions, [Some(wanted), Some(locked)] if locked < wanted) {
                return Err(format!("`{}` is lowered on one side and newly used on the other", target.name));
            }
        }
    }
    Ok(())
}

/// All of the merged file but its packages.
fn frame<'t>(locks: Sides<&Lock<'t>>) -> Result<Lock<'t>, String> {
    let (Some(head), Some(patches)) =
        (locks.map(|lock| lock.head).winner(), locks.map(|lock| &lock.unused_patches).winner())
    else {
        return Err("the sides differ in the format version or the unused patches".into());
    };
    // Each format spells the branch or tag of a git source in its own way.
    let format = |side: Side| locks[side].head.lines().find(|line| line.starts_with("version"));
    let sources = |side: Side| locks[side].packages.iter().filter_map(|package| package.release.source);
    if format(Side::Ours) != format(Side::Theirs) {
        let known: HashSet<&str> = sources(Side::Base).chain(sources(head)).collect();
        let is_plain =
            |query: &str| query.chars().all(|char| char.is_ascii_alphanumeric() || "=#-_.".contains(char));
        let mut added = sources(head.other()).filter(|source| !known.contains(source));
        if added.any(|source| source.split_once('?').is_some_and(|(_, query)| !is_plain(query))) {
            return Err("one side changes the format version, and the other a git source".into());
        }
    }
    Ok(Lock {
        head: locks[head].head,
        packages: Vec::new(),
        unused_patches: locks[patches].unused_patches.clone(),
        is_first_format: match format(head) {
            Some(_) => Some(false),
            None => locks.map(|lock| lock.is_first_format).settle_known(),
        },
        ends_in_blank_line: locks.map(|lock| lock.ends_in_blank_line).settle(),
    })
}

/// Adds the packages in cargo's order, with each reference spelt for the whole set.
fn fill<'t>(lock: &mut Lock<'t>, merged: &Graph<'_, 't>) {
    let mut vertices: Vec<&Vertex> = merged.values().collect();
    vertices.sort_by_cached_key(|vertex| (!vertex.package.is_root, vertex.package.release.sort_key()));
    let bare = |vertex: &&Vertex<'_, 't>| Package { references: Vec::new(), range: 0..0, ..*vertex.package };
    lock.packages = vertices.iter().map(bare).collect();
    let index = lock.index();
    for (package, vertex) in lock.packages.iter_mut().zip(vertices) {
        let targets = vertex.edges.values().flatten().filter_map(|target| merged.get(target));
        let mut releases: Vec<Release> = targets.map(|target| target.package.release).collect();
        releases.sort_by_key(Release::reference_key);
        package.references = releases.into_iter().map(|release| index.spell(release).into()).collect();
    }
}
