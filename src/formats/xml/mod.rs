//! XML, element by element.
//!
//! An element is known by its identifying attribute or child, or else by its name if its siblings have
//! others. Order is kept, and two additions at one place conflict unless their parent is known to be a set.

mod elements;
mod identity;
mod tags;

use foldhash::HashSet;

use super::format::{ConflictNote, Finding, Refusal, Rules, audit_read, new_findings, read_all};
use super::outline::{self, Block, Changes, Kind, Policy, Siblings, by_lines, defined_twice};
use crate::text::Sides;
use crate::text::draft::Draft;
use elements::read;

pub(crate) struct Xml;

impl Rules for Xml {
    fn merge(&self, texts: Sides<&str>) -> Result<Draft<ConflictNote>, Refusal> {
        outline::merge_files(&read_all(texts, read)?, self)
    }

    fn audit(&self, merged: &str, texts: Sides<&str>) -> Vec<Finding> {
        audit_read(merged, texts, read, |merged, sides| new_findings(merged, sides, doubled))
    }
}

/// A second element of one name may just start a list, so only those with an identifier count.
fn doubled(file: &Block) -> Vec<Finding> {
    let mut findings = defined_twice(file);
    // MSBuild's groups without a condition share one list of items.
    let mut seen = HashSet::default();
    let is_open = |block: &&Block| tags::name(block.head) == "ItemGroup" && !block.head.contains("Condition");
    for item in file.descendants().filter(is_open).flat_map(|group| &group.children) {
        if item.head.contains(" Include=") && !seen.insert(&item.key) {
            findings.push(Finding::at(file.text, item.text, format!("`{}` is there twice", item.key)));
        }
    }
    findings.retain(|finding| identity::may_not_repeat(tags::name(&file.text[finding.range.clone()])));
    findings
}

/// The keys in MSBuild's groups, where a later one overrides an earlier one.
fn grouped_keys<'b>(elements: &[&'b Block]) -> HashSet<&'b str> {
    let groups = elements
        .iter()
        .filter(|group| tags::name(group.head).ends_with("Group") && !group.head.contains("Condition"));
    groups.flat_map(|group| &group.children).map(|child| &*child.key).collect()
}

impl Policy for Xml {
    fn commute(&self, siblings: &Siblings, ours: &Changes, theirs: &Changes) -> bool {
        let [ours, theirs] = [ours, theirs].map(|own| {
            own.added.iter().copied().filter(|block| block.kind == Kind::Entry).collect::<Vec<_>>()
        });
        let is_ordered =
            |added: &[&Block]| added.iter().any(|block| block.descendants().any(identity::is_ordered));
        let is_set = identity::is_set(tags::name(siblings.parent.head));
        let are_free = is_set && !(is_ordered(&ours) && is_ordered(&theirs));
        ours.is_empty()
            || theirs.is_empty()
            || (are_free && grouped_keys(&ours).is_disjoint(&grouped_keys(&theirs)))
    }

    fn merge_head(&self, block: &Block, heads: Sides<&str>) -> Option<String> {
        (block.kind == Kind::Entry).then(|| tags::merge(heads)).flatten().or_else(|| by_lines(heads))
    }
}
