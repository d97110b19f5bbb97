//! Runs tree-sitter, within the limits.

use std::borrow::Cow;
use std::ops::ControlFlow;

use bstr::ByteSlice;
use tree_sitter::{ParseOptions, ParseState, Parser};

use super::build::build;
use super::limits::{MAX_BYTES, MAX_PARSER_REPORTS};
use super::{Grammar, Language, Limit, Tree};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ParseError {
    /// The grammar makes nothing of the text as a whole.
    Unparsable,
    Limit(Limit),
}

/// Parses a text in its plain form (see [`crate::text::form`]). An error in one part of it
/// leaves a broken node there, and is listed in the tree.
pub(crate) fn parse(text: &[u8], language: Language) -> Result<Tree<'_>, ParseError> {
    if text.len() > MAX_BYTES {
        return Err(ParseError::Limit(Limit::Size));
    }
    let grammar = language.grammar();
    let parsed = run_parser(&for_parser(text, grammar), grammar)?;
    if parsed.root_node().is_error() {
        return Err(ParseError::Unparsable);
    }
    build(text, grammar, &parsed).map_err(ParseError::Limit)
}

/// What tree-sitter gets to see: bytes of the same length, without what it would stumble on.
fn for_parser<'t>(text: &'t [u8], grammar: &Grammar) -> Cow<'t, [u8]> {
    let mut seen = Cow::Borrowed(text);
    if !text.is_utf8() {
        let chunks = ByteSlice::utf8_chunks(text);
        seen = chunks
            .flat_map(|chunk| chunk.valid().bytes().chain(chunk.invalid().iter().map(|_| b'x')))
            .collect();
    }
    grammar.dialect.mask(&mut seen);
    seen
}

fn run_parser(text: &[u8], grammar: &Grammar) -> Result<tree_sitter::Tree, ParseError> {
    let mut parser = Parser::new();
    parser.set_language(&grammar.parser).map_err(|_| ParseError::Unparsable)?;
    let mut reports = 0;
    let mut progress = |state: &ParseState| {
        // Recovering from an error costs far more for each step.
        reports += if state.has_error() { 10 } else { 1 };
        if reports > MAX_PARSER_REPORTS { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    let options = ParseOptions::new().progress_callback(&mut progress);
    let parsed =
        parser.parse_with_options(&mut |at, _| text.get(at..).unwrap_or_default(), None, Some(options));
    parsed.ok_or(ParseError::Limit(Limit::Parsing))
}
