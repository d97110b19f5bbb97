//! Writes rows of code with their line numbers, inline or side by side.

use std::fmt::Write;

use anstyle::Style;

use super::look::{MOVED, SIDES, Screen, WIDE, line_span};
use crate::display::comparison::Comparison;
use crate::display::ink::{self, Tone};
use crate::display::rows::{Cell, Row};
use crate::display::versions::{BOTH, NEW, OLD};
use crate::text::lines::indentation;

const FAINT: Style = Style::new().dimmed();
/// The fewest columns that code gets, however narrow the screen.
const NARROWEST: usize = 8;

pub(super) struct Grid<'g> {
    screen: &'g Screen,
    comparison: &'g Comparison<'g>,
    side_by_side: bool,
    /// The columns for a line number, and for code.
    digits: usize,
    room: usize,
}

/// One screen line of a cell, after its line numbers.
struct Strip {
    text: String,
    columns: usize,
}

impl<'g> Grid<'g> {
    pub fn new(screen: &'g Screen, comparison: &'g Comparison<'g>, side_by_side: bool) -> Self {
        let digits = comparison.lines[OLD].len().max(comparison.lines[NEW].len()).to_string().len();
        let room = match side_by_side {
            true => (screen.width.unwrap_or(WIDE).saturating_sub(3) / 2).saturating_sub(digits + 3),
            false => screen.width.map_or(usize::MAX, |width| width.saturating_sub(2 * digits + 4)),
        };
        Grid { screen, comparison, side_by_side, digits, room: room.max(NARROWEST) }
    }

    /// Whether lines would be wrapped in one half while the other half stays empty.
    pub fn wastes_a_side(&self, rows: &[Row]) -> bool {
        let changed = || rows.iter().filter(|row| row.changed);
        BOTH.into_iter().any(|side| {
            let is_long = |cell: Cell| self.comparison.lines[side].line(cell.line()).len() > self.room + 1;
            changed().all(|row| row.cells[1 - side].is_none())
                && changed().filter_map(|row| row.cells[side]).any(is_long)
        })
    }

    pub fn write(&self, rows: &[Row], out: &mut String) {
        if self.side_by_side {
            return rows.iter().for_each(|row| self.write_beside(row, out));
        }
        for run in rows.chunk_by(|one, next| one.changed && next.changed) {
            if run[0].changed {
                for (side, row) in BOTH.into_iter().flat_map(|side| run.iter().map(move |row| (side, row))) {
                    self.write_inline(
                        BOTH.map(|own| row.cells[own].filter(|_| own == side)),
                        side,
                        true,
                        out,
                    );
                }
                continue;
            }
            match run[0].cells {
                cells @ [Some(Cell::Line(_)) | None, Some(Cell::Line(_))] => {
                    self.write_inline(cells, NEW, false, out)
                }
                [old, new] => {
                    // What an old line without a partner holds is on the new lines around it.
                    self.write_inline(
                        [old.filter(|cell| !matches!(cell, Cell::Line(_))), None],
                        OLD,
                        false,
                        out,
                    );
                    self.write_inline([None, new], NEW, false, out);
                }
            }
        }
    }

    /// Writes the cell of `side`, with the numbers of both `cells`.
    fn write_inline(&self, cells: [Option<Cell>; 2], side: usize, changed: bool, out: &mut String) {
        let Some(cell) = cells[side] else { return };
        for (at, strip) in self.strips(side, cell, changed).iter().enumerate() {
            let [old, new] = BOTH.map(|own| self.number(own, cells[own].filter(|_| at == 0), changed));
            end_line(out, &format!("{old} {new} {}", strip.text));
        }
    }

    fn write_beside(&self, row: &Row, out: &mut String) {
        let changed = BOTH.map(|side| match (row.cells[side], row.cells[1 - side]) {
            (Some(Cell::Line(line)), None)
                if self.comparison.lines[side].line(line).trim_ascii().is_empty() =>
            {
                row.changed
            }
            (Some(Cell::Line(line)), _) => self.comparison.is_marked(side, line),
            _ => false,
        });
        let strips = BOTH.map(|side| {
            row.cells[side].map(|cell| self.strips(side, cell, changed[side])).unwrap_or_default()
        });
        let faint = self.screen.style(FAINT);
        for at in 0..strips[OLD].len().max(strips[NEW].len()) {
            let [old, new] = BOTH.map(|side| {
                let number = self.number(side, row.cells[side].filter(|_| at == 0), changed[side]);
                format!("{number} {}", strips[side].get(at).map_or("", |strip| &strip.text))
            });
            let padding =
                (self.room + 2).saturating_sub(strips[OLD].get(at).map_or(0, |strip| strip.columns));
            end_line(out, &format!("{old}{:padding$} {faint}│{faint:#} {new}", ""));
        }
    }

    fn number(&self, side: usize, cell: Option<Cell>, changed: bool) -> String {
        let Some(cell) = cell else { return " ".repeat(self.digits) };
        let style = self.screen.style(match cell {
            Cell::Moved { .. } => MOVED,
            Cell::Line(_) if changed => SIDES[side],
            Cell::Line(_) => FAINT,
        });
        format!("{style}{:>digits$}{style:#}", cell.line() + 1, digits = self.digits)
    }

    fn strips(&self, side: usize, cell: Cell, changed: bool) -> Vec<Strip> {
        match cell {
            Cell::Line(line) => self.code(side, line, changed),
            Cell::Moved { index, line } => vec![self.stand_in(side, index, line)],
        }
    }

    fn code(&self, side: usize, line: usize, changed: bool) -> Vec<Strip> {
        let lines = &self.comparison.lines[side];
        let (text, start) = (lines.line(line), lines.start(line));
        let marks = self.comparison.matching.marks_on_line(side, lines, line);
        let mut marks: Vec<_> = marks.iter().map(|mark| mark.start - start..mark.end - start).collect();
        let is_blank = |bytes: &[u8]| bytes.trim_ascii().is_empty();
        let is_whole =
            matches!(&marks[..], [only] if is_blank(&text[..only.start]) && is_blank(&text[only.end..]));
        marks.retain(|_| text != b"\n");

        let colored = self.screen.style(SIDES[side]);
        let style = |tone| match tone {
            Tone::Plain => Style::new(),
            Tone::Marked if is_whole => colored,
            Tone::Marked => self.screen.style(colored.bold().underline()),
            Tone::MarkedSpace => self.screen.style(colored.invert()),
        };
        let mut strips = Vec::new();
        for (at, part) in ink::wrap(&ink::glyphs(text, &marks), self.room).into_iter().enumerate() {
            let (sign, sign_style) = match (at, changed) {
                (0, true) if marks.is_empty() && !is_blank(text) => ("~", colored),
                (0, true) => (["-", "+"][side], colored),
                (0, false) => (" ", Style::new()),
                (_, true) => ("↪", colored),
                (_, false) => ("↪", self.screen.style(FAINT)),
            };
            let text = format!("{sign_style}{sign}{sign_style:#} {}", ink::paint(part, style));
            strips.push(Strip { text, columns: 2 + ink::width(part) });
            let carets = ink::carets(part).filter(|_| !self.screen.color && !is_whole);
            strips.extend(
                carets.map(|carets| Strip { columns: 2 + carets.len(), text: format!("  {carets}") }),
            );
        }
        strips
    }

    /// One line for all those of a move: how it starts, and where it is in the other version.
    fn stand_in(&self, side: usize, index: usize, line: usize) -> Strip {
        let nodes = self.comparison.moves()[index].nodes;
        let there = self.comparison.lines_of(1 - side, nodes[1 - side].range());
        let note = format!(" (moved {} {})", ["to", "from"][side], line_span(there.start, there.end - 1));
        let lines = &self.comparison.lines[side];
        let code = lines.line(nodes[side].core().map_or(line, |core| lines.line_at(core.start())));
        let start = [indentation(lines.line(line)), code.trim_ascii()].concat();
        let more = if nodes[side].is_multiline() { " …" } else { "" };
        let start = format!("{}{more}", String::from_utf8_lossy(&start));
        let start = ink::printable(&start, Some(self.room.min(2 * WIDE).saturating_sub(note.len())));
        let text = ink::printable(&(start + &note), Some(self.room));
        let style = self.screen.style(MOVED);
        let columns = 2 + ink::width(&ink::glyphs(text.as_bytes(), &[]));
        Strip { text: format!("{style}{} {text}{style:#}", ["<", ">"][side]), columns }
    }
}

fn end_line(out: &mut String, line: &str) {
    let _ = writeln!(out, "{}", line.trim_end_matches(' '));
}
