//! Merges one node by its lines: a comment, a long string, a part with a syntax error, or an
//! element in which git would have seen no conflict.

use super::fuller;
use crate::merge::Reason;
use crate::merge::emit::Shift;
use crate::merge::plan::{Content, Part};
use crate::syntax::{Node, Role};
use crate::text::line_merge::merge_lines;
use crate::text::words::tokens;
use crate::text::{Side, Sides};

pub(super) fn merge_by_lines(versions: Sides<Node<'_>>) -> Option<Part<'_>> {
    let rigid =
        versions.iter().any(|node| node.leaves().any(|leaf| leaf.traits().literal && leaf.is_multiline()));
    let margin = versions.ours.indentation();
    if rigid && !versions.base.is_leaf() && versions.iter().any(|node| node.indentation() != margin) {
        return None;
    }
    let texts = versions.map(|node| {
        let mut text = Vec::new();
        match rigid {
            true => text.extend_from_slice(node.text()),
            false => Shift::new(node.indentation(), margin).copy(node.text(), &mut text),
        }
        // A node's last line has no line end, and must compare equal to the same line with one.
        text.push(b'\n');
        text
    });
    let draft = merge_lines(texts.slices());
    let text = draft.is_clean().then(|| draft.taking(Side::Ours).trim_ascii().to_vec())?;
    Some(Part::of(versions, Content::Text { text, like: Side::Ours, rigid }))
}

/// Where one side only changed the white space inside a comment, the other side's comment.
pub(super) fn by_words(versions: Sides<Node<'_>>) -> Option<Part<'_>> {
    let comments = versions.map(|node| (node.role() == Role::Comment).then_some(node)).complete()?;
    let words = comments.map(|comment| tokens(comment.text()).collect::<Vec<_>>());
    let winner =
        if words.ours == words.theirs { fuller(versions.ours, versions.theirs) } else { words.winner()? };
    Some(Part::of(versions, Content::Copy(winner)).because(Reason::Layout))
}
