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

use foldhash::HashSet;
use serde::Deserialize;

use super::parse::{ParseError, Shortcuts, parse_with};
use super::skeleton::{Cut, Holds};
use super::{Language, Tree};
use crate::text::lines::{Hunk, Lines, map_range};
use crate::text::words::{count_word, is_word_byte, words};
use outline::Quote;
pub(crate) use touch::Touch;

/// Folding less of a file than this gains too little for the risk of a second try.
const FOLDED_ONE_IN: usize = 8;
/// Once a try has missed folds, another with the rest is worth the risk only if it parses this little.
const PARSED_AGAIN_ONE_IN: usize = 3;
/// For more names than this, reading each word once is quicker than a search for each name.
const MOST_SOUGHT: usize = 32;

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

    /// All but the folds with these numbers, which rise, if that is enough to pay. Each try parses
    /// the `added` bytes of the other versions too.
    pub fn without(&self, opened: &[usize], added: usize) -> Option<Self> {
        let mut are_open = (0..).map(|number| opened.binary_search(&number).is_ok());
        let stays = |cut: &&Cut| cut.holds != Holds::Fold || are_open.next() == Some(false);
        let rest = Folds { cuts: self.cuts.iter().filter(stays).cloned().collect(), ..*self };
        let all = self.base.text().len() + added;
        (all - rest.hidden_bytes() <= all / PARSED_AGAIN_ONE_IN).then_some(rest)
    }

    /// Which of some names are in folds, each with the number of a fold that has it.
    pub fn with_names<'n>(&self, names: impl Iterator<Item = &'n [u8]>) -> Vec<(&'n [u8], usize)> {
        let names: HashSet<&[u8]> = names.collect();
        let is_looked_up = |name: &&[u8]| names.len() > MOST_SOUGHT && name.iter().copied().all(is_word_byte);
        let (looked_up, sought): (HashSet<_>, HashSet<_>) = names.iter().copied().partition(is_looked_up);
        let mut found = Vec::new();
        for (number, fold) in self.cuts.iter().filter(|cut| cut.holds == Holds::Fold).enumerate() {
            let text = self.base.slice(fold.range.clone());
            found.extend(sought.iter().filter(|name| count_word(text, name) > 0).map(|&name| (name, number)));
            if !looked_up.is_empty() {
                found.extend(words(text).filter_map(|word| Some((*looked_up.get(word)?, number))));
            }
        }
        found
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
        padding: &[Cut],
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
            Shortcuts { cuts: &cuts.ok_or(ParseError::Unparsable)?, padding, similar },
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

    #[cfg(feature = "rust")]
    #[test]
    fn names_are_found_in_folds_whether_few_or_many_are_asked_for() {
        let base = Lines::new(b"// rake\nlet hoes = $bed;\nlet hoe = 1;\n");
        let cuts = [Holds::Prose, Holds::Fold, Holds::Fold].into_iter().zip(0..);
        let cuts = cuts.map(|(holds, line)| Cut { range: line..line + 1, holds }).collect();
        let folds = Folds { cuts, ..Folds::none(&base, Language::named("rust").unwrap()) };
        for count in [0, MOST_SOUGHT] {
            let others: Vec<String> = (0..count).map(|number| format!("seed{number}")).collect();
            let names = ["rake", "hoe", "$bed"].into_iter().chain(others.iter().map(String::as_str));
            assert_eq!(folds.with_names(names.map(str::as_bytes)), [(&b"$bed"[..], 0), (b"hoe", 1)]);
        }
    }

    #[test]
    fn lines_have_a_place_only_if_they_are_there_once_and_whole() {
        assert_eq!(only_place(b"b\n", b"ab\nb\nc\n"), Some(3));
        assert_eq!(only_place(b"b\n", b"b\nb\n"), None);
        assert_eq!(only_place(b"b\n", b"ab\n"), None);
    }
}
