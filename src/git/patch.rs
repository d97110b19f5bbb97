//! Writes patches that `git apply` reads.

use bstr::ByteSlice;

use super::program::quoted_path;
use crate::text::form;
use crate::text::lines::{Lines, diff_lines};

/// Git's own default.
pub(crate) const USUAL_CONTEXT: usize = 3;
/// Ids are abbreviated, or `git apply` would take a binary file's patch for complete.
const ID_DIGITS: usize = 12;

/// A file before or after a change.
pub(crate) struct Version {
    pub path: Vec<u8>,
    /// In octal.
    pub mode: String,
    /// All zeros for a file of the work tree.
    pub id: String,
    /// As the repository stores it.
    pub text: Vec<u8>,
}

/// The change of one file.
pub(crate) struct Patch<'a> {
    pub versions: [Option<&'a Version>; 2],
    /// Git's own header lines for a rename or a copy.
    pub rename_header: &'a [u8],
    /// What comes before the old path and the new.
    pub prefixes: [&'a str; 2],
    pub context: usize,
}

impl Patch<'_> {
    pub fn write(&self) -> Vec<u8> {
        match self.versions {
            // A file that became a link, say, is a deletion and an addition.
            [Some(old), Some(new)] if old.mode.get(..2) != new.mode.get(..2) => {
                let half = |versions| Patch { versions, rename_header: b"", ..*self }.write();
                [half([Some(old), None]), half([None, Some(new)])].concat()
            }
            [old, new] => old.or(new).map(|either| self.write_change(either)).unwrap_or_default(),
        }
    }

    fn write_change(&self, either: &Version) -> Vec<u8> {
        let names =
            [0, 1].map(|side| quoted(self.prefixes[side], &self.versions[side].unwrap_or(either).path));
        let texts = self.versions.map(|version| version.map_or(&[][..], |version| &version.text));
        let modes = match self.versions {
            [None, _] => format!("new file mode {}\n", either.mode),
            [_, None] => format!("deleted file mode {}\n", either.mode),
            [Some(old), Some(new)] if old.mode != new.mode => {
                format!("old mode {}\nnew mode {}\n", old.mode, new.mode)
            }
            _ => String::new(),
        };
        let mut out = [b"diff --git ", &names[0][..], b" ", &names[1], b"\n", modes.as_bytes()].concat();
        out.extend(self.rename_header);
        if texts[0] == texts[1] {
            return if modes.is_empty() && self.rename_header.is_empty() { Vec::new() } else { out };
        }
        if self.rename_header.is_empty() {
            let [old, new] = self.versions.map(|version| version.map_or("", |version| &version.id));
            let mode = if modes.is_empty() { format!(" {}", either.mode) } else { String::new() };
            out.extend(
                format!("index {old:0<ID_DIGITS$.ID_DIGITS$}..{new:0<ID_DIGITS$.ID_DIGITS$}{mode}\n").bytes(),
            );
        }
        let [old, new] =
            [0, 1].map(|side| if self.versions[side].is_some() { &names[side][..] } else { b"/dev/null" });
        if texts.iter().any(|text| form::git_calls_binary(text)) {
            return [&out[..], b"Binary files ", old, b" and ", new, b" differ\n"].concat();
        }
        for (sign, name) in [("--- ", old), ("+++ ", new)] {
            // A tab tells other programs where a name with spaces ends.
            let end = if name.contains(&b' ') { "\t\n" } else { "\n" };
            out.extend([sign.as_bytes(), name, end.as_bytes()].concat());
        }
        out.extend(hunks(texts, self.context));
        out
    }
}

fn quoted(prefix: &str, path: &[u8]) -> Vec<u8> {
    quoted_path([prefix.as_bytes(), path.strip_prefix(b"/").unwrap_or(path)].concat(), false)
}

/// The changed lines between two texts, in the unified format.
pub(crate) fn hunks(texts: [&[u8]; 2], context: usize) -> Vec<u8> {
    let [old, new] = texts.map(Lines::new);
    let mut out = Vec::new();
    let changes = diff_lines(&old, &new);
    for group in changes.chunk_by(|one, next| next.old.start - one.old.end <= context.saturating_mul(2)) {
        let (first, last) = (&group[0], &group[group.len() - 1]);
        let (before, after) = (context.min(first.old.start), context.min(old.len() - last.old.end));
        let span = |start: usize, end: usize| {
            let count = end - start + before + after;
            format!("{},{count}", start - before + usize::from(count > 0))
        };
        let (old_span, new_span) = (span(first.old.start, last.old.end), span(first.new.start, last.new.end));
        out.extend(format!("@@ -{old_span} +{new_span} @@\n").bytes());
        let mut done = first.old.start - before;
        for hunk in group {
            write_lines(b' ', old.slice(done..hunk.old.start), &mut out);
            write_lines(b'-', old.slice(hunk.old.clone()), &mut out);
            write_lines(b'+', new.slice(hunk.new.clone()), &mut out);
            done = hunk.old.end;
        }
        write_lines(b' ', old.slice(done..done + after), &mut out);
    }
    out
}

fn write_lines(sign: u8, text: &[u8], out: &mut Vec<u8>) {
    for line in text.lines_with_terminator() {
        out.push(sign);
        out.extend(line);
        if !line.ends_with(b"\n") {
            out.extend(b"\n\\ No newline at end of file\n");
        }
    }
}
