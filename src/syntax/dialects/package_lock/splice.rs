//! Merges npm's lock file key by key. It reads only the objects that both sides changed, and copies
//! the rest.

use std::fmt;

use foldhash::HashMap;
use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use crate::syntax::dialects::reading::range_in;
use crate::text::{Side, Sides};

/// The fields that say what is installed.
const RELEASE: [&str; 3] = ["version", "resolved", "integrity"];
/// The keys that npm writes first.
const LEADING: [&str; 7] =
    ["name", "version", "lockfileVersion", "resolved", "integrity", "requires", "packages"];
const MOST_LEVELS: usize = 64;

#[derive(Clone, Copy)]
struct Member<'t> {
    /// With its quotes.
    key: &'t str,
    /// The key and the colon, with the white space around them.
    lead: &'t str,
    value: &'t str,
}

struct Object<'t> {
    members: Vec<Member<'t>>,
    positions: HashMap<&'t str, usize>,
    /// The white space before the closing brace.
    end: &'t str,
}

struct RawPairs;

impl<'t> Visitor<'t> for RawPairs {
    type Value = Vec<(&'t RawValue, &'t RawValue)>;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("an object")
    }

    fn visit_map<A: MapAccess<'t>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        std::iter::from_fn(|| map.next_entry().transpose()).collect()
    }
}

impl<'t> Object<'t> {
    /// `None` for any other value, and for an object with a key twice.
    fn read(text: &'t str) -> Option<Self> {
        let mut reader = serde_json::Deserializer::from_str(text);
        let pairs = reader.deserialize_map(RawPairs).ok().filter(|_| reader.end().is_ok())?;
        let (mut members, mut positions) = (Vec::with_capacity(pairs.len()), HashMap::default());
        for (key, value) in pairs.into_iter().map(|(key, value)| (key.get(), value.get())) {
            let start = text[..range_in(text, key).start].trim_ascii_end().len();
            positions.insert(key, members.len()).is_none().then_some(())?;
            members.push(Member { key, lead: &text[start..range_in(text, value).start], value });
        }
        let inside = text.strip_suffix('}')?;
        Some(Object { members, positions, end: &inside[inside.trim_ascii_end().len()..] })
    }

    fn get(&self, key: &str) -> Option<Member<'t>> {
        self.positions.get(key).map(|&at| self.members[at])
    }

    fn field(&self, name: &str) -> Option<&'t str> {
        self.get(&format!("\"{name}\"")).map(|member| member.value).filter(|value| value.starts_with('"'))
    }

    /// Whether it is a package that comes from outside the project.
    fn is_download(&self) -> bool {
        self.field("version").is_some() && self.field("resolved").or(self.field("integrity")).is_some()
    }
}

/// `None` unless each version is one object, and all are indented alike.
pub(super) fn merge(texts: Sides<&str>) -> Option<Result<String, String>> {
    let objects =
        texts.map(|text| Object::read(text.trim_ascii_end()).filter(|_| text.starts_with('{'))).complete()?;
    let margins = objects.as_ref().map(|object| object.members.first()?.lead.split('"').next()).complete()?;
    (margins.ours == margins.base && margins.theirs == margins.base).then_some(())?;
    let mut merged = String::with_capacity(texts.ours.len().max(texts.theirs.len()));
    let ending = texts.map(|text| &text[text.trim_ascii_end().len()..]).settle();
    Some(merge_objects(&objects, &mut Vec::new(), &mut merged).map(|()| merged + ending))
}

fn merge_objects<'t>(
    objects: &Sides<Object<'t>>,
    path: &mut Vec<&'t str>,
    out: &mut String,
) -> Result<(), String> {
    let releases = objects.as_ref().map(|object| RELEASE.map(|field| object.field(field)));
    if objects.iter().any(Object::is_download) && releases.winner().is_none() {
        return Err(format!("the sides lock `{}` to different releases", path.last().unwrap_or(&"")));
    }
    out.push('{');
    let start = out.len();
    for Member { key, lead, .. } in interleaved(&objects.ours, &objects.theirs) {
        let values = objects.as_ref().map(|object| object.get(key).map(|member| member.value));
        let settled = values.winner().map(|side| values[side]);
        if settled == Some(None) {
            continue;
        }
        out.push_str(if out.len() > start { "," } else { "" });
        out.push_str(lead);
        path.push(key.trim_matches('"'));
        match settled.flatten() {
            Some(value) => out.push_str(value),
            None => merge_objects(&mergeable(values, path)?, path, out)?,
        }
        path.pop();
    }
    if out.len() > start {
        out.push_str(objects.ours.end.max(objects.theirs.end));
    }
    out.push('}');
    Ok(())
}

/// The versions of a value that both sides changed, if they are objects that can be merged.
fn mergeable<'t>(values: Sides<Option<&'t str>>, path: &[&str]) -> Result<Sides<Object<'t>>, String> {
    // Two lists of dependencies may start or end at once. Two packages differ in flags such as
    // `dev`, where the one that lacks a flag is right.
    let is_list = path.last().is_some_and(|key| key.ends_with("ependencies")) && path.len() > 1;
    let read = |side: Side| Object::read(values[side].or(is_list.then_some("{}"))?);
    Sides::from_fn(read).complete().filter(|_| path.len() < MOST_LEVELS).ok_or_else(|| {
        let steps: Vec<&str> = path.iter().copied().filter(|step| !step.is_empty()).collect();
        format!("the sides change `{}` in different ways", steps.join("."))
    })
}

/// The members of both objects, once each. Each side's order is kept, and npm's decides between them.
fn interleaved<'t>(ours: &Object<'t>, theirs: &Object<'t>) -> Vec<Member<'t>> {
    let mut added = HashMap::<Option<&str>, Vec<Member>>::default();
    let mut shared = None;
    for &member in &theirs.members {
        match ours.get(member.key) {
            Some(_) => shared = Some(member.key),
            None => added.entry(shared).or_default().push(member),
        }
    }
    let mut after = |key| added.remove(&key).unwrap_or_default().into_iter().peekable();
    let (mut waiting, mut members) = (after(None), Vec::with_capacity(ours.members.len()));
    for &member in &ours.members {
        if theirs.get(member.key).is_some() {
            members.extend(std::mem::replace(&mut waiting, after(Some(member.key))));
        } else {
            members.extend(std::iter::from_fn(|| waiting.next_if(|other| rank(other) < rank(&member))));
        }
        members.push(member);
    }
    members.extend(waiting);
    members
}

/// npm puts plain values before objects, and sorts keys as English text: signs first, case aside.
fn rank(member: &Member) -> impl Ord + use<> {
    let name = member.key.trim_matches('"');
    let is_object = member.value.starts_with('{');
    let leading = LEADING.iter().position(|&key| key == name).unwrap_or(LEADING.len());
    let weight = |char: char| "_-.@/".find(char).ok_or(char.to_ascii_lowercase());
    let is_dependencies = is_object && name == "dependencies";
    (is_object, leading, !is_dependencies, name.chars().map(weight).collect::<Vec<_>>())
}
