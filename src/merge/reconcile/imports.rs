//! Rule: **import statements merge as one set of paths**, however each side spells them.
//!
//! ```text
//! base    use a::B;
//! ours    use a::{B, D};      result: `use a::{B, C, D};`
//! theirs  use a::{B, C};
//! ```
//!
//! The set is merged first. Then each path goes to one statement that holds it on some side, and
//! each statement is kept, dropped or respelt to hold just its share.

use std::hash::Hash;

use foldhash::{HashMap, HashSet};

use super::import_plan::{ImportPlan, Verdict};
use super::siblings::Siblings;
use super::text::fuller;
use crate::diff::{Edit, unique_pairs};
use crate::merge::plan::Part;
use crate::syntax::Node;
use crate::syntax::dialects::Import;
use crate::text::{Side, Sides};

/// A file with this many statements that repeat the source above them has one for each name by habit.
const MIN_SPLIT_STATEMENTS: usize = 2;

/// One statement in the versions that have it.
struct Statement<'a> {
    entries: Sides<Option<Node<'a>>>,
    imports: Sides<Vec<Import<'a>>>,
}

impl<'a> Siblings<'_, 'a> {
    pub fn plan_imports(&self) -> ImportPlan<'a> {
        let statements = if self.set.is_some() { self.changed_imports() } else { Vec::new() };
        let changed_by = |side: Side| {
            statements.iter().any(|one| one.entries[side].map(Node::hash) != one.entries.base.map(Node::hash))
        };
        if !changed_by(Side::Ours) || !changed_by(Side::Theirs) {
            return ImportPlan::default();
        }
        // For each path, the statement that holds it in each version.
        let mut holders = HashMap::<&Import, Sides<Option<usize>>>::default();
        for (index, statement) in statements.iter().enumerate() {
            for side in Side::ALL {
                statement.imports[side]
                    .iter()
                    .for_each(|import| holders.entry(import).or_default()[side] = Some(index));
            }
        }
        let claim = |index: usize| {
            let statement: &Statement = &statements[index];
            let has_comments = statement.entries.iter().flatten().any(|entry| entry.parts().count() > 1);
            (has_comments, statement.entries.base.is_some(), statement.imports.iter().map(Vec::len).max())
        };
        let owner = |held: &Sides<Option<usize>>| match held.winner() {
            Some(side) => held[side],
            None => held
                .ours
                .zip(held.theirs)
                .map(|(ours, theirs)| if claim(theirs) > claim(ours) { theirs } else { ours }),
        };
        let (by_name, by_path) =
            (disowned(&holders, |import| import.binds), disowned(&holders, |import| Some(&import.path)));
        let is_disowned = |import: &Import| {
            import.binds.is_some_and(|name| by_name.contains(name)) || by_path.contains(&import.path)
        };
        let joined = self.to_be_joined(&statements);
        let mut plan = ImportPlan::default();
        for (index, statement) in statements.iter().enumerate().filter(|(index, _)| !joined.contains(index)) {
            let mut seen = HashSet::default();
            let held = statement.imports.ours.iter().chain(&statement.imports.theirs);
            let share: Vec<Import> = held
                .filter(|import| owner(&holders[import]) == Some(index) && seen.insert(*import))
                .cloned()
                .collect();
            let verdict = if share.iter().any(is_disowned) {
                Some(Verdict::NodeConflict)
            } else {
                statement.verdict(&share)
            };
            let verdict =
                verdict.map(
                    |verdict| if statement.spares_errors(&verdict) { verdict } else { Verdict::NodeConflict },
                );
            if let Some(verdict) = verdict {
                plan.0.extend(statement.entries.iter().flatten().map(|&entry| (entry, verdict.clone())));
            }
        }
        plan
    }

    /// The statements that both sides added for one source, which a person would make one.
    fn to_be_joined(&self, statements: &[Statement<'a>]) -> HashSet<usize> {
        let source = |entry: Node| self.key(entry).filter(|key| key.rule.combines).map(|key| key.name);
        let [ours, theirs] = Side::BRANCHES.map(|side| {
            let added = statements.iter().enumerate().filter(|(_, one)| one.entries.base.is_none());
            added.filter_map(move |(index, one)| {
                Some((index, (source(one.entries[side]?)?, &one.imports[side].first()?.qualifier)))
            })
        });
        let mut pairs = unique_pairs(ours, theirs);
        if !pairs.is_empty() {
            // Where a source has a second statement, the file has one for each name.
            let old: Vec<Vec<u8>> = self.nodes.base.iter().filter_map(|&entry| source(entry)).collect();
            let splits = old.windows(2).filter(|pair| pair[0] == pair[1]).count() >= MIN_SPLIT_STATEMENTS;
            let old: HashSet<Vec<u8>> = old.into_iter().collect();
            pairs.retain(|&(ours, _)| {
                !splits
                    && statements[ours].entries.ours.and_then(source).is_some_and(|own| !old.contains(&own))
            });
        }
        pairs.into_iter().flat_map(<[usize; 2]>::from).collect()
    }

    fn changed_imports(&self) -> Vec<Statement<'a>> {
        let is_changed = |entries: &Sides<Option<Node>>| {
            entries.iter().any(|entry| entry.map(Node::hash) != entries.base.map(Node::hash))
        };
        let from_base = (0..self.nodes.base.len()).map(|base| self.versions_of(base)).filter(is_changed);
        let added = Side::BRANCHES.into_iter().flat_map(|side| {
            let new = self.nodes[side]
                .iter()
                .zip(&self.alignments[side].new)
                .filter(|(_, edit)| **edit == Edit::Delete);
            new.map(move |(&node, _)| Part::copy(side, node).origin)
        });
        let read = |entries: Sides<Option<Node<'a>>>| {
            let imports = entries.map(|entry| match entry {
                Some(entry) => entry.grammar().dialect.imports(entry.core().filter(|_| entry.is_entry())?),
                None => Some(Vec::new()),
            });
            Some(Statement { entries, imports: imports.complete()? })
        };
        from_base.chain(added).filter_map(read).collect()
    }
}

/// The names or paths that one side imports in another way, while the other no longer wants them at all.
fn disowned<'i, 'a, Key: Eq + Hash>(
    holders: &HashMap<&'i Import<'a>, Sides<Option<usize>>>,
    key: impl Fn(&'i Import<'a>) -> Option<Key>,
) -> HashSet<Key> {
    let mut by_key = HashMap::<Key, Sides<Option<&Import>>>::default();
    for (&import, held) in holders {
        let Some(key) = key(import) else { continue };
        let versions = by_key.entry(key).or_default();
        for side in Side::ALL.into_iter().filter(|&side| held[side].is_some()) {
            versions[side] = versions[side].max(Some(import));
        }
    }
    by_key.retain(|_, versions| {
        versions.base.is_some() && versions.winner().is_none() && versions.complete().is_none()
    });
    by_key.into_keys().collect()
}

impl Statement<'_> {
    /// Whether both sides changed a flat statement, and its own merge gives its share. Taking one
    /// side's text would then lose the other's quotes or the like.
    fn merges_alone(&self, share: &[Import]) -> bool {
        let Some(entries) = self.entries.complete() else { return false };
        let (sets, share) = (
            self.imports.as_ref().map(|own| -> HashSet<_> { own.iter().collect() }),
            share.iter().collect::<HashSet<_>>(),
        );
        let stays = |import: &Import| {
            let held = sets.as_ref().map(|own| own.contains(import));
            held.winner().is_some_and(|side| held[side])
        };
        entries.base.grammar().profile.flat_imports
            && entries.map(Node::hash).winner().is_none()
            && self.imports.iter().flatten().all(|import| stays(import) == share.contains(import))
    }

    /// The paths of a statement with a syntax error are not all that it says, so it is only copied.
    fn spares_errors(&self, verdict: &Verdict) -> bool {
        let winner = self.entries.map(|entry| entry.map(Node::text)).winner();
        matches!(verdict, Verdict::Copy(side) if winner == Some(*side))
            || !self.entries.iter().flatten().any(|entry| entry.has_error())
    }

    /// `None` leaves the statement to the general merge.
    fn verdict(&self, share: &[Import]) -> Option<Verdict> {
        let trimmings = self.entries.map(|entry| {
            let comments = |entry: Node| {
                entry
                    .leaves()
                    .filter(|leaf| leaf.role() == crate::syntax::Role::Comment)
                    .map(Node::hash)
                    .collect::<Vec<_>>()
            };
            entry.map(comments).unwrap_or_default()
        });
        let commenter = trimmings.winner()?;
        if share.is_empty() && !self.imports.iter().all(Vec::is_empty) {
            let loses_a_comment =
                trimmings[commenter].iter().any(|comment| !trimmings.base.contains(comment));
            return (!loses_a_comment).then_some(Verdict::Drop);
        }
        if self.merges_alone(share) {
            return None;
        }
        // The side that changed the statement goes first: its layout is the newer.
        let first = match (
            self.entries.map(|entry| entry.map(Node::text)).winner(),
            self.entries.ours.zip(self.entries.theirs),
        ) {
            (None, Some((ours, theirs))) => fuller(ours, theirs),
            (winner, _) => winner.unwrap_or(Side::Ours),
        };
        let has_the_comments =
            |side: &Side| trimmings[*side] == trimmings[commenter] || self.entries[commenter].is_none();
        let templates = [first, first.other()]
            .into_iter()
            .filter(has_the_comments)
            .filter_map(|side| Some((side, self.entries[side]?.core()?)));
        let shared: HashSet<&Import> = share.iter().collect();
        let fits = |side: Side| {
            self.imports[side].len() == share.len()
                && self.imports[side].iter().all(|import| shared.contains(import))
        };
        if let Some((side, _)) = templates.clone().find(|&(side, _)| fits(side)) {
            return Some(Verdict::Copy(side));
        }
        let respelt = templates.into_iter().find_map(|(side, core)| {
            let other = self.entries[side.other()].and_then(Node::core);
            Some(Verdict::Respell(side, core.grammar().dialect.respell_imports(core, other, share)?))
        });
        // With all three versions at hand, the list inside the statement can still be merged.
        let same_qualifier = share.windows(2).all(|pair| pair[0].qualifier == pair[1].qualifier);
        respelt.or((self.entries.complete().is_none() || !same_qualifier).then_some(Verdict::NodeConflict))
    }
}
