//! The paths and conditions that profiles use to point at nodes.
//!
//! A path is steps joined by `/`; `a | b` tries one path and then the other. Entries are looked
//! through, in both directions.
//!
//! | step | goes to |
//! |---|---|
//! | `name` | the children in that field |
//! | `name+` | the child in that field, for as long as there is one |
//! | `@kind` | the children of that kind |
//! | `@@kind` | this node and all below it, where they are of that kind |
//! | `=kind` | this node, if it is of that kind |
//! | `*`, `0`, `-1` | the named children, the one with that number, the last |
//! | `.`, `..` | this node, its parent |
//! | `..kind,kind` | the nearest node above this one that is of one of those kinds |
//! | `<`, `-`, `>` | the siblings before this node, the named one just before it, and just after it |
//! | `'word` | the children that have this text |
//! | `^` | what is attached to this node, such as its attributes |

use bstr::ByteSlice;
use serde::Deserialize;

use super::{Kind, Node, Role};
use crate::text::words::words;

#[derive(Debug)]
enum Step {
    Field(String),
    Innermost(String),
    Child(String),
    Descendant(String),
    Is(String),
    Token(String),
    Named,
    Nth(usize),
    Last,
    Here,
    Parent,
    Around(Vec<String>),
    Earlier,
    Previous,
    Next,
    Attached,
}

#[derive(Debug, Deserialize)]
#[serde(from = "String")]
pub(crate) struct Selector {
    alternatives: Vec<Vec<Step>>,
}

impl From<String> for Selector {
    fn from(text: String) -> Self {
        let steps = |path: &str| path.trim().split('/').map(Step::parse).collect();
        Selector { alternatives: text.split('|').map(steps).collect() }
    }
}

impl Step {
    fn parse(text: &str) -> Step {
        let prefixed =
            |prefix: &str, step: fn(String) -> Step| text.strip_prefix(prefix).map(|name| step(name.into()));
        match text {
            "*" => Step::Named,
            "." => Step::Here,
            ".." => Step::Parent,
            "<" => Step::Earlier,
            "-" => Step::Previous,
            ">" => Step::Next,
            "-1" => Step::Last,
            "^" => Step::Attached,
            _ => (text.parse().ok().map(Step::Nth))
                .or_else(|| {
                    prefixed("..", |kinds| Step::Around(kinds.split(',').map(String::from).collect()))
                })
                .or_else(|| prefixed("@@", Step::Descendant))
                .or_else(|| prefixed("@", Step::Child))
                .or_else(|| prefixed("=", Step::Is))
                .or_else(|| prefixed("'", Step::Token))
                .or_else(|| text.strip_suffix('+').map(|field| Step::Innermost(field.into())))
                .unwrap_or_else(|| Step::Field(text.into())),
        }
    }

    /// Visits the nodes that this step goes to, until `stops` says so.
    fn any<'a>(&self, node: Node<'a>, stops: &mut dyn FnMut(Node<'a>) -> bool) -> bool {
        let is_named = |child: &Node| child.role() == Role::Named;
        let only = match self {
            Step::Field(field) => return node.fields(field).any(stops),
            Step::Child(kind) => return node.elements().filter(|child| child.is(kind)).any(stops),
            Step::Descendant(kind) => return node.descendants().filter(|inner| inner.is(kind)).any(stops),
            Step::Token(text) => {
                return node.elements().filter(|child| child.text() == text.as_bytes()).any(stops);
            }
            Step::Named => return node.named_elements().any(stops),
            Step::Attached => return node.attachments().any(stops),
            Step::Earlier => {
                let siblings = node.owner().into_iter().flat_map(Node::elements);
                return siblings.take_while(|sibling| *sibling != node).any(stops);
            }
            Step::Innermost(field) => {
                std::iter::successors(node.field(field), |inner| inner.field(field)).last()
            }
            Step::Is(kind) => node.is(kind).then_some(node),
            Step::Nth(index) => node.named_elements().nth(*index),
            Step::Last => node.parts().rev().filter_map(Node::core).find(is_named),
            Step::Previous | Step::Next => {
                let direction = if matches!(self, Step::Next) { 1 } else { -1 };
                let own = node.parent().filter(|parent| parent.is_entry()).unwrap_or(node);
                let beyond =
                    std::iter::successors(own.sibling(direction), |sibling| sibling.sibling(direction));
                beyond.filter_map(Node::core).find(is_named)
            }
            Step::Here => Some(node),
            Step::Parent => node.owner(),
            Step::Around(kinds) => {
                node.ancestors().skip(1).find(|outer| kinds.iter().any(|kind| outer.is(kind)))
            }
        };
        only.is_some_and(stops)
    }

    /// The folds in which this step might have found more.
    fn passed_folds<'a>(&self, node: Node<'a>) -> Vec<Node<'a>> {
        let mut seen = Vec::new();
        match self {
            Step::Descendant(_) => seen.extend(node.descendants()),
            Step::Named | Step::Child(_) => seen.extend(node.elements()),
            // A field of a list's heading is not one of its entries too.
            Step::Field(field) if node.field(field).is_none_or(|own| own.parent() != Some(node)) => {
                seen.extend(node.elements());
            }
            Step::Nth(index) => seen.extend(node.named_elements().take(index + 1)),
            Step::Last => seen.extend(node.named_elements().last()),
            _ => {}
        }
        seen.retain(|node| node.kind() == Kind::FOLD);
        seen
    }
}

fn any_at_end<'a>(steps: &[Step], from: Node<'a>, stops: &mut dyn FnMut(Node<'a>) -> bool) -> bool {
    match steps {
        [] => stops(from),
        [step, rest @ ..] => step.any(from, &mut |node| any_at_end(rest, node, stops)),
    }
}

impl Selector {
    pub fn select<'a>(&self, from: Node<'a>) -> Vec<Node<'a>> {
        let mut found = Vec::new();
        self.any(from, |node| {
            found.push(node);
            false
        });
        found
    }

    pub fn first<'a>(&self, from: Node<'a>) -> Option<Node<'a>> {
        let mut found = None;
        self.any(from, |node| found.replace(node).is_none());
        found
    }

    /// Whether one of the nodes that it finds passes a test.
    fn any<'a>(&self, from: Node<'a>, mut passes: impl FnMut(Node<'a>) -> bool) -> bool {
        let answer = |steps: &Vec<Step>| {
            let mut found_any = false;
            let passed = any_at_end(steps, from, &mut |node| {
                found_any = true;
                passes(node)
            });
            found_any.then_some(passed)
        };
        self.alternatives.iter().find_map(answer).unwrap_or(false)
    }

    /// The folds in which this path might have found more.
    pub(super) fn passed_folds<'a>(&self, from: Node<'a>) -> Vec<Node<'a>> {
        let mut folds = Vec::new();
        for steps in &self.alternatives {
            for (taken, step) in steps.iter().enumerate() {
                any_at_end(&steps[..taken], from, &mut |node| {
                    folds.extend(step.passed_folds(node));
                    false
                });
            }
            if any_at_end(steps, from, &mut |_| true) {
                break;
            }
        }
        folds
    }

    /// The kinds and the fields that it names, for the test of the profiles.
    #[cfg(test)]
    pub(super) fn mentions<'s>(&'s self, kinds: &mut Vec<&'s str>, fields: &mut Vec<&'s str>) {
        for step in self.alternatives.iter().flatten() {
            match step {
                Step::Field(field) | Step::Innermost(field) => fields.push(field),
                Step::Child(kind) | Step::Descendant(kind) | Step::Is(kind) => kinds.push(kind),
                Step::Around(own) => kinds.extend(own.iter().map(String::as_str)),
                _ => {}
            }
        }
    }
}

/// Holds if the path finds a node that passes every test given.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Condition {
    pub(super) path: Selector,
    /// No node without this in its text leads anywhere. It spares a look into folds.
    needs: Option<String>,
    /// Its text is one of these.
    is: Option<Vec<String>>,
    /// Its text starts with one of these.
    starts: Option<Vec<String>>,
    /// One of these words is in it, outside comments.
    has: Option<Vec<String>>,
    /// It is of one of these kinds.
    pub(super) kind: Option<Vec<String>>,
    /// It is in one of these fields of its parent.
    pub(super) field: Option<Vec<String>>,
    /// Its parent is of one of these kinds.
    #[serde(rename = "in")]
    parent: Option<Vec<String>>,
}

impl Condition {
    pub fn matches<'a>(&self, from: Node<'a>) -> impl Iterator<Item = Node<'a>> {
        let found = self.may_hold(from).then(|| self.path.select(from));
        found.into_iter().flatten().filter(|&node| self.is_passed_by(node))
    }

    pub fn holds(&self, node: Node) -> bool {
        self.may_hold(node) && self.path.any(node, |found| self.is_passed_by(found))
    }

    pub(super) fn passed_folds<'a>(&self, from: Node<'a>) -> Vec<Node<'a>> {
        if self.may_hold(from) { self.path.passed_folds(from) } else { Vec::new() }
    }

    fn may_hold(&self, node: Node) -> bool {
        self.needs.as_ref().is_none_or(|sign| node.text().contains_str(sign))
    }

    fn is_passed_by(&self, node: Node) -> bool {
        fn any(wanted: &Option<Vec<String>>, test: impl Fn(&str) -> bool) -> bool {
            wanted.as_ref().is_none_or(|wanted| wanted.iter().any(|text| test(text)))
        }
        let has_word =
            |word: &str| node.code().any(|leaf| words(leaf.text()).any(|own| own == word.as_bytes()));
        any(&self.is, |text| node.text() == text.as_bytes())
            && any(&self.starts, |text| node.text().starts_with(text.as_bytes()))
            && any(&self.kind, |kind| node.is(kind))
            && any(&self.field, |field| node.field_name() == Some(field))
            && any(&self.parent, |kind| node.owner().is_some_and(|parent| parent.is(kind)))
            && any(&self.has, has_word)
    }
}

/// Whether all of `when` hold for a node, and none of `unless`.
pub(crate) fn fits(when: &[Condition], unless: &[Condition], node: Node) -> bool {
    when.iter().all(|condition| condition.holds(node)) && !any_holds(unless, node)
}

pub(crate) fn any_holds(conditions: &[Condition], node: Node) -> bool {
    conditions.iter().any(|condition| condition.holds(node))
}

#[cfg(all(test, feature = "json"))]
mod tests {
    use super::*;
    use crate::syntax::Language;
    use crate::syntax::parse::parse;

    #[test]
    fn a_condition_finds_nothing_in_a_node_without_the_sign_that_it_needs() {
        let condition: Condition = toml::from_str("path = '@@number'\nneeds = '-'").unwrap();
        for (text, numbers) in [("[1, -2]", 2), ("[1, 2]", 0)] {
            let tree = parse(text.as_bytes(), Language::named("json").unwrap()).unwrap();
            assert_eq!(condition.matches(tree.root()).count(), numbers);
            assert_eq!(condition.holds(tree.root()), numbers > 0);
        }
    }
}
