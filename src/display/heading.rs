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
    /// The commit that made the change, where commits are shown.
    pub commit: Option<String>,
}

impl Heading {
    pub fn changed(path: &str) -> Self {
        Heading::new([true; 2], [path.into(), path.into()])
    }

    /// Of a file that was changed, added or deleted, by which of its versions are `present`.
    pub fn new(present: [bool; 2], paths: [String; 2]) -> Self {
        let status = match present {
            [false, true] => FileStatus::Added,
            [true, false] => FileStatus::Deleted,
            _ => FileStatus::Changed,
        };
        Heading { status, paths, modes: [None, None], commit: None }
    }

    /// What it is if it is no file in some version. Then its content is in no language, whatever its name.
    pub fn special_kind(&self) -> Option<&'static str> {
        self.modes.iter().flatten().find_map(|mode| match mode.as_str() {
            "120000" => Some("symbolic link"),
            "160000" => Some("submodule"),
            _ => None,
        })
    }

    /// Whether the old version and the new are there.
    pub fn present(&self) -> [bool; 2] {
        [self.status != FileStatus::Added, self.status != FileStatus::Deleted]
    }

    /// Whether the file differs even if its content does not.
    pub fn differs(&self) -> bool {
        self.status != FileStatus::Changed || self.modes[0] != self.modes[1]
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
            [Some(only), None] | [None, Some(only)] if only == "100755" => Some(format!("mode {only}")),
            _ => None,
        };
        status
            .map(String::from)
            .into_iter()
            .chain(mode)
            .chain(self.special_kind().map(String::from))
            .collect()
    }
}
