//! Spares the parser the code that no side touched.
//!
//! Parsing is most of a merge's time, and most of a file is the same in all versions. A *fold* is a
//! run of whole siblings, far from any change. It is cut out of what the parser reads, and is one
//! leaf in the tree. The inner lines of comments are cut out too, which changes nothing in the tree.
//!
//! ```text
//! fn dig() { .. }    ┐ one leaf, the same
//! fn sow() { .. }    ┘ in all versions
//! fn water() {         parsed: a side changed a line in it
//! ```
//!
//! Folds are found before any parse, from brackets and indentation ([`outline`], [`find`]), so they
//! are a guess. [`Folds::parse_versions`] gives up those that the parse does not bear out, and opens
//! those that prove to be [`needed`]. Outside `syntax`, a fold is an entry like any other.

mod find;
mod needed;
mod outline;
mod rules;
mod touch;

use super::limits::ParseError;
use super::parse::parse_without;
use super::skeleton::{Cut, Holds};
use super::{Language, Tree};
use crate::text::lines::{Hunk, Lines, map_range};
pub(super) use rules::FoldRules;
pub(super) use touch::Touch;

/// Folding pays once it hides this share of a file. Below that, a second parse would cost more.
const MIN_HIDDEN_ONE_IN: usize = 8;

/// The folds of a base, by which all its versions can be parsed.
#[derive(Clone)]
pub(super) struct Folds<'t> {
    base: &'t Lines<'t>,
    language: Language,
    /// In lines, and in rising order.
    cuts: Vec<Cut>,
}

/// A text, and the hunks that make it of the base.
pub(super) type Version<'v, 't> = (&'v Lines<'t>, &'v [Hunk]);

impl<'t> Folds<'t> {
    pub fn none(base: &'t Lines<'t>, language: Language) -> Self {
        Folds { base, language, cuts: Vec::new() }
    }

    /// Folds what is far from all `touches`. The lines in `shown` stay in view, with any list that they open.
    pub fn find(
        base: &'t Lines<'t>,
        language: Language,
        touches: impl Iterator<Item = Touch>,
        shown: &[usize],
    ) -> Self {
        let rules = language.grammar().profile.folding.as_ref();
        let cuts = rules.map(|rules| find::find_cuts(base, rules, touches, shown)).unwrap_or_default();
        let hidden: usize = cuts.iter().map(|cut| base.bytes(cut.range.clone()).len()).sum();
        let pays = hidden > base.text().len() / MIN_HIDDEN_ONE_IN;
        Folds { base, language, cuts: if pays { cuts } else { Vec::new() } }
    }

    pub fn is_empty(&self) -> bool {
        self.cuts.is_empty()
    }

    /// Whether a line of the base is in a fold.
    pub fn hides(&self, line: usize) -> bool {
        let next = self.cuts.get(self.cuts.partition_point(|cut| cut.range.end <= line));
        next.is_some_and(|cut| cut.holds == Holds::Fold && cut.range.start <= line)
    }

    /// Parses the base, which comes first, and its other versions, all with the same folds. Only those
    /// folds are left in `self`. An error names its version by position.
    pub fn parse_versions<'v>(
        &mut self,
        versions: &[Version<'_, 'v>],
        file_name: &str,
    ) -> Result<Vec<Tree<'v>>, (usize, ParseError)> {
        loop {
            match self.parse_each(versions) {
                Err((_, ParseError::Unparsable)) if !self.is_empty() => self.cuts.clear(),
                Ok(trees) if !self.is_empty() => match needed::needed_folds(&trees, file_name)[..] {
                    [] => return Ok(trees),
                    ref needed => self.open(needed),
                },
                whole => return whole,
            }
        }
    }

    fn parse_each<'v>(&self, versions: &[Version<'_, 'v>]) -> Result<Vec<Tree<'v>>, (usize, ParseError)> {
        let mut trees = Vec::with_capacity(versions.len());
        for (position, &version) in versions.iter().enumerate() {
            trees.push(self.parse(version, trees.first()).map_err(|error| (position, error))?);
        }
        Ok(trees)
    }

    fn open(&mut self, numbers: &[usize]) {
        let mut are_open = (0..).map(|number| numbers.binary_search(&number).is_ok());
        self.cuts.retain(|cut| cut.holds != Holds::Fold || are_open.next() == Some(false));
    }

    /// Parses one version. It is unparsable unless it has each fold, between the entries of a list.
    pub fn parse<'v>(
        &self,
        (text, hunks): Version<'_, 'v>,
        similar: Option<&Tree>,
    ) -> Result<Tree<'v>, ParseError> {
        let in_text = |cut: &Cut| {
            let (own, near) = (self.base.slice(cut.range.clone()), text.bytes(map_range(hunks, &cut.range)));
            // A diff may pair some of a cut's lines with others that look the same. Then `near` is wider.
            let start = near.start + only_place(own, &text.text()[near])?;
            Some(Cut { range: start..start + own.len(), ..*cut })
        };
        let cuts: Option<Vec<_>> = self.cuts.iter().map(in_text).collect();
        let cuts = cuts.filter(|cuts| cuts.is_sorted_by(|one, next| one.range.end <= next.range.start));
        parse_without(cuts.ok_or(ParseError::Unparsable)?, text.text(), self.language, similar)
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
