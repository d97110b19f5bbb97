//! Takes two versions from bytes to a matching, by syntax if it can and by lines if not.

use std::fmt;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

use bstr::ByteSlice;

use super::matching::Matching;
use super::options::DiffOptions;
use super::pairing::{Move, Pairing};
use super::pieces::{self, Gap};
use super::versions::{BOTH, Difference, NEW, OLD};
use super::{refine, sliding, spacing, structure};
use crate::Language;
use crate::diff::{Differ, EditTrees};
pub(crate) use crate::syntax::inputs::Detail;
use crate::syntax::inputs::parse_pair;
use crate::syntax::limits::ParseError;
use crate::syntax::limits::with_stack_for;
use crate::syntax::parse::parse;
use crate::syntax::{Limit, Tree};
use crate::text::form::{self, Form};
use crate::text::lines::{Hunk, Lines, diff_lines};

/// Git too takes anything larger for binary.
const LARGEST_TEXT: usize = 512 << 20;

pub(crate) struct Comparison<'a> {
    /// The bytes as they were saved.
    pub(super) saved: [&'a [u8]; 2],
    pub(super) forms: Option<[Form; 2]>,
    /// The plain forms. Both are empty if either version is binary.
    pub(super) lines: &'a [Lines<'a>; 2],
    pub(super) language: Option<Language>,
    pub(super) matching: Matching,
    pub(super) syntax: Result<Syntax<'a>, NoSyntax>,
}

pub(super) struct Syntax<'a> {
    pub trees: [&'a Tree<'a>; 2],
    pub edits: EditTrees<'a>,
    pub pairing: Pairing<'a>,
}

/// Why two versions were not compared by syntax.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum NoSyntax {
    Binary,
    UnknownLanguage,
    Unparsable { side: usize, line: Option<usize> },
    Limit(Limit),
    Bug,
}

impl fmt::Display for NoSyntax {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            NoSyntax::Binary => out.write_str("it is binary"),
            NoSyntax::UnknownLanguage => out.write_str("its language is unknown"),
            NoSyntax::Unparsable { side, line } => {
                write!(out, "the {} version does not parse", ["old", "new"][side])?;
                line.map_or(Ok(()), |line| write!(out, " at line {}", line + 1))
            }
            NoSyntax::Limit(limit) => limit.fmt(out),
            NoSyntax::Bug => out.write_str("pleach hit a bug"),
        }
    }
}

/// Compares two versions, and lends the result to `read`, because it borrows from their trees.
pub(crate) fn compare<T>(
    saved: [&[u8]; 2],
    options: &DiffOptions,
    detail: Detail,
    read: impl FnOnce(&Comparison) -> T,
) -> T {
    let [old, new] = saved.map(|bytes| (bytes.len() <= LARGEST_TEXT).then(|| form::decode(bytes)).flatten());
    let decoded = old.zip(new).map(<[_; 2]>::from);
    let forms = decoded.as_ref().map(|both| both.each_ref().map(|(_, form)| *form));
    let texts = decoded.as_ref().map_or([&[][..]; 2], |both| both.each_ref().map(|(text, _)| &**text));
    let lines = &texts.map(Lines::new);

    let ends_line = forms.map_or([true; 2], |both| both.map(|form| form == form.with_final_newline()));

    let hunks = diff_lines(&lines[OLD], &lines[NEW]);
    let language = match forms {
        Some(_) => options.language.and_then(Language::syntax).ok_or(NoSyntax::UnknownLanguage),
        None => Err(NoSyntax::Binary),
    };
    let trees = language.and_then(|language| {
        guarded(|| parse_pair(lines, &hunks, language, &options.file_name, detail).map_err(why_unparsed))
    });
    let found =
        trees.as_ref().map_err(|why| *why).and_then(|trees| compare_trees(trees, lines, ends_line, options));
    let (matching, syntax) = match found {
        Ok((matching, syntax)) => (matching, Ok(syntax)),
        Err(why) => (by_lines(lines, &hunks), Err(why)),
    };
    read(&Comparison { saved, forms, lines, language: options.language, matching, syntax })
}

fn guarded<T>(work: impl FnOnce() -> Result<T, NoSyntax>) -> Result<T, NoSyntax> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or(Err(NoSyntax::Bug))
}

fn why_unparsed((side, error): (usize, ParseError)) -> NoSyntax {
    match error {
        ParseError::Unparsable => NoSyntax::Unparsable { side, line: None },
        ParseError::Limit(limit) => NoSyntax::Limit(limit),
    }
}

fn compare_trees<'a>(
    trees: &'a [Tree<'a>],
    lines: &[Lines; 2],
    ends_line: [bool; 2],
    options: &'a DiffOptions,
) -> Result<(Matching, Syntax<'a>), NoSyntax> {
    let (old, new) = (&trees[OLD], &trees[NEW]);
    guarded(|| with_stack_for(old.depth.max(new.depth), || by_syntax([old, new], lines, ends_line, options)))
}

fn by_syntax<'a>(
    trees: [&'a Tree<'a>; 2],
    lines: &[Lines; 2],
    ends_line: [bool; 2],
    options: &'a DiffOptions,
) -> Result<(Matching, Syntax<'a>), NoSyntax> {
    let differ = Differ::new(&options.file_name);
    let edits = differ.edit_trees(trees[OLD], trees[NEW]);
    differ.budget.check().map_err(NoSyntax::Limit)?;

    let (mut pairing, links) = Pairing::read(trees, &edits, &options.file_name);
    let mut matching = Matching { links, ..Matching::default() };
    let gaps = pieces::between_links(trees, &pairing, &matching.links);
    pairing.rehomed.extend(refine::refine(gaps, lines, &mut matching));
    sliding::slide_onto_lines(lines, &pairing.moves, &mut matching);
    structure::mark_changes(trees, &pairing, &mut matching);
    if let Some(language) = options.language {
        spacing::mark_changes(trees, &edits, language, ends_line, &mut matching);
    }
    let seems_layout = !matching.has_marks() && pairing.moves.is_empty();
    let broken = || seems_layout.then(|| broken_version(lines, options)).flatten();
    match error_in_the_way(trees, lines, &matching).or_else(broken) {
        Some(why) => Err(why),
        None => Ok((matching, Syntax { trees, edits, pairing })),
    }
}

/// The grammars accept much that the languages refuse, such as a line break in the wrong place. A change
/// after which the language's own parser thinks otherwise of the file is no change of layout.
fn broken_version(lines: &[Lines; 2], options: &DiffOptions) -> Option<NoSyntax> {
    let language = options.language?.syntax().filter(|_| lines[OLD].text() != lines[NEW].text())?;
    let errors =
        lines.each_ref().map(|own| parse(own.text(), language).ok()?.strict_error(&options.file_name));
    let side = BOTH.into_iter().find(|&side| errors[side].is_some() && errors[1 - side].is_none())?;
    let line = errors[side].as_ref().map(|error| lines[side].line_at(error.range.start));
    Some(NoSyntax::Unparsable { side, line })
}

/// An error that both versions have, away from any change, does no harm.
fn error_in_the_way(trees: [&Tree; 2], lines: &[Lines; 2], matching: &Matching) -> Option<NoSyntax> {
    [NEW, OLD].into_iter().find_map(|side| {
        let (errors, lines) = (&trees[side].errors, &lines[side]);
        let line_at = |byte| lines.line_at(byte).min(lines.len().saturating_sub(1));
        let touched = errors.iter().find(|error| {
            let end = (line_at(error.end) + 1).min(lines.len());
            !matching.marks_in(side, lines.bytes(line_at(error.start)..end)).is_empty()
        });
        let error = touched.or(errors.first().filter(|_| errors.len() > trees[1 - side].errors.len()))?;
        Some(NoSyntax::Unparsable { side, line: Some(line_at(error.start)) })
    })
}

fn by_lines(lines: &[Lines; 2], hunks: &[Hunk]) -> Matching {
    let (mut links, mut gaps, mut done) = (Vec::new(), Vec::new(), [0, 0]);
    for hunk in hunks.iter().cloned() {
        let bytes = [lines[OLD].bytes(hunk.old), lines[NEW].bytes(hunk.new)];
        links.push(BOTH.map(|side| done[side]..bytes[side].start));
        done = BOTH.map(|side| bytes[side].end);
        let pieces = BOTH.map(|side| pieces::of_text(lines[side].text(), bytes[side].clone()));
        gaps.push(Gap { scope: 0, pieces, edges: [None, None] });
    }
    links.push(BOTH.map(|side| done[side]..lines[side].text().len()));
    links.retain(|[old, _]| !old.is_empty());
    let mut matching = Matching { links: vec![links], ..Matching::default() };
    refine::refine(gaps, lines, &mut matching);
    matching
}

impl<'a> Comparison<'a> {
    pub(super) fn moves(&self) -> &[Move<'a>] {
        self.syntax.as_ref().map_or(&[], |syntax| &syntax.pairing.moves)
    }

    /// The lines, counted from 0, that hold some bytes.
    pub(super) fn lines_of(&self, side: usize, bytes: Range<usize>) -> Range<usize> {
        let lines = &self.lines[side];
        lines.line_at(bytes.start)..lines.line_at(bytes.end.saturating_sub(1).max(bytes.start)) + 1
    }

    pub(super) fn is_marked(&self, side: usize, line: usize) -> bool {
        !self.matching.marks_in(side, self.lines[side].bytes(line..line + 1)).is_empty()
    }

    pub fn difference(&self) -> Difference {
        let has_moves = !self.moves().is_empty();
        match () {
            () if self.saved[OLD] == self.saved[NEW] => Difference::None,
            () if self.forms.is_none() || has_moves || self.matching.has_marks() => Difference::Content,
            () => Difference::Layout,
        }
    }

    /// How the way of saving changed, which no line shows.
    pub(super) fn form_changes(&self) -> Vec<&'static str> {
        let Some(forms) = self.forms.filter(|_| self.saved.iter().all(|bytes| !bytes.is_empty())) else {
            return Vec::new();
        };
        let differ = |test: fn(Form) -> bool| test(forms[OLD]) != test(forms[NEW]);
        let has_both_lines = self.saved.iter().all(|bytes| bytes.contains(&b'\n'));
        let changes = [
            ("encoding", forms[OLD].encode(Vec::new()) != forms[NEW].encode(Vec::new())),
            ("line ends", has_both_lines && differ(|form| form.encode(b"\n.".into()).contains_str("\r"))),
            ("final newline", differ(|form| form == form.with_final_newline())),
        ];
        changes.into_iter().filter_map(|(what, changed)| changed.then_some(what)).collect()
    }
}
