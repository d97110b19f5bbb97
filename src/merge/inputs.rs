//! The three versions of one merge: their lines at once, their trees when they are first needed.

use std::cell::OnceCell;
use std::ops::Deref;

use super::{Fallback, MergeOptions};
use crate::diff::methods::Method;
use crate::syntax::fold::{Folds, Touch};
use crate::syntax::padding::Padding;
use crate::syntax::parse::ParseError;
use crate::syntax::{Language, Tree};
use crate::text::line_merge::LineMerge;
use crate::text::lines::{Hunk, Lines};
use crate::text::{Side, Sides};

pub(super) struct Inputs<'t> {
    pub lines: &'t LineMerge<'t>,
    pub language: Language,
    pub options: &'t MergeOptions,
    pub folds: Folds<'t>,
    padding: Padding,
    trees: Sides<OnceCell<Result<Tree<'t>, ParseError>>>,
}

/// The tree of a merged text, which may be the very text of a side.
pub(super) enum MergedTree<'v> {
    Own(Box<Tree<'v>>),
    OfASide(&'v Tree<'v>),
}

impl<'v> Deref for MergedTree<'v> {
    type Target = Tree<'v>;

    fn deref(&self) -> &Tree<'v> {
        match self {
            MergedTree::Own(tree) => tree,
            MergedTree::OfASide(tree) => tree,
        }
    }
}

impl<'t> Inputs<'t> {
    pub fn new(lines: &'t LineMerge<'t>, language: Language, options: &'t MergeOptions) -> Self {
        Inputs {
            lines,
            language,
            options,
            folds: Folds::none(&lines.lines.base, language),
            padding: Padding::new(&lines.lines.base, language, lines.hunks.iter().flatten()),
            trees: Sides::default(),
        }
    }

    /// The same inputs without nodes for what is far from any change, if that saves enough.
    pub fn folded(&self, neighbours: usize) -> Option<Self> {
        let lines = Method::Shortcuts.is_on().then_some(self.lines)?;
        let touches = Side::BRANCHES.into_iter().zip([1, 2]).flat_map(|(side, sides)| {
            lines.hunks[side]
                .iter()
                .map(move |hunk| Touch::of(hunk, [&lines.lines.base, &lines.lines[side]], sides))
        });
        let folds = Folds::find(&lines.lines.base, self.language, touches, neighbours)?;
        Some(Inputs { folds, ..Inputs::new(lines, self.language, self.options) })
    }

    /// The same inputs with nodes for some of their folds, if the rest saves enough.
    pub fn opening(&self, folds: &[usize]) -> Option<Self> {
        let added = |side: Side| self.lines.changes(side).map(|(_, added)| added.len());
        Some(Inputs {
            folds: self.folds.without(folds, Side::BRANCHES.into_iter().flat_map(added).sum())?,
            ..Inputs::new(self.lines, self.language, self.options)
        })
    }

    /// Ends the merge's use of them. Freeing trees, node by node, takes a fiftieth of its time.
    pub fn close(self) {
        if self.options.is_last_work {
            std::mem::forget(self);
        }
    }

    pub fn is_folded(&self) -> bool {
        !self.folds.is_empty()
    }

    /// Parses a merged text, which `hunks` make of the base.
    pub fn parse_merged<'v>(
        &'v self,
        text: &Lines<'v>,
        hunks: &[Hunk],
    ) -> Result<MergedTree<'v>, ParseError> {
        let parsed = |side: Side| self.trees[side].get()?.as_ref().ok();
        if let Some(tree) = self.side_with(text.text()).and_then(parsed) {
            return Ok(MergedTree::OfASide(tree));
        }
        let added =
            |side: &Side| self.lines.hunks[*side].iter().map(|hunk| hunk.new.len() + 1).sum::<usize>();
        let sides = Side::BRANCHES.into_iter().max_by_key(added).into_iter().chain([Side::Base]);
        let parsed: Vec<&Tree> = sides.filter_map(parsed).collect();
        self.parse(text, hunks, &parsed).map(|tree| MergedTree::Own(Box::new(tree)))
    }

    /// The side whose text this is, if any.
    pub fn side_with(&self, text: &[u8]) -> Option<Side> {
        Side::BRANCHES.into_iter().find(|&side| self.lines.texts()[side] == text)
    }

    fn parse<'v>(&self, text: &Lines<'v>, hunks: &[Hunk], similar: &[&Tree]) -> Result<Tree<'v>, ParseError> {
        match Method::Shortcuts.is_on() {
            true => self.folds.parse(text, hunks, &self.padding.of(text, hunks), similar),
            false => self.folds.parse(text, hunks, &[], &[]),
        }
    }

    pub fn tree(&self, side: Side) -> Result<&Tree<'_>, Fallback> {
        let base = || (side != Side::Base).then(|| self.tree(Side::Base).ok()).flatten();
        match self.trees[side]
            .get_or_init(|| self.parse(&self.lines.lines[side], &self.lines.hunks[side], base().as_slice()))
        {
            Ok(tree) => Ok(tree),
            Err(ParseError::Unparsable) => Err(Fallback::Unparsable(side)),
            Err(ParseError::Limit(limit)) => Err(Fallback::Limit(*limit)),
        }
    }

    pub fn trees(&self) -> Result<Sides<&Tree<'_>>, Fallback> {
        Ok(Sides {
            base: self.tree(Side::Base)?,
            ours: self.tree(Side::Ours)?,
            theirs: self.tree(Side::Theirs)?,
        })
    }
}
