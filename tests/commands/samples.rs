//! Small merges, as base, ours and theirs.

pub type Versions<'t> = [&'t str; 3];

/// Changes on neighbouring lines: a conflict for git, and none for pleach.
pub const NEIGHBOURS: Versions = [
    "const ASH: u8 = 1;\nconst ELM: u8 = 1;\n",
    "const ASH: u8 = 2;\nconst ELM: u8 = 1;\n",
    "const ASH: u8 = 1;\nconst ELM: u8 = 3;\n",
];
pub const NEIGHBOURS_MERGED: &str = "const ASH: u8 = 2;\nconst ELM: u8 = 3;\n";

/// A true conflict.
pub const CLASH: Versions = ["const OAK: u8 = 1;\n", "const OAK: u8 = 2;\n", "const OAK: u8 = 3;\n"];

/// Clean by lines, and defines one function twice.
pub const TWICE: Versions = [
    "fn a() {}\n\nfn b() {}\n",
    "fn prune() -> u8 { 1 }\n\nfn a() {}\n\nfn b() {}\n",
    "fn a() {}\n\nfn b() {}\n\nfn prune() -> u8 { 2 }\n",
];

/// Long enough for git to keep the conflicts on either side of it apart.
pub const GAP: &str = "\nfn one() {}\n\nfn two() {}\n\nfn three() {}\n\n";

/// Two samples in one file.
pub fn joined(first: Versions, second: Versions) -> [String; 3] {
    [0, 1, 2].map(|side| [first[side], GAP, second[side]].concat())
}
