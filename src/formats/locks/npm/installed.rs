//! Reads the tree of packages that a lock file would install.

use std::borrow::Cow;
use std::collections::BTreeMap;

use foldhash::HashMap;
use serde::Deserialize;

use crate::formats::format::Finding;
use crate::formats::locks::graph::{self, Graph, Need, release};
use crate::formats::locks::json::doubled_keys;
use crate::formats::locks::ranges::npm_allows;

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
    optional: bool,
    extraneous: bool,
    dependencies: Needs<'t>,
    dev_dependencies: Needs<'t>,
    optional_dependencies: Needs<'t>,
    peer_dependencies: Needs<'t>,
    peer_dependencies_meta: BTreeMap<&'t str, PeerMeta>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct PeerMeta {
    optional: bool,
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
type Folders<'t> = BTreeMap<Cow<'t, str>, (&'t str, Package<'t>)>;

/// The file's two lists.
fn read(text: &str) -> Option<[Folders<'_>; 2]> {
    let File { packages, dependencies } = serde_json::from_str(text).ok()?;
    let flat = packages.into_iter().map(|(folder, package)| (folder.into(), (folder, package)));
    let mut nested = Folders::new();
    let mut pending = vec![(String::new(), dependencies)];
    while let Some((parent, children)) = pending.pop() {
        for (name, Nested { version, resolved, integrity, dev, requires, dependencies }) in children {
            let folder = module_folder(&parent, name);
            let package =
                Package { version, resolved, integrity, dev, dependencies: requires, ..Package::default() };
            nested.insert(folder.clone().into(), (name, package));
            pending.push((folder, dependencies));
        }
    }
    Some([flat.collect(), nested])
}

fn module_folder(parent: &str, name: &str) -> String {
    [parent, if parent.is_empty() { "" } else { "/" }, "node_modules/", name].concat()
}

/// The `packages` of versions 2 and 3 if there are any, and else the `dependencies` of version 1.
pub(super) fn graph(text: &str) -> Option<Graph<'_>> {
    let [flat, nested] = read(text)?;
    let (folders, for_old_clients) = if flat.is_empty() { (nested, Folders::new()) } else { (flat, nested) };
    let mut tree = Tree {
        positions: folders.keys().map(|folder| &**folder).zip(0..).collect(),
        folders: &folders,
        verdicts: HashMap::default(),
    };
    let packages = folders.iter().map(|(folder, (key, package))| tree.node(folder, key, package)).collect();
    let mut findings = Vec::new();
    for (folder, (key, old)) in &for_old_clients {
        if folders.get(folder).is_none_or(|(_, own)| own.integrity != old.integrity) {
            findings.push(Finding::at(text, key, format!("`{folder}` differs between the file's two lists")));
        }
    }
    findings.extend(
        doubled_keys(text).into_iter().map(|key| Finding::at(text, key, format!("`{key}` is there twice"))),
    );
    Some(Graph { findings, ..Graph::new(text, packages) })
}

struct Tree<'f, 't> {
    folders: &'f Folders<'t>,
    positions: HashMap<&'f str, usize>,
    /// Whether a range allows a version. The same pairs come up again and again.
    verdicts: HashMap<(&'f str, &'t str), Option<bool>>,
}

impl<'f, 't> Tree<'f, 't> {
    /// The folder in which Node finds a name: the nearest `node_modules` that has it.
    fn find(&self, from: &str, name: &str) -> Option<(usize, &'f Package<'t>)> {
        let parents = from.rmatch_indices('/').map(|(at, _)| &from[..at]);
        let places =
            [from].into_iter().chain(parents).chain([""]).filter(|place| !place.ends_with("node_modules"));
        let (folder, (_, found)) = places
            .map(|place| module_folder(place, name))
            .find_map(|folder| self.folders.get_key_value(&*folder))?;
        let target = found.resolved.filter(|_| found.link).and_then(|folder| self.folders.get(folder));
        Some((self.positions[&**folder], target.map_or(found, |(_, package)| package)))
    }

    fn node(&mut self, folder: &str, key: &'t str, package: &'f Package<'t>) -> graph::Package<'t> {
        let is_own = !folder.contains("node_modules/");
        let release = release([package.version, package.resolved, package.integrity]).filter(|_| !is_own);
        let is_root = is_own || package.link || (package.extraneous && self.positions.contains_key(""));
        let mut node = graph::Package {
            name: key,
            id: folder.into(),
            release,
            lines: key,
            is_root,
            ..Default::default()
        };
        if !package.extraneous {
            let is_optional_peer =
                |name| package.peer_dependencies_meta.get(name).is_some_and(|meta| meta.optional);
            let needs = [
                (&package.dependencies, Edge::Required),
                (&package.dev_dependencies, Edge::Development),
                (&package.optional_dependencies, Edge::Optional),
                (&package.peer_dependencies, Edge::Peer),
            ];
            for (name, range, edge) in needs
                .into_iter()
                .flat_map(|(list, edge)| list.iter().map(move |(name, range)| (name, range, edge)))
            {
                let edge =
                    if edge == Edge::Peer && is_optional_peer(name) { Edge::OptionalPeer } else { edge };
                self.link(&mut node, package, Need { name, range }, edge);
            }
        }
        node
    }

    fn link(&mut self, node: &mut graph::Package, package: &Package, need: Need<'f>, edge: Edge) {
        let Some((at, found)) = self.find(&node.id, need.name) else {
            if !matches!(edge, Edge::Optional | Edge::OptionalPeer) {
                node.need_exactly(&need.to_string(), None);
            }
            return;
        };
        if let Some(flag) = edge.wrong_flag(package, found) {
            node.findings.push(format!("needs `{need}`, which is marked {flag}"));
        }
        let (range, version) = (need.range, found.version.unwrap_or(""));
        let is_allowed = *self.verdicts.entry((range, version)).or_insert_with(|| npm_allows(range, version));
        // A link is to a folder of the project, whatever its version.
        node.need(need, at, version, is_allowed.or(found.link.then_some(true)));
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Edge {
    Required,
    Development,
    Optional,
    Peer,
    OptionalPeer,
}

impl Edge {
    /// npm marks a package only if every way to it is of that kind.
    fn wrong_flag(self, from: &Package, to: &Package) -> Option<&'static str> {
        match self {
            Edge::OptionalPeer => None,
            _ if to.dev && !from.dev && self != Edge::Development => Some("for development only"),
            _ if to.optional && !from.optional && self != Edge::Optional => Some("as optional"),
            _ => None,
        }
    }
}
