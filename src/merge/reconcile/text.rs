//! Rules for a node that is merged as text: a comment, a long string, a part with a syntax error, or an
//! element in which git would have seen no conflict.

use bstr::ByteSlice;

use crate::merge::emit::Shift;
use crate::merge::outcome::Reason;
use crate::merge::plan::{Content, Part};
use crate::syntax::{Node, Role};
use crate::text::line_merge::merge_lines;
use crate::text::words::{tokens, words};
use crate::text::{Side, Sides};

/// Rule: **what git would merge within one element is merged.**
///
/// ```text
/// base    /* Digs.     ⏎ Twice. */
/// ours    /* Digs beds.⏎ Twice. */      result: both lines as edited
/// theirs  /* Digs.     ⏎ Once. */
/// ```
pub(super) fn merge_by_lines(versions: Sides<Node<'_>>) -> Option<Part<'_>> {
    versions.iter().all(|&node| stands_on_lines(node)).then_some(())?;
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
    let text = draft.is_clean().then(|| draft.taking(Side::Ours));
    let text = text
        .or_else(|| versions.base.is_leaf().then(|| line_by_line(texts.slices()))?)?
        .trim_ascii()
        .to_vec();
    Some(Part::of(versions, Content::Text { text, like: Side::Ours, rigid }))
}

/// Whether a node is something that git's line merge can take on its own: text, or a whole element.
fn stands_on_lines(node: Node) -> bool {
    (node.is_leaf() || (node.role() == Role::Named && node.parent().is_some_and(Node::is_entry)))
        && node.is_multiline()
}

/// Merges a text in which the sides edited different lines in place, even neighbouring ones. Each edited
/// line must start as it did, which shows that no word went from one line to the next.
fn line_by_line(texts: Sides<&[u8]>) -> Option<Vec<u8>> {
    let lines = texts.map(|text| text.lines_with_terminator().collect::<Vec<_>>());
    lines.iter().all(|own| own.len() == lines.base.len()).then_some(())?;
    let merged = (0..lines.base.len()).map(|at| {
        let line = lines.as_ref().map(|own| own[at]);
        line.iter().all(|own| words(own).next() == words(line.base).next()).then_some(())?;
        Some(line[line.winner()?])
    });
    Some(merged.collect::<Option<Vec<_>>>()?.concat())
}

/// Chooses between two spellings of one thing, the same way whichever side has which.
pub(super) fn fuller(ours: Node, theirs: Node) -> Side {
    if (ours.text().len(), ours.text()) >= (theirs.text().len(), theirs.text()) {
        Side::Ours
    } else {
        Side::Theirs
    }
}

/// Rule: **a comment that one side only wrapped anew takes the other side's words.**
///
/// ```text
/// base    /* Digs   the bed. */
/// ours    /* Digs the bed. */        result: theirs
/// theirs  /* Digs   the plot. */
/// ```
pub(super) fn merge_by_words(versions: Sides<Node<'_>>) -> Option<Part<'_>> {
    let comments = versions.map(|node| (node.role() == Role::Comment).then_some(node)).complete()?;
    let words = comments.map(|comment| tokens(comment.text()).collect::<Vec<_>>());
    let winner =
        if words.ours == words.theirs { fuller(versions.ours, versions.theirs) } else { words.winner()? };
    Some(Part::of(versions, Content::Copy(winner)).because(Reason::Layout))
}
