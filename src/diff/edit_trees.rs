//! The whole diff of two trees: for each of them, what became of every node.

use super::similarity::Score;
use super::{Differ, Edit};
use crate::syntax::keys::Key;
use crate::syntax::{Node, NodeId, Tree};

/// How alike a node and one at another depth must be, to be one node wrapped or unwrapped.
const SAME_AT_OTHER_DEPTH: Score = 600;

/// One tree with an [`Edit`] on each node. Separators are layout and always read `Delete`.
///
/// A deleted node may hold kept or moved ones: it was a wrapper. Below a moved node, the edits
/// are relative to its partner. Two leaves that are kept as partners may differ in their text.
pub(crate) struct EditTree<'a> {
    other: &'a Tree<'a>,
    edits: Vec<Edit<NodeId>>,
}

impl<'a> EditTree<'a> {
    pub fn edit(&self, node: Node) -> Edit<Node<'a>> {
        match self.edits[node.id as usize] {
            Edit::Keep(partner) => Edit::Keep(self.other.node(partner)),
            Edit::Moved(partner) => Edit::Moved(self.other.node(partner)),
            Edit::Delete => Edit::Delete,
        }
    }

    pub fn partner(&self, node: Node) -> Option<Node<'a>> {
        self.edit(node).partner()
    }
}

/// Yang's pair of edit trees. What is deleted from `new` is what the change inserted.
pub(crate) struct EditTrees<'a> {
    pub old: EditTree<'a>,
    pub new: EditTree<'a>,
}

/// The nodes that one version has and the other lacks, at one place.
pub(super) struct Leftover<'a> {
    pub old: Vec<Node<'a>>,
    pub new: Vec<Node<'a>>,
}

impl<'a> Differ<'a> {
    /// Whether the children of two nodes can be compared level by level.
    pub fn same_level(&self, old: Node<'a>, new: Node<'a>) -> bool {
        if old.hash() == new.hash() || (old.is_leaf() && new.is_leaf()) {
            return true;
        }
        // A list's elements find their own way to another depth.
        let alike = old.kind() == new.kind() && !old.is_leaf() && !new.is_leaf();
        let list = |node: Node| node.core().filter(|core| core.list_rule().is_some()).map(Node::kind);
        alike
            && ((list(old).is_some() && list(old) == list(new))
                || namesakes(old, new)
                || !self.changes_depth(old, new))
    }

    /// Whether one of two nodes is more like something inside the other than like the other:
    /// `f(x)` against `g(f(x))`. Pairing their slots would put an edit of `f` on `g`.
    fn changes_depth(&self, old: Node<'a>, new: Node<'a>) -> bool {
        let inside = |outer: Node<'a>, like: Node<'a>| {
            let is_heavy = move |inner: &Node| inner.weight() * 2 >= like.weight();
            let heavy = outer.descendants_while(move |inner| is_heavy(&inner)).skip(1).filter(is_heavy);
            let kinds = |node: Node| (node.kind(), node.core().map(Node::kind));
            heavy
                .filter(move |&inner| kinds(inner) == kinds(like) && inner.weight() <= like.weight() * 2 + 24)
                .take(16)
        };
        let mut candidates =
            inside(new, old).map(|inner| (old, inner)).chain(inside(old, new).map(|inner| (inner, new)));
        candidates.any(|(one, other)| {
            self.similarity_from(SAME_AT_OTHER_DEPTH.max(self.similarity(old, new) + 1), one, other).is_some()
        })
    }
}

/// Whether two entries, or their elements, have one key that only one entry can have.
pub(super) fn namesakes(old: Node, new: Node) -> bool {
    let key = |node: Node| {
        let is_all_of =
            |entry: &Node| entry.core().is_some_and(|core| core == node || core.named_elements().eq([node]));
        Key::of(node)
            .or_else(|| Key::of(node.ancestors().take(3).find(|outer| outer.is_entry()).filter(is_all_of)?))
    };
    key(old).zip(key(new)).is_some_and(|(old, new)| old.clashes_with(&new))
}

impl<'a> EditTrees<'a> {
    /// Pairs the nodes level by level, and gives what that leaves unpaired.
    pub(super) fn by_levels(differ: &Differ<'a>, old: Node<'a>, new: Node<'a>) -> (Self, Vec<Leftover<'a>>) {
        let unmarked = |own: &Tree, other| EditTree { other, edits: vec![Edit::Delete; own.len()] };
        let mut trees = EditTrees { old: unmarked(old.tree, new.tree), new: unmarked(new.tree, old.tree) };
        let mut leftovers = Vec::new();
        trees.pair(differ, old, new, Edit::Keep, &mut leftovers);
        (trees, leftovers)
    }

    /// Marks two nodes of one level as partners and compares what is in them.
    pub(super) fn pair(
        &mut self,
        differ: &Differ<'a>,
        old: Node<'a>,
        new: Node<'a>,
        edit: fn(NodeId) -> Edit<NodeId>,
        leftovers: &mut Vec<Leftover<'a>>,
    ) {
        self.old.edits[old.id as usize] = edit(new.id);
        self.new.edits[new.id as usize] = edit(old.id);
        if old.is_leaf() {
            return;
        }
        if old.hash() == new.hash() {
            old.parts()
                .zip(new.parts())
                .for_each(|(old, new)| self.pair(differ, old, new, Edit::Keep, leftovers));
            return;
        }
        let alignment = differ.align(old, new);
        let (old_parts, new_parts): (Vec<_>, Vec<_>) = (old.parts().collect(), new.parts().collect());
        let mut levelled = (*alignment).clone();
        for (at, (&old, &edit)) in old_parts.iter().zip(&alignment.old).enumerate() {
            match edit {
                Edit::Delete => {}
                Edit::Keep(to) | Edit::Moved(to) if !differ.same_level(old, new_parts[to]) => {
                    (levelled.old[at], levelled.new[to]) = (Edit::Delete, Edit::Delete);
                }
                Edit::Keep(to) => self.pair(differ, old, new_parts[to], Edit::Keep, leftovers),
                Edit::Moved(to) => self.pair(differ, old, new_parts[to], Edit::Moved, leftovers),
            }
        }
        leftovers.extend(levelled.hunks().into_iter().map(|hunk| Leftover {
            old: hunk.old.filter(|&at| levelled.old[at] == Edit::Delete).map(|at| old_parts[at]).collect(),
            new: hunk.new.filter(|&at| levelled.new[at] == Edit::Delete).map(|at| new_parts[at]).collect(),
        }));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::Language;
    use crate::syntax::parse::parse;

    /// Each version's words, as `word` if kept, `-word` if deleted and `>word` if in moved code.
    fn marked(path: &str, old: &str, new: &str) -> [String; 2] {
        let language = Language::for_path(path).unwrap();
        let (old, new) = (parse(old.as_bytes(), language).unwrap(), parse(new.as_bytes(), language).unwrap());
        let trees = Differ::new(path).edit_trees(&old, &new);
        [(&old, &trees.old), (&new, &trees.new)].map(|(tree, edits)| {
            let mark = |leaf: Node| match edits.partner(leaf) {
                Some(partner) if partner.hash() == leaf.hash() => {
                    if leaf.ancestors().any(|node| matches!(edits.edit(node), Edit::Moved(_))) {
                        ">"
                    } else {
                        ""
                    }
                }
                _ => "-",
            };
            let words = tree.root().leaves().filter(|leaf| leaf.text().iter().any(u8::is_ascii_alphanumeric));
            words.map(|leaf| format!("{}{leaf:?}", mark(leaf))).collect::<Vec<_>>().join(" ")
        })
    }

    #[test]
    fn yangs_example_keeps_yellow_and_red() {
        let trees =
            marked("a.rs", "purple!(orange, yellow, red(rchild));", "purple!(yellow, green, red(rchild));");
        assert_eq!(trees, ["purple -orange yellow red rchild", "purple yellow -green red rchild"]);
    }

    #[test]
    fn a_wrapper_is_all_that_changes() {
        let trees = marked("a.rs", "fn f() { g(x); }", "fn f() { h(g(Some(x))); }");
        assert_eq!(trees, ["fn f g x", "fn f -h g -Some x"]);
        let trees = marked("a.rs", "fn f() { if dry { a(); b(); } }", "fn f() { a(); b(); }");
        assert_eq!(trees, ["fn f -if -dry a b", "fn f a b"]);
    }

    #[test]
    fn an_item_is_found_under_another_parent() {
        let old = "fn water(bed: Bed) { pour(bed, litres); } fn sow() {} impl Bed {}";
        let [_, new] =
            marked("a.rs", old, "fn sow() {} impl Bed { fn water(bed: Bed) { pour(bed, cans); } }");
        assert_eq!(new, "fn sow impl Bed >fn >water >bed >Bed >pour >bed -cans");
    }
}
