//! Which names a file binds, and which of their uses find no binding in it.

use std::ops::Range;

use foldhash::{HashMap, HashSet};

use super::profile::BindingRule;
use super::select::fits;
use super::{Node, NodeId, Role, Tree};
use crate::text::words::{is_word_byte, token_ranges};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Name<'a> {
    pub text: &'a [u8],
    /// It names a field, a method or the like, which is reached through something else.
    pub member: bool,
}

/// A stretch of the text in which a name is bound.
#[derive(Clone)]
struct Scope {
    range: Range<usize>,
    /// Only deferred code sees the name before this.
    from: usize,
}

/// It knows only the words that it was asked for.
pub(crate) struct Names<'a> {
    tree: &'a Tree<'a>,
    /// What may be a use of one of them, in the text's order.
    uses: Vec<(Name<'a>, Range<usize>)>,
    scopes: HashMap<Name<'a>, Vec<Scope>>,
    /// Leaves and imports that bind a name, and so are no use of one.
    binders: HashSet<NodeId>,
    /// The imports that bring in names without listing them.
    pub globs: HashSet<Vec<&'a [u8]>>,
}

impl<'a> Names<'a> {
    pub fn of(tree: &'a Tree<'a>, is_wanted: impl Fn(&[u8]) -> bool) -> Self {
        let mut names = Names {
            tree,
            uses: Vec::new(),
            scopes: HashMap::default(),
            binders: HashSet::default(),
            globs: HashSet::default(),
        };
        let (grammar, mut wanted) = (tree.grammar, Vec::new());
        // A rule finds its names below its node, so most nodes need not be asked.
        let mut has_wanted = vec![false; tree.len()];
        for node in tree.nodes() {
            if node.is_leaf() && node.role() != Role::Comment && is_wanted(node.text()) {
                node.ancestors().all(|outer| !std::mem::replace(&mut has_wanted[outer.id as usize], true));
                wanted.push(node);
            } else if node.traits().literal {
                wanted.push(node);
            }
            let rules = node.traits().bindings.iter().map(|&index| &grammar.profile.bindings[index]);
            rules
                .filter(|rule| has_wanted[node.id as usize] && fits(&rule.when, &rule.unless, node))
                .for_each(|rule| names.bind(rule, node));
            if let Some(core) = node.is_entry().then(|| node.core()).flatten() {
                names.import(core);
            }
        }
        wanted.into_iter().for_each(|leaf| names.note_uses(leaf));
        names.uses.retain(|(name, _)| is_wanted(name.text));
        names
    }

    fn bind(&mut self, rule: &BindingRule, node: Node<'a>) {
        let is_scope = |outer: &Node| rule.scope.iter().any(|kind| outer.is(kind));
        let range = node.ancestors().find(is_scope).unwrap_or(self.tree.root()).range();
        let scope = Scope { range, from: if rule.ordered { node.start() } else { 0 } };
        for leaf in rule.names.iter().flat_map(|names| names.select(node)) {
            if !(rule.lowercase && leaf.text().first().is_some_and(u8::is_ascii_uppercase)) {
                self.binders.insert(leaf.id);
                self.scopes
                    .entry(Name { text: leaf.text(), member: rule.member })
                    .or_default()
                    .push(scope.clone());
            }
        }
    }

    fn import(&mut self, statement: Node<'a>) {
        let Some(imports) = self.tree.grammar.dialect.imports(statement) else { return };
        self.binders.extend(statement.leaves().map(|leaf| leaf.id));
        let scope = Scope { range: self.tree.grammar.dialect.import_scope(statement).range(), from: 0 };
        for import in imports {
            match import.binds {
                Some(text) => {
                    self.scopes.entry(Name { text, member: false }).or_default().push(scope.clone())
                }
                None if import.is_glob => drop(self.globs.insert(import.path)),
                None => {}
            }
        }
    }

    /// Whether a name is bound anywhere in the file.
    pub fn binds(&self, name: Name) -> bool {
        let implicit = self.tree.grammar.profile.names.implicit_members;
        self.scopes.contains_key(&name)
            || (implicit && self.scopes.contains_key(&Name { member: true, ..name }))
    }

    fn resolves(&self, name: Name, at: usize) -> bool {
        let deferred = &self.tree.grammar.profile.names.deferred;
        let runs_after = |binding: usize| {
            let mut around = self.tree.covering(at..at + 1).ancestors();
            around.any(|outer| outer.end() <= binding && deferred.iter().any(|kind| outer.is(kind)))
        };
        let sees = |scope: &Scope| scope.range.contains(&at) && (scope.from <= at || runs_after(scope.from));
        let visible = |name| self.scopes.get(&name).is_some_and(|scopes| scopes.iter().any(sees));
        visible(name)
            || (self.tree.grammar.profile.names.implicit_members && visible(Name { member: true, ..name }))
    }

    fn note_uses(&mut self, leaf: Node<'a>) {
        let (rules, text, traits) = (&self.tree.grammar.profile.names, self.tree.text, leaf.traits());
        if traits.literal && !rules.interpolations.is_empty() {
            let ranges =
                token_ranges(leaf.text()).map(|word| leaf.start() + word.start..leaf.start() + word.end);
            let used = ranges.filter(|word| {
                is_word_byte(text[word.start]) && follows(&text[..word.start], &rules.interpolations)
            });
            self.uses.extend(used.map(|word| (Name { text: &text[word.clone()], member: false }, word)));
        } else if (traits.uses_name || traits.uses_member)
            && !self.binders.contains(&leaf.id)
            && !rules.unless.iter().any(|condition| condition.holds(leaf))
        {
            let member =
                traits.uses_member || follows(text[..leaf.start()].trim_ascii_end(), &rules.member_prefixes);
            self.uses.push((Name { text: leaf.text(), member }, leaf.range()));
        }
    }

    /// The uses that no binding in this file explains, in the text's order.
    pub fn unresolved(&self) -> Vec<(Name<'a>, Range<usize>)> {
        self.uses.iter().filter(|(name, range)| !self.resolves(*name, range.start)).cloned().collect()
    }
}

/// Whether a text ends with one of the prefixes, and not with it doubled, as in `0..len` or `{{`.
fn follows(before: &[u8], prefixes: &[String]) -> bool {
    prefixes
        .iter()
        .map(String::as_bytes)
        .any(|prefix| before.strip_suffix(prefix).is_some_and(|rest| !rest.ends_with(prefix)))
}
