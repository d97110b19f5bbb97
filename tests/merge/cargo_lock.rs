//! Cargo itself judges the merges of Cargo.lock, on a small registry that is vendored here.

use std::path::Path;
use std::process::Command;

use pleach::{Merge, MergeOptions, Method, Outcome, Sides};
use tempfile::TempDir;

/// Each crate's name, version and dependencies.
const CRATES: [(&str, &str, &str); 9] = [
    ("alder", "0.9.0", ""),
    ("alder", "0.10.0", ""),
    ("alder", "0.10.1", "moss = '1'"),
    ("birch", "1.0.0", "alder = '0.9'"),
    ("birch-bark", "1.0.0", "alder = '0.10'"),
    ("hazel", "1.0.0", "moss = '1'"),
    ("moss", "1.0.0", ""),
    ("rowan", "1.0.0", "alder = '0.9'\nmoss = '1'"),
    ("yew", "1.0.0", ""),
];

struct Project(TempDir);

fn write(path: &Path, text: impl AsRef<[u8]>) {
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    std::fs::write(path, text).unwrap();
}

fn write_crate(folder: &Path, name: &str, version: &str, dependencies: &str) {
    let package = format!("[package]\nname = '{name}'\nversion = '{version}'\nedition = '2021'");
    write(&folder.join("Cargo.toml"), format!("{package}\n[dependencies]\n{dependencies}"));
    write(&folder.join("src/lib.rs"), "");
}

impl Project {
    fn new() -> Self {
        let root = TempDir::new().unwrap();
        for (name, version, dependencies) in CRATES {
            let folder = root.path().join(format!("vendor/{name}-{version}"));
            write_crate(&folder, name, version, dependencies);
            let checksum = format!("{:0<64}", version.replace('.', "a"));
            write(
                &folder.join(".cargo-checksum.json"),
                format!(r#"{{"files": {{}}, "package": "{checksum}"}}"#),
            );
        }
        let config = "source.crates-io.replace-with = 'here'\nsource.here.directory = 'vendor'";
        write(&root.path().join(".cargo/config.toml"), config);
        Project(root)
    }

    /// Runs cargo with these dependencies and this lock file, and returns the lock file that it leaves.
    fn cargo(&self, dependencies: &str, lock: &[u8], arguments: &str) -> Vec<u8> {
        let folder = self.0.path().join("plot");
        write_crate(&folder, "plot", "0.1.0", &format!("{}\n[workspace]", dependencies.replace("; ", "\n")));
        write(&folder.join("Cargo.lock"), lock);
        let run = Command::new(env!("CARGO"))
            .args(arguments.split(' '))
            .arg("--offline")
            .current_dir(&folder)
            .env("CARGO_HOME", self.0.path().join("home"))
            .output()
            .unwrap();
        assert!(
            run.status.success(),
            "{}{}",
            String::from_utf8_lossy(&run.stderr),
            String::from_utf8_lossy(lock)
        );
        std::fs::read(folder.join("Cargo.lock")).unwrap()
    }

    fn locked(&self, dependencies: &str, from: &[u8]) -> Vec<u8> {
        self.cargo(dependencies, from, "update --workspace")
    }

    /// The lock files of a base and two sides that changed its dependencies, merged.
    fn merge(&self, format: u8, [base, ours, theirs]: [&str; 3]) -> Merge {
        let base = self.locked(base, format!("version = {format}\n").as_bytes());
        let [ours, theirs] = [ours, theirs].map(|dependencies| self.locked(dependencies, &base));
        pleach::merge(
            Sides { base: &base, ours: &ours, theirs: &theirs },
            &MergeOptions::for_path("Cargo.lock"),
        )
    }
}

#[test]
fn cargo_accepts_each_merge_and_would_write_the_same_bytes() {
    // The dependencies in the base, ours, theirs and the merge.
    let stories = [
        [
            "yew = '1'",
            "hazel = '1'; yew = '1'",
            "rowan = '1'; yew = '1'",
            "hazel = '1'; rowan = '1'; yew = '1'",
        ],
        // A second version of alder appears, so references to the first need their version.
        ["birch = '1'", "birch = '1'; birch-bark = '1'", "rowan = '1'", "birch-bark = '1'; rowan = '1'"],
        // One side drops moss, which the other needs anew.
        ["hazel = '1'", "yew = '1'", "hazel = '1'; rowan = '1'", "rowan = '1'; yew = '1'"],
        // Each side drops one of the two users of moss.
        ["hazel = '1'; rowan = '1'", "hazel = '1'", "rowan = '1'", ""],
        // A new user of alder follows its update.
        [
            "alder = '=0.10.0'",
            "alder = '0.10.1'",
            "alder = '=0.10.0'; birch = '1'; birch-bark = '1'",
            "alder = '0.10.1'; birch = '1'; birch-bark = '1'",
        ],
    ];
    let project = Project::new();
    for (format, [base, ours, theirs, both]) in [3, 4].into_iter().cycle().zip(stories) {
        let merge = project.merge(format, [base, ours, theirs]);
        assert_eq!((&merge.outcome, &merge.method), (&Outcome::Clean, &Method::Syntax), "{both}");
        project.cargo(both, &merge.text, "metadata --format-version 1 --locked");
        assert_eq!(str::from_utf8(&project.locked(both, &merge.text)), str::from_utf8(&merge.text));
    }
}

#[test]
fn a_conflict_says_why_and_how_to_regenerate() {
    let merge = Project::new().merge(4, ["", "alder = '=0.10.0'", "alder = '0.10.1'"]);
    assert_ne!(merge.outcome, Outcome::Clean);
    let [why, advice] = &merge.notes[..] else { panic!("{:?}", merge.notes) };
    assert_eq!(why, "the sides lock `alder` to different releases");
    assert!(advice.contains("`cargo update --workspace`"), "{advice}");
}
