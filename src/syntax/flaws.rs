//! The rules of its language that a file breaks although it parses.

use super::Tree;
use super::dialects::Flaw;
use super::select::fits;

impl Tree<'_> {
    /// What the dialect finds, and the nodes that the profile forbids.
    pub fn flaws(&self) -> Vec<Flaw> {
        let (mut flaws, rules) = (self.grammar.dialect.flaws(self), &self.grammar.profile.flaws);
        for node in self.nodes() {
            let own = node.traits().flaws.iter().map(|&index| &rules[index]);
            let broken = own.filter(|rule| fits(&rule.when, &rule.unless, node));
            flaws.extend(broken.map(|rule| Flaw { range: node.range(), rule: rule.says.clone() }));
        }
        flaws
    }
}
