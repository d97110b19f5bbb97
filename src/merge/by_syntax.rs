//! The merge by syntax: reconcile, emit and verify, and again with a conflict where the splicing
//! failed a check. What is then left to a person is written as conflicts.

use std::cell::OnceCell;
use std::ops::Range;

use super::conflicts::{Explanation, Passages, SideChecks, narrow};
use super::emit::{Emitted, Layout, emit};
use super::options::{Favor, MergeOptions};
use super::outcome::{Fallback, Reason, Resolution};
use super::plan::{Item, NodeConflict};
use super::reconcile::Reconciler;
use super::renames::Respelt;
use super::resolutions::resolutions;
use crate::syntax::inputs::{InputError, Inputs};
use crate::syntax::limits::with_stack_for;
use crate::syntax::{Node, NodeId};
use crate::text::draft::Draft;
use crate::text::line_merge::LineMerge;
use crate::text::{Side, Sides};
use crate::verify::minified::check_not_minified;
use crate::verify::{Baseline, Cause, Finding, LeftOut, Verifier};

/// Each round turns one more node into a conflict. Past this many, the lines are merged instead.
const MAX_ROUNDS: usize = 8;
/// Each round parses the result again, so a large tree gets fewer.
const MAX_NODES_IN_ALL_ROUNDS: usize = 400_000;

pub(super) struct BySyntax {
    pub draft: Draft<Explanation>,
    /// With lines counted in the draft as it reads with our side of each conflict.
    pub resolutions: Vec<Resolution>,
}

/// A merged tree, and its text.
struct Spliced<'s, 'a, 't> {
    baseline: &'s Baseline<'t>,
    options: &'s MergeOptions,
    plan: &'s [Item<'a>],
    layout: &'s Layout<'a>,
    /// With our side of each conflict.
    ours: &'s Emitted<'s, 'a>,
}

/// The verifier does not accept a text.
struct Refusal {
    cause: Cause,
    /// The node of the base that is to be a conflict in the next round. Without one, there is none.
    culprit: Option<NodeId>,
}

pub(super) fn merge_by_syntax(baseline: &Baseline, options: &MergeOptions) -> Result<BySyntax, Fallback> {
    // A limit of the parser says more than that a line is long.
    baseline.inputs.trees()?;
    check_not_minified(baseline.inputs).map_err(Fallback::FailedCheck)?;
    let merged = merge_trees(baseline, options);
    let is_clean = merged.as_ref().is_ok_and(|done| done.draft.is_clean() && options.favor.is_none());
    (!is_clean).then(|| merge_with_renames(baseline, options)).flatten().map_or(merged, Ok)
}

/// The merge with each side's renames made in the other side too, if that leaves no conflict. Otherwise
/// the lines between the markers would be some that nobody wrote.
fn merge_with_renames(baseline: &Baseline, options: &MergeOptions) -> Option<BySyntax> {
    let (inputs, respelt) = (baseline.inputs, Respelt::of(baseline)?);
    let lines = LineMerge::new(respelt.texts.slices());
    let second = Inputs::new(&lines, inputs.language, inputs.file_name);
    let undecided = MergeOptions { favor: None, ..options.clone() };
    let draft = merge_trees(&Baseline::new(&second), &undecided).ok()?.draft;
    let text = draft.is_clean().then(|| draft.taking(Side::Ours))?;
    let carried = respelt.carried_in(&text, inputs.lines.texts());
    let reasons: Vec<_> = carried.into_iter().map(|bytes| (bytes, Reason::Renamed)).collect();
    let told = |verifier: &Verifier| {
        let fits = verifier.broken_uses(&|_, _| true)?.is_empty();
        Ok(fits.then(|| resolutions(inputs.lines, &draft, &text, verifier.tree, &reasons)))
    };
    Some(BySyntax { resolutions: baseline.verify(&text, told).ok()??, draft })
}

fn merge_trees(baseline: &Baseline, options: &MergeOptions) -> Result<BySyntax, Fallback> {
    let trees = baseline.inputs.trees()?;
    with_stack_for(trees.iter().map(|tree| tree.depth).max().unwrap_or(0), || {
        let mut reconciler = Reconciler::new(trees, options);
        let layout = Layout::of(&baseline.inputs.lines.lines);
        let mut failure = Cause::BrokenSyntax;
        for _ in 0..(MAX_NODES_IN_ALL_ROUNDS / trees.base.len()).clamp(2, MAX_ROUNDS) {
            let plan = reconciler.plan().map_err(Fallback::Limit)?;
            let ours = emit(&plan, &layout, &[Side::Ours]);
            if !ours.stranded.is_empty() {
                log::debug!("an edit found no copy of the code that it was to follow");
                reconciler.unfollowed.extend(ours.stranded);
                continue;
            }
            let spliced = Spliced { baseline, options, plan: &plan, layout: &layout, ours: &ours };
            let Refusal { cause, culprit } = match baseline.verify(&ours.text, |own| spliced.check(own))? {
                Ok(done) => return Ok(done),
                Err(refusal) => refusal,
            };
            failure = cause;
            let Some(culprit) = culprit else { break };
            log::debug!("{}: refused by the verifier: {failure:?}", trees.base.node(culprit).describe());
            reconciler.refused.insert(culprit, failure.clone());
        }
        Err(Fallback::FailedCheck(failure))
    })
}

/// The changes that are not in a text that takes our side of each conflict.
fn left_out<'a>(emitted: &Emitted<'_, 'a>) -> Vec<LeftOut<'a>> {
    let texts = |nodes: &[Node<'a>]| nodes.iter().map(|node| node.text()).collect();
    let conflicts = emitted.conflicts.iter().map(|(bytes, NodeConflict { runs, .. })| LeftOut {
        old: texts(&[&runs.base[..], &runs.ours].concat()),
        new: texts(&runs.theirs),
        conflict: Some(bytes.clone()),
    });
    let overruled = emitted.overruled.iter().map(|[base, changed]| LeftOut {
        old: vec![base.text()],
        new: vec![changed.text()],
        conflict: None,
    });
    conflicts.chain(overruled).collect()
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
    /// Runs the verifier, and writes the result if the splicing is as intended.
    fn check(&self, verifier: &Verifier) -> Result<Result<BySyntax, Refusal>, InputError> {
        let (ours, left_out) = (self.ours, left_out(self.ours));
        let mut findings = verifier.check_splicing(&ours.placed, &left_out)?;
        let mut of_meaning = Vec::new();
        if findings.iter().all(|finding| matches!(finding.cause, Cause::Inconsistent(_))) {
            of_meaning = [verifier.check_meaning(&left_out)?, verifier.doubts()?].concat();
        }
        if findings.is_empty() && of_meaning.is_empty() && ours.conflicts.is_empty() {
            findings = verifier.strict_errors()?;
        }
        Ok(
            match findings
                .first()
                .map(|first| Refusal { cause: first.cause.clone(), culprit: culprit(ours, first) })
            {
                // A violation that no merged node encloses becomes a conflict on its lines, as a doubt does.
                None | Some(Refusal { cause: Cause::Inconsistent(_), culprit: None }) => self
                    .finish(verifier, [findings, of_meaning].concat())
                    .ok_or(Refusal { cause: Cause::BothEdited, culprit: None }),
                Some(refusal) => Err(refusal),
            },
        )
    }

    /// `None` if something is wrong that no conflict can show.
    fn finish(&self, verifier: &Verifier, mut findings: Vec<Finding>) -> Option<BySyntax> {
        let (inputs, ours) = (self.baseline.inputs, self.ours);
        findings
            .iter()
            .for_each(|finding| log::debug!("{}: the verifier finds: {:?}", finding.place, finding.cause));
        let told = |draft: Draft<Explanation>, text: &[u8], reasons: &[(Range<usize>, Reason)]| {
            Some(BySyntax {
                resolutions: resolutions(inputs.lines, &draft, text, verifier.tree, reasons),
                draft,
            })
        };
        if ours.conflicts.is_empty() && findings.is_empty() {
            let tree = verifier.tree;
            let realigned = tree.and_then(|tree| tree.grammar.dialect.realigned(tree, &inputs.lines.lines));
            return told(Draft::settled(realigned.as_ref().unwrap_or(&ours.text)), &ours.text, &ours.reasons);
        }
        let sides =
            SideChecks::new(self.baseline, verifier, findings.iter().all(|finding| !finding.is_proof));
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
        passages.make_finishable(&sides);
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
        candidates.into_iter().flatten().find(|text| self.baseline.passes_audit(text))
    }
}
