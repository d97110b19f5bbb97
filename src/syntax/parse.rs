//! From a text to its tree, with as little parsing as will do.

use std::borrow::Cow;
use std::ops::Range;

use bstr::ByteSlice;

use super::build::build;
use super::limits::{MAX_BYTES, check_indentation};
use super::numbers::with_tables;
use super::padding::with_padding;
use super::parser::Parsed;
use super::skeleton::{Cut, Holds, Skeleton};
use super::{Grammar, Language, Limit, Role, Tree};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ParseError {
    /// The grammar makes nothing of the text as a whole.
    Unparsable,
    Limit(Limit),
}

/// What spares the parser work.
#[derive(Clone, Copy, Default)]
pub(crate) struct Shortcuts<'s> {
    /// In bytes, and in rising order. The text is unparsable if one is not what it is said to be.
    pub cuts: &'s [Cut],
    /// Blank lines to put in, wherever no cut is in the way.
    pub padding: &'s [Cut],
    /// Trees of other versions of the text: the nearest, then the one that it was parsed from.
    pub similar: &'s [&'s Tree<'s>],
}

#[cfg(test)]
pub(crate) fn parse(text: &[u8], language: Language) -> Result<Tree<'_>, ParseError> {
    parse_with(text, language, Shortcuts::default())
}

/// Parses a text in its plain form (see [`crate::text::form`]). An error in one part of it
/// leaves a broken node there, and is listed in the tree.
pub(crate) fn parse_with<'t>(
    text: &'t [u8],
    language: Language,
    shortcuts: Shortcuts,
) -> Result<Tree<'t>, ParseError> {
    if text.len() > MAX_BYTES {
        return Err(ParseError::Limit(Limit::Size));
    }
    let Shortcuts { cuts, padding, similar } = shortcuts;
    let may_reuse = similar.first().is_none_or(|tree| tree.errors.is_empty());
    let quicker = with_tables(text, cuts).or_else(|| with_padding(cuts, padding).filter(|_| may_reuse));
    let tree = quicker.and_then(|cuts| parse_skeleton(text, language, &cuts, similar).ok());
    // Recovery from an error depends on how much there is to skip.
    match tree.filter(|tree| tree.errors.is_empty()) {
        Some(tree) => Ok(tree),
        None => parse_skeleton(text, language, cuts, similar),
    }
}

pub(super) fn parse_skeleton<'t>(
    text: &'t [u8],
    language: Language,
    cuts: &[Cut],
    similar: &[&Tree],
) -> Result<Tree<'t>, ParseError> {
    let (grammar, skeleton) = (language.grammar(), Skeleton::new(cuts));
    let seen = for_parser(skeleton.of(text), grammar);
    if grammar.profile.has_offside_rule() {
        check_indentation(&seen).map_err(ParseError::Limit)?;
    }
    let parsed = Parsed::new(seen, grammar, similar.first().map(|tree| &tree.parsed))?;
    let (root, rules) = (parsed.tree.root_node(), &grammar.profile.folding);
    let may_have_errors = cuts.is_empty() || rules.as_ref().is_some_and(|rules| rules.small_errors);
    if root.is_error() || (root.has_error() && !may_have_errors) {
        return Err(ParseError::Unparsable);
    }
    let tree = build(text, grammar, parsed, &skeleton, similar).map_err(ParseError::Limit)?;
    let fits = |cut: &Cut| match cut.holds {
        Holds::Fold => stands_alone(&tree, &cut.range),
        Holds::Prose => is_in_comment(&tree, &cut.range),
        Holds::Numbers => has_leaves(&tree, &cut.range),
        Holds::Padding { .. } => true,
    };
    let is_small =
        |error: &Range<usize>| !text[error.clone()].contains(&b'\n') && !meets_a_cut(text, error, cuts);
    if cuts.iter().all(fits) && (cuts.is_empty() || tree.errors.iter().all(is_small)) {
        Ok(tree)
    } else {
        Err(ParseError::Unparsable)
    }
}

/// What tree-sitter gets to see: bytes of the same length, without what it would stumble on.
fn for_parser<'t>(mut seen: Cow<'t, [u8]>, grammar: &Grammar) -> Cow<'t, [u8]> {
    if !seen.is_utf8() {
        let chunks = ByteSlice::utf8_chunks(&*seen);
        seen = chunks
            .flat_map(|chunk| chunk.valid().bytes().chain(chunk.invalid().iter().map(|_| b'x')))
            .collect();
    }
    grammar.dialect.mask(&mut seen);
    seen
}

/// Whether a fold lies between the entries of a list, or starts a block.
fn stands_alone(tree: &Tree, fold: &Range<usize>) -> bool {
    let start = fold.end - tree.text[fold.clone()].trim_ascii_start().len();
    let leaf = tree.covering(start..start + 1);
    let is_entry = leaf.parent().is_some_and(|entry| entry.is_entry() && entry.children().len() == 1);
    leaf.is_folded() && (is_entry || leaf.sibling(-1).is_some_and(|before| before.text() == b"{"))
}

/// Whether a table's lines got their own leaves, or are text inside a comment or a literal.
fn has_leaves(tree: &Tree, lines: &Range<usize>) -> bool {
    let last =
        tree.overlapping(lines.start + tree.text[lines.clone()].trim_ascii_end().len() - 1..lines.end).next();
    last.is_some_and(|leaf| leaf.text() == b"," || leaf.role() == Role::Comment || leaf.traits().literal)
}

fn is_in_comment(tree: &Tree, bytes: &Range<usize>) -> bool {
    let leaf = tree.covering(bytes.clone());
    leaf.role() == Role::Comment && leaf.start() < bytes.start
}

/// Whether no token lies between an error and a cut, which may then be its cause.
fn meets_a_cut(text: &[u8], error: &Range<usize>, cuts: &[Cut]) -> bool {
    let start = text[..error.start].trim_ascii_end().len();
    let end = text.len() - text[error.end..].trim_ascii_start().len();
    let next = cuts.get(cuts.partition_point(|cut| cut.range.end < start));
    next.is_some_and(|cut| cut.range.start <= end)
}
