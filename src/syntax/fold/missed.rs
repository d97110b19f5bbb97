//! Keeps account of the folds that hid something from a rule.

use crate::syntax::{Kind, Node, Tree};

impl Node<'_> {
    /// If it is a fold or the entry of one, notes that its nodes might have made a difference.
    #[inline]
    pub fn miss_if_folded(self) {
        if let Some(fold) = self.core().filter(|core| core.kind() == Kind::FOLD) {
            self.tree.missed_folds.borrow_mut().insert(fold.id);
        }
    }
}

impl Tree<'_> {
    pub fn folds(&self) -> impl Iterator<Item = Node<'_>> {
        self.nodes().filter(|node| node.kind() == Kind::FOLD)
    }

    /// Each by its place among all folds, which is the same in every version of the text.
    pub fn missed_folds(&self) -> Vec<usize> {
        let missed = self.missed_folds.borrow();
        let numbered = self.folds().enumerate().filter(|(_, fold)| missed.contains(&fold.id));
        numbered.map(|(number, _)| number).take(missed.len()).collect()
    }
}
