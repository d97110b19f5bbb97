//! Runs the merge by syntax on as little of the file as will do.

use super::Fallback;
use super::by_syntax::{BySyntax, merge_trees, run_rounds};
use super::inputs::Inputs;
use super::reconcile::NEIGHBOURS;

const MOST_FOLDED_TRIES: usize = 3;

/// Why folded trees gave no result.
#[derive(Debug)]
pub(super) enum Setback {
    /// The folds with these numbers, which rise, could have changed the plan or a fault.
    Missed(Vec<usize>),
    /// Any of them could have changed a fault.
    Unclear,
    Failed,
}

impl From<Fallback> for Setback {
    fn from(_: Fallback) -> Self {
        Setback::Failed
    }
}

/// Tries it on folded trees first. Those know less, so the folds that were missed are opened, and
/// whatever else goes wrong there, or is found to be wrong, is settled on whole trees.
pub(super) fn merge_by_syntax(inputs: &Inputs) -> Result<BySyntax, Fallback> {
    let (mut next, mut has_a_doubtful_result) = (inputs.folded(NEIGHBOURS), false);
    for _ in 0..MOST_FOLDED_TRIES {
        let Some(folded) = next.take() else { break };
        match merge_folded(&folded) {
            Ok(done) => {
                folded.close();
                return Ok(done);
            }
            Err(Setback::Missed(folds)) => next = folded.opening(&folds),
            Err(Setback::Unclear) => {}
            Err(Setback::Failed) => break,
        }
        has_a_doubtful_result = true;
    }
    merge_trees(inputs).or_else(|why| {
        // Past a limit, the conflicts that folded trees give are still narrower than those of lines.
        let folded = (has_a_doubtful_result && matches!(why, Fallback::Limit(_)))
            .then(|| inputs.folded(NEIGHBOURS))
            .flatten();
        folded.and_then(|folded| merge_trees(&folded).ok()).filter(|done| !done.draft.is_clean()).ok_or(why)
    })
}

/// Gives a result only if no fold could have changed it.
pub(super) fn merge_folded(inputs: &Inputs) -> Result<BySyntax, Setback> {
    let none_of = |mut folds: Vec<usize>| {
        folds.sort_unstable();
        if folds.is_empty() { Ok(()) } else { Err(Setback::Missed(folds)) }
    };
    let done = run_rounds(inputs, |reconciler| none_of(reconciler.missed_folds()))?;
    let hidden_names = inputs.folds.with_names(done.removed_names.iter().map(String::as_bytes));
    none_of(hidden_names.into_iter().map(|(_, fold)| fold).collect())?;
    if done.needs_whole_trees { Err(Setback::Unclear) } else { Ok(done) }
}
