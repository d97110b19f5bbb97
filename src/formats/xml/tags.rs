//! The start tag that a block of XML begins with. The block is known to be well-formed.

use crate::text::{Side, Sides};

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Attribute<'t> {
    pub name: &'t str,
    /// The white space before it.
    space: &'t str,
    /// From the name to the closing quote.
    text: &'t str,
}

impl<'t> Attribute<'t> {
    pub fn value(&self) -> &'t str {
        let start = self.text.find(['"', '\'']).map_or(0, |quote| quote + 1);
        self.text.get(start..self.text.len() - 1).unwrap_or("")
    }
}

/// A block cut around the attributes of its first tag.
struct Tag<'t> {
    /// Up to the end of the element's name.
    start: &'t str,
    attributes: Vec<Attribute<'t>>,
    rest: &'t str,
}

impl<'t> Tag<'t> {
    fn read(block: &'t str) -> Self {
        let (start, mut rest) = block.split_at(block.find('<').map_or(0, |at| at + 1 + name(block).len()));
        let attributes = std::iter::from_fn(|| take_attribute(&mut rest)).collect();
        Tag { start, attributes, rest }
    }

    fn get(&self, name: &str) -> Option<Attribute<'t>> {
        self.attributes.iter().copied().find(|attribute| attribute.name == name)
    }
}

fn take_attribute<'t>(rest: &mut &'t str) -> Option<Attribute<'t>> {
    let (space, after) = rest.split_at(rest.len() - rest.trim_start().len());
    let open = after.find(['"', '\'', '>']).filter(|&at| !after[at..].starts_with('>'))?;
    let end = open + 2 + after[open + 1..].find(&after[open..=open])?;
    *rest = &after[end..];
    Some(Attribute {
        name: after[..open].trim_end_matches(|char: char| char == '=' || char.is_whitespace()),
        space,
        text: &after[..end],
    })
}

pub(super) fn name(block: &str) -> &str {
    let after = block.split_once('<').map_or("", |(_, after)| after);
    after.split(|char: char| char.is_whitespace() || matches!(char, '/' | '>')).next().unwrap_or("")
}

pub(super) fn attributes(block: &str) -> Vec<Attribute<'_>> {
    Tag::read(block).attributes
}

/// What follows the tag, up to the next one.
pub(super) fn text(block: &str) -> &str {
    let content = Tag::read(block).rest.split_once('>').map_or("", |(_, content)| content);
    content.split('<').next().unwrap_or("").trim()
}

/// Merges the attributes as a set, and the rest of the block as a whole.
pub(super) fn merge(blocks: Sides<&str>) -> Option<String> {
    /// Bounds the work, which is quadratic in them.
    const MAX_ATTRIBUTES: usize = 200;
    let tags = blocks.map(Tag::read);
    (!blocks.base.is_empty() && tags.iter().all(|tag| tag.attributes.len() <= MAX_ATTRIBUTES))
        .then_some(())?;
    let mut names: Vec<&str> = tags.ours.attributes.iter().map(|attribute| attribute.name).collect();
    let mut next = 0;
    for attribute in &tags.theirs.attributes {
        match names.iter().position(|name| *name == attribute.name) {
            Some(at) => next = at + 1,
            None => {
                let only_ours =
                    names[next..].iter().take_while(|name| tags.theirs.get(name).is_none()).count();
                names.insert(next + only_ours, attribute.name);
                next += only_ours + 1;
            }
        }
    }
    let (starts, rests) = (tags.as_ref().map(|tag| tag.start), tags.as_ref().map(|tag| tag.rest));
    let mut merged = String::from(starts[starts.winner()?]);
    for name in names {
        let versions = tags.as_ref().map(|tag| tag.get(name));
        let side: Side = versions.map(|own| own.map(|own| own.text)).winner()?;
        let space = versions.map(|own| Some(own?.space)).settle_known().unwrap_or(" ");
        merged.extend(versions[side].into_iter().flat_map(|attribute| [space, attribute.text]));
    }
    Some(merged + rests[rests.winner()?])
}
