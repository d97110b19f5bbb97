//! Chooses the lines to fold, list by list.

use std::ops::Range;

use super::outline::{Line, Start, outline};
use super::rules::FoldRules;
use super::touch::Touch;
use crate::syntax::keys::SORTED_NEIGHBOURS;
use crate::syntax::skeleton::{Cut, Holds};
use crate::text::lines::Lines;
use crate::text::words::is_word_byte;

/// Shorter runs cost less to parse than to fold.
const MIN_FOLD_BYTES: usize = 32;
/// Bounds the recursion. Deeper lists are parsed whole.
const MAX_FOLD_DEPTH: usize = 24;
/// A change's neighbour is not looked for across more blank lines than this.
const MAX_BLANK_LINES: usize = 100;

/// In lines, and in rising order.
pub(super) fn find_cuts(
    lines: &Lines,
    rules: &FoldRules,
    touches: impl Iterator<Item = Touch>,
    shown: &[usize],
) -> Vec<Cut> {
    let Some(mut outline) = outline(lines, rules) else { return Vec::new() };
    shown.iter().for_each(|&line| outline[line].is_shown = true);
    let mut marks: Vec<u8> = outline.iter().map(|line| if line.is_shown { SHOWN } else { 0 }).collect();
    let has_text = |&at: &usize| outline[at].start != Start::Blank;
    for Touch { lines: touched, sides, reaches_up, reaches_down, reshapes } in touches {
        let top = if reaches_up { touched.start.saturating_sub(MAX_BLANK_LINES) } else { touched.start };
        let bottom = if reaches_down { marks.len().min(touched.end + MAX_BLANK_LINES) } else { touched.end };
        let above = (top..touched.start).rfind(has_text).unwrap_or(top);
        let below = (touched.end..bottom).find(has_text).map_or(bottom, |at| at + 1);
        marks[above..below].iter_mut().for_each(|mark| *mark |= sides | if reshapes { RESHAPED } else { 0 });
    }
    // What follows a mark such as `---` is no list until it has an element.
    for mark in (0..outline.len()).filter(|&at| rules.bare_text && outline[at].is_shown) {
        let first = (mark + 1..outline.len()).find(|&at| outline[at].start == Start::Code);
        first.into_iter().for_each(|at| marks[at] |= SHOWN);
    }
    let mut folder = Folder { lines, rules, outline, marks, folds: Vec::new() };
    folder.fold_list(0..lines.len(), Enclosure::Closed, 0);
    let (mut cuts, mut done) = (Vec::new(), 0);
    for range in std::mem::take(&mut folder.folds) {
        cuts.extend(folder.prose_in(done..range.start));
        done = range.end;
        cuts.push(Cut { range, holds: Holds::Fold });
    }
    cuts.extend(folder.prose_in(done..lines.len()));
    cuts
}

/// Marks beside the sides' bits.
const SHOWN: u8 = 1 << 7;
const RESHAPED: u8 = 1 << 6;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Enclosure {
    /// Braces, square brackets or the file: any of its elements may go.
    Closed,
    /// Indentation: without its first and last elements it would have no extent.
    Indented,
    /// Its elements may be part of a key, or it does not end where a line does: all stay.
    Pinned,
    /// It is no list at all.
    Text,
}

struct Folder<'f> {
    lines: &'f Lines<'f>,
    rules: &'f FoldRules,
    outline: Vec<Line>,
    /// For each line.
    marks: Vec<u8>,
    folds: Vec<Range<usize>>,
}

impl Folder<'_> {
    fn fold_list(&mut self, inside: Range<usize>, enclosure: Enclosure, depth: usize) {
        if depth > MAX_FOLD_DEPTH || self.lines.slice(inside.clone()).len() < MIN_FOLD_BYTES {
            return;
        }
        let Some(elements) = self.elements(inside.clone()).filter(|_| enclosure != Enclosure::Pinned) else {
            return self.fold_within(inside, depth);
        };
        let shown = self.shown(&elements, enclosure);
        let mut at = 0;
        for run in shown.chunk_by(|one, other| one == other) {
            let lines = elements[at].start..elements[at + run.len() - 1].end;
            at += run.len();
            if run[0] {
                self.fold_within(lines, depth);
            } else if self.lines.slice(lines.clone()).len() >= MIN_FOLD_BYTES {
                self.folds.push(lines);
            }
        }
    }

    /// The runs of untouched lines that neither open nor close the comment that they are in.
    fn prose_in(&self, lines: Range<usize>) -> impl Iterator<Item = Cut> {
        let is_prose = |at: usize| self.outline[at].is_prose && self.marks[at] == 0;
        let starts =
            lines.clone().filter(move |&at| is_prose(at) && (at == lines.start || !is_prose(at - 1)));
        let runs =
            starts.map(move |start| start..(start..lines.end).find(|&at| !is_prose(at)).unwrap_or(lines.end));
        runs.filter(|run| self.lines.slice(run.clone()).len() >= MIN_FOLD_BYTES)
            .map(|range| Cut { range, holds: Holds::Prose })
    }

    /// Folds the lists that some lines open.
    fn fold_within(&mut self, lines: Range<usize>, depth: usize) {
        let mut at = lines.start;
        while at < lines.end {
            let (head, text) = (self.outline[at], self.lines.line(at));
            at += 1;
            let Some((length, enclosure)) = self.list_after(head, &self.outline[at..lines.end]) else {
                continue;
            };
            let is_subscript = matches!(text.trim_ascii_end(), [.., before, b'['] if is_word_byte(*before));
            if !head.is_shown && enclosure != Enclosure::Text {
                self.fold_list(
                    at..at + length,
                    if is_subscript { Enclosure::Pinned } else { enclosure },
                    depth + 1,
                );
            }
            at += length;
        }
    }

    /// If a line opens a list: how many of the lines below are inside it.
    fn list_after(&self, head: Line, below: &[Line]) -> Option<(usize, Enclosure)> {
        let inner = below.first()?.depth;
        if self.rules.bare_text && b"|>-+".contains(&head.last) {
            let is_text = |line: &&Line| line.start == Start::Blank || line.indentation > head.indentation;
            return Some((below.iter().take_while(is_text).count(), Enclosure::Text));
        }
        if head.last == b':' && inner == 0 && self.rules.offside {
            let first = below.iter().find(|line| line.start == Start::Code)?;
            // The items of a sequence may stand right below their key.
            let is_flush =
                first.indentation == head.indentation && self.is_item(first) && !self.is_item(&head);
            (is_flush || first.indentation > head.indentation).then_some(())?;
            let is_outside = |line: &Line| {
                let ends_items = is_flush && line.indentation == first.indentation && !self.is_item(line);
                line.start == Start::Code
                    && line.depth == 0
                    && (line.indentation < first.indentation || ends_items)
            };
            return Some((below.iter().position(is_outside).unwrap_or(below.len()), Enclosure::Indented));
        }
        (!self.rules.bare_text && b"{[(".contains(&head.last)).then_some(())?;
        let length = below.iter().position(|line| line.least_depth < inner)?;
        let is_closed = head.last != b'(' && b"}]".contains(&below[length].first);
        Some((length, if is_closed { Enclosure::Closed } else { Enclosure::Pinned }))
    }

    fn is_item(&self, line: &Line) -> bool {
        self.rules.bare_text && line.first == b'-' && !line.is_shown
    }

    /// The lines of each element with its comments, unless the indentation is too uneven to tell.
    fn elements(&self, inside: Range<usize>) -> Option<Vec<Range<usize>>> {
        let first = inside.clone().find(|&at| self.outline[at].start != Start::Blank)?;
        let model = *self.outline[inside.clone()].iter().find(|line| line.start == Start::Code)?;
        let mut starts = vec![first];
        let (mut last_code, mut first_comment) = (None, None);
        for at in inside.clone() {
            let line = self.outline[at];
            let is_level = line.depth == model.depth && line.indentation == model.indentation;
            if line.start == Start::Code
                && line.depth == model.depth
                && line.indentation < model.indentation
                && !line.is_shown
            {
                return None;
            }
            if is_level && line.start == Start::Comment {
                first_comment.get_or_insert(at);
            } else if is_level
                && line.start == Start::Code
                && last_code.is_some_and(|last| {
                    if self.is_item(&model) { self.is_item(&line) } else { self.are_apart(last, at) }
                })
            {
                starts.push(first_comment.unwrap_or(at));
            }
            if line.last != 0 {
                (last_code, first_comment) = (Some(at), None);
            }
        }
        let ends = starts.iter().skip(1).copied().chain([inside.end]);
        Some(starts.iter().zip(ends).map(|(&start, end)| start..end).collect())
    }

    /// Whether one line of code ends an element and the next starts one.
    fn are_apart(&self, before: usize, at: usize) -> bool {
        let (last, line) = (self.outline[before], self.outline[at]);

        let ends = self.rules.bare_text
            || b";,}".contains(&last.last)
            || (self.rules.newline_ends
                && last.first != b'@'
                && (is_word_byte(last.last) || b")]\"'`".contains(&last.last)));
        let text = self.lines.line(at).trim_ascii_start();
        let continues = |word: &String| {
            text.strip_prefix(word.as_bytes())
                .is_some_and(|rest| !rest.first().is_some_and(|&next| is_word_byte(next)))
        };
        let starts = match line.first {
            // Else it is the body of the line above.
            b'{' => last.last == b',' && b"{}".contains(&last.first),
            first => is_word_byte(first) || b"\"'#@[$/".contains(&first),
        };
        ends && starts && !self.rules.continuations.iter().any(continues)
    }

    /// Which elements stay in view.
    fn shown(&self, elements: &[Range<usize>], enclosure: Enclosure) -> Vec<bool> {
        let marks_of =
            |lines: &Range<usize>| self.marks[lines.clone()].iter().fold(0, |all, mark| all | mark);
        let marks: Vec<u8> = elements.iter().map(marks_of).collect();
        let mut shown: Vec<bool> = marks.iter().map(|&mark| mark != 0).collect();
        let last_line = |lines: &Range<usize>| lines.clone().rfind(|&at| self.outline[at].last != 0);
        let is_contested = |mark: u8| mark & RESHAPED != 0 && (mark & !SHOWN & !RESHAPED).count_ones() > 1;
        for (at, lines) in elements.iter().enumerate().filter(|&(at, _)| is_contested(marks[at])) {
            if [Some(lines.start), last_line(lines)]
                .into_iter()
                .flatten()
                .any(|edge| self.marks[edge] & !SHOWN != 0)
            {
                shown[at.saturating_sub(SORTED_NEIGHBOURS)..elements.len().min(at + SORTED_NEIGHBOURS + 1)]
                    .fill(true);
            }
        }
        let has_comma = |lines| last_line(lines).is_some_and(|at| self.outline[at].last == b',');
        // Without the last element, another's comma would end the list.
        let needs_last = matches!(elements, [.., before, last] if has_comma(before) && !has_comma(last));
        let last = shown.len() - 1;
        shown[last] |= enclosure == Enclosure::Indented || (needs_last && shown.contains(&true));
        shown[0] |= enclosure == Enclosure::Indented;
        shown
    }
}

#[cfg(all(test, feature = "rust", feature = "python", feature = "json", feature = "yaml"))]
mod tests {
    use super::*;
    use crate::syntax::Language;
    use crate::text::lines::diff_lines;

    #[test]
    fn an_edit_within_an_element_hides_its_neighbours() {
        let old = format!("{{\n\"{0}\": 1,\n\"b\": 1,\n\"{0}c\": 1,\n}}\n", "a".repeat(MIN_FOLD_BYTES));
        let rules = Language::named("json").unwrap().grammar().profile.folding.as_ref().unwrap();
        let folds_if = |line: &str| {
            let new = old.replace("\"b\": 1,", line);
            let lines = [&old, &new].map(|text| Lines::new(text.as_bytes()));
            let touch = Touch::of(&diff_lines(&lines[0], &lines[1])[0], lines.each_ref(), crate::Side::Ours);
            find_cuts(&lines[0], rules, [touch].into_iter(), &[])
                .into_iter()
                .map(|cut| cut.range.start)
                .collect::<Vec<_>>()
        };
        assert_eq!(folds_if("\"b\": 2,"), [1, 3]);
        assert_eq!(folds_if("\"d\": 1,"), [3]);
        assert_eq!(folds_if("\"b\": 1"), [1]);
    }

    /// What the parser sees if one side touches the line that has `HERE`. Each `@` is a long name.
    fn skeleton(path: &str, text: &str) -> String {
        let long = "n".repeat(MIN_FOLD_BYTES);
        let text = text.replace('@', &long);
        let lines = Lines::new(text.as_bytes());
        let rules = Language::for_path(path).unwrap().grammar().profile.folding.as_ref().unwrap();
        let line = lines.line_at(text.find("HERE").unwrap());
        let cuts = find_cuts(&lines, rules, [Touch::at(line..line + 1)].into_iter(), &[]);
        let kept = text
            .split_inclusive('\n')
            .enumerate()
            .filter(|(at, _)| !cuts.iter().any(|cut| cut.range.contains(at)));
        kept.map(|(_, line)| line).collect::<String>().replace(&long, "@")
    }

    #[test]
    fn imports_and_the_neighbours_of_a_change_stay() {
        let text = "use a::{\n    @,\n};\n/// Doc.\nfn @() {}\n#[test]\nfn b() {\n    @('{');\n    c();\n}\nfn HERE() {}\n";
        assert_eq!(skeleton("a.rs", text), "use a::{\n    @,\n};\n#[test]\nfn b() {\n}\nfn HERE() {}\n");
    }

    #[test]
    fn a_comment_keeps_its_ends_and_what_is_near_a_change() {
        let text = "/* @\n @\n @ */ /*\n @\n a\n HERE\n b\n @\n */\nfn c() {}\n";
        assert_eq!(skeleton("a.rs", text), "/* @\n @ */ /*\n a\n HERE\n b\n */\nfn c() {}\n");
    }

    #[test]
    fn code_in_a_string_is_not_folded() {
        let text =
            "const A: &str = r#\"\nfn @() {}\nfn b() {}\nfn HERE() {}\nfn c() {}\nfn @() { \" }\n\"#;\n";
        assert_eq!(skeleton("a.rs", text), text);
        let text = "run: |\n  a:\n    b: 1\n    c: @\n    d: 2\n    e: HERE\n";
        assert_eq!(skeleton("a.yml", text), text);
    }

    #[test]
    fn a_text_whose_brackets_do_not_pair_up_is_not_folded() {
        let text = "fn @() {}\nfn b() {}\nfn HERE() {\n";
        assert_eq!(skeleton("a.rs", text), text);
    }

    #[test]
    fn an_indented_block_keeps_its_ends() {
        let text = "def a():\n    b()\n    @()\n    if c:\n        d()\n    else:\n        e()\nHERE()\n";
        assert_eq!(skeleton("a.py", text), text.replace("    @()\n", ""));
    }

    #[test]
    fn the_items_of_a_sequence_are_folded_at_any_indentation() {
        let text = "a:\n- b\n- c:\n  - @\n- d\ne: # HERE\n  - f\n  - @\n  - g\n";
        assert_eq!(skeleton("a.yml", text), "a:\n- b\n- d\ne: # HERE\n  - f\n  - g\n");
    }

    #[test]
    fn the_first_key_of_a_document_stays() {
        assert_eq!(skeleton("a.yml", "---\na: @\nb: @\nc: 1\nd: HERE\n"), "---\na: @\nc: 1\nd: HERE\n");
    }

    #[test]
    fn no_comma_comes_to_end_a_list() {
        assert_eq!(
            skeleton("a.json", "[\n\"HERE\",\n1,\n\"@\",\n\"@\"\n]\n"),
            "[\n\"HERE\",\n1,\n\"@\"\n]\n"
        );
    }
}
