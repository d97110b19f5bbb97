//! What a merge gives back.

use std::fmt;

use crate::syntax::Limit;
use crate::text::{Side, Sides};

/// The result of [`merge`](crate::merge()).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Merge {
    /// The merged file, with markers around any conflicts. For binary content it is our version.
    pub text: Vec<u8>,
    /// Whether conflicts remain.
    pub outcome: Outcome,
    /// How the text was made.
    pub method: Method,
    /// What was settled by syntax where a merge of lines conflicts or goes wrong, in file order.
    pub resolutions: Vec<Resolution>,
    /// What a person should know beside that, such as the command that regenerates a lock file.
    pub notes: Vec<String>,
}

/// Whether a merge left anything for a person to do.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// Everything is merged.
    Clean,
    /// These conflicts remain, in file order. There is at least one.
    Conflicted(Vec<Conflict>),
}

impl Merge {
    /// The conflicts that remain: none if the merge is clean.
    pub fn conflicts(&self) -> &[Conflict] {
        match &self.outcome {
            Outcome::Clean => &[],
            Outcome::Conflicted(conflicts) => conflicts,
        }
    }
}

/// How a merge's text was made.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// The lines merged cleanly, so the text is what git would have written.
    Lines,
    /// By syntax, because the lines conflicted or their merge failed a check.
    Syntax,
    /// The lines conflicted, and merging by syntax was not possible.
    Fallback(Fallback),
}

/// Why a file was not merged by syntax.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fallback {
    /// No language was given, or none is known for the file's name.
    UnknownLanguage,
    /// A version is binary.
    Binary,
    /// The grammar makes nothing of this version.
    Unparsable(Side),
    /// A version is past a limit of size, depth or work.
    Limit(Limit),
    /// The merge by syntax failed a check, in a way that no narrower conflict mends.
    FailedCheck(Cause),
    /// A bug in pleach, with its message.
    Panic(String),
}

/// A conflict that remains.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Conflict {
    /// The line of its opening marker, counted from 1.
    pub line: usize,
    /// The item that holds it, such as `impl Bed › fn tend`. Empty outside any item.
    pub place: String,
    /// Why it is a conflict.
    pub cause: Cause,
}

/// Why something is a conflict, or what the verifier found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// Both sides changed the same part in different ways.
    BothEdited,
    /// One side deleted what the other edited.
    DeletedAndEdited {
        /// The side that deleted it.
        deleted_in: Side,
    },
    /// Both sides added different things at one place, and their order matters.
    BothInserted,
    /// Both sides added one key, with different contents.
    BothAdded,
    /// The sides moved something to different places, or one moved what the other deleted.
    Moved,
    /// The merge would define this key twice.
    Duplicate(String),
    /// One side removed or renamed a name that the other side newly uses.
    RemovedName {
        /// The name.
        name: String,
        /// The side that removed it.
        removed_in: Side,
    },
    /// One side replaced many of the uses of a name, and the other side adds one.
    ReplacedName {
        /// The name.
        name: String,
        /// The side that replaced it.
        replaced_in: Side,
    },
    /// One side removed an import that the other side's new code may need.
    RemovedImport {
        /// What was imported.
        name: String,
        /// The side that removed it.
        removed_in: Side,
    },
    /// Both sides bring this name, and more, into the file in different code: perhaps for one job.
    BothIntroduced(String),
    /// Nothing in the merge would use this import, though each side that has it does.
    UnusedImport(String),
    /// The merged text would not parse, or not as intended.
    BrokenSyntax,
    /// The merged text would lack this, which a side added or both kept.
    Dropped(String),
    /// The merged text would hold this more often than the sides' changes explain.
    Surplus(String),
    /// The merged file would break a rule of its format, given here in words.
    Inconsistent(String),
    /// The content is binary, so there are no markers.
    Binary,
}

impl Cause {
    /// The cause in words, with the sides called by their labels.
    ///
    /// ```
    /// use pleach::{Cause, Side, Sides};
    ///
    /// let labels = Sides { base: "base", ours: "HEAD", theirs: "side" }.into();
    /// let cause = Cause::DeletedAndEdited { deleted_in: Side::Theirs };
    /// assert_eq!(cause.describe(&labels), "deleted in side, edited in HEAD");
    /// ```
    pub fn describe(&self, labels: &Sides<String>) -> String {
        let Sides { ours, theirs, .. } = labels;
        match self {
            Cause::BothEdited => format!("edited differently in {ours} and {theirs}"),
            Cause::DeletedAndEdited { deleted_in } => {
                format!("deleted in {}, edited in {}", labels[*deleted_in], labels[deleted_in.other()])
            }
            Cause::BothInserted => format!("{ours} and {theirs} both add here, and the order matters"),
            Cause::BothAdded => format!("added differently in {ours} and {theirs}"),
            Cause::Moved => "moved on one side, moved elsewhere or deleted on the other".into(),
            Cause::Duplicate(key) => format!("`{key}` is defined twice"),
            Cause::RemovedName { name, removed_in } => {
                format!(
                    "`{name}` removed in {}, newly used in {}",
                    labels[*removed_in],
                    labels[removed_in.other()]
                )
            }
            Cause::ReplacedName { name, replaced_in: side } => {
                format!(
                    "`{name}` being replaced in {}, newly used in {}",
                    labels[*side],
                    labels[side.other()]
                )
            }
            Cause::RemovedImport { name, removed_in: side } => {
                format!(
                    "`{name}` no longer imported in {}, new code in {} may need it",
                    labels[*side],
                    labels[side.other()]
                )
            }
            Cause::BothIntroduced(name) => {
                format!("{ours} and {theirs} both bring in `{name}`, perhaps for the same job")
            }
            Cause::UnusedImport(name) => format!("`{name}` would be imported and no longer used"),
            Cause::BrokenSyntax => "the changes together break the syntax".into(),
            Cause::Dropped(token) => format!("`{token}` is missing from the result"),
            Cause::Surplus(token) => {
                format!("`{token}` is in the result more often than the changes explain")
            }
            Cause::Inconsistent(rule) => rule.clone(),
            Cause::Binary => "binary content, changed on both sides".into(),
        }
    }
}

impl From<Sides<&str>> for Sides<String> {
    fn from(labels: Sides<&str>) -> Self {
        labels.map(String::from)
    }
}

impl Fallback {
    /// The reason in words, with the sides called by their labels.
    pub fn describe(&self, labels: &Sides<String>) -> String {
        match self {
            Fallback::UnknownLanguage => "no language is known for this file".into(),
            Fallback::Binary => "the content is binary".into(),
            Fallback::Unparsable(side) => format!("the version in {} cannot be parsed", labels[*side]),
            Fallback::Limit(limit) => limit.to_string(),
            Fallback::FailedCheck(cause) => {
                format!("the merge by syntax failed a check ({})", cause.describe(labels))
            }
            Fallback::Panic(message) => format!("pleach hit a bug ({message})"),
        }
    }
}

/// One place where pleach settled what a merge of lines could not.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Resolution {
    /// The lines of the merged text that it became, counted from 1. Empty if it became nothing.
    pub lines: std::ops::Range<usize>,
    /// The item that holds it. Empty outside any item.
    pub place: String,
    /// The lines that clashed, in each version, as UTF-8 or the file's own bytes, with LF line ends.
    pub versions: Sides<Vec<u8>>,
    /// The rules that settled it. There is at least one.
    pub reasons: Vec<Reason>,
}

/// A rule that settled a conflict of lines.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Reason {
    /// The sides changed different parts of the syntax.
    SeparateParts,
    /// Both added entries where the order is free.
    BothKept,
    /// Both made the same change.
    SameChange,
    /// One side changed only the layout.
    Layout,
    /// An edit followed code that the other side moved, wrapped or unwrapped.
    Followed,
    /// The imports were merged as a set of paths.
    Imports,
    /// The higher of two versions was taken, as [`Versions::Newest`](crate::Versions) asks.
    NewestVersion,
    /// A true conflict was decided by [`Favor`](crate::Favor).
    Favored,
    /// The history shows a later version that both sides had, and from there they do not clash.
    SharedHistory,
}

impl fmt::Display for Reason {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Reason::SeparateParts => "the sides changed different parts",
            Reason::BothKept => "both sides added entries, and their order is free",
            Reason::SameChange => "both sides made the same change",
            Reason::Layout => "one side changed only the layout",
            Reason::Followed => "an edit followed code that the other side moved",
            Reason::Imports => "imports merge as a set of paths",
            Reason::NewestVersion => "both sides raised a version, and the higher was taken",
            Reason::SharedHistory => "both sides had a later version than git's base",
            Reason::Favored => "a true conflict, decided by the favor setting",
        })
    }
}

/// Something that the verifier found in a resolution.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Finding {
    /// Counted from 1, where the finding has a line.
    pub line: Option<usize>,
    pub place: String,
    pub cause: Cause,
}
