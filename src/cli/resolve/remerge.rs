//! Merges a file again that has conflict markers in it.
//!
//! A file that nobody has touched is merged from the index, just as the driver would have done.
//! Otherwise the file itself gives the three versions: they are the same outside its conflicts, so
//! whatever a person wrote there is not in question.

use std::ops::Range;

use bstr::ByteSlice;

use crate::git::scratch::line_merges;
use crate::merge::check;
use crate::text::form::{self, Form};
use crate::text::line_merge::{LineMerge, merge_lines};
use crate::text::marker_reader::{Block, Malformed, Marked, leftover_markers};
use crate::{Cause, Conflict, ConflictStyle, Merge, MergeOptions, Method, Outcome, Side, Sides, Versions};

pub(super) enum Remerged {
    NoMarkers,
    /// The file has to stay as it is, for this reason.
    Refused(String),
    Merged(Merge),
}

/// `stages` are the versions in the index. `options` take on the labels, size and style of the markers.
pub(super) fn remerge(
    text: &[u8],
    stages: Option<Sides<&[u8]>>,
    likely_size: Option<usize>,
    options: &mut MergeOptions,
) -> Remerged {
    let decoded = stages.map(|stages| stages.map(form::decode).complete());
    let (Some((plain, form)), None | Some(Some(_))) = (form::decode(text), &decoded) else {
        return Remerged::Refused("binary content".into());
    };
    // Git calls UTF-16 binary, and leaves our version without markers.
    if let Some(stages) =
        stages.filter(|all| all.ours == text && all.iter().any(|one| form::git_calls_binary(one)))
    {
        return Remerged::Merged(crate::merge(stages, options));
    }
    let decoded = decoded.flatten();
    let inputs = decoded.as_ref().map(|all| all.as_ref().map(|(plain, _)| &plain[..]));
    let inherited = inputs.map_or(Vec::new(), |inputs| vec![inputs.ours, inputs.theirs]);
    let marked = match Marked::read(&plain, likely_size, &inherited) {
        Ok(marked) => marked,
        Err(Malformed { line, fault }) => return malformed(line, fault),
    };
    // What is left when every conflict is decided must be free of markers.
    let stray = |inputs| leftover_markers(&marked.taking(Side::Ours), marked.size, inputs).first().copied();
    if let Some(line) = inputs.and_then(stray).filter(|_| marked.blocks.is_empty()) {
        return malformed(line, "this marker is outside any conflict");
    }
    if marked.blocks.is_empty() {
        return Remerged::NoMarkers;
    }
    adopt_markers(&marked, inputs, options);

    let file = ConflictedFile { text, form, marked: &marked, inherited: &inherited, options };
    let merged = match stages.filter(|&stages| file.is_untouched(stages)) {
        Some(stages) => Ok(crate::merge(stages, options)),
        None => file.merge_as_edited(inputs, stages),
    };
    match merged {
        Ok(merged) => file.vet(merged, inputs),
        Err(why) => Remerged::Refused(why),
    }
}

fn malformed(line: usize, fault: &str) -> Remerged {
    Remerged::Refused(format!("malformed markers at line {line}: {fault}"))
}

fn adopt_markers(marked: &Marked, inputs: Option<Sides<&[u8]>>, options: &mut MergeOptions) {
    options.marker_size = marked.size;
    for side in Side::ALL {
        if let Some(label) =
            marked.blocks.iter().map(|block| block.labels[side]).find(|label| !label.is_empty())
        {
            options.labels[side] = label.to_str_lossy().into_owned();
        }
    }
    // The two styles with a base differ only where both sides start or end alike.
    let shares_an_end = |versions: Sides<&[u8]>| {
        let (ours, theirs) = (versions.ours.lines(), versions.theirs.lines());
        let alike = |(ours, theirs): (&[u8], &[u8])| ours == theirs;
        ours.clone().zip(theirs.clone()).take(1).any(alike) || ours.rev().zip(theirs.rev()).take(1).any(alike)
    };
    let was_trimmed =
        |inputs| merge_lines(inputs).conflicts().any(|(versions, _)| shares_an_end(versions.slices()));
    options.style = if !marked.blocks.iter().all(|block| block.has_base) {
        ConflictStyle::Merge
    } else if marked.blocks.iter().any(|block| shares_an_end(block.versions)) {
        ConflictStyle::Diff3
    } else if options.style == ConflictStyle::Zdiff3 || inputs.is_some_and(was_trimmed) {
        ConflictStyle::Zdiff3
    } else {
        ConflictStyle::Diff3
    };
}

struct ConflictedFile<'a> {
    text: &'a [u8],
    form: Form,
    /// In the plain form.
    marked: &'a Marked<'a>,
    inherited: &'a [&'a [u8]],
    options: &'a MergeOptions,
}

impl ConflictedFile<'_> {
    /// Whether the file is what git or the driver wrote. Styles cut and join conflicts differently,
    /// but deciding all of them for one side gives the same text in each.
    fn is_untouched(&self, stages: Sides<&[u8]>) -> bool {
        let is_this_file = |written: &[u8]| {
            let Some((plain, form)) = form::decode(written) else { return false };
            let agrees = |other: Marked| {
                Side::BRANCHES.iter().all(|&side| other.taking(side) == self.marked.taking(side))
            };
            form == self.form
                && Marked::read(&plain, Some(self.marked.size), self.inherited).is_ok_and(agrees)
        };
        let undecided = MergeOptions { favor: None, versions: Versions::Conflict, ..self.options.clone() };
        is_this_file(&self.options.markers().write(&merge_lines(stages)).0)
            || is_this_file(&crate::merge(stages, &undecided).text)
            || line_merges(stages, self.marked.size).unwrap_or_default().iter().any(|text| is_this_file(text))
    }

    fn merge_as_edited(
        &self,
        inputs: Option<Sides<&[u8]>>,
        stages: Option<Sides<&[u8]>>,
    ) -> Result<Merge, String> {
        let (ours, theirs) = (self.marked.taking(Side::Ours), self.marked.taking(Side::Theirs));
        let base = match (self.options.style, inputs) {
            (ConflictStyle::Diff3, _) | (ConflictStyle::Zdiff3, None) => self.marked.taking(Side::Base),
            (_, Some(inputs)) => {
                (self.recover_base(Sides { base: inputs.base, ours: &ours, theirs: &theirs }))
                    .ok_or("after the edits, its conflicts no longer line up with the base in the index")?
            }
            (_, None) => {
                return Err("its markers hold no base, and no index has one; \
                            merge again with merge.conflictStyle=diff3"
                    .into());
            }
        };
        let mut versions = Sides { base, ours, theirs };
        // A closing marker needs a line of its own, so git ends a last line that had no end.
        let ends_open = self.marked.settled().last().is_some_and(<[u8]>::is_empty);
        let form = if ends_open { self.form.with_final_newline() } else { self.form };
        for side in Side::ALL {
            versions[side] = form.encode(std::mem::take(&mut versions[side]));
            if ends_open
                && stages
                    .is_some_and(|stages| stages[side].last().is_some_and(|last| !b"\n\0".contains(last)))
            {
                let text = &mut versions[side];
                text.truncate(text.strip_suffix(b"\r\n").or(text.strip_suffix(b"\n")).unwrap_or(text).len());
            }
        }
        let merged = crate::merge(versions.slices(), self.options);
        if let Some(cause) = stages.and_then(|stages| self.newly_missing_name(stages, &merged)) {
            return Err(cause.describe(&self.options.labels));
        }
        // Rewriting a person's file is worth it only if something was gained.
        let gained = merged.conflicts().is_empty() || !merged.resolutions.is_empty();
        Ok(if gained { merged } else { self.unchanged(merged) })
    }

    /// The base for markers that hold none, or not all of it: the index's base where the file's two
    /// sides differ, and the file's own text everywhere else.
    fn recover_base(&self, texts: Sides<&[u8]>) -> Option<Vec<u8>> {
        let spans = Sides::from_fn(|side| self.conflict_spans(side));
        let by_lines = LineMerge::new(texts);
        let mut base = Vec::new();
        let mut done = 0;
        for region in &by_lines.regions {
            let versions = by_lines.text_of(region);
            let is_at_a_conflict = |side: Side| {
                let own = by_lines.lines[side].bytes(region[side].clone());
                spans[side].iter().any(|span| span.start <= own.end && own.start <= span.end)
            };
            // Repeated lines can make one edit look like two, and it would then be made twice.
            if versions.ours != versions.theirs && !Side::BRANCHES.into_iter().any(is_at_a_conflict) {
                return None;
            }
            base.extend(by_lines.lines.base.slice(done..region.base.start));
            base.extend(if versions.ours == versions.theirs { versions.ours } else { versions.base });
            done = region.base.end;
        }
        base.extend(by_lines.lines.base.slice(done..by_lines.lines.base.len()));
        Some(base)
    }

    /// Where each conflict's lines are in the text that takes `side`.
    fn conflict_spans(&self, side: Side) -> Vec<Range<usize>> {
        let mut end = 0;
        let span = |(before, block): (&[u8], &Block)| {
            let start = end + before.len();
            end = start + block.versions[side].len();
            start..end
        };
        self.marked.settled().zip(&self.marked.blocks).map(span).collect()
    }

    /// The file's own versions no longer show what a side removed outside the conflicts. Only the
    /// index can tell that a resolution uses such a name.
    fn newly_missing_name(&self, stages: Sides<&[u8]>, merged: &Merge) -> Option<Cause> {
        let (plain, _) = form::decode(&merged.text)?;
        let result = Marked::read(&plain, Some(self.marked.size), self.inherited).ok()?;
        let missing = |marked: &Marked, side| -> Vec<Cause> {
            let causes =
                check(stages, &marked.taking(side), self.options).into_iter().map(|finding| finding.cause);
            causes.filter(|cause| matches!(cause, Cause::RemovedName { .. })).collect()
        };
        Side::BRANCHES.into_iter().find_map(|side| {
            let known = missing(self.marked, side);
            missing(&result, side).into_iter().find(|cause| !known.contains(cause))
        })
    }

    /// The file as it is, with what `merged` found out about its conflicts.
    fn unchanged(&self, merged: Merge) -> Merge {
        let alike = merged.conflicts().len() == self.marked.blocks.len();
        let unexplained = Conflict { line: 0, place: String::new(), cause: Cause::BothEdited };
        let conflicts = self.marked.blocks.iter().enumerate().map(|(index, block)| Conflict {
            line: block.line,
            ..if alike { &merged.conflicts()[index] } else { &unexplained }.clone()
        });
        Merge { text: self.text.to_vec(), outcome: Outcome::Conflicted(conflicts.collect()), ..merged }
    }

    /// The last look at a result, before it is written.
    fn vet(&self, merged: Merge, inputs: Option<Sides<&[u8]>>) -> Remerged {
        if !merged.conflicts().is_empty() {
            let no_better = matches!(merged.method, Method::Fallback(_)) && merged.resolutions.is_empty();
            return Remerged::Merged(if no_better { self.unchanged(merged) } else { merged });
        }
        let plain = form::decode(&merged.text).map(|(plain, _)| plain).unwrap_or_default();
        let is_marked = match inputs {
            Some(inputs) => !leftover_markers(&plain, self.marked.size, inputs).is_empty(),
            None => !Marked::read(&plain, None, &[]).is_ok_and(|marked| marked.blocks.is_empty()),
        };
        match is_marked {
            true => Remerged::Refused("it has markers of another size, or outside any conflict".into()),
            false => Remerged::Merged(merged),
        }
    }
}
