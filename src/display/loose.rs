//! Finds the code that a file lost or gained as a whole, which may have moved between files.
//!
//! A [`Loose`] keeps what is needed to recognise that code, so the file's trees need not be kept.

use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed, xxh3_128};

use super::comparison::{Comparison, Syntax};
use super::cross_move::End;
use super::offsets::Offsets;
use super::pairing::Fate;
use super::places::Places;
use crate::syntax::{Kind, Node};
use crate::text::words::words;

/// Code with fewer visible bytes turns up in another file by chance. Without a name it takes more.
const MIN_NAMED_BYTES: usize = 40;
const MIN_NAMELESS_BYTES: usize = 120;
/// Entries are not looked for inside more loose entries than this.
const MAX_NESTING: usize = 3;

pub(super) struct Loose {
    pub end: End,
    pub language: &'static str,
    pub kind: Kind,
    /// The last label of its place, such as `fn prune`, if it has one of its own.
    pub label: Option<String>,
    /// It is only a part of a function that is loose too.
    pub is_fragment: bool,
    /// Equal for the same bytes.
    pub text_hash: u128,
    /// A hash of each two words that follow each other, sorted.
    pub word_pairs: Vec<u64>,
}

/// The loose entries of one version, with those inside them.
pub(super) fn loose(comparison: &Comparison, side: usize, path: &str) -> Vec<Loose> {
    let (Ok(syntax), Some(language)) = (&comparison.syntax, comparison.parsed_as()) else {
        return Vec::new();
    };
    let (places, offsets) = (Places::new(syntax), Offsets::new(comparison, side));
    let mut found = Vec::new();
    let mut pending = vec![(syntax.roots[side], 0)];
    while let Some((node, nesting)) = pending.pop() {
        let fate = syntax.pairing.fate(side, node);
        if fate == Fate::Linked || node.weight() < MIN_NAMED_BYTES || nesting > MAX_NESTING {
            continue;
        }
        let core = movable_core(node).filter(|_| fate == Fate::Alone);
        let label = core.and_then(|_| places.named(node)).map(|named| named.label.clone());
        let is_heavy = label.is_some() || node.weight() >= MIN_NAMELESS_BYTES;
        let core = core.filter(|_| is_heavy && !mostly_stayed(syntax, side, node));
        pending.extend(node.children().rev().map(|child| (child, nesting + usize::from(core.is_some()))));
        let Some(core) = core else { continue };
        let end = End {
            path: path.into(),
            place: places.place(node),
            is_named: label.is_some(),
            bytes: node.range(),
            saved_bytes: offsets.saved(node.start())..offsets.saved(node.end()),
            lines: comparison.lines_of(side, node.range()),
            head_line: comparison.lines[side].line_at(core.start()),
        };
        found.push(Loose {
            end,
            language: language.name(),
            kind: core.kind(),
            label,
            is_fragment: is_in_loose_function(syntax, side, node),
            text_hash: xxh3_128(node.text()),
            word_pairs: word_pairs(node.text()),
        });
    }
    found
}

/// The element of an entry that has its lines to itself. Many files have the same imports, so none moves.
fn movable_core(entry: Node<'_>) -> Option<Node<'_>> {
    let core = entry.core().filter(|_| entry.is_entry() && entry.starts_line() && entry.ends_line())?;
    core.grammar().dialect.imports(core).is_none().then_some(core)
}

fn is_in_loose_function(syntax: &Syntax, side: usize, entry: Node) -> bool {
    let mut around = entry.ancestors().take_while(|&outer| syntax.pairing.fate(side, outer) == Fate::Alone);
    around.any(|outer| outer.traits().function)
}

/// Whether most of what is inside a node is still in this file, as when only a wrapper went.
fn mostly_stayed(syntax: &Syntax, side: usize, node: Node) -> bool {
    let is_alone = |inner: Node| syntax.pairing.fate(side, inner) == Fate::Alone;
    let kept = node.descendants_while(is_alone).filter(|&inner| !is_alone(inner));
    kept.map(Node::weight).sum::<usize>() * 2 > node.weight()
}

/// A long word counts several times, or two checksums under one key would be much alike.
fn word_pairs(text: &[u8]) -> Vec<u64> {
    const BYTES_PER_COUNT: usize = 12;
    let (mut pairs, mut before) = (Vec::new(), 0);
    for word in words(text) {
        pairs.extend(std::iter::repeat_n(
            xxh3_64_with_seed(word, before),
            word.len().div_ceil(BYTES_PER_COUNT),
        ));
        before = xxh3_64(word);
    }
    pairs.sort_unstable();
    pairs
}
