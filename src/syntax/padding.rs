//! Blank lines that give each unchanged line the same number in all versions of a text.
//!
//! A scanner that counts lines has another state after an added or removed one. The parser could
//! then reuse nothing from there to the end.

use super::Language;
use super::skeleton::{Cut, Holds};
use crate::text::lines::{Hunk, Lines};

/// Where blank lines may go, counted from the end of a change. The nearest spoils least reuse.
const OFFSETS: [isize; 5] = [0, -1, 1, -2, 2];
/// Such a scanner may count in 16 bits.
const MOST_LINES: usize = i16::MAX as usize;

/// The line after a change, in the base, and the number that it is to have.
struct Level {
    line: usize,
    padded: usize,
}

pub(crate) struct Padding {
    language: Language,
    /// In rising order.
    levels: Vec<Level>,
}

impl Padding {
    /// Leaves room for all `hunks` of a base at once.
    pub fn new<'h>(base: &Lines, language: Language, hunks: impl Iterator<Item = &'h Hunk>) -> Self {
        let mut hunks: Vec<&Hunk> =
            if language.grammar().dialect.counts_lines() { hunks.collect() } else { Vec::new() };
        hunks.sort_by_key(|hunk| hunk.old.end);
        let mut added = 0;
        let levels = hunks.into_iter().map(|Hunk { old, new }| {
            added += new.len().saturating_sub(old.len());
            Level { line: old.end, padded: old.end + added }
        });
        let mut levels: Vec<Level> = levels.collect();
        levels.retain(|level| level.line < base.len() && base.len() + added < MOST_LINES);
        Padding { language, levels }
    }

    /// That of the text which `hunks` make of the base, in bytes.
    pub fn of(&self, text: &Lines, hunks: &[Hunk]) -> Vec<Cut> {
        let may_pad_before = |&line: &usize| {
            (1..text.len()).contains(&line)
                && self.language.grammar().dialect.ignores_blank_after(text.line(line - 1))
        };
        let mut added = 0;
        let pad = |level: &Level| {
            let line = unchanged_line(hunks, level.line)?;
            let lines = level.padded.checked_sub(line + added).filter(|&lines| lines > 0)?;
            let mut near = OFFSETS.iter().filter_map(|&offset| line.checked_add_signed(offset));
            let at = text.start(near.find(may_pad_before)?);
            (text.len() + added + lines < MOST_LINES).then_some(())?;
            added += lines;
            Some(Cut { range: at..at, holds: Holds::Padding { lines } })
        };
        self.levels.iter().filter_map(pad).collect()
    }
}

/// Where a line of the base is after `hunks`, unless they change it.
fn unchanged_line(hunks: &[Hunk], line: usize) -> Option<usize> {
    let (before, after) = hunks.split_at(hunks.partition_point(|hunk| hunk.old.end <= line));
    after.first().is_none_or(|next| next.old.start > line).then_some(())?;
    Some(before.last().map_or(line, |last| line - last.old.end + last.new.end))
}

/// The `cuts` and the `padding` between them, in rising order. `None` if there is none.
pub(super) fn with_padding(cuts: &[Cut], padding: &[Cut]) -> Option<Vec<Cut>> {
    let is_between = |pad: &&Cut| {
        let next = cuts.get(cuts.partition_point(|cut| cut.range.end <= pad.range.start));
        next.is_none_or(|cut| cut.range.start >= pad.range.start)
    };
    padding.iter().find(is_between)?;
    let mut all: Vec<Cut> = cuts.iter().chain(padding.iter().filter(is_between)).cloned().collect();
    all.sort_by_key(|cut| (cut.range.start, cut.range.end));
    Some(all)
}

#[cfg(all(test, feature = "yaml"))]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::*;
    use crate::syntax::Tree;
    use crate::syntax::parse::{Shortcuts, parse, parse_with};
    use crate::syntax::skeleton::Skeleton;
    use crate::text::line_merge::LineMerge;
    use crate::text::{Side, Sides};

    fn yaml() -> Language {
        Language::named("yaml").unwrap()
    }

    fn padding_of(lines: &LineMerge) -> Sides<Vec<Cut>> {
        let padding = Padding::new(&lines.lines.base, yaml(), lines.hunks.iter().flatten());
        Sides::from_fn(|side| padding.of(&lines.lines[side], &lines.hunks[side]))
    }

    /// What the parser sees of each text.
    fn padded([base, ours, theirs]: [&str; 3]) -> [String; 3] {
        let lines = LineMerge::new(Sides { base, ours, theirs }.map(str::as_bytes));
        let padding = padding_of(&lines);
        [Side::Base, Side::Ours, Side::Theirs].map(|side| {
            String::from_utf8(Skeleton::new(&padding[side]).of(lines.texts()[side]).into()).unwrap()
        })
    }

    fn parse_padded<'t>(lines: &LineMerge<'t>, side: Side, similar: &[&Tree]) -> Option<Tree<'t>> {
        let shortcuts = Shortcuts { cuts: &[], padding: &padding_of(lines)[side], similar };
        parse_with(lines.texts()[side], yaml(), shortcuts).ok()
    }

    #[test]
    fn unchanged_lines_get_the_same_number() {
        assert_eq!(
            padded(["a\nb\nc\nd\n", "a\nx\ny\nb\nc\nd\n", "a\nb\nd\n"]),
            ["a\n\n\nb\nc\nd\n", "a\nx\ny\nb\nc\nd\n", "a\n\n\nb\n\nd\n"]
        );
    }

    #[test]
    fn no_blank_line_starts_a_block_scalar() {
        let base = "a: |\n  b\nc: 1\n";
        assert_eq!(padded([base, "a: |\n  x\n  b\nc: 1\n", base])[0], "a: |\n  b\n\nc: 1\n");
    }

    #[test]
    fn the_parser_keeps_what_follows_an_added_line() {
        let base = "beds:\n  - bean\nshed:\n  door: 1\n  tools:\n    - hoe\n    - rake\n";
        let ours = base.replace("bean\n", "bean\n  - pea\n");
        let lines = LineMerge::new(Sides { base, ours: &ours, theirs: base }.map(str::as_bytes));
        let old = parse_padded(&lines, Side::Base, &[]).unwrap();
        let new = parse_padded(&lines, Side::Ours, &[&old]).unwrap();
        let [old, new] = [&old, &new].map(|tree| {
            let root = tree.parsed.tree.root_node();
            root.descendant_for_byte_range(root.end_byte() - 3, root.end_byte() - 2).unwrap().id()
        });
        assert_eq!(old, new);
    }

    /// Pieces that give valid YAML in many orders, and errors in others.
    const PIECES: [&str; 16] = [
        "a: 1\n",
        "b:\n  c: 2\n",
        "  d: 3\n",
        "e:\n- f\n",
        "- g: 4\n",
        "h: |\n    i\n",
        "j: >-  # k\n",
        "    l\n",
        "  # m\n",
        "# n\n",
        "\n",
        "o: [p,\n  q]\n",
        "r: \"s\\\n  t\"\n",
        "---\n",
        "u: &v\n",
        "? w\n: x\n",
    ];

    proptest! {
        #![proptest_config(crate::seeded(3000))]
        #[test]
        fn padding_and_reuse_change_no_tree(
            pieces in vec(0..PIECES.len(), 1..8),
            edits in [0, 1].map(|_| vec((0..16_usize, 0..2_usize, vec(0..PIECES.len(), 0..3)), 1..3)),
        ) {
            let spelt = |pieces: Vec<usize>| pieces.into_iter().map(|piece| PIECES[piece]).collect::<String>();
            let base = spelt(pieces);
            let [ours, theirs] = edits.map(|edits| {
                let mut lines: Vec<String> = base.split_inclusive('\n').map(String::from).collect();
                for (at, removed, added) in edits {
                    let at = at % (lines.len() + 1);
                    lines.splice(at..lines.len().min(at + removed), [spelt(added)]);
                }
                lines.concat()
            });
            let lines = LineMerge::new(Sides { base: &base, ours: &ours, theirs: &theirs }.map(|text| text.as_bytes()));
            let facts = |tree: Option<&Tree>| tree.map(|tree| format!("{:?}", (tree.shape(), &tree.errors)));
            let old = parse_padded(&lines, Side::Base, &[]);
            for side in [Side::Base, Side::Ours, Side::Theirs] {
                let quick = parse_padded(&lines, side, old.as_ref().as_slice());
                prop_assert_eq!(facts(quick.as_ref()), facts(parse(lines.texts()[side], yaml()).ok().as_ref()));
            }
        }
    }
}
