//! Copies an element's nodes from another version's tree, where the parser kept that element.
//!
//! Walking tree-sitter's tree costs half as much as parsing, and a copy next to nothing.

use std::ops::Range;

use foldhash::HashMap;

use super::build::Builder;
use super::tree::{NO_NODE, NodeData};
use super::{Kind, NodeId, Tree};

/// An element with fewer nodes is built again.
const FEWEST_NODES: usize = 8;

/// The address of an element's first child, which an incremental parse keeps, and its own kind.
pub(super) type Identity = (usize, Kind);

/// The elements of a tree whose nodes lie together in its arena.
pub(super) type Reusable = HashMap<Identity, Built>;

/// Where an element is in tree-sitter's tree.
#[derive(Clone)]
pub(super) struct Site {
    pub identity: Identity,
    pub bytes: Range<usize>,
    pub list: Kind,
    pub depth: usize,
}

pub(super) struct Built {
    site: Site,
    nodes: Range<usize>,
    children: Range<usize>,
}

impl Builder<'_, '_> {
    /// Starts the account of an element that is about to be built.
    pub fn start_element(&self, site: Site) -> Built {
        let (nodes, children) = (self.tree.nodes.len(), self.tree.children.len());
        Built { site, nodes: nodes..nodes, children: children..children }
    }

    /// Closes it. The element is the newest node, and has all nodes since the start below it.
    pub fn offer_for_reuse(&mut self, mut built: Built) {
        (built.nodes.end, built.children.end) = (self.tree.nodes.len(), self.tree.children.len());
        if built.nodes.len() >= FEWEST_NODES && self.tree.root().start() >= built.site.bytes.start {
            self.offered = Some((self.tree.root().id, built.site.identity));
            self.tree.reusable.insert(built.site.identity, built);
        }
    }

    /// Takes back the offer of the newest node, which is about to be built anew.
    pub fn withdraw_from_reuse(&mut self, element: NodeId) {
        if let Some((_, identity)) = self.offered.take_if(|(offered, _)| *offered == element) {
            self.tree.reusable.remove(&identity);
        }
    }

    /// Copies the element at a site from one of the `similar` trees, if any has it.
    pub fn reuse(&mut self, site: &Site, field: u16, similar: &[&Tree]) -> Option<NodeId> {
        let (source, built) = similar.iter().find_map(|tree| {
            let built = tree.reusable.get(&site.identity)?;
            let fits = built.site.list == site.list && built.site.depth >= site.depth;
            (fits && tree.text[built.site.bytes.clone()] == self.tree.text[site.bytes.clone()])
                .then_some((tree, built))
        })?;
        let shift = |from: usize, to: usize| move |at: u32| at - from as u32 + to as u32;
        let byte = shift(built.site.bytes.start, site.bytes.start);
        let id = shift(built.nodes.start, self.tree.nodes.len());
        let slot = shift(built.children.start, self.tree.children.len());
        self.tree.children.extend(source.children[built.children.clone()].iter().map(|&child| id(child)));
        self.tree.nodes.extend(source.nodes[built.nodes.clone()].iter().map(|node| NodeData {
            start: byte(node.start),
            end: byte(node.end),
            children: if node.children.is_empty() {
                0..0
            } else {
                slot(node.children.start)..slot(node.children.end)
            },
            parent: if built.nodes.contains(&(node.parent as usize)) { id(node.parent) } else { NO_NODE },
            ..*node
        }));
        self.tree.depth = self.tree.depth.max(source.depth);
        let element = self.tree.root().id;
        self.data(element).field = field;
        Some(element)
    }
}
