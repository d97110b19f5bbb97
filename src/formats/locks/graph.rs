//! The packages of a lock file and what they need, whichever tool wrote it.

use std::hash::{BuildHasher, Hash};

use foldhash::fast::FixedState;
use foldhash::{HashMap, HashSet};

use crate::formats::format::{Finding, new_findings};

#[derive(Default)]
pub(crate) struct Graph<'t> {
    pub text: &'t str,
    pub packages: Vec<Package<'t>>,
    /// What bears on the choice of every package, such as the platforms or overrides.
    pub settings: Vec<&'t str>,
    /// What is wrong with the file apart from its packages.
    pub findings: Vec<Finding>,
}

#[derive(Default)]
pub(crate) struct Package<'t> {
    pub name: &'t str,
    /// What no second package may have, and what messages call it.
    pub id: String,
    /// A hash of the fields that must come from one side together. `None` for a part of the project.
    pub release: Option<u64>,
    /// Where it is in the text. For a tool that prunes, these are all its lines.
    pub lines: &'t str,
    /// It stays although nothing needs it.
    pub is_root: bool,
    /// The positions of the packages that it needs.
    pub needs: Vec<usize>,
    /// What makes the tool refuse or rewrite the file. Each goes on from the package's id.
    pub findings: Vec<String>,
    /// What may do so, in the same form. A merge must have none that neither side has.
    pub doubts: Vec<String>,
}

/// What a package asks of another.
pub(super) struct Need<'a> {
    pub name: &'a str,
    pub range: &'a str,
}

pub(super) fn release(fields: impl Hash) -> Option<u64> {
    Some(FixedState::default().hash_one(fields))
}

impl Package<'_> {
    /// Notes that a need is met by the package at `position`, if that is known to be allowed.
    pub(super) fn need(&mut self, need: Need, position: usize, version: &str, is_allowed: Option<bool>) {
        self.needs.push(position);
        match is_allowed {
            Some(true) => {}
            Some(false) => self.findings.push(format!("needs `{need}`, which is locked at {version}")),
            None => self
                .doubts
                .push(format!("needs `{need}`, and only the tool can tell whether {version} will do")),
        }
    }

    /// Notes a need that names its package exactly.
    pub(super) fn need_exactly(&mut self, reference: &str, position: Option<usize>) {
        match position {
            Some(position) => self.needs.push(position),
            None => self.findings.push(format!("needs `{reference}`, which is missing")),
        }
    }

    fn finding(&self, text: &str, words: &str) -> Finding {
        let subject = if self.id.is_empty() { "the project".into() } else { format!("`{}`", self.id) };
        Finding::at(text, self.lines, format!("{subject} {words}"))
    }
}

impl std::fmt::Display for Need<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if self.range.is_empty() {
            out.write_str(self.name)
        } else {
            write!(out, "{}@{}", self.name, self.range)
        }
    }
}

impl<'t> Graph<'t> {
    pub(super) fn new(text: &'t str, packages: Vec<Package<'t>>) -> Self {
        Graph { text, packages, ..Graph::default() }
    }

    pub(super) fn by_id(&self) -> HashMap<&str, &Package<'t>> {
        self.packages.iter().map(|package| (&*package.id, package)).collect()
    }

    pub(super) fn releases(&self) -> HashSet<u64> {
        self.packages.iter().filter_map(|package| package.release).collect()
    }

    /// The packages that no root needs, directly or through others.
    pub(super) fn unreached(
        &self,
        is_root: impl Fn(usize, &Package) -> bool,
    ) -> impl Iterator<Item = &Package<'t>> {
        let mut is_reached: Vec<bool> =
            self.packages.iter().enumerate().map(|(at, own)| is_root(at, own)).collect();
        let mut pending: Vec<usize> = (0..is_reached.len()).filter(|&at| is_reached[at]).collect();
        while let Some(at) = pending.pop() {
            let needs = self.packages[at].needs.iter().copied();
            pending.extend(needs.filter(|&need| !std::mem::replace(&mut is_reached[need], true)));
        }
        self.packages.iter().zip(is_reached).filter(|(_, is_reached)| !is_reached).map(|(package, _)| package)
    }

    /// The ids of the packages that are here for no reason that the file shows. Where it does not list the
    /// project's own dependencies, those are among them.
    pub(super) fn unexplained(&self) -> HashSet<&str> {
        let needed: HashSet<usize> =
            self.packages.iter().flat_map(|package| package.needs.iter().copied()).collect();
        let unneeded = self
            .packages
            .iter()
            .enumerate()
            .filter(|(at, _)| !needed.contains(at))
            .map(|(_, package)| package);
        let in_cycles = self.unreached(|at, package| package.is_root || !needed.contains(&at));
        unneeded.chain(in_cycles).map(|package| &*package.id).collect()
    }

    pub(super) fn has_roots(&self) -> bool {
        self.packages.iter().any(|package| package.is_root)
    }

    /// What is wrong with this merge of two sides, and with neither of them.
    pub(super) fn audit(&self, sides: [&Self; 2]) -> Vec<Finding> {
        let known = sides.map(Graph::releases);
        let is_mixed = |release: u64| !known.iter().any(|known| known.contains(&release));
        let mixed = self.packages.iter().filter(|package| package.release.is_some_and(is_mixed));
        let mixed = mixed.map(|package| {
            package.finding(self.text, "has a version, source and checksum of different sides")
        });
        mixed.chain(new_findings(self, sides, Graph::findings)).collect()
    }

    fn findings(&self) -> Vec<Finding> {
        let (mut findings, mut ids) = (self.findings.clone(), HashSet::default());
        for package in &self.packages {
            findings.extend(package.findings.iter().map(|words| package.finding(self.text, words)));
            findings
                .extend((!ids.insert(&package.id)).then(|| package.finding(self.text, "is locked twice")));
        }
        if self.has_roots() {
            let unreached = self.unreached(|_, package| package.is_root);
            findings.extend(
                unreached.map(|package| package.finding(self.text, "is locked, but nothing needs it")),
            );
        }
        findings
    }

    pub(super) fn doubts(&self) -> Vec<Finding> {
        let packages = self.packages.iter();
        packages
            .flat_map(|package| package.doubts.iter().map(|words| package.finding(self.text, words)))
            .collect()
    }
}
