//! The ledger of tokens: the merge changes each token's count as the two sides did together.
//!
//! A change that both sides made counts once, and the ledger cannot know which those are. So it
//! allows as much as the lines that both sides added, or both removed, could explain. It reads
//! plain words and signs, comments too. Imports are counted by their full path.

use std::ops::Range;

use bstr::ByteSlice;
use foldhash::{HashMap, HashSet};

use super::imports::Imports;
use super::{Fault, Undecided, Verifier};
use crate::merge::{Cause, Fallback};
use crate::syntax::Node;
use crate::syntax::dialects::Import;
use crate::syntax::keys::place;
use crate::text::lines::{Hunk, Lines};
use crate::text::words::{is_word_byte, token_ranges, tokens, words};
use crate::text::{Side, Sides};

#[derive(Clone, Copy, Default)]
struct Change {
    added: i64,
    removed: i64,
}

impl Change {
    fn net(self) -> i64 {
        self.added - self.removed
    }
}

#[derive(Default)]
struct Account {
    ours: Change,
    theirs: Change,
    merged: Change,
    /// Allowed either way.
    leeway: i64,
}

impl Account {
    /// By how much the merge is under (negative) or over what the sides explain.
    fn excess(&self) -> i64 {
        let both = self.ours.net() + self.theirs.net();
        let least = both - self.ours.added.min(self.theirs.added) - self.leeway;
        let most = both + self.ours.removed.min(self.theirs.removed) + self.leeway;
        self.merged.net() - self.merged.net().clamp(least, most)
    }
}

struct Ledger<'l>(HashMap<&'l [u8], Account>);

impl<'l> Ledger<'l> {
    fn enter(&mut self, text: &'l [u8], book: impl Fn(&mut Account)) {
        tokens(text).for_each(|token| book(self.0.entry(token).or_default()));
    }

    fn enter_hunks(
        &mut self,
        base: &Lines<'l>,
        changed: &Lines<'l>,
        hunks: &[Hunk],
        column: fn(&mut Account) -> &mut Change,
    ) {
        for hunk in hunks {
            self.enter(base.slice(hunk.old.clone()), |account| column(account).removed += 1);
            self.enter(changed.slice(hunk.new.clone()), |account| column(account).added += 1);
        }
    }
}

impl Verifier<'_, '_> {
    pub(super) fn unbalanced(&self, undecided: &Undecided) -> Result<Vec<Fault>, Fallback> {
        let mut faults = self.unbalanced_tokens(undecided, |_, _| true)?;
        if undecided.is_empty() {
            faults.extend(self.unbalanced_imports()?);
        }
        Ok(faults)
    }

    /// What a side changed and a person's resolution does not have. What they wrote anew is fine.
    pub fn dropped_changes(&self) -> Result<Vec<Fault>, Fallback> {
        let undoes_a_change = |token: &[u8], account: &Account| {
            let direction = account.excess().signum();
            is_word_byte(token[0])
                && [account.ours, account.theirs].iter().any(|side| side.net().signum() == -direction)
        };
        Ok([self.unbalanced_tokens(&[], undoes_a_change)?, self.unbalanced_imports()?].concat())
    }

    fn unbalanced_tokens(
        &self,
        undecided: &Undecided,
        counts: impl Fn(&[u8], &Account) -> bool,
    ) -> Result<Vec<Fault>, Fallback> {
        let (inputs, trees) = (self.inputs.lines, self.inputs.trees()?);
        let base = &inputs.lines.base;
        let mut ledger = Ledger(self.table_for_changed_words());
        ledger.enter_hunks(base, &inputs.lines.ours, &inputs.hunks.ours, |account| &mut account.ours);
        ledger.enter_hunks(base, &inputs.lines.theirs, &inputs.hunks.theirs, |account| &mut account.theirs);
        ledger.enter_hunks(base, &self.lines, &self.hunks, |account| &mut account.merged);
        for text in undecided.iter().flat_map(|change| change.old.iter().chain(&change.new)) {
            ledger.enter(text, |account| account.leeway += 1);
        }
        let suspects = |ledger: &Ledger<'_>| -> Vec<(Vec<u8>, i64)> {
            let separators =
                trees.base.grammar.profile.lists.iter().filter_map(|list| list.separator.as_deref());
            let is_separator =
                |token: &[u8]| separators.clone().any(|separator| separator.as_bytes() == token);
            let off = ledger.0.iter().filter(|(token, account)| {
                account.excess() != 0 && !is_separator(token) && counts(token, account)
            });
            let mut off: Vec<_> = off.map(|(token, account)| (token.to_vec(), account.excess())).collect();
            off.sort_by(|one, other| other.0.len().cmp(&one.0.len()).then(one.cmp(other)));
            off
        };
        if suspects(&ledger).is_empty() {
            return Ok(Vec::new());
        }
        self.allow_for_respelling(&mut ledger, self.imports()?);
        let fault = |(token, excess): (Vec<u8>, i64)| {
            let name = String::from_utf8_lossy(&token).into_owned();
            let cause = if excess < 0 { Cause::Dropped(name) } else { Cause::Surplus(name) };
            Fault { ranges: self.places_of(&token), place: String::new(), cause }
        };
        Ok(suspects(&ledger).into_iter().take(20).map(fault).collect())
    }

    /// Imports are spelt anew. And where both sides changed, a diff of lines keeps common lines that
    /// merely look the same, such as `}`, and so hides that both sides removed or added them.
    fn allow_for_respelling<'l>(&'l self, ledger: &mut Ledger<'l>, imports: Imports<'l>) {
        let statements = imports.inputs;
        let hashes = statements.map(|all| all.iter().map(|(entry, _)| entry.hash()).collect::<HashSet<_>>());
        let changed = statements
            .iter()
            .copied()
            .flatten()
            .filter(|(entry, _)| !hashes.iter().all(|own| own.contains(&entry.hash())));
        let respelt = imports.merged.iter().filter(|(entry, _)| !hashes.base.contains(&entry.hash()));
        for leaf in changed.chain(respelt).flat_map(|(entry, _)| entry.code()) {
            ledger.enter(leaf.text(), |account| account.leeway += 1);
        }
        let lines = self.inputs.lines;
        let mut counts = HashMap::<&[u8], usize>::default();
        lines.lines.base.iter().for_each(|line| *counts.entry(line.trim_ascii()).or_default() += 1);
        for texts in lines.regions.iter().map(|region| lines.text_of(region)) {
            if texts.ours == texts.base || texts.theirs == texts.base {
                continue;
            }
            let old: HashSet<&[u8]> = texts.base.lines().collect();
            let kept = texts.ours.lines().chain(texts.theirs.lines()).filter(|line| old.contains(line));
            let is_common = |line: &&[u8]| {
                words(line).count() < 2 || counts.get(line.trim_ascii()).is_some_and(|&count| count > 1)
            };
            kept.filter(is_common).for_each(|line| ledger.enter(line, |account| account.leeway += 1));
        }
    }

    /// The merged lines of each stretch in which both sides made changes and a token occurs.
    fn places_of(&self, token: &[u8]) -> Vec<Range<usize>> {
        let lines = self.inputs.lines;
        let holds = |text: &[u8]| token_ranges(text).any(|range| text[range] == *token);
        let mut found: Vec<_> = lines
            .regions
            .iter()
            .filter(|region| lines.text_of(region).iter().any(|text| holds(text)))
            .collect();
        if found.iter().any(|region| lines.text_of(region).winner().is_none()) {
            found.retain(|region| lines.text_of(region).winner().is_none());
        }
        let merged = |base: &Range<usize>| self.lines.bytes(crate::text::lines::map_range(&self.hunks, base));
        found.into_iter().map(|region| merged(&region.base)).collect()
    }

    /// An import is off if its count is wrong both in the whole file and at some place: one that
    /// moves with its function changes its place, and one path may be imported at several.
    fn unbalanced_imports(&self) -> Result<Vec<Fault>, Fallback> {
        let Imports { inputs, merged } = self.imports()?;
        let mut found = HashMap::<&Import, (Sides<Vec<Node>>, Vec<Node>)>::default();
        for side in Side::ALL {
            for (entry, imports) in inputs[side] {
                imports.iter().for_each(|import| found.entry(import).or_default().0[side].push(*entry));
            }
        }
        for (entry, imports) in &merged {
            imports.iter().for_each(|import| found.entry(import).or_default().1.push(*entry));
        }
        // Nearly all are in each text equally often.
        let mut changed: Vec<_> = found
            .into_iter()
            .filter(|(_, (inputs, merged))| inputs.iter().any(|own| own.len() != merged.len()))
            .collect();
        changed.sort_unstable_by_key(|&(import, _)| import);
        let faults = changed.into_iter().filter_map(|(import, (inputs, merged))| {
            let excess_among = |counts: &dyn Fn(&Node) -> bool| {
                let count = |entries: &Vec<Node>| entries.iter().filter(|entry| counts(entry)).count() as i64;
                let counts = inputs.as_ref().map(count);
                let change = |now: i64| Change {
                    added: (now - counts.base).max(0),
                    removed: (counts.base - now).max(0),
                };
                Account {
                    ours: change(counts.ours),
                    theirs: change(counts.theirs),
                    merged: change(count(&merged)),
                    leeway: 0,
                }
                .excess()
            };
            let excess = excess_among(&|_| true);
            let scope = |entry: &Node| entry.parent().map(place);
            let mut scopes = inputs.iter().flatten().chain(&merged).map(scope);
            if excess == 0
                || inputs.iter().all(Vec::is_empty)
                || scopes.all(|one| excess_among(&|entry| scope(entry) == one) == 0)
            {
                return None;
            }
            let name = String::from_utf8_lossy(import.binds.or(import.path.last().copied())?).into_owned();
            Some(match excess < 0 {
                true => {
                    Fault { ranges: self.places_of(name.as_bytes()), ..Fault::at(&[], Cause::Dropped(name)) }
                }
                false => Fault::at(&merged, Cause::Surplus(name)),
            })
        });
        Ok(faults.collect())
    }
}
