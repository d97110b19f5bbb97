//! Asks git about commits: who made one, and which ones changed a file.

use std::path::{Path, PathBuf};

use bstr::ByteSlice;

use super::Repository;
use super::program::{Git, fields, path_from};
use crate::repository::objects::{ObjectId, Store};
use crate::repository::unresolved::blame::{Revision, Version};

/// A file is followed through this many renames.
const MAX_RENAMES: usize = 8;
/// Of a file under one name, the newest commits are read.
const MAX_COMMITS: usize = 2000;

/// A commit as a person knows it.
#[derive(Clone)]
pub(crate) struct Summary {
    pub id: ObjectId,
    pub short_id: String,
    pub subject: String,
    pub author: String,
    pub email: String,
    /// When the author made it, in ISO 8601.
    pub date: String,
}

impl Summary {
    /// A rebase or a cherry-pick keeps all this.
    pub fn is_copy_of(&self, other: &Summary) -> bool {
        (&self.subject, &self.email, &self.date) == (&other.subject, &other.email, &other.date)
    }
}

/// A commit that changed a file.
pub(crate) struct Logged {
    pub summary: Summary,
    pub revision: Revision,
}

/// The commits that `tip` has and `other` lacks.
#[derive(Clone, Copy)]
pub(crate) struct Span {
    pub tip: ObjectId,
    pub other: Option<ObjectId>,
    pub first_parents_only: bool,
}

pub(crate) fn summary(repository: &Repository, id: ObjectId) -> Option<Summary> {
    Some(list(repository.git_offline("rev-list --max-count=1").arg(id.to_string()), None).pop()?.0)
}

/// The commits of `span` that changed the file that its tip has at `path`, each before its parents.
/// What git cannot read, as in a shallow clone, is left out.
pub(crate) fn file_history(
    repository: &Repository,
    store: &Store,
    mut span: Span,
    path: &Path,
) -> Vec<Logged> {
    let (mut history, mut path) = (Vec::<Logged>::new(), path.to_owned());
    let mut renaming: Option<usize> = None;
    for _ in 0..=MAX_RENAMES {
        let older = under_one_name(repository, store, span, &path);
        if let Some(at) = renaming {
            let before = older.first().map_or(version(store, span.tip, &path), |own| own.revision.version);
            history[at].revision.parents = vec![before];
        }
        let adds_it = |own: &Logged| own.revision.parents.iter().all(|parent| parent.file.is_none());
        renaming = older.iter().position(adds_it).map(|at| history.len() + at);
        history.extend(older);
        let earlier = renaming.and_then(|at| earlier_name(repository, store, history[at].summary.id, &path));
        let Some(earlier) = earlier else { break };
        (span.tip, path) = earlier;
    }
    history
}

fn under_one_name(repository: &Repository, store: &Store, span: Span, path: &Path) -> Vec<Logged> {
    let git = (repository.git_offline("--literal-pathspecs rev-list --topo-order --parents"))
        .arg(format!("--max-count={MAX_COMMITS}"))
        .args(span.first_parents_only.then_some("--first-parent"))
        .arg(span.tip.to_string())
        .args(span.other.map(|other| format!("^{other}")));
    let logged = |(summary, mut parents): (Summary, Vec<ObjectId>)| {
        parents.truncate(if span.first_parents_only { 1 } else { usize::MAX });
        let parents = parents.into_iter().map(|parent| version(store, parent, path)).collect();
        Logged { revision: Revision { version: version(store, summary.id, path), parents }, summary }
    };
    list(git, Some(path)).into_iter().map(logged).collect()
}

fn version(store: &Store, commit: ObjectId, path: &Path) -> Version {
    Version { commit, file: store.file_in(commit, path).flatten() }
}

/// If `commit` renamed a file to `path`: its parent, and the file's name there.
fn earlier_name(
    repository: &Repository,
    store: &Store,
    commit: ObjectId,
    path: &Path,
) -> Option<(ObjectId, PathBuf)> {
    let parent = *store.commit(commit)?.parents.first()?;
    let git = repository.git_offline("diff-tree -r -z --find-renames --diff-filter=R --name-status");
    let output = git.args([parent, commit].map(|id| id.to_string())).run().ok()?;
    let fields: Vec<_> = fields(&output).collect();
    let [_, old, _] = fields.as_chunks().0.iter().find(|[_, _, new]| path_from(new) == path)?;
    Some((parent, path_from(old)))
}

/// Runs `rev-list`, which prints two lines for each commit: `commit ID PARENT…`, and the format.
fn list(rev_list: Git, path: Option<&Path>) -> Vec<(Summary, Vec<ObjectId>)> {
    let git = rev_list.args(["--encoding=UTF-8", "--format=%h%x00%aN%x00%aE%x00%aI%x00%s", "--"]).args(path);
    let output = git.run().inspect_err(|error| log::debug!("no history: {error:#}")).unwrap_or_default();
    let lines: Vec<_> = output.lines().collect();
    lines.as_chunks().0.iter().filter_map(|&[ids, facts]| parse(ids, facts)).collect()
}

fn parse(ids: &[u8], facts: &[u8]) -> Option<(Summary, Vec<ObjectId>)> {
    let mut ids = ids.strip_prefix(b"commit ")?.split_str(" ").filter_map(ObjectId::parse);
    let facts: Vec<_> = facts.splitn_str(5, "\0").map(|fact| fact.to_str_lossy().into_owned()).collect();
    let [short_id, author, email, date, subject] = facts.try_into().ok()?;
    Some((Summary { id: ids.next()?, short_id, subject, author, email, date }, ids.collect()))
}
