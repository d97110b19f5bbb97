//! Reads prose into blocks. Headings are blocks like any other; only list items, tables and front matter
//! have children.

use crate::formats::outline::{Block, Identity, Kind, MAX_DEPTH, Reader, normalized};

/// How much further than its surroundings a line is indented to be code.
const CODE_INDENT: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Unindented {
    /// A line goes on with the paragraph or item above it, as in Markdown.
    Continues,
    /// A line starts an entry, and only indented lines go on with it.
    StartsEntry,
}

pub(super) fn read(text: &str, unindented: Unindented) -> Vec<Block<'_>> {
    let mut reader = BlockReader { lines: Reader::new(text), unindented, margin: 0, depth: 0 };
    let front_matter = reader.front_matter();
    front_matter.into_iter().chain(reader.blocks()).collect()
}

#[derive(Clone, Copy)]
struct BlockReader<'t> {
    lines: Reader<'t>,
    unindented: Unindented,
    /// The column at which the text of the surrounding item starts.
    margin: usize,
    depth: usize,
}

impl<'t> BlockReader<'t> {
    fn blocks(mut self) -> Vec<Block<'t>> {
        std::iter::from_fn(|| self.lines.skip_blank_lines().then(|| self.block())).collect()
    }

    fn block(&mut self) -> Block<'t> {
        let start = self.lines;
        let line = self.lines.take_line();
        let (content, indent) = (line.trim(), indent_of(line));
        if let Some(fence) = opening_fence(content) {
            self.lines.take_while(|line| !closes(fence, line));
            self.lines.take_line();
        } else if content.starts_with("<!--") {
            self.lines = start;
            self.lines.take_while(|line| !line.contains("-->"));
            self.lines.take_line();
            return Block::new(Kind::Comment, self.lines.since(start));
        } else if indent >= self.margin + CODE_INDENT && self.unindented == Unindented::Continues {
            if let Some(marker) = list_marker(line).filter(|_| self.depth > 0) {
                return self.item(start, marker);
            }
            self.lines.take_across_blanks(|line| indent_of(line) >= self.margin + CODE_INDENT);
        } else if let Some(heading) = self.heading(start) {
            return heading;
        } else if let Some(marker) = list_marker(line) {
            return self.item(start, marker);
        } else if let Some(label) = link_label(content) {
            self.lines.take_while(|next| {
                !next.trim().is_empty() && indent_of(next) > indent && !starts_block(next)
            });
            return Block::named(Kind::Link, self.lines.since(start), normalized(label).to_lowercase());
        } else if line.contains('|') && is_delimiter_row(self.lines.peek()) {
            return self.table(start);
        } else if content.starts_with(".. ") {
            self.lines.take_across_blanks(|line| indent_of(line) > indent);
        } else if content.starts_with(['<', '>', '|']) || content.starts_with("$$") {
            self.lines.take_while(|line| !line.trim().is_empty() && hash_level(line).is_none());
        } else if !is_rule(content) {
            self.finish_paragraph(indent);
            return Block::new(Kind::Paragraph, self.lines.since(start));
        }
        Block::new(Kind::Verbatim, self.lines.since(start))
    }

    /// A heading with `#`, or with a rule below it and perhaps above. Its key is its title.
    fn heading(&mut self, start: Reader<'t>) -> Option<Block<'t>> {
        let (first, mut ahead) = (start.peek(), self.lines);
        let (level, title) = match hash_level(first) {
            Some(level) => (level, first.trim().trim_matches('#')),
            None => {
                let title = if is_rule(first.trim()) { ahead.take_line() } else { first };
                let rule = ahead.take_line().trim_end();
                let is_title =
                    !title.trim().is_empty() && !is_rule(title.trim()) && list_marker(title).is_none();
                (is_title && is_rule(rule)).then_some(())?;
                (
                    rule.starts_with('=').then_some(1).or(rule.starts_with('-').then_some(2)).unwrap_or(3),
                    title,
                )
            }
        };
        self.lines = ahead;
        Some(Block { key: normalized(title), ..Block::new(Kind::Heading(level), ahead.since(start)) })
    }

    fn finish_paragraph(&mut self, indent: usize) {
        loop {
            let mut ahead = self.lines;
            let line = ahead.take_line();
            let is_table = line.contains('|') && is_delimiter_row(ahead.peek());
            let is_title = indent_of(line) <= indent && is_rule(ahead.peek().trim_end());
            let is_entry = self.unindented == Unindented::StartsEntry && indent_of(line) <= indent;
            if line.trim().is_empty() || starts_block(line) || is_table || is_title || is_entry {
                return;
            }
            self.lines = ahead;
        }
    }

    /// An item's head is its first paragraph, and its key the words of that.
    fn item(&mut self, start: Reader<'t>, marker: &'t str) -> Block<'t> {
        let indent = indent_of(marker);
        if opening_fence(start.peek()[marker.len()..].trim()).is_some() {
            self.lines.take_across_blanks(|line| indent_of(line) > indent);
        }
        self.finish_paragraph(indent);
        let head = self.lines.since(start);
        let mut inner = BlockReader { margin: marker.len() + 1, depth: self.depth + 1, ..*self };
        let mut children = Vec::new();
        while inner.lines.skip_blank_lines()
            && indent_of(inner.lines.peek()) > indent
            && self.depth < MAX_DEPTH
        {
            children.push(inner.block());
            self.lines = inner.lines;
        }
        let kind = if marker.ends_with(['.', ')']) { Kind::Step } else { Kind::Item };
        Block { key: normalized(&head[marker.len()..]), ..Block::new(kind, head) }
            .holding(start.rest, children)
    }

    /// A row's key is its first cell.
    fn table(&mut self, start: Reader<'t>) -> Block<'t> {
        self.lines.take_line();
        let head = self.lines.since(start);
        let row = |line: &'t str| {
            let key = cells(line).into_iter().map(str::trim).find(|cell| !cell.is_empty()).unwrap_or("");
            Block { key: key.into(), identity: Identity::Member, ..Block::new(Kind::Row, line) }
        };
        let rows = self.lines.take_while(|line| line.contains('|')).split_inclusive('\n').map(row).collect();
        Block { key: normalized(start.peek()), ..Block::new(Kind::Table, head) }.holding(start.rest, rows)
    }

    /// YAML between two `---`, or TOML between two `+++`, with a child for each top-level key.
    fn front_matter(&mut self) -> Option<Block<'t>> {
        let mut ahead = self.lines;
        let fence = Some(ahead.take_line()).filter(|line| ["---", "+++"].contains(&line.trim_end()))?;
        let mut body = Reader::new(ahead.take_while(|line| line.trim_end() != fence.trim_end()));
        (!ahead.take_line().is_empty()).then_some(())?;
        let mut children = Vec::new();
        while body.skip_blank_lines() {
            let start = body;
            let line = body.take_line();
            if line.starts_with('#') {
                children.push(Block::new(Kind::Comment, line));
                continue;
            }
            // A TOML table takes all the rest, since a key after it would be a part of it.
            let is_table = line.starts_with('[');
            body.take_across_blanks(|next| is_table || next.starts_with([' ', '\t', '-', ']', '}']));
            let key =
                if is_table { "[" } else { line.split_once([':', '='])?.0.trim().trim_matches(['"', '\'']) };
            children.push(Block::named(Kind::Entry, body.since(start), key.into()));
        }
        let text = ahead.since(std::mem::replace(&mut self.lines, ahead));
        Some(Block::named(Kind::Verbatim, fence, "front matter".into()).spanning(text, children))
    }
}

/// In columns, with a tab as wide as the indentation of code.
fn indent_of(line: &str) -> usize {
    line.bytes()
        .map_while(|byte| [(b' ', 1), (b'\t', CODE_INDENT)].iter().find(|own| own.0 == byte))
        .map(|own| own.1)
        .sum()
}

/// Whether a line ends the paragraph above it.
pub(super) fn starts_block(line: &str) -> bool {
    let content = line.trim();
    // Wrapping often puts a number and its full stop first, and no list starts with a long one.
    let is_item = list_marker(line).is_some_and(|marker| marker.trim().len() <= "99.".len());
    is_item
        || hash_level(line).is_some()
        || opening_fence(content).is_some()
        || link_label(content).is_some()
        || is_rule(content)
        || content.starts_with("<!--")
        || content.starts_with("> ")
}

fn hash_level(line: &str) -> Option<u8> {
    let content = line.trim_start_matches(' ');
    let title = content.trim_start_matches('#');
    let level = content.len() - title.len();
    ((1..=6).contains(&level) && title.starts_with(char::is_whitespace)).then_some(level as u8)
}

/// Three or more of one sign, as below a title or between two parts.
fn is_rule(content: &str) -> bool {
    let sign = content.chars().next().filter(|sign| "=-~^*_+\"#".contains(*sign));
    content.len() >= 3 && sign.is_some_and(|sign| content.chars().all(|char| char == sign))
}

/// The start of a line up to the end of its bullet or number.
pub(super) fn list_marker(line: &str) -> Option<&str> {
    let content = line.trim_start_matches([' ', '\t']);
    let after_digits = content.trim_start_matches(|char: char| char.is_ascii_digit());
    let rest = match after_digits.len() < content.len() {
        true => after_digits.strip_prefix(['.', ')'])?,
        false => content.strip_prefix(['-', '*', '+', '•'])?,
    };
    rest.starts_with(char::is_whitespace).then(|| &line[..line.len() - rest.len()])
}

fn opening_fence(content: &str) -> Option<&str> {
    let sign = content.chars().next().filter(|sign| matches!(sign, '`' | '~'))?;
    let info = content.trim_start_matches(sign);
    let fence = &content[..content.len() - info.len()];
    (fence.len() >= 3 && !info.contains('`')).then_some(fence)
}

fn closes(fence: &str, line: &str) -> bool {
    let content = line.trim();
    content.starts_with(fence) && content.trim_start_matches(&fence[..1]).is_empty()
}

/// Of `[label]: target`, or of `.. _label: target`.
fn link_label(content: &str) -> Option<&str> {
    let (label, _) = match content.strip_prefix(".. _") {
        Some(rest) => rest.split_once(':')?,
        None => content.strip_prefix('[')?.split_once("]:").filter(|(label, _)| !label.contains("]("))?,
    };
    Some(label)
}

fn is_delimiter_row(line: &str) -> bool {
    line.contains('|') && line.contains('-') && line.chars().all(|char| "|-: \t\r\n".contains(char))
}

/// The parts of a row between its bars, with their padding.
pub(super) fn cells(row: &str) -> Vec<&str> {
    let mut previous = ' ';
    row.split(|char| std::mem::replace(&mut previous, char) != '\\' && char == '|').collect()
}
