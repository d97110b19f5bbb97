//! Lines that one side added still run under the conditions that their author saw.
//!
//! A merge of lines pairs any two lines that look the same, such as the `}` of two different blocks. An
//! addition next to such a line can end up in the wrong place without a conflict.

use std::ops::Range;

use bstr::ByteSlice;

use super::control::{conditional, is_control, operands};
use super::{Cause, Finding, Findings, Verifier};
use crate::syntax::inputs::InputError;
use crate::syntax::{Node, Role, Tree};
use crate::text::Side;
use crate::text::line_merge::Region;
use crate::text::lines::{line_end, line_start, map_range};

/// These two bound the work, since a line of each `if` before each addition is sought in a whole text.
const MAX_ADDITIONS_EXAMINED: usize = 200;
const MAX_STATEMENTS_BEFORE: usize = 50;

/// Lines that one side inserted, and that the merged text has as they were written.
struct Addition<'a> {
    author: Side,
    /// In the author's text.
    written: Range<usize>,
    /// In the merged tree.
    first_leaf: Node<'a>,
}

impl<'v> Verifier<'v, '_> {
    pub(super) fn changed_conditions(&self) -> Findings {
        let has_names = self.inputs.language.grammar().profile.has_names();
        let additions =
            self.inputs.lines.regions.iter().filter(|_| has_names).filter_map(|own| self.addition(own));
        let mut findings = Vec::new();
        for addition in additions.take(MAX_ADDITIONS_EXAMINED) {
            findings.extend(self.in_another_statement(&addition)?);
            findings.extend(self.behind_a_new_guard(&addition)?);
        }
        Ok(findings)
    }

    fn addition(&self, region: &Region) -> Option<Addition<'v>> {
        let lines = self.inputs.lines;
        let author = Side::BRANCHES.into_iter().find(|side| region[side.other()].is_empty())?;
        let added = Some(lines.text_of(region)[author]).filter(|_| region.base.is_empty())?;
        // The diff from the base to the merged text may pair the lines around it otherwise than the author's.
        let around = region.base.start.saturating_sub(1)..lines.lines.base.len().min(region.base.end + 1);
        let near = self.lines.bytes(map_range(&self.hunks, &around));
        let mut starts = self.text()[near.clone()].find_iter(added).map(|at| near.start + at);
        let start =
            starts.next().filter(|&at| starts.next().is_none() && line_start(self.text(), at) == at)?;
        let written = lines.lines[author].bytes(region[author].clone());
        Some(Addition { author, written, first_leaf: first_code(self.tree?, start..start + added.len())? })
    }

    /// The first leaf of an addition in its author's tree.
    fn as_written(&self, addition: &Addition) -> Result<Option<Node<'_>>, InputError> {
        Ok(first_code(self.inputs.trees()?[addition.author], addition.written.clone()))
    }

    /// Whether a node starts on a line that the author does not have so indented.
    fn is_unseen_by(&self, author: Side, node: Node) -> bool {
        let line = self.lines.line_at(node.start());
        let start = line_start(self.text(), node.start()).saturating_sub(1);
        let next = self.hunks.get(self.hunks.partition_point(|hunk| hunk.new.end <= line));
        next.is_some_and(|hunk| hunk.new.start <= line)
            && !self.inputs.lines.texts()[author]
                .contains_str(&self.text()[start..self.lines.start(line + 1)])
    }

    /// The addition is part of another `if` or loop than its author's, although that one is still there.
    ///
    /// ```text
    /// base    if (dry) { water(); }
    /// ours    if (on) { if (dry) { water(); } }
    /// theirs  if (dry) { water(); } else { wait(); }      The `else` would go to `if (on)`.
    /// ```
    fn in_another_statement(&self, addition: &Addition) -> Result<Option<Finding>, InputError> {
        let is_unseen = |own: &Node| self.is_unseen_by(addition.author, *own);
        let Some(now) = control_around(addition.first_leaf).filter(is_unseen) else { return Ok(None) };
        let Some(meant) = self.as_written(addition)?.and_then(control_around) else { return Ok(None) };
        let is_meant = |own: Node| is_control(own) && first_line(own) == first_line(meant);
        let rule = "new code would land in another block than its author put it in";
        Ok((!is_meant(now) && now.descendants().any(|own| is_meant(own) && is_unseen(&own)))
            .then(|| finding(now, addition, rule)))
    }

    /// The addition follows an `if` that the other side turned into a guard.
    ///
    /// ```text
    /// base    if (dry) { water(); }
    /// ours    if (!dry) { return; } water();       This does the same only while nothing follows.
    /// theirs  if (dry) { water(); } log();         `log()` was meant to run either way.
    /// ```
    fn behind_a_new_guard(&self, addition: &Addition) -> Result<Option<Finding>, InputError> {
        let before: Vec<Node> = conditionals_before(addition.first_leaf).collect();
        let is_gone = |old: Node| before.iter().all(|&own| condition(own) != condition(old));
        for &guard in before.iter().filter(|&&own| self.is_unseen_by(addition.author, own) && has_exit(own)) {
            let mut seen = self.as_written(addition)?.into_iter().flat_map(conditionals_before);
            if seen.any(|old| operands(old).eq(operands(guard)) && !has_exit(old) && is_gone(old)) {
                let rule = "a new statement would be skipped by a guard that its author did not see";
                return Ok(Some(finding(guard, addition, rule)));
            }
        }
        Ok(None)
    }
}

fn finding(statement: Node, addition: &Addition, rule: &str) -> Finding {
    let head = statement.leaves().next().unwrap_or(statement);
    Finding::at(&[head, addition.first_leaf], Cause::Inconsistent(rule.into()))
}

fn first_code<'a>(tree: &'a Tree<'a>, bytes: Range<usize>) -> Option<Node<'a>> {
    tree.overlapping(bytes).find(|leaf| leaf.role() != Role::Comment)
}

fn first_line(node: Node<'_>) -> &[u8] {
    node.tree.text[node.start()..line_end(node.tree.text, node.start())].trim_ascii()
}

/// The nearest conditional or loop that starts before a leaf, within its function.
fn control_around(leaf: Node<'_>) -> Option<Node<'_>> {
    let mut in_function = leaf.ancestors().take_while(|outer| !outer.traits().function);
    in_function.find(|&outer| outer.start() < leaf.start() && is_control(outer))
}

/// The `if`s in a block that come before the statement which starts with this leaf.
fn conditionals_before(leaf: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    let statement = leaf.ancestors().find(|outer| outer.parent().is_some_and(Node::is_block));
    let statement = statement.filter(|own| own.code().next() == Some(leaf));
    std::iter::successors(statement, |own| own.sibling(-1))
        .skip(1)
        .take(MAX_STATEMENTS_BEFORE)
        .filter_map(conditional)
}

fn condition(conditional: Node) -> Option<u128> {
    conditional.field("condition").map(Node::hash)
}

fn has_exit(node: Node) -> bool {
    node.descendants_while(|inner| !inner.traits().function).any(|inner| inner.traits().exit)
}
