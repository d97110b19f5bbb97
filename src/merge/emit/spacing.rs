//! Derives the white space between merged children, and which entries get a separator.

use super::Child;
use super::indent::Frames;
use crate::merge::plan::Content;
use crate::syntax::profile::ListRule;
use crate::syntax::{Node, Role};
use crate::text::lines::{count_newlines, indentation, line_start};
use crate::text::words::is_word_byte;
use crate::text::{Side, Sides};

/// White space, ordered by how much it separates.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Gap {
    breaks: usize,
    text: Vec<u8>,
}

pub(super) struct Spacing<'s, 'p, 'a> {
    parents: Sides<Option<Node<'a>>>,
    children: &'s [Child<'p, 'a>],
    list: Option<&'static ListRule>,
    outer: &'s Frames<'a>,
    /// For a list's entries, which line up with each other whatever side they come from.
    inner: Option<Frames<'a>>,
    /// The margin of the entries that start a line.
    margin: Option<Vec<u8>>,
    /// Whether each version has one entry on each line.
    vertical: Sides<Option<bool>>,
    last_element: Option<usize>,
}

fn is_element(node: Node) -> bool {
    node.is_entry() && node.core().is_some()
}

impl<'s, 'p, 'a> Spacing<'s, 'p, 'a> {
    pub fn new(
        parents: Sides<Option<Node<'a>>>,
        children: &'s [Child<'p, 'a>],
        outer: &'s Frames<'a>,
        written: &[u8],
    ) -> Self {
        let list = parents.ours.or(parents.theirs).and_then(Node::list_rule);
        let last_element = children.iter().rposition(|child| is_element(child.sample));
        let mut spacing = Spacing {
            parents,
            children,
            list,
            outer,
            inner: None,
            margin: None,
            vertical: Sides::default(),
            last_element,
        };
        let Some(list) = list else { return spacing };
        let entries = parents
            .map(|parent| parent.into_iter().flat_map(Node::children).filter(|child| is_element(*child)));
        spacing.vertical =
            entries.clone().map(|mut entries| entries.clone().next().map(|_| entries.all(Node::starts_line)));
        let margins =
            entries.map(|mut entries| entries.find(|entry| entry.starts_line()).map(Node::indentation));
        if list.offside && parents.ours.or(parents.theirs).is_some_and(|list| list.child(0).is_entry()) {
            let line = &written[line_start(written, written.len())..];
            spacing.margin =
                Some(if indentation(line) == line { line.to_vec() } else { vec![b' '; line.len()] });
            return spacing;
        }
        let shifted = Sides::from_fn(|side| {
            let mut margin = Vec::new();
            outer[side].margin(margins[side]?, &mut margin);
            Some(margin)
        });
        spacing.margin = shifted.settle_known();
        spacing.inner = spacing
            .margin
            .as_ref()
            .map(|margin| outer.anchored(margins.map(|margin| margin.map(Into::into)), margin));
        spacing
    }

    pub fn frames_for(&self, child: &Child) -> &Frames<'a> {
        self.inner.as_ref().filter(|_| child.sample.is_entry()).unwrap_or(self.outer)
    }

    /// A child in the versions in which it is a child of this same parent.
    fn here(&self, index: usize) -> Sides<Option<Node<'a>>> {
        let origin = self.children[index].origin;
        Sides::from_fn(|side| origin[side].filter(|node| node.parent() == self.parents[side]))
    }

    /// The white space before `node` in its version, indented for the child at `index`.
    fn gap(&self, side: Side, node: Node, index: usize) -> Gap {
        let (old, mut text) = (node.gap_before(), Vec::new());
        let (lines, margin) = old.split_at(line_start(old, old.len()));
        text.extend_from_slice(if lines.is_empty() { old } else { lines });
        let child = &self.children[index];
        match &self.margin {
            _ if lines.is_empty() => {}
            Some(entries)
                if child.sample.is_entry() && (!node.is_entry() || self.here(index)[side] != Some(node)) =>
            {
                text.extend(entries)
            }
            _ => self.frames_for(child)[side].margin(margin, &mut text),
        }
        Gap { breaks: count_newlines(lines), text }
    }

    pub fn write_gap_before(&self, index: usize, out: &mut Vec<u8>) {
        let Some(previous) = index.checked_sub(1) else { return };
        let (left, right) = (self.here(previous), self.here(index));
        let gap =
            self.changed_rendered_gap(left, right, index).or_else(|| self.shared_gap(left, right, index));
        let mut gap = gap.unwrap_or_else(|| self.derived_gap(left, right, index));
        if self.follows_a_new_block(left, right, previous) {
            gap = Gap { breaks: 0, text: b" ".to_vec() };
        }
        if gap.breaks == 0 && self.ends_in_line_comment(&self.children[previous]) {
            let usual = indentation(&out[line_start(out, out.len())..]);
            gap.text = [b"\n", self.margin.as_deref().unwrap_or(usual)].concat();
        }
        let is_word = |byte: Option<&u8>| byte.is_some_and(|&byte| is_word_byte(byte));
        if gap.text.is_empty() && is_word(out.last()) && is_word(self.children[index].sample.text().first()) {
            gap.text.push(b' ');
        }
        out.extend(gap.text);
    }

    /// Whether one side added a child, such as an `else`, after a statement that the other side put in
    /// braces, with the opening one on the line before.
    fn follows_a_new_block(
        &self,
        left: Sides<Option<Node>>,
        right: Sides<Option<Node>>,
        previous: usize,
    ) -> bool {
        let block = self.children[previous].sample;
        let adds_after_no_block = |side: Side| {
            right[side].is_some()
                && right[side.other()].is_none()
                && left[side].is_some_and(|own| !own.is_block())
        };
        self.list.is_none()
            && block.text().starts_with(b"{")
            && !block.starts_line()
            && Side::BRANCHES.into_iter().any(adds_after_no_block)
    }

    /// Where spaces are text, a side's change of the gap at this place counts, even if the other side
    /// replaced a neighbour.
    fn changed_rendered_gap(
        &self,
        left: Sides<Option<Node<'a>>>,
        right: Sides<Option<Node<'a>>>,
        index: usize,
    ) -> Option<Gap> {
        self.list.filter(|list| list.renders_spaces)?;
        let after_left = left.complete().and_then(|left| left.map(|node| node.sibling(1)).complete());
        let is_replacement = |next: &Sides<Node>| {
            // A side that inserted a child here has the old neighbour, and the old gap, further on.
            Side::BRANCHES
                .into_iter()
                .all(|side| right[side] == Some(next[side]) || next[side].hash() == next.base.hash())
        };
        let at = right.complete().or(after_left.filter(is_replacement))?;
        let gaps = Sides::from_fn(|side| self.gap(side, at[side], index));
        let changer = Side::BRANCHES
            .into_iter()
            .find(|&side| gaps[side] != gaps.base && gaps[side.other()] == gaps.base)?;
        let inserts_before =
            Side::BRANCHES.into_iter().any(|side| left[side].is_some() && left[side] != at[side].sibling(-1));
        (!inserts_before).then(|| gaps[changer].clone())
    }

    /// The gap in the sides that have these two next to each other.
    fn shared_gap(&self, left: Sides<Option<Node>>, right: Sides<Option<Node>>, index: usize) -> Option<Gap> {
        let gaps = Sides::from_fn(|side| {
            let (left, right) = (left[side]?, right[side]?);
            let touches = |node: Node| node.end() + right.gap_before().len() == right.start();
            let over_separator = || {
                right.sibling(-1).is_some_and(|between| {
                    between.role() == Role::Separator && between.sibling(-1) == Some(left)
                })
            };
            (touches(left) || over_separator()).then(|| self.gap(side, right, index))
        });
        match (&gaps.ours, &gaps.theirs) {
            (None, None) => None,
            // A side that made a statement a block has the gap that fits its brace.
            (Some(_), Some(_)) => match right.map(|node| node.map(Node::kind)) {
                Sides { base, ours, theirs } if ours != theirs && ours == base => gaps.theirs,
                Sides { base, ours, theirs } if ours != theirs && theirs == base => gaps.ours,
                _ => gaps.settle_known(),
            },
            (ours, _) => {
                let side = if ours.is_some() { Side::Ours } else { Side::Theirs };
                gaps.settle_known().filter(|_| !self.is_outdated(side))
            }
        }
    }

    /// Whether the other side went from one line to one entry a line, or back, and this one did not.
    fn is_outdated(&self, side: Side) -> bool {
        self.vertical.complete().is_some_and(|vertical| {
            vertical[side] == vertical.base && vertical[side.other()] != vertical.base
        })
    }

    /// The gap between two children that no side has next to each other in the list's final style.
    fn derived_gap(&self, left: Sides<Option<Node>>, right: Sides<Option<Node>>, index: usize) -> Gap {
        let are_entries = [index - 1, index].map(|at| self.children[at].sample.is_entry());
        // Only a gap between the same sorts of thing will do: after `{` is not as between entries.
        let fitting = |side: Side, after: Option<Node>| {
            let after = after.filter(|after| !self.is_outdated(side) && after.role() != Role::Separator)?;
            let sorts = [after.sibling(-1)?.is_entry(), after.is_entry()];
            (sorts == are_entries).then(|| self.gap(side, after, index))
        };
        let next = |node: Node<'a>| {
            std::iter::successors(node.sibling(1), |node| node.sibling(1))
                .find(|node| node.role() != Role::Separator)
        };
        let left: Sides<Option<Node<'a>>> = Sides::from_fn(|side| left[side].and(self.here(index - 1)[side]));
        let after_left = Sides::from_fn(|side| fitting(side, left[side].and_then(next)));
        let before_right = Sides::from_fn(|side| fitting(side, right[side]));
        // Where a side has both, a blank line anywhere between them is a paragraph's end.
        let spanning = Sides::from_fn(|side| {
            let in_order =
                left[side].zip(right[side]).is_some_and(|(left, right)| left.end() <= right.start());
            after_left[side].clone().max(before_right[side].clone()).filter(|_| in_order)
        });
        let own = match (after_left.settle_known(), before_right.settle_known()) {
            (Some(after), Some(before)) if are_entries == [true; 2] => Some(after.min(before)),
            // Between two slots it is the token that has its spacing: none after `(`, none before `;`.
            (Some(after), Some(before)) if self.list.is_none() => {
                let starts_word =
                    self.children[index].sample.text().first().is_some_and(|&byte| is_word_byte(byte));
                Some(if starts_word && self.children[index].sample.role() == Role::Named {
                    after
                } else {
                    before
                })
            }
            (after, before) => before.or(after),
        };
        let typical = || {
            let found = Side::BRANCHES.into_iter().filter_map(|side| {
                self.parents[side]?.children().find_map(|child| fitting(side, Some(child)))
            });
            found.min()
        };
        spanning
            .settle_known()
            .filter(|_| self.list.is_some())
            .or(own)
            .or_else(typical)
            .unwrap_or_else(|| self.default_gap(are_entries, index))
    }

    fn default_gap(&self, are_entries: [bool; 2], index: usize) -> Gap {
        let stands_apart = Side::BRANCHES
            .iter()
            .any(|&side| self.children[index].origin[side].is_some_and(Node::starts_line));
        match &self.margin {
            Some(margin)
                if are_entries[1] && (self.vertical.settle_known() == Some(true) || stands_apart) =>
            {
                Gap { breaks: 1, text: [b"\n", &margin[..]].concat() }
            }
            _ if are_entries == [true; 2] || self.list.is_none() => Gap { breaks: 0, text: b" ".to_vec() },
            _ => Gap::default(),
        }
    }

    /// Whether a child ends in a comment that ended its line, and so may swallow what follows.
    fn ends_in_line_comment(&self, child: &Child) -> bool {
        let ends_so = |node: &Node| {
            let last = std::iter::successors(Some(*node), |node| node.children().next_back())
                .last()
                .unwrap_or(*node);
            let mut after = node.tree.text[node.end()..].iter().take_while(|byte| byte.is_ascii_whitespace());
            last.role() == Role::Comment && after.any(|&byte| byte == b'\n')
        };
        match child.content {
            Content::Copy(_) => ends_so(&child.sample),
            _ => [child.origin.ours, child.origin.theirs].iter().flatten().any(ends_so),
        }
    }

    pub fn needs_separator(&self, index: usize) -> bool {
        let child = &self.children[index];
        let Some(list) = self.list.filter(|list| list.separator.is_some() && child.sample.takes_separator())
        else {
            return false;
        };
        let is_last = Some(index) == self.last_element;
        if !is_last && !list.separator_optional {
            return true;
        }
        let last_of = |side: Side| self.parents[side]?.children().rev().find(|&child| is_element(child));
        let ends_itself = |entry: Node| {
            entry.core().is_some_and(|core| core.text().ends_with(b"}") || core.text().ends_with(b";"))
        };
        let is_block = child.origin.map(|entry| entry.map(ends_itself)).settle_known().unwrap_or(false);
        if !is_last && list.separator_inside && !is_block {
            return true;
        }
        let has_separator = |entry: Node| entry.separator().is_some();
        let here = self.here(index);
        // The versions in which it stands as it does now, last or not, know best.
        let own = Sides::from_fn(|side| {
            here[side].filter(|&node| (last_of(side) == Some(node)) == is_last && !self.is_outdated(side))
        });
        let trailing =
            || Sides::from_fn(|side| last_of(side).map(has_separator)).settle_known().unwrap_or(false);
        match (own.ours.or(own.theirs).and(own.map(|node| node.map(has_separator)).settle_known()), is_last) {
            (Some(own), _) => own,
            (None, true) if list.separator_optional && self.vertical.settle_known() == Some(true) => {
                has_separator(child.sample) && (trailing() || list.separator_inside)
            }
            (None, true) => trailing(),
            (None, false) => {
                let mut others = self.parents.iter().flatten().flat_map(|list| list.children());
                has_separator(child.sample)
                    || (!is_block && (others.any(has_separator) || !child.sample.starts_line() || list.runs))
            }
        }
    }
}
