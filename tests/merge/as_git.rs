//! The line merge is that of `git merge`, byte for byte. The texts have few distinct lines, so that a diff
//! has many choices. `PLEACH_TEXTS=10000` tries more of them.

use std::collections::HashSet;
use std::io::{Seek, Write};
use std::path::Path;
use std::process::Command;

use pleach::{ConflictStyle, Favor, MergeOptions, Outcome, Side, Sides};
use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};

const USUAL_TEXTS: usize = 400;

struct Generator {
    random: TestRng,
    distinct_lines: usize,
    /// Of ten lines, how many end in CRLF.
    crlf_in_ten: usize,
}

impl Generator {
    fn below(&mut self, bound: usize) -> usize {
        self.random.random_range(0..bound)
    }

    fn lines(&mut self, count: usize) -> Vec<String> {
        let line = |_| {
            let end = if self.below(10) < self.crlf_in_ten { "\r\n" } else { "\n" };
            format!(
                "{}{end}",
                ["a", "", "b", "}", "c", "d", "e", "f", "g", "h"][self.below(self.distinct_lines)]
            )
        };
        (0..count).map(line).collect()
    }

    fn edited(&mut self, mut lines: Vec<String>) -> Vec<String> {
        for _ in 0..self.below(4 + lines.len() / 12) {
            let (start, added) = (self.below(lines.len() + 1), self.below(4));
            let end = lines.len().min(start + self.below(4));
            lines.splice(start..end, self.lines(added));
        }
        lines
    }

    fn versions(&mut self) -> Sides<String> {
        self.distinct_lines = 2 + self.below(9);
        self.crlf_in_ten = [0, 0, 0, 5, 10][self.below(5)];
        // In the longest, every line is too frequent for the histogram method.
        let longest = [4, 12, 12, 30, 30, 80, 600][self.below(7)];
        let length = self.below(longest);
        let base = self.lines(length);
        let shared = if self.below(3) == 0 { self.edited(base.clone()) } else { base.clone() };
        let [base, ours, theirs] = [base, self.edited(shared.clone()), self.edited(shared)].map(|lines| {
            let text = lines.concat();
            if self.below(8) == 0 { text.trim_end().into() } else { text }
        });
        Sides { base, ours, theirs }
    }
}

fn git(folder: &Path, words: &str, input: &str) -> String {
    let mut stdin = tempfile::tempfile().unwrap();
    stdin.write_all(input.as_bytes()).unwrap();
    stdin.rewind().unwrap();
    let mut git = Command::new("git");
    git.env_clear().env("PATH", std::env::var_os("PATH").unwrap()).env("GIT_CONFIG_NOSYSTEM", "1");
    let output = git.current_dir(folder).args(words.split(' ')).stdin(stdin).output().unwrap();
    assert!(matches!(output.status.code(), Some(0 | 1)), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// Makes the branches `base`, `ours` and `theirs`, with one file for each case.
fn commit(folder: &Path, cases: &[Sides<String>]) {
    let mut stream = String::new();
    for (name, side) in [("base", Side::Base), ("ours", Side::Ours), ("theirs", Side::Theirs)] {
        stream += &format!("commit refs/heads/{name}\ncommitter t <t@invalid> 0 +0000\ndata 0\n");
        stream += if side == Side::Base { "" } else { "from refs/heads/base\n" };
        for (number, case) in cases.iter().enumerate() {
            stream += &format!("M 644 inline {number}\ndata {}\n{}\n", case[side].len(), case[side]);
        }
    }
    git(folder, "init -q --bare", "");
    git(folder, "fast-import --quiet", &stream);
}

/// Each file's merged text, and whether it is clean.
fn merged_by_git(folder: &Path, command: &str, count: usize) -> Vec<(String, bool)> {
    let output = git(folder, &format!("{command} --write-tree --name-only --no-messages ours theirs"), "");
    let tree = output.lines().next().unwrap();
    let conflicted: HashSet<&str> = output.lines().skip(1).collect();
    let names: String = (0..count).map(|number| format!("{tree}:{number}\n")).collect();
    let blobs = git(folder, "cat-file --batch=#", &names);
    let texts = blobs.split("#\n").skip(1).map(|text| text.strip_suffix('\n').unwrap().to_string());
    texts.enumerate().map(|(number, text)| (text, !conflicted.contains(&*number.to_string()))).collect()
}

#[test]
fn the_line_merge_is_gits_in_every_style_and_with_every_favor() {
    let count = std::env::var("PLEACH_TEXTS").map_or(USUAL_TEXTS, |count| count.parse().unwrap());
    let random = TestRng::deterministic_rng(RngAlgorithm::ChaCha);
    let mut generator = Generator { random, distinct_lines: 0, crlf_in_ten: 0 };
    let cases: Vec<_> = (0..count).map(|_| generator.versions()).collect();
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    commit(folder, &cases);
    std::fs::write(folder.join("union"), "* merge=union\n").unwrap();

    let mut options = MergeOptions::default();
    options.labels.base = git(folder, "rev-parse --short base", "").trim().into();
    let styles =
        [("merge", ConflictStyle::Merge), ("diff3", ConflictStyle::Diff3), ("zdiff3", ConflictStyle::Zdiff3)];
    let favors = [
        ("merge-tree", None),
        ("merge-tree -Xours", Some(Favor::Ours)),
        ("merge-tree -Xtheirs", Some(Favor::Theirs)),
        ("-c core.attributesFile=union merge-tree", Some(Favor::Union)),
    ];
    for (name, style) in styles {
        for (command, favor) in favors {
            (options.style, options.favor) = (style, favor);
            let expected = merged_by_git(folder, &format!("-c merge.conflictStyle={name} {command}"), count);
            assert_eq!(expected.len(), count);
            let ours = |case: &Sides<String>| {
                let [base, ours, theirs] = [&case.base, &case.ours, &case.theirs].map(String::as_bytes);
                let merge = pleach::merge(Sides { base, ours, theirs }, &options);
                (String::from_utf8(merge.text).unwrap(), merge.outcome == Outcome::Clean)
            };
            let differing: Vec<_> =
                cases.iter().zip(expected).filter(|(case, gits)| ours(case) != *gits).collect();
            if let Some((case, gits)) = differing.iter().min_by_key(|(case, _)| case.base.len()) {
                assert_eq!(
                    ours(case),
                    *gits,
                    "{} differ ({name}, {favor:?}), such as {case:?}",
                    differing.len()
                );
            }
        }
    }
}
