//! Picks the rows worth showing, and heads each group of them with its place.

use super::comparison::Comparison;
use super::places::Places;
use super::rows::{Aligner, Cell, Row};
use super::versions::{BOTH, NEW};

pub(super) struct Hunk {
    pub place: String,
    pub rows: Vec<Row>,
    /// The line of the new version at which its first change is.
    pub position: usize,
}

/// In the order of the new version. Changes whose `context` rows would touch are one hunk.
pub(super) fn hunks<'a>(comparison: &'a Comparison<'a>, context: usize) -> Vec<Hunk> {
    let aligner = Aligner::new(comparison);
    let places = comparison.syntax.as_ref().ok().map(Places::new);
    let moves = comparison.moves().iter().enumerate();
    let edited =
        moves.filter(|(_, moved)| moved.owns_lines && moved.nodes[0].hash() != moved.nodes[1].hash());

    let mut hunks = Vec::new();
    for moved in [None].into_iter().chain(edited.map(|(index, _)| Some(index))) {
        let rows = aligner.rows(moved);
        let changed: Vec<usize> = (0..rows.len()).filter(|&at| rows[at].changed).collect();
        for group in changed.chunk_by(|one, next| next - one - 1 <= context.saturating_mul(2)) {
            let (first, last) = (group[0], group[group.len() - 1]);
            let shown = &rows[first - surrounding(comparison, rows[..first].iter().rev(), context)
                ..=last + surrounding(comparison, rows[last + 1..].iter(), context)];
            let before = rows[..=first].iter().rev().find_map(|row| row.cells[NEW]);
            let start = moved.map_or(0, |index| comparison.moves()[index].nodes[NEW].start());
            hunks.push(Hunk {
                place: places.as_ref().map(|places| place(comparison, places, shown)).unwrap_or_default(),
                rows: shown.to_vec(),
                position: before.map_or_else(|| comparison.lines[NEW].line_at(start), Cell::line),
            });
        }
    }
    hunks.sort_by_key(|hunk| hunk.position);
    hunks
}

/// How many of these rows make the context. It ends at an entry that only changed its place in a set.
fn surrounding<'r>(comparison: &Comparison, rows: impl Iterator<Item = &'r Row>, context: usize) -> usize {
    let is_reordered =
        |cell: &Cell| matches!(*cell, Cell::Moved { index, .. } if comparison.moves()[index].within_set);
    rows.take(context).take_while(|row| !row.cells.iter().flatten().any(is_reordered)).count()
}

fn place<'a>(comparison: &'a Comparison<'a>, places: &Places<'a>, rows: &[Row]) -> String {
    let mut paths = Vec::new();
    for (row, side) in rows.iter().filter(|row| row.changed).flat_map(|row| BOTH.map(|side| (row, side))) {
        match row.cells[side] {
            Some(Cell::Line(line)) => {
                let marks = comparison.matching.marks_in(side, comparison.lines[side].bytes(line..line + 1));
                let ends = marks.first().into_iter().chain(marks.last());
                let own = ends.map(|mark| places.path_at(side, mark.clone()));
                paths.extend(own.map(|path| if side == NEW { path } else { places.in_new_version(path) }));
            }
            Some(Cell::Moved { index, .. }) => {
                let moved = &comparison.moves()[index];
                paths.extend((!moved.is_named).then(|| places.path(moved.nodes[side])));
            }
            None => {}
        }
    }
    places.shared_place(&paths)
}
