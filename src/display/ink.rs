//! Turns one line of a file into screen lines of a known width, with nothing in them that a
//! terminal would obey.

use std::fmt::Write;
use std::ops::Range;

use anstyle::Style;
use bstr::ByteSlice;
use unicode_width::UnicodeWidthChar;

use crate::text::unseen::is_unseen;

const TAB_STOP: usize = 4;
/// In a line longer than this, such as minified code, long stretches without a mark are left out.
const MAX_UNABRIDGED_LINE_BYTES: usize = 1000;
const KEPT_AROUND_MARK: usize = 60;
/// How far back a wrapped line may break, to break at a space or a sign.
const WRAP_SLACK: usize = 24;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Tone {
    Plain,
    Marked,
    /// Marked, with nothing to give a colour to.
    MarkedSpace,
}

#[derive(Clone, Copy)]
pub(super) struct Glyph {
    char: char,
    tone: Tone,
}

impl Glyph {
    fn width(self) -> usize {
        self.char.width().unwrap_or(0)
    }
}

pub(super) fn width(glyphs: &[Glyph]) -> usize {
    glyphs.iter().map(|glyph| glyph.width()).sum()
}

/// `marks` count from the start of the line.
pub(super) fn glyphs(line: &[u8], marks: &[Range<usize>]) -> Vec<Glyph> {
    let mut pen = Pen { glyphs: Vec::with_capacity(line.len()), column: 0 };
    let body = line.strip_suffix(b"\n").unwrap_or(line);
    let mut done = 0;
    for mark in marks {
        pen.write_unmarked(&body[done..mark.start.min(body.len())], line.len());
        done = mark.end.min(body.len());
        match &line[mark.clone()] {
            b"\n" => pen.write("↵".as_bytes(), Tone::Marked),
            text if text.trim_ascii().is_empty() => pen.write(&body[mark.start..done], Tone::MarkedSpace),
            _ => pen.write(&body[mark.start..done], Tone::Marked),
        }
    }
    let rest = &body[done..];
    pen.write_unmarked(rest.strip_suffix(b"\r").unwrap_or(rest), line.len());
    pen.glyphs
}

/// A name or a path as text for one line, cut short to fit `room`.
pub(super) fn printable(text: &str, room: Option<usize>) -> String {
    let mut pen = Pen { glyphs: Vec::new(), column: 0 };
    pen.write(text.as_bytes(), Tone::Plain);
    let (shown, rest) = match room.filter(|&room| pen.column > room) {
        Some(room) => (&pen.glyphs[..fitting(&pen.glyphs, room.saturating_sub(1))], "…"),
        None => (&pen.glyphs[..], ""),
    };
    shown.iter().map(|glyph| glyph.char).chain(rest.chars()).collect()
}

struct Pen {
    glyphs: Vec<Glyph>,
    column: usize,
}

impl Pen {
    fn write_unmarked(&mut self, text: &[u8], line_length: usize) {
        if line_length <= MAX_UNABRIDGED_LINE_BYTES || text.len() <= 3 * KEPT_AROUND_MARK {
            return self.write(text, Tone::Plain);
        }
        let boundary = |from: usize| (from..from + 3).find(|&at| text[at] & 0xC0 != 0x80).unwrap_or(from);
        let (head, tail) = (boundary(KEPT_AROUND_MARK), boundary(text.len() - KEPT_AROUND_MARK));
        self.write(&text[..head], Tone::Plain);
        self.write(format!("⟨…{} bytes…⟩", tail - head).as_bytes(), Tone::Plain);
        self.write(&text[tail..], Tone::Plain);
    }

    fn write(&mut self, text: &[u8], tone: Tone) {
        for chunk in ByteSlice::utf8_chunks(text) {
            for char in chunk.valid().chars() {
                match char {
                    '\t' => (0..TAB_STOP - self.column % TAB_STOP).for_each(|_| self.put(' ', tone)),
                    _ if is_unseen(char) => char.escape_default().for_each(|char| self.put(char, tone)),
                    _ => self.put(char, tone),
                }
            }
            chunk.invalid().escape_ascii().for_each(|byte| self.put(byte.into(), tone));
        }
    }

    fn put(&mut self, char: char, tone: Tone) {
        let glyph = Glyph { char, tone };
        self.column += glyph.width();
        self.glyphs.push(glyph);
    }
}

/// How many glyphs fit in `room` columns.
fn fitting(glyphs: &[Glyph], room: usize) -> usize {
    let ends = glyphs.iter().scan(0, |column, glyph| {
        *column += glyph.width();
        Some(*column)
    });
    ends.take_while(|&end| end <= room).count()
}

/// At least one part, each of at most `room` columns.
pub(super) fn wrap(mut glyphs: &[Glyph], room: usize) -> Vec<&[Glyph]> {
    let mut parts = Vec::new();
    loop {
        let most = fitting(glyphs, room).max(1);
        if most >= glyphs.len() {
            parts.push(glyphs);
            return parts;
        }
        let near = || (most.saturating_sub(WRAP_SLACK).max(most / 2)..most).rev();
        let after = |signs: &str| near().find(|&at| signs.contains(glyphs[at].char));
        let (part, rest) =
            glyphs.split_at(after(" ").or_else(|| after("([{<.,:/")).map_or(most, |at| at + 1));
        parts.push(part);
        glyphs = rest;
    }
}

pub(super) fn paint(glyphs: &[Glyph], style: impl Fn(Tone) -> Style) -> String {
    let mut painted = String::with_capacity(glyphs.len());
    for run in glyphs.chunk_by(|one, next| one.tone == next.tone) {
        let style = style(run[0].tone);
        let text: String = run.iter().map(|glyph| glyph.char).collect();
        let _ = write!(painted, "{style}{text}{style:#}");
    }
    painted
}

/// A line that points at the marked glyphs, for where there is no colour.
pub(super) fn carets(glyphs: &[Glyph]) -> Option<String> {
    let last = glyphs.iter().rposition(|glyph| glyph.tone != Tone::Plain)?;
    let sign = |glyph: &Glyph| if glyph.tone == Tone::Plain { ' ' } else { '^' };
    Some(glyphs[..=last].iter().flat_map(|glyph| std::iter::repeat_n(sign(glyph), glyph.width())).collect())
}
