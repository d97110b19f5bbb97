//! Finds the base that two sides really shared for a file.
//!
//! After a squash, a cherry-pick or a backport, both sides have had one change that git's base lacks. If
//! one side went on from there, git sees a conflict between a text and its own successor:
//!
//! ```text
//! base:    limit = 1
//! ours:    limit = 2                   (a squash of their first commit)
//! theirs:  limit = 2, then limit = 3
//! ```
//!
//! The base plus the change that both had is `limit = 2`, and from there only one side changed anything.
//! A version *holds* a change if merging the change into it is clean and leaves it as it is.

use std::cell::{Cell, OnceCell};
use std::path::Path;
use std::rc::Rc;

use bstr::ByteSlice;
use xxhash_rust::xxh3::xxh3_64;

use super::ancestry::{Ancestry, Step};
use super::objects::{ObjectId, Store};
use super::shared_hunks;
use crate::text::line_merge::LineMerge;
use crate::text::lines::{Lines, diff_lines};
use crate::text::{Side, Sides, form};

/// The search for one file ends after it has diffed or merged this much text, in about a second.
const MAX_COMPARED_BYTES: usize = 128 << 20;
/// A search for some lines in a text is at least this many times as fast as a merge of the text.
const SEARCHES_PER_MERGE: usize = 64;

/// What is being merged.
#[derive(Clone)]
pub(crate) struct Commits {
    pub ours: ObjectId,
    pub theirs: ObjectId,
    /// For a cherry-pick or a step of a rebase, whose base is the parent of `theirs`.
    pub pick: Option<Pick>,
}

#[derive(Clone, Default)]
pub(crate) struct Pick {
    /// Where the series of picks began.
    pub onto: Option<ObjectId>,
    /// The commits still to be picked, in order.
    pub upcoming: Vec<ObjectId>,
    pub is_rebase: bool,
}

/// A version of a file that both sides descend from, though git does not know it.
#[derive(Clone)]
pub(crate) struct SharedBase {
    pub text: Rc<[u8]>,
    /// Our commit and theirs by which each side had it.
    pub commits: [ObjectId; 2],
}

/// The history of one merge. It is walked when the first file needs it.
pub(crate) struct History<'h> {
    pub store: &'h Store<'h>,
    pub commits: Commits,
    ancestry: OnceCell<Ancestry>,
}

impl<'h> History<'h> {
    pub fn new(store: &'h Store<'h>, commits: Commits) -> Self {
        History { store, commits, ancestry: OnceCell::new() }
    }

    pub fn ancestry(&self) -> &Ancestry {
        self.ancestry.get_or_init(|| Ancestry::new(self.store, self.commits.ours, self.commits.theirs))
    }

    /// `paths` are the file's names on our side and theirs. There is no answer for a file whose lines
    /// merge, nor unless the two commits have the very `versions`.
    pub fn shared_base(&self, paths: [&Path; 2], versions: Sides<&[u8]>) -> Option<SharedBase> {
        let Commits { ours, theirs, pick } = &self.commits;
        let are_the_commits = self.text_in(*ours, paths[0]).as_deref() == Some(versions.ours)
            && self.text_in(*theirs, paths[1]).as_deref() == Some(versions.theirs);
        let is_text = !versions.iter().any(|text| form::git_calls_binary(text));
        if !are_the_commits || !is_text || LineMerge::new(versions).is_clean() {
            return None;
        }
        let search = Search { store: self.store, budget: Cell::new(MAX_COMPARED_BYTES) };
        let our_tip = pick.as_ref().and_then(|pick| pick.onto).unwrap_or(*ours);
        let our_steps = self.ancestry().steps(self.store, Side::Ours, our_tip, paths[0]);
        let their_steps = self.ancestry().steps(self.store, Side::Theirs, *theirs, paths[1]);
        let found = match pick {
            None => {
                let by_commits = search.for_merge(versions.base, &our_steps, &their_steps);
                let base = by_commits.as_ref().map_or(versions.base, |shared| &shared.text);
                search.by_hunks(Sides { base, ..versions }, [&our_steps, &their_steps]).or(by_commits)
            }
            Some(pick) => {
                let is_as_it_began = self.text_in(our_tip, paths[0]).as_deref() == Some(versions.ours);
                let later = self.upcoming_versions(pick, paths[1], versions)?;
                let steps = PickSteps { ours: &our_steps, theirs: &their_steps, is_as_it_began };
                let commits = search.already_picked(pick, versions.base, &later, &steps)?;
                Some(SharedBase { text: versions.theirs.into(), commits })
            }
        };
        // A search that was cut short may have seen a change, but not that it was taken back.
        found.filter(|shared| search.budget.get() > 0 && *shared.text != *versions.base)
    }

    fn text_in(&self, commit: ObjectId, path: &Path) -> Option<Rc<[u8]>> {
        self.store.text(self.store.file_in(commit, path)?)
    }

    /// The file after this pick, and after each later pick that goes on from there.
    fn upcoming_versions(&self, pick: &Pick, path: &Path, versions: Sides<&[u8]>) -> Option<Vec<Version>> {
        let parent_text = |commit| self.text_in(*self.store.commit(commit)?.parents.first()?, path);
        parent_text(self.commits.theirs).filter(|text| **text == *versions.base)?;
        let mut found = vec![Version { commit: self.commits.theirs, text: versions.theirs.into() }];
        for &commit in pick.upcoming.iter().filter(|&&commit| commit != self.commits.theirs) {
            let Some((before, text)) = parent_text(commit).zip(self.text_in(commit, path)) else { break };
            if before != text && found.last().is_some_and(|last| last.text != before) {
                break;
            }
            found.extend((before != text).then_some(Version { commit, text }));
        }
        Some(found)
    }
}

struct Version {
    commit: ObjectId,
    text: Rc<[u8]>,
}

struct PickSteps<'s> {
    /// Without those that this series of picks has made.
    ours: &'s [Step],
    theirs: &'s [Step],
    /// No earlier pick of the series has changed the file.
    is_as_it_began: bool,
}

/// A change from one text to another, to be looked for in other versions.
struct Wanted<'t> {
    old: &'t [u8],
    new: &'t [u8],
    /// The runs of lines that it adds. A version that lacks one needs no closer look.
    added: Vec<&'t [u8]>,
}

struct Search<'s> {
    store: &'s Store<'s>,
    /// What is left of [`MAX_COMPARED_BYTES`].
    budget: Cell<usize>,
}

impl Search<'_> {
    /// Either side may be the one whose commits the other took over, so both are tried.
    fn for_merge(&self, base: &[u8], ours: &[Step], theirs: &[Step]) -> Option<SharedBase> {
        let by_ours = self.shared_versions(base, ours, theirs);
        let mut by_theirs = self.shared_versions(base, theirs, ours);
        by_theirs.iter_mut().for_each(|shared| shared.commits.reverse());
        let (Some(one), Some(other)) = (by_ours.last(), by_theirs.last()) else {
            return by_ours.last().or(by_theirs.last()).cloned();
        };
        let passed =
            |chain: &[SharedBase], version: &SharedBase| chain.iter().any(|own| own.text == version.text);
        match (passed(&by_ours, other), passed(&by_theirs, one)) {
            (true, false) => Some(one.clone()),
            (false, true) => Some(other.clone()),
            // Where the sides had two changes to the same lines in opposite orders, this finds nothing.
            _ => {
                let text = self.merged(Sides { base, ours: &one.text, theirs: &other.text })?;
                Some(SharedBase { text: text.into(), commits: other.commits })
            }
        }
    }

    /// For the conflicts that whole commits do not explain.
    fn by_hunks(&self, versions: Sides<&[u8]>, steps: [&[Step]; 2]) -> Option<SharedBase> {
        if LineMerge::new(versions).is_clean() {
            return None;
        }
        let steps = steps.map(|all| all.iter().filter(|step| step.is_above_a_base).collect::<Vec<_>>());
        let cost = 2 * versions.base.len() * (steps[0].len() + steps[1].len());
        let read =
            |all: &Vec<&Step>| all.iter().map(|step| self.store.text(step.after)).collect::<Option<Vec<_>>>();
        let [ours, theirs] = Some(&steps).filter(|_| cost < self.budget.get())?.each_ref().map(read);
        let (text, pair) = shared_hunks::find(versions, [&ours?, &theirs?])?;
        Some(SharedBase { text: text.into(), commits: [0, 1].map(|side| steps[side][pair[side]].commit) })
    }

    /// The base with more and more of the changes of `source` that `holder` had too, in the same order.
    /// The commits in each result are the source's and the holder's.
    fn shared_versions(&self, base: &[u8], source: &[Step], mut holder: &[Step]) -> Vec<SharedBase> {
        let mut chain: Vec<SharedBase> = Vec::new();
        for step in source {
            if holder.is_empty() || self.budget.get() == 0 {
                break;
            }
            let current = chain.last().map_or(base, |last| &last.text);
            let found = self.candidates(step, current).into_iter().find_map(|text| {
                let wanted = self.wanted(current, &text)?;
                let index = holder.iter().position(|other| self.brings(other, &wanted))?;
                Some((index, text))
            });
            if let Some((index, text)) = found {
                holder = &holder[index..];
                chain.push(SharedBase { text, commits: [step.commit, holder[0].commit] });
            }
        }
        chain
    }

    /// What the other side may have taken: this commit alone, as by a cherry-pick, or everything up to it,
    /// as by a squash.
    fn candidates(&self, step: &Step, current: &[u8]) -> Vec<Rc<[u8]>> {
        let Some(after) = self.store.text(step.after) else { return Vec::new() };
        let before = step.before.first().and_then(|&entry| self.store.text(entry));
        let alone =
            before.and_then(|before| self.merged(Sides { base: &before, ours: current, theirs: &after }));
        let mut candidates: Vec<Rc<[u8]>> = alone.map(Rc::from).into_iter().collect();
        candidates.extend(step.is_above_a_base.then_some(after));
        candidates.dedup();
        candidates
    }

    /// Our commit and theirs that show that the pick's change is already on our side. `later` starts with
    /// the pick's own version.
    fn already_picked(
        &self,
        pick: &Pick,
        base: &[u8],
        later: &[Version],
        steps: &PickSteps,
    ) -> Option<[ObjectId; 2]> {
        let (own, earlier) = steps.theirs.split_last()?;
        // A branch that makes one change twice means the second time too.
        if earlier.iter().any(|step| step.after == own.after) {
            return None;
        }
        let fork = self.store.text(*steps.theirs.first()?.before.first()?)?;
        for Version { commit, text } in later {
            let is_same_patch = |step: &Step| self.is_patch(step, base, text);
            let squashed = steps.is_as_it_began.then(|| self.wanted(&fork, text)).flatten();
            let is_squash = |step: &Step| squashed.as_ref().is_some_and(|wanted| self.brings(step, wanted));
            let Some(index) = steps.ours.iter().position(|step| is_squash(step) || is_same_patch(step))
            else {
                continue;
            };
            // Who picks a commit by name after it was reverted wants it back.
            let revert = self.wanted(text, base).filter(|_| !pick.is_rebase);
            let was_reverted = revert
                .is_some_and(|revert| steps.ours[index + 1..].iter().any(|step| self.brings(step, &revert)));
            return (!was_reverted).then_some([steps.ours[index].commit, *commit]);
        }
        None
    }

    fn wanted<'t>(&self, old: &'t [u8], new: &'t [u8]) -> Option<Wanted<'t>> {
        self.spend(old.len() + new.len())?;
        let lines = Lines::new(new);
        let hunks = diff_lines(&Lines::new(old), &lines);
        let added = hunks.iter().map(|hunk| lines.slice(hunk.new.clone())).collect();
        (!hunks.is_empty()).then_some(Wanted { old, new, added })
    }

    /// Whether a commit holds the change and no parent of it does.
    fn brings(&self, step: &Step, wanted: &Wanted) -> bool {
        let holds = |entry| self.store.text(entry).map(|text| self.holds(&text, wanted));
        holds(step.after) == Some(true)
            && step.before.iter().all(|&entry| holds(entry) == Some(false))
            && (step.is_above_a_base || self.is_patch(step, wanted.old, wanted.new))
    }

    fn holds(&self, text: &[u8], wanted: &Wanted) -> bool {
        self.spend(text.len() / SEARCHES_PER_MERGE).is_some()
            && wanted.added.iter().all(|lines| text.contains_str(lines))
            && self
                .merged(Sides { base: wanted.old, ours: text, theirs: wanted.new })
                .is_some_and(|own| own == text)
    }

    /// Whether a commit made the change from `old` to `new`, and no other to this file.
    fn is_patch(&self, step: &Step, old: &[u8], new: &[u8]) -> bool {
        let before = step.before.first().and_then(|&entry| self.store.text(entry));
        before.zip(self.store.text(step.after)).is_some_and(|(before, after)| {
            before.len() + new.len() == after.len() + old.len()
                && before != after
                && line_sum([&before, new]) == line_sum([&after, old])
                && self
                    .merged(Sides { base: old, ours: &before, theirs: new })
                    .is_some_and(|own| *own == *after)
        })
    }

    /// The merge of lines, if it is clean.
    fn merged(&self, texts: Sides<&[u8]>) -> Option<Vec<u8>> {
        if let Some(side) = texts.winner() {
            return Some(texts[side].to_vec());
        }
        self.spend(texts.iter().map(|text| text.len()).sum())?;
        let by_lines = LineMerge::new(texts);
        by_lines.is_clean().then(|| by_lines.taking_ours())
    }

    fn spend(&self, bytes: usize) -> Option<()> {
        self.budget.set(self.budget.get().saturating_sub(bytes));
        (self.budget.get() > 0).then_some(())
    }
}

/// A number that is the same for texts with the same lines in all, whatever their order.
fn line_sum(texts: [&[u8]; 2]) -> u64 {
    texts.iter().flat_map(|text| text.lines()).map(xxh3_64).fold(0, u64::wrapping_add)
}
