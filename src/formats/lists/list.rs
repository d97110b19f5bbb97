//! The merge that all lists of lines share.

use crate::formats::format::{ConflictNote, Finding, Refusal, Rules, new_findings};
use crate::formats::outline::{
    self, Block, Changes, Identity, Kind, Policy, Reader, Siblings, defined_twice,
};
use crate::text::Sides;
use crate::text::draft::Draft;

/// What sets one kind of list apart.
pub(crate) struct List {
    /// Takes the next entry or comment, of one or more lines.
    pub(super) take_block: for<'t> fn(&mut Reader<'t>) -> Block<'t>,
    /// Whether two entries mean the same in either order.
    pub(super) commute: fn(&Block, &Block) -> bool,
}

/// Bounds the pairs of entries that are compared at one place. More than that conflict.
const MAX_COMPARED_PAIRS: usize = 1_000_000;

impl List {
    fn read<'t>(&self, text: &'t str) -> Block<'t> {
        let mut lines = Reader::new(text);
        let blocks = std::iter::from_fn(|| lines.skip_blank_lines().then(|| (self.take_block)(&mut lines)));
        Block::file(text, blocks.collect())
    }

    /// Where order matters, the same line at two places is no repetition.
    fn keep_places(&self, files: &mut Sides<Block>) {
        let entries: Vec<&Block> = files.iter().flat_map(|file| &file.children).filter(is_entry).collect();
        let overriding = entries.iter().find(|entry| entry.key.starts_with('!'));
        if overriding.is_some_and(|overriding| entries.iter().any(|entry| !(self.commute)(entry, overriding)))
        {
            for file in [&mut files.base, &mut files.ours, &mut files.theirs] {
                file.children.iter_mut().for_each(|entry| entry.identity = Identity::Text);
            }
        }
    }
}

fn is_entry(block: &&Block) -> bool {
    block.kind == Kind::Entry
}

impl Rules for List {
    fn merge(&self, texts: Sides<&str>) -> Result<Draft<ConflictNote>, Refusal> {
        let mut files = texts.map(|text| self.read(text));
        self.keep_places(&mut files);
        outline::merge_files(&files, self)
    }

    fn audit(&self, merged: &str, texts: Sides<&str>) -> Vec<Finding> {
        new_findings(merged, [texts.ours, texts.theirs], |text| defined_twice(&self.read(text)))
    }
}

impl Policy for List {
    fn commute(&self, _: &Siblings, ours: &Changes, theirs: &Changes) -> bool {
        let [ours, theirs] =
            [ours, theirs].map(|own| own.added.iter().copied().filter(is_entry).collect::<Vec<_>>());
        ours.len() * theirs.len() <= MAX_COMPARED_PAIRS
            && ours.iter().all(|one| theirs.iter().all(|other| (self.commute)(one, other)))
    }
}
