//! Carries an edit to the file that the other side moved the code to.
//!
//! ```text
//! base:    bed.rs has `fn water`
//! ours:    `fn water` is in hose.rs now
//! theirs:  `fn water` is edited, in bed.rs      git: deleted against edited
//! result:  hose.rs has the edit, and the imports that it needs
//! ```
//!
//! Where that is in doubt, git's conflict stays, with a remark that says where the code went.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use bstr::ByteSlice;

use super::imports::{self, is_exported, is_used};
use super::items::{Item, code_lines, find, indented_like, items, lives_on_in, loses_a_line, shares_lines};
use super::meaning::{Carried, Doubt};
use super::modules::Family;
use super::source::{Source, Sources, Splice};
use crate::names::definitions::Imported;
use crate::repository::one_file;
use crate::repository::state::{MergedFile, Stages, State, settled};
use crate::text::{Side, Sides, form};
use crate::{MergeOptions, Reason};

/// A file with less text than this is too much like others to be followed by its content alone.
const MIN_FOLLOWED_FILE_BYTES: usize = 64;
/// The search for one file's code reads no more of the other side's changed files than this.
const MAX_DESTINATIONS: usize = 1000;

pub(super) fn carry_edits(state: &mut State, sources: &Sources) {
    let git = state.git;
    for (path, stages) in git.unmerged.iter().filter(|(path, _)| !git.disputed.contains(*path)) {
        for mover in Side::BRANCHES {
            let Some(origin) = Origin::new(state, path, stages, mover) else { continue };
            match origin.carry(state, sources) {
                Ok(files) => state.amend(files),
                Err(remarks) => remarks.into_iter().for_each(|remark| state.remark(path, remark)),
            }
        }
    }
}

/// A conflicted file from which one side may have moved code away.
struct Origin<'o> {
    path: &'o Path,
    /// What each version calls it, which differs after a rename.
    paths: Sides<PathBuf>,
    texts: Sides<Rc<[u8]>>,
    mover: Side,
    is_deleted: bool,
    options: MergeOptions,
}

type Amended = Vec<(PathBuf, MergedFile)>;

impl<'o> Origin<'o> {
    fn new(state: &State, path: &'o Path, stages: &Stages, mover: Side) -> Option<Self> {
        let old = state.files.get(path);
        let is_open = state.is_conflicted(path) && old.is_none_or(|file| file.link.is_none());
        let edited = stages[mover.other()]
            .zip(stages.base)
            .filter(|(edited, base)| edited.is_file() && edited.mode == base.mode);
        edited.filter(|_| is_open && (stages[mover].is_none() || old.is_some()))?;
        let mut texts = stages.map(|entry| state.store.text(entry)).complete()?;
        texts.base =
            old.and_then(|file| file.shared_base.as_ref()).map_or(texts.base, |shared| shared.text.clone());
        let mut paths = Sides::from_fn(|side| state.name_on(side, path, stages).to_owned());
        paths.base = paths[mover.other()].clone();
        Some(Origin {
            path,
            paths,
            texts,
            mover,
            is_deleted: stages[mover].is_none(),
            options: state.settings.options(path)?,
        })
    }

    /// The files that change, or else the remarks for the conflict.
    fn carry(&self, state: &State, sources: &Sources) -> Result<Amended, Vec<String>> {
        let mut remarks = Vec::new();
        let by_items = self.carry_items(state, sources, &mut remarks);
        let whole = || {
            (self.is_deleted && remarks.is_empty())
                .then(|| self.carry_whole(state, sources, &mut remarks))
                .flatten()
        };
        let Some(mut files) = by_items.or_else(whole) else { return Err(remarks) };
        files[0].1.merge.notes.extend(remarks);
        Ok(files)
    }

    /// The files of the same kind that the moving side added or changed, and in which `is_wanted` holds.
    fn destinations<'s>(&self, state: &'s State, is_wanted: impl Fn(&[u8]) -> bool) -> Vec<&'s Path> {
        let family = |path: &Path| crate::Language::for_path(path).and_then(Family::of);
        let is_alike = |path: &Path| {
            path.extension() == self.path.extension()
                || family(path).is_some_and(|own| Some(own) == family(self.path))
        };
        let changed = state.changes[self.mover]
            .iter()
            .filter(|(path, _)| **path != self.paths[self.mover] && is_alike(path));
        let holds = |entry| state.store.text(entry).is_some_and(|text| !text.is_empty() && is_wanted(&text));
        changed
            .take(MAX_DESTINATIONS)
            .filter(|(_, change)| holds(change.new))
            .map(|(path, _)| path.as_path())
            .collect()
    }

    fn in_sides<T>(&self, base: T, moved: T, edited: T) -> Sides<T> {
        if self.mover == Side::Ours {
            Sides { base, ours: moved, theirs: edited }
        } else {
            Sides { base, ours: edited, theirs: moved }
        }
    }

    fn went(&self, what: &str, places: &[&Path]) -> String {
        let places: Vec<_> = places.iter().map(|path| path.display().to_string()).collect();
        format!("{what} moved to {} in {}", places.join(" or "), self.options.labels[self.mover])
    }

    /// A rename that git missed, because the file grew or changed too much.
    fn carry_whole(&self, state: &State, sources: &Sources, remarks: &mut Vec<String>) -> Option<Amended> {
        let (base, edited) = (&self.texts.base, &self.texts[self.mover.other()]);
        Some(()).filter(|()| base.len() >= MIN_FOLLOWED_FILE_BYTES && !form::git_calls_binary(base))?;
        let mut places = self.destinations(state, |text| shares_lines(base, text) && lives_on_in(base, text));
        places.retain(|path| state.text_in(Side::Base, path).is_none_or(|old| !lives_on_in(base, &old)));
        let went = self.went("its content", &places);
        remarks.extend((!places.is_empty()).then(|| went.clone()));
        let [place] = places[..] else { return None };

        let (current, options) = state
            .merged_text(place)
            .filter(|_| !state.is_conflicted(place))
            .zip(state.settings.options(place))?;
        let versions = self.in_sides(base.to_vec(), current.to_vec(), edited.to_vec());
        let mut merge = crate::merge(versions.slices(), &MergeOptions { favor: None, ..options.clone() });
        // The same words may import something else from another folder.
        let [here, there] = [self.path, place].map(|path| sources.read(state, path, edited));
        let is_added = |own: &Imported| !base.contains_str(own.statement.text());
        let keeps_imports = here.zip(there).is_none_or(|(here, there)| {
            here.imports().zip(there.imports()).all(|((own, was), (_, is))| was == is || !is_added(own))
        });
        Some(()).filter(|()| merge.conflicts().is_empty() && keeps_imports)?;
        remarks.clear();
        merge.notes.push(format!(
            "has the edits that {} made in {}",
            self.options.labels[self.mover.other()],
            self.path.display()
        ));
        Some(vec![self.deleted(vec![went]), (place.into(), MergedFile::new(merge, versions, options))])
    }

    fn deleted(&self, notes: Vec<String>) -> (PathBuf, MergedFile) {
        let merge = crate::Merge { notes, ..settled(Vec::new()) };
        (
            self.path.into(),
            MergedFile { is_deleted: true, ..MergedFile::new(merge, Sides::default(), self.options.clone()) },
        )
    }

    fn carry_items(&self, state: &State, sources: &Sources, remarks: &mut Vec<String>) -> Option<Amended> {
        let editor = self.mover.other();
        let has_new_home = |text: &[u8]| shares_lines(&self.texts.base, text);
        Some(()).filter(|()| {
            loses_a_line(&self.texts.base, &self.texts[self.mover])
                && !self.destinations(state, has_new_home).is_empty()
        })?;
        let read = |side: Side| sources.read(state, &self.paths[side], &self.texts[side]);
        let (base, edited) = read(Side::Base).zip(read(editor))?;
        let left = if self.is_deleted { None } else { Some(read(self.mover)?) };
        let (base_items, edited_items) = (items(&base), items(&edited));
        let left_items = left.as_deref().map(items).unwrap_or_default();

        let mut targets = BTreeMap::<PathBuf, MergedFile>::new();
        let (mut reverts, mut notes, mut done) = (Vec::new(), Vec::new(), 0);
        for base_item in base_items.iter().filter(|item| left_items.iter().all(|own| own.key != item.key)) {
            let edited_item = find(&base_items, &base_item.key).and(find(&edited_items, &base_item.key));
            let Some(edited_item) =
                edited_item.filter(|own| base_item.bytes.start >= done && own.text() != base_item.text())
            else {
                continue;
            };
            let homes = self.homes(state, sources, base_item);
            let places: Vec<&Path> = homes.iter().map(|home| home.path.as_path()).collect();
            let went = self.went(&format!("`{}`", base_item.name().as_bstr()), &places);
            let edit = Edit { base_item, edited: &edited, edited_item, left: left.as_deref() };
            match &homes[..] {
                [] => continue,
                [home] => match self.carry_item(state, sources, &edit, home, &mut targets) {
                    Ok(()) => {
                        reverts
                            .push(Splice { bytes: edited_item.bytes.clone(), text: base_item.text().into() });
                        notes.push(went);
                    }
                    Err(doubt) => remarks.push(format!("{went}, but {doubt}")),
                },
                _ => remarks.push(went),
            }
            done = base_item.bytes.end;
        }
        let rest = edited.spliced(Some(reverts).filter(|all| !all.is_empty())?);
        let rest = rest.and_then(|text| {
            self.without_carried_imports(&base, &edited, &*sources.read(state, &edited.path, &text)?)
        });
        let Some(rest) = rest.filter(|rest| !self.is_deleted || **rest == *self.texts.base) else {
            remarks.extend(
                notes.into_iter().map(|went| format!("{went}, but not all edits of this file can follow")),
            );
            return None;
        };
        let origin = if self.is_deleted { self.deleted(notes) } else { self.merged_without(rest, notes) };
        Some([origin].into_iter().chain(targets).collect())
    }

    /// The items of the same name and mostly the same text that the moving side added to other files.
    fn homes(&self, state: &State, sources: &Sources, item: &Item) -> Vec<Home> {
        let mut homes = Vec::new();
        for path in
            self.destinations(state, |text| text.contains_str(item.name()) && shares_lines(item.text(), text))
        {
            let Some(new) = sources.of(state, self.mover, path) else { continue };
            let old_items = sources.of(state, Side::Base, path).as_deref().map(items).unwrap_or_default();
            let is_it = |own: &Item| {
                own.name() == item.name()
                    && old_items.iter().all(|old| old.key != own.key)
                    && lives_on_in(item.text(), own.text())
            };
            let owned = |own: Item| Home {
                path: path.into(),
                key: own.key.iter().map(|name| name.to_vec()).collect(),
            };
            homes.extend(items(&new).into_iter().filter(is_it).map(owned));
        }
        homes
    }

    /// Merges the edit in its new surroundings, where the merger's own checks see it.
    fn carry_item<'a>(
        &self,
        state: &State,
        sources: &Sources<'a>,
        edit: &Edit<'_, 'a>,
        home: &Home,
        targets: &mut BTreeMap<PathBuf, MergedFile>,
    ) -> Result<(), Doubt> {
        let unready = || Doubt::from("that file has conflicts of its own");
        let earlier = targets.get(&home.path);
        let current = earlier
            .map(|file| file.merge.text.clone())
            .or_else(|| Some(state.merged_text(&home.path)?.to_vec()));
        let current = current.filter(|_| !state.is_conflicted(&home.path)).ok_or_else(unready)?;
        let (target, options) = sources
            .read(state, &home.path, &current)
            .zip(state.settings.options(&home.path))
            .ok_or_else(unready)?;
        let target_items = items(&target);
        let target_item = find(&target_items, &home.key.iter().map(Vec::as_slice).collect::<Vec<_>>())
            .ok_or_else(unready)?;
        let Edit { base_item, edited, edited_item, left } = *edit;
        let carried = Carried { base_item, edited, edited_item, left, target: &target, target_item };

        let with = |item: &Item, mut splices: Vec<Splice>| {
            splices.push(Splice {
                bytes: target_item.bytes.clone(),
                text: indented_like(item, base_item, target_item)?,
            });
            target.spliced(splices)
        };
        let [base, edited] = [with(base_item, Vec::new()), with(edited_item, carried.needed_imports()?)];
        let (base, edited) = base.zip(edited).ok_or("the edit cannot be indented as the code is there")?;
        let versions = self.in_sides(base, current, edited);
        let mut merge = crate::merge(versions.slices(), &MergeOptions { favor: None, ..options.clone() });
        if !merge.conflicts().is_empty() {
            return Err("it was edited there too".into());
        }
        let result =
            sources.read(state, &home.path, &merge.text).ok_or("the edit would break the syntax there")?;
        let dropped = carried.dropped_names();
        let is_spare = |own: &&Imported| {
            own.import.binds.is_some_and(|name| {
                dropped.iter().any(|gone| gone.as_bytes() == name) && !is_used(&result, name)
            })
        };
        let spare: Vec<_> = result.names.imports.iter().filter(is_spare).collect();
        merge.text = imports::without(&result, &spare).unwrap_or(merge.text);

        merge.notes = earlier.map(|file| file.merge.notes.clone()).unwrap_or_default();
        let (name, editor) = (base_item.name().as_bstr(), &options.labels[self.mover.other()]);
        merge.notes.push(format!("`{name}` has the edit that {editor} made in {}", self.path.display()));
        targets.insert(home.path.clone(), MergedFile::new(merge, versions, options));
        Ok(())
    }

    /// `rest` is the edited file with the carried items as they were. The imports that only they needed go too.
    fn without_carried_imports(&self, base: &Source, edited: &Source, rest: &Source) -> Option<Vec<u8>> {
        let is_added = |own: &&Imported| base.names.imports.iter().all(|old| old.import != own.import);
        let is_carried = |own: &&Imported| {
            own.import
                .binds
                .is_some_and(|name| is_used(edited, name) && !is_used(rest, name) && !is_exported(own))
        };
        let added: Vec<_> = rest.names.imports.iter().filter(is_added).collect();
        let carried: Vec<_> = added.iter().copied().filter(is_carried).collect();
        let is_needless = |old: &Imported| {
            let is_kept = rest.names.imports.iter().any(|own| own.import == old.import);
            is_kept || (!is_exported(old) && old.import.binds.is_some_and(|name| is_used(base, name)))
        };
        if carried.len() == added.len()
            && code_lines(base) == code_lines(rest)
            && base.names.imports.iter().all(is_needless)
        {
            return Some(self.texts.base.to_vec());
        }
        imports::without(rest, &carried)
    }

    /// The old file, merged as if the carried edits had never been made in it.
    fn merged_without(&self, rest: Vec<u8>, notes: Vec<String>) -> (PathBuf, MergedFile) {
        let versions = self.in_sides(self.texts.base.to_vec(), self.texts[self.mover].to_vec(), rest);
        let mut merge = crate::merge(versions.slices(), &self.options);
        one_file::explain(
            &mut merge,
            self.texts.as_ref().map(|text| &**text),
            &self.options,
            Reason::Followed,
        );
        merge.notes.extend(notes);
        (self.path.into(), MergedFile::new(merge, versions, self.options.clone()))
    }
}

/// An item in the file that it moved to.
struct Home {
    path: PathBuf,
    key: Vec<Vec<u8>>,
}

/// An item that one side edited and the other took out of the file.
#[derive(Clone, Copy)]
struct Edit<'e, 'a> {
    base_item: &'e Item<'a>,
    edited: &'e Source<'a>,
    edited_item: &'e Item<'a>,
    left: Option<&'e Source<'a>>,
}
