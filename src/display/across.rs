//! Matches the code that some files lost with the code that others gained.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use foldhash::HashMap;

use super::loose::Loose;
use super::versions::{BOTH, NEW, OLD};
use crate::diff::shared_labels;
use crate::syntax::limits::Budget;

/// The share of their word pairs that two entries have in common, in percent. The same bytes score more.
type Score = usize;
const SAME_BYTES: Score = 101;
/// What it costs to look at a candidate, and to compare one word pair, in steps of the budget.
const STEPS_PER_CANDIDATE: usize = 16;
const STEPS_PER_WORD_PAIR: usize = 2;

/// One pass over the lost entries, and how alike two must be in it. An equal name is evidence of its own.
struct Round {
    with_one_name: Score,
    otherwise: Score,
    takes_fragments: bool,
}

/// Close matches come first, so a class that was split between two files moves method by method, and not
/// as a whole into the file that got more of it. A function is taken apart only if it has no match.
const ROUNDS: [Round; 3] = [
    Round { with_one_name: 85, otherwise: 90, takes_fragments: false },
    Round { with_one_name: 45, otherwise: 75, takes_fragments: false },
    Round { with_one_name: 75, otherwise: 75, takes_fragments: true },
];

/// A loose entry, and the number of its file.
#[derive(Clone, Copy)]
pub(super) struct Placed<'l> {
    pub file: usize,
    pub loose: &'l Loose,
}

/// `files` has what each file lost and gained. No two matches overlap.
pub(super) fn matches<'l>(files: &'l [[Vec<Loose>; 2]]) -> Vec<[Placed<'l>; 2]> {
    let [mut lost, gained] = BOTH.map(|side| {
        let placed = |(file, own): (usize, &'l [Vec<Loose>; 2])| {
            own[side].iter().map(move |loose| Placed { file, loose })
        };
        files.iter().enumerate().flat_map(placed).collect::<Vec<_>>()
    });
    // What holds other entries is tried before them.
    lost.sort_by_key(|placed| Reverse(placed.loose.end.bytes.len()));
    let mut matcher = Matcher::new(gained);
    let mut found = Vec::new();
    for round in &ROUNDS {
        for &old in lost.iter().filter(|old| round.takes_fragments || !old.loose.is_fragment) {
            if let Some(new) = matcher.home_of(old, round) {
                matcher.take([old, new]);
                found.push([old, new]);
            }
        }
    }
    found
}

struct Matcher<'l> {
    /// By their number of words.
    gained: Vec<Placed<'l>>,
    by_label: HashMap<&'l str, Vec<Placed<'l>>>,
    /// For the old versions and the new: from the file and start of each match to its end.
    taken: [BTreeMap<(usize, usize), usize>; 2],
    /// Once it is spent, nothing more matches. The largest entries have had their turn by then.
    budget: Budget,
}

impl<'l> Matcher<'l> {
    fn new(mut gained: Vec<Placed<'l>>) -> Self {
        let mut by_label = HashMap::<&str, Vec<Placed>>::default();
        for &placed in &gained {
            if let Some(label) = &placed.loose.label {
                by_label.entry(label).or_default().push(placed);
            }
        }
        gained.sort_by_key(|placed| placed.loose.word_pairs.len());
        Matcher { gained, by_label, taken: Default::default(), budget: Budget::new() }
    }

    fn home_of(&self, old: Placed<'l>, round: &Round) -> Option<Placed<'l>> {
        if !self.is_free(OLD, old) {
            return None;
        }
        let namesakes = old.loose.label.as_deref().and_then(|label| self.by_label.get(label));
        let namesake = namesakes.and_then(|namesakes| self.best(old, namesakes, round.with_one_name));
        namesake.or_else(|| self.best(old, self.of_like_size(old, round.otherwise), round.otherwise))
    }

    /// The gained entries whose size allows a score of `least`.
    fn of_like_size(&self, old: Placed, least: Score) -> &[Placed<'l>] {
        let size = old.loose.word_pairs.len();
        let (smallest, largest) = (size * least / (200 - least), size * (200 - least) / least);
        let start = self.gained.partition_point(|new| new.loose.word_pairs.len() < smallest);
        &self.gained[start..self.gained.partition_point(|new| new.loose.word_pairs.len() <= largest)]
    }

    fn best(&self, old: Placed, candidates: &[Placed<'l>], least: Score) -> Option<Placed<'l>> {
        self.budget.spend(candidates.len() * STEPS_PER_CANDIDATE).then_some(())?;
        let fits = |new: &Placed| {
            new.file != old.file && may_be_versions(old.loose, new.loose) && self.is_free(NEW, *new)
        };
        let scored =
            candidates.iter().copied().filter(fits).map(|new| (self.score(old.loose, new.loose), new));
        let best = scored.filter(|&(score, _)| score >= least).min_by_key(|&(score, _)| Reverse(score));
        best.map(|(_, new)| new)
    }

    fn score(&self, old: &Loose, new: &Loose) -> Score {
        let total = old.word_pairs.len() + new.word_pairs.len();
        match old.text_hash == new.text_hash {
            true => SAME_BYTES,
            false if total == 0 || !self.budget.spend(total * STEPS_PER_WORD_PAIR) => 0,
            false => 200 * shared_labels(&old.word_pairs, &new.word_pairs) / total,
        }
    }

    fn is_free(&self, side: usize, Placed { file, loose }: Placed) -> bool {
        let last_before = self.taken[side].range((file, 0)..(file, loose.end.bytes.end)).next_back();
        last_before.is_none_or(|(_, &end)| end <= loose.end.bytes.start)
    }

    fn take(&mut self, pair: [Placed; 2]) {
        for (taken, Placed { file, loose }) in self.taken.iter_mut().zip(pair) {
            taken.insert((file, loose.end.bytes.start), loose.end.bytes.end);
        }
    }
}

/// Under its own name an item may change its kind, as a function does that is now exported.
fn may_be_versions(old: &Loose, new: &Loose) -> bool {
    (old.kind == new.kind || (old.label.is_some() && old.label == new.label)) && old.language == new.language
}
