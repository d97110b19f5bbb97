//! The loop of the merge by syntax: reconcile, emit, verify, and again with a conflict where a
//! check failed.

use std::cell::OnceCell;
use std::ops::Range;

use super::emit::conflicts::{self, Why};
use super::emit::{Emitted, Layout, emit};
use super::inputs::Inputs;
use super::minified::check_not_minified;
use super::plan::{Clash, Item};
use super::reconcile::Reconciler;
use super::resolutions::resolutions;
use super::verify::{Fault, LeftOut, Verifier};
use super::{Cause, Fallback, Favor, Reason, Resolution};
use crate::syntax::limits::with_stack_for;
use crate::syntax::{Node, NodeId};
use crate::text::draft::Draft;
use crate::text::{Side, Sides};

const MOST_ROUNDS: usize = 8;
/// Each round parses the result again, so a large tree gets fewer.
const NODES_IN_ALL_ROUNDS: usize = 400_000;

pub(super) struct BySyntax {
    pub draft: Draft<Why>,
    /// With lines counted in the draft as it reads with our side of each conflict.
    pub resolutions: Vec<Resolution>,
    /// Those that faults are about. Only a fold that has one could have changed such a fault.
    pub removed_names: Vec<String>,
    /// Any fold could have changed what the other checks found.
    pub needs_whole_trees: bool,
}

pub(super) fn merge_trees(inputs: &Inputs) -> Result<BySyntax, Fallback> {
    run_rounds(inputs, |_| Ok(()))
}

/// `check_plan` may end it before a plan is written and verified.
pub(super) fn run_rounds<E: From<Fallback>>(
    inputs: &Inputs,
    check_plan: impl Fn(&Reconciler) -> Result<(), E>,
) -> Result<BySyntax, E> {
    // The base comes first, so that a file past a limit is told as that.
    inputs.tree(Side::Base)?;
    check_not_minified(inputs).map_err(Fallback::FailedCheck)?;
    let trees = inputs.trees()?;
    with_stack_for(trees.iter().map(|tree| tree.depth).max().unwrap_or(0), || {
        let mut reconciler = Reconciler::new(trees, inputs.options);
        let layout = Layout::of(&inputs.lines.lines);
        let mut failure = Cause::BrokenSyntax;
        let texts: [OnceCell<Vec<u8>>; MOST_ROUNDS] = Default::default();
        let mut last: Option<Verifier> = None;
        for text in texts.iter().take((NODES_IN_ALL_ROUNDS / trees.base.len()).max(2)) {
            let plan = reconciler.plan().map_err(Fallback::Limit)?;
            check_plan(&reconciler)?;
            let ours = emit(&plan, &layout, &[Side::Ours]);
            if !ours.stranded.is_empty() {
                reconciler.unfollowed.extend(ours.stranded);
                continue;
            }
            let undecided = left_out(&ours);
            // A node that was refused often reads the same with our side of its conflict.
            let verifier = match last.take().filter(|last| last.text() == ours.text) {
                Some(last) => last,
                None => Verifier::new(inputs, text.get_or_init(|| ours.text.clone()))?,
            };
            let faults = verifier.check_craft(&ours.placed, &undecided)?;
            let blame = faults.first().map(|first| (first.cause.clone(), culprit(&ours, first)));
            match blame {
                // A flaw that no node covers gets a conflict on its lines, as a doubt does.
                None | Some((Cause::Inconsistent(_), None)) => {
                    let faults = [faults, verifier.check_meaning(&undecided)?, verifier.doubts()?].concat();
                    return Ok(finish(inputs, &plan, &layout, &ours, &verifier, &faults));
                }
                Some((cause, Some(culprit))) if !inputs.is_folded() => {
                    reconciler.refused.insert(culprit, cause.clone());
                    (failure, last) = (cause, Some(verifier));
                }
                Some((cause, _)) => return Err(Fallback::FailedCheck(cause).into()),
            }
        }
        Err(Fallback::FailedCheck(failure).into())
    })
}

/// The changes that are not in a text that takes our side of each conflict.
fn left_out<'a>(emitted: &Emitted<'_, 'a>) -> Vec<LeftOut<'a>> {
    let texts = |nodes: &[Node<'a>]| nodes.iter().map(|node| node.text()).collect();
    let clashes = emitted
        .clashes
        .iter()
        .map(|(_, Clash { runs, .. })| (texts(&[&runs.base[..], &runs.ours].concat()), texts(&runs.theirs)));
    let overruled = emitted.overruled.iter().map(|[base, changed]| (vec![base.text()], vec![changed.text()]));
    clashes.chain(overruled).map(|(old, new)| LeftOut { old, new }).collect()
}

/// The smallest merged node around a fault.
fn culprit(emitted: &Emitted, fault: &Fault) -> Option<NodeId> {
    let around = |range: &Range<usize>| {
        let text = emitted.text.get(range.clone())?;
        let start = range.end - text.trim_ascii_start().len();
        let end = start + text.trim_ascii().len();
        let root = emitted.merged.last().map(|(_, root)| *root);
        let found = emitted.merged.iter().find(|(merged, _)| merged.start <= start && end <= merged.end);
        found.map(|(_, node)| *node).filter(|&node| Some(node) != root)
    };
    fault.ranges.iter().find_map(around)
}

fn finish<'a>(
    inputs: &'a Inputs,
    plan: &[Item<'a>],
    layout: &Layout<'a>,
    ours: &Emitted,
    verifier: &Verifier,
    faults: &[Fault],
) -> BySyntax {
    let mut openings = Vec::new();
    let mut theirs_text = None;
    if !ours.clashes.is_empty() {
        let (base, theirs) = (emit(plan, layout, &[Side::Base]), emit(plan, layout, &[Side::Theirs]));
        openings = conflicts::of_clashes(Sides { base: &base, ours, theirs: &theirs });
        theirs_text = Some(theirs.text);
    }
    let opened = conflicts::of_faults(&ours.text, &inputs.lines.lines, faults, &mut openings);
    let draft = conflicts::draft(&ours.text, &openings);
    let Some(favor) = inputs.options.favor.filter(|_| !draft.is_clean()) else {
        let resolutions =
            resolutions(inputs.lines, &draft, &ours.text, verifier.tree.as_deref(), &ours.reasons);
        let needs_whole_trees =
            !opened.into_iter().all(|fault| rests_on_text(fault) || removed_name(fault).is_some());
        let removed_names = faults.iter().filter_map(removed_name).collect();
        return BySyntax { draft, resolutions, removed_names, needs_whole_trees };
    };
    // By lines keeps more of the other side; by nodes gets the separators right.
    let candidates = match favor {
        Favor::Ours => [Some(draft.taking(Side::Ours)), Some(ours.text.clone())],
        Favor::Theirs => [Some(draft.taking(Side::Theirs)), theirs_text],
        Favor::Union => {
            let are_entries = ours
                .clashes
                .iter()
                .flat_map(|(_, clash)| clash.runs.iter().flatten())
                .all(|node| node.is_entry());
            [
                are_entries.then(|| emit(plan, layout, &Side::BRANCHES).text),
                Some(draft.taking_each(&Side::BRANCHES)),
            ]
        }
    };
    let (draft, reasons) = match candidates.into_iter().flatten().find(|text| passes_audit(inputs, text)) {
        Some(text) => (Draft::settled(&text), favored(ours)),
        None => (draft, ours.reasons.clone()),
    };
    let resolutions = resolutions(inputs.lines, &draft, &ours.text, verifier.tree.as_deref(), &reasons);
    BySyntax { draft, resolutions, removed_names: Vec::new(), needs_whole_trees: true }
}

/// Whether a fault was found in the texts and the imports, which no fold hides.
fn rests_on_text(fault: &Fault) -> bool {
    matches!(fault.cause, Cause::ReplacedName { .. } | Cause::BothIntroduced(_) | Cause::UnusedImport(_))
}

/// The name that a fault is about, if it is sure to be spelt as in the file.
fn removed_name(fault: &Fault) -> Option<String> {
    match &fault.cause {
        Cause::RemovedName { name, .. } | Cause::RemovedImport { name, .. } if name.is_ascii() => {
            Some(name.clone())
        }
        _ => None,
    }
}

fn favored(emitted: &Emitted) -> Vec<(Range<usize>, Reason)> {
    let decided = emitted.clashes.iter().map(|(range, _)| (range.clone(), Reason::Favored));
    emitted.reasons.iter().cloned().chain(decided).collect()
}

pub(super) fn passes_audit(inputs: &Inputs, text: &[u8]) -> bool {
    Verifier::new(inputs, text).and_then(|verifier| verifier.audit()).is_ok_and(|faults| faults.is_empty())
}
