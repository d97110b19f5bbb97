//! Rules: **an edit follows its code only if what surrounds the code leaves its meaning alone.**

use super::context::Reconciler;
use crate::diff::Score;
use crate::syntax::Node;
use crate::text::Side;

/// Two statements this alike in one new wrapper are two variants of the statement that was there.
const MIN_SCORE_OF_VARIANT: Score = 500;

/// Rule: **an edit must not rely on a parameter that the mover changed.**
///
/// ```text
/// base    load(function (dialog) { dialog(1) })
/// ours    load().then(({ default: dialog }) => { dialog(1) })      conflict
/// theirs  load(function (dialog) { dialog.default(1) })
/// ```
pub(super) fn edits_a_changed_parameter(base: Node, edited: Node, home: Node) -> bool {
    let [Some(old), Some(new)] = [base, home].map(parameters_around) else { return false };
    let is_kept = |parameter: &Node| new.named_elements().any(|own| own.hash() == parameter.hash());
    let changed = old.named_elements().filter(|parameter| !is_kept(parameter));
    let names: Vec<&[u8]> =
        changed.filter_map(|own| own.code().find(|leaf| leaf.traits().uses_name)).map(Node::text).collect();
    let uses = |node: Node| -> Vec<u128> {
        let leaves = node.code().filter(|leaf| names.contains(&leaf.text()));
        // The two tokens behind a name say how it is used: `.default`, or `(1`.
        let behind = leaves.filter_map(|leaf| leaf.ancestors().find_map(|own| own.sibling(1)));
        behind.flat_map(|next| next.code().take(2)).map(Node::hash).collect()
    };
    !names.is_empty() && uses(edited) != uses(base)
}

fn parameters_around(node: Node<'_>) -> Option<Node<'_>> {
    node.ancestors().skip(1).find(|outer| outer.traits().function)?.field("parameters")
}

impl<'a> Reconciler<'a> {
    /// Rule: **an edit does not pick one of two variants.**
    ///
    /// ```text
    /// base    report(bed, "dry");
    /// ours    if hot { warn(bed, "dry"); } else { report(bed, "dry"); }      conflict
    /// theirs  report(bed, day, "dry");
    /// ```
    pub(super) fn has_a_variant(&self, base: Node<'a>, home: Node<'a>, mover: Side) -> bool {
        let is_new = |node: &Node| self.edit_trees(mover).new.partner(*node).is_none();
        let statement = |node: Node<'a>| {
            node.ancestors().find(|own| own.is_entry() && own.parent().is_some_and(Node::is_block))
        };
        let Some((base, home)) = statement(base).zip(statement(home)) else { return false };
        let wrappers = home.ancestors().skip(1).take_while(|outer| is_new(outer) && !outer.traits().function);
        let Some(wrapper) = wrappers.last() else { return false };
        let other_blocks =
            wrapper.descendants().filter(|own| own.is_block() && !own.contains(home) && !home.contains(*own));
        let mut others = other_blocks.flat_map(Node::parts).filter(|own| own.is_entry() && is_new(own));
        self.differ.budget.spend(wrapper.weight())
            && others.any(|own| self.differ.similarity_from(MIN_SCORE_OF_VARIANT, base, own).is_some())
    }
}
