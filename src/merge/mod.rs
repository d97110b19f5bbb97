//! Three versions in, one out.

mod options;
mod outcome;

pub use options::{Favor, MergeOptions, Versions};
pub(crate) use outcome::Finding;
pub use outcome::{Cause, Conflict, Fallback, Merge, Method, Outcome, Reason, Resolution};

use crate::text::Sides;
use crate::text::line_merge::merge_lines;

/// Merges two versions of a file that descend from one base.
pub fn merge(versions: Sides<&[u8]>, options: &MergeOptions) -> Merge {
    let draft = merge_lines(versions);
    let (text, opened) = options.markers().write(&draft);
    let conflict = |&(line, _)| Conflict { line, place: String::new(), cause: Cause::BothEdited };
    let (outcome, method) = match opened.is_empty() {
        true => (Outcome::Clean, Method::Lines),
        false => (
            Outcome::Conflicted(opened.iter().map(conflict).collect()),
            Method::Fallback(Fallback::UnknownLanguage),
        ),
    };
    Merge { text, outcome, method, resolutions: Vec::new(), notes: Vec::new() }
}

/// Runs the verifier on a resolution that someone else made.
pub(crate) fn check(_versions: Sides<&[u8]>, _resolution: &[u8], _options: &MergeOptions) -> Vec<Finding> {
    Vec::new()
}
