//! The merge by syntax: reconcile, emit and verify, and again with a conflict where the splicing
//! failed a check. What is then left to a person is written as conflicts.

use std::cell::OnceCell;
use std::ops::Range;

use super::conflicts::{Explanation, Passages, narrow};
use super::emit::{Emitted, Layout, emit};
use super::options::{Favor, MergeOptions};
use super::outcome::{Fallback, Reason, Resolution};
use super::plan::{Item, NodeConflict};
use super::reconcile::Reconciler;
use super::renames::Respelt;
use super::resolutions::resolutions;
use crate::syntax::inputs::Inputs;
use crate::syntax::limits::with_stack_for;
use crate::syntax::{Node, NodeId};
use crate::text::draft::Draft;
use crate::text::line_merge::LineMerge;
use crate::text::{Side, Sides};
use crate::verify::minified::check_not_minified;
use crate::verify::{Cause, Finding, LeftOut, Verifier};

/// Each round turns one more node into a conflict. Past this many, the lines are merged instead.
const MAX_ROUNDS: usize = 8;
/// Each round parses the result again, so a large tree gets fewer.
const MAX_NODES_IN_ALL_ROUNDS: usize = 400_000;

pub(super) struct BySyntax {
    pub draft: Draft<Explanation>,
    /// With lines counted in the draft as it reads with our side of each conflict.
    pub resolutions: Vec<Resolution>,
}

/// A merged tree that was spliced as intended.
struct Spliced<'s, 'a, 't> {
    inputs: &'a Inputs<'t>,
    options: &'s MergeOptions,
    plan: &'s [Item<'a>],
    layout: &'s Layout<'a>,
    /// Its text with our side of each conflict.
    ours: &'s Emitted<'s, 'a>,
}

pub(super) fn merge_by_syntax(inputs: &Inputs, options: &MergeOptions) -> Result<BySyntax, Fallback> {
    let merged = merge_trees(inputs, options);
    let is_clean = merged.as_ref().is_ok_and(|done| done.draft.is_clean() && options.favor.is_none());
    (!is_clean).then(|| merge_with_renames(inputs, options)).flatten().map_or(merged, Ok)
}

/// The merge with each side's renames made in the other side too, if that leaves no conflict. Otherwise
/// the lines between the markers would be some that nobody wrote.
fn merge_with_renames(inputs: &Inputs, options: &MergeOptions) -> Option<BySyntax> {
    let respelt = Respelt::of(inputs)?;
    let lines = LineMerge::new(respelt.texts.slices());
    let second = Inputs::new(&lines, inputs.language, inputs.file_name);
    let draft = merge_trees(&second, &MergeOptions { favor: None, ..options.clone() }).ok()?.draft;
    let text = draft.is_clean().then(|| draft.taking(Side::Ours))?;
    let verifier = Verifier::new(inputs, &text).ok()?;
    verifier.broken_uses(&[]).ok()?.is_empty().then_some(())?;
    let carried = respelt.carried_in(&text, inputs.lines.texts());
    let reasons: Vec<_> = carried.into_iter().map(|bytes| (bytes, Reason::Renamed)).collect();
    Some(BySyntax {
        resolutions: resolutions(inputs.lines, &draft, &text, verifier.tree.as_deref(), &reasons),
        draft,
    })
}

fn merge_trees<'a>(inputs: &'a Inputs, options: &'a MergeOptions) -> Result<BySyntax, Fallback> {
    let trees = inputs.trees()?;
    check_not_minified(inputs).map_err(Fallback::FailedCheck)?;
    with_stack_for(trees.iter().map(|tree| tree.depth).max().unwrap_or(0), || {
        let mut reconciler = Reconciler::new(trees, options);
        let layout = Layout::of(&inputs.lines.lines);
        let mut failure = Cause::BrokenSyntax;
        for _ in 0..(MAX_NODES_IN_ALL_ROUNDS / trees.base.len()).clamp(2, MAX_ROUNDS) {
            let plan = reconciler.plan().map_err(Fallback::Limit)?;
            let ours = emit(&plan, &layout, &[Side::Ours]);
            if !ours.stranded.is_empty() {
                log::debug!("an edit found no copy of the code that it was to follow");
                reconciler.unfollowed.extend(ours.stranded);
                continue;
            }
            let left_out = left_out(&ours);
            let verifier = Verifier::new(inputs, &ours.text)?;
            let mut findings = verifier.check_splicing(&ours.placed, &left_out)?;
            let mut of_meaning = Vec::new();
            if findings.iter().all(|finding| matches!(finding.cause, Cause::Inconsistent(_))) {
                of_meaning = [verifier.check_meaning(&left_out)?, verifier.doubts()?].concat();
            }
            if findings.is_empty() && of_meaning.is_empty() && ours.conflicts.is_empty() {
                findings = verifier.strict_errors()?;
            }
            let blame = findings.first().map(|first| (first.cause.clone(), culprit(&ours, first)));
            match blame {
                // A violation that no merged node encloses becomes a conflict on its lines, as a doubt does.
                None | Some((Cause::Inconsistent(_), None)) => {
                    let spliced = Spliced { inputs, options, plan: &plan, layout: &layout, ours: &ours };
                    let done = spliced.finish(&verifier, [findings, of_meaning].concat());
                    return done.ok_or(Fallback::FailedCheck(Cause::BothEdited));
                }
                Some((cause, Some(culprit))) => {
                    log::debug!(
                        "{}: refused by the verifier: {cause:?}",
                        trees.base.node(culprit).describe()
                    );
                    reconciler.refused.insert(culprit, cause.clone());
                    failure = cause;
                }
                Some((cause, None)) => return Err(Fallback::FailedCheck(cause)),
            }
        }
        Err(Fallback::FailedCheck(failure))
    })
}

/// The changes that are not in a text that takes our side of each conflict.
fn left_out<'a>(emitted: &Emitted<'_, 'a>) -> Vec<LeftOut<'a>> {
    let texts = |nodes: &[Node<'a>]| nodes.iter().map(|node| node.text()).collect();
    let conflicts = emitted.conflicts.iter().map(|(_, NodeConflict { runs, .. })| {
        (texts(&[&runs.base[..], &runs.ours].concat()), texts(&runs.theirs))
    });
    let overruled = emitted.overruled.iter().map(|[base, changed]| (vec![base.text()], vec![changed.text()]));
    conflicts.chain(overruled).map(|(old, new)| LeftOut { old, new }).collect()
}

/// The smallest merged node around a finding, unless that is the whole file.
fn culprit(emitted: &Emitted, finding: &Finding) -> Option<NodeId> {
    let around = |range: &Range<usize>| {
        let text = emitted.text.get(range.clone())?;
        let start = range.end - text.trim_ascii_start().len();
        let end = start + text.trim_ascii().len();
        let root = emitted.merged.last().map(|(_, root)| *root);
        let found = emitted.merged.iter().find(|(merged, _)| merged.start <= start && end <= merged.end);
        found.map(|(_, node)| *node).filter(|&node| Some(node) != root)
    };
    finding.ranges.iter().find_map(around)
}

impl Spliced<'_, '_, '_> {
    /// `None` if something is wrong that no conflict can show.
    fn finish(&self, verifier: &Verifier, mut findings: Vec<Finding>) -> Option<BySyntax> {
        let Spliced { inputs, ours, .. } = *self;
        findings
            .iter()
            .for_each(|finding| log::debug!("{}: the verifier finds: {:?}", finding.place, finding.cause));
        let told = |draft: Draft<Explanation>, text: &[u8], reasons: &[(Range<usize>, Reason)]| {
            Some(BySyntax {
                resolutions: resolutions(inputs.lines, &draft, text, verifier.tree.as_deref(), reasons),
                draft,
            })
        };
        if ours.conflicts.is_empty() && findings.is_empty() {
            let tree = verifier.tree.as_deref();
            let realigned = tree.and_then(|tree| tree.grammar.dialect.realigned(tree, &inputs.lines.lines));
            return told(Draft::settled(realigned.as_ref().unwrap_or(&ours.text)), &ours.text, &ours.reasons);
        }
        let known_to_parse = if findings.is_empty() { &ours.text[..] } else { &[] };
        // What is wrong inside a conflict is the person's to decide.
        let is_in_conflict = |bytes: &Range<usize>| {
            ours.conflicts.iter().any(|(open, _)| open.start < bytes.end && bytes.start < open.end)
        };
        findings.retain(|finding| !finding.ranges.iter().any(is_in_conflict));

        let theirs = OnceCell::new();
        let theirs = || theirs.get_or_init(|| emit(self.plan, self.layout, &[Side::Theirs]));
        let narrow = match ours.conflicts.is_empty() {
            true => Draft::settled(&ours.text),
            false => narrow::draft_of(Sides {
                base: &emit(self.plan, self.layout, &[Side::Base]),
                ours,
                theirs: theirs(),
            }),
        };
        let mut passages = Passages::new(inputs.lines, &narrow);
        passages.open_findings(&findings, &verifier.lines, &verifier.hunks);
        if let Some(text) =
            self.options.favor.and_then(|favor| self.favored(favor, &passages.draft(), &theirs().text))
        {
            let decided = ours.conflicts.iter().map(|(range, _)| (range.clone(), Reason::Favored));
            return told(
                Draft::settled(&text),
                &ours.text,
                &ours.reasons.iter().cloned().chain(decided).collect::<Vec<_>>(),
            );
        }
        passages.make_finishable(inputs, known_to_parse);
        told(Some(passages.draft()).filter(|draft| !draft.is_clean())?, &ours.text, &ours.reasons)
    }

    /// The text with its conflicts decided as the options ask, if that passes the audit. Deciding by
    /// lines keeps more of the other side; deciding by nodes gets the separators right.
    fn favored(&self, favor: Favor, draft: &Draft<Explanation>, theirs: &[u8]) -> Option<Vec<u8>> {
        let candidates = match favor {
            Favor::Ours => [Some(draft.taking(Side::Ours)), Some(self.ours.text.clone())],
            Favor::Theirs => [Some(draft.taking(Side::Theirs)), Some(theirs.to_vec())],
            Favor::Union => {
                let mut open =
                    self.ours.conflicts.iter().flat_map(|(_, conflict)| conflict.runs.iter().flatten());
                let by_nodes = open
                    .all(|node| node.is_entry())
                    .then(|| emit(self.plan, self.layout, &Side::BRANCHES).text);
                [by_nodes, Some(draft.taking_each(&Side::BRANCHES))]
            }
        };
        candidates.into_iter().flatten().find(|text| passes_audit(self.inputs, text))
    }
}

pub(super) fn passes_audit(inputs: &Inputs, text: &[u8]) -> bool {
    Verifier::new(inputs, text)
        .and_then(|verifier| verifier.audit())
        .is_ok_and(|findings| findings.is_empty())
}
