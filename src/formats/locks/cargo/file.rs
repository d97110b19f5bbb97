//! Reads and writes Cargo.lock in the layout that cargo gives it, in format versions 1 to 4.
//!
//! A plain scan is enough for that layout, and many times faster than a TOML parser. Whatever else a
//! file holds makes it unreadable here, so that nothing is dropped in writing it back.

use std::borrow::Cow;
use std::ops::Range;

use foldhash::HashMap;
use memchr::{memchr, memchr2};
use semver::Version;

/// What has to come from one side as a whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Release<'t> {
    pub name: &'t str,
    pub version: &'t str,
    /// `None` for a package that is found by its path.
    pub source: Option<&'t str>,
    pub checksum: Option<&'t str>,
}

pub(super) struct Package<'t> {
    pub release: Release<'t>,
    pub references: Vec<Cow<'t, str>>,
    /// The package that stands in for this one.
    pub replace: Option<&'t str>,
    /// It is in the `[root]` table of the earliest files.
    pub is_root: bool,
    /// The lines before its dependencies.
    pub range: Range<usize>,
}

pub(super) struct Lock<'t> {
    /// The comments and the `version` line before the first package.
    pub head: &'t str,
    pub packages: Vec<Package<'t>>,
    /// The `[[patch.unused]]` tables.
    pub unused_patches: Vec<&'t str>,
    /// Version 1 spells out every reference, and keeps the checksums in `[metadata]`. A file with
    /// neither references nor checksums does not show whether it is in that version.
    pub is_first_format: Option<bool>,
    pub ends_in_blank_line: bool,
}

const NO_CHECKSUM: &str = "<none>";

impl<'t> Release<'t> {
    /// The start of the version that all compatible ones share: `1`, `0.4` or `0.0.7`.
    pub fn series(&self) -> &'t str {
        let zeros = self.version.len() - self.version.trim_start_matches("0.").len();
        let end = self.version[zeros..].find(['.', '-', '+']).map_or(self.version.len(), |end| zeros + end);
        &self.version[..end]
    }

    pub fn parsed_version(&self) -> Option<Version> {
        Version::parse(self.version).ok()
    }

    /// The source as a reference has it, without the commit.
    fn short_source(&self) -> Option<&'t str> {
        self.source?.split('#').next()
    }

    fn full_reference(&self) -> String {
        match self.short_source() {
            Some(source) => format!("{} {} ({source})", self.name, self.version),
            None => format!("{} {}", self.name, self.version),
        }
    }

    pub fn sort_key(&self) -> impl Ord + use<'t> {
        (self.name, self.parsed_version(), self.source_key())
    }

    /// Cargo orders references like packages, but their versions as text.
    pub fn reference_key(&self) -> impl Ord + use<'t> {
        (self.name, self.version, self.source_key())
    }

    /// Cargo's order: paths, registries, then git by its tag, branch or revision, and then by its URL.
    fn source_key(&self) -> impl Ord + use<'t> {
        self.short_source().map(|source| {
            let (url, query) = source.split_once('?').unwrap_or((source, ""));
            let kind = ["registry+", "sparse+"].map(|kind| !url.starts_with(kind));
            (kind, ["tag=", "branch=", "rev="].map(|kind| !query.starts_with(kind)), query, url)
        })
    }
}

/// Takes the line `KEY = "VALUE"` from the start of a text.
fn take_field<'t>(rest: &mut &'t str, key: &str) -> Option<&'t str> {
    let quoted = rest.strip_prefix(key)?.strip_prefix(" = ")?;
    let end = memchr(b'\n', quoted.as_bytes()).unwrap_or(quoted.len());
    let value = unquote(&quoted[..end])?;
    *rest = quoted.get(end + 1..).unwrap_or_default();
    Some(value)
}

fn unquote(text: &str) -> Option<&str> {
    text.strip_prefix('"')?.strip_suffix('"').filter(|inner| memchr2(b'"', b'\\', inner.as_bytes()).is_none())
}

/// The parts between blank lines. `str::split` is slow to find them.
fn blocks(text: &str) -> impl Iterator<Item = &str> {
    let mut start = 0;
    let ends = memchr::memmem::find_iter(text.as_bytes(), "\n\n").chain([text.len()]);
    ends.map(move |end| &text[std::mem::replace(&mut start, end + 2)..end])
}

impl<'t> Package<'t> {
    fn read(block: &'t str, start: usize) -> Option<Self> {
        let (header, mut rest) = block.split_once('\n')?;
        let release = Release {
            name: take_field(&mut rest, "name")?,
            version: take_field(&mut rest, "version")?,
            source: take_field(&mut rest, "source"),
            checksum: take_field(&mut rest, "checksum"),
        };
        let range = start..start + block.len() - rest.len();
        let replace = take_field(&mut rest, "replace");
        let lines =
            if rest.is_empty() { "" } else { rest.strip_prefix("dependencies = [\n")?.strip_suffix(']')? };
        let reference = |line: &'t str| unquote(line.strip_prefix(' ')?.strip_suffix(',')?).map(Cow::from);
        let references = lines.lines().map(reference).collect::<Option<_>>()?;
        Some(Package { release, references, replace, is_root: header == "[root]", range })
    }

    fn write(&self, with_checksum: bool) -> String {
        let Release { name, version, source, checksum } = self.release;
        let mut text = String::from(if self.is_root { "[root]\n" } else { "[[package]]\n" });
        let fields = [
            ("name", Some(name)),
            ("version", Some(version)),
            ("source", source),
            ("checksum", checksum.filter(|_| with_checksum)),
            ("replace", self.replace),
        ];
        for (key, value) in fields {
            text.extend(value.into_iter().flat_map(|value| [key, " = \"", value, "\"\n"]));
        }
        if !self.references.is_empty() {
            text.push_str("dependencies = [\n");
            text.extend(self.references.iter().flat_map(|reference| [" \"", reference, "\",\n"]));
            text.push_str("]\n");
        }
        text
    }
}

impl<'t> Lock<'t> {
    pub fn read(text: &'t str) -> Option<Self> {
        let is_head = |line: &&str| line.starts_with(['#', '\n']) || line.starts_with("version = ");
        let (head, body) = text.split_at(text.split_inclusive('\n').take_while(is_head).map(str::len).sum());
        let (mut packages, mut unused_patches, mut metadata) = (Vec::new(), Vec::new(), None);
        let mut start = head.len();
        for block in blocks(body.trim_end_matches('\n')).filter(|_| !body.is_empty()) {
            match block.split_once('\n').unwrap_or((block, "")) {
                ("[[package]]" | "[root]", _) => packages.push(Package::read(block, start)?),
                ("[[patch.unused]]", _) => unused_patches.push(block),
                ("[metadata]", lines) if metadata.is_none() => metadata = Some(lines),
                _ => return None,
            }
            start += block.len() + 2;
        }
        let references = || packages.iter().flat_map(|package| &package.references);
        let is_later = head.lines().any(|line| line.starts_with("version"))
            || packages.iter().any(|package| package.release.checksum.is_some())
            || references().any(|reference| !reference.contains(' '));
        let is_first_format =
            (is_later || metadata.is_some() || references().next().is_some()).then_some(!is_later);
        let mut lock = Lock {
            head,
            packages,
            unused_patches,
            is_first_format,
            ends_in_blank_line: body.ends_with("\n\n"),
        };
        if let Some(lines) = metadata {
            lock.read_checksums(lines).filter(|()| !is_later)?;
        }
        Some(lock)
    }

    fn read_checksums(&mut self, lines: &'t str) -> Option<()> {
        let index = self.index();
        for line in lines.lines() {
            let (key, checksum) = line.split_once(" = ")?;
            let release =
                &mut self.packages[index.resolve(unquote(key)?.strip_prefix("checksum ")?)?].release;
            release.checksum.is_none().then_some(())?;
            release.checksum = Some(unquote(checksum)?).filter(|&checksum| checksum != NO_CHECKSUM);
        }
        Some(())
    }

    pub fn write(&self) -> String {
        let has_metadata = self.is_first_format == Some(true);
        let mut blocks: Vec<String> =
            self.packages.iter().map(|package| package.write(!has_metadata)).collect();
        blocks.extend(self.unused_patches.iter().map(|block| format!("{block}\n")));
        let releases = self.packages.iter().map(|package| package.release);
        let line = |release: Release| {
            let checksum = release.checksum.unwrap_or(NO_CHECKSUM);
            format!("\"checksum {}\" = \"{checksum}\"\n", release.full_reference())
        };
        let mut checksums: Vec<String> =
            releases.filter(|release| has_metadata && release.source.is_some()).map(line).collect();
        checksums.sort_unstable();
        if !checksums.is_empty() {
            blocks.push(format!("[metadata]\n{}", checksums.concat()));
        }
        [self.head, &blocks.join("\n"), if self.ends_in_blank_line { "\n" } else { "" }].concat()
    }

    pub fn index(&self) -> Index<'t> {
        let mut by_name = HashMap::<_, Vec<_>>::default();
        for (at, package) in self.packages.iter().enumerate() {
            by_name.entry(package.release.name).or_default().push((at, package.release));
        }
        Index { by_name, spells_out: self.is_first_format == Some(true) }
    }
}

/// Goes between packages and the references to them: `name`, `name version` or `name version (source)`.
pub(super) struct Index<'t> {
    by_name: HashMap<&'t str, Vec<(usize, Release<'t>)>>,
    spells_out: bool,
}

impl Index<'_> {
    /// The position of the one package that a reference means.
    pub fn resolve(&self, reference: &str) -> Option<usize> {
        let mut words = reference.splitn(3, ' ');
        let (namesakes, version) = (self.by_name.get(words.next()?)?, words.next());
        let source = words.next().map(|source| source.trim_matches(['(', ')']));
        let candidates =
            namesakes.iter().filter(|(_, release)| version.is_none_or(|version| version == release.version));
        // Among several, no source means the one that has none.
        let is_only = source.is_none() && candidates.clone().count() == 1;
        let mut found = candidates
            .filter(|(_, release)| is_only || (version.is_some() && release.short_source() == source));
        found.next().filter(|_| found.next().is_none()).map(|&(at, _)| at)
    }

    /// Whether cargo would write a reference so. In the first format it writes the same whatever else is there.
    pub fn is_spelt(&self, reference: &str, release: Release) -> bool {
        self.spells_out || !reference.contains(' ') || self.spell(release) == reference
    }

    /// The shortest reference that the format allows.
    pub fn spell(&self, release: Release) -> String {
        let namesakes = self.by_name.get(release.name).map_or(&[][..], Vec::as_slice);
        let same_version = namesakes.iter().filter(|(_, other)| other.version == release.version).count();
        match namesakes.len() {
            _ if self.spells_out || same_version > 1 => release.full_reference(),
            1 => release.name.into(),
            _ => format!("{} {}", release.name, release.version),
        }
    }
}
