//! Reads the lock files whose structure is their indentation: pnpm's, yarn's and Bundler's.

use crate::formats::outline::{Block, Kind, MAX_DEPTH, Reader};

/// Each line is a block that holds the lines indented below it. `key` gets a line without its indentation.
pub(super) fn read<'t>(text: &'t str, key: fn(&str) -> String) -> Block<'t> {
    Block::file(text, blocks(Reader::new(text), key, 0))
}

fn blocks<'t>(mut lines: Reader<'t>, key: fn(&str) -> String, depth: usize) -> Vec<Block<'t>> {
    let mut found = Vec::new();
    while lines.skip_blank_lines() {
        let start = lines;
        let line = lines.take_line();
        // YAML writes a very long key after `?`, and its value after `:` on the next line.
        let is_explicit = line.trim_start().starts_with("? ");
        if is_explicit {
            lines.take_line();
        }
        let below = lines.take_across_blanks(|next| indent(next) > indent(line));
        let block = Block::named(Kind::Entry, line, key(line.trim()));
        found.push(match is_explicit || depth == MAX_DEPTH {
            true => Block::named(Kind::Entry, lines.since(start), block.key),
            false => {
                let children = blocks(Reader::new(below), key, depth + 1);
                Block { is_group: !children.is_empty(), ..block }.holding(start.rest, children)
            }
        });
    }
    found
}

pub(super) fn indent(line: &str) -> usize {
    line.len() - line.trim_start_matches(' ').len()
}

/// The key and the value of `key: value` or `key value`, without their quotes.
pub(super) fn pair(line: &str) -> (&str, &str) {
    let line = line.trim().trim_start_matches("? ");
    let quote = line.chars().next().filter(|char| matches!(char, '"' | '\''));
    let (key, value) = match quote {
        Some(quote) => line[1..].split_once(quote).map(|(key, rest)| (key, rest.trim_start_matches(':'))),
        None => line.split_once(' ').map(|(key, rest)| (key.trim_end_matches(':'), rest)),
    }
    .unwrap_or((line.trim_end_matches(':'), ""));
    (key, value.trim().trim_matches(['"', '\'']))
}

/// The value of a block's child.
pub(super) fn field<'t>(block: &Block<'t>, key: &str) -> Option<&'t str> {
    Some(pair(block.child(key)?.head).1)
}

/// The name in `name@version`, which may itself start with `@`.
pub(super) fn package_name(id: &str) -> &str {
    id.match_indices('@').find(|(at, _)| !matches!(&id[..*at], "" | "/")).map_or(id, |(at, _)| &id[..at])
}
