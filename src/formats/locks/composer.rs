//! composer.lock: two lists of packages, each of which comes from one side as a whole.

use std::collections::BTreeMap;

use foldhash::HashMap;
use serde::Deserialize;
use serde_json::value::RawValue;

use super::graph::{Graph, Need, Package, release};
use super::json::{self, Member, Members};
use super::lock::Tool;
use super::ranges::dotted_allows;
use crate::formats::format::{Refusal, read_all};
use crate::text::Sides;

pub(crate) struct Composer;

/// Ranges by the names of packages.
type Links = BTreeMap<String, String>;

#[derive(Deserialize)]
struct File<'t> {
    #[serde(borrow)]
    packages: Vec<Entry<'t>>,
    #[serde(borrow, rename = "packages-dev")]
    for_development: Option<Vec<Entry<'t>>>,
    #[serde(borrow)]
    aliases: Option<&'t RawValue>,
    #[serde(borrow, rename = "platform-overrides")]
    platform: Option<&'t RawValue>,
}

#[derive(Default, Deserialize)]
#[serde(default, bound(deserialize = "'de: 't"))]
struct Entry<'t> {
    name: Option<&'t RawValue>,
    version: String,
    source: serde_json::Value,
    dist: serde_json::Value,
    require: Links,
    conflict: Links,
    provide: Links,
    replace: Links,
}

impl Tool for Composer {
    fn splice(&self, texts: Sides<&str>) -> Result<String, Refusal> {
        let texts = json::indented_alike(texts);
        let objects = read_all(texts.as_ref().map(|text| &**text), Members::of_object)?;
        Ok(json::merge(&objects, rank, merge_field)? + "\n")
    }

    fn manifest_hash<'t>(&self, text: &'t str) -> Option<(&'t str, &'static str)> {
        Some((text.split_once("\"content-hash\":")?.1.split('"').nth(1)?, "composer update --lock"))
    }

    fn graph<'t>(&self, text: &'t str) -> Option<Graph<'t>> {
        let File { packages: mut entries, for_development, aliases, platform } =
            serde_json::from_str(text).ok()?;
        let for_production = entries.len();
        entries.extend(for_development.into_iter().flatten());
        let mut packages: Vec<Package> = entries.iter().map(Entry::package).collect::<Option<_>>()?;
        let offers = offers(&entries, &packages);
        for (at, (entry, package)) in entries.iter().zip(&mut packages).enumerate() {
            // A package for production cannot count on one for development.
            let visible = if at < for_production { for_production } else { entries.len() };
            entry.link(package, &offers, visible, aliases.map_or("", RawValue::get));
        }
        Some(Graph {
            settings: platform.map(RawValue::get).into_iter().collect(),
            ..Graph::new(text, packages)
        })
    }
}

/// Merges a top-level field that both sides changed.
fn merge_field(key: &str, values: Sides<Option<&str>>) -> Result<String, String> {
    let differ = |key: &str| format!("the sides change `{key}` in different ways");
    let members = match key {
        "packages" | "packages-dev" => values.map(|value| Members::of_named_objects(value?)),
        // PHP writes an empty object as `[]`.
        _ => values.map(|value| Members::of_object(value.filter(|&value| value != "[]").unwrap_or("{}"))),
    };
    json::merge(&members.complete().ok_or_else(|| differ(key))?, rank, |key, _| Err(differ(key)))
}

fn rank(member: &Member) -> String {
    member.key.into()
}

/// A package under its own name, or under one that it provides or replaces.
struct Offer<'e> {
    position: usize,
    version: &'e str,
    is_own_name: bool,
}

fn offers<'e>(entries: &'e [Entry], packages: &[Package]) -> HashMap<String, Vec<Offer<'e>>> {
    let mut offers = HashMap::<_, Vec<_>>::default();
    for (position, (entry, package)) in entries.iter().zip(packages).enumerate() {
        offers.entry(package.id.clone()).or_default().push(Offer {
            position,
            version: &entry.version,
            is_own_name: true,
        });
        for (name, version) in entry.provide.iter().chain(&entry.replace) {
            let version = if version == "self.version" { &entry.version } else { version };
            offers.entry(name.to_lowercase()).or_default().push(Offer {
                position,
                version,
                is_own_name: false,
            });
        }
    }
    offers
}

impl<'t> Entry<'t> {
    fn package(&self) -> Option<Package<'t>> {
        let lines = self.name?.get();
        let name = lines.trim_matches('"');
        let id = name.replace("\\/", "/").to_lowercase();
        Some(Package {
            name,
            release: release((&id, &self.version, &self.source, &self.dist)),
            id,
            lines,
            ..Package::default()
        })
    }

    /// Only the packages before the position `visible` can meet a need.
    fn link(
        &self,
        package: &mut Package,
        offers: &HashMap<String, Vec<Offer>>,
        visible: usize,
        aliases: &str,
    ) {
        let offers_of = |name: &str| offers.get(&name.to_lowercase()).into_iter().flatten();
        // A name without a vendor is PHP itself or an extension.
        for (name, range) in self.require.iter().filter(|(name, _)| name.contains('/')) {
            let range = if range == "self.version" { &self.version } else { range };
            let judged = offers_of(name).filter(|offer| offer.position < visible).map(|offer| {
                let is_allowed =
                    if offer.version == range { Some(true) } else { dotted_allows(range, offer.version) };
                // The project may give a package a second version.
                (is_allowed.filter(|&is_allowed| is_allowed || !aliases.contains(name)), offer)
            });
            match judged
                .max_by_key(|(is_allowed, _)| is_allowed.map_or(1, |is_allowed| 2 * u8::from(is_allowed)))
            {
                Some((is_allowed, offer)) => {
                    package.need(Need { name, range }, offer.position, offer.version, is_allowed)
                }
                None => package.need_exactly(name, None),
            }
        }
        for (name, range) in self
            .conflict
            .iter()
            .map(|(name, range)| (name, &**range))
            .chain(self.replace.keys().map(|name| (name, "*")))
        {
            for Offer { version, .. } in offers_of(name).filter(|offer| offer.is_own_name) {
                match dotted_allows(range, version) {
                    Some(true) => {
                        package.findings.push(format!("cannot be installed with `{name}` at {version}"))
                    }
                    Some(false) => {}
                    None => package.doubts.push(format!("may conflict with `{name}` at {version}")),
                }
            }
        }
    }
}
