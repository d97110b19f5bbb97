//! Finds additions of the two sides that may be one and the same, as after a squash or a cherry-pick.

use foldhash::{HashMap, HashSet};

use crate::formats::outline::{Block, Changes, Kind, similarity};
use crate::text::Sides;

/// Two new entries that share this much of their words may be two wordings of one.
const MIN_REWORDING_SIMILARITY: f32 = 0.8;
/// Bounds the pairs of new entries that are compared at one place. More than that conflict.
const MAX_COMPARED_PAIRS: usize = 40_000;
/// A shorter text, such as "For example:", may well be added twice for different reasons.
const MIN_TELLING_WORDS: usize = 5;

/// Whether no addition of one side reads like one of the other's at the same place.
pub(super) fn are_distinct(ours: &Changes, theirs: &Changes) -> bool {
    ours.added.len() * theirs.added.len() <= MAX_COMPARED_PAIRS
        && ours.added.iter().all(|one| theirs.added.iter().all(|other| !may_be_one_entry(one, other)))
}

/// Entries that cite different numbers, such as those of two issues, are two however alike they read.
fn may_be_one_entry(one: &Block, other: &Block) -> bool {
    let numbers = |text: &str| -> HashSet<String> {
        text.split(|char: char| !char.is_ascii_digit())
            .filter(|run| !run.is_empty())
            .map(String::from)
            .collect()
    };
    let cite_alike = || {
        let (one, other) = (numbers(&one.key), numbers(&other.key));
        one.is_subset(&other) || other.is_subset(&one)
    };
    let is_entry = one.kind == other.kind && matches!(one.kind, Kind::Item | Kind::Paragraph);
    is_entry && similarity(&one.key, &other.key) >= MIN_REWORDING_SIMILARITY && cite_alike()
}

/// Refuses a text that the base lacks, that each side has once, and that the merge has twice.
pub(super) fn check_not_doubled(merged: &Block, versions: Sides<Option<&Block>>) -> Result<(), String> {
    let counts = versions.map(|version| version.map(counts_of).unwrap_or_default());
    let merged_counts = counts_of(merged);
    let is_doubled = |key: &&str| {
        let counts = counts.as_ref().map(|counts| counts.get(key).copied().unwrap_or(0));
        counts == Sides { base: 0, ours: 1, theirs: 1 } && merged_counts.get(key) > Some(&1)
    };
    match merged.descendants().map(|block| &*block.key).find(is_doubled) {
        Some(key) => Err(format!("both sides add `{key}`, at different places")),
        None => Ok(()),
    }
}

fn counts_of<'b>(parent: &'b Block) -> HashMap<&'b str, usize> {
    let is_telling = |block: &&Block| match block.kind {
        Kind::Heading(_) => block.key.contains(' '),
        Kind::Item | Kind::Step | Kind::Paragraph => block.key.split(' ').count() >= MIN_TELLING_WORDS,
        _ => false,
    };
    let mut counts = HashMap::default();
    parent.descendants().filter(is_telling).for_each(|block| *counts.entry(&*block.key).or_default() += 1);
    counts
}
