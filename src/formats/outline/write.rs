//! Merges the versions of a block into a draft.

use super::block::{Block, Identity, Kind};
use super::gaps::Gaps;
use super::plan::{Step, plan};
use super::policy::{Policy, Siblings};
use crate::formats::format::ConflictNote;
use crate::text::draft::Draft;
use crate::text::{Side, Sides};

/// One block in each version that has it.
type Versions<'b, 't> = Sides<Option<&'b Block<'t>>>;

pub(crate) fn merge_blocks(blocks: Sides<&Block>, policy: &dyn Policy) -> Draft<ConflictNote> {
    Writer { policy, place: String::new() }.block(blocks.map(Some)).unwrap_or_default()
}

struct Writer<'p> {
    policy: &'p dyn Policy,
    /// The names of the blocks around.
    place: String,
}

impl Writer<'_> {
    /// `None` for a group that the merge leaves empty.
    fn block(&self, versions: Versions) -> Option<Draft<ConflictNote>> {
        let texts = versions.map(|block| block.map(|block| block.text));
        if let Some(side) = texts.winner() {
            return texts[side].map(|text| Draft::settled(text.as_bytes()));
        }
        let block = versions.ours.or(versions.theirs)?;
        let inner = self.inside(block);
        let whole = || inner.conflict(texts.map(Option::unwrap_or_default), block, versions.base.is_none());
        let can_merge = |(ours, theirs)| self.policy.can_merge_children(ours, theirs);
        if !versions.ours.zip(versions.theirs).is_none_or(can_merge) {
            return Some(whole());
        }
        let lists = versions.map(|block| block.map_or(&[][..], |block| &block.children));
        let Some(children) = inner.children(&Siblings::new(block, lists)) else { return Some(whole()) };
        let is_empty_on_a_side =
            [versions.ours, versions.theirs].into_iter().flatten().any(|own| own.children.is_empty());
        if block.is_group && children.chunks().is_empty() && !is_empty_on_a_side {
            return None;
        }
        // A side that removed a group has no say in how it is written.
        let versions = versions.map(|own| own.or(versions.base));
        let heads = versions.map(|own| own.map_or("", |own| own.head));
        let head =
            heads.winner().map(|side| heads[side].into()).or_else(|| self.policy.merge_head(block, heads));
        let mut draft = match head {
            Some(head) => Draft::settled(head.as_bytes()),
            None if versions.base.is_none() => return Some(whole()),
            None => inner.conflict(heads, block, false),
        };
        draft.extend(children);
        draft.push_settled(versions.map(|own| own.map(|own| own.end_gap)).settle().unwrap_or("").as_bytes());
        let tails = versions.map(|own| own.map_or("", |own| own.tail));
        match tails.winner() {
            Some(side) => draft.push_settled(tails[side].as_bytes()),
            None => draft.extend(inner.conflict(tails, block, false)),
        }
        Some(draft)
    }

    fn inside(&self, block: &Block) -> Self {
        let place = match block.identity == Identity::Name && block.kind != Kind::File {
            true if self.place.is_empty() => block.key.clone(),
            true => format!("{} › {}", self.place, block.key),
            false => self.place.clone(),
        };
        Writer { policy: self.policy, place }
    }

    /// `None` if they have no common order.
    fn children(&self, siblings: &Siblings) -> Option<Draft<ConflictNote>> {
        let (lists, mut draft) = (siblings.lists, Draft::default());
        let mut gaps = Gaps::new(lists);
        for step in plan(siblings, self.policy)? {
            match step {
                Step::Merge(places) => {
                    if let Some(child) = self.block(Sides::from_fn(|side| Some(&lists[side][places[side]?])))
                    {
                        draft.push_settled(gaps.before(places).as_bytes());
                        draft.extend(child);
                    }
                }
                Step::Conflict(region) => {
                    let blocks = |side: Side| region[side].iter().map(move |&at| &lists[side][at]);
                    let texts: Sides<String> = Sides::from_fn(|side| {
                        blocks(side).flat_map(|block| [block.gap, block.text]).collect()
                    });
                    let note = ConflictNote { place: self.place.clone(), cause: None };
                    draft.push_open(texts.as_ref().map(String::as_bytes), note);
                    gaps.pass_conflict();
                }
            }
        }
        Some(draft)
    }

    fn conflict(&self, texts: Sides<&str>, block: &Block, is_new: bool) -> Draft<ConflictNote> {
        let is_one_name = is_new && block.identity == Identity::Name;
        let cause = is_one_name.then(|| format!("both sides add `{}`, in different ways", block.key));
        let mut draft = Draft::default();
        draft.push_open(texts.map(str::as_bytes), ConflictNote { place: self.place.clone(), cause });
        draft
    }
}
