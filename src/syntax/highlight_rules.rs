//! What a profile says about colour. `build.rs` keeps it apart from the rest, so no merge reads it.

use serde::Deserialize;

/// The `[highlight]` table of a profile. The first five lists hold kinds.
#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct HighlightRules {
    pub keywords: Vec<String>,
    pub constants: Vec<String>,
    pub types: Vec<String>,
    pub functions: Vec<String>,
    pub keys: Vec<String>,
    /// The fields whose node is a key.
    pub key_fields: Vec<String>,
    /// A name such as `Hedge` is a type by custom.
    pub capitalized_types: bool,
}
