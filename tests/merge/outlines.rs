//! Random edits of files that are merged as outlines. Each `@` becomes a word that occurs nowhere else,
//! so the fate of every line can be followed.

use std::collections::BTreeSet;

use pleach::{Fallback, Merge, MergeOptions, Method, Outcome, Sides};
use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};

const USUAL_TRIALS: usize = 600;

/// A file's name, what surrounds its pieces, and the pieces.
#[rustfmt::skip]
const FORMATS: [(&str, &str, &[&str]); 9] = [
    ("CHANGELOG.md", "%", &["## Unreleased", "## 1.0", "## 1.1", "### Added", "### Fixed", "", "", "- @", "- @", "- @ é", "  - @", "@.", "[@]: /é"]),
    ("NEWS", "%", &["1.0", "1.1 (unreleased)", "", "@", "@", " @", "* @"]),
    ("a.md", "%", &["# @", "## Usage", "", "", "@ and so. Then é.", "- @", "  - @", "1. @", "```", "| @ | x |", "|---|---|", "[@]: /x", "---", "@: é", "<!--", "-->", "• @", "\t@", "\u{a0}"]),
    (".gitignore", "%", &["@", "@", "!@", "", "# @"]),
    ("CODEOWNERS", "%", &["/@/ x", "*.@ y", "[@]", "", "# @", "é\\ @"]),
    ("requirements.txt", "%", &["@==1", "@ \\", "  # @", "-r @", "", "é@; x"]),
    ("a.properties", "%", &["@=1", "@\\", "! @", "", "\\u00e@"]),
    ("a.strings", "%", &["\"@\" = \"é\";", "/* @ */", "/*", "\"@", ""]),
    ("pom.xml", "<project>\n%</project>\n", &["<@>é</@>", "<a id='@'/>", "<build>\n<@/>\n</build>", "<b/><c>@</c>", "<!-- @ -->", "", "<a\n x='@'/>", "<c>", "</c>"]),
];

struct Editor {
    random: TestRng,
    words: usize,
}

impl Editor {
    fn pieces(&mut self, choices: &[&str], count: usize) -> Vec<String> {
        let piece = |_| {
            self.words += 1;
            choices[self.random.random_range(0..choices.len())].replace('@', &format!("w{}w", self.words))
                + "\n"
        };
        (0..count).map(piece).collect()
    }

    fn edited(&mut self, mut pieces: Vec<String>, choices: &[&str]) -> Vec<String> {
        for _ in 0..self.random.random_range(1..4) {
            let start = self.random.random_range(0..=pieces.len());
            let end = pieces.len().min(start + self.random.random_range(0..3));
            let count = self.random.random_range(0..3);
            let removed: Vec<String> = pieces.splice(start..end, self.pieces(choices, count)).collect();
            if self.random.random_range(0..6) == 0 {
                let at = self.random.random_range(0..=pieces.len());
                pieces.splice(at..at, removed);
            }
        }
        pieces
    }
}

fn marked_words(text: &str) -> BTreeSet<&str> {
    let words = text.split(|char: char| !char.is_ascii_alphanumeric());
    words.filter(|word| word.len() > 2 && word.starts_with('w') && word.ends_with('w')).collect()
}

fn merge(path: &str, [base, ours, theirs]: [&String; 3]) -> Merge {
    let [base, ours, theirs] = [base, ours, theirs].map(String::as_bytes);
    pleach::merge(Sides { base, ours, theirs }, &MergeOptions::for_path(path))
}

/// Says whether the versions were merged by their outline, without a conflict.
fn check(path: &str, [base, ours, theirs]: [&String; 3]) -> bool {
    let merged = merge(path, [base, ours, theirs]);
    let text = String::from_utf8(merged.text).unwrap();
    let story = format!("{path}\n--- base\n{base}--- ours\n{ours}--- theirs\n{theirs}--- merged\n{text}");
    assert!(!matches!(merged.method, Method::Fallback(Fallback::Panic(_))), "{story}");
    let [old, ours, theirs, found] = [base, ours, theirs, &text].map(|text| marked_words(text));
    let expected = &(&(&ours | &theirs) - &old) | &(&ours & &theirs);
    assert!(expected.is_subset(&found), "text is lost: {story}");
    let is_resolved = merged.outcome == Outcome::Clean && merged.method == Method::Syntax;
    assert!(!is_resolved || expected == found, "text is revived: {story}");
    is_resolved
}

#[test]
fn nothing_is_lost_and_nothing_comes_back() {
    let trials = std::env::var("PLEACH_TEXTS").map_or(USUAL_TRIALS, |count| count.parse().unwrap());
    let mut editor = Editor { random: TestRng::deterministic_rng(RngAlgorithm::ChaCha), words: 0 };
    for (path, frame, choices) in FORMATS {
        let mut resolved = 0;
        for trial in 0..trials {
            let base = editor.pieces(choices, trial % 12);
            let [ours, theirs] = [(); 2].map(|()| editor.edited(base.clone(), choices));
            let versions = [base, ours, theirs].map(|pieces| frame.replace('%', &pieces.concat()));
            resolved += usize::from(check(path, versions.each_ref()));
        }
        assert!(resolved > trials / 100, "only {resolved} merges of {path} were put to the test");
    }
}
