//! What gitattributes say about a path.

use std::path::Path;

use anyhow::Result;
use bstr::ByteSlice;
use git2::{AttrCheckFlags, AttrValue};

use super::Repository;
use super::program::fields;

/// The state of one attribute.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Attribute {
    Unspecified,
    Set,
    Unset,
    Value(String),
}

impl Attribute {
    pub fn value(&self) -> Option<&str> {
        match self {
            Attribute::Value(value) => Some(value),
            _ => None,
        }
    }

    fn from_output(word: &[u8]) -> Self {
        match word {
            b"unspecified" => Attribute::Unspecified,
            b"set" => Attribute::Set,
            b"unset" => Attribute::Unset,
            _ => Attribute::Value(word.to_str_lossy().into_owned()),
        }
    }
}

impl Repository {
    /// `path` counts from the top of the work tree.
    pub fn attribute(&self, path: &Path, name: &str) -> Result<Attribute> {
        let Some(library) = &self.library else {
            let output = self.git("check-attr -z").arg(name).arg("--").arg(path).run()?;
            return Ok(fields(&output).nth(2).map_or(Attribute::Unspecified, Attribute::from_output));
        };
        Ok(
            match AttrValue::always_bytes(library.get_attr_bytes(
                path,
                name,
                AttrCheckFlags::FILE_THEN_INDEX,
            )?) {
                AttrValue::True => Attribute::Set,
                AttrValue::False => Attribute::Unset,
                AttrValue::Bytes(value) => Attribute::Value(value.to_str_lossy().into_owned()),
                _ => Attribute::Unspecified,
            },
        )
    }
}
