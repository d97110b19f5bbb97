//! Files that are not merged as syntax trees.
//!
//! A *format* is a row of [`FORMATS`]: a name, the files that it covers, and its
//! [`Rules`](format::Rules), which merge three texts and audit a merged one. Formats know only text.
//!
//! | module | files |
//! |---|---|
//! | [`locks`] | what package managers write |

mod format;
mod locks;

use std::borrow::Cow;

use bstr::ByteSlice;

use crate::text::Sides;
use crate::text::draft::Draft;
use format::Rules;
pub(crate) use format::{Dispute, Finding, Refusal};

pub(crate) struct Format {
    pub name: &'static str,
    /// File names as gitattributes patterns, each with at most one `*`.
    pub files: &'static [&'static str],
    /// Other names for it, GitHub Linguist's among them.
    pub aliases: &'static [&'static str],
    /// The language that it is written in, by which its versions are diffed.
    pub syntax: Option<&'static str>,
    /// The command that writes a generated file anew.
    regenerate: Option<&'static str>,
    rules: &'static dyn Rules,
}

/// Where two formats match a file, the first one has it.
pub(crate) static FORMATS: &[Format] = &[
    Format::new("cargo-lock", &["Cargo.lock"], &locks::Cargo)
        .written_in("toml")
        .generated_by("cargo update --workspace"),
    Format::new("package-lock", &["package-lock.json", "npm-shrinkwrap.json"], &locks::Npm)
        .written_in("json")
        .generated_by("npm install --package-lock-only"),
    Format::new("composer-lock", &["composer.lock"], &locks::Composer)
        .written_in("json")
        .generated_by("composer update --minimal-changes"),
    Format::new("go-sum", &["go.sum", "go.work.sum"], &locks::GoSum)
        .also_named(&["Go Checksums", "go.sum"])
        .generated_by("go mod tidy"),
];

impl Format {
    const fn new(name: &'static str, files: &'static [&'static str], rules: &'static dyn Rules) -> Self {
        Format { name, files, aliases: &[], syntax: None, regenerate: None, rules }
    }

    const fn also_named(self, aliases: &'static [&'static str]) -> Self {
        Format { aliases, ..self }
    }

    const fn written_in(self, syntax: &'static str) -> Self {
        Format { syntax: Some(syntax), ..self }
    }

    const fn generated_by(self, command: &'static str) -> Self {
        Format { regenerate: Some(command), ..self }
    }

    /// The format that a file's name shows. Names with a `*` match in any case.
    pub fn for_file(name: &str) -> Option<&'static Format> {
        FORMATS.iter().find(|format| format.files.iter().any(|pattern| matches(pattern, name)))
    }

    /// What to tell a person who is left with a conflict in this file.
    pub fn advice(&self, file_name: &str) -> Option<String> {
        let command = if file_name == "go.work.sum" { "go work sync" } else { self.regenerate? };
        Some(format!("this file is generated: take one side, then run `{command}`"))
    }

    /// See [`Rules::merge`].
    pub fn merge(&self, texts: Sides<&[u8]>) -> Result<Draft<Dispute>, Refusal> {
        let is_utf8 = texts.iter().all(|text| text.is_utf8());
        let texts = texts.map(|text| characters(text, is_utf8));
        let draft = self.rules.merge(texts.as_ref().map(|text| &**text))?;
        Ok(if is_utf8 {
            draft
        } else {
            draft.converted(|text| text.chars().map(|char| char as u8).collect())
        })
    }

    /// See [`Rules::audit`].
    pub fn audit(&self, merged: &[u8], texts: Sides<&[u8]>) -> Vec<Finding> {
        let is_utf8 = merged.is_utf8() && texts.iter().all(|text| text.is_utf8());
        let (merged, texts) = (characters(merged, is_utf8), texts.map(|text| characters(text, is_utf8)));
        let mut findings = self.rules.audit(&merged, texts.as_ref().map(|text| &**text));
        if !is_utf8 {
            let starts: Vec<usize> = merged.char_indices().map(|(start, _)| start).collect();
            for Finding { range, .. } in &mut findings {
                let [start, end] =
                    [range.start, range.end].map(|at| starts.partition_point(|&start| start < at));
                *range = start..end;
            }
        }
        findings
    }
}

fn matches(pattern: &str, name: &str) -> bool {
    let Some((start, end)) = pattern.split_once('*') else { return pattern == name };
    let name = name.as_bytes();
    name.len() >= start.len() + end.len()
        && name[..start.len()].eq_ignore_ascii_case(start.as_bytes())
        && name[name.len() - end.len()..].eq_ignore_ascii_case(end.as_bytes())
}

/// Any encoding but UTF-8 is read as Latin-1, in which each byte is one character and so comes back.
fn characters(text: &[u8], is_utf8: bool) -> Cow<'_, str> {
    if is_utf8 { text.to_str_lossy() } else { text.iter().map(|&byte| char::from(byte)).collect() }
}
