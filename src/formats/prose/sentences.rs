//! Merges two edits of one paragraph. Its words and its line breaks are merged apart, so a paragraph that
//! one side rewrapped takes the other's edit. Two different edits of one sentence conflict.

use std::ops::RangeInclusive;

use super::blocks::{list_marker, starts_block};
use crate::text::sequences::{Hunk, hunks_between, myers};
use crate::text::{Side, Sides};

/// A paragraph as words, and the white space before each of them and at its end.
struct Words<'t> {
    words: Vec<&'t str>,
    spaces: Vec<&'t str>,
}

impl<'t> Words<'t> {
    fn of(text: &'t str) -> Self {
        let (mut words, mut spaces, mut rest) = (Vec::new(), Vec::new(), text);
        loop {
            let (space, after) = rest.split_at(rest.len() - rest.trim_ascii_start().len());
            spaces.push(space);
            let Some(word) = after.split_ascii_whitespace().next() else { return Words { words, spaces } };
            words.push(word);
            rest = &after[word.len()..];
        }
    }
}

/// One side's changes to the base.
struct Edits {
    hunks: Vec<Hunk>,
    /// For each word of the base and for its end: the space that this side has in its place, by position.
    spaces: Vec<Option<usize>>,
}

pub(super) fn merge(texts: Sides<&str>) -> Option<String> {
    let versions = texts.map(Words::of);
    let edits = versions.as_ref().map(|own| edits(&versions.base, own));
    let hunks = combined_hunks(&versions, &edits)?;
    let spaces = merged_spaces(&versions, &edits)?;
    let (mut merged, mut done) = (String::new(), 0);
    for (side, Hunk { old, new }) in hunks {
        merged.extend((done..old.start).flat_map(|at| [spaces[at], versions.base.words[at]]));
        for at in new.clone() {
            let replaces = at == new.start && !old.is_empty();
            merged.push_str(if replaces { spaces[old.start] } else { versions[side].spaces[at] });
            merged.push_str(versions[side].words[at]);
        }
        done = old.end;
    }
    merged.extend((done..versions.base.words.len()).flat_map(|at| [spaces[at], versions.base.words[at]]));
    merged.push_str(spaces[versions.base.words.len()]);
    // A word such as `-` must not come to start a line.
    (!merged.lines().skip(1).any(starts_block)).then_some(merged)
}

fn edits(base: &Words, side: &Words) -> Edits {
    let kept = myers(&base.words, &side.words);
    let lengths = (base.words.len(), side.words.len());
    let hunks = hunks_between(kept.iter().copied(), lengths);
    let replaced = hunks.iter().filter(|hunk| !hunk.old.is_empty() && !hunk.new.is_empty());
    let mut spaces = vec![None; lengths.0 + 1];
    for (old, new) in
        kept.into_iter().chain([lengths]).chain(replaced.map(|hunk| (hunk.old.start, hunk.new.start)))
    {
        spaces[old] = Some(new);
    }
    Edits { hunks, spaces }
}

/// Both sides' hunks in order. `None` if two that differ are in one sentence.
fn combined_hunks(versions: &Sides<Words>, edits: &Sides<Edits>) -> Option<Vec<(Side, Hunk)>> {
    let stretches = stretches(&versions.base.words);
    let mut hunks = Vec::new();
    for side in Side::BRANCHES {
        let spans =
            edits[side].hunks.iter().map(|hunk| (span(hunk, &versions[side].words, &stretches), side, hunk));
        hunks.extend(spans);
    }
    hunks.sort_by_key(|(span, _, hunk)| (*span.start(), hunk.old.start));
    let (mut combined, mut rest) = (Vec::new(), &hunks[..]);
    while let Some((first, ..)) = rest.first() {
        let mut end = *first.end();
        let overlapping = rest
            .iter()
            .take_while(|(span, ..)| (*span.start() <= end).then(|| end = end.max(*span.end())).is_some());
        let group;
        (group, rest) = rest.split_at(overlapping.count());
        let of_side = |side: Side| group.iter().filter(move |own| own.1 == side).map(|own| own.2);
        let changes = Sides::from_fn(|side| {
            of_side(side).map(|hunk| (&hunk.old, &versions[side].words[hunk.new.clone()])).collect::<Vec<_>>()
        });
        let side = changes.winner()?;
        combined.extend(of_side(side).map(|hunk| (side, hunk.clone())));
    }
    combined.is_sorted_by(|one, next| one.1.old.end <= next.1.old.start).then_some(combined)
}

/// For each word and for the end, the number of its stretch. Sentences have the odd numbers, and the even
/// ones are for the places between them.
fn stretches(words: &[&str]) -> Vec<usize> {
    let mut numbers = vec![1];
    for (at, word) in words.iter().enumerate() {
        let starts_small = words.get(at + 1).is_some_and(|next| next.starts_with(char::is_lowercase));
        numbers.push(numbers[at] + if ends_sentence(word) && !starts_small { 2 } else { 0 });
    }
    numbers
}

fn ends_sentence(word: &str) -> bool {
    let word = word.trim_end_matches([')', '"', '\'', '*', '_']);
    (word.ends_with(['.', '!', '?', '。']) && !["e.g.", "i.e."].contains(&word))
        || list_marker(&format!("{word} ")).is_some()
}

/// The stretches that a hunk changes. Whole sentences that are added between two others change neither.
fn span(hunk: &Hunk, words: &[&str], stretches: &[usize]) -> RangeInclusive<usize> {
    let own = stretches[hunk.old.start];
    if !hunk.old.is_empty() {
        return own..=stretches[hunk.old.end - 1];
    }
    let is_between = hunk.old.start == 0 || stretches[hunk.old.start - 1] < own;
    match (is_between, ends_sentence(words[hunk.new.end - 1])) {
        (true, true) => own - 1..=own - 1,
        (true, false) => own - 1..=own,
        (false, _) => own..=own,
    }
}

/// The space before each word of the base, and at its end. Mixing two wrappings would leave ragged lines,
/// so where both sides rewrapped, the one that changed more decides.
fn merged_spaces<'t>(versions: &Sides<Words<'t>>, edits: &Sides<Edits>) -> Option<Vec<&'t str>> {
    let base = &versions.base.spaces;
    let spaces = Sides::from_fn(|side| -> Vec<&str> {
        edits[side]
            .spaces
            .iter()
            .zip(base)
            .map(|(own, &old)| own.map_or(old, |at| versions[side].spaces[at]))
            .collect()
    });
    let changes = spaces.as_ref().map(|own| own.iter().zip(base).filter(|(new, old)| new != old).count());
    let leader = Side::BRANCHES.into_iter().max_by_key(|&side| (changes[side], &spaces[side]))?;
    let both_rewrap = changes.ours > 1 && changes.theirs > 1;
    let space_at = |at: usize| {
        let own = spaces.as_ref().map(|own| own[at]);
        // Two spaces before a line break make it a part of the text, and the first space is the indentation.
        let is_layout = at > 0 && !own.iter().any(|space| space.starts_with("  \n"));
        let side =
            if is_layout { own.winner().filter(|_| !both_rewrap).or(Some(leader)) } else { own.winner() };
        Some(own[side?])
    };
    (0..base.len()).map(space_at).collect()
}
