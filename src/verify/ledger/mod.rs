//! The ledger of tokens: the merge changes each token's count as the two sides did together.
//!
//! A change that both sides made counts once, and the ledger cannot know which those are. So it
//! allows as much as the lines that both sides added, or both removed, could explain. It reads
//! plain words and signs, comments too. [`imports`] are counted apart.

mod imports;

use std::ops::Range;

use bstr::ByteSlice;
use foldhash::{HashMap, HashSet};

use crate::names::Names;
use crate::syntax::Tree;
use crate::syntax::inputs::InputError;
use crate::text::words::{is_word_byte, token_ranges, tokens, words};
use crate::text::{Side, Sides};
use crate::verify::baseline::WordChange;
use crate::verify::verifier::{LeftOut, Verifier};
use crate::verify::{Cause, Finding, Findings};

/// Finding the places of a token reads all changed lines, and a person needs only the first few.
const MAX_TOKENS_REPORTED: usize = 20;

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

struct Account {
    ours: Change,
    theirs: Change,
    balance: Balance,
}

#[derive(Clone, Copy, Default)]
struct Balance {
    /// What the merge added, less what the two sides added together.
    surplus: i64,
    /// Allowed either way.
    leeway: i64,
}

impl Account {
    /// By how much the merge is under (negative) or over what the sides explain.
    fn excess(&self) -> i64 {
        let Balance { surplus, leeway } = self.balance;
        let least = -self.ours.added.min(self.theirs.added) - leeway;
        let most = self.ours.removed.min(self.theirs.removed) + leeway;
        surplus - surplus.clamp(least, most)
    }
}

#[derive(Default)]
struct Ledger<'l>(HashMap<&'l [u8], Balance>);

impl<'l> Ledger<'l> {
    fn enter(&mut self, text: &'l [u8], surplus: i64) {
        tokens(text).for_each(|token| self.0.entry(token).or_default().surplus += surplus);
    }

    fn allow(&mut self, text: &[u8]) {
        tokens(text).for_each(|token| self.0.get_mut(token).into_iter().for_each(|own| own.leeway += 1));
    }
}

impl Verifier<'_, '_> {
    pub(super) fn unbalanced(&self, left_out: &[LeftOut]) -> Findings {
        let mut findings = self.unbalanced_tokens(left_out, |_, _| true)?;
        if left_out.is_empty() {
            findings.extend([self.unbalanced_imports()?, self.unbalanced_spaces()?].concat());
        }
        Ok(findings)
    }

    /// Spaces that readers see, as between the children of a JSX element, are counted like tokens.
    fn unbalanced_spaces(&self) -> Findings {
        let Some(tree) =
            self.tree.filter(|tree| tree.grammar.profile.lists.iter().any(|list| list.renders_spaces))
        else {
            return Ok(Vec::new());
        };
        let count = |tree: &Tree| tree.nodes().filter(|node| node.follows_rendered_space()).count() as i64;
        let Sides { base, ours, theirs } = self.inputs.trees()?.map(count);
        let (together, merged) = (ours + theirs - base, count(tree));
        let cause = match merged {
            _ if merged < together.min(ours.max(theirs)) => Cause::Dropped(" ".into()),
            _ if merged > together.max(ours.min(theirs)) => Cause::Surplus(" ".into()),
            _ => return Ok(Vec::new()),
        };
        Ok(vec![Finding::new(self.places_of(b"<"), cause)])
    }

    /// What a side changed and a person's resolution does not have. What they wrote anew is fine.
    pub fn dropped_changes(&self) -> Findings {
        let undoes_a_change = |token: &[u8], account: &Account| {
            let direction = account.excess().signum();
            is_word_byte(token[0])
                && [account.ours, account.theirs].iter().any(|side| side.net().signum() == -direction)
        };
        Ok([self.unbalanced_tokens(&[], undoes_a_change)?, self.unbalanced_imports()?].concat())
    }

    fn unbalanced_tokens(&self, left_out: &[LeftOut], counts: impl Fn(&[u8], &Account) -> bool) -> Findings {
        let (mut ledger, trees) = (self.ledger(), self.inputs.trees()?);
        for text in left_out.iter().flat_map(|change| change.old.iter().chain(&change.new)) {
            ledger.allow(text);
        }
        let suspects = |ledger: &Ledger<'_>| -> Vec<(Vec<u8>, i64)> {
            let separators =
                trees.base.grammar.profile.lists.iter().filter_map(|list| list.separator.as_deref());
            let is_separator =
                |token: &[u8]| separators.clone().any(|separator| separator.as_bytes() == token);
            let open = ledger.0.iter().filter(|(_, balance)| balance.surplus.abs() > balance.leeway);
            let off = open.map(|(token, &balance)| (token, self.account(token, balance))).filter(
                |(token, account)| account.excess() != 0 && !is_separator(token) && counts(token, account),
            );
            let mut off: Vec<_> = off.map(|(token, account)| (token.to_vec(), account.excess())).collect();
            off.sort_by(|one, other| other.0.len().cmp(&one.0.len()).then(one.cmp(other)));
            off
        };
        if suspects(&ledger).is_empty() {
            return Ok(Vec::new());
        }
        self.allow_for_imports(&mut ledger)?;
        self.allow_for_common_lines(&mut ledger);
        let finding = |(token, excess): (Vec<u8>, i64)| {
            let name = String::from_utf8_lossy(&token).into_owned();
            let cause = if excess < 0 { Cause::Dropped(name) } else { Cause::Surplus(name) };
            Finding::new(self.places_of(&token), cause)
        };
        Ok(suspects(&ledger).into_iter().take(MAX_TOKENS_REPORTED).map(finding).collect())
    }

    /// Lines that the merge changes just as a side does cancel out, and are not read.
    fn ledger(&self) -> Ledger<'_> {
        let inputs = self.inputs.lines;
        let mut passages = HashMap::<&[u8], i64>::default();
        let sides = Side::BRANCHES.map(|side| (&inputs.lines[side], &inputs.hunks[side], -1));
        for (lines, hunks, sign) in sides.into_iter().chain([(&self.lines, &self.hunks, 1)]) {
            for hunk in hunks {
                *passages.entry(inputs.lines.base.slice(hunk.old.clone())).or_default() -= sign;
                *passages.entry(lines.slice(hunk.new.clone())).or_default() += sign;
            }
        }
        let mut ledger = Ledger::default();
        for (text, surplus) in passages.into_iter().filter(|&(_, surplus)| surplus != 0) {
            ledger.enter(text, surplus);
        }
        ledger
    }

    fn account(&self, token: &[u8], balance: Balance) -> Account {
        let changes = match *token {
            [sign] if !is_word_byte(sign) => self.sign_change(sign),
            _ => self.baseline.word_change(token),
        };
        let Sides { ours, theirs, .. } =
            changes.map(|own| Change { added: own.added as i64, removed: own.removed as i64 });
        Account { ours, theirs, balance }
    }

    /// How often each side has a sign on removed and on added lines.
    fn sign_change(&self, sign: u8) -> Sides<WordChange> {
        let count = |text| memchr::memchr_iter(sign, text).count();
        Sides::from_fn(|side| {
            let changes = || self.inputs.lines.changes(side);
            WordChange {
                removed: changes().map(|(old, _)| count(old)).sum(),
                added: changes().map(|(_, new)| count(new)).sum(),
            }
        })
    }

    /// Import statements that a side changed may be spelt anew. [`imports`] counts what they bring in.
    fn allow_for_imports(&self, ledger: &mut Ledger) -> Result<(), InputError> {
        let inputs = self.baseline.names()?.map(Names::import_statements);
        let merged = self.names().map(Names::import_statements).unwrap_or_default();
        let hashes = inputs.as_ref().map(|all| all.iter().map(|entry| entry.hash()).collect::<HashSet<_>>());
        let changed =
            inputs.iter().flatten().filter(|entry| !hashes.iter().all(|own| own.contains(&entry.hash())));
        let respelt = merged.iter().filter(|entry| !hashes.base.contains(&entry.hash()));
        changed.chain(respelt).flat_map(|entry| entry.code()).for_each(|leaf| ledger.allow(leaf.text()));
        Ok(())
    }

    /// Where both sides changed, a diff of lines keeps common lines that merely look the same, such as
    /// `}`, and so hides that both sides removed or added them.
    fn allow_for_common_lines(&self, ledger: &mut Ledger) {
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
            kept.filter(is_common).for_each(|line| ledger.allow(line));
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
}
