//! Long tables of whole numbers, such as test vectors and embedded files.
//!
//! They have a node for every few bytes, so the parser is slowest there. It sees only a table's first
//! and last lines. The others get nodes like those that end the first, which gives the same tree.

use std::ops::Range;

use bstr::ByteSlice;

use super::NodeId;
use super::build::Builder;
use super::skeleton::{Cut, Holds};
use crate::text::words::token_ranges;

/// A text that the parser reads less of is not searched for tables.
const SMALLEST_TEXT: usize = 32 << 10;
const SMALLEST_TABLE: usize = 256;
/// More are left to the parser, whose limit on work is also what bounds the size of a tree.
const MOST_NUMBERS: usize = 200_000;

/// Some grammars have a kind of node for each.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Notation {
    Decimal,
    Hexadecimal,
}

fn notation(number: &[u8]) -> Option<Notation> {
    match number {
        [b'0', b'x', digits @ ..] if !digits.is_empty() => {
            digits.iter().all(u8::is_ascii_hexdigit).then_some(Notation::Hexadecimal)
        }
        [b'0'] | [b'1'..=b'9', ..] => number.iter().all(u8::is_ascii_digit).then_some(Notation::Decimal),
        _ => None,
    }
}

/// That of a line which has only numbers of one notation, each with a comma after it.
fn notation_of_row(line: &[u8]) -> Option<Notation> {
    let cells = line.trim_ascii().strip_suffix(b",")?.split(|&byte| byte == b',');
    let mut notations = cells.map(|cell| notation(cell.trim_ascii_start()));
    let first = notations.next()??;
    notations.all(|other| other == Some(first)).then_some(first)
}

/// The `cuts` and the inner lines of each table between them. `None` if those are under half of the
/// rest: they may prove to be no tables, and then it is parsed twice.
pub(super) fn with_tables(text: &[u8], cuts: &[Cut]) -> Option<Vec<Cut>> {
    let bytes_left = |cuts: &[Cut]| text.len() - cuts.iter().map(|cut| cut.range.len()).sum::<usize>();
    (bytes_left(cuts) >= SMALLEST_TEXT).then_some(())?;
    let (mut all, mut done) = (Vec::new(), 0);
    for cut in cuts {
        all.extend(tables_in(text, done..cut.range.start).chain([cut.clone()]));
        done = cut.range.end;
    }
    all.extend(tables_in(text, done..text.len()));
    let tables = all.iter().filter(|cut| cut.holds == Holds::Numbers);
    let numbers: usize =
        tables.map(|table| memchr::memchr_iter(b',', &text[table.range.clone()]).count()).sum();
    (numbers <= MOST_NUMBERS && bytes_left(&all) <= bytes_left(cuts) / 2).then_some(all)
}

fn tables_in(text: &[u8], within: Range<usize>) -> impl Iterator<Item = Cut> {
    let mut end = within.start;
    let mut lines = (text[within].lines_with_terminator())
        .map(move |line| {
            end += line.len();
            (end - line.len()..end, notation_of_row(line))
        })
        .peekable();
    std::iter::from_fn(move || {
        loop {
            let (first, notation) = lines.find(|(_, notation)| notation.is_some())?;
            let last = std::iter::from_fn(|| lines.next_if(|(_, other)| *other == notation)).last();
            let range = first.end..last.map_or(first.end, |(line, _)| line.start);
            if range.len() >= SMALLEST_TABLE {
                return Some(Cut { range, holds: Holds::Numbers });
            }
        }
    })
}

impl Builder<'_, '_> {
    /// Makes the nodes of a table's inner lines, if the line above ends in a list's number and comma.
    pub fn continue_table(&mut self, lines: Range<usize>) {
        let Some([number, comma]) = self.last_two_in_list() else { return };
        if notation(self.node(number).text()).is_none()
            || self.node(number).leaves().count() != 1
            || self.node(comma).text() != b","
        {
            return;
        }
        // Some grammars wrap a number in further nodes.
        let layers = |outermost: NodeId| -> Vec<_> {
            self.node(outermost).descendants().map(|node| self.tree.nodes[node.id as usize].clone()).collect()
        };
        let models = [layers(number), layers(comma)];
        for (token, model) in token_ranges(&self.tree.text[lines.clone()]).zip(models.iter().cycle()) {
            let Some((leaf, wrappers)) = model.split_last() else { return };
            self.push_trimmed(
                leaf.kind,
                leaf.field,
                leaf.role,
                lines.start + token.start..lines.start + token.end,
            );
            wrappers.iter().rev().for_each(|wrapper| self.wrap_last(wrapper.kind, wrapper.field));
        }
    }
}

#[cfg(all(test, feature = "rust", feature = "go", feature = "java", feature = "python", feature = "c"))]
mod tests {
    use super::*;
    use crate::syntax::Language;
    use crate::syntax::parse::{parse, parse_skeleton};

    /// Whether the parser is spared a table at `ROWS`, which must change no node.
    fn spares_the_parser(path: &str, around: &str, row: &str) -> bool {
        let text = around.replace("ROWS", &row.repeat(SMALLEST_TEXT / row.len() + 1));
        let (text, language) = (text.as_bytes(), Language::for_path(path).unwrap());
        let [quick, plain] =
            [parse(text, language), parse_skeleton(text, language, &[], &[])].map(Result::unwrap);
        assert!(quick.shape() == plain.shape() && quick.errors == plain.errors);
        quick.parsed.tree.root_node().end_byte() < SMALLEST_TEXT
    }

    #[test]
    fn a_table_has_the_nodes_that_the_parser_would_give_it() {
        assert!(spares_the_parser("a.rs", "const A: &[u8] = &[\nROWS];\n", "    0x1f, 0xA0,0x7,\n"));
        assert!(spares_the_parser("a.rs", "fn f() { vec![\nROWS 3] }\n", "    10, 0, 7,\n"));
        assert!(spares_the_parser("a.go", "package a\nvar b = []byte{\nROWS}\n", "\t0x1f, 0x8b,\n"));
        assert!(spares_the_parser("A.java", "class A { int[] b = {\nROWS}; }\n", "  1, 20,\n"));
        assert!(spares_the_parser("a.py", "a = [\nROWS]\n", "    1, 20,\n"));
        assert!(spares_the_parser("a.c", "/*\nROWS*/\nint a;\n", "1, 20,\n"));
    }

    #[test]
    fn a_huge_table_is_left_to_the_parser_and_its_limit() {
        let is_cut = |inner: usize| with_tables(&b"10,\n".repeat(inner + 2), &[]).is_some();
        assert!(is_cut(MOST_NUMBERS) && !is_cut(MOST_NUMBERS + 1));
    }

    #[test]
    fn what_only_looks_like_a_table_is_parsed() {
        assert!(!spares_the_parser("A.java", "class A { int[] b = {\nROWS}; }\n", "1, 0x1, 07,\n"));
        assert!(!spares_the_parser("a.py", "ROWS", "1000000, 2000000,\n"));
        assert!(!spares_the_parser("a.rs", "const A: &[u8] = &[\nROWS];\nfn b() { let = ; }\n", "1, 20,\n"));
    }
}
