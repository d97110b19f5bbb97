//! go.mod.

use foldhash::HashSet;

use super::reading::{as_str, new_violations, range_in};
use super::{Dialect, Violation};
use crate::text::Sides;

pub(crate) struct GoMod;

impl Dialect for GoMod {
    fn mixtures(&self, merged: &[u8], texts: Sides<&[u8]>) -> Vec<Violation> {
        new_violations(merged, [texts.ours, texts.theirs], required_twice)
    }
}

/// Direct and indirect requirements are in different blocks, but share one set of names.
fn required_twice(text: &[u8]) -> Vec<Violation> {
    let text = as_str(text);
    let (mut violations, mut required, mut block) = (Vec::new(), HashSet::default(), None);
    for line in text.lines() {
        let words: Vec<&str> = line.split_whitespace().take_while(|word| !word.starts_with("//")).collect();
        match (block, &words[..]) {
            (None, &[directive, "("]) => block = Some(directive),
            (Some(_), [")"]) => block = None,
            (Some("require"), &[module, _]) | (None, &["require", module, _])
                if !required.insert(module.trim_matches('"')) =>
            {
                violations.push(Violation {
                    range: range_in(&text, line),
                    rule: format!("`{module}` is required twice"),
                });
            }
            _ => {}
        }
    }
    violations
}
