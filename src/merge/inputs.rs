//! The three versions of one merge: their lines at once, their trees when they are first needed.

use std::cell::OnceCell;

use super::{Fallback, MergeOptions};
use crate::syntax::parse::{ParseError, parse};
use crate::syntax::{Language, Tree};
use crate::text::line_merge::LineMerge;
use crate::text::{Side, Sides};

pub(super) struct Inputs<'t> {
    pub lines: &'t LineMerge<'t>,
    pub language: Language,
    pub options: &'t MergeOptions,
    trees: Sides<OnceCell<Result<Tree<'t>, ParseError>>>,
}

impl<'t> Inputs<'t> {
    pub fn new(lines: &'t LineMerge<'t>, language: Language, options: &'t MergeOptions) -> Self {
        Inputs { lines, language, options, trees: Sides::default() }
    }

    pub fn tree(&self, side: Side) -> Result<&Tree<'_>, Fallback> {
        match self.trees[side].get_or_init(|| parse(self.lines.lines[side].text(), self.language)) {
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
