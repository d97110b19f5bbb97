//! Groups a node's children: a list's into entries, a chain's into links.

use super::build::Builder;
use super::profile::ListRule;
use super::{Kind, Node, NodeId, Role};
use crate::text::lines::count_newlines;

const OPENERS: [&[u8]; 3] = [b"(", b"[", b"{"];
const CLOSERS: [&[u8]; 3] = [b")", b"]", b"}"];

impl Builder<'_, '_> {
    pub fn starts_link(&self, id: NodeId) -> bool {
        let node = self.node(id);
        node.role() == Role::Token
            && node.grammar().profile.links.iter().any(|link| link.as_bytes() == node.text())
    }

    pub fn chain(&mut self, field: u16, children: &[NodeId]) -> NodeId {
        let mut parts = Vec::new();
        let mut at = 0;
        while at < children.len() {
            let mut end = at + 1;
            if self.starts_link(children[at]) {
                end += children[end..].iter().take_while(|&&id| !self.starts_link(id)).count();
                end -= children[at..end].iter().rev().take_while(|&&id| self.is_comment(id)).count();
                parts.push(self.join(Kind::LINK, 0, &children[at..end]));
            } else {
                parts.push(children[at]);
            }
            at = end;
        }
        self.join(Kind::CHAIN, field, &parts)
    }

    /// A list's children with each element wrapped in an entry. Delimiters stay as they are.
    pub fn entries(&mut self, list: &ListRule, children: &[NodeId]) -> Vec<NodeId> {
        let ends_heading = |&id: &NodeId| {
            let node = self.node(id);
            let is_it = |end: &String| match node.role() {
                Role::Token => end.as_bytes() == node.text(),
                _ => node.field_name() == Some(end),
            };
            list.after.iter().any(is_it)
        };
        let heading = children.iter().position(ends_heading).map_or(0, |at| at + 1);
        let mut grouped = Vec::with_capacity(children.len());
        grouped.extend(&children[..heading]);
        let with_runs;
        let mut rest = &children[heading..];
        if list.runs {
            with_runs = self.runs(list, rest);
            rest = &with_runs;
        }
        while let Some(&first) = rest.first() {
            let lead = self.lead_len(rest);
            let taken = match rest.get(lead) {
                Some(&core) if self.is_element(list, core) && !self.floats(&rest[..=lead]) => {
                    let tail = self.claim_tail(list, &rest[lead + 1..]);
                    lead + 1 + tail
                }
                _ => lead,
            };
            grouped.push(if taken == 0 { first } else { self.join(Kind::ENTRY, 0, &rest[..taken]) });
            rest = &rest[taken.max(1)..];
        }
        grouped
    }

    fn is_comment(&self, id: NodeId) -> bool {
        self.node(id).role() == Role::Comment
    }

    fn is_separator(&self, list: &ListRule, id: NodeId) -> bool {
        let node = self.node(id);
        node.role() == Role::Token && list.separator.as_deref().map(str::as_bytes) == Some(node.text())
    }

    /// A separator with no element before it is one itself, like a hole in an array.
    fn is_element(&self, list: &ListRule, id: NodeId) -> bool {
        let node = self.node(id);
        (node.role() == Role::Named && !list.trailers.iter().any(|kind| node.is(kind)))
            || self.is_separator(list, id)
    }

    /// How many comments and attributes at the start belong together.
    fn lead_len(&self, rest: &[NodeId]) -> usize {
        let is_lead = |&id: &NodeId| matches!(self.node(id).role(), Role::Comment | Role::Attached);
        let mut bound = false;
        for (index, id) in rest.iter().enumerate() {
            if !is_lead(id) || (index > 0 && !bound && self.parts_from(rest[0], rest[index - 1], *id)) {
                return index;
            }
            bound |= self.node(*id).role() == Role::Attached;
        }
        rest.len()
    }

    /// Whether the comments before the last of these nodes stand on their own.
    fn floats(&self, lead_and_core: &[NodeId]) -> bool {
        let [lead @ .., core] = lead_and_core else { return false };
        let (Some(&first), Some(&last)) = (lead.first(), lead.last()) else { return false };
        lead.iter().all(|&id| self.is_comment(id)) && self.parts_from(first, last, *core)
    }

    /// Whether the block of comments from `first` to `last` ends before `next`.
    fn parts_from(&self, first: NodeId, last: NodeId, next: NodeId) -> bool {
        let (first, last, next) = (self.node(first), self.node(last), self.node(next));
        let profile = &first.grammar().profile;
        let starts_as = |node: Node, starts: &[String]| {
            starts.iter().any(|start| node.text().starts_with(start.as_bytes()))
        };
        let breaks = count_newlines(next.gap_before());
        let heads_file =
            first.start() == 0 && next.role() != Role::Comment && !starts_as(last, &profile.doc_comments);
        breaks > 1
            || (breaks == 1 && (!first.starts_line() || heads_file))
            || starts_as(last, &profile.loose_comments) != starts_as(next, &profile.loose_comments)
    }

    /// How many nodes after an element are its separator and the comments on its line.
    fn claim_tail(&mut self, list: &ListRule, rest: &[NodeId]) -> usize {
        let before = rest.iter().take_while(|&&id| self.is_comment(id)).count();
        let mut taken = 0;
        if let Some(&separator) = rest.get(before).filter(|&&id| self.is_separator(list, id)) {
            self.data(separator).role = Role::Separator;
            taken = before + 1;
        }
        let on_line = |id: &NodeId| !self.node(*id).starts_line();
        let comments = rest[taken..].iter().take_while(|id| self.is_comment(**id) && on_line(id)).count();
        // In `a, /* of b */ b` the comment goes with what follows it.
        let leads_next =
            rest.get(taken + comments).is_some_and(|id| on_line(id) && self.is_element(list, *id));
        if leads_next { taken } else { taken + comments }
    }

    /// Joins bare tokens into runs, which end at a separator, a `;`, or a block that ends its line.
    fn runs(&mut self, list: &ListRule, children: &[NodeId]) -> Vec<NodeId> {
        let is_any = |id: Option<&NodeId>, texts: [&[u8]; 3]| {
            id.is_some_and(|&id| texts.contains(&self.node(id).text()))
        };
        let start = usize::from(is_any(children.first(), OPENERS));
        let end = children.len() - usize::from(children.len() > start && is_any(children.last(), CLOSERS));
        let mut grouped = children[..start].to_vec();
        let mut at = start;
        while at < end {
            let is_fold = |at: usize| self.node(children[at]).kind() == Kind::FOLD;
            if self.is_comment(children[at]) || self.is_separator(list, children[at]) || is_fold(at) {
                grouped.push(children[at]);
                at += 1;
                continue;
            }
            let ends_before = |&next: &usize| {
                let last = self.node(children[next - 1]).text();
                self.is_separator(list, children[next])
                    || is_fold(next)
                    || last == b";"
                    || (last.ends_with(b"}") && self.node(children[next]).starts_line())
            };
            let mut stop = (at + 1..end).find(ends_before).unwrap_or(end);
            stop -= children[at..stop].iter().rev().take_while(|&&id| self.is_comment(id)).count();
            grouped.push(self.join(Kind::RUN, 0, &children[at..stop]));
            at = stop;
        }
        grouped.extend(&children[end..]);
        grouped
    }
}

#[cfg(test)]
mod tests {
    use crate::syntax::Language;
    use crate::syntax::parse::parse;

    /// The texts of the entries in the first node of a kind.
    fn entries(path: &str, text: &str, kind: &str) -> Vec<String> {
        let tree = parse(text.as_bytes(), Language::for_path(path).unwrap()).unwrap();
        let list = tree.root().descendants().find(|node| node.is(kind)).unwrap();
        let entries = list.children().filter(|child| child.is_entry());
        entries.map(|entry| String::from_utf8_lossy(entry.text()).into()).collect()
    }

    #[test]
    fn comments_and_attributes_go_with_their_item() {
        let text = "//! Crate.\nuse a;\n// Alone.\n\n/// Doc.\n#[test]\n\nfn f() {} // After.\n";
        let expected = ["//! Crate.", "use a;", "// Alone.", "/// Doc.\n#[test]\n\nfn f() {} // After."];
        assert_eq!(entries("a.rs", text, "source_file"), expected);
    }

    #[test]
    fn an_entry_holds_its_separator() {
        let text = "[1, /* two */ 2, // more\n 3e+2,]";
        assert_eq!(entries("a.json", text, "array"), ["1,", "/* two */ 2, // more", "3e+2,"]);
    }

    #[test]
    fn macro_arguments_are_runs_of_tokens() {
        assert_eq!(entries("a.rs", "m!(a.b, c + (d, e); f);", "token_tree"), ["a.b,", "c + (d, e);", "f"]);
    }

    #[test]
    fn layout_and_trailing_commas_change_no_hash() {
        let hash =
            |text: &str| parse(text.as_bytes(), Language::named("rust").unwrap()).unwrap().root().hash();
        assert_eq!(hash("fn f() { g(a, b).h(); }"), hash("fn f() {\n    g(\n a,\n b,\n )\n .h();\n}\n"));
        assert_ne!(hash("const A: &str = \"a b\";"), hash("const A: &str = \"a  b\";"));
    }
}
