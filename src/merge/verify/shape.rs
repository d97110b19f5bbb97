//! The merged text parses, and to the tree that was intended.

use std::ops::Range;

use super::{Fault, Verifier, explained};
use crate::merge::emit::Placed;
use crate::merge::{Cause, Fallback};
use crate::syntax::{Kind, Node, Tree};

impl Verifier<'_, '_> {
    /// Errors and broken rules of the format, beyond those that the inputs have.
    pub(super) fn syntax_faults(&self) -> Result<Vec<Fault>, Fallback> {
        let Some(tree) = &self.tree else {
            self.inputs.trees()?;
            return Ok(vec![Fault::at(&[], Cause::BrokenSyntax)]);
        };
        let flaws = tree.flaws();
        if tree.errors.is_empty() && flaws.is_empty() {
            return Ok(Vec::new());
        }
        let inputs = self.inputs.trees()?;
        let mut faults = Vec::new();
        if tree.errors.len() > explained(inputs.map(|input| input.errors.len())) {
            let is_old = |error: &&Range<usize>| {
                inputs.iter().any(|input| {
                    input.errors.iter().any(|old| error_line(input, old) == error_line(tree, error))
                })
            };
            let new = tree.errors.iter().find(|error| !is_old(error)).or(tree.errors.first());
            faults.extend(new.map(|error| self.fault(error.clone(), Cause::BrokenSyntax)));
        }
        let known: Vec<String> = [inputs.ours, inputs.theirs]
            .iter()
            .flat_map(|input| input.flaws())
            .map(|flaw| flaw.rule)
            .collect();
        let new_flaws = flaws.into_iter().filter(|flaw| !known.contains(&flaw.rule));
        faults.extend(new_flaws.map(|flaw| self.fault(flaw.range, Cause::Inconsistent(flaw.rule))));
        Ok(faults)
    }

    /// The first node that the text does not have where the merger put it: `a + b` spliced into
    /// `_ * c`, say, or a statement that its indentation moves into another block.
    pub(super) fn misplaced(&self, placed: &[Placed]) -> Vec<Fault> {
        let Some(tree) = &self.tree else { return Vec::new() };
        let lost = placed.iter().find(|placed| !is_there(tree, placed));
        lost.map(|lost| self.fault(lost.range.clone(), Cause::BrokenSyntax)).into_iter().collect()
    }
}

fn is_there(tree: &Tree, placed: &Placed) -> bool {
    let smallest = tree.covering(placed.range.clone());
    let is_it = |node: Node| {
        placed.kind.is_none_or(|kind| kind == node.kind())
            && placed.hash.is_none_or(|hash| hash == node.hash())
    };
    let mut same_range = smallest.ancestors().take_while(|node| node.range() == placed.range);
    // A chain that becomes the start of a longer one is no node of its own any more.
    let heads_chain = || {
        smallest.kind() == Kind::CHAIN
            && smallest.start() == placed.range.start
            && smallest.children().any(|link| link.end() == placed.range.end)
    };
    same_range.any(is_it) || heads_chain()
}

fn error_line<'t>(tree: &Tree<'t>, error: &Range<usize>) -> &'t [u8] {
    let text = tree.text;
    let at = error.start.min(text.len());
    text[crate::text::lines::line_start(text, at)..crate::text::lines::line_end(text, at)].trim_ascii()
}
