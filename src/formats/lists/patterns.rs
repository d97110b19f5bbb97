//! Lists of path patterns, in which the last line that matches a path decides.

use super::list::List;
use crate::formats::outline::{Block, Identity, Kind, Reader};

/// `.gitignore` and its kin. Two patterns agree unless one is an exception, with `!`, and the other is not.
pub(crate) const IGNORE: List = List {
    take_block: take_line,
    commute: |one, other| one.key.starts_with('!') == other.key.starts_with('!'),
};
/// `.gitattributes`. Two lines agree unless they may set one attribute of one path.
pub(crate) const ATTRIBUTES: List = List {
    take_block: take_line,
    commute: |one, other| {
        are_disjoint(pattern(one.text), pattern(other.text)) || set_different_attributes(one, other)
    },
};
/// `CODEOWNERS`. A line after a section's title, as GitLab has them, belongs to that section.
pub(crate) const CODE_OWNERS: List = List {
    take_block: take_owners,
    commute: |one, other| {
        !is_title(one.text) && !is_title(other.text) && are_disjoint(pattern(one.text), pattern(other.text))
    },
};

fn take_line<'t>(lines: &mut Reader<'t>) -> Block<'t> {
    let line = lines.take_line();
    match line.starts_with('#') {
        true => Block::new(Kind::Comment, line),
        false => Block { identity: Identity::Member, ..Block::new(Kind::Entry, line) },
    }
}

/// A rule is known by its pattern. A section is one block with all its rules, as they are its own.
fn take_owners<'t>(lines: &mut Reader<'t>) -> Block<'t> {
    let start = *lines;
    let line = lines.take_line();
    if line.trim_start().starts_with('#') {
        return Block::new(Kind::Comment, line);
    }
    if !is_title(line) {
        return Block::named(Kind::Entry, line, pattern(line).into());
    }
    let mut rules = Reader::new(lines.take_across_blanks(|line| !is_title(line)));
    let rules = std::iter::from_fn(|| rules.skip_blank_lines().then(|| take_owners(&mut rules))).collect();
    let title = line.split(']').next().unwrap_or(line).trim_start_matches(['^', '[']);
    Block::named(Kind::Entry, line, format!("[{}]", title.to_lowercase())).holding(start.rest, rules)
}

fn is_title(line: &str) -> bool {
    line.starts_with('[') || line.starts_with("^[")
}

/// The first word of a line, in which a backslash escapes a space.
fn pattern(line: &str) -> &str {
    let mut previous = ' ';
    let is_end = |char: char| std::mem::replace(&mut previous, char) != '\\' && char.is_whitespace();
    line.trim_start().split(is_end).next().unwrap_or("")
}

/// A macro, such as `binary`, may set any attribute.
fn set_different_attributes(one: &Block, other: &Block) -> bool {
    let [one, other] = [one, other].map(|line| {
        let names = line
            .key
            .split(' ')
            .skip(1)
            .filter_map(|word| word.trim_start_matches(['-', '!']).split('=').next());
        names.collect::<Vec<_>>()
    });
    !one.contains(&"binary") && !other.contains(&"binary") && one.iter().all(|name| !other.contains(name))
}

/// Whether no path can match both patterns, as far as their plain starts and endings show.
fn are_disjoint(one: &str, other: &str) -> bool {
    let start = |pattern: &str| {
        let is_anchored = pattern.trim_end_matches('/').contains('/');
        let plain = pattern.trim_start_matches('/').split(['*', '?', '[', '\\', '"']).next().unwrap_or("");
        // Without a wildcard, the last name is whole: `/lib` does not match `/library`.
        let is_whole = plain.len() == pattern.trim_start_matches('/').len() && !plain.ends_with('/');
        is_anchored.then(|| format!("{plain}{}", if is_whole { "/" } else { "" }))
    };
    let starts_differ = start(one)
        .zip(start(other))
        .is_some_and(|(one, other)| !one.starts_with(&other) && !other.starts_with(&one));
    let endings_differ = ending(one).zip(ending(other)).is_some_and(|(one, other)| one != other);
    starts_differ || endings_differ
}

/// The `rs` of `*.rs` or `src/main.rs`.
fn ending(pattern: &str) -> Option<&str> {
    let (stem, ending) = pattern.rsplit_once('.')?;
    (!stem.is_empty() && !stem.ends_with('/') && ending.chars().all(char::is_alphanumeric)).then_some(ending)
}
