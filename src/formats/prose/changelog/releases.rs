//! Reads a changelog as releases, which hold entries and sections of entries.
//!
//! Projects are careless about the levels of their headings, so a heading is a release by what it says.

use super::title::Title;
use crate::formats::outline::{Block, Identity, Kind};
use crate::formats::prose::blocks::{self, Unindented};

pub(super) fn read(text: &str) -> Block<'_> {
    let mut blocks = blocks::read(text, Unindented::Continues);
    if !blocks.iter().any(|block| matches!(block.kind, Kind::Heading(_)) && Title::read(&block.key).is_some())
    {
        blocks = blocks::read(text, Unindented::StartsEntry);
        blocks.iter_mut().for_each(promote_plain_title);
    }
    blocks.iter_mut().for_each(make_members);
    let links =
        blocks.iter().rev().take_while(|block| matches!(block.kind, Kind::Link | Kind::Comment)).count();
    let footer = blocks.split_off(blocks.len() - links);
    let mut release_level = None;
    let mut children = grouped(text, blocks, |heading| {
        let Kind::Heading(level) = heading.kind else { return None };
        let title = Title::read(&heading.key)?;
        (level <= *release_level.get_or_insert(level) || title.is_plain).then_some(())?;
        // As in GNU's changelogs, several people may have a heading for one day.
        let key = if title.is_date() { heading.key.clone() } else { title.key() };
        Some(Block { is_group: title.is_pending, ..Block::named(Kind::Release, heading.text, key) })
    });
    let has_releases = release_level.is_some();
    for release in children.iter_mut().filter(|block| block.kind == Kind::Release) {
        let sections = grouped(text, std::mem::take(&mut release.children), section);
        *release = release.clone().holding(text, sections);
    }
    // The notes of a single release, or a list of people.
    if !has_releases {
        children = grouped(text, children, section);
    }
    children.extend(footer);
    Block::file(text, children)
}

/// Reads a list of people, one to a line or an item, perhaps under headings.
pub(super) fn read_authors(text: &str) -> Block<'_> {
    let mut blocks = blocks::read(text, Unindented::StartsEntry);
    blocks.iter_mut().for_each(make_members);
    Block::file(text, grouped(text, blocks, section))
}

/// In plain text, a line is a release's title if it starts with the version.
fn promote_plain_title(block: &mut Block) {
    let is_one_line = block.kind == Kind::Paragraph && block.text.lines().count() == 1;
    if is_one_line
        && !block.text.starts_with([' ', '\t', '#'])
        && Title::read(&block.key).is_some_and(|title| title.is_plain)
    {
        block.kind = Kind::Heading(1);
    }
}

fn make_members(block: &mut Block) {
    if matches!(block.kind, Kind::Item | Kind::Paragraph) {
        block.identity = Identity::Member;
    }
    block.children.iter_mut().for_each(make_members);
}

fn section<'t>(heading: &Block<'t>) -> Option<Block<'t>> {
    let key = heading.key.trim_matches(|char: char| !char.is_alphanumeric()).to_lowercase();
    matches!(heading.kind, Kind::Heading(_))
        .then(|| Block { is_group: true, ..Block::named(Kind::Section, heading.text, key) })
}

/// Gives each block that `open` makes a parent of all blocks up to the next such one.
fn grouped<'t>(
    text: &'t str,
    blocks: Vec<Block<'t>>,
    mut open: impl FnMut(&Block<'t>) -> Option<Block<'t>>,
) -> Vec<Block<'t>> {
    let (mut before, mut parents) = (Vec::new(), Vec::<(Block, Vec<Block>)>::new());
    for block in blocks {
        match (open(&block), parents.last_mut()) {
            (Some(parent), _) => parents.push((parent, Vec::new())),
            (None, Some((_, children))) => children.push(block),
            (None, None) => before.push(block),
        }
    }
    before.extend(parents.into_iter().map(|(parent, children)| parent.holding(text, children)));
    before
}

pub(super) fn releases<'b, 't>(file: &'b Block<'t>) -> impl Iterator<Item = &'b Block<'t>> {
    file.children.iter().filter(|block| block.kind == Kind::Release)
}

/// All that a release lists, at any depth.
pub(super) fn entries<'b, 't>(release: &'b Block<'t>) -> impl Iterator<Item = &'b Block<'t>> {
    release.descendants().filter(|block| matches!(block.kind, Kind::Item | Kind::Step | Kind::Paragraph))
}
