//! Gemfile.lock: sources with their gems, then the platforms, the project's dependencies and checksums.

use foldhash::HashMap;

use super::graph::{Graph, Need, Package, release};
use super::indented::{self, indent};
use super::keyed::Keyed;
use super::lock::Tool;
use super::ranges;
use crate::formats::format::Refusal;
use crate::formats::outline::Block;
use crate::text::Sides;

/// The order in which Bundler writes them. Those from git and paths are sorted together.
const SECTIONS: [&str; 6] = ["GEM", "PLATFORMS", "DEPENDENCIES", "CHECKSUMS", "RUBY VERSION", "BUNDLED WITH"];
/// The indentation of a gem under `specs:`.
const GEM_INDENT: usize = 4;

const OUTLINE: Keyed = Keyed {
    read,
    rank,
    is_whole: |block| {
        indent(block.head) == GEM_INDENT
            || ["GIT\n", "RUBY VERSION\n", "BUNDLED WITH\n"].contains(&block.head)
    },
};

pub(crate) struct Bundler;

/// A line such as `hazel (1.2-java)` or `hazel (~> 1.2)!`.
#[derive(Clone, Copy)]
struct Line<'t> {
    name: &'t str,
    /// A version with its platform, or a requirement.
    detail: &'t str,
}

impl<'t> Line<'t> {
    fn of(line: &'t str) -> Self {
        let line = line.trim().trim_end_matches('!');
        let (name, rest) = line.split_once(" (").unwrap_or((line, ""));
        Line { name, detail: rest.split(')').next().unwrap_or("") }
    }

    fn version(&self) -> &'t str {
        self.detail.split('-').next().unwrap_or("")
    }

    /// The name, with the platform of a gem that is built for one.
    fn key(&self) -> String {
        let is_version = self.detail.starts_with(|char: char| char.is_ascii_digit());
        let platform = self.detail.split_once('-').filter(|_| is_version);
        platform.map_or(self.name.into(), |(_, platform)| format!("{} ({platform})", self.name))
    }
}

fn read(text: &str) -> Option<Block<'_>> {
    let mut file = indented::read(text, |line| Line::of(line).key());
    for source in &mut file.children {
        source.head.trim().chars().all(|char| char.is_ascii_uppercase() || char == ' ').then_some(())?;
        if let Some(remote) = source.children.first().filter(|_| source.child("specs:").is_some()) {
            source.key = format!("{} {}", source.key, remote.key.trim_start_matches("remote: "));
        }
    }
    Some(file)
}

fn rank(block: &Block) -> String {
    let Line { name, detail } = Line::of(block.head);
    match indent(block.head) {
        0 => format!(
            "{:?} {}",
            SECTIONS.iter().position(|section| *section == name).map_or(0, |at| at + 1),
            block.key
        ),
        GEM_INDENT => format!("{name}-{detail}"),
        _ => format!("{name} {detail}"),
    }
}

impl Tool for Bundler {
    const PRUNES: bool = true;

    fn splice(&self, texts: Sides<&str>) -> Result<String, Refusal> {
        OUTLINE.splice(texts)
    }

    fn graph<'t>(&self, text: &'t str) -> Option<Graph<'t>> {
        let file = read(text)?;
        let mut gems = Vec::new();
        for source in &file.children {
            gems.extend(
                source.child("specs:").into_iter().flat_map(|specs| &specs.children).map(|gem| (source, gem)),
            );
        }
        let mut versions = HashMap::<&str, Vec<(usize, &str)>>::default();
        for (at, line) in gems.iter().map(|(_, gem)| Line::of(gem.head)).enumerate() {
            versions.entry(line.name).or_default().push((at, line.version()));
        }
        let checksums = file.child("CHECKSUMS").map_or(&[][..], |list| &list.children);
        let full_name = |block: &Block<'t>| (Line::of(block.head).name, Line::of(block.head).detail);
        let checksum_positions: HashMap<_, usize> =
            checksums.iter().map(full_name).zip(gems.len()..).collect();
        let mut packages = Vec::new();
        for (source, gem) in gems {
            // A gem from git or a path comes and goes with its source.
            let is_root = source.head != "GEM\n";
            let release = release((
                gem.head,
                source.children.iter().find(|line| line.key.starts_with("revision:")).map(|line| line.text),
            ));
            let (name, id) = (Line::of(gem.head).name, gem.key.clone());
            let mut package = Package { name, id, release, lines: gem.text, is_root, ..Package::default() };
            link(&mut package, gem, &versions);
            if !checksums.is_empty() {
                package.need_exactly("its checksum", checksum_positions.get(&full_name(gem)).copied());
            }
            packages.push(package);
        }
        packages.extend(checksums.iter().map(|line| {
            let (name, id) = (Line::of(line.head).name, format!("the checksum of {}", line.key));
            Package { name, id, lines: line.text, ..Package::default() }
        }));
        let dependencies = file.child("DEPENDENCIES")?;
        let mut project = Package { lines: dependencies.head, is_root: true, ..Package::default() };
        link(&mut project, dependencies, &versions);
        packages.push(project);
        Some(Graph {
            settings: file.child("PLATFORMS").map(|list| list.text).into_iter().collect(),
            ..Graph::new(text, packages)
        })
    }
}

fn link(package: &mut Package, list: &Block, versions: &HashMap<&str, Vec<(usize, &str)>>) {
    // Bundler is there without being locked.
    let lines = list.children.iter().map(|line| Line::of(line.head)).filter(|line| line.name != "bundler");
    for Line { name, detail: range } in lines {
        match versions.get(name) {
            None => package.need_exactly(name, None),
            Some(found) => found.iter().for_each(|&(at, version)| {
                package.need(Need { name, range }, at, version, ranges::dotted_allows(range, version));
            }),
        }
    }
}
