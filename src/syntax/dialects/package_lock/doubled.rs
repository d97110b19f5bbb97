//! Finds the keys that an object has twice, which a JSON parser passes over.

use foldhash::HashSet;

use crate::syntax::dialects::Flaw;
use crate::syntax::dialects::json::string_length;

/// The text must be valid JSON.
pub(super) fn keys(text: &str) -> Vec<Flaw> {
    let (mut flaws, mut open_objects, mut at) = (Vec::new(), Vec::new(), 0);
    let bytes = text.as_bytes();
    while let Some(skipped) = bytes.get(at..).and_then(|rest| memchr::memchr3(b'"', b'{', b'}', rest)) {
        let start = at + skipped;
        at = start + 1;
        match bytes[start] {
            b'{' => open_objects.push(HashSet::default()),
            b'}' => drop(open_objects.pop()),
            _ => {
                at = start + string_length(&bytes[start..]);
                let is_key = bytes[at..].trim_ascii_start().starts_with(b":");
                if is_key && open_objects.last_mut().is_some_and(|keys| !keys.insert(&bytes[start..at])) {
                    let key = text.get(start + 1..at - 1).unwrap_or_default();
                    flaws.push(Flaw { range: start..at, rule: format!("`{key}` is there twice") });
                }
            }
        }
    }
    flaws
}
