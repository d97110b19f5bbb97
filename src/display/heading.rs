//! What is known of a file apart from its content.

use serde::Serialize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum FileStatus {
    Changed,
    Added,
    Deleted,
    Renamed,
    Copied,
    Unmerged,
}

#[derive(Clone, Debug)]
pub(crate) struct Heading {
    pub status: FileStatus,
    /// The old and the new.
    pub paths: [String; 2],
    /// As git writes them, where it told us.
    pub modes: [Option<String>; 2],
}

impl Heading {
    pub fn changed(path: &str) -> Self {
        Heading { status: FileStatus::Changed, paths: [path.into(), path.into()], modes: [None, None] }
    }

    /// Whether the old version and the new are there.
    pub fn present(&self) -> [bool; 2] {
        [self.status != FileStatus::Added, self.status != FileStatus::Deleted]
    }

    pub(super) fn title(&self) -> String {
        match (&self.paths, self.present()) {
            ([old, new], [true, true]) if old != new => format!("{old} → {new}"),
            ([old, _], [_, false]) => old.clone(),
            ([_, new], _) => new.clone(),
        }
    }

    /// What there is to tell even if the content is the same.
    pub fn notes(&self) -> Vec<String> {
        let status = match self.status {
            FileStatus::Changed => None,
            FileStatus::Added => Some("added"),
            FileStatus::Deleted => Some("deleted"),
            FileStatus::Renamed => Some("renamed"),
            FileStatus::Copied => Some("copied"),
            FileStatus::Unmerged => Some("unmerged"),
        };
        let mode = match &self.modes {
            [Some(old), Some(new)] if old != new => Some(format!("mode {old} → {new}")),
            [Some(only), None] | [None, Some(only)] if only != "100644" => Some(format!("mode {only}")),
            _ => None,
        };
        status.map(String::from).into_iter().chain(mode).collect()
    }
}
