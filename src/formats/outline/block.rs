//! A file as a tree of blocks, each of whole lines.

use foldhash::HashSet;

use crate::formats::format::{Finding, range_in};

/// Readers leave anything deeper in one piece, which bounds every recursion over blocks.
pub(crate) const MAX_DEPTH: usize = 40;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    File,
    /// A key with its value, a pattern, an element or a package.
    Entry,
    Comment,
    /// With its level, from 1.
    Heading(u8),
    Paragraph,
    /// Of a list with bullets.
    Item,
    /// Of a numbered list.
    Step,
    Table,
    Row,
    /// The definition of a link's target.
    Link,
    /// Code, a quotation or HTML: lines that are not to be rewrapped.
    Verbatim,
    /// Of a changelog, with its heading and all that it lists.
    Release,
    /// Of a release, such as "Fixed".
    Section,
}

impl Kind {
    /// Whether such blocks usually follow each other without a blank line.
    pub(super) fn is_listed(self) -> bool {
        matches!(self, Kind::Entry | Kind::Comment | Kind::Item | Kind::Step | Kind::Row | Kind::Link)
    }
}

/// How a block is known again in another version.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Identity {
    /// By its key alone, which its siblings must not have. Two sides that add one key add one block.
    Name,
    /// As a member of a set: by its words, or after an edit by most of them. Two sides that add the same
    /// words add one block.
    Member,
    /// The same, but equal additions at different places are two blocks.
    Text,
}

/// `text` is `head`, then each child after its `gap`, then `end_gap` and `tail`.
///
/// ```text
/// <dependencies>       head
///                      the child's gap
///   <dependency/>      the child's text
///                      end_gap
/// </dependencies>      tail
/// ```
#[derive(Clone, Debug)]
pub(crate) struct Block<'t> {
    pub kind: Kind,
    pub identity: Identity,
    pub key: String,
    /// It is there only for its children: it goes with the last of them, and returns for a new one.
    pub is_group: bool,
    /// The blank lines before it.
    pub gap: &'t str,
    pub text: &'t str,
    pub head: &'t str,
    pub children: Vec<Block<'t>>,
    pub end_gap: &'t str,
    pub tail: &'t str,
}

impl<'t> Block<'t> {
    /// A block without children, known by its text.
    pub fn new(kind: Kind, text: &'t str) -> Self {
        Block { identity: Identity::Text, ..Block::named(kind, text, normalized(text)) }
    }

    /// A block without children, known by its key.
    pub fn named(kind: Kind, text: &'t str, key: String) -> Self {
        let (identity, children) = (Identity::Name, Vec::new());
        Block {
            kind,
            identity,
            key,
            is_group: false,
            gap: "",
            text,
            head: text,
            children,
            end_gap: "",
            tail: "",
        }
    }

    pub fn file(text: &'t str, children: Vec<Block<'t>>) -> Self {
        Block::named(Kind::File, &text[..0], String::new()).spanning(text, children)
    }

    /// The block grown to `text`, which starts with its head and holds the children in order. Only blank
    /// lines may lie between them.
    pub fn spanning(self, text: &'t str, mut children: Vec<Block<'t>>) -> Self {
        let mut done = self.head.len();
        for child in &mut children {
            let range = range_in(text, child.text);
            child.gap = &text[done..range.start];
            debug_assert!(child.gap.trim().is_empty(), "text between blocks: {}", child.gap);
            done = range.end;
        }
        let mut rest = Reader::new(&text[done..]);
        let end_gap = rest.take_while(|line| line.trim().is_empty());
        Block { text, children, end_gap, tail: rest.rest, ..self }
    }

    /// The block grown to the end of its last child. `source` is a text that holds them all.
    pub fn holding(self, source: &'t str, children: Vec<Block<'t>>) -> Self {
        let end = range_in(source, children.last().map_or(self.head, |last| last.text)).end;
        let start = range_in(source, self.head).start;
        self.spanning(&source[start..end], children)
    }

    pub fn child(&self, key: &str) -> Option<&Block<'t>> {
        self.children.iter().find(|child| child.key == key)
    }

    /// Itself and all blocks inside it, in the order of the text.
    pub fn descendants(&self) -> impl Iterator<Item = &Block<'t>> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let block = pending.pop()?;
            pending.extend(block.children.iter().rev());
            Some(block)
        })
    }
}

/// The words of a text, with one space between them.
pub(crate) fn normalized(text: &str) -> String {
    text.split_ascii_whitespace().collect::<Vec<_>>().join(" ")
}

/// The blocks that have the name of an earlier sibling.
pub(crate) fn defined_twice(file: &Block) -> Vec<Finding> {
    let mut findings = Vec::new();
    for parent in file.descendants() {
        let mut seen = HashSet::default();
        let named = parent.children.iter().filter(|child| child.identity == Identity::Name);
        for child in named.filter(|child| !seen.insert((child.kind, &child.key))) {
            let place = if parent.key.is_empty() || parent.identity != Identity::Name {
                String::new()
            } else {
                format!(" in `{}`", parent.key)
            };
            findings.push(Finding::at(
                file.text,
                child.text,
                format!("`{}` is there twice{place}", child.key),
            ));
        }
    }
    findings
}

/// Takes whole lines from the start of a text.
#[derive(Clone, Copy)]
pub(crate) struct Reader<'t> {
    pub rest: &'t str,
}

impl<'t> Reader<'t> {
    pub fn new(text: &'t str) -> Self {
        Reader { rest: text }
    }

    /// The next line, with its line end. Empty at the end of the text.
    pub fn peek(&self) -> &'t str {
        let end = memchr::memchr(b'\n', self.rest.as_bytes()).map_or(self.rest.len(), |newline| newline + 1);
        &self.rest[..end]
    }

    pub fn take_line(&mut self) -> &'t str {
        let line = self.peek();
        self.rest = &self.rest[line.len()..];
        line
    }

    pub fn take_while(&mut self, mut is_wanted: impl FnMut(&'t str) -> bool) -> &'t str {
        let start = *self;
        while !self.rest.is_empty() && is_wanted(self.peek()) {
            self.take_line();
        }
        self.since(start)
    }

    /// Takes the lines that are `is_wanted`, and the blank lines between them.
    pub fn take_across_blanks(&mut self, mut is_wanted: impl FnMut(&'t str) -> bool) -> &'t str {
        let (start, mut ahead) = (*self, *self);
        while ahead.skip_blank_lines() && is_wanted(ahead.take_line()) {
            *self = ahead;
        }
        self.since(start)
    }

    /// Says whether any text is left.
    pub fn skip_blank_lines(&mut self) -> bool {
        self.take_while(|line| line.trim().is_empty());
        !self.rest.is_empty()
    }

    /// What was taken since the reader was `earlier`.
    pub fn since(&self, earlier: Reader<'t>) -> &'t str {
        &earlier.rest[..earlier.rest.len() - self.rest.len()]
    }
}
