//! Lists whose lines each define a key. A key is what the file's own reader takes it for.

use super::list::List;
use crate::formats::outline::{Block, Identity, Kind, Reader, normalized};

/// pip's `requirements.txt`.
pub(crate) const REQUIREMENTS: List = List { take_block: take_requirement, commute: |_, _| true };
/// Java's `.properties`.
pub(crate) const PROPERTIES: List = List { take_block: take_property, commute: |_, _| true };
/// `.env` files, in which a value can use the variables above it.
pub(crate) const DOTENV: List =
    List { take_block: take_variable, commute: |one, other| !uses(one, other) && !uses(other, one) };
/// Apple's `.strings`.
pub(crate) const APPLE_STRINGS: List = List { take_block: take_string, commute: |_, _| true };
/// One word to a line, as for a spelling checker.
pub(crate) const WORDS: List = List { take_block: take_word, commute: |_, _| true };

/// Takes a line, and the next one for as long as one ends in an odd number of backslashes.
fn take_continued<'t>(lines: &mut Reader<'t>) -> &'t str {
    let start = *lines;
    lines.take_while(|line| {
        line.trim_end_matches(['\r', '\n']).bytes().rev().take_while(|&byte| byte == b'\\').count() % 2 == 1
    });
    lines.take_line();
    lines.since(start)
}

fn take_comment<'t>(lines: &mut Reader<'t>, signs: &[char]) -> Option<Block<'t>> {
    lines.peek().trim_start().starts_with(signs).then(|| Block::new(Kind::Comment, lines.take_line()))
}

fn take_word<'t>(lines: &mut Reader<'t>) -> Block<'t> {
    take_comment(lines, &['#'])
        .unwrap_or_else(|| Block { identity: Identity::Member, ..Block::new(Kind::Entry, lines.take_line()) })
}

fn take_requirement<'t>(lines: &mut Reader<'t>) -> Block<'t> {
    take_comment(lines, &['#']).unwrap_or_else(|| {
        let start = *lines;
        let key = requirement_key(take_continued(lines));
        // pip-compile says below each requirement where it comes from.
        lines.take_while(|line| line.starts_with([' ', '\t']) && line.trim_start().starts_with('#'));
        Block::named(Kind::Entry, lines.since(start), key)
    })
}

/// A project's name as PEP 503 normalizes it, with its marker: one project may be listed for each platform.
fn requirement_key(line: &str) -> String {
    let line = line.split(" #").next().unwrap_or(line).trim();
    if line.starts_with("-i") || line.starts_with("--index-url") {
        return "--index-url".into();
    }
    let named = line.split_once("#egg=").map_or(line, |(_, name)| name);
    let (name, rest) = named.split_at(
        named.find(|char: char| !char.is_alphanumeric() && !"-_.".contains(char)).unwrap_or(named.len()),
    );
    if !name.starts_with(char::is_alphanumeric) || rest.starts_with([':', '/', '+']) {
        return normalized(line);
    }
    let parts: Vec<&str> = name.split(['-', '_', '.']).filter(|part| !part.is_empty()).collect();
    let marker = rest.split_once(';').and_then(|(_, marker)| marker.split("--hash").next());
    let marker = marker.map(|marker| format!("; {}", marker.replace(['"', '\'', ' ', '\\', '\n'], "")));
    parts.join("-").to_lowercase() + &marker.unwrap_or_default()
}

fn take_property<'t>(lines: &mut Reader<'t>) -> Block<'t> {
    take_comment(lines, &['#', '!']).unwrap_or_else(|| {
        let text = take_continued(lines);
        Block::named(
            Kind::Entry,
            text,
            unescaped_until(text.trim_start(), |char| "=:".contains(char) || char.is_whitespace()),
        )
    })
}

/// The start of a text up to a character that `ends` it, with Java's and C's escapes decoded.
fn unescaped_until(text: &str, ends: impl Fn(char) -> bool) -> String {
    let (mut key, mut rest) = (String::new(), text.chars());
    while let Some(char) = rest.next().filter(|&char| !ends(char)) {
        match if char == '\\' { rest.next() } else { None } {
            None => key.push(char),
            Some('u' | 'U') => {
                let digits: String = rest.by_ref().take(4).collect();
                let decoded = u32::from_str_radix(&digits, 16).ok().and_then(char::from_u32);
                key.push_str(&decoded.map_or_else(|| format!("\\u{}", digits.to_lowercase()), String::from));
            }
            Some('\n') => rest = rest.as_str().trim_start().chars(),
            Some('t') => key.push('\t'),
            Some('n') => key.push('\n'),
            Some(escaped) => key.push(escaped),
        }
    }
    key
}

fn take_variable<'t>(lines: &mut Reader<'t>) -> Block<'t> {
    take_comment(lines, &['#']).unwrap_or_else(|| {
        let start = *lines;
        let line = lines.take_line().trim();
        let (name, value) = line.split_once('=').unwrap_or((line, ""));
        // A quoted value may go on over several lines.
        let quote = value.trim_start().chars().next().filter(|char| matches!(char, '"' | '\''));
        if let Some(quote) = quote.filter(|&quote| unescaped_count(value, quote) == 1) {
            lines.take_while(|line| unescaped_count(line, quote) == 0);
            lines.take_line();
        }
        Block::named(
            Kind::Entry,
            lines.since(start),
            name.strip_prefix("export ").unwrap_or(name).trim().into(),
        )
    })
}

fn unescaped_count(text: &str, quote: char) -> usize {
    text.replace("\\\\", "").replace(&format!("\\{quote}"), "").matches(quote).count()
}

fn uses(user: &Block, variable: &Block) -> bool {
    user.text.split('$').skip(1).any(|rest| rest.trim_start_matches('{').starts_with(&variable.key))
}

/// A block comment describes the string right below it, and is a part of that.
fn take_string<'t>(lines: &mut Reader<'t>) -> Block<'t> {
    let start = *lines;
    if lines.peek().trim_start().starts_with("/*") {
        lines.take_while(|line| !line.contains("*/"));
        lines.take_line();
        if !lines.peek().trim_start().starts_with('"') {
            return Block::new(Kind::Comment, lines.since(start));
        }
    }
    let Some(quoted) = lines.peek().trim_start().strip_prefix('"') else {
        return Block::new(Kind::Comment, lines.take_line());
    };
    let key = unescaped_until(quoted, |char| char == '"');
    let mut quotes = 0;
    lines.take_while(|line| {
        quotes += unescaped_count(line, '"');
        quotes % 2 == 1 || !line.contains(';')
    });
    lines.take_line();
    Block::named(Kind::Entry, lines.since(start), key)
}
