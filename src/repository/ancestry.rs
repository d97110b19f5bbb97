//! Which commits each side of a merge has to itself, and what they did to a file.

use std::collections::BinaryHeap;
use std::path::Path;

use foldhash::{HashMap, HashSet};

use super::objects::{Entry, ObjectId, Store};
use crate::text::Side;

/// The walk ends after this many commits, which take about a tenth of a second to read.
const MAX_COMMITS: usize = 10_000;
/// Dates cannot order the commits of one second, so the walk goes on through this many of them.
const MAX_TIED_COMMITS: usize = 100;

const FROM_OURS: u8 = 1;
const FROM_THEIRS: u8 = 2;
const FROM_BOTH: u8 = FROM_OURS | FROM_THEIRS;
/// An ancestor of a commit that both sides have, and so no merge base.
const BELOW_A_BASE: u8 = 4;

/// The commits between two tips and their merge bases.
pub(crate) struct Ancestry {
    reached: HashMap<ObjectId, u8>,
    /// The commits that have a merge base among their ancestors.
    above_a_base: HashSet<ObjectId>,
    /// Newest first. Empty if the walk ended before it found all of them.
    pub bases: Vec<ObjectId>,
}

/// A commit that changed a file.
pub(crate) struct Step {
    pub commit: ObjectId,
    /// The file in each parent. It differs from all of them.
    pub before: Vec<Option<Entry>>,
    pub after: Option<Entry>,
    /// If not, the commit is on a branch that forked earlier, and its file may lack what the base has.
    pub is_above_a_base: bool,
}

impl Ancestry {
    /// Walks down from both tips, newest first, until all that is left is common to both.
    pub fn new(store: &Store, ours: ObjectId, theirs: ObjectId) -> Self {
        let mut walk = Walk { store, reached: HashMap::default(), queue: BinaryHeap::new() };
        walk.reach(ours, FROM_OURS);
        walk.reach(theirs, FROM_THEIRS);
        let mut visited = Vec::new();
        let (mut last_time, mut tied) = (0, 0);
        while let Some(&(time, id)) = walk.queue.peek().filter(|_| visited.len() < MAX_COMMITS) {
            if walk.is_done() {
                tied += 1;
                if time < last_time || tied > MAX_TIED_COMMITS {
                    break;
                }
            }
            walk.queue.pop();
            last_time = time;
            visited.push(id);
            let flags = walk.reached[&id];
            let inherited = if flags & FROM_BOTH == FROM_BOTH { flags | BELOW_A_BASE } else { flags };
            for &parent in store.commit(id).iter().flat_map(|commit| &commit.parents) {
                walk.reach(parent, inherited);
            }
        }

        let mut bases = Vec::new();
        for &id in visited.iter().filter(|&id| walk.reached[id] == FROM_BOTH) {
            bases.extend((!bases.contains(&id)).then_some(id));
        }
        let mut above_a_base: HashSet<_> = bases.iter().copied().collect();
        for &id in visited.iter().rev() {
            if store
                .commit(id)
                .is_some_and(|commit| commit.parents.iter().any(|own| above_a_base.contains(own)))
            {
                above_a_base.insert(id);
            }
        }
        bases.retain(|_| walk.is_done());
        Ancestry { reached: walk.reached, above_a_base, bases }
    }

    /// The commits from `tip` down that only `side` has and that changed the file, oldest first. Where a
    /// merge took the file from one parent, only that parent is followed, as `git log` does.
    pub fn steps(&self, store: &Store, side: Side, tip: ObjectId, path: &Path) -> Vec<Step> {
        enum Task {
            Visit(ObjectId),
            Emit(Step),
        }
        let own_flag = if side == Side::Ours { FROM_OURS } else { FROM_THEIRS };
        let (mut steps, mut seen) = (Vec::new(), HashSet::default());
        let mut tasks = vec![Task::Visit(tip)];
        while let Some(task) = tasks.pop() {
            let id = match task {
                Task::Visit(id) if self.reached.get(&id) == Some(&own_flag) && seen.insert(id) => id,
                Task::Visit(_) => continue,
                Task::Emit(step) => {
                    steps.push(step);
                    continue;
                }
            };
            let Some((commit, after)) = store.commit(id).zip(store.file_in(id, path)) else { continue };
            let parents = commit.parents.iter().copied();
            if let Some(same) = parents.clone().find(|&parent| store.file_in(parent, path) == Some(after)) {
                tasks.push(Task::Visit(same));
            } else if let Some(before) = parents.clone().map(|parent| store.file_in(parent, path)).collect() {
                let is_above_a_base = self.above_a_base.contains(&id);
                tasks.push(Task::Emit(Step { commit: id, before, after, is_above_a_base }));
                tasks.extend(parents.rev().map(Task::Visit));
            }
        }
        steps
    }
}

struct Walk<'w> {
    store: &'w Store<'w>,
    reached: HashMap<ObjectId, u8>,
    /// By the time of each commit.
    queue: BinaryHeap<(i64, ObjectId)>,
}

impl Walk<'_> {
    /// A commit is queued again whenever it is reached in a new way, which makes up for wrong dates.
    fn reach(&mut self, id: ObjectId, flags: u8) {
        let Some(commit) = self.store.commit(id) else { return };
        let known = self.reached.entry(id).or_default();
        if *known | flags != *known {
            *known |= flags;
            self.queue.push((commit.time, id));
        }
    }

    fn is_done(&self) -> bool {
        self.queue.iter().all(|(_, id)| self.reached[id] & BELOW_A_BASE != 0)
    }
}
