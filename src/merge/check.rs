//! Runs the verifier on a resolution that someone else made.

use super::by_format::ByFormat;
use super::options::MergeOptions;
use crate::syntax::inputs::Inputs;
use crate::text::Sides;
use crate::text::form::{self, Decoded};
use crate::text::line_merge::LineMerge;
use crate::text::lines::count_newlines;
use crate::verify::{Baseline, Cause, Finding, Verifier};

/// A finding, by its line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct LineFinding {
    /// Counted from 1, where the finding has a line.
    pub line: Option<usize>,
    pub place: String,
    pub cause: Cause,
}

/// Without a language, or past a limit, there is nothing to find.
pub(crate) fn check(versions: Sides<&[u8]>, resolution: &[u8], options: &MergeOptions) -> Vec<LineFinding> {
    let (Some(language), Some(Decoded { texts, form }), Some((text, _))) =
        (options.language, form::decode_all(versions), form::decode(resolution))
    else {
        return Vec::new();
    };
    let lines = LineMerge::new(texts.as_ref().map(|text| &**text));
    let by_format =
        language.format().map(|format| ByFormat { format, lines: &lines, form, options }.audit(&text));
    let by_syntax = language.syntax().and_then(|language| {
        let inputs = Inputs::new(&lines, language, &options.file_name);
        let check = |verifier: &Verifier| {
            let findings = [verifier.audit()?, verifier.dropped_changes()?].concat();
            if findings.is_empty() { verifier.strict_errors() } else { Ok(findings) }
        };
        Baseline::new(&inputs).verify(&text, check).ok()
    });
    let by_line = |Finding { ranges, place, cause, .. }| LineFinding {
        line: ranges.last().map(|range| count_newlines(&text[..range.start]) + 1),
        place,
        cause,
    };
    by_format.into_iter().chain(by_syntax).flatten().map(by_line).collect()
}
