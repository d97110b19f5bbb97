//! Rule: **a jump must reach what it reached for its author.**
//!
//! ```text
//! base    work(1);
//! ours    spawn(move || { work(1); });      the `?` would now leave the closure
//! theirs  work(1)?;
//! ```

use super::context::Reconciler;
use crate::syntax::Node;
use crate::text::Side;

/// What a jump leaves or acts on.
#[derive(Clone, Copy)]
enum Target {
    Function,
    Loop,
}

impl Target {
    fn is(self, node: Node) -> bool {
        node.traits().function || (matches!(self, Target::Loop) && node.traits().is_loop)
    }

    /// How many jumps in some nodes go to such a target outside them.
    fn jumps_in(self, nodes: &[Node]) -> usize {
        let is_jump = |leaf: &Node| match self {
            Target::Function => {
                leaf.grammar().profile.jumps.iter().any(|word| word.as_bytes() == leaf.text())
            }
            Target::Loop => matches!(leaf.text(), b"break" | b"continue"),
        };
        let inner = nodes.iter().flat_map(|node| node.descendants_while(|inner| !self.is(inner)));
        inner.filter(|node| node.is_leaf()).filter(is_jump).count()
    }
}

impl<'a> Reconciler<'a> {
    /// Whether the jumps that `new` has beyond those of `old` reach the same function or loop at `home`,
    /// where `mover` has the base's node `at`.
    pub(super) fn jumps_reach_alike(
        &self,
        old: &[Node],
        new: &[Node],
        [at, home]: [Node<'a>; 2],
        mover: Side,
    ) -> bool {
        [Target::Function, Target::Loop].into_iter().all(|target| {
            let [was, is] = [at, home].map(|node| node.ancestors().skip(1).find(|&outer| target.is(outer)));
            target.jumps_in(new) <= target.jumps_in(old)
                || was.and_then(|was| self.edit_trees(mover).old.partner(was)) == is
        })
    }
}
