//! uv.lock. Only the project's own packages say which versions they allow, so a package that one side adds
//! cannot be shown to work with one that the other side updates.

use std::borrow::Cow;
use std::collections::BTreeMap;

use foldhash::HashMap;
use serde::Deserialize;

use super::graph::{Graph, Need, Package, release};
use super::keyed::{Keyed, with_gap};
use super::lock::Tool;
use super::ranges;
use super::tables::{self, PACKAGE, string};
use crate::formats::format::Refusal;
use crate::formats::outline::Block;
use crate::text::Sides;

/// The order in which uv writes the fields and tables of a package, after its source.
const FIELDS: [&str; 7] = [
    "dependencies",
    "[package.optional-dependencies]",
    "[package.dev-dependencies]",
    "[package.metadata]",
    "requires-dist",
    "provides-extras",
    "[package.metadata.requires-dev]",
];

const OUTLINE: Keyed = Keyed { read, rank, is_whole: |block| block.head == PACKAGE && !is_member(block) };

pub(crate) struct Uv;

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
struct Fields {
    source: toml::Table,
    dependencies: Vec<Reference>,
    optional_dependencies: BTreeMap<String, Vec<Reference>>,
    dev_dependencies: BTreeMap<String, Vec<Reference>>,
    metadata: Metadata,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
struct Metadata {
    requires_dist: Vec<Reference>,
    requires_dev: BTreeMap<String, Vec<Reference>>,
}

/// It has a version and a source only where several packages have its name.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Reference {
    name: String,
    version: Option<String>,
    source: Option<toml::Table>,
    /// A list of names, but in metadata the one name under which it is required.
    extra: Option<toml::Value>,
    specifier: String,
}

struct Node<'b, 't> {
    block: &'b Block<'t>,
    version: &'t str,
    fields: Fields,
}

fn read(text: &str) -> Option<Block<'_>> {
    tables::read(text, |package| {
        let [name, version] = ["name", "version"].map(|key| string(package, key).unwrap_or(""));
        let source = package.child("source").filter(|source| !source.text.contains("{ registry = "));
        match source {
            _ if is_member(package) => name.into(),
            Some(source) => format!("{name} {version} {}", source.text.trim()),
            None => format!("{name} {version}"),
        }
    })
}

fn is_member(package: &Block) -> bool {
    package
        .child("source")
        .is_some_and(|source| source.text.contains("{ editable = ") || source.text.contains("{ virtual = "))
}

/// A name's closing quote sorts before all that a longer name can go on with.
fn rank(block: &Block) -> String {
    FIELDS.iter().position(|key| *key == block.key).map_or(block.key.clone(), |at| at.to_string())
}

impl Tool for Uv {
    const PRUNES: bool = true;

    /// In metadata, uv writes an array of one requirement on one line.
    fn expand<'t>(&self, text: &'t str) -> Option<Cow<'t, str>> {
        let expanded = |line: &'t str| match line
            .strip_suffix(" }]\n")
            .and_then(|line| line.split_once(" = [{ name = "))
        {
            Some((key, rest)) if !key.starts_with(' ') => {
                format!("{key} = [\n    {{ name = {rest} }},\n]\n").into()
            }
            _ => Cow::from(line),
        };
        Some(text.split_inclusive('\n').map(expanded).collect::<String>().into())
    }

    fn contract(&self, text: String, _: Sides<&str>) -> String {
        let (mut lines, mut is_short) = (Vec::<Cow<str>>::new(), false);
        for line in text.split_inclusive('\n') {
            if line.starts_with('[') {
                is_short = line.starts_with("[package.metadata") || line.starts_with("[manifest");
            }
            match &lines[..] {
                [.., key, only]
                    if is_short
                        && line == "]\n"
                        && key.ends_with("= [\n")
                        && only.starts_with("    { name") =>
                {
                    let joined = format!("{}{}]\n", key.trim_end(), only.trim().trim_end_matches(','));
                    lines.splice(lines.len() - 2.., [joined.into()]);
                }
                _ => lines.push(line.into()),
            }
        }
        lines.concat()
    }

    fn splice(&self, texts: Sides<&str>) -> Result<String, Refusal> {
        OUTLINE.splice(texts)
    }

    fn graph<'t>(&self, text: &'t str) -> Option<Graph<'t>> {
        let file = read(text)?;
        let (mut nodes, mut by_name) = (Vec::new(), HashMap::<&str, Vec<usize>>::default());
        for block in tables::packages(&file) {
            by_name.entry(string(block, "name")?).or_default().push(nodes.len());
            let fields = tables::parse(block, |key| !["sdist", "wheels"].contains(&key))?;
            nodes.push(Node { block, version: string(block, "version").unwrap_or(""), fields });
        }
        let packages = nodes.iter().map(|node| package(text, node, &nodes, &by_name)).collect();
        let is_setting =
            |block: &&Block| block.head != PACKAGE && !["revision", "[manifest]"].contains(&&*block.key);
        let limits = file
            .child("[manifest]")
            .into_iter()
            .flat_map(|manifest| &manifest.children)
            .filter(|field| field.key != "members");
        let settings =
            file.children.iter().filter(is_setting).chain(limits).map(|block| block.text).collect();
        Some(Graph { settings, ..Graph::new(text, packages) })
    }
}

fn package<'t>(
    text: &'t str,
    node: &Node<'_, 't>,
    nodes: &[Node],
    by_name: &HashMap<&str, Vec<usize>>,
) -> Package<'t> {
    let (block, fields, is_root) = (node.block, &node.fields, is_member(node.block));
    let release =
        release(["name", "version", "source", "sdist"].map(|key| block.child(key).map(|own| own.text)));
    let (name, lines) = (string(block, "name").unwrap_or(""), with_gap(text, block));
    let mut package = Package {
        name,
        id: block.key.clone(),
        release: release.filter(|_| !is_root),
        lines,
        is_root,
        ..Package::default()
    };
    let groups = fields.optional_dependencies.values().chain(fields.dev_dependencies.values());
    for reference in fields.dependencies.iter().chain(groups.flatten()) {
        let namesakes = by_name.get(&*reference.name).into_iter().flatten().copied();
        let found: Vec<usize> = namesakes.filter(|&at| reference.means(&nodes[at])).collect();
        let &[at] = &found[..] else {
            package.findings.push(format!("needs `{}`, which is missing or not unique", reference.name));
            continue;
        };
        let (target, range) = (&nodes[at], &fields.metadata.range_of(&reference.name));
        let is_allowed = is_root.then(|| ranges::dotted_allows(range, target.version)).flatten();
        package.need(Need { name: &reference.name, range }, at, target.version, is_allowed);
        let extras =
            reference.extra.iter().flat_map(toml::Value::as_array).flatten().filter_map(toml::Value::as_str);
        for extra in extras.filter(|extra| !target.fields.optional_dependencies.contains_key(*extra)) {
            package.findings.push(format!("needs `{}[{extra}]`, which is missing", reference.name));
        }
    }
    package
}

impl Reference {
    fn means(&self, node: &Node) -> bool {
        self.version.as_ref().is_none_or(|version| version == node.version)
            && self.source.as_ref().is_none_or(|source| *source == node.fields.source)
    }
}

impl Metadata {
    /// All that a package of the project asks of another, in any group.
    fn range_of(&self, name: &str) -> String {
        let all = self.requires_dist.iter().chain(self.requires_dev.values().flatten());
        let own = all.filter(|requirement| requirement.name == name && !requirement.specifier.is_empty());
        own.map(|requirement| &*requirement.specifier).collect::<Vec<_>>().join(",")
    }
}
