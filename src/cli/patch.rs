//! Prints the changed lines between two texts, in the unified format.

use std::io;

use bstr::ByteSlice;

use super::terminal::say;
use crate::text::form;
use crate::text::lines::{Lines, diff_lines};

const CONTEXT: usize = 3;

pub(super) fn print(names: [&str; 2], texts: [&[u8]; 2]) -> io::Result<()> {
    let plain = texts.map(|text| form::decode(text).map_or(text.into(), |(plain, _)| plain));
    let (old, new) = (Lines::new(&plain[0]), Lines::new(&plain[1]));
    say!("--- {}", names[0])?;
    say!("+++ {}", names[1])?;
    for group in diff_lines(&old, &new).chunk_by(|one, next| next.old.start - one.old.end <= 2 * CONTEXT) {
        let (first, last) = (&group[0], &group[group.len() - 1]);
        let (before, after) = (CONTEXT.min(first.old.start), CONTEXT.min(old.len() - last.old.end));
        let span = |start: usize, end: usize| {
            let count = end - start + before + after;
            format!("{},{count}", start - before + usize::from(count > 0))
        };
        say!("@@ -{} +{} @@", span(first.old.start, last.old.end), span(first.new.start, last.new.end))?;
        let mut done = first.old.start - before;
        for hunk in group {
            print_lines(" ", old.slice(done..hunk.old.start))?;
            print_lines("-", old.slice(hunk.old.clone()))?;
            print_lines("+", new.slice(hunk.new.clone()))?;
            done = hunk.old.end;
        }
        print_lines(" ", old.slice(done..done + after))?;
    }
    Ok(())
}

pub(super) fn print_lines(margin: &str, text: &[u8]) -> io::Result<()> {
    text.lines().try_for_each(|line| say!("{margin}{}", line.as_bstr()))
}
