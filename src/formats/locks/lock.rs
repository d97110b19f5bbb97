//! The merge that all lock files share.

use std::borrow::Cow;

use foldhash::HashSet;

use super::graph::{Graph, Package};
use crate::formats::format::{
    ConflictNote, Finding, Refusal, Rules, audit_read, new_findings, range_in, read_all,
};
use crate::text::draft::Draft;
use crate::text::lines::{line_end, line_start};
use crate::text::{Side, Sides};

/// What is particular to one package manager's file.
pub(crate) trait Tool: Sync {
    /// Whether a package can be taken out by cutting its lines. Then one that the merge no longer needs
    /// is dropped, and one that a side dropped and the other newly needs is kept.
    const PRUNES: bool = false;

    /// `None` for a layout that is not the tool's.
    fn graph<'t>(&self, text: &'t str) -> Option<Graph<'t>>;

    /// Merges the texts entry by entry, in the tool's order.
    fn splice(&self, texts: Sides<&str>) -> Result<String, Refusal>;

    /// The text in a layout that splices better, which [`Tool::contract`] undoes.
    fn expand<'t>(&self, text: &'t str) -> Option<Cow<'t, str>> {
        Some(text.into())
    }

    /// `originals` are the versions before they were expanded.
    fn contract(&self, text: String, _originals: Sides<&str>) -> String {
        text
    }

    /// The hash of the manifest, as a part of the text, and the command that renews it.
    fn manifest_hash<'t>(&self, _text: &'t str) -> Option<(&'t str, &'static str)> {
        None
    }
}

pub(crate) struct Lock<T>(pub T);

impl<T: Tool> Rules for Lock<T> {
    fn merge(&self, texts: Sides<&str>) -> Result<Draft<ConflictNote>, Refusal> {
        let hashes = texts.map(|text| self.0.manifest_hash(text).map(|(hash, _)| hash));
        let Some(hashes) = hashes.complete().filter(|hashes| hashes.winner().is_none()) else {
            return Ok(Draft::settled(self.merge_packages(texts)?.as_bytes()));
        };
        // Only the tool can hash the merged manifest, so that line alone stays a conflict.
        let hash = range_in(texts.theirs, hashes.theirs);
        let theirs = [&texts.theirs[..hash.start], hashes.ours, &texts.theirs[hash.end..]].concat();
        let merged = self.merge_packages(Sides { theirs: &theirs, ..texts })?;
        let (hash, command) = self.0.manifest_hash(&merged).ok_or(Refusal::Unreadable(Side::Ours))?;
        let (bytes, hash) = (merged.as_bytes(), range_in(&merged, hash));
        let (start, end) = (line_start(bytes, hash.start), line_end(bytes, hash.end));
        let lines =
            hashes.map(|own| [&bytes[start..hash.start], own.as_bytes(), &bytes[hash.end..end]].concat());
        let cause = format!("both sides changed the manifest; `{command}` renews its hash");
        let mut draft = Draft::settled(&bytes[..start]);
        draft.push_open(lines.slices(), ConflictNote { place: "content-hash".into(), cause: Some(cause) });
        draft.push_settled(&bytes[end..]);
        Ok(draft)
    }

    fn audit(&self, merged: &str, texts: Sides<&str>) -> Vec<Finding> {
        audit_read(merged, texts, |text| self.0.graph(text), Graph::audit)
    }
}

impl<T: Tool> Lock<T> {
    fn merge_packages(&self, originals: Sides<&str>) -> Result<String, Refusal> {
        let expanded = read_all(originals, |text| self.0.expand(text))?;
        let texts = expanded.as_ref().map(|text| &**text);
        let graphs = read_all(texts, |text| self.0.graph(text))?;
        check_settings(&graphs)?;
        // Without them in the base, the side that kept them seems to add them.
        let dropped = if T::PRUNES { dropped_by_one_side(&graphs) } else { Vec::new() };
        let spliced = self.0.splice(Sides { base: &without(texts.base, &dropped), ..texts })?;
        let merged =
            self.0.graph(&spliced).ok_or_else(|| "the changes together break the syntax".to_string())?;
        let unneeded = unneeded(&merged, &graphs, &dropped)?;
        if let Some(package) = unneeded.first().filter(|_| !T::PRUNES) {
            return Err(format!("`{}` may no longer be needed", package.id).into());
        }
        if let Some(doubt) = new_findings(&merged, [&graphs.ours, &graphs.theirs], Graph::doubts).pop() {
            return Err(doubt.rule.into());
        }
        Ok(self.0.contract(without(&spliced, &unneeded), originals))
    }
}

/// Refuses packages that one side chose under settings which the other side changed.
fn check_settings(graphs: &Sides<Graph>) -> Result<(), String> {
    let settings = graphs.as_ref().map(|graph| &graph.settings);
    for side in Side::BRANCHES
        .into_iter()
        .filter(|side| settings.ours != settings.theirs && settings[side.other()] != settings.base)
    {
        let known = [&graphs.base, &graphs[side.other()]].map(Graph::releases);
        let is_new = |release: u64| !known.iter().any(|known| known.contains(&release));
        if let Some(package) =
            graphs[side].packages.iter().find(|package| package.release.is_some_and(is_new))
        {
            return Err(format!(
                "one side changes how packages are chosen, and the other chooses `{}`",
                package.id
            ));
        }
    }
    Ok(())
}

/// The packages of the base that one side dropped as unused, and the other left as they were. One that
/// was replaced by another version must not return: that would undo the update.
fn dropped_by_one_side<'g, 't>(graphs: &'g Sides<Graph<'t>>) -> Vec<&'g Package<'t>> {
    let ids = graphs.as_ref().map(Graph::by_id);
    let updated = graphs.as_ref().map(|graph| {
        let added = graph.packages.iter().filter(|package| !ids.base.contains_key(&*package.id));
        added.map(|package| package.name).collect::<HashSet<_>>()
    });
    let is_dropped_by = |side: Side, package: &Package| {
        !ids[side].contains_key(&*package.id)
            && !updated[side].contains(package.name)
            && ids[side.other()]
                .get(&*package.id)
                .is_some_and(|kept| kept.lines.trim() == package.lines.trim())
    };
    let packages = graphs.base.packages.iter().filter(|package| !package.is_root);
    packages.filter(|package| Side::BRANCHES.into_iter().any(|side| is_dropped_by(side, package))).collect()
}

/// The packages that the merge has no use for. It is an error if that loses a side's choice, or if the file
/// cannot show whether the project itself needs one.
fn unneeded<'g, 't>(
    merged: &'g Graph<'t>,
    graphs: &Sides<Graph>,
    dropped: &[&Package],
) -> Result<Vec<&'g Package<'t>>, String> {
    let dropped: HashSet<&str> = dropped.iter().map(|package| &*package.id).collect();
    let unexplained = graphs.as_ref().map(Graph::unexplained);
    let is_root = |_, package: &Package| {
        let is_in = unexplained.as_ref().map(|ids| ids.contains(&*package.id));
        package.is_root || ((is_in.ours || is_in.theirs) && !(is_in.base && dropped.contains(&*package.id)))
    };
    let (unneeded, old): (Vec<_>, _) = (merged.unreached(is_root).collect(), graphs.base.releases());
    for package in unneeded.iter().filter(|package| !dropped.contains(&*package.id)) {
        if package.release.is_some_and(|release| !old.contains(&release)) {
            return Err(format!("`{}` is changed on one side and no longer used on the other", package.id));
        }
        if !merged.has_roots() {
            return Err(format!("`{}` may no longer be needed", package.id));
        }
    }
    Ok(unneeded)
}

fn without(text: &str, packages: &[&Package]) -> String {
    let mut ranges: Vec<_> = packages.iter().map(|package| range_in(text, package.lines)).collect();
    ranges.sort_unstable_by_key(|range| range.start);
    let (mut kept, mut done) = (String::with_capacity(text.len()), 0);
    for range in ranges {
        kept.push_str(text.get(done..range.start).unwrap_or(""));
        done = done.max(range.end);
    }
    kept + &text[done..]
}
