//! Checks a merged outline by counting lines and words.
//!
//! Blocks are matched only among their siblings, so a block that moved to another parent looks like a
//! removal and an addition. That is harmless unless the other side removed or moved it too, which shows here.

use foldhash::{HashMap, HashSet};

use super::block::Block;
use crate::formats::format::Dispute;
use crate::text::draft::{Chunk, Draft};
use crate::text::words::{is_word_byte, words};
use crate::text::{Side, Sides};

/// The error is the cause in words.
pub(super) fn check(files: &Sides<Block>, draft: &Draft<Dispute>) -> Result<(), String> {
    let texts = files.as_ref().map(|file| file.text);
    let mut counts = HashMap::<&[u8], (Sides<usize>, usize)>::default();
    for side in Side::ALL {
        telling_lines(texts[side].as_bytes()).for_each(|line| counts.entry(line).or_default().0[side] += 1);
    }
    // A group returns for a new child, and is repeated when its children go to two parents.
    let groups = files.iter().flat_map(Block::descendants).filter(|block| block.is_group);
    for line in groups.flat_map(|group| telling_lines(group.head.as_bytes())) {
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
    let (known, both): (HashSet<_>, _) =
        (words(texts.base.as_bytes()).collect(), draft.taking_each(&Side::BRANCHES));
    let merged: HashSet<_> = words(&both).collect();
    let mut added = words(texts.ours.as_bytes()).chain(words(texts.theirs.as_bytes()));
    match added.find(|word| !known.contains(word) && !merged.contains(word)) {
        Some(word) => Err(format!("`{}` would be missing from the result", String::from_utf8_lossy(word))),
        None => Ok(()),
    }
}

fn telling_lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(|&byte| byte == b'\n')
        .map(<[u8]>::trim_ascii)
        .filter(|line| line.iter().copied().any(is_word_byte))
}
