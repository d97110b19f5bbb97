//! Checks a merged outline by counting lines and words.
//!
//! Blocks are matched only among their siblings, so a block that moved to another parent looks like a
//! removal and an addition. That is harmless unless the other side removed or moved it too, which shows here.

use foldhash::{HashMap, HashSet};

use super::block::Block;
use crate::formats::format::ConflictNote;
use crate::text::draft::{Chunk, Draft};
use crate::text::words::{is_word_byte, words};
use crate::text::{Side, Sides};

/// The error is the cause in words.
pub(super) fn check(files: &Sides<Block>, draft: &Draft<ConflictNote>) -> Result<(), String> {
    let texts = files.as_ref().map(|file| file.text);
    check_nothing_is_lost(texts, &draft.taking_each(&Side::BRANCHES))?;
    let mut counts = HashMap::<&[u8], (Sides<usize>, usize)>::default();
    for side in Side::ALL {
        telling_lines(texts[side].as_bytes()).for_each(|line| counts.entry(line).or_default().0[side] += 1);
    }
    // A group returns for a new child, and is repeated when its children go to two parents.
    for line in changed_groups(files).flat_map(|group| telling_lines(group.head.as_bytes())) {
        counts.remove(line);
    }
    for chunk in draft.chunks() {
        let Chunk::Settled(text) = chunk else { continue };
        for line in telling_lines(text) {
            // A line that no version has was merged from both sides' words.
            let Some((Sides { base, ours, theirs }, merged)) = counts.get_mut(line) else { continue };
            *merged += 1;
            let shown = || String::from_utf8_lossy(line);
            if (*ours).min(*theirs) == 0 && (*ours).max(*theirs) <= *base {
                return Err(format!(
                    "`{}` is moved on one side, and changed or removed on the other",
                    shown()
                ));
            }
            if *base == 1 && *ours == 1 && *theirs == 1 && *merged > 1 {
                return Err(format!("the sides move `{}` to different places", shown()));
            }
        }
    }
    Ok(())
}

/// A word must be there unless the two sides together removed all its uses.
fn check_nothing_is_lost(texts: Sides<&str>, merged: &[u8]) -> Result<(), String> {
    let mut balances = HashMap::<&[u8], isize>::default();
    for (text, sign) in [(texts.base, -1), (texts.ours, 1), (texts.theirs, 1)] {
        words(text.as_bytes()).for_each(|word| *balances.entry(word).or_default() += sign);
    }
    for word in words(merged) {
        balances.remove(word);
    }
    match balances.into_iter().filter(|&(_, balance)| balance > 0).min() {
        Some((word, _)) => {
            Err(format!("`{}` would be missing from the result", String::from_utf8_lossy(word)))
        }
        None => Ok(()),
    }
}

/// The sides' groups that the base has too, with other children.
fn changed_groups<'b, 't>(files: &'b Sides<Block<'t>>) -> impl Iterator<Item = &'b Block<'t>> {
    let groups = |file: &'b Block<'t>| file.descendants().filter(|block| block.is_group);
    let (heads, texts): (HashSet<_>, HashSet<_>) =
        groups(&files.base).map(|group| (group.head, group.text)).unzip();
    let is_changed = move |group: &&Block| heads.contains(group.head) && !texts.contains(group.text);
    groups(&files.ours).chain(groups(&files.theirs)).filter(is_changed)
}

fn telling_lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(|&byte| byte == b'\n')
        .map(<[u8]>::trim_ascii)
        .filter(|line| line.iter().copied().any(is_word_byte))
}
