//! A diff as a person or a program reads it.
//!
//! [`compare`] takes two versions through these steps:
//!
//! 1. `pairing` reads the edit trees as *links* between equal text, and as moves. Without a syntax
//!    tree, the line diff gives the links.
//! 2. What lies between links is cut into `pieces`, which `refine` matches once more, down to the
//!    words of a comment, and with `brackets` in pairs. What is still alone is *marked*.
//! 3. `sliding` shifts marks onto whole lines. `structure` and `spacing` mark what changed its meaning though
//!    no token did: a statement's depth, a separator that matters, white space that is content.
//!
//! The result is a [`comparison`], with its `matching`. From it `rows` lines up the two versions, `hunks` picks
//! the rows worth showing, and `items` says what happened to each named thing, by its `places`. [`screen`] writes
//! that for a person, a line at a time through `ink` and in the colours of `highlight`. [`json`] writes it for a
//! program, with `offsets` into the files. Large JSON takes a shorter way to its marks, through `values`.
//!
//! A [`view`] does all this for many files at once. It collects the `loose` code that each lost or gained,
//! matches that `across` the files, and shows each match as a `cross_move`.

mod across;
mod brackets;
pub(crate) mod commit;
pub(crate) mod compare;
pub(crate) mod comparison;
mod cross_move;
pub(crate) mod heading;
mod highlight;
mod hunks;
mod ink;
mod items;
pub(crate) mod json;
mod loose;
mod matching;
mod offsets;
mod options;
mod pairing;
mod pieces;
mod places;
mod refine;
mod rows;
pub(crate) mod screen;
mod sliding;
mod spacing;
mod structure;
mod values;
mod versions;
pub(crate) mod view;

use compare::{Detail, Subject};
use heading::Heading;
pub use options::DiffOptions;
use screen::Screen;
pub use versions::Difference;

/// What [`diff`] found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diff {
    /// How far apart the two versions are.
    pub difference: Difference,
    /// The changes for a person to read, inline and without colour. Its form may change.
    pub text: String,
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
    let subject = Subject { allows_values: true, ..Subject::new([old, new], options, Detail::NearChanges) };
    subject.compare(|comparison| Diff {
        difference: comparison.difference(),
        text: Screen::default().show(&Heading::changed(&options.file_name), comparison),
    })
}
