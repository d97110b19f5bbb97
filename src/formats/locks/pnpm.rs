//! pnpm-lock.yaml. From version 9, `snapshots` has each package once for each choice of its peers, and
//! `packages` has its source. Earlier versions have both in `packages`.

use foldhash::HashMap;

use super::graph::{Graph, Package, release};
use super::indented::{self, field, indent, package_name, pair};
use super::keyed::{Keyed, with_gap};
use super::lock::Tool;
use crate::formats::format::Refusal;
use crate::formats::outline::Block;
use crate::text::Sides;

const DEPENDENCY_LISTS: [&str; 3] = ["dependencies", "devDependencies", "optionalDependencies"];
/// The top-level keys that hold no settings.
const CONTENTS: [&str; 6] = ["importers", "packages", "snapshots", "catalogs", "specifiers", "time"];

const OUTLINE: Keyed = Keyed {
    read,
    rank: |block| block.key.clone(),
    is_whole: |block| {
        block.child("specifier").is_some() || block.text.contains("{}\n") && block.children.is_empty()
    },
};

pub(crate) struct Pnpm;

/// `None` for several documents, or for a file without pnpm's lists.
fn read(text: &str) -> Option<Block<'_>> {
    let file = indented::read(text, |line| pair(line.strip_prefix("- ").unwrap_or(line)).0.into());
    file.children.iter().all(|block| block.head.contains(':') || block.head.starts_with('#')).then_some(file)
}

impl Tool for Pnpm {
    const PRUNES: bool = true;

    fn splice(&self, texts: Sides<&str>) -> Result<String, Refusal> {
        OUTLINE.splice(texts)
    }

    fn graph<'t>(&self, text: &'t str) -> Option<Graph<'t>> {
        let file = read(text)?;
        let list = |key: &str| file.child(key).map_or(&[][..], |list| &list.children);
        let (nodes, sources) = match file.child("snapshots") {
            Some(snapshots) => (&snapshots.children[..], list("packages")),
            None => (list("packages"), &[][..]),
        };
        let linker = Linker {
            file: &file,
            nodes,
            positions: positions(nodes, 0),
            sources: positions(sources, nodes.len()),
        };
        let mut packages: Vec<Package> = nodes.iter().map(|node| linker.node(node)).collect();
        packages.extend(
            sources
                .iter()
                .map(|source| Package { id: format!("the source of {}", source.key), ..entry(text, source) }),
        );
        match list("importers") {
            [] if DEPENDENCY_LISTS.iter().any(|key| file.child(key).is_some()) => {
                packages.push(linker.importer(&file))
            }
            importers => packages.extend(importers.iter().map(|importer| linker.importer(importer))),
        }
        let is_setting =
            |block: &&Block| !CONTENTS.iter().chain(&DEPENDENCY_LISTS).any(|key| *key == block.key);
        let settings = file.children.iter().filter(is_setting).map(|block| block.text).collect();
        Some(Graph { settings, ..Graph::new(text, packages) })
    }
}

fn positions<'b>(blocks: &'b [Block], first: usize) -> HashMap<&'b str, usize> {
    blocks.iter().map(|block| &*block.key).zip(first..).collect()
}

fn entry<'t>(text: &'t str, block: &Block<'t>) -> Package<'t> {
    let name = package_name(pair(block.head.lines().next().unwrap_or("")).0);
    let release =
        field(block, "resolution").and_then(|resolution| release((without_peers(&block.key), resolution)));
    Package { name, id: block.key.clone(), release, lines: with_gap(text, block), ..Package::default() }
}

fn without_peers(id: &str) -> &str {
    id.split('(').next().unwrap_or(id)
}

fn is_optional(node: &Block) -> bool {
    node.text.contains(" optional: true\n") && node.child("peerDependenciesMeta").is_none()
}

struct Linker<'b, 't> {
    file: &'b Block<'t>,
    nodes: &'b [Block<'t>],
    positions: HashMap<&'b str, usize>,
    sources: HashMap<&'b str, usize>,
}

impl<'t> Linker<'_, 't> {
    /// Goes by lines, as an entry with a very long key has no children.
    fn node(&self, node: &Block<'t>) -> Package<'t> {
        let (mut package, mut list) = (entry(self.file.text, node), "");
        let list_indent = indent(node.text) + 2;
        for line in node.text.lines().skip(1) {
            let (name, version) = pair(line.trim_start().trim_start_matches(": "));
            if indent(line) <= list_indent {
                list = name;
            } else if DEPENDENCY_LISTS.contains(&list) {
                self.link(
                    &mut package,
                    (name, version),
                    list != "optionalDependencies" && !is_optional(node),
                );
            }
        }
        if !self.sources.is_empty() {
            let source = without_peers(&node.key);
            package.need_exactly(&format!("the source of {source}"), self.sources.get(source).copied());
        }
        package
    }

    fn importer(&self, importer: &Block<'t>) -> Package<'t> {
        let id = importer.key.trim_start_matches('.').into();
        let mut package = Package { id, lines: importer.head, is_root: true, ..Package::default() };
        let mut versions = HashMap::default();
        for list in DEPENDENCY_LISTS.iter().filter_map(|key| importer.child(key)) {
            for dependency in &list.children {
                let (name, version) =
                    (&*dependency.key, field(dependency, "version").unwrap_or(pair(dependency.head).1));
                self.link(&mut package, (name, version), list.key != "optionalDependencies");
                if versions.insert(name, version).is_some() {
                    package.findings.push(format!("lists `{name}` twice"));
                }
                if let Some(catalog) =
                    field(dependency, "specifier").and_then(|specifier| specifier.strip_prefix("catalog:"))
                    && self.in_catalog(catalog, name) != Some(without_peers(version))
                {
                    package.findings.push(format!("has `{name}` at another version than its catalog"));
                }
            }
        }
        package.doubts =
            versions.iter().flat_map(|(name, version)| stale_peers(name, version, &versions)).collect();
        package.doubts.sort_unstable();
        package
    }

    fn in_catalog(&self, catalog: &str, name: &str) -> Option<&'t str> {
        let catalog =
            self.file.child("catalogs")?.child(if catalog.is_empty() { "default" } else { catalog })?;
        field(catalog.child(name)?, "version")
    }

    /// A version may be a whole key, for an alias. Keys before version 9 start with `/`.
    fn link(&self, package: &mut Package, (name, version): (&str, &str), is_required: bool) {
        if version.starts_with("link:") {
            return;
        }
        let reference = format!("{name}@{version}");
        let find = |key: &str| self.positions.get(key).copied();
        let found = find(&reference).or_else(|| find(version)).or_else(|| find(&format!("/{reference}")));
        let found = found.or_else(|| find(&format!("/{name}/{version}")));
        package.need_exactly(&reference, found);
        if is_required && found.is_some_and(|at| is_optional(&self.nodes[at])) {
            package.findings.push(format!("needs `{reference}`, which is marked as optional"));
        }
    }
}

/// The peers that a project's dependency is bound to at another version than the project has.
fn stale_peers(name: &str, version: &str, versions: &HashMap<&str, &str>) -> Vec<String> {
    let peers = version.split('(').skip(1).filter_map(|peer| peer.trim_end_matches(')').rsplit_once('@'));
    let stale =
        peers.filter(|(peer, bound)| versions.get(peer).is_some_and(|own| without_peers(own) != *bound));
    stale
        .map(|(peer, bound)| {
            format!(
                "has `{name}` with the peer `{peer}@{bound}`, and `{peer}` at {}",
                without_peers(versions[peer])
            )
        })
        .collect()
}
