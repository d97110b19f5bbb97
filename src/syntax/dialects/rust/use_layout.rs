//! Writes an edited `use` declaration in the layout that its two versions have.

use bstr::ByteSlice;

use super::use_tree::UseTree;
use crate::syntax::Node;
use crate::text::lines::indentation;

#[derive(Clone, Copy)]
enum Layout {
    /// As rustfmt does with this `max_width`.
    Filled(usize),
    OnePerLine,
    OneLine,
}

const LAYOUTS: [Layout; 5] =
    [Layout::Filled(100), Layout::Filled(120), Layout::Filled(80), Layout::OnePerLine, Layout::OneLine];

/// `tree` as a new version of the first sample, in the first layout that reproduces the samples.
pub(super) fn write(tree: &UseTree, samples: &[(Node, UseTree)]) -> Option<Vec<u8>> {
    let reproduces = |layout: Layout, (statement, tree): &(Node, UseTree)| {
        declaration(tree, *statement, layout).as_deref() == Some(statement.text())
    };
    let fitting = |samples: &[(Node, UseTree)]| {
        LAYOUTS.into_iter().find(|&layout| samples.iter().all(|sample| reproduces(layout, sample)))
    };
    let layout = fitting(samples).or_else(|| fitting(samples.get(..1)?)).unwrap_or(LAYOUTS[0]);
    declaration(tree, samples.first()?.0, layout)
}

fn declaration(tree: &UseTree, like: Node, layout: Layout) -> Option<Vec<u8>> {
    let keywords = &like.tree.text[like.start()..like.field("argument")?.start()];
    let margin = like.indentation();
    let inner = like.text().lines().nth(1).and_then(|line| indentation(line).strip_prefix(margin));
    let usual: &[u8] = if margin.starts_with(b"\t") { b"\t" } else { b"    " };
    let writer = Writer { layout, step: inner.filter(|step| !step.is_empty()).unwrap_or(usual) };
    Some([keywords, &writer.tree(tree, margin, margin.len() + keywords.len()), b";"].concat())
}

struct Writer<'a> {
    layout: Layout,
    /// One level of indentation.
    step: &'a [u8],
}

impl Writer<'_> {
    fn tree(&self, tree: &UseTree, margin: &[u8], column: usize) -> Vec<u8> {
        let mut text = tree.path.join(&b"::"[..]);
        if let Some(alias) = tree.alias {
            text.extend([b" as ", alias].concat());
        }
        let Some(list) = &tree.list else { return text };
        text.extend_from_slice(if tree.path.is_empty() { b"{" } else { b"::{" });
        let inner = [margin, self.step].concat();
        let items: Vec<Vec<u8>> = list.iter().map(|item| self.tree(item, &inner, inner.len())).collect();
        let one_line = items.join(&b", "[..]);
        let width = match self.layout {
            Layout::OneLine => usize::MAX,
            Layout::OnePerLine => 0,
            Layout::Filled(width) => width,
        };
        let is_flat = width == usize::MAX || list.iter().all(|item| item.list.is_none());
        if is_flat && column + text.len() + one_line.len() + "};".len() <= width {
            return [&text[..], &one_line, b"}"].concat();
        }
        // Plain names fill a line; a path gets a line of its own.
        let mut line_length = None;
        for item in items {
            let is_path = item.contains_str("::");
            line_length = match line_length {
                Some(length) if !is_path && length + item.len() + ", ".len() < width => {
                    text.push(b' ');
                    Some(length + item.len() + ", ".len())
                }
                _ => {
                    text.extend([b"\n", &inner[..]].concat());
                    (!is_path).then_some(inner.len() + item.len() + ",".len())
                }
            };
            text.extend([&item[..], b","].concat());
        }
        [&text[..], b"\n", margin, b"}"].concat()
    }
}
