//! Nix: the names of attributes, which are paths.

use super::Dialect;
use super::statements::unquoted;
use crate::syntax::Node;

pub(crate) struct Nix;

impl Dialect for Nix {
    /// `"bed".rows` is `bed.rows`, unless the quotes hold a dot.
    fn decode_key(&self, key: Node) -> Option<Vec<u8>> {
        let parts = key.is("attrpath").then(|| key.elements())?;
        let plain =
            parts.map(|part| unquoted(part).filter(|name| !name.contains(&b'.')).unwrap_or(part.text()));
        Some(plain.flatten().copied().collect())
    }
}
