//! The conflicts that are left for a person: what they are, and deciding them one at a time.
//!
//! | file | its job |
//! |---|---|
//! | [`marked_file`] | a file with markers, beside the three versions that it was merged from |
//! | [`location`] | the lines of those versions that a conflict is about |
//! | [`diagnosis`] | finds out why it is a conflict; [`why`] and [`no_text`] have the answers |
//! | [`blame`] | the commits that changed those lines |
//! | [`choice`] | puts one side, or both, in place of a conflict |

pub(crate) mod blame;
pub(crate) mod choice;
pub(crate) mod diagnosis;
pub(crate) mod location;
pub(crate) mod marked_file;
pub(crate) mod no_text;
pub(crate) mod why;
