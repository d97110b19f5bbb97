//! poetry.lock. It does not list the project's own dependencies, and marks each package with the groups
//! that need it, so no package is dropped or brought back.

use std::collections::BTreeMap;

use foldhash::HashMap;
use serde::Deserialize;
use toml::Value;

use super::graph::{Graph, Need, Package, release};
use super::keyed::Keyed;
use super::lock::Tool;
use super::ranges;
use super::tables::{self, PACKAGE, string};
use crate::formats::format::Refusal;
use crate::formats::outline::Block;
use crate::text::Sides;

const OUTLINE: Keyed =
    Keyed { read, rank: |block| block.key.clone(), is_whole: |block| block.head == PACKAGE };

pub(crate) struct Poetry;

#[derive(Default, Deserialize)]
#[serde(default)]
struct Fields {
    /// Each a range, a table with a `version`, or an array of tables for different platforms.
    dependencies: BTreeMap<String, Value>,
}

fn read(text: &str) -> Option<Block<'_>> {
    tables::read(text, |package| ["name", "version"].map(|key| string(package, key).unwrap_or("")).join(" "))
}

/// As in PEP 503.
fn canonical(name: &str) -> String {
    name.to_lowercase().replace(['_', '.'], "-")
}

impl Tool for Poetry {
    fn splice(&self, texts: Sides<&str>) -> Result<String, Refusal> {
        OUTLINE.splice(texts)
    }

    fn manifest_hash<'t>(&self, text: &'t str) -> Option<(&'t str, &'static str)> {
        Some((text.rsplit_once("\ncontent-hash = ")?.1.lines().next()?, "poetry lock"))
    }

    fn graph<'t>(&self, text: &'t str) -> Option<Graph<'t>> {
        let file = read(text)?;
        let mut versions = HashMap::<String, Vec<(usize, &str)>>::default();
        for (at, block) in tables::packages(&file).enumerate() {
            versions
                .entry(canonical(string(block, "name")?))
                .or_default()
                .push((at, string(block, "version")?));
        }
        let packages =
            tables::packages(&file).map(|block| package(block, &versions)).collect::<Option<_>>()?;
        let metadata = file.child("[metadata]")?;
        let settings =
            ["lock-version", "python-versions"].iter().filter_map(|key| string(metadata, key)).collect();
        Some(Graph { settings, ..Graph::new(text, packages) })
    }
}

fn package<'t>(block: &Block<'t>, versions: &HashMap<String, Vec<(usize, &str)>>) -> Option<Package<'t>> {
    let name = string(block, "name")?;
    let release = release(
        ["name", "version", "files", "[package.source]"].map(|key| block.child(key).map(|own| own.text)),
    );
    let mut package = Package { name, id: name.into(), release, lines: block.text, ..Package::default() };
    let fields: Fields =
        tables::parse(block, |key| key.trim_start_matches('[').starts_with("package.dependencies"))?;
    for (name, value) in &fields.dependencies {
        let choices = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
        let ranges: Vec<&str> =
            choices.iter().map(|own| own.get("version").unwrap_or(own).as_str().unwrap_or("*")).collect();
        let range = &ranges.join(" || ");
        match versions.get(&canonical(name)).map(Vec::as_slice) {
            // Poetry's `~1.2` is not that of the other tools.
            Some(&[(at, version)]) if !range.replace("~=", "").contains('~') => {
                package.need(Need { name, range }, at, version, ranges::dotted_allows(range, version));
            }
            Some(found) => {
                found.iter().for_each(|&(at, version)| package.need(Need { name, range }, at, version, None))
            }
            None => package.need_exactly(name, None),
        }
    }
    Some(package)
}
