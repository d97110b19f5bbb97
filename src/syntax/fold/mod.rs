//! Finds the lines that the parser need not see: whole siblings, far from any change.
//!
//! Parsing is most of a merge's time, and most of a file is the same in all versions. A *fold* is a
//! run of such lines. It is cut out of what the parser reads, and is one leaf in the tree. The inner
//! lines of comments are cut out too, which changes nothing in the tree.
//!
//! Folds are found before any parse, from brackets and indentation ([`outline`]), so they are a
//! guess. [`Folds::parse`] gives a tree only if each fold lies between the entries of a list, and
//! the rest has no syntax error that a fold may have caused.

mod find;
mod missed;
mod outline;
mod touch;

use serde::Deserialize;

use super::parse::{ParseError, Shortcuts, parse_with};
use super::skeleton::{Cut, Holds};
use super::{Language, Tree};
use crate::text::lines::{Hunk, Lines, map_range};
use crate::text::words::count_word;
use outline::Quote;
pub(crate) use touch::Touch;

/// Folding less of a file than this gains too little for the risk of a second try.
const FOLDED_ONE_IN: usize = 8;
/// Once a try has missed folds, another with the rest is worth the risk only if it parses this little.
const PARSED_AGAIN_ONE_IN: usize = 3;

/// The `[folding]` table of a profile: enough of a language to tell code from text.
#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct FoldRules {
    line_comments: Vec<String>,
    /// The first that fits applies.
    quotes: Vec<Quote>,
    /// A file with one of these in its code is not folded, unless a quote starts so too.
    unless: Vec<String>,
    /// Lines that start so are never folded, nor is a list that they open.
    shown: Vec<String>,
    /// Words that go on with the element before them.
    continuations: Vec<String>,
    /// A line's end is enough to end an element.
    newline_ends: bool,
    /// A line that ends in `:` opens an indented list.
    offside: bool,
    /// Any sign may stand in bare text, so only indentation counts. Text under a `|` or `>` stays.
    bare_text: bool,
    /// The grammar stumbles on much valid code, so an error within one line is not blamed on a fold,
    /// unless it is next to one.
    pub(super) small_errors: bool,
}

/// The folds of one version of a text, by which all its versions can be parsed.
pub(crate) struct Folds<'t> {
    base: &'t Lines<'t>,
    language: Language,
    /// In lines, and in rising order.
    cuts: Vec<Cut>,
}

impl<'t> Folds<'t> {
    pub fn none(base: &'t Lines<'t>, language: Language) -> Self {
        Folds { base, language, cuts: Vec::new() }
    }

    /// What is far from all `touches`, if that is enough to pay. Where two sides touch an element's
    /// edge, and one may add or remove elements, this many `neighbours` on each side of it stay in view.
    pub fn find(
        base: &'t Lines<'t>,
        language: Language,
        touches: impl Iterator<Item = Touch>,
        neighbours: usize,
    ) -> Option<Self> {
        let cuts = find::find_cuts(base, language.grammar().profile.folding.as_ref()?, touches, neighbours);
        let folds = Folds { base, language, cuts };
        (folds.hidden_bytes() > base.text().len() / FOLDED_ONE_IN).then_some(folds)
    }

    /// All but the folds with these numbers, which rise, if that is enough to pay.
    pub fn without(&self, opened: &[usize]) -> Option<Self> {
        let mut are_open = (0..).map(|number| opened.binary_search(&number).is_ok());
        let stays = |cut: &&Cut| cut.holds != Holds::Fold || are_open.next() == Some(false);
        let rest = Folds { cuts: self.cuts.iter().filter(stays).cloned().collect(), ..*self };
        let all = self.base.text().len();
        (all - rest.hidden_bytes() <= all / PARSED_AGAIN_ONE_IN).then_some(rest)
    }

    /// The numbers of those that have a word.
    pub fn with_word(&self, word: &[u8]) -> impl Iterator<Item = usize> {
        let folds = self.cuts.iter().filter(|cut| cut.holds == Holds::Fold).enumerate();
        let having = folds.filter(|(_, fold)| count_word(self.base.slice(fold.range.clone()), word) > 0);
        having.map(|(number, _)| number)
    }

    fn hidden_bytes(&self) -> usize {
        self.cuts.iter().map(|cut| self.base.bytes(cut.range.clone()).len()).sum()
    }

    pub fn is_empty(&self) -> bool {
        self.cuts.is_empty()
    }

    /// Parses the text that `hunks` make of the base. It is unparsable unless it has each fold.
    pub fn parse<'v>(
        &self,
        text: &Lines<'v>,
        hunks: &[Hunk],
        similar: &[&Tree],
    ) -> Result<Tree<'v>, ParseError> {
        let in_text = |cut: &Cut| {
            let (own, near) = (self.base.slice(cut.range.clone()), text.bytes(map_range(hunks, &cut.range)));
            // A diff may pair some of a cut's lines with others that look the same. Then `near` is wider.
            let start = near.start + only_place(own, &text.text()[near])?;
            Some(Cut { range: start..start + own.len(), ..*cut })
        };
        let cuts: Option<Vec<_>> = self.cuts.iter().map(in_text).collect();
        let cuts = cuts.filter(|cuts| cuts.is_sorted_by(|one, next| one.range.end <= next.range.start));
        parse_with(
            text.text(),
            self.language,
            Shortcuts { cuts: &cuts.ok_or(ParseError::Unparsable)?, similar },
        )
    }
}

/// Where a text has some whole lines, if it has them once.
fn only_place(lines: &[u8], text: &[u8]) -> Option<usize> {
    if text == lines {
        return Some(0);
    }
    let mut starts = memchr::memmem::find_iter(text, lines).filter(|&at| at == 0 || text[at - 1] == b'\n');
    starts.next().filter(|_| starts.next().is_none())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_have_a_place_only_if_they_are_there_once_and_whole() {
        assert_eq!(only_place(b"b\n", b"ab\nb\nc\n"), Some(3));
        assert_eq!(only_place(b"b\n", b"b\nb\n"), None);
        assert_eq!(only_place(b"b\n", b"ab\n"), None);
    }
}
