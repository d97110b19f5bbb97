//! Walks tree-sitter's tree once, without recursion, and builds the compact one.

use std::ops::Range;

use bstr::ByteSlice;
use xxhash_rust::xxh3::{xxh3_128, xxh3_128_with_seed};

use super::limits::MAX_DEPTH;
use super::parser::Parsed;
use super::skeleton::{Holds, Skeleton};
use super::tree::{NO_NODE, NodeData, is_rendered};
use super::{Grammar, Kind, Limit, Node, NodeId, Role, Tree};
use crate::text::lines::{count_newlines, indentation, later_margin};

/// A node of tree-sitter's whose children are being read.
struct Open {
    kind: Kind,
    field: u16,
    /// Where its children start in `Builder::pending`.
    first: usize,
    broken: bool,
    /// How many children are left. The cursor takes longer to find that there is none.
    unread: u32,
    /// Where it ends in the skeleton.
    end: usize,
}

impl Open {
    fn new(kind: Kind, field: u16, children: u32, end: usize) -> Self {
        Open { kind, field, first: 0, broken: false, unread: children, end }
    }
}

pub(super) struct Builder<'t, 'f> {
    pub tree: Tree<'t>,
    /// Finished nodes that have no parent yet.
    pending: Vec<NodeId>,
    open: Vec<Open>,
    /// Every visible byte before this is in a leaf.
    covered: usize,
    /// The folds that have no leaves yet.
    folds: &'f [Range<usize>],
    scratch: Vec<u8>,
    hashes: Vec<[u8; 16]>,
}

pub(super) fn build<'t>(
    text: &'t [u8],
    grammar: &'static Grammar,
    source: Parsed<'t>,
    skeleton: Skeleton,
) -> Result<Tree<'t>, Limit> {
    let parsed = source.tree.clone();
    let expected = parsed.root_node().descendant_count() * 5 / 4 + 2;
    let (nodes, children) = (Vec::with_capacity(expected), Vec::with_capacity(expected));
    let tree = Tree {
        text,
        grammar,
        parsed: source,
        skeleton: Skeleton::new(Vec::new()),
        nodes,
        children,
        errors: Vec::new(),
        depth: 1,
    };
    let folds = skeleton.cuts().iter().filter(|cut| cut.holds == Holds::Fold);
    let folds: &Vec<_> = &folds.map(|cut| cut.range.clone()).collect();
    let mut builder = Builder {
        tree,
        pending: Vec::new(),
        open: Vec::new(),
        covered: 0,
        folds,
        scratch: Vec::new(),
        hashes: Vec::new(),
    };
    let root = Kind(parsed.root_node().kind_id());
    builder.open.push(Open::new(root, 0, parsed.root_node().child_count(), parsed.root_node().end_byte()));
    builder.push_leaf(Kind::TEXT, 0, Role::Token, 0..0);

    let has_errors = parsed.root_node().has_error();
    let mut cursor = parsed.walk();
    let mut more = cursor.goto_first_child();
    while more {
        let node = cursor.node();
        let (kind, field) = (Kind(node.kind_id()), cursor.field_id().map_or(0, u16::from));
        let traits = grammar.traits(kind);
        let is_atom = traits.comment || traits.literal || traits.block || kind == Kind::ERROR;
        let (start, end) = (skeleton.start_in_text(node.start_byte()), node.end_byte());
        builder.cover_to(start);
        let children = if is_atom { 0 } else { node.child_count() };
        if children > 0 && cursor.goto_first_child() {
            builder.begin(Open::new(kind, field, children, end))?;
            continue;
        }
        let bytes = start..skeleton.end_in_text(end).max(start);
        builder.leaf(kind, field, bytes, has_errors && node.has_error());
        while let Some(open) = builder.open.last_mut() {
            open.unread = open.unread.saturating_sub(1);
            if open.unread > 0 && cursor.goto_next_sibling() {
                break;
            }
            let end = open.end;
            more = cursor.goto_parent() && builder.open.len() > 1;
            if !more {
                break;
            }
            builder.cover_to(skeleton.end_in_text(end));
            builder.end();
        }
    }

    builder.cover_to(text.len());
    builder.push_leaf(Kind::TEXT, 0, Role::Token, text.len()..text.len());
    let children = std::mem::take(&mut builder.pending);
    builder.parent(root, 0, &children);
    if has_errors && builder.tree.errors.is_empty() {
        // The token that is missing is one that the grammar hides.
        let mut culprit = parsed.root_node();
        while let Some(child) = culprit.children(&mut culprit.walk()).find(|child| child.has_error()) {
            culprit = child;
        }
        builder.tree.errors.push(skeleton.range_in_text(culprit.byte_range()));
    }
    Ok(Tree { skeleton, ..builder.tree })
}

impl Builder<'_, '_> {
    pub fn node(&self, id: NodeId) -> Node<'_> {
        self.tree.node(id)
    }

    pub fn data(&mut self, id: NodeId) -> &mut NodeData {
        &mut self.tree.nodes[id as usize]
    }

    /// Makes a leaf of any visible text before `at` that the grammar gave no node.
    #[inline]
    fn cover_to(&mut self, at: usize) {
        let is_blank = |gap: &[u8]| gap.iter().all(u8::is_ascii_whitespace);
        if self.folds.first().is_none_or(|fold| fold.end > at)
            && self.tree.text.get(self.covered..at).is_some_and(is_blank)
        {
            self.covered = at;
        } else {
            self.make_leaves_before(at);
        }
    }

    fn make_leaves_before(&mut self, at: usize) {
        while let Some(fold) = self.folds.first().filter(|fold| fold.end <= at) {
            self.folds = &self.folds[1..];
            // A fold that a leaf has swallowed gets none, which `parse_without` notices.
            if fold.start >= self.covered {
                self.push_trimmed(Kind::TEXT, 0, Role::Token, self.covered..fold.start);
                self.push_trimmed(Kind::FOLD, 0, Role::Named, fold.clone());
            }
        }
        if at > self.covered {
            self.push_trimmed(Kind::TEXT, 0, Role::Token, self.covered..at);
        }
    }

    fn leaf(&mut self, kind: Kind, field: u16, range: Range<usize>, broken: bool) {
        let traits = self.tree.grammar.traits(kind);
        if !traits.named && !broken && self.terminate(kind, range.clone()) {
            return;
        }
        let role = match () {
            () if traits.comment => Role::Comment,
            () if traits.attached => Role::Attached,
            () if traits.named => Role::Named,
            () => Role::Token,
        };
        let pushed = self.push_trimmed(kind, field, role, range.start.max(self.covered)..range.end);
        if broken {
            self.tree.errors.push(range);
            match (pushed, self.open.last_mut()) {
                (Some(leaf), _) => self.data(leaf).broken = true,
                (None, Some(parent)) => parent.broken = true,
                (None, None) => {}
            }
        }
    }

    /// Makes a token the last child of the element before it, if it is one of the list's terminators.
    fn terminate(&mut self, kind: Kind, range: Range<usize>) -> bool {
        let ended = || {
            let open = self.open.last()?;
            let (list, text) = (self.tree.grammar.list(open.kind)?, self.tree.text.get(range.clone())?);
            list.terminators.iter().find(|token| token.as_bytes() == text)?;
            let last = self.node(*self.pending[open.first..].last()?);
            (last == self.tree.root() && last.role() == Role::Named && !last.is_leaf()).then_some(last.id)
        };
        let Some(element) = ended() else { return false };
        let old = self.data(element).clone();
        self.tree.nodes.pop();
        self.pending.pop();
        let mut children = self.tree.children.split_off(old.children.start as usize);
        self.push_trimmed(kind, 0, Role::Token, range);
        children.extend(self.pending.pop());
        let id = self.join(old.kind, old.field, &children);
        self.data(id).broken = old.broken;
        self.pending.push(id);
        true
    }

    fn push_trimmed(&mut self, kind: Kind, field: u16, role: Role, range: Range<usize>) -> Option<NodeId> {
        let text = self.tree.text.get(range.clone())?;
        self.covered = range.end;
        let start = range.end - text.trim_ascii_start().len();
        let end = start + text[start - range.start..].trim_ascii_end().len();
        (start < end).then(|| self.push_leaf(kind, field, role, start..end))
    }

    fn push_leaf(&mut self, kind: Kind, field: u16, role: Role, range: Range<usize>) -> NodeId {
        let text = &self.tree.text[range.clone()];
        let mut weight = text.len();
        let mut hash = None;
        if text.len() > 1 && text.contains(&b'\n') {
            weight = count_visible(text);
            hash = (!self.tree.grammar.traits(kind).literal && kind != Kind::FOLD)
                .then(|| hash_without_margin(text, &mut self.scratch));
        }
        let id = self.add(NodeData {
            hash: hash.unwrap_or_else(|| xxh3_128(text)),
            start: range.start as u32,
            end: range.end as u32,
            children: 0..0,
            parent: NO_NODE,
            weight: weight as u32,
            kind,
            field,
            role,
            broken: false,
        });
        self.pending.push(id);
        id
    }

    fn add(&mut self, data: NodeData) -> NodeId {
        self.tree.nodes.push(data);
        self.tree.nodes.len() as NodeId - 1
    }

    fn begin(&mut self, open: Open) -> Result<(), Limit> {
        let kind = open.kind;
        self.open.push(Open { first: self.pending.len(), ..open });
        self.tree.depth = self.tree.depth.max(self.open.len());
        if self.tree.grammar.list(kind).is_some_and(|list| list.offside) {
            self.claim_leading_comments();
        }
        if self.open.len() > MAX_DEPTH { Err(Limit::Depth) } else { Ok(()) }
    }

    /// Grammars leave the comments above an indented block's first line outside it.
    fn claim_leading_comments(&mut self) {
        let end = self.pending.len();
        let floor = self.open.iter().rev().map(|open| open.first).find(|&first| first < end).unwrap_or(0);
        let is_own_line =
            |&&id: &&NodeId| self.node(id).role() == Role::Comment && self.node(id).starts_line();
        let claimed = self.pending[floor..].iter().rev().take_while(is_own_line).count();
        self.open
            .iter_mut()
            .rev()
            .take_while(|open| open.first == end)
            .for_each(|open| open.first -= claimed);
    }

    fn end(&mut self) {
        let Some(Open { kind, field, first, broken, .. }) = self.open.pop() else { return };
        let grammar = self.tree.grammar;
        let traits = grammar.traits(kind);
        let Some(parent) = self.open.last_mut() else { return };
        let continues_chain = grammar.traits(parent.kind).chain && parent.first == first;
        let outer_list = grammar.list(parent.kind);
        let continues_list = parent.kind == kind && outer_list.is_some_and(|list| list.flattens);
        let is_chain = traits.chain && self.pending[first..].iter().any(|&id| self.starts_link(id));
        if traits.inline || (is_chain && continues_chain) || continues_list {
            if traits.inline {
                let spliced = self.pending[first..].iter().map(|&id| id as usize);
                spliced.for_each(|id| self.tree.nodes[id].field = self.tree.nodes[id].field.max(field));
            }
            self.open.last_mut().into_iter().for_each(|parent| parent.broken |= broken);
            return;
        }

        let mut kept = self.pending.len() - self.trailing_comments_to_release(kind, first);
        if let Some(list) = outer_list.filter(|list| list.separator_inside)
            && kept > first + 1
            && list.separator.as_deref().map(str::as_bytes) == Some(self.node(self.pending[kept - 1]).text())
        {
            kept -= 1;
        }
        if kept == first {
            return;
        }
        let mut pending = std::mem::take(&mut self.pending);
        let children = &pending[first..kept];
        let id = if is_chain { self.chain(field, children) } else { self.parent(kind, field, children) };
        pending[first] = id;
        pending.drain(first + 1..kept);
        self.pending = pending;
        self.data(id).broken = broken;
        if traits.attached {
            self.data(id).role = Role::Attached;
        }
    }

    /// Grammars without closing tokens put comments into whatever came last, though they may
    /// describe what comes next. This counts those that belong further up.
    fn trailing_comments_to_release(&self, kind: Kind, first: usize) -> usize {
        let children = self.pending[first..].iter().map(|&id| self.node(id));
        let trailing = children.clone().rev().take_while(|child| child.role() == Role::Comment).count();
        let Some(list) = self.tree.grammar.list(kind).filter(|_| trailing > 0) else { return trailing };
        let Some(code) = children.clone().find(|child| child.role() != Role::Comment) else {
            return trailing;
        };
        let stays = |comment: &Node| match list.offside {
            true => !comment.starts_line() || comment.line_prefix().len() >= code.line_prefix().len(),
            false => count_newlines(comment.gap_before()) < 2,
        };
        trailing - children.skip(self.pending.len() - first - trailing).take_while(stays).count()
    }

    fn parent(&mut self, kind: Kind, field: u16, children: &[NodeId]) -> NodeId {
        match self.tree.grammar.list(kind) {
            Some(list) => {
                let entries = self.entries(list, children);
                self.join(kind, field, &entries)
            }
            None => self.join(kind, field, children),
        }
    }

    /// Makes a node of children that follow each other. There is at least one.
    pub fn join(&mut self, kind: Kind, field: u16, children: &[NodeId]) -> NodeId {
        let id = self.tree.nodes.len() as NodeId;
        self.hashes.clear();
        let mut weight = 0;
        for &child in children {
            let child = &mut self.tree.nodes[child as usize];
            child.parent = id;
            if child.role != Role::Separator {
                self.hashes.push(child.hash.to_le_bytes());
                weight += child.weight;
            }
        }
        if self.tree.grammar.list(kind).is_some_and(|list| list.renders_spaces) {
            let spaced = children
                .iter()
                .zip(0_u128..)
                .skip(1)
                .filter(|&(&child, _)| is_rendered(self.tree.node(child).gap_before()));
            self.hashes.extend(spaced.map(|(_, position)| position.to_le_bytes()));
        }
        let first = self.tree.children.len() as u32;
        self.tree.children.extend_from_slice(children);
        self.add(NodeData {
            hash: xxh3_128_with_seed(self.hashes.as_flattened(), u64::from(kind.0) + 1),
            start: self.tree.nodes[children[0] as usize].start,
            end: self.tree.nodes[children[children.len() - 1] as usize].end,
            children: first..self.tree.children.len() as u32,
            parent: NO_NODE,
            weight,
            kind,
            field,
            role: Role::Named,
            broken: false,
        })
    }
}

/// Counted in bytes, a block at a time, so that the compiler can use vectors. Folds are long.
fn count_visible(text: &[u8]) -> usize {
    let count = |block: &[u8]| block.iter().map(|byte| u8::from(!byte.is_ascii_whitespace())).sum::<u8>();
    text.chunks(128).map(|block| usize::from(count(block))).sum()
}

/// A hash that stays the same when all lines after the first are indented together.
fn hash_without_margin(text: &[u8], scratch: &mut Vec<u8>) -> u128 {
    let margin = later_margin(text);
    scratch.clear();
    for line in text.lines() {
        scratch.extend_from_slice(&line[margin.min(indentation(line).len())..]);
        scratch.push(b'\n');
    }
    xxh3_128(scratch)
}
