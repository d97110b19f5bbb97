//! The histogram diff, which `git merge` uses.
//!
//! It keeps one run of tokens that both sequences have, preferring a run with a rare token to a long one,
//! and then does the same before and after that run. Any other choice of run can change the outcome of a
//! merge, so the tests compare it with git's. `imara_diff` has the method too, but chooses otherwise: for
//! one thing, it first takes off the ends that are equal.

use std::ops::Range;

use imara_diff::{Algorithm, Diff, Token};

/// A token that is more frequent than this anchors no run. If all are, git turns to Myers' diff.
const MAX_OCCURRENCES: u32 = 64;
/// Each run costs a pass over its surroundings, so evenly spread changes take quadratic time. Past this
/// many steps, the rest goes to Myers' diff, and may differ from git's.
const MAX_STEPS: usize = 20_000_000;

/// Parts of the two sequences.
struct Span {
    old: Range<usize>,
    new: Range<usize>,
}

struct Run {
    span: Span,
    /// How often the rarest of its tokens occurs.
    rarity: u32,
}

enum Anchor {
    Run(Span),
    NothingShared,
    AllTooFrequent,
}

#[derive(Clone, Copy, Default)]
struct Occurrences {
    count: u32,
    first: u32,
}

struct Search<'t> {
    old: &'t [Token],
    new: &'t [Token],
    /// By token, within the old part of the span at hand.
    occurrences: Vec<Occurrences>,
    /// By old position: the next one with the same token.
    next: Vec<u32>,
    steps: usize,
}

/// Whether each old token is removed, and whether each new one is added.
pub(super) fn changed(old: &[Token], new: &[Token], token_count: u32) -> [Vec<bool>; 2] {
    let occurrences = vec![Occurrences::default(); token_count as usize];
    let mut search = Search { old, new, occurrences, next: vec![0; old.len()], steps: 0 };
    let (mut removed, mut added) = (vec![true; old.len()], vec![true; new.len()]);
    let mut pending = vec![Span { old: 0..old.len(), new: 0..new.len() }];
    while let Some(span) = pending.pop() {
        match search.anchor(&span) {
            Anchor::NothingShared => {}
            Anchor::Run(run) => {
                pending.push(Span { old: run.old.end..span.old.end, new: run.new.end..span.new.end });
                pending.push(Span { old: span.old.start..run.old.start, new: span.new.start..run.new.start });
                removed[run.old].fill(false);
                added[run.new].fill(false);
            }
            Anchor::AllTooFrequent => {
                let diff = by_myers(&old[span.old.clone()], &new[span.new.clone()]);
                removed[span.old].iter_mut().zip(0..).for_each(|(flag, at)| *flag = diff.is_removed(at));
                added[span.new].iter_mut().zip(0..).for_each(|(flag, at)| *flag = diff.is_added(at));
            }
        }
    }
    [removed, added]
}

/// The tokens are numbered anew, because the method makes tables of all that there are.
fn by_myers(old: &[Token], new: &[Token]) -> Diff {
    let mut input = imara_diff::InternedInput::default();
    input.update_before(old.iter().map(|token| token.0));
    input.update_after(new.iter().map(|token| token.0));
    Diff::compute(Algorithm::Myers, &input)
}

impl Search<'_> {
    fn anchor(&mut self, span: &Span) -> Anchor {
        if span.old.is_empty() || span.new.is_empty() {
            return Anchor::NothingShared;
        }
        self.steps += span.old.len() + span.new.len();
        if self.steps > MAX_STEPS {
            return Anchor::AllTooFrequent;
        }
        for at in span.old.clone().rev() {
            let own = &mut self.occurrences[self.old[at].0 as usize];
            self.next[at] = own.first;
            *own = Occurrences { count: own.count + 1, first: at as u32 };
        }
        let anchor = match self.best_run(span) {
            Some(run) if run.rarity <= MAX_OCCURRENCES => Anchor::Run(run.span),
            _ if self.new[span.new.clone()].iter().any(|&token| self.of(token).count > 0) => {
                Anchor::AllTooFrequent
            }
            _ => Anchor::NothingShared,
        };
        for token in &self.old[span.old.clone()] {
            self.occurrences[token.0 as usize].count = 0;
        }
        anchor
    }

    fn of(&self, token: Token) -> Occurrences {
        self.occurrences[token.0 as usize]
    }

    /// Goes through the new tokens in order. A run displaces the best so far if it is rarer or longer.
    fn best_run(&mut self, span: &Span) -> Option<Run> {
        let mut best: Option<Run> = None;
        let mut new_at = span.new.start;
        while new_at < span.new.end {
            let Occurrences { count, first } = self.of(self.new[new_at]);
            let is_rare_enough = count <= best.as_ref().map_or(MAX_OCCURRENCES + 1, |best| best.rarity);
            let (mut old_at, mut old_done, mut new_done) = (first as usize, 0, new_at + 1);
            for _ in 0..if is_rare_enough { count } else { 0 } {
                if old_at >= old_done {
                    let run = self.run_through(old_at, new_at, span);
                    (old_done, new_done) = (run.span.old.end, new_done.max(run.span.new.end));
                    if best.as_ref().is_none_or(|best| run.displaces(best)) {
                        best = Some(run);
                    }
                }
                old_at = self.next[old_at] as usize;
            }
            new_at = new_done;
        }
        best
    }

    /// The longest run in a span that pairs these two positions.
    fn run_through(&mut self, old_at: usize, new_at: usize, span: &Span) -> Run {
        let is_equal = |(one, other): &(&Token, &Token)| one == other;
        let (old, new) = (&self.old[span.old.start..old_at], &self.new[span.new.start..new_at]);
        let before = old.iter().rev().zip(new.iter().rev()).take_while(is_equal).count();
        let (old, new) = (&self.old[old_at..span.old.end], &self.new[new_at..span.new.end]);
        let after = old.iter().zip(new).take_while(is_equal).count();
        self.steps += before + after;
        let span = Span { old: old_at - before..old_at + after, new: new_at - before..new_at + after };
        let rarity = self.old[span.old.clone()].iter().map(|&token| self.of(token).count).min().unwrap_or(0);
        Run { span, rarity }
    }
}

impl Run {
    fn displaces(&self, best: &Run) -> bool {
        self.rarity < best.rarity || self.span.old.len() > best.span.old.len()
    }
}
