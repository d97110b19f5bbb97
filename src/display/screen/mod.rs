//! A comparison as text for a person.
//!
//! This file writes the lines that name files, places and items; `grid` writes the lines of code.

mod grid;
mod look;

use std::fmt::Write;

use anstyle::Style;

use super::comparison::{Comparison, NoSyntax};
use super::heading::Heading;
use super::hunks::{Hunk, hunks};
use super::ink::printable;
use super::items::{Change, Item, Spot, items, relocations};
use super::versions::{BOTH, Difference, NEW, OLD};
use grid::Grid;
use look::{FILE, MOVED, PLACE, SIDES, WIDE, line_span};
pub(crate) use look::{Layout, Screen};

impl Screen {
    /// Nothing, if there is nothing to tell.
    pub fn show(&self, heading: &Heading, comparison: &Comparison) -> String {
        let notes = [heading.notes(), notes(heading, comparison)].concat();
        if notes.is_empty() && comparison.difference() == Difference::None {
            return String::new();
        }
        let notes = if notes.is_empty() { String::new() } else { format!(": {}", notes.join("; ")) };
        let mut out = String::new();
        self.say(&mut out, FILE, &format!("══ {}{notes}", heading.title()));
        match self.summary {
            true => self.write_summary(comparison, &mut out),
            false => self.write_changes(comparison, &mut out),
        }
        out
    }

    fn say(&self, out: &mut String, style: Style, line: &str) {
        let style = self.style(style);
        let _ = writeln!(out, "{style}{}{style:#}", printable(line, None));
    }

    fn write_changes(&self, comparison: &Comparison, out: &mut String) {
        let has_both = comparison.lines.iter().all(|lines| lines.len() > 0);
        let side_by_side = match self.layout {
            Layout::Auto => has_both && self.width.is_some_and(|width| width >= WIDE),
            layout => layout == Layout::SideBySide,
        };
        let [inline, beside] = [false, true].map(|side_by_side| Grid::new(self, comparison, side_by_side));
        let line_of = |item: &Item| {
            item.spots[NEW].as_ref().map(|spot| comparison.lines[NEW].line_at(spot.bytes.start))
        };
        let mut relocations = relocations(comparison).into_iter().peekable();
        let hunks = hunks(comparison, self.context);
        for hunk in &hunks {
            while let Some(item) = relocations.next_if(|item| line_of(item) <= Some(hunk.position)) {
                self.write_relocation(comparison, &item, out);
            }
            let first_line = || line_span(hunk.position, hunk.position);
            let place = if hunk.place.is_empty() { &first_line() } else { &hunk.place };
            self.say(out, PLACE, &printable(&format!("── {place}"), self.width));
            let suits = side_by_side && (self.layout != Layout::Auto || !beside.wastes_a_side(&hunk.rows));
            if suits { &beside } else { &inline }.write(&hunk.rows, out);
        }
        relocations.for_each(|item| self.write_relocation(comparison, &item, out));
        if !hunks.is_empty() {
            out.push('\n');
        }
    }

    fn write_relocation(&self, comparison: &Comparison, item: &Item, out: &mut String) {
        self.say(out, MOVED, &format!("── {} {}", verb(item.change), subject(comparison, item)));
    }

    fn write_summary(&self, comparison: &Comparison, out: &mut String) {
        let mut line = |change: Change, subject: String| {
            let style = match change {
                Change::Removed => SIDES[OLD],
                Change::Added => SIDES[NEW],
                Change::Moved | Change::Reordered => MOVED,
                Change::Renamed | Change::Changed => Style::new(),
            };
            self.say(out, style, &format!("{:<9} {subject}", verb(change)));
        };
        match comparison.syntax {
            Ok(_) => items(comparison).iter().for_each(|item| line(item.change, subject(comparison, item))),
            Err(_) => {
                hunks(comparison, 0).iter().map(changed_lines).for_each(|(change, lines)| line(change, lines))
            }
        }
    }
}

fn notes(heading: &Heading, comparison: &Comparison) -> Vec<String> {
    let forms = comparison.form_changes().join(", ");
    let [old, new] = comparison.saved.map(<[u8]>::len);
    let method = match (comparison.difference(), &comparison.syntax, heading.present()) {
        (Difference::None, ..) => return Vec::new(),
        (Difference::Layout, _, [true, true]) if forms.is_empty() => {
            return vec!["only layout changed".into()];
        }
        (Difference::Layout, _, [true, true]) => return vec![format!("only layout changed ({forms})")],
        (_, Err(NoSyntax::Binary), [true, true]) => Some(format!("binary, {old} → {new} bytes")),
        (_, Err(NoSyntax::Binary), _) => Some(format!("binary, {} bytes", old + new)),
        (_, Err(why), [true, true]) => Some(format!("by lines, as {why}")),
        _ => None,
    };
    method.into_iter().chain((!forms.is_empty()).then(|| format!("{forms} changed"))).collect()
}

fn verb(change: Change) -> &'static str {
    match change {
        Change::Removed => "removed",
        Change::Added => "added",
        Change::Moved => "moved",
        Change::Reordered => "reordered",
        Change::Renamed => "renamed",
        Change::Changed => "changed",
    }
}

fn subject(comparison: &Comparison, item: &Item) -> String {
    fn place(spot: &Spot) -> &str {
        if spot.place.is_empty() { "(top level)" } else { &spot.place }
    }
    match (item.change, &item.spots) {
        (Change::Moved, [Some(old), Some(new)]) => {
            let [from, to] = [(OLD, old), (NEW, new)].map(|(side, spot)| {
                let lines = comparison.lines_of(side, spot.bytes.clone());
                line_span(lines.start, lines.end - 1)
            });
            let within = if new.is_named { "" } else { "code in " };
            match old.place == new.place {
                true => format!("{within}{}: {from} → {to}", place(new)),
                false => format!("{within}{} ({from}) → {} ({to})", place(old), place(new)),
            }
        }
        (Change::Renamed, [Some(old), Some(new)]) => format!("{} → {}", place(old), place(new)),
        (_, [old, new]) => new.iter().chain(old).map(place).next().unwrap_or_default().into(),
    }
}

/// The summary of a hunk that has no place.
fn changed_lines(hunk: &Hunk) -> (Change, String) {
    let spans = BOTH.map(|side| {
        let mut lines = hunk.rows.iter().filter_map(|row| row.cells[side]).map(|cell| cell.line());
        lines.next().map(|first| line_span(first, lines.next_back().unwrap_or(first)))
    });
    match spans {
        [Some(_), Some(new)] => (Change::Changed, new),
        [Some(old), None] => (Change::Removed, old),
        [None, new] => (Change::Added, new.unwrap_or_default()),
    }
}
