//! Aligns the children of two nodes, from the cheapest method to the dearest.

use std::ops::Range;
use std::rc::Rc;

use foldhash::HashSet;

use super::anchors::{heaviest_chain, unique_pairs};
use super::astar::best_pairs;
use super::methods::Method;
use super::similarity::{SAME, Score, are_of_like_weight};
use super::{Differ, Edit};
use crate::syntax::keys::{Key, set_rule};
use crate::syntax::{Kind, Node, Role};
use crate::text::lines::{Hunk, hunks_between};
use crate::text::sequences::myers_within;

/// How alike two elements must be to count as one that was edited.
const MIN_SCORE_IF_EDITED: Score = 500;
/// The same for elements with different keys.
const MIN_SCORE_IF_RENAMED: Score = 700;
/// The same for elements that are out of order.
const MIN_SCORE_IF_MOVED: Score = 800;
/// What two nodes score for filling the same slot, before any likeness.
const SCORE_OF_SAME_SLOT: Score = 400;
/// A gap with more cells than this is flat enough for Myers to go first.
const MAX_PAIRS_WITHOUT_MYERS: usize = 256;
/// The most pairs that are tried in the search for elements that moved and changed.
const MAX_STRAY_PAIRS: usize = 2500;

/// What became of each of two nodes' [`parts`](Node::parts), by position.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Alignment {
    pub old: Vec<Edit<usize>>,
    pub new: Vec<Edit<usize>>,
}

impl Alignment {
    pub fn unrelated(old_len: usize, new_len: usize) -> Self {
        Alignment { old: vec![Edit::Delete; old_len], new: vec![Edit::Delete; new_len] }
    }

    /// Whether the new version's part at this position is not in the old one.
    pub fn is_inserted(&self, at: usize) -> bool {
        self.new[at] == Edit::Delete
    }

    fn link(&mut self, (old, new): (usize, usize), edit: fn(usize) -> Edit<usize>) {
        (self.old[old], self.new[new]) = (edit(new), edit(old));
    }

    /// The runs between the parts that are kept in order.
    pub fn hunks(&self) -> Vec<Hunk> {
        let kept = self.old.iter().enumerate().filter_map(|(old, edit)| match edit {
            Edit::Keep(new) => Some((old, *new)),
            _ => None,
        });
        hunks_between(kept, (self.old.len(), self.new.len()))
    }

    /// The same with each move as a deletion and an insertion.
    pub fn without_moves(&self) -> Self {
        let forget = |edit: &Edit<usize>| if matches!(edit, Edit::Moved(_)) { Edit::Delete } else { *edit };
        Alignment { old: self.old.iter().map(forget).collect(), new: self.new.iter().map(forget).collect() }
    }
}

/// A child that is not yet paired.
struct Loose<'a> {
    at: usize,
    node: Node<'a>,
    key: Option<Key>,
    /// The first name in a statement without a key: what it calls, or what it assigns.
    lead: Option<u128>,
    /// The paths that it imports, sorted, if it is an import statement.
    imports: Option<Vec<Vec<&'a [u8]>>>,
}

/// What a score is for. Reading the words of two children is most of its cost.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Need {
    /// Whether they pair. They have no rivals, so any score will do.
    Verdict,
    Rank,
}

impl<'a> Differ<'a> {
    pub fn align(&self, old: Node<'a>, new: Node<'a>) -> Rc<Alignment> {
        if let Some(known) = self.alignments.borrow().get(&(old, new)) {
            return Rc::clone(known);
        }
        let alignment = Rc::new(Aligner::new(self, old, new).run());
        self.alignments.borrow_mut().insert((old, new), Rc::clone(&alignment));
        alignment
    }
}

struct Aligner<'d, 'a> {
    differ: &'d Differ<'a>,
    parent: Node<'a>,
    old: Vec<Node<'a>>,
    new: Vec<Node<'a>>,
    result: Alignment,
}

impl<'d, 'a> Aligner<'d, 'a> {
    fn new(differ: &'d Differ<'a>, parent: Node<'a>, new: Node<'a>) -> Self {
        let (old, new): (Vec<_>, Vec<_>) = (parent.parts().collect(), new.parts().collect());
        Aligner { differ, parent, result: Alignment::unrelated(old.len(), new.len()), old, new }
    }

    fn run(mut self) -> Alignment {
        self.differ.budget.spend(16 * (self.old.len() + self.new.len()));
        let middle = self.trim(Hunk { old: 0..self.old.len(), new: 0..self.new.len() });
        if middle.old.is_empty() || middle.new.is_empty() {
            return self.result;
        }
        let loose = self.anchor(&middle);
        for gap in self.result.hunks() {
            let gap = self.trim(gap);
            if gap.old.len() * gap.new.len() > MAX_PAIRS_WITHOUT_MYERS && Method::Myers.is_on() {
                self.keep_equal(&gap);
            }
        }
        self.result.hunks().iter().for_each(|gap| self.keep_similar(self.still_loose(&loose, gap)));
        if self.parent.list_rule().is_some() {
            self.find_strays(self.still_loose(&loose, &middle));
        }
        self.result
    }

    /// What two children must share to be the same: a slot is not interchangeable with another.
    fn identity(node: Node) -> (u128, Option<u16>) {
        (node.hash(), node.field_id())
    }

    /// Keeps what is equal at both ends, and returns the rest.
    fn trim(&mut self, Hunk { mut old, mut new }: Hunk) -> Hunk {
        while !old.is_empty() && !new.is_empty() && self.keep_if_equal(old.start, new.start) {
            (old.start, new.start) = (old.start + 1, new.start + 1);
        }
        while !old.is_empty() && !new.is_empty() && self.keep_if_equal(old.end - 1, new.end - 1) {
            (old.end, new.end) = (old.end - 1, new.end - 1);
        }
        Hunk { old, new }
    }

    fn keep_if_equal(&mut self, old: usize, new: usize) -> bool {
        let is_free = self.result.old[old] == Edit::Delete && self.result.new[new] == Edit::Delete;
        let equal = is_free && Self::identity(self.old[old]) == Self::identity(self.new[new]);
        if equal {
            self.result.link((old, new), Edit::Keep);
        }
        equal
    }

    fn describe_loose(&self, within: &Hunk) -> [Vec<Loose<'a>>; 2] {
        let set = set_rule(self.parent, self.differ.file_name);
        let describe = |at: usize, node: Node<'a>| {
            let imports =
                node.core().filter(|_| node.is_entry()).and_then(|core| core.grammar().dialect.imports(core));
            let mut paths: Option<Vec<_>> =
                imports.map(|imports| imports.into_iter().map(|import| import.path).collect());
            paths.iter_mut().for_each(|paths| paths.sort_unstable());
            let key = Key::within(node, set);
            let lead = (key.is_none() && self.parent.is_block()).then(|| first_name(node)).flatten();
            Loose { at, node, key, lead, imports: paths }
        };
        let loose = |nodes: &[Node<'a>], edits: &[Edit<usize>], range: &Range<usize>| {
            range.clone().filter(|&at| edits[at] == Edit::Delete).map(|at| describe(at, nodes[at])).collect()
        };
        [loose(&self.old, &self.result.old, &within.old), loose(&self.new, &self.result.new, &within.new)]
    }

    fn still_loose<'l>(&self, [old, new]: &'l [Vec<Loose<'a>>; 2], within: &Hunk) -> [Vec<&'l Loose<'a>>; 2] {
        let free = |loose: &'l [Loose<'a>], edits: &[Edit<usize>], range: &Range<usize>| {
            let inside = loose[loose.partition_point(|one| one.at < range.start)..].iter();
            inside.take_while(|one| one.at < range.end).filter(|one| edits[one.at] == Edit::Delete).collect()
        };
        [free(old, &self.result.old, &within.old), free(new, &self.result.new, &within.new)]
    }

    /// Pairs the children that are unique by hash or by key, and tells the kept from the moved.
    /// Returns those that may still be loose.
    fn anchor(&mut self, middle: &Hunk) -> [Vec<Loose<'a>>; 2] {
        let mut pairs = Vec::new();
        if Method::Heckel.is_on() {
            let old = middle.old.clone().map(|at| (at, Self::identity(self.old[at])));
            pairs = unique_pairs(old, middle.new.clone().map(|at| (at, Self::identity(self.new[at]))));
            pairs
                .iter()
                .filter(|pair| can_move(self.old[pair.0]))
                .for_each(|&pair| self.result.link(pair, Edit::Moved));
        }
        let loose = self.describe_loose(middle);
        for with_variant in [true, false].into_iter().filter(|_| Method::Heckel.is_on()) {
            self.anchor_by_key(self.still_loose(&loose, middle), with_variant, &mut pairs);
        }
        pairs.sort_unstable();
        // An entry's comments may be rewritten at will, but its element is what it is.
        let core = self.parent.core();
        let weight =
            |at: usize| if Some(self.old[at]) == core { self.parent.weight() } else { self.old[at].weight() };
        for (in_order, pair) in heaviest_chain(&pairs, weight).into_iter().zip(pairs) {
            if in_order {
                self.result.link(pair, Edit::Keep);
            }
        }
        loose
    }

    fn anchor_by_key(
        &mut self,
        [old, new]: [Vec<&Loose<'a>>; 2],
        with_variant: bool,
        pairs: &mut Vec<(usize, usize)>,
    ) {
        fn keys<'k>(
            loose: &'k [&Loose],
            with_variant: bool,
        ) -> impl Iterator<Item = (usize, impl std::hash::Hash + Eq + 'k)> {
            loose.iter().enumerate().filter_map(move |(index, loose)| {
                loose.key.as_ref().map(|key| (index, (key.identity(), with_variant.then_some(&key.variant))))
            })
        }
        for (one, other) in unique_pairs(keys(&old, with_variant), keys(&new, with_variant)) {
            let (one, other) = (old[one], new[other]);
            if one.key.as_ref().is_some_and(|key| !key.rule.repeats || key.rule.renames)
                || self.score(one, other, Need::Verdict).is_some()
            {
                pairs.push((one.at, other.at));
                self.result.link((one.at, other.at), Edit::Moved);
            }
        }
    }

    fn keep_equal(&mut self, gap: &Hunk) {
        let hashes = |nodes: &[Node]| nodes.iter().map(|node| node.hash()).collect::<Vec<_>>();
        let (old, new) = (hashes(&self.old[gap.old.clone()]), hashes(&self.new[gap.new.clone()]));
        for (old, new) in myers_within(&old, &new, |steps| self.differ.budget.spend(steps)) {
            self.keep_if_equal(gap.old.start + old, gap.new.start + new);
        }
    }

    fn keep_similar(&mut self, [old, new]: [Vec<&Loose<'a>>; 2]) {
        if old.is_empty() || new.is_empty() {
            return;
        }
        let need = if old.len() == 1 && new.len() == 1 { Need::Verdict } else { Need::Rank };
        // `n = count(bed); show(n)` became `show(count(bed))`, which has more words of the first statement
        // but is the second. So a statement pairs with one that starts as it does, if there is one.
        let [old_leads, new_leads] =
            [&old, &new].map(|all| all.iter().filter_map(|one| one.lead).collect::<HashSet<_>>());
        let has_a_better_claim = |one: &Loose, other: &Loose| {
            let is_among =
                |loose: &Loose, leads: &HashSet<u128>| loose.lead.is_some_and(|lead| leads.contains(&lead));
            one.lead != other.lead && (is_among(one, &new_leads) || is_among(other, &old_leads))
        };
        let score = |one: usize, other: usize| {
            let may_pair = self.differ.budget.spend(64) && !has_a_better_claim(old[one], new[other]);
            may_pair.then(|| self.score(old[one], new[other], need))?
        };
        for (one, other) in best_pairs(old.len(), new.len(), score).unwrap_or_default() {
            self.result.link((old[one].at, new[other].at), Edit::Keep);
        }
    }

    /// Pairs elements that changed both their place and their content.
    fn find_strays(&mut self, loose: [Vec<&Loose<'a>>; 2]) {
        let [old, new] =
            loose.map(|loose| loose.into_iter().filter(|one| can_move(one.node)).collect::<Vec<_>>());
        if old.len() * new.len() > MAX_STRAY_PAIRS {
            return;
        }
        let pairs = old.iter().flat_map(|one| new.iter().map(move |other| (one, other)));
        let mut scored: Vec<_> = pairs
            .filter_map(|(one, other)| Some((SAME - self.score(one, other, Need::Rank)?, one.at, other.at)))
            .filter(|&(distance, ..)| distance <= SAME - MIN_SCORE_IF_MOVED)
            .collect();
        scored.sort_unstable();
        for (_, old, new) in scored {
            if self.result.old[old] == Edit::Delete && self.result.new[new] == Edit::Delete {
                self.result.link((old, new), Edit::Moved);
            }
        }
    }

    /// How well two children pair, or `None` if they are different things.
    fn score(&self, one: &Loose<'a>, other: &Loose<'a>, need: Need) -> Option<Score> {
        let (old, new) = (one.node, other.node);
        if Self::identity(old) == Self::identity(new) {
            return Some(SAME);
        }
        if let (Some(old), Some(new)) = (&one.imports, &other.imports) {
            return import_score(old, new);
        }
        let (old_core, new_core) = (old.core().unwrap_or(old), new.core().unwrap_or(new));
        let likeness = || self.differ.similarity(old_core, new_core).min(SAME - 1);
        let rank = || if need == Need::Rank { likeness() } else { 0 };
        let at_least = |least: Score| {
            are_of_like_weight(old_core, new_core).then_some(())?;
            Some(self.differ.similarity_from(least, old_core, new_core)?.min(SAME - 1))
        };
        match (&one.key, &other.key) {
            (Some(old), Some(new)) if old.identity() != new.identity() => {
                let may_rename = old.rule.renames && std::ptr::eq(old.rule, new.rule);
                let in_place = || {
                    (need == Need::Verdict && differ_in_one_name(old_core, new_core))
                        .then_some(MIN_SCORE_IF_RENAMED)
                };
                may_rename.then(|| at_least(MIN_SCORE_IF_RENAMED).or_else(in_place)).flatten()
            }
            (Some(old), Some(_)) if old.rule.repeats => {
                Some(likeness()).filter(|&score| score >= SCORE_OF_SAME_SLOT)
            }
            (Some(_), Some(_)) => Some(MIN_SCORE_IF_MOVED + rank() / 10),
            (None, None) if old.role() != new.role() || old.is_entry() != new.is_entry() => None,
            // The spaces around a child are text there, so they need to know what became of it.
            (None, None)
                if need == Need::Verdict
                    && old_core.is_leaf()
                    && old_core.kind() == new_core.kind()
                    && self.parent.list_rule().is_some_and(|list| list.renders_spaces) =>
            {
                Some(SCORE_OF_SAME_SLOT)
            }
            (None, None) if self.fill_one_slot(old, new) => {
                let is_only_candidate =
                    self.parent.is_entry() || (old.field_id().is_some() && old.weight() > 200);
                Some(SCORE_OF_SAME_SLOT + if is_only_candidate { 0 } else { rank() / 2 })
            }
            (None, None) if old_core.kind() == new_core.kind() && old.role() != Role::Token => {
                let method = |link: Node| link.children().nth(1).map(Node::hash);
                let same_method = old.kind() == Kind::LINK && method(old) == method(new);
                if same_method {
                    Some(MIN_SCORE_IF_EDITED + rank() / 2)
                } else {
                    at_least(MIN_SCORE_IF_EDITED)
                }
            }
            _ => None,
        }
    }

    fn fill_one_slot(&self, old: Node, new: Node) -> bool {
        let is_first = |node: Node| node.sibling(-1).is_none();
        match self.parent.kind() {
            Kind::ENTRY => matches!(old.role(), Role::Named | Role::Token),
            Kind::CHAIN => is_first(old) && is_first(new),
            _ if old.is_entry() || old.role() == Role::Comment || old.field_id() != new.field_id() => false,
            Kind::RUN => !old.is_leaf() && old.kind() == new.kind(),
            _ => old.field_id().is_some() || (old.role() == Role::Named && old.kind() == new.kind()),
        }
    }
}

fn first_name(node: Node) -> Option<u128> {
    node.code().find(|leaf| leaf.traits().uses_name).map(Node::hash)
}

/// Whether two definitions are equal but for one leaf, and say more than that leaf.
fn differ_in_one_name(old: Node, new: Node) -> bool {
    let named = |node: Node| node.code().filter(|leaf| leaf.role() == Role::Named).count();
    let differing = old.code().zip(new.code()).filter(|(one, other)| one.hash() != other.hash());
    old.code().count() == new.code().count() && differing.count() == 1 && named(old) > 1
}

/// Whether a child that is out of order is still the same thing. A comment or a token is not.
fn can_move(node: Node) -> bool {
    node.role() == Role::Attached || node.kind() == Kind::LINK || (node.is_entry() && node.core().is_some())
}

/// How well two import statements pair: by what they import, or at least from where.
fn import_score(old: &[Vec<&[u8]>], new: &[Vec<&[u8]>]) -> Option<Score> {
    let shared = old.iter().filter(|path| new.binary_search(path).is_ok()).count();
    if shared > 0 {
        let share = (SAME - 1 - MIN_SCORE_IF_MOVED) as usize * shared / old.len().max(new.len());
        return Some(MIN_SCORE_IF_MOVED + share as Score);
    }
    let ((_, module), (_, other)) = (old.first()?.split_last()?, new.first()?.split_last()?);
    (!module.is_empty() && module == other).then_some(SCORE_OF_SAME_SLOT)
}
