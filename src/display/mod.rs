//! A diff as a person or a program reads it.
//!
//! [`comparison`] takes two versions through these steps:
//!
//! 1. `pairing` reads the edit trees as *links* between equal text, and as moves. Without a syntax
//!    tree, the line diff gives the links.
//! 2. What lies between links is cut into `pieces`, which `refine` matches once more, down to the
//!    words of a comment, and with `brackets` in pairs. What is still alone is *marked*.
//! 3. `sliding` shifts marks onto whole lines, and `structure` marks what changed its meaning though no token did.
//!
//! The result is a `matching`. From it `rows` lines up the two versions, `hunks` picks the rows worth
//! showing, and `items` says what happened to each named thing, by its `places`. [`screen`] writes
//! that for a person, a line at a time through `ink`, and [`json`] for a program, with `offsets` into the files.

mod brackets;
pub(crate) mod comparison;
pub(crate) mod heading;
mod hunks;
mod ink;
mod items;
pub(crate) mod json;
mod matching;
mod offsets;
mod pairing;
mod pieces;
mod places;
mod refine;
mod rows;
pub(crate) mod screen;
mod sliding;
mod structure;

use std::path::Path;

use crate::Language;
use heading::Heading;
use screen::Screen;

/// Whatever comes in two versions is an array with these indices.
const OLD: usize = 0;
const NEW: usize = 1;
const BOTH: [usize; 2] = [OLD, NEW];

/// How to diff. Start from [`DiffOptions::for_path`] or the default, and set what differs.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct DiffOptions {
    /// The language of the two texts. Without one they are compared by lines.
    pub language: Option<Language>,
    /// The file's name, for the heading and for the rules that depend on it.
    pub file_name: String,
}

impl DiffOptions {
    /// The default options, with the language and file name that `path` shows.
    pub fn for_path(path: impl AsRef<Path>) -> Self {
        let file_name = path.as_ref().file_name().unwrap_or_default().to_string_lossy().into_owned();
        DiffOptions { language: Language::for_path(path), file_name }
    }
}

/// What [`diff`] found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diff {
    /// How far apart the two versions are.
    pub difference: Difference,
    /// The changes for a person to read, inline and without colour. Its form may change.
    pub text: String,
}

/// How far apart two versions are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Difference {
    /// They are the same bytes.
    None,
    /// They differ only in white space between tokens, optional separators, line ends or encoding.
    Layout,
    /// They differ in syntax, which includes comments and order. Without a syntax tree: in any text.
    Content,
}

/// Compares two versions of a file by their syntax, or by lines where that cannot be done.
///
/// ```
/// use pleach::{DiffOptions, Difference, diff};
///
/// let options = DiffOptions::for_path("bed.json");
/// let changed = diff(br#"{"hazel": 2}"#, br#"{"hazel": 3}"#, &options);
/// assert_eq!(changed.difference, Difference::Content);
/// assert!(changed.text.contains("── hazel"));
///
/// assert_eq!(diff(b"[1,2]", b"[1, 2]", &options).difference, Difference::Layout);
/// ```
pub fn diff(old: &[u8], new: &[u8], options: &DiffOptions) -> Diff {
    comparison::compare([old, new], options, comparison::Detail::NearChanges, |comparison| Diff {
        difference: comparison.difference(),
        text: Screen::default().show(&Heading::changed(&options.file_name), comparison),
    })
}
