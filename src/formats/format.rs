//! What every format does, and what it reports.

use std::ops::Range;

use foldhash::HashSet;

use crate::text::draft::Draft;
use crate::text::{Side, Sides};

/// How one kind of file is merged. All texts are in the plain form: LF, and a final newline.
pub(crate) trait Rules: Sync {
    /// Merges versions that git's line merge stops on, or merges with a finding.
    fn merge(&self, texts: Sides<&str>) -> Result<Draft<ConflictNote>, Refusal>;

    /// What is certainly wrong with a merge of `texts`, whoever made it.
    fn audit(&self, merged: &str, texts: Sides<&str>) -> Vec<Finding>;
}

/// What is known of a conflict that a format leaves.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct ConflictNote {
    /// The section or key that holds it. May be empty.
    pub place: String,
    /// The cause in words, where the conflicting lines alone do not show it.
    pub cause: Option<String>,
}

/// Why a format leaves the whole file to git's line merge.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Refusal {
    /// This version is not in a layout that the format knows.
    Unreadable(Side),
    /// The changes do not go together, for this cause.
    Conflict(String),
    /// Its conflicts would be wider than git's.
    NoBetter,
}

impl From<String> for Refusal {
    fn from(cause: String) -> Self {
        Refusal::Conflict(cause)
    }
}

/// A rule of the format that a merged text breaks.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Finding {
    pub range: Range<usize>,
    /// In words. A merge may keep a finding that a side has in the same words.
    pub rule: String,
}

impl Finding {
    /// A finding at `part`, which was borrowed from `text`.
    pub fn at(text: &str, part: &str, rule: String) -> Self {
        Finding { range: range_in(text, part), rule }
    }
}

/// Reads all three versions, or names the first that cannot be read.
pub(super) fn read_all<'t, File>(
    texts: Sides<&'t str>,
    read: impl Fn(&'t str) -> Option<File>,
) -> Result<Sides<File>, Refusal> {
    Sides::from_fn(|side| read(texts[side]).ok_or(Refusal::Unreadable(side))).transpose()
}

/// Reads a merged text and both sides, and gives them to `audit`. If a side cannot be read, nothing is
/// certain. If only the merged text cannot, that is the finding.
pub(super) fn audit_read<'t, File>(
    merged: &'t str,
    texts: Sides<&'t str>,
    read: impl Fn(&'t str) -> Option<File>,
    audit: impl FnOnce(&File, [&File; 2]) -> Vec<Finding>,
) -> Vec<Finding> {
    let (Some(ours), Some(theirs)) = (read(texts.ours), read(texts.theirs)) else { return Vec::new() };
    match read(merged) {
        Some(merged) => audit(&merged, [&ours, &theirs]),
        None => vec![Finding { range: 0..0, rule: "the changes together break the syntax".into() }],
    }
}

/// The findings in a merged file that neither side has in the same words.
pub(super) fn new_findings<File>(
    merged: File,
    sides: [File; 2],
    find: impl Fn(File) -> Vec<Finding>,
) -> Vec<Finding> {
    let mut findings = find(merged);
    if !findings.is_empty() {
        let known: HashSet<String> = sides.into_iter().flat_map(find).map(|finding| finding.rule).collect();
        findings.retain(|finding| !known.contains(&finding.rule));
    }
    findings
}

/// Where a part that was borrowed from a text is in it.
pub(super) fn range_in(text: &str, part: &str) -> Range<usize> {
    let start = part.as_ptr().addr().saturating_sub(text.as_ptr().addr());
    start..start + part.len()
}
