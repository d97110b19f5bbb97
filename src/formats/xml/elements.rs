//! Reads XML into blocks. An element has children only if each stands on lines of its own, with no text
//! between them. Any other element is one piece.

use std::ops::Range;

use foldhash::HashMap;
use quick_xml::events::Event;

use super::{identity, tags};
use crate::formats::outline::{Block, Identity, Kind, MAX_DEPTH, normalized};
use crate::text::lines::{line_end, line_start};

/// An element, a comment or a declaration.
struct Node {
    range: Range<usize>,
    is_element: bool,
    /// Where the start tag ends and the end tag starts.
    content: Range<usize>,
    children: Vec<Node>,
    has_text: bool,
}

/// `None` unless the text is well-formed.
pub(super) fn read(text: &str) -> Option<Block<'_>> {
    let root = parse(text)?;
    let is_document = !root.has_text && root.children.iter().filter(|node| node.is_element).count() <= 1;
    is_document.then_some(())?;
    let whole = || vec![Block::new(Kind::Verbatim, text)];
    Some(Block::file(text, children(text, &root, 0..text.len()).unwrap_or_else(whole)))
}

fn parse(text: &str) -> Option<Node> {
    let node = |range: Range<usize>, is_element| Node {
        content: range.end..range.end,
        range,
        is_element,
        children: Vec::new(),
        has_text: false,
    };
    let mut reader = quick_xml::Reader::from_str(text);
    let mut open = vec![node(0..0, false)];
    loop {
        let start = reader.buffer_position() as usize;
        let event = reader.read_event().ok()?;
        let range = start..reader.buffer_position() as usize;
        if let Event::Start(tag) | Event::Empty(tag) = &event {
            tag.attributes().all(|attribute| attribute.is_ok()).then_some(())?;
        }
        let finished = match event {
            Event::Eof => return open.pop().filter(|_| open.is_empty()),
            Event::Start(_) => {
                open.push(node(range, true));
                continue;
            }
            Event::End(_) => {
                let element = open.pop()?;
                Node {
                    range: element.range.start..range.end,
                    content: element.content.start..start,
                    ..element
                }
            }
            Event::Text(_) | Event::CData(_) | Event::GeneralRef(_) => {
                open.last_mut()?.has_text |= !text.get(range)?.trim().is_empty();
                continue;
            }
            other => node(range, matches!(other, Event::Empty(_))),
        };
        let is_too_deep = open.len() > MAX_DEPTH;
        let parent = open.last_mut()?;
        if is_too_deep { parent.has_text = true } else { parent.children.push(finished) }
    }
}

/// The blocks for the children of a node, which must lie within `lines`. A comment after an element on
/// its last line is a part of it.
fn children<'t>(text: &'t str, parent: &Node, lines: Range<usize>) -> Option<Vec<Block<'t>>> {
    let (mut blocks, mut done) = (Vec::new(), lines.start);
    for node in &parent.children {
        if node.range.end <= done && !node.is_element {
            continue;
        }
        (done <= node.range.start).then_some(())?;
        let start = done + line_start(&text.as_bytes()[done..], node.range.start - done);
        done = line_end(text.as_bytes(), node.range.end - 1);
        (done <= lines.end).then_some(())?;
        blocks.push(block(text, node, start..done));
    }
    let mut counts = HashMap::<String, usize>::default();
    blocks.iter().for_each(|block| *counts.entry(block.key.clone()).or_default() += 1);
    let repeats = |block: &Block| counts[&block.key] > 1 || identity::is_anonymous(&block.key);
    for block in blocks.iter_mut().filter(|block| repeats(block) && !block.key.contains(' ')) {
        (block.identity, block.key) = (Identity::Text, normalized(block.text));
    }
    Some(blocks)
}

fn block<'t>(text: &'t str, node: &Node, lines: Range<usize>) -> Block<'t> {
    let whole = &text[lines.clone()];
    if !node.is_element {
        return Block::new(Kind::Comment, whole);
    }
    let elements = node.children.iter().filter(|child| child.is_element);
    let fields: Vec<_> = elements
        .map(|child| (tags::name(&text[child.range.clone()]), text[child.content.clone()].trim()))
        .collect();
    let name = tags::name(whole);
    let key =
        identity::identifier(whole, &fields).map_or(name.into(), |identifier| format!("{name} {identifier}"));
    let inner =
        line_end(text.as_bytes(), node.content.start - 1)..line_start(text.as_bytes(), node.content.end);
    let has_lines = inner.start <= inner.end && !node.has_text;
    match has_lines.then(|| children(text, node, inner.clone())).flatten() {
        Some(children) => {
            Block::named(Kind::Entry, &text[lines.start..inner.start], key).spanning(whole, children)
        }
        None => Block::named(Kind::Entry, whole, key),
    }
}
