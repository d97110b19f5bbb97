//! Chooses the blank lines between merged blocks from those that the versions have there.

use super::block::Block;
use super::plan::Places;
use crate::text::{Side, Sides};

/// Follows the blocks of one list as they are written.
pub(super) struct Gaps<'b, 't> {
    lists: Sides<&'b [Block<'t>]>,
    /// `None` at the start of the list. After a conflict, no version has a place.
    previous: Option<Places>,
    /// For each version, the gap that was written after the last of its blocks.
    written: Sides<Option<&'t str>>,
}

impl<'b, 't> Gaps<'b, 't> {
    pub fn new(lists: Sides<&'b [Block<'t>]>) -> Self {
        Gaps { lists, previous: None, written: Sides::default() }
    }

    pub fn pass_conflict(&mut self) {
        self.previous = Some(Places::default());
    }

    /// The gap before the next block.
    pub fn before(&mut self, places: Places) -> &'t str {
        let gap = self.between_neighbours(places).unwrap_or_else(|| self.between_strangers(places));
        for side in Side::ALL {
            self.written[side] = places[side].is_none().then(|| self.written[side].unwrap_or(gap));
        }
        self.previous = Some(places);
        gap
    }

    /// Where some version has the two blocks next to each other.
    fn between_neighbours(&self, places: Places) -> Option<&'t str> {
        let gap_in = |side: Side| {
            let at = places[side]?;
            let expected = self.previous.map_or(Some(0), |previous| Some(previous[side]? + 1));
            (expected == Some(at)).then(|| self.lists[side][at].gap)
        };
        Sides::from_fn(gap_in).settle_known()
    }

    /// Goes by a version in which either block has a neighbour of the other's kind.
    fn between_strangers(&self, places: Places) -> &'t str {
        let Some(previous) = self.previous else {
            return self.lists.map(|list| Some(list.first()?.gap)).settle_known().unwrap_or("");
        };
        let locate = |places: Places| Side::BRANCHES.into_iter().find_map(|side| Some((side, places[side]?)));
        let Some((side, at)) = locate(places) else { return "" };
        let block = &self.lists[side][at];
        let Some((previous_side, previous_at)) = locate(previous) else { return block.gap };
        let previous = &self.lists[previous_side][previous_at];
        let next = self.lists[previous_side].get(previous_at + 1);
        let own = (at > 0 && self.lists[side][at - 1].kind == previous.kind).then_some(block.gap);
        match (own, next.filter(|next| next.kind == block.kind).map(|next| next.gap)) {
            // Both sides added at the start of one group, whose gap is written already.
            (Some(own), Some(following)) if self.written[side] == Some(own) => own.min(following),
            (Some(gap), _) | (None, Some(gap)) => gap,
            (None, None) => {
                self.usual(previous, block).unwrap_or(block.gap.max(next.map_or("", |next| next.gap)))
            }
        }
    }

    /// The gap between such blocks elsewhere in the list. Without one, lines of one list stand together.
    fn usual(&self, previous: &Block, block: &Block) -> Option<&'t str> {
        /// Bounds the search, which is made for each addition.
        const MAX_SEARCHED_PAIRS: usize = 200;
        let mut pairs = self.lists.iter().flat_map(|list| list.windows(2).take(MAX_SEARCHED_PAIRS));
        let found = pairs.find(|pair| pair[0].kind == previous.kind && pair[1].kind == block.kind);
        let stand_together = previous.kind == block.kind && block.kind.is_listed();
        let is_prose = !previous.kind.is_listed() || !block.kind.is_listed();
        found.map(|pair| pair[1].gap).or(stand_together.then_some("")).or(is_prose.then_some("\n"))
    }
}
