//! npm's package-lock.json, in lockfile versions 1 to 3.
//!
//! [`splice`] merges it key by key, and [`installed`] checks that the result is a tree that npm
//! could install, with [`ranges`] to read what a package asks for. [`doubled`] finds keys that are
//! there twice.

mod doubled;
mod installed;
mod ranges;
mod splice;

use super::json::Json;
use super::reading::{as_str, new_flaws};
use super::{Dialect, Flaw};
use crate::syntax::Node;
use crate::text::Sides;

pub(crate) struct PackageLock;

impl Dialect for PackageLock {
    fn decode_key(&self, key: Node) -> Option<Vec<u8>> {
        Json.decode_key(key)
    }

    fn merge_graph(&self, texts: Sides<&[u8]>) -> Option<Result<Vec<u8>, String>> {
        let texts = texts.map(|text| str::from_utf8(text).ok()).complete()?;
        Some(splice::merge(texts)?.map(String::into_bytes))
    }

    fn audit_graph(&self, merged: &[u8], texts: Sides<&[u8]>) -> Option<Vec<Flaw>> {
        let (merged, texts) = (as_str(merged), texts.map(as_str));
        // This reads the whole text, so it also proves that it is JSON.
        let mut flaws = installed::mixtures(&merged, texts.as_ref().map(|text| &**text))?;
        flaws.extend(new_flaws(&*merged, [&texts.ours, &texts.theirs], doubled::keys));
        Some(flaws)
    }

    fn mixtures(&self, merged: &[u8], texts: Sides<&[u8]>) -> Vec<Flaw> {
        let texts = texts.map(as_str);
        installed::mixtures(&as_str(merged), texts.as_ref().map(|text| &**text)).unwrap_or_default()
    }
}
