//! Changelogs, and lists of authors.
//!
//! The entries under a heading are a set. A release is known by its version and by whether it is out, so
//! cutting one reads as moving entries from the pending release into a new one. What the other side added to
//! the pending release thus stays there, and only its edits of the moved entries have to follow them.

mod releases;
mod title;

use std::cmp::Ordering;

use foldhash::{HashMap, HashSet};

use super::additions::{are_distinct, check_not_doubled};
use super::markdown::{have_same_shape, merge_text};
use crate::formats::format::{ConflictNote, Finding, Refusal, Rules, new_findings, range_in};
use crate::formats::outline::{
    self, Block, Changes, Kind, Policy, Siblings, defined_twice, partners, similarity,
};
use crate::text::draft::Draft;
use crate::text::{Side, Sides};
use releases::{entries, read, read_authors, releases};
use title::Title;

/// The sections of keepachangelog.com, in its order.
const USUAL_SECTIONS: [&str; 6] = ["added", "changed", "deprecated", "removed", "fixed", "security"];
/// A heading was renamed if this much of what stands under it stayed.
const MIN_RENAMING_SIMILARITY: f32 = 0.6;

pub(crate) struct Changelog;
pub(crate) struct Authors;

impl Rules for Changelog {
    fn merge(&self, texts: Sides<&str>) -> Result<Draft<ConflictNote>, Refusal> {
        let files = texts.map(read);
        let followed = with_edits_followed(&files);
        let files = followed.as_ref().map_or(files, |texts| texts.as_ref().map(|text| read(text)));
        check_one_place_each(&files)?;
        let draft = outline::merge_files(&files, self)?;
        // Two releases may well ship one fix.
        let versions = files.as_ref().map(by_key);
        for release in releases(&read(&String::from_utf8_lossy(&draft.taking(Side::Ours)))) {
            check_not_doubled(release, versions.as_ref().map(|own| own.get(&*release.key).copied()))?;
        }
        Ok(draft)
    }

    fn audit(&self, merged: &str, texts: Sides<&str>) -> Vec<Finding> {
        let (merged, files) = (read(merged), texts.map(read));
        let mut findings = new_findings(&merged, [&files.ours, &files.theirs], doubled);
        findings.extend(Side::BRANCHES.into_iter().flat_map(|side| slipped_entries(&merged, &files, side)));
        findings
    }
}

impl Rules for Authors {
    fn merge(&self, texts: Sides<&str>) -> Result<Draft<ConflictNote>, Refusal> {
        outline::merge_files(&texts.map(read_authors), self)
    }

    /// A name that is listed twice harms nothing, so git's merge stands.
    fn audit(&self, _: &str, _: Sides<&str>) -> Vec<Finding> {
        Vec::new()
    }
}

/// Headings and links that are there twice, and versions that are both out and pending.
fn doubled(file: &Block) -> Vec<Finding> {
    let mut findings = defined_twice(file);
    let out: HashSet<&str> = releases(file).map(|release| &*release.key).collect();
    for release in releases(file) {
        if let Some(version) =
            release.key.strip_suffix(" (unreleased)").filter(|version| out.contains(version))
        {
            findings.push(Finding::at(
                file.text,
                release.head,
                format!("{version} is both released and unreleased"),
            ));
        }
    }
    findings
}

/// The entries that `side` added, where the merge has them in a release that only the other side cut.
fn slipped_entries(merged: &Block, files: &Sides<Block>, side: Side) -> Vec<Finding> {
    let (own, other) = (&files[side], &files[side.other()]);
    let [own_releases, other_releases] = [own, other].map(by_key);
    let old: HashSet<&str> = entries(&files.base).map(|entry| &*entry.key).collect();
    let added: HashSet<&str> =
        entries(own).map(|entry| &*entry.key).filter(|key| !old.contains(key)).collect();
    let base_releases = by_key(&files.base);
    let mut findings = Vec::new();
    for release in
        releases(merged).filter(|release| !release.is_group && !own_releases.contains_key(&*release.key))
    {
        let Some(cut) =
            other_releases.get(&*release.key).filter(|_| !base_releases.contains_key(&*release.key))
        else {
            continue;
        };
        // An entry that takes the place of a shipped one is an edit of it.
        if entries(release).count() > entries(cut).count() && !is_renumbered(cut, files, side) {
            let shipped: HashSet<&str> = entries(cut).map(|entry| &*entry.key).collect();
            let slipped = entries(release)
                .filter(|entry| added.contains(&*entry.key) && !shipped.contains(&*entry.key));
            let rule = format!("an entry would slip into {}, which did not ship it", release.key);
            findings.extend(slipped.map(|entry| Finding::at(merged.text, entry.text, rule.clone())));
        }
    }
    findings
}

/// Whether a release of the other side is one that was out already, under another number.
fn is_renumbered(release: &Block, files: &Sides<Block>, side: Side) -> bool {
    let kept = by_key(&files[side.other()]);
    releases(&files.base)
        .any(|old| !old.is_group && !kept.contains_key(&*old.key) && Changelog.is_renamed(old, release))
}

fn by_key<'b, 't>(file: &'b Block<'t>) -> HashMap<&'b str, &'b Block<'t>> {
    releases(file).map(|release| (&*release.key, release)).collect()
}

/// Refuses an entry that both sides add, where it would come to stand both in a release and above it.
fn check_one_place_each(files: &Sides<Block>) -> Result<(), String> {
    let old: HashSet<&str> = entries(&files.base).map(|entry| &*entry.key).collect();
    for side in Side::BRANCHES {
        let is_new = |entry: &&Block| entry.children.is_empty() && !old.contains(&*entry.key);
        let [own, other] = [side, side.other()].map(|side| {
            let mut places = HashMap::<&str, [bool; 2]>::default();
            for release in releases(&files[side]) {
                entries(release).filter(is_new).for_each(|entry| {
                    places.entry(&entry.key).or_default()[usize::from(release.is_group)] = true
                });
            }
            places
        });
        let mut pending = releases(&files[side]).flat_map(entries).map(|entry| &*entry.key);
        if let Some(key) =
            pending.find(|key| own.get(key) == Some(&[false, true]) && other.get(key) == Some(&[true, false]))
        {
            return Err(format!("`{key}` is released on one side and unreleased on the other"));
        }
    }
    Ok(())
}

/// The texts with one side's edits made also in the base and the other side, for entries that the other
/// side moved to another release or section. `None` if there are no such edits.
fn with_edits_followed(files: &Sides<Block>) -> Option<Sides<String>> {
    let mut replacements = Sides::<Vec<(&str, &str)>>::default();
    for side in Side::BRANCHES {
        let mut edits = Vec::new();
        collect_edits(&files.base, &files[side], &mut edits);
        let (old_places, other_places) = (places(&files.base), places(&files[side.other()]));
        for (old, new) in edits {
            if let (Some(Some((old_place, _))), Some(Some((place, moved)))) =
                (old_places.get(old), other_places.get(old))
                && place != old_place
            {
                replacements.base.push((old, new));
                replacements[side.other()].push((moved, new));
            }
        }
    }
    (!replacements.base.is_empty())
        .then(|| Sides::from_fn(|side| replaced(files[side].text, &mut replacements[side])))
}

/// The old and new head of each entry that was reworded where it stands.
fn collect_edits<'t>(old: &Block<'t>, new: &Block<'t>, edits: &mut Vec<(&'t str, &'t str)>) {
    for (new, at) in new.children.iter().zip(partners(&old.children, &new.children, &Changelog)) {
        let Some(old) = at.map(|at| &old.children[at]).filter(|old| old.text != new.text) else { continue };
        if matches!(old.kind, Kind::Item | Kind::Paragraph) && old.head != new.head && is_rewording(old, new)
        {
            edits.push((old.head, new.head));
        }
        collect_edits(old, new, edits);
    }
}

/// An entry that merely took the place of another describes another change, which was not shipped.
fn is_rewording(old: &Block, new: &Block) -> bool {
    /// As for any block that is known again after an edit.
    const MIN_SIMILARITY: f32 = 0.5;
    similarity(old.head, new.head) >= MIN_SIMILARITY
}

/// By the head of each entry that is there once: its release and section, and that head in this file.
fn places<'b, 't>(file: &'b Block<'t>) -> HashMap<&'t str, Option<([&'b str; 2], &'t str)>> {
    let mut places = HashMap::default();
    for (release, child) in
        releases(file).flat_map(|release| release.children.iter().map(move |child| (release, child)))
    {
        let place = [&*release.key, if child.kind == Kind::Section { &child.key } else { "" }];
        for entry in entries(child) {
            places.entry(entry.head).and_modify(|only| *only = None).or_insert(Some((place, entry.head)));
        }
    }
    places
}

/// Each pair is a part of `text` and what takes its place.
fn replaced(text: &str, pairs: &mut [(&str, &str)]) -> String {
    pairs.sort_by_key(|(part, _)| range_in(text, part).start);
    let (mut result, mut done) = (String::new(), 0);
    for (part, new) in pairs {
        let range = range_in(text, part);
        if let Some(before) = text.get(done..range.start) {
            result.extend([before, new]);
            done = range.end;
        }
    }
    result + &text[done..]
}

impl Policy for Changelog {
    fn commute(&self, _: &Siblings, ours: &Changes, theirs: &Changes) -> bool {
        let numbers = |own: &Changes| own.added.iter().any(|block| block.kind == Kind::Step);
        !(numbers(ours) && numbers(theirs)) && are_distinct(ours, theirs)
    }

    fn compare(&self, siblings: &Siblings, ours: &Block, theirs: &Block) -> Ordering {
        let rank = |block: &Block| match block.kind {
            Kind::Link if siblings.parent.kind == Kind::File => 3,
            Kind::Release | Kind::Section => 2,
            Kind::Link => 1,
            _ => 0,
        };
        let usual = |section: &Block| USUAL_SECTIONS.iter().position(|name| *name == section.key);
        rank(ours).cmp(&rank(theirs)).then_with(|| match ours.kind {
            Kind::Release | Kind::Link => compare_versions(siblings, ours, theirs).unwrap_or(Ordering::Equal),
            Kind::Section => {
                usual(ours).zip(usual(theirs)).map_or(Ordering::Equal, |(one, other)| one.cmp(&other))
            }
            _ => Ordering::Equal,
        })
    }

    fn merge_head(&self, block: &Block, heads: Sides<&str>) -> Option<String> {
        merge_entry(block, heads)
    }

    fn can_merge_children(&self, ours: &Block, theirs: &Block) -> bool {
        have_same_shape(ours, theirs)
    }

    fn is_renamed(&self, old: &Block, new: &Block) -> bool {
        let is_alike = || {
            similarity(&old.text[old.head.len()..], &new.text[new.head.len()..]) >= MIN_RENAMING_SIMILARITY
        };
        old.kind == new.kind
            && match old.kind {
                Kind::Release if old.is_group || new.is_group => old.is_group && new.is_group,
                Kind::Release | Kind::Section => is_alike(),
                _ => false,
            }
    }
}

impl Policy for Authors {
    fn commute(&self, siblings: &Siblings, ours: &Changes, theirs: &Changes) -> bool {
        Changelog.commute(siblings, ours, theirs)
    }

    fn compare(&self, siblings: &Siblings, ours: &Block, theirs: &Block) -> Ordering {
        Changelog.compare(siblings, ours, theirs).then_with(|| siblings.compare_if_sorted(ours, theirs))
    }

    fn merge_head(&self, block: &Block, heads: Sides<&str>) -> Option<String> {
        merge_entry(block, heads)
    }
}

/// Two sides may open one heading or add one entry in two spellings, such as with another bullet.
fn merge_entry(block: &Block, heads: Sides<&str>) -> Option<String> {
    let letters = |head: &str| head.chars().filter(|char| char.is_alphanumeric()).collect::<String>();
    let is_respelt =
        heads.base.is_empty() && block.kind != Kind::Link && letters(heads.ours) == letters(heads.theirs);
    if is_respelt { Some(heads.settle().into()) } else { merge_text(block, heads) }
}

/// Newest first, unless the file has its oldest first.
fn compare_versions(siblings: &Siblings, ours: &Block, theirs: &Block) -> Option<Ordering> {
    let order = Title::read(&ours.key)?.compare(&Title::read(&theirs.key)?);
    let mut titles = siblings
        .lists
        .ours
        .iter()
        .filter(|block| block.kind == ours.kind)
        .filter_map(|block| Title::read(&block.key));
    let first = titles.find(|title| !title.is_pending);
    let is_rising = first
        .zip(titles.rfind(|title| !title.is_pending))
        .is_some_and(|(first, last)| first.compare(&last).is_lt());
    Some(if is_rising { order } else { order.reverse() })
}
