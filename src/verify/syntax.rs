//! The merged text parses, to the tree that was intended, and breaks no rule of its language.

use std::ops::Range;

use super::Findings;
use super::cause::Cause;
use super::finding::Finding;
use super::verifier::{Verifier, explained};
use crate::syntax::dialects::Violation;
use crate::syntax::{Kind, Node, Tree};
use crate::text::lines::{line_end, line_start};

/// A node as the merger meant it, for the verifier to look for.
pub(crate) struct Placed<'a> {
    pub range: Range<usize>,
    /// `None` for a leaf, whose kind depends on where it stands, and for merged text.
    pub kind: Option<Kind>,
    /// The input's node, if it was copied whole.
    pub copy_of: Option<Node<'a>>,
}

impl Verifier<'_, '_> {
    /// The first syntax error beyond those that the inputs have.
    pub fn syntax_errors(&self) -> Findings {
        let Some(tree) = self.tree else {
            self.inputs.trees()?;
            return Ok(vec![Finding::at(&[], Cause::BrokenSyntax)]);
        };
        if tree.errors.is_empty() {
            return Ok(Vec::new());
        }
        let inputs = self.inputs.trees()?;
        if tree.errors.len() <= explained(inputs.map(|input| input.errors.len())) {
            return Ok(Vec::new());
        }
        let old_lines: Vec<&[u8]> =
            inputs.iter().flat_map(|input| input.errors.iter().map(|error| line_of(input, error))).collect();
        let new = tree.errors.iter().find(|error| !old_lines.contains(&line_of(tree, error)));
        Ok(Vec::from_iter(
            new.or(tree.errors.first()).map(|error| self.finding(error.clone(), Cause::BrokenSyntax)),
        ))
    }

    /// What the language's strict parser refuses, unless it refuses a side too. It stops at its first
    /// error, so it can say nothing of a file that had one.
    pub fn strict_errors(&self) -> Findings {
        let strict_error = |tree: &Tree| tree.strict_error(self.inputs.file_name);
        let Some(error) = self.tree.filter(|_| !self.is_a_side()).and_then(strict_error) else {
            return Ok(Vec::new());
        };
        let inputs = self.inputs.trees()?;
        log::debug!("the strict parser says: {}", error.rule);
        let is_new = strict_error(inputs.ours).is_none() && strict_error(inputs.theirs).is_none();
        Ok(Vec::from_iter(is_new.then(|| self.finding(error.range, Cause::BrokenSyntax))))
    }

    /// The rules of the language that the merged text breaks and neither side does.
    pub fn violations(&self) -> Findings {
        let mut violations = self.tree.map(|tree| tree.violations()).unwrap_or_default();
        if !violations.is_empty() {
            let inputs = self.inputs.trees()?;
            let known: Vec<Violation> = [inputs.ours.violations(), inputs.theirs.violations()].concat();
            violations.retain(|violation| known.iter().all(|own| own.rule != violation.rule));
        }
        Ok(violations.into_iter().map(|violation| self.broken_rule(violation)).collect())
    }

    /// Changes that the dialect knows not to go together, such as one key in two spellings.
    pub(super) fn mixtures(&self) -> Vec<Finding> {
        let mixtures =
            self.inputs.language.grammar().dialect.mixtures(self.text(), self.inputs.lines.texts());
        mixtures.into_iter().map(|violation| self.broken_rule(violation)).collect()
    }

    fn broken_rule(&self, violation: Violation) -> Finding {
        self.finding(violation.range, Cause::Inconsistent(violation.rule))
    }

    /// The first node that the text does not have where the merger put it: `a + b` spliced into
    /// `_ * c`, say, or a statement that its indentation moves into another block.
    pub(super) fn misplaced(&self, placed: &[Placed]) -> Vec<Finding> {
        let Some(tree) = self.tree else { return Vec::new() };
        let lost = placed.iter().find(|placed| !is_there(tree, placed));
        Vec::from_iter(lost.map(|lost| self.finding(lost.range.clone(), Cause::BrokenSyntax)))
    }
}

fn is_there(tree: &Tree, placed: &Placed) -> bool {
    let smallest = tree.covering(placed.range.clone());
    let is_it = |node: Node| {
        placed.kind.is_none_or(|kind| kind == node.kind())
            && placed.copy_of.is_none_or(|own| own.is_same_code(node))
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

fn line_of<'t>(tree: &Tree<'t>, error: &Range<usize>) -> &'t [u8] {
    let at = error.start.min(tree.text.len());
    tree.text[line_start(tree.text, at)..line_end(tree.text, at)].trim_ascii()
}
