//! Three versions in, one out.
//!
//! This file is the way of a file. It is merged by lines first. A clean result that passes the
//! audit is returned as it is; anything else goes through [`tries`] to [`by_syntax`], which runs
//! [`reconcile`] (two diffs to a [`plan`]), [`emit`] (the plan to text) and [`verify`]. Whatever fails on
//! the way ends in the line merge.

mod by_format;
mod by_syntax;
mod emit;
mod inputs;
mod minified;
mod options;
mod outcome;
mod plan;
mod reconcile;
mod resolutions;
#[cfg(all(test, feature = "rust", feature = "c", feature = "java"))]
mod shortcut_tests;
mod tries;
mod verify;

use std::panic::{AssertUnwindSafe, catch_unwind};

pub use options::{Favor, MergeOptions, Versions};
pub(crate) use outcome::Finding;
pub use outcome::{Cause, Conflict, Fallback, Merge, Method, Outcome, Reason, Resolution};

use crate::syntax::Limit;
use crate::syntax::limits::MAX_BYTES;
use crate::text::draft::Draft;
use crate::text::form::{self, Decoded, Form};
use crate::text::line_merge::{LineMerge, merge_lines};
use crate::text::lines::count_newlines;
use crate::text::{Side, Sides};
use by_format::ByFormat;
use by_syntax::passes_audit;
use emit::conflicts::{self, Why};
use inputs::Inputs;
use tries::merge_by_syntax;
use verify::{Fault, Verifier};

/// Merges two versions of a file that descend from one base.
///
/// It never fails and never panics: what cannot be merged by syntax is merged by lines, and
/// [`Merge::method`] says why.
///
/// ```
/// use pleach::{MergeOptions, Outcome, Sides};
///
/// let versions = Sides::<&[u8]> {
///     base: b"use garden::Hedge;\n",
///     ours: b"use garden::{Hedge, Pond};\n",
///     theirs: b"use garden::{Bed, Hedge};\n",
/// };
/// let merge = pleach::merge(versions, &MergeOptions::for_path("lib.rs"));
/// assert_eq!(merge.outcome, Outcome::Clean);
/// assert_eq!(merge.text, b"use garden::{Bed, Hedge, Pond};\n");
/// ```
pub fn merge(versions: Sides<&[u8]>, options: &MergeOptions) -> Merge {
    if let Some(side) = versions.winner() {
        return clean_by_lines(versions[side].to_vec());
    }
    let attempt =
        catch_unwind(AssertUnwindSafe(|| merge_in_language(versions, options))).unwrap_or_else(|panic| {
            let message = panic
                .downcast_ref::<String>()
                .cloned()
                .or(panic.downcast_ref::<&str>().map(|text| text.to_string()));
            Err(Fallback::Panic(message.unwrap_or_default()))
        });
    attempt.unwrap_or_else(|why| merge_as_git_does(versions, options, why))
}

fn merge_in_language(versions: Sides<&[u8]>, options: &MergeOptions) -> Result<Merge, Fallback> {
    let language = options.language.ok_or(Fallback::UnknownLanguage)?;
    if versions.iter().any(|bytes| bytes.len() > MAX_BYTES) {
        return Err(Fallback::Limit(Limit::Size));
    }
    let Decoded { texts, form } = form::decode_all(versions).ok_or(Fallback::Binary)?;
    let lines = LineMerge::new(texts.as_ref().map(|text| &**text));
    if let Some(format) = language.format() {
        let merge = ByFormat { format, lines: &lines, form, options }.merge();
        return Ok(merge.unwrap_or_else(|| in_form(lines.taking_ours(), form, versions, lines.texts())));
    }
    let inputs = Inputs::new(&lines, language.syntax().ok_or(Fallback::UnknownLanguage)?, options);

    let mut faults = Vec::new();
    if lines.is_clean() {
        let merged = lines.taking_ours();
        if options.audit {
            // What cannot be parsed cannot be audited, and is no worse than with git.
            faults = audit(&inputs, &merged).unwrap_or_default();
        }
        if faults.is_empty() {
            return Ok(in_form(merged, form, versions, lines.texts()));
        }
    }
    let merge = match merge_by_syntax(&inputs) {
        Ok(done) => write(&done.draft, form, options, Method::Syntax, done.resolutions),
        Err(why) if faults.is_empty() => by_plain_lines(&inputs, form, why),
        Err(_) => write(&opened(&lines, &faults), form, options, Method::Syntax, Vec::new()),
    };
    inputs.close();
    Ok(merge)
}

fn audit(inputs: &Inputs, text: &[u8]) -> Result<Vec<Fault>, Fallback> {
    let find = |inputs: &Inputs| Verifier::new(inputs, text)?.audit();
    // Folded trees know less, so only whole ones can show a fault.
    let passes = inputs.folded(0).is_some_and(|folded| find(&folded).is_ok_and(|faults| faults.is_empty()));
    if passes { Ok(Vec::new()) } else { find(inputs) }
}

/// A clean merge of lines, with a conflict for each of its faults.
fn opened(lines: &LineMerge, faults: &[Fault]) -> Draft<Why> {
    let (text, mut openings) = (&lines.taking_ours(), Vec::new());
    conflicts::of_faults(text, &lines.lines, faults, &mut openings);
    conflicts::draft(text, &openings)
}

fn clean_by_lines(text: Vec<u8>) -> Merge {
    Merge { text, outcome: Outcome::Clean, method: Method::Lines, resolutions: Vec::new(), notes: Vec::new() }
}

/// A clean merge of the plain texts, as saved. Where git merges the saved ones, its bytes count.
fn in_form(merged: Vec<u8>, form: Form, saved: Sides<&[u8]>, plain: Sides<&[u8]>) -> Merge {
    if saved == plain {
        return clean_by_lines(merged);
    }
    let by_git = (!saved.iter().any(|bytes| form::git_calls_binary(bytes))).then(|| merge_lines(saved));
    let by_git = by_git.filter(Draft::is_clean).map(|draft| draft.taking(Side::Ours));
    // Git's bytes are wrong where they mix two encodings.
    match by_git
        .filter(|text| form::decode(text).is_some_and(|(text, _)| !form.is_converted() || *text == merged))
    {
        Some(text) => clean_by_lines(text),
        None => Merge { method: Method::Syntax, ..clean_by_lines(form.encode(merged)) },
    }
}

/// The conflicts of the line merge, in a language whose checks a favored result must still pass.
fn by_plain_lines(inputs: &Inputs, form: Form, why: Fallback) -> Merge {
    let draft = &inputs.lines.as_git(inputs.options.style);
    let can_check = matches!(why, Fallback::FailedCheck(_));
    let decided = decide(draft, inputs.options).filter(|text| !can_check || passes_audit(inputs, text));
    let draft = decided.map_or_else(|| unexplained(draft), |text| Draft::settled(&text));
    write(&draft, form, inputs.options, Method::Fallback(why), Vec::new())
}

fn merge_as_git_does(versions: Sides<&[u8]>, options: &MergeOptions, why: Fallback) -> Merge {
    /// Git calls anything larger binary.
    const LARGEST_TEXT: usize = 1023 << 20;
    if versions.iter().any(|bytes| form::git_calls_binary(bytes) || bytes.len() > LARGEST_TEXT) {
        let conflict = Conflict { line: 1, place: String::new(), cause: Cause::Binary };
        let (side, outcome) = match options.favor {
            Some(Favor::Ours) => (Side::Ours, Outcome::Clean),
            Some(Favor::Theirs) => (Side::Theirs, Outcome::Clean),
            _ => (Side::Ours, Outcome::Conflicted(vec![conflict])),
        };
        return Merge {
            outcome,
            method: Method::Fallback(Fallback::Binary),
            ..clean_by_lines(versions[side].to_vec())
        };
    }
    let draft = LineMerge::new(versions).as_git(options.style);
    if draft.is_clean() {
        return clean_by_lines(draft.taking(Side::Ours));
    }
    let draft = decide(&draft, options).map_or_else(|| unexplained(&draft), |text| Draft::settled(&text));
    write(&draft, Form::UNCHANGED, options, Method::Fallback(why), Vec::new())
}

fn decide<Known>(draft: &Draft<Known>, options: &MergeOptions) -> Option<Vec<u8>> {
    Some(draft.taking_each(match options.favor? {
        Favor::Ours => &[Side::Ours],
        Favor::Theirs => &[Side::Theirs],
        Favor::Union => &Side::BRANCHES,
    }))
}

/// A merge of lines with the causes that lines can show.
fn unexplained(by_lines: &Draft) -> Draft<Why> {
    by_lines.explained(|texts| Why { place: String::new(), cause: cause_by_lines(texts) })
}

fn cause_by_lines(texts: Sides<&[u8]>) -> Cause {
    match Side::BRANCHES.into_iter().find(|&side| texts[side].is_empty()) {
        Some(deleted_in) => Cause::DeletedAndEdited { deleted_in },
        None if texts.base.is_empty() => Cause::BothInserted,
        None => Cause::BothEdited,
    }
}

fn write(
    draft: &Draft<Why>,
    form: Form,
    options: &MergeOptions,
    method: Method,
    mut resolutions: Vec<Resolution>,
) -> Merge {
    let (text, opened) = options.markers().write(draft);
    resolutions::renumber(&mut resolutions, draft, &text);
    let conflicts: Vec<Conflict> = opened
        .into_iter()
        .map(|(line, why)| Conflict { line, place: why.place.clone(), cause: why.cause.clone() })
        .collect();
    let (outcome, form) = match draft.chunks().last() {
        _ if conflicts.is_empty() => (Outcome::Clean, form),
        Some(crate::text::draft::Chunk::Open(..)) => {
            (Outcome::Conflicted(conflicts), form.with_final_newline())
        }
        _ => (Outcome::Conflicted(conflicts), form),
    };
    Merge { text: form.encode(text), outcome, method, resolutions, notes: Vec::new() }
}

/// Runs the verifier on a resolution that someone else made. Without a language, or past a limit,
/// there is nothing to find.
pub(crate) fn check(versions: Sides<&[u8]>, resolution: &[u8], options: &MergeOptions) -> Vec<Finding> {
    let findings = || {
        let (Decoded { texts, form }, (text, _)) = (form::decode_all(versions)?, form::decode(resolution)?);
        let lines = LineMerge::new(texts.as_ref().map(|text| &**text));
        let language = options.language?;
        let by_syntax = || {
            let inputs = Inputs::new(&lines, language.syntax()?, options);
            let verifier = Verifier::new(&inputs, &text).ok()?;
            Some([verifier.audit().ok()?, verifier.dropped_changes().ok()?].concat())
        };
        let by_format =
            language.format().map(|format| ByFormat { format, lines: &lines, form, options }.audit(&text));
        let faults: Vec<Fault> = by_format.into_iter().chain(by_syntax()).flatten().collect();
        let line = |fault: &Fault| fault.ranges.last().map(|range| count_newlines(&text[..range.start]) + 1);
        Some(
            faults
                .into_iter()
                .map(|fault| Finding { line: line(&fault), place: fault.place, cause: fault.cause })
                .collect(),
        )
    };
    findings().unwrap_or_default()
}
