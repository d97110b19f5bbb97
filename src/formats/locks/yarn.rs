//! yarn.lock, of yarn 1 and of later versions.
//!
//! An entry lists the *descriptors*, such as `hazel@^1.2`, that resolve to one release. The file is merged
//! with one entry for each descriptor, and equal entries are joined again afterwards.

use std::borrow::Cow;

use foldhash::{HashMap, HashSet};

use super::graph::{Graph, Package, release};
use super::indented::{self, field, package_name, pair};
use super::keyed::{Keyed, with_gap};
use super::lock::Tool;
use crate::formats::format::{Refusal, range_in};
use crate::formats::outline::Block;
use crate::text::Sides;

const METADATA: &str = "__metadata";
const OUTLINE: Keyed = Keyed {
    read: |text| Some(read(text)),
    rank: |block| block.key.clone(),
    is_whole: |block| block.child("version").is_some() && !is_workspace(block),
};

pub(crate) struct Yarn;

fn read(text: &str) -> Block<'_> {
    indented::read(text, |line| match line.strip_suffix(':') {
        Some(key) => key.trim_matches('"').into(),
        None if line.starts_with('#') => line.into(),
        None => pair(line).0.into(),
    })
}

fn is_workspace(entry: &Block) -> bool {
    field(entry, "resolution").is_some_and(|resolution| resolution.contains("@workspace:"))
}

/// The entries, after the comments and the metadata.
fn entries<'b, 't>(file: &'b Block<'t>) -> &'b [Block<'t>] {
    let preamble =
        file.children.iter().take_while(|block| block.head.starts_with('#') || block.key == METADATA);
    &file.children[preamble.count()..]
}

/// With the quotes that yarn 1 gives each. Later versions quote the whole list.
fn descriptors<'t>(entry: &Block<'t>) -> impl Iterator<Item = &'t str> + use<'t> {
    entry.head.trim_end().trim_end_matches(':').split(", ")
}

fn bare(descriptor: &str) -> &str {
    descriptor.trim_matches('"')
}

/// Which descriptors of one release share an entry.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Grouping {
    None,
    ByName,
    /// Aliases too, as some releases of yarn 1 write it.
    All,
}

fn grouping(text: &str) -> Grouping {
    let mut heads = text.lines().filter(|line| !line.starts_with([' ', '#']));
    let has_two_names = |head: &str| {
        let mut names = head.split(", ").map(|descriptor| package_name(bare(descriptor)));
        names.next().is_some_and(|first| names.any(|name| name != first))
    };
    if heads.any(has_two_names) { Grouping::All } else { Grouping::ByName }
}

/// The file with its entries written anew.
fn regrouped(text: &str, grouping: Grouping) -> String {
    let file = read(text);
    let (entries, is_classic) = (entries(&file), file.child(METADATA).is_none());
    let Some(first) = entries.first() else { return text.into() };
    let mut all: Vec<(&str, &str)> = entries
        .iter()
        .flat_map(|entry| descriptors(entry).map(|descriptor| (descriptor, &entry.text[entry.head.len()..])))
        .collect();
    all.sort_by_key(|(descriptor, _)| bare(descriptor));
    let (mut groups, mut positions) = (Vec::<(Vec<&str>, &str)>::new(), HashMap::default());
    for (descriptor, body) in all {
        let has_source = body.contains("  resolved ") || body.contains("  resolution: ");
        let group = (if grouping == Grouping::All { "" } else { package_name(bare(descriptor)) }, body);
        let is_joinable = grouping != Grouping::None && has_source;
        let at = if is_joinable { *positions.entry(group).or_insert(groups.len()) } else { groups.len() };
        groups.extend((at == groups.len()).then(|| (Vec::new(), body)));
        groups[at].0.push(if is_classic { descriptor } else { bare(descriptor) });
    }
    let quote = if is_classic { "" } else { "\"" };
    let written =
        groups.iter().map(|(descriptors, body)| format!("{quote}{}{quote}:\n{body}", descriptors.join(", ")));
    [&text[..range_in(text, first.text).start], &written.collect::<Vec<_>>().join("\n"), file.end_gap]
        .concat()
}

impl Tool for Yarn {
    const PRUNES: bool = true;

    fn expand<'t>(&self, text: &'t str) -> Option<Cow<'t, str>> {
        self.graph(text).map(|_| regrouped(text, Grouping::None).into())
    }

    fn splice(&self, texts: Sides<&str>) -> Result<String, Refusal> {
        OUTLINE.splice(texts)
    }

    /// Cutting the first entry takes a blank line that yarn 1 keeps after its comments.
    fn contract(&self, text: String, originals: Sides<&str>) -> String {
        let text = regrouped(&text, originals.map(grouping).settle());
        match text.split_once("# yarn lockfile v1\n") {
            Some((comment, entries)) => {
                format!("{comment}# yarn lockfile v1\n\n\n{}", entries.trim_start_matches('\n'))
            }
            None => text,
        }
    }

    fn graph<'t>(&self, text: &'t str) -> Option<Graph<'t>> {
        let file = read(text);
        let entries = entries(&file);
        entries.iter().all(|entry| entry.child("version").is_some()).then_some(())?;
        let positions: HashMap<&str, usize> =
            entries.iter().flat_map(descriptors).map(bare).zip(0..).collect();
        let (mut packages, mut sources) = (Vec::new(), HashSet::default());
        for entry in entries {
            let (first, source) = (packages.len(), field(entry, "resolved").or(field(entry, "resolution")));
            packages.extend(
                descriptors(entry).map(|descriptor| package(text, entry, bare(descriptor), &positions)),
            );
            if source.is_some_and(|source| !sources.insert((packages[first].name, source))) {
                packages[first]
                    .findings
                    .push("has the release of another entry, which yarn would join it with".into());
            }
        }
        Some(Graph {
            settings: file.child(METADATA).map(|metadata| metadata.text).into_iter().collect(),
            ..Graph::new(text, packages)
        })
    }
}

fn package<'t>(
    text: &'t str,
    entry: &Block<'t>,
    descriptor: &'t str,
    positions: &HashMap<&str, usize>,
) -> Package<'t> {
    let is_root = is_workspace(entry);
    let fields = ["version", "resolved", "resolution", "integrity", "checksum"].map(|key| field(entry, key));
    let release = release((descriptor, fields)).filter(|_| !is_root);
    let (name, lines) = (package_name(descriptor), with_gap(text, entry));
    let mut package = Package { name, id: descriptor.into(), release, lines, is_root, ..Package::default() };
    let lists = ["dependencies", "optionalDependencies"].into_iter().filter_map(|key| entry.child(key));
    for (name, range) in lists.flat_map(|list| &list.children).map(|dependency| pair(dependency.head)) {
        let reference = format!("{name}@{range}");
        let found = positions.get(&*reference).or_else(|| positions.get(&*format!("{name}@npm:{range}")));
        package.need_exactly(&reference, found.copied());
    }
    package
}
