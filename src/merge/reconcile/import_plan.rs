//! What becomes of each import statement of a list.

use foldhash::HashMap;

use crate::merge::outcome::Reason;
use crate::merge::plan::{Content, Item, Part};
use crate::syntax::Node;
use crate::text::{Side, Sides};
use crate::verify::Cause;

#[derive(Clone)]
pub(super) enum Verdict {
    Drop,
    Copy(Side),
    /// That side's entry with another text for its statement.
    Respell(Side, Vec<u8>),
    NodeConflict,
}

/// What becomes of each import statement that a side changed, under each of its entries.
#[derive(Default)]
pub(super) struct ImportPlan<'a>(pub HashMap<Node<'a>, Verdict>);

impl<'a> ImportPlan<'a> {
    pub fn covers(&self, entry: Node<'a>) -> bool {
        self.0.contains_key(&entry)
    }

    /// Adds the items for an entry, and says whether the plan covers it.
    pub fn apply(&self, origin: Sides<Option<Node<'a>>>, out: &mut Vec<Item<'a>>) -> bool {
        let Some(entry) = origin.ours.or(origin.theirs).filter(|_| !self.0.is_empty()) else { return false };
        let content = match self.0.get(&entry) {
            None => return false,
            Some(Verdict::Drop) => return true,
            Some(Verdict::NodeConflict) => {
                out.push(Item::conflict(origin, entry, Cause::BothEdited));
                return true;
            }
            Some(Verdict::Copy(side)) => Content::Copy(*side),
            Some(Verdict::Respell(side, text)) => {
                let entry = origin[*side].unwrap_or(entry);
                let respelt = |child: Node<'a>| match Some(child) == entry.core() {
                    true => Part {
                        content: Content::Text { text: text.clone(), like: *side, rigid: false },
                        ..Part::copy(*side, child)
                    },
                    false => Part::copy(*side, child),
                };
                Content::children(entry.parts().map(respelt).map(Item::Part).collect())
            }
        };
        out.push(Item::Part(Part { origin, content, reason: Some(Reason::Imports) }));
        true
    }
}
